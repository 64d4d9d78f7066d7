"""Read a table of a site's fluids into lines of checked values, in canonical units."""

import math
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import polars as pl

from valvekit.core.basics.errors import InputError
from valvekit.core.basics.settings import Settings
from valvekit.core.declaring.fields import BLANKS
from valvekit.core.declaring.headers import Binding
from valvekit.core.running.sources import as_text, resolve_unit, split_cells
from valvekit.properties.compositions import is_by_mass
from valvekit.properties.tabulated.site_columns import FIELDS, SOURCES, VERSION, Column, column_named


class Cell(NamedTuple):
    name: str
    value: Any
    header: str
    kelvin: float | None = None


@dataclass
class Line:
    source: str
    row: str
    fluid: str = ""
    cells: list[Cell] = field(default_factory=list)

    def value(self, name: str) -> Any:
        return next((cell.value for cell in self.cells if cell.name == name), None)

    def refusal(self, header: str | None, cause: str) -> InputError:
        place = [self.source, self.row + f" ('{self.fluid}')" * bool(self.fluid)]
        return InputError(f"{', '.join(place + [f'column {header!r}'] * bool(header))}: {cause}")


def fluid_key(name: str) -> str:
    """Case, spaces and hyphens do not matter, but the streams 1-1, 1.1 and 11 are three."""
    text = unicodedata.normalize("NFKC", name).casefold()
    text = re.sub(r"^\s*(?:stream|物流)[\s_.\-#]*(?=\d)|(?<=\d)\.0$", "", text)
    return re.sub(r"(?<![\d\s_.\-])[\s_.\-]+|[\s_.\-]+(?![\d\s_.\-])", "", text)


def read_lines(settings: Settings) -> list[Line]:
    """A row with no name goes on with the fluid above it."""
    table: pl.DataFrame = settings.fluids
    columns = {header: column for header in table.columns if (column := column_named(header))}
    lines = _lines(table)
    if table.height and "fluid" not in (column.name for column in columns.values()):
        raise InputError(f"{lines[0].source}: there is no column fluid. Give each fluid's name in one.")
    # The version comes first, since a later one may explain any other fault.
    for header, column in sorted(
        columns.items(), key=lambda pair: (pair[1].name != "version", pair[1].name != "fluid")
    ):
        for line, text, number in zip(lines, _texts(table[header]), _numbers(table, header, column), strict=True):
            if text and column.name == "fluid":
                line.fluid = line.fluid or text
            elif text:
                line.cells.append(_cell(line, header, column, text, number, settings))
    lines = [line for line in lines if line.fluid or any(cell.name != "version" for cell in line.cells)]
    for above, line in zip([None, *lines], lines, strict=False):
        if not line.fluid and not (above and above.source == line.source):
            raise line.refusal("fluid", "the name is blank. Enter it.")
        line.fluid = line.fluid or (above.fluid if above else "")
    return lines


def _lines(table: pl.DataFrame) -> list[Line]:
    origins = (_texts(table[name]) if name in table.columns else [None] * table.height for name in SOURCES)
    return [
        Line((file or "Fluids") + f", sheet '{sheet}'" * bool(sheet), f"row {row}" if row else f"data row {position}")
        for position, (file, sheet, row) in enumerate(zip(*origins, strict=True), 1)
    ]


def _texts(column: pl.Series) -> list[str | None]:
    return [None if cell is None or cell.strip().lower() in BLANKS else cell.strip() for cell in as_text(column)]


def _numbers(table: pl.DataFrame, header: str, column: Column) -> Iterator[tuple[float | None, str | None]]:
    """Each cell's number, and its own unit if it has one."""
    beside = next((each for each in table.columns if each.strip().lower() == f"{column.name}_unit"), None)
    numbers, units = split_cells(table, Binding(header, column.name, column.fields, column.unit, beside))
    return zip(numbers, [None] * len(numbers) if units is None else units, strict=True)


def _cell(
    line: Line, header: str, column: Column, text: str, number: tuple[float | None, str | None], settings: Settings
) -> Cell:
    own = FIELDS[column.name]
    if own.text:
        if is_by_mass(header):
            raise line.refusal(header, "the composition is by mass. Give mole fractions or mole percent.")
        return Cell(own.name, text, header)
    if own.choices:
        if not math.isfinite(code := own.parse_choice(text)):
            raise line.refusal(header, f"'{text}' is no phase. Enter liquid or gas.")
        return Cell(own.name, list(own.choices)[int(code)], header)
    if number[0] is None or not math.isfinite(number[0]):
        raise line.refusal(header, f"'{text}' is not a number. Enter one, with no thousands separator.")
    try:
        binding = Binding(header, column.name, column.fields, None, None)
        own, unit = resolve_unit(binding, number[1] or column.unit, settings)
    except InputError as error:
        raise line.refusal(None, f"c{str(error)[1:]}") from None
    value = float(unit.to_canonical(number[0]))
    if not own.low <= value <= own.high:
        raise line.refusal(header, f"it is '{text}', but must be {own.allowed}. Check it and its unit.")
    if own.name == "version" and value > VERSION:
        raise line.refusal(None, f"the fluids are of version {text}, and this valvekit reads {VERSION}. Upgrade it.")
    return Cell(own.name, value, header, column.kelvin)
