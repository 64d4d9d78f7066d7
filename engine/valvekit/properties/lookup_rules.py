"""What a look-up of properties records, and what it can find wrong."""

from valvekit.core.basics import units
from valvekit.core.declaring.fields import Limit, Output, Rule
from valvekit.properties.compositions import fault_in
from valvekit.properties.fields import FIELDS, NAMING, PHASE
from valvekit.properties.phases.fields import FLOWS
from valvekit.properties.real.state import BEYOND
from valvekit.properties.substances import SORTS, advice_on_name

NEAR_SATURATION_K = 2.0
"""How far a liquid, or a gas other than steam, may be past saturation and still count as saturated."""
ROUNDING_K = 0.05
"""A saturation temperature typed to one decimal is off by up to this much, and earns no warning."""
SAME_FLUID = 0.15

_PROPERTIES = {
    "density": "density",
    "z": "compressibility factor",
    "molar_mass": "molar mass",
    "gamma": "γ: for steam and in a control valve the real isentropic exponent, else the ideal gas's cp/cv",
    "vapor_pressure": "vapour pressure",
    "critical_pressure": "critical pressure",
    "viscosity": "dynamic viscosity",
    "speed_of_sound": "speed of sound",
}
_FIELDS = {field.name: field for field in FIELDS}
LOOKED_UP = {
    name: Output(
        f"looked_up_{_FIELDS[name].column}",
        f"Where it was blank and was looked up: the {words}.",
        _FIELDS[name].dimension,
        given=NAMING,
    )
    for name, words in _PROPERTIES.items()
}
"""For each field that can be looked up, the output that records it."""
SOURCE = Output(
    "property_source", "Where the looked-up values come from.", choices=("IAPWS-IF97", "CoolProp", "site"), given=NAMING
)
FROM_IF97, FROM_COOLPROP, FROM_SITE = map(SOURCE.code, SOURCE.choices)
OUTPUTS = (
    SOURCE,
    Output(
        "looked_up_fluid",
        "The pure fluid whose properties were looked up, or the sort of any other.",
        choices=SORTS,
        given=NAMING,
    ),
    Output(
        "looked_up_phase",
        "The phase, where it was taken from the fluid's name or state, or from the flows that are given.",
        choices=tuple(PHASE.choices),
        given=(*NAMING, *(field.name for field in FLOWS)),
    ),
    *LOOKED_UP.values(),
    Output("looked_up_dew_point_c", "Of a mixture that enters as a gas.", units.TEMPERATURE, given=NAMING),
    Output("looked_up_bubble_point_c", "Of a mixture that enters as a liquid.", units.TEMPERATURE, given=NAMING),
)

LIMITS = (
    Limit("saturation_tolerance_k", 10, "How far below saturation steam may be typed and still count as saturated."),
)

_CHECK = "Check the temperature, the phase, and whether the pressure is gauge or absolute."
_DEFINE = "Enter its composition, or define it once for all rows in a sheet named Fluids or with --fluids"
_ADVICE = {"name_advice": ("fluid", advice_on_name)}
RULES = (
    Rule(
        "taken_as_saturated",
        "warning",
        "The temperature is a little on the wrong side of saturation for the phase.",
        "t1_c is {typed_t1} °C, but saturation at {state_pressure} bara is at {phase_boundary} °C. The fluid is "
        "taken as saturated {phase} at that temperature.",
        "typed_t1",
        "phase_boundary",
    ),
    Rule(
        "vapor_below_saturation",
        "error",
        "Steam or a named gas is too cold to be a vapour at its pressure.",
        "t1_c is {typed_t1} °C, which is too cold for the phase {phase}: at {state_pressure} bara the fluid is "
        f"liquid below its saturation temperature of {{phase_boundary}} °C. {_CHECK}",
        "typed_t1",
        "phase_boundary",
    ),
    Rule(
        "liquid_above_saturation",
        "error",
        "A named liquid is too hot to be a liquid at its pressure.",
        "t1_c is {typed_t1} °C, which is too hot for the phase liquid: at {state_pressure} bara the fluid is a "
        f"vapour above its saturation temperature of {{phase_boundary}} °C. {_CHECK}",
        "typed_t1",
        "phase_boundary",
    ),
    Rule(
        "phase_contradicts_state",
        "warning",
        "The named fluid is not in the stated phase, and the row is sized on its own properties.",
        "The phase is {phase}, which this fluid is not at {state_pressure} bara and {typed_t1} °C: it changes phase "
        f"at {{phase_boundary}} °C. Nothing was looked up, and the row's own properties are used. {_CHECK}",
        "typed_t1",
        "phase_boundary",
    ),
    Rule(
        "phase_in_doubt",
        "error",
        "The phase is blank, and the named fluid is at saturation.",
        "phase is blank, and this fluid at {state_pressure} bara and {typed_t1} °C is at saturation, so could be "
        "liquid or gas. Enter the phase.",
        "typed_t1",
        "phase_boundary",
    ),
    Rule(
        "steam_is_not_water",
        "error",
        "The phase is steam, and the fluid is a known one other than water.",
        "phase is steam, but the fluid is not water. For the vapour of anything else, enter the phase gas.",
    ),
    Rule(
        "state_out_of_range",
        "error",
        "The state is outside the range of the fluid's equation of state.",
        "No properties can be looked up at {state_pressure} bara and {t1} °C: the fluid is solid there, or "
        "beyond its equation of state. Check both, or enter the phase and density_kg_m3.",
        "t1",
    ),
    Rule(
        "fluid_disagrees",
        "warning",
        "The row's own density, sg, molar mass or Z gives a density over 15 % from the named fluid's.",
        "The row's own values give a density of {density} kg/m³, which is used, but this fluid has "
        "{expected_density} kg/m³ at {state_pressure} bara and {t1} °C. Check its name, and that the values "
        "are for the inlet and not for standard conditions.",
        "density",
        "expected_density",
    ),
    Rule(
        "unknown_fluid",
        "error",
        "The fluid's name is not known, and the row lacks the properties to do without it.",
        f"fluid is '{{fluid}}', which is not a known fluid, so what the row lacks cannot be looked up. {_DEFINE}. Or "
        "enter the phase with a liquid's density_kg_m3 or sg, or a gas's molar_mass. If it is a pure fluid, check "
        "its spelling.",
        hints=("{name_advice}",),
        remarks=_ADVICE,
    ),
    Rule(
        "fluid_not_looked_up",
        "info",
        "The fluid's name is not known, and a vapour pressure, γ or Z is blank.",
        f"fluid is '{{fluid}}', which is not a known fluid, so its blank properties were not looked up. {_DEFINE}.",
        hints=("{name_advice}",),
        remarks=_ADVICE,
    ),
    Rule(
        "bad_composition",
        "error",
        "The composition has an unknown component, does not add up to 1 or 100, or cannot be read.",
        "composition is '{composition}', but {composition_fault}.",
        remarks={"composition_fault": ("composition", fault_in)},
    ),
    Rule(
        "composition_contradicts_name",
        "warning",
        "The fluid is named as a pure one that is not the main component of its composition.",
        "fluid is '{fluid}', but the composition, which is used, is mainly of something else. Check both.",
    ),
    Rule(
        "mixture_not_in_phase",
        "error",
        "A mixture is not in the stated phase, and has no dew or bubble point at this pressure.",
        "phase is {phase}, which this mixture is not at {state_pressure} bara and {t1} °C. Check the state and the "
        "composition, or leave the phase blank.",
        "t1",
    ),
    Rule(
        "beyond_fluid_model",
        "warning",
        "Properties were looked up outside the range in which the fluid's model holds.",
        "The properties at {state_pressure} bara and {t1} °C are outside the model's range: {model_beyond}. Check "
        "them, and enter your own where they differ.",
        phrases={"model_beyond": BEYOND},
    ),
    Rule(
        "no_fluid_data",
        "error",
        "A solution or a site's fluid is frozen, or has no data for the row's temperature or phase.",
        "Nothing can be looked up for '{fluid}': {model_beyond}. Check the temperature and the phase, or enter the "
        "phase with a liquid's density_kg_m3, or a gas's molar_mass.",
        "t1",
        phrases={"model_beyond": BEYOND},
    ),
    Rule(
        "composition_not_read",
        "warning",
        "The composition is a remark with no shares in it, and the row gives its own properties.",
        "composition is '{composition}', which gives no component a share, so it was not used. Write it as in "
        "'methane 90, ethane 6, CO2 4', or rename the column.",
    ),
)
