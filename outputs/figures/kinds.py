"""Each kind of figure, in the order of a report: the tables that call for it, and what draws it."""

from collections.abc import Callable, Iterator

from . import budget, course, curves, diagram, family, fit, flows, plane, policy, sensitivity, tornado, uncertainty
from .scene import Scene
from .style import Figure

# A function names each figure for its subject alone, or "" if it draws only one.
KINDS: dict[str, tuple[tuple[str, ...], Callable[[Scene], Iterator[Figure]]]] = {
    "plane": (("summary", "psa"), plane.plane),
    "costs": (("summary",), plane.costs),
    "sweep": (("sweep",), plane.sweep),
    "acceptability": (("ceac",), uncertainty.acceptability),
    "expected_loss": (("ceac",), uncertainty.expected_loss),
    "evpi": (("evpi",), uncertainty.evpi),
    "evppi": (("evppi",), uncertainty.evppi),
    "evsi": (("evsi",), uncertainty.evsi),
    "tornado": (("tornado",), tornado.tornado),
    "two_way": (("two_way",), sensitivity.two_way),
    "threshold": (("threshold_curve",), sensitivity.threshold),
    "budget": (("budget",), budget.spending),
    "budget_impact": (("budget",), budget.impact),
    "budget_use": (("budget_use",), budget.use),
    "policy": (("decisions",), policy.policy),
    "fit": (("fit",), fit.points),
    "fit_over_time": (("fit",), fit.over_time),
    "series": (("series", "bands"), course.series),
    "curve": (("curve_points",), curves.curves),
    "survival": (("trace",), course.survival),
    "occupancy": (("trace",), course.occupancy),
    "flow": (("flows",), flows.flows),
    "targets": (("targets",), family.targets),
    "ages": (("ages",), family.ages),
    "family": (("family_people",), family.pedigree),
    "diagram": ((), diagram.diagram),
}
