"""`budget selftest`: it passes here, and it can fail."""

import json
from decimal import Decimal

from readers import EXAMPLES, pages, shows

from budget_engine import selftest
from budget_engine.propagation.coverage import factors


def test_every_published_figure_is_met_and_reported(command, tmp_path):
    done = command("selftest", "-o", tmp_path / "s.pdf", "--format", "json")
    outcome, text = json.loads(done.out), " ".join(pages((tmp_path / "s.pdf").read_bytes()))
    assert (done.status, outcome["passed"]) == (0, True)
    for case in outcome["cases"]:
        text = text[text.index(case["source"]) :]
        for check in (check for check in case["checks"] if check["tolerance"]):
            text = text[
                text.index(start := f"{check['name']} {check['published']} ".replace(" -", " −")) :
            ]
            computed, tolerance, verdict = text[len(start) :].split()[:3]
            assert shows(computed, check["computed"])
            assert (tolerance, verdict) == (check["tolerance"], "pass")


def test_every_shipped_budget_is_run_and_each_wide_tolerance_has_a_reason():
    examples = selftest.examples()
    assert {e.budget for e in examples} == {f.name for f in EXAMPLES.glob("published/*.yaml")}
    for example in (example for example in examples if not example.note):
        for figure in example.figures:
            last = Decimal(figure.published).as_tuple().exponent
            assert Decimal(figure.tolerance) == Decimal(5).scaleb(last - 1)


def test_a_fault_in_the_engine_fails_it(command, monkeypatch, tmp_path):
    first = selftest.examples()[0]
    lost = first.model_copy(update={"budget": "lost.yaml", "source": "A lost example"})
    monkeypatch.setattr(selftest, "examples", lambda: [first, lost])
    monkeypatch.setattr(factors.Student, "coverage_factor", lambda *_: 2.0)
    done = command("selftest", "-o", tmp_path / "s.md")
    assert done.status == 1
    assert "k for 99 %: published 2.92 ± 0.005, computed 2.0000" in done.out
    assert "there is no file" in done.out
    report = (tmp_path / "s.md").read_text("utf-8")
    assert "Failed: 7 of 10 figures disagree." in report
    assert "Passed" not in report
