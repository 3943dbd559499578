"""Computing a record again, and joining a record with a validation that ran elsewhere."""

import json

import pytest
from builders import budget, refusal
from readers import record_of

from budget_engine import records
from budget_engine.model import sealed
from budget_engine.records.digests import with_digests
from budget_engine.records.replay import joined, verified

SMALL = budget("x", {"x": {"value": 10, "standard": 1}}, coverage={"k": 2})
SIMULATED = SMALL | {"coverage": {"method": "monte-carlo", "trials": 20_000}}
TRIALS = 5000


def data_of(given, trials=None):
    return json.loads(records.stored(record_of(given, trials)))


def paths(verification):
    return [message.split()[0].rstrip(":") for message in verification.differences]


def codes(verification):
    return [warning.code for warning in verification.warnings]


def test_an_untouched_record_is_verified_and_its_progress_is_reported():
    data = data_of(SMALL, TRIALS)
    data["versions"]["numpy"] = "0.1"
    fractions = []
    verification = verified(with_digests(data), fractions.append)
    assert verification.verified
    assert verification.differences == []
    assert verification.warnings == []
    assert fractions[-1] == 1


def test_a_changed_figure_is_found_by_its_digest_and_by_computing_it_again():
    data = data_of(SMALL)
    data["result"]["outputs"]["y"]["U"] = 3.0
    verification = verified(data)
    assert not verification.verified
    assert paths(verification) == ["result.outputs.y", "result.outputs.y.U"]


def test_a_plan_is_made_again():
    plan = {"input": "x", "target": 1, "method": "gum"}
    data = data_of(budget("x", {"x": {"readings": [1, 2, 3, 4]}}, plan=plan))
    assert verified(data).verified
    data["plan"]["n"] += 1
    data["result"]["outputs"]["y"]["k"] = 9.0
    assert paths(verified(with_digests(data))) == ["result.outputs.y.k", "plan.n"]


def test_an_edited_budget_that_cannot_be_computed_is_reported_with_the_reason():
    data = data_of(SMALL)
    data["budget"]["order"] = 7
    changed, failure = verified(data).differences
    assert changed.startswith("budget.order ")
    assert "budget.order" in failure


def test_an_edited_budget_is_reported_whatever_it_raises():
    data = data_of(SMALL)
    data["budget"]["cases"][0]["outputs"]["y"]["formula"] = "nothing"
    changed, failure = verified(data).differences
    assert changed.startswith("budget.cases[1].outputs.y ")
    assert "None" not in failure


def test_an_unchanged_record_that_cannot_be_read_is_refused():
    data = data_of(SMALL)
    data["created"] = "some day"
    assert "created" in refusal(with_digests(data), verified)


@pytest.mark.parametrize(
    ("package", "is_excused"), [("budget-engine", True), ("numpy", True), ("scipy", False)]
)
def test_other_draws_are_excused_only_by_another_version_of_what_draws(package, is_excused):
    data = data_of(SMALL, TRIALS)
    data["monte_carlo"]["seed"] = 2
    data["versions"][package] = "0.0.1"
    verification = verified(with_digests(data))
    assert verification.verified == is_excused
    assert codes(verification) == (["other-draws"] if is_excused else [])


def test_other_draws_excuse_neither_an_exact_figure_nor_a_large_difference():
    data = data_of(SMALL, TRIALS)
    data["versions"]["numpy"] = "0.1"
    y = data["result"]["outputs"]["y"]
    y["U"] = 2.001
    y["monte_carlo"]["mean"] += 1  # its standard error is 1 / √5000
    assert paths(verified(with_digests(data))) == [
        "result.outputs.y.U",
        "result.outputs.y.monte_carlo.mean",
    ]


def test_a_field_that_an_older_record_lacks_is_not_compared_with_its_default():
    data = data_of(SMALL, TRIALS)
    data["versions"]["budget-engine"] = "0.0.1"
    data["monte_carlo"]["seed"] = 2
    del data["result"]["outputs"]["y"]["U_relative"]
    assert verified(with_digests(data)).differences == []


@pytest.mark.parametrize(("given", "is_random"), [(SIMULATED, True), (SMALL, False)])
def test_only_a_result_by_monte_carlo_may_move_with_the_version(given, is_random):
    data = data_of(given)
    data["versions"]["numpy"] = "0.1"
    data["result"]["outputs"]["y"]["value"] += 0.001
    verification = verified(with_digests(data))
    assert verification.verified == is_random
    assert codes(verification) == (["other-draws"] if is_random else [])


def with_notices(record, *notice_codes):
    """Give a record's budget these notices, with which its result's warnings then begin."""
    notices = [sealed.Notice(code=code, message="") for code in notice_codes]
    record.budget = record.budget.model_copy(update={"notices": notices})
    record.result.warnings = list(notices)
    return record


def test_a_joined_record_has_its_own_wording_and_the_jobs_validation():
    record = with_notices(record_of(SMALL | {"title": "New"}), "own")
    reworded = {"title": "Old", "rounding": {"digits": 1}, "monte_carlo": {"digits": 1}}
    job = with_notices(record_of(SMALL | reworded, TRIALS), "first", "second")
    job.result.warnings.append(sealed.Notice(code="of-the-run", message=""))
    job.result.version = "0.0.1"
    before = job.result.model_dump()

    new = joined(record, job.budget, job.result, {"numpy": "0.1"})

    assert new.budget == record.budget
    assert (new.result.title, new.result.hash) == ("New", record.result.hash)
    assert codes(new.result) == ["own", "of-the-run"]
    assert "10.0 ± 2.0" in new.result.outputs["y"].statement
    assert new.result.outputs["y"].monte_carlo == job.result.outputs["y"].monte_carlo
    assert new.monte_carlo == sealed.MonteCarlo(trials=TRIALS, seed=1, digits=1)
    assert new.versions == records.versions() | {"numpy": "0.1", "budget-engine": "0.0.1"}
    assert job.result.model_dump() == before


def test_a_validation_of_another_budget_is_not_joined():
    job = record_of(SMALL | {"coverage": {"k": 3}}, TRIALS)
    message = refusal(record_of(SMALL), lambda record: joined(record, job.budget, job.result))
    assert "--validate" in message


def test_a_validation_of_other_figures_is_not_joined():
    job = record_of(SMALL, TRIALS)
    job.result.outputs["y"].U = 2.5
    message = refusal(record_of(SMALL), lambda record: joined(record, job.budget, job.result))
    assert "result.outputs.y.U: recorded 2.0, recomputed 2.5" in message
