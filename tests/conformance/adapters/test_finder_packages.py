"""`init --for` on small packages with the shapes and the troubles of real ones."""

import inspect

import pytest

import plain_library
from quatwise_conformance import finder
from quatwise_conformance.finder import probing
from support import program

pytestmark = pytest.mark.slow


@pytest.fixture
def find(tmp_path, monkeypatch):
    """Writes the files, and finds the package `mine` among them."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(probing, "SECONDS_PER_CALL", 1)

    def find(files, language="python"):
        if language == "javascript":
            program("node")
            files = {f"node_modules/mine/{name}": text for name, text in files.items()}
        for name, text in {"plain.py": inspect.getsource(plain_library), **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        return finder.find(language, "mine", tmp_path)

    return find


def found(adapter):
    return {operation.name for operation in adapter.chosen}


FUNCTIONS = """
import plain
def quat_multiply(q, p): return plain.multiply(q, p)
def quat_normalize(q): return plain.normalize(q)
"""
SOUND = {"multiply", "normalize"}


@pytest.mark.parametrize(
    ("body", "reason"),
    [("while True: pass", "it does not return"), ("import os; os._exit(3)", "it ends the program")],
)
def test_a_function_that_never_answers_costs_only_itself(find, body, reason):
    adapter = find({"mine.py": f"{FUNCTIONS}def quat_inverse(q):\n    {body}"})
    assert found(adapter) == SOUND
    assert adapter.left_out == {"quat_inverse": reason}


SCRIPT = """
exports.quat = {
  normalize: (q) => q.map((c) => c / Math.hypot(...q)),
  invert(q) { for (;;); },
  get slerp() { throw new Error("removed"); },
};
"""


def test_a_javascript_member_that_hangs_or_throws_costs_only_itself(find):
    adapter = find({"index.js": SCRIPT}, "javascript")
    assert found(adapter) == {"normalize"}
    assert sorted(adapter.left_out.values()) == ["it does not return", "it raises Error: removed"]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("import absent", "it raises ModuleNotFoundError: No module named 'absent'"),
        ("raise SystemExit(1)", "it raises SystemExit: 1"),
        ("import os; os._exit(0)", "it ends the program"),
    ],
)
def test_a_submodule_that_cannot_be_imported_costs_only_itself(find, text, reason):
    files = {"__init__": "", "a_quat": text, "groups/so3": FUNCTIONS}
    adapter = find({f"mine/{name}.py": text for name, text in files.items()})
    assert found(adapter) == SOUND
    assert adapter.left_out == {"mine.a_quat": reason}


def test_scripts_and_unrelated_modules_are_not_imported(find, tmp_path):
    trap = f"open({str(tmp_path / 'imported')!r}, 'w')"
    files = {
        "__init__": FUNCTIONS,
        "examples/quat": trap,
        "__main__": f"{trap}  # quaternions",
        "solver": f"{trap}  # an adequate equation",
    }
    find({f"mine/{name}.py": text for name, text in files.items()})
    assert not (tmp_path / "imported").exists()


# pyrr's classes have such descriptors.
UNREADABLE = """
class Field:
    def __get__(self, instance, owner): return instance[0]
class Vector3:
    x = Field()
"""


def test_a_class_with_a_member_that_cannot_be_read(find):
    adapter = find({"mine.py": FUNCTIONS + UNREADABLE})
    assert found(adapter) == SOUND
    assert adapter.left_out == {}
