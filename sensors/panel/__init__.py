"""The button, the status LED and the buzzer."""
