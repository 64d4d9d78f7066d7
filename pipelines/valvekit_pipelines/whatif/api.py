"""The public function. `valvekit_pipelines` exports it."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from valvekit import InputError, Settings
from valvekit.bridge import KINDS, as_frame, check_settings, kind_named
from valvekit_pipelines.cluster.pool import Pool
from valvekit_pipelines.plant import Plant
from valvekit_pipelines.read.headers.columns import understand
from valvekit_pipelines.site import Site
from valvekit_pipelines.whatif.run import kept_rows, opened, run_study
from valvekit_pipelines.whatif.scenarios.numbering import Named, make_scenarios, read_named
from valvekit_pipelines.whatif.splitting import Table, held_tables
from valvekit_pipelines.whatif.study import Study

if TYPE_CHECKING:
    from distributed import Client


def what_if(
    plant: Any,
    vary: str | Sequence[str] = (),
    *,
    scenarios: Named | str | os.PathLike[str] | None = None,
    samples: int | None = None,
    seed: int = 0,
    keep_rows: bool = False,
    settings: Settings | None = None,
    client: "Client | None" = None,
) -> Study:
    """Size a plant in every scenario, and sum the results up by scenario and by tag.

    `plant` is a table, a mapping of tables by kind, what `read_files` returns, or paths. `vary` holds changes
    such as `flow=0.8:1.3:0.1`, and `scenarios` named lists of them, or the path of their TOML file. A change with a
    distribution is drawn `samples` times. With a dask `client`, its workers do the work, to the same result.
    """
    if isinstance(plant, Plant):
        if settings and settings.fluids is None:
            settings = replace(settings, fluids=plant.settings.fluids)
        plant, settings = plant.tables, settings or plant.settings
    files = _files(plant)
    site = Site(settings) if settings else Site() if files else Site(Settings())
    check_settings(site.settings)
    named = read_named(Path(scenarios)) if isinstance(scenarios, str | os.PathLike) else scenarios
    pool = Pool(site.settings, client)
    with _tables(plant, files, site, pool, keep_rows) as tables:
        kinds = [table.source.name for table in tables]
        made = make_scenarios(kinds, [vary] if isinstance(vary, str) else vary, named, samples, seed)
        study = run_study(pool, tables, made)
    return replace(study, rows=kept_rows(pool, tables, made)) if keep_rows else study


def _files(plant: Any) -> list[Path]:
    listed = plant if isinstance(plant, list | tuple) else [plant]
    return [Path(each) for each in listed] if all(isinstance(each, str | os.PathLike) for each in listed) else []


@contextmanager
def _tables(plant: Any, files: list[Path], site: Site, pool: Pool, whole: bool) -> Iterator[list[Table]]:
    if files:
        with opened(files, site, pool, None, whole) as (tables, _):
            yield tables
    elif isinstance(plant, Mapping) and plant.keys() & KINDS.keys():
        yield held_tables({kind_named(name).name: as_frame(table) for name, table in plant.items()}, pool.settings)
    else:
        frame = as_frame(plant)
        best, *others = understand([(name,) for name in frame.columns], site)
        if not best.usable or any(each.usable and each.fit == best.fit for each in others):
            raise InputError("The table's columns do not tell its kind. Name it, as in {'control_valves': table}.")
        yield held_tables({best.kind.name: frame}, pool.settings)
