"""What the guard lets through to the routes, and what it adds to each answer."""

import asyncio
import json
from dataclasses import dataclass
from pathlib import Path

import pytest

from budget_engine import limits
from budget_engine.service.guard import Guard
from budget_engine.service.settings import Settings

USUAL_HEADERS = {"host": "localhost:8000", "authorization": "Bearer secret"}


@dataclass
class Answer:
    status: int
    headers: dict
    body: bytes

    @property
    def message(self):
        return json.loads(self.body)["problems"][0]["message"]


async def echo(scope, receive, send):
    """Answer with the request's body, and with the kind of event that follows it."""
    request = await receive()
    following = await receive()
    headers = [(b"x-next", following["type"].encode()), (b"x-path", scope["path"].encode())]
    await send({"type": "http.response.start", "status": 200, "headers": headers})
    await send({"type": "http.response.body", "body": request["body"]})


def ask(method="POST", path="/api/evaluate", events=None, public=False, **changed_headers):
    """Send a request. A header of None is left out, and an event of None never arrives."""
    headers = USUAL_HEADERS | {key.replace("_", "-"): text for key, text in changed_headers.items()}
    pairs = [(key.encode(), text.encode()) for key, text in headers.items() if text is not None]
    scope = {"type": "http", "method": method, "path": path, "headers": pairs}
    pending = [*(events or [{"type": "http.request"}]), {"type": "http.disconnect"}]
    sent = []

    async def receive():
        return pending.pop(0) or await asyncio.sleep(5)

    async def send(message):
        sent.append(message)

    settings = Settings(Path(), "secret", None, frozenset({"lab-pc"}), public, seconds=0.2)
    asyncio.run(Guard(echo, settings)(scope, receive, send))
    start, body = sent
    answer_headers = {key.decode(): text.decode() for key, text in start["headers"]}
    return Answer(start["status"], answer_headers, body["body"])


def part(body, more=False):
    return {"type": "http.request", "body": body, "more_body": more}


@pytest.mark.parametrize("authorization", ["Bearer secret", None])
def test_every_answer_has_the_security_headers(authorization):
    headers = ask(authorization=authorization).headers
    assert headers["x-content-type-options"] == "nosniff"
    assert headers["referrer-policy"] == "same-origin"
    assert headers["cross-origin-resource-policy"] == "same-origin"
    assert headers["cache-control"] == "no-store"
    policy = headers["content-security-policy"].split("; ")
    assert {"default-src 'none'", "script-src 'self'", "frame-ancestors 'none'"} <= set(policy)


@pytest.mark.parametrize(
    ("host", "private_status", "public_status"),
    [
        ("LocalHost", 200, 200),
        ("lab-pc:8000", 200, 200),
        ("127.0.0.1:8000", 200, 200),
        ("[::1]:8000", 200, 200),
        ("192.0.2.7", 403, 200),
        ("[2001:db8::f]", 403, 200),
        ("example.org", 403, 403),
        ("localhost/x", 403, 403),
        (None, 403, 403),
    ],
)
def test_the_names_that_the_service_goes_by(host, private_status, public_status):
    assert ask(host=host).status == private_status
    assert ask(host=host, public=True).status == public_status


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"origin": "HTTP://localhost:8000"}, 200),
        ({"origin": "https://localhost:8000"}, 200),
        ({"origin": "http://localhost:8001"}, 403),
        ({"authorization": "bearer  secret "}, 200),
        ({"authorization": "Basic secret"}, 401),
        ({"authorization": "Bearer sécret"}, 401),
        ({"content_length": str(limits.REQUEST_BYTES)}, 200),
        ({"content_length": str(limits.REQUEST_BYTES + 1)}, 413),
    ],
)
def test_the_origin_the_token_and_the_stated_size(headers, status):
    assert ask(**headers).status == status


@pytest.mark.parametrize(
    ("method", "path", "headers", "status"),
    [
        ("GET", "/", {}, 200),
        ("HEAD", "/health", {}, 200),
        ("GET", "/page/main.js", {}, 200),
        ("POST", "/", {}, 401),
        ("GET", "/api/files", {}, 401),
        ("GET", "/", {"content_length": "1"}, 413),
        ("GET", "/", {"transfer_encoding": "chunked"}, 413),
    ],
)
def test_without_a_token_only_the_page_can_be_fetched(method, path, headers, status):
    assert ask(method, path, authorization=None, **headers).status == status


def test_the_route_gets_the_whole_body_and_then_the_later_events():
    answer = ask(
        events=[part(b"ab", True), {"type": "http.request", "more_body": True}, part(b"c")]
    )
    assert answer.body == b"abc"
    assert answer.headers["x-next"] == "http.disconnect"
    assert ask(events=[part(bytes(limits.REQUEST_BYTES))]).status == 200


@pytest.mark.parametrize(
    ("request_keys", "status", "words"),
    [
        ({"host": "example.org"}, 403, "--allow-host"),
        ({"origin": "null"}, 403, "its own page"),
        ({"authorization": None}, 401, "Authorization: Bearer"),
        ({"content_length": "99999999999"}, 413, f"{limits.REQUEST_BYTES:,} bytes"),
        ({"method": "GET", "path": "/", "content_length": "1"}, 413, " 0 bytes"),
        ({"events": [part(b"a", True), part(bytes(limits.REQUEST_BYTES))]}, 413, "served folder"),
        ({"events": [part(b"a", True)]}, 400, "send it again"),
        ({"events": [part(b"a", True), None]}, 408, "send it again"),
    ],
)
def test_each_refusal_says_what_to_do(request_keys, status, words):
    answer = ask(**request_keys)
    assert answer.status == status
    assert words in answer.message
