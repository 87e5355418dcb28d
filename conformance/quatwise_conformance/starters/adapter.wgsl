// Quatwise checks each function that is named quat_ and an operation. Paste your own functions
// here, and wrap each in one line like the last one below. Convert nothing.
//
// With a quaternion as vec4f, a vector as vec3f and a matrix as mat3x3f:
//   quat_rotate(q, v), quat_inverse(q), quat_normalize(q), quat_slerp(q, p, t), quat_between(a, b),
//   quat_from_axis_angle(axis, radians), quat_to_axis_angle(q), which gives (axis, radians),
//   quat_to_matrix(q), quat_from_matrix(m), quat_from_euler(angles), quat_to_euler(q),
//   quat_from_rotation_vector(v), quat_to_rotation_vector(q), quat_angle_between(q, p),
//   quat_exp(q), quat_log(q), quat_power(q, t), quat_look_rotation(forward, up)

fn my_product(q: vec4f, p: vec4f) -> vec4f {
    return vec4f(q.w * p.xyz + p.w * q.xyz + cross(q.xyz, p.xyz), q.w * p.w - dot(q.xyz, p.xyz));
}

fn quat_multiply(q: vec4f, p: vec4f) -> vec4f { return my_product(q, p); }
