"""The solvers, by the name that `solver:` and `--solver` take. Importing this loads no kernel."""

from microsim.form.stages import Program
from microsim.solvers.cohort.solver import CohortSolver, CountsSolver, OdeSolver
from microsim.solvers.individual.solver import IndividualSolver
from microsim.solvers.interface import Solver

SOLVERS: dict[str, Solver] = {
    each.name: each for each in (IndividualSolver(), CohortSolver(), OdeSolver(), CountsSolver())
}


def solver_for(program: Program) -> Solver:
    """For a program in cycles: the exact solver, unless its people have to be followed one by one."""
    return SOLVERS["individual" if any(x.operation == "attribute" for x in program.leaves) else "cohort"]
