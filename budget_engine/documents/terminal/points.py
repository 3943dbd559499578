"""One output at every calibration point, as one table for a terminal."""

from budget_engine import rounding
from budget_engine.documents.terminal.screen import Screen
from budget_engine.documents.wording import tables
from budget_engine.model import results
from budget_engine.rounding import with_unit

_TEXT_COLUMN_TITLES = ("Point", "Readings", "Decision", "Monte Carlo")


def add_summary(
    screen: Screen, name: str, points: list[results.Point], style: rounding.Style
) -> None:
    """Add the table of the output `name`, with a row for each point. Empty columns are left out."""
    outputs = [point.outputs[name] for point in points]
    rows = [_cells_by_title(point, point.outputs[name], style) for point in points]
    header = [title for title in rows[0] if any(row[title] for row in rows)]
    body = [[row[title] for title in header] for row in rows]
    text_columns = [index for index, title in enumerate(header) if title in _TEXT_COLUMN_TITLES]

    screen.add_blank_line()
    screen.add_text(tables.definition(name, outputs[0].model), later_indent="    ")
    screen.add_table(header, body, text_columns)
    screen.add_text(" ".join(_notes(outputs)))


def _notes(outputs: list[results.Output]) -> list[str]:
    """Return the sentences that stand below the table. `outputs` has one entry for each point."""
    probabilities = [round(output.probability, 4) for output in outputs]
    lowest = rounding.percent(min(probabilities))
    highest = rounding.percent(max(probabilities))
    probability_range = lowest if lowest == highest else f"{lowest} to {highest}"
    notes = [f"U is for p = {probability_range}."]

    if any(output.raised_to_cmc for output in outputs):
        notes.append("* Raised to the CMC.")
    for output in outputs:
        if output.conformity:
            note = f"Decision rule: {tables.rule_text(output.conformity)}."
            if note not in notes:
                notes.append(note)
    if run := outputs[0].monte_carlo:
        notes.append(
            f"Monte Carlo seed {run.seed}; --points shows each point's figures and what to do."
        )
    return notes


def _cells_by_title(
    point: results.Point, output: results.Output, style: rounding.Style
) -> dict[str, str]:
    """Return a point's cell for every possible column. A cell that does not apply is empty."""
    value, expanded_uncertainty = tables.stated(output, style)
    cmc_mark = "*" if output.raised_to_cmc else ""
    methods = [readings.method for _, _, readings in tables.series_of(point)]
    conformity = output.conformity
    return {
        "Point": point.label,
        "Value": with_unit(value, output.unit),
        "U": cmc_mark + with_unit(expanded_uncertainty, output.unit),
        "k": "" if output.uneven else f"{output.k:.2f}",
        "Rel. U": _relative_uncertainty_cell(output, style),
        "En": _en_cell(output.comparison),
        "Readings": ", ".join(dict.fromkeys(methods)),
        "Decision": conformity.decision if conformity else "",
        "Conforms": tables.chance_text(conformity.probability) if conformity else "",
        "False acc.": _false_accept_cell(conformity),
        "Detected": _detected_cell(output.detection),
        "Monte Carlo": output.monte_carlo.verdict if output.monte_carlo else "",
    }


def _relative_uncertainty_cell(output: results.Output, style: rounding.Style) -> str:
    if not output.relative or output.U_relative is None:
        return ""
    number, unit = rounding.relative(output.U_relative, style)
    return style.mark(f"{number:f}") + f" {unit}"


def _en_cell(comparison: results.Comparison | None) -> str:
    if comparison is None or comparison.En is None:
        return ""
    return f"{comparison.En:.2f}"


def _false_accept_cell(conformity: results.Conformity | None) -> str:
    if conformity is None or conformity.false_accept is None:
        return ""
    return with_unit(tables.risk(conformity.false_accept), "%")


def _detected_cell(detection: results.Detection | None) -> str:
    if detection is None:
        return ""
    return "yes" if detection.detected else "no"
