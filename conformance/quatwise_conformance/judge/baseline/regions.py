"""Give each region of an operation exactly one status against its entry in a baseline."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...report import EDGE, ORDINARY_REACH
from ...spec.operations.base import ORDINARY, is_at_an_edge
from ..diagnose.symptoms import degrees
from ..grade import Graded
from .file import Entry, Witness
from .measure import EVERYWHERE, Kind, Measurement

# An error, or the count of wrong replies, has to grow by more than rounding could make it.
_WORSE_BY = 1.5
_FEWEST_MORE_WRONG = 8
# Where most inputs fail already, that factor is out of reach, so this further share is enough.
_FURTHER_SHARE = 0.05
# In radians: a reply that has moved by less may only be rounded differently.
_LEAST_MOVE = 0.01
_MOST_SERIOUS_FIRST = ("new", "worse", "known", "fixed")


class Status(NamedTuple):
    # The name of a list of Comparison.
    name: str
    text: str
    region: str | None = None
    reach: str = ORDINARY_REACH


def statuses(
    old: Entry, now: Measurement, has_fewer_causes: bool, new_seed: int | None
) -> list[Status]:
    """`new_seed` is that of this run's search, unless the baseline was written with it."""
    everywhere = any(witness.region == EVERYWHERE for witness in old.witnesses)
    by_region: dict[str, list[tuple[str, str]]] = {}
    for region, name, text in (
        *_listed_statuses(old, now, everywhere, has_fewer_causes),
        *_unlisted_statuses(old, now, everywhere, new_seed),
        *_spread_statuses(old, now, everywhere),
    ):
        by_region.setdefault(region, []).append((name, text))
    chosen = []
    for region, found in by_region.items():
        name, text = min(found, key=lambda pair: _MOST_SERIOUS_FIRST.index(pair[0]))
        reach = EDGE if is_at_an_edge(region) else ORDINARY_REACH
        chosen.append(Status(name, f"{region}: {text}" if text else region, region, reach))
    return chosen


def _listed_statuses(
    old: Entry, now: Measurement, everywhere: bool, has_fewer_causes: bool
) -> Iterator[tuple[str, str, str]]:
    repeatable = now.worst(now.repeatable, everywhere)
    failing = now.worst(now.repeatable + now.found, everywhere)
    for index, witness in enumerate(old.witnesses):
        replayed, region, kind = now.replayed.take([index]), witness.region, Kind(*witness.key)
        if kind not in failing:
            if not replayed.skipped[0]:
                yield region, "known" if replayed.failed[0] else "fixed", ""
            continue
        # Only repeatable inputs compare sizes: another seed or case may just find a worse one.
        size = repeatable[kind].size[0] if kind in repeatable else 0
        has_grown = witness.degrees is not None and math.degrees(size) > _WORSE_BY * witness.degrees
        if has_grown and not repeatable[kind].hovers[0]:
            yield region, "worse", f"{degrees(size)}, was {witness.degrees:.3g}°"
        elif _is_another_fault(witness, replayed, size) and not has_fewer_causes:
            yield region, "new", "wrong in another way"
        else:
            yield region, "known", ""


def _unlisted_statuses(
    old: Entry, now: Measurement, everywhere: bool, new_seed: int | None
) -> Iterator[tuple[str, str, str]]:
    listed = {witness.key for witness in old.witnesses}
    failures = now.repeatable + now.found
    clear = now.worst([graded.take(~graded.hovers) for graded in failures], everywhere)
    repeatable = now.worst([graded.take(~graded.hovers) for graded in now.repeatable], everywhere)
    stated = [graded for graded in now.found if graded.batch.cases]
    without_search = now.worst(now.repeatable + stated, everywhere)
    wrong, tried = _all_failures(now, everywhere)
    for kind, row in now.worst(failures, everywhere).items():
        if kind in listed:
            continue
        region = kind.region
        size = degrees(row.size[0]) if kind.is_number else "no number"
        # An error that hovers shows on few inputs. One on most of them is a fault, however small.
        is_common = wrong.get(region, 0) > tried.get(region, 0) / 2
        if kind not in clear and not is_common:
            yield region, "known", f"{size}, which hovers at the tolerance"
        elif kind in repeatable or is_common or not _borders_on_known(row, old, now):
            was_a_number = not kind.is_number and (region, True) in listed
            if new_seed is not None and kind not in without_search:
                size += (
                    f", found only by a new seed ({new_seed}), so the fault may be an old one. "
                    "To accept it, run this again with --write-baseline in place of --baseline"
                )
            yield region, "worse" if was_a_number else "new", size
        else:
            yield region, "known", f"{size}, beside a known fault"


def _all_failures(now: Measurement, everywhere: bool) -> tuple[dict[str, int], dict[str, int]]:
    wrong, tried = now.counts(everywhere)
    for graded in now.fixed:
        wrong.update(now.regions(graded, everywhere)[graded.failed & graded.hovers].tolist())
    return wrong, tried


def _spread_statuses(
    old: Entry, now: Measurement, everywhere: bool
) -> Iterator[tuple[str, str, str]]:
    """The worst error may stay the same while far more inputs fail."""
    wrong, tried = now.counts(everywhere)
    for witness in old.witnesses:
        region = witness.region
        if witness.percent_wrong is None or not tried[region]:
            continue
        before = witness.percent_wrong / 100 * tried[region]
        more = wrong[region] - before
        has_spread = wrong[region] > _WORSE_BY * before or more > _FURTHER_SHARE * tried[region]
        if more >= _FEWEST_MORE_WRONG and has_spread:
            percent = 100 * wrong[region] / tried[region]
            text = f"{percent:.0f}% of inputs fail, was {witness.percent_wrong:.0f}%"
            yield region, "worse", text


def _is_another_fault(witness: Witness, replayed: Graded, worst: float) -> bool:
    """The reply has moved a long way, and the worst error has not shrunk."""
    if not (witness.reply and witness.degrees) or replayed.skipped[0]:
        return False
    operation, before = replayed.batch.operation, math.radians(witness.degrees)
    then = operation.result.decode(np.array([witness.reply]), replayed.detected.convention)
    moved = operation.angle(then, replayed.actual)[0]
    return bool(moved > max(before / 2, _LEAST_MOVE) and worst > before / _WORSE_BY)


def _borders_on_known(row: Graded, old: Entry, now: Measurement) -> bool:
    """Whether the failure and a witness like it share a region, as narrow ones lie in wide ones."""
    if row.batch.is_raw[0]:
        return False
    operation = row.batch.operation
    row_regions = operation.regions(*row.batch.arguments)
    witness_regions = operation.regions(*now.replayed.batch.arguments)
    for index, witness in enumerate(old.witnesses):
        shares_one = any(
            row_regions[name][0] and witness_regions[name][index] for name in row_regions
        )
        is_alike = (witness.degrees is not None) == np.isfinite(row.size[0])
        if is_alike and (shares_one or witness.region == ORDINARY):
            return True
    return False
