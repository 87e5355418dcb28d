"""The Exchange section."""

from typing import Any

from ..base import RefusalError
from ..widgets import Panel, button, paragraph
from .clipboard import chosen_convention


class QUATWISE_PT_exchange(Panel):
    bl_label = "Exchange"

    def draw(self, context: Any) -> None:
        layout, settings = self.layout, context.scene.quatwise
        layout.prop(settings, "convention", text="")
        if settings.convention == "CUSTOM":
            layout.row().prop(settings, "custom_layout", expand=True)
            layout.prop(settings, "custom_axes")
        try:
            chosen = chosen_convention(
                settings.convention, settings.custom_layout, settings.custom_axes
            )
            paragraph(layout, context, f"{chosen.layout}, axes ({chosen.axes})")
        except RefusalError:
            paragraph(layout, context, "Name x, y and z once each, as in: x, z, -y", "ERROR")
        row = layout.row(align=True)
        row.prop(settings, "relative_to", text="")
        if settings.convention != "CUSTOM":
            row.prop(settings, "style", text="")
        row, names = (
            layout.row(align=True),
            ("convention", "custom_layout", "custom_axes", "relative_to"),
        )
        button(row, "quatwise.copy", settings, *names, "style", text="Copy", icon="COPYDOWN")
        button(row, "quatwise.paste", settings, *names, text="Paste", icon="PASTEDOWN")
        if copied := context.window_manager.quatwise.copied:
            paragraph(layout, context, f"Copied {copied}")


CLASSES = (QUATWISE_PT_exchange,)
