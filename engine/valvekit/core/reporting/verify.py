"""Work a result's rows out again with the scalar reference, and compare."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from valvekit.core.basics.settings import Settings
from valvekit.core.basics.units import PERCENT, SOUND_LEVEL, TEMPERATURE
from valvekit.core.declaring.fields import BLANKS, Field
from valvekit.core.declaring.kind import Advice, Kind
from valvekit.core.reporting.sheet import Sheet
from valvekit.core.running.run import Run
from valvekit.core.running.sized import flags_of, inputs_of

TOLERANCE = 1e-9
LOOK_UP_TOLERANCE = 2e-4
"""The reference takes a real fluid's properties from the kernels' models, and holds them to CoolProp within this."""
ADVISED_ROWS = 20
"""Advice takes the reference many sizings for each row, so it is checked on this many at most, evenly spread."""

COMPARISON = pl.Schema(
    {
        "output": pl.String(),
        "rows": pl.Int64(),
        "difference": pl.Float64(),
        "row": pl.Int64(),
        "tag": pl.String(),
        "case": pl.String(),
        "kernel": pl.String(),
        "reference": pl.String(),
        "look_up_difference": pl.Float64(),
        "look_up_row": pl.Int64(),
    }
)


def reference_sheets(kind: Kind, result: pl.DataFrame, settings: Settings) -> list[Sheet]:
    """A worked sheet for each row of a result that holds whole tags. An error row's has its inputs alone."""
    run = Run(kind, inputs_of(kind, result), settings)
    typed = run.typed(*kind.row_type.assumption_bits)
    columns: dict[str, list[Any]] = {
        name: [_input(kind.fields[name], value) for value in values.tolist()] for name, values in typed.items()
    }
    columns |= {name: run.text(name).to_list() for name, field in kind.fields.items() if field.text}
    for name in columns.keys() - typed.keys() - {"case", *kind.together}:
        columns[name] = [None if not cell or cell.strip().lower() in BLANKS else cell.strip() for cell in columns[name]]
    sheets = [
        Sheet(kind, settings, dict(zip(columns, values, strict=True)), status == "error")
        for status, *values in zip(result["status"], *columns.values(), strict=True)
    ]
    for sheet in sheets:
        if not sheet.in_error:
            _work_out(sheet)
    for part in kind.parts:
        if part.tag_reference:
            part.tag_reference([sheet for sheet in sheets if not sheet.failure])
    for advice, rows in _sample_advised(kind, result):
        assert advice.reference
        advice.reference(sheets, rows)
    return sheets


def _sample_advised(kind: Kind, result: pl.DataFrame) -> Iterator[tuple[Advice, NDArray[np.int64]]]:
    for advice, rows in kind.advised(flags_of(kind, result)):
        if advice.reference:
            yield advice, rows[:: -(-len(rows) // ADVISED_ROWS)]


def _work_out(sheet: Sheet) -> None:
    try:
        for part in sheet.kind.parts:
            if part.reference:
                part.reference(sheet)
    except (ArithmeticError, TypeError, ValueError) as error:
        sheet.failure = f"{type(error).__name__}: {error}"


def _input(field: Field, value: float) -> float | str | None:
    if not math.isfinite(value):
        return None
    return list(field.choices)[int(value)] if field.choices else value


def compare(kind: Kind, result: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """For each output: the rows compared, the largest relative difference, and where it is. Worst first.

    The difference is infinite where only one side has a value, where categories differ, or where the
    reference could not finish a row that the kernels sized. The last two columns do the same for the look-ups that an
    output rests on, against the library.
    """
    sheets = [(row, sheet) for row, sheet in enumerate(reference_sheets(kind, result, settings)) if not sheet.in_error]
    columns = {name: result[name] for name in kind.outputs if name in result.columns}
    for advice, rows in _sample_advised(kind, result):
        sentences = pl.repeat(None, result.height, dtype=pl.String, eager=True)
        columns[advice.name] = sentences.scatter(rows, advice.work(kind, result, settings, rows))
    records = []
    for name, column in columns.items():
        output = kind.outputs.get(name)
        # Zero is an ordinary value on these scales, so near it the difference is absolute.
        floor = 1.0 if output and output.dimension in (PERCENT, SOUND_LEVEL, TEMPERATURE) else 0.0
        ours = column.to_list()
        pairs = [(row, sheet, sheet.failure or sheet.values.get(name)) for row, sheet in sheets]
        pairs = [(row, sheet, theirs) for row, sheet, theirs in pairs if theirs is not None or ours[row] is not None]
        if pairs:
            row, sheet, theirs = max(pairs, key=lambda pair: _difference(ours[pair[0]], pair[2], floor))
            difference = _difference(ours[row], theirs, floor)
            misfits = [(each.checks[name](), at) for at, each, _ in pairs if name in each.checks]
            look_up = max((pair for pair in misfits if pair[0] is not None), default=(None, None))
            place = (row, sheet.tag, sheet.case)
            records.append((name, len(pairs), difference, *place, str(ours[row]), str(theirs), *look_up))
    return pl.DataFrame(records, COMPARISON, orient="row").sort("difference", descending=True, maintain_order=True)


def disagreeing(comparison: pl.DataFrame) -> pl.DataFrame:
    """The outputs that are outside either tolerance."""
    look_ups = pl.col("look_up_difference").fill_null(0.0) <= LOOK_UP_TOLERANCE
    return comparison.filter(~((pl.col("difference") <= TOLERANCE) & look_ups))


def _difference(ours: Any, theirs: Any, floor: float) -> float:
    if ours == theirs:
        return 0.0
    if not (isinstance(ours, float) and isinstance(theirs, float | int) and math.isfinite(theirs)):
        return math.inf
    return abs(ours - theirs) / max(abs(ours), abs(theirs), floor)
