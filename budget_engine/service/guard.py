"""What every request must pass before a route sees it: its Host, Origin, token and size."""

import asyncio
import hmac
import ipaddress
import re
from dataclasses import dataclass

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from budget_engine import limits
from budget_engine.service import problems
from budget_engine.service.problems import Refusal
from budget_engine.service.settings import Settings

# The page's own files hold nothing of the lab's, and a browser cannot send a token for them.
_OPEN = re.compile(r"/|/health|/page/[a-z]+\.(?:js|css|svg)")
_HOST = re.compile(r"(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d{1,5})?")
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


@dataclass
class Guard:
    app: ASGIApp
    settings: Settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        try:
            self._check(scope, Headers(scope=scope))
            waiting = [{"type": "http.request", "body": await self._body(receive)}]
        except Refusal as refusal:
            answer = problems.response(refusal.status, refusal.message)
            return await answer(scope, receive, with_headers)

        async def replayed() -> Message:
            return waiting.pop() if waiting else await receive()

        return await self.app(scope, replayed, with_headers)

    def _check(self, scope: Scope, headers: Headers) -> None:
        host = headers.get("host", "").lower()
        if not self._is_ours(host):
            raise Refusal(
                403, "this service does not go by that name; start it with --allow-host NAME"
            )
        if headers.get("origin", f"http://{host}").lower() not in (
            f"http://{host}",
            f"https://{host}",
        ):
            raise Refusal(403, "a page from elsewhere may not use this service; open its own page")
        if scope["method"] in ("GET", "HEAD") and _OPEN.fullmatch(scope["path"]):
            most = 0
        else:
            most = limits.REQUEST_BYTES
            kind, _, token = headers.get("authorization", "").partition(" ")
            given, own = token.strip().encode("latin-1"), self.settings.token.encode()
            if kind.lower() != "bearer" or not hmac.compare_digest(given, own):
                raise Refusal(
                    401, "the token is missing or wrong; send Authorization: Bearer TOKEN"
                )
        if int(headers.get("content-length", 0)) > most or (
            not most and "transfer-encoding" in headers
        ):
            raise _too_large(most)

    def _is_ours(self, host: str) -> bool:
        """Another site can point its own name at this machine, but cannot pass for an address."""
        if not (found := _HOST.fullmatch(host)):
            return False
        name = found[1] or found[2]
        try:
            return (
                ipaddress.ip_address(name).is_loopback
                or self.settings.public
                or name in self.settings.hosts
            )
        except ValueError:
            return name == "localhost" or name in self.settings.hosts

    async def _body(self, receive: Receive) -> bytes:
        body, more = bytearray(), True
        try:
            async with asyncio.timeout(self.settings.seconds):
                while more:
                    if (message := await receive())["type"] != "http.request":
                        raise Refusal(400, "the body broke off; send it again")
                    body += message.get("body", b"")
                    if len(body) > limits.REQUEST_BYTES:
                        raise _too_large(limits.REQUEST_BYTES)
                    more = message.get("more_body", False)
        except TimeoutError:
            raise Refusal(408, "the body took too long to arrive; send it again") from None
        return bytes(body)


def _too_large(most: int) -> Refusal:
    remedy = "put long readings into a file in the served folder"
    return Refusal(413, f"over the limit of {most:,} bytes in a request; {remedy}")
