"""Limits on a model, set well above real use so that a runaway input is refused at once."""

MODEL_FILE_BYTES = 1_000_000
YAML_NESTING = 40
YAML_VALUES = 300_000  # Counted after aliases are expanded. Each 100 characters of a text count as one more.
INCLUDED_FILES = 100
INCLUDE_NESTING = 10
EXPRESSION_CHARACTERS = 10_000
EXPRESSION_NESTING = 50  # Brackets, calls and definitions within one another.
EXPRESSION_DEPTH = 200  # Operations within one another, once definitions are written out.
POWER = 10_000  # The largest exponent written as a number.
TABLE_CELLS = 250_000
LEVELS = 5_000
CYCLES = 30_000
ROUNDS = 100
ROUTE_LENGTH = 20
ROUTE_PATHS = 2_000
STRATEGIES = 1_000
CORRELATED = 500  # Parameters, or attributes, that are drawn together.
COMPILING_STEPS = 10_000_000  # See form/effort.py.
COHORT_STATES = 1_000_000
PATIENTS = 2_000_000_000
INTERACTING_PATIENTS = 20_000_000
REPLICATES = 10_000
DRAWS = 1_000_000
COMBINATIONS = 1_000_000  # In a sweep, a two-way analysis or a grid of policies.
THREADS = 1_024
