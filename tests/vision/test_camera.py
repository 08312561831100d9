import sys
from itertools import islice

import cv2
import numpy as np
import pytest

from staging.recording import Channel, Recording
from staging.vitals.camera import camera_vitals
from tests.vision.doubles import MODULES, FakeCapture, camera_env
from vision import usb_camera
from vision.camera import open_camera
from vision.frames import CameraError


@pytest.fixture
def pi(monkeypatch):
    """Open the double of the Pi camera. Returns our camera and the double."""
    monkeypatch.syspath_prepend(MODULES)

    def open_pi(tuning_file="", **settings):
        for name, value in camera_env(fast=True, **settings).items():
            monkeypatch.setenv(name, value)
        camera = open_camera("pi", tuning_file=tuning_file)
        return camera, sys.modules["picamera2"].Picamera2.latest

    yield open_pi
    sys.modules.pop("picamera2", None)


def watch(camera, seconds):
    return list(islice(camera.blocks(), 3 * seconds))


def test_blocks_abut_on_an_even_grid_and_carry_the_breathing(pi):
    blocks = watch(pi()[0], 60)
    starts_s = np.array([start_s for start_s, _ in blocks[::3]])
    lengths_s = [channel.duration_s for _, channel in blocks[::3]]
    assert np.diff(starts_s) == pytest.approx(lengths_s[:-1], abs=1e-6)
    assert starts_s * 5 == pytest.approx(np.rint(starts_s * 5), abs=1e-4)
    channels = [
        Channel(first.name, first.kind, 5, np.concatenate([c.samples for _, c in blocks[at::3]]))
        for at, (_, first) in enumerate(blocks[:3])
    ]
    vitals = camera_vitals(Recording(tuple(channels)), 60)
    assert np.nanmedian(vitals.breathing_rate_per_min) == pytest.approx(15, abs=0.3)


def test_exposure_and_colour_are_locked_once_they_have_settled(pi):
    camera, double = pi(tuning_file="imx219_noir.json")
    watch(camera, 1)
    assert "ExposureTime" not in double.controls
    watch(camera, 4)
    assert double.controls == {
        "FrameDurationLimits": (200_000, 200_000),
        "ExposureTime": 100_000,
        "AnalogueGain": 8.0,
        "AwbEnable": False,
        "ColourGains": (1.1, 1.4),
    }
    assert double.tuning == {"name": "imx219_noir.json"}


def test_a_monochrome_camera_is_locked_without_white_balance(pi):
    camera, double = pi(monochrome=True)
    watch(camera, 5)
    assert double.controls["ExposureTime"] == 100_000


def test_exposure_is_found_again_at_dawn_and_nothing_counts_as_movement(pi):
    camera, double = pi(dawn_at_frame=30)
    movement = np.concatenate([channel.samples for _, channel in watch(camera, 25)[::3]])
    assert double.controls["ExposureTime"] == 20_000
    assert np.nanmax(movement) < 1
    assert np.isfinite(movement[-10:]).all()


def test_a_pi_camera_that_stops_sending_frames_is_an_error_and_can_be_closed(pi):
    camera, double = pi(stall_after_frames=12)
    with pytest.raises(CameraError, match="stopped sending frames"):
        watch(camera, 10)
    camera.close()
    assert (double.closed, double.held) == (True, 0)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"missing": True}, "not found: check its ribbon cable"),
        ({"busy": True}, "another program"),
        ({"tuning_file": "noir.json"}, "tuning file 'noir.json'"),
    ],
)
def test_a_pi_camera_that_cannot_open_says_why(pi, settings, message):
    with pytest.raises(CameraError, match=message):
        pi(**settings)


@pytest.mark.parametrize(
    ("error", "message"),
    [("ImportError", "apt install"), ("ValueError('numpy.dtype size changed')", "pip's numpy")],
)
def test_a_broken_picamera2_names_the_remedy(tmp_path, monkeypatch, error, message):
    (tmp_path / "picamera2.py").write_text(f"raise {error}")
    monkeypatch.delitem(sys.modules, "picamera2", raising=False)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(CameraError, match=message):
        open_camera("pi")


def test_stop_ends_the_blocks(pi):
    camera, _ = pi()
    blocks = camera.blocks()
    next(blocks)
    camera.stop()
    assert len(list(blocks)) == 2


def test_the_preview_outlines_the_breathing_and_writes_no_file(pi, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    camera, _ = pi()
    assert camera.preview_jpeg() is None
    watch(camera, 20)
    picture = cv2.imdecode(np.frombuffer(camera.preview_jpeg(), np.uint8), cv2.IMREAD_COLOR)
    assert picture.shape == (240, 320, 3)
    green = picture[..., 1].astype(int) - picture[..., 2] > 60
    assert green[:, 150:].sum() > 200
    assert not green[:, :130].any()
    assert not list(tmp_path.iterdir())


def test_a_usb_camera_that_ignores_the_rate_is_thinned_to_it(monkeypatch):
    monkeypatch.setattr(cv2, "VideoCapture", capture := FakeCapture())
    camera = open_camera("usb")
    blocks = watch(camera, 2)
    camera.close()
    assert capture.released.wait(10)
    assert capture.decoded <= sum(len(channel.samples) for _, channel in blocks[::3]) + 10
    assert capture.decoded < capture.grabbed / 2


def test_a_missing_usb_camera_is_named(monkeypatch):
    monkeypatch.setattr(cv2, "VideoCapture", FakeCapture(plugged_in=False))
    with pytest.raises(CameraError, match="/dev/video2 is not plugged in"):
        open_camera("usb", 2)


@pytest.mark.parametrize("hangs", [False, True])
def test_a_usb_camera_that_is_pulled_out_or_hangs_is_an_error(monkeypatch, hangs):
    monkeypatch.setattr(cv2, "VideoCapture", capture := FakeCapture(frames=3, then_hangs=hangs))
    monkeypatch.setattr(usb_camera, "FRAME_TIMEOUT_S", 0.3)
    camera = open_camera("usb")
    with pytest.raises(CameraError, match="stopped sending frames"):
        watch(camera, 10)
    capture.unstuck.set()
    camera.close()
    assert capture.released.wait(10)
