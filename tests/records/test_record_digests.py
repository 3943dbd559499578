"""The digests of a record's parts, and the changes that they show."""

import hashlib
import json

import pytest

from budget_engine.records.digests import find_changes, with_digests


def sha256(content):
    return hashlib.sha256(json.dumps(content, separators=(",", ":")).encode()).hexdigest()


def small_record():
    budget = {
        "title": "T",
        "coverage": {"k": 2},
        "packs": [{"name": "gum", "readings": [1]}],
        "cases": [{"inputs": {"inputs": {"value": 1}}, "outputs": {"result": {"model": "x"}}}],
    }
    result = {"hash": sha256(budget), "outputs": {}, "points": [{"name": "A", "fits": [1]}, 5]}
    return with_digests({"created": "today", "budget": budget, "result": result})


def test_each_input_output_and_pack_has_one_digest():
    digests = small_record()["digests"]
    assert list(digests) == [
        "created",
        "budget.title",
        "budget.coverage",
        "budget.packs[gum]",
        "budget.cases[1].inputs.inputs",
        "budget.cases[1].outputs.result",
        "result.hash",
        "result.outputs",
        "result.points[A].name",
        "result.points[A].fits",
        "result.points[2]",
    ]
    assert digests["budget.coverage"] == sha256({"k": 2})[:16]


def test_the_hash_covers_all_the_rest():
    record = small_record()
    assert with_digests(record) == record
    stored_hash = record.pop("hash")
    assert stored_hash == sha256(record)


def test_an_untouched_record_has_no_changes():
    assert find_changes(small_record()) == []


def test_each_part_that_was_changed_added_or_removed_is_named():
    record = small_record()
    record["budget"]["title"] = "Another"
    record["result"]["extra"] = 1
    del record["created"]
    changed, added, removed = find_changes(record)
    assert changed.startswith("budget.title was changed")
    assert added.startswith("result.extra was added")
    assert removed.startswith("created was removed")


def test_a_changed_digest_is_found_although_the_hash_is_right():
    record = small_record()
    record["digests"]["created"] = "0"
    (message,) = find_changes(record)
    assert message.startswith("created ")


@pytest.mark.parametrize(
    "change", [{"hash": "0"}, {"digests": None}, {"digests": {}}, {"digests": ["created"]}]
)
def test_a_change_that_no_digest_shows_is_blamed_on_the_hash(change):
    (message,) = find_changes(small_record() | change)
    assert "hash" in message


def test_a_result_must_belong_to_the_records_budget():
    record = small_record()
    record["budget"]["title"] = "Another"
    (message,) = find_changes(with_digests(record))
    assert "result.hash" in message
