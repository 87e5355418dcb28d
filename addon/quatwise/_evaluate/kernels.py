"""Products and rotations of arrays: by the C kernel if it was built, and otherwise by NumPy."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence

import numpy as np

from .._arrays import Array
from .blocks import block_places, blocks, import_if_present, run_in_parts
from .evaluators import Number

Kernel = Callable[..., object]
# Up to here, setting up a matrix costs more than it saves.
_FEW_ROWS = 256


native = None if os.environ.get("QUATWISE_NO_KERNEL") else import_if_present("_native")


def multiply(out: Array, q: Array, p: Array) -> Array:
    if native:
        return _natively(native.multiply, out, q, p)
    if p.size == 4 and out.size > 4 * _FEW_ROWS:
        basis = np.eye(4, dtype=out.dtype)
        matrix = _in_blocks(multiply_pairs, np.empty_like(basis), basis, p.ravel())
        return _by_matrix(matrix, out, q)
    return _by_numpy(multiply_pairs, out, q, p)


def rotate(out: Array, q: Array, v: Array) -> Array:
    return _natively(native.rotate, out, q, v) if native else _by_numpy(rotate_pairs, out, q, v)


def multiply_pairs(out: Array, q: Array, p: Array) -> None:
    """The Hamilton product, with each quaternion seen as A = x + iy and B = z + iw.

    With a = -i Aq and b = -i Bq, it is A = a Bp + conj(b) Ap and B = b Bp - conj(a) Ap: four
    complex products, made by one call, in place of sixteen real ones.
    """
    pair = np.complex64 if out.dtype == np.float32 else np.complex128
    out, q, p = out.view(pair), q.view(pair), p.view(pair)
    terms: Array = np.empty((2, 2, len(out)), pair)
    conjugated, plain = terms
    np.multiply(q.T, -1j, out=plain)
    np.conjugate(plain, out=conjugated)
    terms *= p.T[:, None]
    np.add(plain[0], conjugated[1], out=out[:, 0])
    np.subtract(plain[1], conjugated[0], out=out[:, 1])


def sandwich(q: Sequence[Number], v: Sequence[Number]) -> tuple[Number, Number, Number]:
    """q v q* = (w² - u·u) v + 2 (u·v) u + 2 w (u × v), on components that are floats or arrays."""
    (x, y, z, w), (a, b, c) = q, v
    keep = w * w - x * x - y * y - z * z
    along = 2.0 * (x * a + y * b + z * c)
    across = 2.0 * w
    return (
        keep * a + along * x + across * (y * c - z * b),
        keep * b + along * y + across * (z * a - x * c),
        keep * c + along * z + across * (x * b - y * a),
    )


def rotate_pairs(out: Array, q: Array, v: Array) -> None:
    out[:, 0], out[:, 1], out[:, 2] = sandwich(list(q.T.copy()), list(v.T.copy()))


def _natively(kernel: Kernel, out: Array, left: Array, right: Array) -> Array:
    """It takes any strides, so rows of the right type need no blocks."""
    if out.ndim != 2 or not all(
        factor.dtype == out.dtype and factor.flags.aligned for factor in (left, right)
    ):
        return _in_blocks(kernel, out, left, right)
    if left.shape[:-1] != right.shape[:-1]:
        left, right = (
            np.broadcast_to(factor, (len(out), factor.shape[-1])) for factor in (left, right)
        )
    run_in_parts(lambda rows: kernel(out[rows], left[rows], right[rows]), len(out), len(out))
    return out


def _by_numpy(kernel: Kernel, out: Array, left: Array, right: Array) -> Array:
    size = right.shape[-1]
    if left.size == 4 and out.size > size * _FEW_ROWS:
        basis = np.eye(size, dtype=out.dtype)
        matrix = _in_blocks(kernel, np.empty_like(basis), left.ravel(), basis)
        return _by_matrix(matrix, out, right)
    return _in_blocks(kernel, out, left, right)


def _by_matrix(matrix: Array, out: Array, rows: Array) -> Array:
    """One operand against many is a linear map, which BLAS applies in a single pass."""
    return _in_blocks(lambda target, block: np.matmul(block, matrix, out=target), out, rows)


def _in_blocks(kernel: Kernel, out: Array, *operands: Array) -> Array:
    places = block_places(out.shape[:-1])

    def work(part: slice) -> None:
        with np.errstate(all="ignore"):  # as for plain floats, inf and NaN pass through quietly
            for block in blocks(out, operands, places[part]):
                kernel(block.out, *(_packed(rows, out) for rows in block.operands))

    run_in_parts(work, len(places), out.size // out.shape[-1])
    return out


def _packed(part: Array, out: Array) -> Array:
    packed = np.ascontiguousarray(part, out.dtype)
    return packed if packed.flags.aligned else packed.copy()
