"""A table as a reader sees it: headers in words, cells as text."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from . import wording
from .records import Study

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
}
ACRONYMS = {"icer", "evpi", "evppi", "evsi"}
NAMES = {"parameter", "parameters", "outcome", "target", "decision", "category", "constraint", "budget"}
SHARES = {"share", "noise_share", "network_share", "reference_share"}


@dataclass(frozen=True)
class Column:
    header: str
    cells: Sequence[str]
    numeric: bool = False
    details: Sequence[str] = ()  # In small print under each cell.


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[Column]
    note: str = ""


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
        texts = [wording.number(value, 5) for value in values]
        return Column(header, [text.replace(",", "") for text in texts] if name == "year" else texts, True)
    texts = list(map(as_text, cells))
    return Column(header, list(map(study.label, texts)) if name in NAMES else texts)


def as_text(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if pd.isna(value) is True:
        return ""
    return f"{value:%Y-%m-%d}" if isinstance(value, datetime.date) else str(value)


def standard_errors(errors: "pd.Series[float] | None", values: "pd.Series[float]") -> list[str]:
    if errors is None:
        return []
    pairs = zip(errors.astype(float), values, strict=True)
    rounded = [float(f"{error:.2g}") if error > 1e-12 * abs(value) else 0 for error, value in pairs]
    return [f"±\N{NO-BREAK SPACE}{wording.number(error, 2)}" if error else "" for error in rounded]
