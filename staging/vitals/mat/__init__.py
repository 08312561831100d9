"""Presence, movement and heartbeat from a sensor under the mattress."""
