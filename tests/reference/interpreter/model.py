"""A model as one strategy has it: the file's keys, with that strategy's parameters and tables."""

from dataclasses import dataclass

from .clocks import is_wait
from .curves import Curve, Survival
from .expressions import Number, Question, parse, split_length
from .files import listed
from .matrices import Matrix
from .moves import Move
from .parameters import Parameters
from .partitions import Partition
from .tables import LookUp, Table
from .timeline import Timeline

ONE_OFFS = ("cost", "qaly_loss")
CHANCES = ("probability", "rate", "annual_probability")
GROUPS = {"matrix": Matrix, "partition": Partition}  # Keys that stand for several moves.


@dataclass
class Words:
    """A scene in which only a few given names can be read."""

    values: dict

    def read(self, name, person):
        return self.values[name]


class Model:
    def __init__(self, document, strategy, changes):
        self.document, self.strategy = document, document["strategies"][strategy]
        self.cohort = document["cohort"]
        self.definitions, self.attributes, self.budgets, self.costs, self.outcomes = (
            document.get(key, {}) for key in ("definitions", "attributes", "budgets", "costs", "outcomes")
        )
        self.events = {name: set(listed(each["events"])) for name, each in self.outcomes.items() if "events" in each}
        self.tests, self.treatments = document.get("tests", {}), document.get("treatments", {})
        self.pathways = {name: document["pathways"][name] for name in listed(self.strategy.get("pathways"))}
        self.states = {name: listed(state["levels"]) for name, state in document["states"].items()}
        self.state_of = {level: state for state, levels in self.states.items() for level in levels}
        self.dead_levels = {level for state in document["states"].values() for level in listed(state.get("dead"))}

        layers = [*document["layers"], {"set": changes}, {"set": self.strategy.get("set", {})}]
        self.parameters, self.shared_parameters = Parameters(document, layers), Parameters(document, layers[:-1])
        self.trees, self.tables = {}, {}
        for layer in layers:
            for name, entry in layer.get("tables", {}).items():
                if name in document.get("tables", {}) and entry and entry.keys() & {"values", "file"}:
                    self.tables[name] = Table(document["tables"][name], self)
            for name, value in layer.get("set", {}).items():
                if table := self.tables.get(name.split("[")[0]):
                    table.set(name, value)

        self.timeline = Timeline(self)
        self.population = self.constant(self.cohort.get("population", 1))
        self.curves = {name: Curve(name, document["curves"], self.tree) for name in document.get("curves", {})}
        self.steps = {
            name: list(self.read_moves(name, moves)) for name, moves in document.get("transitions", {}).items()
        }
        self.moves = [move for moves in self.steps.values() for move in moves]
        self.waits = list(filter(is_wait, self.moves))
        self.partitions = list(dict.fromkeys(move.group for move in self.moves if isinstance(move.group, Partition)))
        self.read_in_step = {step: self.nodes(self.sources_in_step(step)) for step in self.steps}
        self.read_elsewhere = self.nodes(self.sources_elsewhere())
        self.read_anywhere = [node for nodes in (*self.read_in_step.values(), self.read_elsewhere) for node in nodes]

    def read_moves(self, step, entries):
        for name, entry in entries.items():
            group = next((kind(step, name, entry, self) for key, kind in GROUPS.items() if key in entry), None)
            yield from group.moves if group else [Move(step, name, entry, self)]

    def tree(self, source):
        key = id(source) if isinstance(source, dict) else source
        if key not in self.trees:
            self.trees[key] = parse(source, self.look_up)
        return self.trees[key]

    def look_up(self, name, arguments):
        if name in self.parameters:
            return Number(self.parameters[name])
        if name in self.definitions:
            return self.tree(self.definitions[name])
        if name in self.tables:
            return LookUp(self.tables[name], arguments or [self.tree(key) for key in self.tables[name].numeric])
        if name in self.document.get("curves", {}):
            return Survival(Curve(name, self.document["curves"], self.tree), *arguments)
        return self.parameters.formulas.get(name)

    def constant(self, source, **words):
        return self.tree(source).value(Words(words), None)

    def shared_constant(self, source):
        """A number that is the same for all strategies, whatever they `set`."""
        return parse(source, lambda name, arguments: Number(self.shared_parameters[name])).value(None, None)

    def is_alive(self, person):
        return self.dead_levels.isdisjoint(person.levels.values())

    def outcomes_counting(self, events):
        return {name: self.outcomes[name] for name, counted in self.events.items() if not counted.isdisjoint(events)}

    # A person must carry whatever `was` and `cycles_in` will ask of them, so every expression is found beforehand.

    def nodes(self, sources):
        return list(dict.fromkeys(node for source in sources if source != "rest" for node in self.tree(source).walk()))

    def sources_in_step(self, step):
        for move in self.steps[step]:
            for entry in move.entries:
                yield from pick(entry, *CHANCES, *ONE_OFFS, "when", "entrants", "people", "reserve", "elapsed")
            yield from move.settings.values()
            yield from (split_length(wait)[0] for wait in pick(move.entry, "after"))
            yield from (part for curve in pick(move.entry, "curve") for part in self.curves[curve].parts)
            yield from move.group.parts if move.group else []
            yield from listed(move.entry.get("priority"))
            yield from (ratio for _, _, ratio in move.effects)
            for outcome in self.outcomes_counting(move.names).values():
                yield from pick(outcome, "when", "amount")

    def sources_elsewhere(self):
        yield from self.costs.values()
        yield from pick(self.document, "utility")
        for outcome in self.outcomes.values():
            yield from pick(outcome, "when", "amount", "years", "level")
        for attribute in self.attributes.values():
            yield from pick(attribute.get("update", {}), "to")
        for budget in self.budgets.values():
            yield budget["per_year"]
        for treatment in self.treatments.values():
            yield from pick(treatment, "cost", "utility", "start_cost", "stop_when")
            yield from treatment.get("discontinuation", {}).values()
        for test in self.tests.values():
            yield from pick(test, *ONE_OFFS, "detects", "sensitivity", "specificity", "positive", "capacity")
            yield from test.get("results", {}).values()
        for pathway in self.pathways.values():
            yield from pick(pathway, "eligible", "uptake")
            for name, waypoint in pathway.get("routes", {}).items():
                if name not in self.tests:
                    yield from pick(waypoint, *ONE_OFFS)
                    yield from waypoint.get("split", {}).values()


def pick(entry, *keys):
    return [entry[key] for key in keys if key in entry]


def questions(nodes, *functions):
    """The calls of these functions, one for each subject."""
    return {node.subject: node for node in nodes if isinstance(node, Question) and node.function in functions}.values()
