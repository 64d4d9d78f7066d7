"""A known gas's real isentropic exponent, and the dense fluid that is neither a gas nor a liquid.

Near its critical temperature a fluid expands as a gas does, and chokes where it flashes as a liquid does. So both
equations are solved, and the lower flow holds. The other phase's fades out away from that temperature, by a weight w
that divides its choked drop. The bands over which it fades are our own choice.
"""

from math import nan, sqrt

from valvekit.control.sizing.constants import DENSE_FROM, DENSE_TO, LIGHTEST_DENSE, SAME_EXPONENT, XT_PER_FL2
from valvekit.control.sizing.equations import (
    choke_terms,
    gas_kv_squared,
    liquid_kv_squared,
    liquid_limit,
    turbulent_flow,
)
from valvekit.control.sizing.fields import DACHENG
from valvekit.core.basics.constants import ZERO_CELSIUS_K
from valvekit.core.compiling.fastmath import blank, either, known
from valvekit.core.compiling.jit import inline, subroutine
from valvekit.core.compiling.roots import root_between
from valvekit.core.compiling.rows import Row, flag
from valvekit.core.declaring.stages import given, kernel
from valvekit.properties.fields import GAS, LIQUID
from valvekit.properties.real.state import model_at

Terms = tuple[bool, float, float]
"""Whether an equation is the gas's, and its `choke_terms`."""

_has_named = given("named_rows")


@kernel(when=_has_named)
def take_real_exponent(r: Row) -> None:
    """It leaves `other_limit`: the other phase's choked drop for an FL or an xT of 1. A typed γ or Pv wins."""
    gas = r.phase == GAS and known(r.looked_up_gamma)
    typed = r.phase == GAS and not gas and r.method != DACHENG and known(r.real_enthalpy)
    flag(r, "gamma_not_real", typed and abs(r.real_gamma - r.gamma) > SAME_EXPONENT * r.gamma)
    if blank(r.real_enthalpy) or not (gas or known(r.looked_up_vapor_pressure_bara)):
        return
    model = model_at(int(r.fluid_model))
    warmth = (r.t1 + ZERO_CELSIUS_K) / model.t_critical
    if gas:
        r.ideal_gamma = r.gamma
        r.gamma = r.looked_up_gamma = r.real_gamma
    if r.method == DACHENG:
        return
    if gas and warmth < DENSE_TO and r.real_density > LIGHTEST_DENSE * model.rho_critical:
        weight = min((DENSE_TO - warmth) / (DENSE_TO - 1.0), 1.0)
        weight *= min((r.real_density / model.rho_critical - LIGHTEST_DENSE) / (1.0 - LIGHTEST_DENSE), 1.0)
        vapor = either(r.real_vapor_pressure, r.p1)
        r.other_limit = liquid_limit(r.p1, vapor, max(1e-5 * model.p_critical, vapor)) / weight
    elif not gas and warmth > DENSE_FROM:
        r.other_limit = r.real_gamma * (1 / 1.4) * r.p1 / min((warmth - DENSE_FROM) / (1.0 - DENSE_FROM), 1.0)


@inline
def _other_coefficients(r: Row) -> tuple[float, float]:
    """Where one of FL and xT is blank, it follows from the other."""
    return either(r.fl, min(sqrt(r.xt * (1 / XT_PER_FL2)), 1.0)), either(r.xt, XT_PER_FL2 * r.fl * r.fl)


@subroutine
def other_terms(r: Row) -> Terms:
    gas, (fl, xt) = r.phase == LIQUID, _other_coefficients(r)
    limit, m = choke_terms(gas, r.other_limit * xt if gas else r.other_limit, fl, xt, r.inlet_loss)
    return gas, limit, m


@subroutine
def _flow(r: Row, terms: Terms, kv: float, dp: float) -> float:
    return turbulent_flow(terms[0], kv, r.density, dp, terms[1], r.piping_loss, terms[2])


@inline
def lower_flow(r: Row, flow: float, kv: float, dp: float) -> float:
    """Of the `flow` by the row's own equation and that by the other."""
    return min(flow, _flow(r, other_terms(r), kv, dp)) if known(r.other_limit * flow) else flow


@subroutine
def _short(dp: float, args: tuple[Row, Terms, float, float]) -> float:
    r, terms, kv, most = args
    return _flow(r, terms, kv, dp) - most


@subroutine
def dense_choke_drop(r: Row, own: Terms, kv: float) -> float:
    """The least drop that gives the most flow."""
    piping, other = 1.0 + r.piping_loss * kv * kv, other_terms(r)
    if not piping > 0.0:
        return nan
    size = max(kv, 1e-9)
    first, second = (own, other) if _flow(r, own, size, 1e100) <= _flow(r, other, size, 1e100) else (other, own)
    low, high = first[1] * piping / (1.0 + first[2] * kv * kv), second[1] * piping / (1.0 + second[2] * kv * kv)
    args = (r, second, size, _flow(r, first, size, 1e100))
    at_low = _short(low, args)
    return root_between(_short, args, low, at_low, high, _short(high, args)) if at_low < 0.0 else low


@kernel(when=_has_named)
def solve_dense(r: Row) -> None:
    if blank(r.other_limit):
        return
    (fl, xt), a, k = _other_coefficients(r), r.piping_loss, r.inlet_loss
    if r.phase == LIQUID:
        top, bottom, choked = gas_kv_squared(r.mass_flow, r.density, r.dp, r.other_limit * xt, xt, a, k)
    else:
        top, bottom, choked = liquid_kv_squared(r.mass_flow, r.density, r.dp, r.other_limit, fl, a, k)
    if r.kv_bottom > 0.0 and top * r.kv_bottom > r.kv_top * bottom:
        r.kv_top, r.kv_bottom, r.choked = top, bottom, 1.0 if choked else 0.0
        flag(r, "dense_fluid", True)


@kernel(when=_has_named)
def finish_dense(r: Row) -> None:
    if blank(r.other_limit):
        return
    r.capacity_kg_h = lower_flow(r, r.capacity_kg_h, r.rated_kv, r.dp)
    r.dp_choked_bar = dense_choke_drop(r, (r.phase != LIQUID, r.bare_limit, r.choke_loss), r.required_kv)
    if blank(r.curve):
        _, r.other_choke, r.other_loss = other_terms(r)
