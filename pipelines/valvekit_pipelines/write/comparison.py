"""Compare the kernels with the scalar reference on a plant's own rows, and say how it went."""

from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from valvekit import InputError, Settings
from valvekit.bridge import KINDS, LOOK_UP_TOLERANCE, TOLERANCE, Kind, compare, disagreeing, size
from valvekit_pipelines.plant import Plant
from valvekit_pipelines.sizing import sample_groups
from valvekit_pipelines.write.summary import place_of
from valvekit_pipelines.write.terminal import Styled, counted, say, say_table


@dataclass(frozen=True)
class Comparison:
    kind: Kind
    height: int
    """The rows of the whole table."""
    result: pl.DataFrame
    """The rows checked, as the kernels sized them."""
    outputs: pl.DataFrame
    """The largest difference in each output, worst first."""


def compare_table(name: str, plant: Plant, settings: Settings, sample: int, seed: int) -> Comparison:
    kind, table = KINDS[name], plant.tables[name]
    chosen = table[sample_groups(kind, table, sample, seed)] if sample else table
    result = size(kind, chosen, settings, plant.tables)
    return Comparison(kind, table.height, result, compare(kind, result, settings))


def print_comparisons(comparisons: Sequence[Comparison], seed: int) -> bool:
    """Returns whether the two agree. With nothing to compare they do not agree: the input is unusable."""
    outputs = pl.concat([each.outputs for each in comparisons])
    differences, look_ups = outputs["difference"], outputs["look_up_difference"].drop_nulls()
    if differences.is_empty():
        raise InputError("No row could be sized, so there is nothing to compare. `valvekit size` lists the errors.")
    for each in comparisons:
        _print_comparison(each, seed)
    largest = differences.sort(descending=True)[0]
    agree = disagreeing(outputs).is_empty()
    verdict = Styled("agree", "ok") if agree else Styled("DISAGREE", "fail")
    say("The kernels and the scalar reference ", verdict, f". Largest relative difference: {largest:.2g}", _LIMIT)
    if len(look_ups):
        say(f"Look-ups differ from CoolProp by at most {look_ups.max():.2g} (allowed: {LOOK_UP_TOLERANCE:g}).")  # type: ignore[str-bytes-safe]
    if not agree:
        say("Do not rely on the outputs marked above. This is a fault in valvekit: please report it with those rows.")
    return agree


_LIMIT = f" (allowed: {TOLERANCE:g})."


def _print_comparison(comparison: Comparison, seed: int) -> None:
    result = comparison.result
    errors = int((result["status"] == "error").sum())
    say(Styled(comparison.kind.title, "heading"), f": {counted(result.height - errors, 'row')} compared")
    if result.height < comparison.height:
        share = f"{result.height:,} of {comparison.height:,} rows"
        say(f"  A sample of whole tags: {share}, seed {seed}. --sample 0 checks all.")
    if errors:
        say(f"  {counted(errors, 'row')} with the status error could not be sized, so not compared.")
    rows: list[Sequence[object]] = [("output", "rows", "difference", "largest at")]
    for worst in comparison.outputs.iter_rows(named=True):
        name = ", ".join(filter(None, (worst["tag"], worst["case"])))
        where = f"{name} ({place_of(result.row(worst['row'], named=True))})" if worst["difference"] else ""
        difference = f"{worst['difference']:.2g}"
        if not worst["difference"] <= TOLERANCE:
            difference = Styled(difference, "fail")
            where += f"  <- kernel {worst['kernel']}, reference {worst['reference']}"
        elif not (misfit := worst["look_up_difference"] or 0.0) <= LOOK_UP_TOLERANCE:
            difference = Styled(f"{misfit:.2g}", "fail")
            where = f"{place_of(result.row(worst['look_up_row'], named=True))}  <- a look-up, against CoolProp"
        rows.append((worst["output"], f"{worst['rows']:,}", difference, where.strip()))
    if len(rows) > 1:
        say_table(rows, right=(1, 2))
    say()
