"""One phase of a real fluid along a pipe, with its friction and its rise spread evenly. In SI units.

x runs from 0 to 1. With F = N G²/2ρ, the weight ρ g h and the Grüneisen parameter Γ, a pseudo-time σ has

    dx/dσ = 1 - M²,   dP/dσ = -(F (1 + Γ M²) + ρ g h),   dρ/dσ = -(F (1 + Γ) + ρ g h)/c²,   T ds = F/ρ dx

which is regular at M = 1. Isothermal flow has Γ = 0, and its own c. A step's size is a smooth function of the state,
so the result is continuous in every input.
"""

from math import nan
from typing import NamedTuple

from valvekit.core.basics.constants import GRAVITY
from valvekit.core.compiling.fastmath import blank, either
from valvekit.core.compiling.jit import compact, compiled, inline
from valvekit.core.compiling.records import Layout, Record
from valvekit.core.compiling.roots import root_between
from valvekit.piping import real
from valvekit.properties.real import state as asked
from valvekit.properties.real.state import ask, begin, local_state, model_at

COURSE = Layout(
    floats="model pascals kelvin rho share isothermal boils flux resistance climb reach most_drop watches "
    "stop x drop end_rho end_kelvin sound steepening slowness met met_at"
)
"""Given: the inlet; the `share` of the fluid's compressibility that counts; whether a pure fluid stops where it
`boils`; G, N and h; the x and the drop at which to stop; and whether it `watches` for a change of phase.

Found: why it stopped, and where; there, c and the fundamental derivative 1 + (∂ln c/∂ln ρ)s; ∫ dx/c; and the first
change that it `met`, with the pressure."""
course_at, local_course = COURSE.at, COURSE.local
AT_END, AT_DROP, SONIC, BOILING, LOST = map(float, range(5))

_STRIDE, _LONGEST, _MOST_STEPS = 0.03, 2.5, 3000
"""A step changes ln ρ by the first at most, and x by the second."""
_NEARLY_SONIC = 1e-4
"""Of 1 - M². Nearer than this, rounding would decide the drop."""
_SPINODAL = 1e-3
"""Of cv/cp, which is 0 where one phase cannot last at all."""


class Point(NamedTuple):
    x: float
    rho: float
    kelvin: float
    drop: float
    slowness: float


@inline
def _moved(at: Point, step: float, rate: Point) -> Point:
    return Point(
        at.x + step * rate.x,
        at.rho + step * rate.rho,
        at.kelvin + step * rate.kelvin,
        at.drop + step * rate.drop,
        at.slowness + step * rate.slowness,
    )


@compact
def _softness(course: Record, state: Record, at: Point) -> float:
    """Bring the state to a point, and return 1/ρc²."""
    state.rho, state.kelvin = at.rho, at.kelvin
    ask(course.model, state, asked.AT_DENSITY)
    return course.share / (at.rho * (state.w_isothermal if course.isothermal else state.w) ** 2)


@compact
def _rates(course: Record, state: Record, at: Point) -> Point:
    """For a whole step."""
    softness, head = _softness(course, state, at), course.flux * course.flux / at.rho
    friction, weight = 0.5 * course.resistance * head, at.rho * GRAVITY * course.climb
    gruneisen, mach2 = 0.0 if course.isothermal else state.gruneisen, head * softness
    pace = 1.0 / (1.0 / _LONGEST + softness * (friction * (1.0 + abs(gruneisen)) + abs(weight)) / _STRIDE)
    along, thinning = pace * (1.0 - mach2), pace * softness * (friction * (1.0 + gruneisen) + weight)
    heating = 0.0 if course.isothermal else course.share * friction * along / (at.rho * state.cv)
    drop = pace * (friction * (1.0 + gruneisen * mach2) + weight)
    return Point(along, -at.rho * thinning, heating - gruneisen * at.kelvin * thinning, drop, along / state.w)


@compact
def _stepped(course: Record, state: Record, at: Point, first: Point, step: float) -> Point:
    """Runge and Kutta's fourth-order step. `first` has the rates at its start."""
    second = _rates(course, state, _moved(at, 0.5 * step, first))
    third = _rates(course, state, _moved(at, 0.5 * step, second))
    fourth = _rates(course, state, _moved(at, step, third))
    return _moved(at, step / 6.0, _moved(_moved(_moved(first, 2.0, second), 2.0, third), 1.0, fourth))


@compact
def _superheat(course: Record, at: Point) -> float:
    """Of a dense pure fluid, in tens of kelvin."""
    model, pascals = model_at(int(course.model)), course.pascals - at.drop
    if not (course.boils and at.rho > model.rho_critical and pascals < model.p_critical):
        return -1.0
    saturated = local_state()
    begin(saturated, 1e-5 * pascals, nan, 0.0)
    ask(course.model, saturated, asked.SATURATED)
    return either(0.1 * (at.kelvin - saturated.kelvin), 1.0)


@compact
def _overrun(course: Record, state: Record, at: Point) -> float:
    """How far a point is past the nearest limit, which is left in `stop`."""
    mach2 = course.flux * course.flux / at.rho * _softness(course, state, at)
    limits = (
        at.x - course.reach,
        (at.drop - course.most_drop) / max(course.most_drop, 1e-9 * course.pascals),
        mach2 - 1.0,
        _superheat(course, at),
        either(1.0 - (state.w_isothermal / state.w) ** 2 / _SPINODAL, 1.0),
    )
    most = limits[0]
    course.stop = AT_END
    for k in range(1, len(limits)):
        if limits[k] > most or (blank(most) and k == LOST):
            most, course.stop = limits[k], k
    if course.stop < SONIC and mach2 > 1.0 - _NEARLY_SONIC:
        course.stop = SONIC
    return 0.0 if abs(most) < 2e-14 else most


@compact
def _overrun_after(step: float, args: tuple[Record, Record, Point, Point]) -> float:
    course, state, at, first = args
    return _overrun(course, state, _stepped(course, state, at, first, step))


@compact
def _watch(course: Record, state: Record, at: Point, last: bool) -> None:
    """Hold one phase against equilibrium at its pressure and enthalpy. This spoils the state."""
    if not (course.watches and course.share == 1.0 and blank(course.met)):
        return
    bar = 1e-5 * (course.pascals - at.drop)
    state.quality, state.ln_k[0] = 0.0 if at.rho > model_at(int(course.model)).rho_critical else 1.0, nan
    ask(course.model, state, asked.AT_ENTHALPY)
    if last and at.drop < 0.0 and state.quality in (0.0, 1.0) and not blank(state.rho):
        # Only an inlet is tested against the model's highest pressure and temperature.
        begin(state, bar, at.kelvin, state.quality)
        ask(course.model, state, asked.INLET)
        state.rho = nan if state.beyond == asked.PAST_RANGE else state.rho
    if blank(state.rho) or real.is_wet(state):
        course.met, course.met_at = real.LEAVES_MODEL if blank(state.rho) else real.CONDENSES, 1e5 * bar


@compact
def _finish(course: Record, state: Record, at: Point) -> None:
    """The state is that of the point."""
    course.x, course.end_rho, course.end_kelvin, course.drop, course.slowness = at
    course.sound, nudge = state.w, 1e-3
    if not course.watches:
        return
    warmer = at.kelvin * (1.0 + nudge * state.gruneisen)
    _watch(course, state, at, True)
    _softness(course, state, Point(0.0, at.rho * (1.0 + nudge), warmer, 0.0, 0.0))
    course.steepening = max(1.0 + (state.w / course.sound - 1.0) / nudge, 0.0)


@compact
def march(course: Record) -> None:
    state, at = local_state(), Point(0.0, course.rho, course.kelvin, 0.0, 0.0)
    course.met = course.met_at = nan
    before = _overrun(course, state, at)
    for _ in range(0 if before > 0.0 else _MOST_STEPS):
        first = _rates(course, state, at)
        ahead = _stepped(course, state, at, first, 1.0)
        after = _overrun(course, state, ahead)
        if after > 0.0:
            # A saturated liquid starts at its limit, and may yet move away from it.
            step = root_between(_overrun_after, (course, state, at, first), 0.0, before or -1.0, 1.0, after)
            at = _stepped(course, state, at, first, step)
            before = _overrun(course, state, at)
            break
        at, before = ahead, after
        _watch(course, state, at, False)
    # A limit that was not closed in on is a gap in the model.
    if not (abs(before) < 1e-6 or (at.x == 0.0 and course.stop == SONIC)):
        course.stop = LOST
    _finish(course, state, at)


@compiled
def march_at(address: int) -> None:
    march(course_at(address))
