"""Look at the input files' footers and first rows, and cut them into partitions if they are clean Parquet."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from pathlib import Path

import polars as pl
import pyarrow as pa

from valvekit import InputError
from valvekit.bridge import KINDS
from valvekit_pipelines.plant import HEADERS
from valvekit_pipelines.read import clean_kind, with_source
from valvekit_pipelines.read.files.formats import open_grids
from valvekit_pipelines.read.files.grid import Grid
from valvekit_pipelines.read.headers.columns import understand
from valvekit_pipelines.read.inputs import find_inputs
from valvekit_pipelines.read.tables.other_sheets import is_named_fluids, valve_tags
from valvekit_pipelines.read.tables.partners import may_join
from valvekit_pipelines.read.tables.sheets import read_parts, read_sheet
from valvekit_pipelines.site import Site
from valvekit_pipelines.stream.partitions import ParquetTable, Partition, scan

PARTITION_ROWS = 1 << 18
STREAM_ROWS = 250_000
"""In process, a plant with fewer rows is read whole."""
_CHECKED_ROWS = 1_000


@dataclass(frozen=True)
class _File:
    path: Path
    name: str
    schema: pl.Schema
    row_groups: list[int]


def is_parquet(path: Path) -> bool:
    return path.suffix.lower() == ".parquet"


def parquet_tables(paths: Sequence[Path], site: Site, on_cluster: bool) -> dict[str, ParquetTable] | None:
    """None if the files are better read whole, or if one needs the reader, which also words what is wrong."""
    inputs = find_inputs(paths, site)
    paths, others = [*filter(is_parquet, inputs.files)], [path for path in inputs.files if not is_parquet(path)]
    if not paths or not inputs.found.issuperset(others):
        return None
    import pyarrow.parquet as pq

    names, files = Counter(path.name for path in paths), []
    try:
        for path in paths:
            footer, name = pq.read_metadata(path), path.name if names[path.name] == 1 else str(path)
            groups = [footer.row_group(index).num_rows for index in range(footer.num_row_groups)]
            files += [_File(path.absolute(), name, scan(path).collect_schema(), groups)] * (footer.num_rows > 0)
        if not on_cluster and sum(sum(file.row_groups) for file in files) < STREAM_ROWS:
            return None
        kinds = {columns: clean_kind(columns, site) for columns in {tuple(file.schema) for file in files}}
        if not files or None in kinds.values() or any(_holds_table(path, site) for path in others):
            return None
        if may_join([understand([(name,) for name in columns], site)[0] for columns in kinds]):
            return None
        by_kind = {kind: [file for file in files if kinds[tuple(file.schema)] == kind] for kind in KINDS}
        return {kind: _table(kind, own, site) for kind, own in by_kind.items() if own}
    except (OSError, pl.exceptions.PolarsError, pl.exceptions.PanicException, pa.ArrowException):
        return None


def _holds_table(path: Path, site: Site) -> bool:
    """A list of contents beside the Parquet files must not keep them from being streamed."""
    try:
        parts = [part for grid in open_grids(path, path.name, site.encoding) for part in read_parts(grid, site)]
    except InputError:
        return path.suffix.lower() != ".txt"
    return any(part.block or part.refusal or is_named_fluids(part.grid) or valve_tags(part.grid) for part in parts)


def _table(kind: str, files: list[_File], site: Site) -> ParquetTable:
    partitions, first = [], 0
    for file in files:
        size, cuts = file.path.stat().st_size, pairwise(_cuts(file.row_groups))
        partitions += [Partition(file.path, file.name, size, low, first + low, high - low) for low, high in cuts]
        first += sum(file.row_groups)
    headers: list[tuple[str | None, ...]] = []
    # The reader checks the units of one file of each layout, and refuses in the user's words.
    for file in {str(file.schema): file for file in reversed(files)}.values():
        grid = Grid(file.name, None, scan(file.path).head(_CHECKED_ROWS).collect(), named=True)
        headers[:0] = [row for table in read_sheet(grid, site).tables for row in table.headers]
    return ParquetTable(kind, _schema(files), tuple(partitions), pl.DataFrame(headers, HEADERS, orient="row"))


def _schema(files: list[_File]) -> pl.Schema:
    """As the reader stacks tables: numbers of different types become floats, and any other mixture text."""
    found: dict[str, set[pl.DataType]] = defaultdict(set)
    for name, dtype in (each for file in files for each in file.schema.items()):
        found[name].add(dtype)
    schema = pl.Schema()
    for name, dtypes in found.items():
        dtypes = dtypes - {pl.Null()} or dtypes
        numeric = all(dtype.is_numeric() for dtype in dtypes)
        schema[name] = dtypes.pop() if len(dtypes) == 1 else pl.Float64() if numeric else pl.String()
    return with_source(schema.to_frame(), files[0].path).schema


def _cuts(row_groups: list[int]) -> Iterator[int]:
    """Cut between row groups where that gives partitions near the size wanted: it spares decoding a page twice."""
    yield (last := 0)
    ends = list(accumulate(row_groups))
    for end in ends:
        if end - last >= 0.75 * PARTITION_ROWS or (end == ends[-1] and end > last):
            count = max(1, round((end - last) / PARTITION_ROWS))
            yield from (last + (end - last) * step // count for step in range(1, count + 1))
            last = end
