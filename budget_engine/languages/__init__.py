"""The phrases of a certificate, in a file for each language."""

import re
from datetime import date
from functools import cache
from importlib import resources

import yaml

OURS = ("en", "de", "fr", "es")
GAP = re.compile(r"\{(\w+)\}")


def content(language: str) -> bytes:
    return resources.files(__name__).joinpath(f"{language}.yaml").read_bytes()


@cache
def phrases(locale: str) -> dict[str, str]:
    """In English, for a language that is not ours."""
    loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
    return dict(yaml.load(content(locale[:2] if locale[:2] in OURS else "en"), loader)["phrases"])


def dated(iso: str, pattern: str, locale: str) -> str:
    if not iso or pattern == "y-MM-dd":
        return iso
    from babel.dates import format_date

    return format_date(date.fromisoformat(iso), pattern, locale)


def has_comma(locale: str) -> bool:
    if locale == "en":
        return False
    from babel.numbers import get_decimal_symbol

    return get_decimal_symbol(locale) == ","
