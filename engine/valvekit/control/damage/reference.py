"""The scalar reference for the cavitation index and the outlet's velocity."""

from math import inf, pi, sqrt
from typing import NamedTuple

from valvekit.control.damage.throttling_reference import flashes
from valvekit.control.sizing.constants import TYPICAL_GAMMA
from valvekit.core.reporting.sheet import Sheet


class Outlet(NamedTuple):
    density: float
    """With `known` false it is the most that it can be: some liquid flashes, and how much is not known."""
    known: bool
    velocity_limit: float
    sonic_flux: float = inf
    """The flux at Mach 1, in kg/(m² s)."""


def assess_damage(s: Sheet) -> None:
    if s.p2 is None:
        return
    if s.phase == "liquid" and s.vapor_pressure < s.p1 * (1 - 1e-9):
        s.step("cavitation_index", s.dp / (s.p1 - s.vapor_pressure), "ΔP/(P1 - Pv), to be held against Kc")
    sized = s.valve_size is not None and s.mass_flow is not None
    if sized and s.phase != "liquid" and s.gas_fraction != 0:
        s.assume("gamma", TYPICAL_GAMMA)
    outlet = outlet_of(s)
    if sized and outlet.known and outlet.density:
        flux = s.mass_flow / 3600 / (pi / 4 * (s.valve_size / 1000) ** 2)
        s.step("outlet_velocity_m_s", flux / outlet.density, "U2 = m/(ρ2 π d²/4)")
        if outlet.sonic_flux < inf:
            s.step(
                "outlet_mach", flux / outlet.sonic_flux, "U2/c, with c² = γ P2/(α ρ2) and α the gas's share by volume"
            )


def outlet_of(s: Sheet) -> Outlet:
    if s.real_outlet_density:
        limit = inf if s.phase == "gas" else s.flashing_velocity_max_m_s
        return Outlet(s.real_outlet_density, True, limit, s.real_sonic_flux or inf)
    if s.phase in ("gas", "steam"):
        density = s.step("outlet_density", s.density * s.p2 / s.p1, "ρ2 = ρ1 P2/P1", unit="kg/m³")
        return Outlet(density, True, inf, _sonic_flux(s, 1.0, density))
    if s.phase == "liquid":
        return Outlet(s.density, not flashes(s), s.liquid_velocity_max_m_s)
    limit, x = s.flashing_velocity_max_m_s, s.gas_fraction
    if x is None or s.gas_density is None or s.liquid_density is None or not s.p2:
        return Outlet(s.density, False, limit)
    gas = s.gas_density * s.p2 / s.p1
    density = 1 / (x / gas + (1 - x) / s.liquid_density)
    s.step("outlet_density", density, "1/ρ2 = x/ρ″ + (1 - x)/ρ′", unit="kg/m³")
    return Outlet(density, not flashes(s) or x == 1, limit, _sonic_flux(s, x, gas))


def _sonic_flux(s: Sheet, share: float, gas_density: float) -> float:
    return sqrt((s.gamma or TYPICAL_GAMMA) * s.p2 * 1e5 * gas_density / share) if share else inf
