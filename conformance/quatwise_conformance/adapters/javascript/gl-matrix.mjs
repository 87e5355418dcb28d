import { load, outputs, serve } from "./protocol.mjs";

const library = await load("cjs/index.js");
const { mat3, quat, vec3 } = library.default ?? library;
const q = (n, at = 0) => quat.fromValues(...n.slice(at, at + 4));
const v = (n, at = 0) => vec3.fromValues(...n.slice(at, at + 3));

serve({
  multiply: ["quat.multiply", outputs(quat.create, (n) => [q(n), q(n, 4)], quat.multiply)],
  rotate: ["vec3.transformQuat", outputs(vec3.create, (n) => [v(n, 4), q(n)], vec3.transformQuat)],
  inverse: ["quat.invert", outputs(quat.create, (n) => [q(n)], quat.invert)],
  from_axis_angle: ["quat.setAxisAngle", (n) => quat.setAxisAngle(quat.create(), v(n), n[3])],
  to_axis_angle: ["quat.getAxisAngle", (n) => {
    const axis = vec3.create();
    const radians = quat.getAxisAngle(axis, q(n));
    return Float32Array.of(...axis, radians);
  }],
  to_matrix: ["mat3.fromQuat", (n) => mat3.fromQuat(mat3.create(), q(n))],
  from_matrix: ["quat.fromMat3", (n) => quat.fromMat3(quat.create(), mat3.fromValues(...n))],
  // fromEuler takes degrees.
  from_euler: ["quat.fromEuler", (n) =>
    quat.fromEuler(quat.create(), ...n.map((radians) => (radians * 180) / Math.PI))],
  slerp: ["quat.slerp", outputs(quat.create, (n) => [q(n), q(n, 4), n[8]], quat.slerp)],
  between: ["quat.rotationTo", (n) => quat.rotationTo(quat.create(), v(n), v(n, 3))],
  normalize: ["quat.normalize", outputs(quat.create, (n) => [q(n)], quat.normalize)],
  angle_between: ["quat.getAngle", (n) => Float32Array.of(quat.getAngle(q(n), q(n, 4)))],
  exp: ["quat.exp", outputs(quat.create, (n) => [q(n)], quat.exp)],
  log: ["quat.ln", outputs(quat.create, (n) => [q(n)], quat.ln)],
  power: ["quat.pow", outputs(quat.create, (n) => [q(n), n[4]], quat.pow)],
});
