"""Cut a line into cells, and tell what kind each is."""

from __future__ import annotations

import csv
import re

from ...decoding import with_plain_minus

_COMMENT = re.compile(r'[ \t"]*(#(?!N/A|[A-Z/0]+[!?])|//|%)')
_QUOTED_OR_HASH = re.compile(r'"[^"]*"|(?P<numbered>(?<=[^\W\d]) #\d)|(?P<comment> #)')
_NUMBER = re.compile(r"[-+\u2212]?(\d+([.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?|nan", re.IGNORECASE)


def cells_of(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        # A unit in brackets belongs to the name before it.
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+(?: [(\[][^)\]]*[)\]])?', line)]
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def cells_of_a_row(line: str, delimiter: str | None) -> list[str]:
    """Without a comment at its end. A # in quotes starts none, and nor does that of "take #3"."""
    for mark in _QUOTED_OR_HASH.finditer(line):
        if mark["comment"] or (mark["numbered"] and delimiter is None):
            return cells_of(line[: mark.start()], delimiter)
    return cells_of(line, delimiter)


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def plain_number(cell: str) -> str:
    """With a point and a plain minus, as Python and NumPy read it."""
    return with_plain_minus(cell).replace(",", ".")


def is_comment(line: str) -> bool:
    """A spreadsheet's #N/A or #DIV/0! starts none."""
    return bool(_COMMENT.match(line))
