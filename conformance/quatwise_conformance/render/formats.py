"""Choose a renderer by name. The heavier ones are imported only when asked for."""

from __future__ import annotations

import json
from collections.abc import Iterable

from ..judge.survey import Row, to_dict
from ..report import Report
from . import markdown, text
from . import survey as survey_table
from .terminal import Item

CHECK_FORMATS = ("text", "json", "junit", "html", "markdown")
SURVEY_FORMATS = ("text", "markdown", "json", "html")


def check(report: Report, format: str) -> str | Iterable[Item]:
    if format == "json":
        return json.dumps(report.to_dict(), indent=1, allow_nan=False) + "\n"
    if format == "junit":
        from . import junit

        return junit.check(report)
    if format == "html":
        from . import html

        return html.check(report)
    return markdown.check(report) if format == "markdown" else text.check(report)


def survey(rows: list[Row], format: str) -> str | Iterable[Item]:
    if format == "json":
        return json.dumps(to_dict(rows), indent=1, allow_nan=False) + "\n"
    if format == "html":
        from . import html

        return html.survey(rows)
    return survey_table.markdown(rows) if format == "markdown" else survey_table.text(rows)
