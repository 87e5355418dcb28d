"""The one way to write a user's files: whole or not at all, and never over an input."""

from __future__ import annotations

import contextlib
import enum
import errno
import filecmp
import itertools
import os
import shutil
import stat
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from . import inputs

# These stand for an open stream, even where the shell has sent that to a file.
_STREAMS = ("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/")
_ANY_WRITE_BIT = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


class Existing(enum.Enum):
    """What happens to a file that is already at the path."""

    REPLACE = enum.auto()
    # It is kept under a new name if it would change, since the user did not name it.
    KEEP = enum.auto()
    # It was read in order to be written again, so it is replaced though it is an input.
    UPDATE = enum.auto()
    REFUSE = enum.auto()


class File(NamedTuple):
    path: Path
    pieces: Iterable[bytes] = ()
    existing: Existing = Existing.REPLACE


class SaveError(Exception):
    """No file has changed. The message names the path and the cause."""

    def __init__(self, path: Path, cause: str) -> None:
        super().__init__(f"cannot write {path}: {cause}")


def save(*files: File) -> dict[Path, Path]:
    """Write all of the files or none, and return the new name of each that was kept."""
    check(files)
    with ExitStack() as undo:
        drafts = []
        for file in files:
            with _naming(file.path):
                if _is_stream(file.path):
                    with file.path.open("ab") as stream:
                        stream.writelines(file.pieces)
                else:
                    drafts.append((file, _write_draft(file, undo)))
        kept, backups = {}, []
        for (path, _, existing), draft in drafts:
            with _naming(path):
                target = _target(path)
                if existing is Existing.KEEP and (copy := _keep(target, draft, undo)):
                    kept[path] = copy if path.is_symlink() else path.with_name(copy.name)
                if len(drafts) == 1:
                    draft.replace(target)
                    continue
                # A later file may fail, and then this one has to come back.
                if target.exists():
                    backups.append(_move(target, _spare_name(target), undo))
                _move(draft, target, undo)
        undo.pop_all()
    for backup in backups:
        backup.unlink()
    return kept


def check(files: Sequence[File]) -> None:
    """Raise the SaveError that can be foreseen. A command asks this before it starts its work."""
    seen: dict[object, Path] = {}
    for path, _, existing in files:
        with _naming(path):
            if existing is not Existing.UPDATE:
                _refuse_an_input(path)
            if _is_stream(path):
                continue
            target = _target(path)
            there = inputs.Input.at(target)
            identity = there.signature if there and there.signature[1] else os.path.normcase(target)
            if identity in seen:
                raise SaveError(path, f"another output, {seen[identity]}, is the same file")
            seen[identity] = path
            _require_writable(path, existing)


def _refuse_an_input(path: Path) -> None:
    if source := inputs.find(_target(path)):
        other_name = "" if source.path.name == path.name else f" ({source.path.name})"
        raise SaveError(path, f"it is one of the inputs{other_name}, and would be replaced")


def _require_writable(path: Path, existing: Existing) -> None:
    target = _target(path)
    try:
        mode = target.stat().st_mode
    except FileNotFoundError:
        return
    if stat.S_ISDIR(mode):
        raise SaveError(path, "it is a folder")
    if existing is Existing.REFUSE:
        raise SaveError(path, os.strerror(errno.EEXIST))
    # The system lets root write anything, so the mode is asked too.
    if not (mode & _ANY_WRITE_BIT and os.access(target, os.W_OK)):
        raise SaveError(path, "it is write-protected")


@contextlib.contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise SaveError(path, error.strerror or str(error)) from None


def _target(path: Path) -> Path:
    """The file behind any links. It need not exist."""
    return Path(os.path.realpath(path))


def _is_stream(path: Path) -> bool:
    """A device or a pipe cannot be replaced, so it is written directly."""
    if os.path.abspath(path).startswith(_STREAMS):
        return True
    return os.path.exists(path) and not (path.is_file() or path.is_dir())


def _spare_name(target: Path) -> Path:
    return target.with_name(f".quatwise-{os.urandom(6).hex()}")


def _write_draft(file: File, undo: ExitStack) -> Path:
    """It is made beside the target, so that it gets the rights of that folder's new files."""
    target = _target(file.path)
    for folder in reversed(target.parents):
        if not folder.exists():
            folder.mkdir(exist_ok=True)
            undo.callback(_remove_if_empty, folder)
    draft, is_replacing = _spare_name(target), target.exists()
    with draft.open("xb") as stream:
        undo.callback(draft.unlink, missing_ok=True)
        if is_replacing:
            _copy_rights(target, draft)
        stream.writelines(file.pieces)
        if is_replacing:  # Otherwise a power cut could leave neither the old data nor the new.
            stream.flush()
            os.fsync(stream.fileno())
    return draft


def _copy_rights(old: Path, new: Path) -> None:
    """The owner, group, mode and access list, as far as the user and the file system allow."""
    if hasattr(os, "chown"):
        status = old.stat()
        for owner in (-1, status.st_uid):  # Only root may change the owner.
            with contextlib.suppress(OSError):
                os.chown(new, owner, status.st_gid)
    with contextlib.suppress(OSError):
        shutil.copystat(old, new)
        os.utime(new)


def _keep(target: Path, draft: Path, undo: ExitStack) -> Path | None:
    """Move a file that would change to the first free name, unless it was kept before."""
    if not target.exists() or filecmp.cmp(target, draft, shallow=False):
        return None
    for number in itertools.count(1):
        copy = target.with_stem(f"{target.stem}.kept" + (f"-{number}" if number > 1 else ""))
        if not os.path.lexists(copy):
            _move(target, copy, undo)
            break
        if copy.is_file() and filecmp.cmp(target, copy, shallow=False):
            break
    return copy


def _move(source: Path, destination: Path, undo: ExitStack) -> Path:
    source.replace(destination)
    undo.callback(destination.replace, source)
    return destination


def _remove_if_empty(folder: Path) -> None:
    with contextlib.suppress(OSError):
        folder.rmdir()
