"""A budget reads only within the served folder, and the page's saving loses nothing."""

import json
import os
from urllib.parse import quote

import pytest
from builders import budget

X = {"x": {"value": 1, "standard": 1}}
REFUSED = "no path within the served folder"


def with_input(**keys):
    return budget("x", {"x": keys})


KEYS = {
    "readings": lambda path: with_input(readings={"file": path}),
    "groups": lambda path: with_input(readings={"groups": [{"file": path}, [1, 2]]}),
    "pooled": lambda path: with_input(readings=[1], pooled={"readings": {"file": path}}),
    "samples": lambda path: with_input(samples={"file": path}),
    "profile": lambda path: with_input(readings=[1, 2], law={"profile": path}),
    "from": lambda path: with_input(**{"from": path}),
    "lookup": lambda path: with_input(**{"from": path, "at": 1, "against": "reference"}),
    "table": lambda path: with_input(
        at=1, table={"x": {"file": path}, "value": [1], "standard": 1}
    ),
    "history": lambda path: with_input(
        at="2026-01-01", history={"date": {"file": path}, "value": [1, 2, 3]}
    ),
    "complex": lambda path: budget(
        "re(z)", {"z": {"real": {"readings": {"file": path}}, "imag": 0}}
    ),
    "fit": lambda path: budget("x", X, fits=[{"name": "f", "x": {"file": path}, "y": [1, 2, 3]}]),
    "fit from": lambda path: budget("x", X, fits=[{"name": "f", "from": path, "x": "a", "y": "b"}]),
    "points": lambda path: budget("x", X, points={"file": path}),
    "rules": lambda path: budget("x", X, rules=path),
    "extends": lambda path: {"extends": path},
    "logo": lambda path: budget("x", X, document={"logo": path}),
    "mark": lambda path: budget("x", X, document={"mark": path}),
    "language": lambda path: budget("x", X, document={"language": path}),
}


@pytest.fixture(scope="module")
def ways_out(service):
    outside = service.folder.parent / "outside.yaml"
    outside.write_text("title: private\n")
    (service.folder / "link.yaml").symlink_to(outside)
    (service.folder / "up").symlink_to(outside.parent)
    (service.folder / ".env.yaml").write_text("title: private\n")
    relative = ["../outside.yaml", "..\\outside.yaml", "../lab/../outside.yaml", "../missing.yaml"]
    return [*relative, str(outside), "link.yaml", "up/outside.yaml", ".env.yaml"]


@pytest.mark.parametrize("key", KEYS)
def test_no_key_leads_out(key, service, ways_out):
    for path in ways_out:
        answer = service.ask("POST", "/api/evaluate", KEYS[key](path))
        assert (answer.status, REFUSED in str(answer.json), b"private" in answer.body) == (
            422,
            True,
            False,
        ), path


def test_nor_does_a_file_within_or_a_parameter(service, ways_out):
    (service.folder / "inner.yaml").write_text(json.dumps(KEYS["readings"]("../outside.yaml")))
    (service.folder / "pack.yaml").write_text("name: own\nextends: ../outside.yaml\n")
    for given in (
        KEYS["from"]("inner.yaml"),
        KEYS["extends"]("inner.yaml"),
        KEYS["rules"]("pack.yaml"),
    ):
        assert REFUSED in str(service.ask("POST", "/api/evaluate", given).json)
    routes = ["POST evaluate?rules", "POST jobs?path", "POST report?format=docx&template"]
    routes += ["GET page/file?path", "PUT page/file?path", "POST page/data?path"]
    for method, route in map(str.split, [*routes, "POST page/template?name=basic&path"]):
        for path in ways_out:
            assert REFUSED in str(
                service.ask(method, f"/api/{route}={quote(path)}", budget("x", X)).json
            )
    assert "link.yaml" not in service.ask("GET", "/api/page/files").json["budgets"]


def test_a_pipe_or_an_endless_name_is_refused(service):
    os.mkfifo(service.folder / "pipe.csv")
    assert "no ordinary file" in str(
        service.ask("POST", "/api/evaluate", KEYS["readings"]("pipe.csv")).json
    )
    for key in ("readings", "rules", "from"):
        assert service.ask("POST", "/api/evaluate", KEYS[key]("x" * 5000)).status == 422
    assert service.ask("GET", f"/api/page/file?path={'x' * 5000}/a.yaml").status == 422


def test_saving_keeps_the_line_ends_and_never_replaces_what_it_has_not_seen(service):
    (file := service.folder / "saved.yaml").write_bytes("# 23\u00a0°C\r\ninputs: {}\r\n".encode())
    seen = service.ask("GET", "/api/page/file?path=saved.yaml").json
    route = f"/api/page/file?path=saved.yaml&version={seen['version']}"
    assert service.ask("PUT", route, seen["text"] + "# more\n").status == 200
    assert file.read_bytes() == "# 23\u00a0°C\r\ninputs: {}\r\n# more\r\n".encode()
    assert service.ask("PUT", route, "late").status == 409
    assert service.ask("PUT", "/api/page/file?path=saved.yaml", "new").status == 409
    assert service.ask("PUT", "/api/page/file?path=code.py", "new").status == 422
    assert file.read_bytes().endswith(b"# more\r\n")


def test_a_data_file_replaces_none(service):
    names = [
        service.ask("POST", "/api/page/data?path=run.csv", text).json["file"]
        for text in ("1\n2\n", "3\n4\n", "3\n4\n")
    ]
    assert names == ["run.csv", "run-2.csv", "run-2.csv"]
    assert (service.folder / "run.csv").read_text() == "1\n2\n"
