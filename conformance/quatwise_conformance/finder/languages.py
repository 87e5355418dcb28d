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
    nested: str
    written: str
    function: str
    operation: str
    helpers: str
    ending: str = ""
    has_operators: bool = False


PYTHON = Language(
    host="python_host.py",
    comment="#",
    imports="import {}",
    new="{}",
    spread="*{}",
    array="np.array({}, float)",
    nested="np.reshape({}, (3, 3))",
    written="_written({}, lambda out: {})",
    function="def {}({}):\n    return {}\n\n",
    operation="def {}({}):\n    return {}\n\n",
    has_operators=True,
    helpers='''
import numpy as np


def _flat(value):
    if hasattr(value, "__len__"):
        return [number for index in range(len(value)) for number in _flat(value[index])]
    return _flat([value.x, value.y, value.z]) if hasattr(value, "z") else [float(value)]


def _numbers(value):
    """Of a 4x4 matrix, only the 3x3 part."""
    flat = _flat(value)
    return flat[0:3] + flat[4:7] + flat[8:11] if len(flat) == 16 else flat


def _padded(m):
    return [*m[0:3], 0, *m[3:6], 0, *m[6:9], 0, 0, 0, 0, 1]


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
    nested="[0, 3, 6].map((i) => {}.slice(i, i + 3))",
    written="_written({}, (out) => {})",
    function="const {} = ({}) => {};",
    operation="operations.{} = ({}) => {};",
    helpers="""import { readFileSync } from "node:fs";

const _flat = (value) => {
  if (typeof value === "number") return [value];
  if ("z" in value) return [value.x, value.y, value.z];
  return Array.from(value.asArray?.() ?? value.toArray?.() ?? value).flatMap(_flat);
};
// Of a 4x4 matrix, only the 3x3 part.
const _numbers = (value) =>
  _flat(value).filter((_, i, all) => all.length < 16 || (i < 12 && i % 4 < 3));
const _padded = (m) => [...m.slice(0, 3), 0, ...m.slice(3, 6), 0, ...m.slice(6), 0, 0, 0, 0, 1];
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
