"""Warn where a case passes more for leaving blank what another case of its valve gives.

These values may differ from case to case, so a blank does not take them. But a register often has them only on a tag's
first row, and the usual meaning of the blank is then the most favourable one.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from valvekit.core.declaring.fields import Rule
from valvekit.core.declaring.kind import Part
from valvekit.core.running.groups import Groups, largest_in_groups
from valvekit.core.running.run import Floats
from valvekit.core.running.sized import Rows, Sized
from valvekit.properties.fields import LIQUID, STEAM
from valvekit.relief.constants import SAME_DUTY
from valvekit.relief.register import sharing
from valvekit.relief.register.owned import Mask, is_placeholder
from valvekit.relief.sizing.back_pressure import PARTS

Slots = dict[str, Floats]
_BACK_PRESSURES = ("back_pressure", "superimposed_back_pressure", *PARTS)
_COMPARED = ("phase", "t1", "density", "back_pressure", "kb", "kw", "viscosity", "vapor_pressure")
_STEAM_STATE = ("phase_state", "fluid_state", "dryness")


@dataclass(frozen=True)
class _Gap:
    rule: Rule
    fields: tuple[str, ...]
    """A row that gives none of these has the gap. It is tried with all of those of one other row."""
    severity: Callable[[Slots], Floats]
    """That row is the one for which this is largest."""
    phase: float | None = None
    applies: Callable[[Slots, Slots], Mask] | None = None
    """Given the row and that other one: whether its own value could be as bad."""
    owners: tuple[str, ...] = ("tag",)


def _rule(name: str, what: str, taken_as: str, mend: str, owner: str = "tag") -> Rule:
    return Rule(
        f"{name}_left_blank",
        "warning",
        f"A case gives no {what}, and would pass less with that of another row of its {owner}.",
        f"This case gives no {what}, and is sized {taken_as}. With that of another row of its {owner}, the valve "
        f"would pass less. {mend}",
    )


def _same_liquid(own: Slots, other: Slots) -> Mask:
    return ~(np.abs(own["density"] / other["density"] - 1) > SAME_DUTY)


def _may_be_superheated(own: Slots, _: Slots) -> Mask:
    """The words for a state are coded 0 for saturated, and 1 for superheated."""
    return (np.fmax(own["phase_state"], own["fluid_state"]) != 0) & np.isnan(own["dryness"])


_GAPS = (
    _Gap(
        _rule("back_pressure", "back pressure", "for the open air", "Enter it here too, even if 0.", "tag or item"),
        _BACK_PRESSURES,
        lambda row: row["back_pressure"],
        owners=("tag", "protected_item"),
    ),
    _Gap(
        _rule("back_factor", "kb or kw", "without the maker's factor", "Enter it here too."),
        ("kb", "kw"),
        lambda row: -np.where(row["phase"] == LIQUID, row["kw"], row["kb"]),
        applies=lambda own, other: (
            ((own["phase"] == LIQUID) == (other["phase"] == LIQUID)) & (own["back_pressure"] >= other["back_pressure"])
        ),
    ),
    _Gap(
        _rule("superheat", "steam temperature", "as saturated", "Enter t1_c, or call it saturated steam."),
        ("t1", "ksh"),
        lambda row: np.nan_to_num(row["t1"]),
        STEAM,
        _may_be_superheated,
    ),
    _Gap(
        _rule("viscosity", "viscosity", "as a thin liquid", "Enter viscosity_cp here too."),
        ("viscosity", "viscosity_factor"),
        lambda row: np.nan_to_num(row["viscosity"]),
        LIQUID,
        lambda own, other: _same_liquid(own, other) & np.isnan(own["viscosity"]) & ~(own["t1"] > other["t1"]),
    ),
    _Gap(
        _rule("vapor_pressure", "vapour pressure", "as if it did not flash", "Enter vapor_pressure_bara here too."),
        ("vapor_pressure",),
        lambda row: row["vapor_pressure"],
        LIQUID,
        lambda own, other: _same_liquid(own, other) & ~(own["vapor_pressure"] > 0) & ~(own["t1"] < other["t1"]),
    ),
)


def _judge(sized: Sized) -> None:
    run = sized.run
    for gap in _GAPS:
        may_have_phase = gap.phase is None or run.includes("phase", "steam" if gap.phase == STEAM else "liquid")
        for owner in gap.owners if may_have_phase and run.has(*gap.fields) else ():
            if run.has(owner) and (groups := sized.groups() if owner == "tag" else sharing.groups(run, owner)).count:
                _try(sized, gap, owner, groups)


def _try(sized: Sized, gap: _Gap, owner: str, groups: Groups) -> None:
    typed = sized.run.typed(*(name for name in gap.fields if sized.run.has(name)))
    gives = ~np.logical_and.reduce([np.isnan(values) for values in typed.values()])[groups.rows]
    if gives.all():
        return
    counts = ~sized.in_error(groups.rows)
    if gap.phase is not None:
        counts &= sized.run.typed("phase")["phase"][groups.rows] == gap.phase
    has = np.zeros((2, groups.count), bool)
    has[gives[counts].astype(np.intp), groups.ids[counts]] = True
    mixed = np.flatnonzero(counts & (has[0] & has[1])[groups.ids])
    if not len(mixed):
        return
    rows, ids, gives = groups.rows[mixed], groups.ids[mixed], gives[mixed]
    some, best = sized.run.take(rows), np.full(groups.count, -1)
    slots = some.peek(*_COMPARED, *_STEAM_STATE)
    largest_in_groups(ids, np.where(gives, gap.severity(slots), np.nan), best)
    other = best[ids]
    tried = ~gives & (other >= 0) & ~is_placeholder(sharing.text(some, owner)) & some.untyped("measured_flow")
    if gap.applies:
        tried &= gap.applies(slots, {name: values[other] for name, values in slots.items()})
    if tried.any():
        borrowed = {name: values[rows[other[tried]]] for name, values in typed.items()}
        sized.flag(gap.rule.name, rows[tried][_passes_less(sized, rows[tried], borrowed)])


def _passes_less(sized: Sized, rows: Rows, borrowed: Slots) -> Mask:
    again = sized.run.take(rows)
    for name, values in borrowed.items():
        again.provide(name, values)
    marks, slots = again.peek_with_flags(["flags"], "required_area_mm2", "capacity_kg_h")
    required, capacity = (sized.values(name, rows) for name in slots)
    unsized = marks["flags"].any(sized.kind.masks["error"])
    holds = ~unsized & (slots["required_area_mm2"] <= (1 + SAME_DUTY) * required)
    still_passes = ~unsized & (slots["capacity_kg_h"] * (1 + SAME_DUTY) >= capacity)
    return np.where(np.isnan(required), ~np.isnan(capacity) & ~still_passes, (required > 0) & ~holds)


GAPS = Part(rules=tuple(gap.rule for gap in _GAPS), tag_step=_judge)
