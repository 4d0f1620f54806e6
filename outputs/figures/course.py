"""What happens over time: survival, state occupancy and outcomes."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes

from ..wording import capital, first_of, with_unit
from . import canvas, ticks
from .scene import Scene, parts
from .style import Figure

MOST_PANELS = 12
FEW_PANELS = 4
MOST_SERIES = 8


def timeline(table: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """The table with a column `when` to plot against, in dates, days or years, and that axis's name."""
    if "date" in table and table["date"].notna().all():
        return table.assign(when=pd.to_datetime(table["date"])), "Date"
    if table["time"].max() < 1:
        return table.assign(when=table["time"] * 365.25), "Days from the start"
    return table.assign(when=table["time"]), "Years from the start"


def mark_time(axes: Axes, when: "pd.Series[float]") -> None:
    if pd.api.types.is_datetime64_any_dtype(when):
        first, last = axes.get_xlim()
        ticks.dates(axes, last - first)


def survival(scene: Scene) -> Iterator[Figure]:
    trace, axis = timeline(scene.of_note(scene.tables["trace"]))
    if not trace.loc[trace["dead"], "share"].any():
        return
    dead = trace[trace["dead"]].groupby(["strategy", "when"], sort=False, observed=True)["share"].sum()
    alive = (1 - dead).reset_index()
    sheet, axes = canvas.chart(axis, "Share alive", scene.key(alive), height=3)
    scene.lines(axes, alive, "when", "share")
    if alive["share"].min() < 0.5:
        axes.set_ylim(0, 1.03)
    ticks.numbers(axes.yaxis, 6, percent=True)
    mark_time(axes, alive["when"])
    yield Figure(
        "", "Survival", "The share of people who are alive." + scene.left_out(alive, scene.tables["trace"]), sheet
    )


def occupancy(scene: Scene) -> Iterator[Figure]:
    trace, axis = timeline(scene.of_note(scene.tables["trace"]))
    later = False
    for state, rows in parts(trace, "state"):
        if rows["level"].nunique() <= 1 + rows["dead"].any():
            continue  # Survival says it all.
        if (rows.groupby("level")["share"].agg(lambda shares: shares.max() - shares.min()) < 1e-12).all():
            continue  # No one moves, as with sex.
        if "living_share" in rows:  # Release 0.1.0 had none.
            rows = rows.assign(share=rows["living_share"].mask(rows["dead"], rows["share"]))
        several_deaths = rows.loc[rows["dead"], "level"].nunique() > 1  # One way to die is the survival curve.
        levels = dict(parts(rows[~rows["dead"] | several_deaths], "level"))
        fullest = sorted(levels, key=lambda level: -levels[level]["share"].sum())[:MOST_PANELS]
        shown = [level for level in levels if level in fullest]
        secondary, later = later or len(shown) > FEW_PANELS, True
        if scene.skips(secondary):
            continue
        titles = [capital(scene.study.label(level)) for level in shown]
        sheet, grid = canvas.panels(axis, "Share of the cohort", titles, scene.key(rows))
        for axes, level in zip(grid, shown, strict=True):
            scene.lines(axes, levels[level], "when", "share")
            canvas.from_zero(axes)
            ticks.numbers(axes.yaxis, 4, percent=True)
            mark_time(axes, rows["when"])
        caption = "The share of the cohort that is alive and in each level."
        if "living_share" not in rows and not rows["dead"].any():
            caption = "The share of the cohort in each level, counting the dead in the level that they had."
        caption += " The panels for deaths give the share who have died." * several_deaths + " Each has its own scale."
        caption += first_of(len(shown), len(levels), "levels, the fullest") + scene.left_out(
            rows, scene.tables["trace"]
        )
        yield Figure(state, f"State occupancy: {scene.study.label(state)}", caption, sheet, secondary)


def series(scene: Scene) -> Iterator[Figure]:
    bands = dict(parts(scene.tables["bands"], "outcome")) if "bands" in scene.tables else {}
    lines = scene.tables.get("series")
    outcomes = bands if lines is None else dict(parts(lines[lines["plot"]], "outcome"))
    for rank, outcome in enumerate(list(outcomes)[:MOST_SERIES]):
        banded = outcome in bands
        rows, axis = timeline(bands[outcome] if banded else outcomes[outcome])
        scenarios = parts(rows, "scenario") if "scenario" in rows else [("", rows)]
        shown = dict(scenarios[:MOST_PANELS])
        if scene.skips(secondary := rank > 0 and len(shown) > FEW_PANELS):
            continue
        label = scene.study.label(outcome)
        sheet, grid = canvas.panels(
            axis,
            _measure(scene, outcome),
            [name and scene.study.case("scenario", name) for name in shown],
            scene.key(rows),
        )
        for axes, part in zip(grid, shown.values(), strict=True):
            scene.lines(axes, part, "when", "median" if banded else "value")
            for name in scene.shown(part["strategy"].unique()) if banded else ():
                band = part[part["strategy"] == name].sort_values("when")
                color = scene.look(name)["color"]
                axes.fill_between(band["when"], band["low"], band["high"], color=color, alpha=0.18, linewidth=0)
            mark_time(axes, rows["when"])
        low, high = min(axes.dataLim.y0 for axes in grid), max(axes.dataLim.y1 for axes in grid)
        for axes in grid:
            axes.update_datalim([(0, low), (0, high)], updatex=False)
            axes.autoscale_view()
            canvas.from_zero(axes)
        caption = "Medians, with bands that hold the central 90%." if banded else "The value in each cycle."
        caption += first_of(len(shown), len(scenarios), "scenarios") + scene.left_out(rows)
        caption += first_of(MOST_SERIES, len(outcomes), "outcomes")
        yield Figure(outcome, f"Over time: {label}", caption, sheet, secondary)


def _measure(scene: Scene, outcome: str) -> str:
    """With a unit only where the kind of outcome settles it: a derived one may be a rate or a share."""
    known = scene.tables.get("outcomes", pd.DataFrame()).reindex(columns=["outcome", "kind"])
    kinds = set(known.loc[known["outcome"] == outcome, "kind"])
    label = scene.study.label(outcome)
    return with_unit(scene.study, label, is_money="cost" in kinds) if kinds & {"cost", "count"} else label
