"""Read cases with plain PyYAML and derive their results with `exact`, apart from the runner."""

import mpmath as mp

import exact


def direction(node):
    if isinstance(node, str):
        return [c * (-1 if node[0] == "-" else 1) for c in exact.AXES[node[-1]]]
    return list(exact.unit(node))


def radians(node):
    if "radians" in node:
        return node["radians"]
    degrees = node["degrees"]
    return [mp.radians(d) for d in degrees] if isinstance(degrees, list) else mp.radians(degrees)


def quaternion(node):
    """Whatever form a rotation is given in."""
    if "xyzw" in node:
        return [mp.mpf(c) for c in node["xyzw"]]
    if "axis" in node:
        return exact.from_axis_angle(direction(node["axis"]), radians(node))
    if "rows" in node:
        columns = [exact.unit(column) for column in zip(*node["rows"], strict=True)]
        return exact.from_matrix([[column[row] for column in columns] for row in range(3)])
    return exact.from_euler(radians(node))


def derive(case):
    """The result; as a quaternion for the operations that return some form of rotation."""
    match case["op"]:
        case "multiply":
            return exact.multiply(quaternion(case["q"]), quaternion(case["p"]))
        case "rotate":
            return exact.rotate(quaternion(case["q"]), case["v"])
        case "inverse":
            return exact.inverse(quaternion(case["q"]))
        case "to_matrix":
            return list(exact.to_matrix(quaternion(case["q"])))
        case "slerp":
            return exact.slerp(quaternion(case["q"]), quaternion(case["p"]), case["t"])
        case "between":
            return exact.between(direction(case["from"]), direction(case["to"]))
        case "angle_between":
            return exact.angle_between(quaternion(case["q"]), quaternion(case["p"]))
        case "from_rotation_vector":
            return exact.from_rotation_vector(case["v"])
        case "to_rotation_vector" | "exp" | "log":
            return getattr(exact, case["op"])(quaternion(case["q"]))
        case "power":
            return exact.power(quaternion(case["q"]), case["t"])
        case "look_rotation":
            return exact.look_rotation(direction(case["forward"]), direction(case["up"]))
    (source,) = (case[key] for key in ("q", "turn", "matrix", "angles") if key in case)
    return list(exact.unit(quaternion(source)))
