"""The Exchange section."""

from typing import Any

from ..base import RefusalError
from ..widgets import Panel, button, labelled, paragraph
from .chosen import CUSTOM_SETTINGS, convention_of, match_of, settings_of


def copy_and_paste(layout: Any, settings: Any, suffix: str = "") -> None:
    names = ("convention", *CUSTOM_SETTINGS, "relative_to")
    copy = button(
        layout, "quatwise.copy", settings, *names, "style", text=f"Copy{suffix}", icon="COPYDOWN"
    )
    paste = button(
        layout, "quatwise.paste", settings, *names, text=f"Paste{suffix}", icon="PASTEDOWN"
    )
    copy.local_axes = paste.local_axes = "AUTO"


class QUATWISE_PT_exchange(Panel):
    bl_label = "Exchange"

    def draw(self, context: Any) -> None:
        layout, settings, status = (
            self.layout,
            context.scene.quatwise,
            context.window_manager.quatwise,
        )
        labelled(layout, settings, *settings_of(settings), "relative_to", "style")
        if settings.convention == "CUSTOM":
            self._draw_custom(context)
        copy_and_paste(layout.row(align=True), settings)
        row = layout.row(align=True)
        row.operator("quatwise.import_track", text="Import...", icon="IMPORT")
        row.operator("quatwise.export_track", text="Export...", icon="EXPORT")
        if status.read_as:
            paragraph(layout, context, f"Read as {status.read_as}")
        elif status.copied:
            paragraph(layout, context, f"Copied {status.copied}")

    def _draw_custom(self, context: Any) -> None:
        layout, settings = self.layout, context.scene.quatwise
        try:
            convention_of(settings)
            if found := match_of(settings):
                paragraph(layout, context, f"Matched: {found.story}")
        except RefusalError as refusal:
            paragraph(layout, context, str(refusal).capitalize(), "ERROR")
        row = layout.row(align=True)
        row.operator("quatwise.load_match", text="Open Match...", icon="FILEBROWSER")
        if settings.custom_match:
            row.operator("quatwise.forget_match", text="Forget", icon="X")


CLASSES = (QUATWISE_PT_exchange,)
