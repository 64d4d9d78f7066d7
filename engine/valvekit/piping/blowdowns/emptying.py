"""A vessel of real fluid, emptied along its isentrope or its isotherm through an equilibrium nozzle. In SI units.

The time is V/As ∫ dρ/G. Where the fluid's model ends, as it does where solid forms, P/ρ is held constant from there on.
"""

from math import exp, log, nan, sqrt

from valvekit.core.compiling.fastmath import blank, known
from valvekit.core.compiling.jit import compact, compiled, inline
from valvekit.core.compiling.records import Layout, Record
from valvekit.core.compiling.roots import root_between
from valvekit.piping import real
from valvekit.properties.real import state as asked
from valvekit.properties.real.nozzle import find_throat
from valvekit.properties.real.state import ask, begin, copy_state, is_split, local_state

VESSEL = Layout(
    floats="model pascals kelvin target back isothermal floor flux jet throat whole while_choked end_kelvin met met_at"
)
"""Given: the start, the two pressures, and the path. Found: the lowest pressure that the model follows; G, the velocity
and the pressure in the throat at the start; ∫ dρ/G; the last temperature; and the gravest change that it `met`."""
vessel_at, local_vessel = VESSEL.at, VESSEL.local

Path = tuple[Record, Record, Record]
"""The vessel, its first state, and room for a later one."""

_WIDEST, _NARROWEST, _TOLERANCE, _MOST_PANELS = 0.5, 1e-4, 3e-5, 500
_OFF_ISENTROPE = 1e-3
"""Of P/ρ. A throat whose T Δs is more is not to be trusted."""
_SLIGHT = 1e-3
"""Under this share of the pressure, a drop's work is better known from the densities than from the enthalpies."""


@compact
def _note(vessel: Record, change: float, pascals: float) -> None:
    graver = change == real.ENDS_IN_BLOWDOWN or change < vessel.met < real.ENDS_IN_BLOWDOWN
    if blank(vessel.met) or (pascals > vessel.met_at if change == vessel.met else graver):
        vessel.met, vessel.met_at = change, pascals


@compact
def _go_to(path: Path, pascals: float) -> float:
    """Bring the later state to a pressure, or to the model's end. Return the density at that pressure."""
    vessel, first, state = path
    if blank(state.rho) or pascals >= first.pascals:
        copy_state(first, state)
    if pascals < first.pascals:
        state.pascals, state.s = max(pascals, vessel.floor), first.s
        ask(vessel.model, state, asked.AT_TEMPERATURE if vessel.isothermal else asked.AT_ENTROPY)
    return state.rho * pascals / state.pascals


@compact
def _find_floor(path: Path) -> None:
    vessel, low, high = path[0], path[0].target, path[0].pascals
    vessel.floor = 0.0
    if known(_go_to(path, low)):
        return
    for _ in range(24):
        middle = sqrt(low * high)
        low, high = (low, middle) if known(_go_to(path, middle)) else (middle, high)
    vessel.floor = high * (1.0 + 1e-6)
    _note(vessel, real.ENDS_IN_BLOWDOWN, high)


@compact
def _beyond_model(pascals: float, rho: float, speed: float, back: float) -> tuple[float, float, float]:
    """Go on from a point in the nozzle at its P/ρ. G is greatest where u² is that."""
    fall = max(min(0.5 - 0.5 * speed * speed * rho / pascals, log(pascals / back)), 0.0)
    speed = sqrt(speed * speed + 2.0 * fall * pascals / rho)
    return rho * exp(-fall) * speed, speed, pascals * exp(-fall)


@compact
def _nozzle(path: Path, pascals: float, rho: float, choked: bool) -> tuple[float, float, float]:
    """G, and the velocity and pressure in the throat, after `_go_to`. A `choked` one ignores the back pressure."""
    vessel, first, state = path
    throat, back = local_state(), 1e-4 * pascals if choked else vessel.back
    if pascals < vessel.floor or blank(rho):
        return _beyond_model(pascals, rho, 0.0, back)
    copy_state(state, throat)
    if not choked:
        throat.pascals = back
        ask(vessel.model, throat, asked.AT_ENTROPY)
        slight = pascals - back < _SLIGHT * pascals
        work = (pascals - back) / sqrt(rho * throat.rho) if slight else state.h - throat.h
        throat.flux = throat.rho * sqrt(2.0 * max(work, 0.0))
    if choked or blank(throat.rho):
        find_throat(vessel.model, state, throat, back)
    if known(throat.rho) and abs(throat.s - state.s) * state.kelvin > _OFF_ISENTROPE * pascals / rho:
        return nan, nan, nan
    if throat.frozen == 1.0:
        _note(vessel, real.ENDS_IN_BLOWDOWN, throat.pascals)
        if known(throat.flux):
            return _beyond_model(throat.pascals, throat.rho, throat.flux / throat.rho, back)
        return _beyond_model(pascals, rho, 0.0, back)
    # One phase that chokes below the speed of sound does so because it parts there.
    parts = is_split(throat) or (choked and throat.flux < 0.99 * throat.rho * throat.w)
    if parts and pascals == first.pascals:
        _note(vessel, real.SPLITS_IN_ORIFICE, throat.pascals)
    return throat.flux, throat.flux / throat.rho, throat.pascals


@compact
def _choking(fall: float, path: Path) -> float:
    """ln(P*/Pb), when the vessel's ln P has fallen by this much."""
    vessel = path[0]
    pascals, met = vessel.pascals * exp(-fall), (vessel.met, vessel.met_at)
    margin = log(_nozzle(path, pascals, _go_to(path, pascals), True)[2] / vessel.back)
    vessel.met, vessel.met_at = met
    return 0.0 if abs(margin) < 1e-5 else margin


@compact
def _point(path: Path, place: float, choked: bool) -> tuple[float, float]:
    """ρ and G. The `place` is ln(P/P0) while choked, and then √ln(P/Pb), in which G is smooth down to 0."""
    vessel = path[0]
    pascals = vessel.pascals * exp(place) if choked else vessel.back * exp(place * place)
    rho = _go_to(path, pascals)
    if real.is_wet(path[2]):
        _note(vessel, real.SPLITS_IN_VESSEL, pascals)
    return rho, _nozzle(path, pascals, rho, choked)[0]


@inline
def _across(high: tuple[float, float], low: tuple[float, float]) -> float:
    """∫ dρ/G, if G² is linear in ρ."""
    return 2.0 * (high[0] - low[0]) / (high[1] + low[1])


@compact
def _stage(path: Path, place: float, end: float, choked: bool, so_far: float) -> float:
    """Add a stage's ∫ dρ/G, by Richardson's rule on panels that narrow at each kink."""
    if not place > end:
        return so_far
    a, width = _point(path, place, choked), _WIDEST
    for _ in range(_MOST_PANELS):
        low = max(place - width, end)
        width = place - low
        b, c = _point(path, place - 0.25 * width, choked), _point(path, place - 0.5 * width, choked)
        d, e = _point(path, place - 0.75 * width, choked), _point(path, low, choked)
        halves, quarters = _across(a, c) + _across(c, e), _across(a, b) + _across(b, c) + _across(c, d) + _across(d, e)
        rough, fine = halves + (halves - _across(a, e)) / 3.0, quarters + (quarters - halves) / 3.0
        # Where the density falls steeply, the two may agree by chance.
        doubtful = abs(fine - rough) > _TOLERANCE * (so_far + fine) or a[0] > 1.8 * e[0]
        if doubtful and width > _NARROWEST:
            width *= 0.5
        else:
            so_far, a, place, width = so_far + fine, e, low, min(2.0 * width, _WIDEST)
        if place == end or blank(so_far):
            return so_far
    return nan


@compact
def empty(vessel: Record) -> None:
    """`met` is kept from an earlier path."""
    first, state = local_state(), local_state()
    begin(first, 1e-5 * vessel.pascals, vessel.kelvin, 1.0)
    first.pascals, state.rho = vessel.pascals, nan
    ask(vessel.model, first, asked.WHOLE_INLET)
    path, fall = (vessel, first, state), log(vessel.pascals / vessel.target)
    _find_floor(path)
    at_start, turn = _choking(0.0, path), 0.0
    vessel.flux, vessel.jet, vessel.throat = _nozzle(path, vessel.pascals, first.rho, at_start > 0.0)
    if at_start > 0.0:
        at_end = _choking(fall, path)
        turn = fall if at_end >= 0.0 else root_between(_choking, path, 0.0, at_start, fall, at_end)
    vessel.while_choked = vessel.whole = _stage(path, 0.0, -turn, True, 0.0)
    if turn != fall:
        start, end = sqrt(log(vessel.pascals / vessel.back) - turn), sqrt(log(vessel.target / vessel.back))
        vessel.whole = _stage(path, start, end, False, vessel.while_choked) if known(turn) else nan
    vessel.end_kelvin = state.kelvin if vessel.floor == 0.0 else nan


@compiled
def empty_at(address: int) -> None:
    empty(vessel_at(address))
