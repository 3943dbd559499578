"""A model as typeset mathematics, in pieces that each fit a line.

The kinds of `Symbol`: `name` (italic), `word` (upright), `number` and `sign` hold text; `row` any
parts; `sub`, `power` and `fraction` two; `root` one, with its index as text; `fence` one, with its
two brackets as text.
"""

from collections.abc import Iterator
from decimal import Decimal

from budget_engine.documents.blocks import Equation, Symbol
from budget_engine.documents.numerals import typeset, unit_text
from budget_engine.expression import tree
from budget_engine.expression.parser import parse_written
from budget_engine.rounding import Style

_LINE = 70  # characters; what is wider is written out flat, so that it can be broken
_ROOTS = {"sqrt": "", "cbrt": "3"}


def equation(name: str, model: str, style: Style) -> Equation:
    setter = _Setter(style)
    if not isinstance(node := parse_written(model), tree.Compare):
        return Equation([_name(name), _sign("="), *setter.pieces(node)])
    solved = _row(Symbol("word", ",\u00a0solved\u00a0for\u00a0"), _name(name))
    return Equation([*setter.pieces(node.left), _sign("="), *setter.pieces(node.right), solved])


def _sign(text: str) -> Symbol:
    return Symbol("sign", text)


def _row(*parts: Symbol) -> Symbol:
    return parts[0] if len(parts) == 1 else Symbol("row", parts=parts)


def _name(name: str) -> Symbol:
    """l_s gets a subscript; zero_drift is two words, and stays as it is."""
    base, _, index = name.partition("_")
    if 0 < len(base) <= 2 and 0 < len(index) <= 10 and "_" not in index:
        return Symbol("sub", parts=(Symbol("name", base), Symbol("word", index)))
    return Symbol("name", name)


def _digits(value: float) -> str:
    text = repr(value).removesuffix(".0")
    return f"{Decimal(text).normalize():e}" if text.endswith("000000") else text


def _width(symbol: Symbol) -> int:
    widths = [_width(part) for part in symbol.parts]
    inner = max(widths) if symbol.kind == "fraction" else sum(widths)
    return inner + len(symbol.text) + 2 * (symbol.kind == "sign")


class _Setter:
    def __init__(self, style: Style) -> None:
        self.style, self.comma = style, Symbol("word", ";\u00a0" if style.comma else ",\u00a0")

    def pieces(self, node: tree.Node, bracketed: bool = False) -> Iterator[Symbol]:
        whole = self.within(node, bracketed)
        if _width(whole) <= _LINE or not tree.children(node):
            yield whole
            return
        yield from [Symbol("word", "(")] * bracketed
        match node:
            case tree.Sum(parts) | tree.Product(parts):
                signs = "+−" if isinstance(node, tree.Sum) else "·/"
                for index, (way, part) in enumerate(parts):
                    if index or way < 0:
                        yield _sign(signs[way < 0])
                    yield from self.pieces(part, tree.rank(part) <= tree.rank(node))
            case tree.Power(base, exponent):
                yield from self.pieces(base, tree.rank(base) <= tree.rank(node))
                yield _sign("^")
                yield from self.pieces(exponent, tree.rank(exponent) <= tree.rank(node))
            case tree.Call(function, arguments):
                for index, argument in enumerate(arguments):
                    yield self.comma if index else Symbol("word", f"{function}(")
                    yield from self.pieces(argument)
                yield Symbol("word", ")")
        yield from [Symbol("word", ")")] * bracketed

    def within(self, node: tree.Node, bracketed: bool) -> Symbol:
        return Symbol("fence", "()", (self.symbol(node),)) if bracketed else self.symbol(node)

    def symbol(self, node: tree.Node) -> Symbol:
        match node:
            case tree.Quantity(value, unit):
                return _row(
                    self.symbol(tree.Number(value)), Symbol("word", f"\u00a0{unit_text(unit)}")
                )
            case tree.Call("of", (share, whole)):
                word = Symbol("word", "\u00a0of\u00a0")
                return _row(self.symbol(share), word, self.within(whole, tree.rank(whole) < 4))
            case tree.Number(value):
                return Symbol("number", typeset(_digits(value), self.style))
            case tree.Name(name):
                return _name(name)
            case tree.Sum(terms):
                parts = []
                for index, (way, term) in enumerate(terms):
                    if index or way < 0:
                        parts.append(Symbol("sign" if index else "word", "+−"[way < 0]))
                    parts.append(self.within(term, tree.rank(term) <= tree.rank(node)))
                return _row(*parts)
            case tree.Product(factors):
                above, below = ([part for way, part in factors if way == side] for side in (1, -1))
                if not below:
                    return self.product(above)
                return Symbol("fraction", parts=(self.product(above), self.product(below)))
            case tree.Power(base, exponent):
                # 1e-7 is set as a product, and so needs brackets under an exponent.
                composite = isinstance(base, tree.Number) and "e" in _digits(base.value)
                lower = self.within(base, composite or tree.rank(base) <= tree.rank(node))
                return Symbol("power", parts=(lower, self.symbol(exponent)))
        assert isinstance(node, tree.Call)
        inner = [part for x in node.arguments for part in (self.comma, self.symbol(x))][1:]
        if node.function in _ROOTS:
            return Symbol("root", _ROOTS[node.function], inner)
        if node.function == "abs":
            return Symbol("fence", "||", inner)
        return _row(Symbol("word", node.function), Symbol("fence", "()", (_row(*inner),)))

    def product(self, factors: list[tree.Node]) -> Symbol:
        if len(factors) == 1:
            return self.symbol(factors[0])
        set_out = (self.within(factor, tree.rank(factor) < 3) for factor in factors)
        return _row(*[part for factor in set_out for part in (_sign("·"), factor)][1:])
