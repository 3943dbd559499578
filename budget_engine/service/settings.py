"""What one running service is."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Settings:
    """`hosts` are the names that a request may be addressed to, beside those of the loopback."""

    folder: Path
    token: str = field(repr=False)
    broker: str | None = field(repr=False)
    hosts: frozenset[str]
    public: bool  # it listens beyond the loopback
    seconds: float
