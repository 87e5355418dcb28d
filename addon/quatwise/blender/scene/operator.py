"""The base of the operators that change keys."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..base import SelectionOperator, counted
from .editing import Edit


class EditOperator(SelectionOperator):
    @contextmanager
    def editing(self, context: Any) -> Iterator[Edit]:
        manager = context.window_manager
        manager.progress_begin(0, 1)
        try:
            yield Edit(context.scene, manager.progress_update)
        finally:
            manager.progress_end()
        context.view_layer.update()

    def tell_of(self, edit: Edit, message: str) -> None:
        if edit.keys_added:
            message += f"; added {counted(edit.keys_added, 'key')}"
        self.tell(message, edit.warnings)
