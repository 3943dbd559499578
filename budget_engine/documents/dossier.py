"""The dossier: the rounded results, warnings and draft status that every format reports.

It is worked out once from a record, so that all formats give the same figures.
"""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from budget_engine import rounding
from budget_engine.distributions import Student
from budget_engine.model import results, sealed
from budget_engine.propagation.conformity import printed
from budget_engine.propagation.evaluation import gathered
from budget_engine.propagation.linear.sources import label
from budget_engine.records import Record
from budget_engine.rounding import Style

# Which document is wanted. With "both", the report is an annex to the certificate.
Part = Literal["certificate", "report", "both"]
# Where a coverage factor comes from. "series" is the distribution of the readings' estimator.
FactorSource = Literal[
    "student", "series", "fixed", "leup", "convolution", "dominant", "monte-carlo"
]


@dataclass(frozen=True)
class StatedResult:
    """The result for one output at one point, rounded as it is reported."""

    case: sealed.Case
    name: str  # of the output
    output: results.Output  # the figures before rounding
    value: Decimal
    U: Decimal
    k: Decimal
    percent: Decimal  # the coverage probability
    low: Decimal | None  # the lower tolerance limit
    high: Decimal | None  # the upper tolerance limit
    factor: FactorSource  # where k comes from
    ends: tuple[Decimal, Decimal] | None  # of the coverage interval, only if it is uneven
    notes: dict[str, str]  # warnings about the conformity decision, by code

    @property
    def point(self) -> str:
        """The label of the calibration point, or '' in a budget without points."""
        return self.case.label

    @property
    def label(self) -> str:
        """The output and its point, such as 'error at 10 V'."""
        return f"{self.name} at {self.point}" if self.point else self.name

    @property
    def verdict(self) -> results.Verdict | None:
        """The verdict of the Monte Carlo validation, or None if none was run."""
        return self.output.monte_carlo.verdict if self.output.monte_carlo else None

    @property
    def doubted(self) -> bool:
        """Whether a Monte Carlo validation was run, and either failed or was undecided."""
        return self.verdict not in (None, "validated")


@dataclass(frozen=True)
class Series:
    """The series of readings of one input."""

    name: str
    unit: str
    given: sealed.Readings  # the readings as the budget gives them
    evaluation: results.Readings  # of Type A


@dataclass(frozen=True)
class Point:
    """A calibration point with its results. A budget without points has one, with no name."""

    name: str
    case: sealed.Case
    evaluation: results.Evaluation
    stated: list[StatedResult]  # one result for each output
    series: list[Series]


@dataclass(frozen=True)
class DraftReasons:
    """Why a certificate is only a draft. `issuing.drafts` finds these reasons."""

    missing: list[str]  # details that the `document` block lacks
    faults: list[str]  # statements that are known to be untrue or unclear, each with its remedy


class Dossier:
    """Everything that a document says about a record. `issuing.drafts` makes one."""

    def __init__(self, record: Record, part: Part, draft_reasons: DraftReasons) -> None:
        self.record = record
        self.part = part
        self.style = record.budget.style
        self.title = record.budget.title
        self.document = record.budget.document
        if part == "certificate" and self.document is None:
            self.document = sealed.Document()
        pairs = zip(record.budget.cases, record.result.evaluations(), strict=True)
        self.points = [_make_point(case, evaluation, self.style) for case, (_, evaluation) in pairs]
        self.stated = [result for point in self.points for result in point.stated]
        self.notices = _collect_notices(record, self.points)
        self.warnings = [notice.message for notice in self.notices]
        self.missing = draft_reasons.missing
        self.faults = draft_reasons.faults

    @property
    def draft(self) -> bool:
        """Whether the certificate cannot be issued."""
        return bool(self.missing or self.faults)


def by_output(stated: list[StatedResult]) -> dict[str, list[StatedResult]]:
    """Group results by the name of their output, keeping their order."""
    groups: dict[str, list[StatedResult]] = {}
    for result in stated:
        groups.setdefault(result.name, []).append(result)
    return groups


def _make_point(case: sealed.Case, evaluation: results.Evaluation, style: Style) -> Point:
    """Round the results of one point, and gather its series of readings."""
    rounded_results = [
        _round_result(case, name, output, style) for name, output in evaluation.outputs.items()
    ]
    evaluated_inputs = evaluation.inputs | evaluation.upstream
    series = []
    for key, sealed_input in case.inputs.items():
        if not sealed_input.readings:
            continue
        name = label(key, case)
        if type_a := evaluated_inputs[name].readings:
            series.append(Series(name, sealed_input.unit, sealed_input.readings, type_a))
    return Point(case.label, case, evaluation, rounded_results, series)


def _round_result(
    case: sealed.Case, name: str, output: results.Output, style: Style
) -> StatedResult:
    """Round the figures of the output `name` as they are reported."""
    rounded = printed.round_output(output, case.outputs[name].tolerance, style)
    k_is_fixed = output.coverage_method == "fixed"
    k, percent = rounding.coverage_pair(output.k, output.probability, k_is_fixed)
    return StatedResult(
        case=case,
        name=name,
        output=output,
        value=rounded.value,
        U=rounded.U,
        k=Decimal(k),
        percent=Decimal(percent),
        low=rounded.low,
        high=rounded.high,
        factor=_coverage_factor_source(output),
        ends=rounded.ends,
        notes=dict(printed.decision_warnings(output, rounded)),
    )


def _collect_notices(record: Record, points: list[Point]) -> list[sealed.Notice]:
    """Collect the warnings of the result and of the plan, without duplicates.

    The warnings about printed figures are worked out again, because a job may have been run with
    another rounding.
    """
    recorded = list(record.result.warnings)
    if record.plan:
        recorded += record.plan.warnings
    notices = [notice for notice in recorded if notice.code not in printed.CODES]
    notices += gathered([(point.name, _decision_notices(point)) for point in points])
    if record.plan_refused:
        message = f"the plan could not be made: {record.plan_refused}"
        notices.append(sealed.Notice(code="no-plan", message=message))
    return list(dict.fromkeys(notices))


def _decision_notices(point: Point) -> list[sealed.Notice]:
    """Turn the notes on a point's conformity decisions into warnings."""
    notices = []
    for result in point.stated:
        for code, text in result.notes.items():
            notices.append(sealed.Notice(code=code, message=f"{result.name}: {text}"))
    return notices


def _coverage_factor_source(output: results.Output) -> FactorSource:
    """Tell where k comes from.

    If the coverage method does not settle it, k is compared with Student's factor. A k that
    differs comes from the estimator of a series of readings.
    """
    match output.coverage_method:
        case "fixed" | "leup" | "convolution" | "dominant" | "monte-carlo":
            return output.coverage_method
    student_k = Student(output.dof or math.inf).coverage_factor(output.probability)
    return "student" if math.isclose(output.k, student_k) else "series"
