"""People as they start: from a patient file or an age, and then with each attribute and level in turn."""

import graphlib
import itertools
import math
from statistics import NormalDist

import numpy

from .distributions import listed_values, quantile
from .expressions import Name, parse
from .files import read_rows
from .model import Words
from .people import Crowd, EveryBranch, Person, Record
from .tables import LookUp

NORMAL = NormalDist()


class Starting:
    def __init__(self, run):
        self.run, self.model = run, run.model
        self.patients = self.model.cohort.get("patients", {})
        self.rows = patient_rows(self.patients) if self.patients else []
        names = [*self.model.attributes, *self.model.states]
        self.order = list(graphlib.TopologicalSorter({name: self.needs(name) for name in names}).static_order())
        self.score_factor = numpy.linalg.cholesky(self.score_correlations())

    def cohort(self, scene, people):
        """The whole population: every kind of person, or so many people drawn one at a time."""
        population = self.model.population
        if "relatives" in self.patients:
            starts = [self.patient(row).but(identity=row["person"]) for row in self.rows]
            groups = [self.completed(scene, person, population / len(starts)) for person in starts]
        elif people:
            groups = [self.drawn(scene, population / people, identity=identity) for identity in range(people)]
        else:
            groups = [self.drawn(scene, population)]
        crowd = Crowd()
        for person, number in itertools.chain(*groups):
            crowd.add(person, number)
        return crowd

    def drawn(self, scene, number, levels={}, age=None, **facts):
        """`number` people who are drawn as the cohort is, but for any levels and age that are given."""
        people = []
        for person, part in self.run.chance.divide(number, self.first_facts(scene)):
            person = person.but(levels=person.levels.but(levels), **facts)
            people += self.completed(scene, person if age is None else person.but(starting_age=age), part)
        return people

    def first_facts(self, scene):
        """The chance of each row of the patient file, and of each age where the file gives none."""
        rows = Crowd() if self.rows else {Person(): 1}
        for row in self.rows:
            rows.add(self.patient(row), float(row[self.patients["weight"]]) if "weight" in self.patients else 1)
        if "age" not in self.patients.get("columns", {}):
            ages = self.ages(scene).items()
            rows = {row.but(starting_age=age): rows[row] * weight for row in rows for age, weight in ages}
        total = sum(rows.values())
        return {person: weight / total for person, weight in rows.items()}

    def ages(self, scene):
        age, constant = self.model.cohort.get("age", 0), self.model.constant
        if not isinstance(age, dict):
            return {constant(age): 1}
        if "values" in age:
            return listed_values(age, constant)
        if "family" in age:
            return {quantile(age, self.run.chance.uniform(), constant): 1}
        if "from" not in age:
            return {float(key): share for key, share in scene.shares(age, None).items()}
        first, last, step = constant(age["from"]), constant(age["to"]), constant(age.get("step", 1))
        ages = [first + step * index for index in range(math.floor((last - first) / step + 1e-9) + 1)]
        return {each: scene.value(age.get("weight", 1), Person(starting_age=each)) for each in ages}

    def patient(self, row):
        cells = {name: row[column] for name, column in self.patients["columns"].items()}
        for name, codes in self.patients.get("codes", {}).items():
            cells[name] = {str(code): str(level) for code, level in codes.items()}.get(cells[name], cells[name])
        return Person(
            starting_age=float(cells.get("age", 0)),
            levels=Record({name: cell for name, cell in cells.items() if name in self.model.states}),
            attributes=Record({name: float(cell) for name, cell in cells.items() if name in self.model.attributes}),
        )

    def completed(self, scene, person, number):
        scores = self.normal_scores()
        people = [(person, number)]
        for name in self.order:
            if name not in person.levels and name not in person.attributes:
                choose = self.levels if name in self.model.states else self.attribute
                people = [
                    divided
                    for each, part in people
                    for divided in self.run.chance.divide(part, choose(scene, name, each, scores))
                ]
        return people

    def attribute(self, scene, name, person, scores):
        entry = self.model.attributes[name]

        def value(source):
            return scene.value(source, person)

        if "start" in entry:
            chances = {value(entry["start"]): 1}
        elif scores:
            chances = {quantile(entry["distribution"], NORMAL.cdf(scores[name]), value): 1}
        else:
            chances = listed_values(entry["distribution"], value)
        return {person.but(attributes=person.attributes.but({name: each})): chances[each] for each in chances}

    def levels(self, scene, name, person, scores):
        state, levels = self.model.document["states"][name], self.model.states[name]
        start = state.get("start", levels[0])
        shares = scene.shares(start, person) if isinstance(start, dict) else {start: 1}
        shares = {str(level): share for level, share in shares.items()}
        if orderings := orderings_of(state):
            # The last of several jointly normal numbers, given the others: the last row of their Cholesky factor.
            names = [each["attribute"] for each in orderings]
            places = [list(self.model.attributes).index(each) for each in names]
            joint = numpy.eye(len(names) + 1)
            joint[:-1, :-1] = (self.score_factor @ self.score_factor.T)[numpy.ix_(places, places)]
            joint[-1, :-1] = joint[:-1, -1] = [self.model.constant(each["correlation"]) for each in orderings]
            factor = numpy.linalg.cholesky(joint)
            independent = numpy.linalg.solve(factor[:-1, :-1], [scores[each] for each in names])
            rank = NORMAL.cdf(factor[-1] @ [*independent, NORMAL.inv_cdf(self.run.chance.uniform())])
            reached = itertools.accumulate(shares.get(level, 0) for level in levels)
            shares = {next(level for level, top in zip(levels, reached, strict=True) if rank < top): 1}
        return {person.but(levels=person.levels.but({name: level})): share for level, share in shares.items()}

    def normal_scores(self):
        """A standard normal number for each attribute, correlated as the model asks."""
        if isinstance(self.run.chance, EveryBranch):
            return {}
        independent = [NORMAL.inv_cdf(self.run.chance.uniform()) for _ in self.model.attributes]
        return dict(zip(self.model.attributes, self.score_factor @ independent, strict=True))

    def score_correlations(self):
        names = list(self.model.attributes)
        matrix = numpy.eye(len(names))
        for entry in self.model.document.get("correlations", []):
            if entry["between"][0] in names:
                first, second = map(names.index, entry["between"])
                stated = self.model.constant(entry.get("rank", entry.get("normal")))
                # Spearman's correlation of two normal variables is (6 / pi) asin(r / 2).
                correlation = 2 * math.sin(math.pi * stated / 6) if "rank" in entry else stated
                matrix[first, second] = matrix[second, first] = correlation
        return matrix

    def needs(self, name):
        """The attributes and states that must be settled before this one."""
        model, needs = self.model, set()
        if name in model.states:
            state = model.document["states"][name]
            sources = state["start"].values() if isinstance(state.get("start"), dict) else []
            needs = {each["attribute"] for each in orderings_of(state)}
        elif "start" in model.attributes[name]:
            sources = [model.attributes[name]["start"]]
        else:
            arguments = model.attributes[name].get("distribution", {}).items()
            sources = [source for key, source in arguments if key not in ("family", "values", "weights", "percentiles")]
        for node in model.nodes(sources):
            if isinstance(node, Name):
                needs.add(model.state_of.get(node.name, node.name))
            elif isinstance(node, LookUp):
                needs.update(node.table.by)
        return [other for other in (*model.attributes, *model.states) if other in needs]


def orderings_of(state):
    written = state.get("ordered_by") or []
    return written if isinstance(written, list) else [written]


def patient_rows(patients):
    used = [*patients["columns"].values(), *([patients["weight"]] if "weight" in patients else [])]
    rows = read_rows(patients)
    if patients.get("blanks") == "drop":
        rows = [row for row in rows if all(row[column] for column in used)]
    keep = parse(patients.get("keep", 1), lambda name, arguments: None)
    columns = [node.name for node in keep.walk() if isinstance(node, Name)]
    return [row for row in rows if keep.value(Words({column: float(row[column]) for column in columns}), None)]


def read_relatives(patients):
    """Each person's relatives. A pair are each other's, whichever way round the file has them."""
    relatives = {}
    for row in read_rows({"file": patients["relatives"]}) if "relatives" in patients else []:
        relatives.setdefault(row["person"], set()).add(row["relative"])
        relatives.setdefault(row["relative"], set()).add(row["person"])
    return relatives
