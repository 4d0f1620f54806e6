"""What the columns of a life table hold, and for which sex, as far as their headers and the title say."""

import re
from dataclasses import dataclass

from microsim.errors import InputError, Location
from microsim.reading.columns import Table
from microsim.reading.names import SEX_OF, listed

# The first that fits a header decides. Symbols keep their case: l(x) is not L(x), and SSA's M(x) is no death rate.
_MEASURES = {
    "other": r"(?i:\b(?:se|sd|ci|lower|upper|error|variance)\b|(?:probabilit\w+ of surviv|survival (?:prob|rate)))",
    "probability": r"(?i:\bn?q ?\(?x\b|\bprob|\bp (?:death|die)\b|^q$)",
    "rate": r"(?i:\bn?m ?x\b|\brates?\b|\bhazard)|\bm\(x\)",
    "expectancy": r"(?i:\be ?\(?x\b|expectancy|expectation)",
    "survivors": r"\bl ?\(?x\b|(?i:number (?:surviving|of lives)|survivors)",
}


@dataclass(frozen=True)
class LifeColumn:
    header: str
    measure: str | None  # A key of _MEASURES.
    sex: str | None


def describe(header: str) -> LifeColumn:
    words = header.replace("_", " ")
    measure = next((name for name, pattern in _MEASURES.items() if re.search(pattern, words)), None)
    sexes = {SEX_OF[word] for word in re.findall(r"[a-z]+(?![(a-z]| x\b)", words.lower()) if word in SEX_OF}
    total = re.search(r"\b(?:total|both|combined)\b|^(?:all|persons)$|\ball$", words.lower())
    return LifeColumn(header, measure, sexes.pop() if len(sexes) == 1 else "total" if total else None)


def sex_in_title(table: Table) -> str | None:
    words = re.findall(r"[a-z]{3,}", f"{table.title} {table.sheet or ''}".lower())
    sexes = {SEX_OF[word] for word in words if word in SEX_OF and word != "man"}  # The Isle of Man has women too.
    return sexes.pop() if len(sexes) == 1 else None


def age_column(table: Table) -> str:
    named = (header for header in table.headers if re.search(r"\bage", header.replace("_", " "), re.IGNORECASE))
    found = table.find("age", "x") or next((header for header in named if describe(header).measure is None), None)
    if found is None:
        raise InputError(f"A life table needs a column of ages, but this has {listed(table.headers)}.", _header(table))
    return found


def value_columns(table: Table, column: str | None, holds: str | None) -> tuple[list[LifeColumn], str]:
    """The columns of mortality, one for each sex, and whether they hold probabilities or rates."""
    if column is not None:
        table.labels(column, blanks=True)  # Refuses an unknown name.
        chosen = [describe(table.find(column) or column)]
    else:
        described = list(map(describe, table.headers))
        keys = {age_column(table), table.find("sex", "gender"), table.find("year")}
        others = [each for each in described if each.header not in keys]
        choices = [
            *(
                [each for each in described if each.measure == kind]
                for kind in ("probability", "rate")
                if holds in (None, kind)
            ),
            [each for each in described if each.sex and each.measure is None],
            others if len(others) == 1 and others[0].measure is None else [],
        ]
        chosen = next(filter(None, choices), [])
        sexes = {each.sex for each in chosen}
        if not chosen or len(sexes) < len(chosen) or (None in sexes and "total" in sexes):
            raise InputError(
                f"It is unclear which column holds the {holds or 'probability or rate'} of death. "
                f"Set `column:` to one of {listed([each.header for each in chosen or others])}.",
                _header(table),
            )
    measure = holds or chosen[0].measure or _measure_in_title(table)
    if measure not in ("probability", "rate"):
        raise InputError(
            f"Nothing says whether {listed([each.header for each in chosen])} are probabilities of death or death "
            "rates. Set `holds:` to 'probability' or 'rate'.",
            _header(table),
        )
    return chosen, measure


def denominator(table: Table, column: LifeColumn) -> float:
    """The 1,000 of "deaths per 1,000"."""
    for text in (column.header, "" if column.measure else table.title):
        if stated := re.search(r"per[ _]?(10{0,2}(?:[ ,.]?000){0,2})(?![\dk])", text, re.IGNORECASE):
            return float(re.sub(r"\D", "", stated[1]))
    unclear = re.search(r"%|percent|per.?\d+k", column.header, re.IGNORECASE)
    if unclear and not all("%" in text for text in table.texts(column.header, blanks=True) if text):
        raise InputError(
            f"The unit of '{column.header}' is unclear. Give fractions under a header with no unit, "
            "or say 'per 100' or 'per 100,000' in the header.",
            _header(table),
        )
    return 1.0


def _measure_in_title(table: Table) -> str | None:
    patterns = {
        "probability": r"probabilit(y|ies) of (death|dying)|death probabilit",
        "rate": r"(death|mortality) rates?",
    }
    found = [measure for measure, pattern in patterns.items() if re.search(pattern, table.title, re.IGNORECASE)]
    return found[0] if len(found) == 1 else None


def _header(table: Table) -> Location:
    return Location(table.file, table.header_line)
