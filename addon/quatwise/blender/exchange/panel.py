"""The Exchange section."""

from typing import Any

from ..base import RefusalError
from ..widgets import Panel, button, labelled, paragraph
from .clipboard import chosen_convention


def copy_and_paste(
    layout: Any, settings: Any, copy: str = "Copy Rotation", paste: str = "Paste Rotation"
) -> None:
    names = ("convention", "custom_layout", "custom_axes", "relative_to")
    button(layout, "quatwise.copy", settings, *names, "style", text=copy, icon="COPYDOWN")
    button(layout, "quatwise.paste", settings, *names, text=paste, icon="PASTEDOWN")


class QUATWISE_PT_exchange(Panel):
    bl_label = "Exchange"

    def draw(self, context: Any) -> None:
        layout, settings = self.layout, context.scene.quatwise
        custom = ("custom_layout", "custom_axes") if settings.convention == "CUSTOM" else ()
        labelled(layout, settings, "convention", *custom, "relative_to", "style")
        try:
            chosen_convention(settings.convention, settings.custom_layout, settings.custom_axes)
        except RefusalError:
            paragraph(layout, context, "Name x, y and z once each, as in: x, z, -y", "ERROR")
        copy_and_paste(layout.row(align=True), settings, "Copy", "Paste")
        if copied := context.window_manager.quatwise.copied:
            paragraph(layout, context, f"Copied {copied}")


CLASSES = (QUATWISE_PT_exchange,)
