"""What a format is, what it reads from, and what it writes."""

from __future__ import annotations

import io
import itertools
import json
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, TextIO

from ..decoding import encoding_of
from ..track import MOST_BYTES, Options, Track, TrackError

# Called with how much is done, and of how much.
Progress = Callable[[int, int], None]
_HEAD_LINES, _START_BYTES = 200, 2**16
MOST_JSON_BYTES = 256 * 2**20


class Source:
    """A file that is read once, so that it may be a pipe. A folder has no bytes."""

    def __init__(self, path: Path, options: Options, progress: Progress | None = None) -> None:
        self.path, self.options, self.size = path, options, path.stat().st_size
        self.progress = progress or (lambda done, total: None)
        raw = io.BytesIO() if path.is_dir() else io.FileIO(path)
        self._file = io.BufferedReader(raw, _START_BYTES)
        self.start = self._file.peek(_START_BYTES)

    def __enter__(self) -> Source:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def require_at_most(self, limit: int = MOST_BYTES) -> None:
        if self.size > limit:
            spelled = f"{limit // 2**30} GiB" if limit >= 2**30 else f"{limit // 2**20} MiB"
            raise TrackError(f"larger than the limit of {spelled} for this format")

    @cached_property
    def is_text(self) -> bool:
        is_wide = encoding_of(self.start).startswith(("utf-16", "utf-32"))
        return not self.path.is_dir() and (is_wide or b"\0" not in self.start)

    @cached_property
    def _text(self) -> TextIO:
        return io.TextIOWrapper(self._file, encoding_of(self.start), errors="replace")

    @cached_property
    def head(self) -> list[str]:
        """The first lines; none if it is not text."""
        self.require_at_most()
        lines = itertools.islice(self._text, _HEAD_LINES) if self.is_text else ()
        return [line.replace("\ufeff", "") for line in lines]

    @cached_property
    def opening(self) -> str:
        """The first characters that are not white space."""
        return "".join(line[:_START_BYTES] for line in self.head).lstrip()[:_START_BYTES]

    def chunks(self) -> Iterator[list[str]]:
        """All of its lines, the head first."""
        lines, done = self.head, 0
        while lines:
            yield lines
            done += 2**21
            self.progress(min(done, self.size), self.size)
            lines = self._text.readlines(2**21)

    def lines(self) -> Iterator[str]:
        return itertools.chain.from_iterable(self.chunks())

    def document(self, **options: Any) -> Any:
        self.require_at_most(MOST_JSON_BYTES)
        return parse_json("".join(self.lines()), **options)


def parse_json(text: str, first_line: int = 1, **options: Any) -> Any:
    try:
        return json.loads(text, **options)
    except json.JSONDecodeError as error:
        raise TrackError(f"not valid JSON: {error.msg}", first_line + error.lineno - 1) from None
    except (RecursionError, ValueError):
        raise TrackError("its JSON is nested too deeply, or has an endless number") from None


@dataclass(frozen=True)
class Output:
    files: Mapping[Path, Iterable[bytes]]
    # Which of "times", "names", "lenses", "points" and "columns" it holds.
    holds: Collection[str]
    remarks: list[str] = field(default_factory=list)

    def left_out(self, track: Track) -> list[str]:
        has = {
            "times": ("the times", track.seconds is not None),
            "names": ("the image names", bool(track.names)),
            "lenses": ("the lenses", track.lenses is not None),
            "points": ("the points and their observations", bool(track.cloud)),
            "columns": (f"the columns {listed(track.other_columns)}", bool(track.other_columns)),
        }
        lost = [
            words for key, (words, is_there) in has.items() if is_there and key not in self.holds
        ]
        return [*lost, *track.unread]


def listed(names: Collection[str], most: int = 6) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(name[:40] for name in itertools.islice(names, most)) + more


@dataclass(frozen=True)
class Format:
    name: str
    recognize: Callable[[Source], bool]
    read: Callable[[Source], Track]
    # From a converted track, the file's path, and the layout of the convention that it is in.
    write: Callable[[Track, Path, str], Output] | None = None
    # Patterns for the names of the files that are written so.
    names: tuple[str, ...] = ()
    # Set if what it writes are cameras, in this convention.
    preset: str | None = None
    # Whether it can hold a rotation from the world to the body.
    holds_inverses: bool = False
