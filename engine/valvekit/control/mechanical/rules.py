"""What the mechanical checks can find, and why one may not have been made."""

from valvekit.core.declaring.fields import Limit, Rule

_ACTUATOR_GAPS = (
    "the port is not known. Enter port_diameter_mm or valve_size_mm",
    "there is no typical unbalance area for a balanced plug this large. Enter unbalance_area_mm2",
    "there is no typical seat load for class V, or for a class that is not known. Enter seat_load_n_mm",
    "the packing friction is not known. Enter packing_friction_n, or stem_diameter_mm with a packing of PTFE, "
    "double PTFE or graphite (graphite needs the pressure_class too)",
    "actuator_area_mm2 needs actuator_net_pressure_bar beside it",
    "typical torques are known only for ball valves of DN50 to DN500 and butterfly valves of DN80 to DN300. Enter "
    "the style and size, or breakout_torque_n_m and dynamic_torque_n_m",
    "a rotary valve needs actuator_torque_n_m, not a thrust",
)
NO_PORT, NO_AREA, NO_SEAT_LOAD, NO_FRICTION, NO_AIR, NO_FACTORS, NOT_SLIDING = map(float, range(len(_ACTUATOR_GAPS)))

_LEAKAGE_GAPS = (
    "the class is not one of I to VI",
    "classes II to IV need rated_kv or rated_cv",
    "classes V and VI need port_diameter_mm or valve_size_mm",
    "class V needs shutoff_dp_bar",
    "class VI is tabulated only up to a port of 400 mm",
)
ODD_CLASS, NO_RATED_KV, NO_SEAT, NO_SHUTOFF, LARGE_SEAT = map(float, range(len(_LEAKAGE_GAPS)))

_BODY_GAPS = (
    "the body_material must be WCB, WCC, WC9, CF3, CF8M or CG8M",
    "the pressure_class must be 150, 300, 600, 900, 1500 or 2500",
    "there is no temperature. Enter t1_c or design_temperature_c",
    "the table of this material and class does not reach the temperature",
    "the design pressure or temperature is not one number with a unit, so it was left out",
)
NO_MATERIAL, NO_CLASS, NO_TEMPERATURE, OFF_TABLE, ODD_DESIGN = map(float, range(len(_BODY_GAPS)))

_RATING_BASES = (
    "at its temperature",
    "when cold, and no more when hot",
    "where its table ends, and no more when hotter",
    "at most, whatever its material",
)
AT_TEMPERATURE, WHEN_COLD, END_OF_TABLE, ANY_MATERIAL = map(float, range(len(_RATING_BASES)))

LIMITS = (Limit("actuator_margin", 1, "The least ratio of the available to the required thrust or torque."),)
WORK = (
    *("leakage_code", "class_code", "material_code", "packing_code", "design_pressure_typed", "design_t_typed"),
    *("effort", "effort_needed", "effort_available", "shaft_torque", "shaft_limit", "why_no_actuator"),
    *("why_no_leakage", "why_no_rating", "body_pressure", "body_t", "body_t_limit", "body_limit", "rating_basis"),
    "cold_outlet",
)

RULES = (
    Rule(
        "actuator_too_weak",
        "fail",
        "The actuator's thrust or torque is less than the valve needs.",
        "The actuator is too weak: it gives {effort_available} {effort}, and the valve needs at least "
        "{effort_needed} {effort} with a margin of {actuator_margin}.",
        "effort_needed",
        "effort_available",
        hints=("That is with a shut-off drop of {shutoff_dp} bar on an unbalance area of {unbalance_area} mm².",),
        phrases={"effort": ("N", "N·m")},
    ),
    Rule(
        "shaft_overloaded",
        "warning",
        "A typical torque is more than a typical shaft of that size takes.",
        "The torque of {shaft_torque} N·m is above the {shaft_limit} N·m that a typical shaft of this size takes. "
        "Check the valve's allowed pressure drop with its maker.",
        "shaft_torque",
        "shaft_limit",
    ),
    Rule(
        "actuator_not_checked",
        "warning",
        "A row has actuator data, but not enough for the check.",
        "The actuator is not checked in full: {why_no_actuator}.",
        phrases={"why_no_actuator": _ACTUATOR_GAPS},
    ),
    Rule(
        "leakage_not_known",
        "info",
        "A row has a leakage class, but its allowed leakage cannot be worked out.",
        "The allowed seat leakage for '{leakage_class}' is not worked out: {why_no_leakage}.",
        phrases={"why_no_leakage": _LEAKAGE_GAPS},
    ),
    Rule(
        "body_rating_exceeded",
        "fail",
        "The inlet or design pressure is above the body's pressure-temperature rating, or the most that it can be.",
        "The body ({pressure_class}) is rated {body_limit} barg {rating_basis}, and must hold {body_pressure} barg. "
        "Use a higher class.",
        "body_pressure",
        "body_limit",
        hints=("It is {body_material} at {body_t} °C.",),
        phrases={"rating_basis": _RATING_BASES},
    ),
    Rule(
        "body_temperature",
        "fail",
        "The inlet, outlet or design temperature is beyond what the body's material may be used at.",
        "A body of {body_material} is not to be used at {body_t} °C: its limit is {body_t_limit} °C.",
        "body_t",
        "body_t_limit",
        hints=("Throttling cools the fluid to {cold_outlet} °C at the outlet.",),
    ),
    Rule(
        "body_not_checked",
        "info",
        "A row has a body material or class, but its rating cannot be checked in full.",
        "The body's rating is not checked in full: {why_no_rating}.",
        hints=("The material reads '{body_material}'.", "The class reads '{pressure_class}'."),
        phrases={"why_no_rating": _BODY_GAPS},
    ),
)
