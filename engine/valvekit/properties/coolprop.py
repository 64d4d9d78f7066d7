"""Ask CoolProp for one state. It takes seconds to import, so that waits for the first question.

It answers for water beyond the IF97 kernels and for gaps in a table of viscosity, and it checks the compiled models.
"""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any, NamedTuple

from valvekit.core.basics.constants import GAS_CONSTANT, WATER_CRITICAL_BAR, WATER_MOLAR_MASS, ZERO_CELSIUS_K
from valvekit.properties import water_reference
from valvekit.properties.compositions import Fractions
from valvekit.properties.names import COOLPROP_NAMES
from valvekit.properties.water_tables import HIGHEST_BAR, VAPOR_HIGHEST_C

_REMEMBERED = 1 << 17
_AT_SATURATION_K = 0.01  # Nearer than this, CoolProp refuses a pressure and temperature, or picks the other phase.
_IN_DOUBT_K = 0.5
_REGION_5_HIGHEST_BAR = 500.0

_lock = threading.Lock()  # A CoolProp state object holds its last update.


class Found(NamedTuple):
    """What is known of a fluid in one phase. None is not known, or does not apply to the phase."""

    phase: str | None = None
    boundary: float | None = None
    """The temperature that parts liquid from vapour at this pressure: the critical one above that pressure."""
    density: float | None = None
    molar_mass: float | None = None
    gamma: float | None = None
    vapor_pressure: float | None = None
    critical_pressure: float | None = None
    viscosity: float | None = None
    speed_of_sound: float | None = None
    enthalpy: float | None = None


@cache
def library() -> Any:
    from CoolProp import CoolProp

    return CoolProp


@cache
def _state_of(backend: str, fluid: str) -> Any:
    return library().AbstractState(backend, COOLPROP_NAMES[fluid])


def _optional(ask: Callable[[], float], scale: float = 1.0) -> float | None:
    """Some fluids have no viscosity model."""
    try:
        return value * scale if 0 < (value := ask()) < float("inf") else None
    except ValueError:
        return None


@lru_cache(maxsize=_REMEMBERED)
def water_at(phase: str, p: float, t: float) -> Found:
    """`liquid` or `steam` by CoolProp's IF97, for regions 3 and 5. The state must be on that side of saturation."""
    if not (t >= 0 and 0 < p <= (HIGHEST_BAR if t <= VAPOR_HIGHEST_C else _REGION_5_HIGHEST_BAR)):
        return Found(phase)
    boiling = water_reference.saturation_temperature(p)
    with _lock:
        state = _state_of("IF97", "water")
        try:
            if boiling is not None and abs(t - boiling) < _AT_SATURATION_K:
                state.update(library().PQ_INPUTS, p * 1e5, float(phase == "steam"))
            else:
                state.update(library().PT_INPUTS, p * 1e5, t + ZERO_CELSIUS_K)
            density, enthalpy = state.rhomass(), state.hmass() / 1e3
        except (ValueError, IndexError):
            return Found(phase)
        speed = _optional(state.speed_sound)
    viscosity = water_reference.viscosity(density, t)
    found = Found(phase, density=density, viscosity=viscosity, speed_of_sound=speed, enthalpy=enthalpy)
    if phase == "steam":
        gamma = speed and water_reference.isentropic_exponent(p, density, speed)
        return found._replace(molar_mass=WATER_MOLAR_MASS, gamma=gamma)
    vapor_pressure = min(water_reference.saturation_pressure(t) or p, p)
    return found._replace(vapor_pressure=vapor_pressure, critical_pressure=WATER_CRITICAL_BAR)


@lru_cache(maxsize=_REMEMBERED)
def fluid_at(fluid: str, phase: str | None, p: float, t: float | None) -> Found:
    """A pure fluid as `liquid` or `gas`, or with None in the phase that the state gives.

    On the wrong side of saturation the answer is the saturated state of the phase asked for, never the
    other phase. Outside the range of the fluid's equation of state it holds constants alone.
    """
    with _lock:
        state = _state_of("HEOS", fluid)
        try:
            found = Found(phase) if t is None else _look_up(state, phase, p * 1e5, t + ZERO_CELSIUS_K)
        except ValueError:
            return Found(phase)
        if found.phase == "gas":
            return found._replace(molar_mass=state.molar_mass() * 1e3)
        return found._replace(critical_pressure=state.p_critical() / 1e5) if found.phase else found


def _look_up(state: Any, phase: str | None, pascals: float, kelvin: float) -> Found:
    lib = library()
    if kelvin < state.Tmin() or pascals > state.pmax():
        raise ValueError("solid, or beyond the equation of state")
    saturates = state.trivial_keyed_output(lib.iP_triple) < pascals < state.p_critical()
    bubble = dew = state.T_critical() if pascals >= state.p_critical() else state.Tmin()
    if saturates:
        # The two differ for air and the refrigerant blends.
        state.update(lib.PQ_INPUTS, pascals, 0.0)
        bubble = state.T()
        state.update(lib.PQ_INPUTS, pascals, 1.0)
        dew = state.T()
    if phase is None and saturates and bubble - _IN_DOUBT_K < kelvin < dew + _IN_DOUBT_K:
        return Found(None, bubble - ZERO_CELSIUS_K)
    gas = kelvin > dew if phase is None else phase == "gas"
    found = Found("gas" if gas else "liquid", (dew if gas else bubble) - ZERO_CELSIUS_K)
    clearance = kelvin - dew if gas else bubble - kelvin
    saturated = saturates and clearance < _AT_SATURATION_K
    if saturated:
        state.update(lib.PQ_INPUTS, pascals, float(gas))
    elif clearance < 0 or kelvin > state.Tmax():
        return found
    else:
        state.update(lib.PT_INPUTS, pascals, kelvin)
    found = found._replace(
        density=state.rhomass(), viscosity=_optional(state.viscosity, 1e3), speed_of_sound=_optional(state.speed_sound)
    )
    if gas:
        heat_capacity = state.cp0molar()
        return found._replace(gamma=heat_capacity / (heat_capacity - GAS_CONSTANT / 1e3))
    if not saturated:
        state.update(lib.QT_INPUTS, 0.0, kelvin)
    return found._replace(vapor_pressure=min(state.p(), pascals) / 1e5)


@lru_cache(maxsize=256)
def _state_with(fractions: Fractions) -> Any:
    state = library().AbstractState("HEOS", "&".join(COOLPROP_NAMES[name] for name, _ in fractions))
    state.set_mole_fractions([share for _, share in fractions])
    return state


def misfit(fractions: Fractions, pascals: float, kelvin: float, rho: float, h: float, w: float) -> float | None:
    """The largest relative error of one phase's density, speed of sound, and temperature at its enthalpy. In SI."""
    lib = library()
    with _lock, suppress(ValueError):
        state = _state_with(fractions)
        state.specify_phase(lib.iphase_gas)
        state.update(lib.DmassT_INPUTS, rho, kelvin)
        state.update(
            lib.DmassT_INPUTS,
            rho + (pascals - state.p()) / state.first_partial_deriv(lib.iP, lib.iDmass, lib.iT),
            kelvin,
        )
        warming = (state.hmass() - h) / state.cpmass()
        return max(abs(rho / state.rhomass() - 1), abs(w / state.speed_sound() - 1), abs(warming / kelvin))
    return None


def saturated_misfit(
    fractions: Fractions, pascals: float, quality: float, kelvin: float, rho: float, h: float
) -> float | None:
    """The same for two phases of a pure fluid. CoolProp's flash of a mixture is too slow and unsure to be a check."""
    with _lock, suppress(ValueError):
        if len(fractions) == 1:
            state = _state_of("HEOS", fractions[0][0])
            state.update(library().PQ_INPUTS, pascals, quality)
            heat = abs(h - state.hmass()) * state.molar_mass() / (state.gas_constant() * kelvin)
            return max(abs(kelvin / state.T() - 1), abs(rho / state.rhomass() - 1), heat)
    return None
