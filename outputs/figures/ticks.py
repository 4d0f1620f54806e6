"""Tick labels short enough never to touch."""

import math
from collections.abc import Sequence
from typing import Any

import matplotlib.dates
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import Formatter, MaxNLocator


class Short(Formatter):
    """250k, 1.5M, 2bn or 30%, with as many decimals as tell the ticks apart."""

    def __init__(self, percent: bool = False) -> None:
        self.percent = percent

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        largest = max(map(abs, values), default=0)
        units = (1e12, 1e12, "tn"), (1e9, 1e9, "bn"), (1e6, 1e6, "M"), (1e5, 1e3, "k"), (0, 1, "")
        unit, suffix = (0.01, "%") if self.percent else next(entry[1:] for entry in units if largest >= entry[0])
        scaled = [value / unit for value in values]
        tolerance = 1e-3 * (abs(scaled[1] - scaled[0]) if len(scaled) > 1 else largest / unit)
        decimals = next((d for d in range(7) if all(abs(round(v, d) - v) <= tolerance for v in scaled)), None)
        form = ".4g" if decimals is None else f",.{decimals}f"
        return ["0" if abs(v) <= tolerance else f"{v:{form}}{suffix}".replace("-", "−") for v in scaled]


def numbers(axis: Axis, most: int, *, percent: bool = False, whole: bool = False) -> None:
    axis.set_major_locator(MaxNLocator(most, steps=[1, 2, 2.5, 5, 10], integer=whole, min_n_ticks=1 if whole else 2))
    axis.set_major_formatter(Short(percent))


def years(axes: Axes) -> None:
    """Whole years, which may be calendar years."""
    numbers(axes.xaxis, max(4, _room(axes, 0.45)), whole=True)
    axes.xaxis.set_major_formatter("{x:.0f}")


def dates(axes: Axes, days: float) -> None:
    calendar: Any = matplotlib.dates  # It has no type annotations.
    step = days / _room(axes, 0.9)
    if step > 183:
        axes.xaxis.set_major_locator(calendar.YearLocator(math.ceil(step / 365)))
    elif step > 20:
        months = next(count for count in (1, 2, 3, 4, 6) if count * 30.5 >= step)
        axes.xaxis.set_major_locator(calendar.MonthLocator(range(1, 13, months)))
    else:
        axes.xaxis.set_major_locator(calendar.DayLocator(interval=max(1, math.ceil(step))))
    form = "%Y" if step > 183 else "%b %Y" if step > 20 else "%d %b %y"
    axes.xaxis.set_major_formatter(calendar.DateFormatter(form))


def _room(axes: Axes, inches: float) -> int:
    return max(2, int(axes.bbox.width / axes.figure.dpi / inches))
