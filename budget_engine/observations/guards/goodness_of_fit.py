"""Whether the readings look like the law that was declared, or like one that was not."""

import math
from dataclasses import replace

from budget_engine.arrays import Numeric
from budget_engine.observations import laws
from budget_engine.observations.pivots import symmetric_intervals
from budget_engine.observations.pivots.estimators import Sample
from budget_engine.observations.pivots.shape_statistics import shape, statistics
from budget_engine.observations.series import Series

_RARE = 0.0005
_TOO_WIDE = 0.01  # the test that protects a midrange gets most of the false-alarm budget


def contradiction(series: Series) -> str | None:
    """How the readings contradict their declared law, if they do. About 1 % of true laws fail."""
    if not series.varied or series.n < 5:
        return None
    if series.law.name == "symmetric":
        return _asymmetry(series)
    if not (law := series.scatter):
        return None
    failed = (reason for found, reason in checks(series, law, series.step) if found)
    reason = next(failed, None)
    return reason and reason.format(span=statistics(series)[0])


def checks(sample: Sample, law: laws.Scatter, rounded_to: float) -> list[tuple[Numeric, str]]:
    """Whether each test fails, for one series or for many, and what to say then."""
    span, flatness, lopsidedness, _ = statistics(sample)
    expected, step = shape(law, sample.n), rounded_to / sample.sd
    # A profile's law is itself a sample, and rounding moves each statistic by up to its slack.
    doubt = 3 * law.doubt
    bounded = law.kurtosis <= laws.LAST_BOUNDED
    most = expected.span.exceeded(_TOO_WIDE if bounded else _RARE)
    return [
        (span - step / 2 - span * doubt > most, "they span {span:.2f} sd, which is too wide"),
        (
            span + step + span * doubt < expected.span.exceeded(1 - _RARE),
            "they span only {span:.2f} sd",
        ),
        (
            flatness + step / 4 + doubt < expected.flatness.exceeded(1 - _RARE),
            "they crowd the middle too much",
        ),
        (flatness - step / 4 - doubt > expected.flatness.exceeded(_RARE), "they are too flat"),
        (
            (lopsidedness - step / 2 - doubt > expected.lopsidedness.exceeded(_RARE))
            | (lopsidedness + step / 2 + doubt < expected.lopsidedness.exceeded(1 - _RARE)),
            "their extremes lie unevenly about their mean",
        ),
    ]


def _asymmetry(series: Series) -> str | None:
    """Two tests that assume nothing but symmetry: by signs, and Gupta's of the skewness."""
    strict = replace(series, probability=0.99)
    reach = symmetric_intervals.midrange_half_width(strict) + symmetric_intervals.median_half_width(
        strict
    )
    if abs((series.low + series.high) / 2 - series.median) > reach:
        return "one tail is much longer than the other"
    skewness = series.moment(3)
    variance = (series.moment(6) - 6 * series.moment(4) + 9) / series.n
    if series.n >= 20 and abs(skewness) > max(3.3 * math.sqrt(max(variance, 0)), 0.05):
        return f"their skewness is {skewness:.2f}"
    return None


def likeness(series: Series) -> str | None:
    """The bounded or heavy-tailed law that undeclared readings resemble, where normal fails."""
    if not series.varied or series.n < 10 or series.step > series.sd:
        return None
    span, flatness, _, _ = statistics(series)
    normal = shape(laws.named("normal"), series.n)
    if span < normal.span.exceeded(0.99) and series.moment(4) < 2.6:
        return "arcsine" if series.moment(4) < 1.65 else "uniform"
    if flatness < normal.flatness.exceeded(0.99) and series.moment(4) > 4:
        return "laplace"
    return None
