"""The queue among other installations, users, disks and quotas."""

import json
import re
from types import SimpleNamespace

import psutil
import pytest
from builders import ROOT

from budget_engine.cores import cores
from budget_engine.queue import job as jobs
from budget_engine.queue import local_runner, worker_registry
from budget_engine.queue.client import Queue
from budget_engine.queue.turns import StepRunner

OTHER = worker_registry.versions() | {"numpy": "1.99.0", "scipy": "1.0.1"}


def test_a_silent_runner_of_another_installation_keeps_its_job(lab, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(worker_registry, "versions", lambda: OTHER)
        patch.setattr(Queue, "ensure_runner", lambda _: None)
        job, held = lab.submit(), local_runner.runner_lock(lab.home)
    monkeypatch.setattr(jobs, "LEASE_SECONDS", 0)
    with held:
        assert lab.status(job)["state"] == "queued"
    assert lab.status(job)["state"] == "failed"


def test_a_record_names_the_libraries_that_computed_the_job(queue, lab, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(worker_registry, "versions", lambda: OTHER)
        job, turns = lab.submit(trials=1e5), StepRunner(queue.store)
        while not queue.snapshot(job).job.ended:
            turns.take_turn(job)
    record = lab.folder / "record.json"
    assert lab.command("report", lab.file, "--job", job, "-o", record).status == 0
    assert json.loads(record.read_text())["versions"].items() >= OTHER.items()


def test_the_manuals_acl_is_enough_for_submitters_and_workers(lab, server, monkeypatch):
    (line,) = re.findall("^ACL SETUSER .*", (ROOT / "docs/how-to/run-workers.md").read_text(), re.M)
    server.client().execute_command(*line.split())
    monkeypatch.setenv("BUDGET_BROKER", f"redis://budget:PASSWORD@127.0.0.1:{server.port}/0")
    lab.worker(1)
    job = lab.submit()
    assert lab.agrees(job)
    assert lab.command("remove", job).status == 0
    assert not [entry for entry in server.client().acl_log() if entry["reason"] == "key"]


@pytest.mark.parametrize(("kind", "warned"), [("nfs4", True), ("cifs", True), ("ext4", False)])
def test_a_home_on_a_network_disk_is_warned_of(lab, monkeypatch, kind, warned):
    mounts = {"/": "nfs", str(lab.folder): kind, f"{lab.home}-other": "nfs"}
    table = [SimpleNamespace(mountpoint=m, fstype=k, opts="rw") for m, k in mounts.items()]
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: table)
    monkeypatch.setattr(Queue, "ensure_runner", lambda _: None)
    assert ("network disk" in lab.command("submit", lab.file).err) == warned


@pytest.mark.parametrize(
    ("group", "limits", "expected"),
    [
        ("0::/", {"cpu.max": "250000 100000"}, 3),
        ("0::/a/b", {"a/cpu.max": "50000 100000", "a/b/cpu.max": "max 100000"}, 1),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("4:cpu,cpuacct:/docker/7", {"cpu/cpu.cfs_quota_us": "4", "cpu/cpu.cfs_period_us": "2"}, 2),
        ("4:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "2"}, 64),
    ],
)
def test_a_containers_quota_limits_the_cores(tmp_path, monkeypatch, group, limits, expected):
    files = {f"sys/fs/cgroup/{name}": text for name, text in limits.items()}
    for name, text in (files | {"proc/self/cgroup": group}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    assert cores(tmp_path) == expected
