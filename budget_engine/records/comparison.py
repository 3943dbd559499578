"""Recorded figures against recomputed ones."""

import json
import math
import re
from collections.abc import Iterator
from typing import Any

from budget_engine.errors import quoted
from budget_engine.model import results
from budget_engine.records.digests import members

TOLERANCE = 1e-6  # of a figure, or of its u if it is a position; platforms differ by far less
_POSITIONS = {"value", "mean", "interval", "shortest", "low", "high", "d_low", "d_high"}
_POSITIONS |= {"linear_value"}
_FRACTIONS = {"share", "r", "probability"}
_CHOICES = {
    "method",
    "coverage_method",
    "coverage_rule",
    "rule",
    "decision",
    "verdict",
    "unit",
    "input",
    "name",
    "model",
}
_DIGEST_ONLY = {
    "warnings",
    "trace",
    "coverage_trace",
    "conversions",
    "sharing",
    "constants",
    "point_correlations",
    "histogram",
    "errors",
}
_ERRORS = 5  # standard errors by which two runs with other random draws may differ


def compared(old: Any, new: results.Figures | None, path: str) -> list[str]:
    """Each difference between stored JSON and what was computed again."""
    return list(_compared(old, new and new.model_dump(mode="json"), path, path, 0))


def _compared(old: Any, new: Any, path: str, key: str, u: float) -> Iterator[str]:
    """Figures and choices count. Wording, and fields that only one release has, do not."""
    if isinstance(old, dict) and isinstance(new, dict):
        by_name = key in ("inputs", "outputs") and not path.endswith(f"s.{key}")
        if by_name and old.keys() != new.keys():
            yield f"{path}: recorded {', '.join(old)}; recomputed {', '.join(new)}"
        u = next((new[k] for k in ("u", "residual_sd") if isinstance(new.get(k), float)), u)
        for name, place, item in members(old, path):
            if name in new and (by_name or name not in _DIGEST_ONLY):
                yield from _compared(item, new[name], place, "" if by_name else name, u)
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, place, item in members(old, path):
            yield from _compared(item, new[index], place, key, u)
    elif not _agree(old, new, key, u):
        before, after = (quoted(json.dumps(x, ensure_ascii=False), 80)[1:-1] for x in (old, new))
        yield f"{path}: recorded {before}, recomputed {after}"


def _agree(old: Any, new: Any, key: str, u: float) -> bool:
    if isinstance(old, str) and isinstance(new, str):
        if key == "statement":
            return re.findall(r"-?\d+", old) == re.findall(r"-?\d+", new)
        return key not in _CHOICES or old == new
    if not (isinstance(old, float) and isinstance(new, float)):
        return bool(old == new)
    if key == "residuals":  # those of an exact fit are rounding alone
        return math.isclose(old, new, rel_tol=TOLERANCE, abs_tol=TOLERANCE * u + 1e-12)
    if key in _POSITIONS:
        return math.isclose(old, new, rel_tol=1e-15, abs_tol=TOLERANCE * u)
    return math.isclose(old, new, rel_tol=TOLERANCE, abs_tol=1e-12 * (key in _FRACTIONS))


def without_draws(result: results.Result) -> results.Result:
    """With every figure that depends on random draws taken out."""
    bare = result.model_copy(deep=True)
    for _, evaluation in bare.evaluations():
        for output in evaluation.outputs.values():
            output.monte_carlo = None
            if output.simulation:
                _without_trials(output, evaluation)
            if output.conformity:
                output.conformity.probability, output.conformity.basis = 0.0, "gum"
        for item in (evaluation.inputs | evaluation.upstream).values():
            if item.readings:
                item.readings.audit = item.readings.agreement = None
    return bare


def _without_trials(output: results.Output, evaluation: results.Evaluation) -> None:
    assert output.simulation
    output.value, output.u = output.simulation.linear_value, output.simulation.linear_u
    output.U_relative = output.comparison = None
    output.U = output.U_computed = output.k = 0.0
    output.statement, output.interval, output.simulation, output.cmc = "", [0, 0], None, None
    evaluation.correlations = []
    for item in (item for item in evaluation.inputs.values() if item.origin):
        item.value = item.u = 0.0
    if judged := output.conformity:
        judged.guard_band, judged.tur, judged.low, judged.high = 0.0, None, None, None
        judged.in_tolerance = judged.false_accept = judged.false_reject = None
        judged.guard *= not judged.guard_rule


def _of_results(path: str, one: results.Output, other: results.Output) -> Iterator[str]:
    """For two results by Monte Carlo: the ends within their errors, and value and u likewise."""
    if not (one.simulation and other.simulation):
        return
    errors = [
        math.hypot(a, b)
        for a, b in zip(one.simulation.errors, other.simulation.errors, strict=True)
    ]
    # The place of a shortest interval, and the sd of heavy tails, settle far more slowly.
    loose = 0.02 * one.U * (one.simulation.kind == "shortest")
    pairs = {
        "value": (one.value, other.value, _ERRORS * max(errors)),
        "u": (one.u, other.u, 0.05 * one.u),
        "U": (one.U, other.U, 2 * _ERRORS * max(errors) + loose),
        "interval[1]": (one.interval[0], other.interval[0], _ERRORS * max(errors) + loose),
        "interval[2]": (one.interval[1], other.interval[1], _ERRORS * max(errors) + loose),
    }
    for key, (x, y, allowed) in pairs.items():
        if abs(x - y) > allowed:
            yield f"{path}.{key}: recorded {x}, recomputed {y}"


def compared_by_chance(old: results.Result, new: results.Result) -> Iterator[str]:
    """For two validations whose draws differ: each figure within its error, and the verdicts."""
    for (point, before), (_, after) in zip(old.evaluations(), new.evaluations(), strict=False):
        for name in (name for name in before.outputs if name in after.outputs):
            path = f"result{f'.points[{point}]' if point else ''}.outputs.{name}"
            one, other = before.outputs[name], after.outputs[name]
            yield from _of_results(path, one, other)
            if not (one.monte_carlo or other.monte_carlo):
                continue
            if not (one.monte_carlo and other.monte_carlo):
                yield f"{path}.monte_carlo is missing"
                continue
            theirs = _drawn(other, other.monte_carlo)
            for key, (x, error) in _drawn(one, one.monte_carlo).items():
                y, other_error = theirs.get(key, (x, 0))
                if abs(x - y) > _ERRORS * math.hypot(error, other_error):
                    yield f"{path}.{key}: recorded {x}, recomputed {y}"
            was, now = one.monte_carlo.verdict, other.monte_carlo.verdict
            if {was, now} == {"validated", "not validated"}:
                yield f'{path}.monte_carlo.verdict: recorded "{was}", recomputed "{now}"'


def _drawn(output: results.Output, run: results.MonteCarlo) -> dict[str, tuple[float, float]]:
    """The figures that rest on draws, each with its standard error."""
    pairs = {"mean": (run.mean, run.errors.mean), "u": (run.u, run.errors.u)}
    for end in (0, 1):
        pairs[f"interval[{end + 1}]"] = run.interval[end], run.errors.interval[end]
        pairs[f"shortest[{end + 1}]"] = run.shortest[end], run.errors.shortest[end]
    found = {
        f"monte_carlo.{key}": (x, error)
        for key, (x, error) in pairs.items()
        if x is not None and error is not None
    }
    if output.conformity:
        p = output.conformity.probability
        found["conformity.probability"] = p, math.sqrt((p * (1 - p) + 1 / run.trials) / run.trials)
    return found
