"""One phase of a mixture, by the multi-fluid model of GERG-2008 (Kunz and Wagner, 2012).

αr = Σ xi αi + Σ xi xj Fij αij, all at the δ and τ that the mixture's reducing functions give.
"""

from math import log, nan

from valvekit.core.basics.constants import GAS_CONSTANT
from valvekit.core.compiling.jit import compact, inline
from valvekit.core.compiling.memory import ints_at
from valvekit.core.compiling.records import Layout, Record
from valvekit.properties.compositions import MOST_COMPONENTS
from valvekit.properties.real.helmholtz import Ideal, Residual, plus, residual, set_properties
from valvekit.properties.real.pure import ideal_part, pure_at
from valvekit.properties.real.solving import find_delta
from valvekit.properties.real.state import COMMON, LINKS

R = GAS_CONSTANT / 1e3
MOST_FUNCTIONS = 16

MIXTURE = Layout(
    LINKS,
    f"{COMMON} t_always_gas unfitted",
    addresses="count components pair_count pairs function_count functions water",
    z=MOST_COMPONENTS,
)
"""`components` and `functions` list the addresses of pure fluids and of terms. `water` is a position, or -1.
`unfitted` is the greatest product of the fractions of a pair of which nothing is known."""
PAIR = Layout("i j function", "weight t_beta_squared t_scale v_beta_squared v_scale")
"""A pair adds scale xi xj (xi + xj)/(β² xi + xj) to a reducing function."""
BLEND = Layout(
    floats="t_reducing v_reducing mass tau ln_tau delta a d dd t tt dt",
    x=MOST_COMPONENTS,
    ln_phi=MOST_COMPONENTS,
    own=MOST_COMPONENTS,
    t_slopes=MOST_COMPONENTS,
    v_slopes=MOST_COMPONENTS,
    weights=MOST_FUNCTIONS,
    departures=MOST_FUNCTIONS,
)
"""A phase that is being worked on. `own` and `departures` are each component's and each function's last α."""
mixture_at, local_blend, _pair_at, _PAIR_SIZE = MIXTURE.at, BLEND.local, PAIR.at, PAIR.size


@inline
def component(mixture: Record, i: int) -> Record:
    return pure_at(ints_at(mixture.components)[i])


@inline
def _pair_term(scale: float, beta_squared: float, xi: float, xj: float) -> tuple[float, float, float]:
    """Its value, and its slopes in xi and xj."""
    per = 1.0 / (beta_squared * xi + xj)
    term = scale * xi * xj * (xi + xj) * per
    return term, per * (scale * xj * (2.0 * xi + xj) - beta_squared * term), per * (scale * xi * (xi + 2.0 * xj) - term)


@compact
def set_composition(mixture: Record, blend: Record) -> None:
    """Scale `x` to a sum of 1, and work out what depends on it alone."""
    x, t_slopes, v_slopes, total, t, v, mass = blend.x, blend.t_slopes, blend.v_slopes, 0.0, 0.0, 0.0, 0.0
    for i in range(mixture.count):
        total += x[i]
    for i in range(mixture.count):
        fluid = component(mixture, i)
        x[i] = share = max(x[i] / total, 1e-100)
        t_slopes[i], v_slopes[i] = 2.0 * share * fluid.t_reducing, 2.0 * share / fluid.moles_reducing
        t, v, mass = t + 0.5 * share * t_slopes[i], v + 0.5 * share * v_slopes[i], mass + share * fluid.molar_mass
    for k in range(mixture.function_count + 1):
        blend.weights[k] = blend.departures[k] = 0.0
    for k in range(mixture.pair_count):
        pair = _pair_at(mixture.pairs + k * _PAIR_SIZE)
        i, j = pair.i, pair.j
        in_t, t_i, t_j = _pair_term(pair.t_scale, pair.t_beta_squared, x[i], x[j])
        in_v, v_i, v_j = _pair_term(pair.v_scale, pair.v_beta_squared, x[i], x[j])
        t, v = t + in_t, v + in_v
        t_slopes[i], t_slopes[j], v_slopes[i], v_slopes[j] = (
            t_slopes[i] + t_i,
            t_slopes[j] + t_j,
            v_slopes[i] + v_i,
            v_slopes[j] + v_j,
        )
        blend.weights[pair.function] += pair.weight * x[i] * x[j]
    blend.t_reducing, blend.v_reducing, blend.mass = t, v, mass


@compact
def take_feed(mixture: Record, blend: Record) -> None:
    for i in range(mixture.count):
        blend.x[i] = mixture.z[i]
    set_composition(mixture, blend)
    blend.delta = nan


@compact
def isotherm(delta: float, args: tuple[Record, Record]) -> Residual:
    mixture, blend = args
    ln_delta, total = log(delta), Residual(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for i in range(mixture.count):
        part = residual(component(mixture, i).terms, delta, blend.tau, ln_delta, blend.ln_tau)
        blend.own[i], total = part.a, plus(total, blend.x[i], part)
    for k in range(mixture.function_count):
        part = residual(ints_at(mixture.functions)[k], delta, blend.tau, ln_delta, blend.ln_tau)
        blend.departures[k], total = part.a, plus(total, blend.weights[k], part)
    blend.a, blend.d, blend.dd, blend.t, blend.tt, blend.dt = total
    return total


@inline
def set_temperature(blend: Record, kelvin: float) -> None:
    blend.tau = blend.t_reducing / kelvin
    blend.ln_tau = log(blend.tau)


@compact
def settle(mixture: Record, blend: Record, state: Record, liquid: bool, close: float) -> None:
    """Find its density at the state's pressure and temperature. `delta` may hold a guess."""
    set_temperature(blend, state.kelvin)
    target = state.pascals * blend.v_reducing / (R * state.kelvin)
    blend.delta = find_delta(isotherm, (mixture, blend), target, blend.tau, liquid, blend.delta, close)
    # A last step of Newton's costs nothing, and makes up for a loose tolerance in the next guess.
    if close > 1e-10:
        step = (target / blend.delta - 1.0 - blend.d) / (1.0 + 2.0 * blend.d + blend.dd)
        blend.a, blend.t = blend.a + step * blend.d, blend.t + step * blend.dt
        blend.delta *= 1.0 + step
        blend.d = target / blend.delta - 1.0


@compact
def set_fugacities(mixture: Record, blend: Record, state: Record) -> None:
    """ln φi = αr + n ∂αr/∂ni - ln Z."""
    x, ln_phi, weighted = blend.x, blend.ln_phi, 0.0
    for i in range(mixture.count):
        ln_phi[i] = blend.own[i]
    for k in range(mixture.pair_count):
        pair = _pair_at(mixture.pairs + k * _PAIR_SIZE)
        departure = pair.weight * blend.departures[pair.function]
        ln_phi[pair.i] += x[pair.j] * departure
        ln_phi[pair.j] += x[pair.i] * departure
    for i in range(mixture.count):
        weighted += x[i] * ln_phi[i]
    z = state.pascals * blend.v_reducing / (R * state.kelvin * blend.delta)
    common = blend.a - weighted - blend.d - 2.0 * blend.t - log(z)
    per_v, per_t = blend.d / blend.v_reducing, blend.t / blend.t_reducing
    for i in range(mixture.count):
        ln_phi[i] += common + per_v * blend.v_slopes[i] + per_t * blend.t_slopes[i]


@compact
def describe(mixture: Record, blend: Record, state: Record) -> None:
    """Set the properties of this phase in the state."""
    h, s, cv, ln_t = 0.0, 0.0, 0.0, log(state.kelvin)
    for i in range(mixture.count):
        share, ideal = blend.x[i], ideal_part(component(mixture, i), ln_t)
        h, s, cv = h + share * ideal.h, s + share * (ideal.s - log(share)), cv + share * ideal.cv
    r = Residual(blend.a, blend.d, blend.dd, blend.t, blend.tt, blend.dt)
    set_properties(state, r, Ideal(h, s, cv), blend.delta / blend.v_reducing, R, blend.mass)


@inline
def is_liquid(blend: Record) -> bool:
    """As for a pure fluid: dense, and below the pseudo-critical temperature."""
    return blend.delta > 1.0 and blend.tau > 1.0
