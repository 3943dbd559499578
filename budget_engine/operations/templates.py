"""The budgets to start from."""

from importlib import resources
from pathlib import Path

from budget_engine.errors import BudgetError, quoted, suggest
from budget_engine.operations.saving import save


def names() -> list[str]:
    files = resources.files("budget_examples").iterdir()
    return sorted(file.name.removesuffix(".yaml") for file in files if file.name.endswith(".yaml"))


def content(name: str) -> bytes:
    if name.lower() not in names():
        raise BudgetError(f"unknown template {quoted(name)}; {suggest(name, names())}")
    return resources.files("budget_examples").joinpath(f"{name.lower()}.yaml").read_bytes()


def write(name: str, output: Path) -> None:
    text = content(name)
    if output.exists():
        raise BudgetError(
            f"{quoted(output, 200)} exists already; choose another name, or delete it"
        )
    save(output, text)
