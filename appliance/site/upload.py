"""Import an uploaded file in a process of its own, which takes its memory with it when done."""

import argparse
import multiprocessing
import os
import threading
from collections.abc import Mapping
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

from appliance.store.store import Store
from staging.errors import InputError, SleepmatError

_BEHIND_THE_RECORDER = 10
_importing = threading.Lock()


def import_upload(store: Store, path: Path, options: Mapping[str, str]) -> list[str]:
    flags = [f"--{name}={value}" for name, value in options.items()]
    if not _importing.acquire(blocking=False):
        raise SleepmatError("another recording is being analysed: try again in a minute")
    try:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            return process.submit(_import, store, path, flags).result()
    except InputError as error:
        raise InputError(str(error).replace(f"{path.parent}{os.sep}", "")) from None
    except (BrokenProcessPool, MemoryError):
        raise SleepmatError("the analysis was stopped, probably for lack of memory") from None
    finally:
        _importing.release()


def _import(store: Store, path: Path, flags: list[str]) -> list[str]:
    # Imported here, so that the server itself never loads the analysis.
    from appliance.input_options import add_input_arguments, load_recording
    from appliance.store.importing import import_recording

    os.nice(_BEHIND_THE_RECORDER)
    parser = argparse.ArgumentParser(exit_on_error=False)
    add_input_arguments(parser)
    try:
        args = parser.parse_args(flags)
    except argparse.ArgumentError as error:
        raise InputError(str(error)) from None
    return import_recording(store, load_recording(path, args, store.zone))
