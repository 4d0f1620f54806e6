"""The age groups of a life table: "0", "0–1", "1-4", "<1", "110+", "100 and over"."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from microsim.reading.columns import Table
from microsim.reading.grid import Integers
from microsim.reading.limits import MAX_AGE
from microsim.reading.names import shown

_AGE = re.compile(
    r"(?:ages? ?)?(?:(?:<|under|less than) ?(?P<under>\d{1,3})"
    r"|(?P<least>>= ?|≥ ?)?(?P<start>\d{1,3})(?:[.,]0+)?(?: ?(?:[-–—−]|to) ?(?P<end>\d{1,3}))?)"
    r"(?: ?(?:years?|yrs?))?(?P<open> ?(?:\+|plus|(?:and|or|&) (?:over|older|above|more|up)))?(?: years)?[. …]*"
)


@dataclass(frozen=True)
class AgeGroup:
    start: int
    end: int | None  # As printed: "1-5" and "1-4" can mean the same four years.
    is_open: bool
    under: int = 0  # The 5 of "under 5".


def parse_ages(table: Table, column: str) -> list[AgeGroup]:
    labels, codes = table.labels(column)
    groups = []
    for code, label in enumerate(labels):
        parts = _AGE.fullmatch(" ".join(label.lower().split()))
        if not parts or max(int(parts[name] or 0) for name in ("start", "end", "under")) > MAX_AGE:
            problem = f"holds {shown(label)}, which is not an age in whole years such as 40, 40-44 or 85+."
            raise table.error(int(np.argmax(codes == code)), column, problem)
        if parts["under"]:
            groups.append(AgeGroup(0, None, False, int(parts["under"])))
        else:
            end = int(parts["end"]) if parts["end"] else None
            groups.append(AgeGroup(int(parts["start"]), end, bool(parts["open"] or parts["least"])))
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
    for row, (group, width) in enumerate(zip(groups, widths, strict=True)):
        if width < 1 or (group.is_open and row < len(steps)):
            raise table.error(row, column, "is an age group that runs backwards or takes in later rows.")
        if row < len(steps) and width != steps[row]:
            problem = f"starts at age {groups[row + 1].start}, but the age that comes next is {group.start + width}."
            raise table.error(row + 1, column, f"{problem} A life table must cover each age once.")
    return np.array([*widths[:-1], 1 if groups[-1].is_open else widths[-1]], np.int64)
