"""Tables and fits keep the units of their bare numbers, where a point or a job changes a unit."""

import re
from collections.abc import Mapping
from typing import Any

from budget_engine.errors import BudgetError, Problems
from budget_engine.expression import tree
from budget_engine.loading.inputs import estimates, readings
from budget_engine.loading.merge.bare_numbers import stated_unit
from budget_engine.loading.schema import models
from budget_engine.loading.schema.key_errors import validated
from budget_engine.unit_check import formulas
from budget_engine.units import numbers
from budget_engine.units.units import PURE, Unit

Keys = Mapping[str, Any]


def unit_of(keys: Keys) -> Unit:
    given = {
        key: keys[key] for key in ("unit", "value", "readings", "samples", "limits") if key in keys
    }
    with Problems().catch():  # a mistake here is reported with its input
        return estimates.unit_of(validated(models.Input, given))
    return PURE


def pinned(name: str, base: Keys, own: Keys) -> Keys:
    """An input of the budget `base`, with those units of its table that `own` would change."""
    keys = section_of(base, "inputs")[name]
    kind = next((k for k in ("table", "history") if isinstance(keys.get(k), Mapping)), None)
    changes = section_of(own, "inputs").get(name, {})
    if not kind or changes.keys() & {"table", "history", "value", "readings", "from"}:
        return {}
    found = {"unit": unit.text} if (unit := changed(name, base, own)) else {}
    if kind == "table" and "x_unit" not in keys[kind] and may_be_bare(keys[kind].get("x")):
        place = str(keys.get("at")).strip()
        if str(changes.get("at", place)).strip() != place:
            found |= _unit_at(place, base)
        elif unit := changed(place, base, own):
            found["x_unit"] = unit.text
        elif moved := next((n for n in rested_on(place, base) if changed(n, base, own)), None):
            message = f"x is in the unit of `at`, but {moved} changes its unit; give `x_unit`"
            raise BudgetError(message)
    return {kind: found | dict(keys[kind])} if found else {}


def _unit_at(place: str, base: Keys) -> Keys:
    """For a table that is now read somewhere else."""
    keys = quantities(base).get(place)
    if unit := unit_of({"value": place} if keys is None else keys):
        return {"x_unit": unit.text}
    if any(unit_of(quantities(base).get(name, {})) for name in rested_on(place, base)):
        raise BudgetError("x is in the unit of `at`, but `at` is changed; give `x_unit`")
    return {}


def quantities(budget: Keys) -> Keys:
    sections = (section_of(budget, key) for key in ("outputs", "let", "inputs"))
    return {name: keys for section in sections for name, keys in section.items()}


def section_of(budget: Keys, key: str) -> Keys:
    found = budget.get(key)
    entries = found.items() if isinstance(found, Mapping) else ()
    return {name: keys if isinstance(keys, Mapping) else {"model": keys} for name, keys in entries}


def changed(name: str, base: Keys, own: Keys) -> Unit:
    """The unit under which the quantity was written, if it now has another."""
    before, after = quantities(base), quantities(own)
    here = stated_unit(after.get(name, {}))
    written = unit_of(before.get(name, {})) if here else PURE
    return written if here and written.symbols != here.symbols else PURE


def rested_on(formula: str, base: Keys) -> list[str]:
    """The names that give a formula its unit."""
    helpers = {**section_of(base, "outputs"), **section_of(base, "let")}
    found, waiting = list[str](), [formula]
    while waiting:
        node = formulas.parsed(waiting.pop())
        for name in (name for name in (tree.names(node) if node else ()) if name not in found):
            found.append(name)
            if name in helpers and "unit" not in helpers[name]:
                waiting.append(str(helpers[name].get("model", "")))
    return found


def may_be_bare(series: Any) -> bool:
    """A file's titles are not looked at."""
    if isinstance(series, Mapping):
        return "unit" not in series
    entries = series if isinstance(series, list | tuple) else re.split(r"[\n;]", str(series))
    return any(numbers.PLAIN.fullmatch(str(entry).strip().replace(",", ".")) for entry in entries)


def check_fit(base: Keys, own: Keys) -> None:
    for axis in "xy":
        written, here = _axis_unit(base, axis), _axis_unit({**base, **own}, axis)
        for key in (axis, f"u_{axis}") if written and written.symbols != here.symbols else ():
            if key in base and key not in own and may_be_bare(base[key]):
                message = (
                    f"a job changes {written.text} to {here.text or 'no unit'} for the `{key}` "
                    f"that its procedure gives; write that with its unit, or give `{key}` here too"
                )
                raise BudgetError(message)


def _axis_unit(fit: Keys, axis: str) -> Unit:
    if stated := stated_unit(fit, f"{axis}_unit"):
        return stated
    if isinstance(series := fit.get(axis), Mapping):
        return stated_unit(series)
    return readings.unit_of_first(series) if isinstance(series, list | str) else PURE
