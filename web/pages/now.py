"""What the sensors see at this moment."""

import numpy as np
from flask import Blueprint, Response, abort, render_template

from staging.recording import Channel
from staging.stages import Stage
from web.charts.axes import Axis, Tick
from web.charts.figure import Chart
from web.charts.plot import Plot
from web.device import Device, Live, Status
from web.words import STAGE_NAMES, duration

_WAVEFORM_S = 10
_SECONDS = Axis(-_WAVEFORM_S, 0, (Tick(-10, "10 s ago"), Tick(-5, "5 s ago"), Tick(0, "now")))
_STATEMENTS = {
    Status.NOT_RECORDING: ("Not recording", "The recorder is not running. See the Device page."),
    Status.PAUSED: ("Recording is paused", "Hold the button on the device to go on."),
    Status.STARTING: ("Starting", "The first reading takes up to a minute."),
    Status.NO_SIGNAL: ("No signal", "The sensor gives nothing usable. See the Device page."),
    Status.OUT_OF_BED: ("Nobody is in bed", "Recording starts by itself when you lie down."),
}
_FAINT = (
    "Only a faint signal",
    "It is far weaker than yours has been, as a partner's or a pet's would be. If it is you, move"
    " the sensor back under your chest.",
)
# The least quality for each verdict.
_SIGNAL_VERDICTS = (
    (0.7, "Good", "Leave the sensor where it is."),
    (0.35, "Fair", "Lie still for a minute. If it stays here, move the sensor nearer your chest."),
    (0.0, "Weak", "Lie still for a minute. If it stays here, move the sensor under your chest."),
)


def now_blueprint(device: Device) -> Blueprint:
    blueprint = Blueprint("now", __name__)

    @blueprint.get("/now")
    def page() -> str:
        live = device.live()
        return render_template(
            "now.html",
            live=live,
            statement=_statement(live),
            signal=_signal_verdict(live),
            waveforms=[_waveform(channel) for channel in live.waveforms],
        )

    @blueprint.get("/now/preview.jpg")
    def preview() -> Response:
        jpeg = device.preview_jpeg()
        if jpeg is None:
            abort(403, "Press the button on the device to see the camera for two minutes.")
        return Response(jpeg, mimetype="image/jpeg")

    return blueprint


def _statement(live: Live) -> tuple[str, str]:
    if live.status is not Status.IN_BED:
        return _FAINT if live.faint else _STATEMENTS[live.status]
    minutes = (live.in_bed_for_s or 0) // 60
    since = f"In bed for {duration(minutes)}. " if minutes else ""
    if live.stage is None or live.stage >= Stage.ABSENT:
        return "In bed", f"{since}The signal cannot tell the stage at the moment."
    name = STAGE_NAMES[live.stage]
    stage = name if live.stage is Stage.REM else name.lower()
    return f"In bed, probably {stage}", f"{since}The stage is provisional until the morning."


def _signal_verdict(live: Live) -> tuple[str, str] | None:
    if live.status is not Status.IN_BED or live.signal_quality is None:
        return None
    quality = live.signal_quality
    return next((word, advice) for least, word, advice in _SIGNAL_VERDICTS if quality >= least)


def _waveform(channel: Channel) -> Chart:
    samples = np.asarray(channel.samples[-round(_WAVEFORM_S * channel.rate_hz) :], dtype=float)
    known = samples[np.isfinite(samples)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
    margin = 0.05 * (high - low) or 1.0
    plot = Plot(_SECONDS, Axis(low - margin, high + margin), height_px=120)
    plot.line((np.arange(len(samples)) - len(samples)) / channel.rate_hz, samples, "accent")
    size = np.format_float_positional(high - low, 2, fractional=False, trim="-")
    swing = f"swing {size} {channel.unit}" if len(known) else "no samples"
    svg = plot.svg(f"The last {_WAVEFORM_S} seconds of {channel.name}.")
    return Chart(channel.name[:1].upper() + channel.name[1:], svg, swing)
