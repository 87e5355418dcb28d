"""A wheel, an sdist and a git install each work from another folder, on each Python."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support import ROOT, program, quatwise

pytestmark = pytest.mark.xdist_group("packaging")


def call(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    """Built from a repository of the working tree's files, so that uncommitted work counts."""
    program("git")
    if not (ROOT / ".git").exists():
        pytest.skip("needs a git checkout")
    folder = tmp_path_factory.mktemp("packaging")
    tree = folder / "tree"
    for name in call("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT).splitlines():
        if (ROOT / name).is_file():
            (tree / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, tree / name)
    for command in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=", "commit", "-m", "."],
    ):
        call("git", *command, cwd=tree)
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, tree)
    return {
        "wheel": next(folder.glob("*.whl")),
        "sdist": next(folder.glob("*.tar.gz")),
        "git": f"git+{tree.as_uri()}",
    }


def install(version, folder, *requirements):
    program("cc")  # for mathutils
    found = subprocess.run([ROOT / "tools/find-python", version], capture_output=True, text=True)
    if found.returncode:
        pytest.skip(f"needs Python {version}")
    headers = "import os, sysconfig; os.stat(sysconfig.get_path('include') + '/Python.h')"
    if subprocess.run([found.stdout.strip(), "-c", headers], capture_output=True).returncode:
        pytest.skip(f"needs the headers of Python {version}")
    call(found.stdout.strip(), "-m", "venv", folder)
    call(folder / "bin/pip", "install", "--no-compile", *requirements)
    return folder / "bin/quatwise"


@pytest.mark.parametrize("source", ["wheel", "sdist", "git"])
@pytest.mark.parametrize("version", ["3.10", "3.11", "3.12", "3.13"])
def test_an_install_checks_against_mathutils(sources, version, source, tmp_path):
    requirement = str(sources[source])
    if version == "3.13":
        program("c++")
        if not Path("/usr/include/eigen3").exists():
            pytest.skip("needs: apt-get install libeigen3-dev")
        requirement = (
            f"quatwise[mathutils] @ {requirement if source == 'git' else sources[source].as_uri()}"
        )
    command = install(version, tmp_path / "venv", requirement)
    result = json.loads(call(command, "check", "--format", "json", cwd=tmp_path))
    assert (result["verdict"], result["peer"]["name"]) == ("conforms", "mathutils")
    assert "the C kernel" in call(command, "--version", cwd=tmp_path)


def test_without_a_compiler_it_installs_and_numpy_does_the_work(sources, tmp_path, monkeypatch):
    monkeypatch.setenv("CC", "no-such-compiler")
    command = install("3.13", tmp_path / "venv", "--no-cache-dir", sources["sdist"])
    assert "with NumPy" in call(command, "--version")
    assert (
        call(command, "convert", "0 0 0 1", "--from", "ros", "--to", "mujoco")
        == "1.0, 0.0, 0.0, 0.0\n"
    )


def test_without_mathutils_it_uses_blender_or_says_how_to_get_it(sources, tmp_path):
    command = install("3.13", tmp_path / "venv", sources["wheel"])
    alone = subprocess.run([command, "check"], capture_output=True, text=True, env={"PATH": ""})
    if alone.returncode == 0:
        pytest.skip("needs a machine with no Blender in its usual places")
    assert (alone.returncode, alone.stdout) == (2, "")
    assert 'pip install ".[mathutils]"' in alone.stderr
    program("blender")
    activated = os.environ | {"PATH": f"{command.parent}{os.pathsep}{os.environ['PATH']}"}
    assert "against mathutils in Blender" in call(command, "check", env=activated)


def test_the_wheel_carries_everything_and_works_with_the_oldest_numpy(sources, tmp_path):
    oldest = ["numpy==1.23.0", "click==8.1.0", "rich==13.0.0", "orjson==3.9.0", "pyyaml==6.0"]
    command = install("3.10", tmp_path / "venv", sources["wheel"], *oldest)
    for arguments in (
        ["check", "--random", "500"],
        ["check", "--format", "html"],
        ["check", "flipped", "--expect", "product=flipped"],
        ["cases", "--format", "schema"],
        ["init", "rust"],
        ["build-addon", "-o", "wheel.zip"],
    ):
        call(command, *arguments, cwd=tmp_path)
    quatwise("build-addon", "-o", tmp_path / "checkout.zip")
    assert (tmp_path / "wheel.zip").read_bytes() == (tmp_path / "checkout.zip").read_bytes()
    from_wheel = call(
        command,
        "survey",
        "threejs",
        "glm",
        "godot",
        "--only",
        "multiply",
        "--format",
        "json",
        cwd=ROOT,
    )
    assert {row["status"] for row in json.loads(from_wheel)["adapters"]} <= {"conforms", "missing"}
