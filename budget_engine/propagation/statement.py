"""The one line that states an output's result."""

from budget_engine import rounding
from budget_engine.model import results


def format_result(output: results.Output, style: rounding.Style) -> str:
    """Write a rounded result, as in "(12.34 ± 0.05) mm, k = 2.00, p = 95 %".

    An uneven interval is written with its two ends, and has no k.
    """
    is_fixed = output.coverage_method == "fixed"
    k, percentage = rounding.coverage_pair(output.k, output.probability, is_fixed)
    ending = f"p = {style.mark(percentage)} %"
    if output.relative and output.U_relative is not None:
        relative_uncertainty, unit = rounding.relative(output.U_relative, style)
        ending += f"; U is {style.mark(f'{relative_uncertainty:f}')} {unit} of the value"

    if output.uneven:
        value, low, high = rounding.rounded_interval(output.value, output.interval, style)
        text = rounding.format_with_interval(value, low, high, output.unit, style)
        return f"{text}, {ending}"
    value, expanded = rounding.rounded_pair(output.value, output.U, style, output.cmc)
    text = rounding.format_plus_minus(value, expanded, output.unit, style)
    return f"{text}, k = {style.mark(k)}, {ending}"
