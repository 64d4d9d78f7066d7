"""Run a study: share the tags out, and gather what the tasks found."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl

from valvekit_pipelines.cluster.pool import Pool
from valvekit_pipelines.plant import SOURCE_COLUMNS, Plant
from valvekit_pipelines.read import read_plant
from valvekit_pipelines.site import Site
from valvekit_pipelines.stream.files import parquet_tables
from valvekit_pipelines.stream.partitions import ROW
from valvekit_pipelines.stream.scratch import scratch_in
from valvekit_pipelines.whatif.reducing.headroom import headroom
from valvekit_pipelines.whatif.reducing.over_scenarios import BITS, Job, reduce_share
from valvekit_pipelines.whatif.scenarios.changes import Change
from valvekit_pipelines.whatif.scenarios.numbering import Scenarios
from valvekit_pipelines.whatif.sizing.kept_rows import RowsJob, rows_in
from valvekit_pipelines.whatif.splitting import Share, Source, Table, held_tables, stored_tables
from valvekit_pipelines.whatif.study import Study, failing_tags
from valvekit_pipelines.whatif.varying.targets import cells_for, meaning_of, targets_of
from valvekit_pipelines.whatif.varying.varied_inputs import VariedInputs

CHUNK_ROWS = 1 << 17
"""Rows that the engine is given at once. Where only their verdicts are kept, and memory allows, twice as many."""
TASK_EVALUATIONS = 1 << 25
"""The most rows times scenarios in a task: some seconds' work, beside which a cluster's cost to send it is nothing."""
_PART_EVALUATIONS = 1 << 23
"""The most that a task holds at a time, at up to nine bytes each."""
_HELD_EVALUATIONS = 1 << 24
"""The most that all this process's threads hold together."""
_TASKS_A_THREAD = 4
_LEAST_HEADROOM_ROWS = 2_000


@contextmanager
def opened(
    files: Sequence[Path], site: Site, pool: Pool, folder: Path | None, whole: bool
) -> Iterator[tuple[list[Table], Plant | None]]:
    """The files' tables. Big Parquet is left for the tasks to read, unless it is needed `whole`."""
    if not whole and (stored := parquet_tables(files, site, pool.client is not None)):
        with scratch_in(folder) as scratch:
            yield stored_tables(pool, stored, scratch), None
    else:
        plant = read_plant(files, site)
        pool.settings = replace(pool.settings, fluids=plant.settings.fluids)
        yield held_tables(plant.tables, pool.settings), plant


def run_study(
    pool: Pool, tables: list[Table], scenarios: Scenarios, progress: Callable[..., None] = lambda *stage: None
) -> Study:
    progress("Checking the changes")
    changes = _survey(pool, tables, scenarios)
    total, done = sum(table.height for table in tables), 0
    # Several tasks for each thread even the load, but none should be less than a chunk.
    held = _PART_EVALUATIONS if pool.client else min(_PART_EVALUATIONS, _HELD_EVALUATIONS // pool.width)
    most = TASK_EVALUATIONS if pool.client else min(TASK_EVALUATIONS, max(held, CHUNK_ROWS))
    evaluations = min(most, max(CHUNK_ROWS, int(total * scenarios.count / (_TASKS_A_THREAD * pool.width))))
    share_rows = min(CHUNK_ROWS, -(-evaluations // scenarios.count))
    chunk_rows = min(2 * CHUNK_ROWS, max(CHUNK_ROWS, held // 8))
    counts, by_tag, limits = np.zeros((3, scenarios.count), np.int64), [], []
    for table in tables:
        job, found = Job(table.source, scenarios, chunk_rows, -(-held // scenarios.count)), []
        for each in filter(None, pool.map(reduce_share, job, table.shares(share_rows))):
            counts += each.counts
            found.append(each.tags)
            progress(f"Making {total * scenarios.count:,} evaluations", done := done + each.rows, total)
        by_tag.append(pl.concat(found).sort(ROW))
    for table in tables:
        progress("Finding the headroom")
        shares = table.shares(min(CHUNK_ROWS, max(_LEAST_HEADROOM_ROWS, -(-table.height // pool.width))))
        solved = [each for each in pool.map(headroom, table.source, shares) if each is not None]
        limits.append(pl.concat(solved).sort(ROW))
    tags, ranked = _joined(by_tag), _joined(limits).sort("headroom", nulls_last=True, maintain_order=True)
    verdicts = tags.select("table", "tag", *BITS.values())
    verdicts = verdicts.filter(pl.any_horizontal(pl.col(*BITS.values()).is_not_null()))
    warning, fail, error = counts
    by_scenario = scenarios.table(np.arange(scenarios.count)).with_columns(
        ok=tags.height - counts.sum(axis=0),
        warning=warning,
        fail=fail,
        error=error,
        failing_tags=failing_tags(verdicts, pl.Series(fail)),
    )
    names = by_scenario["scenario_name"].gather(tags["worst_scenario"] - 1).alias("worst_scenario_name")
    tags = tags.drop(BITS.values()).insert_column(tags.get_column_index("worst_scenario") + 1, names)
    rank = pl.when(pl.col("headroom").is_not_null()).then(pl.int_range(1, pl.len() + 1))
    return Study(by_scenario, tags, ranked.select(rank.alias("rank"), pl.all()), changes, _verdicts=verdicts)


def row_jobs(tables: list[Table], scenarios: Scenarios) -> Iterator[tuple[RowsJob, Iterator[range]]]:
    """For each table, what `rows_in` takes."""
    for table in tables:
        assert isinstance(table.content, pl.DataFrame)
        job = RowsJob(table.source, table.content, scenarios)
        yield job, job.chunks(CHUNK_ROWS)


def kept_rows(pool: Pool, tables: list[Table], scenarios: Scenarios) -> dict[str, pl.DataFrame]:
    """Every evaluated row by table, and their findings, in memory."""
    kept, findings = {}, list[pl.DataFrame]()
    for job, chunks in row_jobs(tables, scenarios):
        results, found = zip(*pool.map(rows_in, job, chunks), strict=True)
        kept[job.source.name] = pl.concat(results)
        findings += found
    return {**kept, "findings": pl.concat(findings, how="diagonal_relaxed")} if kept else {}


def _joined(frames: list[pl.DataFrame]) -> pl.DataFrame:
    joined = pl.concat(frames, how="diagonal_relaxed").drop(ROW)
    return joined.select(pl.exclude(SOURCE_COLUMNS), *(name for name in SOURCE_COLUMNS if name in joined.columns))


def _survey(pool: Pool, tables: list[Table], scenarios: Scenarios) -> pl.DataFrame:
    """Count the rows that each change moves, and refuse one that moves none: the study would pass for nothing."""
    reached: dict[str, Counter[int]] = {table.source.name: Counter() for table in tables}
    columns: set[str] = set()
    for table in tables:
        for counts, found in pool.map(_reach, (table.source, scenarios.changes), table.shares(CHUNK_ROWS)):
            reached[table.source.name].update(counts)
            columns |= found
    listed = []
    for index, change in enumerate(scenarios.changes):
        for condition in change.where:
            if condition.column not in columns:
                raise change.refused(f"No table has a column '{condition.column}' to filter by.")
        if not any(moved[index] for moved in reached.values()):
            among = "that passes the filter " * bool(change.where)
            mend = "Check the filter, or enter it" if change.where else "Enter it"
            raise change.refused(
                f"No row {among}gives {change.stem}. {mend} in the table: what is assumed or looked up is not varied."
            )
        owner = scenarios.owners[index]
        listed += [
            (
                None if owner is None else scenarios.names[owner],
                change.text,
                meaning_of(change, table.source.kind),
                name,
                moved,
                table.height,
            )
            for table in tables
            if (moved := reached[name := table.source.name][index])
            or targets_of(change, table.source.kind, pool.settings)
        ]
    texts = dict.fromkeys(("scenario_name", "change", "meaning", "table"), pl.String)
    return pl.DataFrame(listed, {**texts, "rows_moved": pl.Int64, "rows": pl.Int64}, orient="row")


def _reach(job: tuple[Source, tuple[Change, ...]], share: Share) -> tuple[dict[int, int], set[str]]:
    source, changes = job
    inputs = VariedInputs(source.kind, source.load(share), source.settings, changes)
    return inputs.reached(), {each.column for change in changes for each in change.where if cells_for(each, inputs.run)}
