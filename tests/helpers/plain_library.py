"""Every operation as a game library would write it, in xyzw, in plain arithmetic.

`mutants` makes its single edits here.
"""

from math import acos, asin, atan2, cos, sin, sqrt
from math import exp as real_exp
from math import log as real_log


def multiply(q, p):
    qx, qy, qz, qw = q
    px, py, pz, pw = p
    x = qw * px + qx * pw + qy * pz - qz * py
    y = qw * py - qx * pz + qy * pw + qz * px
    z = qw * pz + qx * py - qy * px + qz * pw
    w = qw * pw - qx * px - qy * py - qz * pz
    return x, y, z, w


def rotate(q, v):
    x, y, z, w = q
    vx, vy, vz = v
    tx = 2 * (y * vz - z * vy)
    ty = 2 * (z * vx - x * vz)
    tz = 2 * (x * vy - y * vx)
    return (
        vx + w * tx + y * tz - z * ty,
        vy + w * ty + z * tx - x * tz,
        vz + w * tz + x * ty - y * tx,
    )


def inverse(q):
    x, y, z, w = q
    squared = x * x + y * y + z * z + w * w
    return -x / squared, -y / squared, -z / squared, w / squared


def normalize(q):
    x, y, z, w = q
    length = sqrt(x * x + y * y + z * z + w * w)
    return x / length, y / length, z / length, w / length


def from_axis_angle(axis, radians):
    x, y, z = axis
    sine = sin(radians / 2)
    return x * sine, y * sine, z * sine, cos(radians / 2)


def to_axis_angle(q):
    x, y, z, w = q
    sine = sqrt(x * x + y * y + z * z)
    if sine < 1e-100:
        return 1, 0, 0, 0
    return x / sine, y / sine, z / sine, 2 * atan2(sine, w)


def from_rotation_vector(v):
    x, y, z = v
    radians = sqrt(x * x + y * y + z * z)
    if radians < 1e-100:
        return 0, 0, 0, 1
    scale = sin(radians / 2) / radians
    return x * scale, y * scale, z * scale, cos(radians / 2)


def to_rotation_vector(q):
    x, y, z, w = q
    sine = sqrt(x * x + y * y + z * z)
    if sine < 1e-100:
        return 0, 0, 0
    scale = 2 * atan2(sine, w) / sine
    return x * scale, y * scale, z * scale


def to_matrix(q):
    x, y, z, w = q
    return (
        1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w),
        2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w),
        2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y),
    )  # fmt: skip


def from_matrix(m):
    m00, m01, m02, m10, m11, m12, m20, m21, m22 = m
    if m00 + m11 + m22 > 0:
        s = 2 * sqrt(1 + m00 + m11 + m22)
        return (m21 - m12) / s, (m02 - m20) / s, (m10 - m01) / s, s / 4
    if m00 > m11 and m00 > m22:
        s = 2 * sqrt(1 + m00 - m11 - m22)
        return s / 4, (m01 + m10) / s, (m02 + m20) / s, (m21 - m12) / s
    if m11 > m22:
        s = 2 * sqrt(1 + m11 - m00 - m22)
        return (m01 + m10) / s, s / 4, (m12 + m21) / s, (m02 - m20) / s
    s = 2 * sqrt(1 + m22 - m00 - m11)
    return (m02 + m20) / s, (m12 + m21) / s, s / 4, (m10 - m01) / s


def from_euler(angles):
    roll, pitch, yaw = angles
    sx, sy, sz = sin(roll / 2), sin(pitch / 2), sin(yaw / 2)
    cx, cy, cz = cos(roll / 2), cos(pitch / 2), cos(yaw / 2)
    x = sx * cy * cz - cx * sy * sz
    y = cx * sy * cz + sx * cy * sz
    z = cx * cy * sz - sx * sy * cz
    return x, y, z, cx * cy * cz + sx * sy * sz


def to_euler(q):
    x, y, z, w = q
    sine = 2 * (w * y - x * z) / (x * x + y * y + z * z + w * w)
    if abs(sine) > 0.99999999:
        return 2 * atan2(x, w), asin(max(-1, min(1, sine))), 0
    roll = atan2(2 * (w * x + y * z), w * w - x * x - y * y + z * z)
    yaw = atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)
    return roll, asin(sine), yaw


def slerp(q, p, t):
    qx, qy, qz, qw = q
    px, py, pz, pw = p
    cosine = qx * px + qy * py + qz * pz + qw * pw
    if cosine < 0:
        px, py, pz, pw, cosine = -px, -py, -pz, -pw, -cosine
    a, b = 1 - t, t
    if cosine < 0.9999999:
        arc = acos(cosine)
        a, b = sin(a * arc) / sin(arc), sin(b * arc) / sin(arc)
    return a * qx + b * px, a * qy + b * py, a * qz + b * pz, a * qw + b * pw


def between(a, b):
    ax, ay, az = a
    bx, by, bz = b
    x, y, z = ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx
    w = 1 + ax * bx + ay * by + az * bz
    if w < 1e-12:
        x, y, z, w = (-ay, ax, 0, 0) if abs(ax) > abs(az) else (0, -az, ay, 0)
    length = sqrt(x * x + y * y + z * z + w * w)
    return x / length, y / length, z / length, w / length


def angle_between(q, p):
    qx, qy, qz, qw = q
    px, py, pz, pw = p
    cosine = abs(qx * px + qy * py + qz * pz + qw * pw)
    return 2 * acos(min(cosine, 1))


def exp(q):
    x, y, z, w = q
    arc, length = sqrt(x * x + y * y + z * z), real_exp(w)
    scale = length * sin(arc) / arc if arc > 1e-100 else length
    return x * scale, y * scale, z * scale, length * cos(arc)


def log(q):
    x, y, z, w = q
    sine = sqrt(x * x + y * y + z * z)
    if sine < 1e-100:
        return atan2(0, w), 0, 0, real_log(abs(w))
    scale = atan2(sine, w) / sine
    return x * scale, y * scale, z * scale, real_log(sine * sine + w * w) / 2


def power(q, t):
    x, y, z, w = q
    sine = sqrt(x * x + y * y + z * z)
    arc, length = t * atan2(sine, w), sqrt(sine * sine + w * w) ** t
    if sine < 1e-100:
        return length * sin(arc), 0, 0, length * cos(arc)
    scale = length * sin(arc) / sine
    return x * scale, y * scale, z * scale, length * cos(arc)


def look_rotation(forward, up):
    fx, fy, fz = forward
    ux, uy, uz = up
    rx, ry, rz = fy * uz - fz * uy, fz * ux - fx * uz, fx * uy - fy * ux
    if rx * rx + ry * ry + rz * rz < 1e-12:
        rx, ry, rz = (-fy, fx, 0) if abs(fx) > abs(fz) else (0, -fz, fy)
    length = sqrt(rx * rx + ry * ry + rz * rz)
    rx, ry, rz = rx / length, ry / length, rz / length
    ux, uy, uz = ry * fz - rz * fy, rz * fx - rx * fz, rx * fy - ry * fx
    return from_matrix((rx, ux, -fx, ry, uy, -fy, rz, uz, -fz))
