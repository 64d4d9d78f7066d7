"""Smooth functions of one variable, as polynomials on even intervals."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from valvekit.core.compiling.jit import inline
from valvekit.core.compiling.memory import floats_at

_ORDER, _HEAD = 6, 4


def nodes(order: int) -> NDArray[np.float64]:
    """Chebyshev's points, between 0 and 1."""
    return 0.5 - 0.5 * np.cos(np.pi * (np.arange(order) + 0.5) / order)


def to_powers(points: NDArray[np.float64]) -> NDArray[np.floating]:
    """The matrix that turns the values at some points into the coefficients of the polynomial through them."""
    return np.linalg.inv(np.vander(points, increasing=True))


def fit(function: Callable[[float], Sequence[float]], low: float, high: float, count: int) -> NDArray[np.float64]:
    """A curve of `count` intervals for each of the values that the function gives."""
    width, within = (high - low) / count, nodes(_ORDER)
    values = np.array([[function(low + width * (index + u)) for u in within.tolist()] for index in range(count)])
    powers = np.einsum("pn,inv->ivp", to_powers(within), values - values[:, :1])
    powers[:, :, 0] += values[:, 0]
    return np.array([low, 1 / width, count - 1e-9, 8 * powers[0].size, *powers.ravel()])


@inline
def locate(curve: int, x: float) -> tuple[int, float]:
    """The place of x, for `value`. Past either end the curve is level."""
    head = floats_at(curve)
    position = (x - head[0]) * head[1]
    position = (position if position < head[2] else head[2]) if position > 0.0 else 0.0
    index = int(position)
    return curve + 8 * _HEAD + index * int(head[3]), position - index


@inline
def value(place: tuple[int, float], which: int) -> float:
    c, u = floats_at(place[0] + 8 * _ORDER * which), place[1]
    squared = u * u
    return (c[0] + u * c[1]) + squared * ((c[2] + u * c[3]) + squared * (c[4] + u * c[5]))
