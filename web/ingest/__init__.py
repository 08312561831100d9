"""The API through which other devices send samples and features."""
