"""Training and measuring the detector of disturbed breathing."""
