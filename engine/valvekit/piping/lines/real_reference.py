"""The scalar reference for a line of a real fluid.

The compiled march is a source of data to it, which it inverts by bisection. The march itself is checked against the
balances of momentum and energy, solved in small steps.
"""

from functools import cache, partial
from math import copysign, exp, log, sqrt
from typing import Any

import numpy as np

from valvekit.core.basics.constants import GRAVITY, ZERO_CELSIUS_K
from valvekit.core.reporting.sheet import Sheet
from valvekit.piping import reference as pipe
from valvekit.piping.constants import AT_LIMIT, NO_DROP, STIFF_LIQUID
from valvekit.piping.lines.march import AT_END, BOILING, COURSE, LOST, SONIC, march_at
from valvekit.piping.real import sheet_follows_model
from valvekit.piping.reference import Outlet, area, threshold
from valvekit.properties.real.state import AT_DENSITY

Course = Any
"""With the fields of `COURSE`."""


def mark_real(s: Sheet) -> None:
    if not sheet_follows_model(s) or s.inputs["p1"] is None or s.solids_volume:
        return
    squeeze = (1e5 * s.p1 + s.density * GRAVITY * abs(s.rise)) / (s.real_inlet.rho * s.real_inlet.w**2)
    if s.phase == "gas":
        s.values["real_share"] = 1.0
    elif squeeze > STIFF_LIQUID:
        equation = f"the share of its compressibility that counts: (P1 + ρ g |h|)/({STIFF_LIQUID} ρ c²) - 1, up to 1"
        s.step("real_share", min(1.0, squeeze / STIFF_LIQUID - 1), equation)


def _stops_at_bubble_point(s: Sheet) -> bool:
    """Whether boiling is found along the path. Otherwise a liquid's limit is its inlet's vapour pressure."""
    own = s.phase == "liquid" and (s.looked_up_vapor_pressure_bara is None or s.vapor_pressure >= s.p1 * (1 - 1e-9))
    return not (own or s.real_fluid.substance.fractions)


def _most_drop(s: Sheet) -> float:
    fixed = s.phase == "liquid" and not _stops_at_bubble_point(s)
    return max(s.p1 - (s.vapor_pressure or 0.0), 0.0) if fixed else s.p1


def _marched(s: Sheet, flow: float, bore: float, **changes: float) -> Course:
    scale = s.density / s.real_inlet.rho
    values = {
        "model": s.real_fluid.substance.model(),
        "pascals": 1e5 * s.p1,
        "kelvin": s.t1 + ZERO_CELSIUS_K,
        "rho": s.real_inlet.rho,
        "share": s.real_share,
        "isothermal": s.gas_flow_model == "isothermal",
        "boils": _stops_at_bubble_point(s),
        "flux": flow and flow / 3600 / area(bore) / sqrt(scale),
        "resistance": flow and pipe.resistance(s, flow, bore, s.viscosity),
        "climb": s.rise * scale,
        "reach": 1.0,
        "most_drop": 1e5 * _most_drop(s),
    }
    record = COURSE.new(**values | changes)
    march_at(record.ctypes.data)
    return COURSE.read(record.ctypes.data)


def outlet_of(s: Sheet, flow: float, bore: float) -> Outlet:
    """Where the fluid boils on the way, the drop is without bound and the density is that at boiling."""
    end = _marched(s, flow, bore)
    through = end.x >= 1 - 1e-12
    density = end.end_rho * s.density / s.real_inlet.rho
    return Outlet(end.drop / 1e5 if through else np.inf, density, not through and end.stop in (SONIC, LOST))


def solve_line(s: Sheet) -> None:
    flow, bore, at_rest = s.mass_flow, s.diameter, _marched(s, 0.0, 1.0, watches=1.0)
    static = (at_rest.drop + (1 - at_rest.x) * at_rest.end_rho * GRAVITY * at_rest.climb) / 1e5
    if s.rise:
        s.look_up("static_dp", static, f"{_source(s)}, at rest", "bar")
    if flow is not None and bore is not None:
        end = _marched(s, flow, bore, watches=1.0)
        if end.stop == AT_END or (end.stop not in (SONIC, LOST) and end.x > 1 - AT_LIMIT):
            _write(s, flow, bore, end, end.drop / 1e5, "solved_dp_bar", False)
            return
    most = at_rest.drop / 1e5 if at_rest.stop == BOILING else _most_drop(s)
    available = most if s.dp is None else min(s.dp, most)
    s.step("available_dp", available, "the drop given, up to the most that there is", unit="bar")
    if available - static <= NO_DROP * s.p1 or (flow == 0 and bore is None):
        stalled = available - static < -NO_DROP * s.p1 or bool(flow)
        _write(s, 0.0, bore or (None if stalled else 0.0), at_rest, available, "", False)
        return

    def passes(flow: float, bore: float) -> bool:
        return outlet_of(s, flow, bore).drop < available

    if bore is None:
        unknown, bore = "solved_diameter_mm", threshold(lambda each: passes(flow, each), 100.0)
        most_flow = flow
    else:
        unknown, most_flow = "solved_flow_kg_h", threshold(lambda each: not passes(each, bore), 1000.0)
    limits = {"reach": 2.0, "most_drop": 1e5 * available} if available > -1e-6 * static else {"most_drop": 1e5 * s.p1}
    end = _marched(s, most_flow, bore, watches=1.0, **limits)
    inside = end.stop in (SONIC, BOILING)
    choked = inside or (s.phase == "liquid" and (s.dp is None or s.dp > _most_drop(s) * (1 + AT_LIMIT)))
    _write(s, min(flow or most_flow, most_flow), bore, end, end.drop / 1e5 if inside else available, unknown, choked)


def _source(s: Sheet) -> str:
    return f"{s.gas_flow_model or 'adiabatic'} march of {s.real_fluid.substance.label} on its equation of state"


def _write(s: Sheet, flow: float, bore: float | None, end: Course, drop: float, unknown: str, choked: bool) -> None:
    if bore or not flow:
        pipe.write_friction(s, flow, bore or 1.0, s.viscosity)
    s.step("choked", choked, "the outlet is sonic, or at its bubble point")
    for name, value, symbol in [
        ("solved_flow_kg_h", flow, "W"),
        ("solved_diameter_mm", bore, "D"),
        ("solved_dp_bar", drop, "ΔP"),
    ]:
        if name == unknown:
            s.look_up(name, value, f"{_source(s)}: dP + G du + (N G²/2ρ + ρ g h) dx/L = 0")
            # A march that counts a share of the compressibility obeys no balance, so the whole one is checked.
            whole = end if s.real_share == 1 else _marched(s, flow, bore or 1.0, share=1.0)
            s.checks[name] = cache(partial(_misfit, s.real_fluid, whole))
        else:
            s.step(name, value, f"{symbol}, as given or as limited")
    scale = s.density / s.real_inlet.rho
    s.look_up("outlet_temperature", end.end_kelvin - ZERO_CELSIUS_K, "that march", "°C")
    density = s.look_up("outlet_density", end.end_rho * scale, "that march", "kg/m³")
    sound = s.look_up("outlet_sound", end.sound / sqrt(scale), "that march", "m/s")
    if s.closure_time is not None:
        s.look_up("steepening", end.steepening * s.real_share, "that march: Γ = 1 + (∂ln c/∂ln ρ)s at the outlet")
        s.look_up("travel", end.sound * end.slowness / end.x if end.x else 1.0, "that march: c2 ∫ dx/(c L)")
    velocity = s.step("velocity_m_s", flow / 3600 / area(bore) / density if flow and bore else 0.0, "u2 = W/(ρ2 A)")
    if s.phase != "liquid":
        s.step("mach", velocity / sound, "M2 = u2/c2")


def _misfit(fluid: Any, end: Course) -> float:
    """P + G²/ρ falls by friction and weight, and h + u²/2 + g z stays. The steps are even in x + |ln ρ/ρ1|."""
    swing, g2 = log(end.end_rho / end.rho), end.flux**2
    inlet = before = fluid.ask(AT_DENSITY, rho=end.rho, kelvin=end.kelvin)
    steps, x_before = 16 + int(150 * abs(swing)), 0.0

    def pull(rho: float) -> float:
        return end.resistance * g2 / (2 * rho) + rho * GRAVITY * end.climb

    def balances(logs: Any, along: float) -> tuple[Any, Any, float]:
        state = fluid.ask(AT_DENSITY, rho=end.rho * exp(logs[0]), kelvin=end.kelvin * exp(logs[1]))
        x = along - copysign(1, swing) * logs[0]
        momentum = state.pascals - before.pascals + g2 * (1 / state.rho - 1 / before.rho)
        momentum += (pull(state.rho) + pull(before.rho)) / 2 * (x - x_before)
        energy = state.h - inlet.h + g2 / 2 * (state.rho**-2 - inlet.rho**-2) + GRAVITY * end.climb * x
        return np.array([momentum, logs[1] if end.isothermal else energy]), state, x

    logs = last = np.zeros(2)
    for along in np.linspace(0, end.x + abs(swing), steps + 1)[1:]:
        logs, last = 2 * logs - last, logs
        errors, state, x = balances(logs, along)
        slopes = np.array([(balances(logs + nudge, along)[0] - errors) / 1e-7 for nudge in 1e-7 * np.eye(2)]).T
        for _ in range(20):
            logs = logs - (move := np.linalg.solve(slopes, errors))
            errors, state, x = balances(logs, along)
            if abs(move).max() < 1e-9:
                break
        before, x_before = state, x
    size = max(abs(end.drop), abs(end.rho * GRAVITY * end.climb), 1e-7 * end.rho * inlet.w**2)
    apart = (inlet.pascals - before.pascals - end.drop) / size, before.rho / end.end_rho - 1, before.w / end.sound - 1
    before.quality = 1.0
    return float(max(*map(abs, apart), fluid.misfit(before) or 0.0))
