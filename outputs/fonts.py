"""Fonts for users' names in any script. Matplotlib's own covers Latin, Greek, Cyrillic, Arabic and Hebrew."""

import io
import logging
from collections.abc import Iterable
from functools import cache

from noto_cjk_sans_jp_regular import FONT_PATH

STANDARD = "DejaVu Sans"
EAST_ASIAN = "Noto Sans CJK JP"  # It has the letters of Chinese, Japanese and Korean, and is installed with microsim.
_FIRST_EAST_ASIAN = "\u2e80"


def families_for(letters: Iterable[str]) -> tuple[list[str], set[str]]:
    """The fonts that figures need besides the standard one, and the letters that no font on this machine has."""
    from matplotlib.font_manager import findfont, fontManager

    missing = {letter for letter in letters if not letter.isascii() and letter.isprintable()}
    missing -= _letters_in(findfont(STANDARD)) if missing else set()
    families = []
    if found := missing and missing & _letters_in(str(FONT_PATH)):
        _register_east_asian()
        families.append(EAST_ASIAN)
        missing -= found
    for font in sorted(fontManager.ttflist, key=lambda font: ("Sans" not in font.name, font.name)) if missing else ():
        usable = font.style == "normal" and font.weight == 400 and not font.name.startswith("Last Resort")
        if usable and missing and (found := missing & _letters_in(font.fname)):
            families.append(font.name)
            missing -= found
    return families, missing


def east_asian_subset(text: str) -> bytes | None:
    """A font with just this text's Chinese, Japanese and Korean letters, for a page to carry. None if it has none."""
    if not (letters := {letter for letter in set(text) if letter >= _FIRST_EAST_ASIAN}):
        return None
    from fontTools import subset

    logging.getLogger("fontTools.subset").setLevel(logging.ERROR)
    options, file = subset.Options(layout_features=[], hinting=False, flavor="woff"), io.BytesIO()
    with subset.load_font(str(FONT_PATH), options) as font:
        cutter = subset.Subsetter(options)
        cutter.populate(text="".join(sorted(letters)))
        cutter.subset(font)
        subset.save_font(font, file, options)
    return file.getvalue()


@cache
def _register_east_asian() -> None:
    from matplotlib.font_manager import fontManager

    fontManager.addfont(str(FONT_PATH))


@cache
def _letters_in(path: str) -> frozenset[str]:
    from matplotlib.ft2font import FT2Font

    try:
        return frozenset(map(chr, FT2Font(path).get_charmap()))
    except (OSError, RuntimeError):  # Matplotlib's list can name a font that has since been removed.
        return frozenset()
