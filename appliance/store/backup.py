"""The whole store as one zip file."""

import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO
from zipfile import ZipFile

from appliance.store.store import DATABASE_NAME, RAW_FOLDER, Store


def write_backup(store: Store, out: BinaryIO) -> int:
    """Returns the number of nights. Safe while recording, and `out` need not seek."""
    night_ids = list(store.nights.origins())
    # What is in the files is compressed already.
    with ZipFile(out, "w", strict_timestamps=False) as archive:
        with _copy_of_database(store) as copy:
            archive.write(copy, DATABASE_NAME)
        for path in map(store.nights.raw_path, night_ids):
            with suppress(FileNotFoundError):
                archive.writestr(f"{RAW_FOLDER}/{path.name}", path.read_bytes())
    return len(night_ids)


@contextmanager
def _copy_of_database(store: Store) -> Iterator[Path]:
    """So that a slow download never keeps the recorder from writing."""
    # A full card is just when a backup is wanted. The temporary folder may be in memory, though.
    has_room = store.disk().free_bytes > 2 * store.database.path.stat().st_size
    parent = store.data_dir if has_room else None
    with tempfile.TemporaryDirectory(prefix=".backup-", dir=parent) as folder:
        copy = Path(folder) / DATABASE_NAME
        with store.database.reading() as connection, closing(sqlite3.connect(copy)) as target:
            connection.backup(target)
        yield copy
