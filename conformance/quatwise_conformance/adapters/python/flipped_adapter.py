"""The formula with p.v × q.v that tutorials derive, used with the usual q v q*."""

from quatwise import __version__, rotate
from quatwise import multiply_flipped as multiply

__all__ = ["__version__", "multiply", "rotate"]
NAMES = {"multiply": "quatwise.multiply_flipped", "rotate": "quatwise.rotate"}
