"""A check as JUnit XML: a test for each case, and one for everything that is not a case."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from xml.etree import ElementTree

from ..quoting import printable
from ..report import CaseResult, Comparison, Finding, Report
from . import words

# JUnit has no expected failure, so it is a skip with this type, much as pytest writes it.
_EXPECTED = "xfail"


def check(report: Report) -> str:
    results = [*report.cases, *_overall(report)]
    if report.baseline:
        results = _against(report, report.baseline, results)
    else:
        stopping = {finding.operation for finding in report.stopping_findings} | {"convention"}
        results = _as_expected_failures(results, stopping, {})
    totals = Counter(result.status for result in results)
    counts = {
        "tests": len(results),
        "failures": totals["failed"],
        "skipped": totals["skipped"] + totals[_EXPECTED],
        "errors": 0,
    }
    attributes = {name: str(count) for name, count in counts.items()}
    # Jenkins' junit-10.xsd allows `skipped` on a suite, but not on the root.
    root = ElementTree.Element("testsuites", attributes)
    del root.attrib["skipped"]
    suite = ElementTree.SubElement(root, "testsuite", attributes, name=words.title(report))
    properties = ElementTree.SubElement(suite, "properties")
    about = {
        "verdict": report.verdict,
        "version": report.version,
        "quatwise_version": report.quatwise_version,
        "command": report.command,
    }
    for name, value in (about | report.convention).items():
        ElementTree.SubElement(properties, "property", name=name, value=printable(str(value)))
    for result in results:
        test = ElementTree.SubElement(
            suite, "testcase", classname=result.operation, name=words.one_line(result.id)
        )
        if result.status != "passed":
            detail = printable(result.detail)
            tag = "failure" if result.status == "failed" else "skipped"
            element = ElementTree.SubElement(test, tag, message=detail.partition("\n")[0])
            element.text = detail
            if result.status == _EXPECTED:
                element.set("type", _EXPECTED)
    notes = [_as_text(report, finding) for finding in report.findings if finding.severity == "note"]
    if not report.random:
        notes.append(words.NO_SEARCH)
    ElementTree.SubElement(suite, "system-out").text = printable("\n".join(notes))
    ElementTree.indent(root)
    return ElementTree.tostring(root, "us-ascii").decode() + "\n"


def _overall(report: Report) -> list[CaseResult]:
    def result(name: str, operation: str, problems: list[Finding]) -> CaseResult:
        text = "\n".join(_as_text(report, problem) for problem in problems)
        return CaseResult(name, operation, "failed" if problems else "passed", text)

    mismatch = [
        finding
        for finding in report.findings
        if finding.operation == "convention" and finding.details
    ]
    names = [name for name, counts in report.operations.items() if counts.supported]
    names += [fault.operation for fault in report.faults]
    notes = [finding for finding in report.stopping_findings if finding.severity == "note"]
    on_notes = [result("has no note", note.operation, [note]) for note in notes]
    return [result("is as expected", "convention", mismatch), *on_notes] + [
        result("has no fault", name, [fault for fault in report.faults if fault.operation == name])
        for name in dict.fromkeys(names)
    ]


def _against(report: Report, baseline: Comparison, results: list[CaseResult]) -> list[CaseResult]:
    """Failures become expected ones, except in an operation where something is new or worse."""
    regressions = [
        CaseResult(f"has no {status} fault", change.operation, "failed", change.message)
        for status, changes in (("new", baseline.new), ("worse", baseline.worse))
        for change in filter(report.counts, changes)
    ]
    reasons = {
        change.operation: f" ({change.reason})" for change in baseline.known if change.reason
    }
    regressed = {result.operation for result in regressions}
    return _as_expected_failures(results, regressed, reasons) + regressions


def _as_expected_failures(
    results: list[CaseResult], except_in: set[str], reasons: dict[str, str]
) -> list[CaseResult]:
    marked = []
    for result in results:
        if result.status == "failed" and result.operation not in except_in:
            detail = f"expected failure{reasons.get(result.operation, '')}: {result.detail}"
            result = replace(result, status=_EXPECTED, detail=detail)
        marked.append(result)
    return marked


def _as_text(report: Report, finding: Finding) -> str:
    heading = f"{words.function(report, finding.operation)}: {finding.message}"
    lines = [heading, *words.details(finding), *words.extent(finding)]
    for example in finding.examples:
        lines += [f"{label}: {value}" for label, value in words.example_rows(example)]
    return "\n".join(lines)
