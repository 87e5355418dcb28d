"""The check as a function, for users' own test suites."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from .judge.plan import Plan
from .judge.runner import run
from .report import Report
from .transport.command import DEFAULT_TIMEOUT, Command
from .transport.implementation import Functions, Implementation


def check(
    implementation: object,
    *,
    cases: str | Path | None = None,
    only: str | Iterable[str] | None = None,
    expect: str | Mapping[str, str] | None = None,
    random: int = 0,
    seed: int = 0,
    timeout: float = DEFAULT_TIMEOUT,
    tolerance: float | None = None,
    baseline: str | Path | None = None,
    accepts: str | Iterable[str] | None = None,
    fail_on: str = "fault",
) -> Report:
    """Check a module, object or dictionary of functions, or a command as a string or list.

    The options are those of `quatwise check`. Raises QuatwiseError if the check cannot run.
    """
    if isinstance(implementation, (str, list, tuple)):
        implementation = Command(implementation, timeout)
    elif not isinstance(implementation, Implementation):
        implementation = Functions(implementation)
    plan = Plan.from_options(
        cases, only, expect, random, seed, tolerance, baseline, accepts=accepts, fail_on=fail_on
    )
    return run(implementation, plan)


def assert_conforms(implementation: object, **options: Any) -> Report:
    """Like `check`, but raise AssertionError with the text report unless it conforms.

    `fail_on` chooses what it raises for. With a baseline, that must also be new or worse.
    """
    __tracebackhide__ = True
    report = check(implementation, **options)
    if not report.passes:
        from .render import terminal, text

        raise AssertionError("\n" + terminal.as_plain_text(text.check(report)))
    return report
