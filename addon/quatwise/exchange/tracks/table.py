"""Make a track of a table's rows, and count what is left out."""

from __future__ import annotations

from dataclasses import replace
from typing import TextIO

import numpy as np

from ..._arrays import Array
from . import rows as table_rows
from . import stamps
from .layout import Layout, sniff
from .rows import Rows
from .track import LENGTH_WITHIN, Options, Track, TrackError, rows_that

_COUNTER_WRAPS_AT = 2**16


def read(head: list[str], rest: TextIO, options: Options) -> Track:
    layout = sniff(head, options.columns)
    rows = table_rows.read(head, rest, layout)
    size = len(layout.columns.rotation)
    usable, remarks = _usable(rows, size)
    places, values = layout.columns, rows.values if usable.all() else rows.values[usable]
    track = Track(
        values[:, :size],
        places.is_labelled,
        positions=values[:, size : size + 3] if places.position else None,
        read_as=_told(layout),
        remarks=remarks,
    )
    if places.time is not None and not options.rate:
        track = _timed(track, rows.whole[usable], rows.fraction[usable], values, layout, options)
    else:
        counts = np.flatnonzero(usable) if places.count is None else _unwrapped(values[:, -1])
        track = _counted(track, counts, options.rate or layout.rate)
    return _in_order(track)


def _usable(rows: Rows, size: int) -> tuple[Array, list[str]]:
    is_blank: Array = np.logical_not(np.isfinite(rows.values).all(axis=1))
    if len(rows.fraction):
        is_blank |= np.isnan(rows.fraction)
    is_zero: Array = np.zeros(len(is_blank), bool)
    if size == 4:
        lengths = np.sqrt(np.einsum("ni,ni->n", rows.values[:, :4], rows.values[:, :4]))
        is_zero = ~is_blank & (lengths == 0)
        if len(odd := np.flatnonzero(~is_blank & ~is_zero & (np.abs(lengths - 1) > LENGTH_WITHIN))):
            cause = f"the quaternion's length is {lengths[odd[0]]:.3g}, not 1"
            if len(odd) > len(lengths) / 2:
                raise TrackError(f"{cause}; are these the right columns?", int(rows.lines[odd[0]]))
            raise TrackError(cause, int(rows.lines[odd[0]]))
    if (is_blank | is_zero).all():
        raise TrackError("every row is blank or zero")
    kinds = ((is_blank, "with blank cells"), (is_zero, "with a zero quaternion"))
    remarks = [
        f"left out {rows_that(len(lines), what)}, the first on line {lines[0]}"
        for mask, what in kinds
        if len(lines := rows.lines[mask])
    ]
    return ~(is_blank | is_zero), remarks


def _told(layout: Layout) -> str:
    places = layout.columns

    def named(columns: list[int]) -> str:
        numbers = ", ".join(str(column + 1) for column in columns)
        names = ", ".join(layout.names[column] for column in columns)
        return names if all(layout.names) and len(names) < 100 else f"columns {numbers}"

    what = "three angles" if len(places.rotation) == 3 else "four numbers in the convention's order"
    told = f"{'x, y, z, w' if places.is_labelled else what} from {named(places.rotation)}"
    return (
        f"{told}; position from {named(places.position)}"
        if places.position
        else f"{told}; no position"
    )


def _timed(
    track: Track, whole: Array, fraction: Array, values: Array, layout: Layout, options: Options
) -> Track:
    assert layout.columns.time is not None
    if layout.columns.nanoseconds is not None:
        fraction = fraction + values[:, -1] / 1e9
    unit, how = options.time_unit, "as given"
    if not unit:
        unit, how = stamps.unit_of(
            layout.names, layout.columns.time, whole[:1000] + fraction[:1000]
        )
    epoch, seconds = stamps.in_seconds(whole, fraction, unit)
    return replace(
        track, seconds=seconds, epoch=epoch, read_as=f"{track.read_as}; time in {unit}, {how}"
    )


def _unwrapped(counts: Array) -> Array:
    wraps = (np.diff(counts) < -_COUNTER_WRAPS_AT / 2) & (counts[:-1] < _COUNTER_WRAPS_AT)
    return counts + _COUNTER_WRAPS_AT * np.append(0, np.cumsum(wraps))


def _counted(track: Track, counts: Array, rate: float | None) -> Track:
    if not rate:
        return replace(track, counts=counts, read_as=f"{track.read_as}; no time")
    return replace(
        track, seconds=(counts - counts[0]) / rate, read_as=f"{track.read_as}; {rate:g} a second"
    )


def _in_order(track: Track) -> Track:
    if late := int((np.diff(track.steps) < 0).sum()):
        track = track.take(
            np.argsort(track.steps, kind="stable"),
            f"sorted {rows_that(late, 'that went back in time')}",
        )
    is_new = np.append(True, np.diff(track.steps) > 0)
    if repeated := int((~is_new).sum()):
        track = track.take(is_new, f"left out {rows_that(repeated, 'with a repeated stamp')}")
    return track
