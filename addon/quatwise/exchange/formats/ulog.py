"""PX4's ULog, through the pyulog package."""

from __future__ import annotations

import contextlib
import io
import struct
from dataclasses import replace
from typing import Any

import numpy as np

from ..._arrays import Array
from ..track import Track, TrackError, selected
from . import messages
from .format import Format, Source

_HEADER_BYTES = 16
_POSITIONS = (("position[0]", "position[1]", "position[2]"), ("x", "y", "z"))
_QUATERNION = ("q[1]", "q[2]", "q[3]", "q[0]")


class _Bounded(io.BytesIO):
    """On some damage, pyulog would read the same bytes for ever."""

    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self.bytes_left = 8 * len(data) + 2**20

    def read(self, size: int | None = -1) -> bytes:
        data = super().read(size)
        self.bytes_left -= len(data) + 8
        if self.bytes_left < 0:
            raise ValueError("no next message can be found")
        return data


def recognize(source: Source) -> bool:
    return source.start.startswith(b"ULog\x01\x12\x35")


def read(source: Source) -> Track:
    source.require_at_most()
    pyulog, data = messages.library("pyulog", "a ULog"), source.path.read_bytes()
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # it prints what it finds odd
            log = pyulog.ULog(_Bounded(data))
    except Exception as error:  # it checks little, so damage may fail in any way
        raise TrackError(f"this ULog is cut short or damaged ({str(error)[:200]})") from None
    topics = {
        own.name + (f":{own.multi_id}" if own.multi_id else ""): own.data
        for own in log.data_list
        if {*_QUATERNION, "timestamp"} <= own.data.keys()
    }
    is_damaged = log.file_corruption or not (log.has_data_appended or _ends_on_a_message(data))
    if not topics:
        cause = "it is cut short or damaged, and has" if is_damaged else "it has"
        raise TrackError(f"{cause} no topic with a quaternion q")
    name = sorted(topics)[selected(sorted(topics), source.options.select, "topics with poses")]
    fields = topics[name]
    positions = next((_columns(fields, own) for own in _POSITIONS if own[0] in fields), None)
    nanoseconds = fields["timestamp"].astype(np.int64) * 1000
    track = messages.track(nanoseconds, _columns(fields, _QUATERNION), positions, "px4", name)
    # A log ends so whenever the power is cut, and the format's specification says to read it.
    remarks = ["it is cut short or damaged, so only its whole messages were read"] * is_damaged
    return replace(track, remarks=[*track.remarks, *remarks])


def _columns(fields: dict[str, Any], names: tuple[str, ...]) -> Array:
    with np.errstate(invalid="ignore"):
        blank = np.full(len(fields["timestamp"]), np.nan)
        return np.column_stack([fields.get(name, blank) for name in names]).astype(float)


def _ends_on_a_message(data: bytes) -> bool:
    place = _HEADER_BYTES
    while place + 3 <= len(data):
        place += 3 + struct.unpack_from("<H", data, place)[0]
    return place == len(data)


FORMAT = Format("ulog", recognize, read)
