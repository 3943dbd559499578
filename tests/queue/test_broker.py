"""Reaching Redis: URLs, time limits, passwords and TLS."""

import shutil
import socket
import subprocess
import time

import pytest
from servers import IN_URL, PASSWORD, until

from budget_engine import BudgetError
from budget_engine.queue.stores.redis_address import RedisAddress
from budget_engine.queue.stores.redis_store import RedisStore

ANY_ID = "0123456789abcdef"


def fails_in_time(command, *arguments):
    start, outcome = time.monotonic(), command(*arguments)
    assert time.monotonic() - start < 5 and "s3cret" not in outcome.err
    return (outcome.status, outcome.out) == (3, "") and "cannot use Redis" in outcome.err


def test_every_command_gives_3_when_redis_is_unreachable(lab, command):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        broker = ("--broker", f"redis://:{IN_URL}@127.0.0.1:{closed.getsockname()[1]}")
        for arguments in (
            ("submit", lab.file),
            ("status",),
            ("result", ANY_ID, "--wait"),
            ("cancel", ANY_ID),
            ("remove", ANY_ID),
            ("worker",),
            ("worker", "--check"),
        ):
            assert fails_in_time(command, *arguments, *broker)
        assert command("submit", "missing.yaml", *broker).status == 2
    assert not lab.home.exists()


def test_a_look_up_that_hangs_is_given_up(lab, command, monkeypatch):
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_: time.sleep(6) or [])
    assert fails_in_time(command, "status", "--broker", "redis://redis.invalid")


def test_a_frozen_redis_gives_3_and_takes_nothing_when_it_thaws(lab, server, command, monkeypatch):
    server.freeze()
    assert fails_in_time(command, "submit", lab.file)
    server.thaw()
    first, run = lab.submit(), RedisStore._run_script

    def freezing(*arguments, **keys):
        server.freeze()
        return run(*arguments, **keys)

    with monkeypatch.context() as patch:
        patch.setattr(RedisStore, "_run_script", freezing)
        assert fails_in_time(command, "submit", lab.file, lab.file)
    server.thaw()
    client = server.client()
    until(lambda: client.info("clients")["connected_clients"] == 1)
    scripts = client.info("commandstats")["cmdstat_evalsha"]
    assert scripts["calls"] - scripts["failed_calls"] == 2  # it did run the late command
    assert [entry["id"] for entry in lab.status()] == [first]


@pytest.mark.parametrize(
    "url",
    [
        "s3cret",
        "amqp://:s3cret@host",
        "redis://:s3cret",
        "redis://:s3cret/x@host",
        "redis://s3cret:1/2@host",
        "redis://s3cret:1#2@host",
        "redis://s3cret:1?2@host",
        "redis://:[s3cret@host",
        "redis://:s3cret@host:99999",
        "redis://:s3cret@host/zero",
        "redis://:s3cret@a..b",
        "redis://host?password=s3cret",
        "redis://:s3cret@host?ssl_cert_reqs=none",
        "rediss://:s3cret@host?ssl_cert_reqs=perhaps",
        "rediss://:s3cret@host?ssl_ca_certs=missing.pem",
    ],
)
def test_a_bad_url_is_explained_and_not_repeated(url):
    with pytest.raises(BudgetError, match="URL") as caught:
        RedisAddress.from_url(url)
    assert "s3cret" not in str(caught.value)


def test_a_url_is_shown_without_its_login():
    address = RedisAddress.from_url(f"rediss://lab:{IN_URL}@[::1]/2")
    assert (address.username, address.password) == ("lab", PASSWORD)
    assert str(address) == "rediss://[::1]:6379/2" and "s3cret" not in repr(address)
    assert address.hide_password(f"AUTH {PASSWORD} {IN_URL}") == "AUTH *** ***"


def test_a_wrong_or_misplaced_password_is_not_shown(lab, server, command):
    for login in (":s3cret-typo@", "", f"{IN_URL}@"):
        outcome = command("status", "--broker", f"redis://{login}127.0.0.1:{server.port}")
        assert outcome.status == 3 and "password" in outcome.err and "s3cret" not in outcome.err
    outcome = command("status", server.url)
    assert outcome.status == 2 and "s3cret" not in outcome.err
    assert "s3cret" not in command("status", "--help").out


def test_a_redis_that_could_lose_jobs_is_warned_of_and_a_full_one_takes_none(lab, server, command):
    client = server.client()
    client.config_set("appendonly", "no")
    outcome = command("submit", lab.file)
    assert "appendonly" in outcome.err and "no worker is listening" in outcome.err
    client.config_set("maxmemory", "1")
    full = command("submit", lab.file)
    assert full.status == 3 and "maxmemory" in full.err and len(lab.status()) == 1
    job = outcome.out.strip()
    assert command("cancel", job).status == command("remove", job).status == 0


def test_a_queue_of_a_later_format_is_left_alone(lab, server, command):
    server.client().set("budget:format", 2)
    outcome = command("submit", lab.file)
    assert outcome.status == 3 and "upgrade" in outcome.err and server.client().dbsize() == 1


def test_a_large_budget_goes_through_with_a_user_name_and_a_database(lab, server, monkeypatch):
    server.client().execute_command("ACL", "SETUSER", "lab", "on", ">a@b", "~*", "&*", "+@all")
    monkeypatch.setenv("BUDGET_BROKER", f"redis://lab:a%40b@127.0.0.1:{server.port}/3")
    lab.file.write_text(f"{lab.file.read_text()}title: {'long ' * 200_000}")
    lab.worker(1)
    assert lab.agrees(lab.submit()) and server.client().dbsize() == 0


def test_tls_works_and_checks_the_certificate(lab, needs_redis, command, monkeypatch):
    if not shutil.which("openssl"):
        pytest.skip("openssl is not installed")
    key, certificate = lab.folder / "key.pem", lab.folder / "certificate.pem"
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=lab -addext subjectAltName=IP:127.0.0.1"
    files = ("-keyout", key, "-out", certificate)
    subprocess.run(["openssl", *request.split(), *files], check=True, capture_output=True)
    tls = "--port 0 --tls-port PORT --tls-auth-clients no --tls-key-file key.pem --tls-cert-file"
    url = lab.redis(*tls.split(), certificate).url.replace("redis:", "rediss:")
    trusted = f"{url}?ssl_ca_certs={certificate}"
    for doubtful in (url, trusted.replace("127.0.0.1", "localhost")):
        outcome = command("status", "--broker", doubtful)
        assert outcome.status == 3 and "ssl_ca_certs" in outcome.err
    assert command("status", "--broker", f"{url}?ssl_cert_reqs=none").status == 0

    monkeypatch.setenv("BUDGET_BROKER", trusted)
    worker = lab.worker(1, CELERY_BROKER_URL="memory://")
    job = lab.submit()
    assert lab.agrees(job)
    stored = "".join(file.read_text(errors="replace") for file in lab.folder.rglob("*.aof"))
    assert job in stored and "s3cret" not in stored + worker.said() + command("status").out
