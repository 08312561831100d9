"""Recordings from files, as people and their loggers save them."""
