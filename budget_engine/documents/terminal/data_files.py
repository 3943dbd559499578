"""What `budget inspect` prints about a data file."""

from budget_engine.documents.escaping import one_line
from budget_engine.documents.terminal.screen import Screen
from budget_engine.tables.grid.table_keys import as_yaml
from budget_engine.tables.inspection import Block, Inspection, SeenColumn

_WIDEST_CELL = 22  # A longer cell is cut, so that several columns fit side by side.
_COLUMN_GAP = 2  # the spaces that `Screen` puts between columns
_READINGS_SHOWN = 3  # enough to see that a column was read correctly


def inspection_lines(report: Inspection, width: int) -> list[str]:
    """Return the lines that show each block of a data file, and how its columns can be read."""
    screen = Screen(width)
    facts = [report.file]
    if report.delimiter:
        facts.append(f"delimiter: {report.delimiter}")
    if report.encoding:
        facts.append(f"encoding guessed as {report.encoding}")
    screen.add_text(", ".join(facts))

    for block in report.blocks:
        location = f"Sheet {block.sheet}, rows" if block.sheet else "Rows"
        titles = f"titles in row {block.header}" if block.header else "no titles"
        screen.add_paragraph(f"{location} {block.rows}, with {titles}")
        _add_first_rows(screen, block)
        for column in block.columns:
            _add_column_summary(screen, column)
    for text in report.not_shown:
        screen.add_paragraph(f"Not shown: {text}")
    return screen.finished_lines()


def _add_first_rows(screen: Screen, block: Block) -> None:
    """Add a block's first rows, in as many tables as it takes to fit its columns on the screen."""
    row_numbers = ["Row"]
    if block.header:
        row_numbers.append(str(block.header))
    row_numbers += [str(row.row) for row in block.first_rows]
    width_of_numbers = max(map(len, row_numbers))

    columns: list[list[str]] = []  # of the table that is being filled
    used_width = width_of_numbers
    for index in range(len(block.columns)):
        cells = _column_cells(block, index)
        needed_width = _COLUMN_GAP + max(map(len, cells))
        if columns and used_width + needed_width > screen.width:
            _add_table_of_columns(screen, [row_numbers, *columns])
            columns = []
            used_width = width_of_numbers
        columns.append(cells)
        used_width += needed_width
    _add_table_of_columns(screen, [row_numbers, *columns])


def _column_cells(block: Block, index: int) -> list[str]:
    """Return a column's letter, its title if the block has titles, and its first cells."""
    column = block.columns[index]
    cells = [column.letter]
    if block.header:
        cells.append(column.title)
    cells += [row.cells[index] for row in block.first_rows]
    return [_shorten(cell) for cell in cells]


def _shorten(text: str) -> str:
    return text if len(text) <= _WIDEST_CELL else text[: _WIDEST_CELL - 1] + "…"


def _add_table_of_columns(screen: Screen, columns: list[list[str]]) -> None:
    """Add a table that is given column by column. The first cell of each is its heading."""
    rows = [list(row) for row in zip(*columns, strict=True)]
    screen.add_table(rows[0], rows[1:], text_columns=range(len(columns)))


def _add_column_summary(screen: Screen, column: SeenColumn) -> None:
    """Add a column's first readings, the YAML that selects them, and the column's warnings."""
    name = f"{column.letter}, {column.title}" if column.title else column.letter
    if column.keys:
        noun = "readings" if column.n > 1 else "reading"
        unit = f"in {column.unit} (from {column.unit_from})" if column.unit else "with no unit"
        first_readings = ", ".join(f"{value:.12g}" for value in column.first[:_READINGS_SHOWN])
        if column.n > _READINGS_SHOWN:
            first_readings += ", …"
        screen.add_text(f"{name}: {column.n} {noun} {unit}: {first_readings}", later_indent="  ")
        # This line is not wrapped, so that it can be pasted into a budget.
        screen.lines.append(f"  readings: {one_line(as_yaml(column.keys))}")
    elif column.warnings:
        screen.add_text(f"{name}: cannot be read as it stands", later_indent="  ")
    for warning in column.warnings:
        screen.add_text(warning.message, first_indent="  ! ", later_indent="    ")
