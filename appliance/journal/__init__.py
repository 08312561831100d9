"""Samples as they arrive, kept on the card until they have become a night or proved idle."""
