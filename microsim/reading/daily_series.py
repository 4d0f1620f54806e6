"""Reported counts, with their blank days and revisions, as one count of 0 or more for every day."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class DailySeries:
    dates: NDArray[np.datetime64]  # Consecutive days.
    counts: NDArray[np.float64]
    changes: list[str]  # What was altered, and by how much.


def daily_counts(dates: ArrayLike, values: ArrayLike, *, cumulative: bool) -> DailySeries:
    """Daily counts that add up to the final reported total.

    The series runs from the first value to the last. A running total is interpolated across blank days, and its first
    value counts on its own day. A blank daily count is 0, since late reports arrive in a later day's count. A downward
    revision is taken off all earlier days in proportion.
    """
    days, reported = np.asarray(dates, "datetime64[D]"), np.asarray(values, np.float64)
    if days.ndim != 1 or days.shape != reported.shape:
        raise ValueError(f"There are {days.size} dates but {reported.size} values.")
    if np.isnat(days).any() or np.isinf(reported).any():
        raise ValueError("Every row needs a date, and no value may be infinite.")
    ordered, order, repeats = np.unique(days, return_index=True, return_counts=True)
    if (repeats > 1).any():
        raise ValueError(
            f"{ordered[np.argmax(repeats > 1)]} appears more than once. Keep one row a day, for one place."
        )
    known = ~np.isnan(reported[order])
    if not known.any():
        raise ValueError("Every value is blank.")
    days, reported = ordered[known], reported[order][known]
    offsets = (days - days[0]).astype(np.int64)
    calendar = days[0] + np.arange(offsets[-1] + 1)
    totals = reported if cumulative else np.cumsum(reported)
    if totals[-1] < 0:
        raise ValueError(f"The final total is {totals[-1]:g}, but counts cannot add up to less than 0.")

    changes = []
    if outside := int(((ordered < days[0]) | (ordered > days[-1])).sum()):
        changes.append(f"Left out {_days(outside)} with no value before {days[0]} or after {days[-1]}.")
    blanks = len(calendar) - len(days)
    if cumulative:
        counts = np.diff(np.interp(np.arange(len(calendar)), offsets, totals), prepend=0)
        if totals[0]:
            changes.append(
                f"The first total, {_amount(totals[0])}, was counted on {days[0]}; it may cover earlier days."
            )
        if blanks:
            moved = _amount(np.abs(np.delete(counts, offsets)).sum())
            changes.append(f"Interpolated the total over {_days(blanks)} with no value, moving {moved} onto them.")
    else:
        counts = np.zeros(len(calendar))
        counts[offsets] = reported
        if blanks:
            changes.append(f"Counted 0 on {_days(blanks)} with no value.")
    if (falls := counts < 0).any():
        revised = _absorb_falls(counts)
        lowered = np.maximum(counts, 0) - revised
        changes.append(
            f"Set {_days(int(falls.sum()))} on which the total fell to 0, and took the fall of "
            f"{_amount(-counts[falls].sum())} off {_days(int((lowered > 0).sum()))} in proportion, "
            f"at most {_amount(lowered.max())} off any one."
        )
        counts = revised
    return DailySeries(calendar, counts, changes)


def centred_mean(counts: ArrayLike, days: int) -> NDArray[np.float64]:
    """The mean over `days` around each day, or over those that exist at the ends.

    An even window takes half of each of its two outer days, which keeps it centred.
    """
    if days < 1:
        raise ValueError(f"A mean needs at least 1 day, not {days}.")
    values = np.asarray(counts, np.float64)
    weights = np.ones(days // 2 * 2 + 1)
    if days % 2 == 0:
        weights[[0, -1]] = 0.5
    middle = slice(days // 2, days // 2 + len(values))
    return np.asarray(np.convolve(values, weights)[middle] / np.convolve(np.ones(len(values)), weights)[middle])


def _absorb_falls(counts: NDArray[np.float64]) -> NDArray[np.float64]:
    revised = counts.copy()
    for day in range(len(revised)):
        if revised[day] < 0:
            earlier = revised[:day].sum()
            remaining = earlier + revised[day]
            revised[:day] *= remaining / earlier if remaining > 0 else 0
            revised[day] = 0
            if remaining < 0 and day + 1 < len(revised):  # More than all earlier days hold: later ones pay the rest.
                revised[day + 1] += remaining
    return revised


def _days(count: int) -> str:
    return "1 day" if count == 1 else f"{count:,} days"


def _amount(value: float) -> str:
    return f"{value:,.2f}".rstrip("0").removesuffix(".")
