"""The budgets to start from."""

import os
import re
from contextlib import suppress
from importlib import resources
from pathlib import Path

from budget_engine import files
from budget_engine.errors import BudgetError, quoted, suggest
from budget_engine.operations.saving import save

_FOLDER = "procedures"


def names() -> list[str]:
    found = resources.files("budget_examples").iterdir()
    return sorted(file.name.removesuffix(".yaml") for file in found if file.name.endswith(".yaml"))


def content(name: str) -> bytes:
    if name.lower() not in names():
        raise BudgetError(f"unknown template {quoted(name)}; {suggest(name, names())}")
    return resources.files("budget_examples").joinpath(f"{name.lower()}.yaml").read_bytes()


def _procedure(name: str) -> bytes | None:
    file = resources.files("budget_examples").joinpath(_FOLDER, f"{name.lower()}.yaml")
    return file.read_bytes() if file.is_file() else None


def whole(name: str) -> bytes:
    """As one file, where the template is a procedure and a job."""
    job = content(name)
    if not (procedure := _procedure(name)):
        return job
    from budget_engine.loading.merge import layers

    return layers.flattened(procedure, job, name)


def write(name: str, output: Path, served: Path | None = None) -> list[Path]:
    """A procedure goes into a folder beside its job, unless the lab has its own there already."""
    text, procedure = content(name), _procedure(name)
    beside = output.parent / _FOLDER / f"{name.lower()}.yaml"
    if served:
        for path in (output, *[beside] * bool(procedure)):
            files.within(served, path.relative_to(served))
    check_new(output)
    save(output, text)
    for upstream in re.findall(rb"from: ([\w-]+)\.yaml", text):
        if not (path := output.with_name(f"{upstream.decode()}.yaml")).exists():
            return [output, *write(upstream.decode(), path, served)]
    if not procedure or beside.exists():
        return [output]
    with suppress(OSError):  # `save` names the cause
        beside.parent.mkdir(exist_ok=True)
    save(beside, procedure)
    return [output, beside]


def job_for(procedure: Path, folder: Path = Path()) -> bytes:
    from budget_engine.loading.merge import gaps, layers

    written = Path(os.path.relpath(procedure, folder)).as_posix()
    return gaps.job_file(layers.read(procedure).data, written).encode()


def write_job(procedure: Path, output: Path) -> None:
    check_new(output)
    save(output, job_for(procedure, output.parent))


def check_new(output: Path) -> None:
    if output.exists():
        raise BudgetError(
            f"{quoted(output, 200)} exists already; choose another name, or delete it"
        )
