"""A pure fluid's states, from its equation of state and its saturation curves."""

from math import exp, log, nan, sqrt

from valvekit.core.compiling.fastmath import blank
from valvekit.core.compiling.jit import compact, inline
from valvekit.core.compiling.records import Layout, Record
from valvekit.properties.real.curves import locate, value
from valvekit.properties.real.helmholtz import Ideal, Residual, residual, set_properties
from valvekit.properties.real.solving import find_delta, find_temperature
from valvekit.properties.real.state import COMMON, LINKS

PURE = Layout(
    LINKS,
    f"{COMMON} gas_constant t_reducing moles_reducing acentric t_lowest t_highest p_triple p_highest "
    "ln_p_critical ln_t_lowest",
    addresses="terms ideal saturation vapor_pressure melting viscosity cells",
)
"""`ideal` is a curve in ln T, `saturation` in (ln Pc/P)^¼, `vapor_pressure` in √(1 - T/Tc), and `melting` in P."""
pure_at = PURE.at

T_LIQUID, T_VAPOR, RHO_LIQUID, P_V_VAPOR, H_LIQUID, H_VAPOR, S_LIQUID, S_VAPOR, W_VAPOR = range(9)
"""The saturation curves. The two temperatures differ for air and the refrigerant blends."""
LN_DILUTE_VISCOSITY = 3
"""It follows the three curves of `Ideal`."""

_SUBLIMING_PER_BOILING = 1.6
"""Carbon dioxide's ratio of the two heats, which is among the highest. A lower one puts the frost point lower."""


@inline
def ideal_part(fluid: Record, ln_t: float) -> Ideal:
    place = locate(fluid.ideal, ln_t)
    return Ideal(value(place, 0), value(place, 1), value(place, 2))


@inline
def saturation_at(fluid: Record, ln_p: float) -> tuple[int, float]:
    return locate(fluid.saturation, sqrt(sqrt(fluid.ln_p_critical - ln_p)))


@inline
def saturates(fluid: Record, pascals: float) -> bool:
    return fluid.p_triple < pascals < fluid.p_critical


@compact
def _isotherm(delta: float, args: tuple[int, float, float, Record]) -> Residual:
    """It leaves its last answer in the state."""
    terms, tau, ln_tau, state = args
    r = residual(terms, delta, tau, log(delta), ln_tau)
    state.h, state.s, state.w, state.w_isothermal, state.cv, state.gruneisen = r
    return r


@compact
def at_density(fluid: Record, state: Record) -> None:
    moles, tau = state.rho / fluid.molar_mass, fluid.t_reducing / state.kelvin
    delta = moles / fluid.moles_reducing
    r = residual(fluid.terms, delta, tau, log(delta), log(tau))
    set_properties(state, r, ideal_part(fluid, log(state.kelvin)), moles, fluid.gas_constant, fluid.molar_mass)
    state.pascals = moles * fluid.gas_constant * state.kelvin * (1.0 + r.d)


@compact
def in_phase(fluid: Record, state: Record) -> None:
    """The phase that `quality` names, even a little past saturation. `rho` may hold a guess."""
    tau, liquid = fluid.t_reducing / state.kelvin, state.quality == 0.0
    target = state.pascals / (fluid.moles_reducing * fluid.gas_constant * state.kelvin)
    near = state.rho / (fluid.molar_mass * fluid.moles_reducing)
    delta = find_delta(_isotherm, (fluid.terms, tau, log(tau), state), target, tau, liquid, near, 1e-12)
    r = Residual(state.h, state.s, state.w, state.w_isothermal, state.cv, state.gruneisen)
    moles = delta * fluid.moles_reducing
    set_properties(state, r, ideal_part(fluid, log(state.kelvin)), moles, fluid.gas_constant, fluid.molar_mass)


@inline
def _glide(place: tuple[int, float]) -> float:
    """A blend warms as it boils, so ds = dh/T bends its entropy: s = s′ + (x + glide x (1 - x)) (s″ - s′)."""
    return (value(place, T_VAPOR) - value(place, T_LIQUID)) / (value(place, T_VAPOR) + value(place, T_LIQUID))


@inline
def set_saturated(state: Record, place: tuple[int, float], quality: float) -> None:
    rest, h_liquid = 1.0 - quality, value(place, H_LIQUID)
    state.rho_liquid, state.rho_vapor = value(place, RHO_LIQUID), state.pascals / value(place, P_V_VAPOR)
    state.kelvin = rest * value(place, T_LIQUID) + quality * value(place, T_VAPOR)
    state.rho = 1.0 / (rest / state.rho_liquid + quality / state.rho_vapor)
    state.latent, state.w_vapor = value(place, H_VAPOR) - h_liquid, value(place, W_VAPOR)
    state.h, state.s = (
        h_liquid + quality * state.latent,
        rest * value(place, S_LIQUID) + quality * value(place, S_VAPOR),
    )
    state.s += quality * rest * _glide(place) * (value(place, S_VAPOR) - value(place, S_LIQUID))
    state.quality, state.frozen = quality, 0.0


@compact
def saturated(fluid: Record, state: Record) -> None:
    if saturates(fluid, state.pascals):
        set_saturated(state, saturation_at(fluid, log(state.pascals)), state.quality)
    else:
        state.rho = state.kelvin = state.latent = nan


@inline
def vapor_pressure(fluid: Record, kelvin: float) -> float:
    return exp(value(locate(fluid.vapor_pressure, sqrt(1.0 - kelvin / fluid.t_critical)), 0))


@inline
def melting_point(fluid: Record, pascals: float) -> float:
    return value(locate(fluid.melting, pascals), 0)


@compact
def _frost_point(fluid: Record, pascals: float) -> float:
    """An estimate, by Clausius and Clapeyron from the triple point."""
    place = saturation_at(fluid, log(fluid.p_triple))
    heat = _SUBLIMING_PER_BOILING * (value(place, H_VAPOR) - value(place, H_LIQUID)) * fluid.molar_mass
    return 1.0 / (1.0 / fluid.t_lowest + log(fluid.p_triple / pascals) * fluid.gas_constant / heat)


@compact
def at_temperature(fluid: Record, state: Record) -> None:
    liquid = state.kelvin < fluid.t_critical and state.pascals > vapor_pressure(fluid, state.kelvin)
    state.quality, state.rho = 0.0 if liquid else 1.0, nan
    in_phase(fluid, state)


@compact
def _near_critical(fluid: Record, state: Record, by_entropy: bool, target: float) -> float:
    """Newton's steps in ρ and T, which stay regular where cp has no bound. Return 0, or NaN."""
    pascals = state.pascals
    state.rho, state.kelvin = fluid.rho_critical, 1.001 * fluid.t_critical
    for _ in range(40):
        at_density(fluid, state)
        rise, state.pascals = pascals - state.pascals, pascals
        heat = (target - state.s) * state.kelvin if by_entropy else target - state.h - rise / state.rho
        swell = max(min((rise / state.rho - state.gruneisen * heat) / state.w**2, 0.1), -0.1)
        warming = heat / state.cv + state.gruneisen * state.kelvin * swell
        if abs(swell) < 1e-12 and abs(warming) < 1e-12 * state.kelvin:
            return 0.0 if state.w_isothermal >= 0.0 else nan
        state.rho, state.kelvin = state.rho * (1.0 + swell), state.kelvin + warming
    return nan


@compact
def at_energy(fluid: Record, state: Record, by_entropy: bool) -> None:
    pascals, low, high, was = state.pascals, fluid.t_lowest, 2.0 * fluid.t_highest, state.quality
    state.quality = 0.0 if pascals >= fluid.p_critical else 1.0
    target = state.s if by_entropy else state.h
    if saturates(fluid, pascals):
        place = saturation_at(fluid, log(pascals))
        liquid, vapor = (
            value(place, S_LIQUID if by_entropy else H_LIQUID),
            value(place, S_VAPOR if by_entropy else H_VAPOR),
        )
        quality = (target - liquid) / (vapor - liquid)
        if 1e-9 < quality < 1.0 - 1e-9:
            bend = _glide(place) if by_entropy else 0.0
            quality *= 2.0 / (1.0 + bend + sqrt((1.0 + bend) ** 2 - 4.0 * bend * quality))
            set_saturated(state, place, quality)
            return
        if quality < 0.5:
            state.quality, high = 0.0, value(place, T_LIQUID) * (1.0 + 1e-7)
        else:
            low = value(place, T_VAPOR) * (1.0 - 1e-7)
    elif pascals < fluid.p_critical:
        low = _frost_point(fluid, pascals)
    if was != state.quality and not (pascals >= fluid.p_critical and was == 1.0):
        state.rho = nan
    outcome = find_temperature(in_phase, fluid, state, by_entropy, low, high)
    missed = abs((state.s - target) * state.kelvin if by_entropy else state.h - target) * state.rho > 1e-9 * pascals
    if abs(pascals / fluid.p_critical - 1.0) < 0.05 and (blank(outcome) or (outcome == 0.0 and missed)):
        outcome = _near_critical(fluid, state, by_entropy, target)
    if outcome == 0.0:
        state.quality = 1.0 if state.kelvin >= fluid.t_critical else state.quality
    elif blank(outcome) or low > fluid.t_lowest:
        state.rho = state.kelvin = nan
    else:
        state.rho, state.frozen = nan, 1.0
