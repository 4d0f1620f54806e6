"""Numbers and units as a reader sees them."""

import math
import re
from collections.abc import Iterable

from .direction import isolated
from .measures import words_for
from .records import Study


def number(value: float, digits: int = 4) -> str:
    """At least so many significant digits, without trailing zeros; empty if unknown."""
    if math.isnan(value):
        return ""
    if value == 0 or not 1e-6 <= abs(value) < 1e15:
        return _signed(f"{value + 0.0:.{digits}g}")
    for unit, word in (1e12, "trillion"), (1e9, "billion"), (1e6, "million"):
        if abs(value) >= max(unit, 1e7):
            return f"{number(value / unit, digits)} {word}"
    text = f"{value:,.{_decimals(value, digits)}f}"
    return _signed(text.rstrip("0").rstrip(".") if "." in text else text)


def column(values: Iterable[float], digits: int = 5) -> list[str]:
    """Numbers of one kind, with the same decimals and unit. One too small for those keeps digits of its own."""
    values = list(values)
    largest = max((abs(value) for value in values if math.isfinite(value)), default=0)
    unit, suffix = (1e9, "bn") if largest >= 1e11 else (1e6, "M") if largest >= 1e8 else (1, "")
    decimals = _decimals(largest / unit, digits) if largest else 0

    def cell(value: float) -> str:
        if abs(value) < 1e-4 * largest and largest >= 1e6:  # Such as a figure per person among totals.
            return number(value)
        if 10.0 ** (1 - decimals) <= abs(value) / unit < 1e15 and decimals < 10:
            return _signed(f"{value / unit:,.{decimals}f}{suffix}")
        return number(value, 2)

    return list(map(cell, values))


def compact(value: float) -> str:
    """For a table with many columns."""
    for unit, suffix in (1e9, "bn"), (1e6, "M"):
        if abs(value) >= unit:
            return number(value / unit, 3) + suffix
    return number(value, 3)


def as_written(text: str) -> str:
    """A value from a model file with every digit that it has, but 328e6 as 328,000,000."""
    if not re.fullmatch(r"-?(\d{5,}|[\d.]+[eE]\+?\d\d?)", text):
        return text
    try:
        return _signed(f"{float(text):,.15g}")
    except ValueError:
        return text


def amount(value: float) -> str:
    """A sum of money, without its currency: whole units from 100, and cents from 0.1."""
    if 0.1 <= abs(value) < 99.995:
        return _signed(f"{value:.2f}".removesuffix(".00"))
    return number(value, 4 if abs(value) >= 1000 else 3)


def amounts(values: Iterable[float]) -> list[str]:
    """Sums of money with the same decimals: none from 1,000, and otherwise cents."""
    values = list(values)
    largest = max((abs(value) for value in values if math.isfinite(value)), default=0)
    if not 1 <= largest < 1e8:
        return column(values, 4)
    decimals = 0 if largest >= 1000 else 2
    return [_signed(f"{x:,.{decimals}f}") if abs(x) >= 10.0**-decimals else number(x, 2) for x in values]


def money(study: Study, value: float) -> str:
    sign, text, currency = "−" * bool(value < 0), amount(abs(value)), isolated(study.currency)
    return f"{sign}{text} {currency}" if study.currency.rstrip(".")[-1:].isalpha() else sign + currency + text


def percent(share: float) -> str:
    """Never rounded to 0% or 100%."""
    if 0.995 <= share < 1 - 1e-9 or 0 < share < 0.005:
        return "over 99%" if share > 0.5 else "under 1%"
    return f"{share:.0%}"


def per_head(study: Study) -> str:
    return "in total" if study.totals else "per person"


def capital(text: str) -> str:
    """To begin a line. A word that has capitals of its own, such as 'eGFR', is left as it is."""
    return text[:1].upper() + text[1:] if text.split(" ")[0].islower() else text


def strategies(names: Iterable[str], most: int = 3) -> str:
    return listed(map(isolated, names), most)


def with_unit(study: Study, words: str, *, is_money: bool = False) -> str:
    """'Cost' as 'Cost (USD per person)', or as 'Cost (USD, total)' for a real population."""
    currency = study.currency if is_money else ""
    unit = f"{currency}, total".lstrip(", ") if study.totals else f"{currency} per person".strip()
    return f"{words} ({unit})"


def per_effect(study: Study, words: str) -> str:
    return f"{words} ({f'{study.currency} per {words_for(study).unit}'.strip()})"


def price(study: Study, value: float) -> str:
    """Such as '$50,000 per QALY'."""
    return f"{money(study, value)} per {words_for(study).unit}"


def counted(count: float, thing: str, digits: int = 4) -> str:
    """Such as '1 year' or '2.5 years'."""
    text = number(count, digits)
    return f"{text} {thing if text == '1' else thing[:-1] + 'ies' if thing.endswith('gy') else thing + 's'}"


def listed(names: Iterable[str], most: int | None = None) -> str:
    """Such as 'A, B and C', or 'A, B and 5 others'. Names that hold commas are parted by semicolons."""
    names = list(names)
    if most is not None and len(names) > most + 1:
        names = [*names[:most], f"{len(names) - most} others"]
    comma = "; " if any("," in name for name in names) else ", "
    last = "; and " if comma == "; " and len(names) > 2 else " and "
    return last.join(filter(None, [comma.join(names[:-1]), *names[-1:]]))


def first_of(shown: int, total: int, things: str) -> str:
    """The sentence that owns up to leaving things out; empty if none were."""
    return f" Showing {shown:,} of {total:,} {things}; the saved tables have all." if shown < total else ""


def _decimals(value: float, digits: int) -> int:
    return max(0, digits - 1 - math.floor(math.log10(abs(value))))


def _signed(text: str) -> str:
    return "−" + text[1:] if text.startswith("-") else text
