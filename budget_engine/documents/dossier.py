"""What every format says, worked out once from a record: the rounded results and their standing."""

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

Part = Literal["certificate", "report", "both"]
Factor = Literal["student", "series", "fixed", "leup", "convolution", "dominant", "monte-carlo"]


@dataclass(frozen=True)
class Stated:
    """One output at one point, rounded as it is reported."""

    case: sealed.Case
    name: str
    output: results.Output
    value: Decimal
    U: Decimal
    k: Decimal
    percent: Decimal
    low: Decimal | None
    high: Decimal | None
    factor: Factor  # where k comes from
    ends: tuple[Decimal, Decimal] | None  # of an interval that is uneven
    notes: dict[str, str]  # on its decision, by code

    @property
    def point(self) -> str:
        return self.case.label

    @property
    def label(self) -> str:
        return f"{self.name} at {self.point}" if self.point else self.name

    @property
    def verdict(self) -> results.Verdict | None:
        return self.output.monte_carlo.verdict if self.output.monte_carlo else None

    @property
    def doubted(self) -> bool:
        return self.verdict not in (None, "validated")


@dataclass(frozen=True)
class Series:
    name: str
    unit: str
    given: sealed.Readings
    found: results.Readings


@dataclass(frozen=True)
class Point:
    """A budget without calibration points has one, with no name."""

    name: str
    case: sealed.Case
    evaluation: results.Evaluation
    stated: list[Stated]
    series: list[Series]


@dataclass(frozen=True)
class DraftReasons:
    """Why a certificate is only a draft. `issuing.drafts` finds these reasons."""

    missing: list[str]  # details that the `document` block lacks
    faults: list[str]  # statements that are known to be untrue or unclear


class Dossier:
    def __init__(self, record: Record, part: Part, draft_reasons: DraftReasons) -> None:
        self.record, self.style, self.part = record, record.budget.style, part
        self.title, self.document = record.budget.title, record.budget.document
        if part == "certificate":
            self.document = self.document or sealed.Document()
        pairs = zip(record.budget.cases, record.result.evaluations(), strict=True)
        self.points = [_point(case, evaluation, self.style) for case, (_, evaluation) in pairs]
        self.stated = [one for point in self.points for one in point.stated]
        self.notices = _notices(record, self.points)
        self.warnings = [notice.message for notice in self.notices]
        self.missing = draft_reasons.missing
        self.faults = draft_reasons.faults

    @property
    def draft(self) -> bool:
        return bool(self.missing or self.faults)


def by_output(stated: list[Stated]) -> dict[str, list[Stated]]:
    found: dict[str, list[Stated]] = {}
    for one in stated:
        found.setdefault(one.name, []).append(one)
    return found


def _point(case: sealed.Case, evaluation: results.Evaluation, style: Style) -> Point:
    stated = [_stated(case, name, output, style) for name, output in evaluation.outputs.items()]
    found, series = evaluation.inputs | evaluation.upstream, []
    for key, item in case.inputs.items():
        if item.readings and (readings := found[name := label(key, case)].readings):
            series.append(Series(name, item.unit, item.readings, readings))
    return Point(case.label, case, evaluation, stated, series)


def _stated(case: sealed.Case, name: str, output: results.Output, style: Style) -> Stated:
    shown = printed.of(output, case.outputs[name].tolerance, style)
    fixed = output.coverage_method == "fixed"
    k, percent = rounding.coverage_pair(output.k, output.probability, fixed)
    return Stated(
        case=case,
        name=name,
        output=output,
        value=shown.value,
        U=shown.U,
        k=Decimal(k),
        percent=Decimal(percent),
        low=shown.low,
        high=shown.high,
        factor=_factor(output),
        ends=shown.ends,
        notes=dict(printed.doubts(output, shown)),
    )


def _notices(record: Record, points: list[Point]) -> list[sealed.Notice]:
    """Those on printed figures are made afresh, as a job may have had another rounding."""
    found = record.result.warnings + (record.plan.warnings if record.plan else [])
    by_point = []
    for point in points:
        notes = ((one.name, *note) for one in point.stated for note in one.notes.items())
        own = [sealed.Notice(code=code, message=f"{name}: {text}") for name, code, text in notes]
        by_point.append((point.name, own))
    found = [notice for notice in found if notice.code not in printed.CODES] + gathered(by_point)
    if record.plan_refused:
        message = f"the plan could not be made: {record.plan_refused}"
        found.append(sealed.Notice(code="no-plan", message=message))
    return list(dict.fromkeys(found))


def _factor(output: results.Output) -> Factor:
    match output.coverage_method:
        case "fixed" | "leup" | "convolution" | "dominant" | "monte-carlo":
            return output.coverage_method
    by_student = Student(output.dof or math.inf).factor(output.probability)
    return "student" if math.isclose(output.k, by_student) else "series"
