"""How a property goes with temperature, between and beyond the few points at which a site gives it."""

from collections.abc import Sequence
from math import log

import numpy as np
from numpy.typing import NDArray

from valvekit.core.basics.constants import ATMOSPHERE_BAR, ZERO_CELSIUS_K

Floats = NDArray[np.float64]
Points = Sequence[tuple[float, float]]
"""Kelvin and the value there, coldest first."""

STANDARD_K = ZERO_CELSIUS_K + 15
OIL_DENSITIES = (610.0, 1076.0)
"""The range of the petroleum tables, in kg/m³."""
_CRUDE_EXPANSION = 613.9723
_THINNEST_CST, _THICK_CST, _THICKEST_CST = 0.21, 2.0, 1e9

# With a single point, a usual slope serves. These are our own judgement, and the row is warned.
_WALTHER_SLOPE, _ANDRADE_K, _GAS_EXPONENT, _TROUTON = -3.5, 1000.0, 0.7, 10.6


def _line(at: Floats, xs: Floats, ys: Floats, lone_slope: float = 0.0) -> Floats:
    """Straight from point to point, and straight on past the ends."""
    if len(xs) == 1:
        return ys[0] + lone_slope * (at - xs[0])
    index = np.clip(np.searchsorted(xs, at) - 1, 0, len(xs) - 2)
    return ys[index] + (at - xs[index]) * (np.diff(ys) / np.diff(xs))[index]


def level_beyond(kelvin: Floats, points: Points) -> Floats:
    return np.interp(kelvin, *np.array(points).T)


def liquid_density(kelvin: Floats, points: Points) -> Floats:
    return _line(kelvin, *np.array(points).T)


def oil_density(kelvin: Floats, points: Points) -> Floats:
    """From one point, by ASTM D1250-80 for crude oil: ρ = ρ15 exp(-α ΔT (1 + 0.8 α ΔT)), with α = 613.9723/ρ15²."""

    def shrinkage(at_15_c: float, t: Floats) -> Floats:
        swell = _CRUDE_EXPANSION / at_15_c**2 * (t - STANDARD_K)
        return np.exp(-swell * (1 + 0.8 * swell))

    given_k, given = np.array(points).T
    at_15_c = given[0]
    for _ in range(50):
        at_15_c = given[0] / shrinkage(at_15_c, given_k)[0]
    return at_15_c * shrinkage(at_15_c, kelvin)


def _offset(cst: Floats) -> Floats:
    return 0.7 + np.exp(-1.47 - 1.84 * cst - 0.51 * cst**2)


def kinematic_viscosity(kelvin: Floats, points: Points, oil: bool) -> Floats:
    """In cSt. An oil or a thick liquid follows Walther, as in ASTM D341: ln ln(ν + 0.7) is straight against ln T.

    A thin one follows Andrade: ln ν is straight against 1/T.
    """
    given_k, given = np.array(points).T
    if given.min() < _THINNEST_CST or not (oil or given.max() >= _THICK_CST):
        return np.exp(np.minimum(_line(-1 / kelvin, -1 / given_k, np.log(given), -_ANDRADE_K), log(_THICKEST_CST)))
    twice = _line(np.log(kelvin), np.log(given_k), np.log(np.log(given + _offset(given))), _WALTHER_SLOPE)
    cst = total = np.exp(np.exp(np.minimum(twice, log(log(_THICKEST_CST)))))
    for _ in range(40):
        cst = total - _offset(cst)
    return cst


def gas_viscosity(kelvin: Floats, points: Points) -> Floats:
    """A power of the temperature."""
    ln_t, ln_mu = np.log(points).T
    return np.exp(_line(np.log(kelvin), ln_t, ln_mu, _GAS_EXPONENT))


def vapor_pressure(kelvin: Floats, points: Points) -> Floats:
    """In bara: ln P is straight against 1/T, after Clausius and Clapeyron. A lone point's slope is by Trouton's rule.

    A 0 stands for too little to matter, and has no logarithm. The other points then make the line.
    """
    if not (positive := [point for point in points if point[1] > 0]):
        return np.zeros(len(kelvin))
    given_k, given = np.array(positive).T
    slope = given_k[0] * (_TROUTON - log(given[0] / ATMOSPHERE_BAR))
    return np.exp(np.clip(_line(-1 / kelvin, -1 / given_k, np.log(given), slope), -100, 100))
