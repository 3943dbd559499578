"""Compare the figures in a record with the figures that were computed again."""

import json
import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from budget_engine.errors import quoted
from budget_engine.model import results
from budget_engine.records.digests import members

# Two figures agree within this fraction of their size. A position agrees within this fraction of
# its u instead. Platforms differ by far less.
TOLERANCE = 1e-6
# A position may also differ by this fraction of its size, which is a few roundings of a float.
_POSITION_ROUNDING = 1e-15
# A fraction or a residual that should be zero may hold this much rounding error.
_ROUNDING_OF_ZERO = 1e-12
# A message shows at most this many characters of each value.
_LONGEST_VALUE = 80

# The keys of positions: figures that say where a quantity lies, and not how uncertain it is.
_POSITION_KEYS = {
    "value",
    "mean",
    "interval",
    "shortest",
    "low",
    "high",
    "d_low",
    "d_high",
    "linear_value",
}
_FRACTION_KEYS = {"share", "r", "probability"}
# Text under these keys names a choice, and must be the same. Other text is only wording.
_CHOICE_KEYS = {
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
# These parts are not compared. Only the record's digests protect them.
_SKIPPED_KEYS = {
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


def differences(recorded: Any, recomputed: results.Figures | None, path: str) -> list[str]:
    """Return a message for each difference between recorded JSON and a recomputed result or plan.

    Figures and choices are compared. Wording is not, and neither is a field that only one of the
    two releases has. Each message begins with `path`, as in "result.outputs.y.U: recorded …".
    """
    recomputed_json = None if recomputed is None else recomputed.model_dump(mode="json")
    return list(_compare(recorded, recomputed_json, path, key=path, u=0))


def _compare(recorded: Any, recomputed: Any, path: str, key: str, u: float) -> Iterator[str]:
    """Yield the differences between two JSON values, and between everything inside them.

    `key` is the name of the field that holds the values. `u` is the standard uncertainty of the
    nearest object around them that has one.
    """
    if isinstance(recorded, dict) and isinstance(recomputed, dict):
        yield from _compare_objects(recorded, recomputed, path, key, u)
    elif _are_lists_of_equal_length(recorded, recomputed):
        for member in members(recorded, path):
            yield from _compare(member.content, recomputed[member.key], member.path, key, u)
    elif not _values_agree(recorded, recomputed, key, u):
        yield f"{path}: recorded {_short_json(recorded)}, recomputed {_short_json(recomputed)}"


def _compare_objects(
    recorded: dict[str, Any], recomputed: dict[str, Any], path: str, key: str, u: float
) -> Iterator[str]:
    """Yield the differences between two JSON objects. The arguments are those of `_compare`."""
    # The keys within `inputs` and `outputs` are the user's names, and not the names of fields.
    # The test of the path excludes an entry of `helpers` or `categories` that is called "inputs".
    has_user_names = key in ("inputs", "outputs") and not path.endswith(f"s.{key}")
    if has_user_names and recorded.keys() != recomputed.keys():
        yield f"{path}: recorded {', '.join(recorded)}; recomputed {', '.join(recomputed)}"

    if isinstance(recomputed.get("u"), float):
        u = recomputed["u"]
    elif isinstance(recomputed.get("residual_sd"), float):
        u = recomputed["residual_sd"]

    for member in members(recorded, path):
        if member.key not in recomputed:
            continue
        if not has_user_names and member.key in _SKIPPED_KEYS:
            continue
        field_name = "" if has_user_names else member.key
        yield from _compare(member.content, recomputed[member.key], member.path, field_name, u)


def _are_lists_of_equal_length(first: Any, second: Any) -> bool:
    return isinstance(first, list) and isinstance(second, list) and len(first) == len(second)


def _short_json(value: Any) -> str:
    """Return a value as JSON text, cut to a length that suits a message."""
    in_quotes = quoted(json.dumps(value, ensure_ascii=False), _LONGEST_VALUE)
    return in_quotes[1:-1]


def _values_agree(recorded: Any, recomputed: Any, key: str, u: float) -> bool:
    """Return whether two values of the field `key` count as the same."""
    if isinstance(recorded, str) and isinstance(recomputed, str):
        return _texts_agree(recorded, recomputed, key)
    if isinstance(recorded, float) and isinstance(recomputed, float):
        return _figures_agree(recorded, recomputed, key, u)
    return bool(recorded == recomputed)


def _texts_agree(recorded: str, recomputed: str, key: str) -> bool:
    """Compare a choice exactly, and a statement by its digits. Any other text may differ."""
    if key == "statement":
        return re.findall(r"-?\d+", recorded) == re.findall(r"-?\d+", recomputed)
    if key in _CHOICE_KEYS:
        return recorded == recomputed
    return True


def _figures_agree(recorded: float, recomputed: float, key: str, u: float) -> bool:
    """Return whether two figures are equal within the tolerance for the field `key`."""
    if key == "residuals":  # The residuals of an exact fit are nothing but rounding errors.
        allowed = TOLERANCE * u + _ROUNDING_OF_ZERO
        return math.isclose(recorded, recomputed, rel_tol=TOLERANCE, abs_tol=allowed)
    if key in _POSITION_KEYS:
        return math.isclose(recorded, recomputed, rel_tol=_POSITION_ROUNDING, abs_tol=TOLERANCE * u)
    if key in _FRACTION_KEYS:
        return math.isclose(recorded, recomputed, rel_tol=TOLERANCE, abs_tol=_ROUNDING_OF_ZERO)
    return math.isclose(recorded, recomputed, rel_tol=TOLERANCE)


# Two runs with different random draws may differ by this many standard errors.
_ALLOWED_STANDARD_ERRORS = 5
# The position of a shortest interval, and the standard deviation of a distribution with heavy
# tails, converge far more slowly than the other figures. They get these allowances.
_SHORTEST_INTERVAL_ALLOWANCE = 0.02  # as a fraction of U
_STANDARD_UNCERTAINTY_ALLOWANCE = 0.05  # as a fraction of u


class _RandomFigure(NamedTuple):
    """A figure that depends on random draws, with its standard error."""

    value: float
    standard_error: float


def without_random_figures(result: results.Result) -> results.Result:
    """Return a copy of the result in which no figure depends on random draws.

    Each such figure is removed or replaced, so that the rest can be compared exactly.
    """
    copy = result.model_copy(deep=True)
    for _, evaluation in copy.evaluations():
        for output in evaluation.outputs.values():
            output.monte_carlo = None
            if output.simulation:
                _clear_simulated_figures(output, evaluation)
            if output.conformity:
                output.conformity.probability = 0.0
                output.conformity.basis = "gum"
        for quantity in (evaluation.inputs | evaluation.upstream).values():
            if quantity.readings:
                quantity.readings.audit = None
                quantity.readings.agreement = None
    return copy


def _clear_simulated_figures(output: results.Output, evaluation: results.Evaluation) -> None:
    """Clear every figure that follows from an output whose result was taken from Monte Carlo.

    The output's value and u become those of the linear propagation. Both arguments are changed.
    """
    assert output.simulation
    output.value = output.simulation.linear_value
    output.u = output.simulation.linear_u
    output.U = 0.0
    output.U_computed = 0.0
    output.U_relative = None
    output.k = 0.0
    output.comparison = None
    output.statement = ""
    output.interval = [0, 0]
    output.simulation = None
    output.cmc = None

    evaluation.correlations = []
    for quantity in evaluation.inputs.values():
        if quantity.origin:
            quantity.value = 0.0
            quantity.u = 0.0

    if conformity := output.conformity:
        conformity.guard_band = 0.0
        conformity.tur = None
        conformity.low = None
        conformity.high = None
        conformity.in_tolerance = None
        conformity.false_accept = None
        conformity.false_reject = None
        if conformity.guard_rule:
            conformity.guard = 0.0


def differences_beyond_chance(
    recorded: results.Result, recomputed: results.Result
) -> Iterator[str]:
    """Yield the differences between two Monte Carlo runs that other draws cannot explain.

    Each figure must agree within its standard errors, and the verdicts must not be opposite.
    """
    evaluations = zip(recorded.evaluations(), recomputed.evaluations(), strict=False)
    for (point, recorded_evaluation), (_, recomputed_evaluation) in evaluations:
        point_path = f"result.points[{point}]" if point else "result"
        for name, recorded_output in recorded_evaluation.outputs.items():
            if name not in recomputed_evaluation.outputs:
                continue
            recomputed_output = recomputed_evaluation.outputs[name]
            path = f"{point_path}.outputs.{name}"
            yield from _compare_simulated_results(path, recorded_output, recomputed_output)
            yield from _compare_validations(path, recorded_output, recomputed_output)


def _compare_simulated_results(
    path: str, recorded: results.Output, recomputed: results.Output
) -> Iterator[str]:
    """Compare value, u, U and interval, if both results were taken from Monte Carlo."""
    if not (recorded.simulation and recomputed.simulation):
        return
    errors_of_ends = zip(recorded.simulation.errors, recomputed.simulation.errors, strict=True)
    standard_error = max(math.hypot(first, second) for first, second in errors_of_ends)
    extra = 0.0
    if recorded.simulation.kind == "shortest":
        extra = _SHORTEST_INTERVAL_ALLOWANCE * recorded.U

    allowed_for_value = _ALLOWED_STANDARD_ERRORS * standard_error
    allowed_for_u = _STANDARD_UNCERTAINTY_ALLOWANCE * recorded.u
    allowed_for_expanded = 2 * _ALLOWED_STANDARD_ERRORS * standard_error + extra
    allowed_for_end = _ALLOWED_STANDARD_ERRORS * standard_error + extra
    checks = [
        ("value", recorded.value, recomputed.value, allowed_for_value),
        ("u", recorded.u, recomputed.u, allowed_for_u),
        ("U", recorded.U, recomputed.U, allowed_for_expanded),
        ("interval[1]", recorded.interval[0], recomputed.interval[0], allowed_for_end),
        ("interval[2]", recorded.interval[1], recomputed.interval[1], allowed_for_end),
    ]
    for key, old, new, allowed in checks:
        if abs(old - new) > allowed:
            yield f"{path}.{key}: recorded {old}, recomputed {new}"


def _compare_validations(
    path: str, recorded: results.Output, recomputed: results.Output
) -> Iterator[str]:
    """Compare the figures and the verdicts of an output's two Monte Carlo validations."""
    if not (recorded.monte_carlo or recomputed.monte_carlo):
        return
    if not (recorded.monte_carlo and recomputed.monte_carlo):
        yield f"{path}.monte_carlo is missing"
        return

    new_figures = _random_figures(recomputed, recomputed.monte_carlo)
    for key, old in _random_figures(recorded, recorded.monte_carlo).items():
        if key not in new_figures:
            continue
        new = new_figures[key]
        allowed = _ALLOWED_STANDARD_ERRORS * math.hypot(old.standard_error, new.standard_error)
        if abs(old.value - new.value) > allowed:
            yield f"{path}.{key}: recorded {old.value}, recomputed {new.value}"

    old_verdict = recorded.monte_carlo.verdict
    new_verdict = recomputed.monte_carlo.verdict
    if {old_verdict, new_verdict} == {"validated", "not validated"}:
        yield f'{path}.monte_carlo.verdict: recorded "{old_verdict}", recomputed "{new_verdict}"'


def _random_figures(output: results.Output, run: results.MonteCarlo) -> dict[str, _RandomFigure]:
    """Return the figures of a validation that depend on draws, by their path within the output."""
    candidates = {"mean": (run.mean, run.errors.mean), "u": (run.u, run.errors.u)}
    for end in (0, 1):
        candidates[f"interval[{end + 1}]"] = (run.interval[end], run.errors.interval[end])
        candidates[f"shortest[{end + 1}]"] = (run.shortest[end], run.errors.shortest[end])

    figures = {}
    for key, (value, standard_error) in candidates.items():
        if value is not None and standard_error is not None:
            figures[f"monte_carlo.{key}"] = _RandomFigure(value, standard_error)

    if output.conformity:
        # This is the binomial standard error. The term 1/trials keeps it above 0 at p = 0 or 1.
        p = output.conformity.probability
        standard_error = math.sqrt((p * (1 - p) + 1 / run.trials) / run.trials)
        figures["conformity.probability"] = _RandomFigure(p, standard_error)
    return figures
