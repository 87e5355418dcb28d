"""A camera's lens, in the terms of COLMAP's camera models."""

from __future__ import annotations

import math
from dataclasses import dataclass

from .track import TrackError

# In the order of COLMAP's numbers for them, each with the names of its parameters.
MODELS = {
    "SIMPLE_PINHOLE": "f cx cy",
    "PINHOLE": "fx fy cx cy",
    "SIMPLE_RADIAL": "f cx cy k1",
    "RADIAL": "f cx cy k1 k2",
    "OPENCV": "fx fy cx cy k1 k2 p1 p2",
    "OPENCV_FISHEYE": "fx fy cx cy k1 k2 k3 k4",
    "FULL_OPENCV": "fx fy cx cy k1 k2 p1 p2 k3 k4 k5 k6",
    "FOV": "fx fy cx cy omega",
    "SIMPLE_RADIAL_FISHEYE": "f cx cy k1",
    "RADIAL_FISHEYE": "f cx cy k1 k2",
    "THIN_PRISM_FISHEYE": "fx fy cx cy k1 k2 p1 p2 k3 k4 sx1 sy1",
    "RAD_TAN_THIN_PRISM_FISHEYE": "fx fy cx cy k1 k2 k3 k4 k5 k6 p1 p2 s0 s1 s2 s3",
}
_MOST_PIXELS = 2**20


@dataclass(frozen=True)
class Lens:
    model: str
    # In pixels, from the top left corner. An image of unknown size is taken as 1 by 1.
    width: int
    height: int
    parameters: tuple[float, ...]

    def __post_init__(self) -> None:
        if self.model not in MODELS:
            raise TrackError(f"the lens model {self.model[:40]!r} is not known")
        if len(self.parameters) != len(MODELS[self.model].split()):
            raise TrackError(f"a {self.model} lens has the parameters {MODELS[self.model]}")
        sizes = (self.width, self.height)
        if not all(map(math.isfinite, self.parameters)) or min(self["fx"], self["fy"]) <= 0:
            raise TrackError("a lens needs finite numbers, and a focal length above zero")
        if not all(0 < size <= _MOST_PIXELS for size in sizes):
            raise TrackError(f"an image's width and height must be from 1 to {_MOST_PIXELS:,}")

    @classmethod
    def centred(cls, width: int, height: int, fx: float, fy: float) -> Lens:
        return cls("PINHOLE", width, height, (fx, fy, width / 2, height / 2))

    def __getitem__(self, name: str) -> float:
        """Zero for a coefficient that the model lacks."""
        named = dict(zip(MODELS[self.model].split(), self.parameters, strict=True))
        return named.get(name, named["f"] if name in ("fx", "fy") and "f" in named else 0.0)

    @property
    def has_size(self) -> bool:
        return (self.width, self.height) != (1, 1)

    @property
    def is_fisheye(self) -> bool:
        return "FISHEYE" in self.model

    @property
    def coefficients(self) -> set[str]:
        """The names of the distortion's coefficients that are not zero."""
        names = set(MODELS[self.model].split()) - {"f", "fx", "fy", "cx", "cy"}
        return {name for name in names if self[name]}

    @property
    def distorts(self) -> bool:
        return self.is_fisheye or bool(self.coefficients)

    def require_size(self) -> None:
        if not self.has_size:
            raise TrackError('its lens has an angle but no size in pixels; add "w" and "h" to it')
