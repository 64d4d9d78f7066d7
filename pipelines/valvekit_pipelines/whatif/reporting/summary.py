"""A study in words and charts: the terminal's summary and the report's sections."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import polars as pl

from valvekit.bridge import KINDS
from valvekit_pipelines.plant import Plant
from valvekit_pipelines.report import Chart, Section
from valvekit_pipelines.whatif.scenarios.numbering import Scenarios
from valvekit_pipelines.whatif.study import Study
from valvekit_pipelines.write.present import figure
from valvekit_pipelines.write.summary import print_unread
from valvekit_pipelines.write.terminal import Styled, counted, say, say_table

_PRINTED, _CHARTED, _MOST_BARS, _REPORTED_ROWS = 12, 25, 60, 5_000
_STATE = {"p1", "t1", "set_pressure", "overpressure", "accumulation", "ambient_temperature", "fluid", "composition"}
_TYPED_STAY = "Looked-up properties follow the changes. A density or vapour pressure that is typed stays as typed."


def print_study(study: Study, scenarios: Scenarios, plant: Plant | None) -> None:
    say(_size(study, scenarios))
    say_table(
        (name, text, meaning, f"{moved:,} of {counted(rows, 'row')}", KINDS[table].title.lower())
        for name, text, meaning, table, moved, rows in study.changes.iter_rows()
    )
    if _STATE & {change.stem for change in scenarios.changes}:
        say(_TYPED_STAY)
    shown, heading = study.scenarios, "Tags by scenario"
    if shown.height > _PRINTED:
        shown, heading = _worst_first(shown).head(_PRINTED), f"{heading} (the worst {_PRINTED} of {shown.height:,})"
    statuses = ("ok", "warning", "fail", "error")
    rows = [
        [row["scenario_name"], *(f"{row[status]:,}" for status in statuses), _short(row["failing_tags"])]
        for row in shown.iter_rows(named=True)
    ]
    _print(heading, [["", *map(Styled, statuses), ""], *rows], range(1, 5))
    if (risky := _at_risk(study)).height:
        rows = [
            [
                row["tag"] or "(no tag)",
                _percent(row["fail_pct"]),
                _percent(row["error_pct"]),
                row["failed_rules"] or row["first_error"],
            ]
            for row in risky.head(_PRINTED).iter_rows(named=True)
        ]
        _print(
            f"Share of the scenarios{_some(risky.height)}", [["", Styled("fail"), Styled("error"), ""], *rows], (1, 2)
        )
    if (limited := study.headroom.drop_nulls("headroom")).height:
        rows = [
            [row["tag"] or "(no tag)", f"{row['headroom']:.3f}", row["limited_by"], row["note"]]
            for row in limited.head(_PRINTED).iter_rows(named=True)
        ]
        _print(f"Headroom: the factor on the flow at which a tag first fails{_some(limited.height)}", rows, (1,))
    if unknown := study.headroom["headroom"].null_count():
        say(f"No headroom was found for {counted(unknown, 'tag')}: the table's notes say why.")
    if plant is not None:
        filtered_by = [each.column.lower() for change in scenarios.changes for each in change.where]
        used = pl.col("header").str.strip_chars().str.to_lowercase().is_in(filtered_by)
        print_unread(replace(plant, headers=plant.headers.remove(used)))


def sections(study: Study, scenarios: Scenarios) -> list[Section]:
    limited, risky = study.headroom.drop_nulls("headroom"), _at_risk(study)
    figures: dict[str, int | float | str] = {
        "Scenarios": scenarios.count,
        "Tags": study.tags.height,
        "Tags that fail in some scenario": int((study.tags["fail_pct"] > 0).sum()),
        "Tags in error in some scenario": int((study.tags["error_pct"] > 0).sum()),
    }
    if limited.height:
        figures["Least headroom"] = f"{figure(limited['headroom'][0], 3)} ({limited['tag'][0] or 'no tag'})"
    return [
        Section("The study", f"{_size(study, scenarios)}\n\n{_TYPED_STAY}", figures, table=_shown(study.changes)),
        Section(
            "Bottlenecks",
            "Headroom is the factor on the flow, with all else as typed, at which a tag first fails. "
            f"Below 1, it fails today.{_cut(study.headroom)}",
            charts=_bars(
                "Least headroom, up to 5",
                limited.filter(pl.col("headroom") <= 5),
                ["headroom"],
                "factor on the flow",
                1.0,
            ),
            table=_shown(study.headroom),
        ),
        Section(
            "By scenario",
            "A tag counts once in a scenario: as a fail if any case fails, or else as an error if any case "
            f"cannot be sized.{_cut(study.scenarios)}",
            charts=_scenario_charts(study.scenarios, scenarios),
            table=_shown(study.scenarios if scenarios.count <= _REPORTED_ROWS else _worst_first(study.scenarios)),
        ),
        Section(
            "By tag",
            "The percentiles are those of the measure in the tag's largest case, over the scenarios in which "
            f"it could be sized.{_cut(study.tags)}",
            charts=_bars(
                "Most often failing",
                risky.rename({"fail_pct": "fail", "error_pct": "error"}),
                ["fail", "error"],
                "% of scenarios",
            ),
            table=_shown(_by_risk(study.tags)),
        ),
    ]


def _scenario_charts(table: pl.DataFrame, scenarios: Scenarios) -> list[Chart]:
    if table.height <= _MOST_BARS and not scenarios.random:
        return [Chart("Tags that do not pass", table, "scenario_name", ["fail", "error"], "stacked", y_label="tags")]
    charts = []
    for name in table.columns[2 : table.get_column_index("ok")]:
        points = pl.col(name)
        if table[name].n_unique() > _MOST_BARS and table[name].dtype.is_float():
            points = points.mean().over(points.rank("min") * _CHARTED // (pl.len() + 1))
        means = table.group_by(points).agg(pl.col("fail", "error").mean()).sort(name)
        if means.height > 1:
            charts.append(
                Chart(f"Tags that do not pass, by {name}", means, name, ["fail", "error"], "line", name, "mean tags")
            )
    width = int(np.ptp(table["fail"].to_numpy())) // _MOST_BARS + 1
    spread = table.group_by(failing=pl.col("fail") // width * width).agg(scenarios=pl.len()).sort("failing")
    return [
        *charts,
        Chart("Scenarios by failing tags", spread, "failing", ["scenarios"], "bar", "failing tags, from", "scenarios"),
    ]


def _bars(title: str, table: pl.DataFrame, columns: list[str], label: str, mark: float | None = None) -> list[Chart]:
    style: Literal["stacked", "bar"] = "stacked" if len(columns) > 1 else "bar"
    return [Chart(title, table.head(_CHARTED), "tag", columns, style, y_label=label, mark=mark)] if table.height else []


def _size(study: Study, scenarios: Scenarios) -> str:
    seed = f", drawn with seed {scenarios.seed}" if scenarios.random else ""
    return f"{counted(study.tags.height, 'tag')} in {counted(scenarios.count, 'scenario')}{seed}."


def _by_risk(tags: pl.DataFrame) -> pl.DataFrame:
    return tags.sort(pl.col("fail_pct").fill_null(0), "error_pct", descending=True, maintain_order=True)


def _at_risk(study: Study) -> pl.DataFrame:
    return _by_risk(study.tags.filter(pl.col("worst_status") >= "fail"))


def _worst_first(scenarios: pl.DataFrame) -> pl.DataFrame:
    return scenarios.sort("fail", "error", descending=True, maintain_order=True)


def _shown(table: pl.DataFrame) -> pl.DataFrame:
    table = table.head(_REPORTED_ROWS)
    return pl.DataFrame([column for column in table if column.null_count() < table.height])


def _cut(table: pl.DataFrame) -> str:
    return f"\n\nThe table shows the worst {_REPORTED_ROWS:,} of {table.height:,}." * (table.height > _REPORTED_ROWS)


def _print(heading: str, rows: list[list[Any]], right: Collection[int]) -> None:
    say()
    say(Styled(heading, "heading"))
    say_table(rows, right)


def _some(count: int) -> str:
    return f" ({_PRINTED} of {count:,} tags)" * (count > _PRINTED)


def _percent(value: float | None) -> str:
    return "" if value is None else f"{figure(value, 3)} %"


def _short(names: str | None) -> str | None:
    return names if names is None or len(names) <= 60 else names[:57].rpartition(",")[0] + ", ..."
