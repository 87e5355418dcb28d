"""The operators that change whole clips."""

import math
from typing import Any

import numpy as np
from bpy.props import EnumProperty, FloatProperty

from ... import from_axis_angle
from .. import properties
from ..base import RefusalError, counted
from ..scene import targets
from ..scene.editing import Edit
from ..scene.operator import EditOperator
from . import flips, modes, offset, turn

_MODES = [
    ("QUATERNION", "Quaternion (WXYZ)", ""),
    *((order, f"{order} Euler", "") for order in ("XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX")),
    ("AXIS_ANGLE", "Axis Angle", ""),
]


def _actions_in(edit: Edit) -> str:
    return counted(len({plan.curve_set.clip.action for plan in edit.plans}), "action")


def _some(chosen: list[targets.Target]) -> str:
    bones = sum(1 for target in chosen if target.bone)
    counts = ((bones, "bone"), (len(chosen) - bones, "object"))
    return " and ".join(counted(count, noun) for count, noun in counts if count)


class QUATWISE_OT_turn_clip(EditOperator):
    """Turn a whole animation, so that it faces and travels another way"""

    bl_idname = "quatwise.turn_clip"
    bl_label = "Turn Clip"
    angle: FloatProperty(name="Angle", subtype="ANGLE", default=math.pi / 2, step=100)
    axis: EnumProperty(name="Axis", description="A world axis", items=properties.AXES, default="Z")
    pivot: properties.pivot()
    actions: properties.actions()

    def draw(self, context: Any) -> None:
        self.layout.use_property_split = True
        self.layout.prop(self, "angle")
        self.layout.row().prop(self, "axis", expand=True)
        self.layout.prop(self, "pivot")
        self.layout.prop(self, "actions")

    def run(self, context: Any) -> None:
        if not abs(self.angle) < 1e38:
            raise RefusalError("the angle is not finite")
        q = from_axis_angle(np.eye(3)["XYZ".index(self.axis)], self.angle)
        pivots = {"ORIGIN": np.zeros(3), "CURSOR": np.array(context.scene.cursor.location)}
        with self.editing(context) as edit:
            turn.turn(
                context, edit, targets.characters(context), q, pivots.get(self.pivot), self.actions
            )
        turned = f"Turned {_actions_in(edit)} by the keys of {_some(edit.changed)}"
        self.tell_of(edit, turned if edit.plans else "No key changed, since the turn is zero")


class QUATWISE_OT_apply_offset(EditOperator):
    """Give every key the change that you have just posed, without a key, on this frame"""

    bl_idname = "quatwise.apply_offset"
    bl_label = "Apply Offset to Keys"
    # No redo panel: undoing evaluates the keys again, which loses the pose that it would need.
    bl_options = {"UNDO"}
    actions: properties.actions()

    def run(self, context: Any) -> None:
        with self.editing(context) as edit:
            offset.apply(edit, targets.with_bones(context), self.actions, context.mode == "POSE")
        self.tell_of(edit, f"Offset the keys of {_some(edit.changed)} in {_actions_in(edit)}")


class QUATWISE_OT_convert_mode(EditOperator):
    """Change the rotation mode, and convert the keys so that the motion stays"""

    bl_idname = "quatwise.convert_mode"
    bl_label = "Convert Rotation Mode"
    mode: EnumProperty(name="Mode", items=_MODES)
    actions: properties.actions("ALL")

    def run(self, context: Any) -> None:
        with self.editing(context) as edit:
            changed = modes.convert(edit, targets.with_bones(context), self.mode, self.actions)
        message = "Nothing to convert: the selection is in that mode"
        if changed:
            message = f"Converted {_some(changed)} in {_actions_in(edit)}"
            message += f"; added {counted(edit.keys_added, 'key')}"
        self.tell(message, edit.warnings)


class QUATWISE_OT_fix_flips(EditOperator):
    """Remove sign flips between quaternion keys, so that nothing spins the long way round"""

    bl_idname = "quatwise.fix_flips"
    bl_label = "Fix Sign Flips"
    actions: properties.actions()

    def run(self, context: Any) -> None:
        with self.editing(context) as edit:
            count, reason = flips.fix(edit, targets.with_bones(context), self.actions)
        if count:
            self.tell_of(edit, f"Found and removed {counted(count, 'sign flip')}")
        else:
            self.tell("Found 0 sign flips", [reason] if reason else [])


CLASSES = (
    QUATWISE_OT_turn_clip,
    QUATWISE_OT_apply_offset,
    QUATWISE_OT_convert_mode,
    QUATWISE_OT_fix_flips,
)
