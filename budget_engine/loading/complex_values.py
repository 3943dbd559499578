"""A budget with complex values, rewritten as a real one before it is checked.

An input S becomes S_modulus and S_phase, or S_real and S_imag, and a complex helper G becomes
G_real and G_imag. `Rewriting` then puts mistakes and models back into the user's own terms.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from graphlib import CycleError, TopologicalSorter
from typing import Any

from budget_engine.errors import BudgetError, Keys, Problem, Problems, at, quoted
from budget_engine.expression import complex_arithmetic, tree
from budget_engine.expression.complex_arithmetic import Complex, Lowering
from budget_engine.expression.parser import NAME, parse_written
from budget_engine.loading.inputs import estimates
from budget_engine.loading.merge.overlay import PARTS
from budget_engine.loading.schema import models
from budget_engine.loading.schema.key_errors import validated
from budget_engine.model import sealed
from budget_engine.units import amounts

_SIGNS = re.compile(rf"(?i:\b(?:{'|'.join(complex_arithmetic.FUNCTIONS)}))\s*\(|(?<![^\W\d])j\b")
_FOR_BOTH = ("description", "category", "shared", "equipment")


def _mapping(node: Any, key: str) -> Mapping[str, Any]:
    found = node.get(key) if isinstance(node, Mapping) else None
    return found if isinstance(found, Mapping) else {}


def _formula(item: Any) -> str:
    return (
        str(item.get("model") or item.get("solve") or "")
        if isinstance(item, Mapping)
        else str(item)
    )


def _layers(data: Mapping[str, Any]) -> Iterator[tuple[Keys, Any]]:
    """The budget, and then its points or their table."""
    yield (), data
    if isinstance(points := data.get("points"), list):
        yield from ((("points", index), point) for index, point in enumerate(points))
    elif points is not None:
        yield ("points",), points


def rewritten(data: Mapping[str, Any]) -> "Rewriting":
    found = Rewriting(data)
    inputs = (item for item in _mapping(data, "inputs").values() if isinstance(item, Mapping))
    sections = (_mapping(layer, key) for _, layer in _layers(data) for key in ("let", "outputs"))
    if any(item.keys() & PARTS for item in inputs) or any(
        _SIGNS.search(_formula(item)) for section in sections for item in section.values()
    ):
        found.run()
    return found


@dataclass
class Rewriting:
    data: Mapping[str, Any]
    forms: dict[str, tuple[str, ...]] = field(default_factory=dict)  # each complex input's parts
    homes: dict[Keys, Keys] = field(default_factory=dict)  # where each new key was written
    models: dict[str, str] = field(default_factory=dict)  # each new formula, as it was written
    meanings: dict[str, str] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)  # parts and steps, which no model need name

    def run(self) -> None:
        data, problems = self.data, Problems()
        fits = data["fits"] if isinstance(data.get("fits"), list) else []
        fitted = {
            str(fit.get(k))
            for fit in fits
            if isinstance(fit, Mapping)
            for k in ("name", "slope", "intercept")
        }
        self.names = fitted.union(*(_mapping(data, key) for key in ("inputs", "let", "outputs")))
        self.values: dict[str, Complex] = {}
        self.lowering = Lowering(self._named, fitted)
        self.correlations: list[Any] = []
        for name, item in _mapping(data, "inputs").items():
            if isinstance(item, Mapping) and item.keys() & PARTS:
                with problems.catch("inputs", name):
                    self._declare(name, item)
        problems.raise_any()
        helpers = self._helpers(problems)
        top, *points = (self._layer(keys, layer, problems) for keys, layer in _layers(data))
        problems.raise_any()
        steps = {name: tree.unparse(node) for name, node in self.lowering.steps.items()}
        self.meanings = self.lowering.meanings
        self.used |= steps.keys()
        top["let"] = helpers | steps if isinstance(data.get("let", {}), Mapping) else data["let"]
        if points:
            top["points"] = points if isinstance(data["points"], list) else points[0]
        if self.correlations and isinstance(stated := data.get("correlations", []), list):
            for place, (name, _) in enumerate(self.correlations, start=len(stated)):
                self.homes["correlations", place] = ("inputs", name, "r")
            top["correlations"] = [*stated, *(entry for _, entry in self.correlations)]
        self.data = top

    def _new_names(self, name: str, parts: tuple[str, ...]) -> list[str]:
        for taken in self.names & {f"{name}_{part}" for part in parts}:
            raise BudgetError(f"its part is called {quoted(taken)}, which is taken; rename one")
        return [f"{name}_{part}" for part in parts]

    def _declare(self, name: str, item: Mapping[str, Any]) -> None:
        if (form := tuple(key for key in PARTS if key in item)) not in (PARTS[:2], PARTS[2:]):
            raise BudgetError("a complex input has `modulus` and `phase`, or `real` and `imag`")
        self.forms[name], between = form, self._new_names(name, form)
        for part, own in zip(form, between, strict=True):
            self.homes["inputs", own] = ("inputs", name, part)
        if "r" in item:
            self.correlations.append((name, {"between": between, "r": item["r"]}))

    def _parts(self, name: str, item: Any, is_base: bool) -> dict[str, Any]:
        form = self.forms[name]
        allowed = (*form, "unit", *_FOR_BOTH, *["r"] * is_base)
        if not isinstance(item, Mapping) or item.keys() - set(allowed):
            odd = (
                next((key for key in item if key not in allowed), "")
                if isinstance(item, Mapping)
                else ""
            )
            message = f"this complex input takes {', '.join(allowed)}; put the rest under a part"
            raise BudgetError(Problem(message, (odd,) if odd else ()))
        found = {}
        for part in (part for part in form if part in item):
            own = item[part] if isinstance(item[part], Mapping) else {"value": item[part]}
            both = (*_FOR_BOTH, *["unit"] * (part != "phase"))
            found[f"{name}_{part}"] = keys = {k: item[k] for k in both if k in item} | dict(own)
            if form == PARTS[:2]:
                with at(part):
                    _check_unit(part, keys, self._base(name, part) if not is_base else {})
        return found

    def _base(self, name: str, part: str) -> Mapping[str, Any]:
        own = self.data["inputs"][name][part]
        return own if isinstance(own, Mapping) else {"value": own}

    def _named(self, name: str) -> Complex | None:
        if name in self.forms and name not in self.values:
            first, second = (tree.Name(f"{name}_{part}") for part in self.forms[name])
            self.used |= {first.name, second.name}
            self.values[name] = Complex(first, second)
            if self.forms[name] == PARTS[:2]:
                self.lowering.within = tree.Name(name)
                self.values[name] = self.lowering.kept(self.lowering.polar(first, second))
        if found := self.values.get(name):
            self.used |= {f"{name}_real", f"{name}_imag"} - self.names
        is_unit = name == "j" and name not in self.names
        return Complex(None, tree.Number(1)) if is_unit else found

    def _helpers(self, problems: Problems) -> dict[str, Any]:
        given, found = _mapping(self.data, "let"), {}
        graph = {
            n: set(NAME.findall(_formula(item))) & given.keys() - {n} for n, item in given.items()
        }
        try:
            order = list(TopologicalSorter(graph).static_order())
        except CycleError as error:
            cycle = error.args[1]
            message = f"these rest on one another in a cycle ({' → '.join(cycle)}); break it"
            raise BudgetError(Problem(message, ("let", cycle[0]))) from None
        for name in order:
            item = given[name] if isinstance(given[name], Mapping) else {"model": given[name]}
            with problems.catch("let", name):
                found[name] = self._lowered(name, item, ("let", name))
        return {own: item for name in given for own, item in found.get(name, {}).items()}

    def _layer(self, keys: Keys, layer: Any, problems: Problems) -> Any:
        if not isinstance(layer, Mapping):
            return layer
        made = dict(layer)
        for section in (key for key in ("inputs", "outputs") if _mapping(layer, key)):
            made[section] = {}
            for name, item in layer[section].items():
                with problems.catch(*keys, section, name):
                    if section == "outputs" and isinstance(item, Mapping):
                        made[section] |= self._lowered(name, item, (*keys, section, name))
                    elif section == "inputs" and name in self.forms:
                        made[section] |= self._parts(name, item, not keys)
                    else:
                        made[section][name] = item
        return made

    def _lowered(self, name: str, item: Mapping[str, Any], home: Keys) -> dict[str, Any]:
        key, lowering = "solve" if "solve" in item else "model", self.lowering
        if not isinstance(text := item.get(key), str):
            return {name: item}
        first, lowering.owner = len(lowering.steps), name
        with at(key):
            node = parse_written(text)
            sides = (node.left, node.right) if isinstance(node, tree.Compare) else (node,)
            self._check_polar(node)
            values = [lowering.value(side) for side in sides]
            steps = list(lowering.steps)[first:]
            self.homes |= {("let", step): (*home, key) for step in steps}
            if key == "solve" and any(name in tree.names(lowering.steps[step]) for step in steps):
                raise BudgetError(
                    "the unknown cannot stand within complex arithmetic; write its parts"
                )
            real = [value for value in values if not isinstance(value, Complex)]
            if len(real) < len(values) and (home[0] != "let" or key == "solve"):
                raise BudgetError(
                    "this is complex, and must be real; put re, im, abs or arg around it"
                )
        if isinstance(z := values[0], Complex):
            return self._complex_helper(name, item, z)
        if tuple(real) == sides:
            return {name: item}
        return {name: {**item, key: self._written(" = ".join(map(tree.unparse, real)), text)}}

    def _check_polar(self, formula: tree.Node) -> None:
        inputs = _mapping(self.data, "inputs")
        for node in () if "polar" in self.lowering.reserved else tree.walk(formula):
            match node:
                case tree.Call("polar", (_, tree.Name(name))) if _mapping(inputs, name):
                    _check_unit("phase", inputs[name], {})
                case tree.Call("polar", (_, angle)) if type(angle) is tree.Number and angle.value:
                    _check_unit("phase", {"value": angle.value}, {})

    def _complex_helper(self, name: str, item: Mapping[str, Any], z: Complex) -> dict[str, Any]:
        names, found = self._new_names(name, PARTS[2:]), {}
        for own, function, part in zip(names, ("re", "im"), (z.re, z.im), strict=True):
            if part:
                model = self._written(tree.unparse(part), f"{function}({item['model']})")
                found[own], self.homes["let", own] = {**item, "model": model}, ("let", name)
        self.values[name] = Complex(*(tree.Name(own) if own in found else None for own in names))
        return found

    def _written(self, formula: str, text: str) -> str:
        """Brackets tell apart two texts that come to the same formula."""
        while self.models.setdefault(formula, text) != text:
            formula = re.sub(r"^([^=]+?)( =|$)", r"(\1)\2", formula)
        return formula

    def said(self, text: str) -> str:
        return NAME.sub(lambda m: self.meanings.get(m[0], m[0]), text) if self.meanings else text

    def placed(self, problem: Problem) -> Problem:
        keys = problem.keys
        for start in range(min(3, len(keys)) if self.homes else 0):
            if home := self.homes.get(keys[start : start + 2]):
                rest = keys[start + 2 :] if keys[start] == "inputs" else ()
                keys = (*(keys[:start] if home[0] != "points" else ()), *home, *rest)
                break
        return replace(problem, keys=keys, message=self.said(problem.message))

    def restore(self, case: sealed.Case) -> None:
        for name, item in case.outputs.items() if self.models else ():
            own = {
                "model": self.models.get(item.model, item.model),
                "hidden": name in self.meanings,
            }
            conversions = list(map(self.said, item.conversions))
            case.outputs[name] = item.model_copy(update=own | {"conversions": conversions})


def _check_unit(part: str, keys: Mapping[str, Any], base: Mapping[str, Any]) -> None:
    """A phase of 45 would be in radians, and a modulus of −12 dB no length of a vector."""
    units, sizes = [], []
    for layer in (keys, base):
        with Problems().catch():  # a mistake here is reported with its input
            item = validated(models.Input, layer)
            if item.model_fields_set & {"unit", "value", "readings", "limits"}:
                units.append(estimates.unit_of(item))
                sizes.append(amounts.quantity(item.value or 0)[0])
    if part == "phase" and units and not any(units):
        raise BudgetError("a phase may be in degrees or radians; give it its unit, ° or rad")
    if part == "modulus" and (any(unit.level for unit in units) or min(sizes, default=0) < 0):
        raise BudgetError(
            "a modulus is no level, and not negative; give a level in dB as an input L of its "
            "own, and write "
            "polar(10^(L / 20), phase) under `let`"
        )
