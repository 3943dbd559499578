"""Rewrites a budget with complex values as a real budget, before it is checked.

A complex input S becomes the inputs S_modulus and S_phase, or S_real and S_imag. A complex helper G
becomes the helpers G_real and G_imag. The result also knows how to put mistakes and models back
into the terms that the user wrote.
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
from budget_engine.loading.schema import models
from budget_engine.loading.schema.key_errors import validated
from budget_engine.model import sealed
from budget_engine.units import amounts

_POLAR = ("modulus", "phase")
_CARTESIAN = ("real", "imag")
_PARTS = (*_POLAR, *_CARTESIAN)
_KEYS_FOR_BOTH_PARTS = ("description", "category", "shared", "equipment")
# A formula may be complex if it calls a function such as conj, or has the imaginary unit j.
_FUNCTION_NAMES = "|".join(complex_arithmetic.FUNCTIONS)
_MAY_BE_COMPLEX = re.compile(rf"(?i:\b(?:{_FUNCTION_NAMES}))\s*\(|(?<![^\W\d])j\b")


@dataclass
class RealBudget:
    """The keys of a budget without complex values, and the way back to what the user wrote."""

    data: Mapping[str, Any]
    # The parts and the steps of calculation that are in use, though no model of the user names
    # them.
    generated_names: set[str] = field(default_factory=set)
    written_keys: dict[Keys, Keys] = field(default_factory=dict)  # for each generated key
    written_models: dict[str, str] = field(default_factory=dict)  # for each rewritten formula
    meanings_of_steps: dict[str, str] = field(default_factory=dict)

    def restore_text(self, text: str) -> str:
        """Replace the name of each generated step in a message by what the step computes."""
        if not self.meanings_of_steps:
            return text
        return NAME.sub(lambda name: self.meanings_of_steps.get(name[0], name[0]), text)

    def restore_problem(self, problem: Problem) -> Problem:
        """Return a mistake with the keys and the names that the user wrote."""
        keys = self._restore_keys(problem.keys)
        return replace(problem, keys=keys, message=self.restore_text(problem.message))

    def _restore_keys(self, keys: Keys) -> Keys:
        """Replace a generated key such as `inputs.S_phase` by the written one, `inputs.S.phase`.

        The generated key may come after `points`, or after `points` and an index.
        """
        for start in range(min(3, len(keys))):
            if written := self.written_keys.get(keys[start : start + 2]):
                before = () if written[0] == "points" else keys[:start]
                after = keys[start + 2 :] if keys[start] == "inputs" else ()
                return (*before, *written, *after)
        return keys

    def restore_models(self, case: sealed.Case) -> None:
        """Give each formula of a case the model that the user wrote, and hide the steps."""
        if not self.written_models:
            return
        for name, output in case.outputs.items():
            restored = {
                "model": self.written_models.get(output.model, output.model),
                "hidden": name in self.meanings_of_steps,
                "conversions": [self.restore_text(text) for text in output.conversions],
            }
            case.outputs[name] = output.model_copy(update=restored)


def rewrite_as_real(data: Mapping[str, Any]) -> RealBudget:
    """Rewrite the complex values of a budget. A budget without any is returned unchanged."""
    if not _may_have_complex_values(data):
        return RealBudget(data)
    return _Rewriter(data).rewrite()


def _may_have_complex_values(data: Mapping[str, Any]) -> bool:
    if any(map(_is_complex_input, _mapping_under(data, "inputs").values())):
        return True
    for _, layer in _budget_and_points(data):
        for section in ("let", "outputs"):
            for item in _mapping_under(layer, section).values():
                if _MAY_BE_COMPLEX.search(_formula_text(item)):
                    return True
    return False


def _is_complex_input(item: Any) -> bool:
    return isinstance(item, Mapping) and any(part in item for part in _PARTS)


def _mapping_under(node: Any, key: str) -> Mapping[str, Any]:
    """Return `node[key]`, or an empty mapping if either is no mapping. Nothing is validated yet."""
    value = node.get(key) if isinstance(node, Mapping) else None
    return value if isinstance(value, Mapping) else {}


def _formula_text(item: Any) -> str:
    if isinstance(item, Mapping):
        return str(item.get("model") or item.get("solve") or "")
    return str(item)


def _as_keys(part: Any) -> Mapping[str, Any]:
    """Return the keys of a part. `phase: 30°` is short for `phase: {value: 30°}`."""
    return part if isinstance(part, Mapping) else {"value": part}


def _budget_and_points(data: Mapping[str, Any]) -> Iterator[tuple[Keys, Any]]:
    """Yield the budget, and then each point or the table of points, each with its keys."""
    yield (), data
    points = data.get("points")
    if isinstance(points, list):
        for index, point in enumerate(points):
            yield ("points", index), point
    elif points is not None:
        yield ("points",), points


def _names_of_fits(data: Mapping[str, Any]) -> set[str]:
    """Return the names of the fits, and those of their slopes and intercepts."""
    names: set[str] = set()
    if isinstance(data.get("fits"), list):
        for fit in data["fits"]:
            if isinstance(fit, Mapping):
                names.update(str(fit.get(key)) for key in ("name", "slope", "intercept"))
    return names


class _Rewriter:
    """Builds the `RealBudget` of one budget."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        self.data = data
        self.result = RealBudget(data)
        self.problems = Problems()
        fit_names = _names_of_fits(data)
        self.declared_names = set(fit_names)
        for section in ("inputs", "let", "outputs"):
            self.declared_names.update(_mapping_under(data, section))
        self.arithmetic = Lowering(self._complex_value_of, fit_names)
        self.parts_of_input: dict[str, tuple[str, ...]] = {}  # _POLAR or _CARTESIAN
        self.complex_values: dict[str, Complex] = {}
        self.correlations: dict[str, Any] = {}  # between the two parts of an input

    def rewrite(self) -> RealBudget:
        """Rewrite the inputs, the helpers and the outputs, in the budget and in its points."""
        data = self.data
        for name, item in _mapping_under(data, "inputs").items():
            if _is_complex_input(item):
                with self.problems.catch("inputs", name):
                    self._declare_input(name, item)
        self.problems.raise_any()

        helpers = self._rewrite_helpers()
        budget, *points = [self._rewrite_layer(*layer) for layer in _budget_and_points(data)]
        self.problems.raise_any()

        steps = {name: tree.unparse(node) for name, node in self.arithmetic.steps.items()}
        if isinstance(data.get("let", {}), Mapping):
            budget["let"] = helpers | steps
        if points:
            budget["points"] = points if isinstance(data["points"], list) else points[0]
        self._add_correlations(budget)
        self.result.data = budget
        self.result.meanings_of_steps = self.arithmetic.meanings
        self.result.generated_names |= steps.keys()
        return self.result

    def _add_correlations(self, budget: dict[str, Any]) -> None:
        """Append the `r` of each complex input to the budget's `correlations`."""
        stated = self.data.get("correlations", [])
        if not self.correlations or not isinstance(stated, list):
            return
        for index, name in enumerate(self.correlations, start=len(stated)):
            self.result.written_keys["correlations", index] = ("inputs", name, "r")
        budget["correlations"] = [*stated, *self.correlations.values()]

    def _names_of_parts(self, name: str, parts: tuple[str, ...]) -> list[str]:
        """Return names such as S_real and S_imag, unless the budget uses one of them already."""
        names = [f"{name}_{part}" for part in parts]
        for part_name in names:
            if part_name in self.declared_names:
                raise BudgetError(
                    f"its part is called {quoted(part_name)}, which is taken; rename one"
                )
        return names

    def _declare_input(self, name: str, item: Mapping[str, Any]) -> None:
        """Record which two parts a complex input has, and their correlation."""
        parts = tuple(part for part in _PARTS if part in item)
        if parts not in (_POLAR, _CARTESIAN):
            raise BudgetError("a complex input has `modulus` and `phase`, or `real` and `imag`")
        part_names = self._names_of_parts(name, parts)
        self.parts_of_input[name] = parts
        for part, part_name in zip(parts, part_names, strict=True):
            self.result.written_keys["inputs", part_name] = ("inputs", name, part)
        if "r" in item:
            self.correlations[name] = {"between": part_names, "r": item["r"]}

    def _split_input(self, name: str, item: Any, at_point: bool) -> dict[str, Any]:
        """Return the real inputs that a complex input becomes. A point may give only one part."""
        parts = self.parts_of_input[name]
        allowed = [*parts, "unit", *_KEYS_FOR_BOTH_PARTS]
        if not at_point:
            allowed.append("r")
        message = f"this complex input takes {', '.join(allowed)}; put the rest under a part"
        if not isinstance(item, Mapping):
            raise BudgetError(message)
        for key in item:
            if key not in allowed:
                raise BudgetError(Problem(message, (key,)))

        inputs = {}
        for part in parts:
            if part not in item:
                continue
            keys = {key: item[key] for key in _KEYS_FOR_BOTH_PARTS if key in item}
            if "unit" in item and part != "phase":
                keys["unit"] = item["unit"]
            keys.update(_as_keys(item[part]))
            inputs[f"{name}_{part}"] = keys
            if parts == _POLAR:
                general = _as_keys(self.data["inputs"][name][part]) if at_point else {}
                with at(part):
                    _check_polar_part(part, keys, general)
        return inputs

    def _complex_value_of(self, name: str) -> Complex | None:
        """Return the complex value that a name in a formula stands for, or None if it is real."""
        if name in self.parts_of_input and name not in self.complex_values:
            self.complex_values[name] = self._value_of_input(name)
        value = self.complex_values.get(name)
        if value:
            self.result.generated_names |= {f"{name}_real", f"{name}_imag"} - self.declared_names
        if name == "j" and name not in self.declared_names:
            return Complex(None, tree.Number(1))
        return value

    def _value_of_input(self, name: str) -> Complex:
        parts = self.parts_of_input[name]
        first, second = (tree.Name(f"{name}_{part}") for part in parts)
        self.result.generated_names |= {first.name, second.name}
        if parts == _CARTESIAN:
            return Complex(first, second)
        self.arithmetic.within = tree.Name(name)
        return self.arithmetic.kept(self.arithmetic.polar(first, second))

    def _rewrite_helpers(self) -> dict[str, Any]:
        """Rewrite each helper after those that it uses, and return them in their written order."""
        helpers = _mapping_under(self.data, "let")
        dependencies = {}
        for name, item in helpers.items():
            dependencies[name] = set(NAME.findall(_formula_text(item))) & (helpers.keys() - {name})
        try:
            order = list(TopologicalSorter(dependencies).static_order())
        except CycleError as error:
            cycle = error.args[1]
            message = f"these rest on one another in a cycle ({' → '.join(cycle)}); break it"
            raise BudgetError(Problem(message, ("let", cycle[0]))) from None

        replacements = {}
        for name in order:
            item = helpers[name] if isinstance(helpers[name], Mapping) else {"model": helpers[name]}
            with self.problems.catch("let", name):
                replacements[name] = self._rewrite_formula(name, item, ("let", name))
        rewritten: dict[str, Any] = {}
        for name in helpers:
            rewritten |= replacements.get(name, {})
        return rewritten

    def _rewrite_layer(self, keys: Keys, layer: Any) -> Any:
        """Rewrite the inputs and outputs of the budget, or of the point that `keys` leads to."""
        if not isinstance(layer, Mapping):
            return layer
        rewritten = dict(layer)
        for section in ("inputs", "outputs"):
            if not _mapping_under(layer, section):
                continue
            entries: dict[str, Any] = {}
            for name, item in layer[section].items():
                with self.problems.catch(*keys, section, name):
                    if section == "outputs" and isinstance(item, Mapping):
                        entries |= self._rewrite_formula(name, item, (*keys, section, name))
                    elif section == "inputs" and name in self.parts_of_input:
                        entries |= self._split_input(name, item, at_point=bool(keys))
                    else:
                        entries[name] = item
            rewritten[section] = entries
        return rewritten

    def _rewrite_formula(self, name: str, item: Mapping[str, Any], keys: Keys) -> dict[str, Any]:
        """Return the entries that replace a helper or an output, which is written at `keys`."""
        key = "solve" if "solve" in item else "model"
        text = item.get(key)
        if not isinstance(text, str):
            return {name: item}
        earlier_step_count = len(self.arithmetic.steps)
        self.arithmetic.owner = name
        with at(key):
            formula = parse_written(text)
            self._check_calls_of_polar(formula)
            sides = (
                [formula.left, formula.right] if isinstance(formula, tree.Compare) else [formula]
            )
            values = [self.arithmetic.value(side) for side in sides]
            new_steps = list(self.arithmetic.steps.items())[earlier_step_count:]
            for step_name, _ in new_steps:
                self.result.written_keys["let", step_name] = (*keys, key)
            if key == "solve" and any(name in tree.names(step) for _, step in new_steps):
                raise BudgetError(
                    "the unknown cannot stand within complex arithmetic; write its parts"
                )
            real_sides = [value for value in values if not isinstance(value, Complex)]
            may_be_complex = keys[0] == "let" and key == "model"
            if len(real_sides) < len(sides) and not may_be_complex:
                raise BudgetError(
                    "this is complex, and must be real; put re, im, abs or arg around it"
                )
        if isinstance(values[0], Complex):
            return self._split_helper(name, item, values[0])
        if real_sides == sides:
            return {name: item}
        real_formula = " = ".join(map(tree.unparse, real_sides))
        return {name: {**item, key: self._register_model(real_formula, text)}}

    def _check_calls_of_polar(self, formula: tree.Node) -> None:
        """Refuse `polar(r, phase)` if the phase is an input or a number that has no unit."""
        if "polar" in self.arithmetic.reserved:  # A fit has that name.
            return
        inputs = _mapping_under(self.data, "inputs")
        for node in tree.walk(formula):
            match node:
                case tree.Call("polar", (_, tree.Name(name))) if _mapping_under(inputs, name):
                    _check_polar_part("phase", inputs[name], {})
                case tree.Call("polar", (_, angle)) if type(angle) is tree.Number and angle.value:
                    _check_polar_part("phase", {"value": angle.value}, {})

    def _split_helper(self, name: str, item: Mapping[str, Any], z: Complex) -> dict[str, Any]:
        """Return the real helpers that a complex helper becomes. A part that is 0 is left out."""
        real_name, imag_name = self._names_of_parts(name, _CARTESIAN)
        helpers = {}
        for part_name, function, part in ((real_name, "re", z.re), (imag_name, "im", z.im)):
            if part:
                model = self._register_model(tree.unparse(part), f"{function}({item['model']})")
                helpers[part_name] = {**item, "model": model}
                self.result.written_keys["let", part_name] = ("let", name)
        self.complex_values[name] = Complex(
            re=tree.Name(real_name) if z.re else None,
            im=tree.Name(imag_name) if z.im else None,
        )
        return helpers

    def _register_model(self, formula: str, written: str) -> str:
        """Record which text a rewritten formula came from, and return the formula.

        If two texts give the same formula, the second gets extra brackets to tell them apart.
        """
        while self.result.written_models.setdefault(formula, written) != written:
            formula = re.sub(r"^([^=]+?)( =|$)", r"(\1)\2", formula)
        return formula


def _check_polar_part(part: str, keys: Mapping[str, Any], general: Mapping[str, Any]) -> None:
    """Refuse a phase without a unit, and a modulus that is negative or in decibels.

    If `keys` are a point's, `general` has the budget's keys for the same part.
    """
    units = []
    numbers = []
    for layer in (keys, general):
        with Problems().catch():  # A mistake here is reported when the input is sealed.
            item = validated(models.Input, layer)
            if item.model_fields_set & {"unit", "value", "readings", "limits"}:
                units.append(estimates.unit_of(item))
                number, _ = amounts.quantity(item.value or 0)
                numbers.append(number)
    if part == "phase" and units and not any(units):
        raise BudgetError("a phase may be in degrees or radians; give it its unit, ° or rad")
    if part == "modulus" and (any(unit.level for unit in units) or min(numbers, default=0) < 0):
        raise BudgetError(
            "a modulus is no level, and not negative; give a level in dB as an input L of its "
            "own, and write polar(10^(L / 20), phase) under `let`"
        )
