import os
import subprocess
import sys
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

from benchmarks.data import DATA_DIR
from tests.needs import need

ROOT = Path(__file__).resolve().parents[1]

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data_dir():
    need(DATA_DIR.is_dir(), "the real recordings in ../shared/data (or $SLEEPMAT_RECORDINGS)")
    return DATA_DIR


@pytest.fixture(scope="session")
def run_sleepmat():
    """Run the real command in a process of its own."""

    def run(*words, **options):
        command = [sys.executable, str(ROOT / "sleepmat.py"), *map(str, words)]
        return subprocess.run(command, capture_output=True, text=True, check=False, **options)

    return run
