"""A match as text, JSON or HTML."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator

from quatwise import Match
from quatwise._wording import counted
from quatwise.exchange.match import code
from quatwise.exchange.match.pairing import Paired

from .terminal import Item, line

_STYLES = {"matched": "bold green", "ambiguous": "bold yellow", "no-match": "bold red"}


def render(
    found: Match, paired: Paired | None, format: str, language: str | None
) -> str | Iterable[Item]:
    sources = {
        name: code.write(found, name) for name in code.LANGUAGES if found.verdict == "matched"
    }
    if format == "json":
        return json.dumps(found.to_dict() | {"code": sources}, indent=1, allow_nan=False) + "\n"
    if format == "html":
        from . import html, plots

        titled = {code.LANGUAGES[name].title: source for name, source in sources.items()}
        told = {"headline": headline(found), "details": details(found), "order": _order(found)}
        return html.render(
            "match.html", found=found, sources=titled, plots=plots.of_match(found, paired), **told
        )
    return _text(found, sources, language)


def headline(found: Match) -> str:
    return found.doubt or found.story[0]


def details(found: Match) -> list[str]:
    lines = []
    if found.verdict == "matched":
        lines += found.story[1:]
    elif found.verdict == "ambiguous":
        lines.append(f"One that fits: {found.story[0]}")
    if found.paired_by != "pair":
        lines += _of_tracks(found)
    else:
        lines.append(f"Error by pair: {', '.join(map(_degrees, found.errors))}")
        lines += [
            f"Pair {index + 1} does not fit the others, and was left out: is it mistyped?"
            for index in found.outliers
        ]
    error, runner_up = _degrees(found.error_degrees), _degrees(found.runner_up_degrees)
    lines.append(f"Error {error}; the next different answer has {runner_up}")
    if found.within_degrees is not None:
        lines[-1] += f"; accurate to {_degrees(found.within_degrees)} on other rotations"
    if found.verdict == "no-match":
        lines.append(
            "Check that both show the same rotations, each against the world and not a parent"
        )
    return [*lines, found.advice] if found.advice else lines


def _of_tracks(found: Match) -> Iterator[str]:
    told = f"{counted(found.pairs, 'pair')} by {found.paired_by}"
    if found.time_offset is not None:
        told += f", with {round(found.time_offset, 4) + 0.0:.4f} s added to A's time"
    yield told + (f"; {counted(len(found.outliers), 'outlier')} left out" if found.outliers else "")
    if found.mirrored is not None:
        hand = "mirrored" if found.mirrored else "not mirrored"
        yield f"Positions: {hand}, and B's are {found.scale:.3g} times A's"
    elif found.verdict == "matched":
        yield "No positions show whether one is mirrored"


def _degrees(value: float) -> str:
    return f"{value:.3g}°" if value >= 1e-5 else "0°"


def _order(found: Match) -> str:
    a, b = (
        "three angles" if s.angles else "x, y, z, w" if s.is_labelled else "as written"
        for s in found.sides
    )
    return f"A's numbers are {a}, and B's {b}"


def _text(found: Match, sources: dict[str, str], language: str | None) -> Iterator[Item]:
    yield line((found.verdict, _STYLES[found.verdict]), f": {headline(found)}")
    yield from (line("  ", detail) for detail in details(found))
    if not sources:
        return
    # One line for each function fits a screen in all five languages; longer code does not.
    is_short = sources["python"].count("\n") == 1
    shown = [language] if language else list(sources) if is_short else ["python"]
    yield line()
    yield line(
        (
            _order(found) + ("." if is_short or language else "; --code gives other languages."),
            "dim",
        )
    )
    for name in shown:
        title = code.LANGUAGES[name].title
        for number, row in enumerate(sources[name].splitlines()):
            label = f"{'' if number else title:<12}" if len(shown) > 1 else ""
            yield line((label, "dim"), row, verbatim=True)
