"""Fill a row's blank properties. Water and steam come from the IF97 kernels, with CoolProp beyond them.

Each source, here or in `named.py`, writes all that it knows to the `looked_up_…` slots. `fill_blanks` then keeps what
the row lacks.
"""

from math import nan

import numpy as np
import polars as pl

from valvekit.core.basics.constants import (
    AIR_MOLAR_MASS,
    GAS_CONSTANT,
    WATER_CRITICAL_BAR,
    WATER_DENSITY,
    WATER_MOLAR_MASS,
    ZERO_CELSIUS_K,
)
from valvekit.core.compiling.fastmath import above, blank, either, known
from valvekit.core.compiling.jit import inline
from valvekit.core.compiling.rows import Row, assume, flag, need
from valvekit.core.declaring.stages import given, kernel
from valvekit.core.running.run import Run
from valvekit.properties import coolprop, water
from valvekit.properties.fields import GAS, LIQUID, PHASE, STEAM
from valvekit.properties.kernels import compressible
from valvekit.properties.lookup_rules import (
    FROM_COOLPROP,
    FROM_IF97,
    FROM_SITE,
    LOOKED_UP,
    NEAR_SATURATION_K,
    ROUNDING_K,
    SAME_FLUID,
)
from valvekit.properties.naming import ANY_PHASE, OF_SITE, PER_SORT, SAYS_GAS, SAYS_LIQUID, UNKNOWN
from valvekit.properties.real.state import EXTRAPOLATED, NO_TEMPERATURE, OTHER_PRESSURE
from valvekit.properties.water_tables import CRITICAL_C, LOWEST_BAR, VAPOR_HIGHEST_C

_BELOW_REGION_3_BAR = 165.0
KNOWN = "known_fluid"


@inline
def has_density(r: Row) -> bool:
    """Whether the row's own values settle the density."""
    by_gas_law = (r.phase == GAS) & known(r.z) & (known(r.molar_mass) | known(r.sg))
    return known(r.density) | ((r.phase == LIQUID) & known(r.sg)) | by_gas_law


@inline
def _lacks_property(r: Row) -> bool:
    """Whether a property that can change the result is blank, and so worth CoolProp's time."""
    phase, no_viscosity = r.phase, blank(r.viscosity) & blank(r.kinematic_viscosity)
    for_liquid = no_viscosity | blank(r.vapor_pressure) | blank(r.critical_pressure)
    no_molar_mass = (phase == GAS) & blank(r.molar_mass) & blank(r.sg)
    for_gas = blank(r.gamma) | no_molar_mass | (no_viscosity & (r.needs_gas_viscosity == 1.0))
    for_liquid |= blank(r.speed_of_sound) & (r.needs_speed_of_sound == 1.0)
    liquid, gas = phase == LIQUID, compressible(r)
    return blank(phase) | ((liquid | gas) & (not has_density(r))) | (liquid & for_liquid) | (gas & for_gas)


@inline
def judge_saturation(r: Row, mine: bool, boundary: float, tolerance: float) -> None:
    """Within `tolerance` on the wrong side of `boundary`, the fluid is saturated. Further, the row is wrong."""
    t, liquid = r.t1, r.phase == LIQUID
    overshoot = t - boundary if liquid else boundary - t
    past = mine & (liquid | compressible(r)) & (overshoot > 0.0)
    wrong = past & above(overshoot, tolerance)
    self_reliant = has_density(r) & ((r.phase == GAS) | (liquid & known(r.vapor_pressure)))
    flag(r, "phase_contradicts_state", wrong & self_reliant)
    flag(r, "liquid_above_saturation", wrong & liquid & (not self_reliant))
    flag(r, "vapor_below_saturation", wrong & (not liquid) & (not self_reliant))
    flag(r, "taken_as_saturated", past & (not wrong) & (overshoot > ROUNDING_K))
    typed, contradicted = r.typed_t1, r.contradicted
    r.typed_t1, r.contradicted = t if mine else typed, 1.0 if wrong else contradicted
    r.t1 = boundary if past & (not wrong) else t


@kernel(when=given("is_water", "named_rows"), vector=True)
def mark_known_fluids(r: Row) -> None:
    """The rows that have anything to look up, and of those the ones that may lie in IF97's regions 3 and 5."""
    mine, t, p = (r.substance >= 0.0) | (r.phase == STEAM), r.t1, r.state_pressure
    beyond = (t < 0.0) | (t > VAPOR_HIGHEST_C) | (p < LOWEST_BAR) | (p > _BELOW_REGION_3_BAR)
    r.known_fluid, r.beyond_kernels = (
        1.0 if mine else 0.0,
        1.0 if mine & beyond & (not r.substance >= PER_SORT) else 0.0,
    )


@kernel(when=given("is_water"), vector=True, among=KNOWN)
def find_boiling(r: Row) -> None:
    """In a short loop of its own, the processor overlaps one row's chain of square roots with the next's."""
    r.saturation_t = water.saturation_temperature(r.state_pressure)


@kernel(when=given("is_water"), vector=True, among=KNOWN)
def place_water(r: Row) -> None:
    """Settle the phase and temperature of water and steam."""
    stated, name, p = r.phase, r.substance, r.state_pressure
    named = (name >= 0.0) & (name < PER_SORT)
    mine = named | ((stated == STEAM) & (not name >= PER_SORT))
    boiling = r.saturation_t
    boundary = either(boiling, CRITICAL_C if p > 1.0 else (0.0 if p > 0.0 else nan))
    near = NEAR_SATURATION_K if known(boiling) else 0.0

    # Plain "water" is nearly always meant as the liquid, so to size it as steam is reported.
    assume(r, "phase", STEAM, (name == ANY_PHASE) & above(r.t1 - boundary, near))
    liquid = (name == SAYS_LIQUID) | ((name == ANY_PHASE) & known(r.t1))
    phase = either(r.phase, LIQUID if liquid else (STEAM if name == SAYS_GAS else nan))
    r.phase = phase = STEAM if named & (phase == GAS) else phase
    earlier_phase, earlier_boundary, asks = r.looked_up_phase, r.phase_boundary, r.asks_coolprop
    r.looked_up_phase = phase if mine & (phase != stated) else earlier_phase
    r.is_water, r.saturation_t = 1.0 if mine else nan, boiling if mine else nan
    r.phase_boundary = boundary if mine else earlier_boundary

    steam, tolerance = mine & (phase == STEAM), r.saturation_tolerance_k
    assume(r, "t1", boiling, steam & known(boiling))
    judge_saturation(r, mine, boundary, tolerance if steam & known(boiling) else near)
    single = mine & (steam | (phase == LIQUID)) & known(p)
    need(r, "t1", single & (not has_density(r)))
    t = r.t1
    by_kernel = water.in_vapor_region(p, t) if steam else water.in_liquid_region(p, t)
    wanted = single & known(t) & blank(r.contradicted) & (not (steam & (r.saturation_only == 1.0)))
    r.from_if97 = phase if wanted & by_kernel else nan
    r.asks_coolprop = 1.0 if wanted & (not by_kernel) & _lacks_property(r) else asks


def ask_coolprop(run: Run) -> None:
    """Look up each distinct state once."""
    if not run.anywhere("beyond_kernels"):
        return
    rows = np.flatnonzero(run.peek("asks_coolprop")["asks_coolprop"] == 1.0)
    if not len(rows):
        return
    slots = run.peek("phase", "state_pressure", "t1")
    asked = pl.DataFrame({name: values[rows] for name, values in slots.items()}, nan_to_null=True)
    states = asked.unique()
    answers = pl.DataFrame([_answer(*state) for state in states.iter_rows()], _ANSWER, orient="row")
    answers = asked.join(states.hstack(answers), asked.columns, "left", nulls_equal=True, maintain_order="left")
    for name in _ANSWER:
        column = np.full(run.height, np.nan)
        column[rows] = answers[name].to_numpy()
        run.provide(name, column)


_FOUND = tuple(name for name in LOOKED_UP if name != "z")
_ANSWER = dict.fromkeys(("water_answered", "water_enthalpy", *(LOOKED_UP[name].name for name in _FOUND)), pl.Float64)


def _answer(phase: float, p: float, t: float) -> tuple[float | None, ...]:
    found = coolprop.water_at(list(PHASE.choices)[int(phase)], p, t)
    return 1.0, found.enthalpy, *(getattr(found, name) for name in _FOUND)


@kernel(when=given("water_answered"), vector=True, among=KNOWN)
def judge_water_answer(r: Row) -> None:
    stuck = blank(r.looked_up_density_kg_m3) & (not has_density(r))
    flag(r, "state_out_of_range", (r.asks_coolprop == 1.0) & stuck)


@inline
def _record_water(r: Row, mine: bool, density: float, enthalpy: float, speed: float) -> None:
    viscosity = water.viscosity(density, r.t1)
    earlier = r.looked_up_density_kg_m3, r.looked_up_viscosity_cp, r.looked_up_speed_of_sound_m_s, r.water_enthalpy
    r.looked_up_density_kg_m3 = density if mine else earlier[0]
    r.looked_up_viscosity_cp = viscosity if mine else earlier[1]
    r.looked_up_speed_of_sound_m_s = speed if mine else earlier[2]
    r.water_enthalpy = enthalpy if mine else earlier[3]


def look_up_liquid_water(r: Row) -> None:
    mine, p, t = r.from_if97 == LIQUID, r.state_pressure, r.t1
    density, enthalpy, speed = water.liquid_state(p, t)
    _record_water(r, mine, density, enthalpy, speed)
    pressure, critical = r.looked_up_vapor_pressure_bara, r.looked_up_critical_pressure_bara
    saturation = water.saturation_pressure(t)
    saturation = p if (t >= r.saturation_t) | (saturation > p) else saturation
    r.looked_up_vapor_pressure_bara = saturation if mine else pressure
    r.looked_up_critical_pressure_bara = WATER_CRITICAL_BAR if known(r.is_water) & (r.phase == LIQUID) else critical


def look_up_steam(r: Row) -> None:
    mine, p, gamma, molar_mass = r.from_if97 == STEAM, r.state_pressure, r.looked_up_gamma, r.looked_up_molar_mass
    density, enthalpy, speed = water.vapor_state(p, r.t1)
    _record_water(r, mine, density, enthalpy, speed)
    exponent = water.isentropic_exponent(p, density, speed)
    r.looked_up_gamma = exponent if mine else gamma
    r.looked_up_molar_mass = WATER_MOLAR_MASS if mine else molar_mass


@inline
def _if_wanted(found: float, usable: bool, own: float) -> float:
    return found if usable & blank(own) else nan


def fill_blanks(r: Row) -> None:
    """The row's own values win, and those that are filled agree with them: ρ = P M/(Z R T) always holds."""
    usable, liquid, gas, sg = blank(r.contradicted), r.phase == LIQUID, r.phase == GAS, r.sg
    found = r.looked_up_density_kg_m3 if usable else nan
    found_mass, own_z = r.looked_up_molar_mass, r.z
    own_density = either(r.density, sg * WATER_DENSITY if liquid else nan)
    own_mass = either(r.molar_mass, sg * AIR_MOLAR_MASS if gas else nan)
    per_mass = nan if liquid | blank(found) else r.state_pressure * (1e5 / GAS_CONSTANT) / (r.t1 + ZERO_CELSIUS_K)
    mass = either(own_mass, found_mass)
    found_z = per_mass * found_mass / found
    by_gas_law = known(per_mass) & (known(own_z) | known(own_mass))
    density = either(own_density, per_mass * mass / either(own_z, found_z) if by_gas_law else found)
    flag(r, "fluid_disagrees", abs(density - found) > SAME_FLUID * found)
    r.expected_density = found

    r.z = either(own_z, per_mass * mass / density)
    # A liquid's sg becomes its density later, with a check of its own.
    r.density = density if blank(own_density) else r.density
    r.looked_up_density_kg_m3 = density = _if_wanted(found, not by_gas_law, own_density)
    r.looked_up_z = z = _if_wanted(found_z, blank(own_density), own_z)
    r.looked_up_molar_mass = mass = _if_wanted(found_mass, usable, own_mass)
    r.looked_up_gamma = gamma = _if_wanted(r.looked_up_gamma, usable, r.gamma)
    r.looked_up_vapor_pressure_bara = pv = _if_wanted(r.looked_up_vapor_pressure_bara, usable, r.vapor_pressure)
    r.looked_up_critical_pressure_bara = pc = _if_wanted(
        r.looked_up_critical_pressure_bara, usable, r.critical_pressure
    )
    r.looked_up_viscosity_cp = mu = _if_wanted(
        r.looked_up_viscosity_cp, usable & blank(r.kinematic_viscosity), r.viscosity
    )
    r.looked_up_speed_of_sound_m_s = speed = _if_wanted(r.looked_up_speed_of_sound_m_s, usable, r.speed_of_sound)
    r.molar_mass, r.gamma, r.viscosity = either(r.molar_mass, mass), either(r.gamma, gamma), either(r.viscosity, mu)
    r.vapor_pressure, r.critical_pressure = either(r.vapor_pressure, pv), either(r.critical_pressure, pc)
    r.speed_of_sound = either(r.speed_of_sound, speed)

    filled = known(density) | known(z) | known(mass) | known(gamma) | known(pv) | known(pc) | known(mu) | known(speed)
    position = np.floor(r.substance * (1 / PER_SORT))
    r.looked_up_fluid = (0.0 if known(r.is_water) else position) if filled else nan
    source = FROM_SITE if r.substance >= OF_SITE else FROM_COOLPROP
    r.property_source = (FROM_IF97 if known(r.is_water) else source) if filled else nan
    beyond, by_pressure = r.model_beyond, known(density) | known(z)
    by_temperature = by_pressure | known(gamma) | known(pv) | known(mu)
    unsure = (beyond == EXTRAPOLATED) | (beyond == NO_TEMPERATURE)
    flag(r, "beyond_fluid_model", (unsure & by_temperature) | ((beyond == OTHER_PRESSURE) & by_pressure))


@kernel(when=given("unknown_rows"), vector=True)
def judge_unknown(r: Row) -> None:
    """A name that is not known matters only where it was to stand in for a property."""
    mine, liquid, gas = r.substance == UNKNOWN, r.phase == LIQUID, r.phase == GAS
    no_density = blank(r.density) & blank(r.sg) & (liquid | (gas & blank(r.molar_mass)))
    flag(r, "unknown_fluid", mine & (blank(r.phase) | no_density))
    assumes = (liquid & blank(r.vapor_pressure)) | (gas & (blank(r.gamma) | (not has_density(r))))
    flag(r, "fluid_not_looked_up", mine & assumes)
