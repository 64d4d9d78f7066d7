"""The scalar reference for blowdown: the textbook's closed form while choked, then Simpson's rule."""

from math import exp, expm1, log, pi, sqrt

from valvekit.core.basics.constants import ZERO_CELSIUS_K
from valvekit.core.reporting.sheet import Sheet
from valvekit.piping.blowdowns import real_reference
from valvekit.piping.constants import TYPICAL_DISCHARGE
from valvekit.piping.real import sheet_follows_model
from valvekit.piping.reference import write_implied_z
from valvekit.piping.restriction_reference import critical_flux

_NOZZLE = "isentropic nozzle"
_INTERVALS = 400


def resolve_pressures(s: Sheet) -> None:
    s.assume("back_pressure", s.atmosphere)
    s.values["state_pressure"] = s.p1


def _subsonic_flux(expansion: float, gamma: float) -> float:
    """φ = √(2γ/(γ - 1) r^(2/γ) (1 - r^((γ - 1)/γ))), where r = Pb/P = e^-expansion."""
    work = expansion if gamma == 1 else -gamma / (gamma - 1) * expm1(-expansion * (gamma - 1) / gamma)
    return sqrt(2 * exp(-expansion) ** (2 / gamma) * work)


def _times(s: Sheet, n: float) -> tuple[float, float]:
    """The choked stage's time, and the whole."""
    back = s.back_pressure
    target = s.target_pressure if s.target_pressure > back * (1 + 1e-9) else back
    turn = min(s.p1, max(target, back / s.critical_ratio))
    fall = log(s.p1 / turn)
    choked = s.time_constant * (fall if n == 1 else 2 / (n - 1) * expm1(fall * (n - 1) / (2 * n)))

    def rate(z: float) -> float:
        """dt/dz = -V dρ/(W dz), with P = Pb e^(z²)."""
        z = max(z, 1e-12)
        pressure = back * exp(z * z)
        density = s.density * (pressure / s.p1) ** (1 / n)
        flow = s.nozzle_area / 1e6 * _subsonic_flux(z * z, s.gamma) * sqrt(pressure * 1e5 * density)
        return s.vessel_volume * density * 2 * z / n / flow

    low, high = sqrt(log(target / back)), sqrt(log(turn / back))
    width = (high - low) / _INTERVALS
    inner = sum((4 if i % 2 else 2) * rate(low + i * width) for i in range(1, _INTERVALS))
    return choked, choked + (width / 3 * (rate(low) + inner + rate(high)) if width else 0.0)


def blow_down(s: Sheet) -> None:
    write_implied_z(s)
    gamma, opening = s.assume("gamma", 1.4), s.nozzle_area or pi / 4 * s.orifice_diameter**2
    if s.nozzle_area is None:
        s.step("nozzle_area", s.assume("kd", TYPICAL_DISCHARGE) * opening, "As = Kd π d²/4")
    if sheet_follows_model(s):
        real_reference.blow_down(s, opening)
        return
    critical = exp(-0.5) if gamma == 1 else (2 / (gamma + 1)) ** (gamma / (gamma - 1))
    s.step("critical_ratio", critical, "r* = (2/(γ + 1))^(γ/(γ - 1))", _NOZZLE)
    choked = s.step("choked", s.back_pressure / s.p1 < critical, "Pb/P0 < r*", _NOZZLE)
    ratio, area = max(critical, s.back_pressure / s.p1), s.nozzle_area / 1e6
    flux = _subsonic_flux(-log(ratio), gamma) * sqrt(s.p1 * 1e5 * s.density)
    equation = "W = As √(2γ/(γ - 1) P0 ρ0 (r^(2/γ) - r^((γ + 1)/γ))), r = max(r*, Pb/P0)"
    s.step("peak_flow_kg_h", 3600 * area * flux, equation, _NOZZLE)
    jet = s.step("jet_velocity", flux / (s.density * ratio ** (1 / gamma)), "u = G/(ρ0 r^(1/γ))", _NOZZLE, "m/s")
    thrust = (ratio * s.p1 - s.back_pressure) * 1e5 * opening / 1e6 if choked else 0.0
    s.step("reaction_force_n", area * flux * jet + thrust, "F = W u + (r P0 - Pb) A")

    constant = s.vessel_volume / (area * critical_flux(gamma) * sqrt(s.p1 * 1e5 / s.density))
    s.step("time_constant", constant, "τ = V/(As ψ √(P0/ρ0))", unit="s")
    for model, n, law in [
        ("adiabatic", gamma, "t = 2τ/(γ - 1) ((P0/P)^((γ - 1)/2γ) - 1)"),
        ("isothermal", 1.0, "t = τ ln(P0/P)"),
    ]:
        while_choked, whole = _times(s, n)
        s.step(f"choked_time_{model}_s", while_choked, f"{law}, down to the target or to Pb/r*")
        s.step(f"time_{model}_s", whole, "that, plus ∫ V dρ/W over the subsonic stage")
    if s.t1 is not None:
        target = max(s.target_pressure, s.back_pressure)
        final = (s.t1 + ZERO_CELSIUS_K) * (target / s.p1) ** ((gamma - 1) / gamma) - ZERO_CELSIUS_K
        s.step("final_temperature_c", final, "T = T0 (P/P0)^((γ - 1)/γ)")
