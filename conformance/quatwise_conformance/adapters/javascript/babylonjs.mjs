import { load, outputs, serve } from "./protocol.mjs";

const { Matrix, Quaternion, Vector3 } = await load("Maths/math.vector.js");
const quat = (n, at = 0) => Quaternion.FromArray(n, at);
const vec = (n, at = 0) => Vector3.FromArray(n, at);

serve({
  multiply: outputs(Quaternion.Zero, (n) => [quat(n), quat(n, 4)], (out, q, p) => q.multiplyToRef(p, out).asArray()),
  rotate: outputs(
    Vector3.Zero,
    (n) => [vec(n, 4), quat(n)],
    (out, v, q) => v.applyRotationQuaternionToRef(q, out).asArray(),
  ),
  inverse: (n) => quat(n).invert().asArray(),
  from_axis_angle: (n) => Quaternion.RotationAxis(vec(n), n[3]).asArray(),
  to_axis_angle: (n) => {
    const { axis, angle } = quat(n).toAxisAngle();
    return [...axis.asArray(), angle];
  },
  to_matrix: (n) => Matrix.GetAsMatrix3x3(quat(n).toRotationMatrix(new Matrix())),
  from_matrix: (n) => {
    const matrix = Matrix.FromArray([...n.slice(0, 3), 0, ...n.slice(3, 6), 0, ...n.slice(6), 0, 0, 0, 0, 1]);
    // A Matrix holds float32, so the result is no more precise than that.
    return Quaternion.FromRotationMatrix(matrix).asArray().map(Math.fround);
  },
  from_euler: (n) => Quaternion.FromEulerAngles(...n).asArray(),
  to_euler: (n) => quat(n).toEulerAngles().asArray(),
  slerp: outputs(
    Quaternion.Zero,
    (n) => [quat(n), quat(n, 4), n[8]],
    (out, q, p, t) => Quaternion.SlerpToRef(q, p, t, out).asArray(),
  ),
  // The last argument is its documented margin for treating vectors as opposite.
  between: (n) => Quaternion.FromUnitVectorsToRef(vec(n), vec(n, 3), new Quaternion(), 1e-8).asArray(),
  normalize: outputs(Quaternion.Zero, (n) => [quat(n)], (out, q) => q.normalizeToRef(out).asArray()),
  // FromLookDirectionLH and RH need up at a right angle to forward, so neither is look_rotation.
});
