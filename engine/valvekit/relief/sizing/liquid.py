"""Kernels for liquid, flashing liquid and two-phase flow."""

from math import log, nan, pi, sqrt

from valvekit.core.basics.constants import WATER_DENSITY
from valvekit.core.compiling.fastmath import above, below, blank, either, known
from valvekit.core.compiling.jit import inline, subroutine
from valvekit.core.compiling.roots import root_between
from valvekit.core.compiling.rows import Row, assume, flag, need, report_assumed
from valvekit.core.declaring.stages import kernel
from valvekit.core.running.run import Run
from valvekit.properties.fields import LIQUID, TWO_PHASE
from valvekit.relief import constants as c
from valvekit.relief.sizing.fields import API, ISO
from valvekit.relief.sizing.valve import area_of, letter_for

# The flux over √(ρ ΔP), and Re over W/(μ √A).
_API_FLUX, _ISO_FLUX = 0.06 * sqrt(100.0 * WATER_DENSITY) / 11.78, 1.61
_API_REYNOLDS, _ISO_REYNOLDS = 18800.0 / (0.06 * WATER_DENSITY), 1000.0 / 3.6 * sqrt(4 / pi)
_OMEGA_FLUX = sqrt(1e5) / 277.8


def _has_liquid(run: Run) -> bool:
    return run.includes("phase", "liquid", "two_phase", None)


@inline
def _omega_flux(omega: float, saturation: float, ratio: float) -> float:
    """G/√(P1 ρ1) at a throat pressure ratio, for a fluid that starts to flash at the ratio `saturation`."""
    work = 1.0 - saturation + omega * saturation * log(saturation / ratio) - (omega - 1.0) * (saturation - ratio)
    return sqrt(2.0 * work) / (omega * (saturation / ratio - 1.0) + 1.0)


@subroutine
def _past_critical(ratio: float, omega: float) -> float:
    rest = 1.0 - ratio
    return ratio * ratio + omega * (omega - 2.0) * rest * rest + 2.0 * omega * omega * (log(ratio) + rest)


@kernel(when=_has_liquid)
def liquid_flux(r: Row) -> None:
    """API 520: A = 11.78 Q √(G/ΔP). ISO 4126-7: W = 1.61 A √(ρ ΔP).

    Where the liquid flashes and the omega method cannot be used, only the drop to the vapour pressure
    counts. That is on the safe side, unless the liquid is hot enough to expand on the way.
    """
    if r.phase != LIQUID:
        return
    inlet, outlet, omega_method = r.state_pressure, r.back_pressure + r.atmosphere, known(r.density_90)
    need(r, "density", True)
    need(r, "vapor_pressure", omega_method)
    assume(r, "vapor_pressure", 0.0, not omega_method)
    vapor = r.vapor_pressure
    flashes, boils = above(vapor, outlet), known(vapor) and not below(vapor, inlet)
    flag(r, "boiling_at_inlet", blank(r.flashes_by_model) and (above(vapor, inlet) or (boils and r.standard == ISO)))
    need(r, "density_90", boils)
    flag(r, "flashing_liquid", flashes and not (omega_method and r.standard == API) and blank(r.flashes_by_model))
    drop = max(inlet - (vapor if flashes else outlet), 0.0)
    r.flux = (_API_FLUX if r.standard == API else _ISO_FLUX) * sqrt(r.density * drop)
    r.choked, r.back_factor = 1.0 if flashes else 0.0, either(r.kw, 1.0)


@kernel(when=lambda run: run.has("density_90") or run.includes("phase", "two_phase"))
def omega_flux(r: Row) -> None:
    """API 520 annex C.2.2 for a two-phase inlet, and C.2.3 for a subcooled liquid that flashes."""
    mixed = r.phase == TWO_PHASE
    if not (mixed or (r.phase == LIQUID and r.choked == 1.0 and r.standard == API and known(r.density_90))):
        return
    need(r, "density", True)
    need(r, "density_90", True)
    r.omega = omega = 9.0 * (r.density / r.density_90 - 1.0)
    flag(r, "flash_does_not_expand", omega <= 0.0)
    if not omega > 0.0:
        return
    inlet = r.state_pressure
    saturation = 1.0 if mixed or not below(r.vapor_pressure, inlet) else r.vapor_pressure / inlet
    back, scale = (r.back_pressure + r.atmosphere) / inlet, _OMEGA_FLUX * sqrt(inlet * r.density)
    if mixed:
        critical = root_between(_past_critical, omega, 1e-12, _past_critical(1e-12, omega), 1.0, 1.0)
        r.back_factor = either(r.kb, 1.0)
    elif below(saturation, 2.0 * omega / (1.0 + 2.0 * omega)):
        r.flux = 1.414 * scale * sqrt(1.0 - saturation)
        return
    else:
        # The annex's form divides by 2ω - 1. This one is the same, and holds at ω = ½ too.
        critical = 1.0 / (1.0 + sqrt(1.0 - (2.0 * omega - 1.0) / (2.0 * omega * saturation)))
    r.choked = 0.0 if above(back, critical) else 1.0
    r.flux = scale * _omega_flux(omega, saturation, critical if r.choked else back)


@inline
def viscous_factor(reynolds: float, api: bool) -> float:
    if api:
        return 1.0 / sqrt(1.0 + 170.0 / reynolds)
    return min(1.0, 1.0 / (0.9935 + (2.878 + 342.75 / reynolds) / sqrt(reynolds)))


@subroutine
def _excess(reynolds: float, args: tuple[float, bool, bool]) -> float:
    """Viscosity takes Re from its inviscid value to that × Kv at a given area, or × √Kv at a given flow."""
    inviscid, api, flow_given = args
    factor = viscous_factor(reynolds, api)
    return log(reynolds / (inviscid * (sqrt(factor) if flow_given else factor)))


@subroutine
def _settle(inviscid: float, api: bool, flow_given: bool) -> float:
    """The Reynolds number that agrees with its own Kv. NaN if there is none."""
    args = (inviscid, api, flow_given)
    low = 1e-12 * min(1.0, inviscid) ** 4 if api or flow_given else c.ISO_TURNING_REYNOLDS
    at_low = _excess(low, args)
    return root_between(_excess, args, low, at_low, inviscid, _excess(inviscid, args)) if at_low < 0.0 else nan


@inline
def reynolds_per_flow(r: Row, viscosity: float) -> float:
    """Re over W/√A."""
    return (_API_REYNOLDS if r.standard == API else _ISO_REYNOLDS) / viscosity


@inline
def correct_load(r: Row, rated: float) -> float:
    """Leave Kv at the load, and return its Re. Under API 520 it is for the letter's own area."""
    api, per_flow, inviscid_area = r.standard == API, reynolds_per_flow(r, r.viscosity), r.mass_flow / rated
    reynolds = _settle(per_flow * r.mass_flow / sqrt(inviscid_area), api, True)
    if api and blank(r.kdr):
        letter = letter_for(inviscid_area / viscous_factor(reynolds, api))
        reynolds = either(per_flow * r.mass_flow / sqrt(area_of(letter)), reynolds)
    r.kv_at_load = viscous_factor(reynolds, api)
    if not api and reynolds < c.ISO_TURNING_REYNOLDS:
        # Here the curve asks more area for less flow. The area at its turn passes a larger load, so this one too.
        turn = c.ISO_TURNING_REYNOLDS
        r.kv_at_load = inviscid_area * (per_flow * rated * viscous_factor(turn, api) / turn) ** 2
    return reynolds


@kernel(when=_has_liquid)
def correct_for_viscosity(r: Row) -> None:
    """Leave Kv at the load, and Kv at the capacity."""
    if r.phase != LIQUID and r.phase != TWO_PHASE:
        return
    if known(r.viscosity_factor) or blank(r.viscosity):
        report_assumed(r, "viscosity", blank(r.viscosity_factor))
        r.kv_at_load = r.kv_at_capacity = r.viscosity_factor
        return
    api, rated = r.standard == API, r.flux * r.back_factor * r.coefficient
    at_load, at_capacity = correct_load(r, rated) if r.mass_flow > 0.0 and rated > 0.0 else nan, nan
    if r.area * rated > 0.0:
        at_capacity = _settle(reynolds_per_flow(r, r.viscosity) * rated * sqrt(r.area), api, False)
        flag(r, "too_viscous", blank(at_capacity))
        r.kv_at_capacity = viscous_factor(at_capacity, api)
    r.reynolds = at_capacity if at_capacity < at_load else either(at_load, at_capacity)
    flag(r, "viscosity_beyond_curve", below(r.reynolds, c.LEAST_REYNOLDS))
