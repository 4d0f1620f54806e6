"""A network as tables of people and relatives."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .network import RELATIONS, Network
from .settings import Targets


def people_table(network: Network, health: NDArray[np.int8], targets: Targets) -> pd.DataFrame:
    """`sex` and `health` are categorical, with the levels of health in the targets' order."""
    return pd.DataFrame(
        {
            "person": np.arange(len(network.age), dtype=np.int32),
            "age": network.age,
            "sex": pd.Categorical.from_codes((~network.female).astype(np.int8), pd.Index(["female", "male"])),
            "health": pd.Categorical.from_codes(health, pd.Index(targets.levels)),
            "family": network.family,
        }
    )


def relatives_table(network: Network) -> pd.DataFrame:
    """Each link from both ends. `relation` is what `relative` is to `person`."""
    relation = pd.Categorical.from_codes(network.relation, pd.Index(RELATIONS))
    return pd.DataFrame({"person": network.person, "relative": network.relative, "relation": relation})


def small_family(people: pd.DataFrame, relatives: pd.DataFrame, size: int = 30) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of at most `size` connected people from the two tables above, for drawing.

    They are the nearest relatives of someone at the worst level there is, in a family large enough if there is one.
    """
    if size < 1:
        raise ValueError(f"a family to draw needs at least 1 person, not {size}")
    candidates = people[people["health"].cat.codes == people["health"].cat.codes.max()]
    room = candidates["family"].map(people["family"].value_counts()).clip(upper=size)
    chosen = [int(candidates["person"].to_numpy()[room.argmax()])]
    for person in chosen:  # Breadth first: the list grows as it is read.
        if len(chosen) >= size:
            break
        chosen += [each for each in relatives.loc[relatives["person"] == person, "relative"] if each not in chosen]
    chosen = chosen[:size]
    inside = relatives["person"].isin(chosen) & relatives["relative"].isin(chosen)
    return people[people["person"].isin(chosen)].reset_index(drop=True), relatives[inside].reset_index(drop=True)
