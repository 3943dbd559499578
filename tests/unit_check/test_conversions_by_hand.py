import pytest
from builders import codes, of_values, said

from budget_engine import evaluate


@pytest.mark.parametrize(
    ("model", "unit", "values"),
    [
        ("asin(h / L) * 180 / pi", "deg", {"h": "50 mm", "L": "100 mm"}),
        ("57.2958 * atan(h / L)", "deg", {"h": "50 mm", "L": "100 mm"}),
        ("206265 * h / L", "arcsec", {"h": "5 µm", "L": "100 mm"}),
        ("360 * f * dt", "deg", {"f": "50 Hz", "dt": "1 ms"}),
        ("tan(a / 180 * pi)", None, {"a": "30 deg"}),
        ("100 * (a - b) / b + d", "%", {"a": "100.2 kN", "b": "100 kN", "d": "0 %"}),
        ("(a / b - 1) * 1e6", "ppm", {"a": "1.00002 V", "b": "1 V"}),
        ("(a / b - 1) * 10^6", "ppm", {"a": "1.00002 V", "b": "1 V"}),
        ("m * p / 100", "g", {"m": "10 g", "p": "99.5 %"}),
        ("1000 * m / V", "mg/L", {"m": "0.1 g", "V": "1 L"}),
        ("1000 * m * P / V", "mg/L", {"m": "100 mg", "P": "0.999", "V": "100 mL"}),
        ("(a - b) * 1000", "µm", {"a": "10.002 mm", "b": "10 mm"}),
        ("a + b / 1000", "mm", {"a": "10 mm", "b": "2 µm"}),
        ("b / 1000 + a", "mm", {"a": "10 mm", "b": "2 µm"}),
        ("v / 1000 / i", "Ω", {"v": "20 mV", "i": "2 A"}),
        ("25.4 * a", "mm", {"a": "2 in"}),
        ("a - b * 25.4", "mm", {"a": "50.81 mm", "b": "2 in"}),
        ("t * 9 / 5 + 32", "°F", {"t": "20 °C"}),
        ("1.8 * t + 32", "°F", {"t": "20 °C"}),
        ("(t - 32) * 5 / 9", "°C", {"t": "68 °F"}),
        ("2 * pi * n", "rad", {"n": "3 rev"}),
        ("2 * pi * n / 60", "rad/s", {"n": "3000 rpm"}),
        ("3.6 * s / t", "km/h", {"s": "100 m", "t": "5 s"}),
        ("V / t * 3600", "m³/h", {"V": "2 m³", "t": "50 s"}),
        ("sqrt(a * b * 1e6)", "mm", {"a": "2 m", "b": "3 m"}),
        ("P + 30", "dBm", {"P": "2 dBW"}),
    ],
)
def test_a_conversion_in_the_model_is_found(model, unit, values):
    assert "converted-twice" in codes(evaluate(of_values(model, unit, **values)))


@pytest.mark.parametrize(
    ("model", "unit", "values"),
    [
        ("pi * d^2 / 4", "cm²", {"d": "20 mm"}),
        ("2 * pi * f * L", "Ω", {"f": "1 kHz", "L": "10 mH"}),
        ("2 * pi * n * M", "W", {"n": "3000 rpm", "M": "2 Nm"}),
        ("20 * log10(a / b)", "dB", {"a": "1 V", "b": "500 mV"}),
        ("10 * log10(a / b)", "dB", {"a": "1 W", "b": "100 mW"}),
        ("100 * (a - b) / b", None, {"a": "100.2 kN", "b": "100 kN"}),
        ("100 * a", "mm", {"a": "2 mm"}),
        ("a / 2", "arcmin", {"a": "3 deg"}),
        ("2 * asin(h / (2 * L))", "deg", {"h": "50 mm", "L": "100 mm"}),
        ("4 * pi^2 * L / T^2", "m/s²", {"L": "1000 mm", "T": "2 s"}),
        ("(a + b) / 2", "µm", {"a": "10 mm", "b": "10.1 mm"}),
        ("1000 * m / V", None, {"m": "0.1", "V": "1"}),
    ],
)
def test_other_numbers_in_a_model_are_left_alone(model, unit, values):
    assert said(evaluate(of_values(model, unit, **values))) == ""


def test_the_conversions_are_listed_in_words():
    given = of_values("a + b", "°F", a="20 °C", b="0.1 K")
    given["inputs"]["a"]["standard"] = "50 mK"
    result = evaluate(given)
    assert result.inputs["a"].conversions == [
        "standard: from mK to °C as a difference, times 0.001"
    ]
    assert result.outputs["y"].conversions == [
        "a: from °C to °F as a temperature, times 1.8, then plus 32",
        "b: from K to °F as a difference, times 1.8",
    ]
