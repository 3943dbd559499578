"""The expression tree, and functions that read it, rewrite it and write it as text.

Sums and products are flat: a + b - c is one `Sum` of three terms. A long model is therefore not a
deep tree.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Number:
    """A number without a unit."""

    value: float


@dataclass(frozen=True)
class Quantity(Number):
    """A number with a unit. The unit check replaces it with a plain number."""

    unit: str = ""
    bare: bool = True  # whether the unit has no brackets: true for `2 m`, false for `2 (m/s)`


@dataclass(frozen=True)
class Name:
    """The name of a quantity or of a constant."""

    name: str


@dataclass(frozen=True)
class Text:
    """Text in quotes. Only a rule's condition may have it."""

    value: str


@dataclass(frozen=True)
class Sum:
    """A sum. Each term has the sign 1 or −1. A negation is a sum of one term."""

    terms: tuple[tuple[int, "Node"], ...]  # (sign, term)


@dataclass(frozen=True)
class Product:
    """A product. Each factor has the exponent 1 to multiply, or −1 to divide."""

    factors: tuple[tuple[int, "Node"], ...]  # (exponent, factor)


@dataclass(frozen=True)
class Power:
    """A base raised to an exponent."""

    base: "Node"
    exponent: "Node"


@dataclass(frozen=True)
class Call:
    """A call of a function. `2 % of x` is stored as a call of the function "of"."""

    function: str
    arguments: tuple["Node", ...]


@dataclass(frozen=True)
class Root:
    """The solution of an equation: the value near `start` at which `residual` is zero.

    Within `residual`, the unknown is named x0, and the `arguments` are named x1, x2, …
    `step` is a small change of the unknown in the direction in which the residual rises.
    """

    residual: "Node"
    start: float
    step: float
    arguments: tuple["Node", ...]


@dataclass(frozen=True)
class Compare:
    """A comparison, such as n >= 3, or an equation."""

    operator: str
    left: "Node"
    right: "Node"


@dataclass(frozen=True)
class Logic:
    """A logical operation in a rule's condition."""

    operator: str  # and, or, not
    operands: tuple["Node", ...]


Node = Number | Name | Text | Sum | Product | Power | Call | Root | Compare | Logic

# How tightly each kind of node binds. Names, calls and the like bind most tightly.
_PRECEDENCE: dict[type, int] = {Logic: 0, Compare: 1, Sum: 2, Product: 3, Power: 4, Quantity: 4}
_HIGHEST_PRECEDENCE = 5


def children(node: Node) -> tuple[Node, ...]:
    """Return the nodes directly below a node. Those of a `Root` are its arguments only."""
    match node:
        case Sum(parts) | Product(parts):
            return tuple(part for _, part in parts)
        case Power(left, right) | Compare(_, left, right):
            return left, right
        case Call(_, operands) | Logic(_, operands) | Root(arguments=operands):
            return operands
    return ()


def walk(node: Node) -> Iterator[Node]:
    """Yield the node and every node below it, in the order in which they are written."""
    stack = [node]
    while stack:
        current = stack.pop()
        yield current
        stack.extend(reversed(children(current)))


def count_nodes(node: Node) -> int:
    """Return the number of nodes in a tree."""
    return sum(1 for _ in walk(node))


def names(node: Node) -> list[str]:
    """Return the names in a formula, each once, in the order in which they are written."""
    return list(dict.fromkeys(part.name for part in walk(node) if isinstance(part, Name)))


def functions(node: Node) -> list[str]:
    """Return the functions that a formula calls, each once, in the order written."""
    return list(dict.fromkeys(part.function for part in walk(node) if isinstance(part, Call)))


def with_children(node: Node, new_children: Sequence[Node]) -> Node:
    """Return a copy of a model's node with other children. Any other node is returned as it is."""
    match node:
        case Sum(parts) | Product(parts):
            signs = [sign for sign, _ in parts]
            return type(node)(tuple(zip(signs, new_children, strict=True)))
        case Power():
            return Power(*new_children)
        case Call() | Root():
            return replace(node, arguments=tuple(new_children))
    return node


def rewritten(node: Node, change: Callable[[Node], Node]) -> Node:
    """Return a model with `change` applied to each node, from the leaves up."""
    new_children = [rewritten(child, change) for child in children(node)]
    return change(with_children(node, new_children))


def substituted(node: Node, replacements: Mapping[str, Node]) -> Node:
    """Return a model in which each name in `replacements` is replaced by its formula."""

    def substitute(part: Node) -> Node:
        return replacements.get(part.name, part) if isinstance(part, Name) else part

    return rewritten(node, substitute)


def rank(node: Node) -> int:
    """Return how tightly a node binds. A looser node needs parentheses within a tighter one."""
    if isinstance(node, Number) and node.value < 0:
        return _PRECEDENCE[Sum]
    if isinstance(node, Call) and node.function == "of":
        return _PRECEDENCE[Product]
    return _PRECEDENCE.get(type(node), _HIGHEST_PRECEDENCE)


def unparse(node: Node, prefix: str = "") -> str:
    """Write a tree as text that parses back to the same tree. `prefix` goes before every name."""
    match node:
        case Quantity(value, unit, without_brackets):
            number = unparse(Number(value))
            return f"{number} {unit}" if without_brackets else f"{number} ({unit})"
        case Number(value):
            return repr(value).removesuffix(".0")
        case Name(name):
            return prefix + name
        case Text(text):
            return f'"{text}"'
        case Root(residual, start, step, arguments):
            # The names within the residual are its own (x0, x1, …), and take no prefix.
            texts = [unparse(residual), repr(start), repr(step)]
            texts += [unparse(argument, prefix) for argument in arguments]
            return f"root({', '.join(texts)})"
        case Call(function, arguments) if function != "of" or len(arguments) != 2:
            texts = [unparse(argument, prefix) for argument in arguments]
            return f"{function}({', '.join(texts)})"
    operands = []
    for child in children(node):
        text = unparse(child, prefix)
        operands.append(f"({text})" if rank(child) <= rank(node) else text)
    return _join_operands(node, operands)


def _join_operands(node: Sum | Product | Power | Call | Compare | Logic, texts: list[str]) -> str:
    """Put a node's operators between the texts of its operands."""
    match node:
        case Sum(terms):
            first = texts[0] if terms[0][0] > 0 else f"-{texts[0]}"
            operators = [" + " if sign > 0 else " - " for sign, _ in terms[1:]]
            return _interleave(first, operators, texts[1:])
        case Product(factors):
            first = texts[0] if factors[0][0] > 0 else f"1 / {texts[0]}"
            operators = [" * " if exponent > 0 else " / " for exponent, _ in factors[1:]]
            return _interleave(first, operators, texts[1:])
        case Power():
            return "^".join(texts)
        case Call():
            return " of ".join(texts)
        case Logic("not", (_,)):
            return f"not {texts[0]}"
    return f" {node.operator} ".join(texts)


def _interleave(first: str, operators: list[str], operands: list[str]) -> str:
    """Write `first`, and then each operator followed by its operand."""
    pairs = zip(operators, operands, strict=True)
    return first + "".join(operator + operand for operator, operand in pairs)
