"""`valvekit audit`, `valvekit prune` and `valvekit query`."""

import json
import math
import sys
from datetime import datetime
from functools import partial
from pathlib import Path
from shutil import copyfile
from typing import Annotated, Literal

import typer

from valvekit import InputError
from valvekit_pipelines.cli import options
from valvekit_pipelines.site import Site
from valvekit_pipelines.write.terminal import Styled, counted, emit, say, say_csv, say_table

StoreFolder = Annotated[Path, typer.Option("--store", metavar="DIR", help="The folder that keeps the runs.")]
_KEEP = typer.Option("--keep", min=1, metavar="N", help="Keep only the newest N runs.")


@options.with_site
def audit(
    site: Site,
    files: options.Files,
    store: StoreFolder,
    as_json: Annotated[bool, typer.Option("--json", help="Print the summary as JSON.")] = False,
    waivers: Annotated[
        Path | None, typer.Option("--waivers", metavar="FILE", help="Accepted findings. Default: DIR/waivers.toml.")
    ] = None,
    fail_on: Annotated[
        Literal["new", "warning", "fail", "error"] | None,
        typer.Option(
            "--fail-on",
            help="Exit with 1 on an unwaived finding that is new, or this severe or worse, or on lost data.",
        ),
    ] = None,
    max_loss: Annotated[
        float,
        typer.Option("--max-loss", min=0, max=100, metavar="PCT", help="The share of a table's tags that may leave."),
    ] = 10,
    accept_losses: Annotated[
        bool, typer.Option("--accept-losses", help="Stop expecting the tables, tags and values that are gone.")
    ] = False,
    keep: Annotated[int | None, _KEEP] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="DIR", help="Where to put the report. Default: the store.")
    ] = None,
    units: options.Units = "metric",
    no_report: options.NoReport = False,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Size the files, store the run, and report what changed since the last one."""
    from valvekit_pipelines.audit import run, show
    from valvekit_pipelines.audit.store import Store
    from valvekit_pipelines.audit.waivers import load_waivers
    from valvekit_pipelines.cluster import connect
    from valvekit_pipelines.read import input_files, read_plant
    from valvekit_pipelines.report import REPORT_NAME, write_report
    from valvekit_pipelines.sizing import size_plant
    from valvekit_pipelines.write.folder import check_folder, write_files, writing
    from valvekit_pipelines.write.progress import Progress

    if math.isnan(max_loss):
        raise InputError("--max-loss is not a number. Give a percentage from 0 to 100.")
    waivers = waivers or (default if (default := store / "waivers.toml").is_file() else None)
    accepted = load_waivers(waivers) if waivers else []
    inputs = [*input_files(files, site), *filter(None, [waivers])]
    if output:
        check_folder(output, [REPORT_NAME], inputs)
    runs, now = Store(store), datetime.now().astimezone()
    with Progress() as progress:
        progress("Reading and sizing")
        hashes, plant = run.hash_files(inputs), read_plant(files, site)
        with connect(workers, scheduler) as client:
            sized = size_plant(plant, plant.settings, client)
        with writing(store, "--store"), runs.locked(partial(progress, "Waiting for another audit of this store")):
            progress("Comparing and storing")
            try:
                result = run.audit(sized, runs, hashes, accepted, now, max_loss, accept_losses)
            except run.MismatchError as error:
                say("valvekit: ", error, err=True)
                raise typer.Exit(1) from None
            # The report comes before the run is committed: if it cannot be written, the changes are told next time.
            with runs.new_run(result.record["run"]) as folder:
                run.write_run(result, folder)
                if not no_report:
                    title = f"Audit run {result.record['run']}"
                    write_report(sized, folder / REPORT_NAME, show.report_sections(result), title, units)
                    write_files(
                        {REPORT_NAME: partial(copyfile, folder / REPORT_NAME)}, output or store, "audit", inputs
                    )
            if keep:
                runs.prune(keep)
    over = run.over_the_gate(result.changes, fail_on) if fail_on else 0
    objections = run.open_objections(result) if fail_on else []
    if as_json:
        emit(json.dumps({**result.record, "gate_failed": bool(over or objections)}, indent=2) + "\n", sys.stdout)
    else:
        show.print_audit(result, plant)
        say(
            f"Stored in {store}."
            if no_report
            else f"Stored in {store}. The report is {(output or store) / REPORT_NAME}."
        )
    if over:
        say(f"valvekit: --fail-on {fail_on}: {counted(over, 'finding')} not waived.", err=True)
    if objections:
        mend = "Bring the data back, or run once with --accept-losses."
        say(f"valvekit: --fail-on {fail_on}: ", " ".join([*objections, mend]), err=True)
    if over or objections:
        raise typer.Exit(1)


def prune(store: StoreFolder, keep: Annotated[int, _KEEP]) -> None:
    """Remove the old runs from a store."""
    from valvekit_pipelines.audit.store import Store

    runs = Store(store)
    runs.runs()  # A mistyped folder is refused, not made into a store.
    with runs.locked():
        say(f"Removed {counted(runs.prune(keep), 'run')}.")


def query(
    sql: Annotated[str, typer.Argument(metavar="SQL", help="A SELECT statement, or SHOW TABLES.")],
    store: StoreFolder,
    format: Annotated[
        Literal["table", "csv", "json"], typer.Option("--format", help="How to print the rows.")
    ] = "table",
) -> None:
    """Run read-only SQL over a store's latest run and its history."""
    from valvekit_pipelines.audit.query import query
    from valvekit_pipelines.audit.store import Store
    from valvekit_pipelines.write.present import figure
    from valvekit_pipelines.write.tables import for_csv

    rows = query(sql, Store(store))
    if format == "table":
        say_table(
            [[Styled(name, "heading") for name in rows.columns], *([*map(figure, row)] for row in rows.rows())],
            indent="",
        )
    elif format == "csv":
        say_csv(for_csv(rows).write_csv())
    else:
        emit(json.dumps(json.loads(rows.write_json())) + "\n", sys.stdout)
