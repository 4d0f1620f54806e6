"""From a model to each strategy's results."""

from collections import defaultdict

from .cycles import Run
from .files import listed, read_model
from .horizon import cycles_needed
from .ledger import Figure, total
from .model import Model
from .people import EveryBranch, OneBranch


def interpret(source, *, solver=None, scenario=None, set={}, perspective=None, people=None, seed=1):
    """The `Results` of each strategy. `source` is a YAML file or a dict.

    They are exact, unless `people` asks for so many to be simulated, or the model has relatives: then each row of
    its patient file is simulated once. All solvers but `ode` have the same expected values.
    """
    document = read_model(source, scenario)
    is_simulated = people or "relatives" in document["cohort"].get("patients", {})
    models = {strategy: Model(document, strategy, set) for strategy in document["strategies"]}
    cycles, results = max(map(cycles_needed, models.values())), {}
    for strategy, model in models.items():
        model.timeline.cycles = cycles
        chance = OneBranch(seed) if is_simulated else EveryBranch()
        ledger = Run(model, chance, is_continuous=(solver or document.get("solver")) == "ode").go(people)
        results[strategy] = Results(model, ledger, next(iter(results.values()), None), perspective)
    return results


class Results:
    """Each value is a `Figure`.

    totals   by name: cost, qalys, life_years, effect, net_benefit, categories and outcomes. Those of 0 may be absent
    series   by name and cycle, undiscounted
    people   by point (0 is the start) and level; `shares` has them as shares of everyone, living or dead
    flows    by pathway, source, result and target
    """

    def __init__(self, model, ledger, comparator, perspective):
        self.model, self.comparator = model, comparator or self
        self.cycles = range(model.timeline.cycles)
        self.totals, self.series, self.people, self.flows = (defaultdict(Figure) for _ in range(4))
        self.discounted_life_years = Figure()
        windows = {name: model.timeline.selected_cycles(outcome) for name, outcome in model.outcomes.items()}
        for (name, cycle, discounting), figure in ledger.figures.items():
            match name:
                case ("census", point, level) if discounting is None:
                    self.people[point, level] += figure
                case ("flow", *route) if discounting is None:
                    self.flows[tuple(route)] += figure
                case ("cost", category):
                    kind = model.timeline.discounting_of(category)
                    self.count(category, cycle, discounting, figure, kind)
                    if not perspective or category in listed(model.document["perspectives"][perspective]):
                        self.count("cost", cycle, discounting, figure, kind)
                case "life_years" if discounting == "effects":
                    self.discounted_life_years += figure
                case str() if name in model.outcomes:
                    outcome = model.outcomes[name]
                    is_selected = cycle in (windows[name][-1:] if "level" in outcome else windows[name])
                    self.count(name, cycle, discounting, figure, outcome.get("discounted"), is_selected)
                case str() if name != "qalys" or "utility" in model.document:
                    self.count(name, cycle, discounting, figure, "effects" if name == "qalys" else None)

        self.shares = defaultdict(Figure)
        for point, level in list(self.people):
            everyone = sum(self.people[point, each].mean for each in model.states[model.state_of[level]])
            self.shares[point, level] = self.people[point, level] * (1 / everyone)
        self.weigh_effect_against_cost()
        for name, outcome in model.outcomes.items():
            if "value" in outcome:
                self.totals[name] = Valuation(self).figure(outcome["value"])
            for kind in outcome.keys() & {"peak", "range", "cumulative"}:
                self.totals[name] = over_cycles(kind, [self.series[outcome[kind], cycle] for cycle in windows[name]])
            self.weigh_effect_against_cost()  # The measure may be this outcome, and the next may read net benefit.

    def weigh_effect_against_cost(self):
        document = self.model.document
        match document.get("measure", "qalys"):
            case "qalys" if "utility" in document:
                effect = self.totals["qalys"]
            case "life_years":
                effect = self.discounted_life_years
            case {"gained": outcome}:
                effect = self.totals[outcome]
            case {"averted": outcome}:
                effect = self.totals[outcome] * -1
            case _:
                return
        self.totals["effect"] = effect
        if "willingness_to_pay" in document:
            price = self.model.shared_constant(document["willingness_to_pay"])
            self.totals["net_benefit"] = effect * price + self.totals["cost"] * -1

    def count(self, name, cycle, discounting, figure, discounting_of_total, is_selected=True):
        if discounting is None:
            self.series[name, cycle] += figure
        if discounting == discounting_of_total and is_selected:
            self.totals[name] += figure


def over_cycles(kind, figures):
    if kind == "cumulative":
        return total(figures)
    means = [figure.mean for figure in figures]
    # An extreme moves no further than the cycle that moves most.
    peak = Figure(max(means), max(figure.deviation for figure in figures), max(figure.reach for figure in figures))
    return peak if kind == "peak" else peak + Figure(-min(means), peak.deviation, peak.reach)


class Valuation:
    """The scene in which a `value` outcome is read. Its error follows from its slope in each figure that it reads."""

    def __init__(self, results):
        self.results, self.figures_read, self.nudges = results, {}, {}

    def figure(self, source):
        tree = self.results.model.tree(source)
        mean, figure = tree.value(self, self.results), Figure()
        for key, read in list(self.figures_read.items()):
            self.nudges = {key: (nudge := 1e-6 * (abs(read.mean) + read.reach) or 1e-6)}
            figure += read * ((tree.value(self, self.results) - mean) / nudge)
        return Figure(mean, figure.deviation, figure.reach)

    def read(self, name, results):
        words = results.model.timeline.words(0)
        if name in words:
            return words[name]
        is_level = name in results.model.state_of
        figure = results.shares[len(results.cycles), name] if is_level else results.totals[name]
        self.figures_read[results, name] = figure
        return figure.mean + self.nudges.get((results, name), 0)

    def comparator(self, question, results):
        """The argument is read afresh, so that its parameters are the comparator's too."""
        return results.comparator.model.tree(question.subject).value(self, results.comparator)
