"""Defines the sealed budget, which holds everything that a result depends on.

It has only plain numbers and text. Its units have been converted, its data files have been read,
and its upstream budgets have been copied in. The queue sends it to the workers, and a record stores
it. Start reading at `Budget`, at the end of this file.

A field that has its default value is not written. So a later release can add a field without
changing any stored hash. But no release may ever change a default.
"""

import hashlib
import json
from typing import TYPE_CHECKING, Any, Literal

from pydantic import BaseModel, ConfigDict

from budget_engine.distributions.families import FAMILIES
from budget_engine.rounding import Style

UPSTREAM = "__"  # the start of each name that was copied in from an upstream budget

if TYPE_CHECKING:
    DistributionName = str
else:
    DistributionName = Literal[tuple(FAMILIES)]
NamedLaw = Literal["normal", "uniform", "arcsine", "triangular", "laplace", "symmetric"]
CoverageMethod = Literal["welch-satterthwaite", "leup", "convolution", "monte-carlo", "rules"]
CoverageChoice = Literal[  # what a pack's rule may use
    "welch-satterthwaite", "leup", "convolution", "monte-carlo", "dominant", "fixed"
]
IntervalKind = Literal["symmetric", "shortest"]
DecisionRule = Literal["simple", "guarded", "non-binary"]
GuardRule = Literal["rss", "dobbert", "false-accept"]
PlanMethod = Literal["gum", "leup", "monte-carlo"]
Stage = Literal["as found", "as left"]


def point_label(section: str, name: str, stage: Stage | None) -> str:
    """Return what identifies a point in messages, such as "Range 10 V, 5 V, as found"."""
    return ", ".join(filter(None, (section, name, stage)))


class Sealed(BaseModel):
    """The base of every part of a sealed budget. A part cannot be changed once it is made."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, allow_inf_nan=False)


class Amount(Sealed):
    """An amount such as '0.5 mV + 0.01 % of reading', in the unit of its quantity."""

    absolute: float = 0
    relative: float = 0  # a fraction of the quantity's own absolute value
    of: dict[str, float] = {}  # fractions of other quantities' absolute values, by name

    def at(self, value: float, others: dict[str, float] | None = None) -> float:
        """Return the amount, given the quantity's own value and the values of the others."""
        others = others or {}
        parts = [fraction * abs(others[name]) for name, fraction in self.of.items()]
        return self.absolute + self.relative * abs(value) + sum(parts)


class Component(Sealed):
    """One source of uncertainty of an input, other than its readings.

    Its u is `amount` divided by `divisor`. Without a divisor, `amount` is the half-width of the
    distribution.
    """

    name: str
    amount: Amount
    divisor: float | None = None
    distribution: DistributionName = "normal"
    beta: float | None = None  # of a trapezoid: the width of its top over that of its base
    inexactness: Amount | None = None  # how far the limits themselves may be wrong
    dof: float | None = None
    description: str = ""
    # Whether all points have the same error. With None, they do unless a point changes the input.
    shared: bool | None = None
    category: str = ""
    statistical: bool = False  # whether it is listed as Type A
    offset: float = 0  # how far the middle of its limits lies from the estimate
    mean: float | None = None  # of a skewed distribution, if that is not the input's estimate
    # For `samples`: cumulative probabilities, and the quantile at each, in sd from the mean.
    levels: tuple[float, ...] = ()
    quantiles: tuple[float, ...] = ()


class Alpha(Sealed):
    """The fit α = a·ln(n) + b, where α is the range of n readings divided by their sd."""

    a: float
    b: float


class Profile(Sealed):
    """The scatter of an instrument, found from a long series by `budget profile`.

    `quantiles` are in standard deviations from the mean, at evenly spaced logits of probability.
    """

    format: Literal[1] = 1
    source: str = ""
    unit: str = ""
    n: int
    mean: float
    sd: float
    resolution: float | None = None
    kurtosis: float
    skewness: float
    skewed: bool
    autocorrelation: float
    alpha: Alpha
    quantiles: tuple[float, ...]


class Law(Sealed):
    """The distribution that the key `law` declares for an input's readings."""

    name: NamedLaw | Literal["none", "kurtosis", "profile", "alpha"] = "none"
    kurtosis: float | None = None
    alpha: Alpha | None = None
    profile: Profile | None = None


class Policy(Sealed):
    """The budget's own choices about how to treat readings."""

    method: str | None = None
    outliers: Literal["flag", "remove", "keep"] = "flag"
    significance: float = 0.05
    autocorrelation: Literal["correct", "warn", "ignore"] | None = None


class Pooled(Sealed):
    """The standard deviation of one reading, known from earlier work (GUM 4.2.4)."""

    sd: Amount
    dof: float | None = None


class Readings(Sealed):
    """A series: its `values`, or `n`, `mean` and `sd`, or `n`, `min` and `max`, or `groups`."""

    values: list[float] | None = None
    n: int | None = None
    mean: float | None = None
    sd: float | None = None
    min: float | None = None
    max: float | None = None
    groups: list["Readings"] | None = None
    source: str = ""


class Input(Sealed):
    """An input quantity. It has a `value`, `readings` or a `formula`, and any Type B components."""

    unit: str = ""
    description: str = ""
    value: float | None = None
    components: list[Component] = []
    readings: Readings | None = None
    resolution: Amount | None = None
    law: Law = Law()
    pooled: Pooled | None = None
    policy: Policy = Policy()
    pack: int = 0  # the index, in `Budget.packs`, of the pack for its readings
    formula: str | None = None  # if it is computed, as an upstream budget's output is
    origin: str = ""  # the upstream budget that it comes from
    conversions: list[str] = []
    category: str = ""


class Population(Sealed):
    """The true values of the items that are judged, for computing the global risks.

    Either they are normal, with the fraction `in_tolerance` within the limits, or they have the
    mean `value` and the distribution `spread`.
    """

    in_tolerance: float | None = None
    value: float = 0
    spread: Component | None = None


class Detection(Sealed):
    """The settings for a detection limit (ISO 11929). `gross` names the input with the count."""

    gross: str
    alpha: float = 0.05
    beta: float = 0.05


class Tolerance(Sealed):
    """The limits of an output, and the decision rule. `guard` is the guard band over U."""

    low: Amount | None = None
    high: Amount | None = None
    rule: DecisionRule = "simple"
    guard: float = 1
    guard_rule: GuardRule | None = None  # if given, this computes the guard band instead
    false_accept: float | None = None
    population: Population | None = None


class Comparison(Sealed):
    """Another result for the same quantity. `U` is only given if it was stated as such."""

    value: float
    u: float
    U: float | None = None


class Output(Sealed):
    """An output quantity or a helper, with its measurement model."""

    model: str  # as written
    formula: str  # with unit conversions, for values in each input's own unit
    unit: str = ""
    description: str = ""
    tolerance: Tolerance | None = None
    cmc: Amount | None = None
    conversions: list[str] = []
    unwrap: bool = False  # whether each atan2 stays within half a turn of its estimate
    helper: bool = False  # whether it stands under `let`, and so is not reported
    hidden: bool = False  # whether it is a generated step of complex arithmetic
    detection: Detection | None = None
    relative: bool = False
    compare: Comparison | None = None
    # For each fit that is read from y to x: its first coefficient's name, and the formula of y.
    responses: list[tuple[str, str]] = []


class Correlation(Sealed):
    """A stated correlation coefficient, which holds for each pair of the named inputs."""

    between: list[str]
    r: float


class Fit(Sealed):
    """An unweighted straight line. Its intercept and its slope are inputs with these names."""

    intercept: str
    slope: str
    x: list[float]
    y: list[float]
    source: str = ""
    x_unit: str = ""


class Curve(Sealed):
    """A polynomial fit. Its `coefficients` are inputs, for the powers of a centred and scaled x."""

    name: str = ""
    coefficients: list[str]
    x: list[float]
    y: list[float]
    degree: int = 1
    through_zero: bool = False
    in_x: bool = False  # whether the coefficients are the intercept and slope of x itself
    u_y: list[float] | None = None
    u_x: list[float] | None = None
    weights: list[float] | None = None
    covariance: list[list[float]] | None = None  # of y; the coefficients are then formulas of y
    responses: list[str] = []  # the inputs whose readings share the residuals' sd
    x_unit: str = ""
    y_unit: str = ""
    source: str = ""


class Plan(Sealed):
    """The question of how many readings of `input` bring the U of `output` down to `target`."""

    input: str
    output: str
    target: Amount
    sd: Amount | None = None
    method: PlanMethod | None = None


class Case(Sealed):
    """The budget at one calibration point. A budget without points has one case, with no name."""

    name: str = ""
    section: str = ""
    stage: Stage | None = None
    accredited: bool = True
    inputs: dict[str, Input]
    outputs: dict[str, Output]
    correlations: list[Correlation] = []
    simultaneous: list[list[str]] = []
    fits: list[Fit] = []
    curves: list[Curve] = []
    plan: Plan | None = None
    sharing: list[str] = []  # sentences that say what the upstream points share
    places: dict[str, int] = {}  # the decimal places to which a certificate's columns were written

    @property
    def label(self) -> str:
        return point_label(self.section, self.name, self.stage)

    @property
    def reported(self) -> list[str]:
        """The names of the budget's own outputs, without the helpers and upstream outputs."""
        return [
            name
            for name, output in self.outputs.items()
            if not name.startswith(UPSTREAM) and not output.helper
        ]


class Rule(Sealed):
    """One rule of a pack: if the condition `when` holds, use the method `use`."""

    id: str
    when: str
    use: str
    because: str
    source: str = ""
    warn: str = ""
    factor: Literal["student", "law"] = "student"
    pack: str = ""
    k: float | None = None  # of a coverage rule that uses `fixed`


class Guards(Sealed):
    """What a pack does about autocorrelation, coarse rounding and groups of readings."""

    autocorrelation: Literal["correct", "warn", "ignore"] = "warn"
    rounding: Literal["allow", "warn"] = "warn"
    groups: Literal["means", "f-test"] = "f-test"


class Pack(Sealed):
    """A rule pack, including the rules of the packs that it extends."""

    name: str
    description: str = ""
    guards: Guards = Guards()
    readings: tuple[Rule, ...] = ()
    plan: tuple[Rule, ...] = ()
    coverage: tuple[Rule, ...] = ()


class Coverage(Sealed):
    """How the coverage interval is to be found."""

    probability: float = 0.95  # with a fixed k, the normal distribution's at that k
    k: float | None = None
    method: CoverageMethod = "welch-satterthwaite"
    truncate: bool = False
    interval: IntervalKind = "symmetric"
    trials: int | None = None  # of a result by Monte Carlo; adaptive if None

    @property
    def by_distributions(self) -> bool:
        """Whether the result must follow each input's whole distribution, or agree with it."""
        return self.method in ("rules", "monte-carlo")


class MonteCarlo(Sealed):
    """The settings of a validation by Monte Carlo."""

    trials: int | None = None
    seed: int | None = None
    digits: int = 2
    max_trials: int = 10**8


class Party(Sealed):
    """A laboratory or a customer."""

    name: str = ""
    address: str = ""
    country: str = ""
    email: str = ""
    phone: str = ""


class Item(Sealed):
    """The item that was calibrated."""

    name: str = ""
    manufacturer: str = ""
    model: str = ""
    serial: str = ""
    condition: str = ""


class Logo(Sealed):
    """A picture, such as a logo or an accreditation mark."""

    kind: Literal["png", "jpeg", "svg+xml"]
    base64: str


class Equipment(Sealed):
    """A standard that was used, with its certificate and its due date."""

    name: str
    serial: str = ""
    certificate: str = ""
    due: str = ""


class Replaces(Sealed):
    """The certificate that an amended certificate replaces."""

    certificate: str
    reason: str = ""


class Column(Sealed):
    """A quantity that the certificate's table shows beside the result."""

    name: str  # of an input or a helper
    role: Literal["reference", "indication"] | None = None


class Document(Sealed):
    """All that a certificate says beside its figures. Dates are written as 2026-03-31."""

    laboratory: Party = Party()
    accreditation: str = ""
    logo: Logo | None = None
    certificate: str = ""
    customer: Party = Party()
    item: Item = Item()
    method: str = ""
    place: str = ""
    received: str = ""
    calibrated: str = ""
    calibrated_until: str = ""
    issued: str = ""
    conditions: dict[str, str] = {}
    traceability: str = ""
    adjustment: str = ""
    authorised_by: str = ""
    role: str = ""
    remarks: str = ""
    language: str = "en"
    phrases: dict[str, str] = {}  # from the lab's wording file
    columns: list[Column] = []
    curves: list[str] | None = None
    mark: Logo | None = None
    replaces: Replaces | None = None
    order: str = ""
    performed_by: str = ""
    due: str = ""
    equipment: list[Equipment] = []


class Rounding(Sealed):
    """How an uncertainty is rounded and printed."""

    digits: int = 2
    up: bool = False
    decimal_comma: bool = False


class Notice(Sealed):
    """A warning. `code` is stable; `message` is for people."""

    code: str
    message: str


class File(Sealed):
    """A file that the budget was made from."""

    name: str
    sha256: str


class Budget(Sealed):
    """A whole sealed budget.

    The first of `packs` is its own, and any others are upstream budgets'.
    """

    format: Literal[1]
    title: str = ""
    packs: list[Pack]
    coverage: Coverage = Coverage()
    order: Literal[1, 2] = 1
    monte_carlo: MonteCarlo = MonteCarlo()
    rounding: Rounding = Rounding()
    document: Document | None = None
    cases: list[Case]
    notices: list[Notice] = []
    files: list[File] = []  # if it extends other files: its own file, and then those

    @property
    def has_points(self) -> bool:
        return bool(self.cases[0].name)

    @property
    def style(self) -> Style:
        return Style(self.rounding.digits, self.rounding.up, self.rounding.decimal_comma)

    def plain(self) -> dict[str, Any]:
        """Return the budget as JSON data, without the fields that have their default."""
        return self.model_dump(mode="json", exclude_defaults=True)

    def hash(self) -> str:
        """Return the hash that identifies this budget in results and on documents."""
        return digest(self.plain())

    def calculation_hash(self) -> str:
        """Return a hash of only what the figures depend on.

        A finished validation therefore stays valid when, for example, an address is corrected. A
        pack counts only by its name, because a later release may add rules to it. The caller
        compares the figures too.
        """
        ignored_in_each_case: Any = {
            "inputs": {"__all__": {"conversions"}},
            "outputs": {"__all__": {"conversions", "responses", "unwrap"}},
            "fits": {"__all__": {"x_unit"}},
            "sharing": True,
            "accredited": True,
            "places": True,
        }
        plain = self.model_dump(
            mode="json", exclude_defaults=True, exclude={"cases": {"__all__": ignored_in_each_case}}
        )
        packs = [pack.name for pack in self.packs]
        return digest([packs, *(plain.get(key) for key in ("coverage", "order", "cases"))])


def digest(plain: object) -> str:
    """Return the SHA-256 of JSON data.

    The keys are not sorted, because the order of the inputs affects the random draws.
    """
    text = json.dumps(plain, separators=(",", ":"), default=str)
    return hashlib.sha256(text.encode()).hexdigest()
