"""A match as text, JSON or HTML."""

from __future__ import annotations

import json
import shlex
from collections.abc import Iterable, Iterator
from pathlib import Path

from quatwise import Match
from quatwise._wording import counted
from quatwise.exchange.match import code, summary
from quatwise.exchange.match.pairing import Paired

from .terminal import Item, line

_STYLES = {"matched": "bold green", "ambiguous": "bold yellow", "no-match": "bold red"}


def render(
    found: Match, paired: Paired | None, format: str, language: str | None, saved: Path | None
) -> str | Iterable[Item]:
    sources = {
        name: code.write(found, name) for name in code.LANGUAGES if found.verdict == "matched"
    }
    files = [str(track.files[0]) for track in (paired.a, paired.b)] if paired else []
    lines = [*details(found), *_next_command(found, files, saved)]
    if format == "json":
        told = {"summary": [headline(found), *lines], "lost": found.lost, "code": sources}
        return json.dumps(found.to_dict() | told, indent=1, allow_nan=False) + "\n"
    if format == "html":
        from . import html, paths, plots

        titled = {code.LANGUAGES[name].title: source for name, source in sources.items()}
        return html.render(
            "match.html",
            found=found,
            files=files,
            headline=headline(found),
            details=lines,
            order=_order(found),
            code_takes=_code_takes(found),
            sources=titled,
            plots=plots.of_match(found, paired),
            paths=paths.of_match(found, paired),
        )
    return _text(found, lines, sources, language)


def headline(found: Match) -> str:
    return found.doubt or _story(found)[0]


def _story(found: Match) -> list[str]:
    if not summary.is_free(found):
        return found.story
    return [
        *summary.of_rotations(found),
        *(s for s in found.story[1:] if s[:2] not in ("L ", "R ")),
    ]


def _next_command(found: Match, files: list[str], saved: Path | None) -> Iterator[str]:
    if found.verdict == "matched" and (files or summary.is_free(found)):
        using = f"--using {shlex.quote(str(saved or 'match.json'))}"
        command = f"quatwise convert TEXT {using}"
        if files:
            align = " --align" * bool(found.placement or found.timing)
            command = (
                f"quatwise convert --file {shlex.quote(files[0])} {using}{align} --output out.tum"
            )
        yield f"Next: {command}" if saved else f"Next: add --save match.json, then {command}"


def details(found: Match) -> list[str]:
    lines = []
    if found.verdict == "matched":
        lines += [*_story(found)[1:], *summary.of_the_rest(found)]
    elif found.verdict == "ambiguous":
        lines.append(f"One that fits: {_story(found)[0]}")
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
    if outliers := len(found.outliers):
        told += f"; {counted(outliers, 'outlier')} ({outliers / found.pairs:.0%}) left out"
    yield told + (f"; {counted(found.lost, 'row')} of lost tracking left out" if found.lost else "")
    if found.placement:
        hand = {True: "mirrored", False: "not mirrored", None: "too flat to show a mirror"}
        error = f"{found.placement.error:.3g} in B's unit"
        yield f"Positions: {hand[found.mirrored]}; they fit to {error}"
        if not found.placement.shows_lever_arm:
            yield "The body turns about one axis at most, so any lever arm along it is unknown"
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


def _code_takes(found: Match) -> str:
    position = ". The third function takes A's position and then its rotation"
    return _order(found) + position * bool(found.placement)


def _text(
    found: Match, lines: list[str], sources: dict[str, str], language: str | None
) -> Iterator[Item]:
    yield line((found.verdict, _STYLES[found.verdict]), f": {headline(found)}")
    yield from (line("  ", detail, verbatim=detail.startswith("Next")) for detail in lines)
    if sources:
        others = ", ".join(name for name in sources if name != (language or "python"))
        yield line()
        yield line((f"{_code_takes(found)}. --code gives {others}.", "dim"))
        yield from (line(row, verbatim=True) for row in sources[language or "python"].splitlines())
