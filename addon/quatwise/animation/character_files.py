"""Which files hold clips, and which an engine takes."""

from pathlib import Path

FBX, GLTF = (".fbx",), (".glb", ".gltf")
# A VRM file is a .glb with extensions. It holds a character, and no clips.
READ_AS_GLTF = (*GLTF, ".vrm")
CLIP_SUFFIXES = (*FBX, *GLTF, ".bvh")
ENGINE_SUFFIXES = {"UNITY": FBX, "UNREAL": FBX, "GODOT": GLTF, "GLTF": GLTF}
# The least and the most of an export's frames a second, and of its scale.
FPS_RANGE, SCALE_RANGE = (1, 1000), (0.0001, 10_000)


def clip_files_in(folder: Path) -> list[Path]:
    """Without the hidden twins that macOS leaves on other disks."""
    files = (path for path in folder.iterdir() if path.suffix.lower() in CLIP_SUFFIXES)
    return sorted(path for path in files if not path.name.startswith("._"))
