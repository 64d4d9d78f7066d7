"""The residual Helmholtz energy αr(δ, τ) of a reference equation of state, and the properties that follow from it.

δ is the density and τ the inverse temperature, each over its reducing value. A term is n e^u, and nearly all have

    u = d ln δ + t ln τ - c δ^l + a0 + a1 δ + a2 δ² + b1 τ + b2 τ²
"""

from math import exp, log, sqrt
from typing import NamedTuple

from valvekit.core.compiling import fastmath
from valvekit.core.compiling.jit import compact, inline, subroutine
from valvekit.core.compiling.memory import add_in_any_order, floats_at
from valvekit.core.compiling.records import Layout, Record

LANES = 8
USUAL = ("n", "d", "t", "c", "l", "a0", "a1", "a2", "b1", "b2")
"""The usual terms are stored `LANES` at a time, so that they are worked out side by side."""
ODD = Layout(floats="n d t c l a0 a1 a2 omega m k beta gamma b")
"""A term whose u ends in - ω τ^m + k/(β (τ - γ)² + b), as ammonia and R125 have."""
CRITICAL = Layout(floats="n a b beta big_a big_b big_c big_d")
"""A non-analytic term of IAPWS-95, which carbon dioxide has too."""
TERMS = Layout("usual usual_count odd odd_count critical critical_count")
_odd_at, _critical_at, _terms_at = ODD.at, CRITICAL.at, TERMS.at
_ODD_SIZE, _CRITICAL_SIZE, _GROUP_SIZE = ODD.size, CRITICAL.size, 8 * LANES * len(USUAL)
_NEGLIGIBLE = 36.0


class Residual(NamedTuple):
    """αr, then δ αδ, δ² αδδ, τ ατ, τ² αττ and δ τ αδτ."""

    a: float
    d: float
    dd: float
    t: float
    tt: float
    dt: float


class Ideal(NamedTuple):
    """The ideal gas's h/RT, s/R at 1 mol/m³, and cv/R."""

    h: float
    s: float
    cv: float


@inline
def plus(total: Residual, weight: float, part: Residual) -> Residual:
    return Residual(
        total.a + weight * part.a,
        total.d + weight * part.d,
        total.dd + weight * part.dd,
        total.t + weight * part.t,
        total.tt + weight * part.tt,
        total.dt + weight * part.dt,
    )


@inline
def _usual_terms(group: int, delta: float, tau: float, ln_delta: float, ln_tau: float) -> Residual:
    c = floats_at(group)
    a = d = dd = t = tt = dt = 0.0
    for i in range(LANES):
        power_d, power_t, power_l = c[LANES + i], c[2 * LANES + i], c[4 * LANES + i]
        damping = c[3 * LANES + i] * fastmath.exp(power_l * ln_delta)
        a1, a2 = c[6 * LANES + i] * delta, c[7 * LANES + i] * (delta * delta)
        b1, b2 = c[8 * LANES + i] * tau, c[9 * LANES + i] * (tau * tau)
        u = power_d * ln_delta + power_t * ln_tau - damping + (c[5 * LANES + i] + a1 + a2 + b1 + b2)
        term = c[i] * fastmath.exp(u)
        in_d, in_t = power_d - power_l * damping + a1 + 2.0 * a2, power_t + b1 + 2.0 * b2
        bend_d, bend_t = 2.0 * a2 - power_d - power_l * (power_l - 1.0) * damping, 2.0 * b2 - power_t
        a, dt = add_in_any_order(a, term), add_in_any_order(dt, term * in_d * in_t)
        d, dd = add_in_any_order(d, term * in_d), add_in_any_order(dd, term * (in_d * in_d + bend_d))
        t, tt = add_in_any_order(t, term * in_t), add_in_any_order(tt, term * (in_t * in_t + bend_t))
    return Residual(a, d, dd, t, tt, dt)


@inline
def _odd_term(c: Record, delta: float, tau: float, ln_delta: float, ln_tau: float) -> tuple[float, Residual]:
    damping, cooling = c.c * exp(c.l * ln_delta), c.omega * exp(c.m * ln_tau)
    a1, a2, bell = c.a1 * delta, c.a2 * delta * delta, 1.0 / (c.beta * (tau - c.gamma) ** 2 + c.b)
    rise = 2.0 * c.beta * (tau - c.gamma) * tau * bell
    in_d, in_t = c.d - c.l * damping + a1 + 2.0 * a2, c.t - c.m * cooling - c.k * bell * rise
    bend_d = 2.0 * a2 - c.d - c.l * (c.l - 1.0) * damping
    bend_t = 2.0 * c.k * bell * (rise * rise - c.beta * tau * tau * bell) - c.t - c.m * (c.m - 1.0) * cooling
    term = c.n * exp(c.d * ln_delta + c.t * ln_tau - damping + c.a0 + a1 + a2 - cooling + c.k * bell)
    return term, Residual(1.0, in_d, in_d * in_d + bend_d, in_t, in_t * in_t + bend_t, in_d * in_t)


@inline
def _critical_term(c: Record, delta: float, tau: float, fading: float) -> tuple[float, Residual]:
    """n Δ^b δ e^-fading, with Δ = θ² + B (δ - 1)^2a and θ = 1 - τ + A (δ - 1)^(1/β)."""
    e = delta - 1.0 if abs(delta - 1.0) > 1e-12 else 1e-12
    ln_squared, order = log(e * e), 1.0 / c.beta
    in_theta, in_big = c.big_a * exp((0.5 * order - 1.0) * ln_squared), c.big_b * exp((c.a - 1.0) * ln_squared)
    theta, theta_d = 1.0 - tau + in_theta * e * e, order * in_theta * e
    big = theta * theta + in_big * e * e
    big_d, big_t = 2.0 * (theta * theta_d + c.a * in_big * e) / big, -2.0 * theta / big
    big_dd = 2.0 * (theta_d**2 + theta * order * (order - 1.0) * in_theta + c.a * (2.0 * c.a - 1.0) * in_big) / big
    in_d, in_t = 1.0 + delta * (c.b * big_d - 2.0 * c.big_c * e), tau * (c.b * big_t - 2.0 * c.big_d * (tau - 1.0))
    bend_d = delta * delta * (c.b * (big_dd - big_d * big_d) - 2.0 * c.big_c) - 1.0
    bend_t = tau * tau * (c.b * (2.0 / big - big_t * big_t) - 2.0 * c.big_d)
    mixed = in_d * in_t - delta * tau * c.b * (2.0 * theta_d / big + big_d * big_t)
    term = c.n * delta * exp(c.b * log(big) - fading)
    return term, Residual(1.0, in_d, in_d * in_d + bend_d, in_t, in_t * in_t + bend_t, mixed)


@subroutine
def residual(address: int, delta: float, tau: float, ln_delta: float, ln_tau: float) -> Residual:
    terms, total = _terms_at(address), Residual(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for k in range(terms.usual_count):
        total = plus(total, 1.0, _usual_terms(terms.usual + k * _GROUP_SIZE, delta, tau, ln_delta, ln_tau))
    for k in range(terms.odd_count):
        term, shape = _odd_term(_odd_at(terms.odd + k * _ODD_SIZE), delta, tau, ln_delta, ln_tau)
        total = plus(total, term, shape)
    for k in range(terms.critical_count):
        c = _critical_at(terms.critical + k * _CRITICAL_SIZE)
        fading = c.big_c * (delta - 1.0) ** 2 + c.big_d * (tau - 1.0) ** 2
        if fading < _NEGLIGIBLE:
            term, shape = _critical_term(c, delta, tau, fading)
            total = plus(total, term, shape)
    return total


@compact
def set_properties(state: Record, r: Residual, ideal: Ideal, moles: float, gas_constant: float, mass: float) -> None:
    """Of one phase at `state.kelvin`, with `moles` in a cubic metre and the molar `mass`."""
    specific = gas_constant / mass
    rt, stiffness, thermal, cv = specific * state.kelvin, 1.0 + 2.0 * r.d + r.dd, 1.0 + r.d - r.dt, ideal.cv - r.tt
    state.rho, state.h, state.s = (
        moles * mass,
        rt * (ideal.h + r.t + r.d),
        specific * (ideal.s - log(moles) + r.t - r.a),
    )
    state.cv, state.gruneisen, state.ideal_k = specific * cv, thermal / cv, 1.0 + 1.0 / ideal.cv
    state.w_isothermal, state.w = sqrt(rt * stiffness), sqrt(rt * (stiffness + thermal * thermal / cv))
    state.frozen = 0.0


@inline
def heat_capacity(state: Record) -> float:
    return state.cv * (state.w / state.w_isothermal) ** 2
