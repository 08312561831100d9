"""Disturbed breathing in sleep, from cycles in heart rate and from pauses in breathing."""
