"""The budget file, key by key.

The JSON Schema for editors and the manual's reference of keys are generated from these classes.
"""

from contextlib import suppress
from dataclasses import fields
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PlainValidator, Tag, WithJsonSchema

from budget_engine import limits
from budget_engine.distributions.families import NAMEABLE_FAMILIES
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
    optional_key,
    required_key,
    word,
)
from budget_engine.model import sealed
from budget_engine.tables.grid.table_keys import Between, Selection
from budget_engine.units import numbers

_ALIASES = {alias: name for name, family in NAMEABLE_FAMILIES.items() for alias in family.aliases}
if TYPE_CHECKING:
    _Distribution = str
else:
    _Distribution = Annotated[
        Literal[tuple(NAMEABLE_FAMILIES)],
        word(**{alias.replace("-", "_"): name for alias, name in _ALIASES.items()}),
        choices(Literal[tuple(NAMEABLE_FAMILIES)], *_ALIASES),
    ]
_Law = Annotated[
    sealed.NamedLaw,
    word(rectangular="uniform", u_shaped="arcsine", gaussian="normal"),
    choices(sealed.NamedLaw, "rectangular", "u-shaped", "gaussian"),
]


_Decimal = Annotated[Literal["point", "comma"], word(**{".": "point", ",": "comma"})]
_Delimiter = Annotated[
    Literal["comma", "semicolon", "tab", "space", "bar", "none"],
    word(**{",": "comma", ";": "semicolon", "|": "bar", "": "space", "spaces": "space"}),
]
_DIFFERENCE = (
    "Write `true` for a difference of two temperatures, and `false` for a temperature itself. "
    "The same holds for levels in decibels."
)


class TypeB(Strict):
    """The keys of a Type B uncertainty. Give one form, such as `standard` or `half_width`."""

    description: Text = optional_key(
        "Your own words about it, which the report prints.", default=""
    )
    standard: Amount | None = optional_key("A standard uncertainty, such as `0.01 mm`.")
    expanded: Amount | None = optional_key(
        "An expanded uncertainty, as a certificate states it. Give `k` or `probability` too."
    )
    k: Positive | None = optional_key("The coverage factor of `expanded`, such as `2`.")
    probability: Probability | None = optional_key(
        "The coverage probability of `expanded`, such as `95 %`."
    )
    half_width: Amount | None = optional_key(
        "The half-width of the interval in which the quantity lies: `0.2` means ±0.2."
    )
    limits: tuple[Amount, Amount] | None = optional_key(
        "The two ends of the interval in which the quantity lies, as `[low, high]`."
    )
    rms: Annotated[list[Amount], Field(min_length=1)] | None = optional_key(
        "A list of deviations. Their root mean square is the standard uncertainty."
    )
    resolution: Amount | None = optional_key(
        "The smallest step δ of the display. It gives a standard uncertainty of δ/√12."
    )
    distribution: _Distribution | None = optional_key(
        "The probability distribution. The default is `normal` for `standard` and `expanded`, and "
        "`rectangular` for `half_width` and `limits`."
    )
    beta: Annotated[Number, Field(ge=0, le=1)] | None = optional_key(
        "For a trapezoidal distribution: the width of its top divided by that of its base."
    )
    inexactness: Amount | None = optional_key(
        "For a curvilinear distribution: how far the stated half-width may be wrong."
    )
    dof: Dof | None = optional_key(
        "The degrees of freedom of this uncertainty. They are infinite if you leave the key out."
    )
    reliability: Annotated[Fraction, Field(ge=1e-6, le=1)] | None = optional_key(
        "The relative uncertainty of this uncertainty, such as `25 %`. It gives the degrees of "
        "freedom, in place of `dof` (GUM G.4.2)."
    )
    shared: bool | None = optional_key(
        "Write `true` if the error is the same at all calibration points, and `false` if each "
        "point has its own. It matters when another budget uses several of the points."
    )
    category: Text = optional_key(
        "A name of your own. The budget table has a subtotal for each category.", default=""
    )


class Component(TypeB):
    """One of several Type B sources of uncertainty of an input."""

    name: Text = optional_key(
        "The name of its row in the budget table. A point or a job changes it by this name.",
        default="",
    )


_Text = Annotated[Text, Tag("<text>")]
_Texts = Annotated[list[Text], Field(min_length=1), Tag("<list>")]
_TextOrTexts = Annotated[_Text | _Texts, by_shape("text, or a list of it")]


class Range(Strict):
    """A range of numbers, times or dates. Both ends belong to it."""

    from_: Text | None = optional_key("The lowest number, or the first time or date.", alias="from")
    to: Text | None = optional_key("The highest number, or the last time or date.")


_Condition = Annotated[
    _Text | _Texts | Annotated[Range, Tag("<map>")], by_shape("a value, a list, or {from, to}")
]


class TableFile(Strict):
    """The keys that say how to read a data file."""

    file: Text | None = optional_key(
        "The path of a CSV, TSV, text, xlsx, xls or ods file, relative to the file that names it."
    )
    sheet: Text | None = optional_key("The name or number of the sheet, if a workbook has several.")
    header: Text | None = optional_key(
        "The number of the row that holds the column titles. Write `7-8` for two rows, or `none`."
    )
    rows: _TextOrTexts | None = optional_key(
        "The rows to read, numbered as in the file, such as `2-3, 5-7`."
    )
    where: dict[Text, _Condition] | None = optional_key(
        "Reads only the rows that match, such as `{Channel: 101}`. A list allows several values, "
        "and `{from: 1, to: 5}` allows a range."
    )
    sign: Text | None = optional_key("The column that holds the sign of each reading, or `none`.")
    hidden: Annotated[Literal["skip", "read"], word()] | None = optional_key(
        "What to do with rows that a workbook hides or filters out."
    )
    pool: bool | None = optional_key(
        "Write `true` if the rows are one series, although notes or labels divide them."
    )
    decimal: _Decimal | None = optional_key(
        "The decimal mark, for a file in which a number such as `1,234` has two meanings."
    )
    delimiter: _Delimiter | None = optional_key("What separates the cells of a text file.")
    encoding: Text | None = optional_key(
        "The character encoding of a text file, such as `cp1250`, if it was detected wrongly."
    )

    def selection(self) -> Selection:
        """Return these keys in the form that the reader of tables takes."""
        names = {field.name for field in fields(Selection)}
        keys = {name: value for name, value in self if name in names and value is not None}
        if isinstance(self.rows, list):
            keys["rows"] = ", ".join(self.rows)
        for name in ("header", "sign"):
            if keys.get(name, "").casefold() == "none":
                keys[name] = "none"
        conditions = self.where or {}
        keys["where"] = {
            column: _accepted_values(column, condition) for column, condition in conditions.items()
        }
        return Selection(**keys)


def _accepted_values(column: str, condition: str | list[str] | Range) -> tuple[str, ...] | Between:
    """Return the values, or the range of values, that a `where` condition accepts."""
    if isinstance(condition, str):
        return (condition,)
    if isinstance(condition, list):
        return tuple(condition)
    if condition.from_ is None and condition.to is None:
        raise BudgetError(Problem("a range needs `from`, `to` or both", ("where", column)))
    return Between(condition.from_, condition.to)


class SeriesKeys(TableFile):
    """A series of numbers: either a part of a data file, or a summary of readings."""

    column: Text | None = optional_key(
        "The column to read: its title, its letter, or its number counted from 1."
    )
    cells: Text | None = optional_key(
        "A rectangle of cells, such as `B4:D5`, in place of `column`. It is read row by row."
    )
    unit: Text | None = optional_key(
        "The unit of the numbers. It overrides any unit that the file states."
    )
    n: Annotated[Whole, Field(ge=1, le=limits.PLANNED_READINGS)] | None = optional_key(
        "In a summary: the number of readings."
    )
    mean: Amount | None = optional_key(
        "In a summary: the mean of the readings. Give `sd` and `n` too."
    )
    sd: Amount | None = optional_key(
        "In a summary: the experimental standard deviation of the single readings."
    )
    min: Amount | None = optional_key("In a summary: the lowest reading. Give `max` and `n` too.")
    max: Amount | None = optional_key("In a summary: the highest reading.")


_List = Annotated[Amounts, Tag("<list>")]
_SERIES = by_shape("a list, text or keys")
Series = Annotated[_List | _Text | Annotated[SeriesKeys, Tag("<map>")], _SERIES]


class ReadingsKeys(SeriesKeys):
    """The readings of an input, where they are not a plain list."""

    groups: Annotated[list[Series], Field(min_length=2)] | None = optional_key(
        "Two or more groups of readings, such as days or operators. Each is a list or a summary."
    )


class Alpha(Strict):
    """The fit α = a·ln(n) + b, where α is the range of n readings divided by their standard
    deviation.
    """

    a: Number = required_key("The slope of the fit.")
    b: Number = required_key("The intercept of the fit.")


class LawKeys(Strict):
    """A distribution of readings that has no name. Give one of these keys."""

    kurtosis: Annotated[Number, Field(ge=-2)] | None = optional_key(
        "The excess kurtosis. It is 0 for a normal and -1.2 for a rectangular distribution."
    )
    profile: Text | None = optional_key(
        "The path of a file that `budget profile` wrote from a long series of readings."
    )
    alpha: Alpha | None = optional_key("How the range of the readings grows with their number.")


_Readings = Annotated[_List | _Text | Annotated[ReadingsKeys, Tag("<map>")], _SERIES]


class Pooled(Strict):
    """A repeatability that is known from earlier work. With it, one reading is enough."""

    sd: Amount | None = optional_key("The standard deviation of a single reading.")
    readings: _Readings | None = optional_key(
        "The earlier readings. They give the standard deviation and its degrees of freedom."
    )
    unit: Text | None = optional_key(
        "The unit of those earlier readings, if it is not the unit of the input."
    )
    fit: Text | None = optional_key(
        "The name of a fit. The new readings are taken to scatter as its points do."
    )
    dof: Dof | None = optional_key(
        "The degrees of freedom of `sd`. They are infinite if you leave the key out."
    )


class Policy(Strict):
    """How a series of readings is treated."""

    method: Annotated[str, word()] | None = optional_key(
        "The method that evaluates the readings, such as `median`. It overrides the rule pack."
    )
    outliers: Annotated[Literal["flag", "remove", "keep"], word()] | None = optional_key(
        "What to do with outlying readings. The default is `flag`, which warns and keeps them."
    )
    significance: Annotated[Fraction, Field(ge=0.001, le=0.5)] | None = optional_key(
        "The significance level of the test for outliers, and of the F test of groups. The "
        "default is 5 %."
    )
    autocorrelation: Annotated[Literal["correct", "warn", "ignore"], word()] | None = optional_key(
        "What to do if a reading depends on the one before it. The rule pack sets the default."
    )


class Table(Strict):
    """The table of a calibration certificate. Each column is a list, or a column of a data file."""

    x: Series = required_key("The values at which the reference was calibrated.")
    value: Series = required_key("The error or the correction at each x.")
    standard: Series | None = optional_key(
        "The standard uncertainty at each x, or one for all rows."
    )
    expanded: Series | None = optional_key(
        "The expanded uncertainty at each x, or one for all rows. Give `k` too."
    )
    k: Series | None = optional_key("The coverage factor at each x, or one for all rows.")
    dof: Dof | None = optional_key("The degrees of freedom of the uncertainties.")
    x_unit: Text = optional_key(
        "The unit of an x that is written without one. The default is the unit of `at`.", default=""
    )
    unit: Text = optional_key(
        "The unit of the other numbers that have none. The default is the unit of the input.",
        default="",
    )


class History(Strict):
    """The earlier calibrations of a standard. A straight line through them predicts its drift."""

    date: Annotated[
        _List | Annotated[SeriesKeys, Tag("<map>")], by_shape("a list, or a file's column")
    ] = required_key("The dates of three or more calibrations.")
    value: Series = required_key("The value on each of those dates.")
    unit: Text = optional_key(
        "The unit of values that are written without one. The default is the unit of the input.",
        default="",
    )


# A part of a complex input is checked later, as an input of its own. A model class that contained
# itself would slow down every start of the program.
_Part = Annotated[Any, WithJsonSchema({"type": ["object", "number", "string"]})]


class Input(TypeB):
    """An input quantity of the model: its estimate, and what is known of its uncertainty."""

    value: Amount | None = optional_key(
        "The estimate, such as `10.002 V`. An input with `value` alone is an exact constant."
    )
    unit: Text | None = optional_key(
        "The unit of the input, and of its numbers that are written without one."
    )
    difference: bool | None = optional_key(_DIFFERENCE)
    components: list[Component] = optional_key(
        "A list of Type B sources of uncertainty, for an input that has several.", default=[]
    )
    readings: _Readings | None = optional_key(
        "Repeated readings, for a Type A evaluation: a list, text with one reading on each line, "
        "or keys that give a data file, a summary or groups."
    )
    law: (
        Annotated[
            Annotated[_Law, Tag("<text>")] | Annotated[LawKeys, Tag("<map>")],
            by_shape("a law's name, or keys as in {kurtosis: -0.8}"),
        ]
        | None
    ) = optional_key(
        "The distribution of the readings, if you know it from earlier work: `normal`, `uniform`, "
        "`arcsine`, `triangular`, `laplace` or `symmetric`, or keys that describe it."
    )
    pooled: Pooled | None = optional_key("The repeatability, if it is known from earlier work.")
    policy: Policy | None = optional_key(
        "How the readings of this input are treated. It overrides the budget's `policy`."
    )
    from_: Text | None = optional_key(
        "The path of another budget, whose result is this input. With `at`, it may also be a "
        "record or a Digital Calibration Certificate (DCC).",
        alias="from",
    )
    output: Text | None = optional_key("Which output to take, if the file of `from` has several.")
    point: Text | None = optional_key(
        "Which calibration point to take, if the budget of `from` has several."
    )
    at: Amount | None = optional_key(
        "Where a table is read: an input, a formula or an amount. With `history`, it is the date "
        "for which the value is predicted."
    )
    table: Table | None = optional_key("The table of a certificate, which is interpolated at `at`.")
    against: Text | None = optional_key(
        "The quantity in the file of `from` that `at` is looked up in, or `point`. For a DCC, "
        "write `indication` or `reference`."
    )
    series: Annotated[Text, word()] | None = optional_key(
        "Which series to read if a table has an x twice: `up`, `down`, or its number."
    )
    history: History | None = optional_key(
        "The earlier calibrations of a standard, which predict its value on the date `at`."
    )
    section: Text | None = optional_key("Which section to read, if the file of `from` has several.")
    equipment: Standards | None = optional_key(
        "The measurement standard behind this input, for the certificate's list of standards."
    )
    counts: Annotated[Whole, Field(ge=0, le=10**15)] | None = optional_key(
        "A number N of counted events. The estimate is N, and its standard uncertainty is √N."
    )
    samples: Series | None = optional_key(
        "Values that were drawn from the distribution of the quantity: a list, or a data file."
    )
    # loading/complex_values.py rewrites the keys below as real inputs, before any check.
    modulus: _Part = optional_key(
        "The modulus of a complex input, written as an input of its own. Give `phase` too."
    )
    phase: _Part = optional_key("The phase of a complex input, with its unit.")
    real: _Part = optional_key(
        "The real part of a complex input, written as an input of its own. Give `imag` too."
    )
    imag: _Part = optional_key("The imaginary part of a complex input.")
    r: Annotated[Number, Field(ge=-1, le=1)] | None = optional_key(
        "The correlation coefficient of the two parts of a complex input."
    )


class Population(TypeB):
    """All the items that come to be tested. The risks of false decisions are computed for them."""

    in_tolerance: Annotated[Fraction, Field(ge=0.01, le=0.999999)] | None = optional_key(
        "The percentage of the items that lie within the limits. The items are then taken to have "
        "a normal distribution about the middle of the limits."
    )
    value: Amount | None = optional_key(
        "The mean of the items. Give their spread by any Type B form, such as `standard`."
    )


def _read_guard(written: object) -> float | str:
    """Read a guard band: a multiple of U, or the name of a method that gives one."""
    name = str(written).strip().lower()
    if name in ("rss", "dobbert"):
        return name
    with suppress(BudgetError):
        factor = numbers.number(written)
        if abs(factor) <= 10:
            return factor
    raise ValueError("write a multiple of U from -10 to 10, or rss, or dobbert")


_Guard = Annotated[
    float | str, PlainValidator(_read_guard), WithJsonSchema({"type": ["number", "string"]})
]
_Risk = Annotated[Fraction, Field(ge=1e-6, lt=0.5)]


class Detection(Strict):
    """The decision threshold and the detection limit of a counting measurement (ISO 11929)."""

    gross: Text = required_key("The name of the input that holds the gross count.")
    alpha: _Risk = optional_key("The probability of a false positive result.", default=0.05)
    beta: _Risk = optional_key("The probability of a false negative result.", default=0.05)


class Tolerance(Strict):
    """The limits that a result is judged against, and the decision rule (ILAC G8)."""

    low: Amount | None = optional_key("The lower tolerance limit.")
    high: Amount | None = optional_key("The upper tolerance limit.")
    within: Amount | None = optional_key(
        "Both limits at once: `within: 2` means `low: -2` and `high: 2`."
    )
    rule: Annotated[sealed.DecisionRule, word(nonbinary="non-binary")] = optional_key(
        "The decision rule. `simple` ignores the uncertainty, and `guarded` fails a result in the "
        "guard band. `non-binary` calls a result near a limit a conditional pass or a conditional "
        "fail.",
        default="simple",
    )
    guard: _Guard | None = optional_key(
        "The width of the guard band, as a multiple of U. The default is 1. You may also write "
        "`rss` or `dobbert`."
    )
    population: Population | None = optional_key(
        "The items that come to be tested. With it, the result states the global risks."
    )
    false_accept: _Risk | None = optional_key(
        "The largest global risk of false acceptance that you allow, such as `2 %`. It sets the "
        "guard band, and needs `population`."
    )


class Compare(TypeB):
    """An independent result for the same quantity, with its uncertainty in any Type B form."""

    value: Amount = required_key("The value of that result.")


class Helper(Strict):
    """A named formula. Models may use it, but it is not reported as a result."""

    model: Text = optional_key(
        "The formula, such as `indication - reference`. It may use inputs, helpers and outputs.",
        default="",
    )
    solve: Text = optional_key(
        "An equation that is solved for this quantity, in place of `model`. Give `near` too.",
        default="",
    )
    near: Amount | None = optional_key(
        "A value close to the solution that you want, with its unit."
    )
    unit: Text | None = optional_key(
        "The unit of the result. The default is the unit that the formula gives."
    )
    difference: bool | None = optional_key(_DIFFERENCE)
    description: Text = optional_key(
        "Your own words about it, which the documents print.", default=""
    )


class Output(Helper):
    """A measurand: a quantity that is reported with its uncertainty."""

    relative: bool = optional_key(
        "Write `true` to state U also as a fraction of the value.", default=False
    )
    compare: Compare | None = optional_key(
        "Another result to compare with. The output then has an En number and a ζ score."
    )
    tolerance: Tolerance | None = optional_key("The limits for a statement of conformity.")
    detection: Detection | None = optional_key(
        "Asks for a decision threshold and a detection limit."
    )
    cmc: Amount | None = optional_key(
        "The lab's calibration and measurement capability. U is never reported below it."
    )


class Correlation(Strict):
    """A correlation of inputs. Give either `between` with `r`, or `simultaneous`."""

    between: Annotated[list[Text], Field(min_length=2)] | None = optional_key(
        "Two or more inputs. Every pair of them has the correlation coefficient `r`."
    )
    r: Annotated[Number, Field(ge=-1, le=1)] | None = optional_key(
        "The correlation coefficient, from -1 to 1."
    )
    simultaneous: Annotated[list[Text], Field(min_length=2)] | None = optional_key(
        "Two or more inputs whose readings were taken together, in sets. Their correlation is "
        "computed from the readings."
    )


Trials = Annotated[Whole, Field(ge=limits.LEAST_TRIALS, le=limits.TRIALS)]


class Coverage(Strict):
    """How the expanded uncertainty U is found."""

    probability: Probability | None = optional_key(
        "The coverage probability, such as `0.95` or `95 %`. The default is 95 %."
    )
    k: Annotated[Number, Field(ge=0.2, le=6)] | None = optional_key(
        "A fixed coverage factor, in place of all the other keys of `coverage`."
    )
    method: Annotated[sealed.CoverageMethod, word()] | None = optional_key(
        "How the coverage factor is found. `rules` lets the rule pack choose for each result. The "
        "default is `welch-satterthwaite`."
    )
    interval: Annotated[sealed.IntervalKind, word()] | None = optional_key(
        "Which interval a result by Monte Carlo states. The default is `symmetric`."
    )
    trials: Trials | None = optional_key(
        "The number of trials for a result by Monte Carlo. By default, they run until it is stable."
    )
    truncate: bool = optional_key(
        "Write `true` to round the degrees of freedom down, as printed tables do.", default=False
    )


class MonteCarlo(Strict):
    """The settings of a Monte Carlo validation (JCGM 101)."""

    trials: Trials | None = optional_key(
        "A fixed number of trials. By default, they run until the verdict is clear."
    )
    seed: Annotated[Whole, Field(ge=0, lt=2**64)] | None = optional_key(
        "The seed of the random numbers. By default, one is drawn and reported."
    )
    digits: Annotated[Whole, Field(ge=1, le=4)] = optional_key(
        "How many significant digits of u matter. They set the tolerance of the validation.",
        default=2,
    )
    max_trials: Trials = optional_key(
        "The number of trials after which a validation gives up, if `trials` is not given.",
        default=10**8,
    )


class Plan(Strict):
    """A question for `budget plan`: how many readings does a target uncertainty need?"""

    input: Text = required_key("The input whose readings are planned.")
    target: Amount = required_key("The largest expanded uncertainty that you accept.")
    output: Text | None = optional_key(
        "The output that must meet the target, if there are several."
    )
    sd: Amount | None = optional_key(
        "The standard deviation of one reading. By default, it comes from the input's `pooled`, "
        "its profile or its readings, in that order."
    )
    method: Annotated[sealed.PlanMethod, word()] | None = optional_key(
        "How U is computed for the plan. It overrides the rule pack."
    )


class Fit(Strict):
    """A calibration curve: a polynomial that is fitted to points by least squares."""

    name: Text = optional_key(
        "The name of the curve. A model reads it as `NAME(x)`, and backwards as "
        "`inverse(NAME, y)`.",
        default="",
    )
    intercept: Text = optional_key(
        "For a straight line: a name by which models use its intercept.", default=""
    )
    slope: Text = optional_key(
        "For a straight line: a name by which models use its slope.", default=""
    )
    degree: Annotated[Whole, Field(ge=1, le=limits.DEGREE)] = optional_key(
        "The degree of the polynomial: 1 is a straight line.", default=1
    )
    through_zero: bool = optional_key(
        "Write `true` for a curve that passes through x = 0, y = 0.", default=False
    )
    from_: Text | None = optional_key(
        "The path of a budget whose calibration points are fitted. Then `x` and `y` are names in "
        "that budget.",
        alias="from",
    )
    section: Text | None = optional_key("Which section of that budget to fit, if it has several.")
    x: Series = required_key("The x values: a list, or a column of a data file.")
    y: Series = required_key("The y values, one for each x.")
    u_y: Series | None = optional_key(
        "The known standard uncertainty of y: one for all points, or one for each."
    )
    u_x: Series | None = optional_key("The known standard uncertainty of x. Give `u_y` too.")
    weights: Series | None = optional_key(
        "The relative weights of the points: a list, or `1/x`, `1/x^2`, `1/y` or `1/y^2`."
    )
    extrapolate: bool = optional_key(
        "Write `true` if you mean to use the curve outside the range of its points.", default=False
    )
    x_unit: Text = optional_key("The unit of x values that are written without one.", default="")
    y_unit: Text = optional_key("The unit of y values that are written without one.", default="")
    x_difference: bool | None = optional_key(
        "Write `true` if the x values are differences of temperatures or of levels."
    )
    y_difference: bool | None = optional_key(
        "Write `true` if the y values are differences of temperatures or of levels."
    )


def stage_of(written: object) -> object:
    """Turn a spelling such as "As-Found" or "found" into "as found"."""
    plain = " ".join(str(written).lower().replace("-", " ").replace("_", " ").split())
    return f"as {plain}" if plain in ("found", "left") else plain


class Point(Strict):
    """One calibration point. It gives only the keys that differ from those of the budget."""

    name: Text = optional_key("The name of the point, such as `10 V`.", default="")
    section: Text = optional_key(
        "A heading, such as `DC voltage`. The points of one section share a table.", default=""
    )
    stage: Annotated[sealed.Stage, BeforeValidator(stage_of)] | None = optional_key(
        "Whether the point was measured before an adjustment (`as found`) or after it (`as left`)."
    )
    accredited: bool = optional_key(
        "Write `false` if the point is outside the lab's scope of accreditation.", default=True
    )
    inputs: dict[str, dict[str, Any]] = optional_key(
        "For each input by its name, the keys that are different at this point.", default={}
    )
    outputs: dict[str, dict[str, Any]] = optional_key(
        "For each output by its name, the keys that are different at this point.", default={}
    )


class ColumnName(Strict):
    """A reference to a column of the table."""

    column: Text = required_key("The title of the column.")


_Column = Annotated[_Text | Annotated[ColumnName, Tag("<map>")], by_shape("a column's title")]


class PointsTable(TableFile):
    """Calibration points that are read from a table in a data file."""

    name: _TextOrTexts | None = optional_key(
        "The column that holds the name of each point, or a list of such columns."
    )
    section: _Column | None = optional_key("The column that holds the section of each point.")
    stage: _Column | None = optional_key(
        "The column that says `as found` or `as left`. You may also write one of these for all "
        "points."
    )
    accredited: _Column | None = optional_key(
        "The column that says yes or no. You may also write `true` or `false` for all points."
    )
    layout: Annotated[Literal["rows", "columns"], word()] = optional_key(
        "Whether the points are the rows of the table, or its columns.", default="rows"
    )
    inputs: dict[str, dict[str, Any]] = optional_key(
        "The keys of inputs that differ at each point. Write `{column: TITLE}` in place of a "
        "value to take it from the table.",
        default={},
    )
    outputs: dict[str, dict[str, Any]] = optional_key(
        "The keys of outputs that differ at each point, written as for `inputs`.", default={}
    )


_NAME_OR_KEYS = by_shape("text or keys")


class Rounding(Strict):
    """How a reported result is rounded. The value is rounded to the same decimal place as U."""

    digits: Annotated[Whole, Field(ge=1, le=2)] = optional_key(
        "The number of significant digits of U, 1 or 2.", default=2
    )
    up: bool = optional_key("Write `true` to always round U up.", default=False)
    decimal_comma: bool = optional_key(
        "Write `true` to print 0,82 in place of 0.82.", default=False
    )


class Budget(Strict):
    """A measurement-uncertainty budget."""

    format: Whole = optional_key("The version of the file format.", default=1)
    extends: _TextOrTexts | None = optional_key(
        "The path of a procedure that this file builds on, or a list of paths. Later files "
        "override earlier ones, and this file overrides them all."
    )
    title: Text = optional_key("The title, which is printed above the results.", default="")
    description: Text = optional_key("Your own words about the measurement.", default="")
    rules: Text = optional_key(
        "The rule pack that chooses the methods: `calibrated`, `published`, `gum`, or the path of "
        "your own.",
        default="calibrated",
    )
    coverage: Coverage | None = optional_key(
        "The coverage probability, and how the coverage factor is found."
    )
    order: Annotated[Whole, Field(ge=1, le=2)] = optional_key(
        "Write `2` to add the second-order terms of a non-linear model (GUM 5.1.2).", default=1
    )
    policy: Policy | None = optional_key("How readings are treated, for all inputs.")
    let: dict[str, Annotated[_Text | Annotated[Helper, Tag("<map>")], _NAME_OR_KEYS]] = (
        optional_key(
            "Helpers, by name: formulas that models may use, and that are not reported as results.",
            default={},
        )
    )
    outputs: dict[str, Output] = required_key(
        "The measurands, by name. A file with `extends` may take them from its procedure.",
        min_length=1,
    )
    inputs: dict[str, Input] = optional_key("The input quantities, by name.", default={})
    correlations: list[Correlation] = optional_key(
        "A list of correlations between inputs.", default=[]
    )
    fits: list[Fit] = optional_key("A list of calibration curves.", default=[])
    points: (
        Annotated[
            Annotated[list[Point], Field(min_length=1), Tag("<list>")]
            | Annotated[PointsTable, Tag("<map>")],
            by_shape("a list of points, or keys that name a table"),
        ]
        | None
    ) = optional_key(
        "The calibration points: a list, or keys that name a table. The budget is evaluated at "
        "each."
    )
    monte_carlo: MonteCarlo | None = optional_key("The settings of `budget validate`.")
    plan: Plan | None = optional_key("The target for `budget plan`.")
    rounding: Rounding | None = optional_key("How results are rounded.")
    document: Document | None = optional_key(
        "The details that a calibration certificate states beside the results."
    )
