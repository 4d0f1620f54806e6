"""The columns of a life table that say what a row is for: its age, its sex, and perhaps its measure."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from microsim.cohorts.life_tables.age_groups import age_group, is_no_age
from microsim.cohorts.life_tables.columns import header_of, measure_in, sex_in
from microsim.errors import InputError
from microsim.reading.columns import Table
from microsim.reading.grid import Column, matches
from microsim.reading.names import listed
from microsim.reading.numbers import looks_numeric

UNNAMED = "(no header)"
_AGE = re.compile(
    r"\b[aâ]ge|\b(?:alter|altersjahre?|edad|et[aà]|idade|[aå]lder)\b|leeftijd|年 ?齢|年 ?龄", re.IGNORECASE
)
_SEX = ("sex", "gender", "geslacht", "geschlecht", "sexe", "sexo", "sesso", "kön", "性別")
_MOST_LABELS = 200


def _labels(table: Table) -> dict[str, list[str]]:
    """The different texts in each column that holds a few words, and not figures."""
    found = {}
    for header, column in zip(table.headers, table.columns, strict=True):
        texts = [column.labels.get(text, text) for text in column.distinct()[0] if text]
        if 0 < len(texts) <= _MOST_LABELS and table.headers.count(header) == 1 and not all(map(looks_numeric, texts)):
            found[header] = texts
    return found


def age_columns(table: Table) -> list[str]:
    """One for each table, where several stand side by side. Bare numbers need a header: they may count rows."""
    named = [header for header in table.headers if _AGE.search(header.replace("_", " ")) and not measure_in(header)]
    worded = [
        header
        for header, texts in _labels(table).items()
        if sum(age_group(text) is not None for text in texts) > 0.8 * len(texts)
        and any(age_group(text) and not looks_numeric(text) for text in texts)
    ]
    if exact := table.find("age", "x"):
        return [exact]
    symbols = [header for header, column in zip(table.headers, table.columns, strict=True) if "x" in column.heading]
    # "Age type" and "Person-years lived above age x" name an age too, but hold none.
    holding = [header for header in named if table.headers.count(header) > 1 or _holds_ages(table, header)]
    if found := holding or symbols or worded[:1] or named[:1]:
        return found
    across = sum(age_group(header) is not None for header in table.headers) > 2
    mend = "Turn the table, so that the ages run down." if across else "Head it 'age'."
    raise InputError(
        f"A life table needs a column of ages, but this has {listed(table.headers)}. {mend}", header_of(table)
    )


def _holds_ages(table: Table, header: str) -> bool:
    texts = table.labels(header, blanks=True)[0][:_MOST_LABELS]
    return 2 * sum(age_group(text) is not None for text in texts) > len(texts)


def sex_column(table: Table) -> str | None:
    """By its header, or else by holding nothing but sexes."""
    coded = (
        header
        for header, texts in _labels(table).items()
        if all(len(text.split()) <= 2 and sex_in(text) for text in texts)
        and any(len(t) > 1 and sex_in(t) != "total" for t in texts)
    )
    return table.find(*_SEX) or next(coded, None)


def measure_column(table: Table) -> str | None:
    """Where qx, lx and the rest are stacked, as WHO, Eurostat and Statistics Canada do, the column that names them."""
    found = {
        header: set(map(measure_in, texts)) - {None} for header, texts in _labels(table).items() if len(texts) < 30
    }
    telling = [header for header, measures in found.items() if measures & {"probability", "rate"}]
    # A column of remarks can speak of a rate too, but it has blanks, or stands where no age comes twice.
    telling = [header for header in telling if _names_blocks(table, header)]
    return max(telling, key=lambda header: (len(found[header]), len(table.texts(header)[0])), default=None)


def _names_blocks(table: Table, header: str) -> bool:
    labels = table.labels(header, blanks=True)[0]
    ages = table.columns[table.position(age_columns(table)[0])].distinct()[0]
    return "" not in labels and (len(labels) == 1 or len(ages) < len(table))


def with_keys_on_every_row(table: Table) -> Table:
    """A sex or a year may be written once: on the first of its rows, or as a heading on a row of its own."""
    ages = table.headers.index(next(iter(age_columns(table)))) if len(set(table.headers)) == len(table.headers) else 0
    columns = [_filled_down(column) if at < ages else column for at, column in enumerate(table.columns)]
    table = replace(table, columns=columns)
    alone = np.sum([~matches(column.text, "") for column in columns], axis=0) == 1
    sexes = [sex_in("".join(table.row(int(row)))) for row in np.flatnonzero(alone)[:10]]
    if len(columns) == 1 or not alone[0] or not all(sexes) or len(sexes) < alone.sum() or table.find(*_SEX):
        return table
    cells = pa.array(np.array(sexes)[np.cumsum(alone) - 1], pa.large_string())
    sex = Column(cells, np.zeros(len(table), bool), 0)
    return replace(table, headers=[*table.headers, "sex"], columns=[*columns, sex]).take(~alone)


def _filled_down(column: Column) -> Column:
    filled = ~matches(column.text, "")
    if not filled[0] or 2 * filled.sum() > len(filled):
        return column
    return column.take(np.maximum.accumulate(np.where(filled, np.arange(len(filled)), 0)))


def without_other_rows(table: Table, ages: str, notes: list[str]) -> Table:
    """Without rows for all ages or an unknown one, and for the weeks and months that the first year covers."""
    labels, codes = table.labels(ages, blanks=True)
    other = np.array([is_no_age(label) for label in labels])[codes]
    year = next((code for code, label in enumerate(labels) if re.fullmatch(r"0 ?(?:年|歳|years?)", label)), None)
    if year and re.search(r"週|日|week|day", labels[0]):  # Only the first of each kind bears its unit.
        other[: int(np.argmax(codes == year))] = True
    if other.any() and not other.all():
        shown = listed([labels[code] for code in dict.fromkeys(codes[other])])
        notes.append(f"Rows that are for no one age in years were set aside: {shown}.")
        return table.take(~other)
    return table
