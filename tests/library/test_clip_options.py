"""The words of `--clip`, and the names that make Godot loop a take."""

import pytest

from quatwise.animation import loops
from quatwise.animation.clip_options import ClipOptions, parse_rule, with_rules
from quatwise.animation.travel import Options


def test_a_rule_adds_to_the_general_options_and_a_later_one_overrides_it():
    general = ClipOptions("IF_ENDS_MEET", mode="TO_ROOT", smooth=True)
    texts = "Turn*=heading", " *Left = No-Loop, in-place ", "Idle=as-is", "Id[l]e=skip"
    names = "Walk", "Turn Left", "Turn Right", "Idle"
    found = with_rules(dict.fromkeys(names, general), list(map(parse_rule, texts)))
    assert found["Walk"] == general
    assert found["Turn Right"].travel == Options("TO_ROOT", turn=True, smooth=True)
    assert found["Turn Left"].travel == Options("IN_PLACE", turn=True, smooth=True)
    assert found["Turn Left"].loop == "NEVER"
    assert found["Idle"].travel == Options("AS_IT_IS")
    assert found["Idle"].skip


@pytest.mark.parametrize("name", ["Run [fast]", "x=1", "a,b"])
def test_a_clips_own_name_is_a_pattern_for_it(name):
    found = with_rules({name: ClipOptions(), "Run f": ClipOptions()}, [parse_rule(f"{name}=skip")])
    assert found[name].skip


def test_only_a_take_that_is_to_loop_has_godots_ending():
    wanted = {"Walk": True, "Jump": False, "Run-loop": True, "Fall_loop": False, "Cycle": True}
    names = ["Walk-loop", "Jump", "Run-loop", "Fall", "Cycle"]
    assert list(loops.names_for_godot(wanted).values()) == names
