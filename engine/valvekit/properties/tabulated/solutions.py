"""Seawater, glycols and brines, from CoolProp's incompressible solutions. Pressure has no effect on them."""

from dataclasses import dataclass
from functools import cache
from math import exp
from typing import Any

import numpy as np

from valvekit.core.basics.constants import WATER_CRITICAL_BAR, WATER_MOLAR_MASS, ZERO_CELSIUS_K
from valvekit.properties.coolprop import library
from valvekit.properties.real.extraction import kept
from valvekit.properties.tabulated.model import Curves, lay_out
from valvekit.properties.tabulated.solution_names import SEAWATER, SOLUTES, Strength
from valvekit.properties.water_reference import saturation_pressure

_STEP_K, _ROUNDING_K, _ANY_PASCALS = 0.25, 1e-6, 1e7
_GLYCOL_COUNTS = 0.75
"""Our allowance for the glycol's own vapour, and for a mixture that is not ideal."""
_LATENT_K = 5420.0
"""Water's latent heat at 0 °C, over its gas constant."""
_WATER_AT_20_C = 998.2
_GLYCOLS_AT_20_C = {"AEG": 1113.0, "APG": 1036.0}


@dataclass(frozen=True)
class Solution:
    strength: Strength

    def model(self) -> int:
        return _model(self.strength)

    def misfit(self, name: str, ours: float, kelvin: float) -> float | None:
        state = _state_of(self.strength)
        rho, mu, p_vapor = _look_up(self.strength, state, kelvin)
        theirs = {"density": rho, "viscosity": 1e3 * mu, "vapor_pressure": 1e-5 * p_vapor}.get(name)
        return theirs and abs(ours / theirs - 1)


def _state_of(strength: Strength) -> Any:
    solute = SOLUTES[strength.sort]
    state = library().AbstractState("INCOMP", solute.by_volume if strength.by_volume else solute.by_mass)
    (state.set_volu_fractions if strength.by_volume else state.set_mass_fractions)([strength.share])
    return state


def _range(state: Any) -> tuple[float, float]:
    return max(state.Tmin(), state.keyed_output(library().iT_freeze)), state.Tmax()


def _look_up(strength: Strength, state: Any, kelvin: float) -> tuple[float, float, float]:
    low, high = _range(state)
    # CoolProp refuses the very ends of its range.
    kelvin = min(max(kelvin, low + _ROUNDING_K), high - _ROUNDING_K)
    state.update(library().PT_INPUTS, _ANY_PASCALS, kelvin)
    rho, mu = state.rhomass(), state.viscosity()
    if strength.sort != SEAWATER:
        return rho, mu, _water_share(strength) * _water_pressure(kelvin)
    state.update(library().QT_INPUTS, 0.0, kelvin)
    return rho, mu, state.p()


def _water_share(strength: Strength) -> float:
    """For Raoult's law, erring high: a salt counts as whole molecules, though it parts into ions."""
    solute, share = SOLUTES[strength.sort], strength.share
    mass, water = share, 1 - share
    if strength.by_volume and solute.by_volume:
        mass, water = mass * _GLYCOLS_AT_20_C[solute.by_volume], water * _WATER_AT_20_C
    moles = mass / solute.molar_mass * (_GLYCOL_COUNTS if solute.by_volume else 1.0)
    return water / (water + moles * WATER_MOLAR_MASS)


def _water_pressure(kelvin: float) -> float:
    """Below 0 °C by Clausius and Clapeyron with a constant latent heat, which errs high."""
    thawed = max(kelvin, ZERO_CELSIUS_K)
    return 1e5 * (saturation_pressure(thawed - ZERO_CELSIUS_K) or 0.0) * exp(_LATENT_K * (1 / thawed - 1 / kelvin))


@kept
def _curves(strength: Strength) -> tuple[Curves, float]:
    state = _state_of(strength)
    low, high = _range(state)
    kelvin = np.linspace(low - _ROUNDING_K, high + _ROUNDING_K, round((high - low) / _STEP_K))
    columns = np.array([_look_up(strength, state, each) for each in kelvin.tolist()]).T
    return Curves(kelvin, *columns), state.keyed_output(library().iT_freeze)


@cache
def _model(strength: Strength) -> int:
    curves, t_frozen = _curves(strength)
    return lay_out(curves, p_critical=1e5 * WATER_CRITICAL_BAR, t_frozen=t_frozen)
