"""The figures of a life table for each sex, found in whichever layout it has: long, wide, side by side or stacked."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from microsim.cohorts.life_tables import keys
from microsim.cohorts.life_tables.columns import (
    LifeColumn,
    describe,
    measure_in,
    measure_of,
    sex_in,
    sex_in_title,
    value_columns,
)
from microsim.errors import InputError, Location
from microsim.reading.columns import Table
from microsim.reading.names import label_key, listed

SEXES = ("female", "male", "total")


@dataclass(frozen=True)
class Series:
    """One column, in the rows that are for one sex and one measure."""

    table: Table
    column: LifeColumn
    ages: str
    beside: dict[str, "Series"] = field(default_factory=dict)  # The same people's other measures.


def find_series(
    table: Table,
    where: Mapping[str, str | float],
    column: str | None,
    holds: str | None,
    sex: str | None,
    notes: list[str],
) -> tuple[dict[str, Series], str]:
    """For each sex that is wanted; and whether they are probabilities, rates or survivors."""
    table = keys.with_keys_on_every_row(table)
    ages, sexes, stacked = keys.age_columns(table), keys.sex_column(table), keys.measure_column(table)
    others = [each for each in describe(table) if each.header not in (*ages, sexes, stacked, table.find("year"))]
    others = [each for each in others if not each.header.startswith(keys.UNNAMED) or each.header == column]
    by_rows, by_measure = {}, {}
    for name, value in where.items():
        if table.find(name) is None and any(each.is_under(str(value)) for each in others):
            others = [each for each in others if each.is_under(str(value))]
        elif stacked and table.find(name) == stacked:
            by_measure[name] = value
        else:
            by_rows[name] = value
    table = table.where(by_rows)
    columns = value_columns(table, others, column, holds)
    if stacked and columns[0].measure is None:
        measures = _stacked(table, stacked)
        own = _stacked(table.where(by_measure), stacked)
        kind = next((kind for kind in ([holds] if holds else ["probability", "rate"]) if kind in own), None)
        kind = kind or (next(iter(own)) if len(own) == 1 else None)
        label, rows = own[kind] if kind else ("", table.where(by_measure))
        columns = [replace(each, words=f"{each.words} {label}", measure=kind) for each in columns]
    else:
        measures, rows = {}, table.where(by_measure)
    measure = measure_of(table, columns, holds)

    def series(source: Table, values: LifeColumn, group: str | None, said: list[str]) -> Series:
        left = [name for name in ages if name in table.headers[: table.position(values.header)]]
        own_ages = left[-1] if values.sex and left and sex_in(left[-1]) == values.sex else ages[0]
        if sexes and group:
            source = source.take(_sex_of_rows(source, sexes) == group)
        return Series(keys.without_other_rows(source, own_ages, said), values, own_ages)

    found = {}
    for name, (values, group) in _by_sex(rows, columns, sexes, sex).items():
        alike = (each for each in reversed(others) if (each.sex, each.period) == (values.sex, values.period))
        alike = (each for each in alike if table.headers.count(each.header) == 1)
        beside = {each.measure: series(rows, each, group, []) for each in alike if each.measure and each != values}
        for each, (label, source) in measures.items():
            if each and each != values.measure:
                beside[each] = series(source, replace(values, words=label, measure=each), group, [])
        found[name] = replace(series(rows, values, group, notes), beside=beside)
    return found, measure


def _stacked(table: Table, column: str) -> dict[str | None, tuple[str, Table]]:
    """For each measure, its label and its rows."""
    labels, codes = table.labels(column, blanks=True)
    measures = list(map(measure_in, labels))
    return {
        measure: (labels[measures.index(measure)], table.take(np.array([each == measure for each in measures])[codes]))
        for measure in dict.fromkeys(measures)
    }


def _sex_of_rows(table: Table, column: str) -> np.ndarray:
    aliases = {text: sex for text in table.labels(column)[0] if (sex := sex_in(text.rpartition(":")[2]))}
    return np.array(SEXES)[table.categories(column, SEXES, aliases)]


def _by_sex(
    table: Table, columns: list[LifeColumn], sexes: str | None, sex: str | None
) -> dict[str, tuple[LifeColumn, str | None]]:
    """Each sex's column, and which rows are its own if they are not all."""
    wanted = None if sex is None else sex_in(sex) or label_key(sex)
    if wanted not in (None, *SEXES):
        raise InputError(f"`sex:` must be female, male or total, not '{sex}'.", Location(table.file))
    groups: dict[str, tuple[LifeColumn, str | None]]
    if sexes and len(columns) == 1:
        groups = {str(name): (columns[0], name) for name in np.unique(_sex_of_rows(table, sexes))}
    else:
        unnamed = (sex_in_title(table) or wanted) if len(columns) == 1 else None
        groups = {column.sex or unnamed or "total": (column, None) for column in columns}
    if wanted and wanted not in groups:
        raise InputError(f"`sex:` is {wanted}, but this table is for {listed(list(groups))}.", Location(table.file))
    return {name: groups[name] for name in SEXES if name in groups and wanted in (None, name)}
