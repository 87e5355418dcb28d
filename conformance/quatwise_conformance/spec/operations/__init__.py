"""Every operation of the protocol. To add one, define it and list it here."""

from .algebra import INVERSE, MULTIPLY, ROTATE
from .angles import FROM_AXIS_ANGLE, FROM_EULER, TO_AXIS_ANGLE, TO_EULER
from .arcs import BETWEEN, SLERP
from .base import Arguments, Operation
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
    )
}

__all__ = ["INVERSE", "MULTIPLY", "OPERATIONS", "ROTATE", "Arguments", "Operation"]
