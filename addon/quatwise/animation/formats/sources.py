"""Look at a user's file before Blender imports it, for what its importers would miss."""

from __future__ import annotations

import re
import struct
import zlib

from . import fbx, fbx_records

_LFS_POINTER = b"version https://git-lfs"
# In degrees. At the shoulder, this moves a hand by over 0.5% of the figure.
_WORTH_SAYING = 1
_BLEND_VERSION = re.compile(rb"BLENDER(?:\d\d-\d\d|.)[vV]0?(\d)(\d\d)")


def require_content(start: bytes) -> None:
    """Raises ValueError."""
    if not start.strip():
        raise ValueError("it is empty")
    if start.startswith(_LFS_POINTER):
        raise ValueError("it is only a Git LFS pointer, so the file itself needs git lfs pull")


def is_ascii_fbx(data: bytes) -> bool:
    return not data.startswith(fbx_records.MAGIC[:18]) and b"FBXHeaderExtension" in data[:4096]


def fbx_takes(data: bytes) -> dict[str, str]:
    """By the name of each, a remark or nothing. Blender joins its keys by the shortest arcs."""
    try:
        strays = fbx.degrees_off_the_arc(data)
    except (ValueError, LookupError, TypeError, struct.error, zlib.error):
        return {}  # Blender has read it, so it only has a form that we do not know.
    remark = "between keys it turns the shortest way, up to {}° off its file's Euler angles"
    return {
        name: remark.format(round(degrees)) if degrees > _WORTH_SAYING else ""
        for name, degrees in strays.items()
    }


def blend_version(start: bytes) -> tuple[int, int] | None:
    """None if it is compressed in a way that Python cannot read by itself."""
    if start.startswith(b"\x1f\x8b"):
        start = zlib.decompressobj(wbits=31).decompress(start)
    found = _BLEND_VERSION.match(start)
    return (int(found[1]), int(found[2])) if found else None


def checked_bvh(text: str) -> str:
    """Blender's importer silently stops where the rows do. Raises ValueError."""
    head, *motion = re.split(r"(?im)^\s*Frame Time:.*$", text, maxsplit=1)
    stated = re.search(r"(?i)Frames:\s*(\d+)", head)
    if not (motion and stated):
        raise ValueError("it has no MOTION with 'Frames:' and 'Frame Time:'")
    width = sum(map(int, re.findall(r"(?i)CHANNELS\s+(\d+)", head)))
    rows = [row for row in motion[0].strip("\x1a").splitlines() if row.strip()]
    for number, row in enumerate(rows, 1):
        if len(row.split()) < width:
            raise ValueError(f"its frame {number} has {len(row.split())} of {width} numbers")
    if len(rows) < int(stated[1]):
        raise ValueError(f"it is cut short, with {len(rows):,} of its {int(stated[1]):,} frames")
    return text
