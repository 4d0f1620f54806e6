"""What a solver is. An analysis may ask a solver what it can do, and never which one it is."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from microsim.cohorts.people import People
from microsim.compiler.checked import CheckedModel
from microsim.errors import InputError, Location
from microsim.form.channels import Channel
from microsim.form.evaluation import Floats, Values, differing
from microsim.form.nodes import Node
from microsim.form.stages import Program
from microsim.language.schema.model import CONTINUOUS_SOLVERS
from microsim.solvers.estimates import Gathered
from microsim.solvers.simulation import Detail, Simulation

if TYPE_CHECKING:
    from microsim.solvers.machine.lowering import Assembler, Bound

Progress = Callable[[float], object]  # Is told of each piece of work done. The run of one parameter set counts 1.
Task = Callable[[], Gathered | Simulation]  # Part of the run of one parameter set, or the whole runs of a few.


class Solver(ABC):
    """A way of running programs. To add one, subclass this and `Runs`, and list it in `choice` and in the schema."""

    name: ClassVar[str]
    simulates_people: ClassVar[bool] = False  # Whether `patients` bears on it.
    is_random: ClassVar[bool] = False  # Whether its results depend on the seed.
    can_observe: ClassVar[bool] = False  # Whether it can serve replanning: see `Runs.observe`.

    @property
    def continuous(self) -> bool:
        return self.name in CONTINUOUS_SOLVERS

    @abstractmethod
    def refuse_unsuited(self, model: CheckedModel, programs: Sequence[Program], patients: int) -> None:
        """Raises `InputError` for whatever in these programs it cannot follow, with the solver to use in its place."""

    @abstractmethod
    def start(self, request: Request) -> Runs:
        """Lowers the programs, ready to run at any values."""

    @abstractmethod
    def draws_in_batch(self, patients: int) -> int:
        """The PSA draws that are saved together: a second or so of work. Checkpoints depend on it."""


@dataclass(frozen=True)
class Settings:
    """How a model is to be run."""

    solver: Solver
    patients: int
    seed: int = 1
    threads: int = 1
    replicates: int | None = None

    def key(self, stream: int, replicate: int = 0) -> int:
        """Of a run's random numbers. Parameter sets in different streams simulate different people."""
        from microsim.solvers.machine.random_numbers import key_of

        return key_of((self.seed, stream, replicate))


@dataclass(frozen=True)
class Request:
    """What a solver is given."""

    programs: Sequence[Program]  # One for each strategy.
    channels: Sequence[Channel]  # Those of all the programs, in the order that the results have.
    settings: Settings
    detail: Detail
    people: People | None  # From a patient file, or built as families.
    times: Floats  # Years at the start of each cycle, and at the end of the last.
    covariances: bool  # Whether those between channels are needed, for the error of a derived outcome.
    grouped: bool  # Whether sums are needed for groups of units, for the error of a peak or the like.
    whole: Sequence[tuple[Program, Values]]  # All the model's strategies with nothing left out, and their base values.


class Runs(ABC):
    """A solver that is ready to run some strategies. `values` always holds one mapping for each of them."""

    codes: Sequence[Assembler]  # Each strategy's instructions and tables.
    replicates = 1
    side_by_side = True  # Whether parameter sets can be bound together, and run on several threads.

    @abstractmethod
    def tasks(self, values: Sequence[Values], streams: Sequence[int]) -> Iterator[Task]:
        """The work for as many parameter sets as there are streams, in order."""

    def bind(self, values: Sequence[Values]) -> list[Bound]:
        from microsim.solvers.machine.lowering import Worked

        shared = Worked()
        return [code.bind(own, shared) for code, own in zip(self.codes, values, strict=True)]

    def cells(self, values: Sequence[Values]) -> int:
        """The cells of tables that each parameter set needs its own copy of."""
        found: dict[Hashable, int] = {}
        for strategy, (code, own) in enumerate(zip(self.codes, values, strict=True)):
            found |= code.cells(own, differing(own, values[0]), strategy)
        return sum(found.values())

    def nearby(self, values: Sequence[Values], sets: int, progress: Progress) -> Floats | None:
        """Cost and QALYs as (parameter set, strategy, 2), if there is a quick way for sets that are near the first."""
        return None

    def individuals(self, place: Location) -> Individuals:
        """Access to single people. `place` is the option to blame where there are none."""
        raise InputError("only the individual solver has single people. Use '--solver individual'.", place)

    def observe(self, cycles: int) -> None:
        """For replanning part-way: from now on, simulates the first so many cycles with whole people and a fixed seed,
        and the rest by expected values.
        """
        raise NotImplementedError


@dataclass(frozen=True)
class Lives:
    """Some people under one strategy. Each array has a number for each of them."""

    strategy: int
    people: NDArray[np.int64]
    totals: Mapping[Channel, Floats]
    starts: Mapping[Node, NDArray[Any]]


class Individuals(ABC):
    """The people of a base case, one by one."""

    count: int

    @abstractmethod
    def series(self, program: Program, values: Values, person: int) -> Mapping[Channel, Floats]:
        """Each channel of a program by cycle, from a run that includes this person."""

    @abstractmethod
    def lives(self, drawings: Sequence[Program], leaves: Sequence[Node], values: Sequence[Values]) -> Iterator[Lives]:
        """Everyone's totals, a few thousand at a time, with these leaves as each strategy's drawing leaves them."""
