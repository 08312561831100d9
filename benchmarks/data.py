"""Where the real recordings are. They are read in place and never copied into the project."""

import os
from pathlib import Path

DATA_DIR = Path(
    os.environ.get("SLEEPMAT_RECORDINGS") or Path(__file__).resolve().parents[2] / "shared" / "data"
)
