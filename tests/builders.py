"""Short ways to state a budget in a test."""

import re
from pathlib import Path

import pytest

import budget_engine

ROOT = Path(__file__).parent.parent
# The files that each release stored and printed.
RELEASES = {"0.1.0": ROOT / "tests/format1", "0.2.0": ROOT / "tests/format1/release-0.2.0"}
TEN = [10.03, 9.98, 10.11, 10.00, 9.95, 10.02, 10.06, 9.99, 10.01, 9.97]
HYGROMETER = [26.13, 26.11, 26.12, 26.10, 26.14, 26.10, 26.11, 26.13, 26.14, 26.12]


def budget(model, inputs, unit=None, output=None, **top):
    keys = {"model": model} | ({"unit": unit} if unit else {}) | (output or {})
    return {"outputs": {"y": keys}, "inputs": inputs, **top}


def y_of(*arguments, **keys):
    return budget_engine.evaluate(budget(*arguments, **keys)).outputs["y"]


def codes(result):
    return {warning.code for warning in result.warnings}


def refusal(given, action=None):
    with pytest.raises(budget_engine.BudgetError) as caught:
        (action or budget_engine.evaluate)(given)
    return str(caught.value)


def of_values(model, unit=None, output=None, **values):
    """Inputs as `t="23 °C"`, each with u = 0.001. A value ends in ! to be exact, and in Δ or • to
    be declared a difference or a point."""
    inputs = {}
    for name, text in values.items():
        keys = {"value": text.rstrip("!Δ•")} | ({} if "!" in text else {"standard": 0.001})
        inputs[name] = keys | ({"difference": "Δ" in text} if set(text) & set("Δ•") else {})
    return budget(model, inputs, unit, output)


def said(result, but="few-readings"):
    """The short series that keep tests readable would have that one warning nearly everywhere."""
    return " ".join(warning.message for warning in result.warnings if warning.code != but)


def warning(result, code):
    """Return the message of the one warning that has this code."""
    (message,) = [item.message for item in result.warnings if item.code == code]
    return message


def quotes(message, *figures, rel=0.006):
    """Return whether a message gives each of these figures, as rounded for a reader."""
    texts = re.findall(r"-?\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?", message.replace("−", "-"))
    numbers = [float(text.replace(",", "")) for text in texts]
    return all(pytest.approx(figure, rel=rel) in numbers for figure in figures)


def problem_of(given):
    """Return the one problem for which a budget is refused."""
    with pytest.raises(budget_engine.BudgetError) as caught:
        budget_engine.evaluate(given)
    (problem,) = caught.value.problems
    return problem
