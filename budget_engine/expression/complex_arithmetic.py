"""Complex formulas as real ones.

A part that a step needs more than once gets a name of its own, so the real formulas grow in
proportion to the complex one, whatever its depth.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

from budget_engine import limits
from budget_engine.errors import BudgetError
from budget_engine.expression import tree
from budget_engine.expression.tree import Node

FUNCTIONS = ("re", "im", "arg", "conj", "complex", "polar")
_ZERO, _ONE, _TWO = (tree.Number(x) for x in (0, 1, 2))


@dataclass(frozen=True)
class Complex:
    """A part that is None is zero."""

    re: Node | None
    im: Node | None


Value = Node | Complex


def _call(function: str, *arguments: Node | None) -> Node:
    return tree.Call(function, tuple(argument or _ZERO for argument in arguments))


def _sum(*terms: tuple[int, Node | None]) -> Node | None:
    kept = tuple((sign, term) for sign, term in terms if term)
    return None if not kept else kept[0][1] if kept == ((1, kept[0][1]),) else tree.Sum(kept)


def _times(a: Node | None, b: Node | None, way: int = 1) -> Node | None:
    if not (a and b):
        return None
    return a if b == _ONE else b if a == _ONE and way > 0 else tree.Product(((1, a), (way, b)))


def _of(value: Value) -> Complex:
    return value if isinstance(value, Complex) else Complex(value, None)


def _norm(z: Complex) -> Node:
    return _sum(*((1, part and tree.Power(part, _TWO)) for part in (z.re, z.im))) or _ZERO


@dataclass
class Lowering:
    """`named` gives a complex name's value, and None for a real one. `reserved` are fits' names."""

    named: Callable[[str], Complex | None]
    reserved: set[str]
    owner: str = ""  # after which the steps are named
    steps: dict[str, Node] = field(default_factory=dict)
    meanings: dict[str, str] = field(default_factory=dict)  # of each step, in the user's terms
    within: Node = _ZERO  # what is being taken apart

    def keep(self, node: Node | None, part: str) -> Node | None:
        if node is None or isinstance(node, tree.Name | tree.Number):
            return node
        limits.within(len(self.steps), limits.COMPLEX_STEPS, "complex steps", "split the budget")
        name = f"{self.owner.strip('_')[:150] or 'z'}__{len(self.steps) + 1}"
        self.steps[name], self.meanings[name] = node, f"{part}({tree.unparse(self.within)[:60]})"
        return tree.Name(name)

    def kept(self, z: Complex) -> Complex:
        return Complex(self.keep(z.re, "re"), self.keep(z.im, "im"))

    def value(self, node: Node) -> Value:
        match node:
            case tree.Name(name):
                return self.named(name) or node
            case tree.Quantity(size, "j", True) if self.named("j") == Complex(None, _ONE):
                return Complex(None, tree.Number(size))
        parts = [self.value(child) for child in tree.children(node)]
        self.within = node
        if isinstance(node, tree.Call) and node.function.lower() in {*FUNCTIONS} - self.reserved:
            return self._own_function(node.function.lower(), parts)
        real = [part for part in parts if not isinstance(part, Complex)]
        if len(real) == len(parts):
            return _without_root(tree.with_children(node, real))
        match node:
            case tree.Sum(terms):
                signed = [(sign, _of(part)) for (sign, _), part in zip(terms, parts, strict=True)]
                return Complex(
                    _sum(*((s, z.re) for s, z in signed)), _sum(*((s, z.im) for s, z in signed))
                )
            case tree.Product(factors):
                total = Complex(_ONE, None)
                for (way, _), part in zip(factors, parts, strict=True):
                    total = (self.multiply if way > 0 else self.divide)(total, _of(part))
                return total
            case tree.Power():
                return self._power(*parts)
        assert isinstance(node, tree.Call)
        return self._function(node.function, self.kept(_of(parts[0])))

    def multiply(self, a: Complex, b: Complex) -> Complex:
        a, b = self.kept(a) if b.re and b.im else a, self.kept(b) if a.re and a.im else b
        return Complex(
            _sum((1, _times(a.re, b.re)), (-1, _times(a.im, b.im))),
            _sum((1, _times(a.re, b.im)), (1, _times(a.im, b.re))),
        )

    def divide(self, a: Complex, b: Complex) -> Complex:
        b = self.kept(b)
        if not b.im:
            return Complex(_times(a.re, b.re or _ZERO, -1), _times(a.im, b.re or _ZERO, -1))
        top, norm = self.multiply(a, Complex(b.re, _sum((-1, b.im)))), self.keep(_norm(b), "norm")
        return Complex(_times(top.re, norm, -1), _times(top.im, norm, -1))

    def polar(self, modulus: Node | None, phase: Node | None) -> Complex:
        modulus, phase = self.keep(modulus, "abs"), self.keep(phase, "arg")
        return Complex(_times(modulus, _call("cos", phase)), _times(modulus, _call("sin", phase)))

    def _power(self, base: Value, exponent: Value) -> Complex:
        z = self.kept(_of(base))
        if isinstance(exponent, Complex):
            return self._exp(self.multiply(exponent, self._ln(z)))
        whole = type(exponent) is tree.Number and exponent.value % 1 == 0
        if not (isinstance(exponent, tree.Number) and whole and abs(exponent.value) <= 64):
            size = tree.Power(_call("hypot", z.re, z.im), exponent)
            return self.polar(size, _times(exponent, _call("atan2", z.im, z.re)))
        total = Complex(_ONE, None)  # by squaring, which is smooth at zero too
        for bit in f"{abs(int(exponent.value)):b}":
            total = self.multiply(total := self.kept(total), total)
            total = self.multiply(total, z) if bit == "1" else total
        return total if exponent.value >= 0 else self.divide(Complex(_ONE, None), total)

    def _exp(self, z: Complex) -> Complex:
        return self.polar(_call("exp", z.re) if z.re else _ONE, z.im)

    def _ln(self, z: Complex) -> Complex:
        return Complex(_call("ln", _call("hypot", z.re, z.im)), _call("atan2", z.im, z.re))

    def _function(self, name: str, z: Complex) -> Value:
        def pair(of_re: str, of_im: str, sign: int = 1) -> Node | None:
            return _sum((sign, _times(_call(of_re, z.re), _call(of_im, z.im))))

        match name:
            case "abs":
                return _call("hypot", z.re, z.im)
            case "sqrt":
                half = _times(_call("atan2", z.im, z.re), _TWO, -1)
                return self.polar(_call("sqrt", _call("hypot", z.re, z.im)), half)
            case "exp":
                return self._exp(z)
            case "ln" | "log":
                return self._ln(z)
            case "sin":
                return Complex(pair("sin", "cosh"), pair("cos", "sinh"))
            case "cos":
                return Complex(pair("cos", "cosh"), pair("sin", "sinh", -1))
            case "sinh":
                return Complex(pair("sinh", "cos"), pair("cosh", "sin"))
            case "cosh":
                return Complex(pair("cosh", "cos"), pair("sinh", "sin"))
            case "tan" | "tanh":
                top, bottom = (_of(self._function(f + name[3:], z)) for f in ("sin", "cos"))
                return self.divide(top, bottom)
        raise BudgetError(
            f"{name}() takes no complex value; put abs( ), re( ) or im( ) around that"
        )

    def _own_function(self, name: str, parts: list[Value]) -> Value:
        if name in ("complex", "polar"):
            real = [part for part in parts if not isinstance(part, Complex)]
            if len(real) != 2 or len(parts) != 2:
                raise BudgetError(f"{name}() takes two real arguments")
            return Complex(*real) if name == "complex" else self.polar(*real)
        if len(parts) != 1:
            raise BudgetError(f"{name}() takes one argument, not {len(parts)}")
        z = _of(parts[0])
        if name == "conj":
            return Complex(z.re, _sum((-1, z.im))) if z.im else parts[0]
        if name == "arg":
            return _call("atan2", z.im, z.re)
        wanted, other = (z.re, z.im) if name == "re" else (z.im, z.re)
        return wanted or _times(_ZERO, other) or _ZERO  # a zero in the other part's unit


def _without_root(node: Node) -> Node:
    """|z|² has derivatives at zero, which |z| lacks."""
    match node:
        case tree.Power(tree.Call("hypot", (re, im)), tree.Number(2)):
            return _norm(Complex(*(None if part == _ZERO else part for part in (re, im))))
    return node
