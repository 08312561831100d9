"""Many nights taken together: their statistics, their regularity and their actogram."""
