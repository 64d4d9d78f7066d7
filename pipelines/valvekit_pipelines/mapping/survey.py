"""Find the headers of some files, and how each is understood, whether or not the files can be sized."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from valvekit import InputError
from valvekit.bridge import KINDS, Kind, guesses
from valvekit_pipelines.mapping.layouts import possible_layouts
from valvekit_pipelines.read import fluids_in, read_plant
from valvekit_pipelines.read.files.code_pages import NAMES
from valvekit_pipelines.read.files.encodings import to_utf8
from valvekit_pipelines.read.files.formats import open_grids
from valvekit_pipelines.read.files.grid import Grid, letters
from valvekit_pipelines.read.headers.columns import Columns, understand
from valvekit_pipelines.read.inputs import find_inputs
from valvekit_pipelines.read.tables.build import Table
from valvekit_pipelines.read.tables.sheets import SheetRead, read_parts
from valvekit_pipelines.site import Site

_ROWS = 5_000
"""The cells of so many rows are enough to tell what a column holds."""


@dataclass(frozen=True)
class Header:
    text: str
    meaning: str | None
    """The field or family, or None for a column that is not used."""
    unit: str | None = None
    case: str | None = None
    cells: pl.Series | None = None
    missing: bool = False
    """The column has no header, and `text` is what the results call it."""


@dataclass(frozen=True)
class Surveyed:
    place: str
    kind: Kind
    headers: list[Header]
    readable: bool


@dataclass(frozen=True)
class Survey:
    files: list[str]
    tables: list[Surveyed]
    code_pages: dict[str, str]
    """The text files that are not Unicode, each with the code page that it was read in."""
    refusal: str | None


def survey(paths: Sequence[Path], site: Site) -> Survey:
    """Only files that cannot be opened, or that hold nothing like a table, raise `InputError`."""
    refusal, tables, code_pages = None, list[Surveyed](), {}
    try:
        read_plant(paths, site)
    except InputError as error:
        refusal = " ".join(str(error).split())
    inputs, guessed = find_inputs(paths, site), list[Surveyed]()
    for path, name in inputs.names().items():
        try:
            grids, encoding = _opened(path, name, site.encoding)
        except InputError:
            if path in inputs.found:
                continue
            raise
        if any(grid.separator for grid in grids) and (code_page := _code_page(path, encoding)):
            code_pages[name] = code_page
        grids = [grid for grid in grids if not (grid.hidden or fluids_in(grid, site))]
        for read in (part for grid in grids for part in read_parts(grid, site)):
            if read.tables:
                tables += [_as_read(read.grid, table) for table in read.tables]
            elif read.block and (read.refusal or not read.understood) and read.block.columns.usable:
                tables.append(
                    _as_headed(read.grid, read.block.columns, read.grid.cells[read.block.start : read.block.end])
                )
            elif not read.understood and (found := _guessed(read, site)):
                # A cover or a list of revisions has headers too, but few that hint at a field.
                (tables if found[0] > 2 else guessed).append(found[1])
    if not (tables or guessed):
        raise InputError(refusal or "No table was found.")
    return Survey(list(inputs.names().values()), tables or guessed, code_pages, refusal)


def _opened(path: Path, name: str, encoding: str | None) -> tuple[list[Grid], str | None]:
    """Text in an unknown code page is read in one that takes any byte, so that its layout at least is seen."""
    try:
        return open_grids(path, name, encoding), encoding
    except InputError as error:
        if "`encoding`" not in str(error):
            raise
        return open_grids(path, name, "latin-1"), "latin-1"


def _code_page(path: Path, stated: str | None) -> str | None:
    data = path.read_bytes()
    text = to_utf8(data, path.name, stated)[0]
    known = (*filter(None, [stated]), *NAMES) if text != data else ()
    return next((each for each in known if data.decode(each, "replace").encode() == text), None)


def _guessed(read: SheetRead, site: Site) -> tuple[int, Surveyed] | None:
    """The likeliest layout and kind of a sheet that the reader found no table in, and how many fields it hints at."""
    grid, block = read.grid, read.block
    layouts = [(block.columns.parts, grid.cells[block.start : block.end])] if block else []
    layouts += [] if grid.named else possible_layouts(grid.cells)
    readings = [(_promise(columns), columns, body) for parts, body in layouts for columns in understand(parts, site)]
    if not readings:
        return None
    promise, columns, body = max(readings, key=lambda reading: reading[0])
    return promise[0], _as_headed(grid, columns, body)


def _as_read(grid: Grid, table: Table) -> Surveyed:
    frame, headers = table.frame.head(_ROWS), []
    for _, _, text, _, meaning, unit, case in table.headers:
        names = [name for name in (f"{guesses.UNUSED_PREFIX}{text}", text) if name in frame.columns and not meaning]
        headers.append(Header(text or "", meaning, unit, case, frame[names[0]] if names else None))
    nameless = {f"column {letters(index)}" for index in range(grid.cells.width)} - {each.text for each in headers}
    headers += [Header(each.name, None, cells=each, missing=True) for each in frame if each.name in nameless]
    return Surveyed(grid.place(), KINDS[table.kind], headers, readable=True)


def _as_headed(grid: Grid, columns: Columns, body: pl.DataFrame) -> Surveyed:
    headers = []
    for index, parts in enumerate(columns.parts):
        header = Header(columns.header(index), None, cells=body[:_ROWS, index])
        if meaning := columns.meanings.get(index):
            of_units = f"{meaning.stem}_unit" if meaning.stem in columns.vocabulary.stems else "units"
            name = meaning.stem if meaning.holds == "values" else of_units
            header = replace(header, meaning=name, unit=meaning.unit, case=meaning.case)
        headers += [header] * bool(parts)
    return Surveyed(grid.place(), columns.kind, headers, readable=False)


def _promise(columns: Columns) -> tuple[int, int]:
    """How much of a header a kind would explain, once the columns whose words hint at its fields are mapped."""
    unused = (columns.header(index) for index in range(len(columns.parts)) if index not in columns.meanings)
    hinted = [each for header in unused if (each := guesses.hinted_fields(columns.kind, header))]
    fields = columns.stems.union(*hinted)
    lacking = sum(each.name not in fields for each in columns.lacking)
    return len(hinted) + len(columns.values) - 2 * lacking, len(fields & {*columns.kind.signature})
