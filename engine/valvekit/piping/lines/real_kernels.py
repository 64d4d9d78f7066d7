"""Drop, flow or bore of a line whose fluid follows its equation of state."""

from math import nan, sqrt

from valvekit.core.basics.constants import GRAVITY, ZERO_CELSIUS_K
from valvekit.core.compiling.fastmath import above, below, blank, either, known
from valvekit.core.compiling.jit import compact, inline
from valvekit.core.compiling.records import Record
from valvekit.core.compiling.rows import Row, flag, in_error
from valvekit.core.declaring.stages import given, kernel
from valvekit.piping import real
from valvekit.piping.constants import AT_LIMIT, NO_DROP, STIFF_LIQUID
from valvekit.piping.fields import ISOTHERMAL
from valvekit.piping.friction import flux_of
from valvekit.piping.lines.criteria import CRITERIA, bore_at_speed, bore_for_gradient, is_to_be_sized, take_bore
from valvekit.piping.lines.kernels import complete_inputs, record, resistance_of
from valvekit.piping.lines.march import AT_END, BOILING, LOST, SONIC, local_course, march
from valvekit.piping.real import follows_model
from valvekit.piping.search import root_of_rising
from valvekit.properties.fields import GAS, LIQUID
from valvekit.properties.naming import OF_MIXTURE

WORK = ("real_share", "outlet_sound", "steepening", "travel", *real.WORK)
_has_named = given("named_rows")


@kernel(when=_has_named)
def mark_real(r: Row) -> None:
    """A liquid's compressibility fades in, so that no answer jumps where the march takes over."""
    if not follows_model(r) or r.lacks_p1 == 1.0 or r.solids_volume > 0.0:
        return
    squeeze = (1.0 + 1e-5 * r.density * GRAVITY * abs(either(r.rise, 0.0)) / r.p1) / r.real_gamma
    share = 1.0 if r.phase == GAS else min(squeeze / STIFF_LIQUID - 1.0, 1.0)
    r.real_share = share if share > 0.0 else nan


@compact
def _set_out(r: Row, course: Record) -> float:
    """Return the most that the line can drop, unless the march finds less."""
    pure = r.substance < OF_MIXTURE
    along_path = pure and known(r.looked_up_vapor_pressure_bara) and below(r.vapor_pressure, r.p1)
    fixed = r.phase == LIQUID and not along_path
    course.model, course.pascals, course.kelvin = r.fluid_model, 1e5 * r.p1, r.t1 + ZERO_CELSIUS_K
    course.rho, course.share, course.climb = r.real_density, r.real_share, r.rise * r.density / r.real_density
    course.isothermal, course.boils = 1.0 if r.gas_flow_model == ISOTHERMAL else 0.0, 1.0 if pure and not fixed else 0.0
    course.watches = 0.0
    return max(r.p1 - either(r.vapor_pressure, 0.0), 0.0) if fixed else r.p1


@compact
def _follow(r: Row, course: Record, flow: float, bore: float, reach: float, most: float) -> None:
    course.flux, course.resistance, course.reach, course.most_drop = 0.0, 0.0, reach, 1e5 * most
    if flow > 0.0:
        course.flux = flux_of(flow, bore) * sqrt(r.real_density / r.density)
        course.resistance = resistance_of(r, flow, bore)
    march(course)


@compact
def _shortfall(unknown: float, args: tuple[Row, Record]) -> float:
    """Positive where the line cannot pass the flow. It rises with `unknown`: the flow, or else 1/bore."""
    r, course = args
    flow, bore = (unknown, r.diameter) if known(r.diameter) else (r.mass_flow, 1.0 / unknown)
    if r.available_dp > -1e-6 * r.static_dp:
        # Unlike the drop, the length to the limit is smooth through choking.
        _follow(r, course, flow, bore, 3.0, r.available_dp)
        short = 1.0 - course.x
    else:
        _follow(r, course, flow, bore, 1.0, r.p1)
        short = (1e-5 * course.drop - r.available_dp) / -r.static_dp if course.stop == AT_END else 1.0
    return 0.0 if abs(short) < 1e-13 else short


@compact
def _solve(r: Row, course: Record) -> float:
    """The flow, or else 1/bore, that takes the available drop or chokes."""
    flux = sqrt(0.2e5 * (r.available_dp - r.static_dp) * r.density)
    start = flux / flux_of(1.0, r.diameter) if known(r.diameter) else sqrt(flux / flux_of(r.mass_flow, 1.0))
    course.watches = 0.0
    return root_of_rising(_shortfall, (r, course), start)


@compact
def _take_outlet(r: Row, course: Record, flow: float, bore: float, dp: float) -> None:
    scale, boils = r.density / r.real_density, course.stop == BOILING and r.phase == GAS
    record(r, flow, bore, dp, course.end_rho * scale)
    r.outlet_sound, r.steepening = course.sound / sqrt(scale), course.steepening * r.real_share
    r.travel = course.sound * course.slowness / course.x if course.x > 0.0 else 1.0
    r.change, r.change_pressure = (real.BOILS, r.p1 - dp) if boils else (course.met, 1e-5 * course.met_at)
    flag(r, "phase_changes_on_path", known(r.change))


@inline
def _at_limit(r: Row, course: Record, most: float, root: float) -> None:
    """The outputs of a line that takes all of the available drop, or chokes."""
    flow, bore = (root, r.diameter) if known(r.diameter) else (r.mass_flow, 1.0 / root)
    course.watches = 1.0
    short = _shortfall(root, (r, course))
    flag(r, "path_not_followed", course.stop == LOST or not abs(short) < 1e-4)
    inside = course.stop in (SONIC, BOILING)
    choked = inside or (r.phase == LIQUID and not r.dp <= most * (1.0 + AT_LIMIT))
    flow = r.mass_flow if r.mass_flow < flow else flow
    _take_outlet(r, course, flow, bore, 1e-5 * course.drop if inside else r.available_dp)
    r.choked = 1.0 if choked else 0.0
    flag(r, "line_cannot_pass", above(r.mass_flow, flow))
    flag(r, "choked", choked and not above(r.mass_flow, flow))


@kernel(when=_has_named)
def solve_real_line(r: Row) -> None:
    if blank(r.real_share):
        return
    complete_inputs(r)
    r.pending, r.stretch, r.static_dp, r.choked, r.friction_factor = 0.0, 1.0, 0.0, 0.0, nan
    if in_error(r):
        return
    course, flow, bore, passes = local_course(), r.mass_flow, r.diameter, False
    most = at_most = _set_out(r, course)
    if r.rise != 0.0:
        _follow(r, course, 0.0, nan, 1.0, most)
        r.static_dp = 1e-5 * (course.drop + (1.0 - course.x) * course.end_rho * GRAVITY * course.climb)
        at_most = 1e-5 * course.drop if course.stop == BOILING else most
    r.available_dp = available = r.dp if r.dp < at_most else at_most
    if known(flow) and known(bore):
        course.watches = 1.0
        _follow(r, course, flow, bore, 1.0, most)
        passes = course.stop == AT_END or (course.stop != SONIC and course.stop != LOST and course.x > 1.0 - AT_LIMIT)
    if passes:
        dp = 1e-5 * course.drop
        _take_outlet(r, course, flow, bore, dp)
        flag(r, "drop_to_spare", r.dp - dp > 0.02 * abs(r.dp))
        flag(r, "drop_above_available", above(dp, available))
        if not above(dp, available):
            return
    spare = available - r.static_dp
    moves = spare > NO_DROP * r.p1 and (flow != 0.0 or known(bore))
    root = _solve(r, course) if moves else 0.0
    r.most_flow = root if known(bore) else nan
    if moves and not passes:
        _at_limit(r, course, most, root)
    elif not passes:
        stalled = spare < -NO_DROP * r.p1 or flow > 0.0
        flag(r, "no_drop_for_flow", stalled)
        course.watches = 1.0
        _follow(r, course, 0.0, nan, 1.0, most)
        _take_outlet(r, course, 0.0, either(bore, nan if stalled else 0.0), available)


@compact
def _too_fast(per_bore: float, args: tuple[Row, Record, float]) -> float:
    """At the outlet, or where the fluid boils. One that chokes is too fast."""
    r, course, most = args
    _follow(r, course, r.mass_flow, 1.0 / per_bore, 1.0, most)
    if course.stop in (SONIC, LOST) and course.x < 1.0 - 1e-12:
        return 1.0
    speed = flux_of(r.mass_flow, 1.0 / per_bore) * r.real_density / (course.end_rho * r.density)
    return speed / r.allowable_velocity - 1.0


@kernel(when=lambda run: _has_named(run) and run.has(*CRITERIA))
def size_real_by_criteria(r: Row) -> None:
    if blank(r.real_share) or not is_to_be_sized(r):
        return
    course, bore, r.stretch = local_course(), bore_for_gradient(r), 1.0
    most = _set_out(r, course)
    if known(r.allowable_velocity):
        for_speed = 1.0 / root_of_rising(_too_fast, (r, course, most), 1.0 / bore_at_speed(r))
        flag(r, "path_not_followed", blank(for_speed))
        bore = max(bore, for_speed)
    _follow(r, course, r.mass_flow, bore, 1.0, most)
    take_bore(r, bore, 1e-5 * course.drop if course.stop == AT_END else nan)
