"""Where the pages keep what is not a night: the password's hash, tokens, answers."""

from typing import Any, Protocol


class Documents(Protocol):
    """Small JSON values by name, shared by all processes."""

    def get(self, name: str) -> Any:
        """The value, or None if there is none."""

    def put(self, name: str, value: Any) -> None: ...
