"""Run the real recorder, and watch it from outside."""

import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

SLEEPMAT = Path(__file__).resolve().parents[3] / "sleepmat.py"
PATIENCE_S = 120


@contextmanager
def recorder(store, *words, **options):
    command = [sys.executable, SLEEPMAT, "record", "--data", store.data_dir, *words]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(list(map(str, command)), **pipes, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(condition):
    deadline_s = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline_s, "it never happened"
        time.sleep(0.05)
    return result


def children(process, named=""):
    """The ids of the children whose command line holds that word."""
    found = []
    for path in Path(f"/proc/{process.pid}/task").glob("*/children"):
        with suppress(OSError):
            ids = map(int, path.read_text().split())
            found += [pid for pid in ids if named in Path(f"/proc/{pid}/cmdline").read_text()]
    return found


def is_alive(pid):
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    return False
