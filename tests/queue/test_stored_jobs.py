"""Stores that a release wrote, which every later release must open. Never regenerate them.

Each holds a finished job. Those of 0.1.0 also hold a job that was cut off in its first round.
jobs.sql is the SQLite file as SQL, jobs-redis.json is the content of each Redis key, and
jobs-result.json is what was printed.
"""

import json
import sqlite3
from contextlib import closing

import pytest
from builders import RELEASES

from budget_engine.queue import finished_job, payload, steps, worker_registry
from budget_engine.queue.client import Queue


@pytest.fixture
def broker(lab, mode, monkeypatch, release):
    # As after an upgrade, whether or not the version has been raised yet.
    monkeypatch.setattr(worker_registry, "versions", lambda: {"budget-engine": "later"})
    if mode == "local":
        lab.home.mkdir()
        with closing(sqlite3.connect(lab.home / "jobs.sqlite")) as database:
            database.executescript((RELEASES[release] / "jobs.sql").read_text())
        return None
    client = lab.servers[0].client()
    writers = {
        "string": client.set,
        "hash": lambda key, content: client.hset(key, mapping=content),
        "set": lambda key, content: client.sadd(key, *content),
        "zset": client.zadd,
    }
    for key, (kind, content) in json.loads(
        (RELEASES[release] / "jobs-redis.json").read_text()
    ).items():
        writers[kind](key, content)
    return lab.servers[0].url


def within(old, new):
    """Later releases may add keys."""
    if isinstance(old, dict):
        return all(within(value, new[key]) for key, value in old.items())
    if isinstance(old, list):
        return len(old) == len(new) and all(map(within, old, new))
    return old == new


@pytest.mark.parametrize("release", RELEASES)
def test_a_finished_job_gives_the_figures_that_it_gave_then(broker, lab, command, release):
    job = lab.status()[0]
    assert (job["state"], job["progress"], job["file"]) == ("done", 1, "hygrometer.yaml")
    printed = json.loads(command("result", job["id"], "--format", "json").out)
    assert within(json.loads((RELEASES[release] / "jobs-result.json").read_text()), printed)
    assert "Hygrometer" in command("result", job["id"]).out
    assert finished_job(job["id"], broker)[0].hash() == printed["hash"]


@pytest.mark.parametrize("release", ["0.1.0"])
def test_an_unfinished_job_is_shown_but_never_finished_by_other_code(broker, lab, command):
    job = lab.status()[1]
    assert job["state"] == ("queued" if broker else "failed") and 0 < job["progress"] < 1
    with Queue(broker) as queue:
        assert steps.claim_step(queue.store, job["id"], worker_registry.versions()) is None
        assert "Hygrometer" in payload.load_budget(queue.store, queue.snapshot(job["id"]).job).title
    assert command("cancel", job["id"]).status == command("remove", job["id"]).status == 0
    assert len(lab.status()) == 1
