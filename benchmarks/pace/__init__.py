"""Train the network that reads the heart's pace from a mat, on simulated signals alone."""
