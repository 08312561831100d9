"""The options that describe an input file, shared by every command and page that takes one."""

import argparse
from dataclasses import replace
from datetime import tzinfo
from pathlib import Path

from appliance.progress import progress_bar
from appliance.zones import system_zone
from sensors.files.options import ReadOptions, Signal, parse_start
from sensors.files.read import read_recording
from sensors.files.reading import Reading
from sensors.files.start import dated
from sensors.files.stream import Progress
from staging.errors import InputError
from staging.recording import Recording

# The bytes by which a video container is known, and where they stand.
_VIDEO_MARKS = (
    (4, b"ftyp"),
    (4, b"moov"),
    (4, b"mdat"),
    (8, b"AVI "),
    (0, b"\x1aE\xdf\xa3"),
    (0, b"\0\0\0\x01"),
    (0, b"\0\0\x01\xba"),
    (0, b"FLV\x01"),
    (0, b"0&\xb2u"),
    (0, b"YUV4MPEG2"),
)
_UNMARKED_VIDEO_SUFFIXES = (".mjpeg", ".mjpg", ".mts", ".m2ts", ".ogv")


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("describing the file (needed only where it does not say)")
    group.add_argument(
        "--signal",
        type=str.lower,
        choices=[signal.value for signal in Signal],
        help="what was recorded",
    )
    group.add_argument("--rate", type=float, metavar="HZ", help="samples a second")
    group.add_argument(
        "--channel",
        metavar="NAME",
        help="the column or EDF signal, by name or number; two tubes as A,B",
    )
    group.add_argument("--start", metavar="ISO8601", help="the start, like 2025-03-04T23:10")
    group.add_argument(
        "--with",
        dest="companion",
        type=Path,
        metavar="FILE",
        help="add a second file on the same clock, such as wrist activity",
    )


def load_recording(path: Path, args: argparse.Namespace, zone: tzinfo | None = None) -> Recording:
    """Read `path` as the command line describes it. Without `zone`, the system's is taken."""
    options = ReadOptions(
        signal=None if args.signal is None else Signal(args.signal),
        rate_hz=args.rate,
        channel=args.channel,
        start=None if args.start is None else parse_start(args.start),
        zone=zone,
    )
    with progress_bar("Reading") as progress:
        return load_file(path, options, args.companion, progress)


def load_file(
    path: Path,
    options: ReadOptions,
    companion: Path | None = None,
    progress: Progress | None = None,
) -> Recording:
    """Read any file that the product takes, video included."""
    options = replace(options, zone=options.zone or system_zone())
    if options.signal is not Signal.VIDEO and not _is_video(path):
        return read_recording(path, options, companion, progress)
    if options.signal not in (None, Signal.VIDEO) or options.channel or companion:
        raise InputError(f"{path.name} is a video, which takes no --signal, --channel or --with")
    from vision.video import read_video  # OpenCV is slow to import

    return dated(Reading(read_video(path, progress)), options, path.stat().st_mtime)


def _is_video(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        head = file.read(16)
    marked = any(head.startswith(mark, at) for at, mark in _VIDEO_MARKS)
    return marked or path.suffix.lower() in _UNMARKED_VIDEO_SUFFIXES
