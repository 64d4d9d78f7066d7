"""One audit: cross-check a sized plant, compare it with the last run, and store it."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import polars as pl

from valvekit import Settings, __version__
from valvekit.bridge import KINDS, SEVERITIES, STATUSES, TOLERANCE, compare, disagreeing, text_of, to_json
from valvekit_pipelines.audit.changes import CHANGES, State, list_changes
from valvekit_pipelines.audit.inputs import snapshot
from valvekit_pipelines.audit.losses import find_losses
from valvekit_pipelines.audit.memory import Memory, recall, to_keep
from valvekit_pipelines.audit.store import Store, StoredRun
from valvekit_pipelines.audit.waivers import Waiver, apply_waivers
from valvekit_pipelines.plant import SOURCE_COLUMNS
from valvekit_pipelines.sizing import SizedPlant, sample_groups
from valvekit_pipelines.write.present import presented

SAMPLE_ROWS = 200
RECORDED_NOTICES = 100
STANDS = pl.col("change").is_in(["new", "unchanged"])


class MismatchError(Exception):
    """The kernels and the scalar reference disagree, so no result of this run can be trusted."""


@dataclass(frozen=True)
class Audit:
    record: Mapping[str, Any]
    """What `run.json` holds, and `--json` prints."""
    changes: pl.DataFrame
    waivers: pl.DataFrame
    tables: Mapping[str, pl.DataFrame]
    """All that goes into the run's folder as Parquet."""
    earlier: Sequence[StoredRun]


def hash_files(paths: Sequence[Path]) -> list[dict[str, Any]]:
    """A folder stands for the files in it."""
    hashes = []
    for path in (file for each in paths for file in (sorted(each.rglob("*")) if each.is_dir() else [each])):
        if path.is_file():
            with path.open("rb") as file:
                digest = hashlib.file_digest(file, "sha256").hexdigest()
            hashes.append({"file": str(path), "bytes": path.stat().st_size, "sha256": digest})
    return hashes


def audit(
    sized: SizedPlant,
    store: Store,
    files: list[dict[str, Any]],
    waivers: list[Waiver],
    now: datetime,
    max_loss: float,
    accept_losses: bool,
) -> Audit:
    """Under the store's lock: work out the next run. `max_loss` is in percent of a table's tags."""
    earlier = store.runs()
    number = earlier[-1].number + 1 if earlier else 1
    cross_check = _cross_check(sized, seed=number)
    inputs = {name: snapshot(KINDS[name], result, sized.settings) for name, result in sized.results.items()}
    state = State(sized.findings, inputs, _recorded(sized.settings), __version__)
    before = _state_of(earlier[-1]) if earlier else State()
    memory = recall(earlier[-1], before.inputs) if earlier else Memory()
    losses = find_losses(sized, inputs, memory, number)
    listed, remembered = list_changes(before, state, memory.findings, losses.lacks)
    changes, findings, unresolved = (
        apply_waivers(each, waivers, now.date())[0] for each in (listed, sized.findings, remembered)
    )
    # A waiver is in use for as long as its finding may come back.
    _, waiver_states = apply_waivers(
        pl.concat(each.select("tag", "case", "rule") for each in (findings, remembered)), waivers, now.date()
    )
    if accept_losses:
        memory = Memory({name: gap.now for name, gap in losses.gaps.items()}, headers=losses.headers)
    else:
        memory = Memory({name: gap.restored for name, gap in losses.gaps.items()}, remembered, losses.headers)
    expected = to_keep(memory, inputs)
    unused = sized.plant.headers.filter(pl.col("understood_as").is_null())["header"].drop_nulls()
    standing = changes.filter(STANDS)
    record = {
        "run": number,
        "previous_run": earlier[-1].number if earlier else None,
        "time": now.isoformat(timespec="seconds"),
        "engine_version": __version__,
        **_count(changes["change"], CHANGES),
        "waived": standing["waived"].sum(),
        "open": _count(standing.filter(~pl.col("waived"))["severity"], SEVERITIES),
        "waivers": _count(waiver_states["state"], ("active", "expired", "unused")),
        "rows": {name: _count(result["status"], STATUSES) for name, result in sized.results.items()},
        "skipped": sized.plant.skipped.height,
        "losses": {
            **losses.summary(),
            "max_loss_pct": max_loss,
            "objections": losses.objections(changes, unresolved, max_loss),
            "accepted": accept_losses,
        },
        "unused_columns": unused.unique(maintain_order=True).to_list(),
        "notices": sized.plant.notices.head(RECORDED_NOTICES).to_dicts(),
        "expected": list(expected),
        "cross_check": cross_check,
        "inputs": files,
        "settings": state.settings,
    }
    tables = {name: presented(KINDS[name], result) for name, result in sized.results.items()}
    tables |= {f"{name}_inputs": table for name, table in inputs.items()}
    tables |= {"findings": findings, "changes": changes, "waivers": waiver_states}
    tables |= {"losses": losses.listed, "notices": sized.plant.notices, **expected}
    return Audit(record, changes, waiver_states, tables, earlier)


def write_run(result: Audit, folder: Path) -> None:
    for name, table in result.tables.items():
        (path := folder / f"{name}.parquet").parent.mkdir(exist_ok=True)
        table.write_parquet(path)
    (folder / "run.json").write_text(json.dumps(result.record, indent=2) + "\n", "utf-8")


def over_the_gate(changes: pl.DataFrame, gate: str) -> int:
    """The findings that fail a gate: a severity or worse, or `new` ones from warning up. Waived ones pass."""
    counted = pl.col("change") == "new" if gate == "new" else STANDS
    return changes.filter(
        counted, ~pl.col("waived"), pl.col("severity") >= ("warning" if gate == "new" else gate)
    ).height


def open_objections(audit: Audit) -> list[str]:
    """The losses of data that fail every gate."""
    return [] if audit.record["losses"]["accepted"] else audit.record["losses"]["objections"]


def _cross_check(sized: SizedPlant, seed: int) -> dict[str, Any]:
    """The seed is the run's number, so the nights cover different rows and each can be repeated."""
    rows, largest = 0, 0.0
    for name, result in sized.results.items():
        sample = result[sample_groups(KINDS[name], result, SAMPLE_ROWS, seed)]
        rows += sample.height
        comparison = compare(KINDS[name], sample, sized.settings)
        for worst in comparison.head(1).iter_rows(named=True):
            if not worst["difference"] <= TOLERANCE:
                raise MismatchError(
                    f"CROSS-CHECK FAILED in {name}, tag {worst['tag']}, case {worst['case']}: the kernels give "
                    f"{worst['output']} = {worst['kernel']}, and the scalar reference {worst['reference']}. This is "
                    "a fault in valvekit or in this machine. The run was not stored; do not use its results."
                )
            largest = max(largest, worst["difference"])
        for worst in disagreeing(comparison).head(1).iter_rows(named=True):
            tag = text_of(KINDS[name], sample, "tag", sized.settings)[worst["look_up_row"]]
            raise MismatchError(
                f"CROSS-CHECK FAILED in {name}, tag {tag}: the properties behind {worst['output']} are "
                f"{worst['look_up_difference']:.2%} from CoolProp's. This is a fault in valvekit or in this machine. "
                "The run was not stored; do not use its results."
            )
    return {"rows": rows, "seed": seed, "largest_difference": largest}


def _state_of(run: StoredRun) -> State:
    inputs = {name: run.read(f"{name}_inputs") for name in run.record["rows"]}
    return State(run.read("findings"), inputs, run.record["settings"], run.record["engine_version"])


def _recorded(settings: Settings) -> dict[str, Any]:
    recorded = json.loads(to_json(settings))
    for column in SOURCE_COLUMNS:
        recorded.get("fluids", {}).pop(column, None)
    for name in (each for each in ("catalogue", "fluids") if each in recorded):
        recorded[f"{name}_sha256"] = hashlib.sha256(json.dumps(recorded.pop(name)).encode()).hexdigest()
    return recorded


def _count(column: pl.Series, values: Sequence[str]) -> dict[str, int]:
    return {value: int((column == value).sum()) for value in values}
