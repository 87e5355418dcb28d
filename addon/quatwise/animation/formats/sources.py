"""Look at a user's file before Blender imports it, and mend what its importers would misread."""

from __future__ import annotations

import re
import struct
import zlib
from pathlib import Path
from urllib.parse import quote, unquote

import numpy as np

from ..._arrays import Array
from . import fbx, fbx_records, gltf
from .contents import WEIGHTS, Curve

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


def gltf_takes(data: bytes) -> dict[str, str]:
    return {take.get("name", ""): "" for take in _document(data)[0].get("animations", ())}


def _document(data: bytes) -> tuple[gltf.Document, bytes]:
    try:
        document, buffer = gltf.load(data)
    except (ValueError, struct.error):
        raise ValueError("it is no glTF file, or is cut short") from None
    if not isinstance(document, dict):
        raise ValueError("it is no glTF file")
    return document, buffer


def gltf_with_every_channel(data: bytes, folder: Path) -> bytes | None:
    """A .glb in which each take keys all that any take does; None if they do already.

    In glTF, a channel with no keys holds its node's own value. In Blender it would hold whatever
    another take left there. `folder` is where the file's own buffers and images are.
    """
    document, buffer = _document(data)
    takes = document.get("animations", [])
    keyed = [
        {(each["target"].get("node"), each["target"]["path"]) for each in take["channels"]}
        for take in takes
    ]
    every = sorted(key for key in set().union(*keyed) if key[0] is not None)
    accessors = gltf.Accessors(document)
    for take, has in zip(takes, keyed, strict=True):
        inputs = [document["accessors"][sampler["input"]] for sampler in take["samplers"]]
        start = np.array([min((entry.get("min", [0])[0] for entry in inputs), default=0)])
        for node, part in (key for key in every if key not in has):
            values = gltf.defaults_of(document, document["nodes"][node])[part][None]
            channel = {"sampler": len(take["samplers"]), "target": {"node": node, "path": part}}
            take["channels"].append(channel)
            take["samplers"].append(accessors.sampler(part, Curve(start, values)))
    if not accessors.data:
        return None
    for entry in (*document["buffers"], *document.get("images", ())):
        if not entry.get("uri", "data:").startswith("data:"):
            entry["uri"] = quote((folder.absolute() / unquote(entry["uri"])).as_posix(), safe="/:")
    accessors.place(len(document["buffers"]), 0)
    added = bytes(accessors.data)
    document["buffers"].append({"byteLength": len(added), "uri": gltf.data_uri(added)})
    return gltf.dump(document, buffer)


def gltf_first_pose(data: bytes, folder: Path) -> tuple[float, Array] | None:
    """When its first take starts, and where its vertices are then. None if we cannot read them."""
    document, buffer = _document(data)
    buffers = document.get("buffers", [])
    if len(buffers) != 1 or any("mesh" in name for name in document.get("extensionsUsed", ())):
        return None  # Its vertices may be compressed.
    if not buffers[0].get("uri", "data:").startswith("data:"):
        buffer = (folder / unquote(buffers[0]["uri"])).read_bytes()
    document["animations"] = document.get("animations", [])[:1]
    try:
        contents = gltf.read(gltf.dump(document, buffer))
        take = next(iter(contents.takes.values()), {})
        times = np.array([min((curve.times[0] for curve in take.values()), default=0)])
        worlds, points = contents.play(take, times), []
        for index, node in enumerate(contents.nodes):
            if node.mesh:
                shapes = contents.sample(take, index, WEIGHTS, times)
                rows = np.arange(len(node.mesh.points))
                points.append(contents.vertices(index, rows, worlds, shapes)[0])
        return float(times[0]), np.vstack(points)
    except (ValueError, LookupError, TypeError):
        return None
