"""One output at every calibration point, as one table."""

from budget_engine import rounding
from budget_engine.documents.terminal.screen import Screen
from budget_engine.documents.wording import tables
from budget_engine.model import results
from budget_engine.rounding import with_unit

_WORDS = ("Point", "Readings", "Decision", "Monte Carlo")


def summary(screen: Screen, name: str, points: list[results.Point], style: rounding.Style) -> None:
    outputs = [point.outputs[name] for point in points]
    rows = [_row(point, point.outputs[name], style) for point in points]
    header = [title for title in rows[0] if any(row[title] for row in rows)]
    screen.gap()
    screen.text(tables.definition(name, outputs[0].model), rest="    ")
    screen.table(
        header,
        [[row[title] for title in header] for row in rows],
        left=[i for i, title in enumerate(header) if title in _WORDS],
    )
    chances = sorted(round(output.probability, 4) for output in outputs)
    span = dict.fromkeys(map(rounding.percent, (chances[0], chances[-1])))
    notes = [f"U is for p = {' to '.join(span)}."]
    if any(output.raised_to_cmc for output in outputs):
        notes.append("* Raised to the CMC.")
    notes += dict.fromkeys(
        f"Decision rule: {tables.rule_text(o.conformity)}." for o in outputs if o.conformity
    )
    if found := outputs[0].monte_carlo:
        notes.append(
            f"Monte Carlo seed {found.seed}; --points shows each point's figures and what to do."
        )
    screen.text(" ".join(notes))


def _row(point: results.Point, output: results.Output, style: rounding.Style) -> dict[str, str]:
    (value, expanded), judged = tables.stated(output, style), output.conformity
    compared = output.comparison
    return {
        "Point": point.label,
        "Value": with_unit(value, output.unit),
        "U": "*" * output.raised_to_cmc + with_unit(expanded, output.unit),
        "k": "" if output.uneven else f"{output.k:.2f}",
        "Rel. U": _relative(output, style),
        "En": "" if not compared or compared.En is None else f"{compared.En:.2f}",
        "Readings": ", ".join(dict.fromkeys(r.method for _, _, r in tables.series_of(point))),
        "Decision": judged.decision if judged else "",
        "Conforms": tables.chance_text(judged.probability) if judged else "",
        "False acc.": with_unit(tables.risk(judged.false_accept), "%")
        if judged and judged.false_accept is not None
        else "",
        "Detected": ("yes" if output.detection.detected else "no") if output.detection else "",
        "Monte Carlo": output.monte_carlo.verdict if output.monte_carlo else "",
    }


def _relative(output: results.Output, style: rounding.Style) -> str:
    if not output.relative or output.U_relative is None:
        return ""
    share, unit = rounding.relative(output.U_relative, style)
    return f"{style.mark(f'{share:f}')} {unit}"
