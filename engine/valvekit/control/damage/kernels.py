"""Kernels for the cavitation index and the outlet's velocity."""

from math import nan, pi, sqrt

from valvekit.control.pipes import WALL_FIELDS
from valvekit.control.sizing.constants import TYPICAL_GAMMA
from valvekit.control.two_phase.kernels import has_two_phase
from valvekit.core.compiling.fastmath import above, below, blank, either, known
from valvekit.core.compiling.jit import inline
from valvekit.core.compiling.rows import Row, assume, flag
from valvekit.core.declaring.stages import given, kernel
from valvekit.properties.fields import LIQUID, NAMING, TWO_PHASE
from valvekit.properties.kernels import compressible

_BOTH = (*NAMING, "kc", *WALL_FIELDS)
FOR_INDEX = ("vapor_pressure", *_BOTH)
FOR_VELOCITY = ("valve_size", "pipe_in", "pipe_out", "inlet_line_size", "model", *_BOTH)
"""The fields from which the valve's size may follow."""


@inline
def _mass_flux(r: Row) -> float:
    """kg/(m² s) through the valve's nominal size."""
    return r.mass_flow * (4e6 / (3600 * pi)) / (r.valve_size * r.valve_size)


@kernel(when=given(*FOR_INDEX, *FOR_VELOCITY, "curve", "viscosity", "kinematic_viscosity"), vector=True)
def assess_damage(r: Row) -> None:
    """A gas that is not known leaves at ρ2 = ρ1 P2/P1, and so does steam.

    Throttling keeps the enthalpy, and so nearly keeps P/ρ, even in dense steam. Two phases leave at one speed.
    """
    liquid, gas, flashed, flux = r.phase == LIQUID, compressible(r), known(r.flashed_pct), _mass_flux(r)
    p1, p2, pv, density = r.p1, r.p2, r.vapor_pressure, r.density
    index = r.dp / (p1 - pv)
    r.cavitation_index = index if liquid & below(pv, p1) else nan
    expanded = density * p2 / p1
    velocity = flux / either(r.real_outlet_density, expanded if gas else density)
    velocity = velocity if gas | flashed | (liquid & known(p2) & (not below(p2, pv))) else nan
    assume(r, "gamma", TYPICAL_GAMMA, gas & known(velocity))
    mach = flux / either(r.real_sonic_flux, sqrt(r.gamma * p2 * 1e5 * expanded))
    # A choice between two slots would become a gather.
    limit = either(r.flashing_velocity_max_m_s + 0.0 * r.flashed_pct, r.liquid_velocity_max_m_s)
    r.outlet_velocity_m_s, r.outlet_mach, r.velocity_limit = velocity, mach if gas else nan, limit
    flag(r, "outlet_velocity_high", liquid & above(velocity, limit))
    flag(r, "outlet_mach_high", gas & above(mach, r.outlet_mach_max))


@kernel(when=has_two_phase)
def expand_mixture(r: Row) -> None:
    """Of a fluid that is not known only the gas expands, which is too little if it flashes."""
    if r.phase != TWO_PHASE:
        return
    r.velocity_limit, x = r.flashing_velocity_max_m_s, r.gas_fraction
    if blank(x + r.gas_density + r.liquid_density) or not r.p2 > 0.0:
        return
    whole = known(r.real_outlet_density) or x == 1.0 or not below(r.p2, r.vapor_pressure)
    gas = x * r.p1 / (r.p2 * r.gas_density)
    assume(r, "gamma", TYPICAL_GAMMA, x > 0.0 and known(r.valve_size))
    r.mixture_velocity = _mass_flux(r) * either(1.0 / r.real_outlet_density, gas + (1.0 - x) / r.liquid_density)
    per_sonic = sqrt(gas / (either(r.gamma, TYPICAL_GAMMA) * r.p2 * 1e5))
    r.mixture_mach = _mass_flux(r) * either(1.0 / r.real_sonic_flux, per_sonic)
    if whole:
        r.outlet_velocity_m_s, r.outlet_mach = (
            r.mixture_velocity,
            r.mixture_mach if x > 0.0 or known(r.real_sonic_flux) else nan,
        )
        flag(r, "outlet_velocity_high", above(r.mixture_velocity, r.velocity_limit))
        flag(r, "outlet_mach_high", above(r.mixture_mach, r.outlet_mach_max))
