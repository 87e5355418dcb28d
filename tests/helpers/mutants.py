"""Single-edit mutants of `plain_library`, made mechanically, and how well their causes are named.

Run this file for the figures in docs/benchmarks.md.
"""

import ast
import copy
import inspect
import random
import sys
from collections import Counter
from typing import NamedTuple

import numpy as np

import plain_library
from quatwise_conformance.cases.loader import Batch
from quatwise_conformance.judge.detect import detect
from quatwise_conformance.judge.grade import examine
from quatwise_conformance.spec.operations import OPERATIONS
from quatwise_conformance.transport.implementation import Functions
from support import check

OTHER_OPERATOR = {ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult}
OTHER_COMPARISON = {ast.Lt: ast.Gt, ast.Gt: ast.Lt}
OTHER_FUNCTION = {"sin": "cos", "cos": "sin", "asin": "acos", "acos": "asin"}


def edits_of(node, siblings):
    """Each node that could stand in this one's place after one slip."""
    if isinstance(node, ast.BinOp) and type(node.op) in OTHER_OPERATOR:
        yield ast.BinOp(node.left, OTHER_OPERATOR[type(node.op)](), node.right)
        yield node.left
    elif isinstance(node, ast.UnaryOp):
        yield node.operand
    elif isinstance(node, ast.Compare):
        yield ast.Compare(node.left, [OTHER_COMPARISON[type(node.ops[0])]()], node.comparators)
    elif isinstance(node, ast.Constant) and isinstance(node.value, int):
        yield ast.Constant(node.value + 1)
    elif isinstance(node, ast.Call) and len(node.args) == 2:
        yield ast.Call(node.func, node.args[::-1], [])
    elif isinstance(node, ast.Call) and not isinstance(node.args[0], ast.Tuple):
        yield node.args[0]
        if node.func.id in OTHER_FUNCTION:
            yield ast.Call(ast.Name(OTHER_FUNCTION[node.func.id], ast.Load()), node.args, [])
    elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load) and node.id in siblings:
        yield ast.Name(siblings[node.id], ast.Load())
        yield ast.UnaryOp(ast.USub(), node)


class Replacing(ast.NodeTransformer):
    def __init__(self, old, new):
        self.old, self.new = old, new

    def visit(self, node):
        return self.new if node is self.old else self.generic_visit(node)


def mutants_of(name):
    """(what was edited, the function) for every edit. A variable is mistaken for its neighbour."""
    tree = ast.parse(inspect.getsource(getattr(plain_library, name)))
    siblings = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.Tuple) and isinstance(node.ctx, ast.Store):
            names = [item.id for item in node.elts]
            siblings = dict(zip(names, names[1:] + names[:1], strict=True)) | siblings
    for index, original in enumerate(ast.walk(tree)):
        for number, _ in enumerate(edits_of(original, siblings)):
            edited = copy.deepcopy(tree)
            node = list(ast.walk(edited))[index]
            new = list(edits_of(node, siblings))[number]
            edit = f"line {node.lineno}: {ast.unparse(node)} -> {ast.unparse(new)}"
            namespace = dict(vars(plain_library))
            exec(ast.unparse(Replacing(node, new).visit(edited)), namespace)
            yield edit, namespace[name]


def sample(name, count, seed):
    every = list(mutants_of(name))
    return random.Random(f"{seed} {name}").sample(every, min(count, len(every)))


class Outcome(NamedTuple):
    status: str
    message: str = ""


def library_with(name, mutant):
    functions = {"multiply": plain_library.multiply, "rotate": plain_library.rotate}
    functions |= {"from_euler": plain_library.from_euler} if name == "to_euler" else {}
    return functions | {name: mutant}


def judge(name, mutant):
    """Whether the mutant is missed, unexplained, explained, or given a false cause."""
    functions = library_with(name, mutant)
    faults = [f for f in check(functions, only=name, random=300).faults if f.operation == name]
    if not faults:
        return Outcome("missed")
    fault = faults[0]
    if not fault.explained:
        return Outcome("unexplained", fault.message)
    if not fault.claim:  # nothing that new replies could confirm, so it earns no credit
        return Outcome("unexplained", "no claim: " + fault.message)
    is_true = reproduces_new_replies(functions, OPERATIONS[name], fault)
    return Outcome("explained" if is_true else "false", fault.message)


def reproduces_new_replies(functions, operation, fault):
    """On inputs that the check never saw, in each region for which the cause is stated."""
    implementation = Functions(functions)
    with np.errstate(all="ignore"):
        detected = detect(implementation, [operation], "active").operations[operation]
        batch = Batch.generated(operation, operation.sample(np.random.RandomState(2027), 1500))
        (graded,) = examine(implementation, [(detected, batch)])
        wrong = graded.failed & np.isfinite(graded.size)
        graded = graded.take(wrong & np.isin(graded.regions, fault.claim.regions))
        return (
            not len(graded.batch)
            or fault.claim.holds(graded.requests, graded.replies.rows).mean() > 0.9
        )


if __name__ == "__main__":
    total = Counter()
    for name in sys.argv[3:] or OPERATIONS:
        counts = Counter()
        for edit, mutant in sample(name, int(sys.argv[1]), int(sys.argv[2])):
            outcome = judge(name, mutant)
            counts[outcome.status] += 1
            print(f"  {outcome.status} | {name} {edit} | {outcome.message}", file=sys.stderr)
        print(name, dict(counts), flush=True)
        total += counts
    caught = total.total() - total["missed"]
    print(dict(total), f"{total['explained'] / caught:.1%} of the caught are explained")
