"""The parts that size a control valve. The fluid's parts go between `PRESSURES` and `REAL_GAS`."""

from valvekit.control.sizing import (
    dense,
    fields,
    kernels,
    largest,
    opening,
    reference,
    rules,
    viscous,
    viscous_reference,
)
from valvekit.core.declaring.kind import Part

PRESSURES = Part(
    fields=fields.PRESSURES,
    rules=rules.PRESSURE_RULES,
    stages=(kernels.resolve_pressures,),
    reference=reference.resolve_pressures,
)
REAL_GAS = Part(
    work=("ideal_gamma", "other_limit", "other_choke", "other_loss"),
    rules=(rules.DENSE_FLUID, rules.GAMMA_NOT_REAL),
    stages=(dense.take_real_exponent,),
    reference=reference.take_real_exponent,
)
INPUTS = Part(
    fields=fields.VALVE,
    work=("piping_loss", "inlet_loss"),
    rules=rules.SIZING_RULES,
    stages=(
        kernels.from_rated_cv,
        kernels.fl_from_xt,
        kernels.complete_liquid,
        kernels.complete_gas,
        kernels.complete_inputs,
    ),
    reference=reference.complete_inputs,
)
TURBULENT = Part(
    outputs=fields.SIZING_OUTPUTS,
    work=("kv_top", "kv_bottom", "bare_limit", "choke_loss", "cavitation_dp"),
    stages=(kernels.solve_liquid, kernels.solve_gas, dense.solve_dense, kernels.size_turbulent, dense.finish_dense),
    reference=reference.size_turbulent,
)
VISCOUS = Part(
    work=("viscous", "body_assumed", "fr", "highest_fr"),
    rules=(viscous.CURVES_DISAGREE,),
    stages=(kernels.screen_viscous, viscous.size_viscous),
    reference=viscous_reference.size_viscous,
)
OPENING = Part(
    outputs=(fields.OPENING,),
    stages=(opening.find_opening, opening.find_rare_opening),
    reference=reference.find_opening,
)
VERDICTS = Part(
    work=("normal_case", "rated_over_required", "cv_per_d2", *largest.WORK),
    limits=rules.LIMITS,
    rules=rules.VERDICTS,
    stages=(rules.mark_normal_case, rules.judge),
    case_stages=largest.CASE_STAGES,
    tag_stages=largest.TAG_STAGES,
)
