"""Spell mathematical signs in ASCII where a legacy code page has none, so that no sign is lost."""

from __future__ import annotations

import codecs
import io
import sys

_IN_ASCII = {
    "−": "-", "×": "x", "·": "*", "°": " deg", "²": "^2", "⁻": "^-", "¹": "1", "±": "+/-",
    "π": "pi", "θ": "theta", "√": "sqrt", "→": "->", "≈": "~", "≥": ">=", "≤": "<=", "…": "...",
    "µ": "u", "†": "+",
}  # fmt: skip


def keep_signs() -> None:
    codecs.register_error("quatwise", _spelled)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="quatwise")


def _spelled(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    characters = error.object[error.start : error.end]
    spellings = [_IN_ASCII.get(character, ascii(character)[1:-1]) for character in characters]
    return "".join(spellings), error.end
