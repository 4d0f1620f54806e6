"""The age groups of a life table: "0", "0–1", "1-4", "<1", "110+", "100 and over", "Y_LT1", "85 jaar of ouder"."""

import html
import re
import unicodedata
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from microsim.reading.columns import Table
from microsim.reading.grid import Integers
from microsim.reading.limits import MAX_AGE
from microsim.reading.names import shown

_YEARS = r"(?:years?(?: old| of age)?|yrs?|y|jaar|jahren?|jahr|ans?|años?|ann[oi]|anos?|år|歳|年|岁|세)"
_AND_OVER = (
    r"\+|plus|[~〜]|[-–]|以上|(?:and|or|&|of|en|und|oder|et|ou|y|e) "
    r"(?:over|older|above|more|up|ouder|meer|älter|mehr|plus|más|più|oltre|mais)"
)
# Eurostat's codes run Y_LT1, Y1, Y5-9, Y_GE85. WHO's run AGELT1, AGE1-4 or AGEGROUP_YEARS01-04, AGE85PLUS.
_AGE = re.compile(
    r"(?:(?:agegroup_)?(?:ages?|years|y)[ _]?)?"
    r"(?:(?:<|lt|under|less than|unter|moins d[e'’]|menos de|jonger dan) ?(?P<under>\d{1,3}|one|un)"
    r"|(?P<least>>= ?|≥ ?|ge)?(?P<start>\d{1,3})(?:[.,]0+)?"
    r"(?: ?(?:[-–—−~〜]|to|à|a|(?P<short>tot|bis unter)|bis) ?(?P<end>\d{1,3}))?)"
    rf"(?: ?{_YEARS})?(?P<open> ?(?:{_AND_OVER}))?(?: {_YEARS})?(?: ?\*+| ?\([a-z]\))?[. …]*"
)
_NO_AGE = re.compile(r"(?i)(?:\w+:)?(?:total|totaal|insgesamt|all(?: ages)?|unk(?:nown)?|not stated|ns|総数|不詳)")


@dataclass(frozen=True)
class AgeGroup:
    start: int
    end: int | None  # As printed: "1-5" and "1-4" can mean the same four years.
    is_open: bool
    under: int = 0  # The 5 of "under 5".


def age_group(label: str) -> AgeGroup | None:
    """None if it is no age. A code may come first, as in "Y_LT1:Less than 1 year"."""
    text = " ".join(unicodedata.normalize("NFKC", html.unescape(label[:100])).lower().split())
    parts = _AGE.fullmatch(text) or _AGE.fullmatch(text.partition(":")[2].strip())
    if not parts or any(
        parts[name] and parts[name].isdigit() and int(parts[name]) > MAX_AGE for name in ("start", "end", "under")
    ):
        return None
    if parts["under"]:
        return AgeGroup(0, None, False, int(parts["under"]) if parts["under"].isdigit() else 1)
    end = int(parts["end"]) - bool(parts["short"]) if parts["end"] else None
    return AgeGroup(int(parts["start"]), end, bool(parts["open"] or parts["least"]))


def is_no_age(label: str) -> bool:
    """Whether it stands for all ages, or for an unknown one."""
    return _NO_AGE.fullmatch(label) is not None


def parse_ages(table: Table, column: str) -> list[AgeGroup]:
    labels, codes = table.labels(column)
    groups = []
    for code, label in enumerate(labels):
        if (group := age_group(label)) is None:
            problem = f"holds {shown(label)}, which is not an age in whole years such as 40, 40-44 or 85+."
            raise table.error(int(np.argmax(codes == code)), column, problem)
        groups.append(group)
    return [groups[code] for code in codes]


def group_widths(groups: list[AgeGroup], table: Table, column: str) -> Integers:
    """The years in each group, which are in order and distinct. An open group counts as one. A gap is an error."""
    steps = [following.start - group.start for group, following in pairwise(groups)]
    if all(group.end is None for group in groups):
        # Groups named by their first age are even, except that the first year of life may stand apart.
        infant = [group.start for group in groups[:3]] in ([0, 1, 5], [0, 1, 10])
        usual = min(steps[2:] if infant else steps, default=5 if infant else 1)
        widths = [*(steps[:2] if infant else []), *[usual] * len(groups)][: len(groups)]
    else:
        overlaps = [group.end == following.start for group, following in pairwise(groups) if group.end]
        inclusive = 2 * sum(overlaps) <= len(overlaps)
        widths = [(group.under or 1) if group.end is None else group.end - group.start + inclusive for group in groups]
        if (groups[0].start, groups[0].end, steps[:1]) == (0, 1, [1]):  # WHO's 00-01, before 01-04 and 05-09.
            widths[0] = 1
    for row, (group, width) in enumerate(zip(groups, widths, strict=True)):
        if width < 1 or (group.is_open and row < len(steps)):
            raise table.error(row, column, "is an age group that runs backwards or takes in later rows.")
        if row < len(steps) and width != steps[row]:
            problem = f"starts at age {groups[row + 1].start}, but the age that comes next is {group.start + width}."
            raise table.error(row + 1, column, f"{problem} A life table must cover each age once.")
    return np.array([*widths[:-1], 1 if groups[-1].is_open else widths[-1]], np.int64)
