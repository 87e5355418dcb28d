"""Cut arrays into blocks of rows that stay in the cache."""

from __future__ import annotations

import importlib
import math
from collections.abc import Callable, Iterator, Sequence
from types import EllipsisType, ModuleType
from typing import NamedTuple

import numpy as np

from .._arrays import Array

# Smaller blocks spend their time in calls; larger ones fall out of the cache.
BLOCK_ROWS = 8192
Index = tuple[int | slice | EllipsisType, ...]


class Block(NamedTuple):
    place: Index
    out: Array
    operands: list[Array]


def import_if_present(name: str) -> ModuleType | None:
    try:
        return importlib.import_module(f".{name}", __package__)
    except ImportError:
        return None


threads = import_if_present("threads")


def run_in_parts(
    work: Callable[[slice], object], items: int, rows: int, most_threads: int = 4
) -> None:
    """Call `work` on slices that cover `items`, which hold `rows` rows in all."""
    if threads and rows > BLOCK_ROWS:
        threads.run_in_parts(work, items, rows, most_threads)
    else:
        work(slice(None))


def blocks(out: Array, operands: Sequence[Array], places: Sequence[Index]) -> Iterator[Block]:
    """The rows of `out` and of each operand at these places, broadcast without copies."""
    shape = out.shape[:-1]
    broadcast = [
        operand
        if operand.shape[:-1] == shape
        else np.broadcast_to(operand, (*shape, operand.shape[-1]))
        for operand in operands
    ]
    for place in places:
        out_rows, operand_rows = out[place], [operand[place] for operand in broadcast]
        if len(shape) != 1:
            out_rows = out_rows.reshape(-1, out.shape[-1])
            operand_rows = [operand.reshape(-1, operand.shape[-1]) for operand in operand_rows]
        yield Block(place, out_rows, operand_rows)


def block_places(shape: tuple[int, ...], most_rows: int = BLOCK_ROWS) -> list[Index]:
    """Indices that cut a C-ordered array into contiguous pieces of at most that many rows."""
    rows = math.prod(shape)
    if rows <= most_rows:
        return [(...,)] if rows else []
    inner_rows = rows // shape[0]
    if inner_rows > most_rows:
        return [
            (index, *rest)
            for index in range(shape[0])
            for rest in block_places(shape[1:], most_rows)
        ]
    step = most_rows // inner_rows
    return [(slice(start, start + step),) for start in range(0, shape[0], step)]
