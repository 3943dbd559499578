"""The cases of one budget file: the budget itself, or one for each calibration point."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from pydantic import BaseModel

from budget_engine import files, limits, sealed
from budget_engine.errors import Problem, Problems, at, quoted, suggest
from budget_engine.expression import tree
from budget_engine.expression.parser import NAME
from budget_engine.quantities import measures, temperatures, units
from budget_engine.quantities.measures import Measure, Notes
from budget_engine.spec.chains import Chain, Key, Part
from budget_engine.spec.inputs import correlations, estimates, fits
from budget_engine.spec.outputs import Outputs
from budget_engine.spec.points import point_tables
from budget_engine.spec.points.overlay import overlay
from budget_engine.spec.syntax import models
from budget_engine.spec.syntax.key_errors import validated
from budget_engine.spec.workspace import Workspace

M = TypeVar("M", bound=BaseModel)


@dataclass(frozen=True)
class _Input:
    item: sealed.Input
    measure: Measure
    value: float
    needs: Key | None = None


class Cases:
    """`data` is the file as written, and `spec` the part of it that holds no mistake."""

    def __init__(
        self,
        data: Mapping[str, Any],
        spec: models.Budget,
        space: Workspace,
        chain: Chain,
        pack: int,
    ) -> None:
        self.data, self.spec, self.space, self.chain, self.pack = data, spec, space, chain, pack
        self.problems = Problems()
        self.fits: list[sealed.Fit] = []
        self.shared: dict[str, _Input] = {}  # the inputs that no point changes
        self.written = {
            key: list(data[key]) if isinstance(data.get(key), Mapping) else []
            for key in ("inputs", "outputs")
        }
        for fit in data["fits"] if isinstance(data.get("fits"), list) else ():
            if isinstance(fit, Mapping):
                self.written["inputs"] += [str(fit[k]) for k in ("intercept", "slope") if k in fit]
        self.input_names = dict.fromkeys(self.written["inputs"])
        self.names = self.input_names | dict.fromkeys(self.written["outputs"])
        self.used: set[str] = set()

    def seal(self) -> list[Part]:
        self._check_names()
        self._seal_fits()
        parts = []
        for index, point in enumerate(self._points()):
            problems = Problems()
            parts.append(self._case(point, problems))
            self.problems.found += [self._placed(p, point, index) for p in problems.found]
            if len(set(self.problems.found)) > 100:
                break
        self.space.subject = ""
        for name in self.input_names:
            if name not in self.used and not any(name in (f.intercept, f.slope) for f in self.fits):
                self.space.warn(
                    "unused-input", f"no model uses the input {name}, so it counts for nothing"
                )
        return parts

    def _check_names(self) -> None:
        limits.within(len(self.written["inputs"]), limits.INPUTS, "inputs", "split the budget")
        limits.within(len(self.written["outputs"]), limits.OUTPUTS, "outputs", "split the budget")
        seen: set[str] = set()
        for key, names in self.written.items():
            for name in names:
                if (
                    not NAME.fullmatch(str(name))
                    or name.startswith(sealed.UPSTREAM)
                    or len(name) > 200
                ):
                    message = "a name is a letter followed by letters, digits and _, as in d_theta"
                    self.problems.add(
                        f"{quoted(name)} cannot be used in a model; {message}", key, name
                    )
                elif name in seen:
                    self.problems.add(
                        f"the name {quoted(name)} is taken; choose another", key, name
                    )
                seen.add(name)

    def _seal_fits(self) -> None:
        for index, item in enumerate(self.spec.fits):
            with self.problems.catch("fits", index):
                fit, given = fits.seal(item, self.space)
                self.fits.append(fit)
                for name, one in given.items():
                    measure = measures.named(name, units.parse_unit(one.unit))
                    self.shared[name] = _Input(
                        one, measure, fit.y[0] if name == fit.intercept else 1
                    )

    def _points(self) -> list[models.Point]:
        points: list[models.Point] = []
        with self.problems.catch("points"):
            self.space.subject = ""
            if isinstance(self.spec.points, models.PointsTable):
                known = {}
                for name, item in self.spec.inputs.items():
                    with Problems().catch():  # a mistake here is reported with its input
                        known[name] = estimates.unit_of(item)
                points = point_tables.from_table(self.spec.points, known, self.space)
            else:
                points = self.spec.points or []
            limits.within(len(points), limits.POINTS, "points", "split the calibration")
            size = len(points) * len(self.input_names)
            limits.within(
                size, limits.INPUTS_AT_ALL_POINTS, "inputs at all points", "split the calibration"
            )
            points = [
                p if p.name else p.model_copy(update={"name": str(i + 1)})
                for i, p in enumerate(points)
            ]
            return points or ([] if "points" in self.data else [models.Point()])
        return []

    def _placed(self, problem: Problem, point: models.Point, index: int) -> Problem:
        """A mistake in a key that the point gives belongs to the point."""
        section, name, key, *_ = (*problem.keys, None, None, None)
        own = getattr(point, section, {}) if section in ("inputs", "outputs") else {}
        if problem.file or name not in own:
            return problem
        if key is not None and key not in own[name] and key in self.data[section].get(name, ()):
            return problem
        if isinstance(self.spec.points, list):
            return replace(problem, keys=("points", index, *problem.keys))
        return replace(
            problem,
            keys=("points", *problem.keys),
            message=f"at point {point.name}: {problem.message}",
        )

    def _at_point(self, section: str, name: str, model: type[M], point: models.Point) -> M:
        base: M = getattr(self.spec, section)[name]
        if name not in (own := getattr(point, section)):
            return base
        keys = overlay(self.data[section][name], own[name])
        if (
            isinstance(base, models.Input)
            and "unit" not in keys
            and (unit := estimates.unit_of(base))
        ):
            keys["unit"] = unit.text  # so that a bare number means the same at every point
        return validated(model, keys)

    def _case(self, point: models.Point, problems: Problems) -> Part:
        for section, names in (("inputs", self.input_names), ("outputs", self.written["outputs"])):
            for name in getattr(point, section):
                if name not in names or any(name in (f.intercept, f.slope) for f in self.fits):
                    remedy = f"declare it under `{section}`, or {suggest(name, names)}"
                    problems.add(f"a point cannot change {quoted(name)}; {remedy}", section, name)
        found = {}
        for name in self.spec.inputs:
            with problems.catch("inputs", name):
                if name in point.inputs:
                    found[name] = self._input(
                        name, self._at_point("inputs", name, models.Input, point)
                    )
                else:
                    if name not in self.shared:
                        self.shared[name] = self._input(name, self.spec.inputs[name])
                    found[name] = self.shared[name]
        found |= {
            name: self.shared[name] for fit in self.fits for name in (fit.intercept, fit.slope)
        }
        items = {}
        for name in self.spec.outputs:
            with problems.catch("outputs", name):
                items[name] = self._at_point("outputs", name, models.Output, point)
        known = {name: one.measure for name, one in found.items()}
        outputs = Outputs(known, {name: one.value for name, one in found.items()}, self.space)
        own = {name: one.item for name, one in found.items()}
        stated, together = correlations.seal(
            self.spec.correlations, own, self.input_names, self.space, problems
        )
        case = sealed.Case(
            name=point.name,
            inputs=own,
            outputs=outputs.seal(items, self.names, problems),
            correlations=stated,
            simultaneous=together,
            fits=self.fits,
        )
        self.used |= outputs.used
        if self.spec.plan and not problems.found and len(outputs.known) == len(self.names):
            with problems.catch("plan"):
                case = case.model_copy(update={"plan": outputs.plan(self.spec.plan, case)})
        return Part(
            case, outputs.known, outputs.values, [one.needs for one in found.values() if one.needs]
        )

    def _input(self, name: str, item: models.Input) -> _Input:
        self.space.subject = name
        unit = estimates.unit_of(item)
        if item.from_ is None:
            one = estimates.seal(item, unit, self.spec.policy, self.space)
            one = one.model_copy(update={"pack": self.pack}) if self.pack else one
            fixed = not one.components and not one.readings
            return _Input(one, measures.named(name, unit, fixed), estimates.rough_value(one))
        path, notes = files.beside(self.space.folder, item.from_), Notes()
        with at("from"):
            key, there, value = self.chain.output(path, item.point, item.output)
        with at("unit"):
            here = there if item.unit is None else temperatures.on_scale(there, unit, value, notes)
        self.space.subject = name
        for code, message in notes.items():
            self.space.warn(code, message)
        one = estimates.seal(item, here.unit, None, self.space)
        link = {"formula": tree.unparse(here.node), "origin": path.name}
        rough = value * units.ratio(there.unit or here.unit, here.unit)
        return _Input(
            one.model_copy(update=link), replace(here.standing_for(name), fixed=False), rough, key
        )
