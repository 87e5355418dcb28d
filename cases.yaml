# yaml-language-server: $schema=cases.schema.json
#
# Quatwise's test vectors, under the MIT licence. Copy them freely.
#
# Quaternions follow Hamilton (ij = k) and turn a vector as q v q*, so in q·p the right operand, p,
# is applied first. Every quaternion is tagged with its component order, or given as an axis (of
# any length) and an angle: (sin(θ/2) axis, cos(θ/2)). Expected values are exact, or computed to
# 60 digits and rounded to float64.

version: 1
cases:
  # The flagship: q is 90° about x, p is 30° about y. Below, a = (√3 + 1)/4 and b = (√3 − 1)/4.
  - id: x90-after-y30
    description: The right operand is applied first. The result is (a, b, b, a).
    op: multiply
    q: {axis: x, degrees: 90}
    p: {axis: y, degrees: 30}
    expect: {xyzw: [0.6830127018922193, 0.18301270189221933, 0.18301270189221933, 0.6830127018922193]}

  - id: y30-after-x90
    description: The other order gives (a, b, −b, a), which the flipped formula gives for the first.
    op: multiply
    q: {axis: y, degrees: 30}
    p: {axis: x, degrees: 90}
    expect: {xyzw: [0.6830127018922193, 0.18301270189221933, -0.18301270189221933, 0.6830127018922193]}

  - id: x90-after-y30-turns-z
    description: y30 tips z toward x, and x90 then turns what is left of z into −y.
    op: rotate
    q: {xyzw: [0.6830127018922193, 0.18301270189221933, 0.18301270189221933, 0.6830127018922193]}
    v: [0, 0, 1]
    expect: [0.5, -0.8660254037844386, 0]

  - id: x90-after-y30-turns-x
    description: y30 tips x toward −z, and x90 then turns −z into +y.
    op: rotate
    q: {xyzw: [0.6830127018922193, 0.18301270189221933, 0.18301270189221933, 0.6830127018922193]}
    v: [1, 0, 0]
    expect: [0.8660254037844386, 0.5, 0]

  - id: x90-after-y30-turns-y
    description: y30 leaves y alone, and x90 then takes it to z.
    op: rotate
    q: {xyzw: [0.6830127018922193, 0.18301270189221933, 0.18301270189221933, 0.6830127018922193]}
    v: [0, 1, 0]
    expect: [0, 0, 1]

  - id: y30-after-x90-turns-z
    description: x90 takes z to −y, which y30 leaves alone.
    op: rotate
    q: {xyzw: [0.6830127018922193, 0.18301270189221933, -0.18301270189221933, 0.6830127018922193]}
    v: [0, 0, 1]
    expect: [0, -1, 0]

  - id: y30-after-x90-turns-x
    description: x90 leaves x alone, and y30 then tips it toward −z.
    op: rotate
    q: {xyzw: [0.6830127018922193, 0.18301270189221933, -0.18301270189221933, 0.6830127018922193]}
    v: [1, 0, 0]
    expect: [0.8660254037844386, 0, -0.5]

  - id: y30-after-x90-turns-y
    description: x90 takes y to z, and y30 then tips that toward x.
    op: rotate
    q: {xyzw: [0.6830127018922193, 0.18301270189221933, -0.18301270189221933, 0.6830127018922193]}
    v: [0, 1, 0]
    expect: [0.5, 0, 0.8660254037844386]

  # The 16 products of 1, i, j and k. Each tests one term of the formula alone.
  - id: basis-11
    description: 1·1 = 1, so w has the term +q.w*p.w.
    op: multiply
    q: {xyzw: [0, 0, 0, 1]}
    p: {xyzw: [0, 0, 0, 1]}
    expect: {xyzw: [0, 0, 0, 1]}

  - id: basis-1i
    description: 1·i = i, so x has the term +q.w*p.x.
    op: multiply
    q: {xyzw: [0, 0, 0, 1]}
    p: {xyzw: [1, 0, 0, 0]}
    expect: {xyzw: [1, 0, 0, 0]}

  - id: basis-1j
    description: 1·j = j, so y has the term +q.w*p.y.
    op: multiply
    q: {xyzw: [0, 0, 0, 1]}
    p: {xyzw: [0, 1, 0, 0]}
    expect: {xyzw: [0, 1, 0, 0]}

  - id: basis-1k
    description: 1·k = k, so z has the term +q.w*p.z.
    op: multiply
    q: {xyzw: [0, 0, 0, 1]}
    p: {xyzw: [0, 0, 1, 0]}
    expect: {xyzw: [0, 0, 1, 0]}

  - id: basis-i1
    description: i·1 = i, so x has the term +q.x*p.w.
    op: multiply
    q: {xyzw: [1, 0, 0, 0]}
    p: {xyzw: [0, 0, 0, 1]}
    expect: {xyzw: [1, 0, 0, 0]}

  - id: basis-ii
    description: i·i = −1, so w has the term −q.x*p.x.
    op: multiply
    q: {xyzw: [1, 0, 0, 0]}
    p: {xyzw: [1, 0, 0, 0]}
    expect: {xyzw: [0, 0, 0, -1]}

  - id: basis-ij
    description: i·j = k, so z has the term +q.x*p.y.
    op: multiply
    q: {xyzw: [1, 0, 0, 0]}
    p: {xyzw: [0, 1, 0, 0]}
    expect: {xyzw: [0, 0, 1, 0]}

  - id: basis-ik
    description: i·k = −j, so y has the term −q.x*p.z.
    op: multiply
    q: {xyzw: [1, 0, 0, 0]}
    p: {xyzw: [0, 0, 1, 0]}
    expect: {xyzw: [0, -1, 0, 0]}

  - id: basis-j1
    description: j·1 = j, so y has the term +q.y*p.w.
    op: multiply
    q: {xyzw: [0, 1, 0, 0]}
    p: {xyzw: [0, 0, 0, 1]}
    expect: {xyzw: [0, 1, 0, 0]}

  - id: basis-ji
    description: j·i = −k, so z has the term −q.y*p.x.
    op: multiply
    q: {xyzw: [0, 1, 0, 0]}
    p: {xyzw: [1, 0, 0, 0]}
    expect: {xyzw: [0, 0, -1, 0]}

  - id: basis-jj
    description: j·j = −1, so w has the term −q.y*p.y.
    op: multiply
    q: {xyzw: [0, 1, 0, 0]}
    p: {xyzw: [0, 1, 0, 0]}
    expect: {xyzw: [0, 0, 0, -1]}

  - id: basis-jk
    description: j·k = i, so x has the term +q.y*p.z.
    op: multiply
    q: {xyzw: [0, 1, 0, 0]}
    p: {xyzw: [0, 0, 1, 0]}
    expect: {xyzw: [1, 0, 0, 0]}

  - id: basis-k1
    description: k·1 = k, so z has the term +q.z*p.w.
    op: multiply
    q: {xyzw: [0, 0, 1, 0]}
    p: {xyzw: [0, 0, 0, 1]}
    expect: {xyzw: [0, 0, 1, 0]}

  - id: basis-ki
    description: k·i = j, so y has the term +q.z*p.x.
    op: multiply
    q: {xyzw: [0, 0, 1, 0]}
    p: {xyzw: [1, 0, 0, 0]}
    expect: {xyzw: [0, 1, 0, 0]}

  - id: basis-kj
    description: k·j = −i, so x has the term −q.z*p.y.
    op: multiply
    q: {xyzw: [0, 0, 1, 0]}
    p: {xyzw: [0, 1, 0, 0]}
    expect: {xyzw: [-1, 0, 0, 0]}

  - id: basis-kk
    description: k·k = −1, so w has the term −q.z*p.z.
    op: multiply
    q: {xyzw: [0, 0, 1, 0]}
    p: {xyzw: [0, 0, 1, 0]}
    expect: {xyzw: [0, 0, 0, -1]}

  # Identity and inverse.
  - id: identity-left
    description: The identity on the left changes nothing.
    op: multiply
    q: {xyzw: [0, 0, 0, 1]}
    p: {axis: [1, 2, 3], degrees: 40}
    expect: {xyzw: [0.09140872826428362, 0.18281745652856723, 0.2742261847928508, 0.9396926207859084]}

  - id: identity-right
    description: The identity on the right changes nothing.
    op: multiply
    q: {axis: [1, 2, 3], degrees: 40}
    p: {xyzw: [0, 0, 0, 1]}
    expect: {xyzw: [0.09140872826428362, 0.18281745652856723, 0.2742261847928508, 0.9396926207859084]}

  - id: undo-after
    description: A turn followed by its reverse is the identity.
    op: multiply
    q: {axis: [1, 2, 3], degrees: -40}
    p: {axis: [1, 2, 3], degrees: 40}
    expect: {xyzw: [0, 0, 0, 1]}

  - id: undo-before
    description: The reverse cancels from the other side too.
    op: multiply
    q: {axis: [1, 2, 3], degrees: 40}
    p: {axis: [1, 2, 3], degrees: -40}
    expect: {xyzw: [0, 0, 0, 1]}

  - id: times-conjugate
    description: q q* is the squared norm, with no vector part.
    op: multiply
    q: {xyzw: [1, 2, 3, 4]}
    p: {xyzw: [-1, -2, -3, 4]}
    expect: {xyzw: [0, 0, 0, 30]}

  # Turns about one axis, and half turns.
  - id: same-axis-x
    description: About one axis the angles add, here to 90°.
    op: multiply
    q: {axis: x, degrees: 30}
    p: {axis: x, degrees: 60}
    expect: {xyzw: [0.7071067811865476, 0, 0, 0.7071067811865476]}

  - id: same-axis-y
    description: About one axis the angles add, here to 75°.
    op: multiply
    q: {axis: y, degrees: 100}
    p: {axis: y, degrees: -25}
    expect: {xyzw: [0, 0.6087614290087207, 0, 0.7933533402912352]}

  - id: same-axis-z
    description: About one axis the angles add, here to 90°.
    op: multiply
    q: {axis: z, degrees: 45}
    p: {axis: z, degrees: 45}
    expect: {xyzw: [0, 0, 0.7071067811865476, 0.7071067811865476]}

  - id: same-axis-oblique
    description: Angles add about an oblique axis too, where the cross term must cancel.
    op: multiply
    q: {axis: [1, 2, 3], degrees: 40}
    p: {axis: [1, 2, 3], degrees: 70}
    expect: {xyzw: [0.21892759267177722, 0.43785518534355444, 0.6567827780153316, 0.573576436351046]}

  - id: quarters-make-half
    description: Two quarter turns make a half turn, where w is zero.
    op: multiply
    q: {axis: z, degrees: 90}
    p: {axis: z, degrees: 90}
    expect: {xyzw: [0, 0, 1, 0]}

  - id: half-after-half
    description: Half turns about perpendicular axes make one about the third.
    op: multiply
    q: {axis: [1, 1, 0], degrees: 180}
    p: {axis: [1, -1, 0], degrees: 180}
    expect: {xyzw: [0, 0, -1, 0]}

  - id: half-after-oblique-half
    description: Two half turns make a turn by twice the angle between their axes.
    op: multiply
    q: {axis: [1, 2, 2], degrees: 180}
    p: {axis: [2, -1, 2], degrees: 180}
    expect: {xyzw: [0.6666666666666666, 0.2222222222222222, -0.5555555555555556, -0.4444444444444444]}

  - id: half-after-general
    description: With q.w zero, only the other twelve terms count.
    op: multiply
    q: {axis: [2, 3, 6], degrees: 180}
    p: {axis: [-2, 1, 4], degrees: 115}
    expect: {xyzw: [0.31126540405483927, -0.29556617341813607, 0.670877495095416, -0.604713049258934]}

  - id: quarters-make-third
    description: Quarter turns about y, then x, make a third of a turn about (1, 1, 1).
    op: multiply
    q: {axis: x, degrees: 90}
    p: {axis: y, degrees: 90}
    expect: {xyzw: [0.5, 0.5, 0.5, 0.5]}

  # The double cover: q and −q are one rotation, but the product has a definite sign.
  - id: full-turn
    description: Two half turns about one axis give −1, not +1.
    op: multiply
    q: {axis: [1, 2, 2], degrees: 180}
    p: {axis: [1, 2, 2], degrees: 180}
    expect: {xyzw: [0, 0, 0, -1]}

  - id: two-full-turns
    description: It takes 720° to come back to +1.
    op: multiply
    q: {axis: y, degrees: 360}
    p: {axis: y, degrees: 360}
    expect: {xyzw: [0, 0, 0, 1]}

  - id: negated-left
    description: Negating q (adding 360°) negates the flagship result.
    op: multiply
    q: {axis: x, degrees: 450}
    p: {axis: y, degrees: 30}
    expect: {xyzw: [-0.6830127018922193, -0.18301270189221933, -0.18301270189221933, -0.6830127018922193]}

  - id: negated-right
    description: Negating p negates the flagship result.
    op: multiply
    q: {axis: x, degrees: 90}
    p: {axis: y, degrees: 390}
    expect: {xyzw: [-0.6830127018922193, -0.18301270189221933, -0.18301270189221933, -0.6830127018922193]}

  - id: negated-both
    description: Negating both leaves the flagship result as it was.
    op: multiply
    q: {axis: x, degrees: 450}
    p: {axis: y, degrees: 390}
    expect: {xyzw: [0.6830127018922193, 0.18301270189221933, 0.18301270189221933, 0.6830127018922193]}

  - id: past-half-turn
    description: Past 180° in all, w is negative and stays so.
    op: multiply
    q: {axis: z, degrees: 150}
    p: {axis: z, degrees: 100}
    expect: {xyzw: [0, 0, 0.8191520442889918, -0.573576436351046]}

  # Tiny angles.
  - id: tiny-pair
    description: The cross term of two small turns is of second order, and must survive.
    op: multiply
    q: {axis: x, radians: 0.01}
    p: {axis: y, radians: 0.02}
    expect: {xyzw: [0.004999729169817692, 0.0099997083365104, 4.999895834123261e-05, 0.9999375010677004]}

  - id: tinier-pair
    description: In float32 w rounds to 1 here, but the vector part still holds the turns.
    op: multiply
    q: {axis: x, radians: 0.0001}
    p: {axis: z, radians: 0.0002}
    expect: {xyzw: [4.999999972916667e-05, -4.999999989583334e-09, 9.999999970833334e-05, 0.99999999375]}

  - id: tiniest-pair
    description: In float64 w rounds to 1 here, and the turns must not be dropped.
    op: multiply
    q: {axis: y, radians: 1.0e-09}
    p: {axis: z, radians: 3.0e-09}
    expect: {xyzw: [7.500000000000001e-19, 5.0e-10, 1.5e-09, 1]}

  - id: tiny-step
    description: A small step of an integrator must move a general rotation.
    op: multiply
    q: {axis: [1, 2, 3], degrees: 40}
    p: {axis: [3, -1, 2], radians: 0.0001}
    expect: {xyzw: [0.09145495016611366, 0.18281344963278787, 0.27424274828816275, 0.9396840691077131]}

  - id: nearly-undone
    description: Large terms cancel and leave a tiny turn.
    op: multiply
    q: {axis: [1, 2, 3], degrees: -39.999}
    p: {axis: [1, 2, 3], degrees: 40}
    expect: {xyzw: [2.332294317135398e-06, 4.664588634270796e-06, 6.996882951406194e-06, 0.9999999999619228]}

  # Operands that are not unit. The product never normalizes.
  - id: integers
    description: All 16 terms are exact, and no two have the same size.
    op: multiply
    q: {xyzw: [2, 3, 5, 7]}
    p: {xyzw: [11, 13, 17, 19]}
    expect: {xyzw: [101, 169, 207, -13]}

  - id: integers-reversed
    description: The other order changes the sign of the six cross terms alone.
    op: multiply
    q: {xyzw: [11, 13, 17, 19]}
    p: {xyzw: [2, 3, 5, 7]}
    expect: {xyzw: [129, 127, 221, -13]}

  - id: integers-signed
    description: Mixed signs expose a misplaced absolute value.
    op: multiply
    q: {xyzw: [-2, 3, -5, 7]}
    p: {xyzw: [11, -13, 17, -19]}
    expect: {xyzw: [101, -169, 207, 13]}

  - id: scalar-left
    description: A real left operand scales the other.
    op: multiply
    q: {xyzw: [0, 0, 0, 2]}
    p: {axis: [1, 2, 3], degrees: 40}
    expect: {xyzw: [0.18281745652856723, 0.36563491305713447, 0.5484523695857016, 1.8793852415718169]}

  - id: scalar-right
    description: A real right operand scales the other.
    op: multiply
    q: {axis: [1, 2, 3], degrees: 40}
    p: {xyzw: [0, 0, 0, -0.5]}
    expect: {xyzw: [-0.04570436413214181, -0.09140872826428362, -0.1371130923964254, -0.4698463103929542]}

  - id: pure-vectors
    description: For pure vectors the product is the cross product and minus the dot product.
    op: multiply
    q: {xyzw: [1, 2, 3, 0]}
    p: {xyzw: [4, 5, 6, 0]}
    expect: {xyzw: [-3, 6, -3, -32]}

  - id: zero
    description: Zero times anything is zero, not NaN.
    op: multiply
    q: {xyzw: [0, 0, 0, 0]}
    p: {axis: [1, 2, 3], degrees: 40}
    expect: {xyzw: [0, 0, 0, 0]}

  - id: large
    description: Large operands whose product still fits float32.
    op: multiply
    q: {xyzw: [2.0e+12, 3.0e+12, 5.0e+12, 7.0e+12]}
    p: {xyzw: [-1.1e+13, 1.3e+13, 1.7e+13, -1.9e+13]}
    expect: {xyzw: [-1.29e+26, -5.5e+25, 8.3e+25, -2.35e+26]}

  - id: small
    description: Small operands whose product still fits float32.
    op: multiply
    q: {xyzw: [2.0e-12, 3.0e-12, 5.0e-12, 7.0e-12]}
    p: {xyzw: [-1.1e-11, 1.3e-11, 1.7e-11, -1.9e-11]}
    expect: {xyzw: [-1.29e-22, -5.499999999999999e-23, 8.300000000000001e-23, -2.3499999999999997e-22]}

  - id: large-by-small
    description: Opposite magnitudes give an ordinary result.
    op: multiply
    q: {xyzw: [2.0e+15, 3.0e+15, 5.0e+15, 7.0e+15]}
    p: {xyzw: [-1.1e-14, 1.3e-14, 1.7e-14, -1.9e-14]}
    expect: {xyzw: [-129, -55.00000000000001, 83, -235]}

  - id: huge
    description: The squared norm of this result would overflow float64.
    op: multiply
    q: {xyzw: [2.0e+150, 3.0e+150, 5.0e+150, 7.0e+150]}
    p: {xyzw: [-1.1e+151, 1.3e+151, 1.7e+151, -1.9e+151]}
    expect: {xyzw: [-1.29e+302, -5.5e+301, 8.299999999999999e+301, -2.35e+302]}

  - id: minute
    description: The squared norm of this result would underflow float64.
    op: multiply
    q: {xyzw: [2.0e-150, 3.0e-150, 5.0e-150, 7.0e-150]}
    p: {xyzw: [-1.1e-149, 1.3e-149, 1.7e-149, -1.9e-149]}
    expect: {xyzw: [-1.2899999999999999e-298, -5.500000000000001e-299, 8.299999999999999e-299, -2.3499999999999998e-298]}

  - id: huge-by-minute
    description: Neither operand can be squared in float64, but their product is ordinary.
    op: multiply
    q: {xyzw: [2.0e+200, 3.0e+200, 5.0e+200, 7.0e+200]}
    p: {xyzw: [-1.1e-199, 1.3e-199, 1.7e-199, -1.9e-199]}
    expect: {xyzw: [-129, -54.999999999999986, 83, -235]}

  # General unit operands, where every term matters.
  - id: general
    description: No component is zero, and no two are alike.
    op: multiply
    q: {axis: [1, 2, 3], degrees: 40}
    p: {axis: [-2, 1, 4], degrees: 115}
    expect: {xyzw: [-0.21265828624441274, 0.10294023365004963, 0.9232331303919473, 0.30301872637569494]}

  - id: general-reversed
    description: The same operands in the other order give another rotation.
    op: multiply
    q: {axis: [-2, 1, 4], degrees: 115}
    p: {axis: [1, 2, 3], degrees: 40}
    expect: {xyzw: [-0.38088974519355784, 0.4394031515483398, 0.7550016714428022, 0.30301872637569494]}

  - id: general-square
    description: In a square the cross term vanishes and the angle doubles.
    op: multiply
    q: {axis: [-2, 1, 4], degrees: 115}
    p: {axis: [-2, 1, 4], degrees: 115}
    expect: {xyzw: [-0.39554514638317767, 0.19777257319158884, 0.7910902927663553, -0.42261826174069944]}

  - id: general-fractions
    description: Exact ninths and elevenths, to check on paper.
    op: multiply
    q: {xyzw: [0.2222222222222222, 0.4444444444444444, 0.5555555555555556, 0.6666666666666666]}
    p: {xyzw: [0.09090909090909091, -0.18181818181818182, 0.36363636363636365, 0.9090909090909091]}
    expect: {xyzw: [0.5252525252525252, 0.2525252525252525, 0.6666666666666666, 0.4646464646464646]}

  - id: general-negative-w
    description: Both operands are past a half turn.
    op: multiply
    q: {axis: [3, -5, 1], degrees: 200}
    p: {axis: [-1, -4, 7], degrees: 290}
    expect: {xyzw: [-0.7611482433672244, 0.4722731150842769, -0.42197373466483257, -0.13981996867613505]}

  - id: general-all-negative
    description: Every component of both operands is negative.
    op: multiply
    q: {axis: [-1, -3, -2], degrees: 250}
    p: {axis: [-5, -2, -4], degrees: 310}
    expect: {xyzw: [0.4894328398756217, 0.750273125801197, 0.3620710113319016, 0.2577795855083936]}

  # rotate: q v q*, by the right-hand rule.
  - id: rotate-x-to-y
    description: An active quarter turn about z takes x to +y; a passive one takes it to −y.
    op: rotate
    q: {axis: z, degrees: 90}
    v: [1, 0, 0]
    expect: [0, 1, 0]

  - id: rotate-y-to-z
    description: A quarter turn about x takes y to z.
    op: rotate
    q: {axis: x, degrees: 90}
    v: [0, 1, 0]
    expect: [0, 0, 1]

  - id: rotate-z-to-x
    description: A quarter turn about y takes z to x.
    op: rotate
    q: {axis: y, degrees: 90}
    v: [0, 0, 1]
    expect: [1, 0, 0]

  - id: rotate-identity
    description: The identity leaves a vector alone.
    op: rotate
    q: {xyzw: [0, 0, 0, 1]}
    v: [1, 2, 3]
    expect: [1, 2, 3]

  - id: rotate-minus-identity
    description: So does −1.
    op: rotate
    q: {xyzw: [0, 0, 0, -1]}
    v: [1, 2, 3]
    expect: [1, 2, 3]

  - id: rotate-own-axis
    description: The axis stays where it is.
    op: rotate
    q: {axis: [1, 2, 3], degrees: 40}
    v: [1, 2, 3]
    expect: [1, 2, 3]

  - id: rotate-zero-vector
    description: Zero stays zero, not NaN.
    op: rotate
    q: {axis: [1, 2, 3], degrees: 40}
    v: [0, 0, 0]
    expect: [0, 0, 0]

  - id: rotate-third-turn
    description: A third of a turn about (1, 1, 1) cycles the components.
    op: rotate
    q: {axis: [1, 1, 1], degrees: 120}
    v: [1, 2, 3]
    expect: [3, 1, 2]

  - id: rotate-half-turn
    description: A half turn about (1, 1, 0) swaps x and y and negates z.
    op: rotate
    q: {axis: [1, 1, 0], degrees: 180}
    v: [1, 2, 3]
    expect: [2, 1, -3]

  - id: rotate-general
    description: Every term matters, and the length is kept.
    op: rotate
    q: {axis: [-2, 1, 4], degrees: 115}
    v: [2, -3, 5]
    expect: [0.7555603252871264, 5.70842955041494, 2.2006727750398283]

  - id: rotate-negated
    description: −q turns a vector exactly as q does.
    op: rotate
    q: {axis: [-2, 1, 4], degrees: 475}
    v: [2, -3, 5]
    expect: [0.7555603252871264, 5.70842955041494, 2.2006727750398283]

  - id: rotate-tiny
    description: A tiny turn still moves the vector.
    op: rotate
    q: {axis: z, radians: 0.0001}
    v: [1, 0, 0]
    expect: [0.999999995, 9.999999983333334e-05, 0]

  - id: rotate-long-vector
    description: The error may grow with the vector, and no faster.
    op: rotate
    q: {axis: [-2, 1, 4], degrees: 115}
    v: [2.0e+09, -3.0e+09, 5.0e+09]
    expect: [7.555603252871264e+08, 5.70842955041494e+09, 2.2006727750398283e+09]

  - id: rotate-short-vector
    description: A short vector is not rounded to zero.
    op: rotate
    q: {axis: [-2, 1, 4], degrees: 115}
    v: [2.0e-09, -3.0e-09, 5.0e-09]
    expect: [7.555603252871263e-10, 5.7084295504149404e-09, 2.200672775039828e-09]

  # inverse: q* / |q|². The bare conjugate is right for unit input only.
  - id: inverse-identity
    description: The identity is its own inverse.
    op: inverse
    q: {xyzw: [0, 0, 0, 1]}
    expect: {xyzw: [0, 0, 0, 1]}

  - id: inverse-quarter-turn
    description: The inverse turns back by the same angle.
    op: inverse
    q: {axis: x, degrees: 90}
    expect: {xyzw: [-0.7071067811865476, 0, 0, 0.7071067811865476]}

  - id: inverse-general
    description: All of x, y and z change sign.
    op: inverse
    q: {axis: [-2, 1, 4], degrees: 115}
    expect: {xyzw: [0.3680862038967424, -0.1840431019483712, -0.7361724077934848, 0.5372996083468239]}

  - id: inverse-half-turn
    description: A half turn is undone by the same rotation.
    op: inverse
    q: {axis: [2, 3, 6], degrees: 180}
    expect: {xyzw: [-0.2857142857142857, -0.42857142857142855, -0.8571428571428571, 0]}

  - id: inverse-negative-w
    description: Past a half turn the formula is the same.
    op: inverse
    q: {axis: [3, -5, 1], degrees: 200}
    expect: {xyzw: [-0.4993886775287386, 0.8323144625478978, -0.16646289250957955, -0.17364817766693036]}

  - id: inverse-real
    description: The inverse of 2 is a half; dividing by the norm would give 1.
    op: inverse
    q: {xyzw: [0, 0, 0, 2]}
    expect: {xyzw: [0, 0, 0, 0.5]}

  - id: inverse-integers
    description: The norm is 5, so the conjugate is divided by 25.
    op: inverse
    q: {xyzw: [1, 2, 2, 4]}
    expect: {xyzw: [-0.04, -0.08, -0.08, 0.16]}

  - id: inverse-short
    description: A short quaternion has a long inverse.
    op: inverse
    q: {xyzw: [0.01, 0.02, 0.02, 0.04]}
    expect: {xyzw: [-4, -8, -8, 16]}

  - id: inverse-long
    description: A long quaternion has a short inverse.
    op: inverse
    q: {xyzw: [100, -200, 200, 400]}
    expect: {xyzw: [-0.0004, 0.0008, -0.0008, 0.0016]}

  # from_axis_angle: (sin(θ/2) axis, cos(θ/2)). From here on, −q is as good as q.
  - id: from-axis-angle-x
    description: The formula uses half the angle.
    op: from_axis_angle
    turn: {axis: x, degrees: 90}
    expect: {xyzw: [0.7071067811865476, 0, 0, 0.7071067811865476]}

  - id: from-axis-angle-y
    description: The y component follows the axis.
    op: from_axis_angle
    turn: {axis: y, degrees: 30}
    expect: {xyzw: [0, 0.25881904510252074, 0, 0.9659258262890683]}

  - id: from-axis-angle-z
    description: A negative angle turns the other way.
    op: from_axis_angle
    turn: {axis: z, degrees: -45}
    expect: {xyzw: [0, 0, -0.3826834323650898, 0.9238795325112867]}

  - id: from-axis-angle-general
    description: An oblique axis shares the sine among the components.
    op: from_axis_angle
    turn: {axis: [-2, 1, 4], degrees: 115}
    expect: {xyzw: [-0.3680862038967424, 0.1840431019483712, 0.7361724077934848, 0.5372996083468239]}

  - id: from-axis-angle-zero
    description: No turn gives the identity, whatever the axis.
    op: from_axis_angle
    turn: {axis: [1, 2, 3], degrees: 0}
    expect: {xyzw: [0, 0, 0, 1]}

  - id: from-axis-angle-tiny
    description: A tiny angle is kept.
    op: from_axis_angle
    turn: {axis: y, radians: 0.0001}
    expect: {xyzw: [0, 4.999999997916667e-05, 0, 0.99999999875]}

  - id: from-axis-angle-tinier
    description: So is one whose cosine rounds to 1 in float64.
    op: from_axis_angle
    turn: {axis: [1, 2, 2], radians: 1.0e-09}
    expect: {xyzw: [1.6666666666666669e-10, 3.3333333333333337e-10, 3.3333333333333337e-10, 1]}

  - id: from-axis-angle-half
    description: A half turn has w = 0.
    op: from_axis_angle
    turn: {axis: [2, 3, 6], degrees: 180}
    expect: {xyzw: [0.2857142857142857, 0.42857142857142855, 0.8571428571428571, 0]}

  - id: from-axis-angle-past-half
    description: Past a half turn w is negative.
    op: from_axis_angle
    turn: {axis: [1, 2, 3], degrees: 270}
    expect: {xyzw: [0.18898223650461363, 0.37796447300922725, 0.5669467095138409, -0.7071067811865476]}

  - id: from-axis-angle-full
    description: A full turn is no rotation.
    op: from_axis_angle
    turn: {axis: x, degrees: 360}
    expect: {xyzw: [0, 0, 0, -1]}

  - id: from-axis-angle-past-full
    description: Angles beyond a full turn wrap.
    op: from_axis_angle
    turn: {axis: [1, -1, 0], degrees: 400}
    expect: {xyzw: [-0.24184476264797528, 0.24184476264797528, 0, -0.9396926207859084]}

  # to_axis_angle. Any axis and angle that give the same rotation are right.
  - id: to-axis-angle-x
    description: A quarter turn, to read by eye.
    op: to_axis_angle
    q: {axis: x, degrees: 90}
    expect: {axis: [1, 0, 0], degrees: 90}

  - id: to-axis-angle-general
    description: The axis comes back with unit length.
    op: to_axis_angle
    q: {axis: [-2, 1, 4], degrees: 115}
    expect: {axis: [-0.4364357804719848, 0.2182178902359924, 0.8728715609439696], degrees: 115}

  - id: to-axis-angle-identity
    description: At zero angle any axis will do, but NaN will not.
    op: to_axis_angle
    q: {xyzw: [0, 0, 0, 1]}
    expect: {axis: [1, 0, 0], degrees: 0}

  - id: to-axis-angle-minus-identity
    description: −1 is no rotation either, and its sine is zero too.
    op: to_axis_angle
    q: {xyzw: [0, 0, 0, -1]}
    expect: {axis: [1, 0, 0], degrees: 0}

  - id: to-axis-angle-w-past-one
    description: w is one float64 step past 1, where acos gives NaN.
    op: to_axis_angle
    q: {xyzw: [0, 0, 0, 1.0000000000000002]}
    expect: {axis: [1, 0, 0], degrees: 0}

  - id: to-axis-angle-w-past-one-float32
    description: w is one float32 step past 1.
    op: to_axis_angle
    q: {xyzw: [0, 0, 0, 1.0000001192092896]}
    expect: {axis: [1, 0, 0], degrees: 0}

  - id: to-axis-angle-w-past-minus-one
    description: w is one float32 step past −1, which a one-sided clamp misses.
    op: to_axis_angle
    q: {xyzw: [0, 0, 0, -1.0000001192092896]}
    expect: {axis: [1, 0, 0], degrees: 0}

  - id: to-axis-angle-negative-w
    description: Taking |w| without negating the axis turns the wrong way.
    op: to_axis_angle
    q: {axis: [1, 2, 3], degrees: 250}
    expect: {axis: [-0.2672612419124244, -0.5345224838248488, -0.8017837257372732], degrees: 110}

  - id: to-axis-angle-negative-w-small
    description: A small turn stored as −q.
    op: to_axis_angle
    q: {axis: y, degrees: 350}
    expect: {axis: [0, -1, 0], degrees: 10}

  - id: to-axis-angle-half
    description: A half turn has w = 0.
    op: to_axis_angle
    q: {axis: [2, 3, 6], degrees: 180}
    expect: {axis: [-0.2857142857142857, -0.42857142857142855, -0.8571428571428571], degrees: 180}

  - id: to-axis-angle-nearly-half
    description: Near a half turn asin of the vector part loses the angle.
    op: to_axis_angle
    q: {axis: z, degrees: 179.99}
    expect: {axis: [0, 0, 1], radians: 3.141418120664594}

  - id: to-axis-angle-one-degree
    description: A small turn, where acos starts to lose digits.
    op: to_axis_angle
    q: {axis: [2, -1, 2], degrees: 1}
    expect: {axis: [0.6666666666666666, -0.3333333333333333, 0.6666666666666666], degrees: 1}

  - id: to-axis-angle-milliradian
    description: Some shortcuts for zero already give up the axis here.
    op: to_axis_angle
    q: {axis: y, radians: 0.001}
    expect: {axis: [0, 1, 0], radians: 0.001}

  - id: to-axis-angle-tiny
    description: In float32 w is 1 here, so acos(w) loses the turn.
    op: to_axis_angle
    q: {axis: y, radians: 0.0001}
    expect: {axis: [0, 1, 0], radians: 0.0001}

  - id: to-axis-angle-tinier
    description: A threshold of 1e-6 on the sine would lose the axis.
    op: to_axis_angle
    q: {axis: z, radians: 1.0e-06}
    expect: {axis: [0, 0, 1], radians: 1.0e-06}

  - id: to-axis-angle-tiniest
    description: In float64 w is 1 here, so acos(w) loses the turn.
    op: to_axis_angle
    q: {axis: y, radians: 1.0e-08}
    expect: {axis: [0, 1, 0], radians: 1.0e-08}

  - id: to-axis-angle-tiny-negative-w
    description: A tiny turn stored as −q.
    op: to_axis_angle
    q: {xyzw: [0, -5.0e-09, 0, -1]}
    expect: {axis: [0, 1, 0], radians: 1.0e-08}

  # to_matrix: the matrix that multiplies a column vector, so its columns are the turned axes.
  - id: to-matrix-identity
    description: The identity gives the unit matrix.
    op: to_matrix
    q: {xyzw: [0, 0, 0, 1]}
    expect: {rows: [[1, 0, 0], [0, 1, 0], [0, 0, 1]]}

  - id: to-matrix-x90
    description: The second column shows y going to z; transposed, it would go to −z.
    op: to_matrix
    q: {axis: x, degrees: 90}
    expect: {rows: [[1, 0, 0], [0, 0, -1], [0, 1, 0]]}

  - id: to-matrix-y90
    description: The third column shows z going to x.
    op: to_matrix
    q: {axis: y, degrees: 90}
    expect: {rows: [[0, 0, 1], [0, 1, 0], [-1, 0, 0]]}

  - id: to-matrix-z90
    description: The first column shows x going to y.
    op: to_matrix
    q: {axis: z, degrees: 90}
    expect: {rows: [[0, -1, 0], [1, 0, 0], [0, 0, 1]]}

  - id: to-matrix-flagship
    description: The matrix of the flagship product is Rx(90°) Ry(30°).
    op: to_matrix
    q: {xyzw: [0.6830127018922193, 0.18301270189221933, 0.18301270189221933, 0.6830127018922193]}
    expect: {rows: [[0.8660254037844386, 0, 0.5], [0.5, 0, -0.8660254037844386], [0, 1, 0]]}

  - id: to-matrix-general
    description: Every term of every element matters.
    op: to_matrix
    q: {axis: [-2, 1, 4], degrees: 115}
    expect:
      rows:
        - [-0.15164335474247098, -0.9265777462654696, -0.3441772408048681]
        - [0.6556028392672412, -0.3548745349911423, 0.6665200533814062]
        - [-0.7397223871880457, -0.12457023938494921, 0.6612813662522145]

  - id: to-matrix-negated
    description: −q has the same matrix.
    op: to_matrix
    q: {axis: [-2, 1, 4], degrees: 475}
    expect:
      rows:
        - [-0.15164335474247098, -0.9265777462654696, -0.3441772408048681]
        - [0.6556028392672412, -0.3548745349911423, 0.6665200533814062]
        - [-0.7397223871880457, -0.12457023938494921, 0.6612813662522145]

  - id: to-matrix-half
    description: The matrix of a half turn is symmetric.
    op: to_matrix
    q: {axis: [1, 2, 2], degrees: 180}
    expect:
      rows:
        - [-0.7777777777777778, 0.4444444444444444, 0.4444444444444444]
        - [0.4444444444444444, -0.1111111111111111, 0.8888888888888888]
        - [0.4444444444444444, 0.8888888888888888, -0.1111111111111111]

  - id: to-matrix-tiny
    description: A tiny turn shows off the diagonal.
    op: to_matrix
    q: {axis: [1, 2, 2], radians: 0.0001}
    expect:
      rows:
        - [0.9999999955555555, -6.666555544444537e-05, 6.666777766666574e-05]
        - [6.666777766666574e-05, 0.9999999972222222, -3.3331111055557406e-05]
        - [-6.666555544444537e-05, 3.333555549999815e-05, 0.9999999972222222]

  # from_matrix: the 24 rotations of the cube, whose zeros and ties sit on every branch boundary.
  - id: from-matrix-identity
    description: The trace is 3.
    op: from_matrix
    matrix: {rows: [[1, 0, 0], [0, 1, 0], [0, 0, 1]]}
    expect: {xyzw: [0, 0, 0, 1]}

  - id: from-matrix-x90
    description: The trace is 1, and w ties with x.
    op: from_matrix
    matrix: {rows: [[1, 0, 0], [0, 0, -1], [0, 1, 0]]}
    expect: {xyzw: [0.7071067811865476, 0, 0, 0.7071067811865476]}

  - id: from-matrix-x-90
    description: The reverse quarter turn differs only in the sign of x.
    op: from_matrix
    matrix: {rows: [[1, 0, 0], [0, 0, 1], [0, -1, 0]]}
    expect: {xyzw: [-0.7071067811865476, 0, 0, 0.7071067811865476]}

  - id: from-matrix-x180
    description: Only the x branch avoids dividing by zero.
    op: from_matrix
    matrix: {rows: [[1, 0, 0], [0, -1, 0], [0, 0, -1]]}
    expect: {xyzw: [1, 0, 0, 0]}

  - id: from-matrix-y90
    description: The trace is 1, and w ties with y.
    op: from_matrix
    matrix: {rows: [[0, 0, 1], [0, 1, 0], [-1, 0, 0]]}
    expect: {xyzw: [0, 0.7071067811865476, 0, 0.7071067811865476]}

  - id: from-matrix-y-90
    description: The reverse quarter turn differs only in the sign of y.
    op: from_matrix
    matrix: {rows: [[0, 0, -1], [0, 1, 0], [1, 0, 0]]}
    expect: {xyzw: [0, -0.7071067811865476, 0, 0.7071067811865476]}

  - id: from-matrix-y180
    description: Only the y branch avoids dividing by zero.
    op: from_matrix
    matrix: {rows: [[-1, 0, 0], [0, 1, 0], [0, 0, -1]]}
    expect: {xyzw: [0, 1, 0, 0]}

  - id: from-matrix-z90
    description: The trace is 1, and w ties with z.
    op: from_matrix
    matrix: {rows: [[0, -1, 0], [1, 0, 0], [0, 0, 1]]}
    expect: {xyzw: [0, 0, 0.7071067811865476, 0.7071067811865476]}

  - id: from-matrix-z-90
    description: The reverse quarter turn differs only in the sign of z.
    op: from_matrix
    matrix: {rows: [[0, 1, 0], [-1, 0, 0], [0, 0, 1]]}
    expect: {xyzw: [0, 0, -0.7071067811865476, 0.7071067811865476]}

  - id: from-matrix-z180
    description: Only the z branch avoids dividing by zero.
    op: from_matrix
    matrix: {rows: [[-1, 0, 0], [0, -1, 0], [0, 0, 1]]}
    expect: {xyzw: [0, 0, 1, 0]}

  - id: from-matrix-x+y+z-third
    description: The trace is exactly 0 and the whole diagonal ties, at 120° about (1, 1, 1).
    op: from_matrix
    matrix: {rows: [[0, 0, 1], [1, 0, 0], [0, 1, 0]]}
    expect: {xyzw: [0.5, 0.5, 0.5, 0.5]}

  - id: from-matrix-x+y+z-third-back
    description: The trace is exactly 0 and the whole diagonal ties, at -120° about (1, 1, 1).
    op: from_matrix
    matrix: {rows: [[0, 1, 0], [0, 0, 1], [1, 0, 0]]}
    expect: {xyzw: [-0.5, -0.5, -0.5, 0.5]}

  - id: from-matrix-x+y-z-third
    description: The trace is exactly 0 and the whole diagonal ties, at 120° about (1, 1, -1).
    op: from_matrix
    matrix: {rows: [[0, 1, 0], [0, 0, -1], [-1, 0, 0]]}
    expect: {xyzw: [0.5, 0.5, -0.5, 0.5]}

  - id: from-matrix-x+y-z-third-back
    description: The trace is exactly 0 and the whole diagonal ties, at -120° about (1, 1, -1).
    op: from_matrix
    matrix: {rows: [[0, 0, -1], [1, 0, 0], [0, -1, 0]]}
    expect: {xyzw: [-0.5, -0.5, 0.5, 0.5]}

  - id: from-matrix-x-y+z-third
    description: The trace is exactly 0 and the whole diagonal ties, at 120° about (1, -1, 1).
    op: from_matrix
    matrix: {rows: [[0, -1, 0], [0, 0, -1], [1, 0, 0]]}
    expect: {xyzw: [0.5, -0.5, 0.5, 0.5]}

  - id: from-matrix-x-y+z-third-back
    description: The trace is exactly 0 and the whole diagonal ties, at -120° about (1, -1, 1).
    op: from_matrix
    matrix: {rows: [[0, 0, 1], [-1, 0, 0], [0, -1, 0]]}
    expect: {xyzw: [-0.5, 0.5, -0.5, 0.5]}

  - id: from-matrix-x-y-z-third
    description: The trace is exactly 0 and the whole diagonal ties, at 120° about (1, -1, -1).
    op: from_matrix
    matrix: {rows: [[0, 0, -1], [-1, 0, 0], [0, 1, 0]]}
    expect: {xyzw: [0.5, -0.5, -0.5, 0.5]}

  - id: from-matrix-x-y-z-third-back
    description: The trace is exactly 0 and the whole diagonal ties, at -120° about (1, -1, -1).
    op: from_matrix
    matrix: {rows: [[0, -1, 0], [0, 0, 1], [-1, 0, 0]]}
    expect: {xyzw: [-0.5, 0.5, 0.5, 0.5]}

  - id: from-matrix-x+y-half
    description: Two diagonal elements tie, and the two components have the same sign.
    op: from_matrix
    matrix: {rows: [[0, 1, 0], [1, 0, 0], [0, 0, -1]]}
    expect: {xyzw: [0.7071067811865476, 0.7071067811865476, 0, 0]}

  - id: from-matrix-x-y-half
    description: Two diagonal elements tie, and the components differ in sign, which only the symmetric part shows.
    op: from_matrix
    matrix: {rows: [[0, -1, 0], [-1, 0, 0], [0, 0, -1]]}
    expect: {xyzw: [0.7071067811865476, -0.7071067811865476, 0, 0]}

  - id: from-matrix-x+z-half
    description: Two diagonal elements tie, and the two components have the same sign.
    op: from_matrix
    matrix: {rows: [[0, 0, 1], [0, -1, 0], [1, 0, 0]]}
    expect: {xyzw: [0.7071067811865476, 0, 0.7071067811865476, 0]}

  - id: from-matrix-x-z-half
    description: Two diagonal elements tie, and the components differ in sign, which only the symmetric part shows.
    op: from_matrix
    matrix: {rows: [[0, 0, -1], [0, -1, 0], [-1, 0, 0]]}
    expect: {xyzw: [0.7071067811865476, 0, -0.7071067811865476, 0]}

  - id: from-matrix-y+z-half
    description: Two diagonal elements tie, and the two components have the same sign.
    op: from_matrix
    matrix: {rows: [[-1, 0, 0], [0, 0, 1], [0, 1, 0]]}
    expect: {xyzw: [0, 0.7071067811865476, 0.7071067811865476, 0]}

  - id: from-matrix-y-z-half
    description: Two diagonal elements tie, and the components differ in sign, which only the symmetric part shows.
    op: from_matrix
    matrix: {rows: [[-1, 0, 0], [0, 0, -1], [0, -1, 0]]}
    expect: {xyzw: [0, 0.7071067811865476, -0.7071067811865476, 0]}

  # from_matrix: inside each branch, on both sides of its borders, and on half turns.
  - id: from-matrix-positive-trace
    description: The w branch, with every element in play.
    op: from_matrix
    matrix:
      rows:
        - [0.7827555543247653, -0.4819544221406551, 0.3937177633188483]
        - [0.5487988669638042, 0.8328888879421271, -0.07152554761601951]
        - [-0.29345109608412456, 0.2720588820854669, 0.9164444439710636]
    expect: {xyzw: [0.09140872826428362, 0.18281745652856723, 0.2742261847928508, 0.9396926207859084]}

  - id: from-matrix-tiny
    description: A tiny turn lives off the diagonal alone.
    op: from_matrix
    matrix:
      rows:
        - [0.9999999955555555, -6.666555544444537e-05, 6.666777766666574e-05]
        - [6.666777766666574e-05, 0.9999999972222222, -3.3331111055557406e-05]
        - [-6.666555544444537e-05, 3.333555549999815e-05, 0.9999999972222222]
    expect: {xyzw: [1.6666666659722224e-05, 3.333333331944445e-05, 3.333333331944445e-05, 0.99999999875]}

  - id: from-matrix-branch-x
    description: A negative trace with x largest, and every element in play.
    op: from_matrix
    matrix:
      rows:
        - [0.5049320357306591, -0.6712715274574136, 0.542621576900406]
        - [-0.24270009888598498, -0.7136967993938722, -0.6570643351572782]
        - [0.8283358626146917, 0.20007852198557893, -0.5232860439056642]
    expect: {xyzw: [0.8279364225334871, -0.2759788075111624, 0.41396821126674355, 0.25881904510252074]}

  - id: from-matrix-branch-x-back
    description: The same branch where x and w differ in sign.
    op: from_matrix
    matrix:
      rows:
        - [0.5049320357306591, -0.24270009888598498, 0.8283358626146917]
        - [-0.6712715274574136, -0.7136967993938722, 0.20007852198557893]
        - [0.542621576900406, -0.6570643351572782, -0.5232860439056642]
    expect: {xyzw: [-0.8279364225334871, 0.2759788075111624, -0.41396821126674355, 0.25881904510252074]}

  - id: from-matrix-half-x
    description: A half turn with mixed signs and x largest; the skew part is zero.
    op: from_matrix
    matrix:
      rows:
        - [0.46938775510204084, -0.4897959183673469, 0.7346938775510204]
        - [-0.4897959183673469, -0.8367346938775511, -0.24489795918367346]
        - [0.7346938775510204, -0.24489795918367346, -0.6326530612244898]
    expect: {xyzw: [0.8571428571428571, -0.2857142857142857, 0.42857142857142855, 0]}

  - id: from-matrix-branch-y
    description: A negative trace with y largest, and every element in play.
    op: from_matrix
    matrix:
      rows:
        - [-0.5232860439056642, 0.8283358626146917, 0.20007852198557893]
        - [0.542621576900406, 0.5049320357306591, -0.6712715274574136]
        - [-0.6570643351572782, -0.24270009888598498, -0.7136967993938722]
    expect: {xyzw: [0.41396821126674355, 0.8279364225334871, -0.2759788075111624, 0.25881904510252074]}

  - id: from-matrix-branch-y-back
    description: The same branch where y and w differ in sign.
    op: from_matrix
    matrix:
      rows:
        - [-0.5232860439056642, 0.542621576900406, -0.6570643351572782]
        - [0.8283358626146917, 0.5049320357306591, -0.24270009888598498]
        - [0.20007852198557893, -0.6712715274574136, -0.7136967993938722]
    expect: {xyzw: [-0.41396821126674355, -0.8279364225334871, 0.2759788075111624, 0.25881904510252074]}

  - id: from-matrix-half-y
    description: A half turn with mixed signs and y largest; the skew part is zero.
    op: from_matrix
    matrix:
      rows:
        - [-0.6326530612244898, 0.7346938775510204, -0.24489795918367346]
        - [0.7346938775510204, 0.46938775510204084, -0.4897959183673469]
        - [-0.24489795918367346, -0.4897959183673469, -0.8367346938775511]
    expect: {xyzw: [0.42857142857142855, 0.8571428571428571, -0.2857142857142857, 0]}

  - id: from-matrix-branch-z
    description: A negative trace with z largest, and every element in play.
    op: from_matrix
    matrix:
      rows:
        - [-0.7136967993938722, -0.6570643351572782, -0.24270009888598498]
        - [0.20007852198557893, -0.5232860439056642, 0.8283358626146917]
        - [-0.6712715274574136, 0.542621576900406, 0.5049320357306591]
    expect: {xyzw: [-0.2759788075111624, 0.41396821126674355, 0.8279364225334871, 0.25881904510252074]}

  - id: from-matrix-branch-z-back
    description: The same branch where z and w differ in sign.
    op: from_matrix
    matrix:
      rows:
        - [-0.7136967993938722, 0.20007852198557893, -0.6712715274574136]
        - [-0.6570643351572782, -0.5232860439056642, 0.542621576900406]
        - [-0.24270009888598498, 0.8283358626146917, 0.5049320357306591]
    expect: {xyzw: [0.2759788075111624, -0.41396821126674355, -0.8279364225334871, 0.25881904510252074]}

  - id: from-matrix-half-z
    description: A half turn with mixed signs and z largest; the skew part is zero.
    op: from_matrix
    matrix:
      rows:
        - [-0.8367346938775511, -0.24489795918367346, -0.4897959183673469]
        - [-0.24489795918367346, -0.6326530612244898, 0.7346938775510204]
        - [-0.4897959183673469, 0.7346938775510204, 0.46938775510204084]
    expect: {xyzw: [-0.2857142857142857, 0.42857142857142855, 0.8571428571428571, 0]}

  - id: from-matrix-trace-above-zero
    description: Just on the positive side of a zero trace.
    op: from_matrix
    matrix:
      rows:
        - [-0.3775371392206428, -0.5586433502647862, 0.738500721539274]
        - [0.9259865873902909, -0.22447745708501582, 0.30357653274574425]
        - [-0.0038142472882645396, 0.79845317863077, 0.6020448264473699]
    expect: {xyzw: [0.24743458297952367, 0.37115187446928555, 0.7423037489385711, 0.5000075574783124]}

  - id: from-matrix-trace-zero
    description: A zero trace, about a general axis.
    op: from_matrix
    matrix:
      rows:
        - [-0.37755102040816324, -0.5586340195703352, 0.7385006832545553]
        - [0.9259809583458454, -0.22448979591836735, 0.3035845785105685]
        - [-0.0038068057035349303, 0.7984562378159621, 0.6020408163265306]
    expect: {xyzw: [0.24743582965269675, 0.37115374447904514, 0.7423074889580903, 0.5]}

  - id: from-matrix-trace-below-zero
    description: Just on the negative side of a zero trace.
    op: from_matrix
    matrix:
      rows:
        - [-0.3775649014558084, -0.5586246886684144, 0.7385006448194766]
        - [0.9259753290566299, -0.22450213462738522, 0.303592624294816]
        - [-0.003799364043045517, 0.7984592968698307, 0.6020368062460998]
    expect: {xyzw: [0.24743707630702652, 0.3711556144605398, 0.7423112289210796, 0.4999924424836105]}

  - id: from-matrix-xy-tie
    description: m00 and m11 tie for largest.
    op: from_matrix
    matrix:
      rows:
        - [-0.07760701154772688, -0.976092323680071, 0.2030293757353116]
        - [-0.748078894796292, -0.07760701154772688, -0.6590562335028699]
        - [0.6590562335028699, -0.2030293757353116, -0.724171218476363]
    expect: {xyzw: [0.6565385020081387, -0.6565385020081387, 0.32826925100406934, 0.17364817766693036]}

  - id: from-matrix-xy-first
    description: m00 and m11 nearly tie, the first ahead.
    op: from_matrix
    matrix:
      rows:
        - [-0.07712816823649202, -0.9761147675852758, 0.20310392947066885]
        - [-0.7481520041277006, -0.07799008619671477, -0.6589280121339008]
        - [0.6590294563858193, -0.20277452245529282, -0.7242669871386099]
    expect: {xyzw: [0.656720813036033, -0.6563926167276691, 0.32819630836383457, 0.17364817766693036]}

  - id: from-matrix-xy-second
    description: m00 and m11 nearly tie, the second ahead.
    op: from_matrix
    matrix:
      rows:
        - [-0.07808604111199426, -0.9760696498506118, 0.20295469648165285]
        - [-0.7480055470956894, -0.07722378789631298, -0.6591844871483428]
        - [0.6590829019914978, -0.20328434574125268, -0.7240754125635095]
    expect: {xyzw: [0.6563560693990398, -0.6566844116048421, 0.32834220580242107, 0.17364817766693036]}

  - id: from-matrix-xz-tie
    description: m00 and m22 tie for largest.
    op: from_matrix
    matrix:
      rows:
        - [-0.07760701154772688, 0.6590562335028699, -0.748078894796292]
        - [0.2030293757353116, -0.724171218476363, -0.6590562335028699]
        - [-0.976092323680071, -0.2030293757353116, -0.07760701154772688]
    expect: {xyzw: [0.6565385020081387, 0.32826925100406934, -0.6565385020081387, 0.17364817766693036]}

  - id: from-matrix-xz-first
    description: m00 and m22 nearly tie, the first ahead.
    op: from_matrix
    matrix:
      rows:
        - [-0.07712816823649202, 0.6590294563858193, -0.7481520041277006]
        - [0.20310392947066885, -0.7242669871386099, -0.6589280121339008]
        - [-0.9761147675852758, -0.20277452245529282, -0.07799008619671477]
    expect: {xyzw: [0.656720813036033, 0.32819630836383457, -0.6563926167276691, 0.17364817766693036]}

  - id: from-matrix-xz-second
    description: m00 and m22 nearly tie, the second ahead.
    op: from_matrix
    matrix:
      rows:
        - [-0.07808604111199426, 0.6590829019914978, -0.7480055470956894]
        - [0.20295469648165285, -0.7240754125635095, -0.6591844871483428]
        - [-0.9760696498506118, -0.20328434574125268, -0.07722378789631298]
    expect: {xyzw: [0.6563560693990398, 0.32834220580242107, -0.6566844116048421, 0.17364817766693036]}

  - id: from-matrix-yz-tie
    description: m11 and m22 tie for largest.
    op: from_matrix
    matrix:
      rows:
        - [-0.724171218476363, 0.6590562335028699, -0.2030293757353116]
        - [0.2030293757353116, -0.07760701154772688, -0.976092323680071]
        - [-0.6590562335028699, -0.748078894796292, -0.07760701154772688]
    expect: {xyzw: [0.32826925100406934, 0.6565385020081387, -0.6565385020081387, 0.17364817766693036]}

  - id: from-matrix-yz-first
    description: m11 and m22 nearly tie, the first ahead.
    op: from_matrix
    matrix:
      rows:
        - [-0.7242669871386099, 0.6590294563858193, -0.20277452245529282]
        - [0.20310392947066885, -0.07712816823649202, -0.9761147675852758]
        - [-0.6589280121339008, -0.7481520041277006, -0.07799008619671477]
    expect: {xyzw: [0.32819630836383457, 0.656720813036033, -0.6563926167276691, 0.17364817766693036]}

  - id: from-matrix-yz-second
    description: m11 and m22 nearly tie, the second ahead.
    op: from_matrix
    matrix:
      rows:
        - [-0.7240754125635095, 0.6590829019914978, -0.20328434574125268]
        - [0.20295469648165285, -0.07808604111199426, -0.9760696498506118]
        - [-0.6591844871483428, -0.7480055470956894, -0.07722378789631298]
    expect: {xyzw: [0.32834220580242107, 0.6563560693990398, -0.6566844116048421, 0.17364817766693036]}

  - id: from-matrix-wx-tie
    description: w and x are nearly equal in size, the border for methods that take the largest of four.
    op: from_matrix
    matrix:
      rows:
        - [0.5652165261161961, -0.7826095896790873, -0.2608687577067631]
        - [-0.26087074764204193, 0.13043305223239224, -0.9565216526090897]
        - [0.7826089263673278, 0.6086948735020467, -0.1304370320978901]
    expect: {xyzw: [0.6255438645654063, -0.4170292430436043, 0.20851462152180214, 0.6255422740012657]}

  - id: from-matrix-wy-tie
    description: w and y are nearly equal in size, the border for methods that take the largest of four.
    op: from_matrix
    matrix:
      rows:
        - [-0.1304370320978901, 0.7826089263673278, 0.6086948735020467]
        - [-0.2608687577067631, 0.5652165261161961, -0.7826095896790873]
        - [-0.9565216526090897, -0.26087074764204193, 0.13043305223239224]
    expect: {xyzw: [0.20851462152180214, 0.6255438645654063, -0.4170292430436043, 0.6255422740012657]}

  - id: from-matrix-wz-tie
    description: w and z are nearly equal in size, the border for methods that take the largest of four.
    op: from_matrix
    matrix:
      rows:
        - [-0.1304370320978901, -0.9565216526090897, -0.2608687577067631]
        - [0.6086948735020467, 0.13043305223239224, -0.7826095896790873]
        - [0.7826089263673278, -0.26087074764204193, 0.5652165261161961]
    expect: {xyzw: [0.20851462152180214, -0.4170292430436043, 0.6255438645654063, 0.6255422740012657]}

  - id: from-matrix-x-over-y-float32
    description: Choosing m11, the second largest, divides by rounding noise in float32.
    op: from_matrix
    matrix:
      rows:
        - [0.9999996800000512, 0.0007999998720000205, 0]
        - [0.0007999998720000205, -0.9999996800000512, 0]
        - [0, 0, -1]
    expect: {xyzw: [0.9999999200000096, 0.00039999996800000383, 0, 0]}

  - id: from-matrix-x-over-y-float64
    description: Choosing m11, the second largest, divides by rounding noise in float64.
    op: from_matrix
    matrix:
      rows:
        - [0.9999999999999982, 5.999999999999994e-08, 0]
        - [5.999999999999994e-08, -0.9999999999999982, 0]
        - [0, 0, -1]
    expect: {xyzw: [0.9999999999999996, 2.9999999999999984e-08, 0, 0]}

  - id: from-matrix-x-over-z-float32
    description: Choosing m22, the second largest, divides by rounding noise in float32.
    op: from_matrix
    matrix:
      rows:
        - [0.9999996800000512, 0, 0.0007999998720000205]
        - [0, -1, 0]
        - [0.0007999998720000205, 0, -0.9999996800000512]
    expect: {xyzw: [0.9999999200000096, 0, 0.00039999996800000383, 0]}

  - id: from-matrix-x-over-z-float64
    description: Choosing m22, the second largest, divides by rounding noise in float64.
    op: from_matrix
    matrix:
      rows:
        - [0.9999999999999982, 0, 5.999999999999994e-08]
        - [0, -1, 0]
        - [5.999999999999994e-08, 0, -0.9999999999999982]
    expect: {xyzw: [0.9999999999999996, 0, 2.9999999999999984e-08, 0]}

  - id: from-matrix-y-over-x-float32
    description: Choosing m00, the second largest, divides by rounding noise in float32.
    op: from_matrix
    matrix:
      rows:
        - [-0.9999996800000512, 0.0007999998720000205, 0]
        - [0.0007999998720000205, 0.9999996800000512, 0]
        - [0, 0, -1]
    expect: {xyzw: [0.00039999996800000383, 0.9999999200000096, 0, 0]}

  - id: from-matrix-y-over-x-float64
    description: Choosing m00, the second largest, divides by rounding noise in float64.
    op: from_matrix
    matrix:
      rows:
        - [-0.9999999999999982, 5.999999999999994e-08, 0]
        - [5.999999999999994e-08, 0.9999999999999982, 0]
        - [0, 0, -1]
    expect: {xyzw: [2.9999999999999984e-08, 0.9999999999999996, 0, 0]}

  - id: from-matrix-y-over-z-float32
    description: Choosing m22, the second largest, divides by rounding noise in float32.
    op: from_matrix
    matrix:
      rows:
        - [-1, 0, 0]
        - [0, 0.9999996800000512, 0.0007999998720000205]
        - [0, 0.0007999998720000205, -0.9999996800000512]
    expect: {xyzw: [0, 0.9999999200000096, 0.00039999996800000383, 0]}

  - id: from-matrix-y-over-z-float64
    description: Choosing m22, the second largest, divides by rounding noise in float64.
    op: from_matrix
    matrix:
      rows:
        - [-1, 0, 0]
        - [0, 0.9999999999999982, 5.999999999999994e-08]
        - [0, 5.999999999999994e-08, -0.9999999999999982]
    expect: {xyzw: [0, 0.9999999999999996, 2.9999999999999984e-08, 0]}

  - id: from-matrix-z-over-x-float32
    description: Choosing m00, the second largest, divides by rounding noise in float32.
    op: from_matrix
    matrix:
      rows:
        - [-0.9999996800000512, 0, 0.0007999998720000205]
        - [0, -1, 0]
        - [0.0007999998720000205, 0, 0.9999996800000512]
    expect: {xyzw: [0.00039999996800000383, 0, 0.9999999200000096, 0]}

  - id: from-matrix-z-over-x-float64
    description: Choosing m00, the second largest, divides by rounding noise in float64.
    op: from_matrix
    matrix:
      rows:
        - [-0.9999999999999982, 0, 5.999999999999994e-08]
        - [0, -1, 0]
        - [5.999999999999994e-08, 0, 0.9999999999999982]
    expect: {xyzw: [2.9999999999999984e-08, 0, 0.9999999999999996, 0]}

  - id: from-matrix-z-over-y-float32
    description: Choosing m11, the second largest, divides by rounding noise in float32.
    op: from_matrix
    matrix:
      rows:
        - [-1, 0, 0]
        - [0, -0.9999996800000512, 0.0007999998720000205]
        - [0, 0.0007999998720000205, 0.9999996800000512]
    expect: {xyzw: [0, 0.00039999996800000383, 0.9999999200000096, 0]}

  - id: from-matrix-z-over-y-float64
    description: Choosing m11, the second largest, divides by rounding noise in float64.
    op: from_matrix
    matrix:
      rows:
        - [-1, 0, 0]
        - [0, -0.9999999999999982, 5.999999999999994e-08]
        - [0, 5.999999999999994e-08, 0.9999999999999982]
    expect: {xyzw: [0, 2.9999999999999984e-08, 0.9999999999999996, 0]}

  - id: from-matrix-nearly-half
    description: The trace is near −1, where the w branch loses digits.
    op: from_matrix
    matrix:
      rows:
        - [-0.8367332951244479, -0.24639376842545818, 0.4890475474954202]
        - [-0.24340177694106124, -0.6326518178883981, -0.7351919832971786]
        - [0.4905435432376187, -0.7341946528023797, 0.46938815918627064]
    expect: {xyzw: [0.28571417692235695, -0.42857126538353546, 0.8571425307670709, 0.0008726645152350999]}

  - id: from-matrix-very-nearly-half
    description: The w branch would divide by rounding noise.
    op: from_matrix
    matrix:
      rows:
        - [-0.8367346938775508, -0.24489797414363842, 0.4897959108873644]
        - [-0.24489794422370847, -0.6326530612244897, -0.7346938825376753]
        - [0.4897959258473294, -0.7346938725643654, 0.46938775510204084]
    expect: {xyzw: [0.2857142857142857, -0.42857142857142855, 0.8571428571428571, 8.726646237938984e-09]}

  # Euler angles are stated as Blender's XYZ: about x first, then y, then z, all fixed axes.
  # The runner carries each case into an implementation's own sequence, gimbal lock included.
  - id: from-euler-zero
    description: No turns give the identity.
    op: from_euler
    angles: {degrees: [0, 0, 0]}
    expect: {xyzw: [0, 0, 0, 1]}

  - id: from-euler-x
    description: The first angle alone, in radians on the wire.
    op: from_euler
    angles: {degrees: [90, 0, 0]}
    expect: {xyzw: [0.7071067811865476, 0, 0, 0.7071067811865476]}

  - id: from-euler-y
    description: The second angle alone.
    op: from_euler
    angles: {degrees: [0, 30, 0]}
    expect: {xyzw: [0, 0.25881904510252074, 0, 0.9659258262890683]}

  - id: from-euler-z
    description: The third angle alone.
    op: from_euler
    angles: {degrees: [0, 0, -45]}
    expect: {xyzw: [0, 0, -0.3826834323650898, 0.9238795325112867]}

  - id: from-euler-xy
    description: x is applied before y, so this is the flagship in reverse.
    op: from_euler
    angles: {degrees: [90, 30, 0]}
    expect: {xyzw: [0.6830127018922193, 0.18301270189221933, -0.18301270189221933, 0.6830127018922193]}

  - id: from-euler-xz
    description: x is applied before z.
    op: from_euler
    angles: {degrees: [90, 0, 90]}
    expect: {xyzw: [0.5, 0.5, 0.5, 0.5]}

  - id: from-euler-yz
    description: y is applied before z.
    op: from_euler
    angles: {degrees: [0, 60, 90]}
    expect: {xyzw: [-0.3535533905932738, 0.3535533905932738, 0.6123724356957945, 0.6123724356957945]}

  - id: from-euler-general
    description: With three angles, the sign of each of the eight terms matters.
    op: from_euler
    angles: {degrees: [10, 20, 30]}
    expect: {xyzw: [0.03813457647485015, 0.189307857412, 0.23929833774473033, 0.9515485246437886]}

  - id: from-euler-large
    description: Large angles of mixed sign.
    op: from_euler
    angles: {degrees: [-130, 70, 160]}
    expect: {xyzw: [-0.36763829719157487, -0.6890321020348446, 0.43119794153854496, -0.45182428002094405]}

  - id: from-euler-lock-up
    description: Gimbal lock is no special case in this direction.
    op: from_euler
    angles: {degrees: [20, 90, 50]}
    expect: {xyzw: [-0.18301270189221933, 0.6830127018922193, 0.18301270189221933, 0.6830127018922193]}

  - id: from-euler-lock-down
    description: Nor is the other pole.
    op: from_euler
    angles: {degrees: [20, -90, 50]}
    expect: {xyzw: [0.40557978767263886, -0.5792279653395692, 0.40557978767263886, 0.5792279653395692]}

  - id: from-euler-beyond-range
    description: Angles outside the usual ranges are still rotations.
    op: from_euler
    angles: {degrees: [200, 135, -300]}
    expect: {xyzw: [-0.40659365576591644, -0.04949835246318903, 0.8211739209205726, -0.39737250004783997]}

  - id: from-euler-tiny
    description: Tiny angles are kept.
    op: from_euler
    angles: {degrees: [0.01, -0.02, 0.03]}
    expect: {xyzw: [8.731215078127586e-05, -0.00017451007136176966, 0.00026181461069465486, 0.9999999466879651]}

  # to_euler. Any three angles that give the same rotation are right.
  - id: to-euler-zero
    description: The identity gives no turns.
    op: to_euler
    q: {xyzw: [0, 0, 0, 1]}
    expect: {degrees: [0, 0, 0]}

  - id: to-euler-x
    description: The first angle alone.
    op: to_euler
    q: {xyzw: [0.7071067811865476, 0, 0, 0.7071067811865476]}
    expect: {degrees: [90, 0, 0]}

  - id: to-euler-y
    description: The second angle alone.
    op: to_euler
    q: {xyzw: [0, 0.25881904510252074, 0, 0.9659258262890683]}
    expect: {degrees: [0, 30, 0]}

  - id: to-euler-z
    description: The third angle alone.
    op: to_euler
    q: {xyzw: [0, 0, -0.3826834323650898, 0.9238795325112867]}
    expect: {degrees: [0, 0, -45]}

  - id: to-euler-general
    description: Three angles, all different.
    op: to_euler
    q: {xyzw: [0.03813457647485015, 0.189307857412, 0.23929833774473033, 0.9515485246437886]}
    expect: {degrees: [10, 20, 30]}

  - id: to-euler-large
    description: Outer angles past 90° need atan2, not atan.
    op: to_euler
    q: {xyzw: [-0.36763829719157487, -0.6890321020348446, 0.43119794153854496, -0.45182428002094405]}
    expect: {degrees: [-130, 70, 160]}

  - id: to-euler-negated
    description: −q gives the same angles.
    op: to_euler
    q: {xyzw: [-0.03813457647485015, -0.189307857412, -0.23929833774473033, -0.9515485246437886]}
    expect: {degrees: [10, 20, 30]}

  - id: to-euler-half-turn
    description: An outer angle on the seam at ±180°.
    op: to_euler
    q: {xyzw: [1, 0, 0, 0]}
    expect: {degrees: [180, 0, 0]}

  - id: to-euler-tiny
    description: Tiny angles are kept.
    op: to_euler
    q: {xyzw: [8.731215078127586e-05, -0.00017451007136176966, 0.00026181461069465486, 0.9999999466879651]}
    expect: {degrees: [0.01, -0.02, 0.03]}

  - id: to-euler-lock-up
    description: The sine of the middle angle rounds past ±1, where asin gives NaN.
    op: to_euler
    q: {xyzw: [0, 0.7071067811865476, 0, 0.7071067811865476]}
    expect: {degrees: [0, 90, 0]}

  - id: to-euler-lock-up-turned
    description: At gimbal lock only the difference of the outer angles counts, and it must be kept.
    op: to_euler
    q: {xyzw: [-0.18301270189221933, 0.6830127018922193, 0.18301270189221933, 0.6830127018922193]}
    expect: {degrees: [20, 90, 50]}

  - id: to-euler-lock-up-quarter
    description: The difference is a quarter turn, and both arguments of the usual atan2 are zero.
    op: to_euler
    q: {xyzw: [0.5, 0.5, -0.5, 0.5]}
    expect: {degrees: [90, 90, 0]}

  - id: to-euler-lock-up-large
    description: The difference is large, so a lost sign shows.
    op: to_euler
    q: {xyzw: [-0.6743797232066279, 0.21263110997159387, 0.6743797232066279, 0.21263110997159387]}
    expect: {degrees: [-110, 90, 35]}

  - id: to-euler-lock-up-drifted
    description: One float32 step too long, so the sine is past ±1 in any precision.
    op: to_euler
    q: {xyzw: [0, 0.7071068654802446, 0, 0.7071068654802446]}
    expect: {degrees: [0, 90, 0]}

  - id: to-euler-near-up-88
    description: A generous threshold for gimbal lock snaps this by 2°.
    op: to_euler
    q: {xyzw: [-0.17590648487406918, 0.6727997538785279, 0.19006317146848925, 0.6930175976204218]}
    expect: {degrees: [20, 88, 50]}

  - id: to-euler-near-up-89.5
    description: A threshold of 0.9999 on the sine snaps this by half a degree.
    op: to_euler
    q: {xyzw: [-0.1812412896899433, 0.6804788493444172, 0.18478062979645843, 0.6855335508627192]}
    expect: {degrees: [20, 89.5, 50]}

  - id: to-euler-near-up-89.8
    description: A threshold of 0.99999 on the sine snaps this by more than 0.1°.
    op: to_euler
    q: {xyzw: [-0.18230455323994482, 0.68200071860642, 0.18372029305606496, 0.6840226046028774]}
    expect: {degrees: [20, 89.8, 50]}

  - id: to-euler-near-up-89.99
    description: In float32 the sine rounds to ±1 here, short of the lock.
    op: to_euler
    q: {xyzw: [-0.1829773076820314, 0.6829621521159899, 0.18304809470868583, 0.6830632464670096]}
    expect: {degrees: [20, 89.99, 50]}

  - id: to-euler-near-up-89.9999999
    description: In float64 the sine rounds to ±1 here, short of the lock.
    op: to_euler
    q: {xyzw: [-0.1830127015382842, 0.6830127013867475, 0.18301270224615446, 0.6830127023976911]}
    expect: {degrees: [20, 89.9999999, 50]}

  - id: to-euler-lock-down
    description: The sine of the middle angle rounds past ±1, where asin gives NaN.
    op: to_euler
    q: {xyzw: [0, -0.7071067811865476, 0, 0.7071067811865476]}
    expect: {degrees: [0, -90, 0]}

  - id: to-euler-lock-down-turned
    description: At gimbal lock only the sum of the outer angles counts, and it must be kept.
    op: to_euler
    q: {xyzw: [0.40557978767263886, -0.5792279653395692, 0.40557978767263886, 0.5792279653395692]}
    expect: {degrees: [20, -90, 50]}

  - id: to-euler-lock-down-quarter
    description: The sum is a quarter turn, and both arguments of the usual atan2 are zero.
    op: to_euler
    q: {xyzw: [0.5, -0.5, 0.5, 0.5]}
    expect: {degrees: [90, -90, 0]}

  - id: to-euler-lock-down-large
    description: The sum is large, so a lost sign shows.
    op: to_euler
    q: {xyzw: [-0.4304593345768794, -0.560985526796931, -0.4304593345768794, 0.560985526796931]}
    expect: {degrees: [-110, -90, 35]}

  - id: to-euler-lock-down-drifted
    description: One float32 step too long, so the sine is past ±1 in any precision.
    op: to_euler
    q: {xyzw: [0, -0.7071068654802446, 0, 0.7071068654802446]}
    expect: {degrees: [0, -90, 0]}

  - id: to-euler-near-down-88
    description: A generous threshold for gimbal lock snaps this by 2°.
    op: to_euler
    q: {xyzw: [0.4023240038498981, -0.5672195308396442, 0.4087120279631149, 0.5910599613901445]}
    expect: {degrees: [20, -88, 50]}

  - id: to-euler-near-down-89.5
    description: A threshold of 0.9999 on the sine snaps this by half a degree.
    op: to_euler
    q: {xyzw: [0.40477738582398265, -0.5762422558430426, 0.40637446786676845, 0.5822026471705749]}
    expect: {degrees: [20, -89.5, 50]}

  - id: to-euler-near-down-89.8
    description: A threshold of 0.99999 on the sine snaps this by more than 0.1°.
    op: to_euler
    q: {xyzw: [0.4052597526795213, -0.5780350016822705, 0.40589858719938565, 0.5804191645680331]}
    expect: {degrees: [20, -89.8, 50]}

  - id: to-euler-near-down-89.99
    description: In float32 the sine rounds to ±1 here, short of the lock.
    op: to_euler
    q: {xyzw: [0.4055638152572208, -0.5791683590317035, 0.40559575699939016, 0.5792875672363618]}
    expect: {degrees: [20, -89.99, 50]}

  - id: to-euler-near-down-89.9999999
    description: In float64 the sine rounds to ±1 here, short of the lock.
    op: to_euler
    q: {xyzw: [0.40557978751293017, -0.5792279647435282, 0.40557978783234755, 0.5792279659356102]}
    expect: {degrees: [20, -89.9999999, 50]}

  # slerp, by the short path. An implementation that takes the direct path is held to that instead.
  - id: slerp-midpoint
    description: Halfway to a quarter turn is 45°, with unit length.
    op: slerp
    q: {xyzw: [0, 0, 0, 1]}
    p: {axis: z, degrees: 90}
    t: 0.5
    expect: {xyzw: [0, 0, 0.3826834323650898, 0.9238795325112867]}

  - id: slerp-quarter
    description: The speed is constant, which a normalized lerp gets wrong away from the middle.
    op: slerp
    q: {xyzw: [0, 0, 0, 1]}
    p: {axis: z, degrees: 120}
    t: 0.25
    expect: {xyzw: [0, 0, 0.25881904510252074, 0.9659258262890683]}

  - id: slerp-general
    description: Two general rotations.
    op: slerp
    q: {axis: [1, 2, 3], degrees: 40}
    p: {axis: [-2, 1, 4], degrees: 115}
    t: 0.7
    expect: {xyzw: [-0.2418247728304069, 0.19636580305698012, 0.6345563789443671, 0.7073184944396139]}

  - id: slerp-start
    description: t = 0 gives q.
    op: slerp
    q: {axis: [1, 2, 3], degrees: 40}
    p: {axis: [-2, 1, 4], degrees: 115}
    t: 0
    expect: {xyzw: [0.09140872826428362, 0.18281745652856723, 0.2742261847928508, 0.9396926207859084]}

  - id: slerp-end
    description: t = 1 gives p.
    op: slerp
    q: {axis: [1, 2, 3], degrees: 40}
    p: {axis: [-2, 1, 4], degrees: 115}
    t: 1
    expect: {xyzw: [-0.3680862038967424, 0.1840431019483712, 0.7361724077934848, 0.5372996083468239]}

  - id: slerp-short-path
    description: The dot product is negative, so all four components of p are negated.
    op: slerp
    q: {axis: [1, 2, 3], degrees: 40}
    p: {axis: [-2, 1, 4], degrees: 475}
    t: 0.7
    expect: {xyzw: [-0.2418247728304069, 0.19636580305698012, 0.6345563789443671, 0.7073184944396139]}

  - id: slerp-short-path-start
    description: t = 0 still gives q after the negation.
    op: slerp
    q: {axis: [1, 2, 3], degrees: 40}
    p: {axis: [-2, 1, 4], degrees: 475}
    t: 0
    expect: {xyzw: [0.09140872826428362, 0.18281745652856723, 0.2742261847928508, 0.9396926207859084]}

  - id: slerp-short-path-end
    description: t = 1 gives the rotation of p after the negation.
    op: slerp
    q: {axis: [1, 2, 3], degrees: 40}
    p: {axis: [-2, 1, 4], degrees: 475}
    t: 1
    expect: {xyzw: [-0.3680862038967424, 0.1840431019483712, 0.7361724077934848, 0.5372996083468239]}

  - id: slerp-short-path-simple
    description: The short way to 270° is backward.
    op: slerp
    q: {xyzw: [0, 0, 0, 1]}
    p: {axis: z, degrees: 270}
    t: 0.5
    expect: {xyzw: [0, 0, -0.3826834323650898, 0.9238795325112867]}

  - id: slerp-equal-identity
    description: Equal inputs make sin θ zero.
    op: slerp
    q: {xyzw: [0, 0, 0, 1]}
    p: {xyzw: [0, 0, 0, 1]}
    t: 0.5
    expect: {xyzw: [0, 0, 0, 1]}

  - id: slerp-equal
    description: For equal general inputs the dot product is 1 only to rounding.
    op: slerp
    q: {axis: [-2, 1, 4], degrees: 115}
    p: {axis: [-2, 1, 4], degrees: 115}
    t: 0.3
    expect: {xyzw: [-0.3680862038967424, 0.1840431019483712, 0.7361724077934848, 0.5372996083468239]}

  - id: slerp-opposite-identity
    description: 1 and −1 are one rotation, but their average is zero.
    op: slerp
    q: {xyzw: [0, 0, 0, 1]}
    p: {xyzw: [0, 0, 0, -1]}
    t: 0.5
    expect: {xyzw: [0, 0, 0, 1]}

  - id: slerp-opposite
    description: q and −q, away from the middle.
    op: slerp
    q: {xyzw: [-0.3680862038967424, 0.1840431019483712, 0.7361724077934848, 0.5372996083468239]}
    p: {xyzw: [0.3680862038967424, -0.1840431019483712, -0.7361724077934848, -0.5372996083468239]}
    t: 0.3
    expect: {xyzw: [-0.3680862038967424, 0.1840431019483712, 0.7361724077934848, 0.5372996083468239]}

  - id: slerp-dot-past-one
    description: The dot product rounds to just over 1 in float64.
    op: slerp
    q: {axis: x, degrees: 90}
    p: {axis: x, degrees: 90}
    t: 0.5
    expect: {xyzw: [0.7071067811865476, 0, 0, 0.7071067811865476]}

  - id: slerp-dot-past-minus-one
    description: The dot product rounds to just under −1 in float64.
    op: slerp
    q: {axis: x, degrees: 90}
    p: {axis: x, degrees: 450}
    t: 0.25
    expect: {xyzw: [0.7071067811865476, 0, 0, 0.7071067811865476]}

  - id: slerp-dot-past-one-float32
    description: The dot product is one float32 step over 1, and the inputs differ.
    op: slerp
    q: {xyzw: [0, 0, 0, 1]}
    p: {xyzw: [0, 0, 0, 1.0000001192092896]}
    t: 0.5
    expect: {xyzw: [0, 0, 0, 1]}

  - id: slerp-dot-past-minus-one-float32
    description: The dot product is one float32 step under −1.
    op: slerp
    q: {xyzw: [0, 0, 0, -1]}
    p: {xyzw: [0, 0, 0, 1.0000001192092896]}
    t: 0.25
    expect: {xyzw: [0, 0, 0, -1]}

  - id: slerp-close-tiny
    description: At 1e-07° apart, the dot product rounds to ±1 in float64.
    op: slerp
    q: {axis: [1, 2, 3], degrees: 40}
    p: {axis: [1, 2, 3], degrees: 40.0000001}
    t: 0.3
    expect: {xyzw: [0.0914087283300328, 0.1828174566600656, 0.27422618499009843, 0.9396926206963677]}

  - id: slerp-close-negated-tiny
    description: The same with p negated; a shortcut that forgets the sign goes astray.
    op: slerp
    q: {axis: [1, 2, 3], degrees: 40}
    p: {axis: [1, 2, 3], degrees: 400.0000001}
    t: 0.3
    expect: {xyzw: [0.09140872833003282, 0.18281745666006563, 0.27422618499009843, 0.9396926206963677]}

  - id: slerp-close-0.01
    description: At 0.01° apart, the dot product rounds to ±1 in float32.
    op: slerp
    q: {axis: [1, 2, 3], degrees: 40}
    p: {axis: [1, 2, 3], degrees: 40.01}
    t: 0.3
    expect: {xyzw: [0.09141530315223562, 0.18283060630447123, 0.27424590945670685, 0.939683666397468]}

  - id: slerp-close-negated-0.01
    description: The same with p negated; a shortcut that forgets the sign goes astray.
    op: slerp
    q: {axis: [1, 2, 3], degrees: 40}
    p: {axis: [1, 2, 3], degrees: 400.01}
    t: 0.3
    expect: {xyzw: [0.09141530315223562, 0.18283060630447123, 0.27424590945670685, 0.939683666397468]}

  - id: slerp-close-1
    description: At 1° apart, many libraries switch to a lerp.
    op: slerp
    q: {axis: [1, 2, 3], degrees: 40}
    p: {axis: [1, 2, 3], degrees: 41}
    t: 0.5
    expect: {xyzw: [0.09250367452160425, 0.1850073490432085, 0.2775110235648127, 0.9381913359224842]}

  - id: slerp-close-negated-1
    description: The same with p negated; a shortcut that forgets the sign passes through zero.
    op: slerp
    q: {axis: [1, 2, 3], degrees: 40}
    p: {axis: [1, 2, 3], degrees: 401}
    t: 0.5
    expect: {xyzw: [0.09250367452160425, 0.1850073490432085, 0.2775110235648127, 0.9381913359224842]}

  - id: slerp-close-3.6
    description: At 3.6° apart, a lerp is still used above a dot product of 0.9995, and must be normalized.
    op: slerp
    q: {axis: [1, 2, 3], degrees: 40}
    p: {axis: [1, 2, 3], degrees: 43.6}
    t: 0.5
    expect: {xyzw: [0.09534224073551664, 0.19068448147103328, 0.2860267222065499, 0.9342044743210295]}

  - id: slerp-close-negated-3.6
    description: The same with p negated; a shortcut that forgets the sign passes through zero.
    op: slerp
    q: {axis: [1, 2, 3], degrees: 40}
    p: {axis: [1, 2, 3], degrees: 403.6}
    t: 0.5
    expect: {xyzw: [0.09534224073551666, 0.1906844814710333, 0.28602672220654995, 0.9342044743210295]}

  - id: slerp-close-30
    description: At 30° apart, a lerp is still used above a dot product of 0.95.
    op: slerp
    q: {axis: [1, 2, 3], degrees: 40}
    p: {axis: [1, 2, 3], degrees: 70}
    t: 0.3
    expect: {xyzw: [0.1108314310449968, 0.2216628620899936, 0.3324942931349904, 0.9099612708765432]}

  - id: slerp-close-negated-30
    description: The same with p negated; a shortcut that forgets the sign goes astray.
    op: slerp
    q: {axis: [1, 2, 3], degrees: 40}
    p: {axis: [1, 2, 3], degrees: 430}
    t: 0.3
    expect: {xyzw: [0.1108314310449968, 0.2216628620899936, 0.3324942931349904, 0.9099612708765432]}

  - id: slerp-half-turn-apart
    description: The dot product is zero, so both ways round are right.
    op: slerp
    q: {xyzw: [0, 0, 0, 1]}
    p: {axis: y, degrees: 180}
    t: 0.5
    expect: {xyzw: [0, 0.7071067811865476, 0, 0.7071067811865476]}

  - id: slerp-under-half-turn
    description: Just under a half turn apart, the short way is forward.
    op: slerp
    q: {xyzw: [0, 0, 0, 1]}
    p: {axis: y, degrees: 179}
    t: 0.4
    expect: {xyzw: [0, 0.5849576749872155, 0, 0.8110638189893267]}

  - id: slerp-over-half-turn
    description: Just over a half turn apart, the short way is backward.
    op: slerp
    q: {xyzw: [0, 0, 0, 1]}
    p: {axis: y, degrees: 181}
    t: 0.4
    expect: {xyzw: [0, -0.5849576749872155, 0, 0.8110638189893267]}

  # between: the smallest rotation from one direction to another. Directions are normalized when read.
  # Between opposite directions, any half turn about a perpendicular axis is right.
  - id: between-x-y
    description: From x to y is a quarter turn about z.
    op: between
    from: x
    to: y
    expect: {xyzw: [0, 0, 0.7071067811865476, 0.7071067811865476]}

  - id: between-y-x
    description: The reverse turns the other way.
    op: between
    from: y
    to: x
    expect: {xyzw: [0, 0, -0.7071067811865476, 0.7071067811865476]}

  - id: between-general
    description: The axis is perpendicular to both.
    op: between
    from: [1, 2, 3]
    to: [-2, 1, 4]
    expect: {xyzw: [0.1581522967944282, -0.3163045935888564, 0.1581522967944282, 0.9219149126204015]}

  - id: between-obtuse
    description: Past a right angle, asin of the cross product would be wrong.
    op: between
    from: [1, 2, 3]
    to: [2, -5, -1]
    expect: {xyzw: [0.6590125274520503, 0.3548528993972579, -0.4562394420821887, 0.4812769264562279]}

  - id: between-parallel-x
    description: Along x, the cross product is zero and the answer is the identity.
    op: between
    from: x
    to: x
    expect: {xyzw: [0, 0, 0, 1]}

  - id: between-opposite-x
    description: A fixed fallback axis of x, or a cross product with it, fails here.
    op: between
    from: x
    to: -x
    expect: {xyzw: [0, 0, 1, 0]}

  - id: between-opposite-minus-x
    description: A test for being along x must take the absolute value.
    op: between
    from: -x
    to: x
    expect: {xyzw: [0, 0, -1, 0]}

  - id: between-nearly-opposite-x-0.03
    description: A threshold of 0.999 on the dot product snaps this by 1.7°.
    op: between
    from: x
    to: [-1, 0.03, 0]
    expect: {xyzw: [0, 0, 0.9998875695602898, 0.014994940440582664]}

  - id: between-nearly-opposite-x-0.004
    description: A threshold of 0.99999 on the dot product snaps this by 0.23°.
    op: between
    from: x
    to: [-1, 0.004, 0]
    expect: {xyzw: [0, 0, 0.9999980000219997, 0.0019999880001239988]}

  - id: between-nearly-opposite-x-0.0001
    description: In float32, 1 + a·b is zero here while the cross product is not.
    op: between
    from: x
    to: [-1, 0.0001, 0]
    expect: {xyzw: [0, 0, 0.99999999875, 4.99999998125e-05]}

  - id: between-nearly-opposite-x-1e-08
    description: In float64, 1 + a·b is zero here while the cross product is not.
    op: between
    from: x
    to: [-1, 1.0e-08, 0]
    expect: {xyzw: [0, 0, 1, 5.0e-09]}

  - id: between-parallel-y
    description: Along y, the cross product is zero and the answer is the identity.
    op: between
    from: y
    to: y
    expect: {xyzw: [0, 0, 0, 1]}

  - id: between-opposite-y
    description: A fixed fallback axis of y, or a cross product with it, fails here.
    op: between
    from: y
    to: -y
    expect: {xyzw: [0, 0, -1, 0]}

  - id: between-opposite-minus-y
    description: A test for being along y must take the absolute value.
    op: between
    from: -y
    to: y
    expect: {xyzw: [0, 0, 1, 0]}

  - id: between-nearly-opposite-y-0.03
    description: A threshold of 0.999 on the dot product snaps this by 1.7°.
    op: between
    from: y
    to: [0, -1, 0.03]
    expect: {xyzw: [0.9998875695602898, 0, 0, 0.014994940440582664]}

  - id: between-nearly-opposite-y-0.004
    description: A threshold of 0.99999 on the dot product snaps this by 0.23°.
    op: between
    from: y
    to: [0, -1, 0.004]
    expect: {xyzw: [0.9999980000219997, 0, 0, 0.0019999880001239988]}

  - id: between-nearly-opposite-y-0.0001
    description: In float32, 1 + a·b is zero here while the cross product is not.
    op: between
    from: y
    to: [0, -1, 0.0001]
    expect: {xyzw: [0.99999999875, 0, 0, 4.99999998125e-05]}

  - id: between-nearly-opposite-y-1e-08
    description: In float64, 1 + a·b is zero here while the cross product is not.
    op: between
    from: y
    to: [0, -1, 1.0e-08]
    expect: {xyzw: [1, 0, 0, 5.0e-09]}

  - id: between-parallel-z
    description: Along z, the cross product is zero and the answer is the identity.
    op: between
    from: z
    to: z
    expect: {xyzw: [0, 0, 0, 1]}

  - id: between-opposite-z
    description: A fixed fallback axis of z, or a cross product with it, fails here.
    op: between
    from: z
    to: -z
    expect: {xyzw: [0, 1, 0, 0]}

  - id: between-opposite-minus-z
    description: A test for being along z must take the absolute value.
    op: between
    from: -z
    to: z
    expect: {xyzw: [0, -1, 0, 0]}

  - id: between-nearly-opposite-z-0.03
    description: A threshold of 0.999 on the dot product snaps this by 1.7°.
    op: between
    from: z
    to: [0.03, 0, -1]
    expect: {xyzw: [0, 0.9998875695602898, 0, 0.014994940440582664]}

  - id: between-nearly-opposite-z-0.004
    description: A threshold of 0.99999 on the dot product snaps this by 0.23°.
    op: between
    from: z
    to: [0.004, 0, -1]
    expect: {xyzw: [0, 0.9999980000219997, 0, 0.0019999880001239988]}

  - id: between-nearly-opposite-z-0.0001
    description: In float32, 1 + a·b is zero here while the cross product is not.
    op: between
    from: z
    to: [0.0001, 0, -1]
    expect: {xyzw: [0, 0.99999999875, 0, 4.99999998125e-05]}

  - id: between-nearly-opposite-z-1e-08
    description: In float64, 1 + a·b is zero here while the cross product is not.
    op: between
    from: z
    to: [1.0e-08, 0, -1]
    expect: {xyzw: [0, 1, 0, 5.0e-09]}

  - id: between-parallel-general
    description: For a general direction the dot product is 1 only to rounding.
    op: between
    from: [1, 1, 1]
    to: [1, 1, 1]
    expect: {xyzw: [0, 0, 0, 1]}

  - id: between-opposite-diagonal
    description: No component is smaller than the others.
    op: between
    from: [1, 1, 1]
    to: [-1, -1, -1]
    expect: {xyzw: [0, 0.7071067811865476, -0.7071067811865476, 0]}

  - id: between-opposite-general
    description: The fallback axis must be made perpendicular.
    op: between
    from: [2, -3, 6]
    to: [-2, 3, -6]
    expect: {xyzw: [0, 0.8944271909999159, 0.4472135954999579, 0]}

  - id: between-nearly-opposite-general
    description: The cross product is small and all its terms cancel.
    op: between
    from: [2, -3, 6]
    to: [-2, 3.1, -6]
    expect: {xyzw: [-0.9486637839613329, 0, 0.3162212613204443, 0.0064139604826339795]}

  - id: between-nearly-parallel
    description: A threshold of 0.99999 on the dot product would drop this 0.23° turn.
    op: between
    from: x
    to: [1, 0.004, 0]
    expect: {xyzw: [0, 0, 0.0019999880001239988, 0.9999980000219997]}

  - id: between-very-nearly-parallel
    description: In float32 the dot product is 1, so acos loses the turn.
    op: between
    from: z
    to: [0.0001, 0, 1]
    expect: {xyzw: [0, 4.99999998125e-05, 0, 0.99999999875]}

  # normalize
  - id: normalize-general
    description: Every component is divided by 5.
    op: normalize
    q: {xyzw: [1, -2, 2, 4]}
    expect: {xyzw: [0.2, -0.4, 0.4, 0.8]}

  - id: normalize-only-w
    description: The length includes w, and w is divided too.
    op: normalize
    q: {xyzw: [0, 0, 0, 2]}
    expect: {xyzw: [0, 0, 0, 1]}

  - id: normalize-no-w
    description: A half turn has no w to take the length from.
    op: normalize
    q: {xyzw: [3, 0, -4, 0]}
    expect: {xyzw: [0.6, 0, -0.8, 0]}

  - id: normalize-negative-w
    description: A negative w is as good as a positive one.
    op: normalize
    q: {xyzw: [1, 1, -1, -1]}
    expect: {xyzw: [0.5, 0.5, -0.5, -0.5]}

  - id: normalize-already-unit
    description: A unit quaternion stays as it is.
    op: normalize
    q: {xyzw: [0.2, -0.4, 0.4, 0.8]}
    expect: {xyzw: [0.2, -0.4, 0.4, 0.8]}

  - id: normalize-drifted
    description: This is what normalize is for, so a shortcut near 1 must not skip it.
    op: normalize
    q: {xyzw: [0.202, -0.404, 0.404, 0.808]}
    expect: {xyzw: [0.2, -0.4, 0.4, 0.8]}

  - id: normalize-short
    description: The squared length is small, but it is not zero.
    op: normalize
    q: {xyzw: [0.004, 0.008, 0, 0.008]}
    expect: {xyzw: [0.3333333333333333, 0.6666666666666666, 0, 0.6666666666666666]}

  - id: normalize-long
    description: One Newton step from 1 would not get there.
    op: normalize
    q: {xyzw: [200, -300, 0, 600]}
    expect: {xyzw: [0.2857142857142857, -0.42857142857142855, 0, 0.8571428571428571]}

  # angle_between: the angle of the shorter turn from q to p, from 0 to π.
  - id: angle-between-same-axis
    description: Turns about one axis subtract.
    op: angle_between
    q: {axis: z, degrees: 20}
    p: {axis: z, degrees: 90}
    expect: {radians: 1.2217304763960306}

  - id: angle-between-general
    description: The quarter turns about x and y are a third of a turn apart.
    op: angle_between
    q: {axis: x, degrees: 90}
    p: {axis: y, degrees: 90}
    expect: {radians: 2.0943951023931957}

  - id: angle-between-equal
    description: There is no turn between a rotation and itself.
    op: angle_between
    q: {xyzw: [0.2, -0.4, 0.4, 0.8]}
    p: {xyzw: [0.2, -0.4, 0.4, 0.8]}
    expect: {radians: 0}

  - id: angle-between-opposite
    description: q and −q are the same rotation.
    op: angle_between
    q: {xyzw: [0.2, -0.4, 0.4, 0.8]}
    p: {xyzw: [-0.2, 0.4, -0.4, -0.8]}
    expect: {radians: 0}

  - id: angle-between-half-turn
    description: The dot product is zero.
    op: angle_between
    q: {xyzw: [0, 0, 0, 1]}
    p: {xyzw: [0, 1, 0, 0]}
    expect: {radians: 3.141592653589793}

  - id: angle-between-beyond-a-half-turn
    description: A turn of 250° one way is 110° the other.
    op: angle_between
    q: {xyzw: [0, 0, 0, 1]}
    p: {axis: [1, 2, 2], degrees: 250}
    expect: {radians: 1.9198621771937625}

  - id: angle-between-tiny
    description: In float32 the dot product is 1, so acos loses the angle.
    op: angle_between
    q: {xyzw: [0, 0, 0, 1]}
    p: {xyzw: [0, 5.0e-05, 0, 0.99999999875]}
    expect: {radians: 0.00010000000004166667}

  - id: angle-between-past-one-in-float64
    description: The dot product rounds past 1, where acos is NaN.
    op: angle_between
    q: {xyzw: [0, 0, 0.70710679, 0.70710679]}
    p: {xyzw: [0, 0, 0.70710679, 0.70710679]}
    expect: {radians: 0}

  - id: angle-between-past-one-in-float32
    description: One rounding of float32 takes the dot product past 1.
    op: angle_between
    q: {xyzw: [0, 0, 0, 1.0000001192092896]}
    p: {xyzw: [0, 0, 0, 1]}
    expect: {radians: 0}

  # Rotation vectors: the axis times the angle in radians.
  - id: from-rotation-vector-zero
    description: The axis is 0/0.
    op: from_rotation_vector
    v: [0, 0, 0]
    expect: {xyzw: [0, 0, 0, 1]}

  - id: from-rotation-vector-one-radian
    description: The sine and cosine are of half the length.
    op: from_rotation_vector
    v: [0, 0, 1]
    expect: {xyzw: [0, 0, 0.479425538604203, 0.8775825618903728]}

  - id: from-rotation-vector-general
    description: The length is 1.5.
    op: from_rotation_vector
    v: [0.5, -1, 1]
    expect: {xyzw: [0.22721292000777807, -0.45442584001555614, 0.45442584001555614, 0.7316888688738209]}

  - id: from-rotation-vector-tiny
    description: A series for small angles must have the factor ½.
    op: from_rotation_vector
    v: [0, 0.0001, 0]
    expect: {xyzw: [0, 4.999999997916667e-05, 0, 0.99999999875]}

  - id: from-rotation-vector-small
    description: This is the size of one step of a gyroscope.
    op: from_rotation_vector
    v: [0.003, 0, -0.004]
    expect: {xyzw: [0.0014999984375004883, 0, -0.001999997916667318, 0.9999968750016276]}

  - id: from-rotation-vector-half-turn
    description: w is zero but for the rounding of π.
    op: from_rotation_vector
    v: [3.141592653589793, 0, 0]
    expect: {xyzw: [1, 0, 0, 6.123233995736766e-17]}

  - id: from-rotation-vector-beyond-a-half-turn
    description: The length is 5, so w is negative.
    op: from_rotation_vector
    v: [0, -3, 4]
    expect: {xyzw: [0, -0.3590832864623739, 0.4787777152831652, -0.8011436155469337]}

  - id: from-rotation-vector-beyond-a-whole-turn
    description: The length is 7.
    op: from_rotation_vector
    v: [2, -3, 6]
    expect: {xyzw: [-0.10022377933989139, 0.15033566900983708, -0.30067133801967416, -0.9364566872907963]}

  - id: to-rotation-vector-identity
    description: The axis is 0/0.
    op: to_rotation_vector
    q: {xyzw: [0, 0, 0, 1]}
    expect: [0, 0, 0]

  - id: to-rotation-vector-minus-identity
    description: The angle is 0 or a whole turn, and there is no axis.
    op: to_rotation_vector
    q: {xyzw: [0, 0, 0, -1]}
    expect: [0, 0, 0]

  - id: to-rotation-vector-quarter-turn
    description: The length is the whole angle, not half of it.
    op: to_rotation_vector
    q: {axis: z, degrees: 90}
    expect: [0, 0, 1.5707963267948966]

  - id: to-rotation-vector-general
    description: No component is zero.
    op: to_rotation_vector
    q: {xyzw: [0.2, -0.4, 0.4, 0.8]}
    expect: [0.42900073919552295, -0.8580014783910459, 0.8580014783910459]

  - id: to-rotation-vector-negated
    description: −q is the same rotation, the short way or the long.
    op: to_rotation_vector
    q: {xyzw: [-0.2, 0.4, -0.4, -0.8]}
    expect: [0.42900073919552295, -0.8580014783910459, 0.8580014783910459]

  - id: to-rotation-vector-tiny
    description: In float32 w is 1, so acos loses the angle.
    op: to_rotation_vector
    q: {xyzw: [0, 5.0e-05, 0, 0.99999999875]}
    expect: [0, 0.00010000000004166667, 0]

  - id: to-rotation-vector-half-turn
    description: The sign of w is zero, and must not be a factor.
    op: to_rotation_vector
    q: {xyzw: [0.6, 0, 0.8, 0]}
    expect: [1.8849555921538759, 0, 2.5132741228718345]

  - id: to-rotation-vector-w-past-one-in-float64
    description: acos of w is NaN.
    op: to_rotation_vector
    q: {xyzw: [0, 0, 0, 1.0000000000000002]}
    expect: [0, 0, 0]

  - id: to-rotation-vector-w-past-one-in-float32
    description: acos of w is NaN in float32 too.
    op: to_rotation_vector
    q: {xyzw: [0, 0, 0, 1.0000001192092896]}
    expect: [0, 0, 0]

  # exp, log and power. exp(v, w) is e^w (sin|v| v/|v|, cos|v|): with w = 0, a turn by 2|v|.
  - id: exp-zero
    description: The axis is 0/0.
    op: exp
    q: {xyzw: [0, 0, 0, 0]}
    expect: {xyzw: [0, 0, 0, 1]}

  - id: exp-pure
    description: The sine and cosine are of the whole length, 0.75.
    op: exp
    q: {xyzw: [0.25, -0.5, 0.5, 0]}
    expect: {xyzw: [0.22721292000777807, -0.45442584001555614, 0.45442584001555614, 0.7316888688738209]}

  - id: exp-tiny
    description: sin|v|/|v| is 1, and the turn is not lost.
    op: exp
    q: {xyzw: [0, 5.0e-05, 0, 0]}
    expect: {xyzw: [0, 4.999999997916667e-05, 0, 0.99999999875]}

  - id: exp-half-turn
    description: w is zero but for the rounding of π.
    op: exp
    q: {xyzw: [0, 0, 1.5707963267948966, 0]}
    expect: {xyzw: [0, 0, 1, 6.123233995736766e-17]}

  - id: exp-beyond-a-half-turn
    description: The length is 2.5, so w is negative.
    op: exp
    q: {xyzw: [1.5, 0, -2, 0]}
    expect: {xyzw: [0.3590832864623739, 0, -0.4787777152831652, -0.8011436155469337]}

  - id: exp-whole-turn
    description: The sine is zero here too, and the result is −1.
    op: exp
    q: {xyzw: [3.141592653589793, 0, 0, 0]}
    expect: {xyzw: [1.2246467991473532e-16, 0, 0, -1]}

  - id: exp-real
    description: It is e, as for a real number.
    op: exp
    q: {xyzw: [0, 0, 0, 1]}
    expect: {xyzw: [0, 0, 0, 2.718281828459045]}

  - id: exp-general
    description: Every component has the factor e^w.
    op: exp
    q: {xyzw: [0.25, -0.5, 0.5, -0.7]}
    expect: {xyzw: [0.1128305969073957, -0.2256611938147914, 0.2256611938147914, 0.3633459392304992]}

  - id: log-identity
    description: The axis is 0/0.
    op: log
    q: {xyzw: [0, 0, 0, 1]}
    expect: {xyzw: [0, 0, 0, 0]}

  - id: log-minus-identity
    description: Any axis will do. No turn at all is right only for a log that takes the short way.
    op: log
    q: {xyzw: [0, 0, 0, -1]}
    expect: {xyzw: [3.141592653589793, 0, 0, 0]}

  - id: log-quarter-turn
    description: The length is half the angle.
    op: log
    q: {axis: z, degrees: 90}
    expect: {xyzw: [0, 0, 0.7853981633974483, 0]}

  - id: log-unit
    description: No component of q is zero.
    op: log
    q: {xyzw: [0.2, -0.4, 0.4, 0.8]}
    expect: {xyzw: [0.21450036959776148, -0.42900073919552295, 0.42900073919552295, 5.551115123125783e-17]}

  - id: log-negated
    description: With negative w the length is more than π/2, unless −q is taken.
    op: log
    q: {xyzw: [-0.2, 0.4, -0.4, -0.8]}
    expect: {xyzw: [-0.8326971815988363, 1.6653943631976726, -1.6653943631976726, 5.551115123125783e-17]}

  - id: log-tiny
    description: In float32 w is 1, so acos loses the angle.
    op: log
    q: {xyzw: [0, 5.0e-05, 0, 0.99999999875]}
    expect: {xyzw: [0, 5.000000002083333e-05, 0, 8.378088823960978e-18]}

  - id: log-half-turn
    description: atan(|v|/w) would divide by zero.
    op: log
    q: {xyzw: [0.6, 0, 0.8, 0]}
    expect: {xyzw: [0.9424777960769379, 0, 1.2566370614359172, 2.2204460492503132e-17]}

  - id: log-w-past-one-in-float64
    description: acos of w is NaN.
    op: log
    q: {xyzw: [0, 0, 0, 1.0000000000000002]}
    expect: {xyzw: [0, 0, 0, 2.2204460492503128e-16]}

  - id: log-w-past-one-in-float32
    description: acos of w is NaN in float32 too.
    op: log
    q: {xyzw: [0, 0, 0, 1.0000001192092896]}
    expect: {xyzw: [0, 0, 0, 1.1920928244535446e-07]}

  - id: log-real
    description: It is ln 2, as for a real number.
    op: log
    q: {xyzw: [0, 0, 0, 2]}
    expect: {xyzw: [0, 0, 0, 0.6931471805599453]}

  - id: log-general
    description: w is the logarithm of the length, 5.
    op: log
    q: {xyzw: [1, -2, 2, 4]}
    expect: {xyzw: [0.21450036959776148, -0.42900073919552295, 0.42900073919552295, 1.6094379124341003]}

  - id: power-half
    description: Half of a quarter turn.
    op: power
    q: {axis: z, degrees: 90}
    t: 0.5
    expect: {xyzw: [0, 0, 0.3826834323650898, 0.9238795325112867]}

  - id: power-zero
    description: Anything to the power 0 is the identity.
    op: power
    q: {xyzw: [0.2, -0.4, 0.4, 0.8]}
    t: 0
    expect: {xyzw: [0, 0, 0, 1]}

  - id: power-square
    description: It is q·q.
    op: power
    q: {xyzw: [0.2, -0.4, 0.4, 0.8]}
    t: 2
    expect: {xyzw: [0.32000000000000006, -0.6400000000000001, 0.6400000000000001, 0.28]}

  - id: power-minus-one
    description: It is the inverse.
    op: power
    q: {xyzw: [0.2, -0.4, 0.4, 0.8]}
    t: -1
    expect: {xyzw: [-0.19999999999999998, 0.39999999999999997, -0.39999999999999997, 0.7999999999999999]}

  - id: power-negative-fraction
    description: A part of the turn, backwards.
    op: power
    q: {xyzw: [0.2, -0.4, 0.4, 0.8]}
    t: -0.3
    expect: {xyzw: [-0.06395115042648593, 0.12790230085297186, -0.12790230085297186, 0.981423585019313]}

  - id: power-beyond-a-half-turn
    description: The result has negative w.
    op: power
    q: {axis: [1, 2, 2], degrees: 100}
    t: 2.5
    expect: {xyzw: [0.27305068142966393, 0.5461013628593279, 0.5461013628593279, -0.573576436351046]}

  - id: power-identity
    description: The axis is 0/0.
    op: power
    q: {xyzw: [0, 0, 0, 1]}
    t: 0.5
    expect: {xyzw: [0, 0, 0, 1]}

  - id: power-minus-identity
    description: A half turn about any axis will do, and so will no turn at all.
    op: power
    q: {xyzw: [0, 0, 0, -1]}
    t: 0.5
    expect: {xyzw: [1, 0, 0, 0]}

  - id: power-negated
    description: With negative w it goes the long way round, unless −q is taken.
    op: power
    q: {xyzw: [-0.2, 0.4, -0.4, -0.8]}
    t: 0.25
    expect: {xyzw: [-0.19490342822125498, 0.38980685644250995, -0.38980685644250995, 0.8112421851755609]}

  - id: power-half-turn
    description: Either way round is as short.
    op: power
    q: {xyzw: [0.6, 0, 0.8, 0]}
    t: 0.5
    expect: {xyzw: [0.4242640687119285, 0, 0.565685424949238, 0.7071067811865476]}

  - id: power-tiny
    description: A shortcut that returns q for w near 1 forgets the power.
    op: power
    q: {axis: y, degrees: 0.5}
    t: 3
    expect: {xyzw: [0, 0.01308959557134444, 0, 0.999914327574007]}

  - id: power-w-past-one
    description: acos of w is NaN.
    op: power
    q: {xyzw: [0, 0, 0, 1.0000001192092896]}
    t: 0.5
    expect: {xyzw: [0, 0, 0, 1.000000059604643]}

  - id: power-general
    description: The length, 5, is raised to the power too.
    op: power
    q: {xyzw: [1, -2, 2, 4]}
    t: 0.5
    expect: {xyzw: [0.23570226039551584, -0.4714045207910317, 0.4714045207910317, 2.1213203435596424]}

  # look_rotation, for Blender's camera: −z goes along forward, and +y as near to up as it can.
  - id: look-rotation-ahead
    description: It already looks that way.
    op: look_rotation
    forward: -z
    up: y
    expect: {xyzw: [0, 0, 0, 1]}

  - id: look-rotation-behind
    description: A half turn, where the trace is −1.
    op: look_rotation
    forward: z
    up: y
    expect: {xyzw: [0, -1, 0, 0]}

  - id: look-rotation-upside-down
    description: A half turn about the line of sight.
    op: look_rotation
    forward: -z
    up: -y
    expect: {xyzw: [0, 0, 1, 0]}

  - id: look-rotation-behind-and-upside-down
    description: A half turn about the third axis.
    op: look_rotation
    forward: z
    up: -y
    expect: {xyzw: [-1, 0, 0, 0]}

  - id: look-rotation-level-with-z-up
    description: A camera that stands in Blender's world and looks along x.
    op: look_rotation
    forward: x
    up: z
    expect: {xyzw: [0.5, -0.5, -0.5, 0.5]}

  - id: look-rotation-up-is-a-hint
    description: Up is not at a right angle to forward, and it is up that gives way.
    op: look_rotation
    forward: [2, -3, 6]
    up: y
    expect: {xyzw: [-0.03518400271107633, -0.962981575381718, -0.21681359390176935, 0.156270396838205]}

  - id: look-rotation-general
    description: No component is zero.
    op: look_rotation
    forward: [-1, 2, 2]
    up: [4, 4, 7]
    expect: {xyzw: [0.7008582352492262, 0.584919710230963, -0.09379623704253995, 0.39732723614588306]}

  - id: look-rotation-steep
    description: 5° from up is still far enough to give the roll.
    op: look_rotation
    forward: [0.0875, 1, 0]
    up: y
    expect: {xyzw: [0.4777114845068857, -0.5213364916924841, 0.4777114845068857, 0.5213364916924841]}

  - id: look-rotation-along-up
    description: The cross product is zero. Any unit rotation that looks that way will do.
    op: look_rotation
    forward: y
    up: y
    expect: {xyzw: [0.7071067811865476, 0, 0, 0.7071067811865476]}

  - id: look-rotation-against-up
    description: The cross product is zero when looking straight down too.
    op: look_rotation
    forward: -y
    up: y
    expect: {xyzw: [-0.7071067811865476, 0, 0, 0.7071067811865476]}

  - id: look-rotation-against-z-up
    description: A fallback that tries z as up fails here.
    op: look_rotation
    forward: -z
    up: z
    expect: {xyzw: [0, 0, 0, 1]}

  - id: look-rotation-along-a-general-up
    description: The fallback must be perpendicular to forward.
    op: look_rotation
    forward: [2, -3, 6]
    up: [2, -3, 6]
    expect: {xyzw: [-0.9575077885374447, -0.10839863219414098, 0.12229382157634357, 0.23764004846158585]}

  # Small turns, such as one frame of a slow motion. Losing one is a small error in degrees, but it
  # makes an angular velocity wholly wrong, so these are judged by their relative error.
  - id: small-to-axis-angle-0.001
    description: This is the smallest turn that is judged by its relative error.
    op: to_axis_angle
    q: {axis: [2, -1, 2], degrees: 0.001}
    expect: {axis: [0.6666666666666666, -0.3333333333333333, 0.6666666666666666], degrees: 0.001}

  - id: small-to-axis-angle-0.003
    description: A threshold of 1e-9 on 1 − w² drops this turn.
    op: to_axis_angle
    q: {axis: [-2, 3, 6], degrees: 0.003}
    expect: {axis: [-0.2857142857142857, 0.42857142857142855, 0.8571428571428571], degrees: 0.003}

  - id: small-to-axis-angle-0.01
    description: A threshold of 1e-4 on the sine drops this turn.
    op: to_axis_angle
    q: {axis: [1, 4, -8], degrees: 0.01}
    expect: {axis: [0.1111111111111111, 0.4444444444444444, -0.8888888888888888], degrees: 0.01}

  - id: small-to-axis-angle-0.03
    description: A threshold of 1e-7 on 1 − w² drops this turn.
    op: to_axis_angle
    q: {axis: [4, -4, 7], degrees: 0.03}
    expect: {axis: [0.4444444444444444, -0.4444444444444444, 0.7777777777777778], degrees: 0.03}

  - id: small-to-axis-angle-0.085
    description: This is about 5° a second at 60 Hz, and float32 still shows it in w.
    op: to_axis_angle
    q: {axis: [2, -1, 2], degrees: 0.085}
    expect: {axis: [0.6666666666666666, -0.3333333333333333, 0.6666666666666666], degrees: 0.085}

  - id: small-to-axis-angle-0.2
    description: A threshold of 1e-5 on 1 − w² drops this turn.
    op: to_axis_angle
    q: {axis: [-2, 3, 6], degrees: 0.2}
    expect: {axis: [-0.2857142857142857, 0.42857142857142855, 0.8571428571428571], degrees: 0.2}

  - id: small-to-axis-angle-0.5
    description: A threshold of 1e-5 on 1 − w drops this turn.
    op: to_axis_angle
    q: {axis: [1, 4, -8], degrees: 0.5}
    expect: {axis: [0.1111111111111111, 0.4444444444444444, -0.8888888888888888], degrees: 0.5}

  - id: small-to-rotation-vector-0.001
    description: This is the smallest turn that is judged by its relative error.
    op: to_rotation_vector
    q: {axis: [2, -1, 2], degrees: 0.001}
    expect: [1.1635528346628864e-05, -5.817764173314432e-06, 1.1635528346628864e-05]

  - id: small-to-rotation-vector-0.003
    description: A threshold of 1e-9 on 1 − w² drops this turn.
    op: to_rotation_vector
    q: {axis: [-2, 3, 6], degrees: 0.003}
    expect: [-1.4959965017094253e-05, 2.243994752564138e-05, 4.487989505128276e-05]

  - id: small-to-rotation-vector-0.01
    description: A threshold of 1e-4 on the sine drops this turn.
    op: to_rotation_vector
    q: {axis: [1, 4, -8], degrees: 0.01}
    expect: [1.939254724438144e-05, 7.757018897752576e-05, -0.00015514037795505151]

  - id: small-to-rotation-vector-0.03
    description: A threshold of 1e-7 on 1 − w² drops this turn.
    op: to_rotation_vector
    q: {axis: [4, -4, 7], degrees: 0.03}
    expect: [0.00023271056693257726, -0.00023271056693257726, 0.0004072434921320102]

  - id: small-to-rotation-vector-0.085
    description: This is about 5° a second at 60 Hz, and float32 still shows it in w.
    op: to_rotation_vector
    q: {axis: [2, -1, 2], degrees: 0.085}
    expect: [0.0009890199094634536, -0.0004945099547317268, 0.0009890199094634536]

  - id: small-to-rotation-vector-0.2
    description: A threshold of 1e-5 on 1 − w² drops this turn.
    op: to_rotation_vector
    q: {axis: [-2, 3, 6], degrees: 0.2}
    expect: [-0.000997331001139617, 0.0014959965017094254, 0.002991993003418851]

  - id: small-to-rotation-vector-0.5
    description: A threshold of 1e-5 on 1 − w drops this turn.
    op: to_rotation_vector
    q: {axis: [1, 4, -8], degrees: 0.5}
    expect: [0.0009696273622190719, 0.0038785094488762877, -0.0077570188977525755]

  - id: small-to-rotation-vector-1
    description: A threshold of 0.01 on the sine drops this turn.
    op: to_rotation_vector
    q: {axis: [4, -4, 7], degrees: 1}
    expect: [0.0077570188977525755, -0.0077570188977525755, 0.013574783071067008]

  - id: small-log-0.001
    description: This is the smallest turn that is judged by its relative error.
    op: log
    q: {axis: [2, -1, 2], degrees: 0.001}
    expect: {xyzw: [5.817764173314432e-06, -2.908882086657216e-06, 5.817764173314432e-06, 0]}

  - id: small-log-0.003
    description: A threshold of 1e-9 on 1 − w² drops this turn.
    op: log
    q: {axis: [-2, 3, 6], degrees: 0.003}
    expect: {xyzw: [-7.4799825085471266e-06, 1.121997376282069e-05, 2.243994752564138e-05, 0]}

  - id: small-log-0.01
    description: A threshold of 1e-4 on the sine drops this turn.
    op: log
    q: {axis: [1, 4, -8], degrees: 0.01}
    expect: {xyzw: [9.69627362219072e-06, 3.878509448876288e-05, -7.757018897752576e-05, 0]}

  - id: small-log-0.03
    description: A threshold of 1e-7 on 1 − w² drops this turn.
    op: log
    q: {axis: [4, -4, 7], degrees: 0.03}
    expect: {xyzw: [0.00011635528346628863, -0.00011635528346628863, 0.0002036217460660051, 0]}

  - id: small-log-0.085
    description: This is about 5° a second at 60 Hz, and float32 still shows it in w.
    op: log
    q: {axis: [2, -1, 2], degrees: 0.085}
    expect: {xyzw: [0.0004945099547317268, -0.0002472549773658634, 0.0004945099547317268, 0]}

  - id: small-log-0.2
    description: A threshold of 1e-5 on 1 − w² drops this turn.
    op: log
    q: {axis: [-2, 3, 6], degrees: 0.2}
    expect: {xyzw: [-0.0004986655005698085, 0.0007479982508547127, 0.0014959965017094254, 0]}

  - id: small-log-0.5
    description: A threshold of 1e-5 on 1 − w drops this turn.
    op: log
    q: {axis: [1, 4, -8], degrees: 0.5}
    expect: {xyzw: [0.00048481368110953597, 0.0019392547244381439, -0.0038785094488762877, 0]}

  - id: small-log-1
    description: A threshold of 0.01 on the sine drops this turn.
    op: log
    q: {axis: [4, -4, 7], degrees: 1}
    expect: {xyzw: [0.0038785094488762877, -0.0038785094488762877, 0.006787391535533504, 0]}

  - id: small-from-rotation-vector-0.001
    description: A turn of 0.001° must not become the identity.
    op: from_rotation_vector
    v: [1.166e-05, -5.829e-06, 1.166e-05]
    expect: {xyzw: [5.829999999925695e-06, -2.9144999999628536e-06, 5.829999999925695e-06, 0.9999999999617639]}

  - id: small-from-rotation-vector-0.01
    description: A turn of 0.01° must not become the identity.
    op: from_rotation_vector
    v: [-4.997e-05, 7.495e-05, 0.0001499]
    expect: {xyzw: [-2.4984999968160247e-05, 3.747499995224356e-05, 7.494999990448712e-05, 0.9999999961769358]}

  - id: small-from-rotation-vector-0.08
    description: A turn of 0.08° must not become the identity.
    op: from_rotation_vector
    v: [0.0001555, 0.0006218, -0.001244]
    expect: {xyzw: [7.774999365575732e-05, 0.0003108999746311891, -0.0006219999492460585, 0.9999997552060738]}

  - id: small-from-rotation-vector-1
    description: A turn of 1° must not become the identity.
    op: from_rotation_vector
    v: [0.007773, -0.007773, 0.0136]
    expect: {xyzw: [0.003886450479854336, -0.003886450479854336, 0.006799913357264758, 0.999961775361273]}

  - id: small-exp-0.001
    description: A turn of 0.001° must not become the identity.
    op: exp
    q: {xyzw: [5.829e-06, -2.915e-06, 5.829e-06, 0]}
    expect: {xyzw: [5.828999999925727e-06, -2.9149999999628572e-06, 5.828999999925727e-06, 0.9999999999617741]}

  - id: small-exp-0.01
    description: A turn of 0.01° must not become the identity.
    op: exp
    q: {xyzw: [-2.498e-05, 3.747e-05, 7.495e-05, 0]}
    expect: {xyzw: [-2.497999996816922e-05, 3.746999995225383e-05, 7.494999990449493e-05, 0.9999999961772481]}

  - id: small-exp-0.08
    description: A turn of 0.08° must not become the identity.
    op: exp
    q: {xyzw: [7.773e-05, 0.0003109, -0.0006218, 0]}
    expect: {xyzw: [7.772999366065224e-05, 0.0003108999746442401, -0.0006217999492884802, 0.9999997553320086]}

  - id: small-exp-1
    description: A turn of 1° must not become the identity.
    op: exp
    q: {xyzw: [0.003886, -0.003886, 0.006801, 0]}
    expect: {xyzw: [0.003885950482450229, -0.003885950482450229, 0.006800913337916625, 0.9999617724470601]}

  # A camera that looks almost straight up or down. Any roll will do here, but it must aim.
  - id: small-look-rotation-0.001
    description: Forward is 0.001° from the line of up, so their cross product is short, and not zero.
    op: look_rotation
    forward: [1.2e-05, 1, -1.3e-05]
    up: y
    expect: {xyzw: [0.6585538612789161, -0.2574884692459666, 0.2574839138502151, 0.6585655123891426]}

  - id: small-look-rotation-0.01
    description: Forward is 0.01° from the line of up, so their cross product is short, and not zero.
    op: look_rotation
    forward: [0.00012, -1, 0.00013]
    up: y
    expect: {xyzw: [-0.2574634135722573, -0.6586179398336365, -0.6585014287327252, 0.25750896752924324]}

  - id: small-look-rotation-0.03
    description: Forward is 0.03° from the line of up, so their cross product is short, and not zero.
    op: look_rotation
    forward: [0.0003, 0.0004, 1]
    up: z
    expect: {xyzw: [0.9486832684041658, -0.3162277561347219, -7.905693409262241e-05, 0.00023717080227786725]}

  - id: small-look-rotation-0.1
    description: Forward is 0.1° from the line of up, so their cross product is short, and not zero.
    op: look_rotation
    forward: [0.0012, 1, 0.0013]
    up: y
    expect: {xyzw: [0.25725832129665044, -0.6591419840264932, 0.657976874371252, 0.2577138603371681]}

  - id: small-look-rotation-tilted-0.02
    description: At 0.02° from the line of up, rounding leaves the cross product askew.
    op: look_rotation
    forward: [4.000568, 1.997771, -5.000438]
    up: [-4, -2, 5]
    expect: {xyzw: [0.3321870123668518, 0.13015837202483274, -0.9304333734765237, 0.08369184265940241]}

  - id: small-look-rotation-tilted-0.005
    description: At 0.005° from the line of up, rounding leaves the cross product askew.
    op: look_rotation
    forward: [2.000134, -3.000514, 5.999698]
    up: [2, -3, 6]
    expect: {xyzw: [0.14394354269910034, -0.9528012014671535, -0.24206714500278878, 0.11337382549856864]}

  - id: small-look-rotation-tilted-0.002
    description: At 0.002° from the line of up, rounding leaves the cross product askew.
    op: look_rotation
    forward: [-6.999828, -4.000041, 4.00026]
    up: [7, 4, -4]
    expect: {xyzw: [0.5624270002359406, 0.6371126556085994, 0.4988645615949841, 0.16999259587877277]}

  - id: small-look-rotation-tilted-0.001
    description: At 0.001° from the line of up, rounding leaves the cross product askew.
    op: look_rotation
    forward: [1.00015, 7.999966, 4.000031]
    up: [1, 8, 4]
    expect: {xyzw: [0.4885010007860533, -0.6954068673479502, 0.3903572946659911, 0.3541147322230231]}
