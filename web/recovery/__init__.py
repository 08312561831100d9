"""The Recovery page: stress and recovery through the day and the night."""
