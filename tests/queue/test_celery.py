"""Faults of Celery's workers and of Redis, with the product's own time limits."""

import base64
import json
import signal
import time

from servers import HELD, IN_URL, PASSWORD, until

from budget_engine.queue import job as jobs
from budget_engine.queue.stores.redis_address import RedisAddress
from budget_worker import app, dispatch


def test_work_resumes_within_30_s_of_a_whole_worker_being_killed(lab, server):
    first = lab.worker()
    job, _ = lab.held()
    lab.worker(1)
    first.kill()
    killed = time.monotonic()
    lab.release()
    until(lambda: len(lab.computed(HELD, 3)) == 2)
    assert time.monotonic() - killed < 30
    assert lab.agrees(job, HELD)


def test_nothing_is_lost_when_redis_is_killed_and_restarted(lab, server):
    worker = lab.worker(TEST_LEASE="3")
    finished = lab.submit()
    lab.ending(finished)
    running, _ = lab.held()
    just_submitted = lab.submit(2)
    server.process.kill()
    lab.release()
    assert worker.says("cannot use Redis") and server.start()
    assert lab.agrees(finished) and lab.agrees(running, HELD) and lab.agrees(just_submitted, 2)
    assert not any(words in worker.said() for words in (PASSWORD, IN_URL, "EMERGENCY DUMP"))


def test_a_frozen_worker_that_wakes_delivers_its_chunk_twice_to_no_effect(lab, server):
    first = lab.worker(1, TEST_LEASE="2")
    job, process = lab.held()
    first.send_to_all(signal.SIGSTOP)
    lab.release()
    second = lab.worker(1, TEST_LEASE="2")
    assert lab.agrees(job, HELD)
    second.kill()
    first.send_to_all(signal.SIGCONT)
    assert lab.agrees(lab.submit()) and set(lab.computed(1)) == {process}
    assert len(set(lab.computed(HELD, 3))) == 2 and lab.agrees(job, HELD)


def test_messages_are_json_and_spare_or_lost_ones_do_no_harm(lab, server, command):
    job, client = lab.submit(), server.client()
    with app.create_app(RedisAddress.from_url(server.url)) as celery:
        for job_id in (job, job, job, "0" * 16):
            celery.send_task(dispatch.TURN_TASK, [job_id])
    message = json.loads(client.lindex(dispatch.celery_queue_key(), -1))
    assert message["content-type"] == "application/json"
    assert json.loads(base64.b64decode(message["body"]))[0] == [job]
    worker = lab.worker()
    assert lab.agrees(job)
    later = lab.submit(2, 1e7)
    for _ in range(50):
        client.delete(dispatch.celery_queue_key())
        time.sleep(0.01)
    assert lab.agrees(later, 2, 1e7)
    assert all(client.ttl(key) < 0 for key in client.keys("budget:*"))

    worker.popen.terminate()
    assert worker.popen.wait(60) == 0 and "Traceback" not in worker.said()
    assert command("worker", "--check").status == 3
    assert "no worker is listening" in command("status").err


def test_a_worker_of_another_version_refuses_and_says_so(lab, server, command, monkeypatch):
    other = lab.worker(1, TEST_VERSION="9.9", TEST_LEASE="2")
    job = lab.submit()
    assert other.says(f"refusing job {job}")
    outcome = command("status", job)
    assert "queued" in outcome.out and "refuse" in outcome.err and "9.9" in outcome.err
    with monkeypatch.context() as patch:
        patch.setattr(jobs, "LEASE_SECONDS", 2)
        outcome = command("result", job, "--wait")
    assert outcome.status == 3 and "refuse" in outcome.err and not lab.computed(1)
    lab.worker(1)
    assert lab.agrees(job)
