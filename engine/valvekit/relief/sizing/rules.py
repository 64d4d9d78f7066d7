"""What can be wrong with a safety valve's data or its size."""

from valvekit.core.declaring.fields import Limit, Rule
from valvekit.relief import constants as c

PRESSURES = (
    Rule(
        "back_pressure_blocks_flow",
        "error",
        "The back pressure is not below the relieving pressure.",
        "back_pressure_barg is {back_pressure} barg, so nothing flows at a set pressure of {set_pressure} barg with "
        "{overpressure} % overpressure. Check both pressures and their units.",
        "back_pressure",
    ),
    Rule(
        "back_pressure_below_vacuum",
        "error",
        "The back pressure is below a full vacuum.",
        "back_pressure_barg is {back_pressure} barg, which is below a full vacuum. Correct the value or its unit.",
        "back_pressure",
    ),
    Rule(
        "superimposed_above_total",
        "error",
        "The superimposed back pressure is above the total.",
        "superimposed_back_pressure_barg is {superimposed_back_pressure} barg, above back_pressure_barg, "
        "{back_pressure} barg. The second is the total: add the superimposed part to it.",
        "superimposed_back_pressure",
        "back_pressure",
    ),
    Rule(
        "overpressure_high",
        "warning",
        "The given overpressure is more than the standard allows: in any case, or in a named one that is no fire.",
        "The overpressure of {overpressure} % is used, but the standard allows at most {overpressure_allowed} % "
        "in this case. The capacity within that is less.",
        "overpressure",
        "overpressure_allowed",
    ),
    Rule(
        "overpressure_low",
        "warning",
        "The overpressure is below the 10 % for which API 520's coefficients hold.",
        "The overpressure of {overpressure} % is below the 10 % for which API 520's coefficients hold: the valve may "
        "not open fully, and then passes less than stated. Confirm the capacity with the maker.",
        "overpressure",
        c.OVERPRESSURE_PCT,
    ),
    Rule(
        "set_pressure_below_scope",
        "warning",
        "The set pressure is below the range of API 520 (15 psig) or ISO 4126 (0.1 barg).",
        "The set pressure of {set_pressure} barg is outside the standard's range, which starts at {least_set} "
        "barg. Check that the equipment may take the {overpressure} % overpressure that is used.",
        "set_pressure",
        "least_set",
    ),
    Rule(
        "outside_scope",
        "warning",
        "The set pressure or the temperature is above the scope of NB/T 47063.",
        "Outside the range of NB/T 47063, which ends at 410 barg and 625 °C: the valve is set at {set_pressure} barg.",
        hints=("The temperature is {t1} °C.",),
    ),
)

VALVE = (
    Rule(
        "conflicting_orifices",
        "error",
        "The orifice's area and diameter differ by over 5 % of the area.",
        "orifice_area_mm2 is {orifice_area} mm², which does not fit orifice_diameter_mm, {orifice_diameter} mm. "
        "Keep the right one.",
        "orifice_area",
    ),
    Rule(
        "letter_needs_api",
        "error",
        "An API 526 letter is the only area on a row of another standard.",
        "orifice is {orifice}, which stands for an effective area of API 526 and must not be mixed with a certified "
        "coefficient. Enter the maker's orifice_area_mm2 or orifice_diameter_mm.",
    ),
    Rule(
        "phase_not_covered",
        "error",
        "The standard has no equation for this phase.",
        "phase is {phase}, for which {standard} has no equation. Set the standard to api520.",
    ),
    Rule(
        "back_pressure_beyond_curve",
        "error",
        "A bellows valve's back pressure is past the end of API 520's curves, and no factor is given.",
        "back_pressure_barg is {back_pressure_pct} % of the set pressure, outside the range of the curves for "
        "bellows valves, which end at 50 %. Enter the maker's kb, or kw for a liquid.",
        "back_pressure_pct",
        c.CURVES_END_PCT,
        hints=("The outlet pipe builds up {solved_built_up_bar} bar of it: a wider one would build up less.",),
    ),
    Rule(
        "kdr_not_used",
        "warning",
        "A certified coefficient is given with only an effective area.",
        "kdr is not used: a certified coefficient must not be mixed with the effective area of orifice {orifice}. "
        "The effective coefficient of {kd} is used. To use kdr, enter the maker's orifice_area_mm2.",
    ),
    Rule(
        "area_differs_from_letter",
        "warning",
        "The area is not the letter's effective area, and there is no certified coefficient to go with it.",
        "The area of {orifice_area} mm² is not the effective area of orifice {orifice}. The smaller, {area} mm², is "
        "used with the effective coefficient. If it is the maker's actual area, enter kdr as well.",
        "orifice_area",
    ),
    Rule(
        "area_taken_as_effective",
        "warning",
        "An effective coefficient is used with a bore, or with an area that is no API 526 effective area.",
        "The area of {orifice_area} mm² is assumed to be effective, to go with the coefficient of {kd}. If it is the "
        "maker's actual area, the capacity is overstated: enter the certified kdr, or the letter.",
        "orifice_area",
    ),
    Rule(
        "gas_coefficient_on_liquid",
        "warning",
        "A liquid case has a coefficient of discharge as high as a gas's.",
        "The coefficient of {typed_coefficient} is used, but looks like the valve's for gas: for a liquid it is about "
        "0.65, so the capacity may be overstated by half. Enter the maker's coefficient for liquid.",
        "typed_coefficient",
    ),
    Rule(
        "kdr_not_derated",
        "warning",
        "The derated coefficient is more than 0.9 of the tested one, or more than 0.9.",
        "kdr is {kdr}, but a derated coefficient is at most 0.9 of the tested one. If this is the tested one, the "
        "capacity is overstated.",
        "kdr",
    ),
    Rule(
        "bellows_curve_range",
        "warning",
        "The Kb curves are used below 10 % overpressure or a set pressure of 50 psig.",
        "Outside the range of the Kb curves, which start at 10 % overpressure and a set pressure of 3.45 barg. "
        "{kb} is used: enter the maker's kb.",
        "kb",
    ),
)

GAS = (
    Rule(
        "far_from_ideal_gas",
        "warning",
        "A gas's compressibility factor, given or implied by its density, is outside 0.8 to 1.1.",
        "The row's values give a Z of {z}, outside the range of 0.8 to 1.1 in which the gas equation is reliable. "
        "Name the fluid and leave gamma blank, or check the result with the real isentropic exponent as gamma: near "
        "condensation it is lower, and the valve passes less.",
        "z",
    ),
    Rule(
        "liquid_density_on_vapor",
        "warning",
        "A gas or steam row has a density like that of a liquid.",
        "The density of {density} kg/m³ is used, but is too high for a vapour at {state_pressure} bara. A liquid's "
        "makes the valve seem several times larger. Enter the vapour's density, or its molar mass and temperature.",
        "density",
    ),
    Rule(
        "gamma_too_high",
        "warning",
        "The given gamma is above the ideal cp/cv of any gas of that molar mass.",
        "gamma is {gamma}, more than such a gas has in the ideal state. If it is the real cp/cv at relief, as a "
        "simulator gives it, the capacity is overstated. Enter the isentropic exponent, or the ideal gas's cp/cv.",
        "gamma",
    ),
)

STEAM = (
    Rule(
        "steam_outside_table",
        "error",
        "The steam is outside the table of Ksh or Ksc.",
        "t1_c is {t1} °C at {state_pressure} bara, which is outside the range of the steam tables: Ksh ends at "
        "625 °C, and Ksc covers 400 °C (425 °C above 297.5 bara) to 650 °C, up to 412.5 bara. Enter ksh, "
        "or use iso4126.",
        "t1",
    ),
    Rule(
        "steam_beyond_api",
        "error",
        "The relieving pressure is above the end of API 520's steam equation.",
        "set_pressure_barg gives a relieving pressure of {state_pressure} bara, outside the range of API 520's steam "
        "equation, which ends at 220.57 bara. Use nbt47063 or iso4126.",
        "state_pressure",
        c.API_STEAM_TO,
    ),
    Rule(
        "steam_near_critical",
        "error",
        "ISO 4126 steam is too near the critical point for the isentropic exponent to be estimated.",
        "gamma is blank, and cannot be estimated for steam at {state_pressure} bara so near the critical point. "
        "Enter its isentropic exponent.",
        "state_pressure",
    ),
    Rule(
        "wet_and_superheated",
        "error",
        "Steam has a dryness below 1 and a temperature above saturation.",
        "dryness is {dryness}, but t1_c is {t1} °C, above saturation at {saturation_t} °C. Leave one of them blank.",
        "dryness",
    ),
    Rule(
        "computed_table_cell",
        "info",
        "Ksh or Ksc rests on a cell that was computed, not read from the standard.",
        "The steam factor of {steam_factor} rests on a computed cell of the table, not a printed one. To use the "
        "printed value, enter it as ksh.",
        "steam_factor",
    ),
    Rule(
        "subcritical_steam",
        "warning",
        "The back pressure is above the critical ratio, where the steam equations end.",
        "Subcritical: the back pressure is {pressure_ratio} of the relieving pressure, above the critical ratio of "
        "{critical_ratio} and so outside the range of the steam equations. The critical flow is multiplied by "
        "{back_factor}, as for a gas. Confirm it with the maker.",
        "pressure_ratio",
        "critical_ratio",
    ),
    Rule(
        "steam_exponent",
        "info",
        "For ISO 4126, steam's isentropic exponent is estimated.",
        "gamma is not given: assumed {exponent}, for steam that condenses in the nozzle as it reaches saturation.",
        "exponent",
    ),
)

LIQUID = (
    Rule(
        "boiling_at_inlet",
        "error",
        "A liquid boils at the relieving pressure.",
        "vapor_pressure_bara is {vapor_pressure} bara, and the relieving pressure {state_pressure} bara: the fluid "
        "boils at the inlet. Check both, or size it as two_phase by api520.",
        "vapor_pressure",
        "state_pressure",
    ),
    Rule(
        "flash_does_not_expand",
        "error",
        "The density after the flash is not below the inlet's.",
        "density_90_kg_m3 is {density_90} kg/m³, but must be below the inlet's density of {density} kg/m³. Check "
        "whether they are swapped.",
        "density_90",
        "density",
    ),
    Rule(
        "too_viscous",
        "error",
        "ISO 4126-7's viscosity curve gives no capacity for this valve.",
        "viscosity_cp is {viscosity} cP, which for this orifice is outside the range of the viscosity curve. Enter "
        "the maker's viscosity_factor.",
        "viscosity",
    ),
    Rule(
        "flashing_liquid",
        "warning",
        "The liquid flashes in the valve, and the omega method cannot be used.",
        "The liquid flashes, which is outside the range of the liquid equation. Only the drop to its vapour pressure "
        "of {vapor_pressure} bara is counted. That is on the safe side for a cool liquid, but not for one near its "
        "critical temperature. Name the fluid, or use api520 and enter density_90_kg_m3.",
        "vapor_pressure",
    ),
    Rule(
        "viscosity_beyond_curve",
        "warning",
        "The Reynolds number is below the range of the viscosity correction.",
        "The Reynolds number of {reynolds} is outside the range of the viscosity correction, which starts at 80. "
        "Enter the maker's viscosity_factor.",
        "reynolds",
        c.LEAST_REYNOLDS,
    ),
)

LIMITS = (
    Limit("relief_margin_min_pct", 0, "The least margin of a safety valve's capacity over its load."),
    Limit("relief_oversized_ratio", 4, "The capacity over the governing load above which a safety valve may chatter."),
)

VERDICTS = (
    Rule(
        "undersized",
        "fail",
        "The rated capacity is less than the load.",
        "Undersized: the valve's capacity is {capacity_kg_h} kg/h, and this case must relieve {mass_flow} kg/h.",
        "capacity_kg_h",
        "mass_flow",
        hints=(
            "It needs {required_area_mm2} mm², and has {area} mm².",
            "Orifice {selected_orifice} would do.",
        ),
    ),
    Rule(
        "low_margin",
        "warning",
        "The capacity has too little margin over the load.",
        "Little margin: the capacity is {margin_pct} % above the load, and should be {relief_margin_min_pct} % above.",
        "margin_pct",
        "relief_margin_min_pct",
    ),
    Rule(
        "oversized",
        "warning",
        "Even the governing case uses little of the capacity. Orifices up to D are exempt.",
        "Oversized: the capacity is {capacity_over_load} times the governing load, so the valve may chatter.",
        "capacity_over_load",
        "relief_oversized_ratio",
        hints=("Orifice {selected_orifice} would do.",),
    ),
    Rule(
        "several_valves_needed",
        "warning",
        "The required area is more than the largest API 526 orifice.",
        "No single API 526 orifice has the {required_area_mm2} mm² that this case needs: it takes {valves_needed} "
        "valves of orifice T.",
        "valves_needed",
    ),
)
