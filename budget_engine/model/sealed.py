"""The sealed budget: everything that a result depends on, as plain numbers and text.

It is a job's payload and a record's core. Units are already converted, files already read, and
upstream budgets already inlined. Fields at their default are left out when it is written, so a
later release may add fields without changing any stored hash, but must never change a default.
"""

import hashlib
import json
from typing import TYPE_CHECKING, Any, Literal

from pydantic import BaseModel, ConfigDict

from budget_engine.distributions.families import FAMILIES
from budget_engine.rounding import Style

UPSTREAM = "__"  # begins the names that were inlined from an upstream budget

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
    """What tells a point from the others, in messages and in a chain's `point`."""
    return ", ".join(filter(None, (section, name, stage)))


class Sealed(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, allow_inf_nan=False)


class Amount(Sealed):
    """absolute + relative·|own value| + Σ of[name]·|that input's value|."""

    absolute: float = 0
    relative: float = 0
    of: dict[str, float] = {}

    def at(self, value: float, others: dict[str, float] | None = None) -> float:
        shares = (share * abs((others or {})[name]) for name, share in self.of.items())
        return self.absolute + self.relative * abs(value) + sum(shares)


class Component(Sealed):
    """A Type B source. Without a `divisor`, `amount` is the distribution's half-width."""

    name: str
    amount: Amount
    divisor: float | None = None
    distribution: DistributionName = "normal"
    beta: float | None = None
    inexactness: Amount | None = None
    dof: float | None = None
    description: str = ""
    shared: bool | None = None  # across points; None leaves it to whether a point changes it
    category: str = ""
    statistical: bool = False  # so of Type A
    offset: float = 0  # of the middle of its limits, from the estimate
    mean: float | None = None  # of a skewed law, where that is not its input's estimate
    levels: tuple[float, ...] = ()  # of probability, at which `samples` have these quantiles
    quantiles: tuple[float, ...] = ()  # in standard deviations from the mean


class Alpha(Sealed):
    a: float
    b: float


class Profile(Sealed):
    """An instrument's scatter; `quantiles` are in sd from the mean, at evenly spaced logits."""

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
    name: NamedLaw | Literal["none", "kurtosis", "profile", "alpha"] = "none"
    kurtosis: float | None = None
    alpha: Alpha | None = None
    profile: Profile | None = None


class Policy(Sealed):
    method: str | None = None
    outliers: Literal["flag", "remove", "keep"] = "flag"
    significance: float = 0.05
    autocorrelation: Literal["correct", "warn", "ignore"] | None = None


class Pooled(Sealed):
    sd: Amount
    dof: float | None = None


class Readings(Sealed):
    """One of: `values`; `n`, `mean` and `sd`; `n`, `min` and `max`; `groups`."""

    values: list[float] | None = None
    n: int | None = None
    mean: float | None = None
    sd: float | None = None
    min: float | None = None
    max: float | None = None
    groups: list["Readings"] | None = None
    source: str = ""


class Input(Sealed):
    unit: str = ""
    description: str = ""
    value: float | None = None
    components: list[Component] = []
    readings: Readings | None = None
    resolution: Amount | None = None
    law: Law = Law()
    pooled: Pooled | None = None
    policy: Policy = Policy()
    pack: int = 0  # which of the budget's packs judges the readings
    formula: str | None = None  # of an input that is an upstream budget's output
    origin: str = ""  # that budget
    conversions: list[str] = []
    category: str = ""


class Population(Sealed):
    """The items to be judged: normal with a share within the limits, or of a given law."""

    in_tolerance: float | None = None
    value: float = 0
    spread: Component | None = None


class Detection(Sealed):
    gross: str
    alpha: float = 0.05
    beta: float = 0.05


class Tolerance(Sealed):
    low: Amount | None = None
    high: Amount | None = None
    rule: DecisionRule = "simple"
    guard: float = 1
    guard_rule: GuardRule | None = None  # which sets the guard in its place
    false_accept: float | None = None
    population: Population | None = None


class Comparison(Sealed):
    """Another result for the same quantity. `U` is given where it was stated as such."""

    value: float
    u: float
    U: float | None = None


class Output(Sealed):
    model: str  # as written
    formula: str  # with unit conversions, for values in each input's own unit
    unit: str = ""
    description: str = ""
    tolerance: Tolerance | None = None
    cmc: Amount | None = None
    conversions: list[str] = []
    unwrap: bool = False  # each atan2 stays within half a turn of its estimate
    helper: bool = False  # it is not reported
    hidden: bool = False  # a helper that the engine made, as a step of complex arithmetic
    detection: Detection | None = None
    relative: bool = False
    compare: Comparison | None = None
    responses: list[tuple[str, str]] = []  # a fit's first coefficient, and a y that is read back


class Correlation(Sealed):
    between: list[str]
    r: float


class Fit(Sealed):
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
    in_x: bool = False  # the coefficients are those of x itself: an intercept and a slope
    u_y: list[float] | None = None
    u_x: list[float] | None = None
    weights: list[float] | None = None
    covariance: list[list[float]] | None = None  # of y; the coefficients are then formulas of y
    responses: list[str] = []  # the inputs whose readings share the residuals' sd
    x_unit: str = ""
    y_unit: str = ""
    source: str = ""


class Plan(Sealed):
    input: str
    output: str
    target: Amount
    sd: Amount | None = None
    method: PlanMethod | None = None


class Case(Sealed):
    """The budget at one calibration point; a budget without points has one, with no name."""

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
    sharing: list[str] = []  # how the inputs of an upstream budget's points were taken
    places: dict[str, int] = {}  # the decimal places to which a certificate's columns were written

    @property
    def label(self) -> str:
        return point_label(self.section, self.name, self.stage)

    @property
    def reported(self) -> list[str]:
        own = (name for name in self.outputs if not name.startswith(UPSTREAM))
        return [name for name in own if not self.outputs[name].helper]


class Rule(Sealed):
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
    autocorrelation: Literal["correct", "warn", "ignore"] = "warn"
    rounding: Literal["allow", "warn"] = "warn"
    groups: Literal["means", "f-test"] = "f-test"


class Pack(Sealed):
    """A rule pack with the packs that it extends folded in."""

    name: str
    description: str = ""
    guards: Guards = Guards()
    readings: tuple[Rule, ...] = ()
    plan: tuple[Rule, ...] = ()
    coverage: tuple[Rule, ...] = ()


class Coverage(Sealed):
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
    trials: int | None = None
    seed: int | None = None
    digits: int = 2
    max_trials: int = 10**8


class Party(Sealed):
    name: str = ""
    address: str = ""
    country: str = ""
    email: str = ""
    phone: str = ""


class Item(Sealed):
    name: str = ""
    manufacturer: str = ""
    model: str = ""
    serial: str = ""
    condition: str = ""


class Logo(Sealed):
    kind: Literal["png", "jpeg", "svg+xml"]
    base64: str


class Equipment(Sealed):
    name: str
    serial: str = ""
    certificate: str = ""
    due: str = ""


class Replaces(Sealed):
    certificate: str
    reason: str = ""


class Column(Sealed):
    name: str  # of an input or a helper
    role: Literal["reference", "indication"] | None = None


class Document(Sealed):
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
    phrases: dict[str, str] = {}  # the lab's own
    columns: list[Column] = []
    curves: list[str] | None = None
    mark: Logo | None = None
    replaces: Replaces | None = None
    order: str = ""
    performed_by: str = ""
    due: str = ""
    equipment: list[Equipment] = []


class Rounding(Sealed):
    digits: int = 2
    up: bool = False
    decimal_comma: bool = False


class Notice(Sealed):
    """A warning. `code` is stable; `message` is for people."""

    code: str
    message: str


class File(Sealed):
    name: str
    sha256: str


class Budget(Sealed):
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
    files: list[File] = []  # of a budget that extends others: itself, and then those

    @property
    def has_points(self) -> bool:
        return bool(self.cases[0].name)

    @property
    def style(self) -> Style:
        return Style(self.rounding.digits, self.rounding.up, self.rounding.decimal_comma)

    def plain(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_defaults=True)

    def hash(self) -> str:
        return digest(self.plain())

    def calculation_hash(self) -> str:
        """Of what the figures depend on, so that a job outlives a corrected address.

        Packs count by name, as a later release adds rules; the figures are compared besides.
        """
        words = {"__all__": {"conversions"}}
        outputs = {"__all__": {"conversions", "responses", "unwrap"}}
        case: Any = {"inputs": words, "outputs": outputs, "sharing": True}
        case |= dict.fromkeys(("accredited", "places"), True)
        case["fits"] = {"__all__": {"x_unit"}}
        plain = self.model_dump(
            mode="json", exclude_defaults=True, exclude={"cases": {"__all__": case}}
        )
        packs = [pack.name for pack in self.packs]
        return digest([packs, *(plain.get(key) for key in ("coverage", "order", "cases"))])


def digest(plain: object) -> str:
    """SHA-256 of JSON data. Keys keep their order, as the order of inputs sets the random draws."""
    text = json.dumps(plain, separators=(",", ":"), default=str)
    return hashlib.sha256(text.encode()).hexdigest()
