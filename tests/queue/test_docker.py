"""The commands that docker-compose.yml and the Dockerfile name, run without Docker."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from contextlib import closing
from pathlib import Path

import pytest
import yaml
from builders import ROOT
from running_service import Service
from servers import until

SECRET = "0f3a9c"
DOCKERFILE = (ROOT / "worker" / "Dockerfile").read_text()


def services():
    """With variables filled in as Compose does, from a `.env` that has only the password."""
    text = re.sub(r"\$\{REDIS_PASSWORD[^}]*\}", SECRET, (ROOT / "docker-compose.yml").read_text())
    return yaml.safe_load(re.sub(r"\$\{\w+:-([^}]*)\}", r"\1", text))["services"]


def test_the_commands_of_the_services_run_a_job_and_tell_their_health(
    lab, needs_redis, monkeypatch
):
    redis, worker = services()["redis"], services()["worker"]
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    server = lab.redis(command=redis["command"], password=SECRET)
    url = worker["environment"]["BUDGET_BROKER"].replace("redis:6379", f"127.0.0.1:{server.port}")
    monkeypatch.setenv("BUDGET_BROKER", url)

    def healthy(check, **environment):
        run = subprocess.run(check, env=os.environ | environment, capture_output=True)
        return run.returncode == 0

    _, client, *ping = redis["healthcheck"]["test"]
    assert healthy([client, "-p", str(server.port), *ping], **redis["environment"])
    assert not healthy([client, "-p", str(server.port), *ping])
    assert server.client().config_get("append[fo]*").items() >= {
        ("appendonly", "yes"),
        ("appendfsync", "always"),
    }

    check, default = map(json.loads, re.findall(r"CMD (\[.*\])", DOCKERFILE))
    assert worker["healthcheck"]["test"] == ["CMD", *check] and not healthy(check)
    scaled = [lab.start(worker["command"]), lab.start(default)]
    assert all(one.says("listening to") and "warning:" not in one.said() for one in scaled)
    assert lab.agrees(lab.submit()) and until(lambda: healthy(check))
    for one in scaled:
        one.popen.terminate()
    assert [one.popen.wait(60) for one in scaled] == [0, 0] and not healthy(check)


def test_the_service_runs_its_jobs_on_redis_and_tells_its_health(lab, server, tmp_path):
    own = services()["service"]
    assert own["ports"] == ["127.0.0.1:8750:8750"] and int(own["user"]) > 0
    assert own["command"][:5] == ["budget", "serve", "/budgets", "--host", "0.0.0.0"]
    (folder := tmp_path / "budgets").mkdir()
    lab.worker()
    with closing(Service(folder, *own["command"][5:], BUDGET_BROKER=server.url)) as service:
        job = service.ask("POST", "/api/jobs?trials=1e6&seed=1", lab.file.read_bytes()).json["id"]
        assert lab.agrees(job)
        assert service.ask("GET", f"/api/jobs/{job}/result").json["outputs"]["y"]["monte_carlo"]
        check = [*own["healthcheck"]["test"][2:], "--port", service.port]
        assert lab.command(*check).status == 0
    assert lab.command(*check).status == 3


def test_redis_is_private_and_kept_and_workers_scale_without_root():
    redis, worker = services()["redis"], services()["worker"]
    assert redis["ports"] == ["127.0.0.1:6379:6379"] and redis["volumes"] == ["jobs:/data"]
    assert not {"ports", "container_name", "hostname", "user"} & worker.keys()
    assert int(re.findall(r"^USER (\d+)", DOCKERFILE, re.MULTILINE)[-1]) > 0


@pytest.fixture
def compose():
    for command in (["docker", "compose"], ["docker-compose"]):
        if shutil.which(command[0]):
            said = subprocess.run([*command, "version", "--short"], capture_output=True, text=True)
            if said.returncode == 0 and not said.stdout.startswith("1."):
                return command
    pytest.skip("Compose 2 or later is not installed")


def test_compose_reads_the_file_as_these_tests_do_and_asks_for_the_password(compose, tmp_path):
    shutil.copy(ROOT / "docker-compose.yml", tmp_path)

    def config():
        return subprocess.run(
            [*compose, "config"],
            cwd=tmp_path,
            env={key: os.environ.get(key, "") for key in ("PATH", "HOME")},
            capture_output=True,
            text=True,
        )

    refused = config()
    assert refused.returncode and "put REDIS_PASSWORD in .env" in refused.stderr
    (tmp_path / ".env").write_text(f"REDIS_PASSWORD={SECRET}\n")
    found = config()
    assert found.returncode == 0, found.stderr
    read = yaml.safe_load(found.stdout)["services"]
    assert read.keys() == services().keys()
    for name, own in services().items():
        assert read[name]["command"] == own["command"]
        assert read[name]["environment"] == {k: v or "" for k, v in own["environment"].items()}
        assert read[name]["healthcheck"]["test"] == own["healthcheck"]["test"]


def test_the_image_gets_every_file_that_the_package_is_built_from():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    needed = {"pyproject.toml", "requirements.lock", project["project"]["readme"]}
    needed |= set(project["tool"]["setuptools"]["package-dir"].values())
    lines = re.findall(r"^COPY ([^-].*) \S+$", DOCKERFILE, re.MULTILINE)
    sent = re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    assert needed == set(" ".join(lines).split()) == set(sent)
