"""Optional alerts, judged as the data arrives. They are no safety device."""
