"""What is new, resolved and unchanged between two runs, and why."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from valvekit.bridge import KINDS, SEVERITY
from valvekit_pipelines.audit.inputs import ROW_KEY, differences

CHANGES = ("new", "resolved", "unchanged", "removed", "unchecked")
"""`removed`: its tag has left the index. `unchecked`: an error, or a loss of data, keeps it from being judged."""

IDENTITY = ["table", *ROW_KEY, "rule"]
_ROW = ["table", *ROW_KEY]
_TEXT = pl.String()
FINDINGS = pl.Schema(
    {
        **dict.fromkeys(IDENTITY, _TEXT),
        "severity": SEVERITY,
        "value": pl.Float64(),
        "limit": pl.Float64(),
        "message": _TEXT,
    }
)
REMEMBERED = pl.Schema({**FINDINGS, **dict.fromkeys(("change", "cause", "blocked_by"), _TEXT)})
"""A finding that has vanished and is not resolved. `blocked_by` is a rule, or one of these."""
_ROW_ERROR, TAG_ERROR, _COLUMN_GONE = "an error in its row", "an error in its tag", "its column is gone"
_NOT_JUDGED = r"^unknown_model$|_unknown$|_not_(checked|judged|known|given|predicted)$|_in_doubt$"
"""The rules by which the engine says that it could not make a check."""
_MENDED_BY_DELETING = ["duplicate_case", "unnamed_cases", "unused_column"]


@dataclass(frozen=True)
class Lacks:
    """What this run's files have lost."""

    tables: list[str]
    rows: pl.DataFrame
    """The table, tag and case of the rows that have left."""
    values: pl.DataFrame
    """The same for the rows that have lost a value."""
    skipped_tags: pl.Series
    hidden: Sequence[pl.DataFrame]
    """The findings that there would be with all this put back."""
    headers: Sequence[str]
    """Those that the files still have."""


@dataclass(frozen=True)
class State:
    """What one run saw."""

    findings: pl.DataFrame = field(default_factory=FINDINGS.to_frame)
    inputs: Mapping[str, pl.DataFrame] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    engine: str | None = None
    """None before the first run."""


def list_changes(
    before: State, now: State, remembered: pl.DataFrame, lacks: Lacks
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """A row for each finding of either run, with its `change` and, unless unchanged, the `cause`.

    Also returns the findings to be `remembered` for the next run.
    """
    new, last = _distinct(now.findings), _distinct(before.findings)
    carried = remembered.rename({"change": "was", "cause": "first_cause"})
    old = pl.concat([last, carried], how="diagonal")
    listed = pl.concat(
        [
            new.with_columns(stands=True, stood=among(new, old, IDENTITY)),
            old.filter(~among(old, new, IDENTITY)).with_columns(stands=False, stood=True),
        ],
        how="diagonal",
    )
    rows_now = _rows(now)
    listed = _with_differences(listed, before, now).with_columns(
        row_stays=among(listed, rows_now, _ROW),
        row_left=among(listed, lacks.rows, _ROW),
        tag_stays=among(listed, rows_now, ["table", "tag"]),
        tag_stood=among(listed, _rows(before), ["table", "tag"]),
        table_lost=pl.col("table").is_in(lacks.tables),
        skipped=pl.col("tag").is_in(lacks.skipped_tags.implode()).fill_null(False),
    )
    listed = _with_hindrances(listed, new, last, lacks)
    left_unjudged = pl.any_horizontal("table_lost", "tag_stays", "skipped", pl.col("was").eq_missing("unchecked"))
    change = (
        pl.when("stands")
        .then(pl.when("stood").then(pl.lit("unchanged")).otherwise(pl.lit("new")))
        .when(~pl.col("row_stays"))
        .then(pl.when(pl.col("row_left") & left_unjudged).then(pl.lit("unchecked")).otherwise(pl.lit("removed")))
        .when(pl.col("hidden") | pl.col("blocked_by").is_not_null())
        .then(pl.lit("unchecked"))
        .otherwise(pl.lit("resolved"))
    )
    listed = listed.with_columns(change=change).with_columns(cause=_cause(before, now))
    kept = (pl.col("change") == "unchecked") | ((pl.col("change") == "removed") & pl.col("row_left"))
    told_before = (pl.col("change") == "removed") & pl.col("was").eq_missing("removed")
    changes = listed.filter(~told_before).select(pl.col("change").cast(pl.Enum(CHANGES)), *FINDINGS.names(), "cause")
    return (
        changes.sort("change", "severity", *IDENTITY, descending=[False, True, False, False, False, False]),
        listed.filter(kept).select(REMEMBERED.names()),
    )


def _with_hindrances(listed: pl.DataFrame, new: pl.DataFrame, last: pl.DataFrame, lacks: Lacks) -> pl.DataFrame:
    """Add whether a loss has `hidden` the finding, and what else it is `blocked_by`."""
    is_error = pl.col("severity") == "error"
    hidden = pl.concat([new.clear().select(*IDENTITY, "severity"), *lacks.hidden])
    errors, row_in_error = new.filter(is_error), among(listed, new.filter(is_error), _ROW)
    # Where the restored row is in error and the real one is not, nobody can tell what the loss hides.
    comes_back = among(listed, hidden, IDENTITY) | (among(listed, hidden.filter(is_error), _ROW) & ~row_in_error)
    # A row that is still in error is restored with its old faults, which may have been mended since.
    other_error = is_error & row_in_error & ~among(listed, lacks.values, _ROW)
    # An error that the finding had stood beside does not withhold it.
    fresh_errors = errors.filter(~among(errors, last.filter(is_error), _ROW))
    by_row = pl.lit(among(listed, fresh_errors, _ROW)) | (pl.col("blocked_by").eq_missing(_ROW_ERROR) & row_in_error)
    # An error in one case also withholds the findings that need all of a tag's cases.
    by_tag = pl.col("own").is_null() & pl.col("others").is_not_null() & among(listed, fresh_errors, ["table", "tag"])
    by_tag |= pl.col("blocked_by").eq_missing(TAG_ERROR) & among(listed, errors, ["table", "tag"])
    doubts = new.filter(pl.col("rule").str.contains(_NOT_JUDGED))
    fresh = doubts.filter(~among(doubts, last, IDENTITY)).group_by(_ROW).agg(doubt=pl.col("rule").min())
    still_there = among(listed.with_columns(rule="blocked_by"), doubts, IDENTITY)
    blocked_by = pl.coalesce(
        pl.when(by_row & ~is_error).then(pl.lit(_ROW_ERROR)),
        pl.when(by_tag & ~is_error).then(pl.lit(TAG_ERROR)),
        pl.when(still_there).then("blocked_by"),
        "doubt",
        pl.when(_lost_its_column(lacks.headers)).then(pl.lit(_COLUMN_GONE)),
    )
    return listed.join(fresh, on=_ROW, how="left", nulls_equal=True, maintain_order="left").with_columns(
        hidden=pl.lit(comes_back) & ~other_error & ~pl.col("rule").is_in(_MENDED_BY_DELETING), blocked_by=blocked_by
    )


def _lost_its_column(headers: Sequence[str]) -> pl.Expr:
    """Whether a column that may have held a row's value was taken away, and the row has gained none in its place."""
    named = pl.col("message").str.count_matches("' holds '", literal=True)
    present = pl.col("message").str.extract_many([f"'{each}' holds '" for each in headers]).list.len()
    gained = pl.col("own").str.contains("blank → ", literal=True).fill_null(False)
    return (pl.col("rule") == "unused_column") & (present < named) & ~gained


def _cause(before: State, now: State) -> pl.Expr:
    unchecked, left = pl.col("change") == "unchecked", ~pl.col("row_stays")
    differences = pl.concat_str(
        pl.coalesce("own", "others"), pl.lit(_run_wide_cause(before, now), _TEXT), separator="; ", ignore_nulls=True
    )
    return (
        pl.when(pl.col("change") == "unchanged")
        .then(None)
        .when(unchecked & pl.col("was").eq_missing("unchecked"))
        .then("first_cause")
        .when("table_lost")
        .then(pl.lit("the table is gone"))
        .when(left & pl.col("skipped"))
        .then(pl.lit("its row is now skipped"))
        .when(~pl.col("tag_stays"))
        .then(pl.lit("the tag has left the index"))
        .when(~pl.col("tag_stood") & pl.col("stood"))
        .then(pl.lit("the tag is back in the index"))
        .when(~pl.col("tag_stood"))
        .then(pl.lit("the tag is new" if before.engine else "first run"))
        .when(unchecked & pl.col("blocked_by").eq_missing(_COLUMN_GONE))
        .then(pl.lit(_COLUMN_GONE))
        .when(unchecked & (differences == ""))
        .then(pl.lit("data that it rests on is gone"))
        .otherwise(differences.replace("", "no input of this tag changed"))
    )


def _distinct(findings: pl.DataFrame) -> pl.DataFrame:
    """One row for each identity. Of duplicates the same one is kept, whatever their order."""
    columns = findings.select(pl.col(name).cast(dtype) for name, dtype in FINDINGS.items())
    return columns.sort("severity", "message", descending=True).unique(IDENTITY, keep="first", maintain_order=True)


def among(frame: pl.DataFrame, other: pl.DataFrame, key: list[str]) -> pl.Series:
    marked = other.select(key).unique().with_columns(found=True)
    return (
        frame.select(key)
        .join(marked, on=key, how="left", nulls_equal=True, maintain_order="left")["found"]
        .is_not_null()
    )


def _rows(state: State) -> pl.DataFrame:
    tables = [inputs.select(pl.lit(name).alias("table"), *ROW_KEY) for name, inputs in state.inputs.items()]
    return pl.concat([FINDINGS.to_frame().select(_ROW), *tables])


def _with_differences(listed: pl.DataFrame, before: State, now: State) -> pl.DataFrame:
    """Add how the finding's `own` row changed, and how the `others` that it is judged with did."""
    own = [pl.Schema(dict.fromkeys([*_ROW, "own"], _TEXT)).to_frame()]
    others = [pl.Schema(dict.fromkeys(["table", "tag", "others"], _TEXT)).to_frame()]
    for name in before.inputs.keys() & now.inputs.keys():
        changed = differences(before.inputs[name], now.inputs[name])
        own.append(changed.select(pl.lit(name).alias("table"), *ROW_KEY, own="difference"))
        described = pl.concat_str(
            pl.concat_str(ROW_KEY, separator=" ", ignore_nulls=True), "difference", separator=": "
        )
        changed = changed.select("tag", others=described)
        rows = pl.concat([before.inputs[name], now.inputs[name]], how="diagonal_relaxed")
        reached = [changed]
        for shared in set(KINDS[name].together) & set(rows.columns) - {"tag"}:
            members = rows.select("tag", shared).drop_nulls().unique()
            reached.append(changed.join(members, on="tag").drop("tag").join(members, on=shared).select("tag", "others"))
        gathered = pl.concat(reached).group_by("tag").agg(pl.col("others").unique().sort().head(5).str.join("; "))
        others.append(gathered.select(pl.lit(name).alias("table"), "tag", "others"))
    listed = listed.join(pl.concat(own), on=_ROW, how="left", nulls_equal=True, maintain_order="left")
    return listed.join(pl.concat(others), on=["table", "tag"], how="left", maintain_order="left")


def _run_wide_cause(before: State, now: State) -> str | None:
    old, new = _flat(before.settings), _flat(now.settings)
    causes = [
        f"the {name.removesuffix('_sha256')} changed"
        if name.endswith("_sha256")
        else f"setting {name} {old.get(name, 'default')} → {new.get(name, 'default')}"
        for name in sorted(old.keys() | new.keys())
        if old.get(name) != new.get(name)
    ]
    if before.engine != now.engine:
        causes.append(f"valvekit {before.engine} → {now.engine}")
    return "; ".join(causes) or None


def _flat(settings: Mapping[str, Any]) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in settings.items():
        flat |= {f"{name}.{key}": each for key, each in value.items()} if isinstance(value, dict) else {name: value}
    return flat
