"""Series systems: the parts, in the order in which they run."""

from valvekit.common.identity import IDENTITY
from valvekit.core.declaring.kind import Kind, Part
from valvekit.piping import loss, parts
from valvekit.piping.fields import SPEED_LIMITS
from valvekit.piping.lines.kind import LINES
from valvekit.piping.systems import assemble, fields, kernels, reference, rules
from valvekit.properties.parts import FLUID

_INLET = Part(
    fields=fields.STREAM,
    work=("in_system",),
    rules=(rules.NO_SYSTEM,),
    stages=(kernels.read_system, kernels.mark_inlet),
    reference=reference.mark_inlet,
)
_COMPONENT = Part(
    fields=fields.COMPONENT_FIELDS,
    work=(*loss.WORK, "inlet_z", "not_ideal", "enters", "exits", "own_widening"),
    rules=rules.OF_A_ROW,
    stages=(kernels.read_ends, kernels.complete_component),
    reference=reference.complete_component,
)
_SERIES = Part(
    outputs=fields.OUTPUTS,
    limits=(*SPEED_LIMITS, *rules.LIMITS),
    rules=rules.OF_A_SYSTEM,
    tag_step=assemble.solve,
    tag_reference=reference.solve_systems,
)

SYSTEMS = Kind(
    name="systems",
    title="Series systems",
    parts=(IDENTITY, _INLET, *FLUID, *parts.BORE, parts.STRAIGHT_RUN, _COMPONENT, _SERIES),
    answers=(),
    signature=(
        *(name for name in LINES.signature if name not in ("dp", "closure_time")),
        *("position", "component", "loss_coefficient", "kv", "cv", "friction_area", "nozzle_area"),
    ),
    # A line list often has a column named system, and must not be taken for pipes in series.
    required=("system", "component", "p1"),
    together=("tag", "system"),
)
