"""A drawing with its caption, ready for the `chart` macro in `parts.html`."""

from collections.abc import Sequence
from dataclasses import dataclass

from markupsafe import Markup


@dataclass(frozen=True)
class Chart:
    title: str
    svg: Markup
    headline: str = ""
    """Stands beside the title until the chart is touched."""
    readings: Sequence[str] = ()
    """What a touch shows: one text for each of the equal columns that the plot is cut into."""
    explanation: str = ""
    legend: Sequence[tuple[str, str]] = ()
    """Pairs of a colour class and its meaning."""
