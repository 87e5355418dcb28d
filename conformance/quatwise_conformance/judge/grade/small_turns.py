"""The error that a small turn may have, which is a share of the turn and not a fixed angle.

A rotation vector is often one frame of a motion. Returning zero for 0.08° is within any fixed
tolerance, but it stops an angular velocity of 5° a second at 60 Hz.
"""

from __future__ import annotations

import math

import numpy as np

from ...cases.loader import Batch
from ...spec.kinds import QUATERNION
from ...spec.operations.base import ROUNDING
from ...spec.reference import Array
from ..detect import DetectedOperation

# At a turn of 10°, this is the usual tolerance of 0.1°.
SHARE = 0.01
# A library may take a turn below 0.001° as none. The factor keeps that angle itself inside.
_SMALLEST_TURN = 0.999 * math.radians(0.001)
# The error in w, in epsilons: from storing it, and from normalizing the quaternion once more.
_ROUNDING_OF_W = 2


def angle_allowed(detected: DetectedOperation, batch: Batch) -> Array:
    """In radians, for each input. It is infinite where only the fixed tolerance applies."""
    operation, accuracy = batch.operation, detected.accuracy
    has_own_tolerance = detected.given_tolerance is not None or detected.granted
    is_exempt = has_own_tolerance or accuracy.low_precision or not detected.judges_small_turns
    if is_exempt or not operation.turn:
        return np.full(len(batch), np.inf)
    turn = operation.turn(*batch.arguments)
    allowed = SHARE * turn + 4 * accuracy.smallest_printed
    if QUATERNION in operation.arguments.values():
        # An input that is a rounding off unit has that error in w from the start.
        drift = np.minimum(operation.drift(batch.arguments), ROUNDING)
        allowed += _lost_by_acos(turn, _ROUNDING_OF_W * accuracy.epsilon + drift)
    return np.where(turn < _SMALLEST_TURN, np.inf, allowed)


def _lost_by_acos(turn: Array, error_in_w: Array) -> Array:
    """The usual formula is 2 acos(w), and w is about 1 - turn² / 8.

    In float32 this is the whole turn below 0.08°, 8% of it at 0.2°, and 0.3% at 1°.
    """
    spread = 8 * error_in_w
    too_small = turn - np.sqrt(np.maximum(turn**2 - spread, 0))
    too_large = np.sqrt(turn**2 + spread) - turn
    return np.maximum(too_small, too_large)
