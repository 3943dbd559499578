"""The plots of `validate`, `plan` and `profile`."""

import itertools
from xml.etree import ElementTree

import numpy as np
import pytest
from builders import budget
from readers import EXAMPLES, pages, record_of
from scipy import stats

from budget_engine.documents.plots import histogram, plan, profile
from budget_engine.observations.profiling import characterise
from budget_engine.operations import budgets
from budget_engine.rounding import Style

TYPED = r"$\frac{a$ <b> Калибровка"


def planned(sd, u_b, target):
    outcome = budgets.plan(None, sd=sd, u_b=u_b, target=target)
    return plan.panels(outcome.budget, outcome.result)


def drawn(axes, label):
    return [mark for mark in axes.marks if mark.label == label]


def texts(svg):
    return list(ElementTree.fromstring(svg).itertext())


def test_the_histogram_has_both_intervals_and_the_gums_curve():
    result = record_of(budget("x", {"x": {"value": 5, "half_width": 3**0.5}}), 100_000).result
    axes = histogram.of_output("y", result.outputs["y"], Style())
    ends = {
        label: [mark.xs[0] for mark in drawn(axes, label)]
        for label in ("GUM interval", "Monte Carlo interval")
    }
    assert ends["GUM interval"] == pytest.approx([3.04, 6.96], abs=0.001)
    assert ends["Monte Carlo interval"] == pytest.approx([3.355, 6.645], abs=0.02)
    (curve,) = drawn(axes, "GUM")
    assert curve.ys == pytest.approx(stats.norm.pdf(curve.xs, 5))
    assert {"y: not validated", *ends} <= set(texts(histogram.of_result(result)))


def test_an_axis_with_a_shifted_origin_says_so():
    result = record_of(EXAMPLES / "published/gum-h1.yaml", 2000).result
    axes = histogram.of_output("l", result.outputs["l"], Style())
    assert axes.x_label == "(l − 50001000) / nm"
    low, high = (mark.xs[0] for mark in drawn(axes, "GUM interval"))
    assert (low + high) / 2 == pytest.approx(50000838 - 50001000)


def test_the_plan_draws_the_laws_of_the_paper():
    curves, nomogram = planned(3, 1, 4)
    (leup,) = drawn(curves, "leup: n = 6")
    n = np.array(leup.xs)
    by_leup = np.hypot(stats.t.ppf(0.975, n - 1) * 3 / np.sqrt(n), stats.norm.ppf(0.975))
    assert leup.ys == pytest.approx(by_leup, rel=1e-3)
    assert nomogram.captions[0].text == "6"
    six = nomogram.marks[0]
    assert np.interp(3, six.xs, six.ys) == pytest.approx(3.677, abs=0.005)


def test_equal_ratios_lie_equally_far_apart_on_the_axis_of_n():
    curves, _ = planned(3, 1, 4)
    two, four, eight = (curves.place(n, 4)[0] for n in (2, 4, 8))
    assert four - two == pytest.approx(eight - four, abs=0.02)


@pytest.mark.parametrize("target", [1.5, 1.98, 40])
def test_the_nomograms_labels_do_not_overlap(target):
    _, axes = planned(3, 1, target)
    places = [axes.place(caption.x, caption.y) for caption in axes.captions]
    assert len(places) > 1
    for (x, y), (other_x, other_y) in itertools.combinations(places, 2):
        assert abs(x - other_x) > 18 or abs(y - other_y) > 8  # four digits wide, one high


def test_a_plan_with_no_type_b_part_has_no_nomogram():
    assert len(planned(3, 0, 1)) == 1


def test_the_profiles_bins_are_the_displays_steps():
    values = np.random.default_rng(1).normal(26.12, 0.015, 2000).round(2)
    axes = profile.scatter(values, characterise(values, "log.csv", "%RH")[0], "")
    counts = np.array(drawn(axes, "readings")[0].ys[1:-1:2])
    assert counts[counts > 0].tolist() == np.unique(values, return_counts=True)[1].tolist()


def test_each_command_writes_its_plot_with_text_as_typed(command, write, tmp_path):
    text = (EXAMPLES / "basic.yaml").read_text("utf-8")
    file = write(text.replace("title: Hygrometer at 25 %RH", f"title: '{TYPED} 漢'"))
    command("validate", file, "--trials", 2000, "--plot", tmp_path / "v.pdf")
    assert TYPED in pages((tmp_path / "v.pdf").read_bytes())[0]
    for name in ("a.svg", "b.svg"):
        assert command("plan", file, "--plot", tmp_path / name).status == 0
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()
    assert f"{TYPED} 漢" in texts((tmp_path / "a.svg").read_bytes())
    series = write("\n".join(map(str, np.random.default_rng(1).normal(size=300))), "log.txt")
    assert command("profile", series, "--plot", tmp_path / "p.png").status == 0
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    done = command("validate", file, "--plot", tmp_path / "v.gif")
    assert done.status == 2
    assert ".png, .svg or .pdf" in done.err
