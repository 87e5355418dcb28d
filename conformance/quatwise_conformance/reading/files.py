"""Read a user's YAML file, with the file and line in every error."""

from __future__ import annotations

import gc
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from quatwise.exchange import inputs
from quatwise.exchange.decoding import decode

from ..errors import QuatwiseError
from . import document
from .document import BadValueError

T = TypeVar("T")
MOST_BYTES = 64 * 2**20


def read_bytes(path: Path, what: str, most: int) -> bytes:
    try:
        data = inputs.read_bytes(path, most + 1)
    except OSError as error:
        raise QuatwiseError(f"{path}: cannot read the {what}: {error.strerror}") from None
    if len(data) > most:
        raise QuatwiseError(f"{path}: larger than the limit of {most // 2**20} MiB")
    return data


def read(path: Path, what: str, interpret: Callable[[object], T]) -> T:
    data = read_bytes(path, what, MOST_BYTES)
    collecting = gc.isenabled()
    gc.disable()  # nothing here is cyclic, and scanning millions of nodes would double the time
    try:
        # Web pages indent with no-break spaces, and old DOS tools end a file with Ctrl-Z.
        text = decode(data, str(path)).replace("\xa0", " ").rstrip("\x1a")
        return interpret(document.parse(text))
    except BadValueError as error:
        raise QuatwiseError(f"{path}:{error.line or 1}: {error}") from None
    finally:
        if collecting:
            gc.enable()
