"""The times within a cycle at which something that depends on time or age jumps."""

import itertools
import math
import operator

import numpy

from . import clocks
from .expressions import COMPARISONS, Name, Operation
from .scene import Scene
from .tables import LookUp

MOMENT = 1e-13  # Years. A jump is placed to within this.
STEPPING = {*COMPARISONS.values(), math.floor, math.ceil, operator.mod}


def smooth_pieces(run, people, start, end):
    """The cycle, cut at each jump. Two times that fall on the same side of every switch have no jump between them."""
    first = Scene(run, time=start)
    switches = [
        (node, person)
        for node in run.model.read_anywhere
        if is_switch(node)
        for person in {what_is_read(node, first, person): person for person in people}.values()
    ]

    def sides(time):
        scene = Scene(run, time=time)
        return [side(node, scene, person) for node, person in switches]

    def jumps(early, early_sides, late, late_sides):
        if early_sides == late_sides:
            return []
        if late - early < MOMENT:
            return [late]
        middle = (early + late) / 2
        middle_sides = sides(middle)
        return jumps(early, early_sides, middle, middle_sides) + jumps(middle, middle_sides, late, late_sides)

    grid = [(float(time), sides(float(time))) for time in numpy.linspace(start + 1e-11, end - 1e-11, 33)]
    found = [time for early, late in itertools.pairwise(grid) for time in jumps(*early, *late)]
    known = [time for time in known_jumps(first, people, start, end) if start + 1e-9 < time < end - 1e-9]
    cuts = [start, *sorted(found + known), end]
    return [(early, late) for early, late in itertools.pairwise(cuts) if late - early > 100 * MOMENT]


def known_jumps(scene, people, start, end):
    """Those of stepped discounting, and of curves."""
    model = scene.model
    if model.timeline.discounting.get("stepped"):
        yield from range(math.ceil(start), math.ceil(end))
    for person in people:
        for move in model.moves:
            if "curve" in move.entry and move.starts_from(person):
                lead = clocks.reading(scene, move, person) - start
                yield from (time - lead for time in model.curves[move.entry["curve"]].shape(scene, person).breaks)
        for partition in model.partitions:
            yield from (time for curve in partition.curves for time in curve.shape(scene, person).breaks)


def is_switch(node):
    steps = isinstance(node, LookUp) or (isinstance(node, Operation) and node.function in STEPPING)
    return steps and any(isinstance(part, Name) and part.name in ("time", "age") for part in node.walk())


def what_is_read(node, scene, person):
    """People for whom this is the same meet the node's jumps at the same times."""
    return tuple(
        part.value(scene, person) for part in node.walk() if not isinstance(part, Name) or part.name != "round"
    )


def side(node, scene, person):
    if isinstance(node, LookUp):
        return node.rows(scene, person)
    if node.function is operator.mod:
        return node.parts[0].value(scene, person) // node.parts[1].value(scene, person)
    return node.value(scene, person)
