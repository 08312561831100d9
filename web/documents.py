"""Where the pages keep what is not a night: the password's hash, tokens, answers."""

from collections.abc import Callable
from typing import Any, Protocol


class Documents(Protocol):
    """Small JSON values by name, shared by all processes."""

    def get(self, name: str) -> Any:
        """The value, or None if there is none."""

    def put(self, name: str, value: Any) -> None: ...

    def update(self, name: str, change: Callable[[Any], Any]) -> Any:
        """Store and return `change(the value or None)`, with no other writer in between."""


def active_alerts(documents: Documents) -> list[dict[str, str]]:
    """The `kind`, `message` and `since` of each alert that the recorder has raised."""
    return list((documents.get("alerts") or {}).get("active", []))
