"""The survey's table, as cells, as text and as Markdown."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..judge.survey import Row
from ..report import Report
from . import words
from .terminal import Item, line, table
from .text import STYLES

LEGEND = (
    "Each operation shows its result and its worst error in any component. ok: right to rounding; "
    "approx: within 0.1°; FAULT: wrong for some input; -: not offered or not observed."
)
CONVENTION_HEADINGS = ["library", "version", "verdict", *words.CONVENTION_TITLES.values()]


def operations(rows: list[Row]) -> list[str]:
    return list(dict.fromkeys(name for row in rows if row.report for name in row.report.operations))


def convention_cells(row: Row) -> list[str]:
    if not row.report:
        return [row.title, "-", row.status, *["-"] * len(words.CONVENTION_TITLES)]
    values = (words.convention_value(row.report.convention, key) for key in words.CONVENTION_TITLES)
    return [row.title, row.report.version or "-", row.status, *(value or "-" for value in values)]


def operation_cell(report: Report | None, operation: str) -> tuple[str, str]:
    """The result, and the worst error."""
    if not report or (result := words.result(report, operation)) == "-":
        return "-", ""
    return result, words.worst(report.operations[operation])


def text(rows: list[Row]) -> Iterator[Item]:
    """A terminal is too narrow for the whole table, so it is cut into parts with the same rows."""
    cells = [[line((cell, STYLES.get(cell, ""))) for cell in convention_cells(row)] for row in rows]
    for columns in ([0, 1, 2, 3, 4, 5, 6], [0, 7, 8, 9, 10]):
        headings = [CONVENTION_HEADINGS[column].removeprefix("applied ") for column in columns]
        yield table(headings, ([row[column] for column in columns] for row in cells), len(columns))
        yield line()
    names = operations(rows)
    for start in range(0, len(names), 4):
        part = names[start : start + 4]
        results = [
            (row.title, [operation_cell(row.report, name) for name in part])
            for row in rows
            if row.report
        ]
        body = [
            [line(title), *(line((f"{r:<7}", STYLES.get(r, "")), e) for r, e in own)]
            for title, own in results
        ]
        yield table(["library", *part], body, left=5)
        yield line()
    for row in rows:
        if row.problem:
            yield line(f"{row.title} is {row.status}: {words.one_line(row.problem)}")
    yield line((LEGEND + " For the details of one, run: quatwise check NAME", "dim"))


def markdown(rows: list[Row]) -> str:
    names = operations(rows)
    body = [
        [
            *convention_cells(row),
            *(" ".join(operation_cell(row.report, name)).strip() for name in names),
        ]
        for row in rows
    ]
    lines = [
        "# Who uses which convention",
        "",
        f"Written by `quatwise survey{_search_options(rows)} --format markdown`.",
        "",
        LEGEND,
        "",
        "The layout is the order in which the adapter passes numbers. Where a library offers "
        "several Euler sequences, the table shows the one that the adapter calls. Below the "
        "table, each fault has the simplest input found for it, in the library's own order.",
        "",
        *_markdown_table([*CONVENTION_HEADINGS, *names], body),
    ]
    for row in rows:
        if row.problem:
            lines += [
                "",
                f"## {_escaped(row.title)}",
                "",
                _escaped(f"It is {row.status}: {row.problem}"),
            ]
        elif row.report and row.report.faults:
            lines += ["", f"## {_escaped(row.title)}", "", *_faults(row.report)]
    return "\n".join(lines) + "\n"


def _search_options(rows: list[Row]) -> str:
    search = next((row.report.random for row in rows if row.report), None)
    return " --random {count} --seed {seed}".format(**search) if search else ""


def _faults(report: Report) -> list[str]:
    body = []
    for fault in report.faults:
        # A region's stated case comes first, and is simpler than what the search shrank.
        for example in {e.region: e for e in reversed(fault.examples)}.values():
            shown = dict(words.example_rows(example))
            symptom = next(
                (d for d in fault.details if d.startswith(example.region)), fault.message
            )
            body.append(
                [
                    symptom.removeprefix("fails for "),
                    example.request,
                    shown["expected"],
                    shown["actual"],
                ]
            )
    return _markdown_table(["fault", "request", "expected", "actual"], body)


def _markdown_table(headings: list[str], rows: list[list[str]]) -> list[str]:
    lines = [f"| {' | '.join(map(_escaped, row))} |" for row in (headings, *rows)]
    return [lines[0], "|" + " --- |" * len(headings), *lines[1:]]


def _escaped(text: str) -> str:
    return re.sub(r"[\\`*|<>\[\]&~]|(?<!\w)_|_(?!\w)", r"\\\g<0>", words.one_line(text))
