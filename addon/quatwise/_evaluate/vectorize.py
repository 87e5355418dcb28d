"""Turn a formula of components into a function of plain values or of arrays."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import chain, repeat
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Array, common_shape, numbers, quaternions, result_type, vectors
from .blocks import BLOCK_ROWS, Block, Index, block_places, blocks, run_in_parts, threads
from .evaluators import ARRAYS, FLOATS, RefusedRowsError

# Two threads take turns at the interpreter between NumPy's calls, so they need longer calls.
_THREADED_BLOCK_ROWS, _THREADED_FROM_ROWS = 12288, 600_000
# Up to here, floats row by row cost less than NumPy's calls.
_FEW_ROWS = 24
_FLOAT64 = np.dtype(float)
# Sizes of arguments. A quaternion is also checked for types that iterate w first.
SCALAR, VECTOR, QUATERNION, MATRIX = 0, 3, 4, 9
_SEQUENCES, _NUMBERS = frozenset({tuple, list}), frozenset({float, int})
Shape = tuple[int, ...]
# What it returns follows what it is given; the overloads of the public functions say how.
Function = Callable[..., Any]


def vectorize(
    formula: Function, result_shape: Shape, *, single_thread: bool = False, **sizes: int
) -> Function:
    """The formula takes an Evaluator and then the arguments, and returns one result, flat.

    One that has many temporaries beside its result keeps to a `single_thread`, to save memory.
    """
    size_list = list(sizes.values())
    value_shapes = [() if size == SCALAR else (size,) for size in size_list]
    is_matrix = len(result_shape) == 2

    def run(*arguments: ArrayLike) -> object:
        try:
            if _are_plain(arguments, size_list):
                values = formula(FLOATS, *arguments)
                return (values[:3], values[3:6], values[6:]) if is_matrix else values
            batch_shape = _shape_if_few_rows(arguments, value_shapes)
            if batch_shape is not None:
                return _row_by_row(formula, arguments, batch_shape, result_shape)
        except (TypeError, ValueError, ArithmeticError):
            pass  # a batch, an extreme value or a mistake: the array path tells which
        return _on_arrays(formula, result_shape, sizes, arguments, single_thread)

    return run


def _are_plain(arguments: Sequence[Any], sizes: list[int]) -> bool:
    """Whether each is a plain number, or a tuple or list of the right count of them."""
    for value, size in zip(arguments, sizes):  # noqa: B905, since strict is slow
        if size == SCALAR:
            if type(value) not in _NUMBERS:
                return False
        # A sum that is a float shows that every item is a plain number.
        elif (
            type(value) not in _SEQUENCES
            or len(value) != size
            or type(sum(value, 0.0)) is not float
        ):
            return False
    return True


def _shape_if_few_rows(
    arguments: Sequence[ArrayLike], value_shapes: Sequence[Shape]
) -> Shape | None:
    """The batch's shape, if all are float64 arrays of the same few rows, or of one value."""
    first = arguments[0]
    if type(first) is not np.ndarray or first.ndim > 2 or len(first) > _FEW_ROWS:
        return None
    shape = first.shape[:-1]
    for value, tail in zip(arguments, value_shapes):  # noqa: B905
        if type(value) is not np.ndarray or value.dtype != _FLOAT64 or value.shape != shape + tail:
            return None
    return shape


def _row_by_row(
    formula: Function, arrays: Sequence[Any], shape: Shape, result_shape: Shape
) -> Array:
    rows = [array.tolist() if shape else [array.tolist()] for array in arrays]
    results = map(formula, repeat(FLOATS), *rows)
    flat = np.fromiter(chain.from_iterable(results) if result_shape else results, float)
    return flat.reshape(shape + result_shape)


def _on_arrays(
    formula: Function,
    result_shape: Shape,
    sizes: dict[str, int],
    arguments: Sequence[ArrayLike],
    single_thread: bool,
) -> object:
    arrays = [
        _checked(value, name, size)
        for value, (name, size) in zip(arguments, sizes.items(), strict=True)
    ]
    shape = common_shape(sizes, arrays)
    row_count = math.prod(shape)
    out: Array = np.empty((*shape, math.prod(result_shape)), result_type(*arguments))
    is_threaded = bool(threads) and not single_thread and row_count >= _THREADED_FROM_ROWS
    places = block_places(shape, _THREADED_BLOCK_ROWS if is_threaded else BLOCK_ROWS)

    def work(part: slice) -> None:
        with np.errstate(all="ignore"):  # inf and NaN pass through quietly
            for block in blocks(out, arrays, places[part]):
                try:
                    _fill(block, formula)
                except RefusedRowsError as refusal:
                    where = _first_index(shape, block.place, refusal.rows)
                    raise ValueError(f"{refusal}{where}") from None

    run_in_parts(work, len(places), row_count, most_threads=2 if is_threaded else 1)
    out = out.reshape((*shape, *result_shape))
    if shape or any(isinstance(value, np.ndarray) for value in arguments):
        return out
    return _as_tuples(out)


def _as_tuples(values: Array) -> object:
    return tuple(map(_as_tuples, values)) if values.ndim else float(values)


def _fill(block: Block, formula: Function) -> None:
    # Each component in a row of its own, in float64 whatever the input.
    by_component = [np.ascontiguousarray(rows.T, float) for rows in block.operands]
    values = formula(ARRAYS, *(rows[0] if len(rows) == 1 else rows for rows in by_component))
    for column, value in enumerate(values if block.out.shape[1] > 1 else [values]):
        block.out[:, column] = value


def _checked(value: ArrayLike, name: str, size: int) -> Array:
    if size == SCALAR:
        return numbers(value, name)[..., None]
    return quaternions(value, name) if size == QUATERNION else vectors(value, name, size)


def _first_index(shape: Shape, place: Index, refused_rows: Array) -> str:
    if not shape:
        return ""
    is_refused = np.zeros(shape, bool)
    is_refused[place] = refused_rows.reshape(is_refused[place].shape)
    return f" (at index {np.argwhere(is_refused)[0].tolist()})"
