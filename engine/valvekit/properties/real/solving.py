"""Find one phase's density from its pressure, and its temperature from its enthalpy or entropy."""

from collections.abc import Callable
from math import inf, nan
from typing import Any

from valvekit.core.compiling.fastmath import blank
from valvekit.core.compiling.jit import compact, inline
from valvekit.core.compiling.records import Record
from valvekit.properties.real.helmholtz import Residual, heat_capacity

Isotherm = Callable[[float, Any], Residual]

_NO_LOOP = 0.97
"""Below this τ the pressure rises with the density all the way."""
_DENSEST = 12.0


@inline
def _is_false(delta: float, tau: float) -> bool:
    """Well inside the spinodal, whatever the slope there."""
    return (delta - 1.0) ** 2 < 1.5 * (0.98 - 1.0 / tau)


@compact
def _along_branch(
    isotherm: Isotherm, args: Any, target: float, tau: float, delta: float, liquid: bool, close: float
) -> float:
    """Newton's steps along the vapour's concave branch, or the liquid's convex one. NaN on leaving it.

    Between the two a reference equation has false loops, with roots that look stable.
    """
    side, before, at_before, slope_before = 1.0 if liquid else -1.0, 0.0, 0.0, 1.0
    for count in range(60):
        r = isotherm(delta, args)
        pressure, slope = delta * (1.0 + r.d), 1.0 + 2.0 * r.d + r.dd
        if not (slope > 0.0 and side * (delta - 1.0) > 0.0) or _is_false(delta, tau):
            break
        if (count or not liquid) and abs(delta - before) > 1e-3 * delta:
            chord, way = (pressure - at_before) / (delta - before), side if delta > before else -side
            if way * (chord - slope_before) < -1e-3 * chord or way * (slope - chord) < -1e-3 * chord:
                break
        step = (target - pressure) / slope
        if abs(step) <= close * delta:
            return delta
        before, at_before, slope_before = delta, pressure, slope
        delta += max(min(step, 0.3), -0.3)
    return nan


@compact
def find_delta(
    isotherm: Isotherm, args: Any, target: float, tau: float, liquid: bool, near: float, close: float
) -> float:
    """The δ at which δ (1 + δ αδ) is the `target`, to a share `close`. The isotherm was last asked for that δ.

    It is the root next to `near`, if any, or else that of the phase asked for, or else the other phase's.
    """
    delta = near
    for _ in range(0 if blank(near) else 8):
        r = isotherm(delta, args)
        slope = 1.0 + 2.0 * r.d + r.dd
        step = (target - delta * (1.0 + r.d)) / slope
        if not (slope > 0.0 and abs(delta + step - near) < 0.25 * min(near, 1.0)) or _is_false(delta, tau):
            break
        if abs(step) <= close * delta:
            return delta
        delta += step
    for turn in range(2 if tau > _NO_LOOP else 0):
        as_liquid, cold = liquid == (turn == 0), max(1.0 - 1.0 / tau, 0.0)
        start = 1.6 + 1.7 * cold ** (1 / 3) + 0.8 * cold if as_liquid else min(target, 0.3 / tau**6)
        delta = _along_branch(isotherm, args, target, tau, start, as_liquid, close)
        if not blank(delta):
            return delta
    low, high, delta = 0.0, _DENSEST, min(target, 1.5)
    for _ in range(200):
        r = isotherm(delta, args)
        excess, slope = delta * (1.0 + r.d) - target, 1.0 + 2.0 * r.d + r.dd
        if abs(excess) <= close * delta * slope or high - low <= 1e-14 * delta:
            return delta if slope > 0.0 and delta < 0.99 * _DENSEST and not _is_false(delta, tau) else nan
        low, high = (low, delta) if excess > 0.0 else (delta, high)
        delta += max(min(-excess / slope, 0.5), -0.5)
        if not low < delta < high:
            delta = min(0.5 * (low + high), low + 0.5)
    return nan


@compact
def find_temperature(
    in_phase: Callable[[Any, Record], None], args: Any, state: Record, by_entropy: bool, low: float, high: float
) -> float:
    """Bring one phase at its pressure to the enthalpy or entropy that `state` holds, between two temperatures.

    Return 0, or -1 where it would have to be colder than `low`, or else NaN.
    """
    target, lowest = state.s if by_entropy else state.h, low
    state.kelvin, last = min(max(state.kelvin, low), high), inf
    for _ in range(100):
        in_phase(args, state)
        kelvin = state.kelvin
        heat = (target - state.s) * kelvin if by_entropy else target - state.h
        step = heat / heat_capacity(state)
        if blank(step):
            break
        if abs(step) <= 1e-12 * kelvin:
            return 0.0
        if kelvin == lowest and step < 0.0:
            return -1.0
        low, high = (kelvin, high) if step > 0.0 else (low, kelvin)
        if high - low <= 1e-13 * kelvin:
            # What is left is rounding, unless the root jumped from one phase to the other.
            return 0.0 if abs(heat) < 1e-6 * kelvin * state.cv else nan
        ahead = kelvin + max(step, -0.3 * kelvin)
        if ahead <= lowest == low:
            ahead = lowest
        elif not low < ahead < high or (abs(step) > 0.7 * last and high - low < 4.0 * last):
            ahead = 0.5 * (low + high)
        state.kelvin, last = ahead, abs(ahead - kelvin)
    return nan
