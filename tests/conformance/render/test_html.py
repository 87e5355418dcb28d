import json

import pytest

import textbook
from browser import page_of
from quatwise_conformance.judge.survey import Row
from quatwise_conformance.render import formats
from support import check, quatwise

MARKUP = '</script><img src=x onerror="throw 1">{{ 7 * 7 }}'


def wrong_sign(q, p):
    x, y, z, w = textbook.multiply(q, p)
    return x, y + 2 * q[0] * p[2], z, w


@pytest.mark.parametrize("layout", ["xyzw", "wxyz"])
def test_a_faulty_report(layout):
    result = check(textbook.in_convention(textbook.library(multiply=wrong_sign), layout), random=20)
    with page_of(formats.check(result, "html")) as page:
        assert page.inner_text("h1") == "✗ faulty"
        assert layout in page.inner_text(".convention")
        cells = page.locator(".products td").all_inner_texts()
        assert {index: text for index, text in enumerate(cells) if "✗" in text} == {
            7: "✗ j\nwant −j"
        }
        expected, actual = (page.locator(".example svg").nth(i).inner_html() for i in (0, 1))
        assert expected != actual
        bars = [bar.bounding_box()["width"] for bar in page.locator(".track i").all()]
        assert bars[0] > 4 * bars[1] > 0
        page.set_viewport_size({"width": 360, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_our_own_report():
    with page_of(quatwise("check", "--format", "html").stdout) as page:
        assert page.inner_text("h1") == "✓ conforms"
        assert "(0.683013, 0.683013, 0.183013, 0.183013)" in page.inner_text("body")
        assert page.locator(".wrong").count() == 0


def test_users_text_stays_text(tmp_path):
    def rotate(q, v):
        raise ValueError(MARKUP)

    case = {"id": MARKUP, "description": MARKUP, "op": "rotate", "q": {"axis": "x", "degrees": 0}}
    path = tmp_path / "cases.yaml"
    path.write_text(
        json.dumps({"version": 1, "cases": [case | {"v": [1, 0, 0], "expect": [1, 0, 0]}]})
    )
    result = check(
        {"multiply": textbook.multiply, "rotate": rotate, "__version__": MARKUP}, cases=path
    )
    rows = [Row(MARKUP, MARKUP, result.verdict, result), Row("b", "B", "broken", problem=MARKUP)]
    for html in (formats.check(result, "html"), formats.survey(rows, "html")):
        with page_of(html) as page:
            assert page.locator("img").count() == 0
            assert page.text_content("body").count(MARKUP) >= 4
    assert "<img" not in formats.survey(rows, "markdown").replace("\\<", "")


def test_advice_for_a_passive_library_gives_equal_results():
    """No bundled library is passive, so the conjugating step is followed on a JPL stand-in."""
    jpl = textbook.in_convention(textbook.library(), "xyzw", "flipped", "passive")
    rows = [Row(name, name, "conforms", check(f)) for name, f in (("ours", textbook), ("jpl", jpl))]
    with page_of(formats.survey(rows, "html")) as page:
        (step,) = page.locator("#advice li").all_inner_texts()
    assert step.startswith("Conjugate")
    q, p, v = textbook.unit((1, 2, 3, 4)), textbook.unit((-2, 1, 5, 3)), (1, 2, 3)
    theirs = jpl["rotate"](jpl["multiply"](textbook.conjugate(q), textbook.conjugate(p)), v)
    assert theirs == pytest.approx(textbook.rotate(q, textbook.rotate(p, v)))
