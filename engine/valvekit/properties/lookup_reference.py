"""The scalar reference for the look-up of properties. The compiled models are a source of data to it.

For the later parts it leaves `real_fluid`, and `real_inlet` where a path can start from the row's state.
"""

from functools import partial
from typing import Any

from valvekit.core.basics.constants import (
    AIR_MOLAR_MASS,
    GAS_CONSTANT,
    WATER_CRITICAL_BAR,
    WATER_MOLAR_MASS,
    ZERO_CELSIUS_K,
)
from valvekit.core.reporting.sheet import Sheet
from valvekit.properties import coolprop
from valvekit.properties import water_reference as water
from valvekit.properties.coolprop import Found
from valvekit.properties.lookup_rules import LOOKED_UP, NEAR_SATURATION_K
from valvekit.properties.names import NAMES
from valvekit.properties.real.asking import Fluid, State
from valvekit.properties.real.state import INLET
from valvekit.properties.substances import Substance, Table, substance_of
from valvekit.properties.water_tables import CRITICAL_C

IF97 = "IAPWS-IF97"


def look_up(s: Sheet) -> None:
    substance = substance_of(s.fluid, s.composition, s.settings)
    s.values.update(real_fluid=None, real_inlet=None)
    if s.phase == "steam" or (substance and substance.sort == "water"):
        _water(s, substance)
    elif substance and substance.table:
        _tabulated(s, substance, substance.table)
    elif substance:
        _named(s, substance)


def _water(s: Sheet, named: Substance | None) -> None:
    p = s.state_pressure
    s.values["is_water"] = True
    boiling = None if p is None else water.saturation_temperature(p)
    if boiling is not None:
        s.step("saturation_t", boiling, "Tsat at the fluid's pressure", f"{IF97}, region 4", "°C")
    boundary = boiling if boiling is not None else CRITICAL_C if p and p > WATER_CRITICAL_BAR else 0.0
    near = 0.0 if boiling is None else NEAR_SATURATION_K
    if s.phase == "gas" or (s.phase is None and named and named.phase):
        _set_phase(s, "steam" if named and (s.phase or named.phase) == "gas" else "liquid", "the fluid's name")
    elif s.phase is None and s.t1 - boundary > near * (1 + 1e-9):
        s.values["looked_up_phase"] = s.assume("phase", "steam")
    elif s.phase is None:
        _set_phase(s, "liquid", f"{IF97}: not above saturation")
    if s.phase == "two_phase":
        return
    steam = s.phase == "steam"
    if steam and boiling is not None:
        s.assume("t1", boiling)
    if p is None or s.t1 is None:
        found = Found()
    elif not _fits(s, boundary, s.saturation_tolerance_k if steam and boiling is not None else near):
        return
    else:
        found = Found() if steam and s.saturation_only else _water_state(s, p, s.t1)
    s.values["water_enthalpy"] = found.enthalpy
    _fill(s, found if steam else found._replace(critical_pressure=WATER_CRITICAL_BAR), "water", IF97)


def _water_state(s: Sheet, p: float, t: float) -> Found:
    if s.phase == "steam" and water.in_vapor_region(p, t):
        density, enthalpy, speed = water.vapor_state(p, t)
        found = Found(molar_mass=WATER_MOLAR_MASS, gamma=water.isentropic_exponent(p, density, speed))
    elif s.phase == "liquid" and water.in_liquid_region(p, t):
        density, enthalpy, speed = water.liquid_state(p, t)
        found = Found(vapor_pressure=p if t == s.saturation_t else min(p, water.saturation_pressure(t) or p))
    else:
        return coolprop.water_at(s.phase, p, t) if _lacks_property(s) else Found()
    return found._replace(
        density=density, speed_of_sound=speed, viscosity=water.viscosity(density, t), enthalpy=enthalpy
    )


def _named(s: Sheet, substance: Substance) -> None:
    fluid = s.values["real_fluid"] = Fluid(substance)
    if s.phase is None and substance.phase:
        _set_phase(s, substance.phase, "the fluid's name")
    if s.state_pressure is None or s.phase == "two_phase":
        return
    stated = {"liquid": 0.0, "gas": 1.0}.get(s.phase)
    state = fluid.at(INLET, s.state_pressure, s.t1, stated) if s.t1 is not None else None
    if s.phase is None and state:
        phase = {0.0: "liquid", 1.0: "gas"}.get(state.quality, "two_phase")
        _set_phase(s, phase, f"{substance.source}, {substance.label}")
    if s.phase == "two_phase":
        return
    found = _found(s, fluid, state if state and state.rho and stated in (None, state.quality) else None)
    if state and state.boundary is not None:
        if substance.fractions and found.density:
            edge = "dew_point" if s.phase == "gas" else "bubble_point"
            s.values[f"looked_up_{edge}_c"] = s.look_up(edge, state.boundary - ZERO_CELSIUS_K, substance.source, "°C")
        if not _fits(s, state.boundary - ZERO_CELSIUS_K, NEAR_SATURATION_K if found.density else 0.0):
            return
    if found.density and state and state.h is not None:
        s.values["real_inlet"], s.values["real_quality"] = state, state.quality
    _fill(s, found, substance.sort, substance.source, substance.label)
    for name, output in LOOKED_UP.items():
        if found.density and s.values.get(output.name) is not None:
            name = "density" if name == "z" else name
            s.checks[output.name] = partial(
                _misfit, fluid, state, name, getattr(found, name), s.phase, s.state_pressure, s.t1
            )


def _tabulated(s: Sheet, substance: Substance, table: Table) -> None:
    if s.phase is None and substance.phase:
        _set_phase(s, substance.phase, "the fluid's name")
    if s.state_pressure is None or s.phase is None or s.phase != substance.phase:
        return
    fluid = Fluid(substance)
    state = None if s.t1 is None else fluid.at(INLET, s.state_pressure, s.t1, None)
    boils = state and state.boundary
    if boils and not _fits(s, boils - ZERO_CELSIUS_K, NEAR_SATURATION_K):
        return
    _fill(s, found := _found(s, fluid, state), substance.sort, substance.source, substance.label)
    for name in ("density", "viscosity", "vapor_pressure") if substance.source == "CoolProp" else ():
        if s.values.get(output := LOOKED_UP[name].name) is not None:
            s.checks[output] = partial(table.misfit, name, getattr(found, name), s.t1 + ZERO_CELSIUS_K)


def _found(s: Sheet, fluid: Fluid, state: State) -> Found:
    model, gas = fluid.constants, s.phase == "gas"
    found = (
        Found(molar_mass=_times(1e3, model.molar_mass))
        if gas
        else Found(critical_pressure=_times(1e-5, model.p_critical))
    )
    if state is None:
        return found
    viscosity = _times(1e3, state.mu)
    if state.mu is None:
        viscosity = coolprop.fluid_at(fluid.substance.sort, s.phase, s.state_pressure, s.t1).viscosity
    found = found._replace(density=state.rho, viscosity=viscosity, speed_of_sound=state.w)
    if gas:
        return found._replace(gamma=state.ideal_k)
    vapor = None if state.p_vapor is None else 1e-5 * state.p_vapor
    critical = found.critical_pressure
    return found._replace(vapor_pressure=vapor, critical_pressure=critical and max(critical, vapor or 0.0))


def _times(scale: float, value: float | None) -> float | None:
    """None for 0 and for a blank."""
    return scale * value if value and value > 0 else None


def _misfit(fluid: Fluid, state: State, name: str, ours: float | None, *where: Any) -> float | None:
    """A pure fluid is looked up afresh, phase and all. Of a mixture, CoolProp checks the state that was found."""
    if fluid.substance.sort not in NAMES:
        return fluid.misfit(state) if name in ("density", "speed_of_sound") and state.h is not None else None
    theirs = getattr(coolprop.fluid_at(fluid.substance.sort, *where), name)
    return theirs and ours and abs(ours / theirs - 1)


def _set_phase(s: Sheet, phase: str | None, source: str) -> None:
    s.values["looked_up_phase"] = s.look_up("phase", phase, source)


def _fits(s: Sheet, boundary: float, tolerance: float) -> bool:
    """Whether the temperature allows the phase. One that is a little past saturation is moved there."""
    overshoot = s.t1 - boundary if s.phase == "liquid" else boundary - s.t1
    if overshoot > tolerance * (1 + 1e-9):
        s.values["contradicted"] = True
        return False
    if overshoot > 0:
        s.step("t1", boundary, f"T1 = Tsat: {s.t1:g} °C is {overshoot:.2g} K past saturation")
    return True


def _lacks_property(s: Sheet) -> bool:
    no_viscosity = s.viscosity is None and s.kinematic_viscosity is None
    if s.phase == "liquid":
        no_speed = s.needs_speed_of_sound and s.speed_of_sound is None
        return no_viscosity or no_speed or None in (s.density or s.sg, s.vapor_pressure, s.critical_pressure)
    if s.phase in ("gas", "steam"):
        needed = (s.density or s.z, s.molar_mass or s.sg) if s.phase == "gas" else (s.density,)
        return None in (s.gamma, *needed) or bool(no_viscosity and s.needs_gas_viscosity)
    return s.phase is None


def _fill(s: Sheet, found: Found, fluid: str, source: str, label: str = "water") -> None:
    def fill(name: str, value: float | None) -> None:
        if value is not None and s.values.get(name) is None:
            s.look_up(name, value, f"{source}, {label}")
            s.values |= {LOOKED_UP[name].name: value, "property_source": source, "looked_up_fluid": fluid}

    own_molar_mass = s.molar_mass or (s.sg * AIR_MOLAR_MASS if s.sg and s.phase == "gas" else None)
    if own_molar_mass is None:
        fill("molar_mass", found.molar_mass)
    if s.phase == "liquid" and s.sg is None:
        fill("density", found.density)
    elif found.density and found.molar_mass:
        per_molar_mass = s.state_pressure * 1e5 / (GAS_CONSTANT * (s.t1 + ZERO_CELSIUS_K))
        ideal = per_molar_mass * (own_molar_mass or found.molar_mass)
        if s.density is None:
            if s.z is None and own_molar_mass is None:
                fill("density", found.density)
            fill("z", per_molar_mass * found.molar_mass / found.density)
        if s.density is None:
            s.step("density", ideal / s.z, "ρ1 = P1 M/(Z R T1)")
        if s.z is None:
            s.step("z", ideal / s.density, "Z = P1 M/(ρ1 R T1)")
    for name in ("gamma", "vapor_pressure", "critical_pressure", "speed_of_sound"):
        fill(name, getattr(found, name))
    if s.kinematic_viscosity is None:
        fill("viscosity", found.viscosity)
