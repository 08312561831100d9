"""The stored nights: results in the database, and raw samples in a file each."""

import sqlite3
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from appliance.safe_write import replacing
from appliance.store.database import Database
from appliance.store.origin import Origin, without_date
from appliance.store.rows import Edits, StoredNight
from appliance.store.serial import from_bytes, from_text, to_bytes
from staging.night import Night
from staging.occupancy import is_nap
from staging.profile import Profile, learn_profile

RAW_SUFFIX = ".raw"
PROFILE_LAPSES_AFTER_S = 14 * 86_400


@dataclass(frozen=True)
class PreparedNight:
    """Scored and compressed, so that adding it to a store takes next to no time."""

    night: Night
    origin: Origin
    setup: str
    raw: bytes | None
    """None leaves the stored raw samples as they are."""


@dataclass(frozen=True)
class Nights:
    """A method that takes an id raises KeyError for an unknown one."""

    _database: Database
    raw_dir: Path

    def add(self, prepared: PreparedNight) -> str:
        """Store a night and return its id.

        It takes the place of any night from the same stretch of the same source, and keeps that
        night's id and edits.
        """
        origin = prepared.origin
        with self._database.writing() as connection:
            older = _same_stretch(connection, origin, prepared.night.duration_s)
            night_id = older[0]["id"] if older else origin.night_id
            edits = _inherited_edits(older, origin)
            for row in older:
                _delete(connection, row["id"])
            _write(connection, StoredNight(night_id, prepared.night, origin, prepared.setup, edits))
            if prepared.raw is not None:
                with replacing(self.raw_path(night_id)) as scratch:
                    scratch.write_bytes(prepared.raw)
            for row in older[1:]:
                self.raw_path(row["id"]).unlink(missing_ok=True)
        return night_id

    def get(self, night_id: str) -> StoredNight:
        with self._database.reading() as connection:
            return _read(connection, night_id)

    def change(self, night_id: str, change: Callable[[StoredNight], StoredNight]) -> None:
        """Store `change(the night)`, with no other writer in between."""
        with self._database.writing() as connection:
            changed = change(_read(connection, night_id))
            _delete(connection, night_id)
            _write(connection, changed)

    def delete(self, night_id: str) -> None:
        with self._database.writing() as connection:
            _delete(connection, night_id)
            self.raw_path(night_id).unlink(missing_ok=True)

    def origins(self, source: str | None = None) -> dict[str, Origin]:
        """By id, oldest first: those of one source, or all."""
        query = """SELECT id, origin FROM nights WHERE source = coalesce(?, source)
            ORDER BY start_unix_s"""
        with self._database.reading() as connection:
            rows = connection.execute(query, (source,)).fetchall()
        return {night_id: from_text(Origin, origin) for night_id, origin in rows}

    def profile_before(self, start: datetime, setup: str) -> Profile:
        """What the recent nights on the same sensors have taught, up to one that starts then."""
        query = """SELECT profile FROM nights WHERE setup = :setup AND NOT nap
            AND start_unix_s >= :start - :lapse AND start_unix_s + duration_s / 2 < :start
            ORDER BY start_unix_s"""
        values = {"setup": setup, "start": start.timestamp(), "lapse": PROFILE_LAPSES_AFTER_S}
        with self._database.reading() as connection:
            rows = connection.execute(query, values).fetchall()
        return learn_profile([from_text(Profile, row["profile"]) for row in rows])

    def raw_path(self, night_id: str) -> Path:
        return self.raw_dir / f"{night_id}{RAW_SUFFIX}"


def _same_stretch(
    connection: sqlite3.Connection, origin: Origin, duration_s: float
) -> list[sqlite3.Row]:
    """The nights that hold this stretch's middle, or whose middle it holds."""
    query = """SELECT id, offset_s, edits FROM nights WHERE source IN (:source, :undated)
        AND abs(offset_s + duration_s / 2 - :middle_s) <= max(duration_s, :duration_s) / 2
        OR id = :id ORDER BY duration_s DESC"""
    values = {
        "id": origin.night_id,
        "source": origin.source,
        "undated": without_date(origin.source),
        "middle_s": origin.offset_s + duration_s / 2,
        "duration_s": duration_s,
    }
    return connection.execute(query, values).fetchall()


def _inherited_edits(older: list[sqlite3.Row], origin: Origin) -> Edits:
    edits = [
        from_text(Edits, row["edits"]).shifted(row["offset_s"] - origin.offset_s) for row in older
    ]
    return replace(
        edits[0] if edits else Edits(),
        note="\n".join(each.note for each in edits if each.note),
        tags=tuple(dict.fromkeys(tag for each in edits for tag in each.tags)),
    )


def _read(connection: sqlite3.Connection, night_id: str) -> StoredNight:
    query = "SELECT night, origin, setup, edits FROM nights JOIN results USING (id) WHERE id = ?"
    row = connection.execute(query, (night_id,)).fetchone()
    if row is None:
        raise KeyError(night_id)
    night, origin = from_bytes(Night, row["night"]), from_text(Origin, row["origin"])
    return StoredNight(night_id, night, origin, row["setup"], from_text(Edits, row["edits"]))


def _write(connection: sqlite3.Connection, stored: StoredNight) -> None:
    row = stored.row()
    names, marks = ", ".join(row), ", ".join("?" * len(row))
    connection.execute(f"INSERT INTO nights ({names}) VALUES ({marks})", tuple(row.values()))
    connection.execute("INSERT INTO results VALUES (?, ?)", (stored.id, to_bytes(stored.measured)))
    _mark_naps(connection, row["date"])


def _delete(connection: sqlite3.Connection, night_id: str) -> None:
    row = connection.execute("SELECT date FROM nights WHERE id = ?", (night_id,)).fetchone()
    if row is None:
        raise KeyError(night_id)
    connection.execute("DELETE FROM nights WHERE id = ?", (night_id,))
    _mark_naps(connection, row["date"])


def _mark_naps(connection: sqlite3.Connection, date: str) -> None:
    query = "SELECT id, in_bed_s, by_day FROM nights WHERE date = ?"
    rows = connection.execute(query, (date,)).fetchall()
    longest_s = max((row["in_bed_s"] for row in rows), default=0.0)
    for night_id, in_bed_s, by_day in rows:
        nap = is_nap(in_bed_s, by_day=bool(by_day), longest_that_day_s=longest_s)
        connection.execute("UPDATE nights SET nap = ? WHERE id = ?", (nap, night_id))
