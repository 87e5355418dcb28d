"""Import characters with Godot's editor, play their takes, and say where everything is."""

import json
import shutil
import tempfile
from base64 import b64decode
from pathlib import Path
from urllib.parse import unquote

import numpy as np

import godot

SCRIPT = Path(__file__).with_name("play_in_godot.gd")
IMAGES = {".bmp", ".jpeg", ".jpg", ".png", ".tga", ".webp"}
# These turn off what loses precision or takes time. Image handling 3 embeds them uncompressed.
# The FBX importer and the naming are a new project's: left out, they would be an old version's.
IMPORT_SETTINGS = """[remap]
importer="scene"
importer_version=1

[params]
animation/fps=120
meshes/ensure_tangents=false
meshes/generate_lods=false
meshes/create_shadow_meshes=false
meshes/force_disable_compression=true
gltf/embedded_image_handling=3
fbx/embedded_image_handling=3
fbx/importer=0
fbx/naming_version=2
gltf/naming_version=2
_subresources={"nodes": {"PATH:AnimationPlayer": {"optimizer/enabled": false}}}
"""


def play(folder, files, shares=(0, 0.25, 0.5, 0.75, 1), root_motion=False, most_vertices=None):
    """What Godot makes of each file, by the file's name. Positions are global: y up, in metres.

    - `tops`: the `name`, `quaternion` (xyzw) and `scale` of each top node.
    - `roots`: the `name` and rest `quaternion` of each bone with no parent. `bones`: all names.
    - `meshes`: each one's `name`, count of `vertices`, whether it is `coloured` by its vertices,
      names of `shapes`, and `textures`: for each surface None, or its albedo's `size` and mean
      `colour` (RGBA, 0 to 1).
    - `takes`: by name, its `seconds`, whether it `loops`, and arrays with one row for each share
      of its length: `skin` (shares, vertices, 3), `joints` and `nodes` {name: (shares, 3)}, and
      `shapes` {mesh: {shape: (shares,)}}.
    - `still`: the same arrays, with one row, for the scene's own pose.

    With `root_motion`, a take also has `with_root_motion`, which is laid out as `joints`, or None
    if there is no such bone. It is a bone's name, or True for the top bone of the largest tree.
    `most_vertices` thins each surface in `skin` to that many.
    """
    files = [Path(file) for file in files]
    assert len({file.name for file in files}) == len(files), "two files have the same name"
    assert list(shares) == sorted(shares), "root motion only plays forward"
    project = Path(tempfile.mkdtemp(prefix="godot-", dir=folder))
    copies = [_copy(file, project / str(index)) for index, file in enumerate(files)]
    paths = [f"res://{copy.relative_to(project).as_posix()}" for copy in copies]
    log = godot.run(project, "--quiet", "--import").stdout
    job = {"paths": paths, "shares": list(map(float, shares)), "root_motion": root_motion}
    (project / "job.json").write_text(json.dumps(job))
    shutil.copyfile(SCRIPT, project / SCRIPT.name)
    log += godot.run(project, "-s", SCRIPT.name).stdout
    assert "SCRIPT ERROR" not in log, log
    found = {}
    for copy in copies:
        answer = Path(f"{copy}.json")
        assert answer.exists(), f"Godot did not load {copy.name}:\n{log}"
        found[copy.name] = _scene(json.loads(answer.read_bytes()), most_vertices)
    return found


def _copy(file, folder):
    """Copy a file with the buffers and images that it names, and give it its import settings."""
    for source in [file, *_companions(file)]:
        target = folder / source.relative_to(file.parent)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, target)
    (folder / f"{file.name}.import").write_text(IMPORT_SETTINGS)
    return folder / file.name


def _companions(file):
    content = file.read_bytes()
    if file.suffix.lower() == ".fbx":
        images = [path for path in file.parent.rglob("*") if path.suffix.lower() in IMAGES]
        return [path for path in images if path.name.encode() in content]
    if content.startswith(b"glTF"):
        content = content[20 : 20 + int.from_bytes(content[12:16], "little")]
    document = json.loads(content)
    uris = [item.get("uri") for key in ("buffers", "images") for item in document.get(key, [])]
    paths = [file.parent / unquote(uri) for uri in uris if uri and not uri.startswith("data:")]
    return [path for path in paths if path.exists()]


def _scene(raw, most_vertices):
    surfaces = [
        [_surface(surface, mesh["relative"], most_vertices) for surface in mesh["surfaces"]]
        for mesh in raw["meshes"]
    ]
    takes = {}
    for name, take in raw["takes"].items():
        takes[name] = {"seconds": take["seconds"], "loops": take["loops"]}
        takes[name] |= _poses(take["poses"], raw["meshes"], surfaces)
        if "with_root_motion" in take:
            moved = take["with_root_motion"]
            takes[name]["with_root_motion"] = moved and _by_name(moved)
    return {
        "tops": raw["tops"],
        "roots": raw["roots"],
        "bones": raw["bones"],
        "meshes": [_mesh(mesh) for mesh in raw["meshes"]],
        "still": _poses([raw["still"]], raw["meshes"], surfaces),
        "takes": takes,
    }


def _array(text, dtype=np.float32):
    return np.frombuffer(b64decode(text), dtype)


def _mesh(mesh):
    surfaces = mesh["surfaces"]
    return {
        "name": mesh["name"],
        "vertices": sum(len(_array(surface["vertices"])) // 3 for surface in surfaces),
        "coloured": any((_array(surface["colours"]) < 0.99).any() for surface in surfaces),
        "shapes": mesh["shapes"],
        "textures": [surface["albedo"] and _texture(surface["albedo"]) for surface in surfaces],
    }


def _texture(albedo):
    pixels = _array(albedo["pixels"], np.uint8).reshape(-1, 4)
    return {"size": tuple(albedo["size"]), "colour": pixels.mean(axis=0) / 255}


def _surface(surface, relative, most_vertices):
    vertices = _array(surface["vertices"]).reshape(-1, 3)
    count = len(vertices)
    shapes = np.reshape([_array(shape) for shape in surface["shapes"]], (-1, count, 3))
    kept = np.linspace(0, count - 1, min(count, most_vertices or count)).round().astype(int)
    return {
        "vertices": vertices[kept],
        "offsets": (shapes if relative else shapes - vertices)[:, kept],
        "binds": _array(surface["binds"], np.int32).reshape(count, -1)[kept],
        "weights": _array(surface["weights"]).reshape(count, -1)[kept],
    }


def _by_name(rows):
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def _poses(poses, meshes, surfaces):
    shapes = {}
    for index, mesh in enumerate(meshes):
        if mesh["shapes"]:
            values = np.array([pose["meshes"][index]["shapes"] for pose in poses])
            shapes[mesh["name"]] = dict(zip(mesh["shapes"], values.T, strict=True))
    return {
        "joints": _by_name([pose["joints"] for pose in poses]),
        "nodes": _by_name([pose["nodes"] for pose in poses]),
        "skin": np.array([_skin(pose, surfaces) for pose in poses]),
        "shapes": shapes,
    }


def _skin(pose, surfaces):
    parts = [np.empty((0, 3))]
    for state, mesh in zip(pose["meshes"], surfaces, strict=True):
        if state["visible"]:
            parts += [_deformed(surface, state) for surface in mesh]
    return np.concatenate(parts)


def _deformed(surface, state):
    """Blend shapes, then bones, then the node's transform, whose rows are its axes and origin."""
    points = surface["vertices"] + np.tensordot(state["shapes"], surface["offsets"], 1)
    if state["binds"] and surface["weights"].size:
        binds = np.array(state["binds"])[surface["binds"]]
        blended = np.einsum("vw,vwij->vij", surface["weights"], binds)
        points = np.einsum("vi,vij->vj", points, blended[:, :3]) + blended[:, 3]
    transform = np.array(state["transform"])
    return points @ transform[:3] + transform[3]
