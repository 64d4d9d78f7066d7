"""The surge when a valve at the end of a line closes, and the line's design pressure."""

from math import nan, sqrt

from valvekit.core.basics import units
from valvekit.core.basics.constants import GRAVITY
from valvekit.core.compiling.fastmath import above, below, blank, either, known
from valvekit.core.compiling.jit import inline
from valvekit.core.compiling.rows import Row, assume, flag, need
from valvekit.core.declaring.fields import POSITIVE, Field, Output, Rule
from valvekit.core.declaring.kind import Part
from valvekit.core.declaring.stages import given, kernel
from valvekit.piping.constants import DENSE_EXPONENT, STEEL_MODULUS_GPA
from valvekit.piping.lines import surge_reference
from valvekit.properties.fields import LIQUID


@inline
def _wave_speed(r: Row, density: float, modulus: float) -> float:
    """Korteweg: 1/a² = ρ (1/K + D/(E e)). Solids are rigid, so they stiffen a slurry by their share."""
    r.wall = either(r.wall, r.standard_wall)
    flag(r, "rigid_pipe_assumed", blank(r.wall) and r.phase == LIQUID)
    assume(r, "elastic_modulus", STEEL_MODULUS_GPA, known(r.wall))
    wall = r.solved_diameter_mm / (r.elastic_modulus * 1e9 * r.wall) if known(r.wall) else 0.0
    return 1.0 / sqrt(density * ((1.0 - either(r.solids_volume, 0.0) / 100) / modulus + wall))


@inline
def _typed_sound(r: Row, density: float) -> float:
    modulus = r.bulk_modulus if r.phase == LIQUID or r.real_gamma > DENSE_EXPONENT else nan
    return either(sqrt(modulus * 1e9 / density), r.speed_of_sound if blank(r.looked_up_speed_of_sound_m_s) else nan)


@kernel(when=given("closure_time"))
def find_surge(r: Row) -> None:
    if blank(r.closure_time) or blank(r.solved_dp_bar) or blank(r.solved_diameter_mm):
        return
    velocity, p2, at_rest, travel = r.velocity_m_s, r.p1 - r.solved_dp_bar, r.p1 - r.static_dp, 1.0
    if known(r.real_share):
        density, lead, typed = r.outlet_density, 0.5 * r.steepening * velocity, _typed_sound(r, r.outlet_density)
        speed = _wave_speed(r, density, density * either(typed, r.outlet_sound) ** 2)
        travel = r.travel if blank(typed) else 1.0
    elif r.phase == LIQUID:
        density, lead = either(r.mixture_density_kg_m3, r.density), 0.0
        modulus = either(r.bulk_modulus * 1e9, r.density * r.speed_of_sound**2)
        need(r, "bulk_modulus", blank(modulus))
        speed, at_rest = _wave_speed(r, density, modulus), r.p1 - density * GRAVITY * r.rise * 1e-5
    else:
        density, lead = r.outlet_density, 0.25 * (r.gamma + 1.0) * velocity
        per_exponent = 1e5 * (p2 / density if velocity > 0.0 else r.p1 / r.density)
        real = sqrt(r.real_gamma * per_exponent) if known(r.looked_up_gamma) else nan
        r.known_sound = either(_typed_sound(r, density), real)
        speed = either(r.known_sound, sqrt(r.gamma * per_exponent))
    # The shock that stops the flow moves through it faster than sound, by about the lead. A sound wave comes back.
    sudden = density * (lead + sqrt(lead * lead + speed * speed)) * velocity
    r.wave_speed_m_s, r.wave_return_s = speed, 2.0 * r.length * travel / speed
    slow = above(r.closure_time, r.wave_return_s)
    r.surge_bar = sudden * 1e-5 * (r.wave_return_s / r.closure_time if slow else 1.0)
    # Once the flow stops, friction's drop comes back on top of the wave.
    r.peak_pressure_barg = max(r.p1, at_rest) + r.surge_bar - r.atmosphere
    flag(r, "fast_closure", velocity > 0.0 and not slow)
    r.trough = min(r.p1, p2) - r.surge_bar if r.phase == LIQUID and velocity > 0.0 else nan
    flag(r, "column_separation", below(r.trough, either(r.vapor_pressure, 0.0)))


@kernel(when=given("design_pressure"), vector=True)
def check_design_pressure(r: Row) -> None:
    r.highest = r.p1 - r.atmosphere - (r.solved_dp_bar if r.solved_dp_bar < 0.0 else 0.0)
    steady = above(r.highest, r.design_pressure)
    flag(r, "above_design_pressure", steady)
    flag(r, "surge_above_design_pressure", above(r.peak_pressure_barg, r.design_pressure) & (not steady))


_CLOSING = ("closure_time",)
SURGE = Part(
    fields=(
        Field(
            "closure_time",
            "Time in which a valve at the outlet stops the flow, at an even rate. 0 is instant. It asks for the surge.",
            units.TIME,
            0.0,
            1e6,
            aliases=("closing time", "valve closure time", "effective closure time", "关闭时间", "关阀时间"),
        ),
        Field(
            "bulk_modulus",
            "Bulk modulus of a liquid or a known dense gas, for the surge. It takes the place of the speed of sound.",
            units.MODULUS,
            0.001,
            100.0,
            aliases=("体积模量", "体积弹性模量"),
            mend="Enter it or speed_of_sound_m_s, or name a pure fluid or a composition: the surge depends on it.",
        ),
        Field(
            "wall",
            "Thickness of the pipe's wall, for the surge. Blank is that of the size and schedule.",
            units.SIZE,
            POSITIVE,
            500.0,
            aliases=("wall thickness", "pipe wall", "壁厚"),
        ),
        Field(
            "elastic_modulus",
            "Young's modulus of the pipe, for the surge.",
            units.MODULUS,
            0.001,
            1000.0,
            aliases=("young's modulus", "youngs modulus", "modulus of elasticity", "弹性模量"),
            assumed="207 GPa",
            assumption="as for steel. A plastic pipe has a slower wave",
            assumption_severity="info",
        ),
        Field(
            "design_pressure",
            "The most pressure that the line may see, in steady flow or in a surge.",
            units.SET_PRESSURE,
            0.0,
            1e4,
            aliases=("line design pressure", "mawp", "设计压力"),
        ),
    ),
    outputs=(
        Output("wave_speed_m_s", "Speed of a pressure wave in the line.", units.VELOCITY, given=_CLOSING),
        Output("wave_return_s", "2L/a. A closure within this time gives the full surge.", units.TIME, given=_CLOSING),
        Output("surge_bar", "The rise in pressure that stopping the flow gives.", units.PRESSURE_DROP, given=_CLOSING),
        Output(
            "peak_pressure_barg", "The highest pressure at rest, plus the surge.", units.GAUGE_PRESSURE, given=_CLOSING
        ),
    ),
    work=("trough", "highest", "known_sound"),
    rules=(
        Rule(
            "above_design_pressure",
            "fail",
            "The steady pressure is above the design pressure.",
            "The line runs at {highest} barg, above its design pressure of {design_pressure} barg.",
            "highest",
            "design_pressure",
        ),
        Rule(
            "surge_above_design_pressure",
            "fail",
            "The peak on closure is above the design pressure.",
            "Closing in {closure_time} s gives a peak of {peak_pressure_barg} barg, above the design pressure of "
            "{design_pressure} barg. Close over much more than {wave_return_s} s, or lower the velocity.",
            "peak_pressure_barg",
            "design_pressure",
        ),
        Rule(
            "column_separation",
            "warning",
            "The surge's downswing reaches the vapour pressure.",
            "The downswing of {surge_bar} bar reaches the vapour pressure, so the column may part. When it rejoins, "
            "the pressure can exceed the peak of {peak_pressure_barg} barg: make a transient analysis.",
            "trough",
            "vapor_pressure",
        ),
        Rule(
            "fast_closure",
            "info",
            "The valve closes before the wave returns.",
            "The valve closes in {closure_time} s, within the {wave_return_s} s that the wave takes to return, so "
            "the surge is the full {surge_bar} bar.",
            "closure_time",
            "wave_return_s",
        ),
        Rule(
            "rigid_pipe_assumed",
            "info",
            "A surge is worked out without a wall thickness.",
            "wall_mm is not given: assumed a rigid pipe, which has the fastest wave. Enter it, or nps and schedule.",
        ),
    ),
    stages=(find_surge, check_design_pressure),
    reference=surge_reference.find_surge,
)
