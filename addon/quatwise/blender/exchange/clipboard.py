"""Copy and paste rotations in another program's convention."""

import math
from typing import Any

import numpy as np
from bpy.props import StringProperty

from ... import PRESETS, Convention, conjugate, convert, multiply, normalize
from ..._arrays import Array
from ...animation import frames
from ...exchange import text
from .. import properties
from ..base import RefusalError, SelectionOperator, counted
from ..scene import obstacles, posing, targets
from ..scene.animation import Animation
from ..scene.targets import Target

_OURS = Convention("xyzw")
# Unity prints one decimal place, which can change the length by a tenth.
_ROUNDING = 0.1


def chosen_convention(name: str, custom_layout: str, custom_axes: str) -> Convention:
    if name != "CUSTOM":
        return PRESETS[name.lower()]
    try:
        return Convention(custom_layout.lower(), custom_axes)
    except ValueError as error:
        raise RefusalError(f"the custom {error}") from None


def _outside(target: Target, relative_to: str) -> Array:
    """What stands to the left of the channels in the rotation that is exchanged."""
    if relative_to == "CHANNELS":
        return target.delta()
    frame = target.frame()
    if relative_to == "PARENT":
        frame = np.linalg.pinv(target.parent_frame()) @ frame
    return multiply(frames.orientation(frame), target.delta())


def _pose(context: Any, chosen: list[Target], q: Array, relative_to: str) -> None:
    """Parents first, since each moves the frame of its children, and so what their locks allow."""
    before = {target: target.values() for target in chosen}
    try:
        for target in sorted(chosen, key=lambda t: len(list(t.ancestors(inheriting=False)))):
            own = multiply(conjugate(_outside(target, relative_to)), q)
            obstacles.refuse(posing.locks_against(target, own))
            target.set_channels(own)
            if relative_to != "CHANNELS":
                context.view_layer.update()
    except RefusalError:
        for target, values in before.items():
            setattr(target.owner, target.property_name, values.tolist())
        raise


class _Exchange(SelectionOperator):
    convention: properties.convention()
    custom_layout: properties.custom_layout()
    custom_axes: properties.custom_axes()
    relative_to: properties.relative_to()

    def chosen(self, context: Any) -> Convention:
        """A custom convention that the call leaves out is taken from the panel."""
        for name in ("custom_layout", "custom_axes"):
            if not self.properties.is_property_set(name):
                setattr(self, name, getattr(context.scene.quatwise, name))
        return chosen_convention(self.convention, self.custom_layout, self.custom_axes)


class QUATWISE_OT_copy(_Exchange):
    """Copy the active rotation to the clipboard, in the chosen convention"""

    bl_idname = "quatwise.copy"
    bl_label = "Copy Rotation"
    bl_options: set[str] = set()
    style: properties.style()

    def run(self, context: Any) -> None:
        target = targets.active(context)
        q = multiply(_outside(target, self.relative_to), target.channel_rotation())
        as_code = self.style == "CODE" and self.convention != "CUSTOM"
        line = text.write(
            convert(q, _OURS, self.chosen(context)), self.convention.lower() if as_code else None
        )
        context.window_manager.clipboard = context.window_manager.quatwise.copied = line
        self.tell(f"Copied {line}", [])


class QUATWISE_OT_paste(_Exchange):
    """Set the selected rotations from text in the chosen convention"""

    bl_idname = "quatwise.paste"
    bl_label = "Paste Rotation"
    text: StringProperty(name="Text", description="If empty, the clipboard", options={"SKIP_SAVE"})

    def draw(self, context: Any) -> None:
        self.layout.use_property_split = True
        custom = ["custom_layout", "custom_axes"] if self.convention == "CUSTOM" else []
        for name in ("text", "convention", *custom, "relative_to"):
            self.layout.prop(self, name)

    def run(self, context: Any) -> None:
        convention, pasted = self.chosen(context), self.text or context.window_manager.clipboard
        if not pasted.strip():
            raise RefusalError("the clipboard has no text")
        try:
            values = text.read(pasted, convention.layout)
        except ValueError as error:
            raise RefusalError(str(error)) from None
        self.text = pasted  # so that the redo panel does not read the clipboard again
        chosen, animation = targets.selected(context), Animation()
        obstacles.refuse(p for t in chosen for p in posing.obstacles_to(context, t, animation))
        _pose(
            context,
            chosen,
            normalize(np.array(convert(values, convention, _OURS))),
            self.relative_to,
        )
        posing.auto_key(context, chosen, animation)
        length = math.hypot(*values)
        warnings = []
        if abs(length - 1) > _ROUNDING:
            warnings.append(f"Its length was {length:.3g}, not 1: is it really a quaternion?")
        self.tell(f"Pasted the rotation to {counted(len(chosen), targets.noun(context))}", warnings)


CLASSES = (QUATWISE_OT_copy, QUATWISE_OT_paste)
