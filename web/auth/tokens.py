"""Revocable tokens for programs and for other devices."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any

from staging.errors import InputError
from web.auth.secret import fingerprint, new_secret
from web.documents import Documents

_DOCUMENT = "tokens"
_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,39}")


class Scope(StrEnum):
    READ = "read"
    """May read nights and the live state."""
    SEND = "send"
    """May send one device's samples, and read nothing. The token's name is the device's ID."""


@dataclass(frozen=True)
class Token:
    name: str
    scope: Scope
    created: datetime


class Tokens:
    def __init__(self, documents: Documents) -> None:
        self._documents = documents

    def create(self, name: str, scope: Scope) -> str:
        """Return the secret, which cannot be read back later."""
        if not _NAME.fullmatch(name):
            raise InputError(
                f"{name!r} cannot name a token: "
                "use up to 40 letters, digits, dots, dashes and underscores"
            )
        secret = new_secret()
        created = datetime.now(UTC).isoformat(timespec="seconds")
        fields = {"scope": scope.value, "created": created, "hash": fingerprint(secret)}

        def added(stored: dict[str, Any] | None) -> dict[str, Any]:
            if stored and name in stored:
                raise InputError(f"there is a token named {name!r} already: revoke it first")
            return {**(stored or {}), name: fields}

        self._documents.update(_DOCUMENT, added)
        return secret

    def revoke(self, name: str) -> None:
        def removed(stored: dict[str, Any] | None) -> dict[str, Any]:
            if not stored or name not in stored:
                raise InputError(f"there is no token named {name!r}")
            return {other: fields for other, fields in stored.items() if other != name}

        self._documents.update(_DOCUMENT, removed)

    def all(self) -> list[Token]:
        return [_token(name, fields) for name, fields in sorted(self._stored().items())]

    def find(self, secret: str) -> Token | None:
        wanted = fingerprint(secret)
        for name, fields in self._stored().items():
            if fields["hash"] == wanted:
                return _token(name, fields)
        return None

    def _stored(self) -> dict[str, Any]:
        return dict(self._documents.get(_DOCUMENT) or {})


def _token(name: str, fields: dict[str, str]) -> Token:
    return Token(name, Scope(fields["scope"]), datetime.fromisoformat(fields["created"]))
