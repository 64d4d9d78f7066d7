"""Answer a kernel's questions about a pure fluid."""

from math import nan

from valvekit.core.compiling.fastmath import blank, log_of_positive
from valvekit.core.compiling.jit import inline
from valvekit.core.compiling.records import Record
from valvekit.properties.real import cells, pure
from valvekit.properties.real import state as asked
from valvekit.properties.real.curves import value
from valvekit.properties.real.memo import rounded
from valvekit.properties.real.pure import H_LIQUID, H_VAPOR, T_LIQUID, T_VAPOR, pure_at, saturates, saturation_at
from valvekit.properties.real.state import IN_DOUBT_K, NEAR_K, is_split, state_at
from valvekit.properties.real.viscosity import viscosity_at


@inline
def _inlet(fluid: Record, state: Record) -> None:
    """On the wrong side of saturation the answer is the saturated state of the phase asked for."""
    pascals, kelvin, quality = state.pascals, state.kelvin, state.quality
    state.rho = state.h = state.w = state.ideal_k = state.mu = state.p_vapor = state.boundary = state.beyond = nan
    if not (kelvin >= pure.melting_point(fluid, pascals) and pascals <= fluid.p_highest):
        return
    ln_p, boils = log_of_positive(pascals), saturates(fluid, pascals)
    place = saturation_at(fluid, ln_p)
    bubble = dew = fluid.t_critical if pascals >= fluid.p_critical else fluid.t_lowest
    if boils:
        bubble, dew = value(place, T_LIQUID), value(place, T_VAPOR)
    if blank(quality):
        if boils and bubble - IN_DOUBT_K < kelvin < dew + IN_DOUBT_K:
            state.boundary = bubble
            return
        state.quality = quality = 1.0 if kelvin > dew else 0.0
    gas = quality == 1.0
    state.boundary, clearance = (dew, kelvin - dew) if gas else (bubble, bubble - kelvin)
    at_saturation = boils and clearance < NEAR_K
    if at_saturation:
        pure.set_saturated(state, place, quality)
        pure.at_density(fluid, state)
        kelvin = state.kelvin
    elif clearance < 0.0 or kelvin > fluid.t_highest:
        return
    ln_t = log_of_positive(kelvin)
    if not at_saturation:
        x, y = cells.coordinates(fluid, ln_p, ln_t)
        cell = cells.cell_of(fluid, quality, x, y)
        if cell:
            u, v = x - int(x), y - int(y)
            state.rho, state.h = cells.read(cell, cells.RHO, u, v), cells.read(cell, cells.H, u, v)
            state.w = cells.read(cell, cells.W, u, v)
        else:
            pure.in_phase(fluid, state)
    state.mu = viscosity_at(fluid.viscosity, ln_t, state.rho) if fluid.viscosity else 0.0
    if gas:
        state.ideal_k, state.p_vapor = 1.0 + 1.0 / pure.ideal_part(fluid, ln_t).cv, min(pascals, fluid.p_critical)
    else:
        state.p_vapor = pascals if at_saturation else min(pure.vapor_pressure(fluid, kelvin), pascals)


@inline
def _outlet_from_tables(fluid: Record, state: Record) -> bool:
    pascals, ln_p = state.pascals, log_of_positive(state.pascals)
    low, high = 0.0, 1e3
    if saturates(fluid, pascals):
        place = saturation_at(fluid, ln_p)
        liquid = value(place, H_LIQUID)
        quality = (state.h - liquid) / (value(place, H_VAPOR) - liquid)
        if 0.0 < quality < 1.0:
            pure.set_saturated(state, place, quality)
            return True
        state.quality = 1.0 if quality > 0.0 else 0.0
        edge = cells.coordinates(fluid, ln_p, log_of_positive(value(place, T_VAPOR if quality > 0.0 else T_LIQUID)))[1]
        low, high = (edge, high) if quality > 0.0 else (low, edge)
    else:
        # Above the critical pressure the two phases' cells hold the same states.
        state.quality = 1.0 if pascals < fluid.p_critical or state.quality == 1.0 else 0.0
    x, y = cells.coordinates(fluid, ln_p, log_of_positive(state.kelvin))
    if not cells.find_enthalpy(fluid, state, x, y, low, high):
        return False
    if pascals >= fluid.p_critical:
        state.quality = 1.0 if state.kelvin >= fluid.t_critical else 0.0
    state.frozen = 0.0
    return True


def answer(model: int, address: int, question: int) -> int:
    fluid, state = pure_at(model), state_at(address)
    if question == asked.WHOLE_INLET:
        state.pascals, state.kelvin = rounded(state.pascals), rounded(state.kelvin)
    if question == asked.INLET:
        _inlet(fluid, state)
    elif question == asked.OUTLET and _outlet_from_tables(fluid, state):
        pass
    elif question == asked.AT_DENSITY:
        pure.at_density(fluid, state)
    elif question == asked.WHOLE_INLET and not is_split(state):
        pure.in_phase(fluid, state)
    elif question == asked.AT_TEMPERATURE:
        pure.at_temperature(fluid, state)
    elif question >= asked.SATURATED:
        pure.saturated(fluid, state)
    else:
        if question == asked.OUTLET:
            state.rho = nan
        pure.at_energy(fluid, state, question >= asked.AT_ENTROPY)
    return 0
