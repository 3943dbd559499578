"""The phrases of a certificate, in a file for each language.

A locale is a code such as `de` or `de_CH`. Its first two letters are the language.
"""

import re
from datetime import date
from functools import cache
from importlib import resources

import yaml

# The languages that have a file in this folder.
BUILT_IN = ("en", "de", "fr", "es")
# A placeholder in a phrase, such as {low} in "{low} to {high}".
PLACEHOLDER = re.compile(r"\{(\w+)\}")

_ISO_DATE_PATTERN = "y-MM-dd"


def content(language: str) -> bytes:
    """Return the YAML file of a built-in language."""
    return resources.files(__name__).joinpath(f"{language}.yaml").read_bytes()


@cache
def phrases(locale: str) -> dict[str, str]:
    """Return the built-in phrases by key. A language that is not built in gets the English ones."""
    language = locale[:2]
    if language not in BUILT_IN:
        language = "en"
    # A base loader reads every value as text, so `yes` and `no` stay words.
    loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
    return dict(yaml.load(content(language), loader)["phrases"])


def format_date(iso: str, pattern: str, locale: str) -> str:
    """Write an ISO date by one of Babel's patterns, such as `d MMMM y`. No date gives ''."""
    if not iso or pattern == _ISO_DATE_PATTERN:
        return iso
    from babel.dates import format_date

    return format_date(date.fromisoformat(iso), pattern, locale)


def uses_decimal_comma(locale: str) -> bool:
    """Tell whether the decimal mark of a locale is a comma."""
    if locale == "en":
        return False
    from babel.numbers import get_decimal_symbol

    return get_decimal_symbol(locale) == ","
