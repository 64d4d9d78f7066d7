"""The scalar reference for noise: both methods in decibels, band by band, as the standards set them out."""

from collections.abc import Callable
from math import exp, expm1, log1p, log10, pi, sqrt

from valvekit.control.noise import constants as c
from valvekit.control.sizing.constants import N2, TYPICAL_FD, XT_PER_FL2
from valvekit.core.basics.constants import ATMOSPHERE_BAR, CV_PER_KV, GAS_CONSTANT, ZERO_CELSIUS_K
from valvekit.core.reporting.sheet import Sheet

_GAS, _LIQUID = "IEC 60534-8-3", "IEC 60534-8-4"
_JET, _PIPE, _OUTLET = f"{_GAS}, table 3", f"{_GAS}, 5.5", f"{_GAS}, clause 7"

Spectrum = Callable[[float], float]


def predict_noise(s: Sheet) -> None:
    if s.pipe_wall is None or not s.required_kv:
        return
    if gap := _gap(s):
        s.step("noise_dba", None, f"none: {gap}")
        return
    s.assume("fd", TYPICAL_FD)
    s.step("noise_cv", s.required_kv * CV_PER_KV, "C, the required Cv")
    s.step("outlet_diameter", s.valve_size / 1000, "D, the valve's size", unit="m")
    s.step("bore", (s.pipe_out or s.valve_size) / 1000, "Di, the outlet pipe's bore, or the valve's size", unit="m")
    s.step("wall", s.pipe_wall / 1000, "ts, of steel at 7,800 kg/m³ and cs = 5,000 m/s", unit="m")
    clause = _LIQUID if s.phase == "liquid" else _GAS
    s.step("ring_frequency", c.STEEL_SOUND_SPEED / (pi * s.bore), "fr = cs/(π Di)", clause, "Hz")
    inside, loss = _hydrodynamic(s) if s.phase == "liquid" else _aerodynamic(s)

    outside = s.bore + 2 * s.wall
    spread = 10 * log10((outside + 2) / outside)
    s.step("spreading_loss", spread, "10 lg((Di + 2 ts + 2)/(Di + 2 ts))", clause, "dB")
    levels = {f: inside(f) + loss(f) - spread + a for f, a in zip(c.BANDS_HZ, c.A_WEIGHTS_DB, strict=True)}
    loudest = s.step("loudest_band", max(levels, key=levels.__getitem__), "the loudest band outside", clause, "Hz")
    s.step("band_internal_level", inside(loudest), "Lpi(f) in that band", clause, "dB")
    s.step("band_transmission_loss", loss(loudest), "TL(f) in that band", clause, "dB")
    equation = "10 lg Σ 10^((Lpi(f) + TL(f) - spreading + ΔLA(f))/10), over 33 bands"
    s.step("noise_dba", _together(*levels.values()), equation, clause)


def _together(*levels: float) -> float:
    return 10 * log10(sum(10 ** (level / 10) for level in levels))


def _gap(s: Sheet) -> str | None:
    if s.phase == "two_phase":
        return "the methods do not cover two-phase flow"
    if s.valve_size is None:
        return "the pipe's bore is not known"
    if s.phase == "liquid":
        if s.p2 <= s.vapor_pressure * (1 + 1e-9):
            return "the method does not cover a flashing liquid"
    elif _gamma(s) < c.LOWEST_GAMMA * (1 - 1e-9) or s.p2 <= 0:
        return "the method needs γ above 1 and P2 above 0"
    elif s.k_sum / N2 * (s.required_kv / s.valve_size**2) ** 2 <= -1:
        return "Fp is undefined"
    return None


def _recovery(s: Sheet) -> float:
    fl = s.fl or s.step("noise_fl", min(1.0, sqrt(s.xt / XT_PER_FL2)), "FL, assumed from xT = 0.84 FL²")
    ratio_squared = (s.required_kv / s.valve_size**2) ** 2
    flp = fl / sqrt(1 + fl**2 * s.k_inlet / N2 * ratio_squared)
    return s.step("flp_over_fp", flp * sqrt(1 + s.k_sum / N2 * ratio_squared), "FLP/Fp, which stands for FL", _JET)


def _gamma(s: Sheet) -> float:
    """The method is for an ideal gas."""
    return float(s.ideal_gamma or s.gamma)


def _jet(s: Sheet) -> None:
    k, x, fl, p1 = _gamma(s), s.dp / s.p1, _recovery(s), s.p1 * 1e5
    where = f"{_GAS}, 5.1 and 5.2"
    x_vcc = s.step("x_vcc", 1 - (2 / (k + 1)) ** (k / (k - 1)), "xvcc = 1 - (2/(γ + 1))^(γ/(γ - 1))", where)
    x_c = s.step("x_c", fl**2 * x_vcc, "xC = FL² xvcc", where)
    alpha = s.step("alpha", (1 - x_vcc) / (1 - x_c), "α = (1 - xvcc)/(1 - xC)", where)
    x_b = s.step("x_b", 1 - (1 / k) ** (k / (k - 1)) / alpha, "xB = 1 - (1/γ)^(γ/(γ - 1))/α", where)
    x_ce = s.step("x_ce", 1 - 1 / (22 * alpha), "xCE = 1 - 1/(22 α)", where)
    bounds = {"I": x_c, "II": x_vcc, "III": x_b, "IV": x_ce}
    regime = next((name for name, bound in bounds.items() if x <= bound), "V")
    s.step("noise_regime", regime, "I to IV: the first of xC, xvcc, xB and xCE that x does not pass; else V", where)
    dj = s.step("jet_diameter", c.N14 * s.fd * sqrt(s.noise_cv * fl), "Dj = N14 Fd √(C FL)", f"{_GAS}, 5.3", "m")

    if regime == "I":
        # expm1 and log1p keep the digits of a very small x.
        mach = sqrt(2 / (k - 1) * expm1((1 - k) / k * log1p(-x / fl**2)))
        s.step("jet_mach", mach, "Mvc = √(2/(γ - 1) ((1 - x/FL²)^((1 - γ)/γ) - 1))", _JET)
        sound = sqrt(k * p1 / s.density * (1 - x / fl**2) ** ((k - 1) / k))
        s.step("jet_sound_speed", sound, "cvc = √(γ P1/ρ1 (1 - x/FL²)^((γ - 1)/γ))", _JET, "m/s")
        power = s.step("stream_power", s.mass_flow / 3600 * (mach * sound) ** 2 / 2, "Wm = m (Mvc cvc)²/2", _JET, "W")
    else:
        mach = sqrt(2 / (k - 1) * (min(1 / (alpha * (1 - x)), 22) ** ((k - 1) / k) - 1))
        s.step("jet_mach", mach, "Mj = √(2/(γ - 1) (min(1/(α (1 - x)), 22)^((γ - 1)/γ) - 1))", _JET)
        sound = sqrt(2 * k / (k + 1) * p1 / s.density)
        s.step("jet_sound_speed", sound, "cvcc = √(2γ/(γ + 1) P1/ρ1)", _JET, "m/s")
        power = s.step("stream_power", s.mass_flow / 3600 * sound**2 / 2, "Wm = m cvcc²/2", _JET, "W")

    shocks = mach**2 / 2 * sqrt(2) ** (6.6 * fl**2), "Mj²/2 √2^(6.6 FL²)"
    factor, equation = {
        "I": (fl**2 * mach**3, "FL² Mvc³"),
        "II": (x / x_vcc * mach ** (6.6 * fl**2), "x/xvcc Mj^(6.6 FL²)"),
        "III": (mach ** (6.6 * fl**2), "Mj^(6.6 FL²)"),
    }.get(regime, shocks)
    efficiency = s.step("acoustical_efficiency", 10**s.a_eta * factor, f"η = 10^Aη {equation}", _JET)
    s.step("sound_power", efficiency * power, "Wa = η Wm", _JET, "W")
    if regime in ("IV", "V"):
        peak = 1.4 * s.strouhal * sound / (dj * sqrt(mach**2 - 1))
        s.step("peak_frequency", peak, "fp = 1.4 Stp cvcc/(Dj √(Mj² - 1))", _JET, "Hz")
    else:
        s.step("peak_frequency", s.strouhal * mach * sound / dj, "fp = Stp M c/Dj", _JET, "Hz")


def _aerodynamic(s: Sheet) -> tuple[Spectrum, Spectrum]:
    s.assume("a_eta", c.trim_of(s.style).gas_a_eta)
    s.assume("strouhal", c.trim_of(s.style).strouhal)
    _jet(s)
    where, flow = f"{_GAS}, 5.4", s.mass_flow / 3600
    rho2 = s.step("pipe_fluid_density", s.density * s.p2 / s.p1, "ρ2 = ρ1 P2/P1", where, "kg/m³")
    if s.t1 is None or s.molar_mass is None:
        c2, equation = sqrt(_gamma(s) * s.p1 * 1e5 / s.density), "c2 = √(γ P1/ρ1), for want of T or M"
    else:
        c2, equation = sqrt(_gamma(s) * GAS_CONSTANT * (s.t1 + ZERO_CELSIUS_K) / s.molar_mass), "c2 = √(γ R T1/M)"
    s.step("pipe_sound_speed", c2, equation, where, "m/s")
    s.step("noise_mach", 4 * flow / (pi * s.outlet_diameter**2 * rho2 * c2), "Mo = 4 m/(π D² ρ2 c2)", where)
    m2 = s.step("pipe_mach", 4 * flow / (pi * s.bore**2 * rho2 * c2), "M2 = 4 m/(π Di² ρ2 c2)", where)
    lg = s.step("velocity_gain", 16 * log10(1 / (1 - min(m2, 0.3))), "Lg = 16 lg(1/(1 - min(M2, 0.3)))", where, "dB")

    def source(name: str, power: float, peak: float, clause: str) -> Spectrum:
        level = 10 * log10(3.2e9 * power * rho2 * c2 / s.bore**2) + lg
        s.step(name, level, "Lpi = 10 lg(3.2e9 Wa ρ2 c2/Di²) + Lg", clause, "dB")
        return lambda f: level - 8 - 10 * log10((1 + (f / (2 * peak)) ** 2.5) * (1 + (peak / (2 * f)) ** 1.7))

    if s.trim_attenuation:
        quieter = s.sound_power * 10 ** (-s.trim_attenuation / 10)
        s.step("sound_power", quieter, "Wa, less the trim's attenuation", "Fisher handbook, 5.16", "W")
    sources = [source("internal_level", s.sound_power, s.peak_frequency, where)]
    if s.noise_mach > c.OUTLET_NOISE_MACH * (1 + 1e-9):
        sources.append(source("outlet_internal_level", *_outlet(s), _OUTLET))
    return lambda f: _together(*(each(f) for each in sources)), _gas_wall(s)


def _outlet(s: Sheet) -> tuple[float, float]:
    """The sound power and the peak frequency of the jet that leaves the valve's outlet."""
    c2, throat = s.pipe_sound_speed, min(s.outlet_diameter, s.bore)
    up = s.step("pipe_velocity", min(s.pipe_mach, c.HIGHEST_PIPE_MACH) * c2, "Up = min(M2, 0.8) c2", _OUTLET, "m/s")
    ur = min(up * s.bore**2 / (c.CONTRACTION * throat**2), c2)
    s.step("expander_velocity", ur, "UR = min(Up Di²/(β di²), c2), with β = 0.93", _OUTLET, "m/s")
    power = s.mass_flow / 3600 * ur**2 / 2 * ((1 - throat**2 / s.bore**2) ** 2 + 0.2)
    s.step("outlet_stream_power", power, "WmR = m UR²/2 ((1 - di²/Di²)² + 0.2)", _OUTLET, "W")
    efficiency = s.step("outlet_efficiency", c.EXPANDER_EFFICIENCY * (ur / c2) ** 3, "ηR = 10^-3 (UR/c2)³", _OUTLET)
    return (
        s.step("outlet_sound_power", efficiency * power, "WaR = ηR WmR", _OUTLET, "W"),
        s.step("outlet_peak_frequency", c.EXPANDER_STROUHAL * ur / throat, "fpR = 0.2 UR/di", _OUTLET, "Hz"),
    )


def _gas_wall(s: Sheet) -> Spectrum:
    c2, ts, fr, d = s.pipe_sound_speed, s.wall, s.ring_frequency, s.outlet_diameter
    fo = s.step("internal_coincidence", fr / 4 * c2 / c.AIR_SOUND_SPEED, "fo = fr c2/(4 ca)", _PIPE, "Hz")
    fg = sqrt(3) * c.AIR_SOUND_SPEED**2 / (pi * ts * c.STEEL_SOUND_SPEED)
    s.step("external_coincidence", fg, "fg = √3 ca²/(π ts cs)", _PIPE, "Hz")
    damping = 0.0 if d > 0.15 else 9.0 if d < 0.05 else -16660 * d**3 + 6370 * d**2 - 813 * d + 35.8
    s.step("damping", damping, "ΔTL = -16660 D³ + 6370 D² - 813 D + 35.8; 9 below 0.05 m, 0 above 0.15 m", _PIPE, "dB")

    def loss(f: float) -> float:
        if f < fo:
            gx, gy = (fo / fr) ** (2 / 3) * (f / fo) ** 4, fo / fg if fo < fg else 1.0
        else:
            gx, gy = sqrt(f / fr) if f < fr else 1.0, f / fg if f < fg else 1.0
        structural = sqrt(1 / (100 * f))
        impedances = (s.pipe_fluid_density * c2 + 2 * pi * ts * f * c.STEEL_DENSITY * structural) / (415 * gy) + 1
        return 10 * log10(8.25e-7 * (c2 / (ts * f)) ** 2 * gx / impedances * s.atmosphere / ATMOSPHERE_BAR) - damping

    return loss


def _hydrodynamic(s: Sheet) -> tuple[Spectrum, Spectrum]:
    s.assume("a_eta", c.trim_of(s.style).liquid_a_eta)
    fl, fd, cv, dp, to_vapor = s.fl, s.fd, s.noise_cv, s.dp * 1e5, (s.p1 - s.vapor_pressure) * 1e5
    xf = s.step("x_f", dp / to_vapor, "xF = ΔP/(P1 - Pv)", _LIQUID)
    drop = s.step("jet_drop", min(dp, fl**2 * to_vapor), "Δpc = min(ΔP, FL² (P1 - Pv))", _LIQUID, "Pa")
    staged = s.xfz is None and (s.trim_stages or 1) > 1
    xfz = s.assume("xfz", 0.9 / sqrt(1 + 3 * fd * sqrt(cv / (c.N34 * fl))), "xFz = 0.9/√(1 + 3 Fd √(C/(N34 FL)))")
    onset = s.step("x_fzp1", xfz * (6 / s.p1) ** 0.125, "xFzp1 = xFz (6 bar/P1)^0.125", _LIQUID)
    if staged:
        onset = s.step("x_fzp1", 1 - max(1 - onset, 0) ** s.trim_stages, "1 - (1 - xFzp1)^n, for n stages in series")
    dj = s.step("jet_diameter", c.N14 * fd * sqrt(cv * fl), "Dj = N14 Fd √(C FL)", _LIQUID, "m")
    speed = s.step("jet_velocity", sqrt(2 * drop / s.density) / fl, "Uvc = √(2 Δpc/ρ)/FL", _LIQUID, "m/s")
    power = s.step("stream_power", s.mass_flow / 3600 * speed**2 * fl**2 / 2, "Wm = m Uvc² FL²/2", _LIQUID, "W")
    sound = s.step("liquid_sound_speed", s.speed_of_sound or 1400.0, "cL, which cancels in Lpi", _LIQUID, "m/s")
    turbulent = s.step("turbulent_efficiency", 10**s.a_eta * speed / sound, "ηturb = 10^Aη Uvc/cL", _LIQUID)
    strouhal = 0.036 * fl**2 * cv * fd**0.75 / (c.N34 * onset**1.5 * s.outlet_diameter**2) * (1 / to_vapor) ** 0.57
    s.step("jet_strouhal", strouhal, "Stp = 0.036 FL² C Fd^0.75/(N34 xFzp1^1.5 d² (P1 - Pv)^0.57)", _LIQUID)
    peak = s.step("peak_frequency", strouhal * speed / dj, "fp,turb = Stp Uvc/Dj", _LIQUID, "Hz")
    cavitating, cavitation_peak = 0.0, peak
    if xf > onset:
        growth = exp(5 * onset) * sqrt((1 - onset) / (1 - xf)) * (xf / onset) ** 5 * (xf - onset) ** 1.5
        cavitating = s.step(
            "cavitation_efficiency",
            0.32 * turbulent * sqrt(dp / (drop * onset)) * growth,
            "ηcav = 0.32 ηturb √(ΔP/(Δpc xFzp1)) e^(5 xFzp1) √((1 - xFzp1)/(1 - xF)) (xF/xFzp1)⁵ (xF - xFzp1)^1.5",
            _LIQUID,
        )
        cavitation_peak = 6 * peak * ((1 - xf) / (1 - onset)) ** 2 * (onset / xf) ** 2.5
        equation = "fp,cav = 6 fp,turb ((1 - xF)/(1 - xFzp1))² (xFzp1/xF)^2.5"
        s.step("cavitation_frequency", cavitation_peak, equation, _LIQUID, "Hz")
    sound_power = s.step("sound_power", (turbulent + cavitating) * power, "Wa = (ηturb + ηcav) Wm", _LIQUID, "W")
    level = 10 * log10(3.2e9 * sound_power * s.density * sound / s.bore**2)
    s.step("internal_level", level, "Lpi = 10 lg(3.2e9 Wa ρ cL/Di²)", _LIQUID, "dB")
    steel, air = c.STEEL_SOUND_SPEED * c.STEEL_DENSITY, c.AIR_SOUND_SPEED * c.AIR_DENSITY
    at_ring = -10 - 10 * log10(steel * s.wall / (air * s.bore))
    s.step("ring_transmission_loss", at_ring, "TLfr = -10 - 10 lg(cs ρs ts/(ca ρa Di))", _LIQUID, "dB")

    def inside(f: float) -> float:
        f_turbulent = -8 - 10 * log10((f / peak) ** 3 / 4 + (f / peak) ** -1)
        f_cavitating = -9 - 10 * log10((f / cavitation_peak) ** 1.5 / 4 + (f / cavitation_peak) ** -1.5)
        both = turbulent * 10 ** (f_turbulent / 10) + cavitating * 10 ** (f_cavitating / 10)
        return level + 10 * log10(both / (turbulent + cavitating))

    return inside, lambda f: at_ring - 20 * log10(s.ring_frequency / f + (f / s.ring_frequency) ** 1.5)
