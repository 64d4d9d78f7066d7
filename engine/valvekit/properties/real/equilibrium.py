"""Whether a mixture parts into two phases, and into which: by successive substitution, as Michelsen (1982) has it."""

from math import exp, inf, log, nan

from valvekit.core.compiling.fastmath import blank
from valvekit.core.compiling.jit import compact, inline
from valvekit.core.compiling.records import Layout, Record
from valvekit.properties.compositions import MOST_COMPONENTS
from valvekit.properties.real.blend import (
    R,
    component,
    describe,
    is_liquid,
    local_blend,
    set_composition,
    set_fugacities,
    settle,
)
from valvekit.properties.real.helmholtz import heat_capacity
from valvekit.properties.real.state import TRACE_OF_WATER, TWO_LIQUIDS, local_state

FIXED, BY_ENTHALPY, BY_ENTROPY, FOR_TEMPERATURE, FOR_PRESSURE = range(5)
"""What a split holds to. The last two find a dew or bubble point."""

_WORK = Layout(
    k=MOST_COMPONENTS, slopes=MOST_COMPONENTS, steps=MOST_COMPONENTS, vapor=MOST_COMPONENTS, own=MOST_COMPONENTS
)
_local_work = _WORK.local
_SURELY_DRY = 0.02
"""A gas that holds under this share of what Wilson's K allows is not tested further."""
_MOST_STEP_K = 25.0
_KEPT_OUT = 15.0
"""The ln K with which a component stays out of a trial liquid."""
_DROPLETS = 0.99
"""The liquid's errors do not matter above this share of a gas far from condensing."""


@inline
def wilson_slope(fluid: Record) -> float:
    """Of ln K against -1/T."""
    return 5.373 * (1.0 + fluid.acentric) * fluid.t_critical


@compact
def set_wilson(mixture: Record, state: Record) -> tuple[float, float]:
    """Wilson's estimate of each K. Return Σ z K and Σ z/K."""
    boiling, condensing, ln_p = 0.0, 0.0, log(state.pascals)
    for i in range(mixture.count):
        fluid = component(mixture, i)
        ln_k = fluid.ln_p_critical - ln_p + wilson_slope(fluid) * (1.0 / fluid.t_critical - 1.0 / state.kelvin)
        state.ln_k[i], k = ln_k, exp(ln_k)
        boiling, condensing = boiling + mixture.z[i] * k, condensing + mixture.z[i] / k
    return boiling, condensing


@compact
def _lowers_energy(mixture: Record, feed: Record, state: Record, side: float) -> bool:
    """Whether a new phase would form: a liquid on the side -1, a vapour on the side 1. It starts from `ln_k`."""
    trial, ln_k, before = local_blend(), state.ln_k, inf
    trial.delta = nan
    for count in range(200):
        for i in range(mixture.count):
            trial.x[i] = mixture.z[i] * exp(side * ln_k[i])
        set_composition(mixture, trial)
        settle(mixture, trial, state, side < 0.0, 1e-4)
        if blank(trial.delta):
            break
        set_fugacities(mixture, trial, state)
        total = change = apart = 0.0
        for i in range(mixture.count):
            new = side * (feed.ln_phi[i] - trial.ln_phi[i])
            change, apart = change + trial.x[i] * abs(new - ln_k[i]), max(apart, abs(new))
            ln_k[i], total = new, total + mixture.z[i] * exp(side * new)
        excess = log(total)
        if apart < 0.02 and abs(trial.delta - feed.delta) < 0.05 * feed.delta:
            break
        if count and (change < 1e-7 or (change < 0.1 * abs(excess) and abs(excess - before) < 0.03 * abs(excess))):
            return excess > 1e-7
        before = excess
    return False


@compact
def is_unstable(mixture: Record, feed: Record, state: Record) -> bool:
    """The tangent-plane test. If the feed would part, `ln_k` is left as a start for the split.

    Of three phases, free water is the one that is left out: it matters least. So a liquid never parts it off.
    """
    if state.kelvin > mixture.t_always_gas or (set_wilson(mixture, state)[1] < _SURELY_DRY and feed.delta < 1.0):
        return False
    set_fugacities(mixture, feed, state)
    wet_liquid = mixture.water >= 0 and is_liquid(feed)
    if mixture.water >= 0:
        state.ln_k[mixture.water] = _KEPT_OUT
    if (feed.delta < 1.0 or feed.tau < 1.25) and not wet_liquid and _lowers_energy(mixture, feed, state, -1.0):
        return True
    if feed.delta > 0.6:
        set_wilson(mixture, state)
        if _lowers_energy(mixture, feed, state, 1.0):
            return True
    if mixture.water < 0 or wet_liquid:
        return False
    for i in range(mixture.count):
        state.ln_k[i] = log(mixture.z[i]) + (0.0 if i == mixture.water else _KEPT_OUT)
    return _lowers_energy(mixture, feed, state, -1.0)


@compact
def _vapor_share(mixture: Record, work: Record, beta: float) -> float:
    """The root of Rachford and Rice's equation, kept from 0 to 1."""
    boiling = condensing = 0.0
    for i in range(mixture.count):
        boiling, condensing = boiling + mixture.z[i] * work.k[i], condensing + mixture.z[i] / work.k[i]
    if not (boiling > 1.0 and condensing > 1.0):
        return 1.0 if boiling > condensing else 0.0
    low, high, beta = 0.0, 1.0, beta if 0.0 < beta < 1.0 else 0.5
    for _ in range(100):
        total = slope = 0.0
        for i in range(mixture.count):
            term = (work.k[i] - 1.0) / (1.0 - beta + beta * work.k[i])
            total, slope = total + mixture.z[i] * term, slope + mixture.z[i] * term * term
        low, high = (beta, high) if total > 0.0 else (low, beta)
        beta += total / slope
        if abs(total) <= 1e-13 * slope:
            break
        beta = beta if low < beta < high else 0.5 * (low + high)
    return min(max(beta, 0.0), 1.0)


@compact
def _warming(mixture: Record, work: Record, state: Record, beta: float, heat: float, capacity: float) -> float:
    """The rise in temperature that takes up `heat` a mole, if each ln K follows its slope and no more."""
    low, high, rise, per_slope = -_MOST_STEP_K, _MOST_STEP_K, 0.0, R * state.kelvin**2
    for _ in range(60):
        for i in range(mixture.count):
            work.k[i] = exp(state.ln_k[i] + work.slopes[i] * rise)
        beta = _vapor_share(mixture, work, beta)
        excess, gain, in_t, in_beta, latent = capacity * rise - heat, capacity, 0.0, 0.0, 0.0
        for i in range(mixture.count):
            per = 1.0 / (1.0 - beta + beta * work.k[i])
            spread, slope = mixture.z[i] * work.k[i] * per * per, work.slopes[i]
            excess += per_slope * slope * (mixture.z[i] * beta * work.k[i] * per - work.vapor[i])
            gain += per_slope * slope * slope * spread * beta * (1.0 - beta)
            in_t, in_beta = in_t + spread * slope, in_beta + mixture.z[i] * ((work.k[i] - 1.0) * per) ** 2
        latent = per_slope * in_t * in_t / in_beta if 0.0 < beta < 1.0 else 0.0
        low, high = (low, rise) if excess > 0.0 else (rise, high)
        if abs(excess) <= 1e-3 * abs(heat) + 1e-9 * capacity or high - low < 1e-12:
            break
        rise -= excess / (gain + latent)
        rise = rise if low < rise < high else 0.5 * (low + high)
        if abs(rise) > 0.95 * _MOST_STEP_K:
            break
    return rise


@inline
def _set_slopes(mixture: Record, work: Record, liquid: Record, vapor: Record, kelvin: float) -> float:
    """Wilson's slopes of ln K with T, scaled to the heat that parts the two phases, which is returned over RT."""
    heat, wilson = vapor.t + vapor.d - liquid.t - liquid.d, 0.0
    for i in range(mixture.count):
        wilson += liquid.x[i] * wilson_slope(component(mixture, i))
    for i in range(mixture.count):
        work.slopes[i] = wilson_slope(component(mixture, i)) * max(heat, 0.5) / (wilson * kelvin)
    return heat


@compact
def _join(mixture: Record, liquid: Record, vapor: Record, state: Record, beta: float) -> float:
    """Set the state to the two phases together, and return its heat capacity a mole."""
    one = local_state()
    one.kelvin, quality = state.kelvin, beta * vapor.mass / mixture.molar_mass
    describe(mixture, liquid, one)
    describe(mixture, vapor, state)
    capacity = (quality * heat_capacity(state) + (1.0 - quality) * heat_capacity(one)) * mixture.molar_mass
    state.rho_liquid, state.rho_vapor, state.w_vapor = one.rho, state.rho, state.w
    state.latent = R * state.kelvin * ((vapor.t + vapor.d) / vapor.mass - (liquid.t + liquid.d) / liquid.mass)
    state.rho = 1.0 / (quality / state.rho + (1.0 - quality) / one.rho)
    state.h, state.s = quality * state.h + (1.0 - quality) * one.h, quality * state.s + (1.0 - quality) * one.s
    state.quality = beta if beta in (0.0, 1.0) else quality
    return capacity


@compact
def split(mixture: Record, liquid: Record, vapor: Record, state: Record, goal: int, beta: float, most: int) -> float:
    """Two phases in equilibrium, from the `ln_k` and the temperature or pressure in the state.

    Return the vapour's share of the moles, which only a dew or bubble point keeps at `beta`. It is NaN where the two
    phases become one, or `most` rounds do not settle them.
    """
    work, ln_k, target = _local_work(), state.ln_k, state.s if goal == BY_ENTROPY else state.h
    liquid.delta = vapor.delta = nan
    change, at_edge = 1.0, goal >= FOR_TEMPERATURE
    for count in range(most):
        for i in range(mixture.count):
            work.k[i] = exp(ln_k[i])
        beta = beta if at_edge else _vapor_share(mixture, work, beta)
        for i in range(mixture.count):
            liquid.x[i] = mixture.z[i] / (1.0 - beta + beta * work.k[i])
            vapor.x[i] = work.k[i] * liquid.x[i]
            work.vapor[i] = beta * vapor.x[i]
        for side in range(2):
            phase = vapor if side else liquid
            set_composition(mixture, phase)
            settle(mixture, phase, state, not side, max(min(0.1 * change, 1e-3), 1e-9))
            set_fugacities(mixture, phase, state)
        apart = total = 0.0
        for i in range(mixture.count):
            work.k[i], ln_k[i] = ln_k[i], liquid.ln_phi[i] - vapor.ln_phi[i]
            apart = max(apart, abs(ln_k[i]))
            total += mixture.z[i] * exp(ln_k[i] * (1.0 - 2.0 * beta)) if at_edge else 0.0
        if blank(liquid.delta + vapor.delta) or (apart < 0.02 and abs(liquid.delta - vapor.delta) < 0.05 * vapor.delta):
            break

        # The temperature or pressure moves so that the goal is met, and each ln K goes with it.
        _set_slopes(mixture, work, liquid, vapor, state.kelvin)
        move, excess, before = 0.0, log(total) * (1.0 - 2.0 * beta), (state.kelvin, state.pascals)
        if goal == FOR_PRESSURE:
            growth = max(vapor.d - liquid.d, 0.1)
            move = max(min(excess / growth, 0.7), -0.7)
            state.pascals *= exp(move)
            for i in range(mixture.count):
                work.slopes[i] = -growth
        elif goal == FOR_TEMPERATURE:
            slope = 0.0
            for i in range(mixture.count):
                slope += (liquid.x[i] if beta else vapor.x[i]) * work.slopes[i]
            move = max(min(-excess / slope, _MOST_STEP_K), -_MOST_STEP_K)
        elif goal != FIXED:
            capacity = _join(mixture, liquid, vapor, state, beta)
            heat = (target - state.s) * state.kelvin if goal == BY_ENTROPY else target - state.h
            for i in range(mixture.count):
                work.own[i] = work.k[i]
            move = _warming(mixture, work, state, beta, heat * mixture.molar_mass, capacity)
            for i in range(mixture.count):
                work.k[i] = work.own[i]
            excess = heat * mixture.molar_mass / (R * state.kelvin)
        if goal != FOR_PRESSURE:
            state.kelvin = max(state.kelvin + move, 0.7 * state.kelvin)
        change, along, size = abs(excess) if goal != FIXED else 0.0, 0.0, 0.0
        for i in range(mixture.count):
            ln_k[i] += work.slopes[i] * move
            step, weight = ln_k[i] - work.k[i], liquid.x[i] + vapor.x[i]
            change += weight * abs(step)
            along, size, work.steps[i] = along + weight * step * work.steps[i], size + weight * step * step, step
        if change < (1e-7 if at_edge else 1e-9):
            state.kelvin, state.pascals = before
            _join(mixture, liquid, vapor, state, beta)
            wet = (
                mixture.water >= 0
                and liquid.x[mixture.water] > TRACE_OF_WATER
                and (beta < _DROPLETS or vapor.tau > 0.85)
            )
            state.beyond = TWO_LIQUIDS if wet or (is_liquid(vapor) and vapor.delta > 2.0) else nan
            return beta
        # Where the steps shrink at an even rate, leap to where they lead.
        if count % 4 == 3 and 0.0 < size < 0.98 * along and size < 0.01:
            leap = min(size / (along - size), 20.0)
            for i in range(mixture.count):
                ln_k[i] += leap * work.steps[i]
            state.kelvin += leap * (state.kelvin - before[0])
            state.pascals *= (state.pascals / before[1]) ** leap
    return nan
