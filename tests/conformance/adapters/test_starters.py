import shlex
import subprocess

import pytest

from support import program, quatwise, report

TOOLS = {
    "python": "env",
    "javascript": "node",
    "c": "cc",
    "cpp": "c++",
    "rust": "rustc",
    "csharp": "mcs mono",
    "gdscript": "godot3-server",
}


@pytest.mark.parametrize("language", TOOLS)
def test_a_starter_conforms_by_the_commands_that_init_prints(language, tmp_path):
    for tool in TOOLS[language].split():
        program(tool)
    _, *builds, check = quatwise("init", language, cwd=tmp_path).stdout.splitlines()
    for build in builds:
        subprocess.run(shlex.split(build), cwd=tmp_path, check=True)
    result = report(*shlex.split(check)[2:], cwd=tmp_path)
    assert result["verdict"] == "conforms"
    assert result["operations"]["multiply"]["passed"] >= 58  # GDScript prints fixed decimals


def test_init_never_overwrites(tmp_path):
    (tmp_path / "adapter.py").write_text("mine")
    assert quatwise("init", "python", cwd=tmp_path).returncode == 2
    assert (tmp_path / "adapter.py").read_text() == "mine"


def test_godot_means_godot_4(tmp_path):
    assert "godot --headless" in quatwise("init", "godot", "-o", "a.gd", cwd=tmp_path).stdout
    assert "For Godot 4" in (tmp_path / "a.gd").read_text()
