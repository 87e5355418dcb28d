"""`quatwise character`, in real Blenders, judged by three.js."""

import json
import subprocess

import numpy as np
import pytest

from bvh_clips import write_clip
from support import ROOT, program, quatwise

pytestmark = pytest.mark.slow


@pytest.fixture
def folder(tmp_path):
    program("blender")
    (tmp_path / "clips").mkdir()
    write_clip(tmp_path / "idle.bvh", 0)
    write_clip(tmp_path / "clips" / "run.bvh", 3)
    write_clip(tmp_path / "clips" / "wag.bvh", 1, child="Tail")
    return tmp_path


def test_from_a_folder_to_one_file(folder):
    options = "--to", "unity", "--output", "out.fbx", "--root-motion", "to-root"
    result = quatwise("character", "idle.bvh", "clips", *options, cwd=folder)
    assert result.returncode == 0, result.stderr
    rows = [line.split() for line in result.stdout.splitlines()]
    assert (["idle", "31", "none"] in rows, ["run", "31", "3.00", "m"] in rows) == (True, True)
    assert "'wag.bvh' was skipped: it has another skeleton: it lacks 'Spine'" in result.stdout
    assert result.stdout.rstrip().endswith("skipped 1 file")
    assert sorted(path.name for path in folder.iterdir()) == ["clips", "idle.bvh", "out.fbx"]
    command = [program("node"), ROOT / "tests/helpers/read_with_three.mjs", folder / "out.fbx"]
    found = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert (sorted(found["takes"]), found["roots"]) == (["idle", "run"], ["root"])
    np.testing.assert_allclose(found["tops"][0]["scale"], 1, atol=1e-5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["old.fbx", "--to", "unity"], "is one of the inputs"),
        (["--to", "godot"], "ends in .glb or .gltf"),
        (["--to", "unity", "--hips", "pelvis"], "has no bone 'pelvis'"),
        (["--to", "unity", "--blender", "absent"], "cannot run absent"),
        (["clips/wag.bvh", "--to", "unity"], "no clip could be added"),
    ],
)
def test_a_refusal_leaves_the_old_file(folder, options, message):
    (folder / "old.fbx").write_text("old")
    result = quatwise("character", "idle.bvh", *options, "--output", "old.fbx", cwd=folder)
    assert (result.returncode, message in result.stderr) == (2, True), result.stderr
    assert (folder / "old.fbx").read_text() == "old"
    assert len(list(folder.iterdir())) == 3
