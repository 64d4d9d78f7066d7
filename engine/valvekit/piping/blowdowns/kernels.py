"""Blowdown through a nozzle: of a known gas by `emptying.py`, and of any other as an ideal gas of constant Z.

The ideal gas left in the vessel keeps P/ρⁿ constant, with n = γ (adiabatic) or 1 (isothermal). With s = ln(P/Pb),
the time is V/(n As √(P0/ρ0)) ∫ (P/P0)^e ds/φ(s), where e = (1/n - 1)/2 and φ is the nozzle's G/√(P ρ).
"""

from math import exp, expm1, log1p, nan, pi, sqrt

import numpy as np

from valvekit.core.basics.constants import ZERO_CELSIUS_K
from valvekit.core.compiling.fastmath import above, below, blank, either, known
from valvekit.core.compiling.jit import subroutine
from valvekit.core.compiling.rows import Row, assume, flag, need
from valvekit.core.declaring.stages import given, kernel
from valvekit.piping.blowdowns.emptying import empty, local_vessel
from valvekit.piping.constants import BLOWDOWN_TIME_ERROR, TYPICAL_DISCHARGE
from valvekit.piping.gas import critical_expansion, growth, nozzle_flux
from valvekit.piping.kernels import far_from_ideal, inlet_z
from valvekit.piping.real import follows_model
from valvekit.properties.fields import STEAM
from valvekit.properties.kernels import compressible, need_density

_NODES, _WEIGHTS = (np.ascontiguousarray(each) for each in np.polynomial.legendre.leggauss(10))


@kernel(vector=True)
def resolve_pressures(r: Row) -> None:
    need(r, "p1", True)
    need(r, "target_pressure", True)
    assume(r, "back_pressure", r.atmosphere, True)
    r.state_pressure = r.p1
    flag(r, "target_out_of_reach", (r.target_pressure >= r.p1) | below(r.target_pressure, r.back_pressure))


@kernel(vector=True)
def complete_inputs(r: Row) -> None:
    flag(r, "not_a_gas", known(r.phase) & (not compressible(r)))
    need_density(r, compressible(r))
    assume(r, "gamma", 1.4, True)
    need(r, "vessel_volume", True)
    r.opening = opening = either(pi / 4 * r.orifice_diameter**2, r.nozzle_area)
    need(r, "orifice_diameter", blank(r.nozzle_area))
    flag(r, "conflicting_outlets", known(r.nozzle_area) & (known(r.orifice_diameter) | known(r.kd)))
    assume(r, "kd", TYPICAL_DISCHARGE, blank(r.nozzle_area))
    r.nozzle_area = either(r.nozzle_area, r.kd * opening)


@subroutine
def _stages(start: float, end: float, gamma: float, n: float) -> tuple[float, float]:
    """The integral over the choked and over the subsonic stage, as s falls from `start` to `end`."""
    critical, e = critical_expansion(gamma), 0.5 * (1.0 / n - 1.0)
    turn = min(start, max(end, critical))
    choked = growth(-e, start - turn) / nozzle_flux(critical, gamma)
    # φ vanishes like √s at the back pressure, so in z = √s the integrand is smooth.
    middle, half, subsonic = 0.5 * (sqrt(turn) + sqrt(end)), 0.5 * (turn - end) / (sqrt(turn) + sqrt(end)), 0.0
    for i in range(len(_NODES) if turn > end else 0):
        z = middle + half * _NODES[i]
        subsonic += _WEIGHTS[i] * half * 2.0 * z * exp(e * (z * z - start)) / nozzle_flux(z * z, gamma)
    return choked / n, subsonic / n


@kernel()
def blow_down(r: Row) -> None:
    if follows_model(r):
        return
    gamma, back, pressure, area = r.gamma, r.back_pressure, r.p1 * 1e5, r.nozzle_area * 1e-6
    start = log1p((r.p1 - back) / back)
    end = log1p((r.target_pressure - back) / back) if above(r.target_pressure, back) else 0.0
    throat = min(start, critical_expansion(gamma))
    flux = nozzle_flux(throat, gamma) * sqrt(pressure * r.density)
    r.peak_flow_kg_h, r.choked = 3600.0 * flux * area, 1.0 if start > throat else 0.0
    jet = flux / (r.density * exp(-throat / gamma))
    r.reaction_force_n = flux * area * jet + back * 1e5 * expm1(start - throat) * r.opening * 1e-6

    scale = r.vessel_volume / (area * sqrt(pressure / r.density))
    choked, subsonic = _stages(start, end, gamma, gamma)
    r.time_adiabatic_s, r.choked_time_adiabatic_s = scale * (choked + subsonic), scale * choked
    choked, subsonic = _stages(start, end, gamma, 1.0)
    r.time_isothermal_s, r.choked_time_isothermal_s = scale * (choked + subsonic), scale * choked
    cooling = exp((end - start) * (gamma - 1.0) / gamma)
    r.final_temperature_c = (r.t1 + ZERO_CELSIUS_K) * cooling - ZERO_CELSIUS_K
    r.inlet_z = inlet_z(r)
    flag(r, "gas_not_ideal", far_from_ideal(r, 0.1) and above(r.p1 - back, 0.1 * r.p1))
    flag(r, "steam_condenses", r.phase == STEAM)


@kernel(when=given("named_rows"))
def blow_down_real(r: Row) -> None:
    if not follows_model(r):
        return
    vessel, back, area = local_vessel(), r.back_pressure, r.nozzle_area * 1e-6
    vessel.model, vessel.pascals, vessel.kelvin = r.fluid_model, 1e5 * r.p1, r.t1 + ZERO_CELSIUS_K
    vessel.target, vessel.back = 1e5 * (r.target_pressure if above(r.target_pressure, back) else back), 1e5 * back
    vessel.isothermal, vessel.met, heavier = 1.0, nan, sqrt(r.density / r.real_density)
    scale = heavier * r.vessel_volume / area
    empty(vessel)
    r.time_isothermal_s, r.choked_time_isothermal_s = scale * vessel.whole, scale * vessel.while_choked
    vessel.isothermal = 0.0
    empty(vessel)
    r.time_adiabatic_s, r.choked_time_adiabatic_s = scale * vessel.whole, scale * vessel.while_choked
    r.peak_flow_kg_h = 3600.0 * heavier * vessel.flux * area
    r.choked = 1.0 if above(vessel.throat, vessel.back) else 0.0
    r.reaction_force_n = vessel.flux * area * vessel.jet + (vessel.throat - vessel.back) * r.opening * 1e-6
    r.final_temperature_c = vessel.end_kelvin - ZERO_CELSIUS_K
    r.change, r.change_pressure = vessel.met, 1e-5 * vessel.met_at
    flag(r, "phase_changes_on_path", known(vessel.met))
    flag(r, "path_not_followed", blank(r.time_adiabatic_s + r.time_isothermal_s + r.peak_flow_kg_h))


@kernel()
def judge_time(r: Row) -> None:
    slow = above(min(r.time_adiabatic_s, r.time_isothermal_s), r.allowed_time)
    flag(r, "blowdown_too_slow", slow)
    r.cautious_time = (1.0 + BLOWDOWN_TIME_ERROR) * max(r.time_adiabatic_s, r.time_isothermal_s)
    flag(r, "blowdown_may_be_slow", not slow and above(r.cautious_time, r.allowed_time))
