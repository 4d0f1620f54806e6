"""A table as a reader sees it: headers in words, cells as text."""

import datetime
import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from . import wording
from .measures import headings
from .parts import Column
from .records import Study

MOST_ROWS = 120
WORDS = {
    "summary": "Results",
    "noise": "Patient noise",
    "intervals": "Means and 95% intervals over draws",
    "yearly": "Outcomes by year",
    "fit": "Targets and fitted values",
    "qalys": "QALYs",
    "incremental_qalys": "Incremental QALYs",
    "life_years": "Life-years, undiscounted",
    "general_qalys": "QALYs of the general population",
    "condition_qalys": "QALYs with the condition",
    "weighted_incremental_qalys": "Weighted incremental QALYs",
    "wtp": "Willingness to pay",
    "sweep": "Designs",
    "estimates": "Fitted values",
    "budget_use": "Use of each budget",
    "neighbours": "One step from the best policy",
}
ACRONYMS = {"icer", "evpi", "evppi", "evsi"}
NAMES = {"parameter", "parameters", "outcome", "target", "decision", "category", "constraint", "budget"}
SHARES = {"share", "noise_share", "network_share", "reference_share"}


def words(name: str) -> str:
    text = WORDS.get(name) or " ".join(word.upper() if word in ACRONYMS else word for word in name.split("_"))
    return text[:1].upper() + text[1:]


def plain(study: Study, name: str, cells: "pd.Series[Any]") -> Column:
    """A column that needs no special handling."""
    header = study.labels.get(name) or words(name)
    if pd.api.types.is_numeric_dtype(cells) and not pd.api.types.is_bool_dtype(cells):
        values = cells.to_numpy(dtype=float, na_value=np.nan)
        if name in SHARES:
            return Column(header, ["" if np.isnan(value) else f"{value:.1%}" for value in values], True)
        texts = [wording.number(value) for value in values]
        return Column(header, [text.replace(",", "") for text in texts] if name == "year" else texts, True)
    texts = list(map(as_text, cells))
    return Column(header, [wording.capital(study.label(text)) for text in texts] if name in NAMES else texts)


def as_text(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if pd.isna(value) is True:
        return ""
    return f"{value:%Y-%m-%d}" if isinstance(value, datetime.date) else str(value)


def standard_errors(errors: "pd.Series[float] | None", values: "pd.Series[float]") -> list[str]:
    if errors is None:
        return [""] * len(values)
    pairs = zip(errors.astype(float), values, strict=True)
    rounded = [float(f"{error:.2g}") if error > 1e-12 * abs(value) else 0 for error, value in pairs]
    return [f"±\N{NO-BREAK SPACE}{wording.number(error, 2)}" if error else "" for error in rounded]


def measures(study: Study, table: pd.DataFrame, names: Sequence[str]) -> list[Column]:
    """Those of these columns of costs and effects that are known, with their standard errors."""
    columns = []
    for name in (name for name in names if name in table and table[name].notna().any()):
        values = table[name].astype(float)
        errors = standard_errors(table[f"{name}_se"].where(values.notna()) if f"{name}_se" in table else None, values)
        columns.append(Column(heading(study, name), figures_of(name, values), True, errors))
    return columns


def figures_of(name: str, values: Iterable[float]) -> list[str]:
    """A column of results, with the digits that suit its name."""
    values = list(values)
    sizes = [abs(value) for value in values if np.isfinite(value) and value]
    mixed = bool(sizes) and max(sizes) > max(1e4 * np.median(sizes), 1e3)  # Totals among figures per person.
    if any(word in name for word in ("icer", "cost", "benefit", "spending", "loss", "evp", "evsi")):
        return (
            list(map(wording.amount, values)) if mixed or "icer" in name or "evp" in name else wording.amounts(values)
        )
    digits = 4 if "incremental" in name else 5
    return [wording.number(value, digits) for value in values] if mixed else wording.column(values, digits)


def heading(study: Study, name: str) -> str:
    return headings(study).get(name) or words(name)


def footnotes(columns: Sequence[Column]) -> str:
    numbers = " ".join(cell for column in columns if column.numeric for cell in [*column.cells, *column.details])
    meanings = {"±": "one Monte Carlo standard error", "M": "million", "bn": "billion"}
    signs = [sign for sign in meanings if re.search(sign if sign == "±" else rf"\d{sign}\b", numbers)]
    return "".join(f" {sign} is {meanings[sign]}." for sign in signs)


def units(study: Study) -> str:
    currency = f", with money in {study.currency}" if study.currency else ""
    return f"{'Totals' if study.totals else 'Per person'}{currency}."
