"""Dataclasses as JSON and arrays, by field name.

A field that was added after a value was written reads as its default, or else as unknown. A
field that was removed is passed over. Every value is checked against its declared type.
"""

import json
from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass
from datetime import UTC, datetime, timedelta, timezone
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, get_args, get_origin, get_type_hints
from zoneinfo import ZoneInfo

import numpy as np

from appliance.store.errors import parsing
from appliance.store.packing import compress, decompress, from_planes, to_planes
from staging.arrays import Bools, Floats, Ints, unknown

T = TypeVar("T")
MAX_BYTES = 64 << 20
_ARRAY_KINDS: dict[Any, str] = {Floats: "f", Ints: "iu", Bools: "b"}


def to_plain(value: Any, arrays: bytearray | None = None) -> Any:
    """`value` as what JSON can hold. Its arrays, if it has any, are appended to `arrays`."""
    if is_dataclass(value):
        return {field.name: to_plain(getattr(value, field.name), arrays) for field in fields(value)}
    if isinstance(value, np.ndarray) and arrays is not None:
        arrays += to_planes(value)
        return {"type": value.dtype.str[1:], "count": len(value), "end": len(arrays)}
    if isinstance(value, Mapping):
        return {to_plain(key): to_plain(item, arrays) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [to_plain(item, arrays) for item in value]
    if isinstance(value, datetime):
        return {"unix_s": value.timestamp(), "zone": _zone_to_plain(value)}
    if isinstance(value, Enum):
        return value.value
    return value.item() if isinstance(value, np.generic) else value


def from_plain(kind: type[T], plain: Any, arrays: bytes = b"") -> T:
    """The inverse of `to_plain`. Call it inside `errors.parsing`."""
    value: T = _read(kind, plain, arrays)
    return value


def to_text(value: Any) -> str:
    return json.dumps(to_plain(value), separators=(",", ":"))


def from_text(kind: type[T], text: str) -> T:
    with parsing(f"a stored {kind.__name__}"):
        return from_plain(kind, json.loads(text))


def to_bytes(value: Any) -> bytes:
    arrays = bytearray()
    line = json.dumps(to_plain(value, arrays), separators=(",", ":"))
    return compress(line.encode() + b"\n" + arrays)


def from_bytes(kind: type[T], data: bytes) -> T:
    with parsing(f"a stored {kind.__name__}"):
        line, _, arrays = decompress(data, MAX_BYTES).partition(b"\n")
        return from_plain(kind, json.loads(line), arrays)


def _read(kind: Any, plain: Any, arrays: bytes) -> Any:
    if kind is float:
        return float(_expect(plain, float, int))
    if kind in (str, int, bool):
        return _expect(plain, kind)
    if kind in _ARRAY_KINDS:
        return _read_array(_ARRAY_KINDS[kind], plain, arrays)
    if get_origin(kind):
        return _read_generic(kind, plain, arrays)
    if kind is datetime:
        return _read_time(plain["unix_s"], plain["zone"])
    return _read_dataclass(kind, plain, arrays) if is_dataclass(kind) else kind(plain)


def _read_generic(kind: Any, plain: Any, arrays: bytes) -> Any:
    first, *others = get_args(kind)
    if isinstance(kind, UnionType) or NoneType in others:
        return None if plain is None else _read(first, plain, arrays)
    if get_origin(kind) is tuple:
        return tuple(_read(first, item, arrays) for item in _expect(plain, list))
    items = _expect(plain, dict).items()
    return {first(key): _read(others[0], item, arrays) for key, item in items}


def _read_dataclass(kind: Any, plain: Any, arrays: bytes) -> Any:
    kinds, required = _field_kinds(kind)
    stored = [name for name in kinds if name in _expect(plain, dict)]
    values = {name: _read(kinds[name], plain[name], arrays) for name in stored}
    lengths = {len(value) for value in values.values() if isinstance(value, np.ndarray)}
    if len(lengths) > 1:
        raise ValueError(f"the series of {kind.__name__} differ in length")
    for name in required - values.keys():
        values[name] = _unknown(name, kinds[name], max(lengths, default=0))
    return kind(**values)


@cache
def _field_kinds(kind: Any) -> tuple[dict[str, Any], set[str]]:
    """Each field's type, and the names of the fields without a default."""
    hints = get_type_hints(kind)
    required = {f.name for f in fields(kind) if f.default is f.default_factory is MISSING}
    return {field.name: hints[field.name] for field in fields(kind)}, required


def _unknown(name: str, kind: Any, length: int) -> Any:
    if kind == Floats:
        return unknown(length)
    if NoneType in get_args(kind):
        return None
    raise ValueError(f"{name} is missing")


def _read_array(dtype_kinds: str, plain: Any, arrays: bytes) -> Any:
    code, count, end = plain["type"], _expect(plain["count"], int), _expect(plain["end"], int)
    if code not in {f"{kind}{size}" for kind in dtype_kinds for size in (1, 2, 4, 8)}:
        raise ValueError(f"an array has the type {code!r}")
    start = end - count * np.dtype(code).itemsize
    if not 0 <= start <= end <= len(arrays):
        raise ValueError("an array lies outside the data")
    return from_planes(arrays[start:end], code)


def _expect(plain: Any, *types: type) -> Any:
    if type(plain) not in types:
        raise TypeError(f"{type(plain).__name__} in place of {types[0].__name__}")
    return plain


def _zone_to_plain(time: datetime) -> str | float:
    """The zone's name, or else its offset from UTC in seconds."""
    if isinstance(time.tzinfo, ZoneInfo) and time.tzinfo.key:
        return time.tzinfo.key
    return (time.utcoffset() or timedelta()).total_seconds()


def _read_time(unix_s: float, zone: str | float) -> datetime:
    time = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=unix_s)
    try:
        return time.astimezone(
            ZoneInfo(zone) if isinstance(zone, str) else timezone(timedelta(seconds=zone))
        )
    except OSError as error:
        raise ValueError(f"{zone!r} is not a time zone") from error
