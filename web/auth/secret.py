"""Random secrets, of which the store keeps only a fingerprint."""

import hashlib
import secrets


def new_secret() -> str:
    return secrets.token_hex(32)


def fingerprint(secret: str) -> str:
    """A fast hash is enough: 256 random bits cannot be guessed."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
