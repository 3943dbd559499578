"""An input that is looked up, in a table or in time. It becomes a value with a component."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from budget_engine.curves import interpolation
from budget_engine.curves.interpolation import Row
from budget_engine.errors import BudgetError, Problem, at
from budget_engine.expression import tree
from budget_engine.expression.evaluation import evaluate
from budget_engine.expression.parser import parse_model
from budget_engine.loading.inputs import fit_data
from budget_engine.loading.inputs.known import Known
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

KEYS = {"at", "table", "against", "series", "history"}
_RIVALS = {"value", "readings", "point", "counts", "samples"}


@dataclass(frozen=True)
class Found:
    item: models.Input  # with its value, and the table's uncertainty as its last component
    ledger: Ledger
    source: object  # equal for inputs that rest on one certificate
    change: tree.Node | None = None  # of the value, as `at` moves from its estimate
    sign: int = 0  # with which it corrects `at`, where that is known

    def added_to(self, one: Known) -> Known:
        *own, last = one.item.components
        last = last.model_copy(update={"statistical": last.name == "history"})
        keys = {
            "components": [*own, last],
            "conversions": self.ledger.conversions + one.item.conversions,
        }
        node = (
            tree.Sum(((1, one.measure.node), (1, self.change))) if self.change else one.measure.node
        )
        return replace(
            one, item=one.item.model_copy(update=keys), measure=replace(one.measure, node=node)
        )


def look_up(
    name: str, item: models.Input, formulas: Formulas, chain: Chain, space: Workspace
) -> Found:
    from budget_engine.loading.inputs import certificates, histories, typed_tables

    _check_keys(item)
    ledger = Ledger()
    with at("unit"):
        unit = ledger.read(units.parse_unit(item.unit or ""))
    own = Context(
        unit, ledger, difference=item.difference, named=measures.named_as_difference(name)
    )
    if given := item.table or item.history:
        with at("table" if item.table else "history", "unit"):
            own = _with_bare(own, given.unit, given.value, space)
    if item.history:
        row, unit = histories.predicted(item, own, space)
        space.pass_on(ledger)
        earlier = repr((item.history.date, item.history.value))
        return Found(_plain(item, row, unit, "history", None), ledger, earlier)
    with at("at"):
        where = _where(item, formulas, ledger, space)
    place = float(evaluate(where.node, formulas.values.__getitem__))
    whose = str(item.at) if item.at in formulas.known else "the quantity under `at`"
    x = Context(where.unit, ledger, "x", _is_difference(where), whose=whose)
    if item.table:
        with at("table", "x_unit"):
            x = _with_bare(x, item.table.x_unit, item.table.x, space)
        with at("table"):
            table = typed_tables.read(item.table, x, own, space, str(item.at))
    else:
        table = certificates.of_file(item, x, own, chain, space)
    place = table.rows[0].x if space.draft else place
    found = interpolation.read(table.rows, place, where.unit.text, item.series)
    low, high = found.between
    at_text = with_unit(f"{place:.10g}", where.unit.text)
    ledger.note(
        f"value: at {at_text}, between the rows at {low:.10g} and {high:.10g} of {table.source}"
    )
    space.pass_on(ledger)
    offset = tree.Sum(((1, where.node), (-1, Constant(place))))
    change = tree.Product(((1, Constant(found.slope)), (1, offset)))
    plain = _plain(item, found.row, table.unit, "certificate", table.difference)
    rows = item.table and repr(item.table.model_dump(exclude={"unit", "x_unit"}))
    source = rows or (item.from_, item.output, item.section)
    return Found(
        plain,
        ledger,
        source,
        None if where.fixed or not found.slope else change,
        {"error": -1, "correction": 1}.get(table.kind, 0) * (item.against != "reference"),
    )


def _with_bare(context: Context, stated: str, series: object, space: Workspace) -> Context:
    """A table that names no unit at all would follow each point's."""
    if unit := context.ledger.read(units.parse_unit(stated)):
        return replace(context, unit=context.unit or unit, bare=unit)
    first = space.first_units.setdefault((space.subject, context.key), context.unit)
    if first.symbols != context.unit.symbols and not fit_data.unit_of(series, space):
        raise BudgetError(
            f"its bare numbers would be in {first.text or 'no unit'} at one point and in "
            f"{context.unit.text or 'no unit'} at another; give this key"
        )
    return context


def _is_difference(where: Measure) -> bool | None:
    """A table is read at a temperature, unless that is small or has the name of a difference."""
    if not where.terms:
        return None
    if (term := where.terms[0]).declared:
        return term.kind == "difference"
    least = temperature_sizes.AMBIENT if where.unit.zero is None else temperature_sizes.SMALL
    large = where.unit.is_temperature and term.kelvins >= least
    return False if large and not term.named and term.kind != "difference" else None


def check_sign(
    name: str, sign: int, indication: str, formulas: Mapping[str, tree.Node], space: Workspace
) -> None:
    for node in (node for model in formulas.values() for node in tree.walk(model)):
        terms = node.terms if isinstance(node, tree.Sum) else ()
        signs = {term.name: way for way, term in terms if isinstance(term, tree.Name)}
        if signs.get(name, 0) * signs.get(indication, 0) == -sign:
            kind, operator = ("error", "-") if sign < 0 else ("correction", "+")
            space.subject = name
            space.warn(
                "correction-sign",
                f"it is the certificate's {kind}, but the model takes it the other way; to "
                f"correct the indication, write {indication} {operator} {name}",
            )


def _check_keys(item: models.Input) -> None:
    given = item.model_fields_set
    sources = [key for key in ("table", "history", "from_") if key in given]
    if len(sources) != 1:
        key = min(given & KEYS)
        raise BudgetError(Problem(f"`{key}` needs one of `table`, `from` and `history`", (key,)))
    allowed = {"table": {"series"}, "from_": {"series", "against", "output"}}.get(sources[0], set())
    for key in sorted(given & (_RIVALS | {"series", "against", "output"}) - allowed):
        message = f"`{sources[0].rstrip('_')}` and `at` give the estimate; remove `{key}`"
        raise BudgetError(Problem(message, (key,)))
    if "at" not in given and sources != ["history"]:
        raise BudgetError("say where the table is read, with `at`: an input, a helper or an amount")


def _where(item: models.Input, formulas: Formulas, ledger: Ledger, space: Workspace) -> Measure:
    if is_an_amount(item.at):
        value, unit = amounts.quantity(item.at)
        if item.table and not unit:
            unit = units.parse_unit(item.table.x_unit) or fit_data.unit_of(item.table.x, space)
        return replace(measures.named("at", unit, value, fixed=True), node=Constant(value))
    node = parse_model(str(item.at))
    formulas.used.update(tree.names(node))
    return checked_models.check(
        node, checked_models.Wanted(), formulas.known, formulas.values, ledger
    )


def is_an_amount(written: object) -> bool:
    try:
        amounts.quantity(written)
    except BudgetError:
        return False
    return "*" not in str(written)


def _plain(
    item: models.Input, row: Row, unit: Unit, name: str, difference: bool | None
) -> models.Input:
    gone = {*KEYS, "from_", "output", "section"}
    keys = {key: getattr(item, key) for key in item.model_fields_set - gone}
    part = models.Component(name=name, standard=row.u, dof=row.dof)
    keys |= {"value": row.value, "unit": unit.text, "components": [*item.components, part]}
    if difference is not None:
        keys.setdefault("difference", difference)
    return models.Input.model_validate(keys)
