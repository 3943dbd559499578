"""The routes of a real server, beside the command."""

import json
import re
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import jsonschema
import psutil
import pytest
import yaml
from builders import budget
from readers import EXAMPLES, pages
from running_service import Service

from budget_engine import limits

BASIC = (EXAMPLES / "basic.yaml").read_bytes()
CERTIFICATE = (EXAMPLES / "certificate.yaml").read_bytes()
ENDLESS = budget(
    " * ".join(f"sin(x{n})" for n in range(200)),
    {f"x{n}": {"value": 1, "standard": 0.1} for n in range(200)},
    coverage={"method": "monte-carlo", "trials": 1e9},
)


def ended(service, job):
    deadline = time.monotonic() + 120
    while (state := service.ask("GET", f"/api/jobs/{job}").json["state"]) in ("queued", "running"):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return state


@pytest.mark.parametrize(
    ("route", "name"),
    [
        ("evaluate", "multimeter"),
        ("evaluate", "rf-power"),
        ("evaluate", "published/gum-h1"),
        ("plan", "basic"),
    ],
)
def test_its_figures_are_the_commands(route, name, service, command):
    file = EXAMPLES / f"{name}.yaml"
    printed = command("run" if route == "evaluate" else route, file, "--format", "json").out
    assert service.ask("POST", f"/api/{route}", file.read_bytes()).json == json.loads(printed)


def test_a_budget_in_json_reads_its_files_from_the_folder(service):
    (service.folder / "data").mkdir()
    (service.folder / "data" / "x.csv").write_text("x\n1\n2\n6\n")
    given = budget("x", {"x": {"readings": {"file": "data/x.csv"}}}, title="𝜇 😀")
    found = service.ask("POST", "/api/evaluate", given).json
    assert (found["outputs"]["y"]["value"], found["title"]) == (3, "𝜇 😀")
    given["inputs"]["x"]["readings"]["file"] = "../data/x.csv"
    assert service.ask("POST", "/api/evaluate?path=data/job.yaml", given).status == 200


def test_bad_input_has_its_line(service):
    answer = service.ask(
        "POST", "/api/evaluate", "outputs: {y: {model: x}}\ninputs:\n  x: {valeu: 1}\n"
    )
    (problem,) = answer.json["problems"]
    assert (answer.status, problem["file"], problem["line"]) == (422, "request", 3)
    assert "did you mean 'value'" in problem["message"]


@pytest.mark.parametrize(
    ("route", "body"),
    [
        ("evaluate", b""),
        ("evaluate", b"\x89PNG\0\0\0"),
        ("evaluate", b"[1, 2]"),
        ("evaluate?path=%00", BASIC),
        ("evaluate?rule=gum", BASIC),
        ("evaluate", budget("x", {"x": {"readings": "1.O1\n1.02\n1.04"}})),
        ("plan", CERTIFICATE),
        ("report?format=odt", BASIC),
        ("report?format=xlsx&part=certificate", BASIC),
        ("jobs?trials=5", BASIC),
        ("jobs?trials=nan", BASIC),
        ("jobs?seed=-1", BASIC),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_every_refusal_has_one_shape(route, body, service):
    answer = service.ask("POST", f"/api/{route}", body)
    assert (answer.status, [*answer.json["problems"][0]]) == (422, ["message", "file", "line"])


def test_a_question_about_a_paste_comes_back_as_a_refusal(service):
    given = {"text": "inputs: {}", "path": "a.yaml", "input": "x", "pasted": "99,621\n99,712"}
    headers = {"Content-Type": "application/json"}
    assert service.ask("POST", "/api/page/readings", given, headers).status == 422


def test_a_job_from_its_submission_to_its_certificate_and_its_removal(service, command):
    answer = service.ask("POST", "/api/jobs?trials=2e5&seed=7", CERTIFICATE)
    job = answer.json["id"]
    assert (answer.status, ended(service, job)) == (202, "done")
    direct = command(
        "validate", EXAMPLES / "certificate.yaml", "--trials", 2e5, "--seed", 7, "--format", "json"
    )
    assert service.ask("GET", f"/api/jobs/{job}/result").json == json.loads(direct.out)
    assert job in [one["id"] for one in service.ask("GET", "/api/jobs").json]
    paper = service.ask("POST", f"/api/report?format=pdf&part=certificate&job={job}", CERTIFICATE)
    assert (paper.headers["Content-Type"], paper.headers["Budget-Draft"]) == (
        "application/pdf",
        "false",
    )
    assert "End of the certificate" in pages(paper.body)[1]
    assert service.ask("POST", f"/api/report?job={job}", BASIC).status == 422
    assert service.ask("DELETE", f"/api/jobs/{job}").status == 204
    for method, rest in (("GET", ""), ("GET", "/result"), ("POST", "/cancel"), ("DELETE", "")):
        assert service.ask(method, f"/api/jobs/{job}{rest}").status == 404


def test_a_long_job_is_not_waited_for_and_can_be_cancelled(service):
    job = service.ask("POST", "/api/jobs?trials=1e11", BASIC).json["id"]
    assert service.ask("GET", f"/api/jobs/{job}/result").status == 409
    assert service.ask("DELETE", f"/api/jobs/{job}").status == 409
    assert service.ask("POST", f"/api/jobs/{job}/cancel").json["state"] == "cancelled"


@pytest.mark.parametrize(
    ("format", "start"),
    [
        ("docx", b"PK"),
        ("xlsx", b"PK"),
        ("html", b"<!DOC"),
        ("md", b"Calib"),
        ("xml", b"<?xml"),
        ("json", b"{"),
    ],
)
def test_each_document(format, start, service):
    answer = service.ask("POST", f"/api/report?format={format}", CERTIFICATE)
    assert answer.body.startswith(start)
    assert answer.headers["Content-Disposition"] == f'attachment; filename="report.{format}"'


def test_the_description_fits_what_goes_in_and_what_comes_out(service):
    described = service.ask("GET", "/openapi.json").json
    assert [*described["paths"]] == [
        f"/api/{route}"
        for route in (
            "evaluate",
            "plan",
            "report",
            "jobs",
            "jobs/{job}",
            "jobs/{job}/result",
            "jobs/{job}/cancel",
        )
    ]
    named = set(re.findall(r'"#/components/schemas/([^"]+)"', json.dumps(described)))
    assert named <= described["components"]["schemas"].keys()
    route = described["paths"]["/api/evaluate"]["post"]
    pairs = (
        (route["requestBody"], yaml.safe_load(BASIC)),
        (route["responses"]["200"], service.ask("POST", "/api/evaluate", BASIC).json),
    )
    for part, data in pairs:
        schema = part["content"]["application/json"]["schema"]
        jsonschema.validate(data, schema | {"components": described["components"]})


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Authorization": ""}, 401),
        ({"Authorization": "Bearer wröng"}, 401),
        ({"Host": "other.example"}, 403),
        ({"Host": "localhost.other.example"}, 403),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "localhost:9", "Origin": "https://localhost:9"}, 200),
    ],
)
def test_the_token_the_host_and_the_origin(headers, status, service):
    for route in ("/api/jobs", "/openapi.json", "/api/page/files"):
        assert service.ask("GET", route, headers=headers).status == status


def test_only_the_whole_token_is_accepted(service):
    def status(authorization):
        return service.ask("GET", "/api/jobs", headers={"Authorization": authorization}).status

    token = service.token
    assert status(f"Bearer {token}") == status(f"bearer {token}") == 200
    for wrong in ("", token[:1], token[:-1], token[1:], token + "x", token.swapcase()):
        assert status(f"Bearer {wrong}".strip()) == 401, wrong
    assert status(f"Basic {token}") == status(token) == 401


def test_it_listens_on_the_loopback_and_its_page_holds_no_token(service):
    sockets = psutil.Process(service.process.pid).net_connections()
    assert [each.laddr.ip for each in sockets if each.status == "LISTEN"] == ["127.0.0.1"]
    page = service.ask("GET", "/", headers={"Authorization": ""})
    assert (page.status, service.token.encode() in page.body) == (200, False)
    assert "unsafe" not in page.headers["Content-Security-Policy"]


def test_a_large_body_is_refused_before_it_is_sent_or_as_it_grows(service):
    announced = {"Content-Length": str(limits.REQUEST_BYTES + 1)}
    assert service.ask("POST", "/api/evaluate", b"", announced).status == 413
    chunks = iter([b"#" * limits.REQUEST_BYTES, b"#"])
    assert service.ask("POST", "/api/evaluate", chunks).status == 413


def test_slow_requests_hold_up_no_other_and_end_when_their_clients_go(service):
    def workers():
        return {child.pid for child in psutil.Process(service.process.pid).children()}

    body = json.dumps(ENDLESS).encode()
    head = (
        "POST /api/evaluate HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer "
        f"{service.token}\r\n"
    )
    slow = [socket.create_connection(("127.0.0.1", service.port)) for _ in range(3)]
    for line in slow:
        line.sendall(f"{head}Content-Length: {len(body)}\r\n\r\n".encode() + body)
    with ThreadPoolExecutor(8) as pool:
        given = [budget("x", {"x": {"value": n, "standard": 1}}) for n in range(8)]
        answers = pool.map(lambda one: service.ask("POST", "/api/evaluate", one).json, given)
        assert [answer["outputs"]["y"]["value"] for answer in answers] == list(range(8))
    before, deadline = workers(), time.monotonic() + 50
    for line in slow:
        line.close()
    while not before - workers():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def test_the_time_limit_a_token_of_ones_own_and_a_broker_that_is_down(tmp_path):
    (folder := tmp_path / "lab").mkdir()
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        secrets = {
            "BUDGET_TOKEN": "t0k3n-secret",
            "BUDGET_BROKER": f"redis://:pw-secret@127.0.0.1:{closed.getsockname()[1]}",
        }
        options = "--time-limit", 5, "--allow-host", "lab.example"
        with closing(Service(folder, *options, **secrets)) as service:
            answers = [service.ask("POST", "/api/jobs", BASIC), service.ask("GET", "/api/jobs")]
            answers.append(service.ask("POST", "/api/evaluate", ENDLESS))
            answers.append(service.ask("POST", "/api/evaluate", BASIC, {"Host": "lab.example"}))
            assert [answer.status for answer in answers] == [503, 503, 504, 200]
            children = psutil.Process(service.process.pid).children()
            service.process.send_signal(signal.SIGINT)
            assert service.process.wait(30) == 0
    assert "secret" not in service.link + service.log.read_text() + str([a.body for a in answers])
    assert all(
        child.status() == psutil.STATUS_ZOMBIE for child in psutil.wait_procs(children, 5)[1]
    )


def test_what_keeps_it_from_starting(service, command, tmp_path, monkeypatch):
    assert "there is no folder" in command("serve", tmp_path / "none").err
    assert "give another --port" in command("serve", tmp_path, "--port", service.port).err
    assert command("serve", "--check", "--port", service.port).status == 0
    monkeypatch.setenv("BUDGET_TOKEN", "")
    assert "BUDGET_TOKEN is empty" in command("serve", tmp_path).err
