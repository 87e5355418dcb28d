"""The implementation that baseline-v1.yaml was written for. Never change it."""

import math

import textbook

multiply, rotate, to_matrix = textbook.multiply, textbook.rotate, textbook.to_matrix


def inverse(q):
    x, y, z, w = q
    return x, -y, -z, w


def to_axis_angle(q):
    sine = math.sqrt(1 - q[3] ** 2)
    return [c / sine for c in q[:3]], 2 * math.acos(q[3])


def from_matrix(m):
    w = math.sqrt(1 + m[0] + m[4] + m[8]) / 2
    return (m[7] - m[5]) / (4 * w), (m[2] - m[6]) / (4 * w), (m[3] - m[1]) / (4 * w), w
