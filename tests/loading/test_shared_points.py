"""Two points of one upstream budget. The expected variances are sums worked by hand."""

import math

import numpy as np
import pytest
import yaml
from builders import refusal, said
from pytest import approx

from budget_engine import evaluate, validate

OWN = {"unit": "V", "standard": 0.3}
LEVELS = ({"ref": {"value": 10}}, {"ref": {"value": 20}})


@pytest.fixture
def chained(tmp_path):
    def write(model, inputs, changes=({}, {}), **top):
        points = [{"name": n, "inputs": own} for n, own in zip("AB", changes, strict=True)]
        upstream = {"outputs": {"y": {"model": model}}, "inputs": inputs, "points": points, **top}
        (tmp_path / "up.yaml").write_text(yaml.safe_dump(upstream))
        return {
            "outputs": {"S": {"model": "A + B"}, "D": {"model": "A - B"}},
            "inputs": {n: {"from": str(tmp_path / "up.yaml"), "point": n} for n in "AB"},
        }

    return write


def variances(given):
    result = evaluate(given)
    assert said(result) == ""
    return [output.u**2 for output in result.outputs.values()]


@pytest.mark.parametrize(
    ("keys", "changes", "expected"),
    [
        ({"value": 10, "standard": 1}, ({}, {}), [4, 0]),
        ({"value": 10, "standard": 1}, ({"ref": {"description": "a"}}, {}), [4, 0]),
        ({"value": "10 V", "standard": "1 V"}, ({}, {"ref": {"unit": "mV"}}), [4, 0]),
        ({"readings": [9, 11]}, ({}, {}), [4, 0]),
        ({"value": 10, "standard": 1, "shared": False}, ({}, {}), [2, 2]),
        ({"standard": 1}, LEVELS, [2, 2]),
        ({"standard": 1, "shared": True}, LEVELS, [4, 0]),
        ({"value": 10, "standard": 1, "shared": True}, ({}, LEVELS[1]), [4, 0]),
        ({"standard": "10 %", "shared": True}, LEVELS, [9, 1]),
        ({"standard": "10 %", "shared": True}, (LEVELS[0], {"ref": {"value": -20}}), [1, 9]),
        ({"standard": "10 %", "shared": True}, ({"ref": {"value": 0}}, LEVELS[1]), [4, 4]),
        (
            {"components": [{"name": "a", "standard": 1, "shared": True}, {"standard": 2}]},
            LEVELS,
            [4 + 8, 8],
        ),
        (
            {"value": 10, "components": [{"standard": 1, "shared": False}, {"standard": 2}]},
            ({}, {}),
            [2 + 16, 2],
        ),
        (
            {"standard": 2, "shared": True},
            ({"ref": {"readings": [9, 11]}}, {"ref": {"readings": [19, 21]}}),
            [2 + 16, 2],
        ),
    ],
)
def test_what_is_one_quantity_at_two_points(chained, keys, changes, expected):
    changes = [own | {"x": {"value": 1}} for own in changes]
    given = chained("x + ref", {"x": OWN, "ref": {"unit": "V", **keys}}, changes)
    assert variances(given) == approx([0.18 + part for part in expected])


def test_a_fit_is_one_line_at_all_points(chained):
    x, y = np.arange(6.0), [0.1, 1.0, 2.2, 2.9, 4.1, 5.0]
    fits = [{"intercept": "a", "slope": "b", "x": x.tolist(), "y": y}]
    given = chained("a + b * t", {"t": {}}, [{"t": {"value": t}} for t in (1, 4)], fits=fits)
    covariance = np.polyfit(x, y, 1, cov=True)[1]
    expected = [np.dot(row, covariance @ row) for row in ([5, 2], [-3, 0])]
    assert variances(given) == approx(expected)
    assert evaluate(given).outputs["S"].dof == approx(4)


def test_a_stated_r_ties_two_points_only_through_what_they_share(chained):
    """x = 0.9·ref + own part, so the two x have r = 0.81."""
    inputs = {"x": {"standard": 1}, "ref": {"value": 0, "standard": 1}}
    ties = [{"between": ["x", "ref"], "r": 0.9}]
    given = chained("x + ref", inputs, [{"x": {"value": v}} for v in (1, 2)], correlations=ties)
    assert variances(given) == approx([2 + 2 * 0.81 + 4 + 8 * 0.9, 2 - 2 * 0.81])


def test_an_input_with_a_stated_r_cannot_be_split(chained):
    inputs = {"x": {"value": 1, "standard": 1}, "ref": {"standard": 1, "shared": True}}
    given = chained("x + ref", inputs, LEVELS, correlations=[{"between": ["x", "ref"], "r": 0.5}])
    assert "an input of its own" in refusal(given)


def test_a_shared_error_keeps_its_law_in_monte_carlo_and_is_traced(chained):
    given = chained("ref", {"ref": {"unit": "V", "half_width": "10 %", "shared": True}}, LEVELS)
    result = validate(given, trials=50_000, seed=1)
    assert result.outputs["S"].monte_carlo.interval == approx([30 - 2.85, 30 + 2.85], abs=0.02)
    assert result.outputs["D"].u == approx(1 / math.sqrt(3))
    assert result.sharing == [
        "up.yaml: the error of ref is one quantity, shared by A, B, as `shared` or a formula says."
    ]
