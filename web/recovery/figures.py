"""A day's readings as plain numbers, for the API and for the page's table."""

from dataclasses import asdict
from datetime import datetime
from typing import Any

from staging.autonomic.readings import rules, states
from staging.autonomic.readings.balance import BalanceShape
from staging.autonomic.windows import WINDOW_S, AutonomicWindows
from web.recovery.history import Day, History

# Key, label, unit, factor and digits of each row in the page's table.
TABLE_ROWS = (
    ("heart_rate_bpm", "Heart rate", "bpm", 1, 0),
    ("sdnn_ms", "SDNN", "ms", 1, 0),
    ("cvrr", "CVRR", "%", 100, 1),
    ("rmssd_ms", "RMSSD", "ms", 1, 0),
    ("amssd_ms2", "aMSSD", "ms²", 1, 0),
    ("rr50_pct", "RR50", "%", 1, 0),
    ("rr50_weighted_pct", "Weighted RR50", "%", 1, 0),
    ("lf_ms2", "LF", "ms²", 1, 0),
    ("hf_ms2", "HF, or PSNS", "ms²", 1, 0),
    ("lf_hf", "LF ÷ HF, or SNS", "", 1, 1),
    ("activity", "Activity", "", 1, 2),
    ("activity_corrected", "Corrected activity", "", 1, 2),
    ("activity_inhaling", "… breathing in", "", 1, 2),
    ("activity_exhaling", "… breathing out", "", 1, 2),
)
SHAPE_ROWS = (
    ("area_ms2", "Area", "ms²", 1, 0),
    ("sns_extent", "SNS extent", "", 1, 1),
    ("psns_extent_ms2", "PSNS extent", "ms²", 1, 0),
    ("sns_distance", "Lowest SNS", "", 1, 2),
    ("psns_distance_ms2", "Lowest PSNS", "ms²", 1, 0),
    ("smoothness", "Smoothness", "", 1, 2),
)


def day_figures(history: History, day: Day) -> dict[str, Any]:
    cvrr, raised_bpm = day.highest_cvrr, states.raised_heart_rate_bpm(history.windows)
    spent = states.minutes_by_state(day.windows, raised_bpm) if raised_bpm else {}
    start, end = (datetime.fromtimestamp(round(at_s), history.zone) for at_s in day.stretch)
    return {
        "date": day.date.isoformat(),
        "start": start.isoformat(),
        "end": end.isoformat(),
        "night_id": day.night.id if day.night else None,
        "simulated": history.simulated,
        "recovery": asdict(history.recovery(day.night)) if day.night else None,
        "highest_cvrr": cvrr,
        "cvrr_band": None if cvrr is None else rules.cvrr_band(cvrr),
        "large_stress": day.large_stress,
        "residual_stress": day.residual_stress,
        "state_min": spent if any(spent.values()) else None,
        "periods": {
            period: _period_figures(part, day.shapes[period])
            for period, part in day.periods.items()
        },
    }


def _period_figures(windows: AutonomicWindows, shape: BalanceShape | None) -> dict[str, Any]:
    columns = windows.columns()
    del columns["start_s"]
    return {
        "measured_min": len(windows) * WINDOW_S / 60,
        "median": {name: rules.typical(values) for name, values in columns.items()},
        "balance": None if shape is None else asdict(shape),
    }
