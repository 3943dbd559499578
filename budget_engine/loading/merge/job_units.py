"""A procedure's bare numbers keep their unit, whichever unit a job changes, or the job is refused.

The keys of the procedure, `base`, are first restated, and those of the job, `own`, laid over them.
"""

from collections.abc import Callable, Mapping
from typing import Any

from budget_engine.errors import BudgetError, at, listed
from budget_engine.loading.merge import bare_numbers, inherited_tables
from budget_engine.loading.merge.bare_numbers import stated_unit, with_unit
from budget_engine.loading.merge.cell_references import references
from budget_engine.loading.merge.inherited_tables import Keys, section_of, unit_of
from budget_engine.loading.merge.overlay import PARTS, dropped_law, overlay
from budget_engine.units.units import PURE, Unit, try_unit

_ESTIMATES = {"readings", "samples", "value", "from", "table", "history"}
_ANY_UNIT = try_unit("m") or PURE  # to find which numbers are bare


def quantity(base: Keys, own: Keys) -> Keys:
    """An input, an output or a helper."""
    return _with_parts(_restated, base, own, {}, {})


def laid_over(base: Keys, own: Keys) -> dict[str, Any]:
    """For keys that have been restated."""
    if doubt := dropped_law(base, own):
        raise BudgetError(doubt)
    keys = overlay(bare_numbers.with_compared(base, own), own)
    for part in (part for part in PARTS if part in base):
        with at(part):
            keys[part] = laid_over(_part(base, part), _part(own, part))
    return keys


def _part(keys: Keys, part: str) -> Keys:
    """Of a complex input, with the unit that the whole gives it."""
    own = keys.get(part, {})
    whole = {"unit": keys["unit"]} if "unit" in keys and part != "phase" else {}
    return whole | (dict(own) if isinstance(own, Mapping) else {"value": own})


def _differ(written: Unit, here: Unit) -> bool:
    return bool(written and here) and written.dimensions == here.dimensions and written != here


def _restated(base: Keys, own: Keys, written: Unit, here: Unit) -> Keys:
    if here and (doubt := bare_numbers.share_on_another_scale(base, own, written, here)):
        raise BudgetError(doubt)
    if not _differ(written, here):
        return base
    for key in base.keys() & {"readings", "samples"} if not own.keys() & _ESTIMATES else ():
        raise BudgetError(
            f"a job changes {written.text} to {here.text} for {key} that its procedure gives; "
            f"remove that `unit`, or give the {key} too"
        )
    return with_unit(base, written)


def of_point(point: Keys, changes: Keys, base: Keys, own: Keys) -> Keys:
    """One of the procedure's points, or its table of them. `changes` are the job's keys for it."""
    found = dict(point)
    for section in (key for key in ("inputs", "outputs") if section_of(point, key)):
        found[section] = dict(point[section])
        for name, keys in point[section].items():
            layers = [section_of(each, section).get(name, {}) for each in (changes, base, own)]
            if isinstance(keys, Mapping):
                with at(section, name):
                    restate = _restated if "file" not in point else _in_a_table("file" in changes)
                    found[section][name] = _with_parts(restate, keys, *layers)
            if section == "outputs" and isinstance(keys, Mapping) and "unit" not in keys:
                _check_limits(name, keys, layers[0], base, _with_inputs(own, changes))
    return found


Restate = Callable[[Keys, Keys, Unit, Unit], Keys]


def _in_a_table(file_of_job: bool) -> Restate:
    """The cells of a job's own file are in the job's units."""

    def restate(keys: Keys, changes: Keys, written: Unit, here: Unit) -> Keys:
        kept = references({k: v for k, v in keys.items() if k not in changes}, "")
        if (
            any("unit" not in cells for _, cells in kept)
            and not file_of_job
            and _differ(written, here)
        ):
            raise BudgetError(
                f"a job changes {written.text} to {here.text} for the table that its procedure "
                f"names; remove that `unit`, or put `unit: {written.text}` beside each column"
            )
        fixed = {k: v for k, v in keys.items() if k not in ("readings", "samples")}
        return {**keys, **_restated(fixed, changes, written, here)}

    return restate


def _with_parts(restate: Restate, keys: Keys, changes: Keys, base: Keys, own: Keys) -> Keys:
    """`base` and `own` are the budget's keys, where `keys` and `changes` are a point's."""
    written = stated_unit(keys) or unit_of(base) or unit_of(keys)
    here = stated_unit(changes) or stated_unit(keys) or stated_unit(own)
    found = dict(restate(keys, changes, written, here))
    if written and not here and not unit_of(base):
        found["unit"] = written.text
    for part in (part for part in PARTS if part in keys):
        parts = (_part(each, part) for each in (keys, changes, base, own))
        found[part] = _with_parts(restate, *parts)
    return found


def _with_inputs(own: Keys, point: Keys) -> Keys:
    inputs = section_of(own, "inputs")
    more = {n: {**inputs.get(n, {}), **keys} for n, keys in section_of(point, "inputs").items()}
    return {**own, "inputs": {**inputs, **more}}


def check_limits(base: Keys, own: Keys) -> None:
    """The unit of an output that states none is known only once its model has been checked."""
    outputs = section_of(base, "outputs")
    for name, keys in outputs.items():
        _check_limits(name, keys, section_of(own, "outputs").get(name, {}), base, own)
    plan, changes = (p if isinstance(p := b.get("plan"), Mapping) else {} for b in (base, own))
    output = str(plan.get("output") or next(iter(outputs), ""))
    for key, name in (("target", output), ("sd", str(plan.get("input")))):
        bare = key in plan and _bare_keys({key: plan[key]}, changes)
        if bare and (moved := _moved(name, base, own)):
            with at("plan", key):
                raise BudgetError(f"a job may change the unit of {moved}; write this with its unit")


def _check_limits(name: str, keys: Keys, changes: Keys, base: Keys, own: Keys) -> None:
    if stated_unit(section_of(base, "outputs").get(name, {})):
        return
    own = {**own, "outputs": {**section_of(own, "outputs"), **({name: changes} if changes else {})}}
    limits = {key: keys[key] for key in keys.keys() & {"tolerance", "cmc", "compare"}}
    if (bare := _bare_keys(limits, changes)) and (moved := _moved(name, base, own)):
        with at("outputs", name):
            raise BudgetError(
                f"the numbers with no unit in {listed(f'`{key}`' for key in bare)} are in the unit "
                f"that the procedure's model gives, but a job may change that of {moved}; write "
                f"each with its unit, or give {name} a `unit` in the procedure"
            )


def _bare_keys(base: Keys, own: Keys) -> list[str]:
    plain, kept = overlay(base, own), overlay(with_unit(base, _ANY_UNIT), own)
    return sorted(key for key in plain if plain[key] != kept[key])


def _moved(name: str, base: Keys, own: Keys) -> str:
    """A quantity whose unit the job changes, or may change, and that gives `name` its own."""
    before, after = inherited_tables.quantities(base), inherited_tables.quantities(own)
    names = inherited_tables.rested_on(name, base)
    known = {unit_of(before.get(each, {})) for each in names} - {PURE}
    for each in names:
        was, now = before.get(each, {}), after.get(each, {})
        if inherited_tables.changed(each, base, own):
            return each
        if unit_of(was):
            continue
        sources = ("from", "point", "output", "model", "solve")
        if any(key in was and now.get(key, was[key]) != was[key] for key in sources):
            return each
        if (here := stated_unit(now)) and was.keys() & sources and (known or "from" in was):
            alike = {unit for unit in known if unit.dimensions == here.dimensions}
            if alike != {here}:
                return each
    return ""
