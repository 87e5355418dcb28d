"""cases.yaml is right, is described by its schema, and has the power to catch a wrong product."""

import copy
import csv
import io
import json
import math

import jsonschema
import numpy as np
import pytest
import yaml

import exact
import exact_cases
import textbook
from quatwise_conformance.spec.operations import OPERATIONS
from support import ROOT, quatwise

DOCUMENT = yaml.safe_load((ROOT / "cases.yaml").read_text("utf-8"))
CASES = DOCUMENT["cases"]
RAW_FILES = sorted((ROOT / "conformance/quatwise_conformance/cases").glob("*.yaml"))
RAW_CASES = [c for path in RAW_FILES for c in yaml.safe_load(path.read_text("utf-8"))["cases"]]
SCHEMA = json.loads((ROOT / "cases.schema.json").read_text("utf-8"))


@pytest.mark.parametrize("case", CASES + RAW_CASES, ids=lambda case: case["id"])
def test_expected_value_is_derived_again(case):
    derived, stated = exact_cases.derive(case), case["expect"]
    if case["op"] == "to_matrix":
        stated = np.ravel(stated["rows"]).tolist()
    elif case["op"] == "angle_between":
        stated = [exact_cases.radians(stated)]
    elif case["op"] not in ("rotate", "to_rotation_vector"):
        stated = exact_cases.quaternion(stated)
    signed = ("multiply", "rotate", "inverse", "to_matrix", "normalize", "exp", "log", "power")
    either_sign = case["op"] not in signed
    size = math.hypot(*exact.floats(derived))
    assert exact.distance(derived, stated, either_sign=either_sign) <= 2.3e-16 * size


def test_it_opens_with_the_flagship_and_gives_each_case_a_reason():
    assert [case["id"] for case in CASES[:2]] == ["x90-after-y30", "y30-after-x90"]
    assert all(case["description"].endswith(".") for case in CASES)
    assert {case["op"] for case in CASES} == set(OPERATIONS)


def test_all_24_rotations_of_the_cube_are_there():
    matrices = [np.ravel(case["matrix"]["rows"]) for case in CASES if case["op"] == "from_matrix"]
    assert len({tuple(m) for m in matrices if set(m) <= {-1, 0, 1}}) == 24


def test_the_vectors_alone_catch_every_single_term_mutant():
    products = [
        [exact.floats(exact_cases.quaternion(case[key])) for key in ("q", "p", "expect")]
        for case in CASES
        if case["op"] == "multiply"
    ]

    def caught_by(multiply):
        return sum(
            math.dist(multiply(q, p), want) > 1e-3 * math.hypot(*want) for q, p, want in products
        )

    assert caught_by(textbook.multiply) == 0
    catches = [caught_by(mutant) for mutant, _ in textbook.single_term_mutants()]
    assert len(catches) == 128
    assert min(catches) >= 10


@pytest.mark.slow
def test_schema():
    validator = jsonschema.Draft7Validator(SCHEMA)
    validator.check_schema(SCHEMA)
    validator.validate(DOCUMENT)
    validator.validate({"version": 1, "cases": RAW_CASES})
    assert SCHEMA["definitions"]["case"]["properties"]["op"]["enum"] == list(OPERATIONS)
    for key, bad in (("q", [0, 0, 0, 1]), ("expct", 1), ("op", "add"), ("p", {"xyzw": [1, 2, 3]})):
        case = copy.deepcopy(CASES[0]) | {key: bad}
        assert not validator.is_valid({"version": 1, "cases": [case]})


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["xyzw", "wxyz"])
@pytest.mark.parametrize(("product", "action"), [("hamilton", "active"), ("flipped", "passive")])
def test_exports_hold_in_the_convention_asked_for(layout, product, action):
    theirs = textbook.in_convention(textbook.library(), layout, product, action)
    options = ["--layout", layout, "--product", product, "--action", action]
    exported = json.loads(quatwise("cases", "--format", "json", *options).stdout)["cases"]
    rows = list(csv.DictReader(io.StringIO(quatwise("cases", "--format", "csv", *options).stdout)))
    assert (
        [row["id"] for row in rows] == [case["id"] for case in exported] == [c["id"] for c in CASES]
    )
    for case, row in zip(exported, rows, strict=True):
        if case["op"] in ("multiply", "rotate", "to_matrix"):
            result = theirs[case["op"]](*(case[key] for key in "qpv" if key in case))
            assert math.dist(result, case["expect"]) <= 1e-14 * math.hypot(*result)
            assert [float(row[f"q_{name}"]) for name in layout] == case["q"]
