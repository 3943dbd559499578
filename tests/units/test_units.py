import math

import pytest
from builders import budget, codes, refusal, y_of
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from budget_engine import BudgetError, evaluate
from budget_engine.units import symbols

LENGTHS = {"nm": 1e-9, "µm": 1e-6, "um": 1e-6, "mm": 1e-3, "m": 1, "km": 1e3, "inch": 0.0254}
RATIOS = {"%": 1e-2, "ppm": 1e-6, "ppb": 1e-9, "mV/V": 1e-3}
ANGLES = {"rad": 1, "deg": math.pi / 180, "mrad": 1e-3, "arcsec": math.pi / 648000}
SCALES = {"°C": (1, 0), "degC": (1, 0), "°F": (1.8, 32)}


@given(
    *(
        st.sampled_from(sorted(table))
        for table in (LENGTHS, LENGTHS, LENGTHS, RATIOS, ANGLES, SCALES)
    )
)
def test_restating_an_input_in_other_units_changes_nothing(a, a_u, b, ratio, angle, scale):
    def restated(a, a_u, b, ratio, angle, scale):
        slope, zero = SCALES[scale]
        inputs = {
            "a": {
                "value": f"{0.3 / LENGTHS[a]} {a}",
                "standard": f"{2e-4 / LENGTHS[a_u]} {a_u}",
                "dof": 4,
            },
            "b": {"unit": b, "readings": [x / LENGTHS[b] for x in (0.4, 0.4003, 0.3998)]},
            "e": {"value": f"{0.002 / RATIOS[ratio]} {ratio}", "half_width": "10 % of value"},
            "phi": {"value": 0.5 / ANGLES[angle], "unit": angle, "standard": "0.01 deg"},
            "t": {"value": f"{23 * slope + zero} {scale}", "standard": "50 mK"},
            "t0": {"value": "20 °C"},
            "alpha": {"value": "11.5 ppm/K"},
        }
        y = y_of("hypot(a, b * cos(phi)) * (1 + e + alpha * (t - t0))", inputs, unit="mm")
        return y.value, y.u, y.dof, y.U

    plain = restated("m", "m", "m", "%", "rad", "°C")
    assert plain[0] == approx(1000 * math.hypot(0.3, 1.2001 / 3 * math.cos(0.5)) * 1.0020345)
    assert restated(a, a_u, b, ratio, angle, scale) == approx(plain, rel=1e-9)


@pytest.mark.parametrize(
    ("value", "amount", "u"),
    [
        ("-10 V", "1 %", 0.1),
        ("5 V", "35 ppm of value + 5 ppm of 10 V + 2 µV", 227e-6),
        ("5 V", "±(0.1% of reading+1 mV)", 0.006),
        ("99 %", "0.5 %", 0.5),
        ("99 %", "20 ppm", 0.002),
        ("99 %", "1 % of value", 0.99),
        ("1 kΩ", "2 ohm", 0.002),
        ("1 mm", "1e+3 nm", 0.001),
        ("3 dB", "0,1 dB", 0.1),
    ],
)
def test_amounts(value, amount, u):
    assert y_of("x", {"x": {"value": value, "standard": amount}}).u == approx(u)


def test_digits_are_steps_of_the_display():
    x = {"value": "5 V", "resolution": "1 mV", "half_width": "0.1 % of value + 2 digits"}
    assert y_of("x", {"x": x}).budget[0].u == approx(0.007 / math.sqrt(3))


@pytest.mark.parametrize("value", ["25", "25 %RH"])
def test_a_bare_percentage_that_could_be_either_shows_both_spellings(value):
    assert "'0.5 % of value' or" in refusal(
        budget("x", {"x": {"value": value, "standard": "0.5 %"}})
    )


@pytest.mark.parametrize(
    ("model", "a", "b", "unit"),
    [
        ("a + b", "1 mm", "1 g", None),
        ("a + b", "1 mm", "1", None),
        ("a + b", "1 dB", "1 %", None),
        ("a + b", "1 dBm", "1 dBV", None),
        ("a * b", "1 V", "1 A", "Ω"),
        ("a / b", "1 V", "1 V", "dB"),
        ("sin(a) * b", "1 mm", "1", None),
        ("a + b", "1 ppt", "1 ppm", None),
        ("a + b", "1 J/kg·K", "1 J/(kg·K)", None),
        ("a + 273.15 + b", "20 °C", "0 K", "K"),
    ],
)
def test_units_that_do_not_fit_are_refused(model, a, b, unit):
    assert ";" in refusal(budget(model, {"a": {"value": a}, "b": {"value": b}}, unit))


def test_an_output_gets_the_unit_that_its_model_yields():
    y = y_of("a / b", {"a": {"value": "2 V", "standard": 0.1}, "b": {"value": "4 A"}})
    assert (y.value, y.unit) == (0.5, "Ω")


@pytest.mark.parametrize(
    ("model", "value", "unit", "code"),
    [
        ("1 + x / 100", "2 %", None, "converted-twice"),
        ("100 - x", "2 %", "%", "unit-assumed"),
        ("sin(x * pi / 180)", "30 deg", None, "converted-twice"),
    ],
)
def test_a_conversion_by_hand_is_pointed_out(model, value, unit, code):
    assert code in codes(evaluate(budget(model, {"x": {"value": value, "standard": 0.1}}, unit)))


@pytest.mark.parametrize(
    ("model", "value", "unit", "expected"),
    [
        ("2 * pi * x", "60 rpm", "rad/s", 2 * math.pi),
        ("x / (2 * pi)", "360 deg/s", "Hz", 1),
        ("x", "2 rps", "rpm", 120),
        ("x", "60 rpm", "rad/s", None),
        ("360 * x", "1 kHz", "deg/s", None),
    ],
)
def test_turns_and_radians_are_never_mixed_silently(model, value, unit, expected):
    result = evaluate(budget(model, {"x": {"value": value, "standard": 0.1}}, unit))
    assert ("turns" in codes(result)) == (expected is None)
    assert expected is None or result.outputs["y"].value == approx(expected)


def test_an_amount_in_radians_is_not_converted_to_turns():
    assert "2π" in refusal(budget("x", {"x": {"value": "50 Hz", "standard": "0.1 rad/s"}}))


@pytest.mark.parametrize(
    ("value", "amount", "message"),
    [
        ("1 in", "2 mil", "thou"),
        ("1 kg", "2 gr", "grain"),
        ("1 V", "2 bit", "cannot be converted"),
        ("1 V", "0.1 % FS", "of 10 V"),
        ("-10 dBm", "1 %", "0.043 dB"),
    ],
)
def test_a_unit_with_two_meanings_is_refused(value, amount, message):
    assert message in refusal(budget("x", {"x": {"value": value, "standard": amount}}))


@pytest.mark.parametrize(
    ("value", "unit", "expected"),
    [
        ("4 daNm", "N·m", 40),
        ("4 cNm", "N·m", 0.04),
        ("4 kNm", "Nm", 4000),
        ("1.002 mPas", "Pa·s", 1.002e-3),
        ("36 Nm³/h", "NL/s", 10),
        ("36 Nm3/h", "NL/min", 600),
        ("85 dB(A)", "dBA", 85),
        ("30°15′12″", "deg", 30 + 15 / 60 + 12 / 3600),
        ("30° 15' 12.5\"", "arcsec", 108912.5),
        ("-0°30′", "deg", -0.5),
        ("15′12″", "arcsec", 912),
        ("2 mt", "kg", 2000),
        ("2 kgf/cm2", "Pa", 196133),
        ("2 ft-lbf", "N·m", 2 * 0.3048 * 4.4482216152605),
        ("5 mVAC", "V", 0.005),
        ("3 millimetres", "m", 0.003),
        ("760 Torr", "Pa", 101325),
        ("12 µΩ·cm", "Ω·m", 1.2e-7),
    ],
)
def test_the_spellings_of_labs(value, unit, expected):
    result = evaluate(budget("x", {"x": {"value": value, "standard": "1 % of value"}}, unit))
    assert result.outputs["y"].value == approx(expected)
    assert codes(result) <= {"level", "unit-guessed" if "mt" in value else ""}


@pytest.mark.parametrize("unit", ["mt", "cts", "tons", "gals", "mils", "pts", "hps"])
def test_a_prefix_or_plural_that_pint_guesses_is_never_silent(unit):
    given = budget("x", {"x": {"value": 2, "unit": unit, "standard": 0.1}})
    try:
        assert "unit-guessed" in codes(evaluate(given))
    except BudgetError as error:
        assert "unit" in str(error)


@pytest.mark.parametrize(
    "value", ["1h30min", "5ft3in", "3V3", "30°75′", "30.5°15′", "30°15", "2 m 50"]
)
def test_a_second_number_is_no_power(value):
    assert ";" in refusal(budget("x", {"x": {"value": value}}))


@pytest.mark.parametrize("word", ["d", "cts", "dgt", "counts", "LSD"])
def test_a_data_sheets_words_for_a_digit(word):
    x = {"value": "5 V", "resolution": "1 mV", "half_width": f"0.1 % of value + 2 {word}"}
    assert y_of("x", {"x": x}).budget[0].u == approx(0.007 / math.sqrt(3))


def test_a_digit_that_may_be_a_day_is_asked_about():
    x = {"value": "50 s", "resolution": "0.01 s", "half_width": "1 d"}
    assert "unit-guessed" in codes(evaluate(budget("x", {"x": x})))


def test_the_common_units_that_spare_pint_are_pints_to_the_last_bit():
    names = [prefix + base for prefix in symbols._SI_PREFIXES for base in symbols._SI]
    spared = [
        name for name in names if name in symbols._TRUSTED and name not in symbols._DEFINED_HERE
    ]
    assert len(spared) > 50
    assert [symbols.symbol(n) for n in spared] == [symbols._from_pint(n)[1] for n in spared]
