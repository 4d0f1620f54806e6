"""A model as its reader needs to see it: every input with its source, and the moves between levels."""

from __future__ import annotations

import pandas as pd

from microsim.compiler.checked import CheckedModel
from microsim.language.arrows import arrows
from microsim.language.parameter_sheet import distribution_in_words
from microsim.outputs.records import Study


def study_of(model: CheckedModel) -> Study:
    written = model.specification
    named = (written.parameters, written.tables, written.outcomes)
    labels = {str(name): each.label for section in named for name, each in section.items() if each.label}
    totals = written.cohort.population is not None
    about = (written.name, written.description, written.caveat, written.currency, model.willingness_to_pay)
    return Study(*about, totals, _inputs(model), _moves(model), labels)


def _inputs(model: CheckedModel) -> pd.DataFrame:
    written, values, rows = model.specification, model.parameters.base, []
    sampled = {model.parameters.owner(address) for columns in model.uncertainty.samples.values() for address in columns}
    for name, each in written.parameters.items():
        value = (
            each.value
            if model.parameters.nodes[name, 0].constant is not None
            else f"{values[name][0]:.6g} = {each.value}"
        )
        drawn = "from a sample" if name in sampled else distribution_in_words(each.distribution)
        rows.append((name, value, *model.uncertainty.ranges.get(name, (None, None)), drawn, each))
    for name, table in written.tables.items():
        cells = values[name].ravel()
        shown = (
            ", ".join(f"{cell:.4g}" for cell in cells)
            if len(cells) <= 14
            else f"{len(cells):,} values, {cells.min():.4g} to {cells.max():.4g}"
        )
        rows.append(
            (name, f"by {', '.join(table.by)}: {shown}", None, None, "from a sample" * (name in sampled), table)
        )
    for name, attribute in written.attributes.items():
        if attribute.distribution and name not in model.compiled_from.columns:
            rows.append(
                (name, "varies by person", None, None, distribution_in_words(attribute.distribution), attribute)
            )
    columns = ["parameter", "label", "value", "low", "high", "distribution", "basis", "source"]
    cells_by_row = [
        (str(n), each.label, str(v), low, high, d, each.basis, each.source) for n, v, low, high, d, each in rows
    ]
    return pd.DataFrame(cells_by_row, columns=columns).astype({"low": float, "high": float})


def _moves(model: CheckedModel) -> pd.DataFrame:
    states, rows = model.specification.states, []
    for arrow in arrows(model.specification):
        move, target = arrow.move, arrow.levels[0]
        state = next(state for state, each in states.items() if target in each.levels)
        levels, dead = states[state].levels, states[state].dead
        own = [level for level in arrow.origins or () if level in levels]
        others = [level for level in levels if level not in dead and level != target]
        chance = move.probability or move.rate or move.annual_probability
        if isinstance(chance, dict) and set(chance) <= set(levels):
            others = [level for level in others if level in chance]
        for origin in [""] if move.entrants else own or others:
            if origin != target:
                order = (list(states).index(state), [*levels, ""].index(origin))
                rows.append((order, str(state), str(origin), str(target), str(arrow.name), target in dead))
    return pd.DataFrame(
        [row[1:] for row in sorted(rows, key=lambda row: row[0])],
        columns=["state", "origin", "destination", "move", "dead"],
    )
