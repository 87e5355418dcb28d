"""The Rig section."""

from bpy.types import Context

from .. import properties
from ..widgets import Panel, button, labelled


class QUATWISE_PT_rig(Panel):
    bl_label = "Rig"

    def draw(self, context: Context) -> None:
        layout, settings = self.layout, properties.settings(context.scene)
        column = layout.column(align=True)
        column.label(text="Every action keeps its motion:")
        column.operator("quatwise.apply_transform", text="Apply Transform")
        row = column.row(align=True)
        row.operator("quatwise.pose_to_rest")
        row.operator("quatwise.roll_bones")

        box = layout.box()
        labelled(box, settings, "actions")
        button(box, "quatwise.mirror_clip", settings, "actions")
        column = box.column(align=True)
        column.label(text="Root motion:")
        row = column.row(align=True)
        for mode, text in (
            ("TO_ROOT", "To Root"),
            ("TO_HIPS", "To Hips"),
            ("IN_PLACE", "In Place"),
        ):
            button(row, "quatwise.root_motion", settings, "actions", text=text).mode = mode


CLASSES = (QUATWISE_PT_rig,)
