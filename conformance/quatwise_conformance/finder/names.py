"""What libraries call each operation. Nothing else of a package is ever called."""

from __future__ import annotations

import re

_TO, _FROM = "(to|as|get|extract(to)?|2)?", "(from|for|2)?"
_MATRIX, _EULER = (
    "(rot(ation)?)?mat(rix)?(3|4|33|44|3x3|4x4)?(cast)?|dcm",
    "euler(angles?)?|rpy|yawpitchroll",
)
_VECTOR, _AXIS = (
    "rot(ation)?vec(tor)?|scaledaxis|compactaxisangle",
    "axisangles?|angleaxis|axangle|axis",
)
# Each is for a name in lower case, without the words for a quaternion. The first pattern is so
# clear that a function with that name is taken even if it is wrong.
NAMES = {
    "multiply": ("mul|mult|multiply|prod|product|concatenate", "compose|hamilton.*"),
    "rotate": (
        "rotate|rotate(vec|vector|point)s?|rotvec|prodvector",
        "apply(rotation)?|transform|xform|mulvec.*|multiply(vec|vector)3?|vrot",
    ),
    "inverse": ("inv|inverse|invert|inverted|reciprocal", "inver(se|t)inplace"),
    "normalize": ("normali[sz]ed?", "unit|norm|normalize4|normalizetonew|getnormalized"),
    "from_axis_angle": (
        f"from({_AXIS})|({_AXIS})(2|to)",
        f"{_FROM}({_AXIS})(rad)?|aboutaxis|rotationaxis",
    ),
    "to_axis_angle": (f"(to|2)({_AXIS})", f"{_TO}({_AXIS})(from)?"),
    "to_matrix": (
        f"(to|as|2)({_MATRIX})|({_MATRIX})from",
        f"{_TO}({_MATRIX})(to)?|(make)?(rotation)?from",
    ),
    "from_matrix": (f"from({_MATRIX})|({_MATRIX})(2|to)", f"{_FROM}({_MATRIX})|cast|"),
    "from_euler": ("(?!)", f"{_FROM}({_EULER})(2|to|vector)?|rotationyawpitchroll|"),
    "to_euler": ("(?!)", f"{_TO}({_EULER})(from)?|from"),
    "slerp": ("slerp", "slerp.*|interpolate|sphericallinear.*"),
    "between": (
        "(?!)",
        "(from)?(unit|two)vectors(toref)?|rotation(to|between.*)?|shortestarc|fromto.*|vectorvectorrotation|",
    ),
    "angle_between": ("anglebetween|angleto", "(get)?angle(rad)?|angulardistance|.*distance|dist"),
    "from_rotation_vector": (f"from({_VECTOR})", f"({_VECTOR})(2|to)"),
    "to_rotation_vector": (f"(to|as|2)({_VECTOR})", f"{_TO}({_VECTOR})(from)?"),
    "exp": ("exp", "exponential"),
    "log": ("log|ln", "logarithm"),
    "power": ("pow|power", "(?!)"),
    "look_rotation": ("(?!)", "look(at|rotation)|fromlookdirection[lr]h"),
}
OPERATORS = {"multiply": ("*", "@"), "rotate": ("*", "@"), "power": ("**",)}
_FILLER = re.compile(r"quaternions?|quats?|^set(?=from|axis|euler)|^create")


def clarity(operation: str, name: str) -> int:
    """2 for a clear name, 1 for one that behaviour has to confirm, and 0 for any other."""
    words = re.sub(r"^[a-z]{2,4}_(?=[a-z]+[A-Z0-9])", "", name)  # a C library's prefix
    plain = _FILLER.sub("", words.lower().replace("_", ""))
    clear, likely = NAMES[operation]
    spellings = (plain, plain.removeprefix("q")) if plain != "q" else ()
    if any(re.fullmatch(clear, own) for own in spellings):
        return 2
    return int(any(re.fullmatch(likely, own) for own in spellings))
