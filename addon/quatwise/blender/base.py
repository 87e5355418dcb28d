"""What all our operators share: a refusal is a message with a remedy, never a traceback."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Literal

import bpy
from bpy.types import Context, Scene

_MOST_LISTED = 4
REFUSAL_PREFIX = "Nothing changed: "
# Blender clamps an infinite property to the largest float32, which is beyond this.
_CLAMPED_INFINITY = 1e38
# Called with the fraction of the work that is done.
Progress = Callable[[float], None]
OperatorResult = set[Literal["RUNNING_MODAL", "CANCELLED", "FINISHED", "PASS_THROUGH", "INTERFACE"]]


class RefusalError(Exception):
    """The job cannot be done right. It is raised before anything has changed."""

    def __init__(self, cause: str, remedy: str = "", more_lines: Sequence[str] = ()) -> None:
        """Leave out `remedy` only if `cause` is the whole text of another refusal."""
        super().__init__(f"{cause}; {remedy}" if remedy else cause)
        self.lines = [str(self), *more_lines]


class Operator(bpy.types.Operator):
    bl_options = {"REGISTER", "UNDO"}

    def run(self, context: Context) -> None:
        raise NotImplementedError

    def execute(self, context: Context) -> OperatorResult:
        try:
            self.run(context)
        except RefusalError as refusal:
            return self.refused(context, refusal)
        redraw(context)
        return {"FINISHED"}

    def refused(self, context: Context, refusal: RefusalError) -> OperatorResult:
        self.report({"ERROR"}, REFUSAL_PREFIX + _in_utf8(listed(refusal.lines, "\n")))
        return {"CANCELLED"}

    def report_result(self, message: str, warnings: Sequence[str] = ()) -> None:
        """One report, since the status bar shows only the last."""
        if warnings:
            message = f"{message}. {listed(warnings, '. ')}"
        message = _in_utf8(message)
        bpy.context.window_manager.quatwise.last_report = message
        self.report({"WARNING" if warnings else "INFO"}, message)


def _in_utf8(message: str) -> str:
    """Blender takes no other text, and a file's name may be in another encoding."""
    return message.encode(errors="replace").decode()


class SelectionOperator(Operator):
    @classmethod
    def poll(cls, context: Context) -> bool:
        if context.mode not in ("OBJECT", "POSE"):
            cls.poll_message_set("Switch to Object Mode or Pose Mode")
            return False
        return True


@contextmanager
def progress_bar(context: Context) -> Iterator[Progress]:
    manager = context.window_manager
    manager.progress_begin(0, 1)
    try:
        yield manager.progress_update
    finally:
        manager.progress_end()


def frame_rate(scene: Scene) -> float:
    return scene.render.fps / scene.render.fps_base


def are_finite(properties: Iterable[float]) -> bool:
    return all(abs(value) < _CLAMPED_INFINITY for value in properties)


def require_finite(angle: float) -> None:
    if not are_finite([angle]):
        raise RefusalError("the angle is not finite", "type another")


def redraw(context: Context) -> None:
    for area in context.screen.areas if context.screen else ():
        area.tag_redraw()


def listed(lines: Iterable[str], separator: str = "; ") -> str:
    unique = list(dict.fromkeys(lines))
    if len(unique) > _MOST_LISTED:
        unique[_MOST_LISTED:] = [f"and {len(unique) - _MOST_LISTED} more"]
    return separator.join(unique)


def quoted(names: Iterable[str]) -> str:
    """Such as "'Walk', 'Run' and 'Jump'"."""
    *others, last = (f"'{name}'" for name in dict.fromkeys(names))
    return f"{', '.join(others)} and {last}" if others else last


def first_few_quoted(names: Iterable[str]) -> str:
    return listed((f"'{name}'" for name in names), ", ")


def capitalized(text: str) -> str:
    """Unlike str.capitalize, it leaves the names in the text as they are."""
    return text[:1].upper() + text[1:]
