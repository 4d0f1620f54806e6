"""A choice kept as factors, so that a step with two clocks needs no table of cycles x tunnel states.

With hazards a and b over a cycle, the share who stay is exp(-(a + b)) = exp(-a) exp(-b). With probabilities p and q it
is (1 - p) - q. If the first depends on the time in a state and the second on the cycle, each is a short table. Moves
that lead to the same place are added together, and those that lead nowhere need never be worked out.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from microsim.form.nodes import ONE, Node, total
from microsim.form.stages import Choice
from microsim.solvers.cohort.combinations import Codes, Combinations

_LONG = 16  # Lanes. Probabilities are quicker branch by branch unless their parts are at least this long on average.


class Share(NamedTuple):
    """The product of two figures, or with `less` their difference. A table can hold the first."""

    first: Node
    second: Node
    less: bool = False


@dataclass(frozen=True)
class AtRisk:
    """The lanes from which the same branches can be taken.

    `chances` are hazards or probabilities, by the branch's position in the choice. Those at the `lasting` positions
    are the same in every cycle.
    """

    lanes: Codes
    chances: Mapping[int, Node]
    lasting: Collection[int]
    are_hazards: bool

    def _totals(self) -> tuple[Node, Node]:
        lasting = total(chance for position, chance in self.chances.items() if position in self.lasting)
        return lasting, total(chance for position, chance in self.chances.items() if position not in self.lasting)

    def staying(self) -> Share:
        """The share who take no branch."""
        lasting, passing = self._totals()
        return Share((-lasting).exp(), (-passing).exp()) if self.are_hazards else Share(1 - lasting, passing, True)

    def taking(self, positions: Collection[int]) -> Share:
        """The share who take one of these branches."""
        own = [position for position in self.chances if position in positions]
        chance = total(self.chances[position] for position in own)
        if not self.are_hazards:
            return Share(ONE, chance)
        (lasting, passing), staying = self._totals(), self.staying()
        leaving = 1 - staying.first * staying.second
        if len(own) == len(self.chances):
            return Share(ONE, leaving)
        each = leaving / ((lasting + 1e-300) + passing)
        return Share(chance, each) if set(own) <= set(self.lasting) else Share(ONE, chance * each)


def at_risk(
    choice: Choice, lanes: Sequence[Codes], codes: Codes, combinations: Combinations, lasts: Callable[..., bool]
) -> list[AtRisk] | None:
    """All the lanes, parted by the branches that they can take; or None if the parts would be too many to pay.

    `lanes` are those of each branch. `lasts` says whether one table can hold some nodes for all cycles.
    """
    hazards = [branch.hazard for branch in choice.branches if branch.hazard and not branch.rank]
    are_hazards = len(hazards) == len(choice.branches)
    kinds = np.zeros(len(codes), np.int64)
    for own in lanes:
        kinds[own] = kinds.max(initial=0) + 1 + np.unique(kinds[own], return_inverse=True)[1]
    positions: dict[int, list[int]] = {kind: [] for kind in np.unique(kinds).tolist()}
    if len(positions) > (4 * len(hazards) if are_hazards else len(codes) // _LONG):
        return None
    for position, own in enumerate(lanes):
        for kind in np.unique(kinds[own]).tolist():
            positions[kind].append(position)
    found = []
    for kind, taken in positions.items():
        own = np.flatnonzero(kinds == kind)
        stated = {i: hazards[i] if are_hazards else choice.branches[i].probability for i in taken}
        chances = dict(zip(stated, combinations.settled(list(stated.values()), codes[own]), strict=True))
        lasting = {position for position, chance in chances.items() if lasts(chance)}
        found.append(AtRisk(own, chances, lasting if lasts(*map(chances.get, lasting)) else (), are_hazards))
    return found
