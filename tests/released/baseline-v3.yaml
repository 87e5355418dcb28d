# Known faults, for quatwise check --baseline. Written by --write-baseline, which keeps each reason.
# Each request is the worst one found in its region, and is sent again to see what has changed.
version: 3
convention:
  action: active
  euler: extrinsic-xyz
  euler_arguments: xyz
  euler_signs: "+++"
  first_applied: right
  layout: xyzw
  normalizes: false
  precision: float64
  product: hamilton
operations: [multiply, rotate, to_euler]
faults:
  - operation: rotate
    reason: ""
    causes:
      - "x is wrong"
    regions:
      - region: all inputs
        degrees: 180
        percent_wrong: 73.3
        request: [-0.7071067811864894, 0.7071067811864894, 0.0, -4.0535345997032925e-07, 0.0, -1.0, 0.0]
        reply: [-1.0, -1.64257e-13, -5.73256e-07]
  - operation: to_euler
    reason: ""
    regions:
      - region: angles near gimbal lock
        degrees: 0.769
        percent_wrong: 5.36
        request: [-0.5975248316020202, 0.38429126324196444, 0.5882545612907146, 0.38631706114995945]
