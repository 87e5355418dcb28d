"""What an export wrote, and what reading the file back showed."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path

from bpy.types import Image

from ..._wording import counted
from ...animation import baked, root_motion
from ...animation.baked import BakedClip
from ...animation.formats.read_back import TOLERANCE, ReadBack
from ...animation.travel import Options
from . import baking, materials
from .parts import Parts

_LOOPED_BY_GODOT = re.compile(r"^(loop|cycle)|(loop|cycle)$", re.IGNORECASE)


@dataclass
class Take:
    name: str
    seconds: float
    frames: int
    # In metres.
    travel: float
    loop: bool
    # How far the file is from Blender's result, as a share of the figure's size.
    error: float = 0
    remarks: list[str] = field(default_factory=list)


@dataclass
class Outcome:
    path: Path
    fps: float
    takes: list[Take]
    # What the character has and the file lacks.
    left_out: list[str]
    # What is wrong with the file as a whole.
    flaws: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    # A sentence on what was read back.
    checked: str = ""

    @property
    def is_whole(self) -> bool:
        return not (self.left_out or self.flaws) and all(t.error <= TOLERANCE for t in self.takes)


def expected(path: Path, found: baking.Baked, engine: str, scene_rate: float) -> Outcome:
    takes, rates = [], []
    for name, clip in found.clips.items():
        rate = baked.key_rate(clip.times, scene_rate)
        distance = root_motion.travel_of(found.figure, clip, Options("AS_IT_IS")).distance
        loops = engine == "GODOT" and bool(_LOOPED_BY_GODOT.search(name))
        takes.append(Take(name, clip.seconds, round(clip.seconds * rate) + 1, distance, loops))
        if clip.moves(found.figure.size):
            rates.append(rate)
        else:
            takes[-1].remarks.append("it does not move")
    return Outcome(path, max(rates, default=scene_rate), takes, found.left_out)


def compare(
    file: ReadBack, clips: dict[str, BakedClip], parts: Parts, most_weights: int, outcome: Outcome
) -> None:
    names, size = parts.names.real, file.figure.size
    for take in outcome.takes:
        curves, clip = file.contents.takes.get(take.name), clips[take.name]
        if not curves:
            outcome.left_out.append(f"the take '{take.name}'")
            continue
        take.error, worst = file.error(curves, clip)
        if not take.error <= TOLERANCE:
            distance = f"{take.error * size:.3g} m off, which is {take.error:.1%} of the figure"
            take.remarks.append(f"'{names.get(worst, worst)}' is up to {distance}")
        if flaw := file.length_error(curves, clip):
            outcome.flaws.append(f"'{take.name}': {flaw}")
    outcome.left_out += file.missing(names)
    outcome.flaws += file.flaws()
    for key, mesh in file.meshes.items():
        most = (mesh.weights > 0).sum(axis=1).max(initial=0)
        if most > most_weights:
            limit = f"an engine may use only {most_weights}"
            outcome.remarks.append(f"'{names[key]}' has {most} weights on a vertex, and {limit}")
    worst_error = max((take.error for take in outcome.takes), default=0)
    outcome.checked = (
        f"Read it back and checked the joints and skin of {counted(len(clips), 'take')} "
        f"(off by at most {worst_error:.2%} of the figure), the top nodes, the root"
    )


def compare_textures(
    images: list[Image], file_names: dict[Image, str], in_the_file: list[str], outcome: Outcome
) -> None:
    """`file_names` are those that we gave the images, if the exporter did not name them."""
    for image in images:
        is_named = file_names.get(image) in in_the_file
        is_there = is_named if file_names else materials.is_among(image, in_the_file)
        if not materials.has_pixels(image):
            outcome.left_out.append(f"the texture '{image.name}', whose file is missing")
        elif not is_there:
            outcome.left_out.append(f"the texture '{image.name}', which the format cannot use")
    textures = counted(len(images), "texture")
    outcome.checked += f", and the lists of meshes, shape keys and {textures}"
