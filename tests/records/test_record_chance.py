"""How far two Monte Carlo runs with different random draws may differ."""

import pytest
from builders import budget

from budget_engine import evaluate
from budget_engine.model import results
from budget_engine.records.comparison import differences_beyond_chance

# Two runs with these standard errors differ with the standard errors 0.1, 0.2, 0.3 and so on.
FIRST_RUN = 0.06
SECOND_RUN = 0.08


def linear_result(**top):
    """y is 10 with u = 1 and U = 2."""
    output = {"tolerance": {"low": 5, "high": 15, "rule": "guarded"}}
    inputs = {"x": {"value": 10, "standard": 1}}
    return evaluate(budget("x", inputs, output=output, coverage={"k": 2}, **top))


def validation(error):
    return results.MonteCarlo(
        trials=100,
        seed=1,
        mean=10,
        u=1,
        interval=[8, 12],
        shortest=[8, 12],
        tolerance=0.05,
        d_low=0,
        d_high=0,
        validated=True,
        verdict="validated",
        explanation="",
        adaptive=False,
        stable=True,
        undefined=0,
        errors=results.Errors(
            mean=error,
            u=2 * error,
            interval=[3 * error, 4 * error],
            shortest=[5 * error, 6 * error],
        ),
        histogram=results.Histogram(low=6, high=14, density=[0.125]),
    )


def simulation(error, kind="symmetric"):
    return results.Simulation(
        trials=100,
        undefined=0,
        interval=[8, 12],
        kind=kind,
        below=0.025,
        errors=[error / 2, error],
        linear_value=9,
        linear_u=0.5,
    )


class TwoRuns:
    """A recorded and a recomputed result, with their outputs `old` and `new`."""

    def __init__(self, **top):
        self.recorded = linear_result(**top)
        self.recomputed = linear_result(**top)
        self.old = self.recorded.evaluations()[-1][1].outputs["y"]
        self.new = self.recomputed.evaluations()[-1][1].outputs["y"]

    def messages(self):
        return list(differences_beyond_chance(self.recorded, self.recomputed))

    def paths(self):
        return [message.split()[0].rstrip(":") for message in self.messages()]


def validated_runs(**top):
    runs = TwoRuns(**top)
    runs.old.monte_carlo = validation(FIRST_RUN)
    runs.new.monte_carlo = validation(SECOND_RUN)
    return runs


def shift(figures, key, amount):
    """Add to a figure such as 'mean', or to an end such as 'interval[2]'."""
    name, _, end = key.rstrip("]").partition("[")
    if end:
        getattr(figures, name)[int(end) - 1] += amount
    else:
        setattr(figures, name, getattr(figures, name) + amount)


@pytest.mark.parametrize(
    ("key", "allowed"),
    [
        ("mean", 0.5),
        ("u", 1.0),
        ("interval[1]", 1.5),
        ("interval[2]", 2.0),
        ("shortest[1]", 2.5),
        ("shortest[2]", 3.0),
    ],
)
def test_a_validation_may_differ_by_five_standard_errors(key, allowed):
    runs = validated_runs()
    shift(runs.new.monte_carlo, key, 0.99 * allowed)
    assert runs.paths() == []
    shift(runs.new.monte_carlo, key, 0.02 * allowed)
    assert runs.paths() == [f"result.outputs.y.monte_carlo.{key}"]


@pytest.mark.parametrize(
    ("probability", "is_different"),
    # With 100 trials, the standard error is √((p (1 − p) + 0.01) / 100). It is 0.01 at p = 1, and
    # 0.0412 at p = 0.8. Five of the difference's are 0.212 at p = 0.8, and 0.219 at p = 0.78.
    [(0.8, False), (0.782, False), (0.78, True)],
)
def test_a_probability_may_differ_by_five_binomial_standard_errors(probability, is_different):
    runs = validated_runs()
    runs.old.conformity.probability = 1.0
    runs.new.conformity.probability = probability
    assert ("result.outputs.y.conformity.probability" in runs.paths()) == is_different


@pytest.mark.parametrize(
    ("old", "new", "is_different"),
    [
        ("validated", "not validated", True),
        ("not validated", "validated", True),
        ("validated", "undecided", False),
        ("undecided", "not validated", False),
    ],
)
def test_only_opposite_verdicts_differ(old, new, is_different):
    runs = validated_runs()
    runs.old.monte_carlo.verdict = old
    runs.new.monte_carlo.verdict = new
    message = f'result.outputs.y.monte_carlo.verdict: recorded "{old}", recomputed "{new}"'
    assert runs.messages() == ([message] if is_different else [])


@pytest.mark.parametrize("side", ["old", "new"])
def test_a_validation_that_only_one_result_has_is_a_difference(side):
    runs = validated_runs()
    getattr(runs, side).monte_carlo = None
    assert runs.paths() == ["result.outputs.y.monte_carlo"]


@pytest.mark.parametrize("side", ["old", "new"])
def test_a_figure_without_a_value_or_a_standard_error_is_passed_over(side):
    runs = validated_runs()
    run = getattr(runs, side).monte_carlo
    run.mean = None
    run.u = 50
    run.errors.u = None
    run.interval[0] = 0
    assert runs.paths() == ["result.outputs.y.monte_carlo.interval[1]"]


def test_a_difference_names_its_point_even_after_an_output_that_is_gone():
    runs = validated_runs(points=[{"name": "A"}, {"name": "B"}])
    runs.recorded.points[1].outputs = {"gone": runs.old, "y": runs.old}
    runs.recorded.points.append(runs.recorded.points[0])
    runs.new.monte_carlo.mean = 11.0
    assert runs.messages() == [
        "result.points[B].outputs.y.monte_carlo.mean: recorded 10.0, recomputed 11.0"
    ]


@pytest.mark.parametrize(
    ("kind", "key", "allowed"),
    [
        ("symmetric", "value", 0.5),
        ("symmetric", "u", 0.2),  # 5 % of u
        ("symmetric", "U", 1.0),
        ("symmetric", "interval[1]", 0.5),
        ("symmetric", "interval[2]", 0.5),
        ("shortest", "value", 0.5),
        ("shortest", "U", 1.04),  # a shortest interval gets 2 % of U more
        ("shortest", "interval[1]", 0.54),
    ],
)
def test_a_result_by_monte_carlo_may_differ_by_its_noise(kind, key, allowed):
    runs = TwoRuns()
    runs.old.u = runs.new.u = 4.0
    runs.old.simulation = simulation(FIRST_RUN, kind)
    runs.new.simulation = simulation(SECOND_RUN, kind)
    shift(runs.new, key, 0.99 * allowed)
    assert runs.paths() == []
    shift(runs.new, key, 0.02 * allowed)
    assert runs.paths() == [f"result.outputs.y.{key}"]


def test_runs_without_noise_agree_if_they_are_equal():
    runs = TwoRuns()
    for output in (runs.old, runs.new):
        output.simulation = simulation(0)
        output.monte_carlo = validation(0)
    assert runs.paths() == []


def test_a_linear_result_is_left_to_the_exact_comparison():
    runs = TwoRuns()
    runs.old.simulation = simulation(FIRST_RUN)
    runs.new.value = 50.0
    assert runs.paths() == []
