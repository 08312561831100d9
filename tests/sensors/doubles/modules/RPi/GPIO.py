"""Stands in for RPi.GPIO as rpi-lgpio provides it. The button joins GPIO 17 to ground."""
# ruff: noqa: N999 (the real package's name)

from tests.sensors.doubles.world import world

BCM, OUT, IN, LOW, HIGH, PUD_OFF, PUD_UP = 11, 0, 1, 0, 1, 20, 22
BUTTON_PIN = 17

if world()["gpio"] == "no pi":
    raise RuntimeError("This module can only be run on a Raspberry Pi!")

_state = {"mode": None}
_pins = {}


class error(Exception):  # noqa: N801, N818 (lgpio's own name)
    pass


def setmode(mode):
    _state["mode"] = mode


def setup(channel, direction, pull_up_down=PUD_OFF, initial=None):
    if _state["mode"] != BCM:
        raise RuntimeError("Please set pin numbering mode using GPIO.setmode")
    if world()["gpio"] == "busy" or channel in (7, 8):
        raise error("GPIO busy")
    _pins[channel] = direction, pull_up_down
    if initial is not None:
        output(channel, initial)


def input(channel):
    if world()["gpio"] == "busy":
        raise error("GPIO busy")
    pulled_up = _pins[channel][1] == PUD_UP
    return int(pulled_up and not (channel == BUTTON_PIN and world()["button"]))


def output(channel, value):
    if _pins.get(channel, (IN,))[0] != OUT:
        raise RuntimeError("The GPIO channel has not been set up as an OUTPUT")
    with (world().folder / f"pin{channel}").open("a") as history:
        history.write(str(int(value)))


def cleanup():
    _pins.clear()
    _state["mode"] = None
