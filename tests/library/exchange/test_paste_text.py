import pytest
from hypothesis import given
from hypothesis import strategies as st

from quatwise import PRESETS
from quatwise.exchange import text

XYZW = (0.1, -0.2, 0.3, 0.9)


@pytest.mark.parametrize(
    "pasted",
    [
        "(0.1, -0.2, 0.3, 0.9)",
        "0.1,-0.2,0.3,0.9",
        "\ufeff.1 \u2212.2 3e-1 +9E-1\r\n",
        "new Quaternion(0.1f, -0.2f, 0.3f, 0.9f);",
        "var x = Quaternion(0.1, -0.2, 0.3, 0.9) # 2 turns",
        "Quat4d q1{0.1, -0.2, 0.3, 0.9}; // step 3",
        "Quat::from_xyzw(0.1_f32, -0.2, 0.3, 0.9)",
        '"rotation": [0.1, -0.2, 0.3, 0.9],',
        "[np.float64(0.1), np.float64(-0.2), np.float64(0.3), np.float64(0.9)]",
        "- 0.1\n- -0.2\n- 0.3\n- 0.9",
        "0.1\t-0.2\t0.3\t0.9\n",
        "0,1\t-0,2\t0,3\t0,9",
        "0,1; -0,2; 0,3; 0,9",
        "0,1;-0,2;0,3;0,9",
        '"0,1","-0,2","0,3","0,9"',
        "(0,1, -0,2, 0,3, 0,9)",
    ],
)
def test_unlabelled_numbers_follow_the_layout(pasted):
    assert text.read(pasted, "xyzw") == XYZW


@pytest.mark.parametrize(
    "pasted",
    [
        "<Quaternion (w=0.9000, x=0.1000, y=-0.2000, z=0.3000)>",
        "X=0.100000000 Y=-0.200000000 Z=0.300000000 W=0.900000000",
        "Rotation=(X=0.1,Y=-0.2,Z=0.3,W=0.9)",
        "X=0,1 Y=-0,2 Z=0,3 W=0,9",
        '{"w": 0.9, "z": 0.3, "y": -0.2, "x": 0.1}',
        '{"isQuaternion":true,"_x":0.1,"_y":-0.2,"_z":0.3,"_w":0.9}',
        "orientation:\n  x: 0.1\n  y: -0.2\n  z: 0.3\n  w: 0.9\n---",
        "geometry_msgs.msg.Quaternion(x=0.1, y=-0.2, z=0.3, w=0.9)",
        "q.w = 0.9; q.x = 0.1; q.y = -0.2; q.z = 0.3;",
        "m_LocalRotation: {x: 0.1, y: -0.2, z: 0.3, w: 0.9}",
        "qw\tqx\tqy\tqz\n0.9\t0.1\t-0.2\t0.3",
        "- Rotation: in Quaternion (xyzw) [0.1, -0.2, 0.3, 0.9]",
        "wxyz = (0.9, 0.1, -0.2, 0.3)",
    ],
)
def test_labels_win(pasted):
    assert text.read(pasted, "xyzw") == XYZW
    assert text.read(pasted, "wxyz") == (0.9, 0.1, -0.2, 0.3)


@pytest.mark.parametrize(
    "pasted", ["0,0,0,1", "0;0;0;1", "0, 0, 0, 1", "0,0,0, 1.0", "0;0;0,0;1,0"]
)
def test_whole_numbers(pasted):
    assert text.read(pasted, "xyzw") == (0, 0, 0, 1)


@pytest.mark.parametrize(
    ("pasted", "message"),
    [
        ("0 0 0 0", "zero"),
        ("0, -nan(ind), 0, 1", "NaN"),
        ("1e999 0 0 1", "too large"),
        ("1 2 3", "has 3"),
        ("0,0,0,1,0,0,0,1", "has 8"),
        ("hello", "has 0"),
        ("0,5; 0,5", "decimal commas"),
        ("0,7 0 1", "decimal commas"),
        ("(0, 0, sin(45), cos(45))", "not worked out"),
        ("0, 0, 1/2", "not worked out"),
        ("0, 0, - 0.7, 0.7", "not worked out"),
        ("x=1 y=2 z=3 x=4", "once each"),
        ("1, 2, 3, w=4", "once each"),
        ("__import__('os').getpid()", "has 0"),
        ("1 " * 6000, "longer than"),
    ],
)
def test_anything_else_gets_a_message(pasted, message):
    with pytest.raises(ValueError, match=message):
        text.read(pasted, "xyzw")


@given(st.tuples(*[st.floats(-1, 1)] * 3, st.floats(0.01, 1)), st.sampled_from(list(PRESETS)))
def test_what_is_written_reads_back(q, preset):
    for written in (text.write(q), text.write(q, preset)):
        assert text.read(written, PRESETS[preset].layout) == pytest.approx(q, abs=6e-8)


def test_a_line_of_code():
    assert text.write((-0.0, 0.5, 1e-9, 1), "unity") == "new Quaternion(0.0f, 0.5f, 0.0f, 1.0f)"
