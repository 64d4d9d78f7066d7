"""The source of a burst tube's flow or of blow-by. Its fluid is the row's, at a higher pressure."""

from math import nan

from valvekit.control.sizing.constants import SAME_EXPONENT
from valvekit.core.basics import units
from valvekit.core.basics.constants import ZERO_CELSIUS_K
from valvekit.core.compiling.fastmath import blank, either, known
from valvekit.core.compiling.jit import inline
from valvekit.core.compiling.rows import Row, assume, flag
from valvekit.core.declaring.fields import POSITIVE, Field, Rule
from valvekit.core.declaring.kind import Part
from valvekit.core.declaring.stages import given, kernel
from valvekit.properties.fields import GAS
from valvekit.properties.kernels import need_density
from valvekit.properties.real.state import INLET, ask, begin, is_split, local_state
from valvekit.relief.constants import UNKNOWN_GAS_EXPONENT
from valvekit.relief.loads.constants import MOST_DENSITY_RATIO, STEAM_EXPONENT
from valvekit.relief.loads.high_side_reference import ask_for_density

has_high_side = given("tube_bore", "blow_by")


@inline
def high_side_gas(r: Row, pressure: float) -> tuple[float, float]:
    """The density and the isentropic exponent of the row's gas at that pressure, and its own temperature.

    A known gas gets the higher of its real and ideal exponents, which passes more.
    """
    need_density(r, True)
    scaled, state = r.density * pressure / r.state_pressure, local_state()
    gamma = either(r.gamma, UNKNOWN_GAS_EXPONENT if r.phase == GAS else STEAM_EXPONENT)
    begin(state, pressure, r.t1 + ZERO_CELSIUS_K, nan)
    if r.phase == GAS and known(r.real_enthalpy):
        ask(r.fluid_model, state, INLET)
        flag(r, "high_side_not_known", blank(state.rho) or is_split(state))
    if known(state.rho) and not is_split(state):
        scaled, r.high_side_gamma = state.rho, state.w * state.w * state.rho / state.pascals
        typed = blank(r.looked_up_gamma)
        flag(r, "high_side_gamma_low", typed and r.high_side_gamma > (1.0 + SAME_EXPONENT) * gamma)
        gamma = gamma if typed else max(gamma, r.high_side_gamma)
    assume(r, "high_side_density", scaled, pressure > r.state_pressure)
    flag(r, "high_side_not_gas", r.high_side_density > MOST_DENSITY_RATIO * scaled)
    flag(r, "high_side_density_low", MOST_DENSITY_RATIO * r.high_side_density < scaled)
    return either(r.high_side_density, scaled), gamma


@kernel(when=has_high_side)
def ask_for_steam_density(r: Row) -> None:
    if known(r.tube_bore) or r.blow_by == 1.0:
        r.saturation_only = 0.0


HIGH_SIDE = Part(
    fields=(
        Field(
            "high_side_pressure",
            "For a burst tube: the highest pressure of the exchanger's other side. For blow-by it may raise the "
            "control valve's inlet pressure.",
            units.PRESSURE,
            POSITIVE,
            1e4,
            aliases=("high pressure side pressure", "hp side pressure", "高压侧压力"),
        ),
        Field(
            "high_side_density",
            "The fluid's density at that pressure. For a liquid that does not flash, the row's own serves.",
            units.DENSITY,
            1e-5,
            25000.0,
            aliases=("high pressure side density", "hp side density", "高压侧密度"),
            assumption="as for the row's gas at the same temperature. An unknown gas keeps its Z, and may be denser",
            mend="Enter the density on the high side: once it has flashed, the row's own is far lower.",
        ),
    ),
    work=("high_side_gamma",),
    rules=(
        Rule(
            "high_side_gamma_low",
            "warning",
            "A known gas's typed gamma is over 10 % below its real isentropic exponent on the high side.",
            "The load is worked out with the typed gamma of {gamma}, but on the high side this gas's isentropic "
            "exponent is {high_side_gamma}, so the load may be too low. Leave gamma blank.",
            "gamma",
            "high_side_gamma",
        ),
        Rule(
            "high_side_not_known",
            "warning",
            "A known gas is saturated, in two phases or beyond its model on the high side.",
            "At the high side's pressure and {t1} °C this fluid has no one phase, so the load is worked out as for an "
            "ideal gas, and may be too low. Check the temperature.",
        ),
        Rule(
            "high_side_not_gas",
            "warning",
            "The high side is far denser than the row's gas would be there.",
            "high_side_density_kg_m3 is {high_side_density} kg/m³, which is that of a liquid or a dense fluid. The "
            "load is worked out for a gas, and may be too low. If it is a liquid that flashes, set phase to two_phase.",
            "high_side_density",
        ),
        Rule(
            "high_side_density_low",
            "warning",
            "The high side is far lighter than the row's gas would be there.",
            "high_side_density_kg_m3 is {high_side_density} kg/m³, far below what this gas has at the high side's "
            "pressure, so the load may be too low. It must be the density there, not at the safety valve.",
            "high_side_density",
        ),
    ),
    stages=(ask_for_steam_density,),
    reference=ask_for_density,
)
"""Between the pressures and the fluid."""
