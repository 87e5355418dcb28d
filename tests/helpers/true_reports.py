"""Judge a report's examples by `exact`, which shares no code with the suite."""

import numpy as np
import yaml

import exact
import exact_cases


def assert_examples_are_true(report):
    """Each example is one input, and its case expects the right answer."""
    for finding in report["findings"]:
        assert not [line for line in finding["details"] if "failed our own check" in line]
        for example in finding["examples"]:
            _, *numbers = example["request"].split()
            inputs = [value for values in example["inputs"].values() for value in values]
            assert list(map(float, numbers)) == inputs
            (case,) = yaml.safe_load(example["yaml"])
            if is_in_our_convention(report, case["op"]):
                assert_expected_is_right(example, case, report["convention"]["layout"])


def is_in_our_convention(report, operation):
    """Where it is not, `expected` is the right answer to a relabelled question."""
    convention = report["convention"]
    ours = {"product": "hamilton", "action": "active"}
    ours |= {
        "slerp": {"slerp_path": "short"},
        "look_rotation": {"look_forward": "-z", "look_up": "+y", "look_action": "aim"},
    }.get(operation, {})
    has_one_answer = operation in (
        *("multiply", "rotate", "inverse", "normalize", "slerp", "between", "look_rotation"),
        "from_rotation_vector",
    )
    return has_one_answer and all(convention.get(key) == value for key, value in ours.items())


def assert_expected_is_right(example, case, layout):
    if example["region"] in ("opposite vectors", "forward along up", "forward against up"):
        return  # No one answer is the right one.
    if example["region"] == "a dot product of zero":
        return
    shown = example["expected"]
    if len(shown) == 4 and layout == "wxyz":
        shown = np.roll(shown, -1).tolist()
    right = exact_cases.derive(case)
    size = max(1, *map(abs, shown))
    assert (
        exact.distance(
            right,
            shown,
            either_sign=case["op"] not in ("multiply", "rotate", "inverse", "normalize"),
        )
        < 1e-3 * size
    ), example
