"""The sheets of fluids that stand in an index's own workbook."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import polars as pl

from valvekit import InputError, Settings
from valvekit.bridge import KINDS, Run, check_settings, site_format
from valvekit_pipelines.read.files.grid import Grid, Notice
from valvekit_pipelines.read.fluids import sheet_of, stacked
from valvekit_pipelines.read.fluids.plain import PlainSheet
from valvekit_pipelines.read.fluids.streams import StreamSheet
from valvekit_pipelines.read.tables.sheets import SheetRead
from valvekit_pipelines.site import Site

Sheet = PlainSheet | StreamSheet


def fluid_sheet(grid: Grid, site: Site) -> Sheet | None:
    """None if the sheet holds something else, whatever its name."""
    sheet = sheet_of(grid, site)
    return None if sheet is None or sheet.holds_equipment() else sheet


def adopt(
    sheets: Sequence[Sheet], tables: Mapping[str, pl.DataFrame], settings: Settings
) -> tuple[Settings, list[SheetRead]]:
    """The settings with these sheets' fluids added, and an account of each sheet.

    A sheet that is at fault may be no more than a look-up table. It ends the run only if a row relies on it.
    """
    accounts = []
    for sheet in (each for each in sheets if each.names()):
        accounts.append(read := SheetRead(sheet.grid, understood=True))
        try:
            own = sheet.table()
            check_settings(replace(settings, fluids=own))
        except InputError as fault:
            if _relied_on(sheet.names(), tables, settings):
                raise
            read.skip_sheet("a look-up table")
            cause = str(fault).removeprefix(sheet.grid.place()).lstrip(":, ")
            read.notices.append(Notice(f"Its fluids were not used, because of a fault: {cause}"))
            continue
        if own.height:
            settings = replace(settings, fluids=own if settings.fluids is None else stacked([settings.fluids, own]))
        read.notices += sheet.notices
        if hidden := [name for name in dict.fromkeys(sheet.names()) if site_format.built_in(name)]:
            read.notices.append(Notice(f"Its fluids take the place of the built-in ones: {', '.join(hidden)}."))
    check_settings(settings)
    return settings, accounts


def _relied_on(names: Sequence[str], tables: Mapping[str, pl.DataFrame], settings: Settings) -> bool:
    keys = set(map(site_format.fluid_key, names))
    for name, table in tables.items():
        if "fluid" in KINDS[name].fields:
            run = Run(KINDS[name], table, settings)
            needy = run.text("fluid").filter(run.untyped("density", "sg", "molar_mass")).drop_nulls().unique()
            if keys.intersection(map(site_format.fluid_key, needy)):
                return True
    return False
