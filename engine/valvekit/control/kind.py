"""Control valves: the parts, in the order in which they run."""

from valvekit.common.ambient import AMBIENT
from valvekit.common.identity import IDENTITY
from valvekit.control.dacheng import parts as dacheng
from valvekit.control.damage.parts import DAMAGE, THROTTLING
from valvekit.control.installed.parts import INSTALLED
from valvekit.control.inverse import parts as inverse
from valvekit.control.inverse.stated import STATED
from valvekit.control.mechanical.parts import MECHANICAL
from valvekit.control.noise.parts import NOISE
from valvekit.control.pipes import PIPES
from valvekit.control.selection.parts import SELECTION
from valvekit.control.sizing import parts as sizing
from valvekit.control.sizing.blank_viscosity import BLANK_VISCOSITY
from valvekit.control.staging.parts import STAGING
from valvekit.control.trims import modified
from valvekit.control.trims import parts as trims
from valvekit.control.trims.ratings import RATINGS
from valvekit.control.two_phase import equilibrium
from valvekit.control.two_phase import parts as two_phase
from valvekit.core.declaring.kind import Kind
from valvekit.properties.parts import fluid_parts
from valvekit.properties.phases.parts import JOIN
from valvekit.properties.two_phases import SETTLED, TWO_PHASES

CONTROL_VALVES = Kind(
    name="control_valves",
    title="Control valves",
    parts=(
        IDENTITY,
        AMBIENT,
        sizing.PRESSURES,
        *fluid_parts(joins_phases=False),
        sizing.REAL_GAS,
        *PIPES,
        trims.NAMES,
        RATINGS,
        trims.MODEL,
        modified.STAND_IN,
        STAGING,
        trims.STYLE,
        sizing.INPUTS,
        two_phase.WATER,
        equilibrium.OTHER_GAS,
        TWO_PHASES,
        equilibrium.OWN_VAPOR,
        JOIN,
        two_phase.INPUTS,
        SETTLED,
        dacheng.INPUTS,
        inverse.SOLVE,
        trims.TRAVEL,
        sizing.TURBULENT,
        sizing.VISCOUS,
        two_phase.SIZING,
        dacheng.SIZING,
        equilibrium.SECOND_OPINION,
        sizing.OPENING,
        trims.OPENING,
        sizing.VERDICTS,
        BLANK_VISCOSITY,
        inverse.SETTLE,
        modified.SPAN,
        STATED,
        INSTALLED,
        THROTTLING,
        DAMAGE,
        NOISE,
        MECHANICAL,
        SELECTION,
    ),
    answers=("required_kv", "choked_flow_kg_h"),
    signature=("p1", "p2", "dp", "rated_kv", "rated_cv", "fl", "xt", "characteristic", "valve_size"),
    required=("p1",),
)
