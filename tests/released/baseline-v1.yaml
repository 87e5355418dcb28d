# Known faults, for quatwise check --baseline. Written by --write-baseline, which keeps each reason.
# Each request is the worst one found in its region, and is sent again to see what has changed.
version: 1
convention:
  action: active
  first_applied: right
  layout: xyzw
  matrix_order: row-major
  normalizes: false
  precision: float64
  product: hamilton
faults:
  - operation: from_matrix
    reason: "The trace formula alone"
    regions:
      - region: half turns (trace -1)
        degrees: no number
        request: [-0.565834011690955, 0.7479427677717938, 0.34700646586423833, 0.7479427677717938, 0.28848965355602685, 0.5977920507408845, 0.34700646586423833, 0.5977920507408845, -0.7226556418650718]
      - region: half turns (trace -1)
        degrees: 180
        request: [-0.3333333333333333, 0.6666666666666666, -0.6666666666666666, 0.6666666666666666, -0.3333333333333333, -0.6666666666666666, -0.6666666666666666, -0.6666666666666666, -0.3333333333333333]
      - region: nearly half turns
        degrees: 1.27
        request: [-0.33333333333332776, 0.6666665910830258, 0.6666667422503023, 0.6666667422503023, -0.33333333333332776, 0.6666665910830258, 0.6666665910830258, 0.6666667422503023, -0.33333333333332776]
      - region: scaled matrices
        degrees: no number
        request: [-5.9756747664124195, -0.15652339953697467, 2.7006974163588007, 3.458089939735083, 1.1773951677598289, 3.0129216648458317, -3.0273387304544706, 1.6538853955525192, -1.8892947943683276]
      - region: scaled matrices
        degrees: 180
        request: [5.0, 0.0, 0.0, 0.0, -1.0, 0.0, 0.0, 0.0, -2.0]
  - operation: inverse
    reason: ""
    causes:
      - "x is wrong"
    regions:
      - region: all inputs
        degrees: 180
        request: [-0.7071067811865475, 0.0, 0.7071067811865475, 4.715051077523112e-09]
        reply: [-0.707107, -0.0, -0.707107, 4.71505e-09]
  - operation: to_axis_angle
    reason: ""
    regions:
      - region: a zero angle
        degrees: no number
        request: [0.0, 0.0, 0.0, -1.0]
      - region: tiny angles
        degrees: no number
        request: [-5.522290929342859e-14, -1.2400788662717535e-13, -6.422207710922368e-13, -1.0]
      - region: w rounded past +-1
        degrees: no number
        request: [2.317487990140507e-10, -2.317487990140507e-10, 2.317487990140507e-10, -1.0000001192092896]
