"""`init --for` on small packages with the shapes and the troubles of real ones."""

import inspect
import subprocess
import sys

import pytest

import plain_library
from quatwise_conformance import finder
from quatwise_conformance.finder import probing
from support import program, report

pytestmark = pytest.mark.slow


@pytest.fixture
def find(tmp_path, monkeypatch):
    """Writes the files, and finds the package `mine` among them."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(probing, "SECONDS_PER_CALL", 2)

    def find(files, language="python"):
        if language == "javascript":
            program("node")
            files = {f"node_modules/mine/{name}": text for name, text in files.items()}
        for name, text in {"plain.py": inspect.getsource(plain_library), **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        return finder.find(language, "mine", tmp_path)

    return find


def doubts(adapter):
    return {operation.name: c.doubt for operation, c in adapter.chosen.items() if c.doubt}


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
    assert adapter.left_out == [f"Left out quat_inverse: {reason}"]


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
    assert adapter.left_out == [
        "Left out mine.quat.slerp: it raises Error: removed",
        "Left out quat.invert: it does not return",
    ]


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
    assert adapter.left_out == [f"Left out mine.a_quat: {reason}"]


def test_scripts_and_unrelated_modules_are_not_imported(find, tmp_path):
    trap = f"open({str(tmp_path / 'imported')!r}, 'w')"
    files = {
        "__init__": FUNCTIONS,
        "examples/quat": trap,
        "jax_backend/quat": trap,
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
    assert adapter.left_out == []


CLASS = """
import numpy as np
import plain
class Quaternion:
    def __init__(self, q): self.q = q
    x, y, z, w = (property(lambda self, i=i: self.q[i]) for i in range(4))
    def __mul__(self, other): return Quaternion(np.array(plain.multiply(self.q, other.q)))
    def normalized(self): return Quaternion(self.q / np.linalg.norm(self.q))
    def inverse(self): return Quaternion(self.q * (-1, -1, -1, 1) / (self.q @ self.q))
"""
OF_THE_CLASS = {"multiply", "normalize", "inverse"}


def test_a_class_that_computes_only_with_arrays(find):
    adapter = find({"mine.py": CLASS})
    assert found(adapter) == OF_THE_CLASS
    assert doubts(adapter) == {}


UNDECLARED = """
    def FromAxisAngle(axis, radians):
        return Quaternion(np.array(plain.from_axis_angle(axis, radians)))
    def rotate(self, v):
        assert type(v) is tuple
        return plain.rotate(self.q, v)
"""


def test_an_undeclared_static_method_and_a_method_of_tuples(find):
    assert found(find({"mine.py": CLASS + UNDECLARED})) == {
        *OF_THE_CLASS,
        "from_axis_angle",
        "rotate",
    }


MADE_BY_THE_CONSTRUCTOR = """
exports.Quaternion = class Quaternion {
  constructor(x, y, z, w) {
    const angle = 2 * Math.acos(w), axis = [x, y, z].map((c) => c / Math.hypot(x, y, z));
    Object.assign(this, { x, y, z, w, angleAxis: { axis, angle } });
  }
  toString() { return "a quaternion"; }
};
"""


def test_a_member_that_the_constructor_makes(find):
    assert found(find({"index.js": MADE_BY_THE_CONSTRUCTOR}, "javascript")) == {"to_axis_angle"}


def test_an_operator_that_hangs_is_named(find):
    adapter = find({"mine.py": f"{CLASS}    def __pow__(self, t):\n        while True: pass"})
    assert found(adapter) == OF_THE_CLASS
    assert adapter.left_out == ["Left out Quaternion.__pow__: it does not return"]


def test_functions_of_arrays_fill_the_gaps_of_a_class(find):
    more = "def quat_slerp(q, p, t): return plain.slerp(q + 0, p + 0, t)"
    adapter = find({"mine.py": CLASS + more})
    assert found(adapter) == {*OF_THE_CLASS, "slerp"}
    assert doubts(adapter) == {}


def test_a_right_function_of_arrays_does_not_hide_a_wrong_method(find):
    more = "    def slerp(self, other, t): return self\n"
    more += "def quat_slerp(q, p, t): return plain.slerp(q + 0, p + 0, t)"
    assert set(doubts(find({"mine.py": CLASS + more}))) == {"slerp"}


def test_functions_that_take_only_stacks_of_arrays(find):
    more = "def quat_exp(q): return [plain.exp(row) for row in q[:, :]]"
    adapter = find({"mine.py": FUNCTIONS + more})
    assert found(adapter) == {*SOUND, "exp"}
    assert doubts(adapter) == {}


@pytest.mark.parametrize("library", [FUNCTIONS, CLASS], ids=["functions", "class"])
@pytest.mark.parametrize(
    ("head", "operation"),
    [("quat_slerp(q, p, t)", "slerp"), ("quat_from_euler(angles)", "from_euler")],
)
def test_a_name_error_is_a_fault(find, tmp_path, library, head, operation):
    adapter = find({"mine.py": f"{library}def {head}: return sine(1)"})
    (tmp_path / "adapter.py").write_text(adapter.text)
    findings = report("--python", "adapter.py", cwd=tmp_path)["findings"]
    blamed = {
        f["operation"] for f in findings if f["severity"] == "fault" and "sine" in f["message"]
    }
    assert blamed == {operation}


LIE_GROUP = """
import plain
def compose(q, p): return plain.multiply(q, p)
def exp(w): return plain.from_rotation_vector(w[:3])
def log(q): return plain.to_rotation_vector(q)
def rotation_matrix_of(q): return plain.to_matrix(q)
"""


def test_the_exp_of_a_lie_group_takes_a_rotation_vector(find):
    adapter = find({"mine/__init__.py": "", "mine/groups/so3.py": LIE_GROUP})
    assert found(adapter) >= {"multiply", "to_matrix", "from_rotation_vector", "to_rotation_vector"}
    assert doubts(adapter) == {}


def test_a_namesake_for_vectors_is_not_blamed(find):
    vector = '"""See also the quaternions."""\ndef inverse(v): return [-c for c in v]'
    assert found(find({"mine/__init__.py": FUNCTIONS, "mine/vector.py": vector})) == SOUND


def test_a_function_that_may_want_another_type_is_named_but_not_blamed(find):
    adapter = find({"mine.py": f"{FUNCTIONS}def quat_rotate(q, v): return v.tensor"})
    assert found(adapter) == SOUND
    assert adapter.passed_over == {"rotate": ["quat_rotate (AttributeError)"]}


def output_of(*command):
    return subprocess.run(command, input="", capture_output=True, text=True, check=True).stdout


def test_a_python_adapter_gives_the_librarys_names(find, tmp_path):
    more = "def quat_slerp(q, p, t): return plain.slerp(q, p, t)"
    (tmp_path / "adapter.py").write_text(find({"mine.py": CLASS + more}).text)
    names = output_of(sys.executable, "-c", "import adapter; print(*adapter.NAMES.items())")
    assert names.strip() == (
        "('multiply', 'Quaternion.__mul__') ('inverse', 'Quaternion.inverse') "
        "('slerp', 'quat_slerp') ('normalize', 'Quaternion.normalized')"
    )


def test_a_javascript_adapter_prints_the_librarys_names(find, tmp_path):
    (tmp_path / "adapter.mjs").write_text(find({"index.js": SCRIPT}, "javascript").text)
    assert output_of("node", "adapter.mjs") == "# name normalize quat.normalize\n"


EULER_IN_DEGREES = """
from scipy.spatial.transform import Rotation
def quat_from_euler(angles): return Rotation.from_euler("zxy", angles, degrees=True).as_quat()
def quat_to_euler(q): return Rotation.from_quat(q).as_euler("zxy", degrees=True)
"""


def test_euler_angles_in_degrees_and_another_order_are_found_both_ways(find):
    adapter = find({"mine.py": FUNCTIONS + EULER_IN_DEGREES})
    assert found(adapter) == {*SOUND, "from_euler", "to_euler"}
