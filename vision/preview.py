"""The picture for aiming the camera. It is the only way out for a frame, and only in memory."""

import cv2
import numpy as np

from staging.arrays import Bools
from vision.frames import Image

_WIDTH = 320
_OUTLINE_BGR = (120, 220, 80)
_JPEG_QUALITY = 70


def preview_jpeg(image: Image, region: Bools) -> bytes:
    """The frame, brightened, with a line round the cells of `region`."""
    grey = cv2.cvtColor(image, cv2.COLOR_BGR2GRAY) if image.ndim == 3 else image
    size = (_WIDTH, round(_WIDTH * grey.shape[0] / grey.shape[1]))
    grey = cv2.resize(grey, size, interpolation=cv2.INTER_AREA)
    gain = 230 / max(float(np.percentile(grey[::4, ::4], 99)), 20)
    picture = cv2.cvtColor(cv2.convertScaleAbs(grey, alpha=gain), cv2.COLOR_GRAY2BGR)
    mask = cv2.resize(region.astype(np.uint8), size, interpolation=cv2.INTER_NEAREST)
    outlines, _ = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    cv2.drawContours(picture, outlines, -1, _OUTLINE_BGR, 2)
    _, encoded = cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, _JPEG_QUALITY])
    return encoded.tobytes()
