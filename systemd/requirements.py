"""Print what pip may install on the device: the project's dependencies, less those from apt.

picamera2 and OpenCV are built against apt's numpy, and break beside another one. So numpy and
scipy are pinned to the versions that this Python already has, and OpenCV is left out.
"""

import re
import sys
import tomllib
from importlib.metadata import version
from pathlib import Path

PINNED = ("numpy", "scipy")


def requirements(pyproject: Path) -> list[str]:
    wanted = tomllib.loads(pyproject.read_text(encoding="utf-8"))["project"]["dependencies"]
    from_pip = [line for line in wanted if not re.match(r"opencv-", line)]
    return from_pip + [f"{name}=={version(name)}" for name in PINNED]


if __name__ == "__main__":
    print(*requirements(Path(sys.argv[1])), sep="\n")
