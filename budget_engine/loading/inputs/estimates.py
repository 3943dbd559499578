"""Seal one input: its unit, its estimate, its Type B components and its readings."""

import math
import re
from dataclasses import replace

from budget_engine import files
from budget_engine.errors import BudgetError, Problem, Problems, at, quoted, suggest
from budget_engine.loading.inputs import (
    components,
    counts_and_samples,
    directions,
    pooled,
    readings,
    type_b,
)
from budget_engine.loading.schema import models
from budget_engine.loading.workspace import Workspace
from budget_engine.model import sealed
from budget_engine.observations.methods import METHODS
from budget_engine.unit_check import formulas, measures
from budget_engine.units import amounts, units
from budget_engine.units.units import PURE, Unit

NO_ESTIMATE_MESSAGE = "there is no estimate; give `value` (0 for a correction) or `readings`"

# Matches the start of text such as "0.1 + 0.2j" or "0.1 - j0.2".
_COMPLEX_NUMBER = re.compile(r"[-+−]?[\d.]+ ?[-+−] ?(?:j ?[\d.]+|[\d.]+ ?[ji]\b)")
# Each of these keys gives the estimate, so an input may have only one.
_ESTIMATE_KEYS = ("readings", "from_", "counts", "samples", "value")
# For each key that means nothing alone, the key that it needs.
_REQUIRED_WITH = {
    "law": "readings",
    "pooled": "readings",
    "output": "from_",
    "point": "from_",
    "section": "from_",
}


def unit_of(keys: models.Input) -> Unit:
    """Return an input's `unit`, or else the unit in its value, its first reading or its limits."""
    if keys.unit is not None:
        with at("unit"):
            return units.parse_unit(keys.unit)
    if keys.value is not None:
        with at("value"):
            return _unit_in(keys.value)
    if keys.readings is not None:
        with at("readings"):
            return readings.unit_of_first(keys.readings)
    if keys.samples is not None:
        with at("samples"):
            return readings.unit_of_first(keys.samples)
    with at("limits"):
        for limit in keys.limits or ():
            if unit := _unit_in(limit):
                return unit
    return PURE


def _unit_in(written: object) -> Unit:
    """Return the unit in a value. A formula gives none, since its unit depends on other inputs."""
    if _COMPLEX_NUMBER.match(str(written)):
        raise BudgetError("this is complex; write its parts, as in {real: 0.1, imag: 0.2}")
    try:
        _, unit = amounts.quantity(written)
    except BudgetError:
        if formulas.parsed(written):
            return PURE
        raise
    return unit


def merge_policies(*policies: models.Policy | None) -> sealed.Policy:
    """Merge policies for readings into one. Later policies override earlier ones."""
    keys: dict[str, object] = {}
    for policy in policies:
        if policy:
            keys |= policy.model_dump(exclude_none=True)
    method = keys.get("method")
    if method and method not in METHODS:
        message = f"unknown method {quoted(method)}; {suggest(method, METHODS)}"
        raise BudgetError(Problem(message, ("policy", "method")))
    return sealed.Policy.model_validate(keys)


def seal(
    keys: models.Input,
    input_context: amounts.Context,
    default_policy: models.Policy | None,
    workspace: Workspace,
    subject: str,
) -> sealed.Input:
    """Seal one input, or raise all the mistakes in its keys.

    `input_context.bare` is the unit of readings and samples that are written without one, where
    that is not the input's unit. It does not apply to the input's other amounts.
    """
    problems = Problems()
    unit = input_context.unit
    _check_keys(keys, unit, problems)
    fields: dict[str, object] = {
        "unit": unit.text,
        "description": keys.description,
        "category": keys.category,
    }

    # Other amounts may refer to the resolution ("2 digits") and to the estimate ("1 %"), so these
    # two are read first and put into the context.
    context = replace(input_context, bare=PURE)
    resolution = _first_resolution(keys, context)
    fields["resolution"] = resolution
    context = replace(context, resolution=resolution.absolute if resolution else None)

    estimate: float | None
    sealed_components = []
    with problems.catch():
        if keys.counts is not None or keys.samples is not None:
            sample_context = replace(context, bare=input_context.bare)
            estimate, component = counts_and_samples.seal(keys, sample_context, workspace, subject)
            sealed_components.append(component)
        else:
            estimate = _stated_estimate(keys, context)
        fields["value"] = estimate
        context = replace(context, value=estimate)
    sealed_components += components.seal(keys, context, problems, workspace, subject)
    fields["components"] = sealed_components

    if keys.readings is not None:
        with problems.catch("readings"):
            readings_context = replace(input_context, key="readings", formulas=None)
            series = readings.seal(keys.readings, readings_context, workspace, subject)
            fields["readings"] = directions.unwrap(series, context)
        with problems.catch("law"):
            fields["law"] = _distribution_of_readings(keys.law, unit, workspace)
        with problems.catch():
            fields["policy"] = merge_policies(default_policy, keys.policy)
        if keys.pooled:
            with problems.catch("pooled"):
                pooled_context = context.under("pooled sd")
                fields["pooled"] = pooled.seal(keys.pooled, pooled_context, workspace, subject)
    problems.raise_any()
    fields["conversions"] = context.ledger.conversions
    return sealed.Input.model_validate(fields)


def _check_keys(keys: models.Input, unit: Unit, problems: Problems) -> None:
    """Add a problem for each key that is missing, or that does not go with the others."""
    stated = keys.model_fields_set
    with problems.catch("difference"):
        measures.check_kind(keys.difference, unit)

    # The field `from_` is written as `from` in a budget.
    estimate_keys = [key.rstrip("_") for key in _ESTIMATE_KEYS if key in stated]
    if len(estimate_keys) > 1:
        first, second = estimate_keys[:2]
        problems.add(f"`{first}` already gives the estimate; remove `{second}`", second)
    if not estimate_keys and "limits" not in stated:
        problems.add(NO_ESTIMATE_MESSAGE)

    for key in stated & {"r", "modulus", "phase", "real", "imag"}:
        problems.add("a complex input has `modulus` and `phase`, or `real` and `imag`", key)
    if stated & {"counts", "samples"}:
        for key in stated & set(type_b.FORMS):
            message = "the input has its u already; put any further source under `components`"
            problems.add(message, key)
    for key, required in _REQUIRED_WITH.items():
        if key in stated and required not in stated:
            message = f"`{key}` needs `{required.rstrip('_')}`; add that or remove it"
            if key == "law":
                message += "; for Type B, use `distribution`"
            problems.add(message, key)


def _first_resolution(keys: models.Input, context: amounts.Context) -> sealed.Amount | None:
    """Return the input's resolution, or else that of the first component that has one."""
    for source in (keys, *keys.components):
        if source.resolution is not None:
            with Problems().catch():  # a mistake here is reported with its component
                return amounts.amount(source.resolution, context.under("resolution"))
            return None
    return None


def _stated_estimate(keys: models.Input, context: amounts.Context) -> float | None:
    """Return `value`, or the middle of `limits`. None means that readings or a budget give it."""
    if keys.value is not None:
        with at("value"):
            return amounts.value_in(keys.value, context)
    if keys.limits and keys.readings is None and keys.from_ is None:
        return sum(type_b.read_limits(keys, context)) / 2
    return None


def _distribution_of_readings(
    written: str | models.LawKeys | None, unit: Unit, workspace: Workspace
) -> sealed.Law:
    """Seal the key `law`: a distribution's name, a kurtosis, a profile or a fit of alpha."""
    if not isinstance(written, models.LawKeys):
        return sealed.Law.model_validate({"name": written or "none"})
    if len(written.model_fields_set) != 1:
        raise BudgetError("give exactly one of `kurtosis`, `profile` and `alpha`")
    if written.profile is not None:
        from budget_engine.loading.inputs import profiles

        profile = profiles.load(files.beside(workspace.folder, written.profile))
        if unit and profile.unit:  # the planner expects the profile's sd in the input's unit
            sd = profile.sd * units.ratio(units.parse_unit(profile.unit), unit)
            profile = profile.model_copy(update={"sd": sd})
        return sealed.Law(name="profile", profile=profile)
    if written.alpha:
        return sealed.Law(name="alpha", alpha=sealed.Alpha(a=written.alpha.a, b=written.alpha.b))
    return sealed.Law(name="kurtosis", kurtosis=written.kurtosis)


def rough_value(item: sealed.Input) -> float:
    """Return an input's estimate. For readings it is the mean, since no estimator is chosen yet."""
    if item.readings:
        return _mean(item.readings)
    return item.value or 0.0


def _mean(series: sealed.Readings) -> float:
    """Return the mean of the readings, of the groups' means, or of the two extremes."""
    values = series.values or [_mean(group) for group in series.groups or ()]
    if values:
        return math.fsum(values) / len(values)
    if series.min is not None and series.max is not None:
        return (series.min + series.max) / 2
    return series.mean or 0.0
