import { load, outputs, serve } from "./protocol.mjs";

const { Euler, Matrix3, Matrix4, Object3D, Quaternion, Vector3, Vector4 } = await load("build/three.module.js");
const quat = (n, at = 0) => new Quaternion().fromArray(n, at);
const vec = (n, at = 0) => new Vector3().fromArray(n, at);

serve({
  multiply: outputs(
    () => new Quaternion(),
    (n) => [quat(n), quat(n, 4)],
    (out, q, p) => out.multiplyQuaternions(q, p).toArray(),
  ),
  rotate: (n) => vec(n, 4).applyQuaternion(quat(n)).toArray(),
  inverse: (n) => quat(n).invert().toArray(),
  from_axis_angle: (n) => new Quaternion().setFromAxisAngle(vec(n), n[3]).toArray(),
  to_axis_angle: (n) => new Vector4().setAxisAngleFromQuaternion(quat(n)).toArray(),
  to_matrix: (n) => new Matrix3().setFromMatrix4(new Matrix4().makeRotationFromQuaternion(quat(n))).elements,
  from_matrix: (n) =>
    new Quaternion().setFromRotationMatrix(new Matrix4().setFromMatrix3(new Matrix3().fromArray(n))).toArray(),
  from_euler: (n) => new Quaternion().setFromEuler(new Euler(...n)).toArray(),
  to_euler: (n) => new Euler().setFromQuaternion(quat(n)).toArray().slice(0, 3),
  slerp: (n) => quat(n).slerp(quat(n, 4), n[8]).toArray(),
  between: (n) => new Quaternion().setFromUnitVectors(vec(n), vec(n, 3)).toArray(),
  normalize: (n) => quat(n).normalize().toArray(),
  angle_between: (n) => [quat(n).angleTo(quat(n, 4))],
  look_rotation: (n) => {
    const object = new Object3D();
    object.up = vec(n, 3);
    object.lookAt(vec(n));
    return object.quaternion.toArray();
  },
});
