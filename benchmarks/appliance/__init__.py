"""The recorder as a whole: `python -m benchmarks.appliance`. All input is simulated."""
