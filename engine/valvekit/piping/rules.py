"""Findings that the piping kinds share."""

from valvekit.control.sizing.rules import PRESSURE_RULES, SIZING_RULES
from valvekit.core.declaring.fields import Rule
from valvekit.piping.constants import TURBULENT_REYNOLDS, TYPICAL_GAS_VISCOSITY_CP
from valvekit.piping.named import FITTINGS

PRESSURES = PRESSURE_RULES
BOILING, ABOVE_CRITICAL = (
    next(rule for rule in SIZING_RULES if rule.name == name) for name in ("boiling_at_inlet", "vapor_above_critical")
)

TWO_PHASE = Rule(
    "two_phase_not_covered",
    "error",
    "The piping methods are for a single phase.",
    "The phase is two_phase, and the piping methods hold for one phase only. Use a two-phase method for this row.",
)
FLUID_ERRORS = (TWO_PHASE, BOILING)
OVERSPECIFIED = (
    Rule(
        "drop_above_available",
        "fail",
        "Flow, size and drop are all given, and the flow needs more than that drop.",
        "Flow, size and drop are all given: the flow needs {solved_dp_bar} bar, which is more than the {dp} bar given.",
        "solved_dp_bar",
        "dp",
        hints=("With that drop it passes at most {most_flow} kg/h.",),
    ),
    Rule(
        "drop_to_spare",
        "warning",
        "Flow, size and drop are all given, and the flow needs over 2 % less than that drop.",
        "Flow, size and drop are all given: the flow needs only {solved_dp_bar} bar of the {dp} bar. The drop is taken "
        "as an allowance. To solve for the flow or the size, leave it blank.",
        "solved_dp_bar",
        "dp",
    ),
)
FLASHING = Rule(
    "flashing",
    "warning",
    "A liquid's outlet pressure is below its vapour pressure.",
    "Flashing: the outlet pressure is below the vapour pressure. What follows is two-phase flow, which is not covered.",
    limit="vapor_pressure",
)
NO_RECOVERY = Rule(
    "no_recovery_assumed",
    "warning",
    "A valve or fitting has neither a bore nor a nozzle area.",
    "With no bore, nozzle_area_mm2 is assumed to be the friction area. A ball, gate or butterfly valve chokes "
    "far sooner than that: enter the bore or the nozzle area.",
)
BORE_DISAGREES = Rule(
    "bore_disagrees",
    "warning",
    "The given bore is over 2 % from that of the given size and schedule.",
    "The bore of {diameter} mm is used, but this size and schedule have a bore of {standard_bore} mm. "
    "Check that it is not the nominal or the outside diameter.",
    "diameter",
    "standard_bore",
)
PIPE_ERRORS = (
    Rule(
        "unknown_fitting",
        "error",
        "The list of fittings has an item that is not understood.",
        "fittings is '{fittings}', which is not understood. Write it as '4 elbow_90, gate_valve, strainer k=3.5'. "
        "Where a number could be a count or else an angle or size, write as in '2 x 90° bend k=0.3'. "
        f"An item without its own k must be one of {', '.join(FITTINGS)}.",
    ),
    Rule(
        "no_resistance",
        "error",
        "A pipe has no length and no fittings.",
        "length_m is 0 and there are no fittings, so nothing resists the flow. Enter the length or k_fittings.",
        "length",
    ),
    Rule(
        "roughness_fills_pipe",
        "error",
        "The roughness is over half the bore.",
        "roughness_mm is {roughness} mm, which is over half the bore. Check the units of both, and of the flow.",
        "roughness",
    ),
)
STEEP = Rule(
    "rise_exceeds_length",
    "warning",
    "A pipe rises or falls by more than its length.",
    "The rise of {rise} m is more than the length of {length} m. The length must include the vertical runs.",
    "rise",
    "length",
)
GAS_VISCOSITY = Rule(
    "gas_viscosity_assumed",
    "warning",
    "A gas has no viscosity, so that of air is taken.",
    f"viscosity_cp is not given: assumed {TYPICAL_GAS_VISCOSITY_CP} cP, as for air. Enter it, or name the fluid.",
    limit=TYPICAL_GAS_VISCOSITY_CP,
)
ELBOW_TYPE = Rule(
    "elbow_type_assumed",
    "info",
    "An elbow's type is not stated, and is taken from the bore.",
    "The type of elbow is not given: assumed threaded (K = 30 fT) up to NPS 2, and welded with a long radius (14 fT) "
    "above that. To choose, write elbow_90 or elbow_90_long.",
)
FRICTION_RANGE = (
    Rule(
        "transitional_flow",
        "warning",
        "The Reynolds number is between 2,000 and 4,000.",
        "Re is {reynolds}, between laminar and turbulent flow. The friction factor is interpolated, and the "
        "true one may be far from it.",
        "reynolds",
        TURBULENT_REYNOLDS,
    ),
    Rule(
        "roughness_out_of_range",
        "warning",
        "ε/D is above 0.05 in flow that is not laminar.",
        "The roughness of {roughness} mm is over 5 % of the bore, outside the range of Colebrook's equation. "
        "Check its unit.",
        "roughness",
    ),
)
LAMINAR_FITTINGS = Rule(
    "laminar_fittings",
    "warning",
    "Losses for turbulent flow are used at a Reynolds number under 2,000.",
    "Re is {reynolds}, and the losses of valves and fittings here are for turbulent flow. The true drop is "
    "higher: enter a K for this Reynolds number.",
    "reynolds",
    2000.0,
)
FLASHING_UNCHECKED = Rule(
    "flashing_not_checked",
    "info",
    "A liquid has no vapour pressure, and stays above atmospheric pressure.",
    "vapor_pressure_bara is not given, so flashing is not checked. Enter it for a hot or volatile liquid.",
)
NOT_IDEAL = Rule(
    "gas_not_ideal",
    "warning",
    "A gas that is far from ideal is worked out with a constant Z and γ, where that matters.",
    "Z is {inlet_z} at the inlet, and the method holds it and γ constant, as for an ideal gas. Check the result "
    "with a real-gas method.",
    "inlet_z",
    hints=("The real isentropic exponent is {real_gamma}, and γ is {gamma}.",),
)
COMPRESSIBLE = Rule(
    "liquid_compressible",
    "warning",
    "A known liquid keeps its density through a change in pressure of over 2 % of its bulk modulus.",
    "The liquid's density is held constant, but would change by over 2 %. Size it as a line, with its density blank.",
)
HIGH_VELOCITY = Rule(
    "high_velocity",
    "warning",
    "The velocity is above the limit for its phase.",
    "The velocity of {velocity_m_s} m/s is above the limit. Expect noise, vibration or erosion, or use a larger bore.",
    "velocity_m_s",
    "velocity_limit",
)
HIGH_MACH = Rule(
    "high_mach",
    "warning",
    "A gas's Mach number is above the limit.",
    "The outlet is at Mach {mach}, above {line_mach_max}. Expect noise and vibration, or use a larger bore.",
    "mach",
    "line_mach_max",
)
