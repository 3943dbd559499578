"""A DCC's results: a `measurementResult` for each section, with a `result` for each output."""

from xml.etree.ElementTree import Element

from budget_engine import rounding
from budget_engine.documents import columns
from budget_engine.documents.blocks import unmarked
from budget_engine.documents.dossier import Dossier, Point, StatedResult
from budget_engine.documents.formats.dcc.administration import software_element
from budget_engine.documents.formats.dcc.conditions import influence_condition
from budget_engine.documents.formats.dcc.elements import (
    element,
    identification_element,
    optional_element,
    quantity_element,
    real_element,
    text_element,
    value_element,
)
from budget_engine.documents.wording import declarations
from budget_engine.documents.wording.phrases import Phrases
from budget_engine.model import sealed
from budget_engine.units import dsi

# The DCC's names for these decisions. It has "pass" and "fail" as they are.
_DECISIONS = {"conditional pass": "conditionalPass", "conditional fail": "conditionalFail"}
# The refType for each role of a column, and for each kind of result.
_REF_TYPES = {
    "reference": "basic_referenceValue",
    "indication": "basic_measuredValue",
    "error": "basic_measurementError",
    "correction": "budgetEngine_correction",  # PTB's good practice has no refType for this.
}


def measurement_results(dossier: Dossier, document: sealed.Document, phrases: Phrases) -> Element:
    """Return the `dcc:measurementResults` element, which is the second half of a DCC."""
    writer = _SectionWriter(dossier, document, phrases)
    points_by_section: dict[str, list[Point]] = {}
    for point in dossier.points:
        points_by_section.setdefault(point.case.section, []).append(point)
    sections = [writer.section(name, points) for name, points in points_by_section.items()]
    return element("measurementResults", *sections)


class _SectionWriter:
    """Builds the elements for the sections of one certificate."""

    def __init__(self, dossier: Dossier, document: sealed.Document, phrases: Phrases) -> None:
        self.dossier = dossier
        self.document = document
        self.phrases = phrases
        # For the name of each output, this says whether it is an error, a correction or a value.
        self.conventions = columns.conventions(dossier)

    def section(self, name: str, points: list[Point]) -> Element:
        """Return the `dcc:measurementResult` of a section: its method, conditions and results.

        If the item was adjusted, the points "as found" are conditions and not results, as in PTB's
        good practice.
        """
        points_before = []
        final_points = points
        if any(point.case.stage == "as left" for point in points):
            points_before = [point for point in points if point.case.stage == "as found"]
            final_points = [point for point in points if point.case.stage != "as found"]

        conditions = [
            influence_condition(condition, text, self.document.language)
            for condition, text in self.document.conditions.items()
        ]
        if points_before:
            for output_name in self.conventions:
                conditions.append(self._state_before_adjustment(output_name, points_before))
        standards = [self._standard(equipment) for equipment in self.document.equipment]
        results = [self._result(output_name, final_points) for output_name in self.conventions]
        method = element("usedMethod", text_element("name", self.document.method))
        return element(
            "measurementResult",
            text_element("name", name or self.dossier.title or self.phrases.text("results")),
            element("usedMethods", method),
            element("usedSoftware", software_element(self.dossier)),
            optional_element("measuringEquipments", *standards),
            element("influenceConditions", *conditions),
            element("results", *results),
        )

    def _state_before_adjustment(self, output_name: str, points: list[Point]) -> Element:
        """Return an output's values before the adjustment, as a `dcc:influenceCondition`."""
        return element(
            "influenceCondition",
            text_element("name", f"{output_name}, {self.phrases.text('as found')}"),
            value_element("status", "beforeAdjustment"),
            self._data(output_name, points),
            ref_type="basic_adjustment",
        )

    def _standard(self, equipment: sealed.Equipment) -> Element:
        """Return a measurement standard, with its serial number, certificate and due date."""
        phrases = self.phrases
        due = ""
        if equipment.due:
            due = phrases.text("labelled", label=phrases.text("standard_due"), text=equipment.due)
        serial = identification_element("other", equipment.serial, phrases.text("serial"))
        certificate = identification_element(
            "other", equipment.certificate, phrases.text("standard_certificate")
        )
        return element(
            "measuringEquipment",
            text_element("name", equipment.name),
            text_element("description", due),
            optional_element("identifications", serial, certificate),
            ref_type="basic_standardUsed",
        )

    def _result(self, output_name: str, points: list[Point]) -> Element:
        """Return the `dcc:result` of an output: its description, sign convention and data."""
        first = _stated_output(points[0], output_name)
        convention = self.conventions[output_name]
        sign_convention = unmarked(declarations.sign_convention(first, convention, self.phrases))
        description = ". ".join(filter(None, (first.output.description, sign_convention)))
        return element(
            "result",
            text_element("name", output_name),
            text_element("description", description),
            self._data(output_name, points),
        )

    def _data(self, output_name: str, points: list[Point]) -> Element:
        """Return a `dcc:data` that gives each point's certificate columns, then its output."""
        quantities = []
        for point in points:
            stated = _stated_output(point, output_name)
            for column in self.document.columns:
                name = self.phrases.line(column.role) if column.role else column.name
                value = columns.rounded_value(point, column.name, stated)
                unit = columns.quantity(point, column.name).unit
                ref_type = _REF_TYPES.get(column.role or "", "")
                quantities.append(quantity_element(name, value, unit, ref_type))
            quantities.append(self._output_quantity(stated))
        return element("data", *quantities)

    def _output_quantity(self, stated: StatedResult) -> Element:
        """Return an output at one point, with its uncertainty, notes, conformity and detection."""
        uncertainty = element("si:measurementUncertaintyUnivariate", _uncertainty(stated))
        return element(
            "quantity",
            text_element("name", stated.case.name or stated.name),
            text_element("description", *self._notes(stated)),
            real_element(stated.value, stated.output.unit, uncertainty),
            optional_element(
                "measurementMetaData", self._conformity(stated), self._detection(stated)
            ),
            ref_type=self._ref_type(stated),
        )

    def _notes(self, stated: StatedResult) -> list[str]:
        """Return the sentences that a reader needs beside this value."""
        phrases = self.phrases
        output = stated.output
        notes = []
        if stated.case.stage:
            notes.append(f"{phrases.text(stated.case.stage)}.")
        if dsi.is_humidity(output.unit):
            notes.append(phrases.text("unit_as_written", unit=output.unit))
        if output.raised_to_cmc:
            notes.append(phrases.text("cmc"))
        if not stated.case.accredited:
            notes.append(phrases.text("not_accredited"))
        notes += [phrases.text(code) for code in stated.notes]
        return notes

    def _ref_type(self, stated: StatedResult) -> str:
        """Return the refType of an output: that of an error, a correction or a measured value.

        Any other output has none: a difference of unknown sign convention, or a value beside a
        column that already is the measured value.
        """
        kind = self.conventions[stated.name].kind
        if kind != "value":
            return _REF_TYPES[kind]
        has_indication = any(column.role == "indication" for column in self.document.columns)
        if has_indication or columns.is_signed(stated):
            return ""
        return _REF_TYPES["indication"]

    def _conformity(self, stated: StatedResult) -> Element | None:
        """Return an output's decision, with its rule and tolerance limits; None if it has none."""
        conformity = stated.output.conformity
        if not conformity:
            return None
        phrases = self.phrases
        limits = []
        for phrase, limit, ref_type in (
            ("lower_limit", stated.low, "basic_toleranceLimitLower"),
            ("upper_limit", stated.high, "basic_toleranceLimitUpper"),
        ):
            if limit is not None:
                name = phrases.text(phrase)
                limits.append(quantity_element(name, limit, stated.output.unit, ref_type))
        return element(
            "metaData",
            text_element("name", phrases.text("conformity")),
            text_element("declaration", unmarked(declarations.decision_rule(conformity, phrases))),
            value_element("conformity", _DECISIONS.get(conformity.decision, conformity.decision)),
            element("data", *limits),
            ref_type="basic_conformity",
        )

    def _detection(self, stated: StatedResult) -> Element | None:
        """Return whether an output was detected, with its ISO 11929 limits; None if not asked."""
        detection = stated.output.detection
        if not detection:
            return None
        phrases = self.phrases
        limits_by_phrase = {"threshold": detection.threshold, "detection_limit": detection.limit}
        limits = []
        for phrase, limit in limits_by_phrase.items():
            if limit is not None:
                rounded_up = rounding.significant(limit, 2, up=True)
                limits.append(
                    quantity_element(phrases.line(phrase), rounded_up, stated.output.unit)
                )
        return element(
            "metaData",
            text_element("name", phrases.text("detected")),
            text_element("declaration", unmarked(declarations.detection(detection, phrases))),
            value_element("valid", "true" if detection.detected else "false"),
            element("data", *limits),
        )


def _stated_output(point: Point, output_name: str) -> StatedResult:
    """Return the rounded result of the named output at this point."""
    return next(stated for stated in point.stated if stated.name == output_name)


def _uncertainty(stated: StatedResult) -> Element:
    """Return an uncertainty in D-SI: as U and k, or as the two ends if the interval is uneven."""
    probability = value_element("si:coverageProbability", f"{stated.percent.scaleb(-2):f}")
    if not stated.ends:
        return element(
            "si:expandedMU",
            value_element("si:valueExpandedMU", f"{stated.U:f}"),
            value_element("si:coverageFactor", f"{stated.k:f}"),
            probability,
        )
    low, high = stated.ends
    return element(
        "si:coverageIntervalMU",
        value_element("si:valueStandardMU", f"{rounding.significant(stated.output.u):f}"),
        value_element("si:intervalMin", f"{low:f}"),
        value_element("si:intervalMax", f"{high:f}"),
        probability,
    )
