"""Look an input up in a certificate's table, or in the history of a standard.

The input is rewritten as an ordinary one, with a value and one more Type B component.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from budget_engine.curves import interpolation
from budget_engine.curves.interpolation import Row
from budget_engine.errors import BudgetError, Problem, at
from budget_engine.expression import tree
from budget_engine.expression.evaluation import evaluate
from budget_engine.expression.parser import parse_model
from budget_engine.loading.inputs import table_columns
from budget_engine.loading.inputs.checked_inputs import CheckedInput
from budget_engine.loading.schema import models
from budget_engine.loading.upstream.chains import Chain
from budget_engine.loading.workspace import Workspace
from budget_engine.rounding import with_unit
from budget_engine.unit_check import checked_models, measures
from budget_engine.unit_check.formulas import Formulas
from budget_engine.unit_check.measures import Constant, Measure
from budget_engine.units import amounts, temperature_sizes, units
from budget_engine.units.amounts import Context
from budget_engine.units.ledger import Ledger
from budget_engine.units.units import Unit

# An input with any of these keys is looked up.
LOOKUP_KEYS = {"at", "table", "against", "series", "history"}
# The keys that a looked-up input may not have, except for those that its source allows.
_RESTRICTED_KEYS = {
    "value",
    "readings",
    "point",
    "counts",
    "samples",
    "series",
    "against",
    "output",
}
_KEYS_ALLOWED_BY_SOURCE: dict[str, set[str]] = {
    "table": {"series"},
    "history": set(),
    "from_": {"series", "against", "output"},
}
# A model subtracts an error from the indication, and adds a correction.
_SIGN_OF_KIND = {"error": -1, "correction": 1}


@dataclass(frozen=True)
class Lookup:
    """The result of looking an input up."""

    # The input's keys, with the value that was found, and its uncertainty as the last component.
    keys: models.Input
    ledger: Ledger
    # This is equal for two inputs that come from the same certificate or history.
    source: object
    # How the value changes as `at` moves from its estimate. It propagates the uncertainty of `at`.
    change_with_at: tree.Node | None = None
    # +1 if a model should add the input to `at`, -1 if it should subtract it, and 0 if not known.
    sign: int = 0

    def complete(self, checked: CheckedInput) -> CheckedInput:
        """Add what `keys` cannot express to the input that was sealed from them."""
        *stated_components, last = checked.item.components
        last = last.model_copy(update={"statistical": last.name == "history"})
        changes = {
            "components": [*stated_components, last],
            "conversions": self.ledger.conversions + checked.item.conversions,
        }
        measure = checked.measure
        if self.change_with_at:
            measure = replace(measure, node=tree.Sum(((1, measure.node), (1, self.change_with_at))))
        return replace(checked, item=checked.item.model_copy(update=changes), measure=measure)


def look_up(
    name: str, keys: models.Input, formulas: Formulas, chain: Chain, workspace: Workspace
) -> Lookup:
    """Look an input up in its `table`, its `history`, or the file under `from`."""
    _check_keys(keys)
    ledger = Ledger()
    with at("unit"):
        unit = ledger.warn_of_guesses(units.parse_unit(keys.unit or ""))
    named = measures.named_as_difference(name)
    context = Context(unit, ledger, difference=keys.difference, named=named)
    if table := keys.table or keys.history:
        with at("table" if keys.table else "history", "unit"):
            context = _with_column_unit(context, table.unit, table.value, workspace, name)

    if keys.history:
        from budget_engine.loading.inputs import histories

        row, unit = histories.predict(keys, context, workspace, name)
        workspace.warn_from_ledger(name, ledger)
        source = repr((keys.history.date, keys.history.value))
        return Lookup(_as_ordinary_input(keys, row, unit, "history", None), ledger, source)
    return _look_up_in_table(name, keys, context, formulas, chain, workspace)


def _look_up_in_table(
    name: str,
    keys: models.Input,
    value_context: Context,
    formulas: Formulas,
    chain: Chain,
    workspace: Workspace,
) -> Lookup:
    """Interpolate a certificate's table at the estimate of `at`."""
    from budget_engine.loading.inputs import certificates, typed_tables

    ledger = value_context.ledger
    with at("at"):
        position = _measure_of_at(keys, formulas, ledger, workspace)
    x = float(evaluate(position.node, formulas.values.__getitem__))
    x_name = str(keys.at) if keys.at in formulas.known else "the quantity under `at`"
    x_context = Context(position.unit, ledger, "x", _is_difference(position), whose=x_name)

    source: object
    if keys.table:
        with at("table", "x_unit"):
            x_context = _with_column_unit(
                x_context, keys.table.x_unit, keys.table.x, workspace, name
            )
        with at("table"):
            table = typed_tables.read(
                keys.table, x_context, value_context, str(keys.at), workspace, name
            )
        source = repr(keys.table.model_dump(exclude={"unit", "x_unit"}))
    else:
        table = certificates.read(keys, x_context, value_context, chain, workspace, name)
        source = (keys.from_, keys.output, keys.section)

    if workspace.draft:
        x = table.rows[0].x  # the estimate is only a placeholder, and may be outside the table
    interpolated = interpolation.read(table.rows, x, position.unit.text, keys.series)
    low, high = interpolated.between
    x_text = with_unit(f"{x:.10g}", position.unit.text)
    ledger.add_conversion(
        f"value: at {x_text}, between the rows at {low:.10g} and {high:.10g} of {table.source}"
    )
    workspace.warn_from_ledger(name, ledger)

    change_with_at = None
    if interpolated.slope and not position.fixed:
        deviation = tree.Sum(((1, position.node), (-1, Constant(x))))
        change_with_at = tree.Product(((1, Constant(interpolated.slope)), (1, deviation)))
    sign = 0 if keys.against == "reference" else _SIGN_OF_KIND.get(table.kind, 0)
    ordinary_keys = _as_ordinary_input(
        keys, interpolated.row, table.unit, "certificate", table.difference
    )
    return Lookup(ordinary_keys, ledger, source, change_with_at, sign)


def _with_column_unit(
    context: Context, stated_unit: str, column: object, workspace: Workspace, subject: str
) -> Context:
    """Return the context for a column, whose numbers without a unit are in `stated_unit`.

    A column that names no unit at all is read in the context's unit. It is refused if that differs
    between calibration points, since the same numbers would then mean different things.
    """
    if unit := context.ledger.warn_of_guesses(units.parse_unit(stated_unit)):
        return replace(context, unit=context.unit or unit, bare=unit)
    first = workspace.first_units.setdefault((subject, context.key), context.unit)
    if first.symbols != context.unit.symbols and not table_columns.unit_of(column, workspace):
        raise BudgetError(
            f"its bare numbers would be in {first.text or 'no unit'} at one point and in "
            f"{context.unit.text or 'no unit'} at another; give this key"
        )
    return context


def _is_difference(position: Measure) -> bool | None:
    """Return whether `at` is a difference on its scale, or None if that is not known.

    Unless it is declared, a temperature counts as a point on its scale if it is large and does not
    have the name of a difference.
    """
    if not position.terms:
        return None
    term = position.terms[0]
    if term.declared:
        return term.kind == "difference"
    threshold = temperature_sizes.AMBIENT if position.unit.zero is None else temperature_sizes.SMALL
    is_large = position.unit.is_temperature and term.kelvins >= threshold
    if is_large and not term.named_as_difference and term.kind != "difference":
        return False
    return None


def warn_of_wrong_sign(
    name: str, sign: int, indication: str, trees: Mapping[str, tree.Node], workspace: Workspace
) -> None:
    """Warn if a model adds a certificate's error to the indication, or subtracts its correction.

    `sign` is the `Lookup.sign` of the input `name`, and `trees` are the budget's models.
    """
    kind = "error" if sign < 0 else "correction"
    operator = "-" if sign < 0 else "+"
    for model in trees.values():
        for node in tree.walk(model):
            if _relative_sign(node, name, indication) == -sign:
                workspace.warn(
                    name,
                    "correction-sign",
                    f"it is the certificate's {kind}, but the model takes it the other way; to "
                    f"correct the indication, write {indication} {operator} {name}",
                )


def _relative_sign(node: tree.Node, first: str, second: str) -> int:
    """Return +1 or -1 if a sum has both names as terms, with equal or opposite signs; else 0."""
    if not isinstance(node, tree.Sum):
        return 0
    signs = {term.name: sign for sign, term in node.terms if isinstance(term, tree.Name)}
    return signs.get(first, 0) * signs.get(second, 0)


def _check_keys(keys: models.Input) -> None:
    """Check that the input has exactly one source, and only the keys that go with it."""
    stated = keys.model_fields_set
    sources = [key for key in _KEYS_ALLOWED_BY_SOURCE if key in stated]
    if len(sources) != 1:
        key = min(stated & LOOKUP_KEYS)
        raise BudgetError(Problem(f"`{key}` needs one of `table`, `from` and `history`", (key,)))
    source = sources[0]
    forbidden = _RESTRICTED_KEYS - _KEYS_ALLOWED_BY_SOURCE[source]
    if stated & forbidden:
        key = min(stated & forbidden)
        message = f"`{source.rstrip('_')}` and `at` give the estimate; remove `{key}`"
        raise BudgetError(Problem(message, (key,)))
    if "at" not in stated and source != "history":
        raise BudgetError("say where the table is read, with `at`: an input, a helper or an amount")


def _measure_of_at(
    keys: models.Input, formulas: Formulas, ledger: Ledger, workspace: Workspace
) -> Measure:
    """Return the formula and unit of `at`. A number without a unit is in that of the table's x."""
    if is_an_amount(keys.at):
        value, unit = amounts.quantity(keys.at)
        if keys.table and not unit:
            stated_unit = units.parse_unit(keys.table.x_unit)
            unit = stated_unit or table_columns.unit_of(keys.table.x, workspace)
        return replace(measures.named("at", unit, value, fixed=True), node=Constant(value))
    node = parse_model(str(keys.at))
    formulas.used.update(tree.names(node))
    return checked_models.check(
        node, checked_models.Wanted(), formulas.known, formulas.values, ledger
    )


def is_an_amount(written: object) -> bool:
    """Return whether this is a number, with or without a unit, and not a name or a formula."""
    try:
        amounts.quantity(written)
    except BudgetError:
        return False
    return "*" not in str(written)


def _as_ordinary_input(
    keys: models.Input, row: Row, unit: Unit, component_name: str, difference: bool | None
) -> models.Input:
    """Replace the keys of the lookup by the row's value, and a component for its uncertainty."""
    remaining = keys.model_fields_set - {*LOOKUP_KEYS, "from_", "output", "section"}
    fields = {key: getattr(keys, key) for key in remaining}
    component = models.Component(name=component_name, standard=row.u, dof=row.dof)
    fields["value"] = row.value
    fields["unit"] = unit.text
    fields["components"] = [*keys.components, component]
    if difference is not None:
        fields.setdefault("difference", difference)
    return models.Input.model_validate(fields)
