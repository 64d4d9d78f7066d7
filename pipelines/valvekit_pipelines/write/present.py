"""Turn the engine's results into the tables that a user gets, in metric or US units."""

import re
from dataclasses import dataclass
from functools import cache
from typing import Literal

import polars as pl

from valvekit import Settings
from valvekit.bridge import KEPT_SUFFIX, RUN_COLUMN, Dimension, Kind, Output, Unit, unit_key
from valvekit.bridge import units as dimensions
from valvekit_pipelines.plant import SOURCE_COLUMNS

Units = Literal["metric", "us"]


@dataclass(frozen=True)
class Shown:
    """An output as it is written: its column's name, its unit in words, and how to get there."""

    name: str
    label: str
    unit: Unit


def shown_as(output: Output, units: Units) -> Shown:
    """`capacity_kg_h` in US units is `capacity_lb_h`. A name that does not end in a unit keeps its values."""
    dimension, ending = output.dimension, f"_{output.dimension.suffix}"
    unit = us_unit(dimension) if units == "us" else None
    if unit is None or not output.name.endswith(ending):
        return Shown(output.name, dimension.us_label if units == "us" and not unit else dimension.label, Unit())
    suffix = unit_key(dimension.us_label.replace("·", "/")).replace("/", "_")
    return Shown(f"{output.name.removesuffix(ending)}_{suffix}", dimension.us_label, unit)


@cache
def us_unit(dimension: Dimension) -> Unit | None:
    """None where both systems use the same numbers."""
    unit = dimension.unit(dimension.us_label, dimension.basis)
    return None if unit == Unit() else unit


def is_looked_up(output: str) -> bool:
    """Whether an output only records a property that was looked up. These go after the answers."""
    return output.startswith("looked_up_") or output == "property_source"


def presented(kind: Kind, result: pl.DataFrame, units: Units = "metric") -> pl.DataFrame:
    """A result as it is written: the user's columns as they came, `status`, the outputs, then the source.

    Only outputs are converted. It works row by row, so a big table can go through in pieces.
    """
    linked = (field.column for field in kind.fields.values() if field.hidden and not field.family)
    private = {*kind.flag_columns, RUN_COLUMN, *linked} - kind.outputs.keys()
    own, added = [], []
    for column in result:
        if column.name in kind.outputs:
            shown = shown_as(kind.outputs[column.name], units)
            added.append(column if shown.name == column.name else shown.unit.from_canonical(column).alias(shown.name))
        elif column.name == "status":
            added.append(column)
        elif column.name not in private and column.name not in SOURCE_COLUMNS:
            own.append(column)
    added.sort(key=lambda column: is_looked_up(column.name))
    taken, kept = {column.name for column in added}, []
    for column in own:
        name = column.name
        while name in taken or (name != column.name and name in result.columns):
            name += KEPT_SUFFIX
        kept.append(column.alias(name))
    return pl.DataFrame([*kept, *added, *(result[name] for name in SOURCE_COLUMNS if name in result.columns)])


def presented_findings(findings: pl.DataFrame, units: Units = "metric") -> pl.DataFrame:
    """Findings as they are written. In US units a message gives each quantity in both; `value` stays metric."""
    if units == "metric" or findings.is_empty():
        return findings
    messages = findings["message"].filter(findings["message"].str.contains(r"\d \S")).unique()
    both = pl.Series([in_both_units(message) for message in messages], dtype=pl.String)
    return findings.with_columns(pl.col("message").replace(messages, both))


def in_both_units(message: str) -> str:
    """Add the US value after each metric quantity. What the user typed, which is quoted, is left alone."""
    known, pattern = _quantities()

    def add(match: re.Match[str]) -> str:
        if match[1] is None:
            return match[0]
        label, unit = known[match[2]]
        # The metric value was rounded to four figures, so further ones would mean nothing.
        value = float(f"{unit.from_canonical(float(match[1])):.4g}")
        return f"{match[0]} ({figure(value)} {label})"

    return pattern.sub(add, message)


@cache
def _quantities() -> tuple[dict[str, tuple[str, Unit]], re.Pattern[str]]:
    # Kelvins are left out: a message may mean a temperature or a rise by them.
    declared = (each for each in vars(dimensions).values() if isinstance(each, Dimension) and each.label != "K")
    known = {each.label: (each.us_label, unit) for each in declared if (unit := us_unit(each))}
    labels = "|".join(map(re.escape, sorted(known, key=len, reverse=True)))
    number = r"(?<![\w.,/])(-?\d+(?:\.\d+)?(?:e[+-]?\d+)?)"
    difference = r"(?<=°C) (?:below|above|over|under|of)\b"
    return known, re.compile(rf"(?<!\w)'[^']*'|{number} ({labels})(?![\w/·(²³]|{difference})")


def settings_in_words(settings: Settings) -> list[tuple[str, str]]:
    """The settings that a reader of the results must know of, each with its caption."""
    words = [("Atmospheric pressure", f"{figure(settings.atmospheric_pressure_bar)} bar")]
    if settings.pressure_basis:
        words.append(("Pressures with no basis", settings.pressure_basis))
    if settings.gas_volume not in ("warn", "refuse"):
        words.append(("Gas volumes with no basis", settings.gas_volume))
    chosen = {"Limits set": settings.limits, "For blank cells": settings.defaults, "Units set": settings.units}
    for caption, values in chosen.items():
        if values:
            words.append((caption, ", ".join(f"{name} = {figure(value)}" for name, value in values.items())))
    if settings.catalogue is not None:
        words.append(("Catalogue", f"the user's, of {settings.catalogue.height:,} rows"))
    if settings.fluids is not None:
        words.append(("Fluids", f"the site's own, of {settings.fluids.height:,} row(s)"))
    return words


def figure(value: object, digits: int = 6) -> str:
    """A value as a person reads it: a number to so many significant figures, but whole digits in full."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return "" if value is None else str(value)
    return f"{value:.0f}" if 10**digits - 0.5 <= abs(value) < 1e12 else f"{value + 0.0:.{digits}g}"
