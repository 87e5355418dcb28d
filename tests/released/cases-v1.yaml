# A case file of version 1, with every form that the first release read. Never edit it.
$schema: cases.schema.json
version: 1
anchors:
  half: &half 0.7071067811865476
  z90: &z90 {axis: z, degrees: 90}
  turning: &turning {op: rotate, q: *z90}
cases:
  - {id: tagged, op: multiply, q: {xyzw: [1, 0, 0, 0]}, p: {wxyz: [0, 0, 1, 0]}, expect: {x: 0, y: 0, z: 1, w: 0}}
  - id: 2
    Description: Upper case, a quoted number and a tolerance.
    OP: Multiply
    q: {axis: X, degrees: "090"}
    p: {axis: [0, 2, 0], radians: .5235987755982988}
    expect: {xyzw: [0.6830, 0.1830, 0.1830, 0.6830]}
    tolerance: 1e-4
  - {<<: *turning, id: merged, v: [1, 0, 0], expect: [0, 1, 0]}
  - {id: inverse, op: inverse, q: {xyzw: [2, 0, 0, 0]}, expect: {xyzw: [−.5, 0, 0, 0]}}
  - {id: from-turn, op: from_axis_angle, turn: *z90, expect: {xyzw: [0, 0, *half, *half]}}
  - {id: to-turn, op: to_axis_angle, q: *z90, expect: {axis: -z, degrees: -90}}
  - {id: rows, op: to_matrix, q: *z90, expect: {rows: [[0, -1, 0], [1, 0, 0], [0, 0, 1]]}}
  - {id: columns, op: from_matrix, matrix: {columns: [[0, 1, 0], [-1, 0, 0], [0, 0, 1]]}, expect: *z90}
  - {id: matrix-as-turn, op: from_matrix, matrix: *z90, expect: *z90}
  - {id: degrees, op: from_euler, angles: {degrees: [0, 0, 90]}, expect: *z90}
  - {id: radians, op: to_euler, q: {euler: {radians: [0.1, 0.2, 0.3]}}, expect: {radians: [0.1, 0.2, 0.3]}}
  - {id: slerp, op: slerp, q: {axis: z, degrees: 0}, p: *z90, t: 0.5, expect: {axis: z, degrees: 45}}
  - {id: between, op: between, from: x, to: [0, 3, 0], expect: *z90}
