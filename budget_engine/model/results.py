"""Defines the results. Their fields are also the keys of the JSON output, so never rename one.

Infinite degrees of freedom are given as None. Start reading at `Result`.
"""

import math
from collections.abc import Callable
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from budget_engine.model.sealed import (
    DecisionRule,
    File,
    GuardRule,
    IntervalKind,
    Notice,
    PlanMethod,
    Stage,
    point_label,
)

Decision = Literal["pass", "fail", "conditional pass", "conditional fail"]
Width = Literal["too narrow", "right", "too wide"]
Verdict = Literal["validated", "not validated", "undecided"]


class Figures(BaseModel):
    """The base of every result."""

    model_config = ConfigDict(defer_build=True)


def finite(x: float) -> float | None:
    """Return a number, or None if it is infinite or NaN, which JSON cannot hold."""
    return float(x) if math.isfinite(x) else None


class Classical(Figures):
    """The mean ± t·s/√n of a series, for comparison with the method that was chosen."""

    value: float
    u: float
    U: float

    def matches(self, value: float, expanded: float) -> bool:
        return self.value == value and math.isclose(self.U, expanded)


class Audit(Figures):
    """How often the interval held the true value, in `series` simulated series of `n` readings."""

    law: str
    coverage: float
    standard_error: float
    declared: bool
    series: int
    n: int


class Agreement(Figures):
    """For identical readings, the fractions of trials that meet Hawam's two criteria."""

    ac1: float
    ac2: float


class Readings(Figures):
    """The Type A evaluation of an input's readings, with the rule that chose the method."""

    n: int
    method: str
    rule: str
    value: float
    u: float
    dof: float | None
    k: float
    U: float
    flagged: list[float]
    removed: list[float]
    classical: Classical | None
    because: str
    formula: str
    source: str
    origin: str
    trace: list[str]
    warnings: list[Notice]
    audit: list[Audit] | None = None
    agreement: Agreement | None = None


class Input(Figures):
    """An input quantity's estimate, with its combined standard uncertainty."""

    value: float
    unit: str
    u: float
    dof: float | None
    description: str = ""
    origin: str = ""
    readings: Readings | None = None
    conversions: list[str] = []


class Row(Figures):
    """One source of uncertainty in the budget of an output.

    `share` is its fraction of the variance. It includes half of each covariance, so that the shares
    add up to 1.
    """

    input: str
    component: str
    value: float
    unit: str
    u: float
    type: str
    distribution: str
    dof: float | None
    sensitivity: float
    contribution: float
    share: float
    description: str = ""
    category: str = ""


class Category(Figures):
    """The combined contribution of the rows that have one `category`."""

    u: float
    share: float


class Comparison(Figures):
    """The agreement with another result. `En` and `zeta` are None if neither has an uncertainty."""

    value: float
    U: float
    En: float | None
    zeta: float | None


class Constant(Figures):
    """An input without uncertainty, and the output's sensitivity to it."""

    input: str
    value: float
    unit: str
    sensitivity: float | None


class Helper(Figures):
    """The value and the uncertainty of a quantity under `let`."""

    model: str
    value: float
    unit: str
    u: float
    description: str = ""
    conversions: list[str] = []


class Group(Figures):
    """Correlated rows of a budget, which count as one term in Welch-Satterthwaite."""

    rows: list[int]
    r: list[list[float]]
    dof: float | None


class SecondOrder(Figures):
    """The variance that the higher-order terms add (GUM 5.1.2, note)."""

    variance: float
    dof: float | None


class Conformity(Figures):
    """Whether an output meets its tolerance. `probability` is the probability that it conforms."""

    decision: Decision
    probability: float
    basis: Literal["gum", "monte-carlo"]
    rule: DecisionRule
    low: float | None
    high: float | None
    guard: float
    guard_band: float
    tur: float | None
    guard_rule: GuardRule | None = None
    false_accept: float | None = None  # this and the next are global risks, given a population
    false_reject: float | None = None
    false_accept_target: float | None = None
    in_tolerance: float | None = None  # the fraction of that population within the limits


class Detection(Figures):
    """The decision threshold and the detection limit of ISO 11929. The limit may not exist."""

    threshold: float
    limit: float | None
    detected: bool
    alpha: float
    beta: float


class Histogram(Figures):
    """The density of the trials, in equal bins from `low` to `high`."""

    low: float
    high: float
    density: list[float]


class Errors(Figures):
    """Standard errors of the Monte Carlo figures."""

    mean: float | None
    u: float | None
    interval: list[float]
    shortest: list[float]


class MonteCarlo(Figures):
    """The Monte Carlo validation of one output (JCGM 101, clause 8)."""

    trials: int
    seed: int
    mean: float | None
    u: float | None
    interval: list[float]
    shortest: list[float]
    tolerance: float
    d_low: float
    d_high: float
    validated: bool
    verdict: Verdict
    explanation: str
    adaptive: bool
    stable: bool
    undefined: int
    errors: Errors
    histogram: Histogram
    attained: float | None = None  # the fraction of the trials within the interval as reported
    width: Width | None = None


class Simulation(Figures):
    """The trials that a result was taken from.

    `below` is the fraction that lies below its interval.
    """

    trials: int
    undefined: int
    interval: list[float]  # before any CMC
    kind: IntervalKind
    below: float
    errors: list[float]  # the standard errors of the interval's ends
    linear_value: float
    linear_u: float  # by the law of propagation; the rows of the budget add up to this


class Output(Figures):
    """The result for one output quantity.

    `U` is as reported, and `U_computed` is before any CMC.
    """

    value: float
    unit: str
    u: float
    dof: float | None
    k: float
    U: float
    probability: float
    statement: str
    model: str
    description: str = ""
    coverage_method: str
    U_computed: float
    cmc: float | None = None
    raised_to_cmc: bool = False
    budget: list[Row]
    groups: list[Group] = []
    second_order: SecondOrder | None = None
    conformity: Conformity | None = None
    monte_carlo: MonteCarlo | None = None
    conversions: list[str] = []
    interval: list[float] = []  # as reported, after any CMC
    coverage_rule: str | None = None
    coverage_trace: list[str] = []
    simulation: Simulation | None = None
    U_relative: float | None = None  # None for a value of zero
    relative: bool = False  # whether the statement gives it
    comparison: Comparison | None = None
    detection: Detection | None = None
    categories: dict[str, Category] = {}
    constants: list[Constant] = []  # with `--explain`

    @model_validator(mode="after")
    def _with_interval(self) -> Self:
        """Fill in `interval` for a result of release 0.1.0, which stored none."""
        self.interval = self.interval or [self.value - self.U, self.value + self.U]
        return self

    @property
    def computed_interval(self) -> list[float]:
        """The coverage interval before it was widened to any CMC."""
        if self.simulation:
            return self.simulation.interval
        return [self.value - self.U_computed, self.value + self.U_computed]

    @property
    def sides(self) -> tuple[float, float]:
        """How far the reported interval reaches below the value, and above it."""
        if not self.simulation:
            return self.U, self.U
        return self.value - self.interval[0], self.interval[1] - self.value

    @property
    def uneven(self) -> bool:
        """Whether ± U would overstate the shorter side by more than its rounding does."""
        return min(self.sides) < 0.96 * self.U


class Correlation(Figures):
    between: list[str]
    r: float


class Coefficient(Figures):
    value: float
    u: float


class Fit(Figures):
    """A fitted line or curve. `r` is the correlation between the intercept and the slope."""

    intercept: str
    slope: str
    n: int
    residual_sd: float
    r: float | None
    origin: str
    name: str = ""
    coefficients: list[Coefficient] = []  # lowest power first, in the units of x and y
    covariance: list[list[float]] = []
    dof: float | None = None
    residuals: list[float] = []
    chi_square: float | None = None
    x_unit: str = ""
    y_unit: str = ""

    @property
    def label(self) -> str:
        return self.name or ", ".join(filter(None, (self.intercept, self.slope)))


class PointCorrelations(Figures):
    """The correlation matrix of one output's values at the calibration points."""

    points: list[str]
    r: list[list[float]]


class Evaluation(Figures):
    """The results of a budget at one calibration point, or of a budget without points."""

    outputs: dict[str, Output] = {}
    inputs: dict[str, Input] = {}
    helpers: dict[str, Helper] = {}
    correlations: list[Correlation] = []
    fits: list[Fit] = []
    upstream: dict[str, Input] = {}  # the series of readings in upstream budgets
    sharing: list[str] = []  # sentences that say what the upstream points share
    warnings: list[Notice] = []


class Named(Figures):
    """What identifies a calibration point."""

    name: str
    section: str = ""
    stage: Stage | None = None

    @property
    def label(self) -> str:
        return point_label(self.section, self.name, self.stage)


class Point(Named, Evaluation):
    """The results at one calibration point."""

    accredited: bool = True


class Result(Evaluation):
    """The result of a budget. If it has calibration points, the figures are under `points`."""

    format: Literal[1] = 1
    title: str
    rules: str
    version: str
    hash: str
    files: list[File] = []
    points: list[Point] = []
    point_correlations: dict[str, PointCorrelations] = {}  # by output, on request

    def evaluations(self) -> list[tuple[str, Evaluation]]:
        """Return each point with its label. Without points, return the result itself with ""."""
        return [(point.label, point) for point in self.points] or [("", self)]

    @property
    def validated(self) -> bool:
        """Whether Monte Carlo has validated every output, at every point."""
        return all(
            output.monte_carlo and output.monte_carlo.validated
            for _, evaluation in self.evaluations()
            for output in evaluation.outputs.values()
        )

    def _repr_html_(self) -> str | None:
        """Give the HTML that a notebook shows. With None, the notebook shows plain text."""
        return _notebook_view(self) if _notebook_view else None


_notebook_view: Callable[[Result], str] | None = None


def set_notebook_view(view: Callable[[Result], str]) -> None:
    """Choose how a notebook shows a result. The Python API calls this when it is imported."""
    global _notebook_view
    _notebook_view = view


class PlanAnswer(Figures):
    """What one planning method finds. `floor` is the U that no number of readings can go below."""

    n: int | None
    U: float | None
    floor: float


class Shortcut(Figures):
    """The approximation n = a·γ² + b from the literature, for comparison."""

    gamma: float
    n: float


class Reduction(Figures):
    """How small a contribution must become for the target to be reachable.

    `needed` is None if even removing it would not be enough.
    """

    name: str
    contribution: float
    needed: float | None


class Planning(Figures):
    """How many readings are needed to reach a target, at one point."""

    n: int | None = None
    U: float | None = None
    reachable: bool = True
    method: PlanMethod | None = None
    rule: str | None = None
    because: str = ""
    methods: dict[str, PlanAnswer] = {}
    input: str = ""
    output: str = ""
    unit: str = ""
    target: float | None = None
    floor: float | None = None
    probability: float | None = None
    sd: float | None = None
    sd_unit: str = ""
    sd_source: str = ""
    n_range: list[int | None] | None = None
    estimator: str | None = None
    n_with_mean: int | None = None
    alpha: float | None = None
    beta: float | None = None
    shortcut: Shortcut | None = None
    reduce: list[Reduction] = []
    reduce_all_to: float | None = None
    warnings: list[Notice] = []


class PlannedPoint(Named, Planning):
    pass


def hardest(points: list[PlannedPoint]) -> int:
    """Return the index of the first point that needs the most readings, or 0 if there is none."""
    return max(range(len(points)), key=lambda i: points[i].n or math.inf, default=0)


class Plan(Planning):
    """The plan of a budget. With points, its own fields are those of the point that needs most."""

    format: Literal[1] = 1
    title: str = ""
    points: list[PlannedPoint] = []


class Report(Figures):
    """The file that was written, and whether its certificate is a draft."""

    file: str
    draft: bool
    warnings: list[Notice]


class Verification(Figures):
    """Whether a record gives the same figures again, and what differs."""

    format: Literal[1] = 1
    verified: bool
    differences: list[str]
    warnings: list[Notice] = Field([], exclude=True)  # the command prints them apart


class JobStatus(Figures):
    """The state of one job in the queue."""

    id: str
    state: str
    progress: float
    file: str
    submitted: str
    reason: str | None
