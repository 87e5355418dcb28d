"""A check as text. Success fits on one screen; failure is specific."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import zip_longest

from rich.text import Text

from ..report import UNSUPPORTED, Counts, Example, Finding, Peer, Report
from . import words
from .terminal import Item, line, table

STYLES = {
    "conforms": "bold green",
    "other-convention": "bold yellow",
    "faulty": "bold red",
    "fault": "bold red",
    "FAULT": "bold red",
    "new": "bold red",
    "worse": "bold red",
    "fixed": "green",
    "note": "yellow",
    "approx": "yellow",
}


def check(report: Report) -> Iterator[Item]:
    if report.peer:
        yield from _peer(report, report.peer)
    else:
        yield line((words.title(report), "bold"))
        yield from _convention(report)
        yield line()
    yield from _counts(report)
    if report.findings:
        yield line()
    for finding in report.findings:
        yield from _finding(report, finding)
    if any(fault.by_region for fault in report.faults):
        yield line((words.MORE_TRIED, "dim"))
    if report.findings or not report.peer:  # our own check keeps to one screen
        yield line()
    if report.baseline:
        for status, message in words.changes(report.baseline):
            yield line((status, STYLES.get(status, "dim")), f" {message}")
    peer_counts = report.peer.operations.values() if report.peer else ()
    compared = sum(counts.passed for counts in peer_counts)
    if compared and report.conforms:
        yield line(f"mathutils agrees ({compared:,})")
    yield line((report.verdict, STYLES[report.verdict]), f": {words.outcome(report)}")


def _peer(report: Report, peer: Peer) -> Iterator[Item]:
    shown = {name: words.rounded(values) for name, values in peer.flagship.items()}
    goes_to = (words.rounded(peer.flagship[key], 3) for key in ("z_goes_to", "z_goes_to_reversed"))
    yield line((words.title(report), "bold"), " against ", (f"{peer.name} {peer.version}", "bold"))
    yield line("q = 90° about x, p = 30° about y")
    yield line(f"  quatwise   multiply(q, p)  xyzw  {shown['xyzw']}")
    yield line(f"  mathutils  q @ p           wxyz  {shown['wxyz']}")
    yield line("  q·p takes (0, 0, 1) to {}; q, then p, takes it to {}".format(*goes_to))
    if all(peer.confirmed.values()):
        yield line(
            ("Left-multiply confirmed", "green"),
            ": q·p applies p first, then q, and not the reverse,",
        )
        yield line("  on vectors and on matrices, in both libraries.")
    else:
        yield line(("Left-multiply is not confirmed.", "red"))


def _convention(report: Report) -> Iterator[Item]:
    def part(*keys: str) -> str:
        values = {key: words.convention_value(report.convention, key) for key in keys}
        titles = words.CONVENTION_TITLES | words.FURTHER_TITLES
        return ", ".join(f"{titles[key]} {value}" for key, value in values.items() if value)

    first = report.convention["first_applied"]
    yield line("  ", part("layout", "product", "action", "precision") or "no convention recognised")
    if first:
        yield line(f"  the {first} operand is applied first")
    elif report.convention["product"] and not report.convention["action"]:
        yield line("  which operand is applied first is unknown without a working rotate")
    for further in (part("matrix_order", "euler", "slerp_path"), part(*words.FURTHER_TITLES)):
        if further:
            yield line("  ", further)


def _counts(report: Report) -> Iterator[Item]:
    peer = report.peer.operations if report.peer else None

    def row(name: str, counts: Counts) -> list[str | Text]:
        failed = line((f"{counts.failed:,}", "bold red" if counts.failed else ""))
        figures = [f"{counts.skipped:,}", words.worst(counts)]
        if report.random:
            figures.append(words.error(counts.typical_error))
        if peer:
            figures.append(words.worst(peer[name]) if name in peer else "")
        return [name, f"{counts.passed:,}", failed, *figures]

    headings = ["operation", "passed", "failed", "skipped", "worst error"]
    if report.random:
        headings.append("typical")
    if peer:
        headings.append("vs mathutils")
    offered = {name: counts for name, counts in report.operations.items() if counts.supported}
    # Our own check keeps to one screen while it has nothing to tell.
    is_brief = peer and report.conforms and not report.random
    brief = {
        name: counts for name, counts in offered.items() if is_brief and name not in (peer or {})
    }
    rows = [row(name, counts) for name, counts in offered.items() if name not in brief]
    rows += [row(f"law: {name}", counts) for name, counts in report.laws.items()]
    yield table(headings, rows)
    if brief:
        yield _side_by_side(brief)
    yield from _not_offered(report)
    message = " ".join(finding.message for finding in report.findings)
    for name, counts in report.operations.items():
        for reason, count in counts.skipped_because.items():
            if counts.supported and reason not in message:
                yield line((f"{name}: {count:,} skipped: {reason}", "dim"))
    yield line((f"{words.checked_by(report)}: {report.command}", "dim"), verbatim=True)
    if not report.random:
        yield line((words.NO_SEARCH, "dim"))


def _side_by_side(operations: dict[str, Counts]) -> Item:
    cells = [
        [name, f"{counts.passed:,}", words.worst(counts)] for name, counts in operations.items()
    ]
    half = (len(cells) + 1) // 2
    rows = [a + b for a, b in zip_longest(cells[:half], cells[half:], fillvalue=[""] * 3)]
    grid = table(["operation", "passed", "worst error"] * 2, rows)
    grid.columns[3].justify = "left"
    return grid


def _not_offered(report: Report) -> Iterator[Item]:
    by_reason: dict[str, list[str]] = {}
    for name, counts in report.operations.items():
        if not counts.supported:
            for reason in counts.skipped_because:
                by_reason.setdefault(reason, []).append(name)
    for reason, names in by_reason.items():
        if reason == UNSUPPORTED:
            yield line((f"unsupported, so skipped: {', '.join(names)}", "dim"))
        else:
            yield line(("not checked", "yellow"), f": {', '.join(names)}; {words.one_line(reason)}")


def _finding(report: Report, finding: Finding) -> Iterator[Item]:
    yield line(
        (finding.severity, STYLES[finding.severity]),
        " ",
        (words.function(report, finding.operation), "bold"),
        f": {words.one_line(finding.message)}",
    )
    for detail in words.details(finding):
        yield line("    ", detail, verbatim=detail.startswith(("Corrected", "  ")))
    for extent in words.extent(finding):
        yield line("    ", (extent, "dim"))
    if finding.severity == "fault":
        for example in finding.examples:
            yield from _example(example)


def _example(example: Example) -> Iterator[Item]:
    yield line("    ", (words.example_title(example), "dim"))
    for label, value in words.example_rows(example):
        yield line(f"      {label:<9}{words.one_line(value)}")
    if not example.case:
        yield line(("    To keep it, paste this under 'cases:' in a case file:", "dim"))
        for row in example.yaml.splitlines():
            yield line("  " + row, verbatim=True)
