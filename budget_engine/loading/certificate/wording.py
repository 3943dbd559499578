"""Reads a certificate's `language`, which is a built-in language or a lab's own wording file."""

import re
from datetime import date

from budget_engine import files, languages, limits
from budget_engine.errors import BudgetError, Problems, at, listed, quoted, suggest
from budget_engine.loading.schema.document_models import Wording
from budget_engine.loading.schema.key_errors import check_format, validated
from budget_engine.loading.workspace import Workspace
from budget_engine.loading.yaml import yaml_reader

_LANGUAGE_CODE = re.compile(r"([a-zA-Z]{2})(?:[-_]([a-zA-Z]{2}))?")  # such as de or de-CH


def seal(written: str, workspace: Workspace) -> tuple[str, dict[str, str]]:
    """Return the locale, and the lab's own phrases if `written` is the path of a wording file."""
    is_path = re.search(r"[./\\]", written)
    if is_path:
        return _read_file(written, workspace)
    if written[:2].lower() not in languages.BUILT_IN or not _LANGUAGE_CODE.fullmatch(written):
        raise BudgetError(
            f"there is no wording for {quoted(written)}; choose from {listed(languages.BUILT_IN)}, "
            "or give the path of your own file, which `budget wording` starts"
        )
    return _locale(written), {}


def _read_file(written: str, workspace: Workspace) -> tuple[str, dict[str, str]]:
    """Read and check a wording file, and return its locale and its phrases."""
    path = files.beside(workspace.folder, written)
    source = yaml_reader.parse(files.read_bytes(path, limits.YAML_BYTES), str(path), path.parent)
    try:
        if source.problems:
            raise BudgetError(*source.problems)
        check_format(source.data)
        wording = validated(Wording, source.data)
        with at("language"):
            locale = _locale(wording.language)
        _check_phrases(wording.phrases, locale)
    except BudgetError as error:
        raise source.locate(error) from None
    if source.guessed_encoding:
        message = f"it was read as {source.guessed_encoding}; save it as UTF-8"
        workspace.warn(path.name, "encoding", message)
    _warn_of_omissions(wording.phrases, locale, workspace, path.name)
    return locale, wording.phrases


def _warn_of_omissions(
    phrases: dict[str, str], locale: str, workspace: Workspace, file_name: str
) -> None:
    """Warn of placeholders that a phrase lacks, and of phrases that stay in English."""
    english = languages.phrases("en")
    for key, text in phrases.items():
        if missing := _placeholders(english[key]) - _placeholders(text):
            names = listed(f"{{{name}}}" for name in sorted(missing))
            message = f"the phrase {key} lacks {names}, so that is not printed; put it in"
            workspace.warn(file_name, "wording", message)
    untranslated = english.keys() - phrases.keys()
    if untranslated and locale[:2] not in languages.BUILT_IN:
        message = f"these phrases stay in English: {listed(sorted(untranslated))}; add them"
        workspace.warn(file_name, "wording", message)


def _placeholders(phrase: str) -> set[str]:
    return set(languages.PLACEHOLDER.findall(phrase))


def _locale(written: str) -> str:
    """Return the locale of a code such as de-ch, in the form de_CH."""
    if written == "en":  # The default needs no check, which saves importing Babel.
        return written
    from babel import localedata

    locale = ""
    if code := _LANGUAGE_CODE.fullmatch(written):
        language, region = code.groups()
        locale = f"{language.lower()}_{region.upper()}" if region else language.lower()
    if not locale or not localedata.exists(locale):
        raise BudgetError(f"{quoted(written)} is no language's code; write one such as de or de-CH")
    return locale


def _check_phrases(phrases: dict[str, str], locale: str) -> None:
    """Refuse unknown phrases, unknown placeholders and a wrong `date_format`."""
    english = languages.phrases("en")
    problems = Problems()
    for key, text in phrases.items():
        with problems.catch("phrases", key):
            if key not in english:
                raise BudgetError(f"there is no such phrase; {suggest(key, english)}")
            allowed = languages.PLACEHOLDER.findall(english[key])
            if unknown := _placeholders(text) - set(allowed):
                choices = listed(f"{{{name}}}" for name in allowed) or "none"
                raise BudgetError(
                    f"nothing fills {{{min(unknown)}}} here; this phrase has {choices}"
                )
            if key == "date_format":
                _check_date_format(text, locale)
    problems.raise_any()


def _check_date_format(pattern: str, locale: str) -> None:
    """Require a pattern with exactly the letters d, M and y.

    Similar letters would print a wrong date: D is the day of the year, m is the minute, and Y is
    the year that the week belongs to.
    """
    error = BudgetError("write the day as d, the month as M and the year as y: dd.MM.y")
    without_quoted_text = re.sub("'[^']*'", "", pattern)
    if set(re.findall("[a-zA-Z]", without_quoted_text)) != set("dMy"):
        raise error
    try:
        languages.format_date(date(2026, 3, 31).isoformat(), pattern, locale)
    except (ValueError, KeyError):
        raise error from None
