"""One round of a pathway. Each route is followed to its end before the next, which settles who gets a scarce test."""

from collections import defaultdict

from . import treatments
from .files import listed
from .moves import put_in_levels
from .people import Crowd
from .rationing import share_given_a_place
from .scene import Scene
from .valuing import count_outcomes, record_event

DIAGNOSES = {
    (True, "positive"): "true_positives",
    (False, "positive"): "false_positives",
    (True, "negative"): "false_negatives",
}


def run_pathways(run):
    for name, pathway in run.model.pathways.items():
        every = run.model.timeline.whole_cycles(pathway["every"]) if "every" in pathway else None
        if run.cycle == 0 or (every and run.cycle % every == 0):
            for number in range(1, pathway.get("rounds", 1) + 1):
                Round(run, name, number).go()


class Round:
    """`count`, `share` and `relatives` see people as the round began. Each person sees their own changes at once."""

    def __init__(self, run, name, number):
        self.run, self.model, self.name = run, run.model, name
        self.pathway = run.model.pathways[name]
        self.routes = self.pathway.get("routes", {})
        self.scene, self.page = Scene(run, round=number), run.one_off_page(run.cycle)
        self.finished = run.the_dead()

    def go(self):
        attending = Crowd()
        for person, number in self.scene.living:
            is_eligible = self.scene.value(self.pathway.get("eligible", 1), person)
            uptake = self.scene.value(self.pathway.get("uptake", 1), person) if is_eligible else 0
            for attends, part in self.run.chance.divide(number, {True: uptake, False: 1 - uptake}):
                (attending if attends else self.finished).add(person, part)
        self.send("eligible", "", self.pathway["start"], attending)
        self.run.crowd = self.finished

    def send(self, source, result, place, crowd):
        self.page.add(("flow", self.name, source, result, place), source, sum(crowd.values()), 1)
        if place in self.model.tests:
            self.test(place, crowd)
        elif place in self.routes:
            self.waypoint(place, crowd)
        else:
            for person, number in crowd.items():
                if place != "stop":
                    person = treatments.start(self.scene, self.page, place, person, number, place)
                self.finished.add(person, number)

    def test(self, name, crowd):
        test, scene, page = self.model.tests[name], self.scene, self.page
        served = share_given_a_place(self.run, name, sum(crowd.values()))
        by_result = defaultdict(Crowd)
        for person, number in crowd.items():
            chances = {result: served * chance for result, chance in self.results(test, person).items()}
            for result, part in self.run.chance.divide(number, chances | {"unavailable": 1 - served}):
                if result == "unavailable":
                    page.add(f"{name}_unavailable", name, part, 1)
                else:
                    page.add(f"{name}_tests", name, part, 1)
                    record_event(scene, page, [name], test, "tests", person, part)
                if "detects" in test and (diagnosis := DIAGNOSES.get((scene.value(test["detects"], person), result))):
                    page.add(f"{name}_{diagnosis}", name, part, 1)
                count_outcomes(scene, page, [f"{name}.{result}"], person, part, (name, "result"))
                by_result[result].add(person, part)
        for result in [*test.get("results", ["positive", "negative"]), "unavailable"]:
            if result in by_result:
                self.send(name, result, self.routes.get(name, {}).get(result, "stop"), by_result[result])

    def results(self, test, person):
        if "results" in test:
            return self.scene.shares(test["results"], person)
        if "positive" in test:
            positive = self.scene.value(test["positive"], person)
        elif self.scene.value(test["detects"], person):
            positive = self.scene.value(test["sensitivity"], person)
        else:
            positive = 1 - self.scene.value(test["specificity"], person)
        return {"positive": positive, "negative": 1 - positive}

    def waypoint(self, name, crowd):
        """It is paid for, starts its treatments, changes levels, and then sends people on."""
        waypoint = self.routes[name]
        split = waypoint.get("split", {waypoint.get("next"): 1})
        onward = {place: self.finished if place is None else Crowd() for place in split}
        for person, number in crowd.items():
            record_event(self.scene, self.page, [name], waypoint, "tests", person, number)
            for treatment in listed(waypoint.get("start")):
                person = treatments.start(self.scene, self.page, treatment, person, number, name)
            person = put_in_levels(self.model, person, listed(waypoint.get("to")))
            for place, part in self.run.chance.divide(number, self.scene.shares(split, person)):
                onward[place].add(person, part)
        for place, people in onward.items():
            if place is not None:
                self.send(name, "", place, people)
