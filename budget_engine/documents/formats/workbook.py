"""The Excel workbook: the results, each budget as live formulas, the readings, fits and notes."""

import io
from collections.abc import Iterator

import xlsxwriter

from budget_engine.documents.blocks import Rich, unmarked
from budget_engine.documents.dossier import Dossier, Series
from budget_engine.documents.formats import combination
from budget_engine.documents.formats.sheet import Sheet
from budget_engine.documents.wording import declarations, fits, tables
from budget_engine.documents.wording.phrases import english
from budget_engine.model import sealed
from budget_engine.propagation.linear.fits import curves_of

_MAX_READINGS = 10_000  # rows for one series or one curve; the record holds all the readings

# The title of each column, and its width in characters.
_RESULT_COLUMNS = {
    "Point": 16,
    "Quantity": 20,
    "Value": 17,
    "Unit": 10,
    "Standard uncertainty u_c": 16,
    "Degrees of freedom": 14,
    "Coverage factor k": 14,
    "Coverage probability p": 15,
    "Expanded uncertainty U": 16,
    "As reported": 56,
    "Decision": 19,
    "Monte Carlo": 16,
    "Interval from": 16,
    "Interval to": 16,
}
_READING_COLUMNS = {
    "Point": 16,
    "Input": 28,
    "Group": 10,
    "Number": 11,
    "Reading": 18,
    "Unit": 10,
    "Note": 40,
}
_FIT_WIDTHS = [22, 20, 20, 20]
_NOTE_WIDTHS = [22, 110]

_NOTE_ON_FORMULAS = (
    "Tinted cells are formulas, stored with their values. Estimates, sensitivities, the u of "
    "readings, second-order terms, the ν of a correlated group, a k that is not Student's, a "
    "result by Monte Carlo, the reported statement and the decision are the engine's, and do not "
    "follow an edit."
)


def render(dossier: Dossier) -> bytes:
    """Return the dossier as an .xlsx file. It has sheets of readings and fits only if needed."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        workbook.set_properties({"created": dossier.record.created})
        results_sheet = Sheet(workbook, "Results", list(_RESULT_COLUMNS.values()))
        budgets_sheet = Sheet(workbook, "Budgets", list(combination.COLUMNS.values()))
        _write_results_and_budgets(results_sheet, budgets_sheet, dossier)
        if any(point.series for point in dossier.points):
            _write_readings(Sheet(workbook, "Readings", list(_READING_COLUMNS.values())), dossier)
        if dossier.points[0].evaluation.fits:
            _write_fits(Sheet(workbook, "Fits", _FIT_WIDTHS), dossier)
        _write_notes(Sheet(workbook, "Notes", _NOTE_WIDTHS), dossier)
    return content.getvalue()


def _write_results_and_budgets(
    results_sheet: Sheet, budgets_sheet: Sheet, dossier: Dossier
) -> None:
    """Write the budget of each output at each point, and a row of results that links to it."""
    results_sheet.add_row(dossier.title or "Uncertainty budget", style="title")
    results_sheet.add_row(_status_line(dossier), style="note")
    results_sheet.add_blank_row()
    results_sheet.add_frozen_header(list(_RESULT_COLUMNS))

    truncate_dof = dossier.record.budget.coverage.truncate
    for point in dossier.points:
        for stated in point.stated:
            output = stated.output
            links = combination.write_budget(budgets_sheet, point, stated, truncate_dof)
            simulated_interval = output.interval if output.simulation else (None, None)
            results_sheet.add_row(
                point.name,
                stated.name,
                output.value,
                output.unit,
                links.u,
                links.dof,
                links.k,
                links.probability,
                links.U,
                output.statement,
                output.conformity.decision if output.conformity else "",
                stated.verdict or "not run",
                *simulated_interval,
            )


def _status_line(dossier: Dossier) -> str:
    """Say whether the certificate is a draft, was validated, and has warnings."""
    sentences = []
    if dossier.draft:
        sentences.append("DRAFT: see Notes for what the certificate lacks.")
    sentences.append(declarations.validation(dossier))
    if dossier.warnings:
        sentences.append(f"Warnings: {len(dossier.warnings)}; see Notes.")
    return " ".join(sentences)


def _write_readings(sheet: Sheet, dossier: Dossier) -> None:
    sheet.add_frozen_header(list(_READING_COLUMNS))
    for point in dossier.points:
        for series in point.series:
            _write_series(sheet, point.name, series)


def _write_series(sheet: Sheet, point_name: str, series: Series) -> None:
    """Write a row for each reading, and for each figure of a group that is given as a summary."""
    notes_by_value = dict.fromkeys(series.evaluation.flagged, "flagged")
    notes_by_value |= dict.fromkeys(series.evaluation.removed, "removed")
    groups = series.given.groups or [series.given]
    for group_number, group in enumerate(groups, start=1):
        first_cells = (point_name, series.name, group_number if series.given.groups else None)
        values = group.values or []
        for number, value in enumerate(values[:_MAX_READINGS], start=1):
            sheet.add_row(*first_cells, number, value, series.unit, notes_by_value.get(value))
        if len(values) > _MAX_READINGS:
            note = f"and {len(values) - _MAX_READINGS} more, which a record holds"
            sheet.add_row(*first_cells, None, None, None, note)

        summary = {"mean": group.mean, "sd": group.sd, "min": group.min, "max": group.max}
        for statistic, figure in summary.items():
            if figure is not None:
                note = f"{statistic} of {group.n} readings"
                sheet.add_row(*first_cells, None, figure, series.unit, note)


def _write_fits(sheet: Sheet, dossier: Dossier) -> None:
    """Write the coefficients, points and residuals of each curve of the first calibration point."""
    point = dossier.points[0]
    for curve in curves_of(point.case):
        fit = fits.figures_of(curve, point.evaluation)
        sheet.add_row(fit.label, style="title")
        sheet.add_row(fits.summary(fit), style="note")
        sheet.add_row("Power of x", "Coefficient", "Standard uncertainty", style="header")
        for power, coefficient in enumerate(fit.coefficients):
            sheet.add_row(power, coefficient.value, coefficient.u)
        sheet.add_row("Point", f"x {curve.x_unit}", f"y {curve.y_unit}", "Residual", style="header")
        curve_points = zip(curve.x[:_MAX_READINGS], curve.y, fit.residuals, strict=False)
        for number, (x, y, residual) in enumerate(curve_points, start=1):
            sheet.add_row(number, x, y, residual)
        sheet.add_blank_row()


def _write_notes(sheet: Sheet, dossier: Dossier) -> None:
    """Write each note that is not empty, as plain text beside its subject."""
    for subject, text in _notes(dossier):
        if text:
            sheet.add_row(subject, text if isinstance(text, str) else unmarked(text))


def _notes(dossier: Dossier) -> Iterator[tuple[str, str | Rich]]:
    """Yield the subject and the text of each note, in the sheet's order. A text may be empty."""
    if dossier.document:
        yield "Certificate", dossier.document.certificate
    for detail in dossier.missing:
        yield "Missing", detail
    for fault in dossier.faults:
        yield "Draft", fault
    for warning in dossier.warnings:
        yield "Warning", warning
    for model in _models(dossier):
        yield "Model", model

    phrases = english(dossier.style)
    yield "Uncertainty", declarations.uncertainty(dossier.stated, phrases)
    for rule in declarations.decision_rules(dossier.stated, phrases):
        yield "Decision rule", rule
    yield from _notes_on_outputs(dossier)
    yield "Monte Carlo", declarations.validation(dossier)
    yield "Formulas", _NOTE_ON_FORMULAS
    yield from declarations.provenance(dossier)


def _notes_on_outputs(dossier: Dossier) -> Iterator[tuple[str, str]]:
    """Yield every output's comparison, then every output's detection, and then the risks."""
    for stated in dossier.stated:
        if stated.output.comparison:
            yield stated.label, tables.comparison_text(stated.output)
    for stated in dossier.stated:
        yield stated.label, tables.detection_text(stated.output)
    for stated in dossier.stated:
        yield stated.label, tables.risk_text(stated.output)


def _models(dossier: Dossier) -> list[str]:
    """Return each model once. Hidden outputs and those of upstream budgets are left out."""
    definitions = []
    for point in dossier.points:
        for name, output in point.case.outputs.items():
            if not (name.startswith(sealed.UPSTREAM) or output.hidden):
                definitions.append(tables.definition(name, output.model))
    return list(dict.fromkeys(definitions))
