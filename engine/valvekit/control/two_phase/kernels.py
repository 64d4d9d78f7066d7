"""Kernels for two-phase inlets. The Da Cheng method shares the inputs, and has its own equations."""

from math import nan, sqrt

from valvekit.control.sizing import constants as typical
from valvekit.control.sizing.constants import N4, TURBULENT_REYNOLDS
from valvekit.control.sizing.fields import CHOKED, DACHENG, FLASHING, NORMAL
from valvekit.control.two_phase.equations import mixture_choke_drop, mixture_flow
from valvekit.control.two_phase.fields import LIQUID_GAS, LIQUID_VAPOR, SATURATED
from valvekit.core.basics.constants import WATER_CRITICAL_BAR, WATER_DENSITY
from valvekit.core.compiling.fastmath import below, blank, either, known
from valvekit.core.compiling.jit import inline, subroutine
from valvekit.core.compiling.roots import root_between
from valvekit.core.compiling.rows import Row, assume, flag, need
from valvekit.core.declaring.stages import given, kernel
from valvekit.core.running.run import Run
from valvekit.properties.fields import LIQUID, TWO_PHASE
from valvekit.properties.kernels import compressible
from valvekit.properties.phases.join import mix_densities

_SAME_SHARE, _ROUNDED_SHARE = 0.03, 0.005


def has_two_phase(run: Run) -> bool:
    return run.includes("phase", "two_phase")


@kernel(when=given("gas_fraction"), vector=True)
def check_single_phase(r: Row) -> None:
    """A little gas multiplies a liquid's Kv, so a fraction is never passed over."""
    share = r.gas_fraction
    flag(r, "gas_fraction_of_one_phase", ((r.phase == LIQUID) & (share > 0.0)) | (compressible(r) & (share < 1.0)))


@inline
def check_fraction(r: Row) -> None:
    """Against the flows of the phases."""
    apart = abs(r.gas_fraction - r.gas_share) > _SAME_SHARE * r.gas_share + _ROUNDED_SHARE
    flag(r, "conflicting_gas_fraction", r.mass_flow > 0.0 and apart)


@inline
def _take_flows(r: Row) -> None:
    """Flows side by side say nothing of the mixture. It matters where it decides a blank vapour pressure."""
    check_fraction(r)
    r.gas_fraction = r.gas_share
    assume(r, "mixture", LIQUID_VAPOR if known(r.gas_is_steam) else LIQUID_GAS, blank(r.vapor_pressure))


@kernel(when=has_two_phase)
def complete_mixture(r: Row) -> None:
    if r.phase != TWO_PHASE:
        return
    iec = r.method != DACHENG
    if known(r.both_flows):
        _take_flows(r)
    flag(r, "no_liquid_at_inlet", r.vapor_pressure > (1.0 + SATURATED) * r.p1)
    assume(r, "mixture", LIQUID_VAPOR if r.vapor_pressure >= (1.0 - SATURATED) * r.p1 else LIQUID_GAS, not iec)
    if r.vapor_pressure > r.p1 or (blank(r.vapor_pressure) and r.mixture == LIQUID_VAPOR):
        r.vapor_pressure = r.p1
    # The guide's equation for a liquid with its own vapour needs only the mixture's density.
    if iec or r.mixture == LIQUID_GAS or blank(r.density):
        need(r, "gas_fraction", True)
        mix_densities(r, r.gas_fraction)
    r.mass_flow = either(r.mass_flow, r.volume_flow * r.density)

    gas, liquid = iec & (r.gas_fraction > 0.0), iec & (r.gas_fraction < 1.0)
    assume(r, "fl", typical.TYPICAL_FL, liquid | (not iec))
    assume(r, "vapor_pressure", 0.0, liquid)
    assume(r, "critical_pressure", WATER_CRITICAL_BAR, liquid & (r.vapor_pressure > 0.0))
    flag(r, "vapor_above_critical", r.vapor_pressure > r.critical_pressure)
    assume(r, "xt", typical.XT_PER_FL2 * either(r.fl, typical.TYPICAL_FL) ** 2, gas)
    assume(r, "gamma", typical.TYPICAL_GAMMA, gas)


@subroutine
def _spare_flow(kv: float, r: Row) -> float:
    return mixture_flow(r, kv, r.dp) - r.mass_flow


@subroutine
def _mixture_kv(r: Row) -> float:
    """The flow rises with Kv, to a bound where there are reducers. NaN if the duty is above that."""
    if r.mass_flow == 0.0:
        return 0.0
    high = r.mass_flow / sqrt(WATER_DENSITY * r.density * r.dp)
    for _ in range(60):
        high *= 2.0
        spare = _spare_flow(high, r)
        if spare >= 0.0:
            return root_between(_spare_flow, r, 0.0, -r.mass_flow, high, spare)
    return nan


@inline
def judge_mixture(r: Row) -> None:
    """What holds for either method, once the Kv is known."""
    flows = r.required_kv > 0.0
    flag(r, "two_phase", flows)
    viscosity = either(r.viscosity, r.kinematic_viscosity * either(r.liquid_density, r.density) * 1e-3)
    per_flow = N4 * 1e3 * either(r.fd, typical.TYPICAL_FD) / viscosity
    r.mixture_reynolds = per_flow * r.mass_flow / sqrt(r.required_kv * either(r.fl, typical.TYPICAL_FL))
    flag(r, "two_phase_viscous", flows & (r.mixture_reynolds < TURBULENT_REYNOLDS))


@kernel(when=has_two_phase)
def size_mixture(r: Row) -> None:
    if r.phase != TWO_PHASE or r.method == DACHENG or blank(r.dp):
        return
    r.capacity_kg_h = mixture_flow(r, r.rated_kv, r.dp)
    r.required_kv = kv = _mixture_kv(r)
    flag(r, "reducers_take_whole_drop", blank(kv))
    if blank(kv):
        return
    r.dp_choked_bar = mixture_choke_drop(r, kv)
    r.fp = 1.0 / sqrt(1.0 + r.piping_loss * kv * kv)
    choked, flashing = not r.dp < r.dp_choked_bar, (r.gas_fraction < 1.0) & below(r.p2, r.vapor_pressure)
    r.choked = 1.0 if choked else 0.0
    r.regime = FLASHING if flashing else (CHOKED if choked else NORMAL)
    flag(
        r,
        "gamma_out_of_range",
        (r.gas_fraction > 0.0) & blank(r.looked_up_gamma) & ((r.gamma <= 1.08) | (r.gamma >= 1.65)),
    )
    flag(r, "xt_out_of_range", (r.gas_fraction > 0.0) & below(0.84, r.xt))
    judge_mixture(r)
