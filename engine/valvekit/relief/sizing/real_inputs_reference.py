"""The scalar reference for what a safety valve takes from a known fluid."""

from functools import partial

from valvekit.core.basics.constants import ZERO_CELSIUS_K
from valvekit.core.reporting.sheet import Sheet
from valvekit.properties import water_reference as water
from valvekit.properties.phases import reference as phases
from valvekit.properties.phases.fields import UNJOINED_FLOWS
from valvekit.properties.real.asking import Fluid
from valvekit.properties.real.state import AT_ENTROPY, SATURATED, WHOLE_INLET
from valvekit.properties.substances import substance_of
from valvekit.properties.two_phases_reference import WATER
from valvekit.relief.constants import MOST_SUPERHEAT_K, OTHER_MOLAR_MASS, SAME_VAPOR_PRESSURE
from valvekit.relief.printed import exceeds


def may_not_be_water(name: str) -> bool:
    """A hydrocarbon condensate boils off eight times as fast."""
    return "condensate" in name.lower() and "steam" not in name.lower()


def boil_in_fire(s: Sheet) -> None:
    if not s.wetted_area or s.t1 is not None or s.phase in ("steam", "two_phase"):
        return
    substance = substance_of(s.fluid, s.composition, s.settings)
    if substance is None or any(s.values.get(name) for name in UNJOINED_FLOWS):
        return
    if substance.sort == "water":
        t = water.saturation_temperature(s.state_pressure)
    else:
        state = Fluid(substance).at(SATURATED, s.state_pressure, None, float(s.phase != "liquid"))
        t = state.kelvin - ZERO_CELSIUS_K if state.rho else None
    if t is not None:
        s.values["saturated_t"] = s.look_up("t1", t, f"{substance.label} boils at the relieving pressure")
        if s.phase is None:
            s.values["looked_up_phase"] = s.look_up("phase", "gas", "a fire drives the vapour out")


def mix_by_fraction(s: Sheet) -> None:
    if s.phase != "two_phase" or s.gas_fraction is None or s.both_flows:
        return
    if s.density is None or (s.gas_density and (s.liquid_density or s.sg)):
        phases.mix_densities(s, s.gas_fraction)
        if s.mass_flow is None and s.volume_flow is not None:
            s.step("mass_flow", s.volume_flow * s.density, "W = Q ρ1")


def look_up_for_relief(s: Sheet) -> None:
    s.values["looked_up_t1_c"], fluid = s.saturated_t, WATER if s.is_water else s.real_fluid
    if fluid is None or s.contradicted:
        return
    source, liquid = f"{fluid.substance.source}, {fluid.substance.label}", s.phase == "liquid"
    if s.wetted_area and (not s.is_water or liquid or s.latent_heat is None):
        _boiling(s, fluid, source)
    if s.is_water and liquid and s.water_enthalpy is not None and exceeds(water.saturation_pressure(s.t1) or 0, s.p2):
        s.values.update(
            real_fluid=fluid, real_quality=0.0, real_inlet=fluid.at(WHOLE_INLET, s.state_pressure, s.t1, 0.0)
        )
        s.real_inlet.p_vapor = 1e5 * (water.saturation_pressure(s.t1) or 0)
    flashes = s.phase == "two_phase" or (liquid and exceeds(s.vapor_pressure or 0, s.p2))
    if not (s.real_inlet and flashes) or s.density_90 is not None:
        return
    vapor = s.vapor_pressure if liquid else s.state_pressure
    if liquid and s.real_inlet.p_vapor and abs(s.real_inlet.p_vapor / 1e5 / vapor - 1) > SAME_VAPOR_PRESSURE:
        return
    inlet = fluid.at(WHOLE_INLET, s.state_pressure, s.t1, s.real_quality)
    state = fluid.ask(AT_ENTROPY, inlet, pascals=0.9e5 * vapor)
    if state.rho:
        density = s.look_up("density_90", state.rho * s.density / inlet.rho, f"{source}, at the inlet's entropy")
        s.values.update(looked_up_density_90_kg_m3=density, flashes_by_model=True)
        s.checks["looked_up_density_90_kg_m3"] = partial(fluid.misfit, state)


def _boiling(s: Sheet, fluid: Fluid, source: str) -> None:
    bubble, dew = (fluid.at(SATURATED, s.state_pressure, None, quality) for quality in (0.0, 1.0))
    if not (bubble.rho and dew.rho):
        return
    other = s.molar_mass and abs(s.molar_mass / (1e3 * fluid.constants.molar_mass) - 1) > OTHER_MOLAR_MASS
    hot = s.t1 is not None and s.t1 + ZERO_CELSIUS_K > dew.kelvin + MOST_SUPERHEAT_K
    if other or hot or (s.is_water and may_not_be_water(s.fluid or "")):
        return
    if s.latent_heat is None:
        heat = s.look_up("latent_heat", min(bubble.latent, dew.latent) / 1000, source)
        s.values["looked_up_latent_heat_kj_kg"] = heat
        if not fluid.substance.fractions:
            halfway = fluid.at(SATURATED, s.state_pressure, None, 0.5)
            s.checks["looked_up_latent_heat_kj_kg"] = partial(fluid.misfit, halfway)
    if s.phase == "liquid" and not exceeds(s.state_pressure, s.vapor_pressure or 0):
        s.assume("gas_density", bubble.rho_vapor, source)
