"""Text tables and beat lists."""
