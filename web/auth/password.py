"""The page's one password, kept only as a salted scrypt hash."""

import hashlib
import hmac
import secrets
import threading
import unicodedata

from staging.errors import InputError
from web.documents import Documents

SHORTEST_PASSWORD = 8
LONGEST_PASSWORD = 1024
_DOCUMENT = "password"
# 16 MB and a few tenths of a second on a Pi.
_COST = {"n": 2**14, "r": 8, "p": 2}
# No 0, o, 1, l or i: it is read off a terminal and typed on a phone.
_PLAIN_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"
_one_hash_at_a_time = threading.Lock()


def generate_password() -> str:
    groups = ("".join(secrets.choice(_PLAIN_LETTERS) for _ in range(4)) for _ in range(4))
    return "-".join(groups)


def set_password(documents: Documents, password: str) -> None:
    """Every browser has to sign in again afterwards."""
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise InputError(
            f"the password must have {SHORTEST_PASSWORD} to {LONGEST_PASSWORD} characters,"
            f" and this one has {len(password)}"
        )
    salt = secrets.token_hex(16)
    documents.put(_DOCUMENT, {"salt": salt, "cost": _COST, "hash": _hash(password, salt, _COST)})


def password_version(documents: Documents) -> str | None:
    """A text that changes whenever the password is set. None while there is no password."""
    stored = documents.get(_DOCUMENT)
    return str(stored["salt"]) if stored else None


def is_password(documents: Documents, attempt: str) -> bool:
    stored = documents.get(_DOCUMENT)
    if not stored:
        return False
    return hmac.compare_digest(_hash(attempt, stored["salt"], stored["cost"]), stored["hash"])


def _hash(password: str, salt: str, cost: dict[str, int]) -> str:
    # A phone and a terminal may spell the same accented letter differently.
    spelled = unicodedata.normalize("NFKC", password).encode(errors="replace")
    with _one_hash_at_a_time:
        return hashlib.scrypt(spelled, salt=bytes.fromhex(salt), **cost).hex()
