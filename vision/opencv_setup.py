"""OpenCV's process-wide settings."""

import os

import cv2

_QUIET_FFMPEG = "-8"
_SILENT = 0


def set_up_opencv() -> None:
    """One thread, as the pictures are small, and no log: each fault gets one line of our own."""
    cv2.setNumThreads(1)
    os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", _QUIET_FFMPEG)
    # OpenCV 4.6 has this function at the top level.
    getattr(cv2.utils, "logging", cv2).setLogLevel(_SILENT)
