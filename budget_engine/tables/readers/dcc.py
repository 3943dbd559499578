"""The tables of results in a Digital Calibration Certificate, version 3.

The XML comes from outside, so it may have no DTD: nothing is fetched, and nothing is expanded.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import repeat
from xml.etree.ElementTree import Element, ParseError

from budget_engine.errors import BudgetError, quoted

COLUMNS = {
    "basic_referenceValue": "reference",
    "basic_measuredValue": "indication",
    "basic_measurementError": "error",
    "budgetEngine_correction": "correction",  # our own, as the good practice has none
}
_NOT_RESULTS = {"influenceConditions", "measurementMetaData", "usedMethods", "measuringEquipments"}


@dataclass(frozen=True)
class Entry:
    value: float
    unit: str  # in D-SI
    u: float | None
    k: float | None = None
    probability: float | None = None


@dataclass
class Table:
    """In each column, a row has its value in one unit, or in several."""

    name: str
    section: str
    columns: dict[str, list[list[Entry]]] = field(default_factory=dict)


def tables(content: bytes) -> list[Table]:
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root = ElementTree.fromstring(content, forbid_dtd=True)
    except DefusedXmlException:
        raise BudgetError(
            "this XML has a DTD or entities, which no certificate needs; ask its issuer for one "
            "without"
        ) from None
    except (ParseError, LookupError, ValueError) as error:
        raise BudgetError(f"this is not well-formed XML ({error}); get the file again") from None
    version = root.get("schemaVersion", "")
    if _tag(root) != "digitalCalibrationCertificate" or not version.startswith("3."):
        raise BudgetError(
            "this is no Digital Calibration Certificate of version 3; type its table in"
        )
    return [
        table
        for section in root.iterfind("{*}measurementResults/{*}measurementResult")
        for result in section.iterfind("{*}results/{*}result")
        for table in _of_result(result, _name(section))
    ]


def _name(element: Element) -> str:
    """In English, where it has several."""
    names = sorted(element.findall("{*}name/{*}content"), key=lambda each: each.get("lang") != "en")
    return (names[0].text or "").strip() if names else ""


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _quantities(parent: Element) -> Iterator[Element]:
    stack = list(reversed(parent))
    while stack:
        if _tag(element := stack.pop()) == "quantity":
            yield element
        elif _tag(element) not in _NOT_RESULTS:
            stack += reversed(element)


def _of_result(result: Element, section: str) -> Iterator[Table]:
    """Whole columns that follow one another are tables apart; single values are rows of one."""
    table = Table(_name(result), section)
    for quantity in _quantities(result):
        kinds = (COLUMNS.get(word) for word in quantity.get("refType", "").split())
        if not (kind := next(filter(None, kinds), None)) or not (rows := _rows(quantity)):
            continue
        if rows[1:] and kind in table.columns:
            yield table
            table = Table(table.name, section)
        table.columns.setdefault(kind, []).extend(rows)
    if table.columns:
        yield table


def _rows(quantity: Element) -> list[list[Entry]]:
    holders = [
        each for child in quantity for each in (child if _tag(child) == "hybrid" else [child])
    ]
    forms = [_entries(each) for each in holders if _tag(each) in ("real", "realListXMLList")]
    if len(set(map(len, forms))) > 1:
        raise BudgetError("a quantity has more values in one unit than in another; ask its issuer")
    return [list(row) for row in zip(*forms, strict=True)]


def _entries(real: Element) -> list[Entry]:
    words = {_tag(each).removesuffix("XMLList"): (each.text or "").split() for each in real.iter()}
    count = len(words.get("value", ()))

    def column(*tags: str) -> list[str] | None:
        """One entry may stand for the whole list."""
        found = next((words[tag] for tag in tags if words.get(tag)), None)
        if found and len(found) not in (1, count):
            raise BudgetError(
                f"a list has {count} values, but {len(found)} of {tags[0]}; ask its issuer"
            )
        return found and found * (count // len(found))

    values, us = _numbers(column("value") or []), column("valueStandardMU", "standardUnc")
    sizes: list[float | None] = [*_numbers(us)] if us else [None] * count
    expanded, factors = column("valueExpandedMU", "uncertainty"), column("coverageFactor")
    if expanded and factors:
        pairs = zip(_numbers(expanded), _numbers(factors), strict=True)
        sizes = [size / k if k > 0 and size >= 0 else None for size, k in pairs]
    ks, ps = (
        _numbers(each) if each else repeat(None)
        for each in (factors, column("coverageProbability"))
    )
    return list(map(Entry, values, column("unit") or [""] * count, sizes, ks, ps))


def _numbers(words: list[str]) -> list[float]:
    found = []
    for word in words:
        try:
            found.append(float(word))
        except ValueError:
            found.append(math.nan)
        if not abs(found[-1]) < 1e60:
            raise BudgetError(f"{quoted(word)} stands where a number should; ask its issuer")
    return found
