"""How fast files are read, beside numpy and edfio alone, and how time and memory grow.

Each reading has a process of its own. `--week` adds a week at 1,000 Hz (2 GB of temporary files).
"""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import edfio
import numpy as np

_OURS = "from sensors.files.read import read_recording as read"
_NUMPY = "import numpy; read = lambda path: numpy.loadtxt(path, delimiter=',', skiprows=1)"
_EDFIO = "import edfio; read = lambda path: edfio.read_edf(path).signals[0].data"
_MEASURE = """
import pathlib, re, sys, time
before = time.process_time()
read(pathlib.Path(sys.argv[1]))
peak_kb = re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1]
print(time.process_time() - before, int(peak_kb) / 1000)
"""
_PART_S = 3600


def hour_of_samples(rate_hz: int) -> np.ndarray:
    time_s = np.arange(_PART_S * rate_hz) / rate_hz
    noise = np.random.default_rng(0).normal(0, 5, len(time_s))
    return 2000 + 300 * np.sin(2 * np.pi * time_s / 4) + noise


def write_table(path: Path, hours: int, stamps: Callable[[np.ndarray], Iterator[str]]) -> None:
    cells = [f",{value:.2f}\n" for value in hour_of_samples(100)]
    with path.open("w") as file:
        file.write("time_s,pressure\n")
        for hour in range(hours):
            time_s = hour * _PART_S + np.arange(len(cells)) / 100
            file.write("".join(map(str.__add__, stamps(time_s), cells)))


def seconds(time_s: np.ndarray) -> Iterator[str]:
    return map("{:.2f}".format, time_s.tolist())


def jittered(time_s: np.ndarray) -> Iterator[str]:
    late_s = np.random.default_rng(0).uniform(0, 0.008, len(time_s))
    return map("{:.3f}".format, (1.7e9 + time_s + late_s).tolist())


def dates(time_s: np.ndarray) -> Iterator[str]:
    elapsed = np.round(1000 * time_s).astype("timedelta64[ms]")
    return iter(np.datetime_as_string(np.datetime64("2025-03-14T23:00") + elapsed).tolist())


def write_edf(path: Path, hours: int, rate_hz: int) -> None:
    """One hour's records over and over, so that no week need fit into memory."""
    edfio.Edf([edfio.EdfSignal(hour_of_samples(rate_hz), rate_hz, label="Pressure")]).write(path)
    hour = path.read_bytes()
    with path.open("wb") as file:
        file.write(hour[:236] + f"{hours * _PART_S:<8}".encode() + hour[244:512])
        for _ in range(hours):
            file.write(hour[512:])


def measure(reader: str, path: Path) -> str:
    command = [sys.executable, "-c", reader + _MEASURE, path]
    cpu_s, peak_mb = map(float, subprocess.check_output(command).split())
    return f"{cpu_s:.2f} s, {peak_mb:.0f} MB"


def main(week: bool = False) -> None:
    files = [
        ("CSV, 8 h at 100 Hz", lambda path: write_table(path, 8, seconds), _NUMPY),
        ("CSV, 80 h at 100 Hz", lambda path: write_table(path, 80, seconds), _NUMPY),
        ("CSV, 8 h, jittering Unix time", lambda path: write_table(path, 8, jittered), _NUMPY),
        ("CSV, 8 h, ISO dates", lambda path: write_table(path, 8, dates), None),
        ("EDF, 8 h at 100 Hz", lambda path: write_edf(path, 8, 100), _EDFIO),
        ("EDF, 80 h at 100 Hz", lambda path: write_edf(path, 80, 100), _EDFIO),
        *[("EDF, a week at 1,000 Hz", lambda path: write_edf(path, 168, 1000), None)] * week,
    ]
    print("| File | sleepmat: CPU, peak memory | numpy or edfio alone |\n| --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "recording"
        for name, write, peer in files:
            write(path)
            print(f"| {name} | {measure(_OURS, path)} | {measure(peer, path) if peer else ''} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--week", action="store_true")
    main(parser.parse_args().week)
