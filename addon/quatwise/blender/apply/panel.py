"""The Apply section."""

from typing import Any

from ..widgets import Panel, button


class QUATWISE_PT_apply(Panel):
    bl_label = "Apply"

    def draw(self, context: Any) -> None:
        layout, settings = self.layout, context.scene.quatwise
        layout.row().prop(settings, "space", expand=True)
        layout.row().prop(settings, "scope", expand=True)
        if settings.scope == "ACTION":
            layout.prop(settings, "keep_handle_types")
        row = layout.row()
        row.enabled = any(not step.mute for step in settings.steps)
        names = ("space", "scope", "keep_handle_types")
        button(row, "quatwise.rotate", settings, *names, text="Rotate Selected", icon="CON_ROTLIKE")
        layout.operator("quatwise.fix_flips", icon="FCURVE")


CLASSES = (QUATWISE_PT_apply,)
