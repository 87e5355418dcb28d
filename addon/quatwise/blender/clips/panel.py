"""The Clip section."""

import math
from typing import Any

from ..widgets import Panel, button, labelled


class QUATWISE_PT_clip(Panel):
    bl_label = "Clip"

    def draw(self, context: Any) -> None:
        layout, settings = self.layout, context.scene.quatwise
        layout.label(text="Turn Clip")
        row = layout.row(align=True)
        for degrees, text in ((90, "90° Left"), (-90, "90° Right"), (180, "180°")):
            call = button(row, "quatwise.turn_clip", settings, "pivot", "actions", text=text)
            call.axis, call.angle = "Z", math.radians(degrees)
        labelled(layout, settings, "pivot", "actions")
        column = layout.column()
        button(column, "quatwise.apply_offset", settings, "actions")
        column.operator_menu_enum("quatwise.convert_mode", "mode")
        button(column, "quatwise.fix_flips", settings, "actions")


CLASSES = (QUATWISE_PT_clip,)
