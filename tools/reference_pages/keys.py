"""The page that lists every key of a budget, a rule pack and a wording file."""

import inspect
import re
from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from budget_engine.loading.schema import document_models, models, pack_models
from budget_engine.loading.schema.key_errors import models_in
from reference_pages import markdown

_INTRODUCTION = """\
This page lists every key that you can write. To learn how the keys work together, see the
[how-to pages](../how-to/index.md).

In the headings, `NAME` stands for a name that you choose, and `[]` for an entry of a list. For
example, `inputs.NAME.components[]` describes what stands between the braces here:

```yaml
inputs:
  reference:
    value: 10 V
    components:
      - {name: certificate, expanded: 20 µV, k: 2}
```"""

Block = type[BaseModel]

# The files, and the groups of keys that several blocks share. Other blocks are named by their path.
_FILES: dict[Block, str] = {
    models.Budget: "A budget",
    pack_models.PackFile: "A rule pack",
    document_models.Wording: "A wording file",
}
_SHARED: dict[Block, str] = {
    models.TypeB: "Type B keys",
    models.TableFile: "Data file keys",
    models.SeriesKeys: "Series keys",
}
# For these blocks, the first path that leads to them would be a poor heading.
_HEADINGS: dict[Block, str] = {
    models.PointsTable: "`points` from a table",
    models.ColumnName: "A column of that table",
    models.Range: "A range in `where`",
    document_models.Party: "`document.laboratory` and `document.customer`",
    pack_models.Rule: "A rule",
}


def page() -> str:
    """Return the page: a section for each file, and then one for the keys that blocks share."""
    titles = {**_FILES, **_SHARED}
    blocks_of_file = {file: _name_blocks_within(file, "", titles) for file in _FILES}
    shared_blocks = []
    for block in _SHARED:
        shared_blocks += [block, *_name_blocks_within(block, "", titles)]

    parts = ["# Keys", _INTRODUCTION]
    for file, blocks in blocks_of_file.items():
        parts += _section(file, "##", titles)
        for block in blocks:
            parts += _section(block, "###", titles)
    parts.append("## Keys that several blocks share")
    for block in shared_blocks:
        parts += _section(block, "###", titles)
    return markdown.join(parts)


def _name_blocks_within(block: Block, prefix: str, titles: dict[Block, str]) -> list[Block]:
    """Add a title for each block below `block` that has none yet, and return those blocks."""
    children = {}
    for key, field in _keys_of(block).items():
        for child in models_in(field.annotation):
            if child not in titles:
                children[child] = prefix + key + _step_to(child, field.annotation)
                titles[child] = _HEADINGS.get(child, f"`{children[child]}`")
    named = []
    for child, path in children.items():
        named += [child, *_name_blocks_within(child, path + ".", titles)]
    return named


def _step_to(block: Block, annotation: Any) -> str:
    """Return ".NAME" if the annotation holds the block by name, "[]" if in a list, or else ""."""
    if get_origin(annotation) is dict:
        return ".NAME"
    if get_origin(annotation) is list:
        return "[]"
    for argument in get_args(annotation):
        if block in models_in(argument):
            return _step_to(block, argument)
    return ""


def _shared_base(block: Block) -> Block | None:
    """Return the nearest group of shared keys that the block inherits."""
    return next((base for base in block.__mro__[1:] if base in _SHARED), None)


def _keys_of(block: Block) -> dict[str, FieldInfo]:
    """Return a block's keys as users write them, without the shared keys that it inherits."""
    base = _shared_base(block)
    inherited = base.model_fields if base else {}
    return {
        field.alias or name: field
        for name, field in block.model_fields.items()
        if name not in inherited
    }


def _section(block: Block, level: str, titles: dict[Block, str]) -> list[str]:
    rows = [[f"`{key}`", _meaning(field, titles)] for key, field in _keys_of(block).items()]
    parts = [f"{level} {titles[block]}", inspect.getdoc(block) or ""]
    parts.append(markdown.table(["Key", "Meaning"], rows))
    if base := _shared_base(block):
        parts.append(f"It also takes the {_link(titles[base])}.")
    return parts


def _meaning(field: FieldInfo, titles: dict[Block, str]) -> str:
    """Return a key's description, followed by what its type and its default add to it."""
    if not field.description:
        raise ValueError(f"a key has no description: {field}")
    sentences = [field.description]
    choices = list(_choices_in(field.annotation))
    if not all(f"`{choice}`" in field.description for choice in choices):
        sentences.append(f"The choices are {markdown.code_list(choices)}.")
    if field.is_required():
        sentences.append("This key is required.")
    elif field.default:
        sentences.append(f"The default is `{str(field.default).lower()}`.")
    for block in dict.fromkeys(models_in(field.annotation)):
        sentences.append(f"See {_link(titles[block])}.")
    return " ".join(sentences)


def _choices_in(annotation: Any) -> Iterator[str]:
    if get_origin(annotation) is Literal:
        yield from get_args(annotation)
        return
    for argument in get_args(annotation):
        yield from _choices_in(argument)


def _link(title: str) -> str:
    anchor = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
    return f"[{title}](#{anchor})"
