"""The scalar reference for the surge on closure."""

from math import sqrt

from valvekit.core.basics.constants import GRAVITY
from valvekit.core.reporting.sheet import Sheet
from valvekit.piping.constants import DENSE_EXPONENT, STEEL_MODULUS_GPA


def find_surge(s: Sheet) -> None:
    if s.closure_time is None or s.solved_dp_bar is None or s.solved_diameter_mm is None:
        return
    sudden, static = _real(s) if s.real_share else _liquid(s) if s.phase == "liquid" else _gas(s)
    back = 2 * s.length / s.wave_speed_m_s * (s.travel or 1.0)
    s.step("wave_return_s", back, "tr = 2 L/a × c2 ∫ dx/(c L)" if s.travel else "tr = 2 L/a")
    if s.closure_time > back * (1 + 1e-9):
        s.step("surge_bar", sudden * back / s.closure_time, "ΔP = ΔPsudden tr/tc: a slow closure", "Michaud")
    else:
        s.step("surge_bar", sudden, "ΔP = ΔPsudden: the valve is shut before the wave returns")
    peak = max(s.p1, s.p1 - static) + s.surge_bar - s.atmosphere
    s.step("peak_pressure_barg", peak, "the highest pressure at rest + ΔP")


def _liquid(s: Sheet) -> tuple[float, float]:
    density = s.mixture_density_kg_m3 or s.density
    if s.bulk_modulus is None:
        s.step("bulk_modulus", s.density * s.speed_of_sound**2 / 1e9, "K = ρ c²")
    modulus = s.bulk_modulus * 1e9
    if s.solids_volume:
        modulus = s.step("slurry_modulus", modulus / (1 - s.solids_volume / 100), "K/(1 - Cv): rigid solids", unit="Pa")
    speed = _wave_speed(s, density, modulus)
    sudden = s.step("sudden_surge", density * speed * s.velocity_m_s / 1e5, "ΔPsudden = ρ a V", "Joukowsky", "bar")
    return sudden, density * GRAVITY * s.rise / 1e5


def _wave_speed(s: Sheet, density: float, modulus: float) -> float:
    wall, speed = s.wall or s.standard_wall, sqrt(modulus / density)
    if wall is None:
        return s.step("wave_speed_m_s", speed, "a = √(K/ρ): a rigid pipe")
    young = s.assume("elastic_modulus", STEEL_MODULUS_GPA) * 1e9
    speed /= sqrt(1 + modulus * s.solved_diameter_mm / (young * wall))
    return s.step("wave_speed_m_s", speed, "a = √(K/ρ)/√(1 + K D/(E e))", "Korteweg")


def _real_exponent(s: Sheet) -> float | None:
    return s.real_inlet and s.real_inlet.rho * s.real_inlet.w**2 / (1e5 * s.p1)


def _typed_sound(s: Sheet) -> float | None:
    if s.bulk_modulus is not None and (s.phase == "liquid" or (_real_exponent(s) or 0.0) > DENSE_EXPONENT):
        return sqrt(s.bulk_modulus * 1e9 / s.outlet_density)
    return s.inputs["speed_of_sound"]


def _shock(s: Sheet, steepening: float, name: str) -> tuple[float, float]:
    lead = steepening * s.velocity_m_s / (2 * s.wave_speed_m_s)
    rise = s.outlet_density * s.wave_speed_m_s * s.velocity_m_s * (lead + sqrt(1 + lead**2))
    equation = f"ΔPsudden = ρ2 a V (b + √(1 + b²)), b = {name} V/2a"
    return s.step("sudden_surge", rise / 1e5, equation, "Rankine-Hugoniot", "bar"), s.static_dp or 0.0


def _real(s: Sheet) -> tuple[float, float]:
    if typed := _typed_sound(s):
        s.values["travel"] = None
    modulus = s.outlet_density * (typed or s.outlet_sound) ** 2
    s.step("outlet_modulus", modulus / 1e9, "K = ρ2 c2², unless K or c is given", unit="GPa")
    _wave_speed(s, s.outlet_density, modulus)
    return _shock(s, s.steepening, "Γ")


def _gas(s: Sheet) -> tuple[float, float]:
    ratio = 1e5 * ((s.p1 - s.solved_dp_bar) / s.outlet_density if s.mach else s.p1 / s.density)
    if typed := _typed_sound(s):
        s.step("wave_speed_m_s", typed, "a = √(K/ρ2), or as given")
    elif s.looked_up_gamma and (exponent := _real_exponent(s)):
        s.step("wave_speed_m_s", sqrt(exponent * ratio), "a = √(n P2/ρ2), with the inlet's real exponent n = ρ c²/P")
    else:
        s.step("wave_speed_m_s", sqrt(s.gamma * ratio), "a = √(γ P2/ρ2)")
    return _shock(s, (s.gamma + 1) / 2, "(γ + 1)/2")
