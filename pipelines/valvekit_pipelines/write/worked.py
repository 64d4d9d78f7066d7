"""Find a tag in a plant, and work its cases out with the scalar reference."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

import numpy as np
import polars as pl

from valvekit import InputError, Settings
from valvekit.bridge import (
    BLANKS,
    KINDS,
    Binding,
    Kind,
    Sheet,
    as_text,
    bind,
    compare,
    disagreeing,
    inputs_of,
    reference_sheets,
    size,
    text_of,
    word_key,
)
from valvekit_pipelines.plant import SOURCE_COLUMNS, Plant
from valvekit_pipelines.sizing import findings_of, whole_groups
from valvekit_pipelines.write.summary import place_of

_MOST_COMPARED = 50_000
"""Tags to look through for a near name: it takes a while for each."""


@dataclass(frozen=True)
class Input:
    header: str
    typed: str
    """The cell as it stands in the file, with its unit if that has a column of its own."""
    field: str | None
    """What it was taken for. None for a column that is only carried along."""
    blank: bool
    """Whether the cell says that there is no value, as `TBD` does."""


@dataclass(frozen=True)
class WorkedCase:
    sheet: Sheet
    row: Mapping[str, Any]
    """The kernels' result."""
    inputs: list[Input]
    findings: pl.DataFrame
    disagreements: list[str]
    """Outputs in which the kernels and the reference differ, on any row sized with this one."""


def work_out(plant: Plant, settings: Settings, tag: str, case: str | None, row: int | None) -> list[WorkedCase]:
    """The tag's cases, or those asked for. Each is sized with all the rows that it is judged with."""
    tags = {name: text_of(KINDS[name], table, "tag") for name, table in plant.tables.items()}
    tag = _spelling(tag, pl.concat(tags.values()).drop_nulls(), plant)
    worked = [
        each
        for name, texts in tags.items()
        if (rows := (texts == tag).arg_true().to_list())
        for each in _cases(KINDS[name], plant, settings, rows)
    ]
    chosen = [each for each in worked if row is None or each.row.get("source_row") == row]
    if case is not None:
        alike = [each for each in chosen if word_key(each.sheet.case or "") == word_key(case)]
        chosen = [each for each in alike if each.sheet.case == case] or alike
    if not chosen:
        cases = ", ".join(f"{each.sheet.case or 'unnamed'} (row {each.row.get('source_row')})" for each in worked[:20])
        asked = [f"'{case}'"] * (case is not None) + [f"on row {row}"] * (row is not None)
        raise InputError(f"{tag} has no case {' '.join(asked)}. Its cases are: {cases}.")
    return chosen


def _spelling(tag: str, tags: pl.Series, plant: Plant) -> str:
    """The tag as the file spells it. Letter case may differ, if that leaves no doubt."""
    if (tags == tag).any():
        return tag
    tags = tags.unique(maintain_order=True)
    alike = tags.filter(tags.str.strip_chars().str.to_lowercase() == tag.strip().lower())
    if len(alike) == 1:
        return alike[0]
    for skipped in plant.skipped.filter(pl.col("tag").str.to_lowercase() == tag.lower()).iter_rows(named=True):
        place = place_of({f"source_{name}": skipped[name] for name in ("file", "sheet", "row")})
        raise InputError(f"'{tag}' ({place}) was skipped: {skipped['reason']}.")
    if tags.is_empty():
        raise InputError(f"Unknown tag '{tag}': no row has a tag. Add a column named tag.")
    by_key = {word_key(each): each for each in tags.head(_MOST_COMPARED)}
    near = alike.to_list() or [by_key[key] for key in get_close_matches(word_key(tag), by_key, 3, 0.5)]
    mend = f"Did you mean {' or '.join(near)}?" if near else f"The tags begin: {', '.join(tags.head(5))}."
    raise InputError(f"Unknown tag '{tag}'. {mend}")


def _cases(kind: Kind, plant: Plant, settings: Settings, rows: list[int]) -> Iterator[WorkedCase]:
    table = plant.tables[kind.name]
    together = whole_groups(kind, table, rows)
    result = size(kind, table[together], settings, plant.tables)
    findings = findings_of(kind.name, result, settings, plant.labels.get(kind.name))
    sheets = reference_sheets(kind, result, settings)
    differing = disagreeing(compare(kind, result, settings))["output"].to_list()
    for row, place in zip(rows, np.searchsorted(together, rows).tolist(), strict=True):
        inputs = list(_inputs(kind, plant, row, sheets[place]))
        yield WorkedCase(sheets[place], result.row(place, named=True), inputs, findings.filter(row=place), differing)


def _inputs(kind: Kind, plant: Plant, row: int, sheet: Sheet) -> Iterator[Input]:
    table = inputs_of(kind, plant.tables[kind.name][row]).drop(SOURCE_COLUMNS, strict=False)
    cells = {column.name: as_text(column)[0] for column in table}
    typed = plant.typed[kind.name][row] if kind.name in plant.typed and plant.typed[kind.name].width else ()
    originals = {column.name: as_text(column)[0] for column in typed}
    bindings = {binding.column: binding for binding in bind(kind, tuple(table.columns))}
    unit_columns = {binding.unit_column for binding in bindings.values()}
    labels = _headers_for(kind, plant, row, sheet.case)
    for column, cell in cells.items():
        text, binding = originals.get(column) or cell, bindings.get(column)
        if column in unit_columns or not text or (binding and binding.stem in ("tag", "case")):
            continue
        unit = cells[binding.unit_column] if binding and binding.unit_column else None
        if binding and unit and text[-1].isdigit():
            text = f"{text} {originals.get(binding.unit_column or '') or unit}"
        blank = cell is None or cell.strip().lower() in BLANKS
        yield Input(labels.get(column, column), text, _field_of(binding, unit, sheet) if binding else None, blank)


def _headers_for(kind: Kind, plant: Plant, row: int, case: str | None) -> dict[str, str]:
    """The reader's labels join the headers of all files and cases. Keep those that stand over this row's cells."""
    source = plant.tables[kind.name].row(row, named=True)
    here = plant.headers.filter(
        pl.col("file").eq_missing(source.get("source_file")),
        pl.col("sheet").eq_missing(source.get("source_sheet")),
        pl.col("case").is_null() | pl.col("case").eq_missing(case),
    )["header"].drop_nulls()
    return {
        column: " / ".join(header for header in here if f" / {header} / " in f" / {label} / ") or label
        for column, label in plant.labels.get(kind.name, {}).items()
    }


def _field_of(binding: Binding, unit: str | None, sheet: Sheet) -> str:
    """Of the fields that a column may hold, the one that this row's unit picked."""
    unit = unit or binding.unit
    filled = [field for field in binding.fields if sheet.inputs.get(field.name) is not None] or binding.fields
    return next((field for field in filled if unit and field.dimension.knows(unit)), filled[0]).name
