"""The parts that size a safety valve. The fluid's parts go between `PRESSURES` and `VALVE`."""

from valvekit.core.declaring.kind import Part
from valvekit.relief.sizing import (
    capacity,
    fields,
    gas,
    integration,
    liquid,
    nozzle,
    reference,
    rules,
    scenario,
    steam,
    valve,
)

PRESSURES = Part(
    fields=fields.PRESSURES,
    outputs=(fields.RELIEVING_PRESSURE,),
    work=("overpressure_allowed", "back_pressure_pct", "least_set", "exponent", "named_fire", "in_fire"),
    rules=rules.PRESSURES,
    stages=(
        *(scenario.read_case_names, scenario.find_fire_cases, valve.find_relieving_pressure),
        *(scenario.limit_other_cases, steam.prepare_look_up, steam.widen_saturation),
    ),
    reference=reference.find_relieving_pressure,
)
VALVE = Part(
    fields=fields.VALVE,
    work=("area", "coefficient", "typed_coefficient"),
    rules=rules.VALVE,
    stages=(
        *(valve.from_diameter, valve.keep_areas_apart, valve.question_liquid_coefficient),
        *(valve.choose_coefficients, valve.take_either_factor, valve.find_back_pressure_factor),
    ),
    reference=reference.choose_coefficients,
)
FLUX = Part(
    fields=(*fields.STEAM, *fields.LIQUID),
    outputs=(integration.METHOD,),
    work=(
        *("flux", "unfinished", "critical_ratio", "pressure_ratio", "nozzle_factor", "back_factor"),
        *("steam_factor", "wetness_factor", "omega", "reynolds", "kv_at_load", "kv_at_capacity"),
        *integration.WORK,
    ),
    rules=(*rules.GAS, *rules.STEAM, *rules.LIQUID, *integration.RULES),
    stages=(
        *(steam.iso_steam, gas.imply_compressibility, gas.question_density, gas.critical_gas, steam.critical_steam),
        *(nozzle.screen_nozzle, nozzle.finish_nozzle),
        *(liquid.liquid_flux, liquid.omega_flux),
        *(integration.integrate_nozzle, integration.name_method, liquid.correct_for_viscosity),
    ),
    reference=reference.find_flux,
)
CAPACITY = Part(
    outputs=fields.OUTPUTS,
    work=("valves_needed", "capacity_over_load"),
    limits=rules.LIMITS,
    rules=rules.VERDICTS,
    stages=(capacity.size_orifice,),
    reference=reference.size_orifice,
)
