"""Throttle a known fluid at constant enthalpy, to equilibrium at the outlet.

Where the fluid expands, this leaves `real_outlet_density` and `real_sonic_flux`, the flux at Mach 1.
"""

from math import nan, sqrt

from valvekit.core.basics.constants import ZERO_CELSIUS_K
from valvekit.core.compiling.fastmath import below, blank, known
from valvekit.core.compiling.jit import inline, subroutine
from valvekit.core.compiling.rows import Row, flag
from valvekit.core.declaring.stages import given, kernel
from valvekit.core.running.run import Run
from valvekit.properties import water
from valvekit.properties.fields import GAS, LIQUID
from valvekit.properties.real.state import OUTLET, ask, begin, is_split, local_state
from valvekit.properties.water_tables import LIQUID_HIGHEST_C, LOWEST_BAR, VAPOR_HIGHEST_C


@kernel(when=given("named_rows", "water_model"))
def throttle(r: Row) -> None:
    if blank(r.real_enthalpy) or not r.p2 > 0.0:
        return
    state, liquid = local_state(), r.phase == LIQUID
    begin(state, r.p2, r.t1 + ZERO_CELSIUS_K, r.real_quality)
    state.h, state.frozen = r.real_enthalpy, 0.0
    ask(r.fluid_model, state, OUTLET)
    if blank(state.rho):
        r.coldest_outlet = state.kelvin - ZERO_CELSIUS_K if state.frozen else nan
        flag(r, "solid_at_outlet", state.frozen == 1.0)
        flag(r, "outlet_state_unknown", state.frozen != 1.0)
        return
    flashes = below(r.p2, r.vapor_pressure)
    if liquid and blank(r.looked_up_vapor_pressure_bara) and flashes != (state.quality > 0.0):
        return
    r.outlet_temperature_c = r.coldest_outlet = state.kelvin - ZERO_CELSIUS_K
    flag(r, "outlet_below_freezing", r.outlet_temperature_c < 0.0 <= r.t1)
    if liquid:
        if flashes or state.quality > 0.0:
            r.flashed_pct, r.real_outlet_density = 100.0 * state.quality, state.rho
        return
    r.condensed_pct = 100.0 * (1.0 - state.quality)
    flag(r, "condenses_at_outlet", r.phase == GAS and is_split(state))
    # A gas whose density is typed stays that much denser or lighter than the model's.
    scale = r.density / r.real_density if r.phase == GAS else 1.0
    r.real_outlet_density = scale * state.rho
    density, share = (state.rho_vapor, state.quality) if is_split(state) else (state.rho, 1.0)
    if known(r.looked_up_gamma):
        r.real_sonic_flux = density * (state.w_vapor if is_split(state) else state.w) * sqrt(scale / share)
    else:
        r.real_sonic_flux = sqrt(r.gamma * state.pascals * scale * density / share)


@subroutine
def _liquid(p: float, t: float) -> tuple[float, float, float]:
    density, enthalpy, _, capacity = water.liquid_with_cp(p, t)
    return density, enthalpy, capacity


@subroutine
def _vapor(p: float, t: float) -> tuple[float, float, float]:
    density, enthalpy, _, capacity = water.vapor_with_cp(p, t)
    return density, enthalpy, capacity


@inline
def _temperature(liquid: bool, p: float, enthalpy: float, t: float, low: float, high: float) -> float:
    """Of one phase, by Newton's steps. It stops at `low` or `high` where it would pass them."""
    t = min(max(t, low), high)
    for _ in range(20):
        _, own, capacity = _liquid(p, t) if liquid else _vapor(p, t)
        t, before = min(max(t + (enthalpy - own) / capacity, low), high), t
        if abs(t - before) < 3e-4:
            break
    return t


def _names_water(run: Run) -> bool:
    return run.has("is_water") and "outlet_temperature_c" in run.output_names


@kernel(when=_names_water)
def throttle_water(r: Row) -> None:
    """By IF97, where the outlet lies in its regions 1, 2 and 4."""
    p, enthalpy, liquid = r.p2, r.water_enthalpy, r.phase == LIQUID
    if blank(enthalpy) or not p >= LOWEST_BAR:
        return
    boiling = water.saturation_temperature(p)
    boils = boiling <= LIQUID_HIGHEST_C
    edge = boiling if boils else (LIQUID_HIGHEST_C if liquid else water.end_of_region_3(p))
    low, high = (0.0, edge) if liquid else (edge, VAPOR_HIGHEST_C)
    t = _temperature(liquid, p, enthalpy, r.t1, low, high)
    r.outlet_temperature_c = t if low < t < high or (boils and t == edge) else nan
    if liquid and boils and below(p, r.vapor_pressure):
        (liquid_density, least, _), (vapor_density, most, _) = _liquid(p, boiling), _vapor(p, boiling)
        share = max((enthalpy - least) / (most - least), 0.0)
        r.flashed_pct, r.real_outlet_density = (
            100.0 * share,
            1.0 / (share / vapor_density + (1.0 - share) / liquid_density),
        )
