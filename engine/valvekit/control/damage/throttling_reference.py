"""The scalar reference for throttling a known fluid at constant enthalpy."""

from functools import partial
from math import sqrt

from valvekit.control.sizing.reference import bisect
from valvekit.core.basics.constants import ZERO_CELSIUS_K
from valvekit.core.reporting.sheet import Sheet
from valvekit.properties import water_reference as water
from valvekit.properties.lookup_reference import IF97
from valvekit.properties.real.state import OUTLET
from valvekit.properties.water_tables import LIQUID_HIGHEST_C, LOWEST_BAR, VAPOR_HIGHEST_C


def throttle(s: Sheet) -> None:
    if s.water_enthalpy is not None and (s.p2 or 0) >= LOWEST_BAR:
        _water(s)
    elif s.real_inlet and s.p2:
        _real(s)


def flashes(s: Sheet) -> bool:
    return bool(s.p2 < (s.vapor_pressure or 0) * (1 - 1e-9))


def _real(s: Sheet) -> None:
    fluid, inlet, liquid = s.real_fluid, s.real_inlet, s.phase == "liquid"
    state = fluid.ask(OUTLET, pascals=1e5 * s.p2, kelvin=s.t1 + ZERO_CELSIUS_K, quality=s.real_quality, h=inlet.h)
    source, split = f"{fluid.substance.source}, at P2 and the inlet's enthalpy", 0 < (state.quality or 0) < 1
    if state.rho is None:
        s.values["coldest_outlet"] = state.kelvin - ZERO_CELSIUS_K if state.frozen else None
        return
    if liquid and s.looked_up_vapor_pressure_bara is None and flashes(s) != (state.quality > 0):
        return
    s.values["coldest_outlet"] = s.look_up("outlet_temperature_c", state.kelvin - ZERO_CELSIUS_K, source)
    s.checks["outlet_temperature_c"] = partial(fluid.outlet_misfit, inlet, state)
    if liquid and not (flashes(s) or state.quality > 0):
        return
    if liquid or split:
        s.look_up("flashed_pct" if liquid else "outlet_quality", 100 * state.quality, source, "%")
    scale = s.density / inlet.rho if s.phase == "gas" else 1.0
    s.look_up("real_outlet_density", scale * state.rho, source, "kg/m³")
    if not liquid:
        density, speed, share = (state.rho_vapor, state.w_vapor, state.quality) if split else (state.rho, state.w, 1.0)
        gamma = speed**2 * density / state.pascals if s.looked_up_gamma else s.gamma
        s.values["real_sonic_flux"] = gamma and sqrt(gamma * state.pascals * scale * density / share)


def _water(s: Sheet) -> None:
    p, boiling, liquid = s.p2, water.saturation_temperature(s.p2), s.phase == "liquid"
    h1 = s.step("inlet_enthalpy", s.water_enthalpy, "h1 at P1 and T1", IF97, "kJ/kg")
    boils = boiling is not None and boiling <= LIQUID_HIGHEST_C
    low: float | None
    if liquid:
        low, high, state = 0.0, boiling if boils else LIQUID_HIGHEST_C, water.liquid_state
    else:
        low = boiling if boils else bisect(lambda t: water.in_vapor_region(p, t), LIQUID_HIGHEST_C, VAPOR_HIGHEST_C)
        high, state = VAPOR_HIGHEST_C, water.vapor_state
    assert low is not None and high is not None
    if state(p, low).enthalpy < h1 < state(p, high).enthalpy:
        s.step("outlet_temperature_c", bisect(lambda t: state(p, t).enthalpy >= h1, low, high), "h(P2, T2) = h1", IF97)
    elif boils and (h1 >= state(p, high).enthalpy) == liquid:
        s.step("outlet_temperature_c", boiling, "T2 = Tsat at P2", IF97)
    if liquid and boils and flashes(s):
        wet, dry = water.liquid_state(p, high), water.vapor_state(p, high)
        hf = s.step("boiling_enthalpy", wet.enthalpy, "h′, of saturated water at P2", IF97, "kJ/kg")
        hg = s.step("vapor_enthalpy", dry.enthalpy, "h″, of saturated steam at P2", IF97, "kJ/kg")
        x = s.step("flashed_pct", 100 * max(0.0, (h1 - hf) / (hg - hf)), "x = (h1 - h′)/(h″ - h′)") / 100
        density = 1 / (x / dry.density + (1 - x) / wet.density)
        s.step("real_outlet_density", density, "1/ρ2 = x/ρ″ + (1 - x)/ρ′", unit="kg/m³")
