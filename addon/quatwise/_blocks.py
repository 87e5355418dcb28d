"""Run a formula on one value in plain floats, or on arrays in blocks that stay in the cache."""

from __future__ import annotations

import importlib
import math
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, repeat
from typing import Any

import numpy as np

from ._arrays import Array, Values, common_shape, numbers, quaternions, result_type, vectors
from ._components import Arrays, Floats, RefusedError

# Smaller blocks spend their time in calls; larger ones fall out of the cache.
BLOCK_ROWS = 8192
# Two threads take turns at the interpreter between NumPy's calls, so they need longer calls.
_SHARED_BLOCK_ROWS, _SHARED_FROM = 12288, 600_000
# Up to here, floats row by row cost less than NumPy's calls.
_FEW_ROWS = 24
_FLOAT64 = np.dtype(float)
# Sizes of arguments. A quaternion is also checked for types that iterate w first.
SCALAR, VECTOR, QUATERNION, MATRIX = 0, 3, 4, 9
_SEQUENCES, _NUMBERS = frozenset({tuple, list}), frozenset({float, int})
Index = tuple[Any, ...]


def optional(name: str) -> Any:
    try:
        return importlib.import_module(f".{name}", __package__)
    except ImportError:
        return None


_threads = optional("_threads")


def share(work: Callable[[slice], None], items: int, rows: int, most_threads: int = 4) -> None:
    """Call `work` on slices that cover `items`, which hold `rows` rows in all."""
    if _threads and rows > BLOCK_ROWS:
        _threads.share(work, items, rows, most_threads)
    else:
        work(slice(None))


def driven(
    formula: Callable[..., Any], result: tuple[int, ...], *, is_bulky: bool = False, **sizes: int
) -> Callable[..., Values]:
    """A function of values or arrays, from a formula of components.

    `result` is the shape of one result, which the formula returns flat. One that `is_bulky` has
    many temporaries beside its result, and keeps to one thread to save memory.
    """
    size_list = list(sizes.values())
    tails = [() if size == SCALAR else (size,) for size in size_list]

    def run(*arguments: Values) -> Values:
        try:
            for value, size in zip(arguments, size_list):  # noqa: B905, since strict is slow
                # A sum that is a float shows that every item is a plain number.
                if size == SCALAR:
                    if type(value) not in _NUMBERS:
                        break
                elif (
                    type(value) not in _SEQUENCES
                    or len(value) != size
                    or type(sum(value, 0.0)) is not float
                ):
                    break
            else:
                values = formula(Floats, *arguments)
                return values if len(result) < 2 else (values[:3], values[3:6], values[6:])
            if (shape := _few_rows(arguments, tails)) is not None:
                rows = [value.tolist() if shape else [value.tolist()] for value in arguments]
                values = map(formula, repeat(Floats), *rows)
                flat = np.fromiter(chain.from_iterable(values) if result else values, float)
                return flat.reshape(shape + result)
        except (TypeError, ValueError, ArithmeticError):
            pass  # a batch, an extreme value or a mistake: the array path tells which
        return _on_arrays(formula, result, sizes, arguments, is_bulky)

    return run


def _few_rows(arguments: tuple[Any, ...], tails: Sequence[Index]) -> tuple[int, ...] | None:
    """The batch's shape, if all are float64 arrays of the same few rows, or of one value."""
    first = arguments[0]
    if type(first) is not np.ndarray or first.ndim > 2 or len(first) > _FEW_ROWS:
        return None
    shape = first.shape[:-1]
    for value, tail in zip(arguments, tails):  # noqa: B905
        if type(value) is not np.ndarray or value.dtype != _FLOAT64 or value.shape != shape + tail:
            return None
    return shape


def _on_arrays(
    formula: Callable[..., Any],
    result: tuple[int, ...],
    sizes: dict[str, int],
    arguments: tuple[Values, ...],
    is_bulky: bool,
) -> Values:
    arrays = [
        _checked(value, *named) for value, named in zip(arguments, sizes.items(), strict=True)
    ]
    shape = common_shape(sizes, arrays)
    out: Array = np.empty((*shape, math.prod(result)), result_type(*arguments))
    is_shared = bool(_threads) and not is_bulky and math.prod(shape) >= _SHARED_FROM
    indices = block_indices(shape, _SHARED_BLOCK_ROWS if is_shared else BLOCK_ROWS)

    def work(some: slice) -> None:
        with np.errstate(all="ignore"):  # inf and NaN pass through quietly
            for index, target, parts in blocks(out, arrays, indices[some]):
                try:
                    _fill(target, formula, parts)
                except RefusedError as refusal:
                    raise ValueError(f"{refusal}{_place(shape, index, refusal.rows)}") from None

    share(work, len(indices), math.prod(shape), most_threads=2 if is_shared else 1)
    out = out.reshape((*shape, *result))
    if shape or any(isinstance(value, np.ndarray) for value in arguments):
        return out
    plain = out.tolist()
    return tuple(map(tuple, plain)) if len(result) == 2 else tuple(plain) if result else plain


def _fill(target: Array, formula: Callable[..., Any], parts: list[Array]) -> None:
    # Each component in a row of its own, in float64 whatever the input.
    columns = [np.ascontiguousarray(part.T, float) for part in parts]
    values = formula(Arrays, *(own[0] if len(own) == 1 else own for own in columns))
    for column, value in enumerate(values if target.shape[1] > 1 else [values]):
        target[:, column] = value


def _checked(value: Values, name: str, size: int) -> Array:
    if size == SCALAR:
        return numbers(value, name)[..., None]
    return quaternions(value, name) if size == QUATERNION else vectors(value, name, size)


def _place(shape: tuple[int, ...], index: Index, rows: Array) -> str:
    if not shape:
        return ""
    marked = np.zeros(shape, bool)
    marked[index] = rows.reshape(marked[index].shape)
    return f" (at index {np.argwhere(marked)[0].tolist()})"


def blocks(
    out: Array, operands: Sequence[Array], indices: Sequence[Index]
) -> Iterator[tuple[Index, Array, list[Array]]]:
    """Each block's index, its rows of `out` and those of each operand, broadcast without copies."""
    shape = out.shape[:-1]
    spread = [
        a if a.shape[:-1] == shape else np.broadcast_to(a, (*shape, a.shape[-1])) for a in operands
    ]
    for index in indices:
        target, parts = out[index], [a[index] for a in spread]
        if len(shape) != 1:
            target, parts = (
                target.reshape(-1, out.shape[-1]),
                [a.reshape(-1, a.shape[-1]) for a in parts],
            )
        yield index, target, parts


def block_indices(shape: tuple[int, ...], most_rows: int = BLOCK_ROWS) -> list[Index]:
    """They cut a C-ordered array into contiguous pieces of at most that many rows."""
    rows = math.prod(shape)
    if rows <= most_rows:
        return [(...,)] if rows else []
    inner = rows // shape[0]
    if inner > most_rows:
        return [(i, *rest) for i in range(shape[0]) for rest in block_indices(shape[1:], most_rows)]
    step = most_rows // inner
    return [(slice(start, start + step),) for start in range(0, shape[0], step)]
