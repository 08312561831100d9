"""Stands in for the package that holds RPi.GPIO."""
# ruff: noqa: N999 (the real package's name)
