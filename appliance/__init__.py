"""Wiring: command line, configuration, daemon, store and alerts."""
