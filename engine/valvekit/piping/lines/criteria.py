"""Size and judge a line as line lists do: by a drop for each 100 m and a velocity, at a flow with a margin."""

from math import nan, sqrt

from valvekit.core.basics.constants import GRAVITY
from valvekit.core.compiling.fastmath import above, blank, either, known
from valvekit.core.compiling.jit import inline, subroutine
from valvekit.core.compiling.rows import Row, assume, flag, in_error, need
from valvekit.core.declaring.stages import given, kernel
from valvekit.piping.constants import ANY_INLET_BAR, LEAST_MARGIN_PCT, MOST_FACTOR, UNIT_LENGTH_M
from valvekit.piping.friction import flux_of, friction_at
from valvekit.piping.kernels import complete_fluid, complete_pipe, complete_viscosity
from valvekit.piping.lines.kernels import density_after, friction_drop, level
from valvekit.piping.search import root_of_rising
from valvekit.properties.fields import LIQUID

CRITERIA = ("allowable_gradient", "allowable_head_loss", "allowable_velocity")


@inline
def _has_criteria(r: Row) -> bool:
    return known(r.allowable_gradient) | known(r.allowable_head_loss) | known(r.allowable_velocity)


@kernel(when=given(*CRITERIA))
def excuse_blanks(r: Row) -> None:
    """Without an inlet pressure, the fluid is looked up at the atmosphere's. It must turn out to be a liquid."""
    if not _has_criteria(r) or known(r.p2) or known(r.dp) or known(r.closure_time):
        return
    assume(r, "length", UNIT_LENGTH_M, True)
    if blank(r.p1):
        r.lacks_p1, r.p1 = 1.0, r.atmosphere


@kernel(when=given(*CRITERIA), vector=True)
def lift_inlet_pressure(r: Row) -> None:
    """For the solver, such a liquid has a pressure that no drop uses up."""
    lacks = r.lacks_p1 == 1.0
    r.p1 = (ANY_INLET_BAR if (r.phase == LIQUID) & (not r.solids_volume > 0.0) else nan) if lacks else r.p1
    need(r, "p1", lacks)


@kernel(when=given("flow_margin", "flow_margin_share"))
def add_margin(r: Row) -> None:
    """A bare number is a factor up to 2 and a percentage from 5. A percentage from 100 is the whole flow."""
    number, share = r.flow_margin, r.flow_margin_share
    factor = number if 1.0 <= number <= MOST_FACTOR else nan
    if number == 0.0 or number >= LEAST_MARGIN_PCT:
        share = max(number, either(share, 0.0))
    if share == 0.0 or share > MOST_FACTOR:
        factor = max(either(factor, 1.0), 0.01 * share + (1.0 if share < 100.0 else 0.0))
    flag(r, "flow_margin_unclear", (known(number) or known(share)) and blank(factor))
    if factor > 1.0 and known(r.mass_flow):
        r.flow_factor, r.mass_flow, r.volume_flow = factor, factor * r.mass_flow, factor * r.volume_flow
        flag(r, "flow_margin_added", True)


@kernel(when=given("allowable_head_loss"))
def from_head_loss(r: Row) -> None:
    """Of an allowance that is given in both ways, the stricter holds."""
    if known(r.allowable_head_loss):
        complete_fluid(r, True)
        gradient = 1e-3 * GRAVITY * r.density * r.allowable_head_loss
        r.allowable_gradient = min(gradient, either(r.allowable_gradient, gradient))


@subroutine
def _gradient(r: Row, flow: float, bore: float) -> float:
    """f/D G²/2ρ at the inlet's density, in kPa for 100 m."""
    return friction_at(flow, bore, r.viscosity, r.roughness) * 50.0 / bore * flux_of(flow, bore) ** 2 / r.density


@subroutine
def _too_steep(per_bore: float, r: Row) -> float:
    return _gradient(r, r.mass_flow, 1.0 / per_bore) - r.allowable_gradient


@subroutine
def _drop(r: Row, bore: float) -> float:
    return r.static_dp + r.level_pressure * friction_drop(r, r.mass_flow, bore)


@subroutine
def _too_fast(per_bore: float, r: Row) -> float:
    """A gas is fastest at the outlet. One that chokes is too fast."""
    bore, flow = 1.0 / per_bore, r.mass_flow
    return either(flux_of(flow, bore) / density_after(r, flow, bore, _drop(r, bore)) - r.allowable_velocity, 1e3)


@inline
def is_to_be_sized(r: Row) -> bool:
    """If so, its inputs are completed."""
    if not _has_criteria(r) or known(r.diameter) or not r.mass_flow > 0.0 or r.solids_volume > 0.0:
        return False
    complete_fluid(r, True)
    complete_viscosity(r, True)
    complete_pipe(r, True)
    return not in_error(r)


@inline
def bore_at_speed(r: Row) -> float:
    """At the inlet's density."""
    return sqrt(flux_of(r.mass_flow, 1.0) / (r.density * either(r.allowable_velocity, 2.0)))


@subroutine
def bore_for_gradient(r: Row) -> float:
    return 1.0 / root_of_rising(_too_steep, r, 1.0 / bore_at_speed(r)) if known(r.allowable_gradient) else 0.0


@inline
def take_bore(r: Row, bore: float, drop: float) -> None:
    """Unless a given drop asks for more."""
    if blank(r.dp) or drop <= r.dp:
        r.diameter, r.dp, r.p2, r.sized_by_criteria = bore, nan, nan, 1.0


@kernel(when=given(*CRITERIA))
def size_by_criteria(r: Row) -> None:
    """The least bore that meets both."""
    if known(r.real_share) or not is_to_be_sized(r):
        return
    r.static_dp, bore, at_speed = level(r), bore_for_gradient(r), bore_at_speed(r)
    if known(r.allowable_velocity):
        for_speed = at_speed if r.phase == LIQUID else (1.0 + 1e-12) / root_of_rising(_too_fast, r, 1.0 / at_speed)
        bore = max(for_speed, bore)
    take_bore(r, bore, _drop(r, bore))


@kernel(when=given(*CRITERIA))
def judge_criteria(r: Row) -> None:
    if r.sized_by_criteria == 1.0:
        r.diameter = nan
    slurry, flow = r.solids_volume > 0.0, r.solved_flow_kg_h
    if known(r.allowable_gradient) and known(flow) and not slurry:
        r.gradient_kpa_100m = _gradient(r, flow, r.solved_diameter_mm) if flow > 0.0 else 0.0
    flag(r, "gradient_high", above(r.gradient_kpa_100m, r.allowable_gradient))
    flag(r, "gradient_not_checked", slurry and known(r.allowable_gradient))
    if r.lacks_p1 == 1.0:
        r.p1 = nan
        flag(r, "inlet_pressure_not_given", True)
        flag(r, "volatile_without_pressure", above(r.vapor_pressure, r.atmosphere))
