"""What a procedure leaves to its jobs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from budget_engine.tables.grid.table_keys import as_yaml
from budget_engine.units.units import try_unit

_ESTIMATES = {
    "value",
    "readings",
    "from",
    "limits",
    "at",
    "table",
    "history",
    "counts",
    "samples",
    "modulus",
    "real",
}
_OF_READINGS = {"law", "pooled", "policy"}
_OF_A_JOB = ("certificate", "customer", "item", "received", "calibrated", "issued", "conditions")


@dataclass(frozen=True)
class Gap:
    """`point` is the place of the point that lacks it, where the procedure lists points."""

    input: str
    key: str
    point: int | None = None


def _mapping(node: Any, key: str) -> Mapping[str, Any]:
    found = node.get(key) if isinstance(node, Mapping) else None
    return found if isinstance(found, Mapping) else {}


def _listed(data: Mapping[str, Any], key: str) -> list[Mapping[str, Any]]:
    found = data.get(key)
    return found if isinstance(found, list) and all(isinstance(x, Mapping) for x in found) else []


def of_inputs(data: Mapping[str, Any]) -> Iterator[Gap]:
    """An input that only some points lack is a mistake, and no gap."""
    points = _listed(data, "points")
    series = [str(entry.get("simultaneous")) for entry in _listed(data, "correlations")]
    for name, keys in _mapping(data, "inputs").items():
        givers = [
            _mapping(_mapping(point, "inputs"), name)
            for point in points or [_mapping(data, "points")]
        ]
        if not isinstance(keys, Mapping) or any(
            _ESTIMATES & each.keys() for each in (keys, *givers)
        ):
            continue
        repeated = name == _mapping(data, "plan").get("input") or repr(name) in " ".join(series)
        shown = "resolution" in keys and not keys.keys() & {"standard", "expanded", "half_width"}
        key = "readings" if _OF_READINGS & keys.keys() or repeated or shown else "value"
        yield from (Gap(name, key, place) for place in (range(len(points)) or [None]))


def of_fits(data: Mapping[str, Any]) -> Iterator[tuple[int, str]]:
    for place, fit in enumerate(_listed(data, "fits")):
        yield from ((place, axis) for axis in "xy" if axis not in fit)


def fill(data: dict[str, Any]) -> list[str]:
    """Put stand-ins into the gaps, and give their names."""
    inputs = {gap.input: gap for gap in of_inputs(data)}
    for number, gap in enumerate(inputs.values()):
        keys = data["inputs"][gap.input]
        unit = try_unit(str(keys.get("unit", "")))
        level = (293 if unit and unit.text == "K" else 20) + number / 10
        keys[gap.key] = [level, level + 0.01, level + 0.03] if gap.key == "readings" else level
    axes = list(of_fits(data))
    for place, axis in axes:
        other = data["fits"][place].get("y" if axis == "x" else "x")
        count = len(other) if isinstance(other, list) else 12
        data["fits"][place][axis] = [10 + step + step % 2 / 100 for step in range(count)]
    return [*inputs, *(f"the {axis} of fit {place + 1}" for place, axis in axes)]


def job_file(data: Mapping[str, Any], procedure: str) -> str:
    """Its empty keys are errors until they are filled."""
    lines = ["# Fill each empty key, or remove it.", "format: 1", f"extends: {as_yaml(procedure)}"]
    gaps, points = list(of_inputs(data)), _listed(data, "points")
    for place, point in enumerate(points) if gaps else ():
        names = [
            f"{key}: {as_yaml(point[key])}" for key in ("name", "section", "stage") if key in point
        ]
        lines += ["", "points:"] * (not place) + ["  - " + "\n    ".join([*names, "inputs:"])]
        lines += [
            line for gap in gaps if gap.point == place for line in _input(data, gap, "      ")
        ]
    if gaps and not points:
        lines += ["", "inputs:", *(line for gap in gaps for line in _input(data, gap, "  "))]
    fits, axes = _listed(data, "fits"), list(of_fits(data))
    lines += ["", "fits:"] * bool(axes)
    for place in dict.fromkeys(place for place, _ in axes):
        key = "name" if "name" in fits[place] else "slope"
        lines.append(f"  - {key}: {as_yaml(str(fits[place].get(key)))}")
        lines += [f"    {axis}:" for own, axis in axes if own == place]
    if lacking := [
        key for key in _OF_A_JOB if "document" in data and key not in _mapping(data, "document")
    ]:
        lines += ["", "document:"]
        for key in lacking:
            parts = {"customer": ("name", "address"), "item": ("name", "serial")}.get(key, ())
            lines += [f"  {key}:", *(f"    {part}:" for part in parts)]
    return "\n".join(lines) + "\n"


def _input(data: Mapping[str, Any], gap: Gap, indent: str) -> list[str]:
    keys = data["inputs"][gap.input]
    about = [" ".join(str(keys.get("description", "")).split())]
    about += [f"in {' '.join(str(keys['unit']).split())}"] if "unit" in keys else []
    remark = ", ".join(filter(None, about))
    return [f"{indent}{gap.input}:" + f"  # {remark}" * bool(remark), f"{indent}  {gap.key}:"]
