"""The arguments and options that several subcommands share."""

import inspect
from collections.abc import Callable
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from valvekit.bridge import check_settings, kind_named
from valvekit_pipelines.site import Site

Files = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...", help="Instrument indexes, registers, line lists, data sheets, or folders of them."
    ),
]
Output = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Where to write the results.")]
Format = Annotated[Literal["xlsx", "csv", "parquet"], typer.Option("--format", help="The results' format.")]
Units = Annotated[Literal["metric", "us"], typer.Option("--units", help="The units of the outputs.")]
FailOn = Annotated[
    Literal["warning", "fail", "error"] | None,
    typer.Option("--fail-on", help="Exit with 1 if a row has this status or a worse one."),
]
NoReport = Annotated[bool, typer.Option("--no-report", help="Do not write report.html.")]
ShowHeaders = Annotated[
    bool, typer.Option("--show-headers", help="List how each header was understood, and each row skipped.")
]
SettingsFile = Annotated[Path | None, typer.Option("--settings", metavar="FILE", help="A TOML settings file.")]
Kind = Annotated[
    str | None, typer.Option("--kind", metavar="NAME", help="The kind of table, if its columns do not tell.")
]
PressureBasis = Annotated[
    Literal["gauge", "absolute"] | None,
    typer.Option("--pressure-basis", help="What a pressure is when its unit does not say."),
]
GasVolume = Annotated[
    Literal["actual", "normal", "standard"] | None,
    typer.Option("--gas-volume", help="What a gas flow in m³/h is: actual, normal (0 °C) or standard (15 °C)."),
]
Standard = Annotated[
    str | None,
    typer.Option("--standard", metavar="NAME", help="The standard for safety valves that name none."),
]
Method = Annotated[
    str | None, typer.Option("--method", metavar="NAME", help="The method for control valves that name none.")
]
Catalogue = Annotated[
    Path | None, typer.Option("--catalogue", metavar="FILE", help="Control valve models and their curves.")
]
Fluids = Annotated[
    Path | None, typer.Option("--fluids", metavar="FILE", help="The site's own fluids, or a simulator's stream table.")
]
Workers = Annotated[int | None, typer.Option("--workers", min=1, metavar="N", help="Run on a local dask cluster.")]
Scheduler = Annotated[str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this dask cluster.")]


def with_site(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of `_site`, and hand it the `Site` that they make as its first argument."""
    shared = inspect.signature(_site).parameters

    @wraps(command)
    def with_options(**given: Any) -> None:
        command(_site(**{name: given.pop(name) for name in shared}), **given)

    _, *own = inspect.signature(command).parameters.values()
    parameters = [*own, *shared.values()]
    with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_options


def _site(
    settings: SettingsFile = None,
    kind: Kind = None,
    pressure_basis: PressureBasis = None,
    gas_volume: GasVolume = None,
    standard: Standard = None,
    method: Method = None,
    catalogue: Catalogue = None,
    fluids: Fluids = None,
) -> Site:
    """The settings file, with the command line's options laid over it."""
    site = Site()
    if settings:
        from valvekit_pipelines.read.settings_file import load_site

        site = load_site(settings)
    if catalogue:
        from valvekit_pipelines.read.catalogue import read_catalogue

        models = read_catalogue(catalogue, site.decimal_mark, site.encoding)
        site = replace(site, settings=replace(site.settings, catalogue=models), files=(*site.files, catalogue))
    defaults = {name: value for name, value in [("standard", standard), ("method", method)] if value}
    chosen = replace(
        site.settings,
        pressure_basis=pressure_basis or site.settings.pressure_basis,
        gas_volume=gas_volume or site.settings.gas_volume,
        defaults={**site.settings.defaults, **defaults},
    )
    site = replace(site, settings=chosen, kind=kind_named(kind).name if kind else site.kind)
    if fluids:
        from valvekit_pipelines.read.fluids import with_fluids

        site = with_fluids(site, fluids)
    check_settings(site.settings)
    return site
