"""A maintainer can use a report in any format: both versions, the command, and their own names."""

import html
import json
import shlex

import pytest

import textbook
import textbook_engine as engine
from quatwise import __version__
from quatwise_conformance.render import formats
from support import ROOT, check, quatwise, text

LIBRARY = """
from textbook import multiply, rotate

__version__ = "7.1"
NAMES = {"inverse": "Quat::Invert", "rotate": "rotate", "unknown": "x"}


def inverse(q):
    return [-part for part in q]
"""
COMMAND = 'quatwise check --python "my lib.py" --only inverse --random 20 --seed 3'


@pytest.fixture
def run(tmp_path):
    (tmp_path / "my lib.py").write_text(LIBRARY)
    (tmp_path / "textbook.py").symlink_to(ROOT / "tests/helpers/textbook.py")
    return lambda line: quatwise(*shlex.split(line)[1:], cwd=tmp_path).stdout


@pytest.mark.parametrize("format", formats.CHECK_FORMATS)
def test_every_format_has_the_versions_the_command_and_the_name(run, format):
    output = html.unescape(run(f"{COMMAND} --format {format}")).replace('\\"', '"')
    for wanted in ("7.1", __version__, COMMAND, "Quat::Invert"):
        assert wanted in output


def test_the_command_gives_the_same_report(run):
    options = "--seed 3 --random 20 --expect layout=XYZW --tolerance 0.5 --only Inverse,rotate"
    first = run(f"quatwise check {options} --python 'my lib.py' --format json")
    assert run(json.loads(first)["command"] + " --format json") == first


def test_a_program_gives_names_in_comment_lines(run, tmp_path):
    (tmp_path / "adapter.sh").write_text(
        "echo '# name multiply  operator* (Quat, Quat)\r'; while read _; do echo = 0 0 0 1; done"
    )
    found = json.loads(run("quatwise check --cmd 'sh adapter.sh' --only multiply --format json"))
    assert found["names"] == {"multiply": "operator* (Quat, Quat)"}


def test_a_check_of_functions_gives_its_call():
    result = check(textbook, only="multiply", random=5)
    assert (
        result.command == "quatwise_conformance.check(textbook, only='multiply', random=5, seed=0)"
    )


def test_markdown_has_the_input_what_came_out_and_what_is_right():
    result = check(textbook.library(inverse=lambda q: (0.25, 0, 0, 0)), only="inverse")
    example = result.faults[0].examples[0]
    (block,) = [part for part in formats.check(result, "markdown").split("```") if "actual" in part]
    rows = {line[:9].strip(): line[9:] for line in block.splitlines()[1:]}
    assert json.loads(f"[{rows['q'][1:-1]}]") == example.inputs["q"]
    assert rows["actual"] == "(0.25, 0, 0, 0)"
    expected = json.loads(f"[{rows['expected'][1:-1]}]")
    assert expected == pytest.approx(textbook.inverse(example.inputs["q"]), rel=1e-5)


def test_users_text_stays_text_in_markdown():
    nasty = "``` <img src=x> @team #1 [a](b)"

    def inverse(q):
        raise ValueError(nasty)

    functions = textbook.library(inverse=inverse) | {"NAMES": {"inverse": nasty}}
    lines = formats.check(check(functions, only="inverse"), "markdown").splitlines()
    fence = None
    for line in lines:
        if fence:
            fence = None if line.startswith(fence) else fence
        elif line.startswith("```"):
            fence = line.removesuffix("text")
        else:
            assert not any(f" {sign}" in line for sign in ("<img", "@team", "#1", "[a]", "```"))
    assert fence is None


@pytest.mark.parametrize("format", ["text", "html", "markdown"])
def test_a_symptom_is_said_once_for_each_region(format):
    def rough(q):
        return engine.to_rotation_vector(q) if abs(q[3]) > 1e-3 else (0, q[0], q[1] + 1)

    result = check(engine.library(to_rotation_vector=rough), only="to_rotation_vector")
    output = text(result) if format == "text" else formats.check(result, format)
    symptoms = [region.symptom for region in result.faults[0].by_region]
    assert [output.count(symptom) for symptom in symptoms] == list(map(symptoms.count, symptoms))


@pytest.mark.parametrize(
    ("name", "function", "pictures"),
    [
        ("from_euler", textbook.off_by(1, textbook.from_euler), 0),
        ("from_euler", textbook.off_by(20, textbook.from_euler), 2),
        ("angle_between", lambda q, p: engine.angle_between(q, p) + 1, 0),
    ],
)
def test_pictures_are_drawn_only_where_they_differ_to_the_eye(name, function, pictures):
    result = check(engine.library(**{name: function}), only=name)
    assert formats.check(result, "html").count("<figure>") == pictures
