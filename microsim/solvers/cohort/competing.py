"""A step of competing rates, kept as factors.

With hazards a and b over a cycle, the share who stay is exp(-(a + b)) = exp(-a) exp(-b). If a depends on the time in a
state and b on the cycle, the two factors are two short tables, where their product would be one of cycles x tunnel
states. Moves that lead to the same place are added together, and those that lead nowhere need never be worked out.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from microsim.form.nodes import Node, total
from microsim.form.stages import Choice
from microsim.solvers.cohort.combinations import Codes, Combinations


@dataclass(frozen=True)
class AtRisk:
    """The lanes from which the same branches can be taken, with the hazard of each by its position in the choice."""

    lanes: Codes
    hazards: Mapping[int, Node]

    def staying(self, lasts: Callable[[Node], bool]) -> tuple[Node, Node]:
        """Two factors of the share who take no branch: for the hazards that `lasts` picks, and for the others."""
        lasting = total(hazard for hazard in self.hazards.values() if lasts(hazard))
        passing = total(hazard for hazard in self.hazards.values() if not lasts(hazard))
        return (-lasting).exp(), (-passing).exp()

    def taking(self, positions: Collection[int], staying: Node) -> Node:
        """The share who take one of these branches."""
        own = [hazard for position, hazard in self.hazards.items() if position in positions]
        if len(own) == len(self.hazards):
            return 1 - staying
        return total(own) * ((1 - staying) / total(self.hazards.values()).at_least(1e-300))


def at_risk(choice: Choice, lanes: Sequence[Codes], codes: Codes, combinations: Combinations) -> list[AtRisk] | None:
    """All the lanes, parted by the branches that they can take. `lanes` are those of each branch.

    None if the choice is not one of rates alone, or if there would be many more parts than branches.
    """
    hazards = [branch.hazard for branch in choice.branches if branch.hazard is not None]
    if len(hazards) < len(choice.branches):
        return None
    kinds = np.zeros(len(codes), np.int64)
    for own in lanes:
        kinds[own] = kinds.max(initial=0) + 1 + np.unique(kinds[own], return_inverse=True)[1]
    if len(distinct := np.unique(kinds).tolist()) > 4 * len(hazards):
        return None
    positions: dict[int, list[int]] = {kind: [] for kind in distinct}
    for position, own in enumerate(lanes):
        for kind in np.unique(kinds[own]).tolist():
            positions[kind].append(position)
    found = []
    for kind, taken in positions.items():
        own = np.flatnonzero(kinds == kind)
        found.append(AtRisk(own, {i: combinations.settled(hazards[i], codes[own]) for i in taken}))
    return found
