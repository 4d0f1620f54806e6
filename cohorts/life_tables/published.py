"""Life tables as NCHS, the SSA and the Human Mortality Database publish them, and plain long or wide ones."""

import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Literal

import numpy as np

from microsim.cohorts.life_tables.age_groups import group_widths, parse_ages
from microsim.cohorts.life_tables.columns import (
    LifeColumn,
    age_column,
    denominator,
    describe,
    sex_in_title,
    value_columns,
)
from microsim.cohorts.life_tables.probabilities import (
    LifeTable,
    annual_from_grouped,
    annual_from_rates,
    open_group_probability,
)
from microsim.errors import InputError, Location
from microsim.reading.columns import Table
from microsim.reading.grid import Floats, Integers, first
from microsim.reading.names import label_key, listed
from microsim.reading.options import DEFAULT_OPTIONS, ReadOptions
from microsim.reading.table import read_table

_SEXES = ("female", "male", "total")
_TOTAL_WORDS = ("total", "both", "both sexes", "all", "persons", "combined")
_EXPECTED = ("age", "x", "qx", "q(x)", "nqx", "mx", "nmx")
_ANNUAL = re.compile(r"annual|yearly|(?:per|one|\b1)[ _-]year|x ?\+ ?1\b", re.IGNORECASE)
_SPARSE_FROM = 95  # From this age a small population may have no one at risk, and so no rate.
_HIGHEST_RATES = (1.0, 12.0)  # Per person-year, before and from age 80. Higher values are counts or per 1,000.


def read_life_table(
    path: Path,
    options: ReadOptions = DEFAULT_OPTIONS,
    *,
    where: Mapping[str, str | float] = MappingProxyType({}),
    column: str | None = None,
    holds: Literal["probability", "rate"] | None = None,
    sex: str | None = None,
) -> LifeTable:
    """`where` picks rows and `column` the values. `sex` picks one of several, or names a file's only group."""
    table = read_table(path, options, [*_EXPECTED, *where, *([column] if column else [])]).where(where)
    columns, measure = value_columns(table, column, holds)
    groups = _by_sex(table, columns, sex)
    parts = {
        name: _read_group(name, rows, values, measure, holds is not None) for name, (rows, values) in groups.items()
    }
    notes = [*table.notes, *(note for part in parts.values() for note in part.notes)]
    start, end = max(part.first_age for part in parts.values()), min(part.last_age for part in parts.values())
    if any(part.first_age != start or end < min(part.last_age, _SPARSE_FROM - 1) for part in parts.values()):
        spans = "; ".join(f"{name} {part.first_age} to {part.last_age}" for name, part in parts.items())
        raise InputError(f"The sexes must cover the same ages, but they cover: {spans}.", Location(table.file))
    if any(part.last_age > end for part in parts.values()):
        notes.append(f"The table ends at age {end}, the last that every sex has.")
    return LifeTable(
        {name: part.probabilities[name][: end - start + 1] for name, part in parts.items()},
        start,
        all(part.open_ended and part.last_age == end for part in parts.values()),
        tuple(notes),
    )


def _by_sex(table: Table, columns: list[LifeColumn], sex: str | None) -> dict[str, tuple[Table, LifeColumn]]:
    aliases = dict.fromkeys(_TOTAL_WORDS, "total")
    wanted = None if sex is None else aliases.get(sex.lower(), label_key(sex))
    if wanted not in (None, *_SEXES):
        raise InputError(f"`sex:` must be female, male or total, not '{sex}'.", Location(table.file))
    sex_column = table.find("sex", "gender")
    if sex_column and len(columns) == 1:
        codes = table.categories(sex_column, _SEXES, aliases)
        groups = {_SEXES[code]: (table.take(codes == code), columns[0]) for code in np.unique(codes)}
    else:
        unnamed = (sex_in_title(table) or wanted) if len(columns) == 1 else None
        groups = {column.sex or unnamed or "total": (table, column) for column in columns}
    if wanted and wanted not in groups:
        raise InputError(f"`sex:` is {wanted}, but this table is for {listed(list(groups))}.", Location(table.file))
    return {name: groups[name] for name in _SEXES if name in groups and wanted in (None, name)}


def _read_group(sex: str, table: Table, column: LifeColumn, measure: str, stated: bool) -> LifeTable:
    ages = age_column(table)
    starts = [group.start for group in parse_ages(table, ages)]
    _refuse_repeats(table, starts, ages)
    table = table.take(np.argsort(starts))
    groups = parse_ages(table, ages)
    widths = group_widths(groups, table, ages)
    values = _values(table, column, measure, np.sort(starts))
    # A rate of 0 in the open group says that no one died there that year, not that no one ever will.
    count = len(values) - (len(values) == len(groups) > 1 and groups[-1].is_open and values[-1] == 0)
    notes = (
        []
        if count == len(groups)
        else [f"'{column.header}' ends before age {groups[count].start}: no deaths are given there."]
    )
    values, widths, last = values[:count], widths[:count], groups[count - 1]
    certain = measure == "probability" and values[-1] == 1
    is_open = last.is_open or (certain and widths[-1] > 1 and last.end is None)
    if is_open:
        widths[-1] = 1
    if measure == "rate":
        annual = annual_from_rates(values)
    elif widths.max() == 1 or _ANNUAL.search(column.header):
        annual = values
    else:
        symbol = re.search(
            r"nqx|x ?\+ ?n" + ("|q.?x" if any(group.end for group in groups) else ""), column.header, re.I
        )
        if not (stated or symbol or certain or _companion(table, column, "survivors")):
            raise InputError(
                f"The ages are grouped. If '{column.header}' is the probability of dying over a whole group, set "
                "`holds: probability`. If it is for one year, put 'annual' in its header.",
                Location(table.file, table.header_line),
            )
        annual = annual_from_grouped(values, widths)
        notes.append(f"'{column.header}' was read as the probability of dying over each whole age group.")
    if is_open and certain:
        rate, expectancy = (_last_value(table, column, kind, count - 1) for kind in ("rate", "expectancy"))
        annual[-1] = open_group_probability(rate, expectancy)
    return LifeTable({sex: np.repeat(annual, widths)}, groups[0].start, bool(is_open), tuple(notes))


def _values(table: Table, column: LifeColumn, measure: str, starts: Integers) -> Floats:
    """Up to the first gap among the very old. An earlier gap is an error."""
    gaps = np.isnan(table.numbers(column.header, blanks=True)) & (starts >= _SPARSE_FROM)
    count = max(first(gaps), 1) if gaps.any() else len(table)
    values = table.take(np.arange(count)).numbers(column.header) / denominator(table, column)
    highest = 1.0 if measure == "probability" else np.where(starts[:count] < 80, *_HIGHEST_RATES)
    wrong = (values < 0) | (values > highest)
    if wrong.any():
        raise table.error(
            first(wrong),
            column.header,
            f"gives {values[first(wrong)]:g}, which cannot be a {measure} of death. "
            "If it is per 1,000 people or the like, say so in the header.",
        )
    return values


def _companion(table: Table, column: LifeColumn, measure: str) -> LifeColumn | None:
    others = (describe(header) for header in table.headers if header != column.header)
    return next((other for other in others if (other.measure, other.sex) == (measure, column.sex)), None)


def _last_value(table: Table, column: LifeColumn, measure: str, row: int) -> float | None:
    other = _companion(table, column, measure)
    if other is None:
        return None
    value = table.take([row]).numbers(other.header, blanks=True)[0] / denominator(table, other)
    return float(value) if value > 0 else None


def _refuse_repeats(table: Table, starts: list[int], ages: str) -> None:
    age, count = Counter(starts).most_common(1)[0]
    if count == 1:
        return
    rows = np.flatnonzero(np.array(starts) == age)
    keys = []
    for header in table.headers:
        if header != ages and describe(header).measure is None and table.headers.count(header) == 1:
            labels = table.take(rows).labels(header, blanks=True)[0]
            # A column that tells groups apart has all its values at one age; a column of figures has many more.
            if 1 < len(labels) == len(table.labels(header, blanks=True)[0]):
                keys.append(f"{header} ({listed(labels)})")
    mend = (
        f"Pick one with `where:`, by {' and '.join(keys)}."
        if keys
        else "Remove the repeat, or pick rows with `where:`."
    )
    problem = "The file holds several years or groups. " if keys else ""
    raise table.error(int(rows[1]), ages, f"repeats age {age} from row {table.lines[rows[0]]}. {problem}{mend}")
