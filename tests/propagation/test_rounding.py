"""How results are rounded and written (GUM 7.2.6). The expected figures were rounded by hand."""

from decimal import Decimal

import pytest
from builders import y_of

from budget_engine import rounding
from budget_engine.rounding import Style


@pytest.mark.parametrize(
    ("x", "keys", "text"),
    [
        (0, {}, "0"),
        (0.1234, {}, "0.12"),
        (0.125, {}, "0.13"),
        (0.0996, {}, "0.10"),
        (0.1, {"digits": 3}, "0.100"),
        (0.121, {"up": True}, "0.13"),
        (0.1 + 0.2, {"up": True}, "0.30"),
    ],
)
def test_significant_digits(x, keys, text):
    assert str(rounding.significant(x, **keys)) == text


def test_the_numerical_tolerance_is_half_a_unit_of_the_last_digit():
    assert rounding.numerical_tolerance(0.00035) == 0.000005  # JCGM 101, 7.9.2, example 1
    assert rounding.numerical_tolerance(0.00035, digits=1) == 0.00005
    assert rounding.numerical_tolerance(0) == 0


@pytest.mark.parametrize(
    ("value", "expanded", "style", "cmc", "texts"),
    [
        (1.2345, 0.0123, Style(), None, ("1.235", "0.012")),
        (1.2345, 0.0123, Style(up=True), None, ("1.235", "0.013")),
        (1.2345, 0.0123, Style(digits=3), None, ("1.2345", "0.0123")),
        (1.2345, 0.104, Style(digits=1), None, ("1.2", "0.1")),
        (1.2345, 0.106, Style(digits=1), None, ("1.2", "0.2")),  # 0.1 would be 5.7 % too small
        (1.2345, 0.0123, Style(), 0.0123, ("1.235", "0.013")),
        (1.2345, 0.0123, Style(digits=3), 0.0123, ("1.2345", "0.0123")),
        (1.2345, 0.0123, Style(), 0.011, ("1.235", "0.012")),
        (-0.0004, 0.012, Style(), None, ("0.000", "0.012")),
        (-1.2345, 0.012, Style(), None, ("-1.235", "0.012")),
        (0.1 + 0.2, 0, Style(), None, ("0.3", "0")),
        (1e30, 0.012, Style(), None, ("1" + "0" * 30 + ".000", "0.012")),
    ],
)
def test_a_value_is_rounded_to_the_place_of_its_u(value, expanded, style, cmc, texts):
    assert tuple(map(str, rounding.rounded_pair(value, expanded, style, cmc))) == texts


@pytest.mark.parametrize(
    ("value", "ends", "digits", "texts"),
    [
        (0.504, (0.019, 1.841), 2, ("0.50", "0.01", "1.85")),
        (-0.504, (-1.841, -0.019), 2, ("-0.50", "-1.85", "-0.01")),
        (0.504, (0.019, 1.841), 1, ("0.5", "0.0", "1.9")),
        (5.04, (2.01, 5.53), 2, ("5.04", "2.01", "5.53")),
        (5.0, (4.999, 6.05), 2, ("5.00", "4.99", "6.05")),  # a tenth of 1.05 sets the place
        (5.0, (4.999, 5.95), 2, ("5.000", "4.999", "5.950")),
        (-0.5, (-2, -0.001), 2, ("-0.50", "-2.00", "0.00")),
        (1e30, (1e30, 1e30), 2, ("1E+30", "1" + "0" * 30, "1" + "0" * 30)),
    ],
)
def test_an_uneven_interval_is_rounded_outward(value, ends, digits, texts):
    assert tuple(map(str, rounding.rounded_interval(value, ends, Style(digits)))) == texts


@pytest.mark.parametrize(
    ("fraction", "text"), [(0.01234, "1.2 %"), (1e-4, "0.010 %"), (9.87e-5, "99 ppm")]
)
def test_a_small_relative_u_is_in_ppm(fraction, text):
    number, unit = rounding.relative(fraction, Style())
    assert f"{number} {unit}" == text


@pytest.mark.parametrize(
    ("k", "probability", "fixed", "texts"),
    [
        (2, 0.954499736, True, ("2", "95.45")),
        (3.5, 0.999534742, True, ("3.5", "99.953474")),
        (2.0004, 0.954499736, False, ("2.00", "95.449974")),
    ],
)
def test_what_the_user_gave_of_k_and_p_stays(k, probability, fixed, texts):
    assert rounding.coverage_pair(k, probability, fixed) == texts


@pytest.mark.parametrize(
    ("value", "expanded", "unit", "text"),
    [
        ("12.34", "0.05", "mm", "(12.34 ± 0.05) mm"),
        ("12.34", "0.05", "", "12.34 ± 0.05"),
        ("1.2e-6", "0.1e-6", "m", "(0.0000012 ± 0.0000001) m"),
        ("-1.2e-7", "0.1e-7", "m", "(-1.2 ± 0.1) × 10⁻⁷ m"),
        ("0.1e-7", "1.2e-7", "", "(0.1 ± 1.2) × 10⁻⁷"),
        ("123e6", "5e6", "Hz", "(123000000 ± 5000000) Hz"),
        ("123e7", "5e7", "Hz", "(1.23 ± 0.05) × 10⁹ Hz"),
    ],
)
def test_a_result_has_a_power_of_ten_only_where_zeros_would_crowd_it(value, expanded, unit, text):
    assert rounding.format_plus_minus(Decimal(value), Decimal(expanded), unit, Style()) == text


@pytest.mark.parametrize(
    ("figures", "comma", "text"),
    [
        ("0.50 0.01 1.85", False, "0.50 V, in [0.01, 1.85] V"),
        ("0.50 0.01 1.85", True, "0,50 V, in [0,01; 1,85] V"),
        ("5e-8 1e-8 18e-8", False, "0.5 × 10⁻⁷ V, in [0.1, 1.8] × 10⁻⁷ V"),
        ("50000005 50000001 50000018", False, "50000005 V, in [50000001, 50000018] V"),
    ],
)
def test_an_uneven_interval_is_written_with_both_ends(figures, comma, text):
    value, low, high = map(Decimal, figures.split())
    assert rounding.format_with_interval(value, low, high, "V", Style(comma=comma)) == text


@pytest.mark.parametrize(
    ("number", "text"),
    [
        ("0", "0"),
        ("0.00", "0.00"),
        ("0e-12", "0.000000000000"),
        ("0e-13", "0"),
        ("1.5e-6", "0.0000015"),
        ("1.5e-7", "1.5e-7"),
        ("1.5e11", "150000000000"),
        ("1.5e12", "1.5e12"),
    ],
)
def test_a_lone_number_has_an_exponent_only_where_it_would_be_long(number, text):
    assert rounding.decimal_text(Decimal(number)) == text


def test_figures_for_tables_and_messages():
    assert rounding.figure(1.23456) == "1.23"
    assert rounding.figure(1.23456, 5) == "1.2346"
    assert rounding.estimate_text(1.23456, 0.0123) == "1.235"
    assert rounding.estimate_text(1.23456, 0.0123, 3) == "1.2346"
    assert rounding.percent(0.954499) == "95.45 %"
    assert rounding.percent(0.954499, 3) == "95.4 %"


@pytest.mark.parametrize(
    ("output", "top", "statement"),
    [
        ({}, {}, "y = (10.000 ± 0.024) V, k = 1.96, p = 95 %"),
        ({"cmc": "0.0301 V"}, {}, "y = (10.000 ± 0.031) V, k = 1.96, p = 95 %"),
        (
            {"relative": True},
            {"coverage": {"k": 2}},
            "y = (10.000 ± 0.024) V, k = 2, p = 95.45 %; U is 0.24 % of the value",
        ),
    ],
)
def test_the_statement_of_a_result(output, top, statement):
    inputs = {"x": {"value": "10 V", "standard": 0.012}}
    assert y_of("x", inputs, output=output, **top).statement == statement
