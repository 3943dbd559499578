"""The broker's URL, read once. No message repeats the URL, as it may hold a password."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self
from urllib.parse import parse_qsl, quote, unquote, urlsplit

from budget_engine.errors import BudgetError, listed

_FILES = ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile")
_OPTIONS = (*_FILES, "ssl_cert_reqs")


@dataclass(frozen=True)
class Address:
    host: str
    port: int
    db: int
    username: str | None = field(repr=False)
    password: str | None = field(repr=False)
    tls: dict[str, Any] | None  # under redis-py's names

    @classmethod
    def of(cls, url: str) -> Self:
        try:
            parts = urlsplit(url.strip())
            host, port, db = parts.hostname or "", parts.port, parts.path.strip("/") or "0"
            host.encode("idna"), url.encode()
            # After a / ? or # in a password, a part of the password would pass for the host.
            misread = "@" in parts.path + parts.query or parts.fragment
            if parts.scheme not in ("redis", "rediss") or misread or not (host and db.isdecimal()):
                raise ValueError
        except ValueError:
            raise BudgetError(
                "the broker (--broker or BUDGET_BROKER) is not a Redis URL; write it as "
                "redis://:PASSWORD@HOST:6379/0, or rediss:// for TLS, with any / ? # [ ] or % in "
                "the password percent-encoded"
            ) from None
        options = dict(parse_qsl(parts.query, keep_blank_values=True))
        if options.keys() - (_OPTIONS if parts.scheme == "rediss" else ()):
            raise BudgetError(
                "the broker's URL has an option that does not apply; redis:// takes none, and "
                f"rediss:// takes {listed(_OPTIONS)}"
            )
        username, password = (unquote(s) if s else None for s in (parts.username, parts.password))
        tls = _tls(options) if parts.scheme == "rediss" else None
        return cls(host, port or 6379, int(db), username, password, tls)

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'rediss' if self.tls else 'redis'}://{host}:{self.port}/{self.db}"

    def scrubbed(self, text: str) -> str:
        """For a library's or a server's words, which may quote the command that logged in."""
        for form in (self.password, quote(self.password, safe="")) if self.password else ():
            text = text.replace(form, "***")
        return text


def _tls(options: dict[str, str]) -> dict[str, Any]:
    for name in _FILES:
        if name in options and not Path(options[name]).is_file():
            raise BudgetError(f"{name} in the broker's URL names no file; give its full path")
    demand = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if demand not in ("required", "none"):
        raise BudgetError("ssl_cert_reqs in the broker's URL must be required or none")
    return options | {"ssl_cert_reqs": demand, "ssl_check_hostname": demand == "required"}
