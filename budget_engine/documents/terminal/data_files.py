"""What `budget inspect` prints."""

from budget_engine.documents.escaping import one_line
from budget_engine.documents.terminal.screen import Screen
from budget_engine.tables.grid.table_keys import as_yaml
from budget_engine.tables.inspection import Block, Inspection, SeenColumn

_WIDEST_CELL = 22


def inspection(found: Inspection, width: int) -> list[str]:
    screen = Screen(width)
    facts = [f"delimiter: {found.delimiter}"] if found.delimiter else []
    facts += [f"encoding guessed as {found.encoding}"] if found.encoding else []
    screen.text(", ".join([found.file, *facts]))
    for block in found.blocks:
        sheet = f"Sheet {block.sheet}, rows" if block.sheet else "Rows"
        header = f"titles in row {block.header}" if block.header else "no titles"
        screen.paragraph(f"{sheet} {block.rows}, with {header}")
        _first_rows(screen, block)
        for column in block.columns:
            _column(screen, column)
    for text in found.not_shown:
        screen.paragraph(f"Not shown: {text}")
    return screen.finished()


def _cut(text: str) -> str:
    return text if len(text) <= _WIDEST_CELL else text[: _WIDEST_CELL - 1] + "…"


def _first_rows(screen: Screen, block: Block) -> None:
    """As many tables as it takes to fit the columns in."""
    labels = ["Row", *[str(block.header)] * bool(block.header)]
    labels += [str(row.row) for row in block.first_rows]
    parts, used = [[labels]], len(max(labels, key=len))
    for place, column in enumerate(block.columns):
        cells = [column.letter, *[column.title] * bool(block.header)]
        cells = [_cut(cell) for cell in (*cells, *(row.cells[place] for row in block.first_rows))]
        needed = 2 + max(map(len, cells))
        if used + needed > screen.width and len(parts[-1]) > 1:
            parts.append([labels])
            used = len(max(labels, key=len))
        parts[-1].append(cells)
        used += needed
    for part in parts:
        header, *body = map(list, zip(*part, strict=True))
        screen.table(header, body, range(len(part)))


def _column(screen: Screen, column: SeenColumn) -> None:
    name = f"{column.letter}, {column.title}" if column.title else column.letter
    if column.keys:
        unit = f"in {column.unit} (from {column.unit_from})" if column.unit else "with no unit"
        first = ", ".join(f"{value:.12g}" for value in column.first[:3]) + ", …" * (column.n > 3)
        screen.text(f"{name}: {column.n} reading{'s' * (column.n > 1)} {unit}: {first}", "", "  ")
        screen.lines.append(f"  readings: {one_line(as_yaml(column.keys))}")  # unbroken, to paste
    elif column.warnings:
        screen.text(f"{name}: cannot be read as it stands", "", "  ")
    for warning in column.warnings:
        screen.text(warning.message, "  ! ", "    ")
