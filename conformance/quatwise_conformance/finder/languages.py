"""How an adapter is spelled in each language that the finder knows."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Language:
    host: str
    comment: str
    imports: str
    # Each of these is a format string.
    new: str
    spread: str
    array: str
    nested: tuple[str, ...]
    written: str
    # What was written, and then what the call returns.
    written_and_returned: str
    chosen_by_name: str
    # It states the library's own names, given as a JSON object.
    names: str
    function: str
    operation: str
    helpers: str
    ending: str = ""
    has_keywords: bool = False


PYTHON = Language(
    host="python_host.py",
    comment="#",
    imports="import {}",
    new="{}",
    spread="*{}",
    array="_array({})",
    nested=("_rows({}, 3)", "_rows(_padded({}), 4)"),
    written="_written({}, lambda out: {})",
    written_and_returned="(lambda out: [out, {1}])({0})",
    chosen_by_name="CHOSEN_BY_NAME = {}",
    names="NAMES = {}",
    function="def {}({}):\n    return {}\n\n",
    operation="def {}({}):\n    return {}\n\n",
    has_keywords=True,
    helpers='''
import math
from itertools import islice

try:
    import numpy as np

    _array = np.array
except ImportError:
    _array = list


def _flat(value):
    if hasattr(value, "__len__") and getattr(value, "ndim", 1):
        return [number for index in range(len(value)) for number in _flat(value[index])]
    if hasattr(value, "z"):
        return _flat([value.x, value.y, value.z])
    return [float(value)] if hasattr(value, "__float__") else _flat(list(islice(value, 17)))


def _numbers(value):
    """Of a 4x4 matrix, only the 3x3 part."""
    flat = _flat(value)
    return flat[0:3] + flat[4:7] + flat[8:11] if len(flat) == 16 else flat


def _rows(m, size):
    return _array([m[start : start + size] for start in range(0, len(m), size)])


def _padded(m):
    return [*m[0:3], 0, *m[3:6], 0, *m[6:9], 0, 0, 0, 0, 1]


def _transposed(m):
    return [*m[0::3], *m[1::3], *m[2::3]]


def _degrees(radians):
    return math.degrees(radians) if isinstance(radians, float) else [*map(math.degrees, radians)]


def _radians(degrees):
    return math.radians(degrees) if isinstance(degrees, float) else [*map(math.radians, degrees)]


def _angle_in_radians(turn):
    return [*turn[:3], math.radians(turn[3])]


def _axis_first(turn):
    return [*turn[1:], turn[0]]


def _written(target, call):
    call(target)
    return target

''',
)
JAVASCRIPT = Language(
    host="javascript_host.mjs",
    comment="//",
    imports='import * as library from "{}";',
    new="new {}",
    spread="...{}",
    array="[...{}]",
    nested=("[0, 3, 6].map((i) => {}.slice(i, i + 3))",),
    written="_written({}, (out) => {})",
    written_and_returned="((out) => [out, {1}])({0})",
    chosen_by_name='console.log("# chosen by name", ...{});',
    names='for (const pair of Object.entries({})) console.log("# name", ...pair);',
    function="const {} = ({}) => {};",
    operation="operations.{} = ({}) => {};",
    helpers="""import { readFileSync } from "node:fs";

const _flat = (value) => {
  if (typeof value === "number") return [value];
  if (typeof value !== "object") throw new TypeError(`${value} holds no numbers`);
  if ("z" in value) return [value.x, value.y, value.z];
  if ("axis" in value) return _flat([value.axis, value.angle]);
  if (typeof value.length === "number") return Array.from(value).flatMap(_flat);
  const array = value.elements ?? value.data ?? value.asArray?.() ?? value.toArray?.();
  return _flat(array ?? (Array.isArray(value.values) ? value.values : Object.values(value)));
};
// Of a 4x4 matrix, only the 3x3 part.
const _numbers = (value) =>
  _flat(value).filter((_, i, all) => all.length < 12 || (i < 12 && i % 4 < 3));
const _padded = (m) => [...m.slice(0, 3), 0, ...m.slice(3, 6), 0, ...m.slice(6), 0, 0, 0, 0, 1];
const _transposed = (m) => [0, 3, 6, 1, 4, 7, 2, 5, 8].map((i) => m[i]);
const _degrees = (radians) => radians.map?.(_degrees) ?? (radians * 180) / Math.PI;
const _radians = (degrees) => degrees.map?.(_radians) ?? (degrees * Math.PI) / 180;
const _angle_in_radians = (turn) => [...turn.slice(0, 3), _radians(turn[3])];
const _axis_first = (turn) => [...turn.slice(1), turn[0]];
const _written = (target, call) => (call(target), target);
const operations = {};
""",
    ending="""
const sizes = SIZES;
for (const line of readFileSync(0, "utf8").split("\\n").filter(Boolean)) {
  const [name, ...words] = line.split(" ");
  const numbers = words.map(Number);
  try {
    const groups = sizes[name]?.map((n) => (n > 1 ? numbers.splice(0, n) : numbers.shift()));
    console.log("=", groups ? [operations[name](...groups)].flat().join(" ") : "unsupported");
  } catch (error) {
    console.log("= error", String(error).replace(/\\s+/g, " "));
  }
}
""",
)
LANGUAGES = {"python": PYTHON, "javascript": JAVASCRIPT}
