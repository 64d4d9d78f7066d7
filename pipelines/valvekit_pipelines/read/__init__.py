"""Read users' files into a `Plant`.

The stages are `files`, `headers`, `layouts`, `rows`, `values` and `tables`. Each imports only those before it.
"""

from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from valvekit import InputError
from valvekit.bridge import KINDS, hash_sources
from valvekit_pipelines.plant import HEADERS, NOTICES, SOURCE_COLUMNS, Plant
from valvekit_pipelines.read.files.formats import open_grids
from valvekit_pipelines.read.files.grid import Grid
from valvekit_pipelines.read.headers.vocabulary import vocabulary_of
from valvekit_pipelines.read.inputs import SUBFOLDER, Inputs, find_inputs, input_files
from valvekit_pipelines.read.tables.build import Table, stack
from valvekit_pipelines.read.tables.clean import clean_kind, with_source
from valvekit_pipelines.read.tables.earlier_results import is_result
from valvekit_pipelines.read.tables.other_sheets import is_named_fluids, nearest_lack, set_aside
from valvekit_pipelines.read.tables.partners import join_sheets
from valvekit_pipelines.read.tables.sheets import SheetRead, read_parts
from valvekit_pipelines.site import Site

if TYPE_CHECKING:
    from valvekit_pipelines.read.fluids.in_index import Sheet

__all__ = ["clean_kind", "fluids_in", "input_files", "read_plant", "with_source"]


def read_plant(paths: Sequence[Path], site: Site) -> Plant:
    """Every table in the files and folders. Tables of one kind are stacked, in the order of files and sheets."""
    inputs = find_inputs(paths, site)
    with ThreadPoolExecutor(1) as pool:
        if any(path.suffix.lower() == ".xlsx" for path in inputs.files):
            pool.submit(_get_ready, site)
        sheets, fluids = _read_files(inputs, site)
    join_sheets(sheets)
    set_aside(sheets, named={name for path, name in inputs.names().items() if path not in inputs.found})
    _refuse([sheet for sheet in sheets if sheet.refusal])
    by_kind = defaultdict(list)
    for table in (table for sheet in sheets for table in sheet.tables):
        by_kind[table.kind].append(table)
    tables = {kind: by_kind[kind] for kind in KINDS if kind in by_kind}
    frames, settings = {kind: _stacked(each) for kind, each in tables.items()}, site.settings
    if fluids:
        from valvekit_pipelines.read.fluids.in_index import adopt

        settings, accounts = adopt(fluids, frames, settings)
        sheets += accounts
    skipped = pl.concat([*(each for sheet in sheets for each in sheet.skipped), inputs.skipped()])
    if not by_kind:
        names = ", ".join(dict.fromkeys(path.name or str(path) for path in paths))
        reasons = ", ".join(skipped["reason"].unique(maintain_order=True)) or "a table of fluids"
        raise nearest_lack(sheets) or InputError(
            f"{names}: there is nothing to size. All was skipped: {reasons}." if paths else "Name a file to read."
        )
    headers = [row for sheet in sheets for table in sheet.tables for row in table.headers]
    return Plant(
        tables=frames,
        typed={kind: typed for kind, each in tables.items() if (typed := _typed(each)).width},
        labels={kind: _labels(each) for kind, each in tables.items()},
        headers=pl.DataFrame(headers, HEADERS, orient="row").unique(maintain_order=True),
        skipped=skipped,
        settings=settings,
        notices=_notices(sheets, inputs, site),
    )


def _get_ready(site: Site) -> None:
    """Calamine frees the GIL while it parses a workbook. That is time enough for what the next steps will cache."""
    import_module("numpy.ma")
    for kind in KINDS.values():
        vocabulary_of(kind, tuple(site.headers.items()))
    hash_sources()


def _notices(sheets: list[SheetRead], inputs: Inputs, site: Site) -> pl.DataFrame:
    rows = [
        (sheet.grid.file, sheet.grid.sheet, None if each.row is None else each.row + 1, each.tag, each.text)
        for sheet in sheets
        for each in sheet.notices
    ]
    rows += [
        (path.name, None, None, None, "This folder was not read. Name it too if it holds valves or lines.")
        for path, reason in inputs.passed.items()
        if reason == SUBFOLDER
    ]
    if site.settings.catalogue is not None:
        from valvekit_pipelines.read.catalogue import bad_models

        rows += bad_models(site.settings.catalogue)
    return pl.DataFrame(list(dict.fromkeys([*rows, *site.notices])), NOTICES, orient="row")


def fluids_in(grid: Grid, site: Site) -> "Sheet | None":
    """The sheet as one that defines the site's fluids, if it does."""
    if not is_named_fluids(grid):
        return None
    from valvekit_pipelines.read.fluids.in_index import fluid_sheet

    return fluid_sheet(grid, site)


def _read_files(inputs: Inputs, site: Site) -> tuple[list[SheetRead], list["Sheet"]]:
    sheets, fluids, results = list[SheetRead](), list["Sheet"](), dict[Path, list[Grid]]()
    for path, name in inputs.names().items():
        try:
            grids = open_grids(path, name, site.encoding)
        except InputError as error:
            if path not in inputs.found:
                raise
            if path.suffix.lower() == ".txt":
                inputs.passed[path] = "not a spreadsheet or a table"
            else:
                sheets.append(SheetRead(Grid(name, None, pl.DataFrame()), refusal=error))
            continue
        if path in inputs.found and any(map(_holds_results, grids)):
            results[path] = grids
        elif path in inputs.found or any(grid.cells.width and not grid.hidden for grid in grids):
            for grid in grids:
                if own := fluids_in(grid, site):
                    fluids.append(own)
                else:
                    sheets += read_parts(grid, site)
        else:
            hidden = " Hidden sheets are not read." * any(grid.hidden for grid in grids)
            raise InputError(f"{name}: the file is empty.{hidden}")
    if not any(sheet.block for sheet in sheets):
        sheets += [part for grids in results.values() for grid in grids for part in read_parts(grid, site)]
    else:
        inputs.passed |= dict.fromkeys(results, "results of valvekit")
    return sheets, fluids


def _holds_results(grid: Grid) -> bool:
    return is_result(grid.cells.columns if grid.named or not grid.cells.height else grid.cells.row(0))


def _refuse(sheets: list[SheetRead]) -> None:
    """Of a folder's data sheets several may be at fault, and a run for each would be slow work."""
    if not sheets:
        return
    first, *others = dict.fromkeys(sheet.grid.place() for sheet in sheets)
    if not others and sheets[0].refusal:
        raise sheets[0].refusal
    more = f" and {len(others) - 5:,} more" * (len(others) > 5)
    raise InputError(f"{sheets[0].refusal or first} These cannot be read either: {'; '.join(others[:5])}{more}.")


def _stacked(tables: list[Table]) -> pl.DataFrame:
    if len(tables) == 1:
        return tables[0].frame
    frame = stack(table.frame for table in tables)
    return pl.DataFrame(sorted(frame, key=lambda column: column.name in SOURCE_COLUMNS))


def _typed(tables: list[Table]) -> pl.DataFrame:
    """Where one table's column was converted, another's that was not stands as it is."""
    names = dict.fromkeys(name for table in tables for name in table.typed.columns)

    def cells(table: Table, name: str) -> pl.Series:
        found = next((each for each in (table.typed, table.frame) if name in each.columns), None)
        return pl.Series(name, [], pl.String).clear(table.frame.height) if found is None else found[name]

    return stack(pl.DataFrame([cells(table, name) for name in names]) for table in tables) if names else pl.DataFrame()


def _labels(tables: list[Table]) -> dict[str, str]:
    names = dict.fromkeys(name for table in tables for name in table.labels)
    return {
        name: " / ".join(dict.fromkeys(each.labels.get(name, name) for each in tables if name in each.frame.columns))
        for name in names
    }
