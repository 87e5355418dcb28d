"""Blender starts, and its answer is taken, whatever the user's environment is."""

import os

import pytest

from bvh_clips import write_clip
from support import finish, program, quatwise

pytestmark = pytest.mark.slow
JOBS = {
    "character": "character hero.bvh --to godot --output out.glb",
    "check": "check blender --only multiply",
}
each_job = pytest.mark.parametrize("job", JOBS.values(), ids=JOBS)


@pytest.fixture
def folder(tmp_path):
    program("blender")
    write_clip(tmp_path / "hero.bvh", 1)
    return tmp_path


def write_script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)


def assert_runs(line, folder, **variables):
    result = quatwise(*line.split(), cwd=folder, env=os.environ | variables)
    assert result.returncode == 0, result.stderr
    return result.stdout


@each_job
def test_another_python_comes_first_on_the_path(folder, job):
    """Python knows its home by os.py. This one has nothing else, so taking it is fatal."""
    for version in ("3.10", "3.11", "3.12", "3.13"):
        write_script(folder / "other" / "bin" / f"python{version}", "exit 1")
        write_script(folder / "other" / "lib" / f"python{version}" / "os.py", "")
    assert_runs(job, folder, PATH=f"{folder}/other/bin:{os.environ['PATH']}")


@each_job
def test_packages_for_another_python_are_on_the_python_path(folder, job):
    (folder / "sitecustomize.py").write_text(
        "import os\nif 'blender' in os.readlink('/proc/self/exe'):\n    os._exit(1)\n"
    )
    assert_runs(job, folder, PYTHONPATH=str(folder))


@each_job
def test_a_blender_that_does_not_end_after_its_answer(folder, job):
    marker = f"sleep 900.{os.getpid()}"
    write_script(folder / "slow", f'{program("blender")} "$@"\n{marker}')
    assert_runs(f"{job} --blender ./slow", folder)
    assert marker not in finish([program("ps"), "-ww", "-eo", "args"]).stdout


def test_a_module_that_does_not_load_gives_way_to_the_program(folder):
    (folder / "packages" / "bpy").mkdir(parents=True)
    (folder / "packages" / "bpy" / "__init__.so").write_text("a damaged download")
    assert_runs(JOBS["character"], folder, PYTHONPATH=str(folder / "packages"))


def test_a_blender_that_crashes_is_quoted(folder):
    write_script(folder / "broken", "echo 'libX11.so.6: cannot open' >&2; exit 127")
    result = quatwise(*JOBS["character"].split(), "--blender", "./broken", cwd=folder)
    assert result.returncode == 2
    assert result.stderr.endswith("stopped before it was done:\nlibX11.so.6: cannot open\n")


def test_nothing_is_left_in_the_temporary_folder(folder):
    (folder / "tmp").mkdir()
    for job in JOBS.values():
        assert_runs(job, folder, TMPDIR=str(folder / "tmp"))
    assert list((folder / "tmp").iterdir()) == []


def test_names_in_latin_1(folder):
    cafe = os.fsdecode("café".encode("latin-1"))
    (folder / cafe).mkdir()
    write_clip(folder / cafe / f"{cafe}.bvh", 2)
    write_clip(folder / cafe / f"{cafe} noir.bvh", 2, child="Tail")
    output = assert_runs(f"character hero.bvh {cafe} --to unity --output {cafe}.fbx", folder)
    assert ["café", "31", "2.00", "m"] in [line.split() for line in output.splitlines()]
    assert "'café noir.bvh' was skipped" in output
    assert (folder / f"{cafe}.fbx").read_bytes().startswith(b"Kaydara FBX")


def test_a_name_outside_an_ascii_locale_and_a_bad_colour_setting(folder):
    variables = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "OCIO": "absent"}
    assert_runs("character hero.bvh --to godot --output герой.glb", folder, **variables)
    assert (folder / "герой.glb").read_bytes().startswith(b"glTF")
