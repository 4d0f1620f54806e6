"""The keys of a model file. The JSON Schema for editors is made from these classes, with their docstrings."""

from typing import Annotated, Any, Literal

from pydantic import Field, WithJsonSchema

from microsim import limits
from microsim.language.fields import (
    Choice,
    Formula,
    Free,
    Key,
    Name,
    Names,
    Number,
    Section,
    Value,
    Whole,
    Words,
    short_for,
)

FORMAT_VERSION = 1
Solver = Literal["individual", "cohort", "ode", "counts"]
Pair = tuple[Formula, Formula]


class Sourced(Section):
    label: Words = ""
    source: Words = ""
    basis: Annotated[Literal["published", "fitted", "assumed", ""], Choice] = ""


class File(Section):
    """A CSV, Excel or parquet file, and what settles how it is read."""

    file: Name | None = None
    where: dict[Key, Name] = {}
    sheet: Words | None = None
    encoding: Words | None = None
    delimiter: Words | None = None
    decimal: Annotated[Literal[".", ","] | None, Choice] = None
    dates: Annotated[Literal["day first", "month first"] | None, Choice] = None
    header_row: Annotated[Whole, Field(ge=1)] | None = None


class Time(Section):
    """The length of a cycle, such as '3 months', their number, and the date on which the first begins."""

    cycle: Name
    cycles: Annotated[Whole, Field(ge=1)]
    start: Name | None = None


class Counting(Section):
    """When in a cycle people are valued: start, end or half, or by weights on the points between cycles."""

    at: Annotated[Literal["start", "end", "half"], Choice] = "half"
    weights: Formula | None = None
    weigh_one_offs: bool = False


class Discount(Section):
    """Yearly rates."""

    costs: Formula | None = None
    effects: Formula | None = None
    continuous: bool = False


class Distribution(Section):
    """A family and its arguments by name. With no arguments it is fitted to the value and the range."""

    family: Name
    alpha: Formula | None = None
    beta: Formula | None = None
    shape: Formula | None = None
    scale: Formula | None = None
    rate: Formula | None = None
    mean: Formula | None = None
    sd: Formula | None = None
    meanlog: Formula | None = None
    sdlog: Formula | None = None
    low: Formula | None = None
    mode: Formula | None = None
    high: Formula | None = None
    values: Names | None = None
    weights: Names | None = None
    percentiles: dict[Key, Formula] | None = None
    set: Name | None = None


class Parameter(Sourced):
    """An input. `range` serves the tornado, `distribution` the PSA, and `explore` gives it a control."""

    value: Formula
    range: Pair | None = None
    distribution: Annotated[Distribution, short_for("family", Distribution)] | None = None
    explore: Free = None


class Correlation(Section):
    """Two parameters or two attributes that are drawn together."""

    between: tuple[Name, Name]
    rank: Annotated[Number, Field(ge=-1, le=1)] | None = None
    normal: Annotated[Number, Field(ge=-1, le=1)] | None = None


class Sample(File):
    """Rows of parameter values, such as good fits from a calibration. Each PSA draw takes one row."""

    values: dict[Key, Names] = {}
    omitted: Names = Field([], alias="except")


class Daily(Section):
    """How a dated column of counts is tidied."""

    cumulative: bool = False
    smooth: Annotated[Whole, Field(ge=1, le=365)] = 1


class Table(File, Sourced):
    """A look-up table by states and by numbers such as age."""

    by: Names = []
    keys: Names | None = None
    values: Free = None
    column: Name | None = None
    columns: dict[Key, Name] = {}
    life_table: bool = False
    holds: Annotated[Literal["probability", "rate"] | None, Choice] = None
    sex: Words | None = None
    daily: Daily | None = None
    between: Annotated[Literal["step", "linear", "exact"], Choice] = "step"
    before: Formula | None = None
    after: Formula | None = None


class Patients(File):
    """A file of people from which the cohort is resampled."""

    columns: dict[Key, Name] = {}
    codes: dict[Key, dict[Key, Name]] = {}
    weight: Name | None = None
    keep: Formula | None = None
    blanks: Annotated[Literal["error", "drop"], Choice] = "error"
    relatives: Name | None = None


class Families(Section):
    """A cohort of related people, built from a file of demography and targets."""

    settings: Free = None
    columns: dict[Key, Name] = {}
    codes: dict[Key, dict[Key, Name]] = {}


class Cohort(Section):
    """Who is simulated. With a `population`, results are its totals."""

    size: Annotated[Whole, Field(ge=1, le=limits.PATIENTS)] = 100_000
    age: Free = None
    population: Formula | None = None
    replicates: Annotated[Whole, Field(ge=1, le=limits.REPLICATES)] | None = None
    patients: Patients | None = None
    families: Families | None = None

    @property
    def related(self) -> bool:
        return bool(self.families or (self.patients and self.patients.relatives))


class Ages(Section):
    first: Formula = Field(alias="from")
    last: Formula = Field(alias="to")
    step: Formula | None = None
    weight: Formula | None = None


class Update(Section):
    every: Name
    to: Value


class Attribute(Sourced):
    """A number that each person carries: drawn or worked out at the start, and perhaps updated on a schedule."""

    start: Value = None
    distribution: Distribution | None = None
    update: Update | None = None


class Ordering(Section):
    """Later levels go with higher values of an attribute."""

    attribute: Name
    correlation: Formula


class State(Section):
    """Each person is in one level of each state."""

    levels: Names
    start: Value = None
    ordered_by: Ordering | None = None
    dead: Names = []


class Chance(Section):
    probability: Value = None
    rate: Value = None
    annual_probability: Value = None


class OneOff(Section):
    cost: Value = None
    category: Name | None = None
    qaly_loss: Value = None


class Move(Chance, OneOff):
    """A change of level, or the arrival of new people."""

    to: Free = None
    origins: Names | None = Field(None, alias="from")
    when: Formula | None = None
    gives_way: bool = False
    stages: Annotated[Whole, Field(ge=1, le=100)] = 1
    people: Formula | None = None
    budget: Name | None = None
    reserve: Formula | None = None
    priority: Names = []
    entrants: Formula | None = None
    age: Formula | None = None


class Budget(Section):
    """Money for moves that name it, in the order of their steps."""

    per_year: Formula
    carry_over: bool = False
    whole: bool = False


class Test(OneOff):
    """A test, by its accuracy, by a condition for a positive result, or by the share that gets each result."""

    detects: Formula | None = None
    sensitivity: Value = None
    specificity: Value = None
    positive: Value = None
    results: Annotated[dict[Key, Value], Field(min_length=1)] | None = None
    capacity: Formula | None = None


class Effect(Section):
    odds_ratio: Value = None
    risk_ratio: Value = None
    hazard_ratio: Value = None


class Waning(Section):
    after: Name
    over: Name


class Treatment(Section):
    """`cost` is per year, `utility` is added and `start_cost` is paid once."""

    cost: Value = None
    start_cost: Value = None
    category: Name | None = None
    utility: Value = None
    duration: Name | None = None
    discontinuation: Chance | None = None
    waning: Waning | None = None
    effects: dict[Key, Effect] = {}


class Waypoint(OneOff):
    """A point on a route that is not a test. It can change levels and start several treatments."""

    to: Names = []
    start: Names = []
    next: Name | None = None
    split: Annotated[dict[Key, Value], Field(min_length=1)] | None = None


class Pathway(Section):
    """Who is offered what, and how often."""

    start: Name
    every: Name | None = None
    eligible: Formula | None = None
    uptake: Value = None
    rounds: Annotated[Whole, Field(ge=1, le=limits.ROUNDS)] = 1
    routes: dict[Key, dict[Key, Free]] = {}


class Outcome(Section):
    """Something to count: events, years spent, a number of people at each cycle, or a figure made from others."""

    label: Words = ""
    events: Names | None = None
    when: Formula | None = None
    amount: Value = None
    years: Value = None
    level: Value = None
    peak: Name | None = None
    range: Name | None = None
    cumulative: Name | None = None
    value: Formula | None = None
    first: Name | None = Field(None, alias="from")
    until: Name | None = None
    discounted: Annotated[Literal["costs", "effects"] | None, Choice] = None
    plot: bool = False

    @property
    def of(self) -> Name | None:
        """The outcome whose series this one sums up."""
        return self.peak or self.range or self.cumulative


class Strategy(Section):
    """The first strategy is the comparator."""

    pathways: Names = []
    treatments: Names = []
    set: dict[Key, Free] = {}


class Target(File):
    """An observed figure or series for a calibration to match."""

    outcome: Formula | None = None
    scenario: Name | None = None
    strategy: Name | None = None
    at: Name | None = None
    value: Number | None = None
    interval: tuple[Number, Number] | None = None
    weight: Annotated[Number, Field(gt=0)] = 1
    values: dict[Key, Number] | None = None
    column: Name | None = None
    daily: Daily | None = None
    per_cycle: bool | None = None
    fits: Names = []
    floor: Annotated[Number, Field(ge=0)] = 0
    first: Name | None = Field(None, alias="from")
    until: Name | None = None
    source: Words = ""


class Calibration(Section):
    """The parameters to fit, each with its bounds, and what to fit them to."""

    parameters: Annotated[dict[Key, Pair], Field(min_length=1)]
    targets: dict[Key, Target] = {}
    target_file: Annotated[File, short_for("file", File)] | None = None
    starts: Annotated[Whole, Field(ge=1, le=10_000)] = 10
    smoothing: Annotated[Number, Field(ge=0)] = 0


class Decision(Section):
    """A parameter or table to choose. `step` makes it discrete."""

    bounds: Pair
    step: Annotated[Number, Field(gt=0)] | None = None


class Constraint(Section):
    """A comparison of outcomes, for the whole run or for each year."""

    total: Formula | None = None
    each_year: Formula | None = None
    until: Name | None = None


class Optimization(Section):
    """What to decide, within which limits, to get the most of what."""

    decisions: Annotated[dict[Key, Decision], Field(min_length=1)]
    strategy: Name | None = None
    maximize: Formula | None = None
    minimize: Formula | None = None
    constraints: dict[Key, Constraint] = {}
    method: Annotated[Literal["auto", "grid", "greedy", "gradient", "evolution"], Choice] = "auto"
    feedback: bool = False


class Specification(Section):
    """A microsim model."""

    format: Annotated[Whole, Field(ge=1, le=FORMAT_VERSION)] = FORMAT_VERSION
    include: Names = []
    name: Words
    description: Words = ""
    caveat: Words = ""
    currency: Words = "$"
    solver: Annotated[Solver, Choice] = "individual"
    time: Time
    counting: Annotated[Counting, short_for("at", Counting)] = Counting()
    discount: Discount = Discount()
    willingness_to_pay: Formula | None = None
    parameters: dict[Key, Annotated[Parameter, short_for("value", Parameter)]] = {}
    parameter_file: Annotated[File, short_for("file", File)] | None = None
    set: dict[Key, Free] = {}
    correlations: list[Correlation] = []
    samples: dict[Key, Sample] = {}
    tables: dict[Key, Table] = {}
    definitions: dict[Key, Value] = {}
    cohort: Cohort
    attributes: dict[Key, Attribute] = {}
    states: Annotated[dict[Key, State], Field(min_length=1)]
    transitions: dict[Key, dict[Key, Move]] = {}
    budgets: dict[Key, Budget] = {}
    costs: dict[Key, Value] = {}
    utility: Value = None
    tests: dict[Key, Test] = {}
    treatments: dict[Key, Treatment] = {}
    pathways: dict[Key, Pathway] = {}
    outcomes: dict[Key, Outcome] = {}
    headline: Name | None = None
    strategies: Annotated[dict[Key, Strategy], Field(min_length=1)]
    subgroups: dict[Key, Formula] = {}
    scenarios: dict[Key, Annotated[dict[Key, Any], WithJsonSchema({"type": "object"})]] = {}
    calibration: Calibration | None = None
    optimization: Optimization | None = None
