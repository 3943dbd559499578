"""Holds the settings of a running service."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Settings:
    """The settings that `budget serve` was started with."""

    folder: Path
    token: str = field(repr=False)
    broker: str | None = field(repr=False)
    hosts: frozenset[str]  # the names that a request may be addressed to, beside localhost
    public: bool  # whether other machines can reach it
    seconds: float  # the time limit for one request
