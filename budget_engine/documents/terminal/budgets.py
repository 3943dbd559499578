"""A budget's result: its series, its table, its statement and its validation."""

from budget_engine import rounding
from budget_engine.documents.escaping import one_line
from budget_engine.documents.terminal import points
from budget_engine.documents.terminal.screen import Screen
from budget_engine.documents.wording import fits, tables
from budget_engine.model import results
from budget_engine.rounding import estimate_text, figure, with_unit

_HEADER = ["Quantity", "Estimate", "Std. unc.", "Distrib.", "Dof", "Sensit.", "Contrib.", "Share"]
_SHORT = {
    "rectangular": "rect.",
    "triangular": "triang.",
    "trapezoidal": "trapez.",
    "curvilinear": "curvil.",
    "Student t": "t",
}
_BAR = 5


def lines(
    result: results.Result, width: int, style: rounding.Style, explain: bool, each_point: bool
) -> list[str]:
    screen = Screen(width)
    screen.paragraph(result.title)
    if not result.points:
        _evaluation(screen, result, explain)
        return screen.finished()
    in_full = each_point or explain
    for point in result.points if in_full else ():
        screen.paragraph(f"Point {point.label}")
        _evaluation(screen, point, explain)
    for name in result.points[0].outputs:
        points.summary(screen, name, result.points, style)
    for name, found in result.point_correlations.items():
        rows = [
            [point, *(f"{r:.3f}" for r in row)]
            for point, row in zip(found.points, found.r, strict=True)
        ]
        screen.paragraph(f"Correlations of {name} between the points:")
        screen.table(["Point", *found.points], rows, left=(0,))
    if not in_full:
        origins = (r.origin for point in result.points for _, _, r in tables.series_of(point))
        for origin in dict.fromkeys(filter(None, origins)):
            screen.text(f"Readings from {origin}.")
    return screen.finished()


def _evaluation(screen: Screen, evaluation: results.Evaluation, explain: bool) -> None:
    for name, item, readings in tables.series_of(evaluation):
        _series(screen, name, item.unit, readings, explain)
    for fit in evaluation.fits:
        screen.text(fits.summary(fit), rest="  ")
        if fit.name:
            screen.table(
                ["Of", "Coefficient", "Std. unc.", "Unit"], fits.coefficient_rows(fit), (0, 3)
            )
    if explain:
        conversions = [f"{name}, {text}" for name, text in tables.conversions_of(evaluation)]
        _steps(screen, "Conversions and amounts", conversions)
        _steps(screen, "Points of upstream budgets", evaluation.sharing)
    for name, output in evaluation.outputs.items():
        _output(screen, name, output, evaluation, explain)
    if pairs := [f"r({', '.join(c.between)}) = {c.r:.3f}" for c in evaluation.correlations if c.r]:
        screen.gap()
        screen.text(f"Correlations: {'; '.join(pairs)}", rest="  ")
    for name, _, readings in tables.series_of(evaluation):
        if readings.audit:
            _audit(screen, name, readings)


def _steps(screen: Screen, title: str, steps: list[str]) -> None:
    if steps:
        screen.gap()
        screen.text(f"{title}:")
    for step in steps:
        screen.text(step, "  - ", "    ")


def _series(
    screen: Screen, name: str, unit: str, readings: results.Readings, explain: bool
) -> None:
    origin = f" from {readings.origin}" if readings.origin else ""
    text = (
        f"{name}: {readings.n} reading{'s' * (readings.n > 1)}{origin}; method "
        f"{readings.method}, by rule {readings.rule}"
    )
    if readings.removed:
        text += f"; removed {', '.join(f'{x:.12g}' for x in readings.removed)}"
    classical = readings.classical
    if classical and not explain and not classical.matches(readings.value, readings.U):
        own, usual = (
            with_unit(f"{estimate_text(x.value, x.U)} ± {figure(x.U, 2)}", unit)
            for x in (readings, classical)
        )
        text += f". It gives {own}; the classical mean gives {usual}"
    screen.text(text, rest="  ")
    if explain:
        for step in readings.trace:
            screen.text(step, "  - ", "    ")
        screen.gap()


def _output(
    screen: Screen, name: str, output: results.Output, evaluation: results.Evaluation, explain: bool
) -> None:
    screen.gap()
    screen.text(tables.definition(name, output.model), rest="    ")
    for helper in tables.helpers(evaluation, output):
        screen.text(helper, "    ", "      ")
    if exact := tables.constants(evaluation, output):
        screen.text(f"with {', '.join(exact)}", "    ", "    ")
    if rows := [_row(line) for line in tables.budget_lines(evaluation, output)]:
        screen.table([*_HEADER, ""], rows, left=(0, 3, 8))
    if output.categories:
        header = ["Category", with_unit("u in", output.unit) if output.unit else "u", "Share"]
        screen.table(header, tables.category_rows(output), left=(0,))
    if output.constants:
        screen.table(["Constant", "Value", "Sensit."], list(map(_constant, output.constants)), (0,))
    screen.gap()
    if output.groups:
        screen.text("Some inputs are correlated; each share includes half of its covariances.")
    screen.text(tables.combination(output))
    for step in output.coverage_trace if explain else ():
        screen.text(step, "  - ", "    ")
    if output.raised_to_cmc:
        screen.text(
            f"{'The shorter side' if output.uneven else 'U'} is raised to the CMC of "
            f"{with_unit(figure(output.cmc or 0), output.unit)}."
        )
    screen.lines.append(one_line(output.statement))
    if output.conformity:
        screen.text(tables.conformity_text(output), rest="  ")
    for text in filter(None, (tables.risk_text(output), tables.detection_text(output))):
        screen.text(text, rest="  ")
    if output.comparison:
        screen.text(tables.comparison_text(output), rest="  ")
    if found := output.monte_carlo:
        trials = f"{found.trials:,} trials{' (adaptive)' * found.adaptive}"
        screen.paragraph(f"Monte Carlo: {trials}, seed {found.seed}")
        header = [
            output.unit and f"In {output.unit}",
            tables.checked_name(output),
            "Monte Carlo",
            "Std. error",
        ]
        screen.table(header, tables.monte_carlo_rows(output), left=(0,))
        screen.text(found.explanation)


def _constant(found: results.Constant) -> list[str]:
    slope = "none" if found.sensitivity is None else f"{found.sensitivity + 0:.4g}"
    return [found.input, with_unit(f"{found.value:.15g}", found.unit), slope]


def _row(line: tables.Line) -> list[str]:
    name, estimate, u, distribution, *figures, _ = line.cells()
    share = "" if line.share is None else f"{round(100 * line.share)}%"
    whole, eighths = divmod(round(min(max(line.share or 0, 0), 1) * _BAR * 8), 8)
    bar = "█" * whole + " ▏▎▍▌▋▊▉"[eighths].strip()
    short = _SHORT.get(distribution, distribution)
    return ["  " * line.indented + name, estimate, u, short, *figures, share, bar]


def _audit(screen: Screen, name: str, readings: results.Readings) -> None:
    screen.paragraph(
        f"Audit of {name} (rule {readings.rule}): how often its interval held the truth"
    )
    header = ["Simulated law", "Coverage", "Std. error", "Series"]
    screen.table(header, tables.audit_rows(readings), left=(0,))
    if readings.agreement:
        screen.text(tables.agreement_text(readings.agreement))
