"""One driver for each chip, on top of spidev or smbus2."""
