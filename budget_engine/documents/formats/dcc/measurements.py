"""A DCC's results: a measurement result for each section, and a result for each output."""

from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from budget_engine import rounding
from budget_engine.documents import columns
from budget_engine.documents.blocks import unmarked
from budget_engine.documents.dossier import Dossier, Point, Stated
from budget_engine.documents.formats.dcc import administration, conditions
from budget_engine.documents.formats.dcc.elements import (
    filled,
    identification,
    leaf,
    node,
    quantity,
    real,
    words,
)
from budget_engine.documents.wording import declarations
from budget_engine.documents.wording.phrases import Phrases
from budget_engine.model import sealed
from budget_engine.units import dsi

_DECISIONS = {"conditional pass": "conditionalPass", "conditional fail": "conditionalFail"}
_REF_TYPES = {
    "reference": "basic_referenceValue",
    "indication": "basic_measuredValue",
    "error": "basic_measurementError",
    "correction": "budgetEngine_correction",  # the good practice has none
}


def sections(dossier: Dossier, document: sealed.Document, say: Phrases) -> Iterator[Element]:
    writer, points = _Writer(dossier, document, say), dict[str, list[Point]]()
    for point in dossier.points:
        points.setdefault(point.case.section, []).append(point)
    return (writer.section(name, own) for name, own in points.items())


@dataclass
class _Writer:
    dossier: Dossier
    document: sealed.Document
    say: Phrases

    def __post_init__(self) -> None:
        self.signs = columns.conventions(self.dossier)

    def section(self, name: str, points: list[Point]) -> Element:
        """What was found before an adjustment is a condition, as in PTB's good practice."""
        document, adjusted = self.document, any(p.case.stage == "as left" for p in points)
        before = [point for point in points if adjusted and point.case.stage == "as found"]
        after = [point for point in points if not adjusted or point.case.stage != "as found"]
        found = [
            node(
                "influenceCondition",
                words("name", f"{output}, {self.say.text('as found')}"),
                leaf("status", "beforeAdjustment"),
                self._data(output, before),
                ref_type="basic_adjustment",
            )
            for output in (self.signs if before else ())
        ]
        given = (
            conditions.condition(*pair, document.language) for pair in document.conditions.items()
        )
        return node(
            "measurementResult",
            words("name", name or self.dossier.title or self.say.text("results")),
            node("usedMethods", node("usedMethod", words("name", document.method))),
            node("usedSoftware", administration.software(self.dossier)),
            filled("measuringEquipments", *map(self._standard, document.equipment)),
            node("influenceConditions", *given, *found),
            node("results", *(self._result(output, after) for output in self.signs)),
        )

    def _standard(self, item: sealed.Equipment) -> Element:
        say = self.say
        due = say.text("labelled", label=say.text("standard_due"), text=item.due)
        numbers = {"serial": item.serial, "standard_certificate": item.certificate}
        return node(
            "measuringEquipment",
            words("name", item.name),
            words("description", due * bool(item.due)),
            filled(
                "identifications",
                *(identification("other", text, say.text(key)) for key, text in numbers.items()),
            ),
            ref_type="basic_standardUsed",
        )

    def _result(self, output: str, points: list[Point]) -> Element:
        first = next(one for one in points[0].stated if one.name == output)
        sign = unmarked(declarations.sign_convention(first, self.signs[output], self.say))
        about = words("description", ". ".join(filter(None, (first.output.description, sign))))
        return node("result", words("name", output), about, self._data(output, points))

    def _data(self, output: str, points: list[Point]) -> Element:
        found = []
        for point in points:
            stated = next(one for one in point.stated if one.name == output)
            for column in self.document.columns:
                name = self.say.line(column.role) if column.role else column.name
                value = columns.shown(point, column.name, stated)
                unit = columns.quantity(point, column.name).unit
                found.append(quantity(name, value, unit, _REF_TYPES.get(column.role or "", "")))
            found.append(self._quantity(stated))
        return node("data", *found)

    def _ref_type(self, stated: Stated) -> str:
        if (kind := self.signs[stated.name].kind) != "value":
            return _REF_TYPES[kind]
        taken = any(column.role == "indication" for column in self.document.columns)
        return "" if taken or columns.is_signed(stated) else _REF_TYPES["indication"]

    def _quantity(self, stated: Stated) -> Element:
        output, say, stage = stated.output, self.say, stated.case.stage
        notes = [
            f"{say.text(stage)}." if stage else "",
            say.text("unit_as_written", unit=output.unit) * dsi.is_humidity(output.unit),
            say.text("cmc") * output.raised_to_cmc,
            say.text("not_accredited") * (not stated.case.accredited),
            *map(say.text, stated.notes),
        ]
        uncertainty = node("si:measurementUncertaintyUnivariate", _uncertainty(stated))
        return node(
            "quantity",
            words("name", stated.case.name or stated.name),
            words("description", *notes),
            real(stated.value, output.unit, uncertainty),
            filled("measurementMetaData", self._conformity(stated), self._detection(stated)),
            ref_type=self._ref_type(stated),
        )

    def _conformity(self, stated: Stated) -> Element | None:
        if not (judged := stated.output.conformity):
            return None
        say, unit = self.say, stated.output.unit
        limits = (
            quantity(say.text(f"{end.lower()}_limit"), limit, unit, f"basic_toleranceLimit{end}")
            for end, limit in (("Lower", stated.low), ("Upper", stated.high))
            if limit is not None
        )
        return node(
            "metaData",
            words("name", say.text("conformity")),
            words("declaration", unmarked(declarations.decision_rule(judged, say))),
            leaf("conformity", _DECISIONS.get(judged.decision, judged.decision)),
            node("data", *limits),
            ref_type="basic_conformity",
        )

    def _detection(self, stated: Stated) -> Element | None:
        if not (found := stated.output.detection):
            return None
        say, sizes = self.say, {"threshold": found.threshold, "detection_limit": found.limit}
        limits = (
            quantity(say.line(key), rounding.significant(size, 2, up=True), stated.output.unit)
            for key, size in sizes.items()
            if size is not None
        )
        return node(
            "metaData",
            words("name", say.text("detected")),
            words("declaration", unmarked(declarations.detection(found, say))),
            leaf("valid", str(found.detected).lower()),
            node("data", *limits),
        )


def _uncertainty(stated: Stated) -> Element:
    probability = leaf("si:coverageProbability", f"{stated.percent.scaleb(-2):f}")
    if not stated.ends:
        size = leaf("si:valueExpandedMU", f"{stated.U:f}")
        return node("si:expandedMU", size, leaf("si:coverageFactor", f"{stated.k:f}"), probability)
    return node(
        "si:coverageIntervalMU",
        leaf("si:valueStandardMU", f"{rounding.significant(stated.output.u):f}"),
        leaf("si:intervalMin", f"{stated.ends[0]:f}"),
        leaf("si:intervalMax", f"{stated.ends[1]:f}"),
        probability,
    )
