"""The store behind the Recovery page and the API for other devices."""
