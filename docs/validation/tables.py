"""Rows that set a computed figure beside a published one. A row maps headings to text; a bool says if an aim is met."""

import os
from functools import cache
from pathlib import Path

from ruamel.yaml import YAML

import microsim

shipped = cache(microsim.load)


class NoReferenceData(Exception):
    pass


def reference_file(name):
    if not (folder := os.environ.get("MICROSIM_REFERENCE_DATA")):
        raise NoReferenceData
    return Path(folder).resolve() / name


def recipe(page, file):
    """The model that a page shows in a fence headed by this file name."""
    text = (Path(__file__).parents[1] / "studies" / f"{page}.md").read_text("utf-8")
    written = text.split(f"```yaml\n# {file}\n")[1].split("```")[0]
    return microsim.load(YAML(typ="safe").load(written.replace("$DATA", str(reference_file("")))))


def run(model, **options):
    return microsim.run(shipped(model) if isinstance(model, str) else model, progress=False, **options)


def optimize(model, **options):
    return microsim.optimize(shipped(model) if isinstance(model, str) else model, progress=False, **options)


def figures(results):
    """The summary and the outcomes together, with a row for each strategy."""
    outcomes = results.outcomes.pivot(index="strategy", columns="outcome", values="value")
    return results.summary.set_index("strategy").join(outcomes)


def gap(computed, published):
    return computed / published - 1 if published else float(computed > 1e-6)


def within(computed, published, tolerance):
    return bool(abs(gap(computed, published)) <= tolerance)


def compared(label, published, computed, tolerance, form=",.0f", heading="Published"):
    return {
        "Figure": label,
        heading: format(published, form),
        "Computed": format(computed, form),
        "Difference": f"{gap(computed, published):+z.{2 if tolerance < 0.01 else 1}%}",
        "Aim": f"{tolerance * 100:g}%",
        "Within aim": within(computed, published, tolerance),
    }


def icer_text(row):
    return (
        f"{row.icer:,.0f}" if row.icer == row.icer else "" if row.status == "frontier" else row.status.replace("_", " ")
    )


def missed(rows):
    return [row for row in rows if any(cell is False for cell in row.values())]


def markdown(rows):
    headings = list(dict.fromkeys(heading for row in rows for heading in row))

    def text(cell):
        return "yes" if cell is True else "**no**" if cell is False else str(cell)

    lines = [headings, ["---"] * len(headings), *([text(row.get(each, "")) for each in headings] for row in rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)
