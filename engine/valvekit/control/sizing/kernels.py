"""Kernels for turbulent sizing."""

from math import nan, sqrt

from valvekit.control.sizing import constants as typical
from valvekit.control.sizing.constants import N2, N4, TURBULENT_REYNOLDS
from valvekit.control.sizing.equations import (
    choke_terms,
    gas_kv_squared,
    liquid_kv_squared,
    liquid_limit,
    reducer_losses,
    turbulent_flow,
)
from valvekit.control.sizing.fields import CAVITATING, CHOKED, DACHENG, FLASHING, NORMAL
from valvekit.core.basics.constants import CV_PER_KV, WATER_CRITICAL_BAR
from valvekit.core.compiling.fastmath import above, below, blank, either, known
from valvekit.core.compiling.jit import inline
from valvekit.core.compiling.rows import Row, assume, flag, need, report_assumed
from valvekit.core.declaring.stages import given, kernel
from valvekit.core.running.run import Run
from valvekit.properties.fields import LIQUID, NAMING, STEAM, TWO_PHASE
from valvekit.properties.kernels import compressible, need_density, need_flow


@inline
def single_phase_iec(r: Row) -> bool:
    """Whether these kernels size the row. The Da Cheng method and two-phase flow have their own."""
    return (r.method != DACHENG) & (r.phase != TWO_PHASE)


@kernel(vector=True)
def resolve_pressures(r: Row) -> None:
    p1, p2, dp = r.p1, r.p2, r.dp
    flag(r, "conflicting_pressures", abs(p1 - p2 - dp) > 0.02 * dp)
    r.p2, r.dp, r.state_pressure = either(p2, p1 - dp), either(p1 - p2, dp), p1
    need(r, "p1", True)
    need(r, "p2", blank(dp) & blank(r.opening))
    flag(r, "outlet_not_below_inlet", p2 >= p1)
    flag(r, "drop_exceeds_inlet", blank(p2) & (dp > p1))


@kernel(when=given("rated_cv"), vector=True)
def from_rated_cv(r: Row) -> None:
    kv = r.rated_cv * (1 / CV_PER_KV)
    flag(r, "conflicting_ratings", abs(kv - r.rated_kv) > 0.05 * kv)
    r.rated_kv = either(r.rated_kv, kv)


def _may_need_fl_from_xt(run: Run) -> bool:
    needs_fl = run.includes("phase", "liquid", "two_phase", None) or run.includes("method", "dacheng")
    return needs_fl and run.has("xt", "curve")


@kernel(when=_may_need_fl_from_xt, vector=True)
def fl_from_xt(r: Row) -> None:
    """A low xT marks a valve of high recovery, whose Kv a globe valve's FL would understate."""
    needs_fl = (r.phase == LIQUID) | (r.method == DACHENG) | ((r.phase == TWO_PHASE) & (r.gas_fraction < 1.0))
    implied = sqrt(r.xt * (1 / typical.XT_PER_FL2))
    assume(r, "fl", implied, needs_fl & (implied < typical.TYPICAL_FL))


def _has_liquid(run: Run) -> bool:
    return run.includes("phase", "liquid", "two_phase", None)


def _has_gas(run: Run) -> bool:
    return run.includes("phase", "gas", "steam")


@kernel(when=_has_liquid, vector=True)
def complete_liquid(r: Row) -> None:
    liquid, pv = r.phase == LIQUID, r.vapor_pressure
    assume(r, "fl", typical.TYPICAL_FL, liquid)
    assume(r, "vapor_pressure", 0.0, liquid)
    assume(r, "critical_pressure", WATER_CRITICAL_BAR, liquid & (r.method != DACHENG) & (pv > 0.0))
    report_assumed(r, "viscosity", liquid & blank(r.viscosity))
    flag(r, "boiling_at_inlet", liquid & above(pv, r.p1))
    flag(r, "vapor_above_critical", liquid & (pv > r.critical_pressure))


@inline
def most_gamma(molar_mass: float, z: float, steam: bool) -> float:
    """Argon, HBr, krypton, HI and xenon have few atoms for their mass. Helium and neon have no low Z."""
    few_atoms = (abs(molar_mass - 40.0) < 0.2) | (abs(molar_mass - 82.4) < 1.6) | (abs(molar_mass - 129.6) < 1.8)
    light = typical.MOST_GAMMA_OF_LIGHT if z < typical.NEARLY_IDEAL_Z else typical.MOST_GAMMA
    most = typical.MOST_GAMMA_OF_HEAVY if steam | (molar_mass > typical.HEAVY_GAS) else light
    return typical.MOST_GAMMA if few_atoms else most


@kernel(when=_has_gas, vector=True)
def complete_gas(r: Row) -> None:
    gas, fl = compressible(r) & (r.method != DACHENG), either(r.fl, typical.TYPICAL_FL)
    too_high = r.gamma > most_gamma(r.molar_mass, r.z, r.phase == STEAM)
    flag(r, "gamma_too_high", gas & too_high & blank(r.looked_up_gamma))
    assume(r, "xt", typical.XT_PER_FL2 * fl * fl, gas)
    assume(r, "gamma", typical.TYPICAL_GAMMA, gas)


@kernel(vector=True)
def complete_inputs(r: Row) -> None:
    """Demand what sizing cannot do without, and work out the reducers."""
    need_flow(r, blank(r.opening))
    need_density(r, True)
    assume(r, "pipe_in", r.pipe_out, known(r.pipe_out) & known(r.valve_size))
    assume(r, "pipe_out", r.pipe_in, known(r.pipe_in) & known(r.valve_size))
    bore = r.pipe_out if r.pipe_out < r.pipe_in else either(r.pipe_in, r.pipe_out)
    lacks_size = blank(r.valve_size)
    assume(r, "valve_size", bore, known(bore))
    flag(r, "valve_larger_than_pipe", bore < 0.75 * r.valve_size)
    r.piping_loss, r.inlet_loss = reducer_losses(nan if lacks_size else r.valve_size, r.pipe_in, r.pipe_out)


@kernel(when=_has_liquid, vector=True)
def solve_liquid(r: Row) -> None:
    """Every row is solved as a liquid, and then as a gas: a branch would cost more, as it stops vectorisation."""
    fl, a, k = r.fl, r.piping_loss, r.inlet_loss
    limit = liquid_limit(r.p1, r.vapor_pressure, either(r.critical_pressure, WATER_CRITICAL_BAR))
    r.kv_top, r.kv_bottom, choked = liquid_kv_squared(r.mass_flow, r.density, r.dp, limit, fl, a, k)
    r.bare_limit, r.choke_loss = choke_terms(False, limit, fl, nan, k)
    r.choked = 1.0 if choked else 0.0


@kernel(when=_has_gas, vector=True)
def solve_gas(r: Row) -> None:
    gas, xt, k = compressible(r), r.xt, r.inlet_loss
    limit = r.gamma * (1 / 1.4) * xt * r.p1
    top, bottom, choked = gas_kv_squared(r.mass_flow, r.density, r.dp, limit, xt, r.piping_loss, k)
    bare_limit, m = choke_terms(True, limit, nan, xt, k)
    r.kv_top, r.kv_bottom = top if gas else r.kv_top, bottom if gas else r.kv_bottom
    r.bare_limit, r.choke_loss = bare_limit if gas else r.bare_limit, m if gas else r.choke_loss
    r.choked = (1.0 if choked else 0.0) if gas else r.choked


@kernel(vector=True)
def size_turbulent(r: Row) -> None:
    """From Kv² = `kv_top`/`kv_bottom`: the outputs, the capacity and the regime."""
    gas, flow, density, dp, fl, pv = compressible(r), r.mass_flow, r.density, r.dp, r.fl, r.vapor_pressure
    a, bare_limit, m, top, bottom = r.piping_loss, r.bare_limit, r.choke_loss, r.kv_top, r.kv_bottom
    ours = single_phase_iec(r)
    choked, passes = r.choked == 1.0, ours & (bottom > 0.0)
    flag(r, "reducers_take_whole_drop", ours & (bottom <= 0.0))
    squared = top / bottom if passes else nan
    piping = 1.0 + a * squared if a * squared > -1.0 else nan
    inlet = 1.0 + m * squared
    shared = 1.0 / (piping * inlet)
    r.required_kv, r.fp = sqrt(squared), sqrt(inlet * shared)
    r.dp_choked_bar = bare_limit * piping * piping * shared
    r.choked = (1.0 if choked else 0.0) if passes else nan
    r.capacity_kg_h = turbulent_flow(gas, r.rated_kv, density, dp, bare_limit, a, m)

    kc_given, kc = known(r.kc), either(r.kc, typical.KC_PER_FL2 * fl * fl)
    r.cavitation_dp = cavitation_dp = kc * (r.p1 - pv)
    flashing, cavitating = (not gas) & below(r.p2, pv), (not gas) & above(dp, cavitation_dp)
    regime = FLASHING if flashing else (CHOKED if choked else (CAVITATING if cavitating else NORMAL))
    r.regime, r.kc = regime if passes else nan, kc if ours else r.kc
    report_assumed(r, "kc", passes & (regime == CAVITATING) & (not kc_given) & (flow > 0.0))


@kernel(when=lambda run: run.has("viscosity", "kinematic_viscosity", *NAMING), vector=True)
def screen_viscous(r: Row) -> None:
    """Rev at the turbulent Kv, and whether the flow or the capacity needs the non-turbulent equations."""
    fl, size, kv, rated = either(r.fl, typical.TYPICAL_FL), r.valve_size, r.required_kv, r.rated_kv
    # Rev⁴ = (per_flow W)⁴ (1/(FL C)² + 1/(N2 d⁴)), with Q/ν = W/μ.
    per_flow = N4 * 1e3 * either(r.fd, typical.TYPICAL_FD) / r.viscosity
    body = N2 * (size * size) ** 2 if known(size) else 1e100
    at_kv, at_rated = (fl * kv) ** 2, (fl * rated) ** 2
    reynolds = per_flow * r.mass_flow * sqrt(sqrt((body + at_kv) / (body * at_kv)))
    full_open = (per_flow * r.capacity_kg_h * (1 / TURBULENT_REYNOLDS)) ** 4 * (body + at_rated) < body * at_rated
    r.valve_reynolds = reynolds
    r.viscous = 1.0 if (reynolds < TURBULENT_REYNOLDS) | (full_open & single_phase_iec(r)) else 0.0
