"""multiply, rotate, inverse and normalize: the operations that are defined for any quaternion."""

from __future__ import annotations

import numpy as np
from numpy.random import RandomState

import quatwise

from .. import reference
from ..kinds import ANY_QUATERNION, QUATERNION, VECTOR
from ..measure_kinds import SCALED_QUATERNION
from ..reference import CONJUGATE, norm
from . import inputs
from .base import NEAR, ROUNDING, TINY, Arguments, Operation


def _nearly_cancelling(random: RandomState, count: int) -> Arguments:
    q = QUATERNION.ordinary(random, count)
    return q, reference.multiply(q * CONJUGATE, inputs.tiny_turns(random, count))


MULTIPLY = Operation(
    "multiply",
    {"q": ANY_QUATERNION, "p": ANY_QUATERNION},
    QUATERNION,
    reference.multiply,
    quatwise.multiply,
    choices=("layout", "product"),
    hard_inputs=(
        _nearly_cancelling,
        lambda random, count: (
            inputs.tiny_turns(random, count),
            QUATERNION.ordinary(random, count),
        ),
        lambda random, count: (inputs.half_turns(random, count), inputs.half_turns(random, count)),
        lambda random, count: (inputs.scaled(random, count, 6), inputs.scaled(random, count, 6)),
    ),
    regions=inputs.turn_regions,
    may_approximate=False,
    degree=1,
    magnitude=lambda q, p: norm(q) * norm(p),
)

ROTATE = Operation(
    "rotate",
    {"q": ANY_QUATERNION, "v": VECTOR},
    VECTOR,
    reference.rotate,
    quatwise.rotate,
    choices=("layout", "action"),
    hard_inputs=(
        lambda random, count: (inputs.tiny_turns(random, count), inputs.axes(random, count)),
        lambda random, count: (inputs.half_turns(random, count), inputs.axes(random, count)),
        lambda random, count: (
            QUATERNION.ordinary(random, count),
            inputs.scaled(random, count, 6)[:, :3],
        ),
    ),
    regions=lambda q, v: {
        "vectors that are not unit": np.abs(norm(v) - 1) > ROUNDING,
        **inputs.turn_regions(q),
    },
    may_approximate=False,
    degree=2,
    magnitude=lambda q, v: norm(q) ** 2 * norm(v),
    mistakes={
        "it normalizes the vector, and a rotation keeps a vector's length": lambda q, v: (
            reference.rotate(q, reference.unit(v))
        ),
        "the factor 2 is missing from v + 2 w (u × v) + 2 u × (u × v)": lambda q, v: (
            (v + reference.rotate(q, v)) / 2
        ),
        "it computes q v q, without the conjugate": lambda q, v: reference.multiply(
            reference.multiply(q, np.pad(v, ((0, 0), (0, 1)))), q
        )[:, :3],
    },
)

INVERSE = Operation(
    "inverse",
    {"q": QUATERNION},
    QUATERNION,
    reference.inverse,
    quatwise.inverse,
    choices=("layout",),
    hard_inputs=(
        lambda random, count: (inputs.tiny_turns(random, count),),
        lambda random, count: (inputs.half_turns(random, count),),
        lambda random, count: (inputs.scaled(random, count, 2),),
    ),
    regions=inputs.turn_regions,
    may_approximate=False,
    degree=-1,
    magnitude=lambda q: 1 / norm(q),
    mistakes={
        "it divides by the norm instead of its square": lambda q: reference.unit(q) * CONJUGATE,
        "it negates w, and does not divide by the squared norm": lambda q: q * -CONJUGATE,
        "it does not conjugate": lambda q: reference.inverse(q) * CONJUGATE,
    },
)

NORMALIZE = Operation(
    "normalize",
    {"q": SCALED_QUATERNION},
    QUATERNION,
    reference.unit,
    quatwise.normalize,
    choices=("layout",),
    hard_inputs=(
        lambda random, count: (
            QUATERNION.ordinary(random, count) * (1 + inputs.small(random, count))[:, None],
        ),
        lambda random, count: (
            inputs.tiny_turns(random, count) * random.uniform(0.4, 1.9, (count, 1)),
        ),
        lambda random, count: (inputs.scaled(random, count, 2),),
    ),
    regions=lambda q: {
        "nearly unit quaternions": QUATERNION.drift(q) < NEAR,
        "short quaternions": norm(q) < NEAR,
        "long quaternions": norm(q) > 1 / NEAR,
        "tiny angles": norm(q[:, :3]) < TINY * norm(q),
    },
    any_length=True,
    mistakes={
        "it divides by the squared length": lambda q: q / norm(q)[:, None] ** 2,
        "it leaves w out of the length": lambda q: q / norm(q[:, :3])[:, None],
        "it does not divide w": lambda q: np.hstack([reference.unit(q)[:, :3], q[:, 3:]]),
        "it normalizes x, y and z as a vector, and skips w": lambda q: np.hstack(
            [reference.unit(q[:, :3]), q[:, 3:]]
        ),
        "it returns its input": lambda q: q,
    },
    shows_layout=False,
    is_optional=True,
)
