"""A known fluid that enters as a liquid with its own vapour.

A kind that places these parts has `gas_fraction`. It may set `other_gas` to 1 where the gas is another substance.
"""

from math import nan

import numpy as np

from valvekit.core.basics import units
from valvekit.core.basics.constants import ZERO_CELSIUS_K
from valvekit.core.compiling.fastmath import blank, either, known
from valvekit.core.compiling.rows import Row, assume, flag
from valvekit.core.declaring.fields import Output, Rule
from valvekit.core.declaring.kind import Part
from valvekit.core.declaring.stages import given, kernel, step
from valvekit.core.running.run import Run
from valvekit.properties import two_phases_reference as reference
from valvekit.properties.fields import NAMING, TWO_PHASE
from valvekit.properties.lookup_rules import FROM_COOLPROP, NEAR_SATURATION_K, SAME_FLUID
from valvekit.properties.named import whole_inlet
from valvekit.properties.naming import OF_MIXTURE, PER_SORT
from valvekit.properties.real.state import INLET, SATURATED, ask, begin, is_split, local_state, model_at
from valvekit.properties.substances import Substance
from valvekit.properties.two_phases_reference import EDGE, SAME_MOLAR_MASS


def _has_two_phases(run: Run) -> bool:
    return run.includes("phase", "two_phase") and run.has("named_rows", "is_water")


@kernel(when=lambda run: run.includes("phase", "two_phase") and run.has("is_water"), vector=True)
def want_wet_steam(r: Row) -> None:
    wants = r.wants_water_model
    r.wants_water_model = 1.0 if (r.phase == TWO_PHASE) & known(r.is_water) & blank(r.other_gas) else wants


@step(when=given("is_water"))
def provide_water_model(run: Run) -> None:
    """The IF97 kernels cannot follow an isentrope. IAPWS-95 is slow to build, so it waits for a row that needs it."""
    if "wants_water_model" in run.plan().filled and run.anywhere("wants_water_model"):
        run.provide("water_model", np.full(run.height, float(Substance("water").model())))


@kernel(when=given("water_model"))
def take_water_model(r: Row) -> None:
    if r.wants_water_model == 1.0:
        r.fluid_model = r.water_model


@kernel(when=_has_two_phases)
def look_up_two_phases(r: Row) -> None:
    """A pure fluid that is off saturation, or has a gas of another molar mass, is only one of the two."""
    if r.phase != TWO_PHASE or blank(r.fluid_model) or known(r.other_gas):
        return
    state, model, pure = local_state(), model_at(int(r.fluid_model)), r.substance < OF_MIXTURE
    begin(state, r.state_pressure, r.t1 + ZERO_CELSIUS_K, 0.5 if pure else nan)
    if pure or known(r.t1):
        ask(r.fluid_model, state, SATURATED if pure else INLET)
    if blank(state.rho) or not is_split(state):
        flag(r, "mixture_in_one_phase", known(r.t1) and not pure and known(state.rho) and known(state.h))
        return
    near, mass = r.saturation_tolerance_k if known(r.is_water) else NEAR_SATURATION_K, 1e3 * model.molar_mass
    if pure and (abs(r.t1 + ZERO_CELSIUS_K - state.kelvin) > near or abs(r.molar_mass / mass - 1.0) > SAME_MOLAR_MASS):
        return
    flag(r, "beyond_fluid_model", not pure and known(state.beyond))
    r.own_vapor, r.real_quality, r.model_beyond = 1.0, nan if pure else state.quality, nan if pure else state.beyond
    r.real_gamma, r.real_critical_pressure = state.w_vapor**2 * state.rho_vapor / state.pascals, 1e-5 * model.p_critical
    if blank(r.t1):
        r.t1 = r.saturated_t = state.kelvin - ZERO_CELSIUS_K
    assume(r, "liquid_density", state.rho_liquid, blank(r.sg))
    assume(r, "gas_density", state.rho_vapor, blank(r.z * r.molar_mass))
    if blank(r.property_source):
        r.property_source, r.looked_up_fluid = FROM_COOLPROP, np.floor(r.substance * (1 / PER_SORT))
    if blank(r.gas_fraction) and blank(r.both_flows):
        by_density = (1.0 / r.density - 1.0 / state.rho_liquid) / (1.0 / state.rho_vapor - 1.0 / state.rho_liquid)
        share = by_density if 0.0 <= by_density <= 1.0 else r.real_quality
        r.gas_fraction = r.looked_up_gas_fraction = share


@kernel(when=_has_two_phases)
def settle_two_phases(r: Row) -> None:
    """Once the gas's share and the row's density are known."""
    share = either(r.real_quality, either(r.gas_share, r.gas_fraction))
    if blank(r.own_vapor) or blank(share):
        return
    state, r.real_quality = local_state(), min(max(share, EDGE), 1.0 - EDGE)
    whole_inlet(r, state)
    r.real_enthalpy, r.real_density, r.expected_density = state.h, state.rho, state.rho
    flag(r, "fluid_disagrees", abs(r.density - state.rho) > SAME_FLUID * state.rho)


TWO_PHASES = Part(
    outputs=(
        Output(
            "looked_up_gas_fraction",
            "The vapour's share of a two-phase inlet's mass, where it follows from the state or the density.",
            units.FRACTION,
            given=NAMING,
        ),
    ),
    work=("other_gas", "wants_water_model", "water_model", "own_vapor", "real_critical_pressure", "saturated_t"),
    rules=(
        Rule(
            "mixture_in_one_phase",
            "warning",
            "A row is two-phase, but its composition has one phase in that state.",
            "phase is two_phase, but this mixture has one phase at {state_pressure} bara and {t1} °C, so nothing was "
            "looked up. Check the state, and that the composition is of both phases together.",
            "t1",
        ),
    ),
    stages=(want_wet_steam, provide_water_model, take_water_model, look_up_two_phases),
    reference=reference.look_up_two_phases,
)
"""After the fluid's look-up, and before the phases' flows are joined."""
SETTLED = Part(stages=(settle_two_phases,), reference=reference.settle_two_phases)
