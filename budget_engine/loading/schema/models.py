"""The budget file, key by key. The JSON Schema that editors use is generated from this."""

from contextlib import suppress
from dataclasses import fields
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PlainValidator, Tag, WithJsonSchema

from budget_engine import limits
from budget_engine.distributions.families import WRITTEN
from budget_engine.errors import BudgetError, Problem
from budget_engine.loading.schema.document_models import Document, Standards
from budget_engine.loading.schema.fields import (
    Amount,
    Amounts,
    Dof,
    Fraction,
    Number,
    Positive,
    Probability,
    Strict,
    Text,
    Whole,
    by_shape,
    choices,
    word,
)
from budget_engine.model import sealed
from budget_engine.tables.grid.table_keys import Between, Selection
from budget_engine.units import numbers

_ALIASES = {alias: name for name, family in WRITTEN.items() for alias in family.aliases}
if TYPE_CHECKING:
    _Distribution = str
else:
    _Distribution = Annotated[
        Literal[tuple(WRITTEN)],
        word(**{alias.replace("-", "_"): name for alias, name in _ALIASES.items()}),
        choices(Literal[tuple(WRITTEN)], *_ALIASES),
    ]
_Law = Annotated[
    sealed.NamedLaw,
    word(rectangular="uniform", u_shaped="arcsine", gaussian="normal"),
    choices(sealed.NamedLaw, "rectangular", "u-shaped", "gaussian"),
]


def _key(description: str, **constraints: Any) -> Any:
    return Field(None, description=description, **constraints)


_DIFFERENCE = "Whether a temperature or level is an interval, and not a point on its scale."


class TypeB(Strict):
    description: Text = ""
    standard: Amount | None = _key("A standard uncertainty.")
    expanded: Amount | None = _key("An expanded uncertainty; give k or probability with it.")
    k: Positive | None = _key("The coverage factor of `expanded`.")
    probability: Probability | None = _key("The coverage probability of `expanded`.")
    half_width: Amount | None = _key("Half the width of the interval that holds the quantity.")
    limits: tuple[Amount, Amount] | None = _key("The interval's ends, [low, high].")
    rms: Annotated[list[Amount], Field(min_length=1)] | None = _key(
        "Deviations whose root mean square is a standard uncertainty."
    )
    resolution: Amount | None = _key("The display's step δ, which counts δ/√12.")
    distribution: _Distribution | None = None
    beta: Annotated[Number, Field(ge=0, le=1)] | None = _key("A trapezoid's top over its base.")
    inexactness: Amount | None = _key("How far a curvilinear half-width may be out.")
    dof: Dof | None = _key("Degrees of freedom; infinite if left out.")
    reliability: Annotated[Fraction, Field(ge=1e-6, le=1)] | None = _key(
        "The relative uncertainty of the uncertainty (GUM G.4.2), as in 25 %."
    )
    shared: bool | None = _key("Whether its error is one and the same at all points.")
    category: Text = Field("", description="For subtotals in the budget.")


class Component(TypeB):
    name: Text = ""


_Text = Annotated[Text, Tag("<text>")]
_Texts = Annotated[list[Text], Field(min_length=1), Tag("<list>")]
_TextOrTexts = Annotated[_Text | _Texts, by_shape("text, or a list of it")]


class Range(Strict):
    from_: Text | None = _key("A number, a time or a date; it counts itself.", alias="from")
    to: Text | None = None


_Wanted = Annotated[
    _Text | _Texts | Annotated[Range, Tag("<map>")], by_shape("a value, a list, or {from, to}")
]


class TableFile(Strict):
    file: Text | None = _key("CSV, TSV, text, xlsx, xls or ods, relative to this file.")
    sheet: Text | None = _key("The sheet, where a workbook has several.")
    header: Text | None = _key("The row that holds the titles, or none.")
    rows: _TextOrTexts | None = _key("The rows to read, as the file numbers them: '2-3, 5-7'.")
    where: dict[Text, _Wanted] | None = _key("Only the rows that match, as in {Channel: 101}.")
    sign: Text | None = _key("The column that holds each reading's sign, or none.")
    hidden: Annotated[Literal["skip", "read"], word()] | None = _key("Hidden and filtered rows.")
    pool: bool | None = _key("Whether rows belong together, whatever notes or labels part them.")
    decimal: Annotated[Literal["point", "comma"], word(**{".": "point", ",": "comma"})] | None = (
        None
    )
    delimiter: (
        Annotated[
            Literal["comma", "semicolon", "tab", "space", "bar", "none"],
            word(**{",": "comma", ";": "semicolon", "|": "bar", "": "space", "spaces": "space"}),
        ]
        | None
    ) = None
    encoding: Text | None = _key("As in cp1250, where the file's own is misjudged.")

    def selection(self) -> Selection:
        names = {field.name for field in fields(Selection)}
        given = {name: value for name, value in self if name in names and value is not None}
        if isinstance(self.rows, list):
            given["rows"] = ", ".join(self.rows)
        for name in ("header", "sign"):
            if given.get(name, "").casefold() == "none":
                given[name] = "none"
        given["where"] = {name: _wanted(name, item) for name, item in (self.where or {}).items()}
        return Selection(**given)


def _wanted(name: str, item: str | list[str] | Range) -> tuple[str, ...] | Between:
    if not isinstance(item, Range):
        return tuple(item) if isinstance(item, list) else (item,)
    if item.from_ is None and item.to is None:
        raise BudgetError(Problem("a range needs `from`, `to` or both", ("where", name)))
    return Between(item.from_, item.to)


class SeriesKeys(TableFile):
    column: Text | None = _key("A column's title, its letter, or its number from 1.")
    cells: Text | None = _key("A rectangle of readings, read row by row: B4:D5.")
    unit: Text | None = _key("The column's unit, in place of any that the file gives.")
    n: Annotated[Whole, Field(ge=1, le=limits.PLANNED_READINGS)] | None = None
    mean: Amount | None = None
    sd: Amount | None = None
    min: Amount | None = None
    max: Amount | None = None


_List = Annotated[Amounts, Tag("<list>")]
_SERIES = by_shape("a list, text or keys")
Series = Annotated[_List | _Text | Annotated[SeriesKeys, Tag("<map>")], _SERIES]


class ReadingsKeys(SeriesKeys):
    groups: Annotated[list[Series], Field(min_length=2)] | None = _key("Days, operators or runs.")


class Alpha(Strict):
    a: Number
    b: Number


class LawKeys(Strict):
    kurtosis: Annotated[Number, Field(ge=-2)] | None = _key("Excess kurtosis: 0 is normal.")
    profile: Text | None = _key("A file from `budget profile`.")
    alpha: Alpha | None = _key("The fit α = a·ln n + b.")


_Readings = Annotated[_List | _Text | Annotated[ReadingsKeys, Tag("<map>")], _SERIES]


class Pooled(Strict):
    sd: Amount | None = None
    readings: _Readings | None = _key("Earlier readings, which give the sd and its dof.")
    unit: Text | None = _key("Of those readings that have none, if not the input's.")
    fit: Text | None = _key("A fit, whose points these readings scatter like.")
    dof: Dof | None = None


class Policy(Strict):
    method: Annotated[str, word()] | None = _key("An observation method, overriding the rules.")
    outliers: Annotated[Literal["flag", "remove", "keep"], word()] | None = None
    significance: Annotated[Fraction, Field(ge=0.001, le=0.5)] | None = None
    autocorrelation: Annotated[Literal["correct", "warn", "ignore"], word()] | None = None


class Table(Strict):
    x: Series
    value: Series
    standard: Series | None = None
    expanded: Series | None = None
    k: Series | None = None
    dof: Dof | None = None
    x_unit: Text = Field("", description="Of a bare x, in place of the unit of `at`.")
    unit: Text = Field("", description="Of other bare numbers, in place of the input's unit.")


class History(Strict):
    date: Annotated[
        _List | Annotated[SeriesKeys, Tag("<map>")], by_shape("a list, or a file's column")
    ]
    value: Series
    unit: Text = Field("", description="Of bare values, in place of the input's unit.")


# Checked as an input of its own. A model that held itself would slow every start.
_Part = Annotated[Any, WithJsonSchema({"type": ["object", "number", "string"]})]


class Input(TypeB):
    value: Amount | None = _key("The estimate. Alone, it is a constant.")
    unit: Text | None = None
    difference: bool | None = _key(_DIFFERENCE)
    components: list[Component] = Field([], description="Several Type B sources.")
    readings: _Readings | None = _key("A list, text, a file, a summary, extremes or groups.")
    law: (
        Annotated[
            Annotated[_Law, Tag("<text>")] | Annotated[LawKeys, Tag("<map>")],
            by_shape("a law's name, or keys as in {kurtosis: -0.8}"),
        ]
        | None
    ) = _key("What is known of the readings' scatter.")
    pooled: Pooled | None = _key("Repeatability known from earlier work.")
    policy: Policy | None = None
    from_: Text | None = _key("Another budget, whose output this input is.", alias="from")
    output: Text | None = _key("Which output of that budget.")
    point: Text | None = _key("Which point of that budget.")
    at: Amount | None = _key("Where a table is read: a name or an amount. For `history`, a date.")
    table: Table | None = _key("A certificate's rows.")
    against: Text | None = _key("What `at` is in the budget, record or certificate of `from`.")
    series: Annotated[Text, word()] | None = _key("up, down or a number, where an x stands twice.")
    history: History | None = _key("Earlier calibrations, which are carried forward to `at`.")
    section: Text | None = _key("Which section of the budget, record or certificate of `from`.")
    equipment: Standards | None = _key("The standard that it stands for, for the certificate.")
    counts: Annotated[Whole, Field(ge=0, le=10**15)] | None = _key("A number of events; u is √N.")
    samples: Series | None = _key("Draws from the quantity's distribution.")
    # These are taken apart before the budget is checked, by spec/complex_values.
    modulus: _Part = _key("Of a complex input, with `phase`.")
    phase: _Part = None
    real: _Part = _key("Of a complex input, with `imag`.")
    imag: _Part = None
    r: Annotated[Number, Field(ge=-1, le=1)] | None = _key("Between a complex input's two parts.")


class Population(TypeB):
    in_tolerance: Annotated[Fraction, Field(ge=0.01, le=0.999999)] | None = _key(
        "The share of the items that is within the limits; they are then normal about the middle."
    )
    value: Amount | None = _key("The items' mean, with any Type B form for their spread.")


def _guard(written: object) -> float | str:
    if (name := str(written).strip().lower()) in ("rss", "dobbert"):
        return name
    with suppress(BudgetError):
        if abs(factor := numbers.number(written)) <= 10:
            return factor
    raise ValueError("write a multiple of U from -10 to 10, or rss, or dobbert")


_Risk = Annotated[Fraction, Field(ge=1e-6, lt=0.5)]


class Detection(Strict):
    gross: Text = Field(description="The input that is the gross count.")
    alpha: _Risk = 0.05
    beta: _Risk = 0.05


class Tolerance(Strict):
    low: Amount | None = None
    high: Amount | None = None
    within: Amount | None = _key("For limits of ± this amount about zero.")
    rule: Annotated[sealed.DecisionRule, word(nonbinary="non-binary")] = "simple"
    guard: (
        Annotated[
            float | str, PlainValidator(_guard), WithJsonSchema({"type": ["number", "string"]})
        ]
        | None
    ) = _key("The guard band over U, 1 if left out; or rss, or dobbert.")
    population: Population | None = _key("The items that come to be judged, for the global risks.")
    false_accept: _Risk | None = _key("The global risk that the guard band is to keep to.")


class Compare(TypeB):
    value: Amount


class Helper(Strict):
    model: Text = Field("", description="Arithmetic on inputs, helpers and other outputs.")
    solve: Text = Field("", description="In place of `model`: an equation in this quantity.")
    near: Amount | None = _key("A value close to the root that is meant, with the unknown's unit.")
    unit: Text | None = None
    difference: bool | None = _key(_DIFFERENCE)
    description: Text = ""


class Output(Helper):
    relative: bool = Field(False, description="State U as a share of the value too.")
    compare: Compare | None = _key("Another result, for En and ζ.")
    tolerance: Tolerance | None = None
    detection: Detection | None = _key("For a decision threshold and a detection limit.")
    cmc: Amount | None = _key("The least U that the lab may report.")


class Correlation(Strict):
    between: Annotated[list[Text], Field(min_length=2)] | None = None
    r: Annotated[Number, Field(ge=-1, le=1)] | None = None
    simultaneous: Annotated[list[Text], Field(min_length=2)] | None = None


Trials = Annotated[Whole, Field(ge=limits.LEAST_TRIALS, le=limits.TRIALS)]


class Coverage(Strict):
    probability: Probability | None = None
    k: Annotated[Number, Field(ge=0.2, le=6)] | None = None
    method: Annotated[sealed.CoverageMethod, word()] | None = _key("`rules` lets the pack choose.")
    interval: Annotated[sealed.IntervalKind, word()] | None = _key("Of a result by Monte Carlo.")
    trials: Trials | None = _key("Of a result by Monte Carlo; adaptive if left out.")
    truncate: bool = False


class MonteCarlo(Strict):
    trials: Trials | None = _key("Adaptive if left out.")
    seed: Annotated[Whole, Field(ge=0, lt=2**64)] | None = None
    digits: Annotated[Whole, Field(ge=1, le=4)] = 2
    max_trials: Trials = Field(10**8, description="Where the adaptive procedure gives up.")


class Plan(Strict):
    input: Text
    target: Amount
    output: Text | None = None
    sd: Amount | None = None
    method: Annotated[sealed.PlanMethod, word()] | None = None


class Fit(Strict):
    name: Text = Field("", description="For NAME(x) and inverse(NAME, y) in a model.")
    intercept: Text = ""
    slope: Text = ""
    degree: Annotated[Whole, Field(ge=1, le=limits.DEGREE)] = 1
    through_zero: bool = False
    from_: Text | None = _key("A budget with points; x and y are then names in it.", alias="from")
    section: Text | None = _key("Which section of that budget.")
    x: Series
    y: Series
    u_y: Series | None = _key("Known standard uncertainties of y: one amount, or one for each.")
    u_x: Series | None = None
    weights: Series | None = _key("Relative weights: a list, or 1/x, 1/x^2, 1/y or 1/y^2.")
    extrapolate: bool = Field(
        False, description="Whether it is meant to be read beyond its points."
    )
    x_unit: Text = ""
    y_unit: Text = ""
    x_difference: bool | None = _key(_DIFFERENCE)
    y_difference: bool | None = _key(_DIFFERENCE)


def stage_of(written: object) -> object:
    plain = " ".join(str(written).lower().replace("-", " ").replace("_", " ").split())
    return f"as {plain}" if plain in ("found", "left") else plain


class Point(Strict):
    """Its inputs and outputs hold the keys that differ from the budget's."""

    name: Text = ""
    section: Text = Field("", description="Points of one section share a table.")
    stage: Annotated[sealed.Stage, BeforeValidator(stage_of)] | None = None
    accredited: bool = True
    inputs: dict[str, dict[str, Any]] = Field({})
    outputs: dict[str, dict[str, Any]] = Field({})


class ColumnName(Strict):
    column: Text


_Column = Annotated[_Text | Annotated[ColumnName, Tag("<map>")], by_shape("a column's title")]


class PointsTable(TableFile):
    """In `inputs` and `outputs`, {column: NAME} in place of a value takes it from the table."""

    name: _TextOrTexts | None = _key("The column that names the points, or several that do.")
    section: _Column | None = _key("The column that holds each point's section.")
    stage: _Column | None = _key("The column that says `as found` or `as left`; or one of those.")
    accredited: _Column | None = _key("The column that says yes or no; or true or false.")
    layout: Annotated[Literal["rows", "columns"], word()] = "rows"
    inputs: dict[str, dict[str, Any]] = Field({})
    outputs: dict[str, dict[str, Any]] = Field({})


_NAME_OR_KEYS = by_shape("text or keys")


class Rounding(Strict):
    digits: Annotated[Whole, Field(ge=1, le=2)] = 2
    up: bool = Field(False, description="Always round U up.")
    decimal_comma: bool = False


class Budget(Strict):
    """A measurement-uncertainty budget."""

    format: Whole = 1
    extends: _TextOrTexts | None = _key("Budgets over whose keys this file's are laid.")
    title: Text = ""
    description: Text = ""
    rules: Text = Field("calibrated", description="calibrated, published, gum, or a pack's path.")
    coverage: Coverage | None = None
    order: Annotated[Whole, Field(ge=1, le=2)] = 1
    policy: Policy | None = None
    let: dict[str, Annotated[_Text | Annotated[Helper, Tag("<map>")], _NAME_OR_KEYS]] = Field(
        {}, description="Helper formulas, which are not reported."
    )
    outputs: dict[str, Output] = Field(min_length=1)
    inputs: dict[str, Input] = Field({})
    correlations: list[Correlation] = Field([])
    fits: list[Fit] = Field([])
    points: (
        Annotated[
            Annotated[list[Point], Field(min_length=1), Tag("<list>")]
            | Annotated[PointsTable, Tag("<map>")],
            by_shape("a list of points, or keys that name a table"),
        ]
        | None
    ) = None
    monte_carlo: MonteCarlo | None = None
    plan: Plan | None = None
    rounding: Rounding | None = None
    document: Document | None = None
