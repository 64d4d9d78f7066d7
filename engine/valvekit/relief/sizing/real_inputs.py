"""What a safety valve takes from a known fluid beside its inlet: how it boils in a fire, and how it flashes."""

from dataclasses import replace
from math import nan

from valvekit.control.two_phase.fields import GAS_FRACTION
from valvekit.control.two_phase.kernels import check_fraction, check_single_phase
from valvekit.control.two_phase.parts import FRACTION_RULES
from valvekit.core.basics import units
from valvekit.core.basics.constants import ZERO_CELSIUS_K
from valvekit.core.compiling.fastmath import above, below, blank, either, known
from valvekit.core.compiling.jit import inline
from valvekit.core.compiling.rows import Row, assume, flag
from valvekit.core.declaring.fields import Output, Rule
from valvekit.core.declaring.kind import Part
from valvekit.core.declaring.stages import given, kernel, step
from valvekit.core.running.run import Run
from valvekit.properties import water
from valvekit.properties.fields import GAS, LIQUID, NAMING, TWO_PHASE
from valvekit.properties.named import whole_inlet
from valvekit.properties.naming import PER_SORT
from valvekit.properties.phases.join import mix_densities
from valvekit.properties.phases.split import has_unjoined_flow
from valvekit.properties.real.state import AT_ENTROPY, SATURATED, ask, begin, local_state, model_at
from valvekit.relief.constants import MOST_SUPERHEAT_K, OTHER_MOLAR_MASS, SAME_VAPOR_PRESSURE
from valvekit.relief.sizing import real_inputs_reference as reference

_NARROW_BOILING_K = 5.0


def _may_boil(run: Run) -> bool:
    return run.has("wetted_area") and run.has(*NAMING)


def has_model(run: Run) -> bool:
    return run.has("named_rows", "water_model")


@step(when=_may_boil)
def expect_boiling(run: Run) -> None:
    run.expect("t1")
    if run.has("fluid"):
        run.provide_parsed("may_not_be_water", "fluid", lambda name: float(reference.may_not_be_water(name)))
    run.expect("phase", *["gas"] * run.includes("phase", None))


@kernel(when=_may_boil)
def boil_in_fire(r: Row) -> None:
    """With no temperature, a wetted vessel relieves saturated vapour, or saturated liquid if it says so."""
    composed = r.composed_substance >= 0.0
    model, name = (r.composed_model, r.composed_substance) if composed else (r.fluid_model, r.substance)
    if not (r.wetted_area > 0.0 and blank(r.t1) and name >= 0.0) or has_unjoined_flow(r) or r.phase > GAS:
        return
    quality = 0.0 if r.phase == LIQUID else 1.0
    if name < PER_SORT:
        t = water.saturation_temperature(r.state_pressure)
    else:
        state = local_state()
        begin(state, r.state_pressure, nan, quality)
        ask(model, state, SATURATED)
        t = state.kelvin - ZERO_CELSIUS_K if known(state.rho) else nan
    if known(t) and blank(r.phase):
        r.phase = r.looked_up_phase = GAS
    r.t1 = r.saturated_t = t


@kernel(when=lambda run: run.has("liquid_water_rows") or (run.has("is_water") and run.has("wetted_area")), vector=True)
def want_boiling_water(r: Row) -> None:
    vapor, quality, own = water.saturation_pressure(r.t1), r.real_quality, r.real_vapor_pressure
    flashes = (r.phase == LIQUID) & known(r.water_enthalpy) & above(vapor, r.back_pressure + r.atmosphere)
    in_fire = known(r.is_water) & (r.wetted_area > 0.0) & (blank(r.latent_heat) | (r.phase == LIQUID))
    r.wants_water_model = 1.0 if flashes | in_fire else nan
    r.real_quality, r.real_vapor_pressure = 0.0 if flashes else quality, vapor if flashes else own


@kernel(when=given("gas_fraction", "named_rows", "water_model"))
def mix_by_fraction(r: Row) -> None:
    if r.phase != TWO_PHASE or blank(r.gas_fraction):
        return
    check_fraction(r)
    if blank(r.both_flows) and (blank(r.density) or (known(r.gas_density) and known(either(r.liquid_density, r.sg)))):
        mix_densities(r, r.gas_fraction)
        r.mass_flow = either(r.mass_flow, r.volume_flow * r.density)


@inline
def _look_up_boiling(r: Row) -> None:
    """A mixture's latent heat is the lower of those at its bubble and dew points, with no sensible heat."""
    bubble, dew = local_state(), local_state()
    begin(bubble, r.state_pressure, nan, 0.0)
    begin(dew, r.state_pressure, nan, 1.0)
    ask(r.fluid_model, bubble, SATURATED)
    ask(r.fluid_model, dew, SATURATED)
    # What boils in the vessel is then something else.
    other = abs(1e-3 * r.molar_mass / model_at(int(r.fluid_model)).molar_mass - 1.0) > OTHER_MOLAR_MASS
    other |= r.t1 + ZERO_CELSIUS_K > dew.kelvin + MOST_SUPERHEAT_K
    if blank(bubble.rho + dew.rho) or other or (known(r.is_water) and r.may_not_be_water == 1.0):
        return
    if blank(r.latent_heat) and min(bubble.latent, dew.latent) > 0.0:
        r.latent_heat = r.looked_up_latent_heat_kj_kg = 1e-3 * min(bubble.latent, dew.latent)
    r.boiling_range_k = dew.kelvin - bubble.kelvin
    looked_up = known(r.looked_up_latent_heat_kj_kg) or known(r.saturated_t)
    flag(r, "boils_over_range", looked_up and r.boiling_range_k > _NARROW_BOILING_K)
    assume(r, "gas_density", bubble.rho_vapor, r.phase == LIQUID and not below(r.vapor_pressure, r.state_pressure))


@kernel(when=has_model)
def look_up_for_relief(r: Row) -> None:
    """It leaves `flashes_by_model` where no typed value stands in the way of the nozzle's integration."""
    if blank(r.fluid_model) or known(r.contradicted):
        return
    if r.wetted_area > 0.0:
        _look_up_boiling(r)
    state, vapor = local_state(), r.vapor_pressure if r.phase == LIQUID else r.state_pressure
    if known(r.is_water) and r.real_quality == 0.0:
        whole_inlet(r, state)
        r.real_enthalpy = state.h
    flashes = r.phase == TWO_PHASE or (r.phase == LIQUID and above(vapor, r.back_pressure + r.atmosphere))
    if blank(r.real_enthalpy) or known(r.density_90) or not flashes:
        return
    if r.phase == LIQUID and abs(vapor - r.real_vapor_pressure) > SAME_VAPOR_PRESSURE * vapor:
        return
    whole_inlet(r, state)
    scale, state.pascals = r.density / state.rho, 0.9e5 * vapor
    ask(r.fluid_model, state, AT_ENTROPY)
    r.density_90 = r.looked_up_density_90_kg_m3 = scale * state.rho
    r.flashes_by_model = 1.0 if known(state.rho) else nan


@kernel(
    when=lambda run: "looked_up_t1_c" in run.output_names and run.has("wetted_area", "named_rows", "water_model"),
    vector=True,
)
def record_temperature(r: Row) -> None:
    r.looked_up_t1_c = r.saturated_t


BOILING = Part(work=("may_not_be_water",), stages=(expect_boiling, boil_in_fire), reference=reference.boil_in_fire)
"""Between the pressures and the fluid."""
BOILING_WATER = Part(stages=(want_boiling_water,))
"""Before `TWO_PHASES`."""
FRACTION = Part(
    # Its other names are those of steam's `dryness` here.
    fields=(
        replace(GAS_FRACTION, aliases=tuple(each for each in GAS_FRACTION.aliases if "mass" in each or "质量" in each)),
    ),
    rules=FRACTION_RULES,
    stages=(check_single_phase, mix_by_fraction),
    reference=reference.mix_by_fraction,
)
REAL_INPUTS = Part(
    outputs=(
        Output(
            "looked_up_t1_c",
            "In a fire or two phases, where it was blank: the temperature of saturation at the relieving pressure.",
            units.TEMPERATURE,
            given=NAMING,
        ),
        Output(
            "looked_up_latent_heat_kj_kg",
            "Where it was blank and was looked up: the latent heat at the relieving pressure.",
            units.SPECIFIC_ENERGY,
            given=(*NAMING, "wetted_area", "vessel_diameter"),
        ),
        Output(
            "looked_up_density_90_kg_m3",
            "Where it was blank and was looked up: the omega method's density, after an isentropic flash.",
            units.DENSITY,
            given=NAMING,
        ),
    ),
    work=("flashes_by_model", "boiling_range_k"),
    rules=(
        Rule(
            "boils_over_range",
            "warning",
            "A mixture in a fire boils over more than 5 K, and its latent heat or temperature was looked up.",
            "The mixture boils over {boiling_range_k} K, so its vapour changes as the fire goes on. It is sized with "
            "its whole composition and a latent heat of {latent_heat} kJ/kg. The first, lighter vapour may need more "
            "area: check that on a row of its own.",
            "boiling_range_k",
        ),
    ),
    stages=(look_up_for_relief, record_temperature),
    reference=reference.look_up_for_relief,
)
