"""Rewrites a complex formula as real formulas for its real and imaginary parts.

An intermediate result that is needed more than once becomes a "step": a real formula with a name
of its own. The real formulas therefore grow in proportion to the complex one, whatever its depth.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

from budget_engine import limits
from budget_engine.errors import BudgetError
from budget_engine.expression import tree
from budget_engine.expression.tree import Node

# The functions that build a complex value or take one apart.
FUNCTIONS = ("re", "im", "arg", "conj", "complex", "polar")
_ZERO = tree.Number(0)
_ONE = tree.Number(1)
_TWO = tree.Number(2)
# A whole power up to this is multiplied out. Any other real power uses the polar form.
_LARGEST_MULTIPLIED_POWER = 64
# These keep the name and the description of a step short.
_LONGEST_STEP_PREFIX = 150
_LONGEST_STEP_DESCRIPTION = 60
# f(x + jy) = a(x)·b(y) + j·sign·c(x)·d(y). Each entry is (a, b, sign, c, d).
_ADDITION_THEOREMS = {
    "sin": ("sin", "cosh", 1, "cos", "sinh"),
    "cos": ("cos", "cosh", -1, "sin", "sinh"),
    "sinh": ("sinh", "cos", 1, "cosh", "sin"),
    "cosh": ("cosh", "cos", 1, "sinh", "sin"),
}
_TANGENTS = {"tan": ("sin", "cos"), "tanh": ("sinh", "cosh")}  # numerator and denominator


@dataclass(frozen=True)
class Complex:
    """A complex value, as the formulas of its two parts. None stands for a part that is zero."""

    re: Node | None
    im: Node | None


Value = Node | Complex  # a plain node is a real value


def _call(function: str, *arguments: Node | None) -> Node:
    """Build a call. An argument that is None becomes 0."""
    return tree.Call(function, tuple(argument or _ZERO for argument in arguments))


def _sum(*terms: tuple[int, Node | None]) -> Node | None:
    """Build a sum of (sign, term) pairs, without the terms that are zero (None)."""
    nonzero = tuple((sign, term) for sign, term in terms if term)
    if not nonzero:
        return None
    first_sign, first_term = nonzero[0]
    if len(nonzero) == 1 and first_sign == 1:
        return first_term
    return tree.Sum(nonzero)


def _product(a: Node | None, b: Node | None) -> Node | None:
    """Build a·b, without a factor of 1. Return None (zero) if either factor is None."""
    if not (a and b):
        return None
    if b == _ONE:
        return a
    if a == _ONE:
        return b
    return tree.Product(((1, a), (1, b)))


def _quotient(a: Node | None, b: Node | None) -> Node | None:
    """Build a/b, without a divisor of 1. Return None if either is None."""
    if not (a and b):
        return None
    if b == _ONE:
        return a
    return tree.Product(((1, a), (-1, b)))


def _as_complex(value: Value) -> Complex:
    return value if isinstance(value, Complex) else Complex(value, None)


def _conjugate(z: Complex) -> Complex:
    return Complex(z.re, _sum((-1, z.im)))


def _modulus(z: Complex) -> Node:
    return _call("hypot", z.re, z.im)


def _phase(z: Complex) -> Node:
    return _call("atan2", z.im, z.re)


def _squared_modulus(z: Complex) -> Node:
    """Build re² + im²."""
    squares = [(1, tree.Power(part, _TWO)) for part in (z.re, z.im) if part]
    return _sum(*squares) or _ZERO


def _ln(z: Complex) -> Complex:
    """Build the principal value of the logarithm, ln|z| + j·arg(z)."""
    return Complex(_call("ln", _modulus(z)), _phase(z))


def _by_addition_theorem(function: str, z: Complex) -> Complex:
    """Build sin, cos, sinh or cosh of z from real functions of its two parts."""
    a, b, sign, c, d = _ADDITION_THEOREMS[function]
    real = _product(_call(a, z.re), _call(b, z.im))
    imaginary = _product(_call(c, z.re), _call(d, z.im))
    return Complex(real, _sum((sign, imaginary)))


def _simplify_squared_modulus(node: Node) -> Node:
    """Rewrite hypot(re, im)^2 as re² + im². |z|² has derivatives at zero, but |z| has none."""
    match node:
        case tree.Power(tree.Call("hypot", (re, im)), tree.Number(2)):
            z = Complex(None if re == _ZERO else re, None if im == _ZERO else im)
            return _squared_modulus(z)
    return node


@dataclass
class Lowering:
    """Rewrites the complex formulas of one budget, and collects the steps that they need."""

    named: Callable[[str], Complex | None]  # gives a complex name's value, and None for a real one
    reserved: set[str]  # the names of fits, which hide the `FUNCTIONS` of the same name
    owner: str = ""  # the quantity being rewritten; its name starts the name of each step
    steps: dict[str, Node] = field(default_factory=dict)  # the formula of each step, by name
    meanings: dict[str, str] = field(default_factory=dict)  # each step in the user's terms
    within: Node = _ZERO  # the part of the user's formula that is being rewritten

    def value(self, node: Node) -> Value:
        """Rewrite a formula. Return a `Complex`, or a plain node if the formula is real."""
        match node:
            case tree.Name(name):
                return self.named(name) or node
            case tree.Quantity(size, "j", True) if self.named("j") == Complex(None, _ONE):
                return Complex(None, tree.Number(size))  # "2j" parses as 2 with the unit j
        operands = [self.value(child) for child in tree.children(node)]
        self.within = node
        if isinstance(node, tree.Call) and node.function.lower() in set(FUNCTIONS) - self.reserved:
            return self._build_or_take_apart(node.function.lower(), operands)
        real_operands = [operand for operand in operands if not isinstance(operand, Complex)]
        if len(real_operands) == len(operands):
            return _simplify_squared_modulus(tree.with_children(node, real_operands))
        match node:
            case tree.Sum():
                return self._complex_sum(node, operands)
            case tree.Product():
                return self._complex_product(node, operands)
            case tree.Power():
                return self._power(*operands)
        assert isinstance(node, tree.Call)
        return self._apply_function(node.function, self.kept(_as_complex(operands[0])))

    def kept(self, z: Complex) -> Complex:
        """Store both parts of z as steps, and return z in terms of their names."""
        return Complex(self._store_step(z.re, "re"), self._store_step(z.im, "im"))

    def polar(self, modulus: Node | None, phase: Node | None) -> Complex:
        """Build modulus·(cos(phase) + j·sin(phase))."""
        modulus = self._store_step(modulus, "abs")
        phase = self._store_step(phase, "arg")
        real = _product(modulus, _call("cos", phase))
        imaginary = _product(modulus, _call("sin", phase))
        return Complex(real, imaginary)

    def _store_step(self, node: Node | None, label: str) -> Node | None:
        """Store a formula as a step, and return its name. A name or a number needs no step.

        `label` says which part of the complex value it is, such as "re" or "abs".
        """
        if node is None or isinstance(node, tree.Name | tree.Number):
            return node
        limits.within(len(self.steps), limits.COMPLEX_STEPS, "complex steps", "split the budget")
        prefix = self.owner.strip("_")[:_LONGEST_STEP_PREFIX] or "z"
        name = f"{prefix}__{len(self.steps) + 1}"
        description = tree.unparse(self.within)[:_LONGEST_STEP_DESCRIPTION]
        self.steps[name] = node
        self.meanings[name] = f"{label}({description})"
        return tree.Name(name)

    def _complex_sum(self, node: tree.Sum, operands: list[Value]) -> Complex:
        """Add the rewritten terms of a sum, part by part."""
        real_terms = []
        imaginary_terms = []
        for (sign, _), operand in zip(node.terms, operands, strict=True):
            z = _as_complex(operand)
            real_terms.append((sign, z.re))
            imaginary_terms.append((sign, z.im))
        return Complex(_sum(*real_terms), _sum(*imaginary_terms))

    def _complex_product(self, node: tree.Product, operands: list[Value]) -> Complex:
        """Multiply and divide the rewritten factors of a product, from left to right."""
        total = Complex(_ONE, None)
        for (exponent, _), operand in zip(node.factors, operands, strict=True):
            if exponent > 0:
                total = self._multiply(total, _as_complex(operand))
            else:
                total = self._divide(total, _as_complex(operand))
        return total

    def _multiply(self, a: Complex, b: Complex) -> Complex:
        """Build a·b. A factor is used twice, and so is stored, if the other has both parts."""
        if b.re and b.im:
            a = self.kept(a)
        if a.re and a.im:
            b = self.kept(b)
        real = _sum((1, _product(a.re, b.re)), (-1, _product(a.im, b.im)))
        imaginary = _sum((1, _product(a.re, b.im)), (1, _product(a.im, b.re)))
        return Complex(real, imaginary)

    def _divide(self, a: Complex, b: Complex) -> Complex:
        """Build a/b, as a·conj(b)/|b|² unless b is real."""
        b = self.kept(b)
        if not b.im:
            divisor = b.re or _ZERO
            return Complex(_quotient(a.re, divisor), _quotient(a.im, divisor))
        numerator = self._multiply(a, _conjugate(b))
        denominator = self._store_step(_squared_modulus(b), "norm")
        return Complex(_quotient(numerator.re, denominator), _quotient(numerator.im, denominator))

    def _power(self, base: Value, exponent: Value) -> Complex:
        """Build base^exponent, where at least one of the two is complex."""
        z = self.kept(_as_complex(base))
        if isinstance(exponent, Complex):
            return self._exp(self._multiply(exponent, _ln(z)))
        if (
            type(exponent) is tree.Number
            and exponent.value % 1 == 0
            and abs(exponent.value) <= _LARGEST_MULTIPLIED_POWER
        ):
            return self._whole_power(z, int(exponent.value))
        return self.polar(tree.Power(_modulus(z), exponent), _product(exponent, _phase(z)))

    def _whole_power(self, z: Complex, exponent: int) -> Complex:
        """Build z^exponent by repeated squaring. Unlike the polar form, it is smooth at zero."""
        total = Complex(_ONE, None)
        for bit in f"{abs(exponent):b}":
            total = self.kept(total)
            total = self._multiply(total, total)
            if bit == "1":
                total = self._multiply(total, z)
        if exponent < 0:
            return self._divide(Complex(_ONE, None), total)
        return total

    def _exp(self, z: Complex) -> Complex:
        modulus = _call("exp", z.re) if z.re else _ONE
        return self.polar(modulus, z.im)

    def _apply_function(self, name: str, z: Complex) -> Value:
        """Apply an ordinary function, such as sqrt or sin, to a complex argument."""
        if name == "abs":
            return _modulus(z)
        if name == "sqrt":
            return self.polar(_call("sqrt", _modulus(z)), _quotient(_phase(z), _TWO))
        if name == "exp":
            return self._exp(z)
        if name in ("ln", "log"):
            return _ln(z)
        if name in _ADDITION_THEOREMS:
            return _by_addition_theorem(name, z)
        if name in _TANGENTS:
            sine, cosine = _TANGENTS[name]
            return self._divide(_by_addition_theorem(sine, z), _by_addition_theorem(cosine, z))
        raise BudgetError(
            f"{name}() takes no complex value; put abs( ), re( ) or im( ) around that"
        )

    def _build_or_take_apart(self, name: str, arguments: list[Value]) -> Value:
        """Apply one of `FUNCTIONS`: complex, polar, conj, arg, re or im."""
        if name in ("complex", "polar"):
            real_arguments = [value for value in arguments if not isinstance(value, Complex)]
            if len(real_arguments) != 2 or len(arguments) != 2:
                raise BudgetError(f"{name}() takes two real arguments")
            if name == "complex":
                return Complex(*real_arguments)
            return self.polar(*real_arguments)
        if len(arguments) != 1:
            raise BudgetError(f"{name}() takes one argument, not {len(arguments)}")
        z = _as_complex(arguments[0])
        if name == "conj":
            return _conjugate(z) if z.im else arguments[0]
        if name == "arg":
            return _phase(z)
        # A missing part is written as 0 times the other part, so that it has the same unit.
        if name == "re":
            return z.re or _product(_ZERO, z.im) or _ZERO
        return z.im or _product(_ZERO, z.re) or _ZERO
