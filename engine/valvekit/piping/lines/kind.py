"""Lines: the parts, in the order in which they run."""

from dataclasses import replace

from valvekit.common.ambient import AMBIENT
from valvekit.common.identity import CASE, IDENTITY, TAG
from valvekit.core.basics import units
from valvekit.core.declaring.fields import Output
from valvekit.core.declaring.kind import Kind, Part
from valvekit.piping import fields, parts, real
from valvekit.piping.lines import criteria_parts, kernels, real_kernels, real_reference, reference, rules
from valvekit.piping.lines.selection import SELECTION
from valvekit.piping.lines.slurry import SLURRY
from valvekit.piping.lines.surge import SURGE
from valvekit.piping.rules import FLUID_ERRORS
from valvekit.properties.parts import FLUID

# In a valve list these headers name the valve's line, so they are a tag only here.
_LINE_NUMBER = replace(TAG, aliases=(*TAG.aliases, "line no", "line number", "line tag", "管线号", "管道编号"))
_WANTED = Part(stages=(kernels.ask_for_properties,), reference=reference.ask_for_properties)
_INPUTS = Part(rules=FLUID_ERRORS, reference=reference.complete_inputs)
_REAL = Part(
    work=real_kernels.WORK, rules=real.RULES, stages=(real_kernels.mark_real,), reference=real_reference.mark_real
)
_FLOW = Part(
    outputs=(
        fields.SOLVED_FLOW,
        Output(
            "solved_dp_bar", "Inlet less outlet pressure. If choked, the drop inside the line.", units.PRESSURE_DROP
        ),
        fields.SOLVED_DIAMETER,
        fields.REYNOLDS,
        fields.FRICTION_FACTOR,
        Output("choked", "Whether a gas is sonic at the outlet, or a liquid is at its vapour pressure.", boolean=True),
        fields.VELOCITY,
        fields.MACH,
    ),
    work=(
        *("pending", "static_dp", "available_dp", "most_flow"),
        *("level_pressure", "level_density", "stretch", "outlet_density"),
    ),
    rules=rules.SOLVING,
    stages=(kernels.liquid_drop, real_kernels.solve_real_line, kernels.solve_line),
    reference=reference.solve_line,
)
_VERDICTS = Part(
    work=("velocity_limit", "inlet_z"),
    limits=fields.SPEED_LIMITS,
    rules=rules.VERDICTS,
    stages=(rules.judge, rules.judge_gas, rules.judge_liquid),
)

LINES = Kind(
    name="lines",
    title="Lines",
    parts=(
        replace(IDENTITY, fields=(_LINE_NUMBER, CASE)),
        AMBIENT,
        criteria_parts.BEFORE_PRESSURES,
        parts.PRESSURES,
        _WANTED,
        *FLUID,
        criteria_parts.AFTER_FLUID,
        *parts.BORE,
        parts.STRAIGHT_RUN,
        _INPUTS,
        _REAL,
        criteria_parts.BEFORE_SOLVING,
        _FLOW,
        SLURRY,
        criteria_parts.AFTER_SOLVING,
        SELECTION,
        SURGE,
        _VERDICTS,
    ),
    answers=("solved_dp_bar",),
    signature=(
        *("p1", "p2", "dp", "length", "roughness", "k_fittings", "fittings", "rise", "diameter", "closure_time"),
        *("allowable_gradient", "allowable_velocity"),
    ),
    required=("p1", "length"),
)
