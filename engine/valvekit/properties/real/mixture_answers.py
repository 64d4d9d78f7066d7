"""Answer a kernel's questions about a mixture. It has two phases at most, and no solid."""

from math import exp, log, nan

from valvekit.core.compiling.fastmath import blank, known
from valvekit.core.compiling.jit import compact
from valvekit.core.compiling.records import Record, address_of
from valvekit.properties.real import equilibrium as goals
from valvekit.properties.real import state as asked
from valvekit.properties.real.blend import (
    R,
    component,
    describe,
    is_liquid,
    isotherm,
    local_blend,
    mixture_at,
    set_temperature,
    settle,
    take_feed,
)
from valvekit.properties.real.equilibrium import is_unstable, set_wilson, split, wilson_slope
from valvekit.properties.real.memo import recall, remember, rounded
from valvekit.properties.real.mixture_viscosity import viscosity_of
from valvekit.properties.real.solving import find_temperature
from valvekit.properties.real.state import is_split, local_state, state_at

_COLDEST_K, _HOTTEST_K = 14.0, 2300.0
_ROUNDS, _FEW_ROUNDS = 600, 24
_FITTED_K, _FITTED_PA = (60.0, 700.0), 7e7
"""The extended range of GERG-2008."""
_NEAR_CRITICAL = 0.8
"""Below this τ a dense mixture is nothing like a liquid."""
_UNFITTED = 5e-4
"""How two components mix matters by about the product of their fractions and the reduced density."""


@compact
def _in_phase(args: tuple[Record, Record], state: Record) -> None:
    mixture, feed = args
    feed.delta = state.rho * feed.v_reducing / feed.mass
    settle(mixture, feed, state, state.quality == 0.0, 1e-11)
    describe(mixture, feed, state)


@compact
def _take_stable_root(mixture: Record, feed: Record, state: Record) -> None:
    """That of lower Gibbs energy. Elsewhere a split finds it, but one that parts water off may keep the wrong root."""
    first, energy = state.quality, state.h - state.kelvin * state.s
    state.quality, state.rho = 1.0 - first, nan
    _in_phase((mixture, feed), state)
    if known(energy) and not state.h - state.kelvin * state.s < energy:
        state.quality, state.rho = first, nan
        _in_phase((mixture, feed), state)


@compact
def _at_temperature(mixture: Record, feed: Record, liquid: Record, state: Record) -> bool:
    """Whether it parts. Then `feed` is left as the vapour."""
    vapor = local_blend()
    seems_liquid = state.kelvin < feed.t_reducing and set_wilson(mixture, state)[0] < 1.0
    state.quality, state.rho = 0.0 if seems_liquid else 1.0, nan
    _in_phase((mixture, feed), state)
    if feed.tau > 1.0 and mixture.water >= 0:
        _take_stable_root(mixture, feed, state)
    parts = known(state.rho) and is_unstable(mixture, feed, state)
    beta = split(mixture, liquid, vapor, state, goals.FIXED, 0.5, _ROUNDS) if parts else nan
    if 0.0 < beta < 1.0:
        return True
    if parts:
        # It was the wrong root, or the split did not settle.
        state.quality, state.rho = beta, nan
        if known(beta):
            _in_phase((mixture, feed), state)
    state.quality = 0.0 if is_liquid(feed) else 1.0
    return False


@compact
def _by_bisection(mixture: Record, feed: Record, liquid: Record, state: Record, target: float, by_s: bool) -> None:
    """The slow way, for the states near a critical point in which the quick one loses its phases."""
    low, high = 0.4 * state.kelvin, 1.5 * state.kelvin
    for _ in range(36):
        state.kelvin = 0.5 * (low + high)
        _at_temperature(mixture, feed, liquid, state)
        excess = (state.s - target) * state.kelvin if by_s else state.h - target
        low, high = (low, state.kelvin) if excess > 0.0 else (state.kelvin, high)
    if not abs(excess) * mixture.molar_mass < 1e-4 * R * state.kelvin:
        state.rho = state.kelvin = nan


@compact
def _at_energy(mixture: Record, feed: Record, state: Record, by_entropy: bool, tested: bool) -> None:
    liquid, vapor, h, s, start = local_blend(), local_blend(), state.h, state.s, state.kelvin
    goal, parts = goals.BY_ENTROPY if by_entropy else goals.BY_ENTHALPY, is_split(state)
    if parts and blank(state.ln_k[0]):
        set_wilson(mixture, state)
    for _ in range(3):
        if parts:
            state.h, state.s = h, s
            beta = split(mixture, liquid, vapor, state, goal, 0.5, _ROUNDS)
            if 0.0 < beta < 1.0:
                return
            state.quality, state.rho, state.kelvin = (beta, nan, state.kelvin) if known(beta) else (1.0, nan, start)
        state.h, state.s = h, s
        if find_temperature(_in_phase, (mixture, feed), state, by_entropy, _COLDEST_K, _HOTTEST_K) != 0.0:
            # One phase cannot get there at all, so it must part on the way.
            state.kelvin = start if blank(state.rho) else state.kelvin
            set_wilson(mixture, state)
        elif not (tested and is_unstable(mixture, feed, state)):
            state.quality = 0.0 if is_liquid(feed) else 1.0
            return
        parts = True
    state.kelvin = start
    _by_bisection(mixture, feed, liquid, state, s if by_entropy else h, by_entropy)


@compact
def _edge(mixture: Record, state: Record, goal: int, beta: float, rounds: int) -> bool:
    """A dew point with a `beta` of 1, or a bubble point with 0, from Wilson's estimate of it."""
    liquid, vapor, side = local_blend(), local_blend(), 1.0 - 2.0 * beta
    for _ in range(40):
        sums = set_wilson(mixture, state)
        total, slope = sums[1] if beta else sums[0], 0.0
        if abs(log(total)) < 1e-3:
            break
        for i in range(mixture.count):
            slope += mixture.z[i] * exp(side * state.ln_k[i]) * wilson_slope(component(mixture, i)) / total
        if goal == goals.FOR_PRESSURE:
            state.pascals *= total**side
        else:
            state.kelvin = 1.0 / max(1.0 / state.kelvin + side * log(total) / slope, 0.5 / state.kelvin)
    return known(split(mixture, liquid, vapor, state, goal, beta, rounds)) and vapor.delta < liquid.delta


@compact
def _boundary(mixture: Record, state: Record, beta: float, rounds: int) -> float:
    edge = local_state()
    edge.pascals, edge.kelvin = state.pascals, mixture.t_critical
    return edge.kelvin if _edge(mixture, edge, goals.FOR_TEMPERATURE, beta, rounds) else nan


@compact
def _bubble_pressure(mixture: Record, feed: Record, state: Record) -> float:
    """Where substitution fails, near a critical point, it is the highest pressure at which the liquid parts."""
    edge = local_state()
    edge.pascals, edge.kelvin = state.pascals, state.kelvin
    if _edge(mixture, edge, goals.FOR_PRESSURE, 0.0, _ROUNDS) and edge.pascals < 1.001 * state.pascals:
        return min(edge.pascals, state.pascals)
    low, high = nan, state.pascals
    for _ in range(400):
        edge.pascals, edge.quality, edge.rho = 0.5 * (low + high) if known(low) else 0.98 * high, 0.0, nan
        _in_phase((mixture, feed), edge)
        parts = feed.delta < 1.0 or is_unstable(mixture, feed, edge)
        low, high = (edge.pascals, high) if parts else (low, edge.pascals)
        if high - low < 1e-6 * high:
            return high
    return nan


@compact
def _inlet(mixture: Record, feed: Record, state: Record) -> None:
    liquid, stated = local_blend(), state.quality
    state.mu = state.p_vapor = state.boundary = state.ideal_k = state.beyond = nan
    if not _COLDEST_K < state.kelvin < _HOTTEST_K:
        return
    if _at_temperature(mixture, feed, liquid, state):
        state.p_vapor, state.mu = state.pascals, viscosity_of(mixture, liquid, state.kelvin)
        state.boundary = _boundary(mixture, state, stated, _ROUNDS) if known(stated) else nan
        if blank(state.boundary):
            return
        # As for a pure fluid, the answer is the saturated state of the phase asked for.
        state.kelvin, state.quality, state.rho = state.boundary, stated, nan
        _in_phase((mixture, feed), state)
        state.mu = viscosity_of(mixture, feed, state.kelvin)
        return
    state.beyond = nan
    if blank(state.rho):
        return
    # A little above its pseudo-critical temperature a mixture may well be a liquid still.
    like_liquid = feed.delta > 1.0 and feed.tau > _NEAR_CRITICAL
    state.quality = 0.0 if stated == 0.0 and like_liquid else state.quality
    state.mu, agrees = viscosity_of(mixture, feed, state.kelvin), not (known(stated) and stated != state.quality)
    boundary = _boundary(mixture, state, state.quality if agrees else stated, _FEW_ROUNDS if agrees else _ROUNDS)
    plausible = not agrees or (boundary < state.kelvin) == (state.quality == 1.0)
    state.boundary = boundary if plausible else nan
    state.p_vapor = _bubble_pressure(mixture, feed, state) if like_liquid else state.pascals
    if state.quality == 0.0 and mixture.water >= 0 and mixture.z[mixture.water] > asked.TRACE_OF_WATER:
        state.beyond = asked.TWO_LIQUIDS


@compact
def _at_an_end(mixture: Record, feed: Record, state: Record, question: int) -> None:
    """The inlet or the outlet, which every pass over a row asks for."""
    inlet = question == asked.INLET
    key = (1.0 * address_of(mixture), state.pascals, state.kelvin, state.quality, nan if inlet else state.h)
    if not recall(mixture.memo, key, state):
        state.rho = state.ln_k[0] = nan
        if inlet:
            _inlet(mixture, feed, state)
        else:
            _at_energy(mixture, feed, state, False, True)
        if not (_FITTED_K[0] <= state.kelvin <= _FITTED_K[1] and state.pascals <= _FITTED_PA):
            state.beyond = asked.PAST_RANGE
        elif mixture.unfitted * state.rho > _UNFITTED * mixture.rho_critical:
            state.beyond = asked.UNFITTED
        remember(mixture.memo, key, state)
    state.ln_k[0] = nan


def answer(model: int, address: int, question: int) -> int:
    mixture, state, feed, liquid = mixture_at(model), state_at(address), local_blend(), local_blend()
    take_feed(mixture, feed)
    state.frozen = 0.0
    if question <= asked.OUTLET or question == asked.WHOLE_INLET:
        state.pascals, state.kelvin = rounded(state.pascals), rounded(state.kelvin)
    if question <= asked.OUTLET:
        _at_an_end(mixture, feed, state, question)
    elif question == asked.AT_DENSITY:
        set_temperature(feed, state.kelvin)
        feed.delta = state.rho * feed.v_reducing / feed.mass
        state.pascals = state.rho / feed.mass * R * state.kelvin * (1.0 + isotherm(feed.delta, (mixture, feed)).d)
        describe(mixture, feed, state)
    elif question == asked.WHOLE_INLET and not is_split(state):
        _in_phase((mixture, feed), state)
    elif question == asked.AT_TEMPERATURE or question == asked.WHOLE_INLET:
        _at_temperature(mixture, feed, liquid, state)
        # A path then starts alike from this record and from a copy of its plain fields.
        state.ln_k[0] = nan
    elif question == asked.SATURATED:
        state.kelvin = mixture.t_critical
        if not _edge(mixture, state, goals.FOR_TEMPERATURE, state.quality, _ROUNDS):
            state.rho = state.kelvin = state.latent = nan
    else:
        _at_energy(mixture, feed, state, question >= asked.AT_ENTROPY, question != asked.UNSPLIT_AT_ENTROPY)
    return 0
