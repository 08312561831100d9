"""Rendered video of a textured duvet, for measuring and testing the camera."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from staging.arrays import Floats

Light = Callable[[float, Floats], Floats]
"""Takes the time and the picture, and returns the picture in another light."""


@dataclass(frozen=True)
class Scene:
    rate_hz: float = 5.0
    size: tuple[int, int] = (320, 240)
    grey: float = 90.0
    contrast: float = 0.15
    grain_px: float = 2.0
    """The size of the cloth's pattern. There are broad folds too."""
    noise: float = 2.0
    """In grey levels."""
    chest: tuple[float, float] = (0.55, 0.45)
    """The middle of the part that breathes, as shares of the width and the height."""
    chest_size: float = 0.16
    direction: tuple[float, float] = (0.3, 0.95)
    turns: tuple[tuple[float, float], ...] = ()
    """The start and the end of each, in seconds."""
    lights: tuple[Light, ...] = ()
    seed: int = 0


def frames(scene: Scene, shift_px: Floats) -> Iterator[np.ndarray]:
    """A grey frame for each shift of the chest."""
    rng = np.random.default_rng(scene.seed)
    width, height = scene.size
    cloth = _blotches(scene, scene.grain_px, rng) + _blotches(scene, width / 30, rng)
    cloth = scene.grey * np.exp(scene.contrast * cloth)
    y, x = np.indices((height, width), dtype=np.float32)
    distance = np.hypot(x - scene.chest[0] * width, y - scene.chest[1] * height) / width
    chest = np.exp(-0.5 * (distance / scene.chest_size) ** 2)
    body = np.exp(-0.5 * (distance / 0.2) ** 4)
    pulled_px = np.zeros(2)
    noise = rng.standard_normal(4 * width * height + 1, dtype=np.float32) * scene.noise
    for number, shift in enumerate(shift_px.tolist()):
        time_s = number / scene.rate_hz
        if any(start_s <= time_s < end_s for start_s, end_s in scene.turns):
            pulled_px = 0.9 * pulled_px + rng.normal(0, width / 25 / scene.rate_hz, 2)
        across, down = (
            pull * body + shift * way * chest
            for pull, way in zip(pulled_px.tolist(), scene.direction, strict=True)
        )
        picture = cv2.remap(cloth, x - across, y - down, cv2.INTER_CUBIC, None, cv2.BORDER_REFLECT)
        for light in scene.lights:
            picture = light(time_s, picture)
        first = rng.integers(3 * width * height)
        picture = picture + noise[first : first + width * height].reshape(height, width)
        yield np.clip(picture + 0.5, 0, 255).astype(np.uint8)


def write_video(path: Path, scene: Scene, images: Iterable[np.ndarray], codec: str) -> Path:
    writer = cv2.VideoWriter(str(path), cv2.VideoWriter_fourcc(*codec), scene.rate_hz, scene.size)
    if not writer.isOpened():
        raise RuntimeError(f"OpenCV cannot write {codec} to {path}")
    for image in images:
        writer.write(cv2.cvtColor(image, cv2.COLOR_GRAY2BGR))
    writer.release()
    return path


def lamp(on_s: float, off_s: float, gain: float = 2.2) -> Light:
    """A lamp at one side, so that its light is uneven."""

    def light(time_s: float, picture: Floats) -> Floats:
        falloff = np.linspace(1, 0.4, picture.shape[1], dtype=np.float32)
        return picture * (1 + (gain - 1) * falloff) if on_s <= time_s < off_s else picture

    return light


def exposure_shift(start_s: float, duration_s: float, gain: float) -> Light:
    def light(time_s: float, picture: Floats) -> Floats:
        return picture * gain ** min(max((time_s - start_s) / duration_s, 0), 1)

    return light


def headlights(start_s: float, duration_s: float, edge: float, glare: bool = False) -> Light:
    """A slanting beam that crosses the room. `edge` is its blur as a share of the width.

    Glare adds grey, as light scattered in the lens does; otherwise the beam lights the cloth.
    """

    def light(time_s: float, picture: Floats) -> Floats:
        progress = (time_s - start_s) / duration_s
        if not 0 <= progress <= 1:
            return picture
        y, x = np.indices(picture.shape, dtype=np.float32) / picture.shape[1]
        beam = 0.5 + 0.5 * np.tanh((0.12 - np.abs(x + 0.3 * y + 0.4 - 2 * progress)) / edge)
        return picture + 70 * beam if glare else picture * (1 + 1.2 * beam)

    return light


def _blotches(scene: Scene, size_px: float, rng: np.random.Generator) -> Floats:
    white = rng.standard_normal(scene.size[::-1], dtype=np.float32)
    blotches = cv2.GaussianBlur(white, (0, 0), size_px)
    return blotches / blotches.std()
