"""Reading the broker's URL. No message repeats the URL, because it may hold a password."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self
from urllib.parse import SplitResult, parse_qsl, quote, unquote, urlsplit

from budget_engine.errors import BudgetError, listed

_DEFAULT_PORT = 6379
_TLS_FILE_OPTIONS = ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile")
_TLS_OPTIONS = (*_TLS_FILE_OPTIONS, "ssl_cert_reqs")


@dataclass(frozen=True)
class RedisAddress:
    """Where a Redis server is, and how to log in. As text, it shows no user and no password."""

    host: str
    port: int
    db: int
    username: str | None = field(repr=False)
    password: str | None = field(repr=False)
    tls: dict[str, Any] | None  # keyword arguments for redis-py, or None without TLS

    @classmethod
    def from_url(cls, url: str) -> Self:
        """Read `redis://[USER][:PASSWORD]@HOST[:PORT][/DATABASE]`, or `rediss://` for TLS."""
        try:
            parts = urlsplit(url.strip())
            host = parts.hostname or ""
            port = parts.port
            database = parts.path.strip("/") or "0"
            # These two raise a ValueError if the text could not be sent over the network.
            host.encode("idna")
            url.encode()
            is_redis = parts.scheme in ("redis", "rediss")
            if not is_redis or _has_split_password(parts) or not host or not database.isdecimal():
                raise ValueError
        except ValueError:
            raise BudgetError(
                "the broker (--broker or BUDGET_BROKER) is not a Redis URL; write it as "
                "redis://:PASSWORD@HOST:6379/0, or rediss:// for TLS, with any / ? # [ ] or % in "
                "the password percent-encoded"
            ) from None

        uses_tls = parts.scheme == "rediss"
        options = dict(parse_qsl(parts.query, keep_blank_values=True))
        allowed_options = _TLS_OPTIONS if uses_tls else ()
        if any(name not in allowed_options for name in options):
            raise BudgetError(
                "the broker's URL has an option that does not apply; redis:// takes none, and "
                f"rediss:// takes {listed(_TLS_OPTIONS)}"
            )
        return cls(
            host=host,
            port=port or _DEFAULT_PORT,
            db=int(database),
            username=unquote(parts.username) if parts.username else None,
            password=unquote(parts.password) if parts.password else None,
            tls=_tls_arguments(options) if uses_tls else None,
        )

    def __str__(self) -> str:
        scheme = "rediss" if self.tls else "redis"
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{scheme}://{host}:{self.port}/{self.db}"

    def hide_password(self, text: str) -> str:
        """Replace the password in a text by ***, both as it is and in its percent-encoded form.

        A message from a library or from the server may quote the command that logged in.
        """
        if not self.password:
            return text
        text = text.replace(self.password, "***")
        return text.replace(quote(self.password, safe=""), "***")


def _has_split_password(parts: SplitResult) -> bool:
    """Return whether the URL seems to have a / ? or # in its password that is not encoded.

    A part of the password would then be taken for the host, and would appear in messages.
    """
    return "@" in parts.path + parts.query or bool(parts.fragment)


def _tls_arguments(options: dict[str, str]) -> dict[str, Any]:
    """Check the TLS options of a URL, and return them as keyword arguments for redis-py."""
    for name in _TLS_FILE_OPTIONS:
        if name in options and not Path(options[name]).is_file():
            raise BudgetError(f"{name} in the broker's URL names no file; give its full path")
    verification = options.get("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if verification not in ("required", "none"):
        raise BudgetError("ssl_cert_reqs in the broker's URL must be required or none")
    check_hostname = verification == "required"
    return options | {"ssl_cert_reqs": verification, "ssl_check_hostname": check_hostname}
