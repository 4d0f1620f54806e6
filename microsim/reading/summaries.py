"""Rows that sum up the others, such as a mean, an SD or a total, which would pass for one more patient or draw.

A word alone does not decide, since a strategy can be called "Maximum". A row is a summary where the word stands among
numbered rows, or where its figures are that statistic of the other rows. Each row that goes is named in a note, and so
is one that looks like a summary and stays.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product
from typing import Any

import numpy as np

from microsim.errors import InputError
from microsim.reading.columns import Table
from microsim.reading.grid import Column, Flags, Floats, Integers, matches
from microsim.reading.numbers import looks_numeric

_TOTAL = r"(?:grand |sub-? ?)?totals?|sum|overall|totaal|totale|insgesamt|gesamt|summe|somme|suma|合計|合计|総数"
_MEAN = r"means?|averages?|avg|expected values?|mittelwert|moyenne|gemiddelde?|media|média|promedio|平均値?"
_SD = r"s\.?d|st(?:an)?d?(?:ard)?[ ._]*dev(?:iation)?(?:\.[sp])?|std|standardabweichung|[eé]cart[ -]type"
_SE = r"s\.?e\.?m?|mcse|(?:monte carlo |mc |st(?:an)?d(?:ard)?[ ._]*)err(?:or)?"
_PERCENTILE = (
    r"(?:pctl?|percentile|quantile)[ _]?\d[\d.,]*%?"
    r"|\d[\d.,]* ?(?:%|st|nd|rd|th)? ?(?:(?:per)?centile|quantile|qu(?:artile)?)"
    r"|(?:\d\d ?% ?)?(?:(?:cr?i|ui) ?)?(?:lower|upper|low|high|[lu]c[il]|[lu][bl])"
    r"(?:[ _]?(?:\d\d ?%|cr?i|ui|bound|limit|quartile))*|\d\d ?% ?(?:cr?i|ui)|iqr|range"
)
_BASE_CASE = r"deterministic|det|probabilistic|base[ -]?case|point estimates?"
_STATISTICS: dict[str, Callable[[Floats], Any] | None] = {
    _TOTAL: np.sum,
    _MEAN: np.mean,
    "median|médiane|mediana": np.median,
    _SD: partial(np.std, ddof=1),
    _SE: lambda values: float(np.std(values, ddof=1) / np.sqrt(len(values))),
    "variance": partial(np.var, ddof=1),
    "min(?:imum)?": np.min,
    "max(?:imum)?": np.max,
    "n|count|var|mode": None,
    _PERCENTILE: None,
    _BASE_CASE: None,
}
_BEFORE = r"(?:(?:psa|probabilistic|sample|overall|column|weighted|arithmetic) )?"
_AFTER = r"(?: (?:values?|results?|analysis|of .{1,30}|\(.{1,30}\)))?[.:]?"


def _label(*words: str) -> str:
    return f"(?i:{_BEFORE}(?:{'|'.join(words)}){_AFTER})"


_ANY = _label(*_STATISTICS)
# The others can be data even among numbers, as a dose of "max" or a stage of "N" is. They need company or arithmetic.
_PLAIN = _label(_TOTAL, _MEAN, "median", _SD, _SE, "variance", _BASE_CASE, ".*(?:centile|quantile)")
# Percentiles as pandas and Stata label them. P25 could be a patient too, so these count only among plain numbers.
_SHARE = r"\d{1,2}(?:[.,]\d+)? ?%|(?i:[pq])\d{1,2}(?:[.,]\d+)?"
_COUNTER = re.compile(
    r"(?i)(?:psa[ _]?)?(?:draw|run|sim(?:ulation)?|iter(?:ation)?|trial|sample|replicat\w+|index"
    r"|patient|person|subject|id|no|#)"
    r"(?:[ _.]?(?:id|no|nr|number|#))?\.?"
)
_NAMING = re.compile(r"(?i)strateg|intervention|treatment|\barm\b|scenario|option|comparator|polic|name|target|outcome")
_LONGEST_BLOCK = 12  # Of summaries with no labels.
_FEWEST_UNLABELLED = 5  # With fewer rows, one can be the sum or the mean of the others by chance.


def is_statistic(text: str) -> bool:
    """Whether a row with this label could be a summary."""
    return len(text) < 80 and re.fullmatch(_ANY, text) is not None


def is_total(text: str) -> bool:
    return len(text) < 80 and re.fullmatch(_label(_TOTAL), text) is not None


def without_summaries(table: Table, is_data: Callable[[str], bool]) -> Table:
    """`is_data` knows labels that are no summary whatever they sound like, such as the levels of a state."""
    if len(table) < 2:
        return table
    gone, doubts = np.zeros(len(table), bool), np.zeros(len(table), bool)
    for position in _label_columns(table):
        labels = _Labels(table, position, is_data)
        gone |= labels.summaries()
        doubts |= labels.doubts()
    if gone.all():
        return table
    rest = np.flatnonzero(~gone)
    for rows in (rest, rest[::-1]) if len(rest) > 2 else ():
        block, is_certain = _unlabelled(table, rows, is_data)
        (gone if is_certain else doubts)[block] = True
    notes = list(_notes(table, gone, "was set aside as a summary of the other rows"))
    notes += _notes(table, doubts & ~gone, "looks like a summary, but was read as data. If it is one, remove it")
    return replace(table.take(~gone) if gone.any() else table, notes=[*table.notes, *notes])


def _label_columns(table: Table) -> list[int]:
    """The first; any that counts the rows; and any that leads the top or the bottom row, or labels only such rows."""
    found = {0, *(position for position, header in enumerate(table.headers) if _COUNTER.fullmatch(header))}
    for row in (0, len(table) - 1):
        found.add(next((position for position, column in enumerate(table.columns) if column.cell(row)), 0))
        found |= {
            at for at, column in enumerate(table.columns[:200]) if is_statistic(column.cell(row)) and _is_sparse(column)
        }
    return sorted(position for position in found if not table.columns[position].typed.all())


def _is_sparse(column: Column) -> bool:
    return bool(matches(column.text, f"|{_ANY}").all())


@dataclass(frozen=True)
class _Labels:
    """A column, as far as it says which rows are summaries."""

    table: Table
    position: int
    is_data: Callable[[str], bool]

    @property
    def column(self) -> Column:
        return self.table.columns[self.position]

    @cached_property
    def named(self) -> Flags:
        """The rows whose label is a statistic's."""
        found = matches(self.column.text, _ANY)
        if found.any():
            texts, codes = self.column.take(np.flatnonzero(found)).distinct()
            found[found] = ~np.array(list(map(self.is_data, texts)))[codes]
        elif not self.counts:
            return found
        either = found | matches(self.column.text, _SHARE)
        return either if not either.all() and matches(self.column.text, r"\d*")[~either].all() else found

    @property
    def counts(self) -> bool:
        """Whether its header says that it only numbers the rows."""
        return _COUNTER.fullmatch(self.table.headers[self.position]) is not None

    @cached_property
    def plain(self) -> Flags:
        return self.named if self.counts else self.named & matches(self.column.text, _PLAIN)

    @cached_property
    def runs(self) -> list[Integers]:
        """Of named rows that follow one another."""
        rows = np.flatnonzero(self.named)
        return np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1) if len(rows) else []

    def summaries(self) -> Flags:
        if not self.named.any():
            return self.named
        found = np.zeros(len(self.table), bool)
        numbered = self._is_numbered()
        # Among the rows, SD or SE could be a code, unless the column only counts them.
        counts = self.counts or not self.table.headers[self.position]
        anywhere = self.plain if counts else self.named & matches(self.column.text, _label(_TOTAL, _MEAN))
        for run in self.runs if len(self.runs) <= 100 else (self.runs[0], self.runs[-1]):
            at_edge = run[0] == 0 or run[-1] == len(found) - 1
            if numbered and (self.plain if at_edge else anywhere)[run].any():
                found[run] = True
            elif at_edge or numbered:
                found[run] = any(self._adds_up(int(row), alone=len(run) == 1 and not numbered) for row in run[:50])
        if numbered:
            found |= anywhere
            found |= self._beyond(found)
        return found & ~self._counted(found)

    def doubts(self) -> Flags:
        """Named rows at the top or the bottom, if one of them is the only row to be called a mean, a total or an SD."""
        found, telling = np.zeros(len(self.table), bool), re.compile(_label(_TOTAL, _MEAN, "median", _SD))
        for run in (*self.runs[:1], *self.runs[-1:]):
            if run[0] == 0 or run[-1] == len(found) - 1:
                rows = run[:_LONGEST_BLOCK].tolist()
                found[run] = any(telling.fullmatch(self.column.cell(row)) and self._is_lone(row) for row in rows)
        return found

    def _is_numbered(self) -> bool:
        """Whether the other rows have a number here, or nothing, so that a word stands out."""
        header, text = self.table.headers[self.position], self.column.text
        if _NAMING.search(header):
            return False
        inner = np.flatnonzero(~self.named)
        has_digit = matches(text, r"(?s:.*\d.*)")[inner]
        if not has_digit.any():  # A column for such labels, if it leads. Elsewhere it could be one for remarks.
            heads_group = is_total(self.column.cell(0))  # As Total does above rows that leave their sex blank.
            return bool(len(inner) and matches(text, "")[inner].all() and self.position == 0 and not heads_group)
        if 2 * has_digit.sum() <= (~matches(text, "")[inner]).sum():
            return False
        inner = inner[np.argmax(has_digit) : len(inner) - np.argmax(has_digit[::-1])]
        # "Run 7" and "P007" count rows, but "Screen at 50" may be a name.
        shape = r"(?s:.*\d.*)|" if _COUNTER.fullmatch(header) else r"[^\pL]*\d.{0,20}|\pL{1,8}[ _-]?\d+|"
        return bool(matches(text, shape)[inner].mean() > 0.9)

    def _beyond(self, found: Flags) -> Flags:
        """Other rows of a block of summaries at either end, such as its heading, or an ICER under the means."""
        wordy = ~found & matches(self.column.text, r"\D+")
        bare = ~self._has_figures(wordy)
        extra = np.zeros(len(found), bool)
        for rows in (range(len(found)), range(len(found) - 1, -1, -1)):
            pending: list[int] = []
            for row in rows:
                if found[row] or (wordy[row] and bare[row] and extra.any()):
                    extra[[*pending, row]], pending = True, []
                elif wordy[row] and not self.is_data(self.column.cell(row)):
                    pending.append(row)
                else:
                    break
        return extra

    def _has_figures(self, rows: Flags) -> Flags:
        found = np.ones(len(rows), bool)
        for row in np.flatnonzero(rows)[-200:]:
            found[row] = any(map(looks_numeric, self.table.row(int(row))))
        return found

    def _counted(self, found: Flags) -> Flags:
        """Rows that have a number of their own in a column that counts the rows: there the word is a remark."""
        counted = np.zeros(len(found), bool)
        for position, header in enumerate(self.table.headers):
            if (
                position != self.position
                and _COUNTER.fullmatch(header)
                and (ids := _figures(self.table, position)) is not None
            ):
                others = ids[~found]
                counted |= found & (ids >= 1) & (ids % 1 == 0) & (ids <= len(ids)) & ~np.isin(ids, others)
        return counted

    def _is_lone(self, row: int) -> bool:
        """A label that comes back, as Total does beside Male and Female, is a group's."""
        return int(matches(self.column.text, f"(?i){re.escape(self.column.cell(row))}").sum()) == 1

    def _adds_up(self, row: int, *, alone: bool) -> bool:
        """Whether its figures are its statistic of the other rows."""
        text = self.column.cell(row)
        pattern, statistic = next(
            ((words, each) for words, each in _STATISTICS.items() if re.fullmatch(_label(words), text)), ("", None)
        )
        # One row that equals the least or the greatest shows nothing.
        if statistic is None or (alone and statistic in (np.min, np.max)) or not self._is_lone(row):
            return False
        agreeing, compared = _agreement(self.table, row, np.flatnonzero(~self.named), statistic)
        # A row of totals may hold an overall rate or mean beside them.
        return agreeing > 0 and (pattern == _TOTAL or 2 * agreeing > compared)


def _figures(table: Table, position: int) -> Floats | None:
    with suppress(InputError):
        return table.at(position).numbers(table.headers[position], blanks=True)
    return None


def _agreement(table: Table, row: int, others: Integers, statistic: Callable[[Floats], float]) -> tuple[int, int]:
    """In how many columns the row holds that statistic of the others, as it was rounded, and in how many it could."""
    agreeing = compared = 0
    sample = table.take(np.append(others, row))
    for position, column in enumerate(sample.columns[:200]):
        text = column.cell(len(others))
        if not looks_numeric(text) or (values := _figures(sample, position)) is None:
            continue
        own, rest = values[-1], values[:-1][~np.isnan(values[:-1])]
        if len(rest) < 2 or (np.ptp(rest) == 0 and (statistic is not np.sum or not own)):
            continue
        decimals = re.search(r"[.,](\d+)\D*$", text)
        rounding = 0.5 * 10.0 ** -(len(decimals[1] if decimals else "") + 2 * ("%" in text))
        with np.errstate(all="ignore"):
            gap = abs(statistic(rest) - own)
        compared += 1
        agreeing += bool(gap <= max(min(rounding, 0.01 * abs(own)), 1e-4 * abs(own)))
    return agreeing, compared


def _unlabelled(table: Table, rows: Integers, is_data: Callable[[str], bool]) -> tuple[Integers, bool]:
    """Those at the end of `rows` that may be summaries though no known word says so, and whether that is certain.

    It is if they stand out, by an empty row or by lacking the others' ID, and one holds each column's sum or mean.
    """
    first, near = table.columns[0], rows[-min(_LONGEST_BLOCK + 1, len(rows) - 1) :]
    counts = bool(_COUNTER.fullmatch(table.headers[0] or "id"))
    lacking = matches(first.text, r"\D*" if counts else "")[rows]
    gaps = np.flatnonzero(abs(np.diff(table.lines[rows])) > abs(np.diff(rows)))
    size = int(np.argmin(lacking[::-1]))
    by_label = 0 < size == lacking[len(rows) // 2 :].sum() and not any(
        is_data(first.cell(int(row))) for row in rows[-size:]
    )
    if not by_label:
        size = len(rows) - 1 - int(gaps[-1]) if 0 < len(gaps) <= 2 else 0
        if size and any(first.cell(int(row)) and not looks_numeric(first.cell(int(row))) for row in near[-size:]):
            return rows[:0], False
    stands_out = 0 < size <= min(_LONGEST_BLOCK, len(rows) // 2) and len(rows) - size > (1 if by_label else 2)
    # A short table that rises evenly has its mean in the middle, and a long one is not worth reading twice.
    is_last = rows[-1] > rows[0] and looks_numeric(first.cell(int(rows[-1])))
    if not stands_out and (counts or not is_last or not _FEWEST_UNLABELLED < len(rows) < 100_000):
        return rows[:0], False
    others, block = np.split(rows, [-size if stands_out else -1])
    for row, statistic in product(block, (np.sum, np.mean)):
        agreeing, compared = _agreement(table, int(row), others, statistic)
        if agreeing == compared >= (1 if by_label and len(block) == 1 else 2):
            return block, stands_out
    is_worded = stands_out and by_label and counts and any(first.cell(int(row)) for row in block)
    return block if is_worded else rows[:0], False


def _notes(table: Table, rows: Flags, what: str) -> Iterator[str]:
    found, place = np.flatnonzero(rows), "Row" if table.header_line is None else "Line"
    for row in found[:20]:
        cells = list(filter(None, table.row(int(row))))
        yield f"{place} {table.lines[row]} {what}: {', '.join(cells[:12])}{', ...' * (len(cells) > 12)}"
    if len(found) > 20:
        yield f"Each of {len(found) - 20:,} more, to {place.lower()} {table.lines[found[-1]]}, {what}."
