"""Stands in for py-spidev 3.6, with its quirks."""

from tests.sensors.doubles import spi_chips
from tests.sensors.doubles.world import world


class SpiDev:
    def __init__(self):
        self._place = None
        self.mode, self.max_speed_hz = 0, 0

    def __setattr__(self, name, value):
        if name == "mode" and value not in range(4):
            raise TypeError("The mode attribute must be an integer between 0 and 3.")
        if name == "max_speed_hz" and type(value) is not int:
            raise TypeError("The max_speed_hz attribute must be an integer")
        super().__setattr__(name, value)

    def open(self, bus, device):
        if world()["buses"] == "off" or bus != 0 or device > 1:
            raise FileNotFoundError(2, "No such file or directory")
        if world()["buses"] == "forbidden":
            raise PermissionError(13, "Permission denied")
        self._place = f"{bus}.{device}"
        self.mode, self.max_speed_hz = 0, 125_000_000  # the kernel's, whatever was set before

    def xfer(self, values):
        if set(map(type, values)) != {int}:
            raise TypeError("Non-Int/Long value in arguments")
        if len(values) > 4096:
            raise OverflowError("Argument list size exceeds 4096 bytes.")
        if self._place is None:
            raise OSError(9, "Bad file descriptor")
        sent = bytes([value & 0xFF for value in values])
        reply = spi_chips.exchange(self._place, self.mode, self.max_speed_hz, sent)
        if isinstance(values, list):
            values[:] = reply
            return values
        return tuple(reply) if isinstance(values, tuple) else list(reply)

    def close(self):
        self._place = None
