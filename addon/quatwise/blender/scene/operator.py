"""The base of the operators that change keys."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..base import SelectionOperator, counted, progress_bar
from .editing import Edit


class EditOperator(SelectionOperator):
    @contextmanager
    def editing(self, context: Any) -> Iterator[Edit]:
        with progress_bar(context) as progress:
            yield Edit(context.scene, progress)
        context.view_layer.update()

    def tell_of(self, edit: Edit, message: str) -> None:
        if edit.keys_added:
            message += f"; added {counted(edit.keys_added, 'key')}"
        self.tell(message, edit.warnings)
