"""The sensitivities of a budget's constants, which show what an uncertainty of theirs would do."""

from budget_engine.model import results, sealed
from budget_engine.propagation.linear import sources
from budget_engine.propagation.linear.linearisation import Linearisation


def add_sensitivities(budget: sealed.Budget, result: results.Result) -> None:
    for case, (_, evaluation) in zip(budget.cases, result.evaluations(), strict=True):
        exact = {name: item for name, item in evaluation.inputs.items() if not item.u}
        if not exact:
            continue
        linear = Linearisation(case, sources.build(budget, case), constants_vary=True)
        for name, output in evaluation.outputs.items():
            output.constants = [
                results.Constant(
                    input=n, value=exact[n].value, unit=exact[n].unit, sensitivity=results.finite(c)
                )
                for n, c in linear.slopes(name).items()
                if n in exact and not linear.inputs.sources[n]
            ]
