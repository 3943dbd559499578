"""The section that a certificate has for each fitted curve."""

import pytest
from certificate_pages import NEEDED_DETAILS, columns_of, marked, of_kind, page_of, section

from budget_engine.documents.blocks import Heading

# y = 1 + 2x, with the residuals 0.1, −0.1, −0.1 and 0.1. So s² = 0.04 / 2, x̄ = 1.5 and Sxx = 5.
LINE = {"name": "f", "x": [0, 1, 2, 3], "y": [1.1, 2.9, 4.9, 7.1]}
NAMED_LINE = {"intercept": "a", "slope": "b", "x": LINE["x"], "y": LINE["y"]}


def certified(*fits, model="f(1)", **document):
    return {
        "fits": list(fits),
        "outputs": {"y": {"model": model}},
        "document": NEEDED_DETAILS | document,
    }


def test_a_line_is_stated_with_its_range_its_coefficients_and_a_plot():
    given = certified(LINE | {"x_unit": "m^2", "y_unit": "V"}, model="f(1 m^2)")
    equation, table, plot = section(page_of(given), "Calibration curve")
    assert marked(equation.text) == (
        "*y* = *a*₀ + *a*₁ *x*, by least squares, for *x* from 0 m² to 3 m²."
    )
    assert table.caption == ()
    assert columns_of(table) == [
        ["Coefficient", "a₀", "a₁"],
        ["Value", "1", "2"],
        ["Standard\nuncertainty", "0.118", "0.0632"],  # √(s² Σx² / (n Sxx)) and √(s² / Sxx)
        ["Unit", "V", "V/(m²)"],
        ["Correlation\nwith a₀", "", "−0.8018"],  # −x̄ / √(Σx² / n)
    ]
    assert marked(plot.caption) == (
        "The points and the curve, and below them the residuals. The band is the curve's own "
        "uncertainty at 95 %."
    )
    assert ">residual" in plot.svg


def test_a_parabola_has_a_column_for_all_but_its_last_coefficient():
    # y = 1 + 2x + 3x², plus 0.1 × (−1, 2, 0, −2, 1), which is orthogonal to those terms.
    # So s² = 0.05, and the inverse of XᵀX has the diagonal 17/35, 1/10, 1/14 and the corner −1/7.
    parabola = {"name": "f", "degree": 2, "x": [-2, -1, 0, 1, 2], "y": [8.9, 2.2, 1, 5.8, 17.1]}
    equation, table, _ = section(page_of(certified(parabola)), "Calibration curve")
    assert marked(equation.text) == (
        "*y* = *a*₀ + *a*₁ *x* + *a*₂ *x*², by least squares, for *x* from −2 to 2."
    )
    names, values, uncertainties, with_a0, with_a1 = columns_of(table)
    assert names == ["Coefficient", "a₀", "a₁", "a₂"]
    assert values == ["Value", "1", "2", "3"]
    assert uncertainties[1:] == ["0.156", "0.0707", "0.0598"]
    assert with_a0[3] == "−0.7670"
    assert with_a1[:3] == ["Correlation\nwith a₁", "", ""]


def test_a_line_through_zero_has_no_constant():
    line = LINE | {"through_zero": True, "x": [0.12345678, 1, 2, 3.1234567]}
    equation, table, _ = section(page_of(certified(line)), "Calibration curve")
    assert marked(equation.text) == (
        "*y* = *a*₁ *x*, by least squares, for *x* from 0.1234568 to 3.123457."
    )
    assert columns_of(table)[0] == ["Coefficient", "a₁"]


def test_the_plot_states_the_budgets_coverage_probability():
    given = certified(LINE) | {"coverage": {"k": 2}, "rounding": {"decimal_comma": True}}
    _, table, plot = section(page_of(given), "Calibration curve")
    assert marked(plot.caption).endswith("at 95,45 %.")
    assert columns_of(table)[2][1:] == ["0,118", "0,0632"]


def test_the_plot_is_labelled_in_the_certificates_language():
    _, _, plot = section(page_of(certified(LINE, language="de")), "Kalibrierkurve")
    assert ">Residuum" in plot.svg


@pytest.mark.parametrize(
    ("document", "titles"),
    [
        ({}, ["Calibration curve: f", "Calibration curve: a, b"]),
        ({"curves": ["f"]}, ["Calibration curve"]),
        ({"curves": ["b"]}, ["Calibration curve"]),
        ({"curves": []}, []),
    ],
)
def test_the_document_chooses_the_curves(document, titles):
    page = page_of(certified(LINE, NAMED_LINE, model="f(1) + a + b", **document))
    headings = [heading.text for heading in of_kind(page, Heading)]
    assert [heading for heading in headings if "curve" in heading] == titles
