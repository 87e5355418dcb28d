"""Write a result to standard output or to a file, whole or not at all."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable
from pathlib import Path

from ..errors import QuatwiseError
from ..render import terminal


def emit(content: str | Iterable[terminal.Item], path: Path | None = None) -> None:
    if path:
        save(
            path,
            (content if isinstance(content, str) else terminal.as_plain_text(content)).encode(),
        )
    elif isinstance(content, str):
        sys.stdout.buffer.write(content.encode())
    else:
        terminal.show(content)


def save(path: Path, data: bytes) -> None:
    try:
        if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
            path.write_bytes(data)
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".{target.name}.{os.getpid()}")
        try:
            draft.write_bytes(data)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise QuatwiseError(f"cannot write {path}: {error.strerror}") from None
