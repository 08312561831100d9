"""The whole store as one zip file."""

import sqlite3
import tempfile
from contextlib import closing, suppress
from pathlib import Path
from typing import BinaryIO
from zipfile import ZipFile

from appliance.store.store import DATABASE_NAME, RAW_FOLDER, Store
from staging.errors import SleepmatError


def write_backup(store: Store, out: BinaryIO) -> int:
    """Returns the number of nights. Safe while recording, and `out` need not seek."""
    night_ids = list(store.nights.origins())
    # What is in the files is compressed already.
    with ZipFile(out, "w", strict_timestamps=False) as archive:
        _write_database(store, archive)
        for path in map(store.nights.raw_path, night_ids):
            with suppress(FileNotFoundError):
                archive.writestr(f"{RAW_FOLDER}/{path.name}", path.read_bytes())
    return len(night_ids)


def _write_database(store: Store, archive: ZipFile) -> None:
    """Through a copy, so that a slow download never keeps the recorder from writing."""
    problem = None
    # A nearly full card is just when a backup is wanted, so another place is tried too.
    for parent in (store.data_dir, None):
        try:
            with tempfile.TemporaryDirectory(prefix=".backup-", dir=parent) as folder:
                copy = Path(folder) / DATABASE_NAME
                _copy_database(store, copy)
                archive.write(copy, DATABASE_NAME)
                return
        except SleepmatError as error:
            problem = error
    raise SleepmatError(f"no copy of the database could be made: {problem}")


def _copy_database(store: Store, copy: Path) -> None:
    with store.database.reading() as connection, closing(sqlite3.connect(copy)) as target:
        connection.backup(target)
