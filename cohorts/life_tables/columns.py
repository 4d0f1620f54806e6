"""What the columns of a life table hold, and for which sex, as far as their headers and the title say."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from microsim.errors import InputError, Location
from microsim.reading.columns import Table
from microsim.reading.names import SEX_OF, label_key, listed

# The first that fits a header decides. Symbols keep their case: l(x) is not L(x), and SSA's M(x) is no death rate.
# Besides English, there are Dutch, German, French, Spanish and Italian words, and WHO's and Eurostat's codes.
_MEASURES = {
    "other": r"(?i:\b(?:se|sd|ci|lower|upper|error|variance|probsurv)\b|\bm\.e\.|survival (?:prob|rate)"
    r"|probabilit\w+ (?:of surviv|d\w+ s(?:ur|opra|uper)v))",
    "probability": r"(?i:\bn?q ?\(?x\b|\bprob|\bp (?:death|die)\b|^q$"
    r"|sterftekans|sterbe\W*wahrsch|quotient|riesgo de muerte|life 0+30\b)",
    "rate": r"\bm\(x\)|(?i:\bn?m ?x\b|\b(?:death)?rates?\b|\bhazard"
    r"|sterbeziffer|sterftecijfer|ta(?:ux|sa|sso) d\w mortali|life 0+29\b)",
    "expectancy": r"(?i:\be ?\(?x\b|expectancy|expectation"
    r"|lifexp|levensverwachting|lebenserwartung|e?sp[eé]ran\w+ d\w vi|平均余命|life 0+35\b)",
    "survivors": r"\bl ?\(?x\b|(?i:number (?:surviving|of lives)"
    r"|surviv(?:ors|ants)|levenden|überlebende\b|life 0+31\b)",
}
_TOTAL = re.compile(
    r"\b(?:total\w?|both|combined|totaal|insgesamt|ensemble|ambos|btsx|unisex)\b|男女計|総数"
    r"|^(?:all|persons|people|t|all (?:sexes|persons))$|\ball$"
)
# How offices head the one column of figures in a long table, the most exact first.
_VALUES = (
    "obs_value",
    "FactValueNumeric",
    "NumericValue",
    "numeric",
    "value",
    "values",
    "val",
    "valeur",
    "wert",
    "waarde",
)
_YEAR = re.compile(r"(?<!\d)(?:18|19|20|21)\d\d(?: ?[-–/] ?\d{2,4})?(?!\d)")


@dataclass(frozen=True)
class LifeColumn:
    header: str
    words: str  # All that is said of its figures: the header, a symbol or unit under it, or the label of its rows.
    measure: str | None  # A key of _MEASURES.
    sex: str | None
    heading: tuple[str, ...] = ()

    @property
    def period(self) -> str:
        """The year or years above it, where the columns are for several."""
        return " ".join(dict.fromkeys(_YEAR.findall(" ".join(self.heading))))

    def is_under(self, name: str) -> bool:
        """Whether one row of its header is this, such as 2019, Males or qx."""
        return label_key(name) in map(label_key, (self.header, self.period, *self.heading))


def measure_in(text: str) -> str | None:
    words = re.sub(r"(?<=[^\x00-\u024f])(?=[a-zA-Z])", " ", text.replace("_", " "))  # As in 死亡率nqx.
    return next((name for name, pattern in _MEASURES.items() if re.search(pattern, words)), None)


def sex_in(text: str) -> str | None:
    words = text.replace("_", " ").lower()
    named = re.findall(r"[a-zà-ÿ]+(?![(a-zà-ÿ]| x\b)|[男女]", words)
    sexes = {SEX_OF[word] for word in named if word in SEX_OF}
    return sexes.pop() if len(sexes) == 1 else "total" if _TOTAL.search(words) else None


def describe(table: Table) -> list[LifeColumn]:
    headings = [column.heading or (header,) for header, column in zip(table.headers, table.columns, strict=True)]
    # A row above the header that names two sexes heads their columns. One that names only one is a title.
    groups = [next((sex for each in heading if (sex := SEX_OF.get(label_key(each)))), None) for heading in headings]
    described = []
    for header, heading, group in zip(table.headers, headings, groups, strict=True):
        words = header if heading[-1] in header else f"{header} {heading[-1]}"
        sex = sex_in(header) or (group if {"female", "male"} <= set(groups) else None)
        described.append(LifeColumn(header, words, measure_in(header) or measure_in(words), sex, heading))
    return described


def sex_in_title(table: Table) -> str | None:
    words = re.findall(r"[a-zà-ÿ]{3,}|[男女]", f"{table.title} {table.sheet or ''}".lower())
    sexes = {SEX_OF[word] for word in words if word in SEX_OF and word != "man"}  # The Isle of Man has women too.
    return sexes.pop() if len(sexes) == 1 else None


def value_columns(
    table: Table, others: Sequence[LifeColumn], column: str | None, holds: str | None
) -> list[LifeColumn]:
    """The columns of mortality, one for each sex, from among those that are no keys."""
    if column is None:
        kinds = [kind for kind in ("probability", "rate") if holds in (None, kind)]
        unnamed = [each for each in others if each.measure is None]
        choices = [
            *([each for each in others if each.measure == kind] for kind in kinds),
            [each for each in unnamed if each.sex],
            [each for each in unnamed if each.header == table.find(*_VALUES)],
            [each for each in unnamed if _YEAR.fullmatch(each.header)],
            unnamed if len(others) == 1 else [],
            [each for each in others if each.measure == "survivors" and holds is None],
        ]
    else:
        under = [each for each in others if each.is_under(column)]
        if not under:
            table.labels(column, blanks=True)  # Refuses an unknown name.
        choices = [
            [each for each in others if each.header == table.find(column)],
            [each for each in under if column in each.heading],  # lx is not Lx.
            under,
        ]
    chosen = next(filter(None, choices), [])
    sexes = {each.sex for each in chosen}
    if chosen and len(sexes) == len(chosen) and not (None in sexes and "total" in sexes):
        return chosen
    if len(periods := list(dict.fromkeys(each.period for each in chosen if each.period))) > 1:
        raise InputError(
            f"The columns are for several years: {listed(periods)}. Pick one, with `where: {{year: {periods[0]}}}`.",
            header_of(table),
        )
    raise InputError(
        f"It is unclear which column holds the {holds or 'probability or rate'} of death. "
        f"Set `column:` to one of {listed([each.header for each in chosen or others])}.",
        header_of(table),
    )


def measure_of(table: Table, columns: Sequence[LifeColumn], holds: str | None) -> str:
    """Whether they hold probabilities, rates or survivors."""
    measure = holds or columns[0].measure or _measure_in_title(table)
    if measure not in ("probability", "rate", "survivors"):
        raise InputError(
            f"Nothing says whether {listed([each.header for each in columns])} are probabilities of death or death "
            "rates. Set `holds:` to 'probability' or 'rate'.",
            header_of(table),
        )
    return measure


def denominator(table: Table, column: LifeColumn) -> float:
    """The 1,000 of "deaths per 1,000"."""
    for text in (column.words, "" if measure_in(column.header) else table.title):
        if stated := re.search(r"(?:per|pour|por|\bje)[ _]?(10{0,2}(?:[ ,.]?000){0,2})(?![\dk])", text, re.IGNORECASE):
            return float(re.sub(r"\D", "", stated[1]))
        if re.search(r"‰|(?:per|pour|por) (?:mille|mil|thousand)\b", text, re.IGNORECASE):
            return 1000.0
    unclear = re.search(r"%|percent|per.?\d+k", column.words, re.IGNORECASE)
    if unclear and not all("%" in text for text in table.texts(column.header, blanks=True) if text):
        raise InputError(
            f"The unit of '{column.words}' is unclear. Say how many people the figures are for, as in `per: 100`.",
            header_of(table),
        )
    return 1.0


def _measure_in_title(table: Table) -> str | None:
    patterns = {
        "probability": r"probabilit(y|ies) of (death|dying)|death probabilit"
        r"|quotients? de mortalité|sterbewahrsch|\bqx\b",
        "rate": r"(death|mortality) rates?|\bmx\b",
    }
    found = [measure for measure, pattern in patterns.items() if re.search(pattern, table.title, re.IGNORECASE)]
    # "Mortality rates (qx)", as actuaries write, is not settled by either word.
    return found[0] if len(found) == 1 else None


def header_of(table: Table) -> Location:
    return Location(table.file, table.header_line)
