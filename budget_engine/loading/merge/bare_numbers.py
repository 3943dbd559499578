"""A number with no unit keeps the unit under which it was written, when a point has another."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from budget_engine.errors import BudgetError, Problem, Problems, listed, quoted
from budget_engine.expression import tree
from budget_engine.loading.inputs.type_b import FORMS
from budget_engine.loading.merge.overlay import overlay
from budget_engine.loading.workspace import Workspace
from budget_engine.unit_check import formulas, measures
from budget_engine.units import amounts, units
from budget_engine.units.units import PURE, Unit

_AMOUNTS = {*FORMS, "value", "resolution", "inexactness", "sd", "low", "high", "within"}
_AMOUNTS |= {"cmc", "target", "near"}
_NESTED = {"components", "pooled", "tolerance", "compare", "population"}
_OF_ITSELF = re.compile(r"(?:%|‰|ppm)(?! ?of (?!(?:the )?(?:value|reading|rdg)\b))")
_CODE = "unit-assumed"


@dataclass
class BareNumbers:
    workspace: Workspace
    first: dict[str, Unit] = field(default_factory=dict)  # by subject, where the budget has none

    def merge(
        self,
        subject: str,
        base: Mapping[str, Any],
        own: Mapping[str, Any],
        written: Unit,
        here: Unit,
    ) -> dict[str, Any]:
        """The keys at a point whose unit is `here`, of a budget whose own is `written`."""
        plain = overlay(base, own)
        if not here or written == here:
            return plain
        scale = written or self.first.setdefault(subject, here)
        named = measures.named_as_difference(subject)
        if not named and (doubt := share_on_another_scale(base, own, scale, here)):
            self.workspace.warn(subject, "temperature", doubt)
        kept = overlay(with_unit(base, written or here), own)
        bare = [key for key in plain if key != "readings" and plain[key] != kept[key]]
        if not bare:
            return plain
        return (
            kept
            if self._keeps(subject, listed(f"`{key}`" for key in bare), written, here)
            else plain
        )

    def _keeps(self, subject: str, keys: str, written: Unit, here: Unit) -> bool:
        numbers = f"the numbers with no unit in {keys}"
        remedy = "write each with its unit"
        if not written:
            first = self.first.setdefault(subject, here)
            if _factor(first, here) != 1:
                message = f"count in {first.text} at one point and in {here.text} at another"
                self.workspace.warn(subject, _CODE, f"{numbers} {message}; {remedy}")
            return False
        if (factor := _factor(written, here)) is None:
            message = f"were written under {written.text}, but count in {here.text} at a point"
            self.workspace.warn(subject, _CODE, f"{numbers} {message}; give that point its own")
        elif factor != 1:
            message = f"stay in {written.text} where a point is in {here.text}"
            self.workspace.warn(
                subject, _CODE, f"{numbers} {message}; to say so yourself, {remedy}"
            )
        return factor is not None


def share_on_another_scale(
    base: Mapping[str, Any], own: Mapping[str, Any], written: Unit, here: Unit
) -> str:
    """A percentage of 100 °C is not the same as one of 212 °F."""
    keys = overlay(base, own)
    scales = written.is_temperature and here.is_temperature and written.zero != here.zero
    given = list(_amounts(own))
    shares = [text for text in _amounts(keys) if text not in given and _OF_ITSELF.search(text)]
    if not (scales and shares) or str(keys.get("difference")).lower() == "true":
        return ""
    return (
        f"{quoted(shares[0])} was written for {written.text}, and is another amount in "
        f"{here.text}; keep `unit: {written.text}`, and write {here.text} after each value. For a "
        "difference, give `difference: true`"
    )


def _amounts(keys: Any) -> Iterator[str]:
    for part in keys if isinstance(keys, list | tuple) else [keys]:
        for key, value in part.items() if isinstance(part, Mapping) else ():
            if key in _NESTED:
                yield from _amounts(value)
            elif key in _AMOUNTS and isinstance(value, str):
                yield value


def of_readings(own: Mapping[str, Any], written: Unit, here: Unit) -> Unit:
    """The unit of bare readings at a point, where it is not the point's."""
    inherited = not own.keys() & {"readings", "samples"} and written != here
    return written if inherited and here and _factor(written, here) is not None else PURE


def _factor(source: Unit, target: Unit) -> float | None:
    if source.level and target.level:
        return 1
    try:
        return units.ratio(source, target)
    except BudgetError:
        return None


def with_compared(base: Mapping[str, Any], own: Mapping[str, Any]) -> Mapping[str, Any]:
    """A bare uncertainty under `compare` is in its value's unit, which a new value may change."""
    old, new = base.get("compare"), own.get("compare")
    if not (isinstance(old, Mapping) and isinstance(new, Mapping) and "value" in new):
        return base
    written, here = _unit_in(old.get("value")) or stated_unit(base), _unit_in(new["value"])
    if written:
        return {**base, "compare": with_unit(old, written)}
    if here and "value" in old and overlay(with_unit(old, here), new) != overlay(old, new):
        message = f"its bare uncertainty would now be in {here.text}; write it with its unit"
        raise BudgetError(Problem(message, ("compare",)))
    return base


def stated_unit(keys: Mapping[str, Any], key: str = "unit") -> Unit:
    """A mistake in it is reported with its quantity."""
    return units.try_unit(str(keys.get(key, ""))) or PURE


def _unit_in(value: object) -> Unit:
    with Problems().catch():  # it is a formula, or a mistake that is reported later
        return amounts.quantity(value)[1]
    return PURE


def with_unit(keys: Mapping[str, Any], unit: Unit) -> dict[str, Any]:
    # Zero is the same in any unit, unless it is a point on a scale.
    has_zero = keys.get("difference") is False or (unit.level and not keys.get("difference"))

    def amount(written: Any) -> Any:
        if isinstance(written, list | tuple):
            return [amount(end) for end in written]
        with Problems().catch():  # a mistake is reported when the amount is read
            node = formulas.parsed(written, ())
            if node and " of " not in str(written).partition("(")[0]:
                if (kept := formulas.with_unit(node, unit)) == node:
                    return written
                lone = isinstance(kept, tree.Quantity)
                return (
                    re.sub(r" \((.*)\)$", r" \1", tree.unparse(kept))
                    if lone
                    else tree.unparse(kept)
                )
            if str(written).strip("0.") or has_zero:
                return amounts.with_unit(written, unit)
        return written

    def nested(written: Any) -> Any:
        if isinstance(written, Mapping):
            earlier = {"unit": unit.text} if "readings" in written else {}  # under `pooled`
            return earlier | with_unit(written, _unit_in(written.get("value")) or unit)
        return [nested(part) for part in written]

    return {
        key: amount(value) if key in _AMOUNTS else nested(value) if key in _NESTED else value
        for key, value in keys.items()
    }
