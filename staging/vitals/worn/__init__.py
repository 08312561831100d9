"""What sensors on the body say: ECG, finger pulse, acceleration and other devices' readings."""
