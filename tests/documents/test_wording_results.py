"""The sentences about one result that the terminal and the report share."""

import pytest
from builders import y_of
from invented_runs import simulation, validation

from budget_engine.documents.wording import tables
from budget_engine.model import results
from budget_engine.rounding import Style

X = {"value": "10 V", "standard": 1}


def result(x=X, coverage=None, **output):
    """By default, y is 10 V with u = 1 V and U = 2 V."""
    return y_of("x", {"x": x}, output=output, coverage=coverage or {"k": 2})


@pytest.mark.parametrize(
    ("coverage", "factor"),
    [
        ({"k": 2}, "k = 2.000, as fixed, U = 2.00 V"),
        ({"probability": 0.95}, "k = 1.960, U = 1.96 V"),
        ({"method": "leup"}, "k = 1.960 by LEUP, U = 1.96 V"),
        ({"method": "convolution"}, "k = 1.960 by convolution, U = 1.96 V"),
        ({"method": "rules"}, "k = 1.960 (rule student-agrees), U = 1.96 V"),
    ],
)
def test_the_line_under_a_budget_leads_from_u_to_the_u_before_any_cmc(coverage, factor):
    y = result(coverage=coverage, cmc=5)
    assert tables.combination(y) == f"u = 1.00 V, ν_eff = ∞, {factor}"


def test_the_line_names_a_dominant_term_and_finite_degrees_of_freedom():
    y = result(X | {"dof": 12})
    y.coverage_method = "dominant"
    assert tables.combination(y) == (
        "u = 1.00 V, ν_eff = 12, k = 2.000 by the dominant term, U = 2.00 V"
    )


def test_the_line_of_a_result_by_monte_carlo_gives_the_linear_u_too():
    y = result()
    y.simulation = simulation("shortest")
    y.coverage_rule = "curved"
    assert tables.combination(y) == (
        "u = 1.00 V, U = 2.00 V, from the shortest interval of 20,000 Monte Carlo trials (rule "
        "curved). The table's linear terms give u = 0.900 V."
    )


def test_a_stated_uncertainty_is_never_rounded_to_below_the_cmc():
    assert tables.stated(result(), Style()) == ("10.0", "2.0")
    assert tables.stated(result(cmc=2.04), Style(comma=True)) == ("10,0", "2,1")


def test_an_uneven_interval_is_stated_by_its_sides():
    y = result()
    y.simulation = simulation()
    y.interval = [9.508, 12]
    assert tables.stated(y, Style(comma=True)) == ("10,00", "-0,50/+2,00")


@pytest.mark.parametrize(
    ("other", "text"),
    [
        # The difference has U = √(2² + 1.5²) = 2.5 V, and u = 1.25 V.
        (7.5, "7.5 ± 1.5 V: En = 1.00, ζ = 2.00; the results agree."),
        (12.6, "12.6 ± 1.5 V: En = -1.04, ζ = -2.08; the results disagree."),
        (8.123456789012, "8.12345678901 ± 1.5 V: En = 0.75, ζ = 1.50; the results agree."),
    ],
)
def test_results_agree_up_to_an_en_of_one(other, text):
    y = result(compare={"value": other, "expanded": 1.5, "k": 2})
    assert tables.comparison_text(y) == f"Compared with {text}"


def test_results_without_uncertainty_have_no_scores():
    y = result()
    y.comparison = results.Comparison(value=9, U=0, En=None, zeta=None)
    assert tables.comparison_text(y) == (
        "Compared with 9 ± 0 V: neither result has an uncertainty."
    )


@pytest.mark.parametrize(
    ("tolerance", "limits", "ending"),
    [
        # The normal distribution holds 99.73 % within ± 3u, and 97.72 % below 2u.
        ({"low": 7, "high": 13}, "7 to 13 V", "99.73 %; test uncertainty ratio 1.5."),
        ({"low": 7.99999999912}, "≥ 7.999999999 V", "97.72 %."),
        ({"high": 12.0000000123}, "≤ 12.00000001 V", "97.72 %."),
    ],
)
def test_a_decision_is_given_with_its_tolerance_and_probability(tolerance, limits, ending):
    assert tables.conformity_text(result(tolerance=tolerance)) == (
        f"Conformity: pass. Tolerance {limits}; simple acceptance, with no guard band; "
        f"probability of conformity {ending}"
    )


def test_a_probability_from_monte_carlo_says_so():
    y = result(tolerance={"low": 8})
    y.conformity.basis = "monte-carlo"
    assert tables.conformity_text(y).endswith("conformity by Monte Carlo 97.72 %.")


@pytest.mark.parametrize(
    ("keys", "text"),
    [
        ({}, "guarded acceptance, with a guard band of U"),
        ({"rule": "non-binary", "guard": 1.5}, "non-binary, with a guard band of 1.5 U"),
        ({"guard": "rss"}, "guarded acceptance, with a guard band by RSS"),
        ({"guard": "dobbert"}, "guarded acceptance, with a guard band by Dobbert's method"),
        (
            {"false_accept": "1 %", "population": {"in_tolerance": "90 %"}},
            "guarded acceptance, with a guard band for at most 1 % false accepts",
        ),
    ],
)
def test_a_decision_rule_is_named_with_its_guard_band(keys, text):
    y = result(tolerance={"low": 5, "high": 15, "rule": "guarded"} | keys)
    assert tables.rule_text(y.conformity) == text


def test_only_a_guard_band_from_a_formula_and_the_risks_of_a_population_are_given():
    assert tables.risk_text(result()) == ""
    assert tables.risk_text(result(tolerance={"within": 15, "rule": "guarded"})) == ""
    # w = L − √(L² − U²) = 2.5 − 1.5.
    y = result(tolerance={"within": 2.5, "rule": "guarded", "guard": "rss"})
    assert tables.risk_text(y) == "The guard band is 1.00 V."
    y.conformity.in_tolerance = 0.9
    y.conformity.false_accept = 0.0
    y.conformity.false_reject = 0.108
    assert tables.risk_text(y) == (
        "The guard band is 1.00 V. Of the population, 90.0 % is in tolerance; false accept "
        "< 0.0001 % and false reject 10.8 %."
    )


@pytest.mark.parametrize(
    ("limit", "detected", "opening"),
    [
        (4.5, True, "Detected: decision threshold 2.00 V, detection limit 4.50 V"),
        (None, False, "Not detected: decision threshold 2.00 V, detection limit none"),
    ],
)
def test_a_detection_is_given_with_its_threshold_and_limit(limit, detected, opening):
    y = result()
    assert tables.detection_text(y) == ""
    y.detection = results.Detection(
        threshold=2, limit=limit, detected=detected, alpha=0.05, beta=0.1
    )
    assert tables.detection_text(y) == f"{opening} (ISO 11929; α = 5 %, β = 10 %)."


def test_a_validation_stands_beside_the_gum_result_before_any_cmc():
    y = result(cmc=5)
    y.monte_carlo = validation()
    assert tables.checked_name(y) == "GUM"
    assert tables.monte_carlo_rows(y) == [
        ["estimate (mean)", "10.00", "10.00", "0.0010"],
        ["standard uncertainty", "1.00", "1.02", "0.0020"],
        ["95.45 % interval, low", "8.00", "8.01", "0.0030"],
        ["95.45 % interval, high", "12.00", "11.98", "0.0040"],
        ["shortest interval, low", "", "8.03", "0.50"],
        ["shortest interval, high", "", "11.97", "0.60"],
    ]


@pytest.mark.parametrize(
    ("kind", "ends"),
    [("symmetric", ["8.50", "12.50", "", ""]), ("shortest", ["", "", "8.50", "12.50"])],
)
def test_an_interval_by_monte_carlo_stands_beside_its_own_kind(kind, ends):
    y = result()
    y.simulation = simulation(kind)
    y.monte_carlo = validation()
    assert tables.checked_name(y) == "Result"
    assert [row[1] for row in tables.monte_carlo_rows(y)[2:]] == ends


@pytest.mark.parametrize(("high", "estimate"), [(11.9, "10.000"), (12.1, "10.00")])
def test_without_a_standard_deviation_a_quarter_of_the_interval_sets_the_places(high, estimate):
    y = result()
    y.monte_carlo = validation(mean=None, u=None, interval=[8, high])
    y.monte_carlo.errors.mean = None
    assert tables.monte_carlo_rows(y)[0] == ["estimate (mean)", estimate, "does not exist", ""]
