"""The base of the operators that change keys."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from bpy.types import Context

from ..._wording import counted
from ..base import SelectionOperator, capitalized, progress_bar
from . import hand_poses
from .editing import Edit
from .remarks import sentences


def actions_in(edit: Edit) -> str:
    return counted(len({plan.curve_set.clip.action for plan in edit.plans}), "action")


class EditOperator(SelectionOperator):
    @contextmanager
    def editing(self, context: Context) -> Iterator[Edit]:
        with progress_bar(context) as progress:
            edit = Edit(context.scene, progress)
            with hand_poses.kept(context, except_for=edit.touched):
                yield edit

    def report_edit(self, edit: Edit, message: str, warnings: Sequence[str] = ()) -> None:
        if edit.keys_added:
            message += f"; added {counted(edit.keys_added, 'key')}"
        if held := edit.holds.action_count:
            message += f". {counted(held, 'other action')} gained a key, to look as before"
        self.report_result(message, [*warnings, *map(capitalized, sentences(edit.cautions))])
