"""A budget's result for a terminal: its series, its table, its statement and its validation."""

from budget_engine import rounding
from budget_engine.documents.escaping import one_line
from budget_engine.documents.terminal import points
from budget_engine.documents.terminal.screen import Screen
from budget_engine.documents.wording import fits, tables
from budget_engine.model import results
from budget_engine.rounding import estimate_text, figure, with_unit

_BUDGET_HEADER = [
    "Quantity",
    "Estimate",
    "Std. unc.",
    "Distrib.",
    "Dof",
    "Sensit.",
    "Contrib.",
    "Share",
    "",  # the bar
]
_BUDGET_TEXT_COLUMNS = (0, 3, 8)  # the quantity, the distribution and the bar
_SHORT_DISTRIBUTION_NAMES = {
    "rectangular": "rect.",
    "triangular": "triang.",
    "trapezoidal": "trapez.",
    "curvilinear": "curvil.",
    "Student t": "t",
}
_FULL_BAR = 5  # the characters in a bar of 100 %
_PARTIAL_BLOCKS = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"]  # 0 to 7 eighths of a character


def lines(
    result: results.Result, width: int, style: rounding.Style, explain: bool, each_point: bool
) -> list[str]:
    """Return the lines that show a result on a terminal of this width.

    Calibration points are summarised in one table for each output. With `each_point` or `explain`,
    the budget of every point comes first. `explain` also adds the reasons for each choice.
    """
    screen = Screen(width)
    screen.add_paragraph(result.title)
    if not result.points:
        _add_evaluation(screen, result, explain)
        return screen.finished_lines()

    show_budgets = each_point or explain
    if show_budgets:
        for point in result.points:
            screen.add_paragraph(f"Point {point.label}")
            _add_evaluation(screen, point, explain)
    for name in result.points[0].outputs:
        points.add_summary(screen, name, result.points, style)
    for name, correlations in result.point_correlations.items():
        _add_point_correlations(screen, name, correlations)
    if not show_budgets:
        for origin in _origins_of_readings(result.points):
            screen.add_text(f"Readings from {origin}.")
    return screen.finished_lines()


def _add_point_correlations(
    screen: Screen, name: str, correlations: results.PointCorrelations
) -> None:
    """Add the matrix of one output's correlations between the calibration points."""
    rows = []
    for point, coefficients in zip(correlations.points, correlations.r, strict=True):
        rows.append([point, *(f"{r:.3f}" for r in coefficients)])
    screen.add_paragraph(f"Correlations of {name} between the points:")
    screen.add_table(["Point", *correlations.points], rows, text_columns=(0,))


def _origins_of_readings(calibration_points: list[results.Point]) -> list[str]:
    """Return where the points' readings came from, in order and without repeats."""
    origins = []
    for point in calibration_points:
        for _, _, readings in tables.series_of(point):
            if readings.origin:
                origins.append(readings.origin)
    return list(dict.fromkeys(origins))


def _add_evaluation(screen: Screen, evaluation: results.Evaluation, explain: bool) -> None:
    """Add everything about one calibration point, or about a budget that has no points."""
    for name, quantity, readings in tables.series_of(evaluation):
        _add_series(screen, name, quantity.unit, readings, explain)
    for fit in evaluation.fits:
        screen.add_text(fits.summary(fit), later_indent="  ")
        if fit.name:
            header = ["Of", "Coefficient", "Std. unc.", "Unit"]
            screen.add_table(header, fits.coefficient_rows(fit), text_columns=(0, 3))
    if explain:
        conversions = [f"{name}, {text}" for name, text in tables.conversions_of(evaluation)]
        _add_titled_list(screen, "Conversions and amounts", conversions)
        _add_titled_list(screen, "Points of upstream budgets", evaluation.sharing)
    for name, output in evaluation.outputs.items():
        _add_output(screen, name, output, evaluation, explain)
    _add_correlations(screen, evaluation.correlations)
    for name, _, readings in tables.series_of(evaluation):
        if readings.audit:
            _add_audit(screen, name, readings)


def _add_titled_list(screen: Screen, title: str, items: list[str]) -> None:
    """Add a list under its title. An empty list adds nothing."""
    if items:
        screen.add_blank_line()
        screen.add_text(f"{title}:")
        screen.add_bullets(items)


def _add_correlations(screen: Screen, correlations: list[results.Correlation]) -> None:
    """Add one sentence with the correlation coefficients that are not zero."""
    texts = []
    for correlation in correlations:
        if correlation.r:
            texts.append(f"r({', '.join(correlation.between)}) = {correlation.r:.3f}")
    if texts:
        screen.add_blank_line()
        screen.add_text(f"Correlations: {'; '.join(texts)}", later_indent="  ")


def _add_series(
    screen: Screen, name: str, unit: str, readings: results.Readings, explain: bool
) -> None:
    """Add which method evaluated a series of readings, and which rule chose that method."""
    noun = "readings" if readings.n > 1 else "reading"
    text = f"{name}: {readings.n} {noun}"
    if readings.origin:
        text += f" from {readings.origin}"
    text += f"; method {readings.method}, by rule {readings.rule}"
    if readings.removed:
        removed = ", ".join(f"{reading:.12g}" for reading in readings.removed)
        text += f"; removed {removed}"

    classical = readings.classical
    if classical and not explain and not classical.matches(readings.value, readings.U):
        by_method = _plus_minus_text(readings.value, readings.U, unit)
        by_mean = _plus_minus_text(classical.value, classical.U, unit)
        text += f". It gives {by_method}; the classical mean gives {by_mean}"
    screen.add_text(text, later_indent="  ")
    if explain:
        screen.add_bullets(readings.trace)
        screen.add_blank_line()


def _plus_minus_text(value: float, expanded_uncertainty: float, unit: str) -> str:
    estimate = estimate_text(value, expanded_uncertainty)
    return with_unit(f"{estimate} ± {figure(expanded_uncertainty, 2)}", unit)


def _add_output(
    screen: Screen, name: str, output: results.Output, evaluation: results.Evaluation, explain: bool
) -> None:
    """Add one output: its model, its tables, its statement, and what is concluded from it."""
    screen.add_blank_line()
    _add_model(screen, name, output, evaluation)
    _add_tables(screen, output, evaluation)
    screen.add_blank_line()
    _add_statement(screen, output, explain)
    _add_conclusions(screen, output)
    if output.monte_carlo:
        _add_validation(screen, output, output.monte_carlo)


def _add_model(
    screen: Screen, name: str, output: results.Output, evaluation: results.Evaluation
) -> None:
    """Add an output's model, with the helper quantities and the constants that it uses."""
    screen.add_text(tables.definition(name, output.model), later_indent="    ")
    for helper in tables.helpers(evaluation, output):
        screen.add_text(helper, first_indent="    ", later_indent="      ")
    if constants := tables.constants(evaluation, output):
        screen.add_text(f"with {', '.join(constants)}", first_indent="    ", later_indent="    ")


def _add_tables(screen: Screen, output: results.Output, evaluation: results.Evaluation) -> None:
    """Add the tables of an output's budget, categories and constants, where they have rows."""
    if rows := [_budget_row(line) for line in tables.budget_lines(evaluation, output)]:
        screen.add_table(_BUDGET_HEADER, rows, _BUDGET_TEXT_COLUMNS)
    if output.categories:
        u_title = with_unit("u in", output.unit) if output.unit else "u"
        rows = tables.category_rows(output)
        screen.add_table(["Category", u_title, "Share"], rows, text_columns=(0,))
    if output.constants:
        rows = [_constant_row(constant) for constant in output.constants]
        screen.add_table(["Constant", "Value", "Sensit."], rows, text_columns=(0,))


def _add_statement(screen: Screen, output: results.Output, explain: bool) -> None:
    """Add how u, k and U were obtained, and then the rounded result on a line of its own."""
    if output.groups:
        screen.add_text("Some inputs are correlated; each share includes half of its covariances.")
    screen.add_text(tables.combination(output))
    if explain:
        screen.add_bullets(output.coverage_trace)
    if output.raised_to_cmc:
        subject = "The shorter side" if output.uneven else "U"
        cmc = with_unit(figure(output.cmc or 0), output.unit)
        screen.add_text(f"{subject} is raised to the CMC of {cmc}.")
    screen.lines.append(one_line(output.statement))  # The statement is never wrapped.


def _add_conclusions(screen: Screen, output: results.Output) -> None:
    """Add an output's conformity, risks, detection and comparison, where it has them."""
    if output.conformity:
        screen.add_text(tables.conformity_text(output), later_indent="  ")
    if risks := tables.risk_text(output):
        screen.add_text(risks, later_indent="  ")
    if detection := tables.detection_text(output):
        screen.add_text(detection, later_indent="  ")
    if output.comparison:
        screen.add_text(tables.comparison_text(output), later_indent="  ")


def _add_validation(screen: Screen, output: results.Output, run: results.MonteCarlo) -> None:
    """Add the figures of a Monte Carlo run beside those that it checks, and its verdict."""
    trials = f"{run.trials:,} trials"
    if run.adaptive:
        trials += " (adaptive)"
    screen.add_paragraph(f"Monte Carlo: {trials}, seed {run.seed}")
    unit_title = f"In {output.unit}" if output.unit else ""
    header = [unit_title, tables.checked_name(output), "Monte Carlo", "Std. error"]
    screen.add_table(header, tables.monte_carlo_rows(output), text_columns=(0,))
    screen.add_text(run.explanation)


def _constant_row(constant: results.Constant) -> list[str]:
    """Return a constant's name, value and sensitivity coefficient."""
    value = with_unit(f"{constant.value:.15g}", constant.unit)
    if constant.sensitivity is None:
        return [constant.input, value, "none"]
    sensitivity = constant.sensitivity + 0  # Adding zero turns -0.0 into 0.0.
    return [constant.input, value, f"{sensitivity:.4g}"]


def _budget_row(line: tables.Line) -> list[str]:
    """Return the cells of a budget's line, under `_BUDGET_HEADER`."""
    name, estimate, u, distribution, dof, sensitivity, contribution, _ = line.cells()
    if line.indented:
        name = f"  {name}"
    distribution = _SHORT_DISTRIBUTION_NAMES.get(distribution, distribution)
    percentage = "" if line.share is None else f"{round(100 * line.share)}%"
    bar = _bar(line.share or 0)
    return [name, estimate, u, distribution, dof, sensitivity, contribution, percentage, bar]


def _bar(fraction: float) -> str:
    """Draw a fraction as a bar, to an eighth of a character. It is limited to the range 0 to 1."""
    limited = min(max(fraction, 0), 1)
    full_blocks, eighths = divmod(round(limited * _FULL_BAR * 8), 8)
    return "█" * full_blocks + _PARTIAL_BLOCKS[eighths]


def _add_audit(screen: Screen, name: str, readings: results.Readings) -> None:
    """Add how often the interval of a series held the true value in simulated series."""
    screen.add_paragraph(
        f"Audit of {name} (rule {readings.rule}): how often its interval held the truth"
    )
    header = ["Simulated law", "Coverage", "Std. error", "Series"]
    screen.add_table(header, tables.audit_rows(readings), text_columns=(0,))
    if readings.agreement:
        screen.add_text(tables.agreement_text(readings.agreement))
