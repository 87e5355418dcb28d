"""Write a result to standard output or to a file, whole or not at all."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from pathlib import Path

import click

from quatwise.exchange import saving
from quatwise_conformance.errors import QuatwiseError
from quatwise_conformance.quoting import printable
from quatwise_conformance.render import terminal


def emit(content: str | Iterable[terminal.Item], path: Path | None = None) -> None:
    if path:
        text = content if isinstance(content, str) else terminal.as_plain_text(content)
        save(path, text.encode())
    elif isinstance(content, str):
        sys.stdout.buffer.write(content.encode())
    else:
        terminal.show(content)


def say(message: str) -> None:
    """On standard error, since scripts take all of standard output for the result."""
    click.echo(printable(message), err=True)


def save(path: Path, data: bytes | Iterable[bytes]) -> None:
    try:
        saving.save(path, [data] if isinstance(data, bytes) else data)
    except OSError as error:
        raise QuatwiseError(f"cannot write {path}: {error.strerror}") from None
