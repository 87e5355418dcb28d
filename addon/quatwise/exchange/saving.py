"""Write files whole or not at all, and lose none that the user did not name."""

from __future__ import annotations

import errno
import filecmp
import itertools
import os
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path


def save(path: Path, pieces: Iterable[bytes]) -> None:
    """Raises OSError."""
    save_all({path: pieces}, named=path)


def save_all(files: Mapping[Path, Iterable[bytes]], named: Path) -> dict[Path, Path]:
    """No file is replaced until all have been written. Raises OSError.

    Any but the `named` one is first kept under a new name, if it would change. Returns those names.
    """
    if named in files and named.exists() and not (named.is_file() or named.is_dir()):
        _write(named, files[named])  # a device or a pipe cannot be replaced, and has no neighbours
        return {}
    drafts = {}
    try:
        for path, pieces in files.items():
            target = path.resolve()
            if target.is_dir():
                raise IsADirectoryError(errno.EISDIR, f"{path.name} is a folder")
            target.parent.mkdir(parents=True, exist_ok=True)
            drafts[path] = target.with_name(f".{target.name}.{os.getpid()}")
            _write(drafts[path], pieces)
        kept = keep_changing(drafts, named)
        for path, draft in drafts.items():
            draft.replace(path.resolve())
        return kept
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def keep_changing(drafts: Mapping[Path, Path], named: Path) -> dict[Path, Path]:
    """Copy each file that its draft would change, and return the copies' names."""
    return {
        path: _keep(path)
        for path, draft in drafts.items()
        if path != named and path.is_file() and not filecmp.cmp(path, draft, shallow=False)
    }


def _keep(path: Path) -> Path:
    """Under the first free name, unless an earlier copy has the same content."""
    for number in itertools.count(1):
        copy = path.with_stem(f"{path.stem}.kept-{number}" if number > 1 else f"{path.stem}.kept")
        if not os.path.lexists(copy):
            shutil.copy2(path, copy)
            break
        if copy.is_file() and filecmp.cmp(path, copy, shallow=False):
            break
    return copy


def _write(path: Path, pieces: Iterable[bytes]) -> None:
    with path.open("wb") as file:
        file.writelines(pieces)
