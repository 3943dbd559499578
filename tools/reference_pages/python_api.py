"""The page that gives the docstring of every function of the Python API."""

import inspect
from collections.abc import Callable, Iterable

from docstring_parser import DocstringStyle, parse

import budget_engine
from budget_engine import api
from budget_engine.documents.escaping import one_line
from reference_pages import markdown

_INTRODUCTION = """\
The Python API is what `budget_engine` itself exports: the names on this page, and `__version__`.
Its submodules are internal, and may change.
[Use Python](../how-to/python.md) shows how to begin.

The attributes of a result have the same names as [the keys of the JSON output](output.md), and
`result.model_dump(mode="json")` returns that JSON as a dict."""


def page() -> str:
    """Return the page, with the functions in the order of `api.py`, and then the errors."""
    parts = ["# Python API", _INTRODUCTION]
    for name, function in vars(api).items():
        if name in budget_engine.__all__:
            parts += _section(function)
    for error in (budget_engine.BudgetError, budget_engine.QueueError):
        parts += [f"## {error.__name__}", inspect.getdoc(error) or ""]
    return markdown.join(parts)


def _section(function: Callable[..., object]) -> list[str]:
    """Describe one function. Its docstring must explain each argument, and give an example."""
    docstring = parse(function.__doc__ or "", DocstringStyle.GOOGLE)
    signature = inspect.signature(function)
    explained = [argument.arg_name.lstrip("*") for argument in docstring.params]
    if explained != list(signature.parameters) or not docstring.returns or not docstring.examples:
        raise ValueError(f"the docstring of {function.__name__} is not complete")

    parts = [f"## {function.__name__}"]
    parts.append(markdown.code_block("python", _call(function.__name__, signature)))
    parts.append(one_line(docstring.description or ""))
    for example in docstring.examples:
        parts.append(markdown.code_block("pycon", example.description or ""))
    arguments = [(argument.arg_name, argument.description) for argument in docstring.params]
    parts.append(_table(["Argument", "Meaning"], arguments))
    parts.append("**Returns:** " + one_line(docstring.returns.description or ""))
    errors = [(error.type_name, error.description) for error in docstring.raises]
    parts.append(_table(["Error", "When it is raised"], errors))
    return parts


def _call(name: str, signature: inspect.Signature) -> str:
    """Return the signature without its type annotations, which name internal types."""
    parameters = [
        parameter.replace(annotation=inspect.Parameter.empty)
        for parameter in signature.parameters.values()
    ]
    return f"{name}{inspect.Signature(parameters)}"


def _table(titles: list[str], entries: Iterable[tuple[str | None, str | None]]) -> str:
    return markdown.table(titles, [[f"`{name}`", one_line(text or "")] for name, text in entries])
