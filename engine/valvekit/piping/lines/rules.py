"""What can be wrong with a line."""

from math import nan, sqrt

from valvekit.core.compiling.fastmath import above, below, blank, either, known
from valvekit.core.compiling.rows import Row, assume, flag
from valvekit.core.declaring.fields import Rule
from valvekit.core.declaring.stages import given, kernel
from valvekit.piping import rules as shared
from valvekit.piping.constants import LAMINAR_REYNOLDS, ROUGHEST, SOFT_LIQUID, TURBULENT_REYNOLDS
from valvekit.piping.kernels import far_from_ideal, inlet_z, judge_speed
from valvekit.properties.fields import GAS, LIQUID
from valvekit.properties.kernels import compressible

SOLVING = (
    Rule(
        "line_cannot_pass",
        "fail",
        "The flow is more than the line passes before it chokes, boils or runs out of pressure.",
        "The line cannot pass {mass_flow} kg/h from {p1} bara. The most that it passes is {most_flow} kg/h, with a "
        "drop of {solved_dp_bar} bar, and the outputs are for that flow. Use a larger bore or a higher inlet pressure.",
        "mass_flow",
        "most_flow",
    ),
    Rule(
        "no_drop_for_flow",
        "fail",
        "The rise takes all of the drop that there is.",
        "The line passes nothing: of the {available_dp} bar that it can drop, the rise of {rise} m takes "
        "{static_dp} bar, which leaves none to drive the flow.",
        "static_dp",
        "available_dp",
    ),
    *shared.OVERSPECIFIED,
    Rule(
        "choked",
        "warning",
        "The outlet is sonic, or a liquid reaches its vapour pressure there.",
        "The flow is choked: the line takes {solved_dp_bar} bar, and a lower pressure beyond its outlet gives "
        "no more flow.",
        "dp",
        "solved_dp_bar",
    ),
)
VERDICTS = (
    *shared.FRICTION_RANGE,
    shared.LAMINAR_FITTINGS,
    shared.FLASHING_UNCHECKED,
    shared.NOT_IDEAL,
    shared.COMPRESSIBLE,
    shared.HIGH_VELOCITY,
    shared.HIGH_MACH,
)


@kernel(vector=True)
def judge(r: Row) -> None:
    liquid, reynolds, bore = r.phase == LIQUID, r.reynolds, r.solved_diameter_mm
    laminar = not above(reynolds, LAMINAR_REYNOLDS)
    flag(r, "transitional_flow", (not laminar) & below(reynolds, TURBULENT_REYNOLDS))
    flag(r, "roughness_out_of_range", (not laminar) & above(r.roughness, 0.05 * bore))
    flag(r, "roughness_fills_pipe", (reynolds > 0.0) & (r.roughness > ROUGHEST * bore))
    flag(r, "laminar_fittings", laminar & (reynolds > 0.0) & (r.listed_diameters > 0.0))
    judge_speed(r, r.allowable_velocity)
    assume(r, "vapor_pressure", 0.0, liquid & below(r.p1 - r.solved_dp_bar, r.atmosphere))
    flag(r, "flashing_not_checked", liquid & blank(r.vapor_pressure))


@kernel(when=lambda run: run.includes("phase", "gas", "steam", None), vector=True)
def judge_gas(r: Row) -> None:
    gas, velocity = compressible(r), r.velocity_m_s
    mach = velocity * sqrt(r.outlet_density / (r.gamma * (r.p1 - r.solved_dp_bar) * 1e5)) if velocity != 0.0 else 0.0
    r.mach = either(velocity / r.outlet_sound, mach) if gas else nan
    flag(r, "high_mach", above(r.mach, r.line_mach_max))
    r.inlet_z = inlet_z(r)
    ideal_wave = (r.phase == GAS) & known(r.surge_bar) & blank(r.known_sound)
    matters = above(abs(r.solved_dp_bar), 0.1 * r.p1) | ideal_wave
    flag(r, "gas_not_ideal", gas & blank(r.real_share) & far_from_ideal(r, 0.15) & matters)


@kernel(when=given("named_rows"), vector=True)
def judge_liquid(r: Row) -> None:
    soft = abs(r.solved_dp_bar) > SOFT_LIQUID * r.real_gamma * r.state_pressure
    flag(r, "liquid_compressible", (r.phase == LIQUID) & blank(r.real_share) & soft)
