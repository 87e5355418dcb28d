"""The Character section, in the order of the job: add clips, repair, root motion, export."""

from bpy.types import Context, Object, UILayout

from .. import properties
from ..base import RefusalError
from ..clips import root_motion
from ..rigs import skeleton
from ..scene.clip import active_clip
from ..widgets import Panel, button, labelled, paragraph

_ROOT_MOTION_SETTINGS = ("turn", "smooth", "vertical")
_MODES = (
    (("TO_ROOT", "To Root"), ("TO_OBJECT", "To Object")),
    (("TO_HIPS", "To Hips"), ("IN_PLACE", "In Place")),
)


class QUATWISE_PT_rig(Panel):
    bl_label = "Character"

    def draw(self, context: Context) -> None:
        layout, settings = self.layout, properties.settings(context.scene)
        layout.operator("quatwise.add_clips", text="Add Clips...", icon="IMPORT")

        column = layout.column(align=True)
        column.label(text="Repair, and keep every clip:")
        column.operator("quatwise.apply_transform", text="Apply Transform")
        row = column.row(align=True)
        row.operator("quatwise.pose_to_rest")
        row.operator("quatwise.roll_bones")

        box = layout.box()
        box.label(text="Root motion")
        if rig := _active_rig(context):
            _draw_bones(box, context, rig)
        labelled(box, settings, "actions")
        column = box.column(align=True)
        for name in _ROOT_MOTION_SETTINGS:
            column.prop(settings, name)
        column = box.column(align=True)
        for modes in _MODES:
            row = column.row(align=True)
            for mode, text in modes:
                options = ("actions", *_ROOT_MOTION_SETTINGS)
                button(row, "quatwise.root_motion", settings, *options, text=text).mode = mode

        labelled(layout, settings, "engine")
        text = "Export for Engine..."
        button(layout, "quatwise.export_character", settings, "engine", text=text, icon="EXPORT")


def _active_rig(context: Context) -> Object | None:
    obj = context.active_object
    if not obj or obj.pose:
        return obj
    rigs_below = (child for child in obj.children_recursive if child.pose)
    carried = (rig for rig in rigs_below if obj in skeleton.empties_above(rig))
    return obj.find_armature() or next(carried, None)


def _draw_bones(layout: UILayout, context: Context, rig: Object) -> None:
    """Each field is empty until the user chooses, and the lines below say what is taken."""
    column = layout.column(align=True)
    column.use_property_split, column.use_property_decorate = True, False
    for name in ("quatwise_hips", "quatwise_root"):
        column.prop_search(rig, name, rig.data, "bones")
    clip = active_clip(rig)
    try:
        hips, root = root_motion.find_bones(rig, [clip] if clip else [])
    except RefusalError as refusal:
        paragraph(layout, context, str(refusal), "ERROR")
    else:
        column.label(text=f"Using hips: {hips.name}", translate=False)
        column.label(
            text=f"Using root: {root.name}" if root else "No root; To Root adds one",
            translate=False,
        )


CLASSES = (QUATWISE_PT_rig,)
