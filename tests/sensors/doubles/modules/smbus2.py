"""Stands in for smbus2."""

from tests.sensors.doubles.i2c_chips import chip_at
from tests.sensors.doubles.world import world


class i2c_msg:  # noqa: N801 (the library's own name)
    def __init__(self, address, data, reading):
        self.addr, self.data, self.reading = address, data, reading

    @staticmethod
    def read(address, length):
        return i2c_msg(address, bytes(length), reading=True)

    @staticmethod
    def write(address, buf):
        return i2c_msg(address, bytes(buf), reading=False)

    def __iter__(self):
        return iter(self.data)


class SMBus:
    def __init__(self, bus):
        if world()["buses"] == "off" or bus != 1:
            raise FileNotFoundError(2, "No such file or directory", f"/dev/i2c-{bus}")
        if world()["buses"] == "forbidden":
            raise PermissionError(13, "Permission denied", f"/dev/i2c-{bus}")
        self._open = True

    def i2c_rdwr(self, *messages):
        if not self._open:
            raise TypeError("argument must be an int, or have a fileno() method.")
        for message in messages:
            if message.reading:
                message.data = chip_at(message.addr).read(len(message.data))
            else:
                chip_at(message.addr).write(message.data)

    def write_byte_data(self, address, register, value):
        self.i2c_rdwr(i2c_msg.write(address, [register, value]))

    def read_byte_data(self, address, register):
        return self.read_i2c_block_data(address, register, 1)[0]

    def read_i2c_block_data(self, address, register, length):
        reply = i2c_msg.read(address, length)
        self.i2c_rdwr(i2c_msg.write(address, [register]), reply)
        return list(reply)

    def close(self):
        self._open = False
