// PlayCanvas's Quat. Its angles are in degrees.
import { load, outputs, serve } from "./protocol.mjs";

const { Mat3, Mat4, Quat, Vec3, math } = await load("build/playcanvas.mjs");
const quat = (n, at = 0) => new Quat(n.slice(at, at + 4));
const vec = (n, at = 0) => new Vec3(n.slice(at, at + 3));
const newQuat = () => new Quat();

serve({
  multiply: ["Quat.mul2", outputs(newQuat, (n) => [quat(n), quat(n, 4)], (out, q, p) => out.mul2(q, p).toArray())],
  rotate: ["Quat.transformVector",
    outputs(() => new Vec3(), (n) => [vec(n, 4), quat(n)], (out, v, q) => q.transformVector(v, out).toArray())],
  inverse: ["Quat.invert", outputs(newQuat, (n) => [quat(n)], (out, q) => out.invert(q).toArray())],
  from_axis_angle: ["Quat.setFromAxisAngle", (n) =>
    new Quat().setFromAxisAngle(vec(n), n[3] * math.RAD_TO_DEG).toArray()],
  to_axis_angle: ["Quat.getAxisAngle", (n) => {
    const axis = new Vec3();
    const degrees = quat(n).getAxisAngle(axis);
    return [...axis.toArray(), degrees * math.DEG_TO_RAD];
  }],
  to_matrix: ["Mat3.setFromQuat", (n) => new Mat3().setFromQuat(quat(n)).data],
  from_matrix: ["Quat.setFromMat4", (n) => {
    const matrix = new Mat4().set([...n.slice(0, 3), 0, ...n.slice(3, 6), 0, ...n.slice(6), 0, 0, 0, 0, 1]);
    return new Quat().setFromMat4(matrix).toArray();
  }],
  from_euler: ["Quat.setFromEulerAngles", (n) =>
    new Quat().setFromEulerAngles(vec(n).mulScalar(math.RAD_TO_DEG)).toArray()],
  to_euler: ["Quat.getEulerAngles", (n) => quat(n).getEulerAngles().mulScalar(math.DEG_TO_RAD).toArray()],
  slerp: ["Quat.slerp",
    outputs(newQuat, (n) => [quat(n), quat(n, 4), n[8]], (out, q, p, t) => out.slerp(q, p, t).toArray())],
  between: ["Quat.setFromDirections", (n) => new Quat().setFromDirections(vec(n), vec(n, 3)).toArray()],
  normalize: ["Quat.normalize", outputs(newQuat, (n) => [quat(n)], (out, q) => out.normalize(q).toArray())],
  look_rotation: ["Mat4.setLookAt", (n) => {
    if (new Vec3().cross(vec(n), vec(n, 3)).length() < 1e-15) return undefined; // Its docs rule this out.
    return new Quat().setFromMat4(new Mat4().setLookAt(Vec3.ZERO, vec(n), vec(n, 3))).toArray();
  }],
});
