"""Choose between sizing files whole and a partition at a time."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from valvekit_pipelines.cluster.pool import Pool
from valvekit_pipelines.plant import NOTICES
from valvekit_pipelines.read import read_plant
from valvekit_pipelines.read.inputs import find_inputs
from valvekit_pipelines.site import Site
from valvekit_pipelines.sizing import SizedPlant, size_plant
from valvekit_pipelines.stream.files import is_parquet, parquet_tables
from valvekit_pipelines.stream.scratch import scratch_in
from valvekit_pipelines.stream.size import size_streamed
from valvekit_pipelines.write.folder import Writer, check_folder
from valvekit_pipelines.write.present import Units
from valvekit_pipelines.write.summary import Summary
from valvekit_pipelines.write.tables import Format
from valvekit_pipelines.write.terminal import counted

if TYPE_CHECKING:
    from distributed import Client


@contextmanager
def sized_files(
    files: Sequence[Path],
    site: Site,
    client: "Client | None",
    folder: Path,
    format: Format,
    units: Units,
    progress: Callable[..., None],
) -> Iterator[tuple[SizedPlant, Summary, dict[str, Writer] | None]]:
    """The sized plant and its counts. If it was streamed: a sample, the counts of all, and its tables' writers."""
    progress("Reading")
    if format != "xlsx" and (tables := parquet_tables(files, site, client is not None)):
        inputs = find_inputs(files, site)
        check_folder(folder, [f"{name}.{format}" for name in (*tables, "findings")], inputs.files)
        inputs.passed |= {path: "no table of valves or lines" for path in inputs.files if not is_parquet(path)}
        with scratch_in(folder) as scratch:
            pool = Pool(site.settings, client)
            sized, summary, writers = size_streamed(pool, tables, scratch, format, units, progress)
            notices = pl.DataFrame(list(site.notices), NOTICES, orient="row")
            yield (
                replace(sized, plant=replace(sized.plant, skipped=inputs.skipped(), notices=notices)),
                summary,
                writers,
            )
    else:
        plant = read_plant(files, site)
        progress(f"Sizing {counted(sum(table.height for table in plant.tables.values()), 'row')}")
        sized = size_plant(plant, plant.settings, client)
        yield sized, Summary.of(sized.results, sized.findings), None
