"""Size a valve between its pipes.

A valve of just the required area has the load as its rated flow, so that area follows from the losses at the load. The
capacity is the flow that agrees with its own losses. Both reach `size_orifice` as factors on the bare valve's flux.
"""

from math import inf, nan, sqrt

from valvekit.core.compiling.fastmath import above, below, blank, either, known
from valvekit.core.compiling.jit import inline
from valvekit.core.compiling.rows import Row, flag, in_error
from valvekit.core.declaring.stages import kernel
from valvekit.piping.constants import TYPICAL_GAS_VISCOSITY_CP
from valvekit.properties.fields import GAS, LIQUID, STEAM, TWO_PHASE
from valvekit.properties.kernels import compressible, need_density
from valvekit.relief.constants import CURVES_END_PCT, LEAST_REYNOLDS, LEAST_Z
from valvekit.relief.installed import constants as c
from valvekit.relief.installed.flow import Fluid, Pipe, inlet_drop, outlet_rise, throat_flux
from valvekit.relief.installed.pipes import has_pipes
from valvekit.relief.installed.solve import (
    Installation,
    Valve,
    Viscous,
    back_share,
    narrowest_area,
    pressures_at,
    rated_flow,
    share_passed,
    valve_flux,
)
from valvekit.relief.sizing.fields import API, BELLOWS, ISO
from valvekit.relief.sizing.liquid import correct_load, reynolds_per_flow
from valvekit.relief.sizing.valve import area_of, bellows_factor, find_back_pressure_factor, letter_for

WORK = (
    *("factor_is_typed", "outlet_end_barg", "typed_back_barg", "typed_inlet_loss"),
    *("pipe_viscosity", "narrowest_area", "rated_area", "tag_area", "curve_factor"),
)
_read_curve_again = find_back_pressure_factor.function


@kernel(when=has_pipes)
def ask_for_density(r: Row) -> None:
    if known(r.as_installed):
        r.saturation_only = 0.0


@kernel(when=has_pipes)
def note_typed_factor(r: Row) -> None:
    """Before a bellows valve's blank factor is filled from the curve."""
    own, other = (r.kw, r.kb) if r.phase == LIQUID else (r.kb, r.kw)
    omega = known(r.density_90) and not compressible(r)
    serves = known(other) and (omega or above(r.back_pressure_pct, CURVES_END_PCT))
    r.factor_is_typed = 1.0 * (known(own) or serves)


@inline
def _fluid(r: Row) -> Fluid:
    pressure = 1e5 * r.state_pressure
    if compressible(r):
        return Fluid(pressure, r.density, r.exponent, 0.0, inf)
    flashes = (r.standard == API or known(r.flashes_by_model)) and r.density_90 < r.density
    omega = 9.0 * (r.density / r.density_90 - 1.0) if flashes else inf
    subcooled = r.phase == LIQUID and below(r.vapor_pressure, r.state_pressure)
    return Fluid(pressure, r.density, nan, 1e5 * r.vapor_pressure if subcooled else pressure, omega)


@inline
def _find_end(r: Row) -> None:
    """The pressure into which the outlet pipe discharges is the superimposed back pressure, at its highest."""
    total, constant = r.back_pressure, r.superimposed_back_pressure
    parts = either(constant, 0.0) + either(r.variable_back_pressure, 0.0)
    is_superimposed = blank(r.outlet_bore) or (blank(constant) and known(r.back_pressure_type))
    r.outlet_end_barg = total if is_superimposed or total < parts else parts
    flag(r, "outlet_end_assumed", blank(constant) and total > r.outlet_end_barg)


@inline
def _installation(r: Row, roughness: float) -> Installation:
    liquid, fluid, viscosity = r.phase == LIQUID, _fluid(r), r.pipe_viscosity
    follows_curve, factor = r.valve_type == BELLOWS and r.factor_is_typed == 0.0, either(r.kw if liquid else r.kb, 1.0)
    # Once let down, a gas is near to ideal. Steam's P/ρ hardly changes.
    z = r.z if r.phase == GAS and r.z < 1.0 else 1.0
    return Installation(
        Valve(factor, follows_curve, liquid, r.overpressure, 1e5 * r.set_pressure, 1e5 * r.atmosphere),
        fluid,
        Pipe(r.inlet_bore, r.inlet_pipe_length, r.inlet_k, roughness, viscosity),
        Pipe(r.outlet_bore, r.outlet_pipe_length, r.outlet_k, roughness, viscosity),
        max(1e5 * (r.outlet_end_barg + r.atmosphere), c.LEAST_BACK_PA),
        fluid.pressure / (fluid.density * z),
        1e5 * either(r.typed_inlet_loss, 0.0),
        max(1e5 * (r.back_pressure + r.atmosphere), c.LEAST_BACK_PA),
    )


@inline
def _complete(r: Row) -> None:
    need_density(r, True)
    guessed, gas = blank(r.viscosity), compressible(r)
    r.pipe_viscosity = either(r.viscosity, TYPICAL_GAS_VISCOSITY_CP if gas else c.LIQUID_VISCOSITY_CP)
    flag(r, "liquid_viscosity_assumed", guessed and r.phase == LIQUID)
    flag(r, "pipe_viscosity_assumed", guessed and r.phase != LIQUID)
    from_share = 0.01 * r.inlet_loss_share * r.set_pressure
    r.typed_inlet_loss = from_share if from_share > r.inlet_loss else either(r.inlet_loss, from_share)
    r.typed_back_barg = r.back_pressure
    _find_end(r)


@inline
def _factor_at_load(r: Row, site: Installation, bare: float, fixed_kv: float) -> float:
    """On the bare flux. It is 0 where no valve of any size passes the load."""
    load, valve = r.mass_flow, site.valve
    share = share_passed(site, load)
    past_curve = valve.follows_curve and above(back_share(valve, pressures_at(site, load)[1]), CURVES_END_PCT)
    if share == 0.0 or past_curve:
        return 0.0
    if blank(fixed_kv):
        r.reynolds = correct_load(r, bare * share)
    factor = share * either(fixed_kv, r.kv_at_load)
    return 0.0 if load * r.coefficient > bare * factor * r.narrowest_area else factor


@inline
def _disagrees(r: Row, ours: float, typed: float) -> bool:
    return abs(ours - typed) > max(c.SAME_LOSS * ours, c.SAME_LOSS_OF_SET * r.set_pressure)


@inline
def _take_inlet_loss(r: Row, loss: float) -> None:
    typed = r.typed_inlet_loss
    r.solved_inlet_loss_bar, r.inlet_loss = loss, max(loss, either(typed, 0.0))
    flag(r, "typed_inlet_loss_low", typed < loss and _disagrees(r, loss, typed))
    flag(r, "typed_inlet_loss_used", typed > loss)


@inline
def _take_back_pressure(r: Row, built_up: float) -> None:
    typed, plain = r.back_pressure - r.outlet_end_barg, r.unqualified_back_pressure
    r.solved_built_up_bar = built_up
    flag(r, "typed_built_up_low", 0.0 < typed < built_up and _disagrees(r, built_up, typed))
    flag(r, "typed_built_up_used", typed > built_up)
    flag(r, "back_pressure_ambiguous", blank(r.stated_total) and 0.0 < plain == r.superimposed_back_pressure)
    if typed >= built_up:
        return
    r.built_up_back_pressure, r.back_pressure = built_up, r.outlet_end_barg + built_up
    r.back_pressure_pct = share = 100.0 * r.back_pressure / r.set_pressure
    liquid = r.phase == LIQUID
    if r.valve_type == BELLOWS and r.factor_is_typed == 1.0:
        r.curve_factor = max(bellows_factor(liquid, share, r.overpressure), 0.0)
        too_high = (r.kw if liquid else r.kb) > r.curve_factor + c.SAME_FACTOR
        flag(r, "factor_for_lower_back_pressure", too_high and _disagrees(r, built_up, typed))
    elif r.valve_type == BELLOWS:
        r.kb, r.kw = (r.kb, nan) if liquid else (nan, r.kw)
        _read_curve_again(r)
        # A factor under the other name was not meant for this back pressure, so it does not extend the curve.
        flag(r, "back_pressure_beyond_curve", above(share, CURVES_END_PCT))


@inline
def _report(r: Row, site: Installation, flow: float) -> None:
    """Leave the row's pressures as they are at this flow, for the checks that follow."""
    fluid = site.fluid
    inlet, back = pressures_at(site, flow)
    if not inlet > back:
        return
    choked = throat_flux(fluid, inlet, back)[1]
    r.choked = 1.0 * choked
    if compressible(r):
        flag(r, "real_gas_pipes", r.phase == GAS and below(r.z, LEAST_Z) and known(r.integrated))
        r.pressure_ratio = back / inlet
        r.back_factor = valve_flux(site.valve, fluid, inlet, back) / throat_flux(fluid, inlet, c.LEAST_BACK_PA)[0]
        flag(r, "subcritical_steam", r.phase == STEAM and r.standard != ISO and not choked)
    if known(site.inlet.bore):
        _take_inlet_loss(r, 1e-5 * inlet_drop(fluid, site.inlet, flow))
    flashes = known(site.outlet.bore) and above(fluid.flashes_at, site.end)
    flag(r, "outlet_pipe_flashes", flashes and fluid.omega == inf)
    flag(r, "two_phase_pipes", fluid.omega < inf and (flashes or r.phase == TWO_PHASE or inlet < fluid.flashes_at))
    if known(site.outlet.bore):
        rise, exit_choked = outlet_rise(fluid, site.outlet, flow, site.end, site.energy)
        flag(r, "outlet_pipe_choked", exit_choked and compressible(r))
        _take_back_pressure(r, 1e-5 * rise)


@kernel(when=has_pipes)
def size_as_installed(r: Row) -> None:
    load, bare = r.mass_flow, r.flux * r.back_factor * r.coefficient
    if blank(r.as_installed) or not bare > 0.0 or (blank(r.area) and not load > 0.0):
        return
    _complete(r)
    site, api = _installation(r, r.pipe_roughness), r.standard == API
    flag(r, "inlet_loss_blocks_flow", known(r.density) and share_passed(site, 1e-12 * bare) == 0.0)
    if in_error(r):
        return
    r.narrowest_area = narrowest_area(site)
    fixed = 1.0 if compressible(r) else either(r.viscosity_factor, 1.0 if blank(r.viscosity) else nan)
    at_load = _factor_at_load(r, site, bare, fixed) if load > 0.0 else 1.0
    required = load / (bare * at_load)
    flag(r, "pipes_too_small", at_load == 0.0 and blank(r.area))
    flag(r, "no_orifice_would_do", at_load == 0.0 and known(r.area))
    if r.roughness_is_assumed == 1.0 and 0.0 < required <= r.area:
        when_rough = share_passed(_installation(r, c.CORRODED_ROUGHNESS_MM), load) / share_passed(site, load)
        flag(r, "roughness_decides", required > r.area * when_rough)

    selected = area_of(letter_for(required)) if api and blank(r.kdr) else nan
    r.rated_area = area = either(r.area, either(r.tag_area, selected))
    flag(r, "pipes_at_selected_orifice", blank(r.area) and blank(r.tag_area) and known(area))
    flag(r, "pipes_at_governing_orifice", known(r.tag_area))
    flag(r, "pipes_at_load", blank(area) and at_load > 0.0)
    flag(r, "pipe_narrower_than_orifice", above(area, r.narrowest_area))
    flow = load
    if known(area):
        # A pipe that is narrower than the jet is itself the nozzle.
        viscous = Viscous(fixed, reynolds_per_flow(r, r.viscosity) / sqrt(area), api)
        flow = rated_flow(site, viscous, bare * min(area, r.narrowest_area / r.coefficient))
        flag(r, "too_viscous", blank(flow))
        if blank(fixed) and known(r.area) and not r.reynolds < viscous.per_flow * flow:
            r.reynolds = viscous.per_flow * flow
    flag(r, "viscosity_beyond_curve", below(r.reynolds, LEAST_REYNOLDS))
    _report(r, site, flow)
    rated = r.flux * r.back_factor * r.coefficient
    r.kv_at_load, r.kv_at_capacity = at_load * bare / rated, flow / (area * rated)
