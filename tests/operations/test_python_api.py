"""The Python API gives what the commands give."""

import json

import pytest
from builders import ROOT, budget
from readers import Page, pages

import budget_engine

BASIC = ROOT / "examples/basic.yaml"


@pytest.fixture(autouse=True)
def local_queue(monkeypatch, tmp_path):
    monkeypatch.setenv("BUDGET_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("BUDGET_BROKER", raising=False)


def test_from_a_job_to_a_verified_record(command, tmp_path):
    job = budget_engine.submit(BASIC, trials=4000, seed=7)
    found = budget_engine.result(job, wait=True)
    assert found == budget_engine.validate(BASIC, trials=4000, seed=7)
    assert budget_engine.status() == [status := budget_engine.status(job)]
    assert (status.id, status.state, status.progress) == (job, "done", 1)
    printed = json.loads(command("status", job, "--format", "json").out)
    assert status.model_dump() == printed
    released = json.loads((ROOT / "tests/format1/surface.json").read_bytes())["keys"]["status"]
    assert set(released) <= printed.keys()
    budget_engine.report(BASIC, record := tmp_path / "record.json", job=job)
    assert budget_engine.verify(record).verified
    budget_engine.report(str(record), str(tmp_path / "r.pdf"))
    assert "4 000 trials, seed 7" in " ".join(pages((tmp_path / "r.pdf").read_bytes()))


def test_a_report_returns_its_warnings_and_prints_nothing(tmp_path, capsys):
    given = budget("x^2", {"x": {"value": 0, "standard": 1}}, document={"certificate": "7"})
    written = budget_engine.report(given, tmp_path / "r.md", validate=True, trials=1e4, seed=1)
    assert written.draft
    assert {"second-order", "not-validated", "draft"} <= {w.code for w in written.warnings}
    assert capsys.readouterr() == ("", "")


def test_bad_input_and_a_missing_result_raise_our_own_errors(command):
    with pytest.raises(budget_engine.BudgetError, match="no job"):
        budget_engine.status("0" * 16)
    with pytest.raises(budget_engine.BudgetError, match="unknown name 'x'"):
        budget_engine.submit(budget("x", {}))
    job = budget_engine.submit(budget("x", {"x": {"value": 0, "standard": 1}}), trials=1e11)
    command("cancel", job)
    with pytest.raises(budget_engine.QueueError, match="cancelled"):
        budget_engine.result(job)


def test_the_broker_comes_from_the_environment_as_for_the_command(monkeypatch):
    monkeypatch.setenv("BUDGET_BROKER", "no url")
    with pytest.raises(budget_engine.BudgetError, match="not a Redis URL"):
        budget_engine.status()
    assert budget_engine.status(broker="") == []


def test_a_notebook_shows_the_budget_table_with_text_as_typed():
    inputs = {"a": {"value": 1, "standard": 3}, "b": {"value": 2, "standard": 4}, "c": {"value": 0}}
    result = budget_engine.evaluate(budget("a + b", inputs, title="<script>$x$</script>"))
    page = Page(result._repr_html_().encode())
    (table,) = page.tables
    assert [(row[0], row[-1]) for row in table[1:]] == [("a", "36.0 %"), ("b", "64.0 %")]
    for text in ("<script>$x$</script>", "y = 3.0 ± 9.8", "no model uses the input c"):
        assert text in page.text
    assert "script" not in dict(page.tags)
