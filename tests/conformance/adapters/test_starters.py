import os
import re
import shlex
import subprocess
from functools import partial

import numpy as np
import pytest

import godot
import starter_functions
from quatwise_conformance.adapters.shaders import kernel, source
from quatwise_conformance.spec.operations import MULTIPLY, OPERATIONS
from quatwise_conformance.starters import STARTERS
from quatwise_conformance.transport.command import Command, PythonCommand
from quatwise_conformance.transport.protocol import Requests
from support import program, quatwise, report

SHADERS = ("glsl", "hlsl", "wgsl")
TO_FILL_IN = [operation for operation in OPERATIONS.values() if operation is not MULTIPLY]
TOOLS = {
    "python": "env",
    "javascript": "node",
    "c": "cc",
    "cpp": "c++",
    "rust": "rustc",
    "csharp": "mcs mono",
    "gdscript": "godot3-server",
    "gdscript4": "",
    **dict.fromkeys(SHADERS, "glslangValidator"),
}


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Write a starter, edit it, and build it as init says. Returns the arguments of its check."""

    def start(language, edit=str):
        for tool in TOOLS[language].split():
            program(tool)
        if language == "gdscript4":
            (tmp_path / "godot").symlink_to(godot.program())
            (tmp_path / "project.godot").touch()
            monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
            monkeypatch.setenv("HOME", str(tmp_path))
        _, *builds, check = quatwise("init", language, cwd=tmp_path).stdout.splitlines()
        starter = tmp_path / STARTERS[language].template
        starter.write_text(edit(starter.read_text()))
        for build in builds:
            subprocess.run(shlex.split(build), cwd=tmp_path, check=True)
        return shlex.split(check)[2:]

    return start


@pytest.mark.parametrize("language", STARTERS)
def test_a_starter_conforms_by_the_commands_that_init_prints(language, start, tmp_path):
    result = report(*start(language), cwd=tmp_path)
    assert result["verdict"] == "conforms"
    assert result["operations"]["multiply"]["passed"] >= 58  # GDScript prints fixed decimals


def filled_in(language, text):
    """With every line uncommented, and the functions that those lines call."""
    text = re.sub(r"(?m)^(\s*)(?://|#) (?=.*(my_|My)\w+\()", r"\1", text)
    functions = "".join(starter_functions.function(language, operation) for operation in TO_FILL_IN)
    place = starter_functions.PLACES[language]
    return text.replace(place, functions + place, 1)


@pytest.mark.parametrize("language", [name for name in STARTERS if name not in SHADERS])
def test_each_line_of_a_starter_passes_its_arguments_and_prints_its_reply(
    language, start, tmp_path, monkeypatch
):
    flag, target = start(language, partial(filled_in, language))
    monkeypatch.chdir(tmp_path)
    adapter = PythonCommand(target) if flag == "--python" else Command(target)
    blocks = [Requests(op, 2.0 ** np.arange(sum(op.groups))[None]) for op in TO_FILL_IN]
    for block, replies in zip(blocks, adapter.ask(blocks), strict=True):
        operation = block.operation
        total = block.rows[0, np.cumsum(operation.groups) - 1].sum()
        expected = total + np.arange(operation.result.size)
        assert replies.rows[0].tolist() == expected.tolist(), operation.name


@pytest.mark.parametrize("language", SHADERS)
def test_each_line_of_a_shaders_starter_compiles_and_is_found(language, start, tmp_path):
    arguments = start(language, partial(filled_in, language))
    assert report(*arguments, "--only", "multiply", cwd=tmp_path)["verdict"] == "conforms"
    code = source.without_comments((tmp_path / arguments[1]).read_text())
    assert set(kernel.offered(code)) == set(OPERATIONS.values())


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
def test_a_starter_turns_an_exception_into_an_error_reply(language, start, tmp_path):
    place, statement = THROWS[language]
    arguments = start(language, lambda text: text.replace(place, place + statement, 1))
    (fault,) = report(*arguments, cwd=tmp_path)["findings"]
    assert "on_purpose" in " ".join(fault["details"])


@pytest.mark.parametrize(
    ("language", "quaternion"), [("gdscript", "Quat"), ("gdscript4", "Quaternion")]
)
def test_a_gdscript_starter_prints_godots_own_types(language, quaternion, start, tmp_path):
    def edit(text):
        line = f'\t\t"to_matrix": return Basis({quaternion}(n[0], n[1], n[2], n[3]))\n'
        line += f'\t\t"normalize": return {quaternion}(n[0], n[1], n[2], n[3]).normalized()\n'
        return text.replace("match operation:\n", "match operation:\n" + line)

    result = report(*start(language, edit), "--only", "to_matrix,normalize", cwd=tmp_path)
    assert result["verdict"] == "conforms"
    assert all(counts["passed"] for counts in result["operations"].values())


def test_a_crash_shows_the_line_that_names_the_error(tmp_path):
    (tmp_path / "broken.mjs").write_text("const f = (n) => n ? f(n - 1) + 1 : null.length; f(20);")
    result = quatwise("check", "--cmd", f"{program('node')} broken.mjs", cwd=tmp_path)
    assert result.returncode == 2
    assert "TypeError" in result.stderr
