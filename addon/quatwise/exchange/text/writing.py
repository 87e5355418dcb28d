"""Write a rotation as a program takes it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...matrix import to_matrix
from ..programs import PROGRAMS, RADIANS

STYLES = ("numbers", "code", "euler", "matrix")


def write(
    xyzw: Sequence[float], layout: str, preset: str | None = None, style: str = "numbers"
) -> str:
    """Without a preset, code is plain numbers. Raises ValueError if it has no Euler angles."""
    program = PROGRAMS.get(preset or "")
    if style == "matrix":
        rows = (f"[{', '.join(map(_spelled, row))}]" for row in to_matrix(xyzw))
        return f"[{', '.join(rows)}]"
    if style == "euler":
        if not (program and program.euler):
            raise ValueError(
                f"{program.title if program else 'a custom convention'} has no Euler angles"
            )
        radians = program.euler.from_quaternions(np.array(xyzw, float))
        if program.euler.unit == RADIANS:
            return program.euler.template.format(*map(_spelled, radians))
        return program.euler.template.format(*(_spelled(a, 5) for a in np.degrees(radians)))
    numbers = [_spelled(xyzw["xyzw".index(name)]) for name in layout]
    return program.code.format(*numbers) if program and style == "code" else ", ".join(numbers)


def _spelled(value: float, places: int = 7) -> str:
    """Seven places are all that a float32 rotation holds."""
    digits = f"{round(value, places) + 0.0:.{places}f}".rstrip("0")
    return f"{digits}0" if digits.endswith(".") else digits
