"""The numbers behind the report's pictures. The templates only place them."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..judge.diagnose.product import true_table
from ..report import Counts, Example, Report
from ..spec.convention import CallingConvention
from ..spec.measure_kinds import ANGLE, LOGARITHM
from ..spec.operations import OPERATIONS

_UNITS = dict(zip("xyzw", "ijk1", strict=True))
# Seen from in front, to the right and above, as in Blender's first view; SVG's y points down.
_VIEW = np.array([[0.5, 0.866, 0], [0.366, -0.211, -0.906]])
SMALLEST_EXPONENT = -18
_LEAST_VISIBLE_DEGREES = 2


@dataclass(frozen=True)
class Cell:
    actual: str
    # Set where the entry is wrong.
    expected: str | None


def multiplication_table(report: Report) -> tuple[list[str], list[list[Cell]]]:
    """The names of the four units, and each product of two."""
    layout = report.convention["layout"] or report.expected.get("layout", "xyzw")
    product = report.convention["product"] or report.expected["product"]
    right = true_table(CallingConvention(layout, product))
    order = [layout.index(name) for name in "wxyz"]
    at_fault = any(fault.operation == "multiply" for fault in report.faults)

    def spelled(values: list[float]) -> str:
        terms = []
        for index in order:
            sign = "−" if values[index] < 0 else "+"
            size = f"{round(abs(values[index]), 5):g}"
            if size != "0":
                terms.append(f"{sign}{'' if size == '1' else size + '·'}{_UNITS[layout[index]]}")
        return " ".join(terms).removeprefix("+") or "0"

    def cell(row: int, column: int) -> Cell:
        actual = spelled(report.table[row][column])
        expected = spelled(right[row, column].tolist())
        return Cell(actual, expected if at_fault and actual != expected else None)

    return list("1ijk"), [[cell(row, column) for column in order] for row in order]


def shows_the_difference(operation: str, example: Example) -> bool:
    """An angle or a logarithm is no arrow, and two pictures that look alike tell nothing."""
    is_a_picture = OPERATIONS[operation].result not in (ANGLE, LOGARITHM)
    return is_a_picture and (example.angle_degrees or 0) >= _LEAST_VISIBLE_DEGREES


def arrows(axes: list[list[float]]) -> list[tuple[str, float, float]]:
    """A name and the screen position of each arrow's tip, for a picture of radius 1."""
    vectors = np.array(axes)
    tips = vectors / (np.hypot.reduce(vectors, axis=1).max() or 1) @ _VIEW.T
    names = "xyz" if len(axes) == 3 else "v"
    return [
        (name, x, y)
        for name, (x, y) in zip(names, np.nan_to_num(tips).round(3).tolist(), strict=True)
    ]


def error_position(error: float | None) -> float:
    """Percent along a logarithmic axis that ends at 1."""
    exponent = math.log10(error) if error else SMALLEST_EXPONENT
    return round(100 * min(max(1 - exponent / SMALLEST_EXPONENT, 0), 1), 1)


def worst_position(counts: Counts) -> float:
    return 100 if counts.not_finite else error_position(counts.worst_error)
