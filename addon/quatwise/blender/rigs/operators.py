"""The operators that repair a rig."""

import math

from bpy.props import BoolProperty, EnumProperty, FloatProperty, StringProperty
from bpy.types import Context, Object

from ..._wording import counted
from ...animation.travel import Options
from .. import properties
from ..base import RefusalError, first_few_quoted, quoted, require_finite
from ..scene.editing import Edit
from ..scene.operator import EditOperator, actions_in
from . import mirror, rest, roll, root_motion, skeleton, transform

_MODES = [
    ("TO_ROOT", "To Root", "Move the travel to a root bone, which is added if there is none"),
    ("TO_HIPS", "To Hips", "Move the root's motion back to the hips"),
    ("IN_PLACE", "In Place", "Take the travel out, and keep the sway and bounce"),
    ("TO_OBJECT", "To Object", "Move the travel to the armature object"),
]


class QUATWISE_OT_apply_transform(EditOperator):
    """Clear the armature's rotation and scale, while its meshes and every action look the same"""

    bl_idname = "quatwise.apply_transform"
    bl_label = "Apply Transform, Keep Animation"
    location: BoolProperty(name="Location", default=False)
    rotation: BoolProperty(name="Rotation", default=True)
    scale: BoolProperty(name="Scale", default=True)

    def run(self, context: Context) -> None:
        rig = skeleton.selected_rig(context)
        with self.editing(context) as edit:
            parts = transform.Parts(self.location, self.rotation, self.scale)
            applied = transform.apply(edit, rig, parts)
        message = f"'{rig.name}' has no such transform to apply"
        if applied is not None:
            names = quoted(obj.name for obj in (rig, *skeleton.empties_above(rig)))
            message = f"Applied the transform of {names}, and changed {actions_in(edit)} to match"
        self.report_edit(edit, message)


class QUATWISE_OT_pose_to_rest(EditOperator):
    """Make this pose the rest pose. Meshes follow, and every action keeps its motion"""

    bl_idname = "quatwise.pose_to_rest"
    bl_label = "Pose to Rest"
    # No redo panel: undoing evaluates the keys again, which loses the pose that it would need.
    bl_options = {"UNDO"}

    def run(self, context: Context) -> None:
        rig = skeleton.selected_rig(context)
        with self.editing(context) as edit:
            meshes = counted(rest.from_pose(context, edit, rig), "mesh", "meshes")
        self.report_edit(
            edit, f"Set the rest pose, and changed {meshes} and {actions_in(edit)} to match"
        )


class QUATWISE_OT_roll_bones(EditOperator):
    """Turn the selected bones' axes about their own y, while nothing that is seen moves"""

    bl_idname = "quatwise.roll_bones"
    bl_label = "Roll Bones"
    angle: FloatProperty(name="Angle", subtype="ANGLE", default=math.pi / 2, step=100)

    def run(self, context: Context) -> None:
        require_finite(self.angle)
        if not (bones := context.selected_pose_bones if context.mode == "POSE" else None):
            raise RefusalError("no bone is selected", "select some in Pose Mode")
        with self.editing(context) as edit:
            roll.roll(context, edit, skeleton.selected_rig(context), list(bones), self.angle)
        message = f"Rolled {counted(len(bones), 'bone')}, and changed {actions_in(edit)} to match"
        self.report_edit(edit, message)


class QUATWISE_OT_mirror_clip(EditOperator):
    """Make a new action in which left and right are swapped, and the path is mirrored"""

    bl_idname = "quatwise.mirror_clip"
    bl_label = "Mirror Clip"
    actions: properties.actions()

    def run(self, context: Context) -> None:
        rig = skeleton.selected_rig(context)
        with self.editing(context) as edit:
            first, *others = mirror.mirror(edit, rig, self.actions)
        more = f", and {counted(len(others), 'more action')}" if others else ""
        self.report_edit(edit, f"Made '{first.action.name}'{more}")


class QUATWISE_OT_root_motion(EditOperator):
    """Move the travel between the hips, a root bone and the object, or take it out"""

    bl_idname = "quatwise.root_motion"
    bl_label = "Root Motion"
    mode: EnumProperty(name="Mode", items=_MODES)
    turn: properties.heading()
    smooth: properties.smooth()
    vertical: properties.vertical()
    hips: StringProperty(
        name="Hips", description="Leave it empty to have them found", options={"SKIP_SAVE"}
    )
    root: StringProperty(
        name="Root", description="Leave it empty to have it found", options={"SKIP_SAVE"}
    )
    actions: properties.actions()

    def run(self, context: Context) -> None:
        rig = skeleton.selected_rig(context)
        options = Options(self.mode, self.turn, self.smooth, self.vertical)
        with self.editing(context) as edit:
            outcome = root_motion.move(
                context, edit, rig, options, self.actions, self.hips, self.root
            )
        self.report_edit(edit, self._message(rig, edit, outcome))

    def _message(self, rig: Object, edit: Edit, outcome: root_motion.Outcome) -> str:
        changed = {plan.curve_set.clip.key for plan in edit.plans}
        moved = [clip for clip in outcome.travelling if clip.key in changed]
        still = first_few_quoted(clip.action.name for clip in outcome.still)
        if not outcome.travelling:
            sway = "only the sway was moved" if changed else "no key changed"
            return f"Nothing travelled in {still}, so {sway}"
        carrier = {"TO_ROOT": outcome.root, "TO_OBJECT": rig.name}.get(self.mode, outcome.hips)
        if not moved and not edit.plans:
            return f"The travel is on '{carrier}' already, so no key changed"
        count = counted(len(moved) or len(outcome.travelling), "action")
        if self.mode == "IN_PLACE":
            message = f"Took out the travel of '{outcome.hips}' in {count}"
        elif self.mode == "TO_HIPS":
            message = f"Moved the root's motion to '{outcome.hips}' in {count}"
        else:
            message = f"Moved the travel of '{outcome.hips}' to '{carrier}' in {count}"
        return f"{message}; nothing travelled in {still}" if outcome.still else message


CLASSES = (
    QUATWISE_OT_apply_transform,
    QUATWISE_OT_pose_to_rest,
    QUATWISE_OT_roll_bones,
    QUATWISE_OT_mirror_clip,
    QUATWISE_OT_root_motion,
)
