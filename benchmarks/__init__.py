"""Accuracy, speed and model training. Run each with `python -m benchmarks.NAME`."""
