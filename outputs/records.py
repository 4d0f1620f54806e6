"""What a report is made from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from .direction import isolated

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Study:
    """The model, as a reader needs to know it. `inputs` and `moves` are empty for another tool's results."""

    name: str
    description: str
    caveat: str
    currency: str
    willingness_to_pay: float | None
    totals: bool  # Figures are totals for a real population, not means per person.
    inputs: DataFrame  # parameter, label, value, low, high, distribution, basis, source
    moves: DataFrame  # state, origin ("" for entrants), destination, move, dead
    labels: Mapping[str, str]
    measure: str = "qalys"  # Or life_years, gained, averted; or unnamed, where no one measure is known.
    measured: str = ""  # The outcome that is gained or averted,
    unit: str = ""  # and the modeler's word for one of it.
    perspective: str = ""  # Without one, every cost category counts.

    def label(self, name: str) -> str:
        """A parameter's or an outcome's name in words."""
        return isolated(self.labels.get(name) or name.replace("_", " ").strip() or name)


@dataclass(frozen=True)
class Findings:
    """What one command found."""

    command: str
    tables: Mapping[str, DataFrame]
    notes: Sequence[str]  # Warnings for the reader.
    settings: Mapping[str, str]
