"""Checks of wiring, signal, camera, clock and disk, each with how to mend it."""
