"""The scalar reference for a known fluid in two phases."""

from functools import partial

from valvekit.core.basics.constants import ZERO_CELSIUS_K
from valvekit.core.reporting.sheet import Sheet
from valvekit.properties.lookup_rules import NEAR_SATURATION_K
from valvekit.properties.names import NAMES
from valvekit.properties.real.asking import Fluid
from valvekit.properties.real.state import INLET, SATURATED, WHOLE_INLET
from valvekit.properties.substances import Substance

SAME_MOLAR_MASS = 0.02
EDGE = 1e-7
"""A share of exactly 0 or 1 would be taken for one phase."""
WATER = Fluid(Substance("water"))


def look_up_two_phases(s: Sheet) -> None:
    fluid = WATER if s.is_water else s.real_fluid
    if s.phase != "two_phase" or fluid is None or s.other_gas:
        return
    pure, p = fluid.substance.sort in NAMES, s.state_pressure
    state = fluid.at(SATURATED, p, s.t1, 0.5) if pure else s.t1 is not None and fluid.at(INLET, p, s.t1, None)
    if not (state and state.rho and 0 < state.quality < 1):
        return
    t, mass = state.kelvin - ZERO_CELSIUS_K, 1e3 * fluid.constants.molar_mass
    near = s.saturation_tolerance_k if s.is_water else NEAR_SATURATION_K
    if pure and (
        (s.t1 is not None and abs(s.t1 - t) > near) or abs((s.molar_mass or mass) / mass - 1) > SAME_MOLAR_MASS
    ):
        return
    source = f"{fluid.substance.source}, {fluid.substance.label}"
    s.values.update(real_fluid=fluid, own_vapor=True, real_quality=None if pure else state.quality)
    s.values["real_gamma"] = state.w_vapor**2 * state.rho_vapor / state.pascals
    if s.t1 is None:
        s.values["saturated_t"] = s.look_up("t1", t, source)
    if s.sg is None:
        s.assume("liquid_density", state.rho_liquid, source)
    if None in (s.z, s.molar_mass):
        s.assume("gas_density", state.rho_vapor, source)
    if s.property_source is None:
        s.values.update(property_source=fluid.substance.source, looked_up_fluid=fluid.substance.sort)
    s.checks["property_source"] = partial(fluid.misfit, state)
    if s.gas_fraction is None and not s.both_flows:
        share = s.real_quality
        if s.density is not None and state.rho_vapor <= s.density <= state.rho_liquid:
            share = (state.rho_liquid / s.density - 1) / (state.rho_liquid / state.rho_vapor - 1)
        if share is not None:
            s.values["looked_up_gas_fraction"] = s.look_up("gas_fraction", share, source)


def settle_two_phases(s: Sheet) -> None:
    share = next((each for each in (s.real_quality, s.gas_share, s.gas_fraction) if each is not None), None)
    if s.own_vapor and share is not None:
        quality = s.values["real_quality"] = min(max(share, EDGE), 1 - EDGE)
        s.values["real_inlet"] = s.real_fluid.at(WHOLE_INLET, s.state_pressure, s.t1, quality)
