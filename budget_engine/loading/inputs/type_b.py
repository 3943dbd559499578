"""Type B forms: which keys go together, and what each means."""

import math

from budget_engine.distributions.families import FAMILIES, Given
from budget_engine.errors import BudgetError, Problem, at
from budget_engine.loading.schema import models
from budget_engine.model import sealed
from budget_engine.units import amounts

FORMS = ("standard", "expanded", "half_width", "limits", "rms")
_SHAPE_KEYS = {family.shape_key: name for name, family in FAMILIES.items() if family.shape_key}
_DETAILS = ("k", "probability", "distribution", "beta", "inexactness", "dof", "reliability")


def _refuse(key: str, message: str) -> BudgetError:
    return BudgetError(Problem(message, (key,)))


def form_of(item: models.TypeB) -> str | None:
    """The one form that the keys give, `resolution` being the last resort."""
    given = item.model_fields_set
    forms = [form for form in FORMS if form in given]
    if forms[1:]:
        raise _refuse(
            forms[1], f"`{forms[0]}` is given too; keep one, or list both under `components`"
        )
    form = forms[0] if forms else "resolution" if "resolution" in given else None
    for key in (key for key in _DETAILS if key in given):
        if key in ("k", "probability") and form != "expanded":
            raise _refuse(key, f"`{key}` belongs with `expanded`; add that, or remove `{key}`")
        misplaced = "readings" in given or item.distribution not in (None, "rectangular")
        if form is None or (form == "resolution" and misplaced):
            raise _refuse(
                key,
                f"`{key}` describes a Type B amount, and there is none here; add `standard`, "
                "`expanded`, `half_width` or `limits`. For readings, use `law`",
            )
    if form == "expanded" and ("k" in given) == ("probability" in given):
        raise _refuse(form, "give exactly one of `k` and `probability`, as the certificate does")
    if {"dof", "reliability"} <= given:
        raise _refuse("reliability", "`dof` is given too; keep one")
    for key, name in _SHAPE_KEYS.items():
        if (key in given) != (item.distribution == name):
            raise _refuse("distribution", f"`{key}` and `distribution: {name}` need each other")
    return form


def ends(item: models.TypeB, context: amounts.Context) -> tuple[float, float]:
    assert item.limits
    with at("limits"):
        low, high = (amounts.value_in(end, context.under("limits")) for end in item.limits)
        if low > high:
            raise BudgetError("the first limit is the greater; write [low, high]")
    return low, high


def seal(item: models.TypeB, name: str, context: amounts.Context) -> list[sealed.Component]:
    """The item's main form if it has one, and its resolution if it has one."""
    form, found = form_of(item), []
    dof = 0.5 / item.reliability**2 if item.reliability else item.dof or math.inf
    common: dict[str, object] = {"dof": None if math.isinf(dof) else dof}
    if isinstance(item, models.Component):
        common["description"] = item.description
    if form in FORMS:
        found.append(_main_form(item, form, name, context, dof).model_copy(update=common))
    if item.resolution is not None:
        with at("resolution"):
            step = amounts.amount(item.resolution, context.under("resolution"))
            if step == sealed.Amount():
                raise BudgetError("a resolution cannot be zero; give the display's step")
        own = form == "resolution"
        component = sealed.Component(
            name=name if own and name else "resolution",
            amount=step,
            divisor=math.sqrt(12),
            distribution="rectangular",
        )
        found.append(component.model_copy(update=common) if own else component)
    return [
        part.model_copy(update={"shared": item.shared, "category": item.category}) for part in found
    ]


def _main_form(
    item: models.TypeB, form: str, name: str, context: amounts.Context, dof: float
) -> sealed.Component:
    by_width = form in ("half_width", "limits")
    distribution = item.distribution or ("rectangular" if by_width else "normal")
    family = FAMILIES[distribution]
    if by_width and form not in family.forms:
        message = f"a {distribution} distribution has no bounds; use `expanded` with `k`"
        raise _refuse("distribution", message)
    if form not in family.forms:
        raise _refuse(
            "distribution", f"a {distribution} distribution takes `half_width` or `limits`"
        )
    for key in (
        item.model_fields_set & {"probability", "dof", "reliability"} if family.positive else ()
    ):
        message = f"a {distribution} distribution is fixed by its mean and u; give `standard` alone"
        raise _refuse(key, message)
    if form == "limits":
        low, high = ends(item, context)
        size = sealed.Amount(absolute=(high - low) / 2)
    elif item.rms:
        with at(form):
            size = _root_mean_square(item.rms, context.under(name or form))
    else:
        with at(form):
            size = amounts.amount(getattr(item, form), context.under(name or form))
    divisor = None if by_width else item.k or 1.0
    if item.probability:
        divisor = family.law(Given(dof=dof, shape=item.beta or 0)).factor(item.probability)
    with at("inexactness"):
        slack = (
            None
            if item.inexactness is None
            else amounts.amount(item.inexactness, context.under("inexactness"))
        )
    return sealed.Component(
        name=name,
        amount=size,
        divisor=divisor,
        distribution=distribution,
        beta=item.beta,
        inexactness=slack,
    )


def _root_mean_square(written: list[str | float], context: amounts.Context) -> sealed.Amount:
    """The deviations may have either sign."""
    sizes = [
        amounts.amount(x.lstrip("+-−– ") if isinstance(x, str) else abs(x), context)
        for x in written
    ]
    parts = zip(*((size.absolute, size.relative) for size in sizes), strict=True)
    absolute, relative = (math.hypot(*part) / math.sqrt(len(sizes)) for part in parts)
    if absolute and relative:
        raise BudgetError("some of these are shares and some are amounts; write them all alike")
    return sealed.Amount(absolute=absolute, relative=relative)
