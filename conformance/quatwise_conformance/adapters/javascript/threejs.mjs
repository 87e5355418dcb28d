import { load, outputs, serve } from "./protocol.mjs";

const { Euler, Matrix3, Matrix4, Object3D, Quaternion, Vector3, Vector4 } = await load("build/three.module.js");
const quat = (n, at = 0) => new Quaternion().fromArray(n, at);
const vec = (n, at = 0) => new Vector3().fromArray(n, at);

serve({
  multiply: ["Quaternion.multiplyQuaternions", outputs(
    () => new Quaternion(),
    (n) => [quat(n), quat(n, 4)],
    (out, q, p) => out.multiplyQuaternions(q, p).toArray(),
  )],
  rotate: ["Vector3.applyQuaternion", (n) => vec(n, 4).applyQuaternion(quat(n)).toArray()],
  inverse: ["Quaternion.invert", (n) => quat(n).invert().toArray()],
  from_axis_angle: ["Quaternion.setFromAxisAngle", (n) => new Quaternion().setFromAxisAngle(vec(n), n[3]).toArray()],
  to_axis_angle: ["Vector4.setAxisAngleFromQuaternion", (n) =>
    new Vector4().setAxisAngleFromQuaternion(quat(n)).toArray()],
  to_matrix: ["Matrix4.makeRotationFromQuaternion", (n) =>
    new Matrix3().setFromMatrix4(new Matrix4().makeRotationFromQuaternion(quat(n))).elements],
  from_matrix: ["Quaternion.setFromRotationMatrix", (n) =>
    new Quaternion().setFromRotationMatrix(new Matrix4().setFromMatrix3(new Matrix3().fromArray(n))).toArray()],
  from_euler: ["Quaternion.setFromEuler", (n) => new Quaternion().setFromEuler(new Euler(...n)).toArray()],
  to_euler: ["Euler.setFromQuaternion", (n) => new Euler().setFromQuaternion(quat(n)).toArray().slice(0, 3)],
  slerp: ["Quaternion.slerp", (n) => quat(n).slerp(quat(n, 4), n[8]).toArray()],
  between: ["Quaternion.setFromUnitVectors", (n) => new Quaternion().setFromUnitVectors(vec(n), vec(n, 3)).toArray()],
  normalize: ["Quaternion.normalize", (n) => quat(n).normalize().toArray()],
  angle_between: ["Quaternion.angleTo", (n) => [quat(n).angleTo(quat(n, 4))]],
  look_rotation: ["Object3D.lookAt", (n) => {
    const object = new Object3D();
    object.up = vec(n, 3);
    object.lookAt(vec(n));
    return object.quaternion.toArray();
  }],
});
