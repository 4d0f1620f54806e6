"""What each tab shows. A view is worked out and drawn whole, off the event loop."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from htmltools import Tag, TagList, tags

from microsim.compiler.checked import CheckedModel
from microsim.explorer import blocks, runs
from microsim.explorer.offer import Choice, Offer
from microsim.form.evaluation import Evaluation
from microsim.outputs import wording
from microsim.outputs.cells import Table
from microsim.outputs.measures import effects
from microsim.outputs.records import Study
from microsim.outputs.tables import inputs, tables
from microsim.results import Results
from microsim.solvers.interface import Progress


@dataclass(frozen=True)
class View:
    choice: Choice
    results: Mapping[str, Results]  # By the folder that each has in a download.
    content: TagList
    positions: Mapping[str, Mapping[str, object]] = field(default_factory=dict)  # Of the controls left alone.


def main(offer: Offer, choice: Choice, progress: Progress) -> View:
    model = runs.chosen_model(offer, choice)
    results = runs.base_case(offer, choice, progress, model)
    banded = runs.bands(offer, choice, progress, model)
    study, findings, summary = results._study, results._findings, results["summary"]
    if banded:
        findings = replace(findings, tables={**results, "bands": banded["bands"]})
    series = blocks.pictures(study, findings, ["series"], progress)
    if banded:
        draws = banded._findings.settings["draws"]
        series.append(blocks.small_print(f"The bands come from {draws} draws. The tables are for the base values."))
    outcomes = blocks.tables(tables(study, "outcomes", _own_outcomes(model, results["outcomes"])))
    money = blocks.tables(tables(study, "summary", summary)) if _is_valued(summary) or not outcomes else []
    money += blocks.pictures(study, findings, ["plane", "costs"], progress)
    money += blocks.tables(tables(study, "severity", results["severity"])) if "severity" in results else []
    body = [money, series, outcomes] if effects(summary).notna().any() else [series, outcomes, money]
    warnings = [*_overruled(offer, choice, model), *results.notes]
    content = TagList(_verdict(study, summary), _about(offer, choice, results), blocks.notes(warnings), body)
    every = {"run": results} | ({"bands": banded} if banded else {})
    return View(choice, every, content, _positions(offer, choice, model))


def details(offer: Offer, view: View, progress: Progress) -> View:
    results = view.results["run"]
    study = results._study
    content = TagList(
        _about(offer, view.choice, results),
        blocks.tables(tables(study, "outcomes", results["outcomes"])),
        blocks.pictures(study, results._findings, ["survival", "occupancy", "flow", "diagram"], progress),
        blocks.tables([inputs(study)] if len(study.inputs) else []),
    )
    return View(view.choice, {}, content)


def side_by_side(offer: Offer, choice: Choice, names: Sequence[str], progress: Progress) -> View:
    results = runs.side_by_side(offer, choice, names, progress)
    study, summary = results._study, results["scenarios"]
    series = blocks.pictures(study, results._findings, ["series"], progress)
    if series and offer.model.specification.samples:
        series.append(blocks.small_print("These lines are for the base values, not medians over draws."))
    outcomes = blocks.tables(_by_strategy(study, _own_outcomes(offer.model, results["scenario_outcomes"])))
    money = blocks.tables(tables(study, "scenarios", summary)) if _is_valued(summary) or not outcomes else []
    body = [series, outcomes, money] if effects(summary).isna().all() else [money, series, outcomes]
    content = TagList(_about(offer, choice, results, names), blocks.notes(results.notes), body)
    return View(choice, {"scenarios": results}, content)


def uncertainty(offer: Offer, choice: Choice, draws: int, progress: Progress) -> View:
    results = runs.uncertainty(offer, choice, draws, progress)
    study, valued = results._study, _is_valued(results["summary"])
    kinds = ["plane", "acceptability", "evpi", "evppi"] * valued + ["series"]
    fixed = ["The inputs that you changed are held fixed in every draw."] * bool(choice.values)
    content = TagList(
        _about(offer, choice, results),
        blocks.notes([*fixed, *results.notes]),
        blocks.tables(tables(study, "intervals", results["intervals"])) if valued or "bands" not in results else [],
        blocks.pictures(study, results._findings, kinds, progress),
    )
    return View(choice, {"psa": results}, content)


def _is_valued(summary: pd.DataFrame) -> bool:
    return bool(effects(summary).notna().any() or summary["cost"].any())


def _own_outcomes(model: CheckedModel, outcomes: pd.DataFrame) -> pd.DataFrame:
    """Those that the modeler named, without the counts that the engine keeps of every move and test."""
    return outcomes[outcomes["outcome"].isin(list(model.specification.outcomes))]


def _by_strategy(study: Study, outcomes: pd.DataFrame) -> Iterator[Table]:
    """A table for each strategy, with the scenarios across."""
    for strategy, rows in outcomes.groupby("strategy", sort=False):
        for table in tables(study, "outcomes", rows.assign(strategy=rows["scenario"])):
            yield replace(table, title=f"{table.title}: {strategy}")


def _about(offer: Offer, choice: Choice, results: Results, scenarios: Sequence[str] = ()) -> Tag:
    """What these results are for, which the controls no longer tell once they have moved on."""
    settings = results._findings.settings
    parts = [f"Scenario: {', '.join(scenarios or [choice.scenario])}."] * (len(offer.scenarios) > 1)
    parts += [f"Changed: {offer.in_words(choice.values)}."] * bool(choice.values)
    parts += [f"{key.capitalize()}: {settings[key]}." for key in ("measure", "perspective") if key in settings]
    parts += [f"{settings['patients']} people simulated."] if "patients" in settings else []
    parts += [f"{settings['draws']} draws."] if "draws" in settings else []
    return tags.p(" ".join(parts), class_="small-print about")


def _verdict(study: Study, summary: pd.DataFrame) -> Tag | None:
    if study.willingness_to_pay is None or len(summary) < 2 or effects(summary).isna().any():
        return None
    top = summary.nlargest(2, "net_benefit")
    (best, second), lead = top["strategy"], float(top["net_benefit"].iloc[0] - top["net_benefit"].iloc[1])
    at = f"At {wording.price(study, study.willingness_to_pay)}, "
    if lead <= 1e-9 * top["net_benefit"].abs().max():
        return tags.p(at, tags.b(best), " and ", tags.b(second), " tie for the most net benefit.", class_="verdict")
    # The error of a difference is at most the sum of the two errors, and equals it when one is the comparator.
    close = lead < 2 * top["incremental_net_benefit_se"].sum()
    doubt = f" Its lead over {second} may be chance: simulate more people." if close else ""
    return tags.p(at, tags.b(best), f" has the most net benefit.{doubt}", class_="verdict")


def _overruled(offer: Offer, choice: Choice, model: CheckedModel) -> Iterator[str]:
    for name in choice.values:
        word = re.compile(rf"(?<!\w){re.escape(name)}(?!\w)")
        written = model.specification.strategies.items()
        own = {strategy: value for strategy, each in written for key, value in each.set.items() if key == name}
        if names := [f"'{strategy}'" for strategy, value in own.items() if not word.search(str(value))]:
            yield f"'{offer.controls[name].label}' is fixed in {', '.join(names)}, so your value is not used there."


def _positions(offer: Offer, choice: Choice, model: CheckedModel) -> dict[str, dict[str, object]]:
    """A parameter's value can follow the scenario, or another parameter that was moved."""
    parameters = model.parameters
    moved = {
        name: np.array([model.parameters.number(value, name) if isinstance(value, str) else value], float)
        for name, value in offer.as_set(choice.values).items()
    }
    values = parameters.values(None, moved)
    evaluation = Evaluation(values)
    found: dict[str, dict[str, object]] = {}
    for name, control in offer.controls.items():
        if name in values and name not in moved:
            value = float(values[name][0])
            same = (
                label
                for label, text in control.choices.items()
                if evaluation.by_set(parameters.expressions.formula(text))[0] == value
            )
            found[name] = {"value": value, "choice": next(same, None)}
    return found
