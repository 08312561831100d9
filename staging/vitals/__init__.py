"""From sampled channels to presence, movement, beats and breaths."""
