"""The stages of a night as bars in four lanes."""

import numpy as np

from staging.arrays import Ints
from staging.stages import Stage
from web.charts.axes import Axis, Tick
from web.charts.plot import Plot, spans

_LANE_NAMES = {Stage.DEEP: "Deep", Stage.LIGHT: "Light", Stage.REM: "REM", Stage.WAKE: "Awake"}
_LANE_MIDDLE = {stage: lane + 0.5 for lane, stage in enumerate(_LANE_NAMES)}
_LANES = Axis(0, 4, tuple(Tick(_LANE_MIDDLE[stage], name) for stage, name in _LANE_NAMES.items()))
_HALF_BAR = 0.3
_STRIP_PX = 20


def hypnogram(stages: Ints, step_s: float, x: Axis, height_px: int) -> Plot:
    """Each of `stages` lasts `step_s`. An empty bed and a lost signal span all the lanes."""
    is_staged = np.any(stages < Stage.ABSENT)
    plot = Plot(x, _LANES, height_px) if is_staged else Plot(x, Axis(0, 4), _STRIP_PX)
    for stage in (Stage.ABSENT, Stage.UNSCORED):
        plot.boxes(*spans(stages == stage, step_s), 0, 4, stage.label, radius_px=3)
    _join_lanes(plot, stages, step_s)
    for stage, middle in _LANE_MIDDLE.items():
        low, high = middle - _HALF_BAR, middle + _HALF_BAR
        css = f"{stage.label} bar"
        plot.boxes(*spans(stages == stage, step_s), low, high, css, radius_px=2.5)
    return plot


def _join_lanes(plot: Plot, stages: Ints, step_s: float) -> None:
    middle = np.array([_LANE_MIDDLE.get(stage, np.nan) for stage in Stage])[stages]
    before = np.flatnonzero(np.abs(np.diff(middle)) > 0)
    breaks = np.full(len(before), np.nan)
    ys = np.column_stack([middle[before], middle[before + 1], breaks]).ravel()
    plot.line(np.repeat((before + 1.0) * step_s, 3), ys, "join")
