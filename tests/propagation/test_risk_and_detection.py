"""Global risks against SciPy's quadrature, and characteristic limits against closed forms."""

import math

import pytest
from builders import budget, codes, problem_of, quotes, refusal, warning, y_of
from pytest import approx
from readers import certificate, record_of, text_of
from scipy import integrate, stats

from budget_engine import evaluate

K = stats.norm.ppf(0.95)


def judged(error, **tolerance):
    return y_of(
        "x",
        {"x": {"value": 0} | error},
        output={"tolerance": tolerance},
        coverage={"method": "convolution"},
    )


def risks(population, error, limits, accepted):
    """`error` is the law of the true value less the measured one."""

    def passing(x):
        return population.pdf(x) * (error.cdf(x - accepted[0]) - error.cdf(x - accepted[1]))

    def over(low, high):
        return integrate.quad(passing, low, high, limit=200, points=[(low + high) / 2])[0]

    inside = population.cdf(limits[1]) - population.cdf(limits[0])
    return over(limits[0] - 30, limits[0]) + over(limits[1], limits[1] + 30), inside - over(*limits)


@pytest.mark.parametrize(
    ("keys", "error"),
    [
        ({"standard": 1}, stats.norm()),
        ({"standard": 1, "dof": 4}, stats.t(4)),
        ({"half_width": 2}, stats.uniform(-2, 4)),
        ({"value": 2, "standard": 1, "distribution": "gamma"}, stats.gamma(4, -2, 0.5)),
    ],
)
@pytest.mark.parametrize("guard", [0, 0.5])
def test_global_risks(keys, error, guard):
    y = judged(
        keys, low=-3, high=9, rule="guarded", guard=guard, population={"value": 2, "standard": 4}
    )
    exact = risks(stats.norm(2, 4), error, (-3, 9), (-3 + guard * y.U, 9 - guard * y.U))
    assert (y.conformity.false_accept, y.conformity.false_reject) == approx(exact, rel=1e-3)


def test_a_guard_band_from_a_risk_meets_it_and_is_never_negative():
    keys = {"within": 8, "rule": "guarded", "population": {"in_tolerance": "80 %"}}
    band = judged({"standard": 2}, false_accept="2 %", **keys).conformity.guard_band
    items = stats.norm(0, 8 / stats.norm.ppf(0.9))
    assert risks(items, stats.norm(0, 2), (-8, 8), (band - 8, 8 - band))[0] == approx(0.02)
    assert judged({"standard": 0.1}, false_accept="2 %", **keys).conformity.guard_band == 0


@pytest.mark.parametrize("tur", [1.5, 2, 4, 10])
def test_rss_and_dobbert(tur):
    def found(guard, share=0.65):
        keys = {"within": 1, "rule": "guarded", "population": {"in_tolerance": share}}
        return judged({"expanded": 1 / tur, "probability": 0.95}, guard=guard, **keys).conformity

    assert 1 - found("rss").guard_band == approx(math.sqrt(1 - tur**-2))
    assert found("dobbert").guard_band == approx(max(1.04 - math.exp(-0.54) * tur**0.38, 0) / tur)
    assert max(found("dobbert", share).false_accept for share in (0.4, 0.55, 0.65, 0.8)) < 0.0205


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"guard": "rss"}, "(RSS)"),
        ({"guard": "dobbert"}, "Dobbert"),
        ({"false_accept": 0.02}, "to 2 % or less"),
    ],
)
@pytest.mark.parametrize("suffix", [".html", ".xml"])
def test_the_certificate_says_which_band(keys, words, suffix):
    given = certificate()
    given["outputs"]["error"]["tolerance"] |= keys | {"population": {"in_tolerance": 0.7}}
    assert words in text_of(record_of(given), suffix)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"within": 1, "rule": "guarded", "false_accept": 0.02}, "and a `population`"),
        ({"high": 1, "rule": "guarded", "guard": "rss"}, "needs two limits"),
        ({"high": 1, "population": {"in_tolerance": 0.9}}, "needs two limits"),
        ({"high": 1, "population": {"value": 0}}, "the items' spread"),
        ({"high": 1, "rule": "guarded", "guard": "rms"}, "or rss, or dobbert"),
    ],
)
def test_mistakes(keys, message):
    assert message in refusal(
        budget("x", {"x": {"value": 0, "standard": 1}}, output={"tolerance": keys})
    )


def counted(gross, blank, spread=0.0, model="(n - b) * w", name="n"):
    inputs = {
        "n": {"counts": gross},
        "b": {"counts": blank},
        "w": {"value": 2, "standard": 2 * spread},
    }
    return budget(model, inputs, output={"detection": {"gross": name}})


@pytest.mark.parametrize("spread", [0, 0.2])
def test_characteristic_limits(spread):
    """For α = β the limit is (2y* + k²w)/(1 − k²u_rel²(w))."""
    found = evaluate(counted(125, 100, spread)).outputs["y"].detection
    threshold = K * 2 * math.sqrt(200)
    assert (found.threshold, found.detected) == (approx(threshold), True)
    assert found.limit == approx((2 * threshold + 2 * K**2) / (1 - (K * spread) ** 2))
    assert not evaluate(counted(120, 100, spread)).outputs["y"].detection.detected


def test_where_there_is_no_limit_or_too_little_background():
    result = evaluate(counted(125, 100, 0.7))
    assert (result.outputs["y"].detection.limit, "no-detection-limit" in codes(result)) == (
        None,
        True,
    )
    assert "few-counts" in codes(evaluate(counted(400, 2)))
    assert "must rise with b" in refusal(counted(125, 100, name="b"))
    assert "is no input with `counts`" in refusal(counted(125, 100, name="w"))


@pytest.mark.parametrize("suffix", [".md", ".xlsx", ".xml"])
def test_the_documents_give_the_limits(suffix):
    given = counted(125, 100) | {"document": certificate(columns=None)["document"]}
    assert "ISO 11929" in text_of(record_of(given), suffix)


def test_a_bare_spread_is_in_the_unit_of_its_own_value():
    def found(spread):
        keys = {"within": "1 mV", "population": {"value": "0 mV", "standard": spread}}
        output = {"tolerance": keys, "compare": {"value": "1 mV", "standard": spread}}
        return y_of("x", {"x": {"value": "0 µV", "standard": 100}}, output=output)

    assert found(0.7).conformity.in_tolerance == approx(2 * stats.norm.cdf(1 / 0.7) - 1)
    assert found(0.7).comparison.zeta == approx(-1 / math.hypot(0.1, 0.7))


def test_slips_that_would_decide_in_silence():
    far = {"tolerance": {"within": 1, "population": {"value": 100, "standard": 1}}}
    assert codes(evaluate(budget("x", {"x": {"value": 0, "standard": 0.1}}, output=far))) == {
        "population"
    }
    given = budget("n", {"n": {"counts": 10}}, output={"tolerance": {"high": 10}})
    assert "estimate-moved" in codes(evaluate(given | {"coverage": {"method": "rules"}}))
    given = counted(1250, 1000, model="(n - b + e) * w")
    given["inputs"]["e"] = {"value": 0, "standard": "2 % of n"}
    assert "not-propagated" in codes(evaluate(given))


def test_alpha_and_beta_may_differ():
    given = counted(125, 100)
    given["outputs"]["y"]["detection"] |= {"alpha": 0.01, "beta": 0.1}
    detection = evaluate(given).outputs["y"].detection
    assert (detection.alpha, detection.beta) == (0.01, 0.1)
    assert detection.threshold == approx(stats.norm.ppf(0.99) * 2 * math.sqrt(200))
    u_at_limit = 2 * math.sqrt(200 + detection.limit / 2)
    assert detection.limit == approx(detection.threshold + stats.norm.ppf(0.9) * u_at_limit)


def test_with_no_background_the_limit_is_k_squared_counts():
    result = evaluate(counted(5, 0, model="n / 4"))
    detection = result.outputs["y"].detection
    assert (detection.threshold, detection.limit) == approx((0, K**2 / 4), abs=1e-6)
    assert "few-counts" in codes(result)


def test_a_blank_of_fewer_than_ten_counts_is_pointed_out():
    assert quotes(warning(evaluate(counted(400, 9)), "few-counts"), 9)
    assert "few-counts" not in codes(evaluate(counted(400, 11)))


def test_a_result_that_is_never_zero_has_no_threshold():
    assert problem_of(counted(125, 100, model="n + 0.5")).keys == ("outputs", "y", "detection")
