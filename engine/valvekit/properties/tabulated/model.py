"""The compiled model of a tabulated fluid. It is given its curves at close temperatures, and reads between them."""

from math import inf, nan
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from valvekit.core.basics.constants import GAS_CONSTANT
from valvekit.core.compiling.fastmath import blank, either, known, log, power
from valvekit.core.compiling.jit import inline
from valvekit.core.compiling.records import Layout, Record
from valvekit.properties.real import models
from valvekit.properties.real import state as asked
from valvekit.properties.real.state import COMMON, LINKS, state_at

NEAR_PRESSURE, NEAR_Z = 0.1, 0.01
"""A gas's Z holds within the first share of its pressure, and while it moves by less than the second."""

_POINT = Layout(floats="kelvin rho mu p_vapor z pascals gamma")
_TABLE = Layout(LINKS, f"{COMMON} quality t_frozen t_low t_high outside", "points count")
_point_at, _table_at, _POINT_SIZE = _POINT.at, _TABLE.at, _POINT.size


class Curves(NamedTuple):
    """In SI, with NaN for what is not known. A gas's `z` is that at `pascals`."""

    kelvin: NDArray[np.float64]
    rho: ArrayLike = nan
    mu: ArrayLike = nan
    p_vapor: ArrayLike = nan
    z: ArrayLike = nan
    pascals: ArrayLike = nan
    gamma: ArrayLike = nan


def lay_out(
    curves: Curves,
    sure: tuple[float, float] | None = (0.0, inf),
    molar_mass: float = nan,
    p_critical: float = nan,
    t_frozen: float = 0.0,
) -> int:
    """The address of a new record: a gas's if it has a molar mass. Outside `sure`, or with none, it warns."""
    points = np.zeros(len(curves.kelvin), _POINT.dtype)
    for name, values in curves._asdict().items():
        points[name] = values
    low, high = sure or (inf, inf)
    record = _TABLE.new(
        **models.links(answer),
        **dict.fromkeys(("t_critical", "rho_critical"), nan),
        molar_mass=molar_mass,
        p_critical=p_critical,
        quality=float(molar_mass > 0),
        t_frozen=t_frozen,
        t_low=low,
        t_high=high,
        outside=asked.EXTRAPOLATED if sure else asked.NO_TEMPERATURE,
        points=models.keep(points),
        count=len(points),
    )
    return models.keep(record)


@inline
def _point(table: Record, index: int) -> Record:
    return _point_at(table.points + _POINT_SIZE * index)


@inline
def _straight(first: float, second: float, u: float) -> float:
    return first + u * (second - first)


@inline
def _geometric(first: float, second: float, u: float) -> float:
    return first * power(second / first, u) if first > 0.0 else first


@inline
def _liquid(table: Record, state: Record, index: int, u: float) -> None:
    """As for a pure fluid, one that would boil is answered for at its boiling point."""
    one, two, pascals = _point(table, index), _point(table, index + 1), state.pascals
    state.p_vapor = _geometric(one.p_vapor, two.p_vapor, u)
    if state.p_vapor > pascals > _point(table, 0).p_vapor:
        while _point(table, index).p_vapor > pascals:
            index -= 1
        one, two = _point(table, index), _point(table, index + 1)
        u = log(pascals / one.p_vapor) / log(two.p_vapor / one.p_vapor)
        state.p_vapor, state.boundary = pascals, _straight(one.kelvin, two.kelvin, u)
    state.rho, state.mu = _straight(one.rho, two.rho, u), either(_geometric(one.mu, two.mu, u), 0.0)


@inline
def _gas(table: Record, state: Record, index: int, u: float) -> None:
    """Z - 1 goes with the pressure, as in the virial equation, but no further than just above the given one."""
    one, two = _point(table, index), _point(table, index + 1)
    given, ratio = _straight(one.z, two.z, u), state.pascals / _straight(one.pascals, two.pascals, u)
    z = 1.0 + (given - 1.0) * min(either(ratio, 1.0), 1.0 + NEAR_PRESSURE)
    near = abs(ratio - 1.0) <= NEAR_PRESSURE and abs(z - given) <= NEAR_Z * given
    if known(given) and blank(state.beyond) and not near:
        state.beyond = asked.OTHER_PRESSURE
    state.rho = state.pascals * table.molar_mass / (z * 1e-3 * GAS_CONSTANT * state.kelvin)
    state.ideal_k, state.mu = _straight(one.gamma, two.gamma, u), either(_geometric(one.mu, two.mu, u), 0.0)


def answer(model: int, address: int, question: int) -> int:
    table, state = _table_at(model), state_at(address)
    state.rho = state.h = state.w = state.ideal_k = state.p_vapor = state.boundary = state.beyond = nan
    kelvin, low, high = state.kelvin, 0, table.count - 1
    if question != asked.INLET:
        return 0
    state.quality, state.mu = table.quality, 0.0
    if not _point(table, low).kelvin <= kelvin <= _point(table, high).kelvin:
        state.beyond = asked.FROZEN if kelvin < table.t_frozen else asked.PAST_TABLE
        return 0
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if _point(table, middle).kelvin <= kelvin else (low, middle)
    state.beyond = nan if table.t_low <= kelvin <= table.t_high else table.outside
    u = (kelvin - _point(table, low).kelvin) / (_point(table, high).kelvin - _point(table, low).kelvin)
    if table.quality:
        _gas(table, state, low, u)
    else:
        _liquid(table, state, low, u)
    return 0
