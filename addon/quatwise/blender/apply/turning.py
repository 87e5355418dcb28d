"""Turn targets, and remove sign flips: check everything, work everything out, then write."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ... import compose, conjugate, multiply
from ..._arrays import Array
from ...algebra import IDENTITY
from ...animation import frames
from ..scene import obstacles, rekey
from ..scene.animation import Animation, played_by
from ..scene.keys import CurveSet
from ..scene.targets import PROPERTIES, Target

Progress = Callable[[float], None]


@dataclass
class Outcome:
    count: int = 0
    keys_added: int = 0
    warnings: list[str] = field(default_factory=list)


def turn(
    targets: list[Target],
    q: Array,
    space: str,
    whole_action: bool,
    keep_handle_types: bool,
    scene_range: tuple[int, int],
    progress: Progress,
) -> Outcome:
    animation, outcome = Animation(), Outcome(len(targets))
    if space == "WORLD":  # a child already turns with its parent
        chosen = set(targets)
        targets = [target for target in targets if chosen.isdisjoint(target.ancestors())]
    problems = [(t, problem) for t in targets for problem in obstacles.to_rotation(t, animation)]
    if whole_action:
        problems += [
            (t, problem) for t in targets for problem in obstacles.to_action(t, animation, space)
        ]
    obstacles.refuse(problems)

    sides = {target: _multipliers(target, q, space) for target in targets}
    for target in targets:
        if target.has_constraints():
            outcome.warnings.append(f"{target.name} has constraints, which may override the turn")
        if space == "WORLD" and not frames.stays_rigid(target.frame(), q):
            outcome.warnings.append(
                f"{target.name} is under an uneven scale, so it is sheared as it turns"
            )
        if whole_action and animation.is_in_strips(target):
            outcome.warnings.append(f"{target.name} also has NLA strips, which were not turned")

    groups = _group(targets, animation) if whole_action else []
    obstacles.refuse(problem for g in groups for problem in obstacles.to_sharing(g, animation))
    obstacles.refuse(
        (curve_set.target, f"shares its action with {group[0].target.name}, but needs another turn")
        for group in groups
        for curve_set in group[1:]
        if not _alike(group[0], curve_set, sides)
    )
    plans = []
    for done, (curve_set, *_) in enumerate(groups):
        progress(done / len(groups) / 2)
        plans.append(
            rekey.turned(curve_set, *sides[curve_set.target], keep_handle_types, scene_range)
        )

    keyed = {curve_set.target for group in groups for curve_set in group}
    for target, (left, right) in sides.items():
        if target not in keyed:
            target.set_channels(compose(left, target.channel_rotation(), right))
    _write(plans, outcome, progress)
    return outcome


def fix_flips(targets: list[Target], progress: Progress) -> Outcome:
    animation, name = Animation(), PROPERTIES["QUATERNION"]
    groups = _group(targets, animation, name)
    outcome, plans, problems = Outcome(), [], []
    for done, group in enumerate(groups):
        progress(done / len(groups) / 2)
        plan, flips = rekey.unflipped(group[0])
        if flips:
            outcome.count += flips
            plans.append(plan)
            target = group[0].target
            own = (
                *obstacles.to_rotation(target, animation),
                *obstacles.to_curves(target, animation, name),
            )
            problems += [(target, problem) for problem in own]
            problems += obstacles.to_sharing(group, animation)
    obstacles.refuse(problems)
    if not groups:
        outcome.warnings.append("Nothing selected has quaternion keys; select bones in Pose Mode")
    _write(plans, outcome, progress)
    return outcome


def _multipliers(target: Target, q: Array, space: str) -> tuple[Array, Array]:
    """(left, right), such that the channels' rotation r becomes left · r · right."""
    if space == "LOCAL":
        return np.array(IDENTITY), q
    outside = target.delta()
    if space == "WORLD":
        outside = multiply(frames.orientation(target.frame()), outside)
    return compose(conjugate(outside), q, outside), np.array(IDENTITY)


def _group(
    targets: list[Target], animation: Animation, property_name: str = ""
) -> list[list[CurveSet]]:
    """Curve sets that have keys, grouped by the curves that they share."""
    groups: dict[Any, list[CurveSet]] = {}
    for target in targets:
        curve_set = CurveSet(target, animation.curves(target, property_name), property_name)
        if curve_set.channels:
            curves = played_by(target.object.animation_data), curve_set.path
            groups.setdefault(curves, []).append(curve_set)
    return list(groups.values())


def _alike(a: CurveSet, b: CurveSet, sides: dict[Target, tuple[Array, Array]]) -> bool:
    unkeyed = [index for index in range(len(a.rest)) if index not in a.channels]
    return (
        a.target.mode == b.target.mode
        and np.allclose(a.rest[unkeyed], b.rest[unkeyed], atol=1e-6)
        and np.allclose(sides[a.target], sides[b.target], atol=1e-6)
    )


def _write(plans: list[rekey.Rekeying], outcome: Outcome, progress: Progress) -> None:
    for done, plan in enumerate(plans):
        progress((1 + done / len(plans)) / 2)
        outcome.keys_added += plan.curve_set.added_by(plan.keys)
        if plan.warning:
            outcome.warnings.append(f"{plan.curve_set.target.name} {plan.warning}")
        plan.write()
