"""Whether two runs with different noise agree within their Monte Carlo errors."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from microsim.form.evaluation import Floats
from microsim.solvers.estimates import GROUPS

ROUNDING = 1e-6  # As a share of a figure. The ode solver is exact only to about this.
FALSE_ALARMS = 0.001  # The share of pairs of runs that are said to disagree though only their noise differs.
# The columns that say what a row is about.
_KEYS = (
    *("scenario", "subgroup", "draw", "person", "strategy", "outcome", "quantity", "parameter", "parameters", "wtp"),
    *("size", "cycle", "year", "state", "level", "category", "pathway", "source", "result", "target", "decision"),
)


def allowed_errors(comparisons: int, freedom: ArrayLike = np.inf) -> Floats:
    """The standard errors by which any of so many figures may differ: Student's t, with Bonferroni's correction."""
    from scipy.special import stdtrit

    freedom = np.nan_to_num(np.asarray(freedom, float), nan=1e9, posinf=1e9)
    return np.asarray(-stdtrit(np.maximum(freedom, 1), FALSE_ALARMS / 2 / max(comparisons, 1)))


@dataclass(frozen=True)
class _Figures:
    """One column of one table, in both runs."""

    table: str
    column: str
    rows: pd.DataFrame  # The keys of each figure.
    old: Floats
    new: Floats
    error: Floats  # Of the difference. It is 0 for an exact figure, and NaN if unknown.
    freedom: Floats
    size: Floats  # What rounding is a share of.

    @property
    def gap(self) -> Floats:
        """Beyond rounding. It is infinite where an exact figure is in one run only."""
        gap = np.maximum(abs(self.new - self.old) - ROUNDING * np.nan_to_num(self.size) - 1e-12, 0)
        return np.where(np.isnan(self.old) != np.isnan(self.new), np.inf, np.nan_to_num(gap))

    def describe(self, row: int) -> str:
        keys = ", ".join(f"{key} '{value}'" for key, value in self.rows.iloc[row].items())
        error = f" ({self.gap[row] / self.error[row]:.1f} standard errors)" if self.error[row] else ""
        where = f"{self.column} in {self.table}" + f" for {keys}" * bool(keys)
        return f"{where}, which was {self.old[row]:,.7g} and is now {self.new[row]:,.7g}{error}"


def verdict(old: Mapping[str, pd.DataFrame], new: Mapping[str, pd.DataFrame], noisy: bool) -> str:
    """In words. Without noise, a figure that has no standard error must be the same to within rounding."""
    freedom = min(
        (table["degrees_of_freedom"].min() for table in new.values() if "degrees_of_freedom" in table), default=np.nan
    )
    noisy = noisy or not np.isnan(freedom)  # A scenario can have a solver of its own.
    columns: list[_Figures] = []
    unmatched = [name for name in old if name not in new]
    for name in (name for name in old if name in new):
        before, now, keys = _matched(old[name], new[name])
        if name == "psa" and noisy:
            columns += _by_draw(before, now)
        # The errors in a PSA's summary are mostly those of the parameters' draws, which both runs share.
        elif not (name == "summary" and "psa" in old and noisy):
            columns += _by_row(name, before, now, keys, noisy, freedom)
        if len(before) < len(old[name]) and not noisy:
            unmatched.append(name)
    judged = [each for each in columns if np.isfinite(each.error).any()]
    unjudged = dict.fromkeys(each.table for each in columns if each.gap.any())
    unjudged = {name: None for name in unjudged if all(each.table != name for each in judged)}
    said = [_judgement(judged, noisy)] if judged else []
    if not (judged or unjudged or unmatched):
        said.append("The results are the same, to within rounding.")
    if unjudged:
        said.append(f"These tables differ, and have no standard errors to judge that by: {', '.join(unjudged)}.")
    if unjudged and not judged:
        said.append("So whether the results agree is not known. Another --seed shows how far noise alone moves them.")
    if unmatched:
        said.append(f"These tables had rows that the new results lack: {', '.join(unmatched)}.")
    return " ".join(said)


def _judgement(columns: list[_Figures], noisy: bool) -> str:
    count, beyond, widest, worst = sum(int(np.isfinite(each.error).sum()) for each in columns), 0, 0.0, ""
    for each in columns:
        allowed = allowed_errors(count, each.freedom) * each.error if each.error.any() else each.error
        with np.errstate(all="ignore"):
            excess = np.where(each.gap > allowed, each.gap / np.maximum(allowed, ROUNDING * each.size), 0)
        excess = np.nan_to_num(excess, nan=np.inf)
        beyond += int((excess > 0).sum())
        if excess.max() > widest:
            widest, worst = excess.max(), each.describe(int(excess.argmax()))
    if beyond:
        return (
            f"The results do not agree: {beyond:,} of {count:,} figures differ by more than "
            f"{'their errors allow' if noisy else 'rounding'}, such as {worst}. "
            "docs/upgrading.md lists the results that have been corrected."
        )
    if not any(each.gap.any() for each in columns):
        return f"The results agree: those in {_tables(columns)} are the same, to within rounding."
    return (
        f"The results agree within their errors, by the {count:,} figures in {_tables(columns)} that can be judged, "
        "and allowing for so many comparisons."
    )


def _tables(columns: list[_Figures]) -> str:
    return ", ".join(dict.fromkeys(each.table for each in columns))


def _matched(old: pd.DataFrame, new: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """The rows that both have, in one order, and the columns that name them. Rows of one name go by position."""
    keys = [key for key in _KEYS if key in old and key in new]

    def names(table: pd.DataFrame) -> pd.DataFrame:
        named = table[keys].astype(str).fillna("").assign(all="")
        return named.assign(repeat=named.groupby(list(named)).cumcount(), row=np.arange(len(table)))

    both = names(old).merge(names(new), on=[*keys, "all", "repeat"])
    return old.iloc[both["row_x"]], new.iloc[both["row_y"]], keys


def _numbers(table: pd.DataFrame, column: str) -> Floats:
    return table[column].to_numpy(float, na_value=np.nan)


def _by_row(
    name: str, old: pd.DataFrame, new: pd.DataFrame, keys: list[str], noisy: bool, least_freedom: float
) -> Iterator[_Figures]:
    freedom = _numbers(new, "degrees_of_freedom") if "degrees_of_freedom" in new else np.full(len(new), least_freedom)
    if "kind" in new:  # The error of a derived outcome may be by the jackknife.
        freedom = np.where(new["kind"] == "derived", np.fmin(freedom, GROUPS - 1), freedom)
    for column in (str(each) for each in old.select_dtypes("number") if each in new.select_dtypes("number")):
        if column in (*keys, "se", "degrees_of_freedom") or column.endswith("_se") or not len(old):
            continue
        before, now = _numbers(old, column), _numbers(new, column)
        errors = "se" if column == "value" else f"{column}_se"
        error, own = np.full(len(old), np.nan if noisy else 0.0), freedom
        # Noise can change the strategy that an ICER is against, and its parts are judged anyway.
        if errors in new and (errors in old or not noisy) and column != "icer":
            # An older release may give no error for an estimate such as EVPPI. The new one then stands in.
            first, second = (_numbers(table if errors in table else new, errors) ** 2 for table in (old, new))
            error = np.sqrt(first + second) if noisy else np.nan_to_num(np.sqrt(first + second))
            with np.errstate(all="ignore"):
                own = freedom * (first + second) ** 2 / (first**2 + second**2)  # Welch and Satterthwaite's.
        error = np.where(np.isnan(before) & np.isnan(now), np.nan, error)
        size = np.fmax(abs(before), abs(now))
        if (whole := column.removeprefix("incremental_")) in new:
            size = np.fmax(size, abs(_numbers(new, whole)))
        yield _Figures(name, column, new[keys], before, now, error, own, size)


def _by_draw(old: pd.DataFrame, new: pd.DataFrame) -> Iterator[_Figures]:
    """A PSA's means. Both runs have the same parameter values, so the spread of their differences gives the error."""
    strategies = pd.DataFrame({"strategy": new["strategy"].unique()})
    for column in (each for each in ("cost", "qalys", "life_years", "effect") if each in old and each in new):
        before, now = (_numbers(table, column).reshape(-1, max(len(strategies), 1)) for table in (old, new))
        if not (draws := len(now)):
            return
        size, freedom = abs(now).mean(axis=0), np.full(len(strategies), draws - 1.0)
        increments = before - before[:, :1], now - now[:, :1]
        for label, (first, second) in (column, (before, now)), (f"incremental_{column}", increments):
            error = (second - first).std(axis=0, ddof=1) / draws**0.5 if draws > 1 else size * np.nan
            means = first.mean(axis=0), second.mean(axis=0)
            yield _Figures("psa", f"mean {label}", strategies, *means, error, freedom, size)
