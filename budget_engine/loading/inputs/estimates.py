"""One input, from its keys to its sealed form."""

import math
import re
from dataclasses import replace

from budget_engine import files
from budget_engine.errors import BudgetError, Problem, Problems, at, quoted, suggest
from budget_engine.loading.inputs import directions, own_laws, pooled, readings, type_b
from budget_engine.loading.schema import models
from budget_engine.loading.workspace import Workspace
from budget_engine.model import sealed
from budget_engine.observations.methods import METHODS
from budget_engine.unit_check import formulas, measures
from budget_engine.units import amounts, units
from budget_engine.units.units import PURE, Unit

LACKING = "there is no estimate; give `value` (0 for a correction) or `readings`"
DRAWN_WITHIN = "`coverage: {method: rules}` keeps to the limits"


def unit_of(item: models.Input) -> Unit:
    """`unit`, else the unit written in the value, the limits or the first reading."""
    if item.unit is not None:
        with at("unit"):
            return units.parse_unit(item.unit)
    if item.value is not None:
        with at("value"):
            return _unit_in(item.value)
    if item.readings is not None:
        with at("readings"):
            return readings.unit_written(item.readings)
    if item.samples is not None:
        with at("samples"):
            return readings.unit_written(item.samples)
    with at("limits"):
        return next((u for end in item.limits or () if (u := _unit_in(end))), PURE)


def _unit_in(written: object) -> Unit:
    """A formula's is known only with the other inputs."""
    if re.match(r"[-+−]?[\d.]+ ?[-+−] ?(?:j ?[\d.]+|[\d.]+ ?[ji]\b)", str(written)):
        raise BudgetError("this is complex; write its parts, as in {real: 0.1, imag: 0.2}")
    try:
        return amounts.quantity(written)[1]
    except BudgetError:
        if formulas.parsed(written):
            return PURE
        raise


def policy_of(*layers: models.Policy | None) -> sealed.Policy:
    """The later layers override the earlier."""
    keys: dict[str, object] = {}
    for layer in layers:
        keys |= layer.model_dump(exclude_none=True) if layer else {}
    if (method := keys.get("method")) and method not in METHODS:
        message = f"unknown method {quoted(method)}; {suggest(method, METHODS)}"
        raise BudgetError(Problem(message, ("policy", "method")))
    return sealed.Policy.model_validate(keys)


def seal(
    item: models.Input, given: amounts.Context, defaults: models.Policy | None, space: Workspace
) -> sealed.Input:
    """`given.bare` is for readings that were written under another unit."""
    problems, unit = Problems(), given.unit
    context = replace(given, bare=PURE)
    _check_keys(item, unit, problems)
    fields: dict[str, object] = {"unit": unit.text, "description": item.description}
    fields["category"] = item.category
    steps = [p.resolution for p in (item, *item.components) if p.resolution is not None]
    with Problems().catch():  # a mistake here is reported with its component, below
        step = amounts.amount(steps[0], context.under("resolution")) if steps else None
        fields["resolution"] = step
        context = replace(context, resolution=step.absolute if step else None)
    own = []
    with problems.catch():
        if item.counts is not None or item.samples is not None:
            value, part = own_laws.seal(item, replace(context, bare=given.bare), space)
            own, fields["value"], context = [part], value, replace(context, value=value)
        else:
            fields["value"] = estimate = _value(item, context)
            context = replace(context, value=estimate)
    fields["components"] = own + _components(item, context, problems, space)
    if item.readings is not None:
        with problems.catch("readings"):
            series = readings.seal(
                item.readings, replace(given, key="readings", formulas=None), space
            )
            fields["readings"] = directions.together(series, context)
        with problems.catch("law"):
            fields["law"] = _law(item.law, unit, space)
        with problems.catch():
            fields["policy"] = policy_of(defaults, item.policy)
        if item.pooled:
            with problems.catch("pooled"):
                fields["pooled"] = pooled.seal(item.pooled, context.under("pooled sd"), space)
    problems.raise_any()
    return sealed.Input.model_validate(fields | {"conversions": context.ledger.conversions})


def _check_keys(item: models.Input, unit: Unit, problems: Problems) -> None:
    given = item.model_fields_set
    with problems.catch("difference"):
        measures.check_kind(item.difference, unit)
    sources = [key for key in ("readings", "from_", "counts", "samples", "value") if key in given]
    if sources[1:]:
        first, second = (key.rstrip("_") for key in sources[:2])
        problems.add(f"`{first}` already gives the estimate; remove `{second}`", second)
    if not sources and "limits" not in given:
        problems.add(LACKING)
    for key in given & {"r", "modulus", "phase", "real", "imag"}:
        problems.add("a complex input has `modulus` and `phase`, or `real` and `imag`", key)
    for key in given & {*type_b.FORMS} if given & {"counts", "samples"} else ():
        problems.add("the input has its u already; put any further source under `components`", key)
    for key, owner in {
        "law": "readings",
        "pooled": "readings",
        "output": "from_",
        "point": "from_",
        "section": "from_",
    }.items():
        if key in given and owner not in given:
            hint = "; for Type B, use `distribution`" if key == "law" else ""
            problems.add(f"`{key}` needs `{owner.rstrip('_')}`; add that or remove it{hint}", key)


def _value(item: models.Input, context: amounts.Context) -> float | None:
    if item.value is not None:
        with at("value"):
            return amounts.value_in(item.value, context)
    if item.limits and item.readings is None and item.from_ is None:
        return sum(type_b.ends(item, context)) / 2
    return None


def _components(
    item: models.Input, context: amounts.Context, problems: Problems, space: Workspace
) -> list[sealed.Component]:
    found: list[sealed.Component] = []
    steps: list[sealed.Amount] = []
    spelt: dict[str, str] = {}
    for written in (part.name for part in item.components):
        if (first := spelt.setdefault(written.casefold(), written)) != written:
            message = (
                f"both {quoted(first)} and {quoted(written)} count; to replace one, spell it alike"
            )
            space.warn("component-repeated", message)
    for index, part in enumerate((item, *item.components)):
        name = (part.name or f"component {index}") if isinstance(part, models.Component) else ""
        with problems.catch(*(("components", index - 1) if index else ())):
            if part.shared is None and item.shared is not None:
                part = part.model_copy(update={"shared": item.shared})
            own = type_b.seal(part, name, context)
            if index and not own:
                raise BudgetError(
                    "there is no amount; give `standard`, `expanded`, `half_width`, `limits` or "
                    "`resolution`"
                )
            if part.resolution is not None and own[-1].amount in steps:
                space.warn(
                    "resolution-repeated", "the same resolution is given twice, and counts once"
                )
                own.pop()
            elif part.resolution is not None:
                steps.append(own[-1].amount)
            if part.limits:
                offset = _offset(part, context, space)
                own[0] = own[0].model_copy(update={"offset": offset})
            found += own
    return found


def _offset(part: models.TypeB, context: amounts.Context, space: Workspace) -> float:
    """Limits may bound the value or its error. Where both fit, a component's bound the error."""
    low, high = type_b.ends(part, context)
    middle, value = (low + high) / 2, context.value
    centres = [0.0] if value is None else [value, 0.0]
    if any(math.isclose(middle, c, rel_tol=1e-14, abs_tol=1e-6 * (high - low)) for c in centres):
        return 0
    inside = [centre for centre in centres if low <= centre <= high]
    found = f"the limits [{low:g}, {high:g}] are not even about the estimate"
    if not inside:
        remedy = "They do not even hold it; to use their middle, give them alone as an input"
        space.warn("limits-off-centre", f"{found}; only their width counts (GUM 4.3.8). {remedy}")
        return 0
    centre = inside[-1] if isinstance(part, models.Component) else inside[0]
    bound = "the value" if centre == value else "its error"
    context.ledger.note(
        f"limits: they bound {bound}, and their middle is {middle - centre:+.6g} off"
    )
    space.warn("limits-off-centre", f"{found}, and u counts only their width; {DRAWN_WITHIN}")
    return middle - centre


def _law(written: str | models.LawKeys | None, unit: Unit, space: Workspace) -> sealed.Law:
    if not isinstance(written, models.LawKeys):
        return sealed.Law.model_validate({"name": written or "none"})
    if len(written.model_fields_set) != 1:
        raise BudgetError("give exactly one of `kurtosis`, `profile` and `alpha`")
    if written.profile is not None:
        from budget_engine.loading.inputs import profiles

        profile = profiles.load(files.beside(space.folder, written.profile))
        if unit and profile.unit:  # the planner takes its sd to be in the input's unit
            sd = profile.sd * units.ratio(units.parse_unit(profile.unit), unit)
            profile = profile.model_copy(update={"sd": sd})
        return sealed.Law(name="profile", profile=profile)
    if written.alpha:
        return sealed.Law(name="alpha", alpha=sealed.Alpha(a=written.alpha.a, b=written.alpha.b))
    return sealed.Law(name="kurtosis", kurtosis=written.kurtosis)


def rough_value(item: sealed.Input) -> float:
    """The estimate, or the mean for readings, whose estimator is not yet chosen."""
    return _mean(item.readings) if item.readings else item.value or 0.0


def _mean(series: sealed.Readings) -> float:
    if values := series.values or [_mean(group) for group in series.groups or ()]:
        return math.fsum(values) / len(values)
    if series.min is not None and series.max is not None:
        return (series.min + series.max) / 2
    return series.mean or 0.0
