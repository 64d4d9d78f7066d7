"""A pure fluid's viscosity, as a table of CoolProp's against temperature and density.

The table has bands of ln T. Each has a range of density for the vapour and one for the liquid, cut into pieces that
each hold a polynomial for ln μ. A piece that misses CoolProp is blank, and CoolProp is then asked for the row.
"""

from collections.abc import Callable
from math import exp, log, nan, sqrt

import numpy as np
from numpy.typing import NDArray

from valvekit.core.compiling import fastmath
from valvekit.core.compiling.jit import inline
from valvekit.core.compiling.memory import floats_at
from valvekit.properties.real.curves import nodes, to_powers

_BANDS, _PIECES, _ORDER = 40, 5, 5
_HEAD, _PIECE = 3, _ORDER * _ORDER
_RANGE = 2 + _PIECES * _PIECE
_TOLERANCE = 8e-5
_CHECKS = np.array([0.0, 0.35, 1.0])

Ranges = Callable[[float, float], tuple[float, float, float]]


def tabulate(
    viscosity: Callable[[float, float], float], ranges: Ranges, coldest: float, hottest: float, parting: float
) -> NDArray[np.float64]:
    """For two temperatures, `ranges` gives the densest vapour between them, and the lightest and densest liquid.

    The density `parting` lies between the vapour's and the liquid's.
    """
    width, within = log(hottest / coldest) / _BANDS, nodes(_ORDER)
    weights = to_powers(within)

    def sample(band: int, low: float, step: float, at: NDArray[np.float64]) -> NDArray[np.float64]:
        kelvins, roots = (coldest * np.exp(width * (band + at))).tolist(), (low + step * at).tolist()
        return np.log([[viscosity(kelvin, max(root * root, 1e-12)) for root in roots] for kelvin in kelvins])

    table = [log(coldest), 1 / width, parting]
    check = np.vander(_CHECKS, _ORDER, increasing=True)
    for band in range(_BANDS):
        vapor, light, dense = map(sqrt, ranges(coldest * exp(width * band), coldest * exp(width * (band + 1))))
        for low, high in ((0.0, vapor), (light, dense)):
            step = (high - low) / _PIECES
            table += [low, 1 / step]
            for start in (low + step * piece for piece in range(_PIECES)):
                powers = weights @ sample(band, start, step, within) @ weights.T
                good = abs(check @ powers @ check.T - sample(band, start, step, _CHECKS)).max() < _TOLERANCE
                table += (powers if good else powers * nan).ravel().tolist()
    return np.array(table)


@inline
def _quartic(address: int, x: float) -> float:
    c = floats_at(address)
    return (c[0] + x * c[1]) + x * x * (c[2] + x * (c[3] + x * c[4]))


@inline
def viscosity_at(table: int, ln_t: float, rho: float) -> float:
    head = floats_at(table)
    y = (ln_t - head[0]) * head[1]
    if not 0.0 <= y < _BANDS:
        return nan
    start = table + 8 * (_HEAD + _RANGE * (2 * int(y) + (rho > head[2])))
    x = (sqrt(rho) - floats_at(start)[0]) * floats_at(start)[1]
    if not -1e-3 < x < _PIECES + 1e-3:
        return nan
    piece = min(int(x), _PIECES - 1)
    c, u, v = start + 8 * (2 + _PIECE * piece), x - piece, y - int(y)
    high = _quartic(c + 80, u) + v * (_quartic(c + 120, u) + v * _quartic(c + 160, u))
    return fastmath.exp(_quartic(c, u) + v * _quartic(c + 40, u) + v * v * high)
