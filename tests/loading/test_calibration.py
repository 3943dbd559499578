"""Points, fits, chains, conformity and the CMC."""

import math

import numpy as np
import pytest
from builders import budget, codes, refusal, y_of
from pytest import approx
from scipy import stats

from budget_engine import evaluate, validate


def test_the_rules_decide_afresh_and_relative_amounts_follow_the_value():
    x = {
        "unit": "V",
        "resolution": 0.1,
        "components": [{"name": "gain", "k": 2, "expanded": "2 %"}],
    }
    points = [
        {"name": "low", "inputs": {"x": {"readings": [1, 1, 1]}}},
        {"name": "high", "inputs": {"x": {"readings": ["-9900 mV", -10.1]}}},
        {"inputs": {"x": {"value": 5, "components": [{"name": "gain", "expanded": 0.4}]}}},
    ]
    found = evaluate(budget("x", {"x": x}, points=points)).points
    assert [point.name for point in found] == ["low", "high", "3"]
    assert [point.inputs["x"].readings.method for point in found[:2]] == ["identical", "mean"]
    assert [point.outputs["y"].budget[-1].u for point in found] == approx([0.01, 0.1, 0.2])


def test_a_point_may_complete_a_form():
    x = {"value": 0, "k": 2}
    assert (
        evaluate(budget("x", {"x": x}, points=[{"inputs": {"x": {"expanded": 4}}}]))
        .points[0]
        .outputs["y"]
        .u
        == 2
    )


TABLES = {
    "along a row": (
        "Point;Ref (mV);R1;R2;R3\nlow;1000;1,1;1,2;1,3\nhigh;5000;5,2;5,4;5,6",
        "name: point, inputs: {r: {value: {column: Ref}}, x: {readings: {columns: [R1, R2, R3]}}}",
    ),
    "down a column": (
        "Point,Ref,Reading\nlow,1,1.1\n,,1.2\n,,1.3\nhigh,5,5.2\nhigh,5,5.4\nhigh,5,5.6",
        "name: Point, inputs: {r: {value: {column: Ref}}, x: {readings: {column: Reading}}}",
    ),
    "a column for each point": (
        "\tlow\thigh\nRef (mV)\t1000\t5000\n"
        "Reading\t1.1\t5.2\nReading\t1.2\t5.4\nReading\t1.3\t5.6",
        "layout: columns, inputs: {r: {value: {row: Ref}}, x: {readings: {rows: 3-5}}}",
    ),
}
FROM_TABLE = (
    "outputs: {y: {model: x - r}}\ninputs: {x: {unit: V}, r: {unit: V}}\npoints: {file: t.csv, "
    "KEYS}"
)


@pytest.mark.parametrize("layout", TABLES)
def test_points_from_a_table(write, layout):
    table, keys = TABLES[layout]
    write(table, "t.csv")
    found = evaluate(write(FROM_TABLE.replace("KEYS", keys))).points
    assert [point.name for point in found] == ["low", "high"]
    figures = [x for point in found for x in (point.outputs["y"].value, point.outputs["y"].u)]
    assert figures == approx([0.2, 0.1 / 3**0.5, 0.4, 0.2 / 3**0.5])


def test_a_title_that_only_hints_at_another_unit_is_refused(write):
    table, keys = TABLES["along a row"]
    write(table.replace("(mV)", "(mv)"), "t.csv")
    assert "in mV, not in V" in refusal(write(FROM_TABLE.replace("KEYS", keys)))


def test_a_mistake_at_a_point_is_placed_there(write):
    path = write("""\
        outputs: {y: {model: x}}
        inputs: {x: {unit: V}}
        points:
          - {name: a, inputs: {x: {readings: [1, 2]}}}
          - {name: b, inputs: {x: {readings: [1, 1]}}}
    """)
    assert "budget.yaml:5: points.2.inputs.x.readings: at point b" in refusal(path)


X, Y = [1e6 + i for i in range(6)], [0.1, 1.9, 4.2, 5.8, 8.1, 10.2]


def test_a_fit_predicts_and_reads_back_even_far_from_the_origin():
    line = stats.linregress(np.arange(6), Y)
    sd, fits = line.stderr * math.sqrt(17.5), [{"intercept": "a", "slope": "b", "x": X, "y": Y}]
    forward = y_of("a + b * x", {"x": {"value": 1e6 + 4}}, fits=fits)
    assert (forward.value, forward.dof) == approx((line.intercept + 4 * line.slope, 4))
    assert forward.u == approx(sd * math.sqrt(1 / 6 + 1.5**2 / 17.5))
    back = y_of("(r - a) / b", {"r": {"value": forward.value}}, fits=fits)
    assert (back.value - 1e6, back.u) == approx((4, forward.u / line.slope), rel=1e-6)


@pytest.fixture
def chain(write):
    write(
        "outputs: {S: {model: s}}\ninputs: {s: {value: 1 kg, half_width: 30 mg, dof: 9}}",
        "up/standard.yaml",
    )
    for name in "ab":
        write(
            "outputs: {m: {model: S + d, unit: g}}\n"
            "inputs: {S: {from: standard.yaml}, d: {value: 2 mg, standard: 1, dof: 4}}",
            f"up/{name}.yaml",
        )

    def using(model, a=""):
        return write(
            f"outputs: {{y: {{model: {model}, unit: mg}}}}\ninputs: "
            f"{{a: {{from: up/a.yaml{a}}}, b: {{from: up/../up/b.yaml, output: m}}}}"
        )

    return using


def test_an_upstream_output_brings_its_uncertainty_and_dof(chain):
    y = evaluate(chain("a")).outputs["y"]
    assert (y.value, y.u, y.dof) == approx((1000002, 301**0.5, 301**2 / (300**2 / 9 + 1 / 4)))
    assert [(row.input, row.share) for row in y.budget] == [("a", approx(1))]
    assert validate(chain("a"), seed=1).outputs["y"].monte_carlo.interval[1] == approx(
        1000002 + 28.5, abs=0.15
    )


def test_a_common_standard_cancels_in_a_difference(chain):
    y = validate(chain("a - b"), seed=1).outputs["y"]
    assert (y.u, y.dof) == approx((2**0.5, 8))
    assert y.monte_carlo.interval[1] < 4.5
    assert {row.contribution for row in y.budget if "shared with b" in row.component} == {0}


def test_an_upstream_output_takes_components_of_its_own(chain):
    y = evaluate(chain("a", a=", standard: 10 ppm of value, unit: kg")).outputs["y"]
    assert y.u == approx(math.sqrt(301 + 10.00002**2))


def test_a_cycle_of_budgets_is_an_error(write):
    write("outputs: {y: {model: x}}\ninputs: {x: {from: budget.yaml}}", "other.yaml")
    path = write("outputs: {y: {model: x}}\ninputs: {x: {from: other.yaml}}")
    assert "budget.yaml → other.yaml → budget.yaml" in refusal(path)


@pytest.mark.parametrize(
    ("rule", "decisions"),
    [
        ({"rule": "simple"}, ["pass", "pass", "pass", "fail", "fail"]),
        ({"rule": "guarded"}, ["pass", "fail", "fail", "fail", "fail"]),
        ({"rule": "guarded", "guard": 0.5}, ["pass", "pass", "fail", "fail", "fail"]),
        (
            {"rule": "non-binary"},
            ["pass", "conditional pass", "conditional pass", "conditional fail", "fail"],
        ),
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_decision_rules_of_ilac_g8(rule, decisions, sign):
    for value, decision in zip([8, 8.5, 10, 11, 12.1], decisions, strict=True):
        x, tolerance = {"value": sign * value, "standard": 1}, {"low": -10, "high": 10} | rule
        judged = y_of("x", {"x": x}, output={"tolerance": tolerance}, coverage={"k": 2}).conformity
        assert (judged.decision, judged.tur) == (decision, 5)
        assert judged.probability == approx(stats.norm.cdf(10 - value))


def test_a_limit_may_be_a_share_of_an_input():
    inputs = {"x": {"value": "10.01 V", "standard": 0.001}, "r": {"value": "10 V"}}
    judged = y_of("x - r", inputs, "mV", {"tolerance": {"low": "-0.1 % of r + 2 mV"}}).conformity
    assert (judged.low, judged.high, judged.tur) == (approx(-12), None, None)


def test_the_reported_u_is_never_below_the_cmc_even_after_rounding():
    for u, raised in ((0.01, True), (0.0617, False)):
        result = evaluate(
            budget(
                "x", {"x": {"value": 1, "standard": u}}, output={"cmc": 0.123}, coverage={"k": 2}
            )
        )
        y = result.outputs["y"]
        assert (y.U, y.U_computed, y.raised_to_cmc) == (max(0.123, 2 * u), 2 * u, raised)
        assert ("± 0.13," in y.statement, "raised-to-cmc" in codes(result)) == (True, raised)
