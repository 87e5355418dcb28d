"""Which Godot a name means, with the real programs under other names."""

import json
import os
import shutil

import pytest

import godot
from support import program, quatwise


@pytest.fixture
def with_only(tmp_path):
    """An environment whose PATH has these programs, by the major version of each."""
    programs = {3: program("godot3-server"), 4: godot.program()}

    def with_only(**versions):
        # The script that starts the unpacked Godot needs these two.
        for tool in ("dirname", "readlink"):
            (tmp_path / tool).symlink_to(shutil.which(tool))
        for name, major in versions.items():
            (tmp_path / name).symlink_to(programs[major])
        return godot.environment(tmp_path) | {"PATH": str(tmp_path), "GODOT": ""}

    return with_only


def major_version(name, environment):
    result = quatwise("check", name, "--only", "multiply", "--format", "json", env=environment)
    return int(json.loads(result.stdout)["version"][0])


@pytest.mark.parametrize(
    ("name", "programs", "expected"),
    [
        ("godot", {"godot": 4}, 4),
        ("godot", {"godot": 4, "godot3": 3}, 3),
        ("godot", {"godot": 3, "godot4": 4}, 3),
        ("godot4", {"godot": 3, "godot4": 4}, 4),
    ],
)
def test_a_name_on_path_is_told_by_its_version(name, programs, expected, with_only):
    assert major_version(name, with_only(**programs)) == expected


def test_godot_3_is_not_taken_for_godot_4(with_only):
    assert "Godot 4 is not available" in quatwise("check", "godot4", env=with_only(godot=3)).stderr


def test_the_variable_names_a_program_that_is_not_on_path(with_only):
    assert major_version("godot4", with_only() | {"GODOT": godot.program()}) == 4


def test_a_wrong_variable_is_not_passed_over(with_only):
    result = quatwise("check", "godot4", env=with_only(godot=4) | {"GODOT": "gone"})
    assert "GODOT is gone" in result.stderr


def test_the_users_settings_are_left_alone(with_only, tmp_path):
    major_version("godot4", with_only(godot=4))
    assert [names for _, _, names in os.walk(tmp_path / ".config") if names] == []


@pytest.mark.slow
def test_the_survey_lists_godot_4_once(with_only):
    result = quatwise("survey", "--only", "multiply", "--format", "json", env=with_only(godot=4))
    rows = [row for row in json.loads(result.stdout)["adapters"] if "godot" in row["name"]]
    assert [(row["title"], row["status"]) for row in rows] == [
        ("Godot 3", "missing"),
        ("Godot 4", "conforms"),
    ]
