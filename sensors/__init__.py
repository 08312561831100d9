"""Where samples come from: drivers, file readers, replay and the simulator."""
