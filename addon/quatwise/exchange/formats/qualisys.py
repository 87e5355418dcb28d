"""The 6D export of Qualisys TrackData Manager."""

from __future__ import annotations

import re

from ..._wording import counted
from ..errors import TrackError
from ..recording import Recording
from . import table
from .source import Source, selected
from .table.cells import cells_of, is_number
from .table.columns import Columns
from .table.header import Header
from .table.layout import Layout, as_row
from .table.rotations import MATRIX

_MATRIX_COLUMNS = [f"Rot[{index}]" for index in range(9)]
_BODY = ("X", "Y", "Z", "Roll", "Pitch", "Yaw", "Residual", *_MATRIX_COLUMNS)
_RESIDUAL, _MATRIX = _BODY.index("Residual"), _BODY.index("Rot[0]")
_SETTING = re.compile(r'"?([A-Z][A-Z_]+)"?[\t;,]')


def recognize(source: Source) -> bool:
    keys = {match[1] for line in source.head[:30] if (match := _SETTING.match(line))}
    return "BODY_NAMES" in keys and not source.options.columns


def read(source: Source) -> Recording:
    rows = {}
    for index, line in enumerate(source.head):
        row = None if _SETTING.match(line) else as_row(line)
        if row and is_number(row.cells[0]):
            rows[index] = row
    if not rows:
        raise TrackError("it has no rows of numbers")
    start = min(rows)
    delimiter = rows[start].delimiter
    cells = max((row.cells for row in rows.values()), key=lambda cells: sum(map(bool, cells)))
    settings = {
        match[1]: [cell for cell in cells_of(line, delimiter)[1:] if cell]
        for line in source.head[:start]
        if (match := _SETTING.match(line))
    }
    bodies = settings["BODY_NAMES"]
    filled = [column for column, cell in enumerate(cells) if cell]
    leading = len(filled) - len(_BODY) * len(bodies)
    if leading not in (0, 2) or not bodies:
        cause = (
            f"expected {len(_BODY)} numbers for each of {counted(len(bodies), 'body', 'bodies')}"
        )
        raise TrackError(f"{cause}, after any Frame and Time", start + 1)
    names = [""] * len(cells)
    titles = [f"{body} {name}" for body in bodies for name in _BODY]
    for column, name in zip(filled, [*("Frame", "Time [s]")[:leading], *titles], strict=True):
        names[column] = name
    chosen = selected(bodies, source.options.select, "bodies")
    body = filled[leading + len(_BODY) * chosen :][: len(_BODY)]
    # The matrix runs down its columns. The angles' order is a user's setting, so they are not used.
    matrix = [body[_MATRIX + 3 * column + row] for row in range(3) for column in range(3)]
    columns = Columns(
        matrix, MATRIX, body[:3], time=1 if leading else None, residual=body[_RESIDUAL]
    )
    frequency = next(iter(settings.get("FREQUENCY", ())), "")
    rate = float(frequency.replace(",", ".")) if is_number(frequency) else None
    header = Header(Layout(start, delimiter, names, rate), source.head)
    recording = table.load(source.chunks(), header, columns, source.options).recording
    read_as = f"Qualisys 6D, the body {bodies[chosen][:60]!r}, in millimetres"
    return recording.with_origin(read_as=read_as).in_order(source.options.repeats)
