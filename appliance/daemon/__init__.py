"""The recorder: sensors to the journal, and the journal to live readings and nights."""
