"""What a visitor may choose, and the checks through which everything from a browser passes."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Unpack

from microsim.analyses.common.settings import adjusted, settings_of
from microsim.compiler.checked import CheckedModel
from microsim.compiler.parameters.controls import Control, controls
from microsim.errors import InputError
from microsim.language.document import Text
from microsim.language.layers import option
from microsim.model import ModelLike, checked
from microsim.options import Options
from microsim.outputs.records import BASE_CASE

USUAL_PATIENTS = 200_000
PATIENTS = (10_000, 50_000, USUAL_PATIENTS, 1_000_000)
DRAWS = (100, 200, 500, 1_000)
MOST_PATIENT_DRAWS = 200_000_000
MOST_ADDED = 5
MOST_SIDE_BY_SIDE = 6
NAME_LENGTH = 60

Values = Mapping[str, float | str]  # By parameter: a slider's number, or the label of a choice.


@dataclass(frozen=True)
class Added:
    """A copy of one of the model's strategies that sets some parameters."""

    name: str
    original: str
    values: Values


@dataclass(frozen=True)
class Choice:
    """All that a visitor has chosen."""

    scenario: str
    patients: int
    values: Values = field(default_factory=dict)  # Only of the controls that were moved.
    hidden: frozenset[str] = frozenset()
    added: tuple[Added, ...] = ()


@dataclass(frozen=True)
class Offer:
    """The same for every visitor."""

    model: CheckedModel
    controls: Mapping[str, Control]
    scenarios: Sequence[str]
    scenario: str
    sizes: Sequence[int]
    patients: int
    options: Options

    @classmethod
    def of(cls, model: ModelLike, **options: Unpack[Options]) -> Offer:
        base, scenario = checked(model), options.pop("scenario", None)
        opening = base if scenario is None else base.in_scenario(Text(scenario, option("scenario")))
        opening = adjusted(opening, options)  # A mistake in an option is found now, and not by a visitor.
        size, settings = opening.specification.cohort.size, settings_of(opening, options)
        patients = min(size, USUAL_PATIENTS) if options.pop("patients", None) is None else settings.patients
        sizes = {patients, *(each for each in (*PATIENTS, min(size, PATIENTS[-1])) if each <= size)}
        return cls(
            base,
            {each.name: each for each in controls(base.specification, base.parameters.number, base.uncertainty.ranges)},
            list(dict.fromkeys([BASE_CASE, *map(str, base.specification.scenarios)])),
            scenario or BASE_CASE,
            sorted(sizes) if settings.solver.simulates_people else [patients],
            patients,
            options,
        )

    def opening(self) -> Choice:
        return Choice(self.scenario, self.patients)

    def choice(
        self, scenario: object, patients: object, values: object, hidden: object, added: Sequence[Added]
    ) -> Choice:
        if not isinstance(hidden, tuple | list) or not all(isinstance(name, str) for name in hidden):
            raise InputError("Choose strategies from the list.")
        return Choice(
            listed(scenario, self.scenarios, "a scenario"),
            int(listed(patients, list(map(str, self.sizes)), "a number of people")),
            self.values(values),
            frozenset(hidden),  # These are only ever compared with the names of strategies.
            tuple(added),
        )

    def values(self, given: object) -> Values:
        if not isinstance(given, dict) or not set(given) <= set(self.controls):
            raise InputError("Only the inputs on this page can be changed.")
        return {name: _value(control, given[name]) for name, control in self.controls.items() if name in given}

    def side_by_side(self, names: object) -> list[str]:
        if not isinstance(names, tuple | list) or len(names) > MOST_SIDE_BY_SIDE:
            raise InputError(f"Choose up to {MOST_SIDE_BY_SIDE} scenarios.")
        return list(dict.fromkeys(listed(name, self.scenarios, "a scenario") for name in names))

    def addition(self, given: object, strategies: Collection[str], before: Sequence[Added]) -> Added:
        form = given if isinstance(given, dict) else {}
        name = " ".join(form["name"].split()) if isinstance(form.get("name"), str) else ""
        if len(before) >= MOST_ADDED:
            raise InputError(f"Up to {MOST_ADDED} strategies can be added. Remove one first.")
        # In a model file '<<' is not a name, but merges mappings.
        if not 0 < len(name) <= NAME_LENGTH or not name.isprintable() or name == "<<":
            raise InputError(f"Give the strategy a name in words, of up to {NAME_LENGTH} characters.")
        if name in (*strategies, *(each.name for each in before)):
            raise InputError(f"There is already a strategy named '{name}'. Choose another name.")
        if not (values := self.values(form.get("values"))):
            raise InputError("Change at least one input first, or the copy would be the same as the original.")
        return Added(name, listed(form.get("original"), strategies, "a strategy to copy"), values)

    def as_set(self, values: Values) -> dict[str, float | Text]:
        """A label gives way to the value that the model file has for it."""
        return {name: self.controls[name].choices[x] if isinstance(x, str) else x for name, x in values.items()}

    def in_words(self, values: Values) -> str:
        shown = {name: x if isinstance(x, str) else f"{x:,.10g}" for name, x in values.items()}
        return "; ".join(f"{self.controls[name].label}: {text}" for name, text in shown.items())


def listed(given: object, choices: Collection[str], what: str) -> str:
    if not isinstance(given, str) or given not in choices:
        raise InputError(f"Choose {what} from the list.")
    return given


def _value(control: Control, given: object) -> float | str:
    if control.choices:
        return listed(given, control.choices, f"'{control.label}'")
    wanted = f"'{control.label}' takes a number from {control.low:,.10g} to {control.high:,.10g}"
    if isinstance(given, bool) or not isinstance(given, int | float) or not control.low <= given <= control.high:
        raise InputError(f"{wanted}.")
    if control.step and abs(((given - control.low) / control.step + 0.5) % 1 - 0.5) > 1e-6:
        raise InputError(f"{wanted}, in steps of {control.step:,.10g}.")
    return given
