"""The converters as they behave on the wire."""

import random
import time

from tests.sensors.doubles.world import world

_junk = random.Random(2)


class Mcp:
    """Works bit by bit, as the chip does, so a command may start at any clock."""

    mode, top_clock_hz = 0, 1_350_000

    def __init__(self, bits):
        self.bits = bits

    def exchange(self, sent):
        length = 8 * len(sent)
        word = int.from_bytes(sent, "big")
        start_bit = word.bit_length() - 1
        # Start, single-ended, three bits of input and one clock to sample precede the null bit.
        null_bit = start_bit - 6
        if null_bit < self.bits or not word >> (start_bit - 1) & 1:
            return _junk.randbytes(len(sent))
        level = world().level(time.monotonic(), word >> (start_bit - 4) & 7)
        counts = min(int(level * 2**self.bits), 2**self.bits - 1)
        undefined = _junk.getrandbits(length - null_bit - 1) << (null_bit + 1)
        return (undefined | counts << (null_bit - self.bits)).to_bytes(len(sent), "big")


class Ads1220:
    mode, top_clock_hz = 1, 6_600_000
    RATES_HZ = (20, 45, 90, 175, 330, 600, 1000)

    def __init__(self):
        self.registers = [0, 0, 0, 0]
        self.started_s = None
        self.conversion, self.counts = 0, 0

    def exchange(self, sent):
        command, first, count = sent[0], sent[0] >> 2 & 3, (sent[0] & 3) + 1
        reply = b""
        if command & 0xFE == 0x06:
            self.__init__()
        elif command & 0xFE == 0x08:
            self.started_s = time.monotonic()
        elif command & 0xF0 == 0x10:
            reply = self._newest().to_bytes(3, "big", signed=True)
        elif command & 0xF0 == 0x20:
            reply = bytes(self.registers[first : first + count])
        elif command & 0xF0 == 0x40:
            self.registers[first : first + count] = sent[1 : 1 + count]
        return (b"\xff" + reply).ljust(len(sent), b"\xff")[: len(sent)]

    def _newest(self):
        if self.started_s is None:
            return self.counts
        rate_hz = self.RATES_HZ[self.registers[1] >> 5] * (1 + world()["clock_error"])
        conversion = int((time.monotonic() - self.started_s) * rate_hz)
        if not self.registers[1] & 0x04:  # single-shot mode
            conversion = min(conversion, 1)
        if conversion != self.conversion:
            self.conversion = conversion
            self.counts = self._convert(self.started_s + conversion / rate_hz)
        return self.counts

    def _convert(self, time_s):
        multiplexer, bypassed = self.registers[0] >> 4, self.registers[0] & 1
        if not (8 <= multiplexer <= 11 and bypassed):
            return 0
        reference_v = 3.3 if self.registers[2] >> 6 == 3 else 2.048
        share = world().level(time_s, multiplexer - 8) * 3.3 / reference_v
        return min(round(share * 2**23), 2**23 - 1)


def exchange(place, mode, clock_hz, sent):
    """The reply on the wire. SPI has no acknowledge, so a missing chip raises nothing."""
    here = world()
    settings, chips = here.settings(), here.chips
    name = settings["spi"].get(place)
    state = settings[name] if name else "absent"
    if state != "ok":
        chips.pop(place, None)  # it loses power
        return _broken_reply(state, len(sent))
    if place not in chips:
        chips[place] = Ads1220() if name == "ads1220" else Mcp(BITS[name])
    chip = chips[place]
    if mode != chip.mode or clock_hz > chip.top_clock_hz:
        return _junk.randbytes(len(sent))
    return chip.exchange(sent)


BITS = {"mcp3208": 12, "mcp3008": 10}


def _broken_reply(state, length):
    if state == "error":
        raise OSError(5, "Input/output error")
    if state == "floating":
        return _junk.randbytes(length)
    return {"absent": b"\xff", "zero": b"\0"}[state] * length
