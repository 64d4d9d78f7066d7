"""The scalar reference for liquid and two-phase flow, solved by plain bisection."""

from math import log, pi, sqrt

from valvekit.control.sizing.reference import bisect
from valvekit.core.basics.constants import WATER_DENSITY
from valvekit.core.reporting.sheet import Sheet
from valvekit.relief import constants as c
from valvekit.relief.printed import API, ISO, NAMES, exceeds
from valvekit.relief.sizing.gas_reference import FLUX

_TWO_PHASE, _SUBCOOLED = f"{API}, C.2.2", f"{API}, C.2.3"


def find_flux(s: Sheet) -> None:
    if s.phase == "two_phase":
        _two_phase(s)
        return
    flashes = exceeds(s.assume("vapor_pressure", 0.0), s.p2)
    if flashes and s.density_90 is not None and s.standard == "api520":
        _subcooled(s)
        return
    s.step("choked", flashes, "Pv > P2: the liquid flashes")
    drop = max(s.state_pressure - (s.vapor_pressure if flashes else s.p2), 0.0)
    s.step("drop", drop, "ΔP = P1 - Pv" if flashes else "ΔP = P1 - P2", unit="bar")
    if s.standard == "iso4126":
        s.step("flux", 1.61 * sqrt(drop * s.density), "G = 1.61 √(ΔP ρ1)", f"{ISO}, liquid", FLUX)
    else:
        litres_a_minute = sqrt(100 * drop / (s.density / WATER_DENSITY)) / 11.78
        equation = "G from A = 11.78 Q √(sg/ΔP), in L/min and kPa"
        s.step("flux", litres_a_minute * 0.06 * s.density, equation, f"{API}, liquid", FLUX)


def _leave_flux(s: Sheet, mass_flux: float, equation: str, clause: str) -> None:
    s.step("mass_flux", mass_flux, equation, clause, "kg/(s m²)")
    s.step("flux", mass_flux / 277.8, "G/277.8", clause, FLUX)


def _two_phase(s: Sheet) -> None:
    w = s.step("omega", 9 * (s.density / s.density_90 - 1), "ω = 9 (v9/v1 - 1)", _TWO_PHASE)
    critical = bisect(lambda n: n**2 + (w**2 - 2 * w) * (1 - n) ** 2 + 2 * w**2 * (log(n) + 1 - n) >= 0, 0.0, 1.0)
    s.step("critical_ratio", critical, "ηc² + (ω² - 2ω)(1 - ηc)² + 2ω² ln ηc + 2ω² (1 - ηc) = 0", _TWO_PHASE)
    n, root = s.p2 / s.state_pressure, sqrt(s.state_pressure * 1e5 * s.density)
    if s.step("choked", not exceeds(n, critical), "P2/P1 ≤ ηc", _TWO_PHASE):
        _leave_flux(s, critical * root / sqrt(w), "G = ηc √(P1/(v1 ω))", _TWO_PHASE)
    else:
        flux = sqrt(-2 * (w * log(n) + (w - 1) * (1 - n))) / (w * (1 / n - 1) + 1) * root
        _leave_flux(s, flux, "G = √(-2 (ω ln η + (ω - 1)(1 - η)))/(ω (1/η - 1) + 1) √(P1/v1)", _TWO_PHASE)


def _subcooled(s: Sheet) -> None:
    w = s.step("omega", 9 * (s.density / s.density_90 - 1), "ωs = 9 (ρ1/ρ9 - 1)", _SUBCOOLED)
    transition = s.step("transition_ratio", 2 * w / (1 + 2 * w), "ηst = 2ωs/(1 + 2ωs)", _SUBCOOLED)
    ns = s.vapor_pressure / s.state_pressure if exceeds(s.state_pressure, s.vapor_pressure) else 1.0
    s.step("saturation_ratio", ns, "ηs = Pv/P1", _SUBCOOLED)
    if exceeds(transition, ns):
        s.step("choked", True, "high subcooling, and Pv > P2", _SUBCOOLED)
        flux = 1.414 * sqrt(s.density * (s.state_pressure - s.vapor_pressure) * 1e5)
        _leave_flux(s, flux, "G = 1.414 √(ρ1 (P1 - Pv))", _SUBCOOLED)
        return
    critical = 0.5
    if abs(2 * w - 1) > 1e-9:
        critical = ns * 2 * w / (2 * w - 1) * (1 - sqrt(1 - (2 * w - 1) / (2 * w) / ns))
    s.step("critical_ratio", critical, "ηc = ηs 2ωs/(2ωs - 1) (1 - √(1 - (2ωs - 1)/(2ωs ηs)))", _SUBCOOLED)
    choked = s.step("choked", not exceeds(s.p2 / s.state_pressure, critical), "low subcooling: P2/P1 ≤ ηc", _SUBCOOLED)
    n = critical if choked else s.p2 / s.state_pressure
    flux = sqrt(2 * (1 - ns) + 2 * (w * ns * log(ns / n) - (w - 1) * (ns - n))) / (w * (ns / n - 1) + 1)
    equation = "G = √(2 (1 - ηs) + 2 (ωs ηs ln(ηs/η) - (ωs - 1)(ηs - η)))/(ωs (ηs/η - 1) + 1) √(P1 ρ1)"
    _leave_flux(s, flux * sqrt(s.state_pressure * 1e5 * s.density), equation, _SUBCOOLED)


def reynolds(s: Sheet, flow: float, area: float) -> float:
    if s.standard == "api520":
        litres_a_minute = flow / s.density * 1000 / 60
        return litres_a_minute * 18800 * s.density / WATER_DENSITY / (s.viscosity * sqrt(area))
    return flow / (3.6 * s.viscosity / 1000) * sqrt(4 / (pi * area))


def viscous_factor(s: Sheet, flow: float, area: float) -> float:
    number = reynolds(s, flow, area)
    if s.standard == "api520":
        return (1 + 170 / number) ** -0.5
    return min(1.0, 1 / (0.9935 + 2.878 / number**0.5 + 342.75 / number**1.5))


def _write_kv(s: Sheet, where: str, flow: float, area: float) -> float:
    api, clause = s.standard == "api520", f"{NAMES[s.standard]}, viscosity"
    equation = "Re = 18800 Q sg/(μ √A)" if api else "Re = W/(3.6 μ) √(4/(π A))"
    s.step(f"reynolds_at_{where}", reynolds(s, flow, area), f"{equation}, with A = {area:.5g} mm²", clause)
    equation = "Kv = (1 + 170/Re)^-½" if api else "Kv = 1/(0.9935 + 2.878/Re^0.5 + 342.75/Re^1.5)"
    return s.step(f"kv_at_{where}", viscous_factor(s, flow, area), equation, clause)


def kv_at_capacity(s: Sheet, rated: float) -> float:
    if s.viscosity_factor is not None or s.viscosity is None:
        return s.viscosity_factor or 1.0
    inviscid = s.area * rated
    least = 0.0 if s.standard == "api520" else c.ISO_TURNING_REYNOLDS / reynolds(s, 1.0, s.area)
    return _write_kv(
        s, "capacity", bisect(lambda w: w >= inviscid * viscous_factor(s, w, s.area), least, inviscid), s.area
    )


def kv_at_load(s: Sheet, rated: float) -> float:
    if s.viscosity_factor is not None or s.viscosity is None:
        return s.viscosity_factor or 1.0
    inviscid = s.mass_flow / rated
    for area in c.LETTER_AREAS if s.effective else ():
        if not exceeds(inviscid / viscous_factor(s, s.mass_flow, area), area):
            return _write_kv(s, "load", s.mass_flow, area)
    area = bisect(lambda a: a * viscous_factor(s, s.mass_flow, a) >= inviscid, inviscid, 1e60)
    if s.standard == "iso4126" and reynolds(s, s.mass_flow, area) < c.ISO_TURNING_REYNOLDS:
        kv = viscous_factor(s, c.ISO_TURNING_REYNOLDS / reynolds(s, 1.0, 1.0), 1.0)
        area = bisect(lambda a: reynolds(s, a * rated * kv, a) >= c.ISO_TURNING_REYNOLDS, 1e-30, area)
        s.step("least_area", area, "the least area for which the curve gives a flow, at Re = 26.25", ISO, "mm²")
        return s.step("kv_at_load", inviscid / area, "Kv: such that the load gets that area", ISO)
    return _write_kv(s, "load", s.mass_flow, area)
