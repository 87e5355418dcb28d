"""Write files whole or not at all."""

from __future__ import annotations

import errno
import os
from collections.abc import Iterable, Mapping
from pathlib import Path


def save(path: Path, pieces: Iterable[bytes]) -> None:
    """Raises OSError."""
    if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
        _write(path, pieces)
    else:
        save_together({path: pieces})


def save_together(files: Mapping[Path, Iterable[bytes]]) -> None:
    """No file is replaced until all have been written. Raises OSError."""
    drafts = {}
    try:
        for path, pieces in files.items():
            target = path.resolve()
            if target.is_dir():
                raise IsADirectoryError(errno.EISDIR, f"{path.name} is a folder")
            target.parent.mkdir(parents=True, exist_ok=True)
            drafts[target] = target.with_name(f".{target.name}.{os.getpid()}")
            _write(drafts[target], pieces)
        for target, draft in drafts.items():
            draft.replace(target)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def _write(path: Path, pieces: Iterable[bytes]) -> None:
    with path.open("wb") as file:
        file.writelines(pieces)
