"""Partitioned survival: the flows that keep the shares on their curves, as each person's chances of moving."""

import itertools
import math

from .moves import Move


class Partition:
    """Each person carries the cumulative hazards of their own curves, as they are before any gives way."""

    def __init__(self, step, name, entry, model):
        self.step, self.name, self.gives_way = step, name, entry.get("gives_way")
        self.levels = [*map(str, entry["partition"]), str(entry["to"])]
        self.curves = [model.curves[curve] for curve in entry["partition"].values()]
        self.parts = [part for curve in self.curves for part in curve.parts]
        arrival = {key: entry[key] for key in ("cost", "category", "qaly_loss", "set") if key in entry}
        self.moves = []
        for origin, target in itertools.combinations(self.levels, 2):
            route, shared = {"from": origin, "to": target}, (name, arrival) if target == self.levels[-1] else None
            self.moves.append(Move(step, f"{origin}_to_{target}", route, model, self, shared))

    def hazards_before(self, person):
        return person.hazards.get(self, (0,) * len(self.curves))

    def hazards_after(self, scene, person):
        time, years = scene.words["time"], scene.words["cycle_length"]
        rises = [curve.shape(scene, person).rise(time, years) for curve in self.curves]
        return tuple(before + rise for before, rise in zip(self.hazards_before(person), rises, strict=True))

    def chances(self, scene, person):
        before, after = capped(self.hazards_before(person)), capped(self.hazards_after(scene, person))
        held, wanted = differences(before), differences(after)
        arrivals = taken_from_the_latest(before[-1] - after[-1], held)
        return self.shares_moving(held, arrivals, [old - new for old, new in zip(held, wanted, strict=True)])

    def rates(self, scene, person):
        """The limit of short cycles, only for curves that do not cross, step, change or have a floor."""
        time = scene.running_time
        shapes = [curve.shape(scene, person) for curve in self.curves]
        # Shares are taken from the numbers who have left, which keep their precision near the start.
        left = [-math.expm1(-shape.cumulative(time)) for shape in shapes]
        held = [1 - left[0], *(earlier - later for earlier, later in itertools.pairwise(left))]
        if min(held) < 0 or any(shape.floor(time) for shape in shapes):
            raise NotImplementedError("in continuous time, a partition whose curves cross or have a floor")
        falls = [shape.hazard(time) * (1 - gone) for shape, gone in zip(shapes, left, strict=True)]
        arrivals = taken_from_the_latest(falls[-1], [math.inf if share else 0 for share in held])
        return self.shares_moving(held, arrivals, differences(falls))

    def shares_moving(self, held, arrivals, losses):
        """Levels with too many send them to those with too few, earliest to earliest."""
        flows = {(origin, len(held)): number for origin, number in enumerate(arrivals)}
        spare = [loss - number for loss, number in zip(losses, arrivals, strict=True)]
        for origin, target in itertools.combinations(range(len(held)), 2):
            flow = flows[origin, target] = max(0, min(spare[origin], -spare[target]))
            spare[origin], spare[target] = spare[origin] - flow, spare[target] + flow
        routes = itertools.combinations(range(len(self.levels)), 2)
        return {
            move: flows[route] / held[route[0]] if held[route[0]] else 0
            for move, route in zip(self.moves, routes, strict=True)
        }

    def carried_on(self, scene, page, person, number):
        """The person's `hazards` at the cycle's end. What gives way is a share of all who started."""
        hazards = self.hazards_after(scene, person)
        excesses = [math.exp(-hazard) - share for hazard, share in zip(hazards, capped(hazards), strict=True)]
        if not self.gives_way and max(excesses) > 1e-9:
            raise ValueError(f"the curves of {self.name} cross by the end of cycle {scene.words['cycle']}")
        if self.gives_way and self.levels[-1] not in person.levels.values():
            years = sum(excesses) * scene.words["cycle_length"] / capped(self.hazards_before(person))[-1]
            page.add(f"{self.name}_gave_way", self, number, years)
        return hazards


def capped(hazards):
    """Survival under each curve, at most that under any later one."""
    return [math.exp(-max(hazards[place:])) for place in range(len(hazards))]


def differences(totals):
    return [later - earlier for earlier, later in itertools.pairwise([0, *totals])]


def taken_from_the_latest(number, held):
    return [min(share, max(0, number - sum(held[place + 1 :]))) for place, share in enumerate(held)]
