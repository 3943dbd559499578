"""Plot a plan as U against n, and as the nomogram of Zakharov, Botsiura and Neyezhmakov (2022)."""

import math
from dataclasses import replace

import numpy as np

from budget_engine.arrays import Floats
from budget_engine.documents.plots.scales import (
    GREEN,
    GREY,
    NAVY,
    RUST,
    Span,
    axis_label,
    linear_ticks,
    log_ticks,
    shortened,
)
from budget_engine.documents.plots.svg import Axes, Caption, Stroke, figure_svg
from budget_engine.model import results, sealed
from budget_engine.planning.experiment import Experiment
from budget_engine.rounding import Style

# The colour and the stroke of each planning method's curve.
_LINE_STYLES: dict[str, tuple[str, Stroke]] = {
    "gum": (NAVY, "solid"),
    "leup": (RUST, "dashed"),
    "monte-carlo": (GREEN, "dotted"),
}
# The nomogram has a curve for each of these numbers of readings.
_USUAL_COUNTS = (2, 3, 4, 5, 7, 10, 20, 50)
# If the plan needs more readings than this, the usual curves would all lie far above its point.
# The nomogram then has curves for multiples of the plan's n.
_MAX_N_FOR_USUAL_COUNTS = 30
_MULTIPLES_OF_N = (0.1, 0.25, 0.5, 2, 4)
# The nomogram's axis of α ends at this multiple of the plan's α.
_MAX_ALPHA_RATIO = 1.6
# Captions must be this far apart, as a fraction of the axes. They are wider than they are tall, so
# those along the top need more room than those along the right side.
_MIN_DISTANCE_AT_TOP = 0.08
_MIN_DISTANCE_AT_RIGHT = 0.05


def of_plan(budget: sealed.Budget, plan: results.Plan) -> str:
    """Return the SVG of a plan, with its panels side by side."""
    return figure_svg(plan.title or "Readings needed", [panels(budget, plan)])


def panels(budget: sealed.Budget, plan: results.Plan) -> list[Axes]:
    """Draw U against n, and the nomogram, for the point that needs the most readings.

    A budget with no Type B part has no nomogram, since α and β are ratios to that part.
    """
    case = budget.cases[results.hardest(plan.points)]
    assert case.plan
    experiment = Experiment(budget, case, case.plan)
    all_axes = [_draw_uncertainty_against_n(experiment, plan, case.name)]
    if plan.alpha:
        all_axes.append(_draw_nomogram(experiment, plan))
    return [replace(axes, width=350, height=270) for axes in all_axes]


def _draw_uncertainty_against_n(experiment: Experiment, plan: results.Plan, point: str) -> Axes:
    """Draw U against n by each method, with the target and each method's answer."""
    answers = [answer.n for answer in plan.methods.values() if answer.n]
    # The axis reaches from an eighth of the smallest answer to four times the largest.
    first_n = max(min(answers, default=2) // 8, 2)
    last_n = max(4 * max(answers, default=50), 20)
    spaced_counts = np.geomspace(first_n, last_n, 24).round().astype(int).tolist()
    counts = sorted({*spaced_counts, *answers})

    terms_by_count = [experiment.terms(n) for n in counts]
    curves = {}
    for method in plan.methods:
        curves[method] = [experiment.expanded(terms, method) for terms in terms_by_count]
    target = plan.target or 0
    y_span = _uncertainty_span(target, min(min(curve) for curve in curves.values()))

    title = "Expanded uncertainty"
    if point:
        title += f" at {shortened(point, 30)}"
    axes = Axes(
        x_span=(first_n, last_n),
        y_span=y_span,
        x_label="Number of readings, n",
        y_label=axis_label("U", plan.unit),
        x_ticks=log_ticks((first_n, last_n)),
        y_ticks=linear_ticks(y_span, 7, Style()),
        title=title,
        log_x=True,
    )
    for method, answer in plan.methods.items():
        colour, stroke = _LINE_STYLES[method]
        outcome = f"n = {answer.n}" if answer.n else "out of reach"
        axes.draw(stroke, counts, curves[method], colour, size=1.1, label=f"{method}: {outcome}")
        if answer.n and answer.U:
            axes.draw("dots", [answer.n], [answer.U], colour, size=2.3)
    axes.draw("solid", axes.x_span, [target, target], GREY, label="target")
    return axes


def _uncertainty_span(target: float, lowest_uncertainty: float) -> Span:
    """Return a range for U that holds both values, with most room above, where the curves are."""
    low, high = sorted((target, lowest_uncertainty))
    distance = max(high - low, high / 20)
    return max(low - distance / 4, 0), high + 2.5 * distance


def _draw_nomogram(experiment: Experiment, plan: results.Plan) -> Axes:
    """Draw β = U / u(Type B) against α = s / u(Type B), with a curve for each of several n.

    The plan is the point (α, β). The lowest n whose curve passes below that point is enough.
    """
    assert plan.alpha and plan.beta and plan.method and plan.target
    u_type_b = plan.target / plan.beta
    x_span = (0, _MAX_ALPHA_RATIO * plan.alpha)
    bottom, top = _beta_span(plan.beta, (plan.floor or 0) / u_type_b)
    axes = Axes(
        x_span=x_span,
        y_span=(bottom, top),
        x_label="α = s / u(Type B)",
        y_label="β = U / u(Type B)",
        x_ticks=linear_ticks(x_span, 7, Style()),
        y_ticks=linear_ticks((bottom, top), 7, Style()),
        title=f"Nomogram by {plan.method}: a curve for each n",
    )

    sd_ratios = np.linspace(0.02, _MAX_ALPHA_RATIO, 20)
    alphas = plan.alpha * sd_ratios
    caption_positions: list[tuple[float, float]] = []  # as fractions of the axes
    for n in _nomogram_counts(plan.n):
        terms_by_ratio = (experiment.terms(n, experiment.sd * ratio) for ratio in sd_ratios)
        expanded = [experiment.expanded(terms, plan.method) for terms in terms_by_ratio]
        betas = np.array(expanded) / u_type_b
        colour = RUST if n == plan.n else NAVY
        caption = _caption_at_end(str(n), alphas, betas, top, colour)

        position = (caption.x / alphas[-1], (caption.y - bottom) / (top - bottom))
        min_distance = _MIN_DISTANCE_AT_TOP if caption.above else _MIN_DISTANCE_AT_RIGHT
        if any(math.dist(position, other) < min_distance for other in caption_positions):
            continue  # This curve could not be told from its neighbour.
        caption_positions.append(position)
        axes.draw("solid", alphas, betas, colour, size=1.4 if n == plan.n else 0.7)
        axes.captions.append(caption)

    label = f"α = {plan.alpha:.3g}, β = {plan.beta:.3g}"
    axes.draw("dots", [plan.alpha], [plan.beta], "#000", size=3, label=label)
    return axes


def _beta_span(beta: float, floor: float) -> Span:
    """Return a range that holds the plan's β and the `floor`, which is β at infinite n."""
    distance = max(abs(beta - floor), beta / 1000)
    return max(min(beta, floor) - 0.4 * distance, 0), max(beta, floor) + 1.6 * distance


def _nomogram_counts(planned_n: int | None) -> list[int]:
    """Return the numbers of readings that get a curve. The plan's own number comes first."""
    if not planned_n:
        return list(_USUAL_COUNTS)
    if planned_n > _MAX_N_FOR_USUAL_COUNTS:
        others = [round(planned_n * multiple) for multiple in _MULTIPLES_OF_N]
    else:
        others = list(_USUAL_COUNTS)
    return list(dict.fromkeys([planned_n, *others]))


def _caption_at_end(text: str, xs: Floats, ys: Floats, top: float, colour: str) -> Caption:
    """Return a caption for the point where a rising curve leaves the axes: at the top or right."""
    if ys[-1] > top:
        return Caption(text, float(np.interp(top, ys, xs)), top, colour, above=True)
    return Caption(text, xs[-1], ys[-1], colour, above=False)
