"""Turn the points that a site gives for a fluid into the curves of its model."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from math import inf, nan

import numpy as np

from valvekit.core.basics.constants import ZERO_CELSIUS_K
from valvekit.properties.tabulated import laws
from valvekit.properties.tabulated.laws import STANDARD_K, Floats, Points
from valvekit.properties.tabulated.model import Curves, lay_out

Given = tuple[tuple[float | None, float], ...]
"""As `Points`. A lone value may have no temperature, and is then taken at all."""

SAME_K = 1.0
"""How far past its given temperatures a fluid goes without a warning."""
OIL_COLDER_K, OIL_HOTTER_K = 20.0, 50.0
"""The same for an oil's viscosity. These are our own judgement: a cold oil's wax is not known."""
OIL_DENSITY_K = (ZERO_CELSIUS_K - 20, ZERO_CELSIUS_K + 150)
_COLDEST, _HOTTEST = 0.6, 1.8
"""A liquid is not extrapolated past these shares of its given temperatures."""
_ALL_K, _COUNT = (2.0, 2400.0), 1200


class _Own:
    def model(self) -> int:
        return _model(self)

    def misfit(self, name: str, ours: float, kelvin: float) -> None:
        """No library knows the fluid."""

    def lay_out(self) -> int:
        raise NotImplementedError


@cache
def _model(fluid: _Own) -> int:
    return fluid.lay_out()


@dataclass(frozen=True)
class Liquid(_Own):
    density: Given
    dynamic: Given
    kinematic: Given
    vapor_pressure: Given
    critical_pressure: float | None
    oil: bool

    def lay_out(self) -> int:
        viscosity = tuple(sorted(dict((*self.kinematic, *self.dynamic)).items(), key=lambda point: point[0] or 0.0))
        spans = [_span(self.density), _span(viscosity), _span(self.vapor_pressure)]
        if self.oil:
            spans[:2] = OIL_DENSITY_K, _span(viscosity, OIL_COLDER_K, OIL_HOTTER_K) if len(viscosity) > 1 else spans[1]
        return lay_out(self._curves(viscosity), _common(spans), p_critical=1e5 * (self.critical_pressure or nan))

    def _curves(self, viscosity: Given) -> Curves:
        given = _temperatures(self.density, viscosity, self.vapor_pressure)
        ends = (_COLDEST * min(given), _HOTTEST * max(given)) if given else _ALL_K
        kelvin = np.union1d(np.geomspace(*ends, _COUNT), given)
        law = laws.oil_density if self.oil else laws.liquid_density
        kelvin = kelvin[_along(kelvin, self.density, law) > 0.5 * min(value for _, value in self.density)]
        rho, dynamic = _along(kelvin, self.density, law), dict(self.dynamic)

        def in_cst(at: float | None, value: float) -> float:
            return 1e3 * value / float(np.interp(at or STANDARD_K, kelvin, rho)) if at in dynamic else value

        cst = tuple((at, in_cst(at, value)) for at, value in viscosity)
        mu = 1e-6 * rho * _along(kelvin, cst, lambda at, points: laws.kinematic_viscosity(at, points, self.oil))
        return Curves(kelvin, rho, mu, 1e5 * _along(kelvin, self.vapor_pressure, laws.vapor_pressure))


@dataclass(frozen=True)
class Gas(_Own):
    molar_mass: float
    z: Given
    pressure: Given
    gamma: Given
    viscosity: Given

    def lay_out(self) -> int:
        kelvin = np.union1d(np.geomspace(*_ALL_K, _COUNT), _temperatures(self.z, self.gamma, self.viscosity))
        z, bar, gamma = (_along(kelvin, each, laws.level_beyond) for each in (self.z, self.pressure, self.gamma))
        mu = 1e-3 * _along(kelvin, self.viscosity, laws.gas_viscosity)
        # It is usual to give a gas one γ and one viscosity, with no temperature.
        spans = [_span(self.z), *(_span(each) or (0.0, inf) for each in (self.gamma, self.viscosity))]
        curves = Curves(kelvin, mu=mu, z=z, pascals=1e5 * bar, gamma=gamma)
        return lay_out(curves, _common(spans), 1e-3 * self.molar_mass)


@dataclass(frozen=True)
class TwoPhases(_Own):
    """A stream of which nothing can be looked up. Its name must still not pass for a built-in fluid's."""

    def lay_out(self) -> int:
        return lay_out(Curves(np.zeros(2)))


def _temperatures(*properties: Given) -> list[float]:
    return [kelvin for given in properties for kelvin, _ in given if kelvin]


def _along(kelvin: Floats, given: Given, law: Callable[[Floats, Points], Floats]) -> Floats:
    points = [(at, value) for at, value in given if at]
    return law(kelvin, points) if points else np.full(len(kelvin), given[0][1] if given else nan)


def _span(given: Given, colder: float = SAME_K, hotter: float = SAME_K) -> tuple[float, float] | None:
    """Where a property is sure. None if it has no temperature."""
    if not given:
        return 0.0, inf
    return (min(kelvins) - colder, max(kelvins) + hotter) if (kelvins := _temperatures(given)) else None


def _common(spans: list[tuple[float, float] | None]) -> tuple[float, float] | None:
    known = [span for span in spans if span]
    return (max(low for low, _ in known), min(high for _, high in known)) if len(known) == len(spans) else None
