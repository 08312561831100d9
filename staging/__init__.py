"""Arrays in, a scored night out. No clock, no hardware, no files but its own models."""
