import { load, outputs, serve } from "./protocol.mjs";

const { Matrix, Quaternion, Vector3 } = await load("Maths/math.vector.js");
const quat = (n, at = 0) => Quaternion.FromArray(n, at);
const vec = (n, at = 0) => Vector3.FromArray(n, at);

serve({
  multiply: ["Quaternion.multiplyToRef",
    outputs(Quaternion.Zero, (n) => [quat(n), quat(n, 4)], (out, q, p) => q.multiplyToRef(p, out).asArray())],
  rotate: ["Vector3.applyRotationQuaternionToRef", outputs(
    Vector3.Zero,
    (n) => [vec(n, 4), quat(n)],
    (out, v, q) => v.applyRotationQuaternionToRef(q, out).asArray(),
  )],
  inverse: ["Quaternion.invert", (n) => quat(n).invert().asArray()],
  from_axis_angle: ["Quaternion.RotationAxis", (n) => Quaternion.RotationAxis(vec(n), n[3]).asArray()],
  to_axis_angle: ["Quaternion.toAxisAngle", (n) => {
    const { axis, angle } = quat(n).toAxisAngle();
    return [...axis.asArray(), angle];
  }],
  to_matrix: ["Quaternion.toRotationMatrix", (n) => Matrix.GetAsMatrix3x3(quat(n).toRotationMatrix(new Matrix()))],
  from_matrix: ["Quaternion.FromRotationMatrix", (n) => {
    const matrix = Matrix.FromArray([...n.slice(0, 3), 0, ...n.slice(3, 6), 0, ...n.slice(6), 0, 0, 0, 0, 1]);
    // A Matrix holds float32, so the result is no more precise than that.
    return Quaternion.FromRotationMatrix(matrix).asArray().map(Math.fround);
  }],
  from_euler: ["Quaternion.FromEulerAngles", (n) => Quaternion.FromEulerAngles(...n).asArray()],
  to_euler: ["Quaternion.toEulerAngles", (n) => quat(n).toEulerAngles().asArray()],
  slerp: ["Quaternion.SlerpToRef", outputs(
    Quaternion.Zero,
    (n) => [quat(n), quat(n, 4), n[8]],
    (out, q, p, t) => Quaternion.SlerpToRef(q, p, t, out).asArray(),
  )],
  // The last argument is its documented margin for treating vectors as opposite.
  between: ["Quaternion.FromUnitVectorsToRef", (n) =>
    Quaternion.FromUnitVectorsToRef(vec(n), vec(n, 3), new Quaternion(), 1e-8).asArray()],
  normalize: ["Quaternion.normalizeToRef",
    outputs(Quaternion.Zero, (n) => [quat(n)], (out, q) => q.normalizeToRef(out).asArray())],
  // FromLookDirectionLH and RH need up at a right angle to forward, so neither is look_rotation.
});
