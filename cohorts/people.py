"""A cohort that is given person by person: a patient file to resample, or a network of relatives."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


@dataclass(frozen=True)
class Kinship:
    """Person i's relatives are relatives[offsets[i]:offsets[i + 1]]. Each family is a run of people."""

    offsets: Integers
    relatives: Integers
    family_starts: Integers

    def blocks(self, size: int) -> list[tuple[int, int]]:
        """Runs of whole families with about this many people, as (first person, people)."""
        people = len(self.offsets) - 1
        _, firsts = np.unique(self.family_starts // size, return_index=True)
        edges = [*self.family_starts[firsts].tolist(), people]
        return [(first, end - first) for first, end in pairwise(edges)]


@dataclass(frozen=True)
class People:
    """Columns by the model's names for them. A state's column holds the positions of its levels."""

    columns: dict[str, Floats]
    weights: Floats
    kinship: Kinship | None = None

    def __len__(self) -> int:
        return len(self.weights)


def related(columns: dict[str, Floats], person: Integers, relative: Integers) -> People:
    """People with these links between them, in either direction, renumbered so that families stay together."""
    from scipy import sparse

    count = len(next(iter(columns.values())))
    links = sparse.coo_array((np.ones(len(person)), (person, relative)), shape=(count, count)).tocsr()
    _, family = sparse.csgraph.connected_components(links, directed=False)
    order = np.argsort(family, kind="stable")
    both = (links + links.T)[order][:, order].tocsr()
    starts = np.flatnonzero(np.diff(family[order], prepend=-1))
    kinship = Kinship(both.indptr.astype(np.int64), both.indices.astype(np.int64), starts)
    return People({name: values[order] for name, values in columns.items()}, np.ones(count), kinship)
