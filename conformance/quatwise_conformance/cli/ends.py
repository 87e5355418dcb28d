"""The two conventions of a conversion, as far as the command line names them."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from quatwise import PRESETS, Convention
from quatwise.exchange.angles import AngleForm

from ..errors import QuatwiseError

if TYPE_CHECKING:
    from quatwise.exchange.match.saved import Saved

_WHAT_TO_GIVE = "give --from and --to, or else --using and no --camera"


class End(NamedTuple):
    convention: Convention
    preset: str | None
    angles: AngleForm | None = None

    @classmethod
    def of(cls, preset: str | None) -> End | None:
        return cls(PRESETS[preset], preset) if preset else None


class Ends(NamedTuple):
    source: End | None
    target: End | None
    match: Saved | None = None
    is_reversed: bool = False

    @classmethod
    def of(
        cls, source: str | None, target: str | None, using: Path | None, reverse: bool, camera: bool
    ) -> Ends:
        ends, found = [End.of(source), End.of(target)], None
        if using:
            if source or target or camera:
                raise QuatwiseError(_WHAT_TO_GIVE)
            found = _saved_match(using)
            sides = zip(found.conventions(), found.sides, strict=True)
            ends = [End(convention, None, side.angles) for convention, side in sides]
        return cls(ends[reverse], ends[not reverse], found, reverse)

    def both(self) -> tuple[End, End]:
        if not (self.source and self.target):
            raise QuatwiseError(_WHAT_TO_GIVE)
        return self.source, self.target


def _saved_match(path: Path) -> Saved:
    from quatwise.exchange.match import saved

    try:
        return saved.parse(saved.read_text(path))
    except ValueError as error:
        raise QuatwiseError(f"{path}: {error}") from None
