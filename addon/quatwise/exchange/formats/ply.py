"""Write coloured points as a binary PLY."""

from __future__ import annotations

import numpy as np

from ..details import Points

# From here on, float32 is coarser than a millimetre in a world of metres, as on a map.
_NEEDS_DOUBLES = 1e4


def pieces(points: Points) -> list[bytes]:
    is_far = np.median(np.abs(points.positions), axis=0).max() > _NEEDS_DOUBLES
    kind, dtype = ("double", "<f8") if is_far else ("float", "<f4")
    rows = np.zeros(len(points.records), [("position", dtype, 3), ("colour", "u1", 3)])
    rows["position"] = points.positions
    rows["colour"] = [record.colour for record in points.records]
    header = [
        "ply",
        "format binary_little_endian 1.0",
        f"element vertex {len(rows)}",
        *(f"property {kind} {axis}" for axis in "xyz"),
        *(f"property uchar {colour}" for colour in ("red", "green", "blue")),
        "end_header\n",
    ]
    return ["\n".join(header).encode(), rows.tobytes()]
