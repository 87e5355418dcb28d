"""Whether a call is the one that a function's signature asks for."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from .probing import Entry, Signature

_OUTPUT = re.compile(r"out|output|dst|dest|result|target|ret", re.IGNORECASE)
# By how many numbers the parameter holds.
_USUAL_NAMES = {
    1: "angle(?!s)|theta|rad|deg|time",
    3: "v$|euler|vec|axis|point|rot_?vec|rotation_?vec|omega|tangent",
    4: r"q\d?$|quat|rot(?!\w*(vec|mat))",
    9: r"mat|rot\w*mat|dcm",
}


class Argument(NamedTuple):
    text: str
    # How many numbers it holds; 0 for the output and for an option.
    size: int
    # How many parameters it fills: more than one if it is spread.
    width: int = 1
    # The package's class that it is an instance of.
    holder: Entry | None = None


OUT = Argument("out", 0)


def asks_for(signature: Signature, arguments: Sequence[Argument], is_usual_order: bool) -> bool:
    """Where the signature does not tell, the usual order with no output argument is assumed."""
    if signature.parameters is None:
        return is_usual_order and OUT not in arguments
    filled = [argument for argument in arguments for _ in range(argument.width)]
    required = signature.parameters[: signature.required]
    if required and _OUTPUT.fullmatch(required[-1]) and signature.kind != "property":
        required.pop()  # JavaScript does not show that a last output may be left out
    if not len(required) <= len(filled) <= len(signature.parameters):
        return False
    pairs = list(zip(signature.parameters, filled, strict=False))
    if any(bool(_OUTPUT.fullmatch(name)) != (argument is OUT) for name, argument in pairs):
        return False
    named_sizes = [
        (size, argument.size)
        for name, argument in pairs
        for size, pattern in _USUAL_NAMES.items()
        if re.match(pattern, name, re.IGNORECASE)
    ]
    if not named_sizes:
        return is_usual_order
    return all(named == given for named, given in named_sizes)
