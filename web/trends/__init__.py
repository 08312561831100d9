"""Many nights in words and charts."""
