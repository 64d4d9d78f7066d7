"""The scalar reference for a line: the drop as the textbooks print it, inverted by bisection."""

from math import exp

from valvekit.core.basics.constants import GRAVITY
from valvekit.core.reporting.sheet import Sheet
from valvekit.piping import reference as pipe
from valvekit.piping.constants import AT_LIMIT, NO_DROP
from valvekit.piping.lines import real_reference
from valvekit.piping.reference import Outlet, area, mach_number, threshold


def ask_for_properties(s: Sheet) -> None:
    s.values["needs_gas_viscosity"] = True
    s.values["needs_speed_of_sound"] = s.closure_time is not None and s.bulk_modulus is None


def complete_inputs(s: Sheet) -> None:
    pipe.complete_fluid(s)
    pipe.complete_viscosity(s)
    pipe.complete_pipe(s)


def outlet_of(s: Sheet, flow: float, bore: float, margin: float = AT_LIMIT) -> Outlet:
    if s.real_share:
        return real_reference.outlet_of(s, flow, bore)
    flux, n = (flow / 3600 / area(bore), pipe.resistance(s, flow, bore, s.viscosity)) if flow else (0.0, 0.0)
    if s.phase == "liquid":
        return pipe.liquid_pipe(s.density, flux, n, s.rise)
    k = 1.0 if s.gas_flow_model == "isothermal" else s.gamma
    return pipe.gas_pipe(s.p1, s.density, k, flux, n, s.rise, margin)


def solve_line(s: Sheet) -> None:
    if s.solids_volume:
        return
    if s.real_share:
        real_reference.solve_line(s)
        return
    liquid, flow, bore = s.phase == "liquid", s.mass_flow, s.diameter
    static = outlet_of(s, 0.0, 1.0).drop
    if s.rise:
        s.step("static_dp", static, "ρ g h" if liquid else "P1 (1 - e^(-g h ρ1/P1))", unit="bar")
    most = s.p1 - (s.vapor_pressure or 0.0) if liquid else s.p1
    if flow is not None and bore is not None:
        outlet = outlet_of(s, flow, bore)
        if not outlet.choked and outlet.drop <= most * (1 + 1e-9):
            _write(s, flow, bore, outlet, "solved_dp_bar")
            return
    available = most if s.dp is None else min(s.dp, most)
    s.step(
        "available_dp", available, "the drop given, up to P1 - Pv" if liquid else "the drop given, up to P1", unit="bar"
    )
    if available - static <= NO_DROP * s.p1 or (flow == 0 and bore is None):
        stalled = available - static < -NO_DROP * s.p1 or bool(flow)
        at_rest = Outlet(available, s.density if liquid else s.density * (1 - available / s.p1))
        _write(s, 0.0, bore or (None if stalled else 0.0), at_rest, "")
        return

    def passes(flow: float, bore: float) -> bool:
        outlet = outlet_of(s, flow, bore, margin=0.0)
        return not outlet.choked and outlet.drop < available

    if bore is None:
        unknown, bore = "solved_diameter_mm", threshold(lambda each: passes(flow, each), 100.0)
    else:
        most_flow = threshold(lambda each: not passes(each, bore), 1000.0)
        unknown, flow = "solved_flow_kg_h", min(flow or most_flow, most_flow)
    outlet = outlet_of(s, flow, bore)
    if liquid:
        outlet = Outlet(available, s.density, s.dp is None or s.dp > most * (1 + AT_LIMIT))
    elif not outlet.choked or outlet.drop - static > (available - static) / (1 - AT_LIMIT):
        outlet = Outlet(available, _density_at(s, flow, bore, s.p1 - available))
    _write(s, flow, bore, outlet, unknown)


def _density_at(s: Sheet, flow: float, bore: float, p2: float) -> float:
    k, flux = 1.0 if s.gas_flow_model == "isothermal" else s.gamma, flow / 3600 / area(bore)
    column = exp(-GRAVITY * s.rise * s.density / (s.p1 * 1e5))
    return pipe.density_at(p2, pipe.total_energy(s.p1 * column, s.density * column, flux, k), flux, k)


def _write(s: Sheet, flow: float, bore: float | None, outlet: Outlet, unknown: str) -> None:
    equation, source = pipe.method(s)
    if bore or not flow:
        pipe.write_friction(s, flow, bore or 1.0, s.viscosity)
    s.step("choked", outlet.choked, "P2 has fallen to Pv" if s.phase == "liquid" else "the outlet is sonic")
    for name, value, symbol in [
        ("solved_flow_kg_h", flow, "W"),
        ("solved_diameter_mm", bore, "D"),
        ("solved_dp_bar", outlet.drop, "ΔP"),
    ]:
        if name == unknown:
            s.step(name, value, f"{equation}, solved for {symbol}", source)
        else:
            s.step(name, value, f"{symbol}, as given or as limited")
    s.step("outlet_density", outlet.density, "ρ2", unit="kg/m³")
    velocity = s.step(
        "velocity_m_s", flow / 3600 / area(bore) / outlet.density if flow and bore else 0.0, "u2 = W/(ρ2 A)"
    )
    if s.phase != "liquid":
        mach = mach_number(velocity, s.gamma, s.p1 - outlet.drop, outlet.density) if flow else 0.0
        s.step("mach", mach, "M2 = u2/√(γ P2/ρ2)")
