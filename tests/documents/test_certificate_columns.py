"""Every column of a certificate's table of results."""

import pytest
from certificate_pages import (
    columns_of,
    direct,
    marked,
    meter,
    point,
    result_columns,
    result_tables,
)

BOTH_COLUMNS = {"columns": ["true", "shown"]}
TOLERANCE = {"tolerance": {"within": 0.1}}


def test_a_table_of_points_runs_from_the_reference_value_to_the_decision():
    points = [point("A"), point("B", 9.85, accredited=False)]
    (table,) = result_tables(meter(TOLERANCE, BOTH_COLUMNS, points=points))
    assert columns_of(table) == [
        ["Point", "A", "B ‡"],
        ["Reference\nvalue\nin V", "10.00", "10.00"],
        ["Indication\nin V", "10.03", "9.85"],
        ["Error\nin V", "0.030", "−0.150"],
        ["*U*\nin V", "0.020", "0.020"],
        ["Tolerance\nin V", "± 0.1", "± 0.1"],
        ["Decision", "pass", "fail"],
    ]
    assert table.columns[2].paddings == ["", "0"]
    assert table.groups == ()


def test_outputs_without_points_share_a_table_with_their_units_in_the_cells():
    given = meter({"description": "deviation", "tolerance": {"high": 0.1}})
    given["outputs"]["square"] = {"model": "true^2", "unit": "V^2", "cmc": 0.5}
    (table,) = result_tables(given)
    assert table.caption == ()
    assert columns_of(table) == [
        ["Quantity", "y: deviation", "square"],
        ["Value", "0.030 V", "100.00 V²"],
        ["*U*", "0.020 V", "0.50 V² *"],  # 2 × 2 × 10 V × 0.01 V = 0.4 V² is below the CMC
        ["Tolerance\nin V", "≤ 0.1", ""],
        ["Decision", "pass", ""],
    ]


@pytest.mark.parametrize(
    ("tolerance", "cell"),
    [
        ({"low": -0.1, "high": 0.1}, "± 0.1"),
        ({"low": -0.1, "high": 0.2}, "−0.1 to 0.2"),
        ({"low": -0.1}, "≥ −0.1"),
        ({"high": 0.2}, "≤ 0.2"),
    ],
)
def test_a_tolerance_is_written_in_its_shortest_form(tolerance, cell):
    assert result_columns(meter({"tolerance": tolerance}))[3] == ["Tolerance\nin V", cell]


def test_failures_and_conditional_failures_stand_out():
    # With U = 0.02 V and a limit of 0.1 V, the zones of ILAC G8 end at 0.08, 0.10 and 0.12 V.
    output = {"tolerance": {"within": 0.1, "rule": "non-binary"}}
    shown = {"A": 10.03, "B": 10.09, "C": 10.11, "D": 10.13}
    points = [point(name, value, output) for name, value in shown.items()]
    (table,) = result_tables(meter(points=[*points, point("E")]))
    decisions = table.columns[-1]
    assert decisions.cells == ["pass", "conditional pass", "conditional fail", "fail", ""]
    assert decisions.strong == [2, 3]


def test_a_guard_band_from_a_formula_has_a_column():
    # w = L − √(L² − U²) = 0.052 − 0.048.
    output = {"tolerance": {"within": 0.052, "rule": "guarded", "guard": "rss"}}
    assert result_columns(meter(output))[3:] == [
        ["Tolerance\nin V", "± 0.052"],
        ["*w*\nin V", "0.004"],
        ["Decision", "pass"],
    ]


def test_the_relative_uncertainty_has_a_column_on_request():
    given = direct({"value": 8, "standard": 0.1}, {"relative": True})
    assert result_columns(given) == [
        ["Quantity", "y"],
        ["Value", "8.00"],
        ["*U*", "0.20"],
        ["Relative\n*U*", "2.5 %"],
    ]


def two_points(coverage):
    """A has 4 degrees of freedom, and B has infinitely many."""
    points = [{"name": "A", "inputs": {"x": {"dof": 4}}}, {"name": "B"}]
    return direct({"value": 5, "standard": 1}, points=points, coverage=coverage)


def test_coverage_factors_that_differ_have_a_column():
    # GUM table G.2 gives t = 2.78 and 1.96 at 95 %.
    assert result_columns(two_points({"probability": 0.95}))[2:] == [
        ["*U*", "2.8", "2.0"],
        ["*k*", "2.78", "1.96"],
        ["*ν*~eff~", "4", ""],
    ]


def test_coverage_probabilities_that_differ_have_a_column():
    # Within ± 2 lie 88.39 % of Student's distribution at ν = 4, and 95.45 % of the normal one.
    assert result_columns(two_points({"k": 2}))[3:] == [
        ["*k*", "2", "2"],
        ["*p*\nin %", "88.39", "95.45"],
    ]


def test_very_small_figures_share_a_power_of_ten():
    assert result_columns(direct({"value": 3e-8, "standard": 1e-9}))[1:] == [
        ["Value", "3.00 × 10⁻⁸"],
        ["*U*", "0.20 × 10⁻⁸"],
    ]


def test_an_uneven_interval_has_its_ends_and_its_longer_side_rounded_up():
    # x² of a uniform x in [0, 1] has the mean 1/3, and the quantiles 0.025² and 0.975² = 0.9506.
    # Times 1.8, these are 0.6, 0.0011 and 1.7111. The longer side is then 1.12.
    given = direct(
        {"value": "0.5 V", "half_width": 0.5},
        {"model": "1.8 * x^2", "unit": "V^2"},
        coverage={"method": "monte-carlo", "trials": 400_000},
    )
    assert result_columns(given)[1:] == [
        ["Value\nin V²", "0.60"],
        ["*U*\nin V²", "1.2"],
        ["Coverage\ninterval\nin V²", "0.00 to 1.72"],
    ]


def test_detection_limits_are_rounded_up():
    # ISO 11929 for a blank of 100 counts: y* = 1.645 × √200 = 23.3, and y# = 2 y* + 1.645² = 49.2.
    counting = {"model": "(gross - blank) / 1 s", "unit": "Bq"}
    detection = {"outputs": {"y": {"detection": {"gross": "gross"}}}}
    points = [
        {"name": "A", **detection},
        {"name": "B", "inputs": {"gross": {"counts": 110}}, **detection},
        {"name": "C"},
    ]
    inputs = {"gross": {"counts": 200}, "blank": {"counts": 100}}
    assert result_columns(meter(counting, inputs=inputs, points=points))[-3:] == [
        ["Decision\nthreshold\nin Bq", "24", "24", ""],
        ["Detection\nlimit\nin Bq", "50", "50", ""],
        ["Detected", "yes", "no", ""],
    ]


def test_a_detection_limit_that_does_not_exist_has_no_column():
    # No limit exists if the relative u of a factor is above 1 / 1.645.
    output = {"model": "(gross - blank) * w", "detection": {"gross": "gross"}}
    inputs = {"gross": {"counts": 200}, "blank": {"counts": 100}, "w": {"value": 1, "standard": 1}}
    assert result_columns(meter(output, inputs=inputs))[-2:] == [
        ["Decision\nthreshold", "24"],
        ["Detected", "yes"],
    ]


@pytest.mark.parametrize(
    ("description", "head"),
    [
        ("", "x"),
        ("applied torque", "applied torque"),
        ("applied voltage", "applied\nvoltage"),
        ("abcdefghijk " * 4 + "abcdefghijkl", "abcdefghijk\n" * 4 + "abcdefghijkl"),
        ("abcdefghijk " * 4 + "abcdefghijklm", "abcdefghijk\n" * 3 + "abcdefghijk…"),
    ],
    ids=["none", "14 characters", "15 characters", "60 characters", "61 characters"],
)
def test_a_column_without_a_role_is_headed_by_its_description(description, head):
    x = {"value": "2.5", "standard": 0.1, "description": description}
    assert result_columns(direct(x, document={"columns": ["x"]}))[1] == [head, "2.5"]


def test_results_as_found_stand_beside_those_as_left():
    points = [
        point("A", 10.01, stage="as left"),
        point("A", 10.15, stage="as found"),
        point("B", 10.02, stage="as found"),
        point("C", 10.04, stage="as left"),
    ]
    output = TOLERANCE | {"description": "deviation"}
    (table,) = result_tables(meter(output, BOTH_COLUMNS, points=points))
    assert marked(table.caption) == "deviation"
    assert table.groups == [("", 3), ("As found", 4), ("As left", 4)]
    assert columns_of(table) == [
        ["Point", "A", "B", "C"],
        ["Reference\nvalue\nin V", "10.00", "10.00", "10.00"],
        ["Tolerance\nin V", "± 0.1", "± 0.1", "± 0.1"],
        ["Indication\nin V", "10.15", "10.02", ""],
        ["Error\nin V", "0.150", "0.020", ""],
        ["*U*\nin V", "0.020", "0.020", ""],
        ["Decision", "fail", "pass", ""],
        ["Indication\nin V", "10.01", "", "10.04"],
        ["Error\nin V", "0.010", "", "0.040"],
        ["*U*\nin V", "0.020", "", "0.020"],
        ["Decision", "pass", "", "pass"],
    ]


def test_a_reference_value_and_a_tolerance_that_change_are_given_at_each_stage():
    as_left = point("A", output={"tolerance": {"within": 0.2}}, stage="as left")
    as_left["inputs"]["true"] = {"value": 10.01}
    points = [point("A", stage="as found"), as_left]
    (table,) = result_tables(meter(TOLERANCE, BOTH_COLUMNS, points=points))
    assert table.groups == [("", 1), ("As found", 6), ("As left", 6)]
    cells = [column.cells[0] for column in table.columns]
    assert cells[1:7] == ["10.00", "10.03", "0.030", "0.020", "± 0.1", "pass"]
    assert cells[7:] == ["10.01", "10.03", "0.020", "0.020", "± 0.2", "pass"]


def test_the_mark_of_accreditation_follows_the_value_if_only_one_stage_is_outside():
    points = [
        point("A", stage="as found", accredited=False),
        point("A", stage="as left"),
        point("B", stage="as found", accredited=False),
        point("B", stage="as left", accredited=False),
    ]
    assert result_columns(meter(points=points)) == [
        ["Point", "A", "B ‡"],
        ["Value\nin V", "0.030 ‡", "0.030"],
        ["*U*\nin V", "0.020", "0.020"],
        ["Value\nin V", "0.030", "0.030"],
        ["*U*\nin V", "0.020", "0.020"],
    ]


def test_points_with_a_stage_have_a_table_of_their_own():
    plain, staged = result_tables(meter(points=[point("A", stage="as left"), point("B")]))
    assert columns_of(plain)[0] == ["Point", "B"]
    assert columns_of(staged)[0] == ["Point", "A"]
    assert staged.groups == [("", 1), ("As left", 2)]


def test_every_number_takes_the_decimal_comma():
    given = two_points({"probability": 0.95}) | {"rounding": {"decimal_comma": True}}
    assert result_columns(given)[1:4] == [
        ["Value", "5,0", "5,0"],
        ["*U*", "2,8", "2,0"],
        ["*k*", "2,78", "1,96"],
    ]
