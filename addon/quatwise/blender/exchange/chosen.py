"""The convention that an operator was given, and which of its axes apply to a target."""

from typing import Any

from ... import PRESETS, Convention
from ...conventions import Axes
from .. import properties
from ..base import RefusalError, SelectionOperator
from ..scene.targets import Target

CUSTOM_SETTINGS = ("custom_layout", "custom_axes")


def convention_of(settings: Any) -> Convention:
    """From the scene's settings or an operator's."""
    if settings.convention != "CUSTOM":
        return PRESETS[settings.convention.lower()]
    try:
        return Convention(settings.custom_layout.lower(), settings.custom_axes)
    except ValueError as error:
        raise RefusalError(f"the custom {error}") from None


def settings_of(settings: Any) -> tuple[str, ...]:
    """The names to draw."""
    return ("convention", *CUSTOM_SETTINGS) if settings.convention == "CUSTOM" else ("convention",)


def axes_of(target: Target | None) -> Axes:
    if target is None:
        return "world"
    if target.bone:
        return "bone"
    return "camera" if target.object.type in ("CAMERA", "LIGHT") else "body"


class ExchangeOperator(SelectionOperator):
    convention: properties.convention()
    custom_layout: properties.custom_layout()
    custom_axes: properties.custom_axes()

    @property
    def preset(self) -> str | None:
        return None if self.convention == "CUSTOM" else self.convention.lower()

    def chosen(self, context: Any) -> Convention:
        """A custom convention that the call leaves out is taken from the panel."""
        for name in CUSTOM_SETTINGS:
            if not self.properties.is_property_set(name):
                setattr(self, name, getattr(context.scene.quatwise, name))
        return convention_of(self)
