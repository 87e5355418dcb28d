"""All that touches bpy. Operators read the context, call a plain function and report."""

import bpy

from . import input_files, match, menus, migration, properties, self_check
from .apply import operators as apply_operators
from .apply import panel as apply_panel
from .character import operators as character_operators
from .character import panel as character_panel
from .clips import operators as clip_operators
from .clips import panel as clip_panel
from .compose import overlay, steps
from .compose import panel as compose_panel
from .exchange import clipboard, files
from .exchange import panel as exchange_panel
from .rigs import operators as rig_operators

_OPERATORS = (
    character_operators,
    clip_operators,
    rig_operators,
    apply_operators,
    clipboard,
    files,
    steps,
)
# In the order of the tab.
_SECTIONS = (
    character_panel,
    clip_panel,
    apply_panel,
    exchange_panel,
    match,
    compose_panel,
    self_check,
)
_MODULES = (properties, *_OPERATORS, *_SECTIONS, menus)
_HOOKS = (properties, overlay, migration, input_files, menus)
_CLASSES = [cls for module in _MODULES for cls in module.CLASSES]


def register() -> None:
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    for hook in _HOOKS:
        hook.register()


def unregister() -> None:
    for hook in reversed(_HOOKS):
        hook.unregister()
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
