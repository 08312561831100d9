"""Camera or video file in, a few motion channels out."""
