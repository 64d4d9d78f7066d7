"""Valves and fittings, one at a time: their columns, rules and parts."""

from valvekit.common.ambient import AMBIENT
from valvekit.common.identity import IDENTITY
from valvekit.control.sizing import thick_liquids
from valvekit.core.basics import units
from valvekit.core.declaring.fields import POSITIVE, Field, Output, Rule
from valvekit.core.declaring.kind import Kind, Part
from valvekit.piping import fields, loss, named, parts, rules
from valvekit.piping.fittings import kernels, reference
from valvekit.properties.parts import FLUID

_FIELDS = (
    Field(
        "fitting",
        "The type of valve or fitting, which gives a typical loss. Use other, or blank, for one with its own.",
        choices=named.CHOICES | {"other": ("其他",)},
        aliases=("fitting type", "管件类型", "管件名称"),
    ),
    *loss.FIELDS,
    Field(
        "full_lift_dp",
        "The least drop that holds a check valve fully open. It overrides the typical figure of a named one.",
        units.PRESSURE_DROP,
        POSITIVE,
        100.0,
        aliases=("full open dp", "全开压差"),
    ),
)
_OUTPUTS = (
    fields.SOLVED_FLOW,
    Output("solved_dp_bar", "The pressure drop, given or solved.", units.PRESSURE_DROP),
    fields.SOLVED_DIAMETER,
    Output("solved_friction_area_mm2", "The friction area Af, given or needed.", units.SMALL_AREA),
    Output("solved_kv", "The same as Kv."),
    Output("solved_cv", "The same as Cv."),
    Output("solved_loss_coefficient", "The same as K, where there is a bore."),
    Output("choked", "Whether the flow is choked.", boolean=True),
    Output("dp_choked_bar", "The pressure drop at which the flow chokes.", units.PRESSURE_DROP),
    fields.VELOCITY,
    fields.MACH,
    Output(
        "full_lift_flow_kg_h",
        "The least flow that holds a check valve fully open.",
        units.MASS_FLOW,
    ),
)
_RULES = (
    *rules.FLUID_ERRORS,
    rules.ABOVE_CRITICAL,
    loss.CONFLICT,
    Rule(
        "no_loss_given",
        "error",
        "A row has no loss, and lacks the flow and drop from which to find one.",
        "The loss is missing. Name the fitting, or enter loss_coefficient, kv, cv or friction_area_mm2. To find "
        "the size that is needed, enter both the flow and the drop.",
    ),
    Rule(
        "fitting_cannot_pass",
        "fail",
        "The flow is more than the choked flow.",
        "It cannot pass {mass_flow} kg/h from {p1} bara. The most that it passes is {most_flow} kg/h, and the "
        "outputs are for that flow. Use a larger size.",
        "mass_flow",
        "most_flow",
    ),
    Rule(
        "no_size_passes",
        "fail",
        "The nozzle area or the bore chokes the flow, however small the loss.",
        "No loss is small enough to pass {mass_flow} kg/h: this nozzle area or bore chokes at {solved_flow_kg_h} kg/h.",
        "mass_flow",
        "solved_flow_kg_h",
    ),
    *rules.OVERSPECIFIED,
    Rule(
        "choked",
        "warning",
        "The flow is choked.",
        "The flow is choked: a drop over {dp_choked_bar} bar gives no more. Expect noise, and in a liquid cavitation.",
        "solved_dp_bar",
        "dp_choked_bar",
    ),
    rules.FLASHING,
    Rule(
        "disc_flutter",
        "warning",
        "A check valve's flow is too small to hold it fully open.",
        "The disc will flutter and wear: the flow is {solved_flow_kg_h} kg/h, and full lift needs "
        "{full_lift_flow_kg_h} kg/h. The true drop is also higher than shown. Use a smaller valve.",
        "solved_flow_kg_h",
        "full_lift_flow_kg_h",
    ),
    rules.ELBOW_TYPE,
    rules.NO_RECOVERY,
    rules.LAMINAR_FITTINGS,
    thick_liquids.VISCOSITY_MAY_MATTER,
    rules.HIGH_VELOCITY,
    rules.HIGH_MACH,
    rules.NOT_IDEAL,
)

FITTINGS = Kind(
    name="fittings",
    title="Valves and fittings",
    parts=(
        IDENTITY,
        AMBIENT,
        parts.PRESSURES,
        *FLUID,
        *parts.BORE,
        Part(
            fields=_FIELDS,
            outputs=_OUTPUTS,
            work=(*loss.WORK, "most_flow", "reynolds", "velocity_limit", "named_cst", "inlet_z"),
            limits=fields.SPEED_LIMITS,
            rules=_RULES,
            stages=(thick_liquids.read_names, kernels.complete_inputs, kernels.solve_fitting),
            reference=reference.solve_fitting,
        ),
    ),
    answers=("solved_dp_bar",),
    signature=("p1", "p2", "dp", "diameter", *(field.name for field in _FIELDS)),
    # Without this column, a list of control valves with their Cv would look the same.
    required=("p1", "fitting"),
)
