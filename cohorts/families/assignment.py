"""Health states that cluster in families, and how near they come to their targets."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .ages import band_names
from .network import Network
from .objective import ADVANCED, EARLY, RELATIVE_SHARES, UNAFFECTED, achieved_shares, share_of_relatives, wanted_shares
from .settings import Targets

LARGEST_AUTO_EXACT = 12  # People. The proof takes about two seconds here, and half a minute at 20.
LARGEST_EXACT = 50
TOLERANCE = 0.005  # A wider miss draws a warning; a target below 5% is held to a tenth of itself.


@dataclass(frozen=True, eq=False)
class Assignment:
    health: NDArray[np.int8]  # Positions in the targets' `levels`.
    method: str  # "exact" or "search".
    warnings: list[str]


def assign_health(
    network: Network, targets: Targets, seed: int, method: Literal["auto", "exact", "search"] = "auto"
) -> Assignment:
    """Give everyone the level that brings the network nearest to the targets. The exact method ignores the seed."""
    people, warnings = len(network.age), []
    if method == "auto":
        method = "exact" if people <= LARGEST_AUTO_EXACT else "search"
    if method == "exact":
        if people > LARGEST_EXACT:
            raise ValueError(f"the exact method takes at most {LARGEST_EXACT} people, not {people:,}; use the search")
        from .exact import solve_exactly

        health, proven = solve_exactly(network, targets)
        if not proven:
            warnings.append(
                "The exact method stopped before proving its assignment the best; the search may do better."
            )
    elif method == "search":
        from .search import search

        health = search(network, targets, seed)
    else:
        raise ValueError(f"the method must be auto, exact or search, not {method!r}")
    return Assignment(health, method, warnings + _misses(target_table(network, health, targets)))


def target_table(network: Network, health: NDArray[np.int8], targets: Targets) -> pd.DataFrame:
    """Wanted against achieved shares. `achieved` is NaN where there is no one to take a share of."""
    unaffected, early, advanced = targets.levels
    probands = {EARLY: early, ADVANCED: advanced}
    counted = {EARLY: f"{early} or {advanced}", ADVANCED: advanced}
    names = [f"{counted[EARLY]} at ages {band}" for band in band_names(targets.prevalence)]
    names += [
        f"{counted[lowest]} among relatives of people with {probands[level]}" for level, lowest in RELATIVE_SHARES
    ]
    shares = zip(names, wanted_shares(targets), achieved_shares(network, health, targets), strict=True)
    rows = [(*row, True) for row in shares]
    if (check := targets.check_advanced_among_relatives_of_unaffected) is not None:
        achieved = share_of_relatives(network, health, UNAFFECTED, ADVANCED)
        rows.append((f"{advanced} among relatives of people with {unaffected}", check, achieved, False))
    return pd.DataFrame(rows, columns=["target", "wanted", "achieved", "fitted"])


def _misses(table: pd.DataFrame) -> list[str]:
    met = (table["achieved"] - table["wanted"]).abs() <= (table["wanted"] / 10).clip(TOLERANCE / 50, TOLERANCE)
    missed = table[table["fitted"] & ~met]
    if missed.empty:
        return []
    details = "; ".join(
        f"{target} {'has no one to count' if np.isnan(achieved) else f'is {achieved:.2%}'} (wanted {wanted:.2%})"
        for target, wanted, achieved in zip(missed["target"], missed["wanted"], missed["achieved"], strict=True)
    )
    return [
        f"Not all targets could be met, so this is the nearest assignment found: {details}. "
        "The network may be too small, or the targets may conflict."
    ]
