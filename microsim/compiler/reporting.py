"""The outcomes that a model reports, and expressions over them, such as a ratio, a target or an objective."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from microsim.compiler.accounts import OUTCOME_KINDS, Accounts
from microsim.compiler.expressions import Expressions
from microsim.compiler.nodes import Node, leaf, number, substitute
from microsim.compiler.pathways import FULL, results_of
from microsim.compiler.stages import Channel
from microsim.errors import suggest
from microsim.interventions.diagnostics import VERDICTS
from microsim.language.document import Text
from microsim.language.lookups import Lookup
from microsim.language.schema import Specification
from microsim.language.syntax import Term

TOTALS = ("cost", "qalys", "life_years")
OUTCOME, COMPARATOR = "#outcome ", "#comparator "


class Reported(Expressions):
    """An outcome is a parameter leaf named OUTCOME + name, or COMPARATOR + name within comparator()."""

    functions = (*Expressions.functions, "comparator")

    def __init__(self, model: Specification, lookups: Mapping[str, Lookup], accounts: Accounts) -> None:
        super().__init__(model.parameters, lookups)
        self.model, self.kinds = model, accounts.kinds
        automatic = [f"{name}_starts" for name in model.treatments]
        for name, test in model.tests.items():
            results = results_of(name, test)
            verdicts = [verdict for verdict, (result, _) in VERDICTS.items() if test.detects and result in results]
            automatic += [f"{name}_{suffix}" for suffix in ("tests", *verdicts, *[FULL] * bool(test.capacity))]
        self.channels = {
            str(n): Channel(OUTCOME_KINDS[k], (str(n),)) for n, k in self.kinds.items() if OUTCOME_KINDS[k]
        }
        for category in accounts.categories:
            if isinstance(category, Text) and category in ("qalys", "life_years", "net_benefit", *automatic):
                raise category.error(f"'{category}' is a figure that is always counted. Rename this cost category.")
        others = {str(name): Channel("cost", (str(name),)) for name in accounts.categories}
        others |= {name: Channel("count", (name,)) for name in automatic}
        for name, move in (item for step in model.transitions.values() for item in step.items()):
            if move.gives_way:
                others[f"{name}_gave_way"] = Channel("gave_way", (f"{name}_gave_way",))
        for name in model.outcomes:
            if name in others or name in (*TOTALS, "net_benefit"):
                raise name.error(f"'{name}' is already a cost category or a figure that is always counted. Rename it.")
        self.channels |= others
        self.summaries = {str(name): each for name, each in model.outcomes.items() if each.of}
        for outcome in self.summaries.values():
            if (of := outcome.of) is not None and of not in (known := [*self.channels, *TOTALS]):
                raise of.error(f"'{of}' is not an outcome that is counted in each cycle.{suggest(of, known)}")
            for moment in filter(None, (outcome.first, outcome.until)):
                accounts.scope.calendar.cycles_before(moment)
        self.derived: dict[str, Node] = {}
        for name, outcome in model.outcomes.items():
            if outcome.value is not None:
                self.derived[name] = self.formula(outcome.value)
        if model.headline is not None:
            self.name(model.headline, model.headline)

    def names(self) -> Iterable[str]:
        return [*self.channels, *self.summaries, *self.derived, *TOTALS, "net_benefit", *super().names()]

    def name(self, name: str, text: Text) -> Node:
        if name in self.derived:
            return self.derived[name]
        if name in (*TOTALS, *self.channels, *self.summaries):
            return leaf("parameter", OUTCOME + name)
        if name == "net_benefit":
            if self.model.willingness_to_pay is None or self.model.utility is None:
                raise text.error("net benefit needs 'utility' and 'willingness_to_pay' in the model.")
            price = Expressions(self.parameters, self.lookups).formula(self.model.willingness_to_pay)
            return self.name("qalys", text) * price - self.name("cost", text)
        if any(name in state.levels for state in self.model.states.values()):
            return leaf("parameter", OUTCOME + name)
        if name == "cycles" and name not in self.parameters:
            return number(self.model.time.cycles)
        if name in self.model.outcomes:
            raise text.error(f"'{name}' is used before it is worked out. Move it higher up under 'outcomes'.")
        return super().name(name, text)

    def call(self, term: Term, text: Text) -> Node:
        if term.name != "comparator":
            return super().call(term, text)
        self.expect_arguments(term, 1, text)
        node = self.term(term.parts[0], text)
        own = {x: x.payload.removeprefix(OUTCOME) for x in node.leaves if x.payload.startswith(OUTCOME)}
        return substitute(node, {x: leaf("parameter", COMPARATOR + name) for x, name in own.items()})

    def shares(self, names: Iterable[str]) -> bool:
        """Whether any of the names is a level, which stands for the share of people in it."""
        return not {*names} <= {*TOTALS, *self.channels, *self.summaries}

    def needed(self, roots: Iterable[Node]) -> set[str]:
        """The counted outcomes that the nodes rest on."""
        leaves = {x.payload for root in roots for x in root.leaves if x.payload.startswith("#")}
        names = {name.removeprefix(OUTCOME).removeprefix(COMPARATOR) for name in leaves}
        return names | {str(each.of) for name, each in self.summaries.items() if name in names}
