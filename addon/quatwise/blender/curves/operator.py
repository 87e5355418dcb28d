"""The base of the operators that change keys. It asks whose an unclaimed action is."""

import gc
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import bpy
from bpy.props import BoolProperty, CollectionProperty, EnumProperty
from bpy.types import Context, Event, Object

from ..._wording import counted
from .. import properties
from ..base import (
    OperatorResult,
    RefusalError,
    SelectionOperator,
    capitalized,
    progress_bar,
    quoted,
)
from ..scene import hand_poses, targets
from ..scene.animation import Animation
from ..scene.clip import Clip
from ..scene.ownership import UnclaimedError
from ..scene.remarks import sentences
from .editing import Edit

_UNCLAIMED = [
    ("REFUSE", "Refuse", "Change nothing"),
    ("LEAVE", "Leave", "They are another rig's"),
    ("TAKE", "Take", "They are this rig's"),
]
_INTERNAL = {"HIDDEN", "SKIP_SAVE"}
_ROWS_OF_A_COLUMN = 20


def actions_in(edit: Edit) -> str:
    return counted(len({plan.curve_set.clip.action for plan in edit.plans}), "action")


def _column_count(rows: int) -> int:
    return math.ceil(rows / _ROWS_OF_A_COLUMN)


def _label(clip: Clip) -> str:
    has_several_slots = clip.slot and len(clip.action.slots) > 1
    name = clip.action.name_full
    return f"{name} ({clip.slot.name_display})" if has_several_slots else name


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """It would search an edit's many small objects again and again, for a fifth of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class EditOperator(SelectionOperator):
    unclaimed: EnumProperty(
        name="Unclaimed Actions",
        description="What to do with unplayed actions that another rig fits too",
        items=_UNCLAIMED,
        options=_INTERNAL,
    )
    ticks: CollectionProperty(type=properties.QuatwiseTick, options=_INTERNAL)
    is_clicked: BoolProperty(options=_INTERNAL)
    may_ask: BoolProperty(options=_INTERNAL)
    is_asking: BoolProperty(options=_INTERNAL)

    def invoke(self, context: Context, event: Event) -> OperatorResult:
        self.is_clicked = self.may_ask = True
        result = self.execute(context)
        self.may_ask = False
        return result

    def execute(self, context: Context) -> OperatorResult:
        self.is_asking = False
        return super().execute(context)

    def refused(self, context: Context, refusal: RefusalError) -> OperatorResult:
        if not (isinstance(refusal, UnclaimedError) and self.is_clicked):
            return super().refused(context, refusal)
        if not self.may_ask:  # the redo panel cannot open a dialog
            cause = "another rig fits some of the unplayed actions too"
            remedy = "choose these settings in the Quatwise tab, and it will ask whose they are"
            return super().refused(context, RefusalError(cause, remedy))
        ownership = Animation().ownership
        for rig in dict.fromkeys([refusal.rig, *targets.characters(context)]):
            for clip in ownership.unclaimed(rig):
                tick = self.ticks.add()
                tick.rig, tick.name = rig.name_full, _label(clip)
        self.is_asking = True
        columns = _column_count(len(self.ticks))
        return context.window_manager.invoke_props_dialog(self, width=max(380, 220 * columns))

    def draw(self, context: Context) -> None:
        if self.is_asking:
            self._draw_question()
        else:
            self.layout.use_property_split = True
            self.draw_settings()

    def draw_settings(self) -> None:
        for setting in self.properties.bl_rna.properties:
            if not setting.is_hidden and not setting.is_readonly:
                self.layout.prop(self, setting.identifier)

    def _draw_question(self) -> None:
        self.layout.label(text="Nothing plays these actions, and more than one rig fits them.")
        for rig in dict.fromkeys(tick.rig for tick in self.ticks):
            ticks = [tick for tick in self.ticks if tick.rig == rig]
            self.layout.label(text=f"Tick those of '{rig}':", translate=False)
            columns = self.layout.column_flow(columns=_column_count(len(ticks)))
            for tick in ticks:
                columns.prop(tick, "is_ticked", text=tick.name, translate=False)
        self.layout.label(text="The others stay as they are. The file keeps your answer.")

    @property
    def _is_script_without_answer(self) -> bool:
        """A script that predates the question is stopped only where going on would lose work."""
        return not (self.is_clicked or self.properties.is_property_set("unclaimed"))

    @property
    def _takes_by_scope(self) -> bool:
        """In a script, actions='RIG' has always meant every action that fits."""
        return self._is_script_without_answer and getattr(self, "actions", "") == "RIG"

    def _answer(self, rig: Object, clip: Clip) -> bool | None:
        for tick in self.ticks:
            if (tick.rig, tick.name) == (rig.name_full, _label(clip)):
                return tick.is_ticked
        if self._takes_by_scope:
            return True
        return {"TAKE": True, "LEAVE": False}.get(self.unclaimed)

    @contextmanager
    def editing(self, context: Context) -> Iterator[Edit]:
        with progress_bar(context) as progress, _without_garbage_collection():
            edit = Edit(
                context.scene, progress, Animation(self._answer, not self._is_script_without_answer)
            )
            for rig in bpy.data.objects:  # an answer is kept, even if no ticked action changes
                if any(tick.rig == rig.name_full for tick in self.ticks):
                    edit.animation.ownership.owned(rig)
            with hand_poses.kept(context, except_for=edit.touched):
                yield edit
            edit.remember_owners()

    def report_edit(self, edit: Edit, message: str, warnings: Sequence[str] = ()) -> None:
        if edit.keys_added:
            message += f"; added {counted(edit.keys_added, 'key')}"
        if held := edit.rest_keys.action_count:
            message += f". {counted(held, 'other action')} gained a key, to look as before"
        if unplayed := edit.changed_unplayed():
            message += f". Changed the unplayed {quoted(clip.action.name for clip in unplayed)}"
        warnings = [*warnings, *map(capitalized, sentences(edit.cautions))]
        if self._takes_by_scope and (answers := edit.animation.ownership.answers):
            names = quoted(clip.action.name for _, clip in answers)
            warnings.insert(0, f"Took {names}, which another rig fits too; see unclaimed='LEAVE'")
        self.report_result(message, warnings)
