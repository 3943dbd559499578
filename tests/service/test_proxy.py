"""The manual's nginx configuration, run in front of the real service."""

import json
import re
import shutil
import socket
import ssl
import subprocess
import time
from contextlib import closing
from http.client import HTTPSConnection

import pytest
from builders import ROOT
from running_service import Service

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
pytestmark = pytest.mark.skipif(
    not (NGINX and shutil.which("openssl")), reason="nginx or openssl is not installed"
)
NAME = "budget.lab.example"
BUDGET = "outputs: {y: {model: 2 * x}}\ninputs: {x: {value: 1, standard: 0.1}}\n"


def configuration(folder, port, service):
    manual = (ROOT / "docs/how-to/serve-to-other-machines.md").read_text("utf-8")
    server = re.search(r"(?s)```nginx\n(.*?)```", manual)[1]
    own = {"443": f"127.0.0.1:{port}", "8750": str(service.port), "/etc/lab": str(folder)}
    server = re.sub("|".join(own), lambda found: own[found[0]], server)
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    paths = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    alone = f"daemon off; master_process off; pid {folder}/pid; events {{}}"
    return f"{alone} http {{ access_log off; {paths} {server} }}"


@pytest.fixture(scope="module")
def ask(tmp_path_factory):
    folder = tmp_path_factory.mktemp("proxy")
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=lab -addext subjectAltName=IP:127.0.0.1"
    files = "-keyout budget.key -out budget.pem"
    subprocess.run(
        f"openssl {request} {files}".split(), cwd=folder, check=True, capture_output=True
    )
    trust = ssl.create_default_context(cafile=folder / "budget.pem")
    (folder / "lab").mkdir()
    with closing(Service(folder / "lab", "--allow-host", NAME)) as service:
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        (folder / "nginx.conf").write_text(configuration(folder, port, service))
        proxy = subprocess.Popen([NGINX, "-e", folder / "log", "-c", folder / "nginx.conf"])

        def evaluate(body, **changed):
            site = f"{NAME}:{port}"
            own = {"Host": site, "Origin": f"https://{site}"}
            own["Authorization"] = f"Bearer {service.token}"
            with closing(HTTPSConnection("127.0.0.1", port, timeout=120, context=trust)) as line:
                line.request("POST", "/api/evaluate", body.encode(), own | changed)
                answer = line.getresponse()
                return answer.status, json.load(answer)

        try:
            while not (folder / "pid").exists():  # written once it listens
                assert proxy.poll() is None, (folder / "log").read_text()
                time.sleep(0.05)
            yield evaluate
        finally:
            proxy.terminate()
            proxy.wait(30)


def test_a_budget_larger_than_the_default_of_nginx_is_evaluated_over_tls(ask):
    status, result = ask(f"{BUDGET}# {'long ' * 400_000}")
    assert (status, result["outputs"]["y"]["u"]) == (200, pytest.approx(0.2))


@pytest.mark.parametrize(
    ("header", "status"),
    [
        ({"Authorization": "Bearer wrong"}, 401),
        ({"Origin": "https://other.example"}, 403),
        ({"Host": "other.example", "Origin": "https://other.example"}, 403),
    ],
)
def test_the_token_the_origin_and_the_host_are_still_checked(ask, header, status):
    assert ask(BUDGET, **header)[0] == status
