"""The public functions. `valvekit` exports them."""

from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from valvekit.control.selection.table import selection_table
from valvekit.core.basics.errors import InputError
from valvekit.core.basics.settings import DEFAULT, Settings
from valvekit.core.basics.tables import as_frame
from valvekit.core.declaring.kind import Kind
from valvekit.core.reporting.findings import SCHEMA, list_findings
from valvekit.core.reporting.verify import COMPARISON, compare
from valvekit.core.running.sized import RUN_COLUMN, size
from valvekit.registry import KINDS, check_settings, origin_of


def size_control_valves(table: Any, settings: Settings | None = None) -> pl.DataFrame:
    """Size control valves. One row is one tag in one operating case.

    `table` is a Polars or pandas frame, or anything with the Arrow C stream interface. The result has
    the same rows in the same order, with `status` and the outputs added. A bad row gets null outputs and
    the status `error`; only a table that cannot be used at all raises `InputError`.
    """
    return _size("control_valves", table, settings)


def size_relief_valves(table: Any, settings: Settings | None = None, *, control_valves: Any = None) -> pl.DataFrame:
    """Size and check safety valves. One row is one tag in one relief case; the result is as for control valves.

    `control_valves` is the table, or the result, that holds the tags named in `upstream_valve`.
    """
    return _size("relief_valves", table, settings, {"control_valves": control_valves})


def size_lines(table: Any, settings: Settings | None = None) -> pl.DataFrame:
    """Solve lines for whichever of flow, drop and bore a row leaves blank. Tables are as for control valves."""
    return _size("lines", table, settings)


def size_fittings(table: Any, settings: Settings | None = None) -> pl.DataFrame:
    """Solve single valves and fittings for whichever of flow, drop and size a row leaves blank."""
    return _size("fittings", table, settings)


def size_systems(table: Any, settings: Settings | None = None) -> pl.DataFrame:
    """Solve components in series. One row is one component of a `system` in one case."""
    return _size("systems", table, settings)


def size_blowdowns(table: Any, settings: Settings | None = None) -> pl.DataFrame:
    """Find the peak flow, the time to a target pressure and the reaction force as vessels of gas blow down."""
    return _size("blowdowns", table, settings)


def size_desuperheaters(table: Any, settings: Settings | None = None) -> pl.DataFrame:
    """Find the spray water that cools steam, and the spray valve's Kv. Tables are as for control valves."""
    return _size("desuperheaters", table, settings)


def select_control_valves(table: Any, settings: Settings | None = None) -> pl.DataFrame:
    """For each tag, the smallest control valve that passes all its cases inside the opening band.

    `table` is as for `size_control_valves`. The result has a row for each tag, in the order in which they
    first appear. Where `outcome` is not `selected`, the valve's columns are null and `message` says why.
    """
    return selection_table(KINDS["control_valves"], size_control_valves(table, settings), settings or DEFAULT)


def findings(result: Any) -> pl.DataFrame:
    """A row for each finding in a result, or in some of its rows.

    The columns are tag, case, rule, severity, value, limit, message, and `row`: the position in `result`.
    """
    found = _for_each_run(result, list_findings, SCHEMA)
    return found if found["row"].is_sorted() else found.sort("row", maintain_order=True)


def verify(result: Any) -> pl.DataFrame:
    """Work a result out again with the independent scalar reference. It must hold whole tags.

    Returns a row for each output, worst first, with the largest relative `difference` and its place.
    The two agree when that is at most 1e-9. A real fluid's properties are held against CoolProp instead:
    `look_up_difference`, which is largest in `look_up_row`, must be at most 2e-4.
    """
    return _for_each_run(result, compare, COMPARISON).sort("difference", descending=True, maintain_order=True)


def _size(kind: str, table: Any, settings: Settings | None, others: Mapping[str, Any] | None = None) -> pl.DataFrame:
    check_settings(settings := settings or DEFAULT)
    frames = {name: as_frame(other) for name, other in (others or {}).items() if other is not None}
    return size(KINDS[kind], as_frame(table), settings, frames)


def _for_each_run(result: Any, work: Any, schema: pl.Schema) -> pl.DataFrame:
    pieces = [
        work(kind, frame, settings).with_columns(row=pl.col("row") if rows is None else pl.lit(rows).gather("row"))
        for kind, settings, frame, rows in _runs(as_frame(result))
    ]
    return pl.concat(pieces or [schema.to_frame()])


def _runs(result: pl.DataFrame) -> Iterator[tuple[Kind, Settings, pl.DataFrame, pl.Series | None]]:
    """Results of several runs may have been stacked."""
    if not {"status", "_findings", RUN_COLUMN} <= {*result.columns}:
        raise InputError(
            f"This is not a whole result: pass what a size function returned, with its columns status, "
            f"_findings and {RUN_COLUMN}."
        )
    column = result[RUN_COLUMN]
    tokens = (column[:1] if len(column) and (column == column[0]).all() else column.unique()).cast(pl.String).to_list()
    for token in tokens:
        rows = None if len(tokens) == 1 else (result[RUN_COLUMN] == token).arg_true().cast(pl.Int64)
        (kind, settings, current), frame = origin_of(token), result if rows is None else result[rows]
        if not (current and {*kind.flag_columns} <= {*frame.columns}):
            frame = _sized_again(kind, frame, settings)
        yield kind, settings, frame, rows


def _sized_again(kind: Kind, result: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Another version numbered its rules otherwise, so the bits that it left cannot be read."""
    again = size(kind, result, settings)
    if not again["status"].cast(pl.String).equals(result["status"].cast(pl.String)):
        raise InputError("This result is from another version of valvekit, or has lost a column. Size it again.")
    return again
