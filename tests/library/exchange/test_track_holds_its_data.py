"""Once a track has been read, its files and the working folder no longer matter. COLMAP judges."""

import copy
import json
import os
import pickle
import shutil
from pathlib import Path

import numpy as np
import pycolmap
import pytest
from scipy.spatial.transform import Rotation

import quatwise as qw
from colmap_models import synthetic, write_image


def pickled(protocol):
    return lambda value: pickle.loads(pickle.dumps(value, protocol))


COPIES = {
    "copy": copy.copy,
    "deepcopy": copy.deepcopy,
    "oldest pickle": pickled(0),
    "newest pickle": pickled(pickle.HIGHEST_PROTOCOL),
}
each_copy = pytest.mark.parametrize("copied", COPIES.values(), ids=COPIES)
each_storage = pytest.mark.parametrize("binary", [False, True])


@pytest.fixture(autouse=True)
def working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def assert_writes_the_model(track, model):
    track.write("out/images.bin")
    written = pycolmap.Reconstruction("out")
    assert set(written.points3D) == set(model.points3D)
    for number, point in model.points3D.items():
        np.testing.assert_allclose(written.points3D[number].xyz, point.xyz, atol=1e-9)
    assert written.compute_num_observations() == model.compute_num_observations()


@each_storage
def test_in_another_scenes_folder_it_writes_its_own_points(binary):
    model = synthetic(Path("sparse"), binary=binary)
    synthetic(Path("other/sparse"), binary=binary, num_points3D=7)
    track = qw.read_track("sparse")
    os.chdir("other")
    assert_writes_the_model(track, model)


@each_storage
@each_copy
def test_a_copy_outlives_its_files(binary, copied):
    model = synthetic(Path("sparse"), binary=binary)
    track = copied(qw.read_track("sparse"))
    shutil.rmtree("sparse")
    assert_writes_the_model(track, model)


def test_damaged_points_stop_only_a_job_that_needs_them():
    synthetic(Path("sparse"))
    Path("sparse/points3D.txt").write_text("1 2 3\n")
    track = qw.read_track("sparse")
    assert track.write("poses.tum").files
    with pytest.raises(qw.TrackError, match=r"points3D\.txt:1: expected"):
        track.write("out/images.txt")


def test_its_images_and_their_size_are_those_that_it_was_read_with(tmp_path):
    for scene, width in (("first", 64), ("second", 32)):
        for row in range(3):
            write_image(Path(scene, "images", f"{row:06d}.png"), width, 48)
        np.savetxt(Path(scene, "poses.kitti"), [np.eye(4)[:3].ravel()] * 3)
    os.chdir("first")
    track = qw.read_track("poses.kitti", "opencv", lens="f=50")
    shutil.rmtree("images")
    os.chdir("../second")
    track[1:].write(tmp_path / "transforms.json")
    document = json.loads((tmp_path / "transforms.json").read_text())
    assert document["w"] == 64
    paths = [frame["file_path"] for frame in document["frames"]]
    assert paths == ["first/images/000001.png", "first/images/000002.png"]


@each_copy
def test_a_copy_still_knows_its_file_and_its_preset(copied):
    np.savetxt(
        "a.tum",
        np.column_stack([range(6), np.eye(6, 3), Rotation.random(6, random_state=0).as_quat()]),
    )
    track = copied(qw.read_track("a.tum", "godot"))
    assert track.convention is qw.PRESETS["godot"]
    with pytest.raises(qw.TrackError, match="one of the inputs"):
        track.write("a.tum")
    found = qw.match(track, track.to("unity"))
    assert copied(found).summary == found.summary
