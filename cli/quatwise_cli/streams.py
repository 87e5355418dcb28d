"""Make the standard streams cope with a legacy code page, and with a full disk."""

from __future__ import annotations

import codecs
import io
import os
import sys

_IN_ASCII = {
    "−": "-", "×": "x", "·": "*", "°": " deg", "²": "^2", "⁻": "^-", "¹": "1", "±": "+/-",
    "π": "pi", "θ": "theta", "√": "sqrt", "→": "->", "≈": "~", "≥": ">=", "≤": "<=", "…": "...",
    "µ": "u", "†": "+",
}  # fmt: skip


def drop_what_cannot_be_written() -> None:
    """Python would try again as it ends, and print the error a second time."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def keep_signs() -> None:
    """Spell mathematical signs in ASCII where the code page has none, so that none is lost."""
    codecs.register_error("quatwise", _spelled)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="quatwise")


def _spelled(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    characters = error.object[error.start : error.end]
    spellings = [_IN_ASCII.get(character, ascii(character)[1:-1]) for character in characters]
    return "".join(spellings), error.end
