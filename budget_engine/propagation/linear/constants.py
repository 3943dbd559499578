"""The sensitivities to a budget's constants, which show what an uncertainty in one would do."""

from budget_engine.model import results, sealed
from budget_engine.propagation.linear import sources
from budget_engine.propagation.linear.linearisation import Linearisation


def add_sensitivities(budget: sealed.Budget, result: results.Result) -> None:
    """Fill in `constants` for every output of the result, at every point."""
    for case, (_, evaluation) in zip(budget.cases, result.evaluations(), strict=True):
        exact_inputs = {name: item for name, item in evaluation.inputs.items() if not item.u}
        if not exact_inputs:
            continue
        linear = Linearisation(case, sources.build(budget, case), constants_vary=True)
        for name, output in evaluation.outputs.items():
            output.constants = _constants_of_output(linear, name, exact_inputs)


def _constants_of_output(
    linear: Linearisation, output_name: str, exact_inputs: dict[str, results.Input]
) -> list[results.Constant]:
    """List the inputs that an output uses and that have no source of uncertainty at all."""
    constants = []
    for name, sensitivity in linear.slopes(output_name).items():
        if name in exact_inputs and not linear.inputs.sources[name]:
            constant = results.Constant(
                input=name,
                value=exact_inputs[name].value,
                unit=exact_inputs[name].unit,
                sensitivity=results.finite(sensitivity),
            )
            constants.append(constant)
    return constants
