"""Our own CSV. Its reader takes any table, so it is the last resort."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...conventions import to_wxyz
from ..track import Track
from . import digits, stamps, table
from .format import Format, Output
from .table.cells import is_number

_ROW = "%s" + ",%.15g" * 3 + ",%.12g" * 4 + "%s\n"


def write(track: Track, path: Path, layout: str) -> Output:
    pieces = (piece.encode(errors="replace") for piece in as_csv(track, layout))
    remarks = (
        []
        if track.seconds is not None
        else ["it has no time, so that column counts rows or frames"]
    )
    return Output(
        {path: pieces},
        ["times", *(["names", "columns"] if track.other_cells is not None else [])],
        remarks,
    )


def as_csv(track: Track, layout: str) -> Iterator[str]:
    """In pieces. With no time the rows' counts stand for it, and with no position zeros do."""
    header = "" if track.other_cells is None else _further(track.other_columns)
    yield f"time,x,y,z,{','.join(f'q{name}' for name in layout)}{header}\n"
    positions, seconds = track.positions_or_zeros, track.steps.astype(float)
    rotations = to_wxyz(track.rotations) if layout == "wxyz" else track.rotations
    for part in digits.parts(len(track)):
        times = stamps.spelled(track.epoch, seconds[part])
        rest = (
            [""] * len(times)
            if track.other_cells is None
            else map(_further, track.other_cells[part])
        )
        rows = zip(times, np.hstack([positions[part], rotations[part]]).tolist(), rest, strict=True)
        yield "".join(_ROW % (time, *values, cells) for time, values, cells in rows)


def _further(cells: tuple[str, ...]) -> str:
    return "".join(f",{_quoted(cell)}" for cell in cells)


def _quoted(cell: str) -> str:
    if cell.lstrip().startswith(("=", "+", "-", "@")) and not is_number(cell):
        cell = f"'{cell}"  # a spreadsheet would run it as a formula
    return '"' + cell.replace('"', '""') + '"' if set(cell) & set(',;"\n\r\t') else cell


FORMAT = Format("csv", lambda _: True, table.read, write, ("*",), holds_inverses=True)
