import os
import re
import shutil
import signal
import sys
from contextlib import suppress

import pytest
from servers import PLAIN, Lab

from budget_engine.queue import local_runner
from budget_engine.queue.client import Queue


@pytest.fixture
def lab(tmp_path, tmp_path_factory, command, write, monkeypatch):
    if sys.platform == "win32":
        pytest.skip("the queue's tests use POSIX signals")
    lab = Lab(tmp_path, command, write(PLAIN), monkeypatch)
    monkeypatch.setenv("BUDGET_HOME", str(lab.home))
    monkeypatch.delenv("BUDGET_BROKER", raising=False)
    if sys.dont_write_bytecode:  # else each of the many processes would compile the product anew
        monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
        monkeypatch.setenv("PYTHONPYCACHEPREFIX", str(tmp_path_factory.getbasetemp() / "bytecode"))
    yield lab
    for process in lab.started + [server.process for server in lab.servers]:
        process.kill()
    if (log := lab.home / local_runner.LOG_NAME).exists():
        monkeypatch.setenv("BUDGET_HOME", str(lab.home))
        with Queue(None) as queue:
            list(queue.cancel(queue.store.job_ids()))
        started = re.findall(r"runner (\d+) started", log.read_text())
        if started and local_runner.is_running(lab.home):
            with suppress(ProcessLookupError):
                os.killpg(int(started[-1]), signal.SIGKILL)


@pytest.fixture
def needs_redis():
    if not shutil.which("redis-server"):
        pytest.skip("redis-server is not installed")


@pytest.fixture
def server(lab, needs_redis):
    return lab.redis()


@pytest.fixture(params=["local", "redis"])
def mode(request, lab):
    if request.param == "redis":
        request.getfixturevalue("server")
    return request.param


@pytest.fixture
def queue(mode, monkeypatch):
    """A queue of each kind with nothing working on it, so that a test can take the steps."""
    monkeypatch.setattr(Queue, "ensure_runner", lambda _: None)
    with Queue(os.environ.get("BUDGET_BROKER")) as queue:
        yield queue
