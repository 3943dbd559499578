"""Checks the Host, Origin, token and size of every request, before a route sees it."""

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
_PATHS_WITHOUT_TOKEN = re.compile(r"/|/health|/page/[a-z]+\.(?:js|css|svg)")
_HOST = re.compile(r"(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d{1,5})?")
_SECURITY_HEADERS = {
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
    """Wraps the application. It also adds the security headers to every response."""

    app: ASGIApp
    settings: Settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_SECURITY_HEADERS)
            await send(message)

        try:
            self._check(scope, Headers(scope=scope))
            unread = [{"type": "http.request", "body": await self._read_body(receive)}]
        except Refusal as refusal:
            answer = problems.response(refusal.status, refusal.message)
            return await answer(scope, receive, send_with_headers)

        async def receive_body_first() -> Message:
            return unread.pop() if unread else await receive()

        return await self.app(scope, receive_body_first, send_with_headers)

    def _check(self, scope: Scope, headers: Headers) -> None:
        """Refuse a request whose Host, Origin, token or stated size is wrong."""
        host = headers.get("host", "").lower()
        if not self._is_allowed_host(host):
            raise Refusal(
                403, "this service does not go by that name; start it with --allow-host NAME"
            )
        origin = headers.get("origin")
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            raise Refusal(403, "a page from elsewhere may not use this service; open its own page")

        size = int(headers.get("content-length", 0))
        if scope["method"] in ("GET", "HEAD") and _PATHS_WITHOUT_TOKEN.fullmatch(scope["path"]):
            if size or "transfer-encoding" in headers:  # Without a token, no body is accepted.
                raise _too_large(0)
            return
        if not self._has_token(headers):
            raise Refusal(401, "the token is missing or wrong; send Authorization: Bearer TOKEN")
        if size > limits.REQUEST_BYTES:
            raise _too_large(limits.REQUEST_BYTES)

    def _has_token(self, headers: Headers) -> bool:
        """Compare the token in constant time, so that the timing reveals nothing about it."""
        scheme, _, token = headers.get("authorization", "").partition(" ")
        matches = hmac.compare_digest(token.strip().encode("latin-1"), self.settings.token.encode())
        return scheme.lower() == "bearer" and matches

    def _is_allowed_host(self, host: str) -> bool:
        """Return whether the Host header names this service.

        Another site can point its own name at this machine, so a name must be listed. No site can
        pass for an IP address, so a public service accepts any address.
        """
        match = _HOST.fullmatch(host)
        if not match:
            return False
        name = match[1] or match[2]
        if name == "localhost" or name in self.settings.hosts:
            return True
        try:
            address = ipaddress.ip_address(name)
        except ValueError:
            return False
        return address.is_loopback or self.settings.public

    async def _read_body(self, receive: Receive) -> bytes:
        """Read the whole body, within the limits of size and time."""
        body = bytearray()
        has_more = True
        try:
            async with asyncio.timeout(self.settings.seconds):
                while has_more:
                    message = await receive()
                    if message["type"] != "http.request":
                        raise Refusal(400, "the body broke off; send it again")
                    body += message.get("body", b"")
                    if len(body) > limits.REQUEST_BYTES:
                        raise _too_large(limits.REQUEST_BYTES)
                    has_more = message.get("more_body", False)
        except TimeoutError:
            raise Refusal(408, "the body took too long to arrive; send it again") from None
        return bytes(body)


def _too_large(limit: int) -> Refusal:
    remedy = "put long readings into a file in the served folder"
    return Refusal(413, f"over the limit of {limit:,} bytes in a request; {remedy}")
