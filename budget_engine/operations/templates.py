"""Provides the templates, which are budgets to start from."""

import os
import re
from contextlib import suppress
from importlib import resources
from pathlib import Path

from budget_engine import files
from budget_engine.errors import BudgetError, quoted, suggest
from budget_engine.operations.saving import save

_PROCEDURES = "procedures"


def names() -> list[str]:
    """Return the names of all templates."""
    entries = resources.files("budget_examples").iterdir()
    return sorted(
        file.name.removesuffix(".yaml") for file in entries if file.name.endswith(".yaml")
    )


def content(name: str) -> bytes:
    """Return a template's own file. If the template has a procedure, this is only the job."""
    if name.lower() not in names():
        raise BudgetError(f"unknown template {quoted(name)}; {suggest(name, names())}")
    return resources.files("budget_examples").joinpath(f"{name.lower()}.yaml").read_bytes()


def _procedure(name: str) -> bytes | None:
    file = resources.files("budget_examples").joinpath(_PROCEDURES, f"{name.lower()}.yaml")
    return file.read_bytes() if file.is_file() else None


def whole(name: str) -> bytes:
    """Return a template as a single file, with its procedure merged in if it has one."""
    job = content(name)
    if not (procedure := _procedure(name)):
        return job
    from budget_engine.loading.merge import layers

    return layers.flattened(procedure, job, name)


def write(name: str, output: Path, served: Path | None = None) -> list[Path]:
    """Write a template, and the procedure or upstream budget that it needs. Return the paths.

    A procedure or upstream budget that exists already is kept. If `served` is given, nothing is
    written outside that folder.
    """
    text = content(name)
    procedure = _procedure(name)
    procedure_path = output.parent / _PROCEDURES / f"{name.lower()}.yaml"
    if served:
        files.within(served, output.relative_to(served))
        if procedure:
            files.within(served, procedure_path.relative_to(served))
    check_new(output)
    save(output, text)
    for upstream in re.findall(rb"from: ([\w-]+)\.yaml", text):
        path = output.with_name(f"{upstream.decode()}.yaml")
        if not path.exists():
            return [output, *write(upstream.decode(), path, served)]
    if not procedure or procedure_path.exists():
        return [output]
    with suppress(OSError):  # If this fails, `save` reports why.
        procedure_path.parent.mkdir(exist_ok=True)
    save(procedure_path, procedure)
    return [output, procedure_path]


def job_for(procedure: Path, folder: Path = Path()) -> bytes:
    """Return a new job for a procedure, to be saved in `folder`.

    It lists what is still to be given.
    """
    from budget_engine.loading.merge import gaps, layers

    written = Path(os.path.relpath(procedure, folder)).as_posix()
    return gaps.job_file(layers.read(procedure).data, written).encode()


def write_job(procedure: Path, output: Path) -> None:
    """Write a new job for a procedure."""
    check_new(output)
    save(output, job_for(procedure, output.parent))


def check_new(output: Path) -> None:
    """Refuse a file that exists already."""
    if output.exists():
        raise BudgetError(
            f"{quoted(output, 200)} exists already; choose another name, or delete it"
        )
