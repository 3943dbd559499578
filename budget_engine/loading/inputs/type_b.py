"""Seal a Type B uncertainty (GUM 4.3): check which keys go together, and read what they state."""

import math

from budget_engine.distributions.families import FAMILIES, Parameters
from budget_engine.errors import BudgetError, Problem, at
from budget_engine.loading.schema import models
from budget_engine.model import sealed
from budget_engine.units import amounts

# The keys that state the size of an uncertainty. A source has at most one of them, and may have a
# `resolution` too.
FORMS = ("standard", "expanded", "half_width", "limits", "rms")
_FORMS_WITH_BOUNDS = ("half_width", "limits")
# The keys that only describe a form, and so need one.
_DETAIL_KEYS = ("k", "probability", "distribution", "beta", "inexactness", "dof", "reliability")
# For each key that sets a shape, such as `beta`, the distribution that it belongs to.
_DISTRIBUTION_OF_SHAPE_KEY = {
    family.shape_key: name for name, family in FAMILIES.items() if family.shape_key
}


def seal(keys: models.TypeB, name: str, context: amounts.Context) -> list[sealed.Component]:
    """Return up to two components: one for the source's form, and then one for its resolution."""
    form = _checked_form(keys)
    dof = _degrees_of_freedom(keys)
    # These describe the form. They describe the resolution only if that stands alone.
    details: dict[str, object] = {"dof": None if math.isinf(dof) else dof}
    if isinstance(keys, models.Component):
        details["description"] = keys.description

    components = []
    if form in FORMS:
        components.append(_seal_form(keys, form, name, context, dof).model_copy(update=details))
    if form == "resolution":
        resolution = _seal_resolution(keys, name or "resolution", context)
        components.append(resolution.model_copy(update=details))
    elif keys.resolution is not None:
        components.append(_seal_resolution(keys, "resolution", context))

    for_all = {"shared": keys.shared, "category": keys.category}
    return [component.model_copy(update=for_all) for component in components]


def read_limits(keys: models.TypeB, context: amounts.Context) -> tuple[float, float]:
    """Return the low and the high end of `limits`, in the context's unit."""
    assert keys.limits
    with at("limits"):
        low = amounts.value_in(keys.limits[0], context.under("limits"))
        high = amounts.value_in(keys.limits[1], context.under("limits"))
        if low > high:
            raise BudgetError("the first limit is the greater; write [low, high]")
    return low, high


def _error_at(key: str, message: str) -> BudgetError:
    return BudgetError(Problem(message, (key,)))


def _checked_form(keys: models.TypeB) -> str | None:
    """Return the one key of `FORMS` that is stated, or else "resolution", or else None.

    Keys that do not go together are refused.
    """
    stated = keys.model_fields_set
    forms = [form for form in FORMS if form in stated]
    if len(forms) > 1:
        raise _error_at(
            forms[1], f"`{forms[0]}` is given too; keep one, or list both under `components`"
        )
    form = None
    if forms:
        form = forms[0]
    elif "resolution" in stated:
        form = "resolution"

    _check_details(keys, form)
    if form == "expanded" and len(stated & {"k", "probability"}) != 1:
        raise _error_at(form, "give exactly one of `k` and `probability`, as the certificate does")
    if {"dof", "reliability"} <= stated:
        raise _error_at("reliability", "`dof` is given too; keep one")
    for key, distribution in _DISTRIBUTION_OF_SHAPE_KEY.items():
        if (key in stated) != (keys.distribution == distribution):
            message = f"`{key}` and `distribution: {distribution}` need each other"
            raise _error_at("distribution", message)
    return form


def _check_details(keys: models.TypeB, form: str | None) -> None:
    """Refuse a key such as `k` or `dof` if there is no form for it to describe."""
    stated = keys.model_fields_set
    has_nothing_to_describe = form is None
    if form == "resolution":
        # A resolution is always rectangular. Beside readings, a detail is likely meant for those.
        is_rectangular = keys.distribution in (None, "rectangular")
        has_nothing_to_describe = "readings" in stated or not is_rectangular

    for key in _DETAIL_KEYS:
        if key not in stated:
            continue
        if key in ("k", "probability") and form != "expanded":
            raise _error_at(key, f"`{key}` belongs with `expanded`; add that, or remove `{key}`")
        if has_nothing_to_describe:
            raise _error_at(
                key,
                f"`{key}` describes a Type B amount, and there is none here; add `standard`, "
                "`expanded`, `half_width` or `limits`. For readings, use `law`",
            )


def _degrees_of_freedom(keys: models.TypeB) -> float:
    """Return `dof`, or those that follow from `reliability` (GUM G.4.2), or else infinity."""
    if keys.reliability:
        return 0.5 / keys.reliability**2
    return keys.dof or math.inf


def _seal_resolution(keys: models.TypeB, name: str, context: amounts.Context) -> sealed.Component:
    """Return the component for a display's step: u = step / sqrt(12) (GUM F.2.2.1)."""
    with at("resolution"):
        step = amounts.amount(keys.resolution, context.under("resolution"))
        if step == sealed.Amount():
            raise BudgetError("a resolution cannot be zero; give the display's step")
    return sealed.Component(
        name=name, amount=step, divisor=math.sqrt(12), distribution="rectangular"
    )


def _seal_form(
    keys: models.TypeB, form: str, name: str, context: amounts.Context, dof: float
) -> sealed.Component:
    """Return the component for one of the `FORMS`."""
    has_bounds = form in _FORMS_WITH_BOUNDS
    distribution = keys.distribution or ("rectangular" if has_bounds else "normal")
    _check_distribution(keys, form, distribution)

    if form == "limits":
        low, high = read_limits(keys, context)
        size = sealed.Amount(absolute=(high - low) / 2)
    elif keys.rms:
        with at(form):
            size = _root_mean_square(keys.rms, context.under(name or form))
    else:
        with at(form):
            size = amounts.amount(getattr(keys, form), context.under(name or form))

    divisor: float | None
    if keys.probability:
        parameters = Parameters(dof=dof, shape=keys.beta or 0)
        divisor = FAMILIES[distribution].law(parameters).coverage_factor(keys.probability)
    elif has_bounds:
        divisor = None  # it follows from the distribution
    else:
        divisor = keys.k or 1.0

    inexactness = None
    if keys.inexactness is not None:
        with at("inexactness"):
            inexactness = amounts.amount(keys.inexactness, context.under("inexactness"))
    return sealed.Component(
        name=name,
        amount=size,
        divisor=divisor,
        distribution=distribution,
        beta=keys.beta,
        inexactness=inexactness,
    )


def _check_distribution(keys: models.TypeB, form: str, distribution: str) -> None:
    """Refuse a form or a key that this distribution cannot have."""
    family = FAMILIES[distribution]
    if form not in family.forms:
        if form in _FORMS_WITH_BOUNDS:
            message = f"a {distribution} distribution has no bounds; use `expanded` with `k`"
        else:
            message = f"a {distribution} distribution takes `half_width` or `limits`"
        raise _error_at("distribution", message)
    extra_keys = keys.model_fields_set & {"probability", "dof", "reliability"}
    if family.positive and extra_keys:
        message = f"a {distribution} distribution is fixed by its mean and u; give `standard` alone"
        raise _error_at(next(iter(extra_keys)), message)


def _root_mean_square(deviations: list[str | float], context: amounts.Context) -> sealed.Amount:
    """Return the root mean square of deviations, which may have either sign."""
    sizes = []
    for deviation in deviations:
        unsigned = deviation.lstrip("+-−– ") if isinstance(deviation, str) else abs(deviation)
        sizes.append(amounts.amount(unsigned, context))
    root_of_count = math.sqrt(len(sizes))
    absolute = math.hypot(*(size.absolute for size in sizes)) / root_of_count
    relative = math.hypot(*(size.relative for size in sizes)) / root_of_count
    if absolute and relative:
        raise BudgetError("some of these are shares and some are amounts; write them all alike")
    return sealed.Amount(absolute=absolute, relative=relative)
