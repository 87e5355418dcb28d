"""All that touches bpy. Operators read the context, call a plain function and report."""

import bpy

from . import properties, self_check
from .apply import operators
from .apply import panel as apply_panel
from .compose import overlay, steps
from .compose import panel as compose_panel
from .exchange import clipboard
from .exchange import panel as exchange_panel

# Sections appear in the tab in this order.
_MODULES = (
    properties,
    steps,
    compose_panel,
    operators,
    apply_panel,
    clipboard,
    exchange_panel,
    self_check,
)
_CLASSES = [cls for module in _MODULES for cls in module.CLASSES]


def register() -> None:
    for cls in _CLASSES:
        bpy.utils.register_class(cls)
    bpy.types.Scene.quatwise = bpy.props.PointerProperty(type=properties.QuatwiseSettings)
    bpy.types.WindowManager.quatwise = bpy.props.PointerProperty(type=properties.QuatwiseStatus)
    overlay.register()


def unregister() -> None:
    overlay.unregister()
    del bpy.types.WindowManager.quatwise
    del bpy.types.Scene.quatwise
    for cls in reversed(_CLASSES):
        bpy.utils.unregister_class(cls)
