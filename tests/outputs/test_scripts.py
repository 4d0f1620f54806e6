"""Names in Arabic, Chinese and other scripts can be read in the figures and the report."""

import base64
import dataclasses
import io
import re

import pytest
from fontTools.ttLib import TTFont
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.ft2font import LoadFlags

import microsim
from microsim.outputs.direction import CLOSE, OPEN
from microsim.outputs.figures import figures
from microsim.outputs.figures.style import styled
from microsim.outputs.figures.text import fitted

ARABIC, CHINESE = "تكلفة العلاج", "发病率"


@pytest.fixture(scope="module")
def results():
    labels = {"drug_cost": {"label": ARABIC}, "p_onset": {"label": CHINESE}}
    return microsim.tornado({"include": "sick-sicker", "solver": "cohort", "parameters": labels})


def glyphs(label):
    """The font and the name of each glyph that is drawn, from left to right."""
    with styled():
        font = RendererAgg(10, 10, 100)._prepare_font(label.get_fontproperties())
        laid_out = sorted(font._layout(label.get_text(), flags=LoadFlags.NO_HINTING), key=lambda item: item.x)
    return [(item.ft_object.family_name, item.ft_object.get_glyph_name(item.glyph_index)) for item in laid_out]


def test_each_letter_of_a_label_is_drawn_joined_and_in_order(results):
    (figure,) = figures(results._study, results._findings, ["tornado"])
    arabic, chinese = map(glyphs, figure.figure.axes[0].get_yticklabels()[:2])
    assert [font for font, _ in chinese[:3]] == ["Noto Sans CJK JP"] * 3
    names = [name for _, name in arabic if name != "space"]
    # The name's last letter is leftmost, its first has the joined form, and the range follows it in reading order.
    assert names[0] == "uni062C" and names[names.index("parenleft") - 1] == "uniFE97"
    assert names.index("nine") < names.index("t") < names.index("five")
    assert "<text" not in figure.svg()


def test_the_page_carries_the_chinese_letters_that_it_needs(results, tmp_path):
    page = microsim.report([results], tmp_path).read_text("utf-8")
    font = TTFont(io.BytesIO(base64.b64decode(re.search(r"font/woff;base64,([^)]+)", page)[1])))
    assert set(map(chr, font.getBestCmap())) == set(CHINESE)
    assert ARABIC in page and CHINESE in page


def test_a_strategys_name_finds_its_font_too(study, made_up):
    summary = made_up(["A", "선별 검사"]).tables["summary"]
    findings = dataclasses.replace(made_up(["A"]), tables={"summary": summary})
    (figure,) = figures(study, findings, ["plane"])
    assert {font for font, name in glyphs(figure.figure.legends[0].get_texts()[1]) if name != "space"} == {
        "Noto Sans CJK JP"
    }


def test_a_wrapped_name_is_isolated_on_each_line():
    with styled():
        lines = fitted(f"{OPEN}{' '.join([ARABIC] * 4)}{CLOSE} (1 to 2)", 2, 3).split("\n")
    assert len(lines) > 1 and all(line.startswith(OPEN) and line.count(CLOSE) == 1 for line in lines)
