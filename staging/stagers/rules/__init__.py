"""The two rule-based stagers, with thresholds fitted to the sleeper."""
