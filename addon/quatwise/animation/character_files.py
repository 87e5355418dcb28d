"""Which files hold clips, and which an engine takes."""

from pathlib import Path

FBX, GLTF = (".fbx",), (".glb", ".gltf")
CLIP_SUFFIXES = (*FBX, *GLTF, ".bvh")
ENGINE_SUFFIXES = {"UNITY": FBX, "UNREAL": FBX, "GODOT": GLTF, "GLTF": GLTF}


def clip_files_in(folder: Path) -> list[Path]:
    """Without the hidden twins that macOS leaves on other disks."""
    files = (path for path in folder.iterdir() if path.suffix.lower() in CLIP_SUFFIXES)
    return sorted(path for path in files if not path.name.startswith("._"))
