"""When each warning about a series is given, and the figures that it quotes."""

import math
import statistics

import numpy as np
import pytest
from rule_builders import RAMP, SIX, effective_n, lag_one, pack_of, profile_law, rule, series_of
from scipy import stats

from budget_engine.model import sealed
from budget_engine.observations.rules.decision import decide
from budget_engine.observations.rules.warnings import series_warnings, values_text

WITH_BLUNDER = [*SIX, 50.123456789]
ZIGZAG = [(-1) ** step + step % 7 / 100 for step in range(20)]
WAVE = [round(math.cos(math.tau * (step + 0.5) / 12), 3) for step in range(24)]
LEVELS = (np.random.default_rng(1).permutation(60) + 0.5) / 60
UNIFORM = stats.uniform.ppf(LEVELS)
CORRELATED = series_of(SIX, profile_law(autocorrelation=0.3))
N_EFFECTIVE = effective_n(6, 0.3)
INFLATION = math.sqrt(5 / (N_EFFECTIVE - 1))
SKEWED = series_of(SIX, profile_law(skewed=True), resolution=0.1)


def warnings_of(series, method="mean", **guards):
    return dict(series_warnings(decide(series, pack_of(rule(use=method), **guards))))


def with_kurtosis(kurtosis):
    return series_of(SIX[:4], sealed.Law(name="kurtosis", kurtosis=kurtosis))


def test_an_ordinary_series_has_no_warning():
    assert warnings_of(series_of(SIX)) == {}


def test_a_rule_gives_its_warning_and_is_named_if_it_cannot_be_used():
    pack = pack_of(rule("long", "n > 9"), rule("first", use="pooled"), rule(warn="Ask the head."))
    own, (code, skipped) = series_warnings(decide(series_of(SIX), pack))
    assert own == ("rule", "Ask the head.")
    assert code == "rule-skipped"
    assert "rule first" in skipped
    assert "`pooled`" in skipped


@pytest.mark.parametrize(
    ("series", "method", "code", "quoted"),
    [
        (
            series_of(SIX, policy={"method": "median"}, simultaneous=True),
            "mean",
            "rule-skipped",
            ["the policy ", "`median`", "simultaneous"],
        ),
        (
            series_of(WITH_BLUNDER, policy={"outliers": "remove", "significance": 0.01}),
            "mean",
            "blunders-removed",
            [
                "normal",
                " 1 %",
                " 50.123456789.",
                f"{statistics.mean(WITH_BLUNDER):.9g} ± ",
                f"± {stats.t.ppf(0.975, 6) * stats.sem(WITH_BLUNDER):.3g}.",
            ],
        ),
        (series_of(WITH_BLUNDER), "mean", "blunders", [" 5 %", "50.123456789", "outliers: remove"]),
        (series_of(WITH_BLUNDER, simultaneous=True), "mean", "blunders", ["every input"]),
        (series_of(ZIGZAG), "mean", "oscillation", [f"{lag_one(ZIGZAG):.2f})"]),
        (series_of(RAMP), "mean", "autocorrelation", ["readings drift ", "too small", "model"]),
        (series_of(WAVE), "mean", "autocorrelation", ["autocorrelated ", f"{lag_one(WAVE):.2f})"]),
        (CORRELATED, "mean", "autocorrelation", ["profile", f" {INFLATION:.2g} times"]),
        (series_of(WITH_BLUNDER, "uniform"), "mean", "law-contradicted", ["uniform", "was kept"]),
        (series_of(WITH_BLUNDER, "uniform"), "midrange", "law-contradicted", ["crowd", "safer"]),
        (with_kurtosis(3.5), "mean", "kurtosis-clamped", ["3.5 is", "clamped to 3"]),
        (with_kurtosis(-1.6), "mean", "kurtosis-clamped", ["-1.6 is", "clamped to -1.5"]),
        (SKEWED, "mean", "skewed-profile", ["0.75"]),
        (SKEWED, "range", "skewed-profile", ["biases"]),
        (SKEWED, "laplace-median", "skewed-profile", ["biases"]),
        (series_of(SIX, pooled_sd=1), "mean", "pooled-unused", ["`mean`"]),
        (series_of([1, 1, 1, 2]), "mean", "few-steps", ["step of 1,"]),  # The step is 2 sd.
        (series_of(UNIFORM), "mean", "law-would-help", ["look bounded,", "`law: uniform`"]),
        (
            series_of(stats.t.ppf(LEVELS, 1.5)),
            "mean",
            "law-would-help",
            ["look heavy-tailed,", "`law: laplace`"],
        ),
    ],
)
def test_a_warning_quotes_its_figures(series, method, code, quoted):
    message = warnings_of(series, method)[code]
    for text in quoted:
        assert text in message
    assert "None" not in message


@pytest.mark.parametrize(
    ("series", "method", "code"),
    [
        (series_of(WITH_BLUNDER, policy={"outliers": "remove"}), "mean", "blunders"),
        (series_of(ZIGZAG), "mean", "autocorrelation"),
        (series_of(RAMP), "mean", "oscillation"),
        (with_kurtosis(3), "mean", "kurtosis-clamped"),
        (series_of(SIX, profile_law()), "mean", "skewed-profile"),
        (SKEWED, "median", "skewed-profile"),
        (series_of(SIX, pooled_sd=1), "pooled", "pooled-unused"),
        (series_of([1, 1, 1, 2, 2]), "mean", "few-steps"),  # The step is 1.83 sd.
        (series_of([1, 1, 1, 2], resolution=1), "mean", "few-steps"),
        (series_of([1, 1, 1, 2]), "range", "few-steps"),
        (series_of(UNIFORM, "uniform"), "mean", "law-would-help"),
        (series_of(UNIFORM, pooled_sd=1), "pooled", "law-would-help"),
        (series_of(UNIFORM, simultaneous=True), "mean", "law-would-help"),
        (series_of(np.sort(UNIFORM)), "mean", "law-would-help"),
        (series_of(np.sort(UNIFORM).reshape(2, 30).T.ravel()), "mean", "law-would-help"),
        (series_of(np.round(UNIFORM, 1)), "mean", "law-would-help"),
        (series_of(stats.norm.ppf(LEVELS)), "mean", "law-would-help"),
    ],
)
def test_a_warning_is_not_given_without_its_reason(series, method, code):
    assert code not in warnings_of(series, method)


def test_a_correction_for_autocorrelation_is_stated():
    message = warnings_of(CORRELATED, autocorrelation="correct")["autocorrelation"]
    assert f"by {INFLATION:.2f} " in message
    assert f"n of {N_EFFECTIVE:.3g}." in message
    assert "drift" not in message


def test_the_gain_from_declaring_a_uniform_law_is_that_of_the_exact_interval():
    # The midrange of n uniform readings has U = R·(α^(−1/(n − 1)) − 1)/2.
    expanded = np.ptp(UNIFORM) * (0.05 ** (-1 / 59) - 1) / 2
    ratio = expanded / (stats.t.ppf(0.975, 59) * stats.sem(UNIFORM))
    assert f"about {ratio:.2g} times" in warnings_of(series_of(UNIFORM))["law-would-help"]


def test_at_most_a_hundred_readings_are_listed():
    assert values_text(list(range(103))).endswith("98, 99 and 3 more")
