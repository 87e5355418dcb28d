"""The Rotate section."""

import math
from typing import Any

from ..properties import ROTATE_OPTIONS
from ..widgets import Panel, button, labelled


class QUATWISE_PT_apply(Panel):
    bl_label = "Rotate Selected"

    def draw(self, context: Any) -> None:
        layout, settings = self.layout, context.scene.quatwise
        grid = layout.column(align=True)
        for degrees in (90, -90):
            row = grid.row(align=True)
            for axis in "XYZ":
                call = button(
                    row, "quatwise.rotate", settings, *ROTATE_OPTIONS, text=f"{axis} {degrees:+}°"
                )
                call.axis, call.angle = axis, math.radians(degrees)
        labelled(layout, settings, "space", "scope")
        if settings.scope == "ACTION":
            layout.prop(settings, "keep_handle_types")


CLASSES = (QUATWISE_PT_apply,)
