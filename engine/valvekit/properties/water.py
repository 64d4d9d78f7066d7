"""Water and steam by IAPWS-IF97, regions 1, 2 and 4, for kernels. Nothing here branches.

Pressures are in bar absolute, temperatures in °C, densities in kg/m³, enthalpies in kJ/kg and speeds in m/s.
The `liquid_…` and `vapor_…` functions do not check their range: `in_liquid_region` and `in_vapor_region` do.
"""

from math import nan, sqrt

from valvekit.core.basics.constants import WATER_CRITICAL_BAR, ZERO_CELSIUS_K
from valvekit.core.compiling.fastmath import exp
from valvekit.core.compiling.jit import inline
from valvekit.properties import water_tables as tables
from valvekit.properties.series import power_series
from valvekit.properties.water_tables import (
    CRITICAL_C,
    CRITICAL_DENSITY,
    CRITICAL_K,
    HIGHEST_BAR,
    LIQUID_HIGHEST_C,
    LOWEST_BAR,
    VAPOR_HIGHEST_C,
)

_R = tables.SPECIFIC_GAS_CONSTANT
_N1, _N2, _N3, _N4, _N5, _N6, _N7, _N8, _N9, _N10 = tables.SATURATION
_B1, _B2, _B3 = tables.BOUNDARY_23
_H0, _H1, _H2, _H3 = tables.VISCOSITY_DILUTE
_region_1 = power_series(tables.REGION_1)
_region_2_ideal = power_series(tables.REGION_2_IDEAL)
_region_2_residual = power_series(tables.REGION_2_RESIDUAL)
_dense_viscosity = power_series(tables.VISCOSITY_DENSE)


@inline
def saturation_pressure(t: float) -> float:
    """The region 4 quadratic, solved for the pressure. Blank outside 0 °C to the critical point."""
    kelvin = t + ZERO_CELSIUS_K
    theta = kelvin + _N9 / (kelvin - _N10)
    a, b, c = (theta + _N1) * theta + _N2, (_N3 * theta + _N4) * theta + _N5, (_N6 * theta + _N7) * theta + _N8
    root = 2.0 * c / (sqrt(b * b - 4.0 * a * c) - b)
    squared = root * root
    return 10.0 * squared * squared if (t >= 0.0) & (t <= CRITICAL_C) else nan


@inline
def saturation_temperature(p: float) -> float:
    """The same, solved for the temperature. Blank above the critical pressure, and where water would freeze."""
    beta = sqrt(sqrt(0.1 * p))
    e, f, g = (beta + _N3) * beta + _N6, (_N1 * beta + _N4) * beta + _N7, (_N2 * beta + _N5) * beta + _N8
    d = -2.0 * g / (f + sqrt(f * f - 4.0 * e * g))
    kelvin = 0.5 * (_N10 + d - sqrt((_N10 - d) * (_N10 - d) - 4.0 * _N9))
    return kelvin - ZERO_CELSIUS_K if (p >= LOWEST_BAR) & (p <= WATER_CRITICAL_BAR) else nan


@inline
def in_liquid_region(p: float, t: float) -> bool:
    """Whether a state that is known to be liquid lies in region 1."""
    return (t >= 0.0) & (t <= LIQUID_HIGHEST_C) & (p <= HIGHEST_BAR)


@inline
def in_vapor_region(p: float, t: float) -> bool:
    """Whether a state that is known to be steam lies in region 2."""
    kelvin = t + ZERO_CELSIUS_K
    clear_of_region_3 = (t <= LIQUID_HIGHEST_C) | (0.1 * p <= _B1 + (_B2 + _B3 * kelvin) * kelvin)
    return (t >= 0.0) & (t <= VAPOR_HIGHEST_C) & (p <= HIGHEST_BAR) & clear_of_region_3


@inline
def liquid_with_cp(p: float, t: float) -> tuple[float, float, float, float]:
    """Density, enthalpy, speed of sound and cp, from the Gibbs energy γ = Σ n (7.1 - π)^I (τ - 1.222)^J."""
    kelvin = t + ZERO_CELSIUS_K
    tau = 1386.0 / kelvin
    x, y = 7.1 - p * (1 / 165.3), tau - 1.222
    _, sx, sxx, sy, syy, sxy = _region_1(x, y)
    rt, mixed = _R * kelvin, sx * y - tau * sxy
    thermal = tau * tau * syy
    speed = sqrt(1e3 * rt * sx * sx * thermal / (mixed * mixed - sxx * thermal))
    return -16530.0 * x / (rt * sx), rt * tau * sy / y, speed, -_R * thermal / (y * y)


@inline
def vapor_with_cp(p: float, t: float) -> tuple[float, float, float, float]:
    """Density, enthalpy, speed of sound and cp, from γ = ln π + Σ n τ^J + Σ n π^I (τ - 0.5)^J."""
    kelvin = t + ZERO_CELSIUS_K
    tau = 540.0 / kelvin
    _, _, _, ideal_y, ideal_yy, _ = _region_2_ideal(1.0, tau)
    _, sx, sxx, sy, syy, sxy = _region_2_residual(0.1 * p, tau - 0.5)
    rt, z, stretch = _R * kelvin, 1.0 + sx, tau / (tau - 0.5)
    mixed, thermal = z - stretch * sxy, ideal_yy + stretch * stretch * syy
    speed = sqrt(1e3 * rt * z * z * thermal / ((1.0 - sxx) * thermal + mixed * mixed))
    return 100.0 * p / (rt * z), rt * (ideal_y + stretch * sy), speed, -_R * thermal


@inline
def liquid_state(p: float, t: float) -> tuple[float, float, float]:
    density, enthalpy, speed, _ = liquid_with_cp(p, t)
    return density, enthalpy, speed


@inline
def vapor_state(p: float, t: float) -> tuple[float, float, float]:
    density, enthalpy, speed, _ = vapor_with_cp(p, t)
    return density, enthalpy, speed


@inline
def end_of_region_3(p: float) -> float:
    """The temperature at which region 2 begins, above 165.29 bar."""
    return (sqrt(_B2 * _B2 - 4.0 * _B3 * (_B1 - 0.1 * p)) - _B2) / (2.0 * _B3) - ZERO_CELSIUS_K


@inline
def liquid_density(p: float, t: float) -> float:
    return liquid_state(p, t)[0]


@inline
def vapor_density(p: float, t: float) -> float:
    return vapor_state(p, t)[0]


@inline
def liquid_enthalpy(p: float, t: float) -> float:
    return liquid_state(p, t)[1]


@inline
def vapor_enthalpy(p: float, t: float) -> float:
    return vapor_state(p, t)[1]


@inline
def saturated_liquid_enthalpy(p: float) -> float:
    """Blank above 165.29 bar, where saturation lies in region 3."""
    t = saturation_temperature(p)
    return liquid_enthalpy(p, t if t <= LIQUID_HIGHEST_C else nan)


@inline
def saturated_vapor_enthalpy(p: float) -> float:
    """Blank above 165.29 bar, where saturation lies in region 3."""
    t = saturation_temperature(p)
    return vapor_enthalpy(p, t if t <= LIQUID_HIGHEST_C else nan)


@inline
def isentropic_exponent(p: float, density: float, speed_of_sound: float) -> float:
    """κ = w² ρ/P. Unlike cp/cv it stays near 1.3 up to saturation, and it is what governs an expansion."""
    return speed_of_sound * speed_of_sound * density * 1e-5 / p


@inline
def viscosity(density: float, t: float) -> float:
    """In cP, by IAPWS 2008 in its industrial form, which leaves out the critical enhancement."""
    cold, dense = CRITICAL_K / (t + ZERO_CELSIUS_K), density * (1 / CRITICAL_DENSITY)
    dilute = 0.1 / (sqrt(cold) * (_H0 + cold * (_H1 + cold * (_H2 + cold * _H3))))
    return dilute * exp(dense * _dense_viscosity(cold - 1.0, dense - 1.0)[0])
