"""The scalar reference for IEC 60534-2-1: the equations as printed, solved by plain bisection."""

import re
from collections.abc import Callable, Iterable
from math import inf, log, sqrt
from typing import NamedTuple

from valvekit.control.sizing import constants
from valvekit.control.sizing import constants as typical
from valvekit.control.sizing.constants import N2, N5, N6
from valvekit.core.basics.constants import CV_PER_KV, WATER_CRITICAL_BAR, WATER_DENSITY, ZERO_CELSIUS_K
from valvekit.core.reporting.sheet import Line, Sheet

IEC = "IEC 60534-2-1"
_FITTINGS = f"{IEC}, piping geometry factors"
_LIQUID, _GAS = f"{IEC}, incompressible flow", f"{IEC}, compressible flow"


class Point(NamedTuple):
    """A valve at one Kv. `recovery` is FLP for a liquid and xTP for a gas."""

    flow: float
    choked: bool
    fp: float | None
    recovery: float | None
    dp_choked: float | None
    y: float | None = None


def bisect(passes: Callable[[float], bool], low: float, high: float) -> float:
    """The point between `low`, which does not pass, and `high`, which does."""
    while (middle := (low + high) / 2) not in (low, high):
        low, high = (low, middle) if passes(middle) else (middle, high)
    return high


def sized_by_iec(s: Sheet) -> bool:
    """One phase by this standard. An inverse problem that has no single answer leaves no drop to size for."""
    return s.method != "dacheng" and s.phase != "two_phase" and s.dp is not None


def resolve_pressures(s: Sheet) -> None:
    if s.p2 is not None:
        s.step("dp", s.p1 - s.p2, "ΔP = P1 - P2")
    elif s.dp is not None:
        s.step("p2", s.p1 - s.dp, "P2 = P1 - ΔP")
    s.values["state_pressure"] = s.p1


def take_real_exponent(s: Sheet) -> None:
    inlet, gas = s.real_inlet, s.phase == "gas"
    if not inlet or (s.looked_up_gamma if gas else s.looked_up_vapor_pressure_bara) is None:
        return
    model, kappa = s.real_fluid.constants, inlet.w**2 * inlet.rho / inlet.pascals
    if gas:
        s.values["ideal_gamma"] = s.gamma
        s.values["looked_up_gamma"] = s.step("gamma", kappa, "the real isentropic exponent, w² ρ1/P1")
    warmth, crowding = (s.t1 + ZERO_CELSIUS_K) / model.t_critical, inlet.rho / model.rho_critical
    by_heat = (
        (typical.DENSE_TO - warmth) / (typical.DENSE_TO - 1)
        if gas
        else (warmth - typical.DENSE_FROM) / (1 - typical.DENSE_FROM)
    )
    by_density = (crowding - typical.LIGHTEST_DENSE) / (1 - typical.LIGHTEST_DENSE) if gas else 1.0
    if s.method == "dacheng" or min(by_heat, by_density) <= 0:
        return
    weight = s.step(
        "dense_weight", min(by_heat, 1) * min(by_density, 1), "w: how far the other phase's equation counts"
    )
    if gas:
        pv = (inlet.p_vapor or inlet.pascals) / 1e5
        limit = s.p1 - (0.96 - 0.28 * sqrt(min(1e5 * pv / model.p_critical, 1))) * pv
        s.step("other_limit", limit / weight, "(P1 - FF Pv)/w, as for a liquid at its critical point", unit="bar")
    else:
        s.step("other_limit", kappa / 1.4 * s.p1 / weight, "Fγ P1/w, with the liquid's isentropic exponent", unit="bar")


def complete_inputs(s: Sheet) -> None:
    if s.rated_kv is None and s.rated_cv is not None:
        s.step("rated_kv", s.rated_cv / CV_PER_KV, "Kv = Cv/1.1561")
    if s.method != "dacheng" and s.phase == "liquid":
        liquid_inputs(s)
    elif s.method != "dacheng" and s.phase != "two_phase":
        gas_inputs(s)
    _reducers(s)


def assume_fl(s: Sheet, usual: float = typical.TYPICAL_FL, reason: str = "") -> float:
    """The usual FL, or the lower one that the row's xT implies."""
    implied = sqrt(s.xt / typical.XT_PER_FL2) if s.xt else inf
    fl: float = s.assume("fl", implied, "FL = √(xT/0.84)") if implied < usual else s.assume("fl", usual, reason)
    return fl


def liquid_inputs(s: Sheet) -> None:
    assume_fl(s)
    pv = s.assume("vapor_pressure", 0.0)
    reduced = pv / s.assume("critical_pressure", WATER_CRITICAL_BAR) if pv else 0.0
    s.step("ff", 0.96 - 0.28 * sqrt(reduced), "FF = 0.96 - 0.28 √(Pv/Pc)", _LIQUID)


def gas_inputs(s: Sheet) -> None:
    s.assume("xt", typical.XT_PER_FL2 * (s.fl or typical.TYPICAL_FL) ** 2)
    s.step("f_gamma", s.assume("gamma", typical.TYPICAL_GAMMA) / 1.4, "Fγ = γ/1.4", _GAS)


def _reducers(s: Sheet) -> None:
    bores = [bore for bore in (s.pipe_in, s.pipe_out) if bore is not None]
    s.values["line_sized"] = not bores or s.valve_size is None
    if s.line_sized:
        if bores:
            s.assume("valve_size", min(bores))
        s.values["k_inlet"] = s.step("k_sum", 0.0, "ΣK = 0: the valve is line-sized", _FITTINGS)
        return
    inlet = min(1.0, s.valve_size / s.assume("pipe_in", bores[0]))
    outlet = min(1.0, s.valve_size / s.assume("pipe_out", bores[0]))
    k1 = s.step("k1", 0.5 * (1 - inlet**2) ** 2, "K1 = 0.5 (1 - d²/D1²)²", _FITTINGS)
    k2 = s.step("k2", (1 - outlet**2) ** 2, "K2 = (1 - d²/D2²)²", _FITTINGS)
    kb1 = s.step("kb1", 1 - inlet**4, "KB1 = 1 - (d/D1)⁴", _FITTINGS)
    kb2 = s.step("kb2", 1 - outlet**4, "KB2 = 1 - (d/D2)⁴", _FITTINGS)
    s.step("k_inlet", k1 + kb1, "K1 + KB1", _FITTINGS)
    s.step("k_sum", k1 + k2 + kb1 - kb2, "ΣK = K1 + K2 + KB1 - KB2", _FITTINGS)


def at_kv(s: Sheet, kv: float) -> Point:
    """A dense fluid passes the lower of its flows as a gas and as a liquid."""
    if s.other_limit is None:
        return _in_one_phase(s, kv)
    return min((_as(s, phase, kv, s.dp) for phase in ("gas", "liquid")), key=lambda point: point.flow)


def _as(s: Sheet, phase: str, kv: float, dp: float) -> Point:
    """A dense fluid by one phase's equation."""
    other: dict[str, float] = {}
    if phase != s.phase:
        other = {"fl": s.fl or min(sqrt(s.xt / typical.XT_PER_FL2), 1.0), "xt": s.xt or typical.XT_PER_FL2 * s.fl**2}
        other |= {"f_gamma": s.other_limit / s.p1, "ff": 1.0, "vapor_pressure": s.p1 - s.other_limit}
    with s.trying(phase=phase, dp=dp, **other):
        return _in_one_phase(s, kv)


def choked_drop(s: Sheet, kv: float) -> float | None:
    """The least drop that gives the most flow."""
    if s.other_limit is None:
        return at_kv(s, kv).dp_choked
    size = max(kv, 1e-9)
    first, second = sorted(("gas", "liquid"), key=lambda phase: _as(s, phase, size, inf).flow)
    most, low, high = _as(s, first, size, inf).flow, *(_as(s, each, kv, inf).dp_choked for each in (first, second))
    if low is None or high is None or _as(s, second, size, low).flow >= most:
        return low
    return bisect(lambda dp: _as(s, second, size, dp).flow >= most, low, high)


def _in_one_phase(s: Sheet, kv: float) -> Point:
    """Turbulent flow through a Kv. An outlet expander can leave Fp undefined; the flow is then choked."""
    ratio_squared = (kv / s.valve_size**2) ** 2 if s.valve_size else 0.0
    under_root = 1 + s.k_sum / N2 * ratio_squared
    fp = under_root**-0.5 if under_root > 0 else None
    if s.phase == "liquid":
        g = s.density / WATER_DENSITY
        flp = s.fl * (1 + s.fl**2 * s.k_inlet / N2 * ratio_squared) ** -0.5
        available = s.p1 - s.ff * s.vapor_pressure
        if fp is None:
            return Point(s.density * kv * flp * sqrt(available / g), True, None, flp, None)
        dp_choked = (flp / fp) ** 2 * available
        return Point(s.density * kv * fp * sqrt(min(s.dp, dp_choked) / g), s.dp >= dp_choked, fp, flp, dp_choked)
    fp_squared_xtp = s.xt / (1 + s.xt * s.k_inlet / N5 * ratio_squared)
    if fp is None:
        return Point(N6 * kv * 2 / 3 * sqrt(s.f_gamma * fp_squared_xtp * s.p1 * s.density), True, None, None, None)
    xtp = fp_squared_xtp / fp**2
    x = s.dp / s.p1
    x_sizing = min(x, s.f_gamma * xtp)
    y = 1 - x_sizing / (3 * s.f_gamma * xtp)
    flow = N6 * kv * fp * y * sqrt(x_sizing * s.p1 * s.density)
    return Point(flow, x >= s.f_gamma * xtp, fp, xtp, s.f_gamma * xtp * s.p1, y)


def turbulent_kv(s: Sheet, flow_at: Callable[[float], float]) -> float:
    """The Kv that passes the flow with the factors taken at that same Kv. Infinite if none does."""
    if s.mass_flow == 0:
        return 0.0
    high = 1.0
    while flow_at(high) < s.mass_flow:
        high *= 2
        if high > 1e30:
            return inf
    return bisect(lambda kv: flow_at(kv) >= s.mass_flow, 0.0, high)


def size_turbulent(s: Sheet) -> None:
    if not sized_by_iec(s):
        return
    liquid = s.phase == "liquid"
    if not liquid:
        s.step("x", s.dp / s.p1, "x = ΔP/P1", _GAS)
    clause = _LIQUID if liquid else _GAS
    equation = "Q = C Fp √(min(ΔP, ΔPchoked)/G)" if liquid else "W = N6 C Fp Y √(min(x, Fγ xTP) P1 ρ1)"
    if s.rated_kv is not None:
        s.step("capacity_kg_h", at_kv(s, s.rated_kv).flow, f"{equation}, at the rated Kv", clause)
    kv = turbulent_kv(s, lambda kv: at_kv(s, kv).flow)
    if kv == inf:
        s.step("required_kv", None, "none: the reducers alone take the whole drop", _FITTINGS)
        return
    point = at_kv(s, kv)
    s.step("fp", point.fp, "Fp = (1 + ΣK/N2 (C/d²)²)^-½", _FITTINGS)
    if s.other_limit is not None:
        clause, equation = f"{IEC}, both phases", "the lower of the flows as a gas and as a liquid"
        s.step("dp_choked_bar", choked_drop(s, kv), "the least drop at which that flow stops rising", clause)
    elif liquid:
        s.step("flp", point.recovery, "FLP = FL (1 + FL² (K1 + KB1)/N2 (C/d²)²)^-½", _FITTINGS)
        s.step("dp_choked_bar", point.dp_choked, "ΔPchoked = (FLP/Fp)² (P1 - FF Pv)", clause)
    else:
        s.step("xtp", point.recovery, "xTP = (xT/Fp²)/(1 + xT (K1 + KB1)/N5 (C/d²)²)", _FITTINGS)
        s.step("dp_choked_bar", point.dp_choked, "ΔPchoked = Fγ xTP P1", clause)
        s.step("y", point.y or 2 / 3, "Y = 1 - min(x, Fγ xTP)/(3 Fγ xTP)", clause)
    s.step("choked", point.choked, "ΔP ≥ ΔPchoked", clause)
    s.step("required_kv", kv, f"{equation}, solved for C", clause)
    find_regime(s)


def find_regime(s: Sheet) -> None:
    liquid = s.phase == "liquid"
    if liquid and s.p2 < s.vapor_pressure * (1 - 1e-9):
        s.step("regime", "flashing", "P2 < Pv")
    elif s.choked:
        s.step("regime", "choked", "ΔP ≥ ΔPchoked")
    elif liquid and s.dp > s.assume("kc", typical.KC_PER_FL2 * s.fl**2) * (s.p1 - s.vapor_pressure) * (1 + 1e-9):
        s.step("regime", "cavitating", "ΔP > Kc (P1 - Pv)")
    else:
        s.step("regime", "normal", "neither choked, cavitating nor flashing")


def find_opening(s: Sheet) -> None:
    if s.required_kv is None:
        return
    s.step("required_cv", s.required_kv * CV_PER_KV, "Cv = 1.1561 Kv")
    if s.rated_kv is None or s.characteristic is None or s.required_kv > s.rated_kv * (1 + 1e-9):
        return
    if s.required_kv == 0:
        s.step("opening_pct", 0.0, "no flow: the valve is closed")
        return
    r = s.assume("rangeability", typical.TYPICAL_RANGEABILITY)
    f = s.step("relative_capacity", min(1.0, s.required_kv / s.rated_kv), "f = required Kv/rated Kv")
    travel, equation = {
        "linear": ((r * f - 1) / (r - 1), "f = (1 + (R - 1) l)/R"),
        "equal_percentage": (1 + log(f) / log(r), "f = R^(l - 1)"),
        "quick_opening": (1 - sqrt((1 - f) / (1 - 1 / r)), "f = 1 - (1 - 1/R)(1 - l)²"),
        "parabolic": ((sqrt(r * f) - 1) / (sqrt(r) - 1), "f = (1 + (√R - 1) l)²/R"),
    }[s.characteristic]
    s.step("opening_pct", 100 * max(0.0, travel), f"{equation}, solved for the travel l", "Da Cheng guide, VII")


def iec_constants(lines: Iterable[Line]) -> dict[str, float]:
    """The values of the standard's constants N that some lines of a sheet use."""
    equations = " ".join(line.equation for line in lines if line.clause.startswith(IEC))
    names = sorted({*re.findall(r"\bN\d+\b", equations)})
    return {name: getattr(constants, name) for name in names if hasattr(constants, name)}
