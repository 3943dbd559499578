"""Laying a calibration point's keys over the budget's own."""

from collections.abc import Mapping
from typing import Any

from budget_engine.loading.inputs.type_b import FORMS

# A point that gives one key of a set replaces whichever of them the budget had.
_RIVALS = (
    {"value", "readings", "from", "table", "history", "counts", "samples"},
    {"guard", "false_accept"},
    {"model", "solve"},
    {"dof", "reliability"},
    {"k", "probability"},
    {"low", "within"},
    {"high", "within"},
)
_OF_A_FORM = {*FORMS, "k", "probability", "distribution", "beta", "inexactness"}
PARTS = ("modulus", "phase", "real", "imag")  # of a complex input
_ALIKE = {("half_width", "limits"): "rectangular", ("standard", "expanded", "rms"): "normal"}
_OF_READINGS = {"law", "pooled", "policy"}


def overlay(base: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """An input's or an output's keys at one point. Components are matched by name."""
    gone = {key for rivals in _RIVALS if rivals & own.keys() for key in rivals}
    if own.keys() & FORMS and (base.keys() & FORMS) - own.keys():
        gone |= _OF_A_FORM
    if "value" in own:
        gone |= _OF_READINGS | {"at", "against", "series"}
    if "from" in base and "from" in gone and "from" not in own:
        gone |= {"output", "point", "section", "against", "series"}
    if "readings" in own:  # within `pooled`
        gone |= {"sd", "dof", "fit"} if base.keys() & {"sd", "fit"} else set()
    if own.keys() & {"sd", "fit"}:
        gone |= {"readings", "sd", "fit"} | ({"dof"} if "fit" in own else set())
    if str(own.get("rule")).lower() == "simple":
        gone |= {"guard", "false_accept"}
    if "model" in own:
        gone.add("near")
    result = {key: value for key, value in base.items() if key not in gone} | dict(own)
    for key in ("tolerance", "policy", "pooled", "compare", "detection", *PARTS):
        if isinstance(base.get(key), Mapping) and isinstance(own.get(key), Mapping):
            result[key] = overlay(base[key], own[key])
    if isinstance(again := own.get("pooled"), Mapping) and again.keys() & {"readings", "sd", "fit"}:
        result["pooled"] = {k: v for k, v in result["pooled"].items() if k != "unit" or k in again}
    parts = own.get("components")
    if (
        isinstance(base.get("components"), list)
        and isinstance(parts, list)
        and all(isinstance(p, Mapping) for p in (*parts, *base["components"]))
    ):
        result["components"] = _components(base["components"], parts)
    return result


def _components(base: list[Any], own: list[Any]) -> list[Any]:
    names = [part.get("name") for part in base]
    if not all(isinstance(part.get("name"), str) for part in own) or not all(names):
        return own
    changed = {part["name"]: part for part in own}
    kept = [overlay(part, changed.pop(part["name"], {})) for part in base]
    return kept + list(changed.values())


def dropped_law(base: Mapping[str, Any], own: Mapping[str, Any]) -> str:
    """A new form starts afresh, which surprises where the old distribution would suit it too."""
    for forms, usual in _ALIKE.items():
        old, new = base.keys() & forms, own.keys() & forms
        law = str(base.get("distribution", usual)).lower()
        if old and new and old != new and law != usual and "distribution" not in own:
            return (
                f"`{min(new)}` replaces `{min(old)}` with its `distribution: {law}`, and is "
                f"{usual} by itself; give `distribution` beside it"
            )
    lists = [keys.get("components") for keys in (base, own)]
    before, after = (
        {str(p.get("name")): p for p in parts if isinstance(p, Mapping) and "name" in p}
        if isinstance(parts, list)
        else {}
        for parts in lists
    )
    return next(filter(None, (dropped_law(before[n], after[n]) for n in after if n in before)), "")


def kept_twice(base: Mapping[str, Any], own: Mapping[str, Any]) -> str:
    """An estimate that brings its own uncertainty, in place of a value that had one beside it."""
    sources, forms = own.keys() & {"from", "table"}, base.keys() & FORMS
    if not (sources and forms and "value" in base) or own.keys() & FORMS:
        return ""
    return (
        f"`{min(sources)}` brings its own uncertainty, and the `{min(forms)}` of the value that it "
        "replaces still counts; give `standard: 0` beside it, or that amount again"
    )
