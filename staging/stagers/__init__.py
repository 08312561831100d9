"""From vitals to a sleep stage for every epoch, by three methods."""
