"""A model as typeset mathematics, in pieces that each fit on a line.

The kinds of `Symbol` are:

- `name` (italic), `word` (upright), `number` and `sign`, which hold only text;
- `row`, which has any number of parts;
- `sub`, `power` and `fraction`, which have two parts;
- `root`, which has one part, and its index as text;
- `fence`, which has one part, and its two brackets as text.
"""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from budget_engine.documents.blocks import Equation, Symbol
from budget_engine.documents.numerals import typeset, unit_text
from budget_engine.expression import tree
from budget_engine.expression.parser import parse_written
from budget_engine.rounding import Style

# In characters. A wider expression is written without fractions or raised powers, so that it can
# be broken into lines.
_LINE_WIDTH = 70
_ROOT_INDICES = {"sqrt": "", "cbrt": "3"}

# A name with longer parts than these reads as words, and not as a symbol with a subscript.
_MAX_BASE_LENGTH = 2
_MAX_SUBSCRIPT_LENGTH = 10

# How tightly these nodes bind, on the scale of `tree.rank`.
_PRODUCT_RANK = 3
_POWER_RANK = 4


def equation(name: str, model: str, style: Style) -> Equation:
    """Typeset 'name = model'. A model that is itself an equation ends with 'solved for name'."""
    typesetter = _Typesetter(style)
    node = parse_written(model)
    if not isinstance(node, tree.Compare):
        return Equation([_name(name), _sign("="), *typesetter.pieces(node)])
    left = typesetter.pieces(node.left)
    right = typesetter.pieces(node.right)
    solved_for = _row(_word(",\u00a0solved\u00a0for\u00a0"), _name(name))
    return Equation([*left, _sign("="), *right, solved_for])


def _sign(text: str) -> Symbol:
    return Symbol("sign", text)


def _word(text: str) -> Symbol:
    return Symbol("word", text)


def _row(*parts: Symbol) -> Symbol:
    return parts[0] if len(parts) == 1 else Symbol("row", parts=parts)


def _in_brackets(symbol: Symbol) -> Symbol:
    return Symbol("fence", "()", (symbol,))


def _name(name: str) -> Symbol:
    """Typeset a name. `l_s` gets a subscript, but `zero_drift` is two words and stays as it is."""
    base, _, subscript = name.partition("_")
    base_is_short = 0 < len(base) <= _MAX_BASE_LENGTH
    subscript_is_short = 0 < len(subscript) <= _MAX_SUBSCRIPT_LENGTH
    if base_is_short and subscript_is_short and "_" not in subscript:
        return Symbol("sub", parts=(Symbol("name", base), _word(subscript)))
    return Symbol("name", name)


def _number_text(value: float) -> str:
    """Write a number with all its digits. One that ends in six zeros gets an exponent."""
    text = repr(value).removesuffix(".0")
    if text.endswith("000000"):
        return f"{Decimal(text).normalize():e}"
    return text


def _with_separator(symbols: Sequence[Symbol], separator: Symbol) -> list[Symbol]:
    """Put a separator between each two symbols."""
    separated: list[Symbol] = []
    for symbol in symbols:
        if separated:
            separated.append(separator)
        separated.append(symbol)
    return separated


def _width(symbol: Symbol) -> int:
    """Estimate the width of a symbol in characters."""
    part_widths = [_width(part) for part in symbol.parts]
    if symbol.kind == "fraction":
        return max(part_widths)
    spaces = 2 if symbol.kind == "sign" else 0
    return sum(part_widths) + len(symbol.text) + spaces


def _needs_brackets(child: tree.Node, parent: tree.Node) -> bool:
    """Tell whether a node binds no more tightly than the node that contains it."""
    return tree.rank(child) <= tree.rank(parent)


class _Typesetter:
    """Turns the nodes of a model into symbols, with a style's decimal mark."""

    def __init__(self, style: Style) -> None:
        self.style = style
        # Where the comma is the decimal mark, a semicolon separates arguments.
        self.argument_separator = _word(";\u00a0" if style.comma else ",\u00a0")

    def pieces(self, node: tree.Node, bracketed: bool = False) -> Iterator[Symbol]:
        """Yield a node as one symbol if that fits on a line, and otherwise as smaller pieces."""
        whole = self._operand(node, bracketed)
        if _width(whole) <= _LINE_WIDTH or not tree.children(node):
            yield whole
            return
        if bracketed:
            yield _word("(")
        yield from self._split(node)
        if bracketed:
            yield _word(")")

    def _split(self, node: tree.Node) -> Iterator[Symbol]:
        """Yield the pieces of a node that is too wide, with its operators between them."""
        match node:
            case tree.Sum(terms):
                yield from self._split_operands(node, terms, operator="+", inverse_operator="−")
            case tree.Product(factors):
                yield from self._split_operands(node, factors, operator="·", inverse_operator="/")
            case tree.Power(base, exponent):
                yield from self.pieces(base, _needs_brackets(base, node))
                yield _sign("^")
                yield from self.pieces(exponent, _needs_brackets(exponent, node))
            case tree.Call(function, arguments):
                for index, argument in enumerate(arguments):
                    yield _word(f"{function}(") if index == 0 else self.argument_separator
                    yield from self.pieces(argument)
                yield _word(")")

    def _split_operands(
        self,
        node: tree.Node,
        operands: Sequence[tuple[int, tree.Node]],
        operator: str,
        inverse_operator: str,
    ) -> Iterator[Symbol]:
        """Yield the pieces of a sum or a product. A sign of -1 subtracts or divides."""
        for index, (sign, operand) in enumerate(operands):
            if sign < 0:
                yield _sign(inverse_operator)
            elif index > 0:
                yield _sign(operator)
            yield from self.pieces(operand, _needs_brackets(operand, node))

    def _operand(self, node: tree.Node, bracketed: bool) -> Symbol:
        symbol = self._symbol(node)
        return _in_brackets(symbol) if bracketed else symbol

    def _symbol(self, node: tree.Node) -> Symbol:
        """Typeset a node as one symbol, however wide it is."""
        match node:
            case tree.Quantity(value, unit):  # a Quantity is also a Number, so it comes first
                return _row(self._number(value), _word(f"\u00a0{unit_text(unit)}"))
            case tree.Number(value):
                return self._number(value)
            case tree.Name(name):
                return _name(name)
            case tree.Sum():
                return self._sum(node)
            case tree.Product():
                return self._product(node)
            case tree.Power():
                return self._power(node)
            case tree.Call("of", (fraction, whole)):  # such as "0.1 % of x"
                whole_symbol = self._operand(whole, bracketed=tree.rank(whole) < _POWER_RANK)
                return _row(self._symbol(fraction), _word("\u00a0of\u00a0"), whole_symbol)
        assert isinstance(node, tree.Call)
        return self._call(node)

    def _number(self, value: float) -> Symbol:
        return Symbol("number", typeset(_number_text(value), self.style))

    def _sum(self, node: tree.Sum) -> Symbol:
        """Typeset a sum. A leading minus is a word, since a sign has space around it."""
        parts = []
        for index, (sign, term) in enumerate(node.terms):
            if index > 0:
                parts.append(_sign("−" if sign < 0 else "+"))
            elif sign < 0:
                parts.append(_word("−"))
            parts.append(self._operand(term, _needs_brackets(term, node)))
        return _row(*parts)

    def _product(self, node: tree.Product) -> Symbol:
        """Typeset a product, as a fraction if it has any divisor."""
        multipliers = [factor for sign, factor in node.factors if sign == 1]
        divisors = [factor for sign, factor in node.factors if sign == -1]
        numerator = self._multiplied(multipliers)
        if not divisors:
            return numerator
        return Symbol("fraction", parts=(numerator, self._multiplied(divisors)))

    def _multiplied(self, factors: list[tree.Node]) -> Symbol:
        """Typeset factors with dots between them. A single factor needs no brackets."""
        if len(factors) == 1:
            return self._symbol(factors[0])
        symbols = [
            self._operand(factor, bracketed=tree.rank(factor) < _PRODUCT_RANK) for factor in factors
        ]
        return _row(*_with_separator(symbols, _sign("·")))

    def _power(self, node: tree.Power) -> Symbol:
        """Typeset a base with a raised exponent."""
        base = node.base
        # A number such as 1e-7 is typeset as a product, and so needs brackets under an exponent.
        has_power_of_ten = isinstance(base, tree.Number) and "e" in _number_text(base.value)
        base_symbol = self._operand(base, bracketed=has_power_of_ten or _needs_brackets(base, node))
        return Symbol("power", parts=(base_symbol, self._symbol(node.exponent)))

    def _call(self, node: tree.Call) -> Symbol:
        """Typeset a function with its arguments. Roots and `abs` get their usual signs."""
        symbols = [self._symbol(argument) for argument in node.arguments]
        arguments = _with_separator(symbols, self.argument_separator)
        if node.function in _ROOT_INDICES:
            return Symbol("root", _ROOT_INDICES[node.function], arguments)
        if node.function == "abs":
            return Symbol("fence", "||", arguments)
        return _row(_word(node.function), _in_brackets(_row(*arguments)))
