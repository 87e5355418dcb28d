"""The operators that change rotations."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from bpy.props import FloatVectorProperty

from ... import from_wxyz, normalize, to_wxyz
from .. import properties
from ..base import RefusalError, SelectionOperator, counted
from ..compose import steps
from ..scene import targets
from . import turning


@contextmanager
def _progress(context: Any) -> Iterator[turning.Progress]:
    manager = context.window_manager
    manager.progress_begin(0, 1)
    try:
        yield manager.progress_update
    finally:
        manager.progress_end()
    context.view_layer.update()


class QUATWISE_OT_rotate(SelectionOperator):
    """Turn the selected objects or bones about their own origins"""

    bl_idname = "quatwise.rotate"
    bl_label = "Rotate by Quaternion"
    quaternion: FloatVectorProperty(
        name="Quaternion",
        description="The turn, w first. If it is not given, the product of the steps",
        subtype="QUATERNION",
        size=4,
        default=(1, 0, 0, 0),
        precision=4,
        options={"SKIP_SAVE"},
    )
    space: properties.space()
    scope: properties.scope()
    keep_handle_types: properties.keep_handle_types()

    def run(self, context: Any) -> None:
        if not self.properties.is_property_set("quaternion"):
            self.quaternion = to_wxyz(steps.product(steps.in_effect(context.scene.quatwise)))
        q = np.array(from_wxyz(self.quaternion))
        # Blender clamps an infinite property to the largest float32.
        if not (q.any() and np.abs(q).max() < 1e38):
            raise RefusalError("the quaternion is zero or not finite")
        scene, whole_action = context.scene, self.scope == "ACTION"
        with _progress(context) as progress:
            outcome = turning.turn(
                targets.selected(context),
                normalize(q),
                self.space,
                whole_action,
                self.keep_handle_types,
                (scene.frame_start, scene.frame_end),
                progress,
            )
        turned = counted(outcome.count, targets.noun(context))
        message = f"Turned the animation of {turned}" if whole_action else f"Turned {turned}"
        if outcome.keys_added:
            message += f"; added {counted(outcome.keys_added, 'key')} to keep the motion"
        self.tell(message, outcome.warnings)


class QUATWISE_OT_fix_flips(SelectionOperator):
    """Remove sign flips between quaternion keys, so that nothing spins the long way round"""

    bl_idname = "quatwise.fix_flips"
    bl_label = "Fix Sign Flips"

    def run(self, context: Any) -> None:
        with _progress(context) as progress:
            outcome = turning.fix_flips(targets.selected(context), progress)
        message = f"Found and removed {counted(outcome.count, 'sign flip')}"
        if outcome.keys_added:
            message += f"; added {counted(outcome.keys_added, 'key')} so that the channels agree"
        self.tell(message if outcome.count else "Found 0 sign flips", outcome.warnings)


CLASSES = (QUATWISE_OT_rotate, QUATWISE_OT_fix_flips)
