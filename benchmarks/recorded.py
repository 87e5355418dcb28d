"""Reading and matching tracks."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from measuring import Job, duration, peak_bytes, race, table, times
from quatwise.exchange import tracks
from quatwise.exchange.match import pairing


def _write(path: Path, rows: int, rate: float, start: float, turn: Rotation) -> Path:
    seconds = np.arange(rows) / rate
    waves = np.sin(seconds[:, None, None] * np.random.default_rng(0).uniform(0.2, 3, (6, 5))).mean(
        axis=2
    )
    values = np.column_stack(
        [seconds + start, waves[:, 3:], (turn * Rotation.from_rotvec(2 * waves[:, :3])).as_quat()]
    )
    np.savetxt(path, values, ["%.9f"] + ["%.6f"] * 7, ",", header="time,x,y,z,qx,qy,qz,qw")
    return path


def _row(name: str, ours: Job, peer_name: str, peer: Job) -> list[str]:
    seconds = race({"ours": ours, "peer": peer}, rounds=3)
    return [
        name,
        duration(seconds["ours"]),
        f"{peak_bytes(ours) / 1e6:.0f} MB",
        f"{times(seconds['ours'] / seconds['peer'])} {peer_name}",
    ]


def _read_both(a: Path, b: Path) -> tuple[tracks.Track, tracks.Track]:
    return tracks.read(a), tracks.read(b)


def _match(a: Path, b: Path) -> None:
    assert pairing.of_tracks(pairing.pair(*_read_both(a, b))).verdict == "matched"


def _rows(folder: Path) -> Iterator[list[str]]:
    still, turn = Rotation.identity(), Rotation.from_rotvec((0.3, 1, -0.5))
    for clock, start in (("from zero", 0), ("in nanoseconds since 1970", 1.7e9)):
        path = _write(folder / "long.csv", 10**6, 200, start, still)
        peer = partial(np.loadtxt, path, delimiter=",")
        yield _row(
            f"read a million rows, timed {clock}",
            partial(tracks.read, path),
            "`numpy.loadtxt`",
            peer,
        )
    for rows in (10**5, 10**6):
        a, b = (
            _write(folder / "a.csv", rows, 120, 0, still),
            _write(folder / "b.csv", rows, 90, 1234.5, turn),
        )
        yield _row(
            f"read and match two of {rows:,} rows",
            partial(_match, a, b),
            "reading them",
            partial(_read_both, a, b),
        )


def recorded() -> None:
    with tempfile.TemporaryDirectory() as folder:
        table("Tracks", ["", "time", "memory", "against"], _rows(Path(folder)))
