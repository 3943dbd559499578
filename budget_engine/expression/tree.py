"""The expression tree. Sums and products are flat, so a long model is not a deep one."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Number:
    value: float


@dataclass(frozen=True)
class Quantity(Number):
    """A number with a unit, which is `bare` or stands in brackets. Unit checking removes it."""

    unit: str = ""
    bare: bool = True


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Text:
    value: str


@dataclass(frozen=True)
class Sum:
    terms: tuple[tuple[int, "Node"], ...]  # (sign, term)


@dataclass(frozen=True)
class Product:
    factors: tuple[tuple[int, "Node"], ...]  # (1 to multiply or -1 to divide, factor)


@dataclass(frozen=True)
class Power:
    base: "Node"
    exponent: "Node"


@dataclass(frozen=True)
class Call:
    function: str
    arguments: tuple["Node", ...]


@dataclass(frozen=True)
class Root:
    """Where `residual` is zero, near `start`. It names the unknown x0, and the arguments x1, x2, …

    `step` is a small change of the unknown in the direction in which the residual rises.
    """

    residual: "Node"
    start: float
    step: float
    arguments: tuple["Node", ...]


@dataclass(frozen=True)
class Compare:
    operator: str
    left: "Node"
    right: "Node"


@dataclass(frozen=True)
class Logic:
    operator: str  # and, or, not
    operands: tuple["Node", ...]


Node = Number | Name | Text | Sum | Product | Power | Call | Root | Compare | Logic


def children(node: Node) -> tuple[Node, ...]:
    match node:
        case Sum(parts) | Product(parts):
            return tuple(part for _, part in parts)
        case Power(left, right) | Compare(_, left, right):
            return left, right
        case Call(_, operands) | Logic(_, operands) | Root(arguments=operands):
            return operands
    return ()


def walk(node: Node) -> Iterator[Node]:
    """Every node, in the order written."""
    stack = [node]
    while stack:
        yield (current := stack.pop())
        stack.extend(reversed(children(current)))


def names(node: Node) -> list[str]:
    return list(dict.fromkeys(n.name for n in walk(node) if isinstance(n, Name)))


def functions(node: Node) -> list[str]:
    return list(dict.fromkeys(n.function for n in walk(node) if isinstance(n, Call)))


def with_children(node: Node, others: Sequence[Node]) -> Node:
    match node:
        case Sum(parts) | Product(parts):
            return type(node)(tuple(zip((way for way, _ in parts), others, strict=True)))
        case Power():
            return Power(*others)
        case Call() | Root():
            return replace(node, arguments=tuple(others))
    return node


def rewritten(node: Node, change: Callable[[Node], Node]) -> Node:
    """A model with `change` applied to each node, from the leaves up."""
    return change(with_children(node, [rewritten(child, change) for child in children(node)]))


def substituted(node: Node, others: Mapping[str, Node]) -> Node:
    return rewritten(node, lambda n: others.get(n.name, n) if isinstance(n, Name) else n)


def rank(node: Node) -> int:
    """How tightly a node binds; a looser one needs parentheses within a tighter one."""
    if isinstance(node, Number) and node.value < 0:
        return 2
    if isinstance(node, Call) and node.function == "of":
        return 3
    return {Quantity: 4, Logic: 0, Compare: 1, Sum: 2, Product: 3, Power: 4}.get(type(node), 5)


def unparse(node: Node, prefix: str = "") -> str:
    """Text that parses back to the same tree, with `prefix` before every name."""

    def inner(child: Node) -> str:
        text = unparse(child, prefix)
        return f"({text})" if rank(child) <= rank(node) else text

    match node:
        case Quantity(value, unit, bare):
            return f"{unparse(Number(value))} {unit if bare else f'({unit})'}"
        case Call("of", (share, whole)):
            return f"{inner(share)} of {inner(whole)}"
        case Root(residual, start, step, arguments):
            parts = [unparse(residual), repr(start), repr(step)]
            return f"root({', '.join(parts + [unparse(a, prefix) for a in arguments])})"
        case Number(value):
            return repr(value).removesuffix(".0")
        case Name(name):
            return prefix + name
        case Text(text):
            return f'"{text}"'
        case Sum(terms):
            text = "".join(f" {'+' if sign > 0 else '-'} {inner(term)}" for sign, term in terms)
            return text[3:] if terms[0][0] > 0 else f"-{text[3:]}"
        case Product(factors):
            text = "".join(f" {'*' if way > 0 else '/'} {inner(part)}" for way, part in factors)
            return text[3:] if factors[0][0] > 0 else f"1{text}"
        case Power(base, exponent):
            return f"{inner(base)}^{inner(exponent)}"
        case Call(function, arguments):
            return f"{function}({', '.join(unparse(a, prefix) for a in arguments)})"
        case Compare(operator, left, right):
            return f"{inner(left)} {operator} {inner(right)}"
        case Logic("not", (operand,)):
            return f"not {inner(operand)}"
    return f" {node.operator} ".join(inner(operand) for operand in node.operands)
