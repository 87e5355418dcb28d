"""ROS 1 and ROS 2 bags, and MCAP, through the rosbags package."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter
from typing import Any

import numpy as np

from ..track import MOST_ROWS, Track, TrackError, selected
from . import messages
from .format import Format, Source

_MARKS = (b"#ROSBAG", b"\x89MCAP", b"SQLite format 3")
# Where each type of message has its quaternion and its position.
_FIELDS = {
    "Pose": ("orientation", "position"),
    "PoseStamped": ("pose.orientation", "pose.position"),
    "PoseWithCovariance": ("pose.orientation", "pose.position"),
    "PoseWithCovarianceStamped": ("pose.pose.orientation", "pose.pose.position"),
    "Odometry": ("pose.pose.orientation", "pose.pose.position"),
    "Imu": ("orientation", None),
    "QuaternionStamped": ("quaternion", None),
    "Transform": ("rotation", "translation"),
    "TransformStamped": ("transform.rotation", "transform.translation"),
}
_TREES = ("TFMessage", "tfMessage")


def recognize(source: Source) -> bool:
    return source.start.startswith(_MARKS) or (source.path / "metadata.yaml").is_file()


def read(source: Source) -> Track:
    highlevel = messages.library("rosbags.highlevel", "a bag")
    typesys = messages.library("rosbags.typesys", "a bag")
    types = typesys.get_typestore(typesys.Stores.LATEST)
    try:
        with highlevel.AnyReader([source.path], default_typestore=types) as reader:
            track = _track(reader, source)
    except TrackError:
        raise
    except Exception as error:  # a damaged file fails in any of the libraries under rosbags
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise TrackError(f"this bag is cut short or damaged ({cause})") from None
    return replace(track, files=tuple(source.path.iterdir()) if source.path.is_dir() else ())


def _kind(connection: Any) -> str:
    return connection.msgtype.rpartition("/")[2]


def _track(reader: Any, source: Source) -> Track:
    wanted = source.options.select
    topics = [own for own in reader.connections if _kind(own) in _FIELDS and own.msgcount]
    trees = [own for own in reader.connections if _kind(own) in _TREES]
    # The frames of a tree are known only once it has been read.
    if any(own.topic == wanted for own in topics):
        trees = []
    series = _series(reader, trees, source)
    names = sorted({own.topic for own in topics} | series.keys())
    if not names:
        kinds = ", ".join(sorted({_kind(own) for own in reader.connections})[:12]) or "none"
        raise TrackError(f"it has no pose, odometry, IMU or transform messages; its types: {kinds}")
    name = names[selected(names, wanted, "topics with poses")]
    if name not in series:
        series = _series(reader, [own for own in topics if own.topic == name], source)
    nanoseconds, poses = series[name]
    values = np.array(poses).reshape(-1, 7)
    return messages.track(np.array(nanoseconds), values[:, :4], values[:, 4:], "ros", name)


def _series(reader: Any, connections: list[Any], source: Source) -> dict[str, Any]:
    """For each topic, or pair of frames: the stamps, and seven numbers for each."""
    series: dict[str, Any] = defaultdict(lambda: (array("q"), array("d")))
    total = sum(own.msgcount for own in connections)
    # With no connections, rosbags would give every message.
    stream = reader.messages(connections) if connections else ()
    for count, (connection, recorded, data) in enumerate(stream):
        if count > MOST_ROWS:
            raise TrackError(f"it has more than the limit of {MOST_ROWS:,} messages")
        if count % 1000 == 0:
            source.progress(count, total)
        for name, kind, message in _poses(connection, reader.deserialize(data, connection.msgtype)):
            stamp = message.header.stamp if hasattr(message, "header") else None
            series[name][0].append((stamp and stamp.sec * 10**9 + stamp.nanosec) or recorded)
            series[name][1].extend(_numbers(kind, message))
    return series


def _poses(connection: Any, message: Any) -> Iterator[tuple[str, str, Any]]:
    if _kind(connection) in _TREES:
        for own in message.transforms:
            name = f"{connection.topic}:{own.header.frame_id}:{own.child_frame_id}"
            yield name, "TransformStamped", own
    else:
        yield connection.topic, _kind(connection), message


def _numbers(kind: str, message: Any) -> list[float]:
    rotation, position = (path and attrgetter(path)(message) for path in _FIELDS[kind])
    if kind == "Imu" and message.orientation_covariance[0] == -1:  # it measures no orientation
        return [np.nan] * 7
    return [getattr(rotation, c) for c in "xyzw"] + [getattr(position, c, np.nan) for c in "xyz"]


FORMAT = Format("bag", recognize, read)
