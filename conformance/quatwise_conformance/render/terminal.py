"""Print lines and tables: coloured and wrapped on a terminal, plain and whole anywhere else."""

from __future__ import annotations

import io
import sys
from collections.abc import Iterable, Sequence

from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..quoting import printable

Item = Text | Table
_NARROWEST, _UNWRAPPED = 20, 1000


def line(*parts: str | tuple[str, str], verbatim: bool = False) -> Text:
    """Parts are text or (text, style), never markup. A verbatim line is not wrapped."""
    styled = [(part, "") if isinstance(part, str) else part for part in parts]
    return Text.assemble(*((printable(text), style) for text, style in styled), no_wrap=verbatim)


def table(headings: Sequence[str], rows: Iterable[Sequence[str | Text]], left: int = 1) -> Table:
    """The first `left` columns are aligned left, the others right."""
    grid = Table(box=None, pad_edge=False, header_style="dim", show_header=any(headings))
    for index, heading in enumerate(headings):
        grid.add_column(heading, justify="left" if index < left else "right", overflow="fold")
    for row in rows:
        grid.add_row(*(line(cell) if isinstance(cell, str) else cell for cell in row))
    return grid


def show(items: Iterable[Item]) -> None:
    if not sys.stdout.isatty():
        sys.stdout.write(as_plain_text(items))
        return
    console = Console(highlight=False)
    for item in items:
        if isinstance(item, Table):
            console.print(item)
        elif item.no_wrap or item.cell_len <= console.width:
            console.print(item, soft_wrap=True)
        else:
            indent = len(item.plain) - len(item.plain.lstrip())
            width = max(console.width - indent - 2, _NARROWEST)
            for row, part in enumerate(item[indent:].wrap(console, width)):
                console.print(Text(" " * (indent + 2 if row else indent)) + part, soft_wrap=True)


def as_plain_text(items: Iterable[Item]) -> str:
    output = io.StringIO()
    console = Console(file=output, width=_UNWRAPPED, force_terminal=False, color_system=None)
    for item in items:
        console.print(item, soft_wrap=isinstance(item, Text))
    return "".join(row.rstrip() + "\n" for row in output.getvalue().splitlines())
