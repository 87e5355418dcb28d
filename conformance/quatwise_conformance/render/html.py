"""A check or a survey as one HTML file that needs nothing else."""

from __future__ import annotations

from dataclasses import asdict

import jinja2
from markupsafe import Markup

import quatwise

from ..judge.expectation import bridge
from ..judge.survey import Row
from ..quoting import printable
from ..report import Report
from . import figures, words
from . import survey as survey_table


def _printable(value: object) -> object:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value


def render(template: str, package: str = __package__, **values: object) -> str:
    """The template is one of that package's, and may build on ours."""
    loaders = [jinja2.PackageLoader(package), jinja2.PackageLoader(__package__)]
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader(loaders),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_printable,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(words=words, figures=figures, table=survey_table)
    return environment.get_template(template).render(values) + "\n"


def check(report: Report) -> str:
    return render("check.html", report=report)


def survey(rows: list[Row]) -> str:
    known = {
        row.name: row.report.convention
        for row in rows
        if row.report and row.report.convention["layout"] and row.report.convention["product"]
    }
    bridges = {
        source: {target: asdict(bridge(known[source], known[target])) for target in known}
        for source in known
    }
    eulers = {
        name: words.convention_value(convention, "euler") for name, convention in known.items()
    }
    return render(
        "survey.html", rows=rows, version=quatwise.__version__, bridges=bridges, eulers=eulers
    )
