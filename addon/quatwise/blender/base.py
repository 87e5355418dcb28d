"""What all our operators share: a refusal is a message, never a traceback."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import bpy

_MOST_NAMED = 4


class RefusalError(Exception):
    """The job cannot be done right. It is raised before anything has changed."""


class Operator(bpy.types.Operator):
    bl_options = {"REGISTER", "UNDO"}

    def run(self, context: Any) -> None:
        raise NotImplementedError

    def execute(self, context: Any) -> set[str]:
        try:
            self.run(context)
        except RefusalError as refusal:
            self.report({"ERROR"}, "Nothing changed: " + listed(refusal.args, "\n"))
            return {"CANCELLED"}
        redraw(context)
        return {"FINISHED"}

    def tell(self, message: str, warnings: list[str]) -> None:
        """One report, since the status bar shows only the last."""
        if warnings:
            self.report({"WARNING"}, f"{message}. {listed(warnings)}")
        else:
            self.report({"INFO"}, message)


class SelectionOperator(Operator):
    @classmethod
    def poll(cls, context: Any) -> bool:
        if context.mode not in ("OBJECT", "POSE"):
            cls.poll_message_set("Works in Object Mode and Pose Mode")
            return False
        return True


@contextmanager
def progress_bar(context: Any) -> Iterator[Callable[[float], None]]:
    """Yields a function to call with the share that is done."""
    manager = context.window_manager
    manager.progress_begin(0, 1)
    try:
        yield manager.progress_update
    finally:
        manager.progress_end()


def redraw(context: Any) -> None:
    for area in context.screen.areas if context.screen else ():
        area.tag_redraw()


def listed(lines: Any, separator: str = "; ") -> str:
    unique = list(dict.fromkeys(lines))
    if len(unique) > _MOST_NAMED:
        unique[_MOST_NAMED:] = [f"and {len(unique) - _MOST_NAMED} more"]
    return separator.join(unique)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
