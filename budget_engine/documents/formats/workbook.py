"""The workbook: the results, each budget as live formulas, the readings, and the notes."""

import io

import xlsxwriter

from budget_engine.documents.blocks import Rich, rich, unmarked
from budget_engine.documents.dossier import Dossier
from budget_engine.documents.formats import combination
from budget_engine.documents.formats.sheet import Sheet
from budget_engine.documents.wording import declarations, fits, tables
from budget_engine.documents.wording.phrases import english
from budget_engine.model import sealed
from budget_engine.propagation.linear.fits import curves_of

_MOST_READINGS = 10_000  # of one series; the record has them all
_RESULTS = [
    *("Point", "Quantity", "Value", "Unit", "Standard uncertainty u_c", "Degrees of freedom"),
    *("Coverage factor k", "Coverage probability p", "Expanded uncertainty U", "As reported"),
    *("Decision", "Monte Carlo", "Interval from", "Interval to"),
]
_LIVE = (
    "Tinted cells are formulas, stored with their values. Estimates, sensitivities, the u of "
    "readings, second-order terms, the ν of a correlated group, a k that is not Student's, a "
    "result by Monte Carlo, the "
    "reported statement and the decision are the engine's, and do not follow an edit."
)


def written(dossier: Dossier) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": dossier.record.created})
        summary = Sheet(book, "Results", [16, 20, 17, 10, 16, 14, 14, 15, 16, 56, 19, 16, 16, 16])
        _results(summary, Sheet(book, "Budgets", combination.WIDTHS), dossier)
        if any(point.series for point in dossier.points):
            _readings(Sheet(book, "Readings", [16, 28, 10, 11, 18, 10, 40]), dossier)
        if dossier.points[0].evaluation.fits:
            _fits(Sheet(book, "Fits", [22, 20, 20, 20]), dossier)
        _notes(Sheet(book, "Notes", [22, 110]), dossier)
    return content.getvalue()


def _results(summary: Sheet, budgets: Sheet, dossier: Dossier) -> None:
    summary.row(dossier.title or "Uncertainty budget", look="title")
    remarks = ["DRAFT: see Notes for what the certificate lacks."] * dossier.draft
    remarks += [declarations.validation(dossier)]
    remarks += [f"Warnings: {len(dossier.warnings)}; see Notes."] * bool(dossier.warnings)
    summary.row(" ".join(remarks), look="note")
    summary.row()
    summary.page.freeze_panes(summary.row(*_RESULTS, look="head"), 0)
    for point in dossier.points:
        for stated in point.stated:
            output = stated.output
            live = combination.write(
                budgets, point, stated, dossier.record.budget.coverage.truncate
            )
            summary.row(
                *(point.name, stated.name, output.value, output.unit),
                *(live.u, live.dof, live.k, live.probability, live.U, output.statement),
                output.conformity.decision if output.conformity else "",
                stated.verdict or "not run",
                *(output.interval if output.simulation else (None, None)),
            )


def _readings(sheet: Sheet, dossier: Dossier) -> None:
    heads = ("Point", "Input", "Group", "Number", "Reading", "Unit", "Note")
    sheet.page.freeze_panes(sheet.row(*heads, look="head"), 0)
    for point in dossier.points:
        for series in point.series:
            notes = dict.fromkeys(series.found.flagged, "flagged")
            notes |= dict.fromkeys(series.found.removed, "removed")
            for number, group in enumerate(series.given.groups or [series.given], start=1):
                start = (point.name, series.name, number if series.given.groups else None)
                values = group.values or []
                for count, value in enumerate(values[:_MOST_READINGS], start=1):
                    sheet.row(*start, count, value, series.unit, notes.get(value))
                if rest := len(values[_MOST_READINGS:]):
                    sheet.row(*start, None, None, None, f"and {rest} more, which a record holds")
                for key in ("mean", "sd", "min", "max"):
                    if (figure := getattr(group, key)) is not None:
                        sheet.row(*start, None, figure, series.unit, f"{key} of {group.n} readings")


def _fits(sheet: Sheet, dossier: Dossier) -> None:
    point = dossier.points[0]
    for curve in curves_of(point.case):
        found = fits.figures_of(curve, point.evaluation)
        sheet.row(found.label, look="title")
        sheet.row(fits.summary(found), look="note")
        sheet.row("Power of x", "Coefficient", "Standard uncertainty", look="head")
        for power, one in enumerate(found.coefficients):
            sheet.row(power, one.value, one.u)
        sheet.row("Point", f"x {curve.x_unit}", f"y {curve.y_unit}", "Residual", look="head")
        rows = zip(curve.x[:_MOST_READINGS], curve.y, found.residuals, strict=False)
        for number, row in enumerate(rows, start=1):
            sheet.row(number, *row)
        sheet.row()


def _notes(sheet: Sheet, dossier: Dossier) -> None:
    say = english(dossier.style)
    rules = declarations.decision_rules(dossier.stated, say)
    models = (
        tables.definition(n, one.model)
        for p in dossier.points
        for n, one in p.case.outputs.items()
        if not (n.startswith(sealed.UPSTREAM) or one.hidden)
    )
    notes: list[tuple[str, str | Rich]] = [
        ("Certificate", dossier.document.certificate if dossier.document else ""),
        *(("Missing", name) for name in dossier.missing),
        *(("Draft", fault) for fault in dossier.faults),
        *(("Warning", message) for message in dossier.warnings),
        *(("Model", model) for model in dict.fromkeys(models)),
        ("Uncertainty", declarations.uncertainty(dossier.stated, say)),
        *(("Decision rule", rule) for rule in rules),
        *(
            (s.label, tables.comparison_text(s.output))
            for s in dossier.stated
            if s.output.comparison
        ),
        *((s.label, tables.detection_text(s.output)) for s in dossier.stated),
        *((s.label, tables.risk_text(s.output)) for s in dossier.stated),
        ("Monte Carlo", declarations.validation(dossier)),
        ("Formulas", _LIVE),
        *declarations.provenance(dossier),
    ]
    for name, text in notes:
        if text:
            sheet.row(name, unmarked(rich("{}", text)))
