"""Write a result to standard output or to a file, whole or not at all."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from pathlib import Path

import click

from quatwise.exchange import saving
from quatwise.exchange.saving import File
from quatwise_conformance.quoting import printable
from quatwise_conformance.render import terminal


def emit(content: str | Iterable[terminal.Item], path: Path | None = None, *others: File) -> None:
    """The `others` are saved with it, all or none."""
    if path:
        text = content if isinstance(content, str) else terminal.as_plain_text(content)
        saving.save(File(path, [text.encode(errors="backslashreplace")]), *others)
        return
    if isinstance(content, str):
        sys.stdout.buffer.write(content.encode(errors="backslashreplace"))
    else:
        terminal.show(content)
    sys.stdout.flush()  # What follows on standard error should come last.
    saving.save(*others)


def say(message: str) -> None:
    """On standard error, since scripts take all of standard output for the result."""
    click.echo(printable(message), err=True)
