"""Rows that set a computed figure beside a published one. A row maps headings to text; a bool says if an aim is met."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, cast

import pandas as pd
from ruamel.yaml import YAML

import microsim

ROOT = Path(__file__).parents[1]
Row = dict[str, Any]

shipped = cache(microsim.load)


class NoReferenceData(Exception):
    pass


def reference_file(name: str) -> Path:
    if not (folder := os.environ.get("MICROSIM_REFERENCE_DATA")):
        raise NoReferenceData
    return Path(folder).resolve() / name


def recipe(page: str, file: str) -> microsim.Model:
    """The model that a page shows in a fence headed by this file name."""
    text = (ROOT / "docs" / "studies" / f"{page}.md").read_text("utf-8")
    written = text.split(f"```yaml\n# {file}\n")[1].split("```")[0]
    return microsim.load(YAML(typ="safe").load(written.replace("$DATA", str(reference_file("")))))


def run(model: str | microsim.Model, **options: Any) -> microsim.Results:
    return microsim.run(shipped(model) if isinstance(model, str) else model, progress=False, **options)


def optimize(model: str | microsim.Model, **options: Any) -> microsim.Results:
    return microsim.optimize(shipped(model) if isinstance(model, str) else model, progress=False, **options)


def figures(results: microsim.Results) -> pd.DataFrame:
    """The summary and the outcomes together, with a row for each strategy."""
    outcomes = results.outcomes.pivot(index="strategy", columns="outcome", values="value")
    return results.summary.set_index("strategy").join(outcomes)


def rows_of(table: pd.DataFrame) -> list[Any]:
    """Each row, with its cells as attributes. Their types are known only at run time."""
    return list(table.itertuples())


def row_of(table: pd.DataFrame, strategy: str) -> pd.Series[Any]:
    return cast("pd.Series[Any]", table.loc[strategy])


def gap(computed: float, published: float) -> float:
    return computed / published - 1 if published else float(computed > 1e-6)


def within(computed: float, published: float, tolerance: float) -> bool:
    return bool(abs(gap(computed, published)) <= tolerance)


def compared(
    label: str, published: float, computed: float, tolerance: float, form: str = ",.0f", heading: str = "Published"
) -> Row:
    return {
        "Figure": label,
        heading: format(published, form),
        "Computed": format(computed, form),
        "Difference": f"{gap(computed, published):+z.{2 if tolerance < 0.01 else 1}%}",
        "Aim": f"{tolerance * 100:g}%",
        "Within aim": within(computed, published, tolerance),
    }


def icer_text(row: Any) -> str:
    return (
        f"{row.icer:,.0f}" if row.icer == row.icer else "" if row.status == "frontier" else row.status.replace("_", " ")
    )


def missed(rows: Sequence[Row]) -> list[Row]:
    return [row for row in rows if any(cell is False for cell in row.values())]


def markdown(rows: Sequence[Row]) -> str:
    headings = list(dict.fromkeys(heading for row in rows for heading in row))

    def text(cell: object) -> str:
        return "yes" if cell is True else "**no**" if cell is False else str(cell)

    lines = [headings, ["---"] * len(headings), *([text(row.get(each, "")) for each in headings] for row in rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)
