"""The page that gives the help text of every command."""

import inspect
from typing import Any

import typer

from budget_engine.cli.app import app
from budget_engine.documents.escaping import one_line
from reference_pages import markdown

_INTRODUCTION = """\
`budget COMMAND --help` prints the same text as this page. [What the commands print](output.md)
explains the results and the exit statuses."""
_KEEP_LINES = "\b\n"  # In a help text, this starts a paragraph that must not be wrapped again.


def page() -> str:
    """Return the page: a table of the commands, and then a section for each."""
    commands = typer.main.get_group(app).commands
    rows = [
        [f"[`budget {name}`](#budget-{name})", _paragraphs(command.help)[0]]
        for name, command in commands.items()
    ]
    parts = ["# Commands", _INTRODUCTION, markdown.table(["Command", "Purpose"], rows)]
    for name, command in commands.items():
        parts += _section(name, command)
    return markdown.join(parts)


def _section(name: str, command: Any) -> list[str]:
    """Describe one command: its usage line, its help text, and its arguments and options."""
    context = typer.Context(command, info_name=f"budget {name}")
    usage = " ".join([f"budget {name}", *command.collect_usage_pieces(context)])
    parts = [f"## budget {name}", markdown.code_block("text", usage)]
    parts += _paragraphs(command.help)
    parts += _paragraphs(command.epilog)
    records = [parameter.get_help_record(context) for parameter in command.params]
    rows = [[_cell(f"`{record[0]}`"), _cell(record[1])] for record in records if record]
    if rows:
        parts.append(markdown.table(["Argument or option", "Meaning"], rows))
    return parts


def _paragraphs(help_text: str | None) -> list[str]:
    """Split a help text into paragraphs. A paragraph of examples becomes a code block."""
    paragraphs = []
    for paragraph in inspect.cleandoc(help_text or "").split("\n\n"):
        if paragraph.startswith(_KEEP_LINES):
            paragraphs.append(markdown.code_block("text", paragraph.removeprefix(_KEEP_LINES)))
        elif paragraph:
            paragraphs.append(one_line(paragraph))
    return paragraphs


def _cell(text: str) -> str:
    return one_line(text).replace("|", "\\|")
