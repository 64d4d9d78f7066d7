"""The parts that find the outlet's state and assess damage. They go after the sizing parts."""

from valvekit.control.damage import kernels, reference, throttling, throttling_reference
from valvekit.control.damage.kernels import FOR_INDEX, FOR_VELOCITY
from valvekit.core.basics import units
from valvekit.core.declaring.fields import Limit, Output, Rule
from valvekit.core.declaring.kind import Part
from valvekit.properties.fields import NAMING

THROTTLING = Part(
    outputs=(
        Output(
            "outlet_temperature_c",
            "A known fluid's temperature at the outlet, at the inlet's enthalpy.",
            units.TEMPERATURE,
            given=NAMING,
        ),
        Output(
            "flashed_pct", "The share of a known liquid that leaves as vapour, by mass.", units.PERCENT, given=NAMING
        ),
    ),
    work=("real_outlet_density", "real_sonic_flux", "coldest_outlet", "condensed_pct"),
    rules=(
        Rule(
            "condenses_at_outlet",
            "warning",
            "A known gas leaves the valve partly as a liquid.",
            "The gas cools to {outlet_temperature_c} °C, and {condensed_pct} % of it condenses: expect erosion, and "
            "liquid downstream. Heat it before the valve, or allow for the liquid.",
            "condensed_pct",
        ),
        Rule(
            "outlet_below_freezing",
            "warning",
            "Throttling takes a known fluid from above 0 °C to below it.",
            "The fluid cools from {t1} °C to {outlet_temperature_c} °C. Water in it may freeze or form hydrates, and "
            "the valve will ice up outside. Check that it is dry, or heat it before the valve.",
            "outlet_temperature_c",
            0.0,
        ),
        Rule(
            "solid_at_outlet",
            "warning",
            "A known fluid freezes at the outlet, as carbon dioxide does below 5.2 bara.",
            "The fluid freezes at the outlet, at about {coldest_outlet} °C, and may block the valve or the line. Its "
            "outlet velocity is only an estimate. Keep the outlet above its triple point, or heat it first.",
            "coldest_outlet",
        ),
        Rule(
            "outlet_state_unknown",
            "warning",
            "The fluid's model has no state for the outlet.",
            "The fluid's model has no state at {p2} bara with the inlet's enthalpy. The outlet temperature is not "
            "known, the body is not checked against it, and the outlet velocity is only an estimate.",
        ),
    ),
    stages=(throttling.throttle, throttling.throttle_water),
    reference=throttling_reference.throttle,
)
DAMAGE = Part(
    outputs=(
        Output("cavitation_index", "A liquid's ΔP/(P1 - Pv). Damage begins at Kc, and flashing at 1.", given=FOR_INDEX),
        Output(
            "outlet_velocity_m_s", "Velocity in the outlet, at the valve's size.", units.VELOCITY, given=FOR_VELOCITY
        ),
        Output("outlet_mach", "Mach number of gas, steam or a two-phase flow in the outlet.", given=FOR_VELOCITY),
    ),
    work=("velocity_limit", "mixture_velocity", "mixture_mach"),
    limits=(
        Limit("liquid_velocity_max_m_s", 10, "The highest outlet velocity of a liquid that does not flash."),
        Limit(
            "flashing_velocity_max_m_s", 150, "The highest outlet velocity of a flashing liquid or a two-phase flow."
        ),
        Limit("outlet_mach_max", 0.5, "The highest outlet Mach number of gas, steam or a two-phase flow."),
    ),
    rules=(
        Rule(
            "outlet_velocity_high",
            "warning",
            "A liquid, flashing or not, or a two-phase flow leaves the valve too fast.",
            "The outlet velocity of {outlet_velocity_m_s} m/s is above {velocity_limit} m/s: expect erosion. Use a "
            "larger body.",
            "outlet_velocity_m_s",
            "velocity_limit",
            hints=("{flashed_pct} % of the liquid flashes.",),
        ),
        Rule(
            "outlet_mach_high",
            "warning",
            "Gas, steam or a two-phase flow leaves the valve too fast.",
            "The outlet runs at Mach {outlet_mach}, above {outlet_mach_max}: expect noise and vibration, and from "
            "Mach 1 the outlet itself chokes. Use a larger body.",
            "outlet_mach",
            "outlet_mach_max",
        ),
    ),
    stages=(kernels.assess_damage, kernels.expand_mixture),
    reference=reference.assess_damage,
)
