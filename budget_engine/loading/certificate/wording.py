"""A certificate's `language`: one of ours, or a lab's own wording file."""

import re
from datetime import date

from budget_engine import files, languages, limits
from budget_engine.errors import BudgetError, Problems, at, listed, quoted, suggest
from budget_engine.loading.schema.document_models import Wording
from budget_engine.loading.schema.key_errors import check_format, validated
from budget_engine.loading.workspace import Workspace
from budget_engine.loading.yaml import yaml_reader

_CODE = re.compile(r"([a-zA-Z]{2})(?:[-_]([a-zA-Z]{2}))?")


def seal(written: str, space: Workspace) -> tuple[str, dict[str, str]]:
    """The locale, and the lab's own phrases."""
    if not re.search(r"[./\\]", written):
        if written[:2].lower() not in languages.OURS or not _CODE.fullmatch(written):
            raise BudgetError(
                f"there is no wording for {quoted(written)}; choose from {listed(languages.OURS)}, "
                "or give the path of your own file, which `budget wording` starts"
            )
        return _locale(written), {}
    path = files.beside(space.folder, written)
    source = yaml_reader.parse(files.read_bytes(path, limits.YAML_BYTES), str(path), path.parent)
    try:
        if source.problems:
            raise BudgetError(*source.problems)
        check_format(source.data)
        own = validated(Wording, source.data)
        with at("language"):
            locale = _locale(own.language)
        _check(own.phrases, locale)
    except BudgetError as error:
        raise source.locate(error) from None
    space.subject = path.name
    if source.guessed_encoding:
        space.warn("encoding", f"it was read as {source.guessed_encoding}; save it as UTF-8")
    for key, text in own.phrases.items():
        if lost := sorted(
            {*languages.GAP.findall(languages.phrases("en")[key])} - {*languages.GAP.findall(text)}
        ):
            gaps = listed(f"{{{name}}}" for name in lost)
            space.warn(
                "wording", f"the phrase {key} lacks {gaps}, so that is not printed; put it in"
            )
    if locale[:2] not in languages.OURS and (rest := languages.phrases("en").keys() - own.phrases):
        space.warn("wording", f"these phrases stay in English: {listed(sorted(rest))}; add them")
    return locale, own.phrases


def _locale(written: str) -> str:
    if written == "en":
        return written
    from babel import localedata

    code = _CODE.fullmatch(written)
    locale = "_".join(filter(None, (code[1].lower(), (code[2] or "").upper()))) if code else ""
    if not localedata.exists(locale):
        raise BudgetError(f"{quoted(written)} is no language's code; write one such as de or de-CH")
    return locale


def _check(phrases: dict[str, str], locale: str) -> None:
    ours, problems = languages.phrases("en"), Problems()
    for key, text in phrases.items():
        with problems.catch("phrases", key):
            if key not in ours:
                raise BudgetError(f"there is no such phrase; {suggest(key, ours)}")
            known = languages.GAP.findall(ours[key])
            for gap in set(languages.GAP.findall(text)) - set(known):
                others = listed(f"{{{name}}}" for name in known) or "none"
                raise BudgetError(f"nothing fills {{{gap}}} here; this phrase has {others}")
            if key == "date_format":
                _check_dates(text, locale)
    problems.raise_any()


def _check_dates(pattern: str, locale: str) -> None:
    """D and Y are the day of the year and the year of the week, and m is the minute."""
    fields = re.sub("'[^']*'", "", pattern)
    try:
        if set(re.findall("[a-zA-Z]", fields)) != set("dMy"):
            raise ValueError
        languages.dated(date(2026, 3, 31).isoformat(), pattern, locale)
    except (ValueError, KeyError):
        raise BudgetError("write the day as d, the month as M and the year as y: dd.MM.y") from None
