"""Every operation of the protocol. To add one, define it and list it here."""

from .algebra import INVERSE, MULTIPLY, NORMALIZE, ROTATE
from .angles import (
    FROM_AXIS_ANGLE,
    FROM_EULER,
    FROM_ROTATION_VECTOR,
    TO_AXIS_ANGLE,
    TO_EULER,
    TO_ROTATION_VECTOR,
)
from .arcs import ANGLE_BETWEEN, BETWEEN, SLERP
from .base import Arguments, Operation
from .exponential import EXP, LOG, POWER
from .look import LOOK_ROTATION
from .matrices import FROM_MATRIX, TO_MATRIX

OPERATIONS = {
    operation.name: operation
    for operation in (
        MULTIPLY,
        ROTATE,
        INVERSE,
        FROM_AXIS_ANGLE,
        TO_AXIS_ANGLE,
        TO_MATRIX,
        FROM_MATRIX,
        FROM_EULER,
        TO_EULER,
        SLERP,
        BETWEEN,
        NORMALIZE,
        ANGLE_BETWEEN,
        FROM_ROTATION_VECTOR,
        TO_ROTATION_VECTOR,
        EXP,
        LOG,
        POWER,
        LOOK_ROTATION,
    )
}

__all__ = ["INVERSE", "MULTIPLY", "OPERATIONS", "ROTATE", "Arguments", "Operation"]
