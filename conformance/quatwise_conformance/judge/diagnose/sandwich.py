"""Trace a wrong rotate or to_matrix to its terms.

For a unit q, every way to write q v q* is the same quadratic in q, so a least-squares fit to the
probes recovers the implementation's formula.
"""

from __future__ import annotations

import itertools

import numpy as np

from ...spec.convention import CallingConvention, conventions
from ...spec.kinds import MATRIX
from ...spec.operations import ROTATE, Operation
from ...spec.operations.base import largest
from ...spec.reference import Array
from ..detect import Detection, probes
from .cause import MOST_TERMS, Cause, coefficient, signed, summary, wrong_term

# Single components are in no right formula, but they are what a forgotten factor leaves.
_PRODUCTS = [list(c) for n in (2, 1) for c in itertools.combinations_with_replacement(range(4), n)]


def _features(requests: Array) -> Array:
    """The products of q's components, times each of the vector's if there is one."""
    vector = requests[:, 4:].T if requests.shape[1] > 4 else [1]
    return np.column_stack([requests[:, c].prod(axis=1) * v for v in vector for c in _PRODUCTS])


def explain(operation: Operation, detection: Detection) -> Cause | None:
    rows, replies = probes.ordinary(operation), detection.replies[operation, "ordinary"].rows
    if not np.isfinite(replies).all():
        return None
    vector_names = [f"*v.{axis}" for axis in "xyz"] if operation is ROTATE else [""]
    features = _features(rows)

    low_precision = detection.operations[operation].accuracy.low_precision
    # Fitting magnifies coarse noise, so take the nearest whole factors and let the replies judge.
    snap, within = (0.5, 8 * low_precision.noise) if low_precision else (0, 1e-4)

    def formula(results: Array) -> Array:
        fitted = np.linalg.lstsq(features, results, rcond=None)[0]
        return np.vectorize(coefficient, otypes=[float])(fitted.round(4), snap)

    def true_formula(convention: CallingConvention) -> Array:
        results = operation.reference(*operation.decode(rows, convention))
        return formula(operation.result.encode(results, convention))

    actual = formula(replies)
    if not np.abs(features @ actual - replies).max() < within:
        return None
    nearest = min(
        conventions(operation.choices), key=lambda c: np.abs(true_formula(c) - actual).sum()
    )
    right, layout = true_formula(nearest), nearest.layout
    names = ["*".join(f"q.{layout[i]}" for i in c) + v for v in vector_names for c in _PRODUCTS]
    outputs = "xyz" if operation is ROTATE else [f"element {i}" for i in range(MATRIX.size)]
    wrong = np.argwhere((right != actual).T)
    if not 0 < len(wrong) <= MOST_TERMS:
        return None
    lines = [wrong_term(outputs[c], names[t], right[t, c], actual[t, c]) for c, t in wrong]
    message, details = summary(lines)
    for c in dict.fromkeys(wrong[:, 0]):
        terms = " ".join(signed(f, name) for f, name in zip(right[:, c], names, strict=True) if f)
        details.append(f"Corrected, multiplied out: {outputs[c]} = {terms.removeprefix('+ ')}")
    reveals = {choice: getattr(nearest, choice) for choice in operation.choices}

    def holds(requests: Array, replies: Array) -> Array:
        return largest(_features(requests) @ actual - replies) < 10 * within

    return Cause(message, details, reveals=reveals, keys=lines, holds=holds)
