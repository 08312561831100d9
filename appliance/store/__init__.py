"""What is kept on the card: raw samples in checksummed files, all else in SQLite."""
