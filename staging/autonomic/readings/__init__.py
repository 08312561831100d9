"""What the indices say about a day: life periods, stress rules, plots' measures, baselines."""
