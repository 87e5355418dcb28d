"""Every operation against its fastest peer, with arrays going in and coming out."""

from __future__ import annotations

import timeit
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import quaternion
from scipy.spatial.transform import Rotation

import quatwise
from measuring import duration, peak_bytes, race, table, times

ROWS = 10**6
_of, _floats = Rotation.from_quat, quaternion.as_float_array
_theirs = quaternion.as_quat_array
# The kinds of an operation's arguments, and the same job by a peer.
PEERS: dict[str, tuple[str, str, Callable[..., Any]]] = {
    "multiply": ("qp", "numpy-quaternion", lambda q, p: _floats(_theirs(q) * _theirs(p))),
    "rotate": ("qv", "SciPy", lambda q, v: _of(q).apply(v)),
    "inverse": ("q", "SciPy", lambda q: _of(q).inv().as_quat()),
    "normalize": ("q", "SciPy", lambda q: _of(q).as_quat()),
    "to_matrix": ("q", "SciPy", lambda q: _of(q).as_matrix()),
    "from_matrix": ("m", "SciPy", lambda matrix: Rotation.from_matrix(matrix).as_quat()),
    "to_euler": ("q", "SciPy", lambda q: _of(q).as_euler("xyz")),
    "from_euler": ("v", "SciPy", lambda v: Rotation.from_euler("xyz", v).as_quat()),
    "to_axis_angle": ("q", "SciPy", lambda q: _of(q).as_rotvec()),
    "from_axis_angle": ("vt", "SciPy", lambda v, t: Rotation.from_rotvec(v * t[:, None]).as_quat()),
    "to_rotation_vector": ("q", "SciPy", lambda q: _of(q).as_rotvec()),
    "from_rotation_vector": ("v", "SciPy", lambda v: Rotation.from_rotvec(v).as_quat()),
    "angle_between": ("qp", "SciPy", lambda q, p: (_of(q).inv() * _of(p)).magnitude()),
    "slerp": (
        "qpt",
        "numpy-quaternion",
        lambda q, p, t: np.slerp_vectorized(_theirs(q), _theirs(p), t),  # type: ignore[attr-defined]
    ),
    "exp": ("q", "numpy-quaternion", lambda q: np.exp(_theirs(q))),
    "log": ("q", "numpy-quaternion", lambda q: np.log(_theirs(q))),
    "power": ("qt", "numpy-quaternion", lambda q, t: _theirs(q) ** t),
}
WITHOUT_A_PEER = {"between": "vu", "look_rotation": "vu"}


def _inputs() -> dict[str, Any]:
    q, p = (Rotation.random(ROWS, random_state=seed) for seed in (1, 2))
    shares = np.random.default_rng(3).uniform(size=ROWS)
    return {
        "q": q.as_quat(),
        "p": p.as_quat(),
        "v": q.as_rotvec(),
        "u": p.as_rotvec(),
        "m": q.as_matrix(),
        "t": shares,
    }


def _best(statement: str, **names: Any) -> float:
    """A statement, not a function: a wrapping call would count for much here."""
    return min(timeit.repeat(statement, globals=names, number=500, repeat=15)) / 500


def _as_tuples(value: Any) -> Any:
    return tuple(map(_as_tuples, value)) if value.ndim else float(value)


def _rows() -> Iterator[list[str]]:
    inputs = _inputs()
    q, p = inputs["q"], inputs["p"]
    for name, (kinds, peer_name, peer) in (
        PEERS | {name: (kernel, "", None) for name, kernel in WITHOUT_A_PEER.items()}
    ).items():
        function, arguments = getattr(quatwise, name), [inputs[kind] for kind in kinds]
        jobs = {"ours": partial(function, *arguments)} | (
            {"peer": partial(peer, *arguments)} if peer else {}
        )
        seconds = race(jobs, rounds=15 if name == "multiply" else 5)
        result = jobs["ours"]()
        size = sum(part.nbytes for part in result) if isinstance(result, tuple) else result.nbytes
        call = f"f({', '.join(kinds)})"
        one = _best(call, f=function, **{kind: _as_tuples(inputs[kind][0]) for kind in kinds})
        one_product = _best("f(q, p)", f=quatwise.multiply, q=_as_tuples(q[0]), p=_as_tuples(p[0]))
        ten = _best(call, f=function, **{kind: inputs[kind][:10] for kind in kinds})
        yield [
            f"`{name}`",
            duration(seconds["ours"]),
            f"{times(seconds['ours'] / seconds['peer'])} {peer_name}" if peer else "",
            f"{peak_bytes(jobs['ours']) / size:.2f}×",
            times(one / one_product),
            times(ten / _best("a + b", a=q[:10], b=p[:10])),
        ]


def operations() -> None:
    headings = [
        "",
        "a million rows",
        "against",
        "memory",
        "one, against `multiply`",
        "ten, against `a + b`",
    ]
    table(f"Every operation, with {quatwise.KERNEL}", headings, _rows())
