"""What the individual solver accepts."""

from __future__ import annotations

from collections.abc import Sequence

from microsim import limits
from microsim.compiler.checked import CheckedModel
from microsim.errors import InputError
from microsim.form.stages import Program
from microsim.solvers.interface import Request, Runs, Solver


class IndividualSolver(Solver):
    """Simulates people one by one. It runs any model, up to a limit on the number of people who interact."""

    name = "individual"
    simulates_people = True
    is_random = True

    def draws_in_batch(self, patients: int) -> int:
        return max(1, min(50, 2_000_000 // patients))

    def start(self, request: Request) -> Runs:
        from microsim.solvers.individual.runs import IndividualRuns

        return IndividualRuns(request)

    def refuse_unsuited(self, model: CheckedModel, programs: Sequence[Program], patients: int) -> None:
        if patients > limits.INTERACTING_PATIENTS and any(program.interacts for program in programs):
            raise InputError(
                f"people who interact are all held at once, up to a limit of {limits.INTERACTING_PATIENTS:,}. "
                "Lower --patients, or use '--solver counts'."
            )
