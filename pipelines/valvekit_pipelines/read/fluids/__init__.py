"""A site's fluids from a file, as a table with a row for each fluid and temperature. The engine checks it."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import polars as pl

from valvekit import InputError
from valvekit_pipelines.read.files.formats import open_grids
from valvekit_pipelines.read.files.grid import Grid
from valvekit_pipelines.read.fluids.plain import PlainSheet
from valvekit_pipelines.read.fluids.streams import StreamSheet
from valvekit_pipelines.read.tables.other_sheets import is_named_fluids
from valvekit_pipelines.site import Site

__all__ = ["read_fluids", "sheet_of", "stacked", "with_fluids"]


def sheet_of(grid: Grid, site: Site) -> PlainSheet | StreamSheet | None:
    """None if it is laid out as neither."""
    return StreamSheet.found_in(grid, site) or PlainSheet.found_in(grid, site)


def read_fluids(path: Path, site: Site) -> tuple[pl.DataFrame, list[tuple[object, ...]]]:
    """The table, and its notices. Of a workbook that has sheets named for fluids, only those are read."""
    grids = [grid for grid in open_grids(path, path.name, site.encoding) if not grid.hidden]
    if grids and grids[0].named:
        return grids[0].cells.with_columns(source_file=pl.lit(path.name)), []
    chosen = [grid for grid in grids if is_named_fluids(grid)] or grids
    sheets = [sheet for grid in chosen if (sheet := sheet_of(grid, site))]
    tables = [sheet.table() for sheet in sheets]
    if not any(table.height for table in tables):
        why = "".join(f" {notice.text}" for sheet in sheets for notice in sheet.notices[:1])
        raise InputError(
            f"{path.name}: no fluid was found. It needs a column fluid beside a composition or properties, or "
            f"streams across with a row Name above their properties.{why}"
        )
    notices = [
        (path.name, sheet.grid.sheet, None if each.row is None else each.row + 1, None, each.text)
        for sheet in sheets
        for each in (*sheet.grid.notices, *sheet.notices)
    ]
    return stacked(tables), [*notices]


def with_fluids(site: Site, path: Path) -> Site:
    table, notices = read_fluids(path, site)
    settings = replace(site.settings, fluids=table)
    return replace(site, settings=settings, files=(*site.files, path), notices=tuple(notices))


def stacked(tables: Iterable[pl.DataFrame]) -> pl.DataFrame:
    return pl.concat(tables, how="diagonal_relaxed")
