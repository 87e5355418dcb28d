"""Make a track of a table's rows, and count what is left out."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ...._arrays import Array
from ...._wording import counted
from ....axis_angle import from_rotation_vector
from ...angles import DEGREES
from ...track import LENGTH_WITHIN, Options, Track, TrackError
from .. import matrices, stamps
from ..format import Source
from . import columns, headerless
from . import rows as table_rows
from .columns import ANGLES, MATRIX, QUATERNION, ROTATION_VECTOR, Columns
from .layout import Layout, blank_columns, sniff
from .names import STACKED
from .rows import Rows

_COUNTER_WRAPS_AT, _CLOCK_WRAPS_AT = 2**16, 2**32
_IMAGE_NAME = re.compile(r"name|(image|img|file)[ _]?(name|path)?|photo", re.IGNORECASE)


def read(source: Source, places: Columns | None = None) -> Track:
    layout = sniff(source.head, bool(source.options.columns))
    places = places or columns.find(
        layout.names, source.options, blank_columns(source.head, layout)
    )
    if places is None and not any(layout.names):
        raise headerless.question(source, len(layout.names), layout.start + 1)
    if places is None:
        raise _no_rotation(layout.start + 1)
    return _track(source.chunks(), layout, places, source.options)


def of_records(records: dict[int, dict[str, str]], options: Options) -> Track:
    """From the named cells that start on each line of a file."""
    names = list(dict.fromkeys(name for record in records.values() for name in record))[:2000]
    # A record's "frame_id" is a name, and would be taken for a count.
    words = {i for i, name in enumerate(names) if name.endswith("frame_id")}
    if (places := columns.find(names, options, words)) is None:
        raise _no_rotation(min(records, default=None))
    lines = ["\n"] * max(records)
    for number, record in records.items():
        cells = (re.sub(r'[\s"]+', " ", record.get(name, "")) for name in names)
        lines[number - 1] = "\t".join(f'"{c}"' if "#" in c or "%" in c else c for c in cells) + "\n"
    return _track([lines], Layout(0, "\t", names, None), places, options)


def _no_rotation(line: int | None) -> TrackError:
    return TrackError("its header names no quaternion, matrix or angles", line, "columns")


def _track(chunks: Iterable[list[str]], layout: Layout, places: Columns, options: Options) -> Track:
    used = {*places.numeric, places.time}
    others = [column for column, name in enumerate(layout.names) if name and column not in used]
    rows = table_rows.read(chunks, layout, places, others if options.keep_columns else [])
    usable, remarks = _usable(rows, places)
    rows = rows if usable.all() else rows.take(usable)
    other_names = tuple(layout.names[column].replace(STACKED, " ") for column in others)
    track = Track(
        *_poses(rows, places),
        read_as=_told(layout, places),
        remarks=remarks,
        layout=places.layout,
        angle_names=places.angle_names,
        angle_unit=places.angle_unit,
        has_translations=places.has_translations,
        other_columns=other_names,
        other_cells=rows.other_cells if options.keep_columns else None,
    )
    track = replace(track, positions=_positions(rows, places), names=_image_names(track))
    if places.time is not None and not options.rate:
        return _timed(track, rows, layout, places, options.time_unit).in_order()
    counts = np.flatnonzero(usable)
    if places.count is not None:
        counts = stamps.unwrapped(rows.values[:, -1], _COUNTER_WRAPS_AT)
    return _counted(track, counts, options.rate or layout.rate).in_order()


def _image_names(track: Track) -> list[str] | None:
    for column, name in enumerate(track.other_columns):
        if track.other_cells is not None and _IMAGE_NAME.fullmatch(name):
            names = track.other_cells[:, column].tolist()
            return names if all(names) and len(set(names)) == len(names) else None
    return None


def _poses(rows: Rows, places: Columns) -> tuple[Array, bool]:
    """The rotations, and whether they are labelled."""
    values = rows.values[:, : len(places.rotation)]
    if places.form == ROTATION_VECTOR:
        return from_rotation_vector(
            np.radians(values) if places.angle_unit == DEGREES else values
        ), True
    if places.form == MATRIX:
        linear, _ = matrices.split(values)
        if len(odd := rows.lines[~matrices.are_rotations(linear)]):
            raise TrackError(
                "this matrix is no rotation: it mirrors, shears or stretches", int(odd[0])
            )
        return matrices.quaternions(linear), True
    return values, places.is_labelled


def _positions(rows: Rows, places: Columns) -> Array | None:
    size = len(places.rotation)
    if places.position:
        return rows.values[:, size : size + 3]
    return matrices.split(rows.values[:, :size])[1] if places.form == MATRIX else None


def _usable(rows: Rows, places: Columns) -> tuple[Array, list[str]]:
    is_blank: Array = np.logical_not(np.isfinite(rows.values).all(axis=1))
    if len(rows.fraction):
        is_blank |= np.isnan(rows.fraction)
    is_zero: Array = np.zeros(len(is_blank), bool)
    if places.form == MATRIX:
        is_zero = ~is_blank & ~rows.values[:, :9].any(axis=1)
    elif places.form == QUATERNION:
        lengths = np.sqrt(np.einsum("ni,ni->n", rows.values[:, :4], rows.values[:, :4]))
        is_zero = ~is_blank & (lengths == 0)
        if len(odd := np.flatnonzero(~is_blank & ~is_zero & (np.abs(lengths - 1) > LENGTH_WITHIN))):
            cause = f"the quaternion's length is {lengths[odd[0]]:.3g}, not 1"
            if len(odd) > len(lengths) / 2:
                raise TrackError(f"{cause}; are these the right columns?", int(rows.lines[odd[0]]))
            raise TrackError(cause, int(rows.lines[odd[0]]))
    if (is_blank | is_zero).all():
        raise TrackError("every row is blank or zero")
    kinds = ((is_blank, "with blank cells"), (is_zero, f"with a zero {places.form}"))
    remarks = [
        f"left out {counted(len(lines), 'row')} {what}, the first on line {lines[0]}"
        for mask, what in kinds
        if len(lines := rows.lines[mask])
    ]
    return ~(is_blank | is_zero), remarks


def _told(layout: Layout, places: Columns) -> str:
    def named(own: list[int]) -> str:
        names = ", ".join(layout.names[column].replace(STACKED, " ") for column in own)
        if all(layout.names) and len(names) < 100:
            return names
        is_run = len(own) > 4 and own == list(range(own[0], own[-1] + 1))
        numbers = [str(column + 1) for column in own]
        return f"columns {f'{numbers[0]} to {numbers[-1]}' if is_run else ', '.join(numbers)}"

    order = "xyzw" if places.is_labelled else places.layout
    what = {
        QUATERNION: ", ".join(order) if order else "four numbers in the convention's order",
        ANGLES: "three angles",
        ROTATION_VECTOR: f"a rotation vector in {places.angle_unit or 'radians'}",
        MATRIX: "a matrix",
    }
    told = f"{what[places.form]} from {named(places.rotation)}"
    if places.position:
        return f"{told}; position from {named(places.position)}"
    return told if len(places.rotation) > 9 else f"{told}; no position"


def _timed(track: Track, rows: Rows, layout: Layout, places: Columns, unit: str | None) -> Track:
    assert places.time is not None
    whole, fraction, how = rows.whole, rows.fraction, "as given"
    if places.nanoseconds is not None:
        fraction = fraction + rows.values[:, -1] / 1e9
    if not unit:
        unit, how = stamps.unit_of(layout.names, places.time, whole[:1000] + fraction[:1000])
    if unit != "s" and (whole + fraction).max() < _CLOCK_WRAPS_AT:
        whole, fraction = 0 * whole, stamps.unwrapped(whole + fraction, _CLOCK_WRAPS_AT)
    epoch, seconds = stamps.in_seconds(whole, fraction, unit)
    told = f"{track.read_as}; time in {unit}, {how}"
    return replace(track, seconds=seconds, epoch=epoch, read_as=told)


def _counted(track: Track, counts: Array, rate: float | None) -> Track:
    if not rate:
        return replace(track, counts=counts, read_as=f"{track.read_as}; no time")
    return replace(
        track, seconds=(counts - counts[0]) / rate, read_as=f"{track.read_as}; {rate:g} a second"
    )
