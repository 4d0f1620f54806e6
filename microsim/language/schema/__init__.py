"""The keys of a model file, by topic: time, parameters, tables, people, moves, curves, care, outcomes and analyses.

`coefficients` holds regressions and the fits of other programs.
`sources` holds the keys that say where a value or a file comes from, and `model.Specification` is the whole file.

Each class is one mapping in the file, and checks its keys. The JSON Schema for editors is made from these classes, so
a key's description is what a modeler reads on hover: it gives the meaning, the unit, the default and an example.
"""

from microsim.language.fields import Pair
from microsim.language.schema.analyses import Calibration, Constraint, Decision, Optimization, Target
from microsim.language.schema.care import Effect, Pathway, Strategy, Test, Treatment, Waning, Waypoint
from microsim.language.schema.curves import Curve, Matrix
from microsim.language.schema.model import FORMAT_VERSION, Solver, Specification
from microsim.language.schema.moves import Budget, Cell, Chance, Move, OneOff
from microsim.language.schema.outcomes import Outcome
from microsim.language.schema.parameters import Correlation, Distribution, Parameter, Sample
from microsim.language.schema.people import Ages, Attribute, Cohort, Families, Ordering, Patients, State, Update
from microsim.language.schema.sources import File, Sourced
from microsim.language.schema.tables import Daily, Table
from microsim.language.schema.time import Counting, Discount, Time

__all__ = [
    "FORMAT_VERSION",
    "Ages",
    "Attribute",
    "Budget",
    "Calibration",
    "Cell",
    "Chance",
    "Cohort",
    "Constraint",
    "Correlation",
    "Counting",
    "Curve",
    "Daily",
    "Decision",
    "Discount",
    "Distribution",
    "Effect",
    "Families",
    "File",
    "Matrix",
    "Move",
    "OneOff",
    "Optimization",
    "Ordering",
    "Outcome",
    "Pair",
    "Parameter",
    "Pathway",
    "Patients",
    "Sample",
    "Solver",
    "Sourced",
    "Specification",
    "State",
    "Strategy",
    "Table",
    "Target",
    "Test",
    "Time",
    "Treatment",
    "Update",
    "Waning",
    "Waypoint",
]  # fmt: skip
