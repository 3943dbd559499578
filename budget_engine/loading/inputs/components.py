"""Collect the Type B components of one input, from its own keys and from `components`."""

import math

from budget_engine.errors import BudgetError, Keys, Problems, quoted
from budget_engine.loading.inputs import type_b
from budget_engine.loading.schema import models
from budget_engine.loading.workspace import Workspace
from budget_engine.model import sealed
from budget_engine.units import amounts

# A warning that ends with this advice is dropped if the budget already follows it.
COVERAGE_METHOD_ADVICE = "`coverage: {method: rules}` keeps to the limits"

# Limits count as symmetric if their middle is this close to the estimate. The first tolerance
# allows for the rounding of floats. The second is a fraction of the width, too small to matter.
_ROUNDING_TOLERANCE = 1e-14
_NEGLIGIBLE_FRACTION_OF_WIDTH = 1e-6


def seal(
    keys: models.Input,
    context: amounts.Context,
    problems: Problems,
    workspace: Workspace,
    subject: str,
) -> list[sealed.Component]:
    """Return all the Type B components of an input. Mistakes are added to `problems`."""
    _warn_of_similar_names(keys, workspace, subject)
    components: list[sealed.Component] = []
    resolutions: list[sealed.Amount] = []
    # Number 0 is the input itself, whose own keys may state an uncertainty.
    for number, source in enumerate((keys, *keys.components)):
        name = ""
        place: Keys = ()
        if isinstance(source, models.Component):
            name = source.name or f"component {number}"
            place = ("components", number - 1)
        if source.shared is None and keys.shared is not None:
            source = source.model_copy(update={"shared": keys.shared})

        with problems.catch(*place):
            new = type_b.seal(source, name, context)
            if number > 0 and not new:
                raise BudgetError(
                    "there is no amount; give `standard`, `expanded`, `half_width`, `limits` or "
                    "`resolution`"
                )
            if source.resolution is not None:
                resolution = new[-1].amount
                if resolution in resolutions:
                    message = "the same resolution is given twice, and counts once"
                    workspace.warn(subject, "resolution-repeated", message)
                    new.pop()
                else:
                    resolutions.append(resolution)
            if source.limits:
                offset = _offset_of_limits(source, context, workspace, subject)
                new[0] = new[0].model_copy(update={"offset": offset})
            components += new
    return components


def _warn_of_similar_names(keys: models.Input, workspace: Workspace, subject: str) -> None:
    """Warn of components whose names differ only in upper and lower case."""
    first_spellings: dict[str, str] = {}
    for component in keys.components:
        name = component.name
        first = first_spellings.setdefault(name.casefold(), name)
        if first != name:
            workspace.warn(
                subject,
                "component-repeated",
                f"both {quoted(first)} and {quoted(name)} count; to replace one, spell it alike",
            )


def _offset_of_limits(
    source: models.TypeB, context: amounts.Context, workspace: Workspace, subject: str
) -> float:
    """Return how far the middle of the `limits` is from the estimate, and warn if it is off.

    Limits may bound the value (they lie around the estimate) or its error (they lie around zero).
    If they contain both, an input's limits bound the value, and a component's bound the error.
    If they contain neither, the offset is 0.
    """
    low, high = type_b.read_limits(source, context)
    middle = (low + high) / 2
    centres = [0.0] if context.value is None else [context.value, 0.0]
    negligible = _NEGLIGIBLE_FRACTION_OF_WIDTH * (high - low)
    for centre in centres:
        if math.isclose(middle, centre, rel_tol=_ROUNDING_TOLERANCE, abs_tol=negligible):
            return 0

    finding = f"the limits [{low:g}, {high:g}] are not even about the estimate"
    centres_inside = [centre for centre in centres if low <= centre <= high]
    if not centres_inside:
        remedy = "They do not even hold it; to use their middle, give them alone as an input"
        message = f"{finding}; only their width counts (GUM 4.3.8). {remedy}"
        workspace.warn(subject, "limits-off-centre", message)
        return 0

    centre = centres_inside[-1] if isinstance(source, models.Component) else centres_inside[0]
    offset = middle - centre
    bounded = "the value" if centre == context.value else "its error"
    context.ledger.add_conversion(
        f"limits: they bound {bounded}, and their middle is {offset:+.6g} off"
    )
    message = f"{finding}, and u counts only their width; {COVERAGE_METHOD_ADVICE}"
    workspace.warn(subject, "limits-off-centre", message)
    return offset
