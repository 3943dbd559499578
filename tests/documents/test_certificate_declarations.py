"""What a certificate declares about its uncertainty and its decision rules."""

import pytest
from certificate_pages import direct, meter, page_of, paragraphs, point

X = {"value": 5, "standard": 1}
U_IS = (
    "The expanded uncertainty *U* is the standard uncertainty multiplied by the coverage factor *k*"
)
K_IS = "The standard uncertainty follows JCGM 100:2008 (GUM), and *k* is"
STUDENT = "from Student's distribution at the effective degrees of freedom"
ROUNDED = "*U* is rounded to two significant digits, and the value to the same place."
SIMULATED = "A result by Monte Carlo has the mean and the standard deviation of its trials."
BEFORE_ROUNDING = "Decisions are taken before rounding."
SIMPLE = (
    "Simple acceptance (ILAC G8:09/2019), with no guard band. Pass: the value lies within the "
    f"tolerance limits. Fail: it lies outside them. {BEFORE_ROUNDING}"
)
TWO_POINTS = [{"name": "A", "inputs": {"x": {"dof": 4}}}, {"name": "B"}]


def guarded(band):
    return (
        f"Guarded acceptance (ILAC G8:09/2019), with the guard band {band}. Pass: the value lies "
        f"at least *w* inside the tolerance limits. Fail: it does not. {BEFORE_ROUNDING}"
    )


def uncertainty(given):
    (paragraph,) = paragraphs(page_of(given), "Uncertainty of measurement")
    return paragraph


def test_a_fixed_factor_is_stated_with_the_probability_that_it_gives():
    assert uncertainty(direct(X)) == (
        f"{U_IS} = 2, which corresponds to a coverage probability of 95.45 %. "
        f"{K_IS} fixed by the laboratory. {ROUNDED}"
    )


def test_few_degrees_of_freedom_are_stated_with_students_factor():
    # GUM table G.2.
    assert uncertainty(direct(X | {"dof": 4}, coverage={"probability": 0.95})) == (
        f"{U_IS} = 2.78, which corresponds to a coverage probability of 95 %. There are *ν*~eff~ = "
        f"4 effective degrees of freedom. {K_IS} {STUDENT}. {ROUNDED}"
    )


def test_factors_that_differ_are_left_to_the_rows():
    assert uncertainty(direct(X, points=TWO_POINTS, coverage={"probability": 0.95})) == (
        f"{U_IS} of its row, which corresponds to a coverage probability of 95 %. *ν*~eff~ gives "
        f"the effective degrees of freedom. {K_IS} {STUDENT}, or from the normal distribution. "
        f"{ROUNDED}"
    )


def test_probabilities_that_differ_are_left_to_the_rows():
    assert uncertainty(direct(X, points=TWO_POINTS)) == (
        f"{U_IS}, which corresponds to the coverage probability *p*. "
        f"{K_IS} fixed by the laboratory. {ROUNDED}"
    )


@pytest.mark.parametrize(
    ("coverage", "dof", "is_stated"),
    [
        ({"probability": 0.95}, 18, True),  # t = 2.101, and 1.05 × 2 = 2.1
        ({"probability": 0.95}, 19, False),  # t = 2.093
        ({"probability": 0.99}, 39, True),  # t = 2.708, and 1.05 × 2.576 = 2.705
        ({"probability": 0.99}, 41, False),  # t = 2.701
        ({"probability": 0.95}, 18.15, True),  # t = 2.0997, which is printed as 2.10
    ],
)
def test_degrees_of_freedom_are_stated_if_they_raise_k_by_five_per_cent(coverage, dof, is_stated):
    text = uncertainty(direct(X | {"dof": dof}, coverage=coverage))
    assert ("There are *ν*~eff~" in text) == is_stated


@pytest.mark.parametrize(
    ("method", "source"),
    [
        ("welch-satterthwaite", "from the normal distribution"),
        ("leup", "from the law of expanded uncertainty propagation"),
        ("convolution", "from the convolution of the inputs' distributions"),
    ],
)
def test_the_source_of_the_factor_is_named(method, source):
    assert uncertainty(direct(X, coverage={"method": method})).endswith(
        f"95 %. {K_IS} {source}. {ROUNDED}"
    )


def test_a_result_by_monte_carlo_is_declared_without_degrees_of_freedom():
    coverage = {"method": "monte-carlo", "trials": 100_000}
    assert uncertainty(direct(X | {"dof": 5}, coverage=coverage)).endswith(
        f"95 %. {K_IS} from the coverage interval of the Monte Carlo method (JCGM 101:2008). "
        f"{ROUNDED} {SIMULATED}"
    )


def test_an_uneven_interval_is_explained():
    given = direct(X, {"model": "exp(x)"}, coverage={"method": "monte-carlo", "trials": 20_000})
    assert uncertainty(given).endswith(
        f"{SIMULATED} Where the interval lies unevenly about the value, its ends are given, "
        "rounded outward. *U* is then its longer side, and each guard band follows the side "
        "towards its limit."
    )


def test_the_rounding_is_declared():
    assert uncertainty(direct(X, rounding={"digits": 1, "up": True})).endswith(
        "*U* is rounded up to one significant digit, and the value to the same place."
    )


@pytest.mark.parametrize(
    ("keys", "rule"),
    [
        ({}, SIMPLE),
        ({"rule": "guarded"}, guarded("*w* = *U*")),
        ({"rule": "guarded", "guard": 1.5}, guarded("*w* = 1.5 *U*")),
        (
            {"rule": "guarded", "guard": "dobbert"},
            guarded("*w* by Dobbert's method, from the test uncertainty ratio"),
        ),
        (
            {"rule": "guarded", "false_accept": "0.5 %", "population": {"in_tolerance": "90 %"}},
            guarded(
                "*w* that keeps the global risk of a false accept to 0.5 % or less (JCGM "
                "106:2012), for the population of items that the laboratory assumes"
            ),
        ),
    ],
    ids=["simple", "U", "1.5 U", "Dobbert", "false accept"],
)
def test_one_decision_rule_is_stated_once(keys, rule):
    given = meter({"tolerance": {"within": 0.1} | keys}, points=[point("A"), point("B")])
    assert paragraphs(page_of(given), "Conformity") == [f"Decision rule: {rule}"]


def test_each_of_several_decision_rules_names_its_results():
    points = [
        point("A", section="DC", stage="as found"),
        point("B", output={"tolerance": {"rule": "guarded"}}),
        point("C"),
    ]
    given = meter({"tolerance": {"within": 0.1}}, points=points)
    assert paragraphs(page_of(given), "Conformity") == [
        f"Decision rule: For DC, A, As found; C: {SIMPLE}",
        f"Decision rule: For B: {guarded('*w* = *U*')}",
    ]


def test_decision_rules_name_the_output_if_there_are_several():
    given = meter({"tolerance": {"within": 0.1}}, points=[point("A")])
    given["outputs"]["z"] = {"model": "true", "tolerance": {"high": 11, "rule": "guarded"}}
    assert paragraphs(page_of(given), "Conformity") == [
        f"Decision rule: For y, A: {SIMPLE}",
        f"Decision rule: For z, A: {guarded('*w* = *U*')}",
    ]
