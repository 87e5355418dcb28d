"""Cut pasted text into tokens, in one pass."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from ..angles import DEGREES, RADIANS
from ..programs import NAMED_VECTORS

_TOKEN = r"""
    (?P<comment>  (?:\#|(?<!:)//)[^\n]* | /\*[^*\n]*\*/ )
  | (?P<clock>    \d{{4}}[-.]\d\d[-.]\d\d(?:[-T ]\d\d[:.]\d\d[:.]\d\d(?:[.,:]\d+)?)?
                | \d\d:\d\d:\d\d(?:[.,]\d+)? )
  | (?P<nan>      [-+]?(?:(?i:nan|inf|infinity)\b(?:\(\w*\))? | ∞ | \d\.\#\w+) )
  | (?P<number>   (?P<digits>[-+]?(?:{digits})(?:[eE][-+]?\d+)?)
                  (?: _?[fF](?:32|64)? | [dD] | [ ]?\*?(?P<imaginary>[ijk])
                    | [ ]?(?P<unit>[°º]|(?i:deg(?:rees?)?|rad(?:ians?)?)(?![ ]*[=:])) )?
                  (?![\w.]) )
  | (?P<word>     \w(?: \w | \[\d\] | (?:\.|/|::?|->)(?=[^\W\d]) | [./](?=\d+[/.][^\W\d]) )* )
  | (?P<open>     [(\[{{] ) | (?P<close> [)\]}}] ) | (?P<newline> \n )
  | (?P<filler>   </ | /> | -{{3,}} | -> | (?m:^[ \t]*-[ \t]) | [^-+*/^] )
  | (?P<operator> . )
"""
_WITH_POINT = re.compile(_TOKEN.format(digits=r"\d+(?:\.\d*)?|\.\d+"), re.VERBOSE)
_WITH_COMMA = re.compile(_TOKEN.format(digits=r"\d+(?:,\d+)?"), re.VERBOSE)


@dataclass(frozen=True)
class Token:
    # number, word, remark (a word in a comment), open, close, newline, colon or operator.
    kind: str
    text: str
    value: float = math.nan
    unit: str | None = None
    # i, j or k.
    imaginary: str | None = None
    # A word that a round bracket follows at once.
    is_call: bool = False


def has_decimal_commas(text: str) -> bool:
    """No number has a point, and the commas between digits do not run on as in 0,0,1."""
    return bool(re.search(r"\d,\d", text)) and not re.search(r"\d\.|\.\d|,\d+,[-+]?\d", text)


def tokenize(text: str) -> Iterator[Token]:
    text = re.sub("[\u2212\u2013]", "-", text).replace("\r\n", "\n").replace("\r", "\n")
    for match in (_WITH_COMMA if has_decimal_commas(text) else _WITH_POINT).finditer(text):
        kind, spelled = str(match.lastgroup), match[0]
        if kind == "number":
            unit = match["unit"] and (RADIANS if match["unit"][0] in "rR" else DEGREES)
            value = float(match["digits"].replace(",", "."))
            yield Token(kind, spelled, value, unit, match["imaginary"])
        elif kind == "nan":
            yield Token("number", spelled)
        elif kind == "comment":
            yield from (Token("remark", word) for word in re.findall(r"\w+", spelled))
        elif kind == "word" and (axis := _named_vector(spelled)):
            sign = -1 if axis[0] == "-" else 1
            yield Token("open", "(")
            yield from (Token("number", spelled, sign * (name == axis[-1])) for name in "xyz")
            yield Token("close", ")")
        elif spelled == ":" and text[match.end() : match.end() + 1].isspace():
            yield Token("colon", spelled)
        elif kind != "filler":
            is_call = kind == "word" and text.startswith("(", match.end())
            yield Token("word" if kind == "clock" else kind, spelled, is_call=is_call)


def _named_vector(word: str) -> str | None:
    unit = re.search(r"(?:::|\.)Unit([XYZ])$", word)
    return unit[1].lower() if unit else NAMED_VECTORS.get(word)
