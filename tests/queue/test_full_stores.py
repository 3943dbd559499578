"""A store with no room says so, and lets the user make some."""

import shutil
import subprocess
import sys

import pytest
from servers import HELD, until

from budget_engine.queue import job as jobs
from budget_engine.queue import steps, worker_registry
from budget_engine.queue.stores.protocol import StoreFull
from budget_engine.queue.turns import StepRunner


def test_a_full_redis_is_named_and_work_goes_on_when_there_is_room(lab, server, monkeypatch):
    lab.worker(1, TEST_LEASE="2")
    job, _ = lab.held()
    spare = lab.submit()
    server.client().config_set("maxmemory", 1)
    lab.release()
    monkeypatch.setattr(jobs, "LEASE_SECONDS", 3)
    waited, status = lab.command("result", job, "--wait"), lab.command("status")
    assert (waited.status, "it is full" in waited.err) == (3, True)
    assert "it is full" in status.err and "no worker" not in status.err + waited.err
    assert lab.command("cancel", spare).status == lab.command("remove", spare).status == 0
    assert [each["id"] for each in lab.status()] == [job]
    server.client().config_set("maxmemory", 0)
    assert lab.agrees(job, HELD)


def test_a_step_that_cannot_be_stored_is_not_counted_as_failed(queue, lab, monkeypatch):
    def no_room(*_, **__):
        raise StoreFull("the disk is full")

    job, turns = lab.submit(), StepRunner(queue.store)
    monkeypatch.setattr(steps.Claim, "start_next_round", no_room)
    monkeypatch.setattr(jobs, "is_recent", lambda *_: False)
    for _ in range(steps.MAX_ATTEMPTS + 1):
        with pytest.raises(StoreFull):
            turns.run_step(steps.claim_step(queue.store, job, worker_registry.versions()))
    assert lab.status(job)["state"] == "queued"
    assert "the disk is full" in lab.command("status").err


ON_A_SMALL_DISK = """
mount -t tmpfs -o size=12m none "$BUDGET_HOME"
budget() { "$PYTHON" -m budget_engine "$@"; }
job=$(budget submit "$FILE" --trials 1e10)
for _ in 1 2 3; do cat /dev/zero >>"$BUDGET_HOME/filler" 2>/dev/null; sleep 1; done
budget result $job --wait; echo "wait: $?"
budget status; echo "status: $?"
budget submit "$FILE"; echo "submit: $?"
budget cancel $job; echo "cancel: $?"
budget remove $job; echo "remove: $?"
rm "$BUDGET_HOME/filler"
budget result $(budget submit "$FILE" --trials 1e5) --wait
"""


def test_a_full_disk_is_named_and_jobs_can_still_be_removed(lab):
    private = ["unshare", "--map-root-user", "--mount", "--pid", "--fork", "--kill-child"]
    if not shutil.which("unshare") or subprocess.run([*private, "true"]).returncode:
        pytest.skip("needs a mount namespace, for a small disk")
    lab.home.mkdir()
    shell = lab.start(
        [*private, "bash", "-c", ON_A_SMALL_DISK], PYTHON=sys.executable, FILE=lab.file
    )
    until(lambda: shell.popen.poll() is not None)
    said = shell.said()
    for line in ("wait: 3", "status: 0", "submit: 3", "cancel: 0", "remove: 0", "y = 6.000 ±"):
        assert line in said, said
    assert said.count("is full; free some space") == 3 and "does not start" not in said
