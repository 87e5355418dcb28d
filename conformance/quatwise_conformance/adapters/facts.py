"""What the survey says of a library beyond its replies. Tests or the cited source confirm each."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Remark:
    operation: str
    # The start of the versions that it holds for.
    version: str
    text: str
    source: str = ""


@dataclass(frozen=True)
class Facts:
    # Set where the constructor's order and the order in memory differ.
    constructs: str | None = None
    stores: str | None = None
    row_vectors: bool = False
    remarks: tuple[Remark, ...] = ()

    def remarks_on(self, version: str | None) -> list[Remark]:
        return [remark for remark in self.remarks if (version or "").startswith(remark.version)]


_BLENDER = Facts(
    remarks=(
        Remark(
            "to_euler", "3.", "The same search finds at most 0.23° in Blender 4.2, 4.5 and 5.3."
        ),
        Remark(
            "to_rotation_vector",
            "3.",
            "Only turns of nearly 360° fail. Blender 4.2 and 5.3 give the same.",
        ),
    )
)
FACTS = {
    "mathutils": _BLENDER,
    "blender": _BLENDER,
    "transforms3d": Facts(
        remarks=(Remark("inverse", "0.4", "qinverse is documented as the multiplicative inverse."),)
    ),
    "panda3d": Facts(
        row_vectors=True,
        remarks=(Remark("inverse", "1.10", "invert_from is documented as fully general."),),
    ),
    "threejs": Facts(
        remarks=(
            Remark(
                "to_axis_angle",
                "0.",
                "A comment in its source assumes a normalized q; this one is off by one rounding.",
            ),
        )
    ),
    "babylonjs": Facts(
        row_vectors=True,
        remarks=(
            Remark(
                "between",
                "",
                "FromUnitVectorsToRef is called with its documented epsilon at 1e-8. The default, "
                "0.001, treats vectors within 2.6° of opposite as opposite.",
            ),
        ),
    ),
    "system-numerics": Facts(row_vectors=True),
    "eigen": Facts("wxyz", "xyzw"),
    "glm": Facts(
        "wxyz",
        "xyzw",
        remarks=(
            Remark(
                "to_axis_angle",
                "0.9.9",
                "Negative w was fixed upstream in 2020.",
                "https://github.com/g-truc/glm/pull/1038",
            ),
            Remark(
                "to_euler",
                "0.9.9",
                "Exact gimbal lock was fixed upstream in 2020.",
                "https://github.com/g-truc/glm/pull/1019",
            ),
            Remark("look_rotation", "", "Its docs ask only that the direction be normalized."),
        ),
    ),
    "godot": Facts(
        remarks=(
            Remark(
                "to_euler",
                "3.",
                "Godot 4 narrowed this to 0.04° in 2025.",
                "https://github.com/godotengine/godot/pull/102144",
            ),
        )
    ),
}
