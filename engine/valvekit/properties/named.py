"""Look up the inlet of every known fluid but water, in its compiled model.

Beside the `looked_up_…` slots this leaves the model's own state, whatever the row gives: `real_enthalpy` in J/kg, which
is blank unless a path can start from it, `real_density`, `real_quality` and the isentropic exponent `real_gamma`.
"""

from math import nan

import numpy as np

from valvekit.core.basics.constants import ZERO_CELSIUS_K
from valvekit.core.compiling.fastmath import blank, either, known
from valvekit.core.compiling.jit import inline
from valvekit.core.compiling.records import Record
from valvekit.core.compiling.rows import Row, flag, need
from valvekit.core.declaring.stages import given, kernel, step
from valvekit.core.running.run import Run
from valvekit.properties import coolprop
from valvekit.properties.fields import GAS, LIQUID, PHASE, STEAM, TWO_PHASE
from valvekit.properties.lookup import KNOWN, has_density, judge_saturation
from valvekit.properties.lookup_rules import NEAR_SATURATION_K
from valvekit.properties.naming import OF_MIXTURE, OF_TABLE, PER_SORT, SAYS_LIQUID
from valvekit.properties.real.state import (
    FROZEN,
    INLET,
    OTHER_PHASE,
    PAST_TABLE,
    WHOLE_INLET,
    ask,
    begin,
    is_split,
    local_state,
    model_at,
)
from valvekit.properties.substances import SORTS

WORK = (
    *("real_enthalpy", "real_density", "real_quality", "real_gamma", "real_vapor_pressure", "model_beyond"),
    *("model_asked", "viscosity_gap", "gap_viscosity", "if97_liquid", "if97_steam"),
)
_has_named = given("named_rows")


@inline
def whole_inlet(r: Row, state: Record) -> None:
    """The state from which a path starts, on a row that has a `real_enthalpy`."""
    begin(state, r.state_pressure, r.t1 + ZERO_CELSIUS_K, r.real_quality)
    ask(r.fluid_model, state, WHOLE_INLET)


@inline
def _record(r: Row, state: Record, p_critical: float) -> None:
    r.real_enthalpy, r.real_density, r.real_quality = state.h, state.rho, state.quality
    r.real_gamma, r.real_vapor_pressure = state.w * state.w * state.rho / state.pascals, 1e-5 * state.p_vapor
    r.looked_up_density_kg_m3, r.looked_up_speed_of_sound_m_s, r.model_beyond = state.rho, state.w, state.beyond
    r.looked_up_viscosity_cp = either(1e3 * state.mu, r.gap_viscosity) if state.mu != 0.0 else nan
    r.viscosity_gap = 1.0 if blank(state.mu) and blank(r.viscosity) and blank(r.kinematic_viscosity) else 0.0
    if r.phase == GAS:
        r.looked_up_gamma = state.ideal_k
    else:
        r.looked_up_vapor_pressure_bara = r.real_vapor_pressure
        # A mixture may boil above its pseudo-critical pressure.
        r.looked_up_critical_pressure_bara = 1e-5 * (state.p_vapor if state.p_vapor > p_critical else p_critical)


@kernel(when=_has_named, among=KNOWN)
def look_up_named(r: Row) -> None:
    name, phase = r.substance, r.phase
    if not name >= PER_SORT:
        return
    flag(r, "steam_is_not_water", phase == STEAM)
    says = int(name) % int(PER_SORT)
    if blank(phase) and says:
        r.phase = r.looked_up_phase = phase = LIQUID if says == SAYS_LIQUID else GAS
    if phase in (STEAM, TWO_PHASE) or blank(r.state_pressure):
        return
    state, model, stated = (
        local_state(),
        model_at(int(r.fluid_model)),
        0.0 if phase == LIQUID else (1.0 if phase == GAS else nan),
    )
    begin(state, r.state_pressure, r.t1 + ZERO_CELSIUS_K, stated)
    state.boundary = nan
    tabulated = name >= OF_TABLE
    if tabulated and not (says and (says == SAYS_LIQUID) == (phase == LIQUID)):
        r.model_asked, r.model_beyond = 1.0, OTHER_PHASE
        return
    if known(r.t1):
        ask(r.fluid_model, state, INLET)
    r.model_asked, r.phase_boundary = 1.0, state.boundary - ZERO_CELSIUS_K
    if blank(phase) and known(state.quality):
        r.phase = r.looked_up_phase = phase = TWO_PHASE if is_split(state) else (GAS if state.quality else LIQUID)
    if phase == GAS:
        r.looked_up_molar_mass = 1e3 * model.molar_mass
    elif phase == LIQUID:
        r.looked_up_critical_pressure_bara = 1e-5 * model.p_critical
    if tabulated and known(r.t1):
        _record(r, state, model.p_critical)
    if tabulated or blank(state.rho) or phase == TWO_PHASE:
        return
    if known(stated) and state.quality != stated:
        r.contradicted = 1.0 if blank(state.boundary) else nan
        flag(r, "mixture_not_in_phase", blank(state.boundary))
        return
    _record(r, state, model.p_critical)
    if name >= OF_MIXTURE and phase == GAS:
        r.looked_up_dew_point_c = r.phase_boundary
    elif name >= OF_MIXTURE:
        r.looked_up_bubble_point_c = r.phase_boundary


@step(when=_has_named)
def fill_viscosity_gaps(run: Run) -> None:
    """Where a pure fluid's table misses CoolProp, as it may near the critical point, ask that."""
    if not run.anywhere("viscosity_gap"):
        return
    slots = run.peek("viscosity_gap", "substance", "phase", "state_pressure", "t1")
    rows, found = np.flatnonzero(slots.pop("viscosity_gap") == 1.0), np.full(run.height, nan)
    for row, code, phase, p, t in zip(rows, *(each[rows].tolist() for each in slots.values()), strict=True):
        fluid, phase = SORTS[int(code // PER_SORT)], list(PHASE.choices)[int(phase)]
        found[row] = coolprop.fluid_at(fluid, phase, p, t).viscosity or nan
    run.provide("gap_viscosity", found)


@kernel(when=_has_named, vector=True, among=KNOWN)
def place_named(r: Row) -> None:
    """Settle the temperature, and say where the model had no answer."""
    mine, answered = r.model_asked == 1.0, known(r.looked_up_density_kg_m3)
    judge_saturation(r, mine, r.phase_boundary, NEAR_SATURATION_K if answered else 0.0)
    usable, enthalpy, single = blank(r.contradicted), r.real_enthalpy, mine & (r.phase != TWO_PHASE)
    r.real_enthalpy = enthalpy if usable else nan
    in_doubt = mine & blank(r.phase) & known(r.phase_boundary)
    flag(r, "phase_in_doubt", in_doubt)
    r.if97_liquid = 1.0 if known(r.is_water) & (r.phase == LIQUID) else 0.0
    r.if97_steam = 1.0 if r.from_if97 == STEAM else 0.0
    beyond, tabulated = r.model_beyond, r.substance >= OF_TABLE
    need(r, "t1", mine & (not has_density(r)) & (beyond != OTHER_PHASE))
    has_molar_mass = (r.phase == GAS) & known(either(r.molar_mass, either(r.sg, r.looked_up_molar_mass)))
    stuck = blank(r.phase) | (not (answered | has_molar_mass | has_density(r)))
    flag(r, "state_out_of_range", single & stuck & known(r.t1) & usable & (not in_doubt) & (not tabulated))
    no_data = (beyond == FROZEN) | (beyond == PAST_TABLE) | (beyond == OTHER_PHASE)
    flag(r, "no_fluid_data", no_data & stuck)
    # Where a table has an answer, `fill_blanks` warns if the row takes any of it.
    wanted = blank(r.vapor_pressure) | (blank(r.viscosity) & blank(r.kinematic_viscosity))
    of_table = ((beyond == FROZEN) | ((beyond == PAST_TABLE) & wanted)) & (not stuck)
    flag(r, "beyond_fluid_model", usable & (of_table if tabulated else known(beyond)))
