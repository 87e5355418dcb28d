"""The types of arguments that readers and writers share."""

from collections.abc import Callable
from os import PathLike

StrPath = str | PathLike[str]
# Called with how much is done, and of how much.
Progress = Callable[[int, int], None]
