"""Seals the cases of one budget file: one for each calibration point, or else a single one."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from budget_engine.errors import Problem, Problems, quoted, suggest
from budget_engine.expression import tree
from budget_engine.loading.certificate import columns
from budget_engine.loading.inputs import correlations, estimates, fits
from budget_engine.loading.inputs.checked_inputs import CheckedInput
from budget_engine.loading.inputs.fit_data import fit_name
from budget_engine.loading.ordering import evaluation_order
from budget_engine.loading.outputs.criteria import Criteria
from budget_engine.loading.outputs.definitions import Outputs
from budget_engine.loading.points import point_list, zero_percentages
from budget_engine.loading.points.case_inputs import CaseInputs
from budget_engine.loading.points.declared_names import DeclaredNames
from budget_engine.loading.points.point_keys import PointKeys
from budget_engine.loading.schema import models
from budget_engine.loading.upstream.chains import Chain, LocalCase
from budget_engine.loading.workspace import NO_SUBJECT, Workspace
from budget_engine.model import point_identity, sealed

# If a point gives only these keys for an input, the input is still the budget's own quantity.
_KEYS_THAT_KEEP_THE_QUANTITY = {"unit", "description", "shared"}
_MAX_PROBLEMS = 100  # after this many, the remaining points are not checked


class Cases:
    """Seals the cases of one file, and gathers its mistakes in `problems`.

    `data` is the file as written. `spec` is its validated form, without the entries that have a
    mistake. `pack` is the index of the file's rule pack in `chain.packs`.
    """

    def __init__(
        self,
        data: Mapping[str, Any],
        spec: models.Budget,
        workspace: Workspace,
        chain: Chain,
        pack: int,
    ) -> None:
        self.data = data
        self.spec = spec
        self.workspace = workspace
        self.chain = chain
        self.pack = pack
        self.problems = Problems()
        self.names = DeclaredNames(data)
        self.point_keys = PointKeys(data, spec, workspace)
        self.columns = columns.from_document(spec.document)
        self.fits: list[fits.SolvedFit] = []
        # The inputs as the budget itself gives them. They are sealed once, for all points.
        self.unchanged_inputs: dict[str, CheckedInput] = {}
        self.inputs_with_formulas: set[str] = set()
        self.used_names = {column.name for column in self.columns} | workspace.generated_names
        self.file_of_input = self._files_of_inputs()

    def _files_of_inputs(self) -> dict[str, Path]:
        """Return the file in which each input is written: this one, or one that it extends."""
        files = {}
        if self.chain.open_files:
            files = dict.fromkeys(self.names.inputs, self.chain.open_files[-1])
        for name, file in getattr(self.data.get("inputs"), "files", {}).items():
            files[name] = Path(file).resolve()
        return files

    def seal(self) -> list[LocalCase]:
        """Return the cases. They are incomplete if `problems` has any entry afterwards."""
        self.names.check(self.workspace.generated_names, self.problems)
        self._seal_fits()
        self._check_document()
        points = []
        with self.problems.catch("points"):
            points = point_list.points_of(self.data, self.spec, self.names, self.workspace)

        local_cases = []
        for index, point in enumerate(points):
            problems = Problems()
            local_cases.append(self._seal_case(point, problems))
            for problem in problems.found:
                self.problems.found.append(self._place_at_point(problem, point, index))
            if len(set(self.problems.found)) > _MAX_PROBLEMS:
                break

        self._check_point_identities([local_case.case for local_case in local_cases])
        for name in self.inputs_with_formulas:
            _separate_what_differs_between_points(name, local_cases)
        zero_percentages.warn(local_cases, self.workspace)
        self._warn_of_unused_names()
        return local_cases

    @property
    def _coefficients(self) -> list[str]:
        """The names of the inputs that the fits provide."""
        return [name for fit in self.fits for name in fit.coefficients]

    def _seal_fits(self) -> None:
        for index, keys in enumerate(self.spec.fits):
            with self.problems.catch("fits", index):
                fit = fits.seal(keys, self.names.all, self.chain, self.workspace)
                self.fits.append(fit)
                self.unchanged_inputs |= fit.coefficients
                self.names.all |= dict.fromkeys(fit.coefficients)

    def _check_document(self) -> None:
        """Check that the certificate's `columns` and `curves` name things that exist."""
        with self.problems.catch("document", "columns"):
            columns.check(self.columns, self.spec, [*self.names.inputs, *self.names.helpers])
        fit_names = [fit_name(fit) for fit in self.spec.fits]
        curves = self.spec.document.curves if self.spec.document else None
        for name in curves or ():
            if name not in fit_names:
                message = f"no fit is called {quoted(name)}; {suggest(name, fit_names)}"
                self.problems.add(message, "document", "curves")

    def _check_point_identities(self, cases: list[sealed.Case]) -> None:
        """Report sections that differ only in capitals, and points that cannot be told apart.

        Without sections or stages, a repeated name is only a warning, because release 0.1.0
        accepted it.
        """
        first_spelling: dict[str, str] = {}
        for section in dict.fromkeys(case.section for case in cases):
            first = first_spelling.setdefault(section.casefold(), section)
            if first != section:
                message = (
                    f"{quoted(first)} and {quoted(section)} are two sections; spell them alike"
                )
                self.workspace.warn(NO_SUBJECT, "same-point", message)
        for problem in point_identity.repeats(cases):
            if any(case.section or case.stage for case in cases):
                self.problems.found.append(problem)
            else:
                self.workspace.warn(NO_SUBJECT, "same-point", problem.message)

    def _warn_of_unused_names(self) -> None:
        for name in self.names.inputs:
            if name not in self.used_names and name not in self._coefficients:
                message = f"no model uses the input {name}, so it counts for nothing"
                self.workspace.warn(NO_SUBJECT, "unused-input", message)
        for name in self.names.helpers:
            if name not in self.used_names:
                message = f"nothing uses the helper {name}; use it, or remove it"
                self.workspace.warn(NO_SUBJECT, "unused-input", message)

    def _place_at_point(self, problem: Problem, point: models.Point, index: int) -> Problem:
        """Point a mistake at the keys of the point, if the point gave the faulty key."""
        padded_keys = (*problem.keys, None, None, None)
        section, name, key = padded_keys[:3]
        overrides = getattr(point, section, {}) if section in ("inputs", "outputs") else {}
        label = sealed.point_label(point.section, point.name, point.stage)
        with_label = f"at point {label}: {problem.message}"

        lacks_estimate = problem.message == estimates.NO_ESTIMATE_MESSAGE
        if lacks_estimate and name not in overrides and self._is_given_at_some_point(name):
            return replace(problem, message=with_label)
        if problem.file or name not in overrides:
            return problem
        inherited = key is not None and key not in overrides[name]
        if inherited and key in self.data[str(section)].get(name, ()):
            return problem
        if isinstance(self.spec.points, list):
            return replace(problem, keys=("points", index, *problem.keys))
        # A table of points has one set of keys for all points, so the message must name the point.
        return replace(problem, keys=("points", *problem.keys), message=with_label)

    def _is_given_at_some_point(self, name: object) -> bool:
        points = self.spec.points
        return isinstance(points, list) and any(name in point.inputs for point in points)

    def _seal_case(self, point: models.Point, problems: Problems) -> LocalCase:
        """Seal the budget as it is at one point. Mistakes are added to `problems`."""
        self._check_overridden_names(point, problems)
        inputs, outputs = self._seal_inputs_and_formulas(point, problems)
        coefficients = self._coefficients
        order = [name for name in self.names.inputs if name not in coefficients] + coefficients
        checked = {name: inputs.checked[name] for name in order if name in inputs.checked}

        criteria = Criteria(outputs, checked)
        output_keys, plan_keys = self.point_keys.outputs_and_plan(point, checked, outputs)
        formulas = dict(outputs.sealed_formulas)
        for name, keys in output_keys.items():
            if name in formulas:
                with problems.catch("outputs", name):
                    formulas[name] = criteria.seal_output(name, keys)

        sealed_inputs = {name: item.item for name, item in checked.items()}
        stated, simultaneous = self._seal_correlations(sealed_inputs, inputs, problems)
        for gross in {item.detection.gross for item in formulas.values() if item.detection}:
            inputs.warn_of_amounts_that_depend_on(gross)
        case = sealed.Case(
            name=point.name,
            section=point.section,
            stage=point.stage,
            accredited=point.accredited,
            inputs=sealed_inputs,
            outputs={name: formulas[name] for name in outputs.items if name in formulas},
            correlations=stated,
            simultaneous=simultaneous,
            fits=[fit.plain_line for fit in self.fits if fit.plain_line],
            curves=[_curve(fit, inputs.responses) for fit in self.fits if not fit.plain_line],
        )
        self._record_decimal_places(case, inputs)
        is_complete = len(outputs.measures) == len(self.names.all)
        if plan_keys and is_complete and not problems.found:
            with problems.catch("plan"):
                case = case.model_copy(update={"plan": criteria.seal_plan(plan_keys, case)})

        self.used_names.update(inputs.used, criteria.used, *outputs.dependencies.values())
        self.inputs_with_formulas |= inputs.with_formulas
        upstream = [item.upstream_point for item in checked.values() if item.upstream_point]
        for fit in self.fits:
            upstream += fit.upstream_points
        common = self._common_inputs(point, inputs)
        standards = self._files_of_standards(common, case)
        return LocalCase(case, outputs.measures, outputs.values, upstream, common, standards)

    def _check_overridden_names(self, point: models.Point, problems: Problems) -> None:
        """Report each name that the point gives keys for, and that a point may not change."""
        for section, names in (("inputs", self.names.inputs), ("outputs", self.names.outputs)):
            for name in getattr(point, section):
                if name not in names or name in self._coefficients:
                    remedy = f"declare it under `{section}`, or {suggest(name, names)}"
                    problems.add(f"a point cannot change {quoted(name)}; {remedy}", section, name)

    def _seal_inputs_and_formulas(
        self, point: models.Point, problems: Problems
    ) -> tuple[CaseInputs, Outputs]:
        """Seal the inputs, helpers and outputs, each after those that it depends on."""
        formula_keys = self.point_keys.helpers_and_outputs(point, problems)
        outputs = Outputs(formula_keys, self.names.all, self.workspace, problems, fits=self.fits)
        inputs = CaseInputs(
            self.point_keys, point, outputs, self.chain, self.pack, self.unchanged_inputs
        )
        for name in self._coefficients:
            inputs.store(name, self.unchanged_inputs[name])
        for fit in self.fits:
            if fit.keys.name:
                outputs.measures[fit.keys.name] = fit.function
                outputs.values[fit.keys.name] = 0

        order = evaluation_order(outputs.dependencies | inputs.dependencies)
        if order.cycle:
            self._report_cycle(order.cycle, outputs, problems)
        independent = [name for name, required in inputs.dependencies.items() if not required]
        for name in dict.fromkeys([*independent, *order.names]):
            if name in inputs.dependencies:
                inputs.add(name)
            else:
                outputs.add(name)
        inputs.finish()
        return inputs, outputs

    def _report_cycle(self, cycle: list[str], outputs: Outputs, problems: Problems) -> None:
        """Report a cycle. It may be a unit such as kg/m^3, whose m was read as a quantity."""
        message = f"these rest on one another in a cycle ({' → '.join(cycle)}); break it"
        trees = [outputs.trees[name] for name in cycle if name in outputs.trees]
        nodes = [node for formula in trees for node in tree.walk(formula)]
        if any(isinstance(node, tree.Quantity) and node.bare for node in nodes):
            message += ", or put a unit of several symbols in brackets, as in 1.2 (kg/m^3)"
        section = self.names.section_of(cycle[0])
        if section == "outputs":
            problems.add(message, section, cycle[0], "model")
        else:
            problems.add(message, section, cycle[0])

    def _seal_correlations(
        self, sealed_inputs: Mapping[str, sealed.Input], inputs: CaseInputs, problems: Problems
    ) -> correlations.Correlations:
        """Seal `correlations`, and check it against the inputs that have a common source."""
        result = correlations.seal(
            self.spec.correlations, sealed_inputs, self.names.inputs, problems, self.workspace
        )
        inputs.warn_of_common_sources(result.stated)
        for name in inputs.responses.keys() & correlations.correlated_names(result.stated):
            message = "it shares its sd with a fit, so it cannot have a stated r too; remove one"
            problems.add(message, "inputs", name, "pooled")
        return result

    def _record_decimal_places(self, case: sealed.Case, inputs: CaseInputs) -> None:
        """Store with how many decimal places each column of the certificate was written."""
        for column in self.columns:
            places = columns.decimal_places(column.name, case, inputs.items)
            if places is not None:
                case.places[column.name] = places

    def _common_inputs(self, point: models.Point, inputs: CaseInputs) -> set[str]:
        """Name the inputs that are the same quantity as in the budget, and not the point's own."""
        common = set(self._coefficients)
        for name, keys in inputs.items.items():
            overridden_keys = point.inputs.get(name, {}).keys()
            if keys.shared is not False and overridden_keys <= _KEYS_THAT_KEEP_THE_QUANTITY:
                common.add(name)
        return common

    def _files_of_standards(self, common: set[str], case: sealed.Case) -> dict[str, Path]:
        """Return the file of each common input that may be one standard in several jobs."""
        return {
            name: self.file_of_input[name]
            for name in common & self.file_of_input.keys()
            if _may_be_a_standard(case.inputs.get(name))
        }


def _may_be_a_standard(item: sealed.Input | None) -> bool:
    """Return whether an input has an error that can recur. A display's rounding cannot."""
    if not item or item.formula:
        return False
    return any(
        component.name != "resolution" and component.shared is not False
        for component in item.components
    )


def _curve(fit: fits.SolvedFit, responses: Mapping[str, str]) -> sealed.Curve:
    """Return a fit's curve, with the names of the inputs whose readings have its scatter."""
    names = [name for name, first in responses.items() if first == fit.curve.coefficients[0]]
    return fit.curve.model_copy(update={"responses": names}) if names else fit.curve


def _separate_what_differs_between_points(name: str, local_cases: list[LocalCase]) -> None:
    """Stop the points from sharing those parts of an input that a formula makes different.

    If the estimate differs, the input is a separate quantity at each point. If only the sizes of
    some components differ, only those components are separate.
    """
    items = [
        local_case.case.inputs[name]
        for local_case in local_cases
        if name in local_case.common and name in local_case.case.inputs
    ]
    # For each component: whether it is equal at all points.
    equal_everywhere = []
    shared_component_differs = False
    for versions in zip(*(item.components for item in items), strict=False):
        is_equal = all(version == versions[0] for version in versions)
        equal_everywhere.append(is_equal)
        if versions[0].shared and not is_equal:
            shared_component_differs = True

    estimate_differs = len({item.value for item in items}) > 1
    if estimate_differs or shared_component_differs:
        for local_case in local_cases:
            local_case.common.discard(name)
    if estimate_differs or all(equal_everywhere):
        return
    for item in items:
        for i, is_equal in enumerate(equal_everywhere):
            if item.components[i].shared is None:
                item.components[i] = item.components[i].model_copy(update={"shared": is_equal})
