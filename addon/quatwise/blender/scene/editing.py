"""The last steps of every edit of keys: check the plans, then write them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from . import obstacles, resting
from .animation import Animation, Clip
from .keys import CurveSet
from .obstacles import Remark
from .rekey import Rekeying
from .targets import Target

T = TypeVar("T")


@dataclass
class Edit:
    """One run of an operator."""

    scene: Any
    progress: Callable[[float], None]
    animation: Animation = field(default_factory=Animation)
    plans: list[Rekeying] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)
    # Known once the plans are checked.
    changed: list[Target] = field(default_factory=list)
    keys_added: int = 0

    @property
    def scene_range(self) -> tuple[int, int]:
        return self.scene.frame_start, self.scene.frame_end

    @property
    def warnings(self) -> list[str]:
        return obstacles.sentences(self.remarks)

    def curve_set(self, target: Target, clip: Clip, property_name: str = "") -> CurveSet:
        """With the values that unkeyed channels have while this clip plays."""
        rest = None
        others = [other for other in self.animation.clips(target.object) if other is not clip]
        is_active = clip is self.animation.active(target.object)
        if not is_active and any(other.curves(target, property_name) for other in others):
            # The property holds whatever another clip left there. The NLA and exporters reset it.
            rest = resting.value(self.scene, target, property_name)
        return CurveSet(target, clip, property_name, rest)

    def planning(self, items: Sequence[T]) -> Iterator[T]:
        """Go through the items as the first half of the progress bar."""
        for done, item in enumerate(items):
            self.progress(done / len(items) / 2)
            yield item

    def check(self) -> None:
        """Refuse plans that break a lock or reach another object, and drop those that repeat."""
        groups: dict[Any, list[Rekeying]] = {}
        for plan in self.plans:
            groups.setdefault((plan.curve_set.clip.key, plan.curve_set.path), []).append(plan)
        changing = [group for group in groups.values() if any(plan.keys for plan in group)]
        problems = [problem for group in changing for problem in self._to_sharing(group)]
        obstacles.refuse(
            problems + [p for group in changing for plan in group for p in _to_locks(plan)]
        )
        self.changed = list(dict.fromkeys(p.curve_set.target for group in changing for p in group))
        self.plans = [group[0] for group in changing]
        self.keys_added = sum(plan.keys_added for plan in self.plans)

    def write(self) -> None:
        resting.remember(self.scene, self.plans)
        for done, plan in enumerate(self.plans):
            self.progress((1 + done / len(self.plans)) / 2)
            if plan.warning:
                self.remarks.append((plan.curve_set.target, plan.warning))
            plan.write()

    def _to_sharing(self, group: list[Rekeying]) -> Iterator[Remark]:
        first, *others = group
        target, clip = first.curve_set.target, first.curve_set.clip
        included = {plan.curve_set.target.object for plan in group}
        for obj in self.animation.users.get(clip.key, ()):
            if obj not in included:
                yield target, f"shares the action '{clip.action.name}' with '{obj.name}'"
        for plan in others:
            if not _alike(first, plan):
                yield (
                    plan.curve_set.target,
                    f"shares its action with {target.name}, but needs another turn",
                )


def _alike(a: Rekeying, b: Rekeying) -> bool:
    return (
        a.curve_set.target.mode == b.curve_set.target.mode
        and a.keys.keys() == b.keys.keys()
        and all(
            own["co"].shape == b.keys[index]["co"].shape
            and np.allclose(own["co"], b.keys[index]["co"], atol=1e-5)
            for index, own in a.keys.items()
        )
    )


def _to_locks(plan: Rekeying) -> Iterator[Remark]:
    curve_set = plan.curve_set
    target, noun = curve_set.target, curve_set.noun
    if any(
        i in plan.keys or plan.new_mode
        for i, c in curve_set.curves.items()
        if obstacles.is_locked(c)
    ):
        yield target, f"has a locked {noun} curve"
    if plan.keys and not plan.new_mode and obstacles.has_locks(target, noun):
        frames = np.unique(
            np.concatenate([keys["co"][:, 0] for keys in plan.keys.values()])
        ).astype(float)
        yield from obstacles.to_locks(target, noun, curve_set.sample(frames), plan.values(frames))
