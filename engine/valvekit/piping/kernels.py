"""Stages and checks that the piping kinds share."""

from valvekit.control.sizing.constants import SAME_EXPONENT, TYPICAL_GAMMA
from valvekit.core.basics.constants import GAS_CONSTANT, WATER_CRITICAL_BAR, ZERO_CELSIUS_K
from valvekit.core.compiling.fastmath import above, below, blank, either, known
from valvekit.core.compiling.jit import inline
from valvekit.core.compiling.rows import Row, assume, flag, need
from valvekit.core.declaring.stages import given, kernel, step
from valvekit.core.running.run import Run
from valvekit.piping.constants import ROUGHEST, STEEL_ROUGHNESS_MM, TYPICAL_GAS_VISCOSITY_CP
from valvekit.piping.fields import ISOTHERMAL
from valvekit.piping.friction import diameters_at, steel_friction
from valvekit.piping.named import parse_list
from valvekit.properties.fields import LIQUID, TWO_PHASE
from valvekit.properties.kernels import compressible, need_density


@kernel(vector=True)
def resolve_pressures(r: Row) -> None:
    """Unlike a control valve's, the drop may be blank, zero, or negative where the pipe falls."""
    p1, p2, dp = r.p1, r.p2, r.dp
    flag(r, "conflicting_pressures", abs(p1 - p2 - dp) > 0.02 * abs(dp) + 1e-9 * p1)
    r.p2, r.dp, r.state_pressure = either(p2, p1 - dp), either(p1 - p2, dp), p1
    need(r, "p1", True)
    flag(r, "drop_exceeds_inlet", blank(p2) & above(dp, p1))


@kernel(when=given("nps", "dn"), vector=True)
def take_standard_bore(r: Row) -> None:
    flag(r, "bore_disagrees", abs(r.diameter - r.standard_bore) > 0.02 * r.standard_bore)
    r.diameter = either(r.diameter, r.standard_bore)


@step(when=given("fittings"))
def read_fittings(run: Run) -> None:
    run.provide_parsed("listed_diameters", "fittings", lambda text: parse_list(text).diameters)
    run.provide_parsed("listed_k", "fittings", lambda text: parse_list(text).k)
    run.provide_parsed("listed_elbows", "fittings", lambda text: parse_list(text).elbows)


@kernel(when=given("fittings"), vector=True)
def add_listed_fittings(r: Row) -> None:
    flag(r, "unknown_fitting", r.listed_k > 1e300)
    r.k_fittings = either(r.k_fittings, 0.0) + either(r.listed_k, 0.0)
    flag(r, "elbow_type_assumed", r.listed_elbows > 0.0)
    r.k_by_size = diameters_at(r.diameter, r.listed_diameters, r.listed_elbows) * steel_friction(r.diameter)


@inline
def complete_fluid(r: Row, when: bool) -> None:
    flag(r, "two_phase_not_covered", when & (r.phase == TWO_PHASE))
    need_density(r, when)
    assume(r, "gamma", TYPICAL_GAMMA, when & compressible(r))
    flag(r, "boiling_at_inlet", when & (r.phase == LIQUID) & above(r.vapor_pressure, r.p1))


@inline
def complete_liquid(r: Row, when: bool) -> None:
    """What a liquid's choking in a valve depends on."""
    liquid = when & (r.phase == LIQUID)
    assume(r, "vapor_pressure", 0.0, liquid)
    assume(r, "critical_pressure", WATER_CRITICAL_BAR, liquid & (r.vapor_pressure > 0.0))
    flag(r, "vapor_above_critical", liquid & (r.vapor_pressure > r.critical_pressure))


@inline
def complete_viscosity(r: Row, when: bool) -> None:
    viscosity = r.viscosity
    need(r, "viscosity", when & (r.phase == LIQUID) & blank(r.kinematic_viscosity))
    guessed = when & compressible(r) & blank(viscosity)
    flag(r, "gas_viscosity_assumed", guessed)
    r.viscosity = TYPICAL_GAS_VISCOSITY_CP if guessed else viscosity


@inline
def complete_pipe(r: Row, when: bool) -> None:
    need(r, "length", when)
    assume(r, "roughness", STEEL_ROUGHNESS_MM, when & (r.length > 0.0))
    r.roughness, r.rise, r.k_fittings = either(r.roughness, 0.0), either(r.rise, 0.0), either(r.k_fittings, 0.0)
    bare = (r.k_fittings == 0.0) & (not r.listed_diameters > 0.0)
    flag(r, "no_resistance", when & (r.length == 0.0) & bare)
    flag(r, "roughness_fills_pipe", when & (r.roughness > ROUGHEST * r.diameter))
    flag(r, "rise_exceeds_length", when & (r.length > 0.0) & above(abs(r.rise), r.length))


@inline
def has_flow(r: Row) -> bool:
    return known(r.mass_flow) | known(r.volume_flow) | known(r.normal_flow)


@inline
def has_drop(r: Row) -> bool:
    return known(r.dp) | known(r.p2)


@inline
def need_two_of_three(r: Row, sized: bool) -> None:
    """Of flow, drop and size. `sized` says whether the row gives the last."""
    flow, drop = has_flow(r), has_drop(r)
    need(r, "mass_flow", (not flow) & (not (drop & sized)))
    need(r, "diameter", (not sized) & (not (flow & drop)))


@inline
def exponent(r: Row) -> float:
    """The k of `gas.py`."""
    return 1.0 if r.gas_flow_model == ISOTHERMAL else r.gamma


@inline
def judge_speed(r: Row, own_limit: float) -> None:
    for_liquid, for_gas = r.line_liquid_velocity_max_m_s, r.line_gas_velocity_max_m_s
    r.velocity_limit = either(own_limit, for_liquid if r.phase == LIQUID else for_gas)
    flag(r, "high_velocity", above(r.velocity_m_s, r.velocity_limit))


@inline
def inlet_z(r: Row) -> float:
    """Z as given, or else the P M/(ρ R T) that a typed density implies."""
    return either(r.z, r.p1 * 1e5 * r.molar_mass / (r.density * GAS_CONSTANT * (r.t1 + ZERO_CELSIUS_K)))


@inline
def far_from_ideal(r: Row, band: float) -> bool:
    """By `inlet_z`, or for a known gas by its exponent too: at a high pressure Z comes back to 1."""
    odd_exponent = abs(r.real_gamma - r.gamma) > SAME_EXPONENT * r.gamma
    return below(r.inlet_z, 1.0 - band) | above(r.inlet_z, 1.0 + band) | odd_exponent
