"""Whatever goes into our own parsers, only a finite result or a BudgetError comes out."""

import contextlib
import json

from builders import ROOT, budget
from hypothesis import given, settings
from hypothesis import strategies as st

from budget_engine import BudgetError, evaluate

FUZZ = settings(max_examples=400)


def soup(*pieces, most=12):
    return st.lists(st.sampled_from(pieces) | st.text(max_size=1), max_size=most).map("".join)


def only_a_result_or_a_refusal(given):
    with contextlib.suppress(BudgetError):
        result = evaluate(given)
        assert json.dumps(result.model_dump(), allow_nan=False)


INPUTS = {
    "x": {"value": 0, "standard": 1},
    "t": {"value": "20 °C", "standard": 0.1},
    "l": {"value": "2 mm", "half_width": 0.1},
    "p": {"value": "5 %", "standard": 1},
}
TERMS = st.recursive(
    st.sampled_from([*INPUTS, "0", "2", "-1", "1e50", "pi", "0.5"]),
    lambda inner: (
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*/^"), inner)
        | st.builds(
            "{}({})".format, st.sampled_from(["sqrt", "ln", "exp", "abs", "kelvin", "asin"]), inner
        )
        | st.builds("{}({}, {})".format, st.sampled_from(["max", "hypot", "atan2"]), inner, inner)
    ),
    max_leaves=6,
)


@FUZZ
@given(
    TERMS | soup(*INPUTS, *"()+-*/^,.²", "sqrt(", "1e", "9", " "),
    st.sampled_from([None, "K", "%", "m"]),
    st.sampled_from([1, 2]),
)
def test_models(model, unit, order):
    only_a_result_or_a_refusal(budget(model, INPUTS, unit, order=order))


AMOUNTS = soup(
    *"0159.,-+e%/^() ", " of ", "value", "ppm", "mV", "°C", "K", "×10", "dB", "m", "digits", most=7
)


@FUZZ
@given(
    AMOUNTS | st.just("1 V"),
    st.builds("1{}".format, AMOUNTS),
    st.sampled_from(["standard", "resolution", "unit"]),
)
def test_amounts(value, amount, key):
    only_a_result_or_a_refusal(budget("x", {"x": {"value": value, key: amount}}))


@FUZZ
@given(
    soup(
        "1",
        "26",
        "0.5",
        "1,234",
        *',;\t \n\n\n"#-',
        "a",
        "Mean",
        "mV",
        "(V)",
        "sep=",
        "e99",
        "#N/A",
        most=30,
    ),
    st.sampled_from([{}, {"column": "a"}, {"column": "2"}, {"rows": "2-3"}, {"decimal": "comma"}]),
)
def test_tables(write, text, keys):
    path = write(text.encode("utf-8", "replace"), "table.csv")
    only_a_result_or_a_refusal(
        budget("x", {"x": {"unit": "V", "readings": {"file": str(path)} | keys}})
    )
    for layout, how in (("rows", "column"), ("columns", "rows")):
        points = {"file": str(path), "layout": layout, "inputs": {"x": {"readings": {how: "2"}}}}
        only_a_result_or_a_refusal(budget("x", {"x": {"pooled": {"sd": 1}}}, points=points))


@FUZZ
@given(
    st.sampled_from(sorted(ROOT.glob("examples/*.yaml"))),
    st.integers(0, 999),
    st.sampled_from(["", "0", "[]", "{}", "x", "[[1]]", "{a: 1}", "-1", "1e59", "*a"]),
)
def test_budgets_with_one_value_spoilt(write, path, choice, value):
    lines = path.read_text(encoding="utf-8").splitlines()
    places = [
        (n, i)
        for n, line in enumerate(lines)
        for i, sign in enumerate(line.partition("#")[0])
        if sign == ":"
    ]
    number, at = places[choice % len(places)]
    head = lines[number][: at + 1]
    lines[number] = f"{head} {value}" + "}" * (head.count("{") - head.count("}"))
    only_a_result_or_a_refusal(write("\n".join(lines).encode()))
