"""A pure fluid's table of density, enthalpy and speed of sound: a bicubic for each cell of ln P and ln T.

A cell is worked out from the equation of state when a row first falls in it, so it is the same whichever row that is.
Each phase has its own cells, which run on past saturation. One that misses the equation, as those around the critical
point do, is not used.
"""

from math import exp, log, nan

import numpy as np

from valvekit.core.compiling.fastmath import blank
from valvekit.core.compiling.jit import compact, inline
from valvekit.core.compiling.memory import fence, floats_at
from valvekit.core.compiling.records import Layout, Record, address_of
from valvekit.properties.real.curves import to_powers
from valvekit.properties.real.helmholtz import heat_capacity
from valvekit.properties.real.pure import in_phase
from valvekit.properties.real.state import local_state

RHO, H, W = range(3)
_UNBUILT, _GOOD, _BAD = 0.0, 1.0, 2.0
_CELL = Layout(floats="condition", powers=48, padding=7)
_cell_at, _local_cell, _CELL_SIZE = _CELL.at, _CELL.local, _CELL.size

_LOWEST_LN_P, _LN_P_STEP, _P_COUNT = log(1e3), 0.16, 76
_LN_T_STEP, _T_COUNT = 0.025, 160
FLOATS = 2 * _P_COUNT * _T_COUNT * _CELL_SIZE // 8
"""The room for a fluid's cells, of which few are ever touched."""

_TOLERANCE = 3e-5
_NODES = np.array([0.0, 0.25, 0.75, 1.0])
_CHECKS = np.array([0.1, 0.5, 0.9])
_TO_POWERS = to_powers(_NODES)


@inline
def in_u(cell: int, which: int, u: float) -> tuple[float, float, float, float]:
    """At one pressure, the cubic in v."""
    c = floats_at(cell + 8 + 128 * which)
    return (
        c[0] + u * (c[4] + u * (c[8] + u * c[12])),
        c[1] + u * (c[5] + u * (c[9] + u * c[13])),
        c[2] + u * (c[6] + u * (c[10] + u * c[14])),
        c[3] + u * (c[7] + u * (c[11] + u * c[15])),
    )


@inline
def read(cell: int, which: int, u: float, v: float) -> float:
    c0, c1, c2, c3 = in_u(cell, which, u)
    return (c0 + v * c1) + v * v * (c2 + v * c3)


@compact
def _exactly(fluid: Record, state: Record, quality: float, x: float, y: float) -> None:
    state.pascals, state.kelvin = exp(_LOWEST_LN_P + _LN_P_STEP * x), exp(fluid.ln_t_lowest + _LN_T_STEP * y)
    state.quality, state.rho = quality, nan
    in_phase(fluid, state)


@compact
def _build(fluid: Record, address: int, quality: float, i: int, j: int) -> None:
    """Two threads may build one cell at once. They then write the same numbers."""
    state, new, good = local_state(), _local_cell(), True
    powers = floats_at(address_of(new) + 8)
    for k in range(48):
        powers[k] = 0.0
    for node in range(16):
        _exactly(fluid, state, quality, i + _NODES[node >> 2], j + _NODES[node & 3])
        for k in range(16):
            weight = _TO_POWERS[k >> 2, node >> 2] * _TO_POWERS[k & 3, node & 3]
            powers[k] += weight * state.rho
            powers[16 + k] += weight * state.h
            powers[32 + k] += weight * state.w
    for check in range(9):
        u, v = _CHECKS[check // 3], _CHECKS[check % 3]
        _exactly(fluid, state, quality, i + u, j + v)
        # An error in the enthalpy counts by what it does to the temperature, and so to the density.
        heat = 0.2 * state.kelvin * min(heat_capacity(state), 2.0 * state.cv)
        good &= abs(read(address_of(new), RHO, u, v) - state.rho) < _TOLERANCE * state.rho
        good &= abs(read(address_of(new), H, u, v) - state.h) < _TOLERANCE * heat
        good &= abs(read(address_of(new), W, u, v) - state.w) < _TOLERANCE * state.w
    for k in range(48):
        floats_at(address + 8)[k] = powers[k]
    fence()
    _cell_at(address).condition = _GOOD if good else _BAD


@inline
def coordinates(fluid: Record, ln_p: float, ln_t: float) -> tuple[float, float]:
    return (ln_p - _LOWEST_LN_P) * (1 / _LN_P_STEP), (ln_t - fluid.ln_t_lowest) * (1 / _LN_T_STEP)


@inline
def cell_of(fluid: Record, quality: float, x: float, y: float) -> int:
    """The address of the cell at those coordinates, or 0 where there is none to use."""
    if not (0.0 <= x < _P_COUNT and 0.0 <= y < _T_COUNT):
        return 0
    i, j = int(x), int(y)
    address = fluid.cells + _CELL_SIZE * ((int(quality) * _P_COUNT + i) * _T_COUNT + j)
    if _cell_at(address).condition == _UNBUILT:
        _build(fluid, address, quality, i, j)
    return address if _cell_at(address).condition == _GOOD else 0


@inline
def find_enthalpy(fluid: Record, state: Record, x: float, y: float, low: float, high: float) -> bool:
    """Set `kelvin`, `rho` and `w` from `h`, if the cells allow. The search starts at y, and stays from low to high."""
    u, y = x - int(x), min(max(y, low), high)
    for _ in range(8):
        cell = cell_of(fluid, state.quality, x, y)
        if not cell:
            break
        c0, c1, c2, c3 = in_u(cell, H, u)
        rise = state.h - c0
        v = rise / (c1 + c2 + c3)
        if -1e-6 <= v <= 1.0 + 1e-6:
            for _ in range(2):
                v -= (v * (c1 + v * (c2 + v * c3)) - rise) / (c1 + v * (2.0 * c2 + 3.0 * v * c3))
            state.rho, state.w = read(cell, RHO, u, v), read(cell, W, u, v)
            state.kelvin = exp(fluid.ln_t_lowest + _LN_T_STEP * (int(y) + v))
            return not blank(v)
        y = min(max(int(y) + v, low), high)
    return False
