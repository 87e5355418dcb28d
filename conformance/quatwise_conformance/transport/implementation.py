"""Anything that answers requests, and the two kinds that run in this process."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import quatwise

from . import protocol, python_host
from .protocol import Replies, Requests


class Implementation(ABC):
    name: str
    version: str | None = None

    @abstractmethod
    def ask(self, blocks: Sequence[Requests]) -> list[Replies]:
        """Answer each block. This may start a process, so callers ask for much at once."""


class Library(Implementation):
    """Our own library."""

    name = "quatwise"
    version = quatwise.__version__

    def ask(self, blocks: Sequence[Requests]) -> list[Replies]:
        return [
            Replies.of(block.operation.library(*block.operation.split(block.rows)))
            if len(block.rows)
            else Replies.blank(block)
            for block in blocks
        ]


class Functions(Implementation):
    """A module, object or dictionary with functions named after the operations."""

    def __init__(self, functions: Any, name: str = "") -> None:
        self.functions = functions
        self.name = name or getattr(functions, "__name__", "the implementation")
        self.version = python_host.lookup(functions, "__version__")

    def ask(self, blocks: Sequence[Requests]) -> list[Replies]:
        lines = []
        for block in blocks:
            function = python_host.lookup(self.functions, block.operation.name)
            groups = block.operation.groups
            lines += [python_host.reply(function, groups, row) for row in block.rows.tolist()]
        return protocol.read(blocks, lines)
