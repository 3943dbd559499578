"""What every format says, worked out once from a record: the rounded results and their standing."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from budget_engine import results, rounding, sealed
from budget_engine.distributions import Student
from budget_engine.propagation.sources import label
from budget_engine.records import Record
from budget_engine.rounding import Style

Factor = Literal["student", "series", "fixed", "leup", "convolution", "dominant", "monte-carlo"]


@dataclass(frozen=True)
class Stated:
    """One output at one point, rounded as it is reported."""

    point: str
    name: str
    output: results.Output
    value: Decimal
    U: Decimal
    k: Decimal
    percent: Decimal
    low: Decimal | None
    high: Decimal | None
    factor: Factor  # where k comes from
    ends: tuple[Decimal, Decimal] | None = None  # of an interval that is uneven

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


class Dossier:
    def __init__(self, record: Record) -> None:
        self.record, self.style = record, record.budget.style
        self.title, self.document = record.budget.title, record.budget.document
        pairs = zip(record.budget.cases, record.result.evaluations(), strict=True)
        self.points = [_point(case, evaluation, self.style) for case, (_, evaluation) in pairs]
        self.stated = [one for point in self.points for one in point.stated]
        self.missing = missing_from(self.document) if self.document else []
        notices = record.result.warnings + (record.plan.warnings if record.plan else [])
        self.notices = list(dict.fromkeys(notices))
        if record.plan_refused:
            message = f"the plan could not be made: {record.plan_refused}"
            self.notices.append(sealed.Notice(code="no-plan", message=message))
        self.warnings = [notice.message for notice in self.notices]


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
    return Point(case.name, case, evaluation, stated, series)


def _stated(case: sealed.Case, name: str, output: results.Output, style: Style) -> Stated:
    value, expanded = rounding.rounded_pair(output.value, output.U, style, output.cmc)
    ends = None
    if output.uneven:
        value, first, last = rounding.rounded_interval(output.value, output.interval, style)
        expanded, ends = max(value - first, last - value), (first, last)
    fixed, low, high = output.coverage_method == "fixed", None, None
    if (judged := output.conformity) and (tolerance := case.outputs[name].tolerance):
        low = _limit(judged.low, tolerance.low, expanded)
        high = _limit(judged.high, tolerance.high, expanded)
    k, percent = rounding.coverage_pair(output.k, output.probability, fixed)
    return Stated(
        point=case.name,
        name=name,
        output=output,
        value=value,
        U=expanded,
        k=Decimal(k),
        percent=Decimal(percent),
        low=low,
        high=high,
        factor=_factor(output),
        ends=ends,
    )


def _limit(limit: float | None, amount: sealed.Amount | None, expanded: Decimal) -> Decimal | None:
    """A limit that was given stays as given. One that was worked out loses its idle digits."""
    if limit is None or amount is None:
        return None
    exact = Decimal(f"{limit:.14g}")
    if not (amount.relative or amount.of) or not expanded:
        return exact
    rounded = (rounding.to_place(limit, expanded.scaleb(-1)), rounding.significant(limit, 4))
    return min(*rounded, key=lambda x: abs(x - exact)).normalize()


def _factor(output: results.Output) -> Factor:
    match output.coverage_method:
        case "fixed" | "leup" | "convolution" | "dominant" | "monte-carlo":
            return output.coverage_method
    by_student = Student(output.dof or math.inf).factor(output.probability)
    return "student" if math.isclose(output.k, by_student) else "series"


def missing_from(document: sealed.Document) -> list[str]:
    """What ISO/IEC 17025 7.8.2.1 and 7.8.4.1 ask for and the block lacks, by name and key."""
    lab, customer, item = document.laboratory, document.customer, document.item
    needed = {
        "the laboratory's name (laboratory.name)": lab.name,
        "the laboratory's address (laboratory.address)": lab.address,
        "the certificate's number (certificate)": document.certificate,
        "the customer's name (customer.name)": customer.name,
        "the customer's address, email or phone (customer.address)": (
            customer.address or customer.email or customer.phone
        ),
        "the description of the item (item.name)": item.name,
        "the item's serial number or other identification (item.serial)": item.serial,
        "the method (method)": document.method,
        "the place of calibration (place)": document.place,
        "the date of calibration (calibrated)": document.calibrated,
        "the date of issue (issued)": document.issued,
        "the conditions of the calibration (conditions)": document.conditions,
        "the statement of traceability (traceability)": document.traceability,
        "who authorises the certificate (authorised_by)": document.authorised_by,
    }
    return [name for name, given in needed.items() if not given]
