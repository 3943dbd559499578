"""The certificate's table: its columns, sections, stages, marks and signs."""

import json

import pytest
import yaml
from builders import codes, refusal, said
from pytest import approx
from readers import EXAMPLES, Page, certificate, made, pages, record_of

from budget_engine import evaluate, report

MULTIMETER = EXAMPLES / "multimeter-certificate.yaml"


def meter(model="shown - true", points=None, output=None, **document):
    inputs = {"shown": {"value": "10.0300 V"}, "true": {"value": "10.000 V", "standard": 0.01}}
    given = certificate(**{"columns": ["true", "shown"]} | document)["document"]
    return {
        "coverage": {"k": 2},
        "outputs": {"y": {"model": model} | (output or {})},
        "inputs": inputs,
        "document": given,
    } | ({"points": points} if points else {})


def page_of(given, trials=None):
    return Page(made(record_of(given, trials), ".html", "certificate"))


def test_a_row_reads_from_the_reference_value_to_the_decision():
    page = page_of(meter(output={"tolerance": {"within": 0.1}}))
    assert page.tables[0] == [
        ["Quantity", "Reference value in V", "Indication in V", "Error in V", "U in V",
         "Tolerance in V", "Decision"],
        ["y", "10.000", "10.0300", "0.030", "0.020", "± 0.1", "pass"],
    ]  # fmt: skip
    assert "k = 2, which corresponds to a coverage probability of 95.45 %" in page.text
    assert "Pass. Results judged: 1." in page.text


@pytest.mark.parametrize(
    ("tolerance", "printed"),
    [
        ({"low": 0.015}, "≥ 0.015"),
        ({"high": 0.105}, "≤ 0.105"),
        ({"low": 0.015, "high": 0.105}, "0.015 to 0.105"),
    ],
)
def test_a_limit_is_printed_with_the_side_that_passes(tolerance, printed, write, command):
    given = meter(output={"tolerance": tolerance})
    assert page_of(given).tables[0][1][-2:] == [printed, "pass"]
    assert f"Tolerance {printed} V;" in command("run", write(yaml.safe_dump(given))).out


def test_the_summary_names_every_result_that_did_not_pass():
    """With U = 0.02 V and a limit of 0.1 V, the errors fall into the four zones of ILAC G8."""
    errors = {"A": 0.03, "B": 0.09, "C": 0.11, "D": 0.13}
    points = [
        {"name": name, "inputs": {"shown": {"value": 10 + error}}} for name, error in errors.items()
    ]
    output = {"tolerance": {"within": 0.1, "rule": "non-binary"}}
    summary = "Fail for 1 of 4: D. Conditional fail for 1 of 4: C. Conditional pass for 1 of 4: B."
    assert summary in page_of(meter(points=points, output=output)).text
    text = page_of(meter(points=[points[0], points[2]], output=output)).text
    assert "Conditional fail for 1 of 2: C." in text and "Pass. Results judged" not in text


@pytest.mark.parametrize(
    ("model", "unit", "sentence"),
    [
        ("shown - true", "mV", "error = indication − reference value"),
        ("true - shown", "V", "correction = reference value − indication"),
        ("shown / true - 1", "%", "error = (indication − reference value) / reference value"),
        ("shown - true - 0.01 V", "V", "y = shown − true − 0.01 V"),
        ("shown / true", "", None),
        ("abs(shown - true)", "V", None),
        ("(shown - true) / shown", "%", "error = (indication − reference value) / indication"),
        ("(shown - true) / 10 V", "%", None),
    ],
)
def test_the_sign_convention_is_the_models(model, unit, sentence):
    text = page_of(meter(model, output={"unit": unit})).text
    assert f"Sign convention: {sentence}." in text if sentence else "Sign" + " conv" not in text


def test_columns_in_the_wrong_order_are_warned_of(tmp_path):
    given = meter(columns=["shown", "true"])
    given["outputs"] = {"error": given["outputs"]["y"]}
    assert codes(report(given, tmp_path / "c.md")) == {"column-order"}
    assert "Correction" not in (tmp_path / "c.md").read_text()


def test_one_stage_outside_the_accreditation_and_a_failure_with_nothing_left(tmp_path):
    points = [
        {"name": "A", "stage": "as found", "accredited": False},
        {"name": "A", "stage": "as left", "outputs": {"y": {"tolerance": {"rule": "simple"}}}},
        {"name": "B", "stage": "as found"},
    ]
    given = meter(
        points=points, output={"tolerance": {"within": 0.035, "rule": "guarded", "guard": 0.5}}
    )
    assert page_of(given).tables[0][2] == [
        "A", "10.000", ("± 0.035"), "10.0300", "0.030 ‡", "0.020", "fail",
        "10.0300", "0.030", "0.020", "pass",
    ]  # fmt: skip
    assert codes(report(given, tmp_path / "c.md")) == {"no-as-left"}


def test_printed_coefficients_give_the_curve_back_over_a_narrow_range():
    x = [1000 + step / 5 for step in range(7)]
    y = [
        5 + 0.005 * (v - 1000) + 1e-3 * (v - 1000) ** 2 + 2e-6 * (-1) ** n for n, v in enumerate(x)
    ]
    given = {
        "fits": [{"name": "f", "degree": 2, "x": x, "y": y}],
        "outputs": {"y": {"model": "f(1000.5)"}},
    }
    printed = [float(row[1].replace("−", "-")) for row in page_of(given).tables[1][1:]]
    found = evaluate(given).outputs["y"]
    assert sum(a * 1000.5**n for n, a in enumerate(printed)) == approx(
        found.value, abs=found.u / 10
    )


def test_few_degrees_of_freedom_are_said():
    given = meter() | {"coverage": {"probability": 0.95}}
    given["inputs"]["true"]["dof"] = 4
    assert "k = 2.78, which" in page_of(given).text
    assert "νeff = 4 effective" in page_of(given).text


def test_the_multimeter_in_german(tmp_path):
    found = pages(made(record := record_of(MULTIMETER), ".pdf", "certificate"))
    assert len(found) <= 4
    assert f"Seite 1 von {len(found)}" in found[0]
    assert "Vor Justierung: Nicht bestanden bei 1 von 8: Gleichspannung, 10 V." in found[0]
    assert "04.03.2026" in found[0]
    assert "Ende des Kalibrierscheins" in found[-1]
    page = Page(made(record, ".html", "certificate"))
    for word in ("Rule", "warning", "Monte Carlo", "Annex", "`", "Budget Engine"):
        assert word not in page.text
    volts, ohms, amperes = page.tables[1:]
    assert volts[0] == ["", "Vor Justierung", "Nach Justierung"]
    assert ["in mΩ" in head for head in ohms[1]].count(True) == 5
    assert amperes[-1][:3] == ["100 mA ‡", "100,0000", "± 52"]
    assert [attributes for _, attributes in page.tags].count({"class": "failed"}) == 1


def test_points_from_a_table_with_their_sections(write):
    write(
        "Function;Stage;Point;True;Shown;Scope\n"
        "DC;as found;1 V;1,0000;1,0020;\n;;2 V;2,0000;2,0030;no\n;As Left;1 V;1,0000;1,0000;\n"
        "AC;as left;1 V;1,0000;1,0100;\n",
        "t.csv",
    )
    table = {"file": "t.csv", "name": "Point", "section": "Function", "stage": {"column": "Stage"}}
    table["accredited"] = "Scope"
    table["inputs"] = {n: {"value": {"column": n.title()}} for n in ("true", "shown")}
    file = write(json.dumps(meter(points=table), default=str))
    assert [(p.section, p.name, p.stage, p.accredited) for p in evaluate(file).points] == [
        ("DC", "1 V", "as found", True),
        ("DC", "2 V", "as found", False),
        ("DC", "1 V", "as left", True),
        ("AC", "1 V", "as left", True),
    ]
    assert page_of(file).tables[0][2:] == [
        ["1 V", "1.0000", "1.0020", "0.002", "0.020", "1.0000", "0.000", "0.020"],
        ["2 V ‡", "2.0000", "2.0030", "0.003", "0.020", "", "", ""],
    ]


def test_points_that_cannot_be_told_apart(tmp_path):
    twice = meter(points=[{"name": "1 V"}] * 2)
    assert codes(evaluate(twice)) == {"same-point"}
    assert "cannot be told apart" in refusal(twice, lambda b: report(b, tmp_path / "c.md"))
    assert not report(twice, tmp_path / "c.md", part="report").draft
    assert "cannot be told apart" in refusal(meter(points=[{"name": "1", "section": "DC"}] * 2))


def test_chains_and_tables_choose_among_sections_and_stages(write):
    write(MULTIMETER.read_bytes(), "dmm.yaml")
    own = {label: one.outputs["error"].value for label, one in evaluate(MULTIMETER).evaluations()}

    def taken(**keys):
        inputs = {"x": {"from": "dmm.yaml"} | keys}
        return write(json.dumps({"outputs": {"y": {"model": "x"}}, "inputs": inputs}))

    assert '`point: "Gleichspannung, 5 V, as left"`' in refusal(taken(point="5 V"))
    label = "Gleichspannung, 5 V, as left"
    assert evaluate(taken(point=label)).outputs["y"].value == own[label]
    assert "which `section`" in refusal(taken(at="5 V", against="reference"))
    found = evaluate(taken(at="5 V", against="reference", section="Gleichspannung"))
    assert found.outputs["y"].value == approx(own[label])


@pytest.mark.parametrize(
    ("value", "standard", "cell", "code"),
    [(0.7951, 0.1024, "pass", None), (0.7951, 0.1024, "pass ¹", "rounded-decision"),
     (0, 0.6, "fail ²", "wide-uncertainty")],
)  # fmt: skip
def test_a_decision_that_the_row_does_not_explain_gets_a_note(value, standard, cell, code):
    given = meter("x", output={"tolerance": {"within": 1, "rule": "guarded"}}, columns=[])
    given |= {
        "inputs": {"x": {"value": value, "standard": standard}},
        "rounding": {"up": bool(code)},
    }
    assert page_of(given).tables[0][1][-1] == cell
    assert codes(evaluate(given)) == {code} - {None}


def test_standards_are_listed_and_an_overdue_one_is_warned_of():
    given = meter(equipment="Thermometer")
    given["inputs"]["true"]["equipment"] = {"name": "Source", "serial": 7, "due": "04.03.2026"}
    assert page_of(given).tables[0][1:] == [["Source", "7", "2026-03-04"], ["Thermometer", "", ""]]
    assert "Source 7: it was due for calibration on 2026-03-04" in said(evaluate(given))
    given["inputs"]["true"]["equipment"]["due"] = "2026-03-05"
    assert not said(evaluate(given))


def test_a_curve_is_certified_with_its_equation():
    text = page_of(EXAMPLES / "force-certificate.yaml").text
    assert "y = a₁ x + a₂ x², by least squares, for x from 20 kN to 100 kN." in text
    given = yaml.safe_load((EXAMPLES / "thermometer.yaml").read_bytes())
    assert "Calibration curve" not in page_of(given | {"document": {"curves": []}}).text


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"columns": ["y", "shown"]}, "y is an output"),
        ({"columns": ["truee"]}, "did you mean 'true'"),
        ({"replaces": "EX-2026-0001"}, "a number of its own"),
        ({"due": "2025-01-01"}, "is before `calibrated`"),
        ({"language": "German"}, "choose from en, de, fr, es"),
        ({"curves": ["cal"]}, "no fit is called"),
    ],
)
def test_mistakes_in_the_block(keys, message):
    assert message in refusal(meter(**keys))


def renamed(given, **names):
    text = json.dumps(given, default=str)
    for old, new in names.items():
        text = text.replace(f'"{old}"', f'"{new}"')
    return json.loads(text)


def test_one_column_that_is_called_by_its_role_keeps_it():
    given = meter("indication - ref", columns=["shown", "true"])
    page = page_of(renamed(given, shown="indication", true="ref"))
    assert page.tables[0][0][1:4] == ["Indication in V", "Reference value in V", "Error in V"]


def test_columns_whose_names_suggest_the_other_order_are_asked_about(tmp_path):
    given = renamed(meter("dut - std", columns=["shown", "true"]), shown="dut", true="std")
    assert "column-order" in codes(report(given, tmp_path / "c.html", part="certificate"))


def test_each_section_has_the_sign_convention_of_its_own_model():
    other = {"outputs": {"y": {"model": "true - shown"}}}
    points = [
        {"name": "10 V", "section": "Measure"},
        {"name": "10 V", "section": "Source", **other},
    ]
    text = page_of(meter(points=points, output={"tolerance": {"within": 0.1}})).text
    assert "Measure: Sign convention: y = shown − true" in text
    assert "Source: Sign convention: y = true − shown" in text
