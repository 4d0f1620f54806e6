"""The solvers, by the name that `solver:` and `--solver` take. Importing this loads no kernel."""

from microsim.solvers.cohort.solver import CohortSolver, CountsSolver, OdeSolver
from microsim.solvers.individual.solver import IndividualSolver
from microsim.solvers.interface import Solver

SOLVERS: dict[str, Solver] = {
    each.name: each for each in (IndividualSolver(), CohortSolver(), OdeSolver(), CountsSolver())
}
