"""Build the zip, and run tests/blender inside each real Blender."""

import os
import re
import subprocess
import zipfile

import pytest

import quatwise as library
from support import ROOT, outside_the_venv, program, quatwise

INSIDE = ROOT / "tests" / "blender"


@pytest.fixture
def archive(tmp_path):
    path = tmp_path / "quatwise.zip"
    assert quatwise("build-addon", "--output", path).returncode == 0
    return path


@pytest.fixture
def run(archive, tmp_path):
    def in_blender(*command):
        (tmp_path / "user").mkdir(exist_ok=True)
        environment = outside_the_venv(
            QUATWISE_ZIP=archive,
            BLENDER_USER_RESOURCES=tmp_path / "user",
            QUATWISE_SHOTS=os.environ.get("QUATWISE_SHOTS", tmp_path),
        )
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        result = subprocess.run(command, env=environment, cwd=tmp_path, timeout=900, **streams)
        assert result.returncode == 0, result.stdout
        return result.stdout

    return in_blender


def bpy_python(version):
    python = ROOT / f".venv-bpy-{version}" / "bin" / "python"
    return python if python.exists() else pytest.skip(f"needs: make bpy-{version}")


def assert_all_passed(output, version):
    assert f"Blender {version}." in output
    assert re.search(r"^\d{3} passed(, \d+ warnings?)? in", output, re.MULTILINE), output


def test_the_zip_is_reproducible_and_self_contained(archive, tmp_path):
    quatwise("build-addon", "-o", "again.zip", cwd=tmp_path, env=os.environ | {"TZ": "Asia/Tokyo"})
    assert (tmp_path / "again.zip").read_bytes() == archive.read_bytes()
    with zipfile.ZipFile(archive) as zipped:
        assert {entry.date_time[0] for entry in zipped.infolist()} == {1980}
        files = {name: zipped.read(name).decode() for name in zipped.namelist()}
    assert all(name.startswith("quatwise/") for name in files)
    assert f'version = "{library.__version__}"' in files["quatwise/blender_manifest.toml"]
    assert "Version 3, 29 June 2007" in files["quatwise/LICENSE"]
    assert "GPL-3.0-or-later" in files["quatwise/blender_manifest.toml"]
    assert not re.search(r"sys\.path|(from|import) (quatwise|yaml)", "".join(files.values()))


@pytest.mark.parametrize("version", ["4.2", "4.5", "5"])
def test_as_an_extension(run, version):
    assert_all_passed(run(bpy_python(version), INSIDE / "run.py"), version)


def test_blenders_own_validator_accepts_it(run, archive):
    python = bpy_python("4.5")
    validator = next(python.parent.parent.rglob("blender_ext.py"))
    assert "Success" in run(python, validator, "validate", archive)


def test_as_a_legacy_add_on(run):
    command = [program("blender"), "--background", "--factory-startup", "--python-exit-code", "1"]
    if "has pytest" not in run(
        *command[:3], "--python-expr", "import pytest; print('has', 'pytest')"
    ):
        pytest.skip("needs: apt-get install python3-pytest")
    assert_all_passed(run(*command, "--python", INSIDE / "run.py"), "3.4")


def test_in_a_real_window(run):
    screen = [program("xvfb-run"), "-a", "-s", "-screen 0 1500x1100x24"]
    window = [
        "--factory-startup",
        "-noaudio",
        "--enable-event-simulate",
        "-p",
        "0",
        "0",
        "1500",
        "1100",
    ]
    output = run(*screen, program("blender"), *window, "--python", INSIDE / "window_check.py")
    assert "window check passed" in output
    # Blender prints an error in a draw function and carries on.
    assert not re.search(r"Traceback|rna_ui|RNA_\w+:|unknown operator", output), output
