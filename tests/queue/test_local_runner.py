"""The local runner in the background."""

import os
import re
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path

from servers import HELD, until

from budget_engine.cores import cores
from budget_engine.queue import job as jobs
from budget_engine.queue import local_runner, worker_registry
from budget_engine.queue.client import Queue


def runners(lab):
    return list(
        map(
            int, re.findall(r"runner (\d+) started", (lab.home / local_runner.LOG_NAME).read_text())
        )
    )


def is_alive(pid):
    if sys.platform == "linux":  # where a slim system has no ps
        try:
            return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
        except OSError:
            return False
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True)
    return state.stdout.strip()[:1] not in ("", "Z")


def test_submitters_at_once_share_one_runner_that_outlives_their_terminals(lab):
    command = [sys.executable, "-m", "budget_engine", "submit", lab.file, "--trials", "1e6"]
    submitters = [lab.start([*command, "--seed", HELD], **lab.faults) for _ in range(3)]
    for submitter in submitters:
        assert submitter.popen.wait(60) == 0, submitter.said()
        with suppress(ProcessLookupError):
            os.killpg(submitter.popen.pid, signal.SIGHUP)
    until(lambda: lab.computed(HELD, 3))
    lab.release()
    until(lambda: (lab.home / local_runner.LOG_NAME).read_text().count(" done") == 3)
    assert len(runners(lab)) == 1 and len(set(lab.computed(HELD))) <= cores()
    assert all(lab.agrees(submitter.said().strip(), HELD) for submitter in submitters)
    until(lambda: not is_alive(runners(lab)[0]))


def test_a_job_resumes_after_the_runner_is_killed(lab, monkeypatch):
    for name, value in (lab.faults | {"TEST_LEASE": "3"}).items():
        monkeypatch.setenv(name, value)
    job, process = lab.held()
    os.kill(runners(lab)[0], signal.SIGKILL)
    until(lambda: not is_alive(process))
    lab.release()
    assert lab.agrees(job, HELD) and len(runners(lab)) == 2


def test_a_job_left_by_another_version_is_shown_as_failed(lab, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(worker_registry, "versions", lambda: {"budget-engine": "0.0.1"})
        patch.setattr(Queue, "ensure_runner", lambda _: None)
        job = lab.submit()
    assert lab.status(job)["state"] == "queued"  # its own runner may be starting
    monkeypatch.setattr(jobs, "LEASE_SECONDS", 0)
    status = lab.status(job)
    assert status["state"] == "failed" and "budget-engine 0.0.1" in status["reason"]


def test_a_home_that_cannot_be_used_is_explained(lab, command, monkeypatch):
    assert "no jobs" in command("status").err
    with closing(sqlite3.connect(lab.home / "jobs.sqlite")) as database:
        database.execute("PRAGMA user_version = 2")
    outcome = command("status")
    assert outcome.status == 3 and "upgrade" in outcome.err
    (lab.home / "jobs.sqlite").write_text("not a database" * 100)
    for home in (lab.home, lab.file):
        monkeypatch.setenv("BUDGET_HOME", str(home))
        outcome = command("submit", lab.file)
        assert (outcome.status, outcome.out) == (3, "") and "BUDGET_HOME" in outcome.err


def test_other_commands_load_nothing_of_the_queue():
    code = "import sys, budget_engine.cli.app; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "budget_engine.cli.queue" in loaded
    assert not {"celery", "redis", "sqlite3", "filelock"} & set(loaded)
