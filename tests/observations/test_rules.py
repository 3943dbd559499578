from pathlib import Path

import numpy as np
import pytest
import yaml
from builders import TEN, budget, codes, refusal
from pytest import approx
from scipy import stats

from budget_engine import evaluate, type_a

CASES = [
    pytest.param(path.stem, case, id=f"{path.stem}-{number}-{case['rule']}")
    for path in sorted((Path(__file__).parent / "rule_cases").glob("*.yaml"))
    for number, case in enumerate(yaml.safe_load(path.read_text()))
]


@pytest.mark.parametrize(("pack", "case"), CASES)
def test_rule_case(pack, case):
    keys = {key: case[key] for key in ("law", "policy", "pooled", "resolution") if key in case}
    readings = case.get("readings")
    if readings is None:
        law, n = case["draw"]
        readings = getattr(stats, law).ppf((np.arange(n) + 0.5 + 0.03 * np.sin(np.arange(n))) / n)
        if "as" not in case:
            readings = np.random.default_rng(3).permutation(readings)
    found = type_a(readings, rules=pack, **keys)
    assert (found.rule, found.method) == (case["rule"], case["method"])
    assert codes(found) == set(case.get("warnings", []))


OWN = """\
name: acme
extends: gum
readings:
  - {id: short, when: 4 <= n < 12 and law == "laplace", use: median,
     because: P-7 says so., source: P-7}
"""


def test_a_labs_rule_comes_first_and_its_base_decides_the_rest(write):
    pack = write(OWN, "acme.yaml")
    own, inherited = type_a(TEN, law="laplace", rules=pack), type_a(TEN, law="uniform", rules=pack)
    assert (own.rule, own.value, own.source) == ("short", approx(10.005), "P-7")
    assert (inherited.rule, inherited.value) == ("classical", approx(10.012))
    assert (
        "Rule short does not apply: it is for the law 'laplace', and the law is 'uniform'."
        in inherited.trace
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("n <", "count <", "acme.yaml:4: readings.1.when: unknown fact 'count'"),
        ("median", "medain", "did you mean 'median'"),
        ('"laplace"', '"lapalce"', "did you mean 'laplace'"),
        ('"laplace"', "laplace", "in quotes"),
        ("4 <= n < 12", "n", "true or false is needed"),
        ("gum", "acme.yaml", "extends itself"),
        ("name: acme", "format: 2", "upgrade"),
    ],
)
def test_a_mistake_in_a_pack_shows_when_it_loads(write, old, new, message):
    pack = write(OWN.replace(old, new), "acme.yaml")
    assert message in refusal(budget("x", {"x": {"value": 1}}, rules=str(pack)))


def test_a_pack_with_no_rule_that_holds_is_an_error(write):
    pack = write(OWN.replace("extends: gum", ""), "acme.yaml")
    assert "no rule" in refusal(budget("x", {"x": {"readings": TEN}}, rules=str(pack)))


@pytest.mark.parametrize("pack", ["calibrated", "published", "gum", "own"])
def test_simultaneous_readings_always_take_the_mean(write, pack):
    inputs = {
        "a": {"readings": TEN, "law": "laplace"},
        "b": {"readings": TEN[::-1], "policy": {"method": "midrange"}},
    }
    rules = write(OWN, "acme.yaml") if pack == "own" else pack
    result = evaluate(
        budget("a - b", inputs, correlations=[{"simultaneous": ["a", "b"]}]), rules=rules
    )
    for item in result.inputs.values():
        assert (item.readings.method, item.value) == ("mean", approx(10.012))
        assert "always take the mean" in " ".join(item.readings.trace)


def test_gum_doubts_change_no_number():
    ramp = np.linspace(0, 1, 40) + np.random.default_rng(0).normal(0, 0.05, 40)
    assert type_a(ramp, rules="gum").u == approx(stats.sem(ramp))
    assert type_a(ramp, policy={"autocorrelation": "warn"}).u == approx(stats.sem(ramp))
    assert type_a(ramp).u > 3 * stats.sem(ramp)
