"""The liquid that heat drives out of a blocked-in line or exchanger, by API 521."""

from valvekit.core.basics import units
from valvekit.core.compiling.fastmath import blank, either, known
from valvekit.core.compiling.jit import inline
from valvekit.core.compiling.rows import Row, flag, need
from valvekit.core.declaring.fields import POSITIVE, Field, Rule
from valvekit.core.declaring.kind import Part
from valvekit.core.declaring.stages import given, kernel
from valvekit.core.reporting.sheet import Sheet
from valvekit.properties.fields import LIQUID
from valvekit.relief.constants import SAME_DUTY
from valvekit.relief.loads.fire import offer_load

MOST_LATENT_HEAT = 2500.0
"""In kJ/kg: cold water's. No liquid that a plant boils has more."""


@inline
def _compare_with_boiling(r: Row) -> None:
    """The heat may be another scenario's, so what it boils off does not become the load."""
    r.boiled_off_kg_h = 3600.0 * r.heat_input / either(r.latent_heat, MOST_LATENT_HEAT)
    short = r.boiled_off_kg_h > (1.0 + SAME_DUTY) * r.mass_flow
    flag(r, "load_below_heat_input", short)
    flag(r, "heat_input_not_compared", blank(r.latent_heat) and not short)


@kernel(when=given("heat_input", "expansion_coefficient"))
def thermal_load(r: Row) -> None:
    """A register may give a heat input for another scenario, whose load it has too."""
    if blank(r.heat_input) and blank(r.expansion_coefficient):
        return
    load = 3600.0 * r.expansion_coefficient * r.heat_input / r.specific_heat
    if blank(load) and known(r.mass_flow):
        flag(r, "expansion_not_worked_out", r.phase == LIQUID)
        if known(r.heat_input) and known(r.phase) and r.phase != LIQUID:
            _compare_with_boiling(r)
        return
    flag(r, "expansion_needs_liquid", known(r.phase) and r.phase != LIQUID)
    flag(r, "fire_load_is_expansion", r.named_fire == 1.0 and blank(r.mass_flow))
    need(r, "heat_input", True)
    need(r, "expansion_coefficient", True)
    need(r, "specific_heat", True)
    offer_load(r, load if known(load) else 0.0)


def _reference(s: Sheet) -> None:
    if None in (s.heat_input, s.expansion_coefficient, s.specific_heat):
        return
    clause = "API 521, hydraulic expansion"
    volume = s.expansion_coefficient * s.heat_input / (s.density * s.specific_heat)
    s.step("expansion_rate", 3600 * volume, "q = α Q/(ρ c)", clause, "m³/h")
    load = s.step("thermal_load", s.expansion_rate * s.density, "W = q ρ", clause, "kg/h")
    s.step("mass_flow", max(load, s.mass_flow or 0.0), "W: the largest load on the row")


THERMAL = Part(
    fields=(
        Field(
            "heat_input",
            "The most heat that reaches a blocked-in liquid, such as an exchanger's duty. It gives the load of thermal "
            "expansion, and a vapour's load is compared with what it boils off.",
            units.POWER,
            POSITIVE,
            1e7,
            aliases=("heat transfer rate", "heat duty", "exchanger duty", "热负荷", "传热量", "输入热量"),
        ),
        Field(
            "expansion_coefficient",
            "The liquid's cubic expansion coefficient, at the hottest that it gets.",
            units.PER_DEGREE,
            1e-6,
            0.1,
            aliases=(
                *(f"{word} expansion coefficient" for word in ("cubic", "cubical", "thermal", "volumetric")),
                *("体积膨胀系数", "体膨胀系数", "膨胀系数"),
            ),
        ),
        Field(
            "specific_heat",
            "The liquid's specific heat, for thermal expansion.",
            units.SPECIFIC_HEAT,
            0.1,
            50.0,
            lenient=True,
            aliases=("specific heat capacity", "heat capacity", "比热容", "比热", "定压比热"),
        ),
    ),
    work=("boiled_off_kg_h",),
    rules=(
        Rule(
            "expansion_needs_liquid",
            "error",
            "A thermal expansion case is not a liquid.",
            "phase is {phase}, but heat_input_kw gives the expansion of a liquid that does not boil. If the heat "
            "boils it, enter the vapour's flow as the load.",
        ),
        Rule(
            "fire_load_is_expansion",
            "warning",
            "A fire case's only load is the expansion of its liquid.",
            "The load is the expansion of a liquid that does not boil, but this case is a fire, which goes on to boil "
            "it. The vapour may need a far larger valve: give it a row with wetted_area_m2 and latent_heat_kj_kg.",
        ),
        Rule(
            "expansion_not_worked_out",
            "warning",
            "A liquid with a load has only part of what its thermal expansion takes.",
            "The load of {mass_flow} kg/h is not checked against thermal expansion. That takes all of heat_input_kw, "
            "expansion_coefficient_per_k and specific_heat_kj_kg_k.",
            "mass_flow",
        ),
        Rule(
            "load_below_heat_input",
            "warning",
            "A vapour's load is less than the row's heat input boils off.",
            "The load of {mass_flow} kg/h is used, but the heat input of {heat_input} kW boils off at least "
            "{boiled_off_kg_h} kg/h. Correct the load, or leave the heat blank if it boils nothing in this case.",
            "mass_flow",
            "boiled_off_kg_h",
        ),
        Rule(
            "heat_input_not_compared",
            "info",
            "A vapour has a load and a heat input, and no latent heat with which to compare them.",
            "The load of {mass_flow} kg/h is not checked against what the heat input boils off. That takes "
            "latent_heat_kj_kg.",
            "mass_flow",
        ),
    ),
    stages=(thermal_load,),
    reference=_reference,
)
