"""Complex models against GTC's uncertain complex numbers."""

import cmath
import json
import math

import GTC
import pytest
from builders import budget, refusal, said
from hypothesis import assume, given
from hypothesis import strategies as st
from pytest import approx

from budget_engine import evaluate, report, validate, verify
from budget_engine.loading import seal

Z = {
    "real": {"value": 0.6, "standard": 0.005},
    "imag": {"value": -0.8, "standard": 0.003},
    "r": 0.4,
}
S = {"modulus": {"value": 1.3, "standard": 0.004}, "phase": {"value": "50°", "standard": 0.2}}
INPUTS = {"Z": Z, "S": S, "x": {"value": 0.7, "standard": 0.002}}
FUNCTIONS = {
    name: getattr(GTC, name) for name in ("sqrt", "exp", "log", "sin", "cos", "sinh", "tanh")
}

models = st.recursive(
    st.sampled_from(["Z", "S", "(x + j)", "(Z * x)", "(2j - 1)"]),
    lambda inner: st.one_of(
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/"), inner),
        st.builds("({})**{}".format, inner, st.sampled_from(["2", "3", "-2", "0.5", "x", "Z"])),
        st.builds("{}({})".format, st.sampled_from([*FUNCTIONS, "conj"]), inner),
    ),
    max_leaves=6,
)


def by_gtc(model):
    size, angle = GTC.ureal(1.3, 0.004), GTC.ureal(math.radians(50), math.radians(0.2))
    names = {"S": size * GTC.exp(1j * angle), "x": GTC.ureal(0.7, 0.002), "j": 1j}
    names["Z"] = GTC.ucomplex(
        0.6 - 0.8j, (0.005**2, 0.4 * 0.005 * 0.003, 0.4 * 0.005 * 0.003, 0.003**2)
    )
    return eval(model, {"conj": lambda z: z.conjugate(), **FUNCTIONS, **names})


@given(models)
def test_random_models_agree_with_gtc(model):
    model = f"Z + {model}"
    try:
        theirs = by_gtc(model)
    except (ArithmeticError, ValueError):
        assume(False)
    assume(1e-3 < abs(theirs.x) < 1e4 and 1e-5 < min(theirs.u) and max(theirs.u) < 1e3)
    # Where a part cancels to zero, or lies on a cut, rounding decides.
    assume(
        not any(
            f"({a} {op} {a})" in model
            for a in ("Z", "S", "(x + j)", "(Z * x)", "(2j - 1)")
            for op in "-/"
        )
    )
    outputs = {name: {"model": f"{name}(G)"} for name in ("re", "im", "abs", "arg")}
    result = evaluate({"let": {"G": model}, "outputs": outputs, "inputs": INPUTS})
    parts = theirs.real, theirs.imag, GTC.magnitude(theirs), GTC.phase(theirs)
    for ours, part in zip(result.outputs.values(), parts, strict=True):
        assert (ours.value, ours.u) == approx((part.x, part.u), rel=1e-7, abs=1e-11)
    assert result.correlations[0].r == approx(GTC.get_correlation(theirs), abs=1e-7)


def test_the_real_formulas_grow_in_proportion_to_the_depth():
    def size(depth):
        model = "Z"
        for _ in range(depth):
            model = f"S / (1 + Z * {model})"
        with seal.opened(budget(f"abs({model})", {"Z": Z, "S": S})) as sealed:
            return sum(len(item.formula) for item in sealed.cases[0].outputs.values())

    assert size(40) < 4.5 * size(10)


def test_units_points_chains_and_records(write, tmp_path):
    inputs = {
        "R": {"value": "50 Ω"},
        "L": {"value": "10 mH", "standard": 0.01},
        "f": {"value": "1 kHz"},
    }
    inputs["Z"] = {"unit": "kΩ", "real": {"standard": 0.001}, "imag": 0}
    points = [
        {"name": n, "inputs": {"Z": {"real": {"value": v}}}} for n, v in (("A", 0.1), ("B", 0.2))
    ]
    model = "abs(R + Z + j * 2 * pi * f * L)"
    file = write(json.dumps(budget(model, inputs, "Ω", points=points)), "up.yaml")
    result = evaluate(file)
    sizes = [abs(r + 20j * math.pi) for r in (150, 250)]
    assert [point.outputs["y"].value for point in result.points] == approx(sizes)
    assert (result.points[0].outputs["y"].model, result.points[0].helpers, said(result)) == (
        model,
        {},
        "",
    )
    chained = write(json.dumps(budget("B - A", {n: {"from": "up.yaml", "point": n} for n in "AB"})))
    assert evaluate(chained).outputs["y"].value == approx(sizes[1] - sizes[0])
    for ending in ("pdf", "xlsx", "json"):
        report(file, tmp_path / f"out.{ending}")
    assert verify(tmp_path / "out.json").verified


def test_a_mismatch_of_unknown_phase_is_u_shaped():
    inputs = {"G": {"modulus": 0.01, "phase": {"value": "0°", "half_width": 180}}}
    y = evaluate(budget("abs(1 - G)^2", inputs, coverage={"method": "rules"})).outputs["y"]
    assert (y.u, y.U) == approx((0.02 / math.sqrt(2), 0.02 * math.cos(math.pi / 40)), rel=0.005)


def test_trials_about_the_cut_do_not_jump():
    inputs = {
        "Z": {"real": {"value": -1, "standard": 0.01}, "imag": {"value": 0.001, "standard": 0.01}}
    }
    y = validate(budget("im(sqrt(Z))", inputs), trials=1e5, seed=1).outputs["y"]
    assert (y.monte_carlo.mean, y.monte_carlo.u) == approx(
        (cmath.sqrt(-1 + 0.001j).imag, 0.005), abs=1e-4
    )


@pytest.mark.parametrize("real", [0.001, -0.001])
def test_a_vague_phase_lies_evenly_about_its_estimate(real):
    inputs = {
        "Z": {
            "real": {"value": real, "standard": 0.005},
            "imag": {"value": 0.008, "standard": 0.005},
        }
    }
    y = evaluate(budget("arg(Z)", inputs, coverage={"method": "monte-carlo"})).outputs["y"]
    assert (y.value, sum(y.interval) / 2) == approx([math.atan2(0.008, real)] * 2, abs=0.01)


def test_a_phase_on_another_turn_than_its_limits():
    inputs, limits = (
        {"S": {"modulus": 1, "phase": {"value": "180.5°", "standard": 0.1}}},
        {"low": 178, "high": 182},
    )
    assert "add +360 °" in said(evaluate(budget("arg(S)", inputs, "°", {"tolerance": limits})))
    assert (
        evaluate(budget("arg(S) + 360 °", inputs, "°", {"tolerance": limits}))
        .outputs["y"]
        .conformity.decision
        == "pass"
    )


def test_the_new_words_stay_free_as_names():
    inputs = {name: {"value": 2, "standard": 1} for name in ("re", "im", "arg", "j")}
    assert evaluate(budget("re * im + arg - j", inputs)).outputs["y"].value == 4


@pytest.mark.parametrize(
    ("model", "keys", "message"),
    [
        ("Z * 2", "{real: 1, imag: 2}", ":2: outputs.y.model: this is complex"),
        ("abs(Z * Z + 1)", "{real: 1 V, imag: 2 V}", "cannot combine"),
        ("re(max(Z, 1))", "{real: 1, imag: 2}", "takes no complex value"),
        ("re(Z)", "{real: 1, phase: 2}", ":4: inputs.Z: a complex input has"),
        ("re(Z)", "{modulus: 1, phase: 45}", "give it its unit"),
        ("re(Z * polar(1, 45))", "{real: 1, imag: 2}", "give it its unit"),
        ("re(Z)", "{modulus: -14, phase: 45°}", "not negative"),
        ("re(Z)", "{value: 0.1+0.2j}", "write its parts"),
        ("re(Z)", "{modulus: -3 dB, phase: 45°}", "a modulus is no level"),
        (
            "re(Z)",
            "{real: {value: 1, standart: 1}, imag: 2}",
            ":4: inputs.Z.real.standart: unknown",
        ),
        ("re(Z)", "{real: 1, imag: 2, standard: 1}", "put the rest under a part"),
    ],
)
def test_mistakes_are_in_the_users_terms(model, keys, message, write):
    found = refusal(write(f'outputs:\n  y: {{model: "{model}"}}\ninputs:\n  Z: {keys}\n'))
    assert message in found
    assert "y__" not in found
