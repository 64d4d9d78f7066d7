"""What a kernel may ask of a fluid's model, and the record that carries the question and the answer."""

from math import nan

from valvekit.core.compiling.jit import inline
from valvekit.core.compiling.memory import call_kernel, floats_at, ints_at
from valvekit.core.compiling.records import Layout, Record, address_of
from valvekit.properties.compositions import MOST_COMPONENTS

NEAR_K, IN_DOUBT_K = 0.01, 0.5
"""Within the first of saturation a pure fluid is saturated. Within the second, its state does not tell its phase."""
TRACE_OF_WATER = 0.01
"""The mole fraction up to which a mixture's liquid may hold water and still be within its model."""

STATE = Layout(
    floats="pascals kelvin rho h s quality w w_isothermal cv gruneisen ideal_k "
    "rho_liquid rho_vapor w_vapor latent frozen boundary p_vapor mu beyond flux",
    ln_k=MOST_COMPONENTS,
)
"""Per kilogram. `quality` is the vapour's share of the mass, and 1 above the critical temperature. Between 0 and 1,
`w` and the next four are not set, and the four after those are. `rho` is blank where there is no answer."""
state_at, local_state = STATE.at, STATE.local
_FIELDS = STATE.size // 8
PLAIN_FIELDS = _FIELDS - MOST_COMPONENTS

BEYOND = (
    "the mixture's model was fitted from 60 to 700 K, and up to 700 bar",
    "nothing is known of how two of its components mix, so they are taken to mix ideally",
    "the mixture's model is not meant for a liquid that holds water, or for two liquids",
    "the site's data for the fluid do not reach this temperature, and were extrapolated",
    "the site's data for the fluid name no temperature",
    "the site's Z for the gas is not given for this pressure",
    "the solution is frozen at this temperature",
    "the fluid's data end short of this temperature",
    "the fluid's data are not for this phase",
)
"""What an inlet's `beyond` stands for, where it is not blank."""
PAST_RANGE, UNFITTED, TWO_LIQUIDS = map(float, range(3))
EXTRAPOLATED, NO_TEMPERATURE, OTHER_PRESSURE, FROZEN, PAST_TABLE, OTHER_PHASE = map(float, range(3, 9))
"""Of a tabulated fluid. With the last three it has no answer."""

COMMON = "molar_mass t_critical p_critical rho_critical"
LINKS = "solver memo"
MODEL = Layout(LINKS, COMMON)
"""How every model's record begins. A mixture's critical constants are pseudo-critical."""
model_at = MODEL.at

INLET = 0
"""From `pascals`, `kelvin`, and as `quality` the stated phase or a blank: the phase, and if the state allows that one,
`rho`, `h`, `w`, `ideal_k`, `mu` and `p_vapor`. `boundary` is the temperature at which the phase changes. A gas's
`p_vapor` is that of the liquid that it is most like. `mu` is 0 where the fluid has none. A model that gives no `h`
answers no other question."""
OUTLET = 1
"""As `AT_ENTHALPY`, but only `kelvin`, `rho`, `quality` and the speeds of sound. Both may be read from tables."""
AT_DENSITY = 2
"""One phase, from `kelvin` and `rho`."""
AT_TEMPERATURE, AT_ENTHALPY, AT_ENTROPY = 3, 4, 5
"""Equilibrium at `pascals`. The record must hold a state nearby. `frozen` is 1 where solid would form."""
UNSPLIT_AT_ENTROPY = 6
"""As `AT_ENTROPY`, but a mixture may skip the dear test for a second phase."""
SATURATED = 7
"""From `pascals` and `quality`. For a mixture that is 0 or 1: its bubble point or its dew point."""
WHOLE_INLET = 8
"""The whole of a state that `INLET` gave, from `pascals`, `kelvin` and `quality`. A path starts from this."""


@inline
def ask(model: float, state: Record, question: int) -> None:
    """`model` is the address of a model's record, as a slot holds it."""
    address = int(model)
    call_kernel(ints_at(address)[0], address, address_of(state), question)


@inline
def is_split(state: Record) -> bool:
    return 0.0 < state.quality < 1.0


@inline
def begin(state: Record, bar: float, kelvin: float, quality: float) -> None:
    """Ready a new record."""
    state.pascals, state.kelvin, state.quality, state.rho, state.ln_k[0] = 1e5 * bar, kelvin, quality, nan, nan


@inline
def copy_state(source: Record, target: Record) -> None:
    for k in range(_FIELDS):
        floats_at(address_of(target))[k] = floats_at(address_of(source))[k]
