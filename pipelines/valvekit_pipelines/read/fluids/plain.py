"""A sheet of fluids in valvekit's own form: a row for each fluid and temperature."""

from dataclasses import dataclass, field

import polars as pl

from valvekit.bridge import site_format
from valvekit_pipelines.read.files.grid import Grid, Notice
from valvekit_pipelines.read.fluids.cells import Rows, check_widths, header_for, numbers_in, rows_of, with_source
from valvekit_pipelines.read.headers.columns import understand
from valvekit_pipelines.read.headers.layout import SEARCHED_ROWS
from valvekit_pipelines.read.headers.phrases import unit_in
from valvekit_pipelines.read.tables.tags import has_load
from valvekit_pipelines.site import Site

_WORDS = ("fluid", "phase", "composition")


@dataclass
class PlainSheet:
    grid: Grid
    site: Site
    rows: Rows
    top: int
    start: int
    typed: list[str]
    """The headers, each with any unit that stands below it."""
    notices: list[Notice] = field(default_factory=list)

    @classmethod
    def found_in(cls, grid: Grid, site: Site) -> "PlainSheet | None":
        rows = rows_of(grid)
        for top, row in enumerate(rows[:SEARCHED_ROWS]):
            names = {_name_of(cell) for cell in row}
            if "fluid" in names and names & {"composition", *site_format.PROPERTIES}:
                below = rows[top + 1] if top + 1 < len(rows) else [""] * len(row)
                units = [unit_in(cell) if cell != above else None for cell, above in zip(below, row, strict=True)]
                has_units = any(units) and all(
                    unit or cell in ("", above) for unit, cell, above in zip(units, below, row, strict=True)
                )
                typed = [cell + f" [{unit}]" * bool(has_units and unit) for cell, unit in zip(row, units, strict=True)]
                return cls(grid, site, rows, top, top + 1 + has_units, typed)
        return None

    def holds_equipment(self) -> bool:
        """Whether it has tags or flows, and so is a table to size."""
        readings = understand([(cell,) if cell else () for cell in self.typed], self.site)
        tags = [index for each in readings for index in each.of("tag") if _name_of(self.typed[index]) != "fluid"]
        return bool(tags) or any(each.usable and has_load(each) for each in readings)

    def names(self) -> list[str]:
        columns = [index for index, cell in enumerate(self.typed) if _name_of(cell) == "fluid"]
        return [row[index] for row in self.rows[self.start :] for index in columns if row[index]]

    def table(self) -> pl.DataFrame:
        rows, headers = self.rows, {index: h for index, cell in enumerate(self.typed) if (h := header_for(cell))}
        check_widths(self.grid, rows, self.top, range(self.start, len(rows)))
        for header in (each for each in headers.values() if [*headers.values()].count(each) > 1):
            raise self.grid.refusal(f"two columns stand for '{header}'. Rename or delete one.", self.top)
        body = [row for row in range(self.start, len(rows)) if self._is_data(rows[row], [*headers])]
        wordy = {index for index in headers if _name_of(self.typed[index]) in _WORDS}
        places = {(row, index): index for row in body for index in headers.keys() - wordy if rows[row][index]}
        numbers = numbers_in(self.grid, rows, places, self.site.decimal_mark)
        headers |= {index: cell for index, cell in enumerate(self.typed) if cell.lower().endswith("_unit")}
        unused = [
            cell for i, cell in enumerate(self.typed) if cell and i not in headers and any(rows[r][i] for r in body)
        ]
        if unused:
            self.notices.append(Notice(f"These columns of the fluids were not used: {', '.join(unused)}.", self.top))
        columns = {
            header: [numbers.get((row, index), rows[row][index]) or None for row in body]
            for index, header in headers.items()
        }
        return with_source(pl.DataFrame(columns, dict.fromkeys(columns, pl.String)), self.grid, body)

    def _is_data(self, row: list[str], used: list[int]) -> bool:
        """Neither the header again, nor a sentence that stands alone."""
        filled = [cell for cell in row if cell]
        is_note = len(filled) == 1 and not any(row[used[0] + 1 :]) and (len(filled[0].split()) > 4 or ":" in filled[0])
        return row != self.rows[self.top] and any(row[index] for index in used) and not is_note


def _name_of(cell: str) -> str | None:
    column = (header := header_for(cell)) and site_format.column_named(header)
    return column.name if column else None
