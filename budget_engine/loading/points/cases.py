"""The cases of one budget file: the budget itself, or one for each calibration point."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from budget_engine import limits
from budget_engine.errors import Problem, Problems, quoted, suggest
from budget_engine.expression import tree
from budget_engine.expression.parser import NAME
from budget_engine.loading.certificate import columns
from budget_engine.loading.inputs import correlations, estimates, fits
from budget_engine.loading.inputs.known import Known
from budget_engine.loading.ordering import in_order
from budget_engine.loading.outputs.definitions import Outputs
from budget_engine.loading.outputs.judging import Judging
from budget_engine.loading.points import zero_shares
from budget_engine.loading.points.case_inputs import CaseInputs
from budget_engine.loading.points.point_keys import PointKeys
from budget_engine.loading.schema import models
from budget_engine.loading.upstream.chains import Chain, Part
from budget_engine.loading.workspace import Workspace
from budget_engine.model import point_identity, sealed
from budget_engine.units.units import PURE, try_unit

_NO_CHANGE = {"unit", "description", "shared"}  # a point that gives only these keeps the quantity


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
        self.fits: list[fits.Fitted] = []
        self.unchanged: dict[str, Known] = {}  # the inputs as the budget itself gives them
        self.keys = PointKeys(data, spec, space)
        self.written = {
            key: list(data[key]) if isinstance(data.get(key), Mapping) else []
            for key in ("inputs", "let", "outputs")
        }
        self.written["fits"] = []
        for fit in data["fits"] if isinstance(data.get("fits"), list) else ():
            if isinstance(fit, Mapping):
                self.written["fits"] += [str(fit["name"])] if "name" in fit else []
                self.written["inputs"] += [str(fit[k]) for k in ("intercept", "slope") if k in fit]
        self.input_names = dict.fromkeys(self.written["inputs"])
        self.names = self.input_names | dict.fromkeys(
            name for key in ("let", "outputs", "fits") for name in self.written[key]
        )
        self.homes = {name: file for file in chain.open_files[-1:] for name in self.input_names}
        layered = getattr(data.get("inputs"), "files", {})
        self.homes |= {name: Path(file).resolve() for name, file in layered.items()}
        self.by_formula: set[str] = set()
        self.columns = columns.named(spec.document)
        self.used = {column.name for column in self.columns} | space.implied

    def seal(self) -> list[Part]:
        self._check_names()
        self._seal_fits()
        self._check_document()
        parts = []
        for index, point in enumerate(self._points()):
            problems = Problems()
            parts.append(self._case(point, problems))
            self.problems.found += [self._placed(p, point, index) for p in problems.found]
            if len(set(self.problems.found)) > 100:
                break
        self._check_identities([part.case for part in parts])
        for name in self.by_formula:
            _part_where_it_differs(name, parts)
        zero_shares.warn(parts, self.space)
        self.space.subject = ""
        for name in self.input_names:
            if name not in self.used and name not in self._fitted:
                self.space.warn(
                    "unused-input", f"no model uses the input {name}, so it counts for nothing"
                )
        for name in (name for name in self.written["let"] if name not in self.used):
            self.space.warn("unused-input", f"nothing uses the helper {name}; use it, or remove it")
        return parts

    def _check_names(self) -> None:
        limits.within(len(self.written["inputs"]), limits.INPUTS, "inputs", "split the budget")
        limits.within(len(self.written["outputs"]), limits.OUTPUTS, "outputs", "split the budget")
        helpers = set(self.written["let"]) - self.space.implied
        limits.within(len(helpers), limits.HELPERS, "helpers", "split the budget")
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

    def _check_document(self) -> None:
        with self.problems.catch("document", "columns"):
            columns.check(self.columns, self.spec, [*self.input_names, *self.written["let"]])
        fitted = [fit.name or fit.slope for fit in self.spec.fits]
        for name in (self.spec.document and self.spec.document.curves) or ():
            if name not in fitted:
                message = f"no fit is called {quoted(name)}; {suggest(name, fitted)}"
                self.problems.add(message, "document", "curves")

    def _check_identities(self, cases: list[sealed.Case]) -> None:
        """Release 0.1.0 took names that repeat, so those alone still give their figures."""
        spelt: dict[str, str] = {}
        for name in dict.fromkeys(case.section for case in cases):
            if (first := spelt.setdefault(name.casefold(), name)) != name:
                self.space.subject = ""
                self.space.warn(
                    "same-point",
                    f"{quoted(first)} and {quoted(name)} are two sections; spell them alike",
                )
        for problem in point_identity.repeats(cases):
            if any(case.section or case.stage for case in cases):
                self.problems.found.append(problem)
            else:
                self.space.subject = ""
                self.space.warn("same-point", problem.message)

    def _seal_fits(self) -> None:
        for index, item in enumerate(self.spec.fits):
            with self.problems.catch("fits", index):
                self.fits.append(fits.seal(item, self.names, self.chain, self.space))
                self.unchanged |= self.fits[-1].coefficients
                self.names |= dict.fromkeys(self.fits[-1].coefficients)

    def _points(self) -> list[models.Point]:
        points: list[models.Point] = []
        with self.problems.catch("points"):
            self.space.subject = ""
            if isinstance(self.spec.points, models.PointsTable):
                from budget_engine.loading.points import point_tables

                units = {}
                for name, item in self.spec.inputs.items():
                    with Problems().catch():  # a mistake here is reported with its input
                        units[name] = estimates.unit_of(item)
                for name, output in self.spec.outputs.items():
                    units[name] = try_unit(output.unit or "") or PURE
                pooled = [name for name, item in self.spec.inputs.items() if item.pooled]
                points = point_tables.from_table(self.spec.points, units, pooled, self.space)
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
        if problem.message == estimates.LACKING and name not in own and self._given_somewhere(name):
            label = sealed.point_label(point.section, point.name, point.stage)
            return replace(problem, message=f"at point {label}: {problem.message}")
        if problem.file or name not in own:
            return problem
        if key is not None and key not in own[name] and key in self.data[section].get(name, ()):
            return problem
        if isinstance(self.spec.points, list):
            return replace(problem, keys=("points", index, *problem.keys))
        return replace(
            problem,
            keys=("points", *problem.keys),
            message=(
                f"at point {sealed.point_label(point.section, point.name, point.stage)}: "
                f"{problem.message}"
            ),
        )

    def _given_somewhere(self, name: object) -> bool:
        points = self.spec.points
        return isinstance(points, list) and any(name in point.inputs for point in points)

    def _case(self, point: models.Point, problems: Problems) -> Part:
        self._check_point(point, problems)
        outputs = Outputs(self.keys.formulas(point, problems), self.names, self.space, problems)
        inputs = CaseInputs(self.keys, point, outputs, self.chain, self.pack, self.unchanged)
        for name in self._fitted:
            inputs.put(name, self.unchanged[name])
        for fit in (fit for fit in self.fits if fit.item.name):
            outputs.known[fit.item.name], outputs.values[fit.item.name] = fit.function, 0
        outputs.fits = self.fits
        self._work_out(inputs, outputs, problems)
        order = [name for name in self.input_names if name not in self._fitted] + self._fitted
        found = {name: inputs.found[name] for name in order if name in inputs.found}
        judging, formulas = Judging(outputs, found), dict(outputs.found)
        items, plan = self.keys.limits(point, found, outputs)
        whole = len(outputs.known) == len(self.names)
        for name in (name for name in items if name in formulas):
            with problems.catch("outputs", name):
                formulas[name] = judging.seal(name, items[name])
        own = {name: one.item for name, one in found.items()}
        stated, together = correlations.seal(
            self.spec.correlations, own, self.input_names, self.space, problems
        )
        inputs.check_sources(stated)
        for gross in {one.detection.gross for one in formulas.values() if one.detection}:
            inputs.check_frozen(gross)
        for name in inputs.responses.keys() & {name for entry in stated for name in entry.between}:
            message = "it shares its sd with a fit, so it cannot have a stated r too; remove one"
            problems.add(message, "inputs", name, "pooled")
        case = sealed.Case(
            name=point.name,
            section=point.section,
            stage=point.stage,
            accredited=point.accredited,
            inputs=own,
            outputs={name: formulas[name] for name in outputs.items if name in formulas},
            correlations=stated,
            simultaneous=together,
            fits=[line for fit in self.fits if (line := fit.line)],
            curves=[_with_responses(fit, inputs.responses) for fit in self.fits if not fit.line],
        )
        written = {name: item for name, (item, _) in inputs.items.items()}
        for column in self.columns:
            if (count := columns.places(column.name, case, written)) is not None:
                case.places[column.name] = count
        if plan and not problems.found and whole:
            with problems.catch("plan"):
                case = case.model_copy(update={"plan": judging.plan(plan, case)})
        self.used.update(inputs.used, judging.used, *outputs.needs.values())
        self.by_formula |= inputs.by_formula
        needs = [one.needs for one in found.values() if one.needs]
        needs += [key for fit in self.fits for key in fit.needs]
        common = self._common(point, inputs)
        sources = {n: self.homes[n] for n in common & self.homes.keys() if _is_standard(own.get(n))}
        return Part(case, outputs.known, outputs.values, needs, common, sources)

    @property
    def _fitted(self) -> list[str]:
        return [name for fit in self.fits for name in fit.coefficients]

    def _work_out(self, inputs: CaseInputs, outputs: Outputs, problems: Problems) -> None:
        order, cycle = in_order(outputs.needs | inputs.needs)
        if cycle:
            section = next(key for key, names in self.written.items() if cycle[0] in names)
            message = f"these rest on one another in a cycle ({' → '.join(cycle)}); break it"
            trees = (outputs.trees[name] for name in cycle if name in outputs.trees)
            if any(
                isinstance(n, tree.Quantity) and n.bare for one in trees for n in tree.walk(one)
            ):
                message += ", or put a unit of several symbols in brackets, as in 1.2 (kg/m^3)"
            problems.add(message, section, cycle[0], *["model"] * (section == "outputs"))
        free = [name for name, needs in inputs.needs.items() if not needs]
        for name in dict.fromkeys([*free, *order]):
            (inputs if name in inputs.needs else outputs).add(name)
        inputs.finish()

    def _common(self, point: models.Point, inputs: CaseInputs) -> set[str]:
        """The inputs that are the budget's own quantities, and not the point's."""
        return {*self._fitted} | {
            name
            for name, (item, _) in inputs.items.items()
            if item.shared is not False and point.inputs.get(name, {}).keys() <= _NO_CHANGE
        }

    def _check_point(self, point: models.Point, problems: Problems) -> None:
        for section, names in (("inputs", self.input_names), ("outputs", self.written["outputs"])):
            for name in getattr(point, section):
                if name not in names or name in self._fitted:
                    remedy = f"declare it under `{section}`, or {suggest(name, names)}"
                    problems.add(f"a point cannot change {quoted(name)}; {remedy}", section, name)


def _is_standard(item: sealed.Input | None) -> bool:
    """Whether it may be one and the same thing in several jobs, as a display's rounding is not."""
    parts = item.components if item and not item.formula else []
    return any(part.name != "resolution" and part.shared is not False for part in parts)


def _with_responses(fit: fits.Fitted, responses: Mapping[str, str]) -> sealed.Curve:
    names = [name for name, first in responses.items() if first == fit.curve.coefficients[0]]
    return fit.curve.model_copy(update={"responses": names}) if names else fit.curve


def _part_where_it_differs(name: str, parts: list[Part]) -> None:
    """A formula may give an input another estimate or amount at each point, as a point could."""
    items = [p.case.inputs[name] for p in parts if name in p.common & p.case.inputs.keys()]
    rows = list(zip(*(item.components for item in items), strict=False))
    same = [all(part == row[0] for part in row) for row in rows]
    moved = len({item.value for item in items}) > 1
    if moved or any(row[0].shared and not alike for row, alike in zip(rows, same, strict=True)):
        for part in parts:
            part.common.discard(name)
    for item in () if moved or all(same) else items:
        for place, (own, alike) in enumerate(zip(item.components, same, strict=False)):
            if own.shared is None:
                item.components[place] = own.model_copy(update={"shared": alike})
