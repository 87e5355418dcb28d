"""Tell a conversion in the simplest words. The matrix is the answer; its story is a choice."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..._arrays import Array
from ...axis_angle import to_axis_angle
from ...conventions import PRESETS, conversion
from ...matrix import to_matrix
from ..angles import AngleForm
from ..programs import PROGRAMS
from .fit import CONJUGATE, Turns
from .result import Side

Sides = tuple[Side, Side]
PRESETS_RANK = 0.5
# The product of two rotation matrices that are 10° apart.
NEAR = 2.97
# From x, y, z, w to each layout.
REORDER = {"xyzw": np.eye(4), "wxyz": np.eye(4)[[3, 0, 1, 2]]}


@dataclass(frozen=True)
class Story:
    lines: list[str]
    sides: Sides
    # Takes a direction in A's world to one in B's. Rotations cannot tell it from its negative.
    world: Array
    # Lower is simpler.
    rank: float


def tell(matrix: Array, sides: Sides, world: Array | None = None) -> Story:
    """`world` is the map of positions, if they have shown it."""
    turns = _simplest_turns(matrix, sides, world)
    if not _is_a_reordering(matrix):
        return _of_presets(matrix, sides, world) or turns
    plain = _plain(matrix, sides)
    # Between two programs that agree, a pair of presets would be a guess.
    if plain and plain.rank == 0 and (world is None or np.linalg.det(world) > 0):
        return replace(plain, lines=[*plain.lines, _recipe(matrix, plain.sides)])
    if story := _of_presets(matrix, sides, world) or plain:
        return replace(
            story, lines=[story.lines[0], _recipe(matrix, story.sides), *story.lines[1:]]
        )
    return replace(
        turns,
        lines=[_recipe(matrix, turns.sides), f"The same as {turns.lines[0]}", *turns.lines[1:]],
        rank=5,
    )


def _is_a_reordering(matrix: Array) -> bool:
    return np.count_nonzero(matrix) == 4


def same(a: Array, b: Array) -> bool:
    """Whether two matrices are one conversion."""
    return bool(abs(np.vdot(a, b)) > 4 - 1e-9)


def readings(matrix: Array, sides: Sides) -> Iterator[tuple[Sides, Turns]]:
    """The matrix as fixed turns, for each layout that an unlabelled side may have."""
    options = (
        [side] if side.is_labelled else [replace(side, layout=own) for own in REORDER]
        for side in sides
    )
    for a, b in itertools.product(*options):
        yield (a, b), Turns.of(REORDER[b.held_as].T @ matrix @ REORDER[a.held_as])


def worlds(turns: Turns) -> list[Array]:
    """The world is on the left, unless B stores the inverse."""
    return [np.array(to_matrix(turns.left)), np.array(to_matrix(turns.right)).T]


def _simplest_turns(matrix: Array, sides: Sides, world: Array | None) -> Story:
    def awkwardness(reading: tuple[Sides, Turns]) -> tuple[bool, float]:
        turns = reading[1]
        angles = sorted(to_axis_angle(q)[1] for q in (turns.left, turns.right))
        is_off = world is not None and not any(_same_axes(world, own) for own in worlds(turns))
        return is_off, 4 * turns.inverse + 2 * angles[0] + angles[1] / 4

    chosen, turns = min(readings(matrix, sides), key=awkwardness)
    factors = {"L": in_words(turns.left), "R": in_words(turns.right)}
    product = "·".join(n for n in ("L", "a⁻¹" if turns.inverse else "a", "R") if factors.get(n, n))
    lines = [f"b = {product}" + (", where a⁻¹ is the inverse" if turns.inverse else "")]
    for name, side in (("L", "the left, the world's side"), ("R", "the right, the body's side")):
        if factors[name]:
            lines.append(f"{name} is {factors[name]}, on {side}")
    if guessed := [
        f"{n} as {s.layout}" for n, s in zip("AB", chosen, strict=True) if not s.is_labelled
    ]:
        lines.append(f"That reads {' and '.join(guessed)}; other turns would do for another order")
    return Story(lines, chosen, worlds(turns)[0] if world is None else world, 6)


def _same_axes(world: Array, rotation: Array) -> bool:
    return bool(abs(np.vdot(world, rotation)) > NEAR)


def in_words(q: Array) -> str:
    axis, radians = to_axis_angle(q)
    if math.degrees(radians) < 0.05:
        return ""
    nearest = int(np.abs(axis).argmax())
    if abs(axis[nearest]) > 0.9997:
        about = f"{'−' if axis[nearest] < 0 else ''}{'xyz'[nearest]}"
    else:
        about = f"({', '.join(f'{round(c, 3) + 0.0:g}' for c in axis)})"
    return f"{round(math.degrees(radians), 1):g}° about {about}"


def _recipe(matrix: Array, sides: Sides) -> str:
    names = sides[0].held_as
    terms = [f"{'−' if row.sum() < 0 else ''}{names[np.abs(row).argmax()]}" for row in matrix]
    return f"({', '.join(names)}) → ({', '.join(terms)})"


def _plain(matrix: Array, sides: Sides) -> Story | None:
    """The same rotation or its inverse, at most in another order."""
    for chosen, _ in readings(matrix, sides):
        a, b = (REORDER[side.held_as] for side in chosen)
        orders = f", from {chosen[0].held_as} to {chosen[1].held_as}" if (a != b).any() else ""
        if same(matrix, b @ a.T):
            return Story([f"The same rotation{orders}"], chosen, np.eye(3), 0)
        if same(matrix, b * CONJUGATE @ a.T):
            return Story([f"The inverse{orders}"], chosen, np.eye(3), 1)
    return None


@functools.cache
def _preset_pairs(labelled: tuple[bool, bool]) -> tuple[list[tuple[str, str, bool]], Array]:
    pairs = [
        (s, t, camera) for camera in (False, True) for s, t in itertools.product(PRESETS, repeat=2)
    ]
    matrices = []
    for source, target, camera in pairs:
        ends = PRESETS[source], PRESETS[target]
        a, b = (
            REORDER[end.layout if named else "xyzw"]
            for end, named in zip(ends, labelled, strict=True)
        )
        matrices.append(b.T @ conversion(*ends, camera) @ a)
    return pairs, np.array(matrices)


def _of_presets(matrix: Array, sides: Sides, world: Array | None) -> Story | None:
    pairs, matrices = _preset_pairs((sides[0].is_labelled, sides[1].is_labelled))
    fitting = [
        pairs[index]
        for index in np.flatnonzero(np.abs(np.einsum("nrc,rc->n", matrices, matrix)) > 4 - 1e-9)
        if all(
            _shows(side.angles, name) for side, name in zip(sides, pairs[index][:2], strict=True)
        )
        and (world is None or np.vdot(world, _world(*pairs[index][:2])) > NEAR)
    ]
    if not fitting:
        return None
    source, target, camera = min(fitting, key=lambda pair: (pair[2], "blender" not in pair[:2]))
    flag = " --camera" if camera else ""
    lines = [
        _named(source, target, camera),
        f"quatwise convert --from {source} --to {target}{flag}",
    ]
    others = [(s, t, c) for s, t, c in fitting if c == camera and (s, t) != (source, target)]
    if others:
        more = f", and {len(others) - 3} more" if len(others) > 3 else ""
        lines.append(
            f"The same as {', '.join(_named(s, t, False) for s, t, _ in others[:3])}{more}"
        )
    a, b = (
        s if s.is_labelled else replace(s, layout=PRESETS[n].layout)
        for s, n in zip(sides, (source, target), strict=True)
    )
    return Story(lines, (a, b), _world(source, target), PRESETS_RANK)


def _world(source: str, target: str) -> Array:
    return PRESETS[target].axis_map() @ PRESETS[source].axis_map().T


def _shows(angles: AngleForm | None, preset: str) -> bool:
    """Whether the program's own Euler angles are these."""
    if angles is None:
        return True
    if not (own := PROGRAMS[preset].euler) or own.unit not in (None, angles.unit):
        return False
    as_rotator = AngleForm("xyz", (2, 0, 1), (-1, 1, -1), angles.unit)
    return angles == own.form(angles.unit) or (preset == "unreal" and angles == as_rotator)


def _named(source: str, target: str, camera: bool) -> str:
    return (
        f"{PROGRAMS[source].title} to {PROGRAMS[target].title}{', as a camera' if camera else ''}"
    )
