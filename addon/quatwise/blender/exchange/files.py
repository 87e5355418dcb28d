"""File > Import and File > Export for tracks."""

from pathlib import Path

import bpy
from bpy.props import EnumProperty, FloatProperty, StringProperty
from bpy.types import Context, Event
from bpy_extras.io_utils import ExportHelper, ImportHelper

from ... import PRESETS, Convention
from ..._wording import counted
from ...exchange import saving, tracks
from .. import properties
from ..base import OperatorResult, RefusalError, capitalized, progress_bar
from ..scene import targets
from . import motion
from .chosen import CUSTOM_SETTINGS, ExchangeOperator, axes_of, settings_of

_OURS = Convention("xyzw")
_OPTION_NAMES = {"columns": "Column Order", "time_unit": "Time Unit", "rate": "Rows per Second"}
_UNITS = (("S", "Seconds"), ("MS", "Milliseconds"), ("US", "Microseconds"), ("NS", "Nanoseconds"))


class _FileOperator(ExchangeOperator):
    local_axes: properties.local_axes("AUTO")

    @classmethod
    def poll(cls, context: Context) -> bool:
        if not context.active_object:
            cls.poll_message_set("Select an object first")
            return False
        return super().poll(context)

    def invoke(self, context: Context, event: Event) -> OperatorResult:
        """The file browser starts with the panel's convention."""
        for name in ("convention", *CUSTOM_SETTINGS):
            if not self.properties.is_property_set(name):
                setattr(self, name, getattr(properties.settings(context.scene), name))
        return self.open_browser(context, event)

    def draw_settings(self) -> None:
        self.layout.use_property_split = True
        for name in (*settings_of(self), "local_axes"):
            self.layout.prop(self, name)

    def is_camera(self, target: targets.Target) -> bool:
        return self.local_axes == "AUTO" and axes_of(target) == "camera"


class QUATWISE_OT_import_track(_FileOperator, ImportHelper):  # type: ignore[misc]
    """Key the active object from a table of poses, COLMAP's images.txt or a transforms.json"""

    bl_idname = "quatwise.import_track"
    bl_label = "Import Track"
    open_browser = ImportHelper.invoke
    # No redo panel, which would read the file again at every touch.
    bl_options = {"UNDO"}
    filter_glob: StringProperty(default="*.csv;*.tsv;*.txt;*.tum;*.log;*.json", options={"HIDDEN"})
    columns: StringProperty(
        name="Column Order",
        description="By number or name, as in time=1,qw=2,qx=3,qy=4,qz=5",
        options={"SKIP_SAVE"},
    )
    time_unit: EnumProperty(
        name="Time Unit",
        items=[("AUTO", "From the File", ""), *((unit, title, "") for unit, title in _UNITS)],
        options={"SKIP_SAVE"},
    )
    rate: FloatProperty(
        name="Rows per Second",
        description="Only for a file with no time. At 0, each row is a frame",
        min=0,
        options={"SKIP_SAVE"},
    )

    def draw(self, context: Context) -> None:
        self.draw_settings()
        box = self.layout.box()
        box.use_property_split = False
        box.label(text="Only if the file does not say:")
        box.label(text="Column Order, as in time=1,qw=2,...")
        box.prop(self, "columns", text="")
        box.prop(self, "time_unit", text="Time")
        box.prop(self, "rate")
        if not self.rate:
            box.label(text="At 0, a row with no time is a frame")

    def run(self, context: Context) -> None:
        path, obj = Path(bpy.path.abspath(self.filepath)), context.active_object
        unit = None if self.time_unit == "AUTO" else self.time_unit.lower()
        try:
            track = tracks.read(path, tracks.Options(self.columns or None, unit, self.rate or None))
            source = PRESETS[track.preset] if track.preset else self.chosen(context)
            track = tracks.converted(track, source, _OURS, self.is_camera(targets.Target(obj)))
        except tracks.TrackError as error:
            remedy = f"set {_OPTION_NAMES[error.option]}" if error.option else "check the file"
            raise RefusalError(error.located(path.name), remedy) from None
        warnings = motion.key(context, obj, track, path.stem)
        if track.seconds is None and not track.names:
            warnings.append(
                "It has no time, so each count is a frame; set Rows per Second to change that"
            )
        remarks = [capitalized(remark) for remark in track.remarks]
        self.report_result(
            f"Keyed {counted(len(track), 'pose')}: {track.read_as}", remarks + warnings
        )


class QUATWISE_OT_export_track(_FileOperator, ExportHelper):  # type: ignore[misc]
    """Write the active object's or bone's world pose on every frame as a CSV"""

    bl_idname = "quatwise.export_track"
    bl_label = "Export Track"
    bl_options = set()
    open_browser = ExportHelper.invoke
    filename_ext = ".csv"
    filter_glob: StringProperty(default="*.csv", options={"HIDDEN"})

    def draw(self, context: Context) -> None:
        self.draw_settings()

    def run(self, context: Context) -> None:
        target, convention = targets.active(context), self.chosen(context)
        if not self.filepath:
            raise RefusalError("no file was named", "choose one")
        with progress_bar(context) as progress:
            track = motion.record(context, target, progress)
        track = tracks.converted(track, _OURS, convention, self.is_camera(target))
        path = Path(bpy.path.abspath(self.filepath))
        try:
            saving.save(path, (piece.encode() for piece in tracks.as_csv(track, convention.layout)))
        except OSError as error:
            raise RefusalError(
                f"cannot write {path}: {error.strerror}", "choose another place"
            ) from None
        self.report_result(f"Wrote {counted(len(track), 'pose')} to {path.name}")


CLASSES = (QUATWISE_OT_import_track, QUATWISE_OT_export_track)
