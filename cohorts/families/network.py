"""A network of first-degree relatives, and how its ages compare with the population's."""

from dataclasses import dataclass
from itertools import count, islice

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .ages import band_names, band_of
from .lines import Member, grow_line
from .lives import Lives
from .settings import Demography

RELATIONS = ("parent", "child", "sibling")


@dataclass(frozen=True, eq=False)
class Network:
    """People are numbered from 0, family by family. Each link is listed from both ends, sorted by person."""

    age: NDArray[np.int16]  # Whole years.
    female: NDArray[np.bool_]
    family: NDArray[np.int32]  # The connected component, from 0.
    person: NDArray[np.int32]
    relative: NDArray[np.int32]
    relation: NDArray[np.int8]  # What `relative` is to `person`, as a position in RELATIONS.


def build_network(people: int, demography: Demography, seed: int) -> Network:
    """Grow one family line after another until there are exactly this many people."""
    if people < 1:
        raise ValueError(f"a network needs at least 1 person, not {people}")
    lives, sibships = Lives(demography, np.random.default_rng(seed)), count()
    edges = [*demography.population, demography.survival.last_age]
    band_at_age = band_of(np.arange(edges[-1]), demography.population).tolist()
    reference = _reference_shares(demography).tolist()
    found = [0] * len(reference)
    members: list[Member] = []
    sizes = []
    while len(members) < people:
        # A line's ages depend on its founder's, so each begins in the band that is furthest short of its share.
        shortfall = [share * (len(members) + 1) - so_far for share, so_far in zip(reference, found, strict=True)]
        band = shortfall.index(max(shortfall))
        founder_age = edges[band] + lives.uniform() * (edges[band + 1] - edges[band])
        room = min(demography.largest_family, people - len(members))
        line = list(islice(grow_line(founder_age, lives, sibships), room))
        for member in line:
            found[band_at_age[int(member.age)]] += 1
        members += line
        sizes.append(len(line))

    person, relative, relation = _links(
        np.array([member.born_into for member in members]), np.array([member.parent_of for member in members])
    )
    return Network(
        age=np.array([int(member.age) for member in members], np.int16),
        female=np.array([member.female for member in members], np.bool_),
        family=np.repeat(np.arange(len(sizes), dtype=np.int32), sizes),
        person=person,
        relative=relative,
        relation=relation,
    )


def age_comparison(network: Network, demography: Demography) -> pd.DataFrame:
    """The share of people in each age band, in the network and in the population that it stands for."""
    found = np.bincount(band_of(network.age, demography.population), minlength=len(demography.population))
    return pd.DataFrame(
        {
            "age_band": band_names(demography.population),
            "network_share": found / found.sum(),
            "reference_share": _reference_shares(demography),
        }
    )


def _reference_shares(demography: Demography) -> NDArray[np.float64]:
    shares = np.array([band.share for band in demography.population.values()], np.float64)
    shares /= shares.sum()
    return shares


def _links(
    born_into: NDArray[np.int64], parent_of: NDArray[np.int64]
) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.int8]]:
    everyone = np.arange(len(born_into), dtype=np.int32)
    matches = {"parent": (born_into, parent_of), "child": (parent_of, born_into), "sibling": (born_into, born_into)}
    links = pd.concat(
        pd.DataFrame({"person": everyone, "sibship": own})
        .merge(pd.DataFrame({"relative": everyone, "sibship": theirs}), on="sibship")
        .assign(relation=np.int8(RELATIONS.index(relation)))
        for relation, (own, theirs) in matches.items()
    )
    person, relative, relation = (links[column].to_numpy() for column in ("person", "relative", "relation"))
    order = np.lexsort((relative, person))
    order = order[person[order] != relative[order]]
    return person[order], relative[order], relation[order]
