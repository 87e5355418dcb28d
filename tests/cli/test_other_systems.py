"""Windows and macOS, by imitation: their code pages, quoting rules and install places."""

import os
import re
import shlex
import subprocess
from xml.etree import ElementTree

import pytest

from quatwise_conformance import QuatwiseError, starters
from quatwise_conformance.adapters.find_blender import find_blender
from quatwise_conformance.adapters.registry import ADAPTERS
from quatwise_conformance.transport.command import split
from support import QUATWISE, ROOT, quatwise


def assert_portable(command):
    """cmd.exe knows no single quotes; PowerShell acts on a bare comma, brace, @ or <."""
    outside_quotes = re.sub(r'"[^"$`%]*"', "", command)
    assert not re.search(r"[',{}@<>$`%;&|()]", outside_quotes), command


def test_documented_commands_work_in_every_shell():
    pages = "".join(p.read_text("utf-8") for p in [ROOT / "README.md", *ROOT.glob("docs/*.md")])
    commands = re.findall(r"^(?:\$ |  )?((?:quatwise [a-z]+|py|pip) .*)", pages, re.MULTILINE)
    commands = [c for c in commands if " multiply(" not in c]
    assert len(commands) > 10
    for command in commands:
        assert_portable(command)


@pytest.mark.parametrize("language", starters.STARTERS)
def test_printed_commands_work_in_every_shell(language, tmp_path):
    *_, check = commands = starters.write(language, tmp_path / "my adapter.x")[1]
    for command in commands:
        assert_portable(command)
    words = shlex.split(check)
    if words[2] == "--cmd":
        assert split(words[3], windows=True) == split(words[3], windows=False)


@pytest.mark.slow
def test_printed_advice_works_in_every_shell():
    advice = quatwise("check", "flipped", "--expect", "layout=xyzw").stdout
    assert_portable(re.search("--expect .*", advice)[0])
    for adapter in ADAPTERS.values():
        assert_portable(adapter.get.partition(" (")[0])


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (r"C:\Users\O'Neil\adapter.exe", [r"C:\Users\O'Neil\adapter.exe"]),
        (r"C:\O'Neil\a.exe D:\O'Neil\b", [r"C:\O'Neil\a.exe", r"D:\O'Neil\b"]),
        (r'"C:\Program Files\a.exe" --in="b c"', [r"C:\Program Files\a.exe", "--in=b c"]),
        ("node 'my adapter.mjs' {requests}", ["node", "my adapter.mjs", "{requests}"]),
    ],
)
def test_commands_on_windows(command, words):
    assert split(command, windows=True) == words


def test_an_open_quote_on_windows_and_a_bare_path_anywhere(tmp_path):
    with pytest.raises(QuatwiseError, match="No closing quotation"):
        split('"C:\\a b.exe', windows=True)
    (path := tmp_path / "O'Neil's own adapter").touch()
    assert split(str(path)) == [str(path)]


@pytest.mark.slow
@pytest.mark.parametrize("code_page", ["cp1252", "cp437", "cp932", "ascii"])
def test_no_sign_is_lost_under_a_code_page(code_page):
    environment = os.environ | {"PYTHONIOENCODING": code_page}
    output = subprocess.check_output([*QUATWISE, "explain", "x 90", "y 30"], env=environment)
    shown = output.decode(code_page).replace("−", "-").replace("－", "-")
    assert "ijk = -1" in shown
    assert "ji = -k" in shown
    assert not re.search(r"[?\\]", shown)


@pytest.mark.parametrize(
    ("platform", "older", "newest"),
    [
        (
            "win32",
            "Blender Foundation/Blender 4.5/blender.exe",
            "Blender Foundation/Blender 4.10/blender.exe",
        ),
        (
            "darwin",
            "Applications/Blender 3.6.app/Contents/MacOS/Blender",
            "Applications/Blender 4.5.app/Contents/MacOS/Blender",
        ),
    ],
)
def test_blender_is_found_where_it_installs(platform, older, newest, tmp_path, monkeypatch):
    for name in ("PATH", "HOME", "PROGRAMFILES"):
        monkeypatch.setenv(name, str(tmp_path))
    assert find_blender(platform="win32") is None
    for program in (tmp_path / older, tmp_path / newest):
        program.parent.mkdir(parents=True)
        program.touch()
    assert find_blender(platform=platform) == str(tmp_path / newest)
    folder = (
        str(tmp_path / older).removesuffix("/blender.exe").removesuffix("/Contents/MacOS/Blender")
    )
    assert find_blender(folder) == str(tmp_path / older)


@pytest.mark.slow
def test_junit_uses_only_what_jenkins_schema_allows():
    """The attributes are those of junit-10.xsd in Jenkins' xUnit plugin; GitLab needs classname."""
    required_and_optional = {
        "testsuites": ("", "name time tests failures errors"),
        "testsuite": ("name tests failures errors", "skipped time"),
        "testcase": ("name classname", "time"),
        "property": ("name value", ""),
        **dict.fromkeys(("failure", "skipped"), ("", "type message")),
        **dict.fromkeys(("properties", "system-out"), ("", "")),
    }
    root = ElementTree.fromstring(quatwise("check", "flipped", "--format", "junit").stdout)
    for element in root.iter():
        required, optional = (set(names.split()) for names in required_and_optional[element.tag])
        assert required <= set(element.attrib) <= required | optional


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("version: 1\ncases:\n\t- id: a\n", ":3: not valid YAML: this line is indented with a tab"),
        ("```yaml\nversion: 1\n```\n", ":1: not valid YAML: line 1 is a Markdown code fence"),
        ("version: 1\ncases: []\n```\n", "line 3 is a Markdown code fence"),
        ("version: 1\ncases:\n- id: @home\n", "a value cannot start with '@'"),
    ],
)
def test_a_pasted_case_file_is_told_its_cause(text, cause, tmp_path):
    (path := tmp_path / "cases.yaml").write_text(text)
    assert cause in quatwise("cases", "--cases", path).stderr


def test_csv_carries_no_escape_codes(tmp_path):
    (path := tmp_path / "cases.yaml").write_text(
        'version: 1\ncases:\n- {id: "\\e[2J", description: "=\\e[31m", op: inverse, '
        "q: {axis: x, degrees: 0}, expect: {axis: x, degrees: 0}}"
    )
    row = quatwise("cases", "--cases", path, "--format", "csv").stdout.splitlines()[1]
    assert row.startswith("\\x1b[2J,")
    assert row.endswith(",'=\\x1b[31m")
