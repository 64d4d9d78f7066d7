"""The steady reaction force of a discharge to atmosphere, as in API 520 Part II."""

from math import nan, pi, sqrt

import numpy as np

from valvekit.core.basics import units
from valvekit.core.compiling.fastmath import above, blank, either, known
from valvekit.core.compiling.rows import Row, flag, need
from valvekit.core.declaring.fields import POSITIVE, Field, Output, Rule
from valvekit.core.declaring.kind import Part
from valvekit.core.declaring.stages import given, kernel
from valvekit.core.reporting.sheet import Sheet, grouped
from valvekit.core.running.sized import Sized
from valvekit.properties.fields import GAS, LIQUID
from valvekit.properties.kernels import compressible
from valvekit.relief.constants import DERATING, LETTER_AREAS, LETTERS
from valvekit.relief.printed import exceeds
from valvekit.relief.sizing.valve import area_of

_CLAUSE = "API 520 Part II, open discharge"


@kernel(when=given("outlet_diameter", "allowable_force"))
def reaction_force(r: Row) -> None:
    """F = W v + A (Pe - Pa). An open valve passes all that it can, so the derating is taken off again.

    An effective area with its effective coefficient stands for a derated capacity too.
    """
    need(r, "outlet_diameter", known(r.allowable_force))
    if blank(r.outlet_diameter):
        return
    selected = r.mass_flow * area_of(either(r.tag_orifice, r.selected_orifice)) / r.required_area_mm2
    flow = either(r.capacity_kg_h, either(selected, r.mass_flow)) / (3600.0 * DERATING)
    area, atmosphere = (pi / 4e6) * r.outlet_diameter**2, 1e5 * r.atmosphere
    if compressible(r):
        k = r.exponent
        # Once let down, a gas is near to ideal, as in the outlet pipe.
        z = r.z if r.phase == GAS and r.z < 1.0 else 1.0
        momentum = flow * sqrt(2e5 * k / (k + 1.0) * r.state_pressure / (r.density * z))
        force = momentum + max(0.0, momentum / k - atmosphere * area)
    else:
        flashes_at = r.vapor_pressure if r.phase == LIQUID else r.state_pressure
        omega = 9.0 * (r.density / r.density_90 - 1.0) if r.density_90 < r.density else nan
        swell = 1.0 + omega * (flashes_at / r.atmosphere - 1.0) if above(flashes_at, r.atmosphere) else 1.0
        force = flow * flow * swell / (r.density * area)
    r.reaction_force_n = force
    flag(r, "reaction_force_unknown", blank(force))
    flag(r, "reaction_force_high", above(force, r.allowable_force))
    not_installed = blank(r.capacity_kg_h) and force > 0.0
    flag(r, "reaction_at_selected_orifice", not_installed and known(selected))
    flag(r, "reaction_at_load", not_installed and blank(selected))


def _at_governing_orifice(sized: Sized) -> None:
    """The valve to be bought is the governing case's, and in a lesser case it opens just as wide."""
    if not sized.run.has("outlet_diameter") or not (groups := sized.groups()).count:
        return
    letters, largest = sized.values("selected_orifice", groups.rows), np.full(groups.count, np.nan)
    np.fmax.at(largest, groups.ids, letters)
    lesser = (letters < largest[groups.ids]) & sized.flagged("reaction_at_selected_orifice", groups.rows)
    if not lesser.any():
        return
    rows = groups.rows[lesser]
    again = sized.run.take(rows)
    again.provide("tag_orifice", largest[groups.ids[lesser]])
    marks, slots = again.peek_with_flags(["flags"], "reaction_force_n")
    sized.set("reaction_force_n", rows, slots["reaction_force_n"])
    sized.flag("reaction_force_high", rows[marks["flags"].any(sized.kind.rule_bits["reaction_force_high"])])


def _tag_reference(sheets: list[Sheet]) -> None:
    for cases in grouped(s for s in sheets if not s.in_error and s.selected_orifice):
        largest = max((s.selected_orifice for s in cases), key=LETTERS.index)
        for s in cases:
            if s.selected_orifice != largest and s.capacity_kg_h is None and s.reaction_force_n is not None:
                s.step("tag_orifice", largest, "the orifice of the tag's governing case, for the reaction force")
                _reference(s)


def _reference(s: Sheet) -> None:
    if s.outlet_diameter is None or s.density is None or (s.capacity_kg_h is None and s.mass_flow is None):
        return
    if s.capacity_kg_h is not None:
        rated, words = s.capacity_kg_h, "the capacity"
    elif letter := s.tag_orifice or s.selected_orifice:
        rated = s.mass_flow / s.required_area_mm2 * LETTER_AREAS[LETTERS.index(letter)]
        words = f"the capacity of orifice {letter}"
    else:
        rated, words = s.mass_flow, "the load, as the least capacity that would do"
    w = s.step("discharge", rated / DERATING / 3600, f"W: {words}, without the derating of 0.9", _CLAUSE, "kg/s")
    area = s.step("outlet_area", pi * (s.outlet_diameter / 1000) ** 2 / 4, "Ae = π D²/4", unit="m²")
    if s.phase in ("gas", "steam"):
        k = s.exponent
        z = min(s.z or 1.0, 1.0) if s.phase == "gas" else 1.0
        speed = sqrt(2 * k / (k + 1) * s.state_pressure * 1e5 / (s.density * z))
        s.step("exit_velocity", speed, "v = √(2k/(k + 1) P1/(ρ1 Z)), with Z at most 1: sonic", _CLAUSE, "m/s")
        pressure = s.step(
            "exit_pressure", max(s.atmosphere, w * speed / (k * area) / 1e5), "Pe = W v/(k Ae)", "", "bara"
        )
        s.step(
            "reaction_force_n", w * speed + area * (pressure - s.atmosphere) * 1e5, "F = W v + Ae (Pe - Pa)", _CLAUSE
        )
        return
    volume, start = 1 / s.density, s.vapor_pressure if s.phase == "liquid" else s.state_pressure
    if exceeds(start, s.atmosphere):
        if s.density_90 is None or s.density_90 >= s.density:
            return
        volume *= 9 * (s.density / s.density_90 - 1) * (start / s.atmosphere - 1) + 1
        s.step("exit_volume", volume, "ve = v1 (ω (P/Pa - 1) + 1), from where it flashes", _CLAUSE, "m³/kg")
    s.step("reaction_force_n", w**2 * volume / area, "F = W² ve/Ae", _CLAUSE)


REACTION = Part(
    fields=(
        Field(
            "outlet_diameter",
            "Bore of the pipe where it discharges to atmosphere, for the reaction force.",
            units.SIZE,
            1.0,
            1e4,
            aliases=("outlet bore", "tailpipe diameter", "discharge pipe id", "排放管内径", "出口管径"),
        ),
        Field(
            "allowable_force",
            "The reaction force that the nozzle and supports take.",
            units.FORCE,
            POSITIVE,
            aliases=("allowable reaction force", "许用反力"),
        ),
    ),
    outputs=(
        Output(
            "reaction_force_n",
            "Steady reaction force of an open discharge, with no dynamic load factor.",
            units.FORCE,
            given=("outlet_diameter",),
        ),
    ),
    rules=(
        Rule(
            "reaction_force_high",
            "fail",
            "The reaction force is above the allowable one.",
            "The reaction force of {reaction_force_n} N is above the allowable {allowable_force} N.",
            "reaction_force_n",
            "allowable_force",
        ),
        Rule(
            "reaction_force_unknown",
            "warning",
            "An outlet bore is given, but the reaction force cannot be worked out.",
            "The reaction force is not worked out. It needs a flow and the inlet's density, and for a liquid that "
            "flashes in the open, density_90_kg_m3.",
        ),
        Rule(
            "reaction_at_selected_orifice",
            "info",
            "No orifice is installed, so the reaction force is that of the one which the tag needs.",
            "The reaction force is taken at the capacity of the orifice that this tag's governing case selects. A "
            "larger valve gives more: enter the installed orifice.",
            "reaction_force_n",
        ),
        Rule(
            "reaction_at_load",
            "warning",
            "No orifice is installed or selected, so the reaction force is only the least that it can be.",
            "The reaction force of {reaction_force_n} N is for a valve that just passes the load. An open valve "
            "passes all that it can, so a real one gives more: enter its flow area.",
            "reaction_force_n",
        ),
    ),
    work=("tag_orifice",),
    stages=(reaction_force,),
    tag_step=_at_governing_orifice,
    reference=_reference,
    tag_reference=_tag_reference,
)
