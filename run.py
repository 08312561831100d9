#!/usr/bin/env python3
"""Run sleepmat from a checkout, in an environment that is made on first use.

python3 run.py demo     or any other sleepmat command
python3 run.py test     the tests; further words go to pytest
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / "bin" / "python"
OLDEST_PYTHON = (3, 11)


def prepare(extra: str) -> None:
    """Install the project unless this very pyproject.toml is installed already."""
    wanted = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = ENVIRONMENT / f"installed{extra}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into {ENVIRONMENT}; this takes a minute, once.", file=sys.stderr)
    if not (ENVIRONMENT / "bin" / "pip").exists():
        command = [sys.executable, "-m", "venv", "--clear", str(ENVIRONMENT)]
        call(command, "could not make an environment (on Debian: apt install python3-venv)")
    command = [str(PYTHON), "-m", "pip", "install", "--quiet", "--editable", f"{ROOT}{extra}"]
    call(command, "could not install the dependencies")
    stamp.write_text(wanted)


def call(command: list[str], complaint: str) -> None:
    if subprocess.call(command, stdout=sys.stderr):
        sys.exit(f"run.py: {complaint}")


def main(words: list[str]) -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"run.py: sleepmat needs Python 3.11 or newer, not {sys.version.split()[0]}")
    if words[:1] == ["test"]:
        prepare("[test]")
        os.chdir(ROOT)
        command = ["-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", *words[1:]]
    else:
        prepare("")
        command = [str(ROOT / "sleepmat.py"), *words]
    os.execv(PYTHON, [str(PYTHON), *command])


if __name__ == "__main__":
    main(sys.argv[1:])
