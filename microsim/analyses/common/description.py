"""A model as its reader needs to see it: every input with its source, and the moves between levels."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from microsim.analyses.common.methods import methods_of, strategy_in_words
from microsim.analyses.common.tabulating import table_of
from microsim.compiler.checked import CheckedModel
from microsim.form.channels import Role
from microsim.language.arrows import arrows
from microsim.language.document import to_python
from microsim.language.parameter_sheet import distribution_in_words
from microsim.language.schema.curves import Curve, Matrix
from microsim.language.schema.sources import File, Sourced
from microsim.outputs.records import Study
from microsim.outputs.wording import number

_MOST_LISTED = 14  # Of the values in a table, a list or a row.
_COUNTS = {
    Role.TREATMENT_STARTS: "starts",
    Role.TESTS_TAKEN: "tests",
    Role.TRUE_POSITIVES: "true positives",
    Role.FALSE_POSITIVES: "false positives",
    Role.FALSE_NEGATIVES: "false negatives",
    Role.TURNED_AWAY: "turned away",
    Role.GAVE_WAY: "gave way",
}


def study_of(model: CheckedModel) -> Study:
    written = model.specification
    totals = written.cohort.population is not None
    about = (written.name, written.description, written.caveat, written.currency, model.willingness_to_pay)
    measure = written.measure
    if isinstance(measure, str):
        measured = measure, "", ""
    else:
        measured = "averted" if measure.averted else "gained", str(measure.averted or measure.gained), measure.unit
    perspective = str(written.perspective or "")
    study = Study(*about, totals, _inputs(model), _moves(model), _labels(model), *measured, perspective)
    return replace(
        study,
        strategies={str(name): strategy_in_words(each, study.label) for name, each in written.strategies.items()},
        outcomes=list(dict.fromkeys(map(str, filter(None, [written.headline, *written.outcomes])))),
        methods=methods_of(model, study.label),
    )


def _labels(model: CheckedModel) -> dict[str, str]:
    written = model.specification
    named = (written.attributes, written.curves, written.parameters, written.tables, written.outcomes)
    labels = {str(name): each.label for section in named for name, each in section.items() if each.label}
    own = {name for section in named[1:] for name, each in section.items() if each.label}
    labels |= {str(name): text for name, text in written.labels.items() if name not in own}
    for name, channel in model.reported.channels.items():
        if channel.role in _COUNTS and name not in labels:
            (subject,) = channel.subject
            labels[name] = f"{labels.get(subject) or subject.replace('_', ' ')}: {_COUNTS[channel.role]}"
    return labels


def _inputs(model: CheckedModel) -> pd.DataFrame:
    written, values = model.specification, model.parameters.base
    rows: list[tuple[str, str, float | None, float | None, str, Sourced]] = []
    sampled = {model.parameters.owner(address) for columns in model.uncertainty.samples.values() for address in columns}
    for name, each in written.parameters.items():
        value = (
            each.value
            if model.parameters.nodes[name, 0].constant is not None
            else f"{values[name][0]:.6g} = {each.value}"
        )
        drawn = "from a sample" if name in sampled else distribution_in_words(each.distribution)
        low, high = model.uncertainty.ranges.get(name, (None, None))
        rows.append((name, value, low, high, drawn, each))
    for name, table in written.tables.items():
        cells = values[name].ravel()
        shown = (
            "; ".join(map(number, cells))
            if len(cells) <= _MOST_LISTED
            else f"{len(cells):,} values, {number(cells.min())} to {number(cells.max())}"
        )
        rows.append(
            (name, f"by {', '.join(table.by)}: {shown}", None, None, "from a sample" * (name in sampled), table)
        )
    for name, attribute in written.attributes.items():
        if attribute.distribution and name not in model.specification.cohort.columns:
            rows.append(
                (name, "varies by person", None, None, distribution_in_words(attribute.distribution), attribute)
            )
    rows += [(name, _curve_in_words(curve), None, None, "", curve) for name, curve in written.curves.items()]
    for name, move in (item for step in written.transitions.values() for item in step.items()):
        if move.matrix:
            rows.append((name, _matrix_in_words(move.matrix), None, None, "", move.matrix))
    columns = ["parameter", "label", "value", "low", "high", "distribution", "basis", "source"]
    cells_by_row = [
        (str(n), each.label, str(v), low, high, d, each.basis, each.source) for n, v, low, high, d, each in rows
    ]
    return table_of(cells_by_row, columns, ["low", "high"])


def _in_words(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_in_words(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return ", ".join(map(str, value)) if len(value) <= _MOST_LISTED else f"{len(value):,} values"
    return str(value)


def _curve_in_words(curve: Curve) -> str:
    """Such as 'weibull, in months; shape 1.3; scale 14'."""
    apart = {*File.model_fields, *Sourced.model_fields, "family", "unit", "curve", "columns", "covariates"}
    start = f"{curve.family}, in {str(curve.unit).removesuffix('s')}s" if curve.family else f"built on {curve.curve}"
    given = {key: value for key, value in curve if key not in apart and value is not None}
    return "; ".join([start, *(f"{key} {_in_words(to_python(value))}" for key, value in given.items())])


def _matrix_in_words(matrix: Matrix) -> str:
    """Such as 'probabilities for 1 year; from A: rest, 0.2, 0.1'."""
    period = "a year" if matrix.holds == "rates" else f"for {matrix.per or 'a cycle'}"
    rows = [f"from {origin}: {_in_words(row)}" for origin, row in (matrix.values or {}).items()]
    return "; ".join([f"{matrix.holds} {period}", *(rows if len(rows) <= _MOST_LISTED else [f"{len(rows):,} rows"])])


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
