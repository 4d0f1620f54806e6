"""The analyses behind the page, for one visitor's choice."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from microsim.analyses.base_case.run import run
from microsim.analyses.base_case.scenarios import scenarios
from microsim.analyses.common.outcomes import plotted
from microsim.analyses.common.settings import settings_of
from microsim.analyses.probabilistic.psa import psa
from microsim.compiler.checked import CheckedModel
from microsim.errors import InputError
from microsim.explorer.offer import MOST_PATIENT_DRAWS, Choice, Offer
from microsim.language.document import Text, from_python
from microsim.model import FROM_PYTHON, Model, standalone
from microsim.options import Options
from microsim.outputs.records import BASE_CASE
from microsim.results import Results
from microsim.solvers.interface import Progress

BAND_DRAWS = 100
BAND_PATIENT_DRAWS = 4_000_000
FEWEST_BAND_DRAWS = 20  # Fewer have no 5th and 95th percentiles to speak of.


def in_scenario(offer: Offer, name: str) -> CheckedModel:
    written = offer.model.specification.scenarios
    return offer.model.in_scenario(Text(name, FROM_PYTHON)) if name in written else offer.model


def with_strategies(offer: Offer, choice: Choice, model: CheckedModel) -> CheckedModel:
    """This comes after the scenario, so that a copy has whatever the scenario does to its original."""
    written = model.source["strategies"]
    changes: dict[str, Any] = dict.fromkeys(name for name in written if name in choice.hidden)
    for added in choice.added:
        if added.name in choice.hidden:
            continue
        if added.original not in written or added.name in written:
            raise InputError(f"'{added.name}' does not fit among the strategies of this scenario. Untick or remove it.")
        original = written[added.original] or {}
        changes[added.name] = original | {"set": (original.get("set") or {}) | offer.as_set(added.values)}
    if all(each is None for each in (dict.fromkeys(written, True) | changes).values()):
        raise InputError("Tick at least one strategy.")
    # These may name a strategy that is dropped, or a file on this machine, and the page runs neither.
    unused = dict.fromkeys(key for key in ("calibration", "optimization") if key in model.source)
    return model.changed(from_python(unused | ({"strategies": changes} if changes else {}), FROM_PYTHON))


def _options(offer: Offer, choice: Choice, progress: Progress) -> Options:
    patients = choice.patients if _simulates_people(offer, in_scenario(offer, choice.scenario)) else None
    return {**offer.options, "patients": patients, "set": offer.as_set(choice.values), "progress": progress}


def chosen_model(offer: Offer, choice: Choice) -> CheckedModel:
    return with_strategies(offer, choice, in_scenario(offer, choice.scenario))


def base_case(offer: Offer, choice: Choice, progress: Progress, model: CheckedModel | None = None) -> Results:
    return run(Model(model or chosen_model(offer, choice)), **_options(offer, choice, progress))


def bands(offer: Offer, choice: Choice, progress: Progress, model: CheckedModel) -> Results | None:
    """A small PSA for a model with a set of fits, whose base case is only one of them."""
    if not (model.specification.samples and plotted(model)):
        return None
    draws = BAND_DRAWS
    if _simulates_people(offer, model):
        draws = max(FEWEST_BAND_DRAWS, min(draws, BAND_PATIENT_DRAWS // choice.patients))
    return psa(Model(model), draws=draws, **_options(offer, choice, progress))


def uncertainty(offer: Offer, choice: Choice, draws: int, progress: Progress) -> Results:
    model = chosen_model(offer, choice)
    if _simulates_people(offer, model) and draws * choice.patients > MOST_PATIENT_DRAWS:
        raise InputError(
            f"Draws times people may be at most {MOST_PATIENT_DRAWS:,} here. Choose fewer draws or fewer people."
        )
    return psa(Model(model), draws=draws, **_options(offer, choice, progress))


def side_by_side(offer: Offer, choice: Choice, names: Sequence[str], progress: Progress) -> Results:
    models = {}
    for name in dict.fromkeys([BASE_CASE, *names]):
        progress(0)
        models[name] = with_strategies(offer, choice, in_scenario(offer, name))
    base = models.pop(BASE_CASE)
    for name, model in models.items():
        # Laid over the base case, a scenario's own strategies come after the added ones.
        if next((each for each in base.strategies if each in model.strategies), None) not in (
            None,
            model.strategies[0],
        ):
            raise InputError(f"To compare '{name}' with others, tick a strategy of the base case as its comparator.")
    return scenarios(standalone(base, models), only=names, **_options(offer, choice, progress))


def _simulates_people(offer: Offer, model: CheckedModel) -> bool:
    return settings_of(model, offer.options).solver.simulates_people
