"""Kernels for noise, before and after the sum over the bands. They work in SI units, and in powers."""

import math
from math import nan, pi, sqrt

from valvekit.control.noise import constants as c
from valvekit.control.noise import fields as why
from valvekit.control.noise.bands import lesser
from valvekit.control.noise.fields import HAS_WALL
from valvekit.control.sizing.constants import TYPICAL_FD, XT_PER_FL2
from valvekit.control.sizing.fields import NON_TURBULENT
from valvekit.control.trims.styles import STYLE
from valvekit.core.basics.constants import ATMOSPHERE_BAR, CV_PER_KV, GAS_CONSTANT, ZERO_CELSIUS_K
from valvekit.core.compiling.fastmath import above, below, blank, either, exp, known, log, power
from valvekit.core.compiling.jit import inline
from valvekit.core.compiling.rows import Row, assume, flag
from valvekit.core.declaring.stages import kernel
from valvekit.properties.fields import LIQUID, TWO_PHASE
from valvekit.properties.kernels import compressible

_LN10, _LN2 = math.log(10), math.log(2)
_LOWEST_Z, _HIGHEST_Z = c.Z_RANGE
_GAS_SCALE = 3.2e9 * 10**-0.8 * 8.25e-7 / ATMOSPHERE_BAR
_LIQUID_SCALE = 3.2e9 * 10**-1.8 * c.AIR_SOUND_SPEED * c.AIR_DENSITY / (c.STEEL_SOUND_SPEED * c.STEEL_DENSITY)
_BUTTERFLY, _BALL, _PLUG = map(STYLE.code, ("butterfly", "ball", "eccentric_plug"))
_OF_BUTTERFLY, _OF_BALL, _OF_GLOBE = (tuple(c.trim_of(style)) for style in ("butterfly", "ball", "globe"))


@inline
def _typical(style: float, column: int) -> float:
    butterfly, ball, globe = _OF_BUTTERFLY[column], _OF_BALL[column], _OF_GLOBE[column]
    return butterfly if style == _BUTTERFLY else (ball if (style == _BALL) | (style == _PLUG) else globe)


@kernel(when=HAS_WALL, vector=True)
def prepare_noise(r: Row) -> None:
    """Choose the rows, and fill their blanks. `noise_wall` is blank on the others."""
    liquid, gas, kv, size, wall = r.phase == LIQUID, compressible(r), r.required_kv, r.valve_size, r.pipe_wall
    gap = why.NO_FP if gas & (r.piping_loss * kv * kv <= -1.0) else nan
    gap = why.VACUUM if gas & (r.p2 <= 0.0) else gap
    gap = why.LOW_GAMMA if gas & below(either(r.ideal_gamma, r.gamma), c.LOWEST_GAMMA) else gap
    gap = why.NO_BORE if blank(size) else gap
    gap = why.FLASHES if liquid & (not above(r.p2, r.vapor_pressure)) else gap
    gap = why.TWO_PHASES if r.phase == TWO_PHASE else gap
    asked = known(wall) & (kv > 0.0)
    flag(r, "noise_not_predicted", asked & known(gap))
    made = asked & blank(gap)
    r.why_no_noise, r.noise_wall, r.noise_bore = gap, wall * 1e-3 if made else nan, either(r.pipe_out, size) * 1e-3

    for_gas, for_liquid = _typical(r.style, 0), _typical(r.style, 2)
    assume(r, "fd", TYPICAL_FD, made)
    assume(r, "a_eta", for_liquid if liquid else for_gas, made)
    assume(r, "strouhal", _typical(r.style, 1), made & gas)
    from_xt = sqrt(lesser(r.xt * (1 / XT_PER_FL2), 1.0))
    r.noise_fl, r.assumed_bore = from_xt if blank(r.fl) else nan, size if blank(r.pipe_out) else nan
    flag(r, "assumed_for_noise", made & (known(r.noise_fl) | known(r.assumed_bore)))

    doubt, open_wide = r.style_doubt, gas & above(kv * either(r.fp, 1.0), 0.5 * r.rated_kv)
    stated = known(r.trim_stages) | known(r.trim_attenuation)
    doubt = nan if ((doubt == why.OPEN_BALL) & (not open_wide)) | ((doubt == why.STAGED_TRIM) & stated) else doubt
    r.why_noise_doubtful = why.NOT_TURBULENT if r.regime == NON_TURBULENT else doubt


@inline
def _jet(gamma: float, x: float, fl2: float, a_eta: float) -> tuple[float, float, float]:
    """Table 3 of 8-3: the jet's velocity squared over P1/ρ1, η, and the square of fp Dj/Stp over that velocity."""
    per_n, hot = gamma / (gamma - 1.0), 2.0 / (gamma + 1.0)
    x_sonic = 1.0 - power(hot, per_n)
    subsonic, y = x <= fl2 * x_sonic, x / fl2
    expansion = lesser((1.0 - fl2 * x_sonic) / ((1.0 - x_sonic) * (1.0 - x)), 22.0)
    ln = log(1.0 - y if subsonic else expansion)
    # The series keep the digits of a very small drop.
    ln = (y * (1.0 + y * (1 / 2 + y * (1 / 3))) if y < 1e-4 else -ln) if subsonic else ln
    t = ln / per_n
    grown = exp(t)
    cooling = t * (1.0 + t * (1 / 2 + t * (1 / 6))) if t < 1e-4 else grown - 1.0
    mach2 = 2.0 * (per_n - 1.0) * cooling
    # x > xB is the same as Mj² > 2.
    shocks, ln_mach2 = (x > x_sonic) & (mach2 > 2.0), log(mach2)
    exponent = 1.5 * ln_mach2 if subsonic else 3.3 * fl2 * (_LN2 if shocks else ln_mach2)
    factor = fl2 if subsonic else (0.5 * mach2 if shocks else lesser(x / x_sonic, 1.0))
    speed2, pitch2 = mach2 / grown, 1.96 / (mach2 - 1.0)
    pitch2 = 1.0 if subsonic else (pitch2 if shocks else mach2)
    return gamma * (speed2 if subsonic else hot), factor * exp(exponent + _LN10 * a_eta), pitch2


@kernel(when=lambda run: HAS_WALL(run) and run.includes("phase", "gas", "steam", None), vector=True)
def aerodynamic(r: Row) -> None:
    """IEC 60534-8-3: the power and peak of the trim and of the outlet, and the pipe's frequencies."""
    flow, kv = r.mass_flow * (1 / 3600), r.required_kv
    size, bore, wall = r.valve_size * 1e-3, r.noise_bore, r.noise_wall
    fl2 = either(r.fl, r.noise_fl) ** 2
    fl2 *= (1.0 + r.piping_loss * kv * kv) / (1.0 + fl2 * r.inlet_loss * kv * kv)  # (FLP/Fp)²
    flow_work, x = r.p1 * 1e5 / r.density, r.dp / r.p1
    speed2, efficiency, pitch2 = _jet(either(r.ideal_gamma, r.gamma), x, fl2, r.a_eta)
    speed2 *= flow_work
    peak = r.strouhal * sqrt(pitch2 * speed2 / (kv * (CV_PER_KV * c.N14**2) * r.fd * r.fd * sqrt(fl2)))
    r.above_peak, r.below_peak = 0.25 / (peak * peak * sqrt(2.0 * peak)), power(0.5 * peak, 1.7)

    perfect = either(GAS_CONSTANT * (r.t1 + ZERO_CELSIUS_K) / r.molar_mass, flow_work)
    sound = sqrt(either(r.ideal_gamma, r.gamma) * perfect)
    impedance, per_bore, per_size, per_wall = r.p2 * 1e5 * sound / flow_work, 1.0 / bore, 1.0 / size, 1.0 / wall
    sonic_area = flow * (4 / pi) / impedance
    r.noise_mach, pipe_mach = sonic_area * per_size * per_size, sonic_area * per_bore * per_bore
    ratio = sound * (0.25 / c.AIR_SOUND_SPEED)
    r.internal_coincidence = internal = ratio * per_bore * (c.STEEL_SOUND_SPEED / pi)
    r.external_coincidence = external = c.EXTERNAL_COINCIDENCE * per_wall
    r.per_root_ring, r.pipe_impedance = sqrt(bore * (pi / c.STEEL_SOUND_SPEED)), impedance * external * (1 / 415)
    r.low_gx = power(ratio, 2 / 3) / (internal * internal) ** 2

    cubic = ((6370.0 - 16660.0 * size) * size - 813.0) * size + 35.8
    damping = 0.0 if r.valve_size > 150.0 else (9.0 if r.valve_size < 50.0 else cubic)
    gain = exp(-1.6 * log(1.0 - lesser(pipe_mach, 0.3)) - damping * (0.1 * _LN10))
    gain *= (0.5 * _GAS_SCALE) * r.atmosphere * flow * impedance * (sound * per_wall * per_bore) ** 2
    r.trim_power = gain * efficiency * speed2

    gas = compressible(r) & known(wall)
    fast, per_throat = gas & above(r.noise_mach, c.OUTLET_NOISE_MACH), per_size if size < bore else per_bore
    mach = lesser(lesser(pipe_mach, c.HIGHEST_PIPE_MACH) * (bore * per_throat) ** 2 * (1 / c.CONTRACTION), 1.0)
    step = 1.0 - lesser(size * per_bore, 1.0) ** 2
    outlet = gain * c.EXPANDER_EFFICIENCY * mach**5 * sound * sound * (step * step + 0.2)
    r.outlet_power, r.outlet_peak = outlet if fast else 0.0, c.EXPANDER_STROUHAL * mach * sound * per_throat
    flag(r, "outlet_noise", fast)
    real = gas & (below(flow_work, _LOWEST_Z * perfect) | above(flow_work, _HIGHEST_Z * perfect))
    sonic = gas & (above(r.noise_mach, 1.0) | above(pipe_mach, c.HIGHEST_PIPE_MACH))
    doubt = r.why_noise_doubtful
    r.why_noise_doubtful = why.SONIC_OUTLET if sonic else (why.REAL_GAS if real else doubt)


@kernel(when=lambda run: HAS_WALL(run) and run.has("trim_stages", "low_noise_trim", "trim_attenuation"))
def credit_trim(r: Row) -> None:
    """A gas's trim is quieter by a set figure, but not its outlet. A liquid's stages put off the cavitation."""
    r.trim_power *= exp(-0.1 * _LN10 * either(r.trim_attenuation, 0.0))
    if r.phase == LIQUID and r.trim_stages > 1.0 and blank(r.xfz):
        xfz = 0.9 / sqrt(1.0 + 3.0 * r.fd * sqrt(r.required_kv * CV_PER_KV / (c.N34 * r.fl)))
        r.staged_onset = 1.0 - max(1.0 - xfz * (6.0 / r.p1) ** 0.125, 0.0) ** r.trim_stages
        flag(r, "staged_noise_estimated", known(r.noise_wall))


@kernel(when=lambda run: HAS_WALL(run) and run.includes("phase", "liquid", None), vector=True)
def hydrodynamic(r: Row) -> None:
    """IEC 60534-8-4, likewise. The liquid's speed of sound cancels between η and the internal level."""
    fl, fd, cv, to_vapor, dp = r.fl, r.fd, r.required_kv * CV_PER_KV, r.p1 - r.vapor_pressure, r.dp
    root = sqrt(cv / fl)
    assume(r, "xfz", 0.9 / sqrt(1.0 + 3 / sqrt(c.N34) * fd * root), (r.phase == LIQUID) & known(r.noise_wall))
    x, onset = dp / to_vapor, either(r.staged_onset, r.xfz * sqrt(sqrt(sqrt(6.0 / r.p1))))
    r.noise_onset = onset
    drop = lesser(dp, fl * fl * to_vapor)
    speed_fl = sqrt(2e5 * drop / r.density)
    # fp = Stp Uvc/Dj, with the roots of both gathered.
    shape = fl * root / (r.valve_size * r.valve_size * onset * sqrt(onset * sqrt(fd)))
    r.turbulent_peak = peak = (0.036e6 / (c.N34 * c.N14)) * shape * speed_fl * power(1e5 * to_vapor, -0.57)

    past, left, ratio = x - onset, (1.0 - x) / (1.0 - onset), x / onset
    share = (0.32 * 10**-0.1) * sqrt(dp * past / (drop * onset * left)) * past * exp(5.0 * onset) * ratio**5
    shift = 6.0 * left * left / (ratio * ratio * sqrt(ratio))
    cavitation_peak = peak * (shift if past > 0.0 else 1.0)
    r.cavitation_share, r.cavitation_peak_15 = share if past > 0.0 else 0.0, cavitation_peak * sqrt(cavitation_peak)
    r.ring_frequency = (c.STEEL_SOUND_SPEED / pi) / r.noise_bore
    # Wm ρ = m Δpc
    stream = r.mass_flow * drop * (_LIQUID_SCALE * 1e5 / 3600)
    r.liquid_power = stream * speed_fl * exp(_LN10 * r.a_eta) / (fl * r.noise_wall * r.noise_bore)


@kernel(when=HAS_WALL, vector=True)
def judge_noise(r: Row) -> None:
    outside = r.noise_bore + 2.0 * r.noise_wall
    r.noise_dba = level = (10 / _LN10) * log(r.wall_power * outside / (outside + 2.0))
    flag(r, "noise_high", above(level, r.noise_max_dba))
    flag(r, "noise_out_of_range", known(level) & known(r.why_noise_doubtful))
