import json

import numpy as np
import pytest
from builders import codes
from pytest import approx

from budget_engine import type_a

LAWS = {
    "two-humped": (lambda rng, size: rng.choice([-1, 1], size) + rng.uniform(-0.4, 0.4, size), 0),
    "skewed": (lambda rng, size: rng.gamma(2, 1, size), 2),
}


@pytest.fixture
def profiled(write, command):
    def make(values):
        series = write("\n".join(map(repr, values.tolist())), "long.txt")
        outcome = command(
            "profile", series, "-o", series.with_name("profile.yaml"), "--format", "json"
        )
        assert outcome.status == 0
        return {"profile": series.with_name("profile.yaml")}, json.loads(outcome.out)

    return make


def test_a_profile_reports_the_instruments_figures(profiled):
    _, profile = profiled(np.random.default_rng(1).normal(5, 0.1, 20_000).round(2))
    assert (profile["format"], profile["resolution"], profile["skewed"]) == (1, 0.01, False)
    assert profile["sd"] == approx(0.1, rel=0.02)
    assert [profile[key] for key in ("kurtosis", "skewness", "autocorrelation")] == approx(
        [0, 0, 0], abs=0.1
    )
    assert profile["alpha"]["a"] * np.log(20) + profile["alpha"]["b"] == approx(3.785, rel=0.015)


@pytest.mark.parametrize("name", LAWS)
@pytest.mark.parametrize("form", ["list", "extremes"])
def test_a_profile_gives_true_coverage_where_no_textbook_law_fits(profiled, name, form):
    (draw, truth), rng = LAWS[name], np.random.default_rng(2)
    law, _ = profiled(draw(rng, 20_000))
    series = draw(rng, (1500, 16))
    found = [
        type_a(x if form == "list" else {"min": x.min(), "max": x.max(), "n": 16}, law=law)
        for x in series
    ]
    errors = np.array([one.value - truth for one in found])
    assert np.mean(np.abs(errors) <= [one.U for one in found]) == approx(0.95, abs=0.02)
    assert abs(errors.mean()) < 0.04
    if name == "skewed":
        assert codes(found[0]) & {"bias-corrected", "skewed-profile"}
    else:
        assert found[0].method == "midrange"


def test_a_profile_passes_its_autocorrelation_to_short_series(profiled):
    noise = np.random.default_rng(3).normal(size=5000)
    law, _ = profiled(np.convolve(noise, 0.7 ** np.arange(40), "valid"))
    found = type_a([0.31, 0.12, 0.55, 0.43, 0.18], law=law)
    assert "autocorrelation" in codes(found)
    assert found.u >= 1.9 * found.classical.u


def test_a_short_series_makes_no_profile(write, command):
    outcome = command("profile", write("1\n2\n3", "short.txt"))
    assert (outcome.status, "at least 50 readings" in outcome.err) == (2, True)
