"""What Celery's workers and the local runner must both do, with real processes."""

import os
import signal
import time

import pytest
from builders import ROOT
from servers import HELD, KILLS, RAISES, until


def test_jobs_equal_validate_and_a_huge_one_holds_none_up(lab, mode, command):
    worker = lab.worker()
    huge = lab.submit(seed=7, trials=1e11)
    until(lambda: len(set(lab.computed(7))) == 2)  # one job uses every process
    file = ROOT / "examples" / "hygrometer.yaml"
    small = command("submit", file, "--seed", 1).out.strip()
    direct = command("validate", file, "--seed", 1, "--format", "json")
    assert command("result", small, "--wait", "--format", "json") == direct
    assert lab.status(huge)["state"] == "running" and 0 < lab.status(huge)["progress"] < 1

    assert command("cancel", huge).status == 0
    begun = len(lab.computed(7))
    assert lab.agrees(lab.submit())
    time.sleep(1)
    assert len(lab.computed(7)) <= begun + 2  # each process may have had a lease just then
    assert command("worker", "--check").status == 0

    worker.popen.send_signal(signal.SIGINT)
    assert worker.popen.wait(60) in (0, 1, 130) and "Traceback" not in worker.said()


def test_a_killed_pool_process_costs_only_its_chunk(lab, mode):
    lab.worker(TEST_LEASE="3")
    job, process = lab.held()
    os.kill(process, signal.SIGKILL)
    lab.release()
    assert lab.agrees(job, HELD) and len(lab.computed(HELD, 3)) >= 2


def test_a_chunk_that_always_crashes_fails_its_job_and_no_other(lab, mode, command):
    lab.worker(TEST_LEASE="2")
    killing, raising, sound = lab.submit(KILLS), lab.submit(RAISES), lab.submit()
    for job, seed, reason in ((raising, RAISES, "no luck"), (killing, KILLS, "process died")):
        assert lab.ending(job)["state"] == "failed" and reason in lab.status(job)["reason"]
        outcome = command("result", job, "--wait")
        assert (outcome.status, outcome.out) == (3, "") and reason in outcome.err
        assert len(lab.computed(seed, 3)) == 3
    assert "ZeroDivisionError: no luck" in command("status").out
    assert lab.agrees(sound) and lab.agrees(lab.submit())


@pytest.mark.parametrize("count", [0, 1000])
def test_a_worker_needs_a_sensible_concurrency(lab, command, count):
    outcome = command("worker", "--concurrency", count)
    assert outcome.status == 2 and "from 1 to" in outcome.err
