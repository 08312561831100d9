"""From timed readings of the chips to evenly spaced, hum-free blocks."""
