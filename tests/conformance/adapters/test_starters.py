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
    **dict.fromkeys(("glsl", "hlsl", "wgsl"), "glslangValidator"),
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


# Where each starter's product begins, and a statement that fails for one input.
THROWS = {
    "javascript": ("const multiply = (q, p) => ", "q[0] === 1 ? null.on_purpose : "),
    "cpp": ("scalar* out) {", 'if (q[0] == 1) throw std::runtime_error("on_purpose");'),
    "rust": ("-> Vec<f64> {", 'if q[0] == 1.0 { panic!("on_purpose"); }'),
    "csharp": ("double[] p)\n    {", 'if (q[0] == 1) throw new Exception("on_purpose");'),
}


@pytest.mark.parametrize("language", THROWS)
def test_a_starter_turns_an_exception_into_an_error_reply(language, tmp_path):
    for tool in TOOLS[language].split():
        program(tool)
    _, *builds, check = quatwise("init", language, cwd=tmp_path).stdout.splitlines()
    (starter,) = tmp_path.iterdir()
    place, statement = THROWS[language]
    starter.write_text(starter.read_text().replace(place, place + statement, 1))
    for build in builds:
        subprocess.run(shlex.split(build), cwd=tmp_path, check=True)
    (fault,) = report(*shlex.split(check)[2:], cwd=tmp_path)["findings"]
    assert "on_purpose" in " ".join(fault["details"])


def test_a_crash_shows_the_line_that_names_the_error(tmp_path):
    (tmp_path / "broken.mjs").write_text("const f = (n) => n ? f(n - 1) + 1 : null.length; f(20);")
    result = quatwise("check", "--cmd", f"{program('node')} broken.mjs", cwd=tmp_path)
    assert result.returncode == 2
    assert "TypeError" in result.stderr
