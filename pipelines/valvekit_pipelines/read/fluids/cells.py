"""The cells of a sheet of fluids: its text, its headers' meanings and its numbers."""

from collections.abc import Mapping
from itertools import pairwise

import polars as pl

from valvekit.bridge import site_format
from valvekit_pipelines.read.files.grid import Grid, letters
from valvekit_pipelines.read.files.numbers import ALL_BLANKS, DITTOS, read_marks, take_apart
from valvekit_pipelines.read.headers.phrases import phrases_of, plain, with_basis

Place = tuple[int, int]
Rows = list[list[str]]

_BLANKS = {*ALL_BLANKS, "<empty>", "missing"}
_INVISIBLE = " \t\n\r\u00a0\u3000\u200b\u200e\u200f\u202f\ufeff"


def rows_of(grid: Grid) -> Rows:
    """With "" for a blank. Merged cells and dittos hold for the rows below."""
    rows = [[(cell or "").strip(_INVISIBLE) for cell in row] for row in grid.cells.rows()]
    for merge in (each for each in grid.merges if each.top < len(rows) and each.left < grid.cells.width):
        for row in rows[merge.top + 1 : merge.bottom + 1]:
            row[merge.left] = rows[merge.top][merge.left]
    for above, row in pairwise(rows):
        row[:] = [upper if cell in DITTOS and upper else cell for upper, cell in zip(above, row, strict=True)]
    return [["" if cell.lower() in _BLANKS else cell for cell in row] for row in rows]


def header_for(text: str) -> str | None:
    """A header as the engine knows it, which is as it was typed if that will do. None if it has no meaning."""
    if site_format.column_named(text := plain(text)):
        return text
    for phrase in (each for each in phrases_of(text) if not (each.case or each.aside)):
        unit = phrase.unit and with_basis(phrase.unit, phrase.basis)
        # A header in two languages gives the name twice.
        names = [" ".join(word for word in phrase.words if word.isascii() == latin) for latin in (True, False)]
        columns = {site_format.column_named(name) for name in names if name}
        if len(columns) == 1 and (column := columns.pop()) and not (column.unit or column.kelvin):
            return column.name + f" [{unit}]" * bool(unit)
    return None


def numbers_in(grid: Grid, rows: Rows, groups: Mapping[Place, int], mark: str | None) -> dict[Place, str]:
    """These cells, with decimal points and no separators of thousands. Those of a group hold the same quantity.

    A cell that is no number stays as it is.
    """
    stored = None if grid.stored_numbers is None else grid.stored_numbers.rows()
    listed = [
        (group, rows[row][column], bool(stored and stored[row][column])) for (row, column), group in groups.items()
    ]
    cells = pl.DataFrame(listed, {"column": pl.Int64, "text": pl.String, "settled": pl.Boolean}, orient="row")
    found = {}
    for (row, column), cell in zip(
        groups, read_marks(take_apart(cells, {}), grid.separator, mark).to_dicts(), strict=True
    ):
        if cell["doubtful"]:
            mend = "Write it with no separator of thousands, or set decimal_mark in the settings file."
            raise grid.refusal(f"'{cell['text']}' in column {letters(column)} can be read in two ways. {mend}", row)
        number = cell["value"]
        found[row, column] = cell["text"] if number is None else f"{number:.15g} {cell['unit'] or ''}".strip()
    return found


def check_widths(grid: Grid, rows: Rows, header: int, body: range) -> None:
    """A comma in a number or in a composition would move the rest of its row to the wrong columns."""
    if grid.widths is None:
        return
    width = grid.widths[header]
    for row in (row for row in body if any(rows[row][width:])):
        raise grid.refusal(
            f"it has more fields than the header. Put quotes round a value with a {grid.separator!r}.", row
        )


def with_source(table: pl.DataFrame, grid: Grid, rows: list[int]) -> pl.DataFrame:
    return table.with_columns(
        source_file=pl.Series([grid.file] * len(rows), dtype=pl.String),
        source_sheet=pl.Series([grid.sheet] * len(rows), dtype=pl.String),
        source_row=grid.row_numbers(pl.Series(rows, dtype=pl.Int64)),
    )
