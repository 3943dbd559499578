"""Real Redis servers and workers on loopback, and the `budget` command aimed at them."""

import json
import os
import random
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import redis

PASSWORD, IN_URL = "t0p/s3cret#w0rd", "t0p%2Fs3cret%23w0rd"
HELD, KILLS, RAISES = 101, 102, 103  # the seeds that faults/sitecustomize.py acts on
FAULTS = Path(__file__).parent / "faults"
PLAIN = """
    outputs: {y: {model: a * b}}
    inputs: {a: {value: 2, standard: 0.01}, b: {value: 3, half_width: 0.01}}
"""


def until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return found


class Process:
    """With its own process group, so that its children can be killed with it."""

    def __init__(self, arguments, log, **environment):
        self.log = log
        with log.open("w") as output:
            self.popen = subprocess.Popen(
                list(map(str, arguments)),
                stdout=output,
                stderr=output,
                cwd=log.parent,
                env=os.environ | environment,
                start_new_session=True,
            )

    def said(self):
        return self.log.read_text()

    def says(self, words):
        """False if it ends without saying them."""
        until(lambda: words in self.said() or self.popen.poll() is not None)
        return words in self.said()

    def send_to_all(self, number):
        os.killpg(self.popen.pid, number)

    def kill(self):
        if self.popen.poll() is None:
            self.send_to_all(signal.SIGKILL)
            self.popen.wait()


class Redis:
    def __init__(self, folder, command, password=PASSWORD):
        """In `command`, PORT stands for a free port."""
        self.folder, self.command, self.password = folder, command, password
        for _ in range(20):
            self.port = random.SystemRandom().randrange(20000, 32000)  # below clients' own ports
            if self.start():
                break
        assert self.process.popen.poll() is None, self.process.said()
        self.url = (
            f"redis://:{IN_URL if password == PASSWORD else password}@127.0.0.1:{self.port}/0"
        )

    def start(self):
        command = [self.port if word == "PORT" else word for word in self.command]
        self.process = Process([*command, "--bind", "127.0.0.1"], self.folder / "redis.log")
        return self.process.says("Ready to accept connections")

    def client(self):
        return redis.Redis("127.0.0.1", self.port, password=self.password, decode_responses=True)

    def freeze(self):
        self.process.popen.send_signal(signal.SIGSTOP)
        os.waitpid(self.process.popen.pid, os.WUNTRACED)

    def thaw(self):
        self.process.popen.send_signal(signal.SIGCONT)


class Lab:
    """A user with one small budget, and all that a test has started for that user."""

    def __init__(self, folder, command, file, monkeypatch):
        self.folder, self.command, self.file, self.monkeypatch = folder, command, file, monkeypatch
        self.home, self.started, self.servers = folder / "home", [], []
        self.faults = {"PYTHONPATH": str(FAULTS), "TEST_FOLDER": str(folder)}

    def redis(self, *options, command=None, password=PASSWORD):
        usual = ["redis-server", "--requirepass", password, "--appendonly", "yes"]
        command = [*(command or [*usual, "--appendfsync", "always"]), "--port", "PORT", *options]
        self.servers.append(Redis(self.folder, command, password))
        self.monkeypatch.setenv("BUDGET_BROKER", self.servers[-1].url)
        return self.servers[-1]

    def start(self, arguments, **environment):
        log = self.folder / f"process-{len(self.started)}.log"
        self.started.append(Process(arguments, log, **environment))
        return self.started[-1]

    def worker(self, processes=2, **environment):
        arguments = [sys.executable, "-m", "budget_engine", "worker", "--concurrency", processes]
        worker = self.start(arguments, **self.faults, **environment)
        assert worker.says("listening to"), worker.said()
        return worker

    def submit(self, seed=1, trials=1e6):
        outcome = self.command("submit", self.file, "--seed", seed, "--trials", trials)
        assert outcome.status == 0, outcome.err
        return outcome.out.strip()

    def status(self, *job):
        return json.loads(self.command("status", *job, "--format", "json").out)

    def ending(self, job):
        """Gives the job's status once it has ended."""
        until(lambda: self.status(job)["state"] not in ("queued", "running"))
        return self.status(job)

    def agrees(self, job, seed=1, trials=1e6):
        """Whether the job ends with the very output of `budget validate`."""
        assert self.ending(job)["state"] == "done", self.status(job)
        direct = ("validate", self.file, "--seed", seed, "--trials", trials, "--format", "json")
        return self.command("result", job, "--format", "json") == self.command(*direct)

    def computed(self, seed, number=None):
        """The process id for each time that a chunk was begun."""
        with suppress(FileNotFoundError):
            rows = (line.split() for line in (self.folder / "computed").read_text().splitlines())
            return [int(r[2]) for r in rows if int(r[0]) == seed and number in (None, int(r[1]))]
        return []

    def held(self):
        """Submit a job, and give it with the process that is stuck in its chunk 3."""
        job = self.submit(HELD)
        return job, until(lambda: self.computed(HELD, 3))[0]

    def release(self):
        (self.folder / "release").touch()
