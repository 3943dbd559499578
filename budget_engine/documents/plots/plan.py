"""A plan as U against n, and as the nomogram of Zakharov, Botsiura and Neyezhmakov (2022)."""

import math
from dataclasses import replace

import numpy as np

from budget_engine.documents.plots.scales import (
    GREEN,
    GREY,
    NAVY,
    RUST,
    log_ticks,
    quantity,
    shortened,
    ticks,
)
from budget_engine.documents.plots.svg import Axes, Caption, Stroke, sheet
from budget_engine.model import results, sealed
from budget_engine.planning.experiment import Experiment
from budget_engine.rounding import Style

_LINES: dict[str, tuple[str, Stroke]] = {
    "gum": (NAVY, "solid"),
    "leup": (RUST, "dashed"),
    "monte-carlo": (GREEN, "dotted"),
}
_SIZES = (2, 3, 4, 5, 7, 10, 20, 50)


def of_plan(budget: sealed.Budget, plan: results.Plan) -> str:
    return sheet(plan.title or "Readings needed", [panels(budget, plan)])


def panels(budget: sealed.Budget, plan: results.Plan) -> list[Axes]:
    """Of the point that needs the most readings. The nomogram's ratios need a Type B part."""
    case = budget.cases[results.hardest(plan.points)]
    assert case.plan
    experiment = Experiment(budget, case, case.plan)
    found = [_curves(experiment, plan, case.name)]
    if plan.alpha:
        found.append(_nomogram(experiment, plan))
    return [replace(axes, width=350, height=270) for axes in found]


def _curves(experiment: Experiment, plan: results.Plan, point: str) -> Axes:
    """U against n by each method, with the target and each method's answer."""
    answers = [answer.n for answer in plan.methods.values() if answer.n]
    first, last = max(min(answers, default=2) // 8, 2), max(4 * max(answers, default=50), 20)
    sizes = sorted({*np.geomspace(first, last, 24).round().astype(int).tolist(), *answers})
    terms = [experiment.terms(n) for n in sizes]
    widths = {way: [experiment.expanded(one, way) for one in terms] for way in plan.methods}
    target = plan.target or 0
    low, high = sorted((target, min(map(min, widths.values()))))
    reach = max(high - low, high / 20)
    heights = (max(low - reach / 4, 0), high + 2.5 * reach)
    axes = Axes(
        (first, last),
        heights,
        "Number of readings, n",
        quantity("U", plan.unit),
        log_ticks((first, last)),
        ticks(heights, 7, Style()),
        "Expanded uncertainty" + (f" at {shortened(point, 30)}" if point else ""),
        log_x=True,
    )
    for way, answer in plan.methods.items():
        colour, stroke = _LINES[way]
        label = f"{way}: " + (f"n = {answer.n}" if answer.n else "out of reach")
        axes.draw(stroke, sizes, widths[way], colour, 1.1, label)
        if answer.n and answer.U:
            axes.draw("dots", [answer.n], [answer.U], colour, 2.3)
    axes.draw("solid", axes.x_span, [target, target], GREY, label="target")
    return axes


def _nomogram(experiment: Experiment, plan: results.Plan) -> Axes:
    """β against α for several n. The lowest n whose curve passes under the point is enough."""
    alpha, beta, way = plan.alpha, plan.beta, plan.method
    assert alpha and beta and way and plan.target
    u_b, ratios = plan.target / beta, np.linspace(0.02, 1.6, 20)
    floor = (plan.floor or 0) / u_b
    reach = max(abs(beta - floor), beta / 1000)
    bottom, top = max(min(beta, floor) - 0.4 * reach, 0), max(beta, floor) + 1.6 * reach
    axes = Axes(
        (0, 1.6 * alpha),
        (bottom, top),
        "α = s / u(Type B)",
        "β = U / u(Type B)",
        ticks((0, 1.6 * alpha), 7, Style()),
        ticks((bottom, top), 7, Style()),
        f"Nomogram by {way}: a curve for each n",
    )
    # Beyond a few dozen readings the paper's curves would all lie far above the point.
    scaled = [round(plan.n * x) for x in (0.1, 0.25, 0.5, 2, 4)] if plan.n and plan.n > 30 else []
    taken: list[tuple[float, float]] = []  # where captions stand, as shares of the axes
    for n in dict.fromkeys([plan.n or _SIZES[0], *(scaled or _SIZES)]):
        terms = (experiment.terms(n, experiment.sd * ratio) for ratio in ratios)
        x, y = alpha * ratios, np.array([experiment.expanded(t, way) / u_b for t in terms])
        leaves = bool(y[-1] > top)
        end = (float(np.interp(top, y, x)), top) if leaves else (x[-1], y[-1])
        place = (end[0] / x[-1], (end[1] - bottom) / (top - bottom))
        if any(math.dist(place, other) < (0.08 if leaves else 0.05) for other in taken):
            continue  # it could not be told from its neighbour
        taken.append(place)
        colour = RUST if n == plan.n else NAVY
        axes.draw("solid", x, y, colour, 1.4 if n == plan.n else 0.7)
        axes.captions.append(Caption(str(n), end[0], end[1], colour, above=leaves))
    axes.draw("dots", [alpha], [beta], "#000", 3, f"α = {alpha:.3g}, β = {beta:.3g}")
    return axes
