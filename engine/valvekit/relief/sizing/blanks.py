"""Warn where an installed valve passes only on the kindest reading of a blank.

The less kind values are our own judgement. They only decide whether to warn, and never enter a result. What they
leave of the capacity is estimated, and errs on the low side.
"""

from math import nan, sqrt

from valvekit.control.sizing import thick_liquids
from valvekit.core.basics.constants import WATER_DENSITY
from valvekit.core.compiling.fastmath import below, blank, either, known
from valvekit.core.compiling.jit import inline
from valvekit.core.compiling.rows import Row, flag
from valvekit.core.declaring.fields import Rule
from valvekit.core.declaring.kind import Part
from valvekit.core.declaring.stages import kernel
from valvekit.properties.fields import LIQUID, STEAM, TWO_PHASE
from valvekit.relief import constants as c
from valvekit.relief.sizing.fields import API, BELLOWS, NBT, PILOT
from valvekit.relief.sizing.liquid import reynolds_per_flow, viscous_factor
from valvekit.relief.sizing.valve import bellows_factor

LEAST_KSH = 0.7
"""That of steam at 550 °C, which is 0.71 to 0.76 up to 190 bara."""
MOST_BACK_PCT = 10.0
"""Of the set pressure, on top of any part that is given: what a conventional valve is allowed."""
MOST_BALANCED_BACK_PCT = c.CURVES_END_PCT
"""A bellows or pilot valve is bought because the back pressure is high."""
LEAST_KC = c.KC_DISC
"""A row that says nothing of a rupture disc may have one. A certified combination is no worse than this."""
LEAST_STEAM_OVERPRESSURE_PCT = c.NBT_OVERPRESSURE_PCT
"""A boiler's valve is rated at this, whatever the standard that sizes it. So is any valve under NB/T 47063."""
LEAST_ISO_OVERPRESSURE_PCT = 5.0
"""A full-lift valve may be certified at this."""
LEAST_API_OVERPRESSURE_PCT = c.OVERPRESSURE_PCT
"""A register may use it at any set pressure, and a fire's supplemental valve has no more."""
LEAST_GAS_KDR = 0.7
"""Of a full-lift valve, for an area that no letter shows to be an effective one. An API 526 valve has about 0.85."""
LEAST_LIQUID_KDR = 0.45
"""Of the same valve on a liquid."""
LEAST_TWO_PHASE_KDR = 0.6
"""The gas's, lowered as API 520 lowers its own coefficient for two phases."""

_LOW_CRITICAL_RATIO = 0.4
"""For a flashing flow: that of the omega method at an omega of 0.2."""
_ELLIPSE_ALLOWANCE = 1.1
"""A true nozzle may lose this many times what the ellipse does."""
_LIQUID_FLUX = 1.61
"""In kg/h through 1 mm², over √(ρ ΔP)."""
_MOST_ROUNDS = 30
_WORTH_NAMING = 0.05
"""A message leaves out a blank that takes less than this share of what they all take."""


@kernel(vector=True)
def note_blanks(r: Row) -> None:
    """Before they are filled. An outlet pipe has by now stood in for the built-up back pressure."""
    r.superheat_allowed_for = 1.0 if known(r.ksh) | known(r.dryness) else nan
    built_up, plain = known(r.built_up_back_pressure) | known(r.built_up_share), known(r.unqualified_back_pressure)
    superimposed = known(r.superimposed_back_pressure) | known(r.max_superimposed_back_pressure)
    r.back_unstated = 1.0 if blank(r.back_pressure) & (not (plain | (built_up & superimposed))) else nan
    r.overpressure_unstated = 1.0 if blank(r.overpressure) else nan
    r.kd_unstated = 1.0 if blank(r.kd) else nan


@inline
def _least_overpressure(r: Row) -> float:
    usual = LEAST_API_OVERPRESSURE_PCT if r.standard == API else LEAST_ISO_OVERPRESSURE_PCT
    return LEAST_STEAM_OVERPRESSURE_PCT if (r.phase == STEAM) | (r.standard == NBT) else usual


@inline
def _most_back_pct(r: Row) -> float:
    given = max(r.back_pressure_pct, 0.0) + MOST_BACK_PCT
    return max(given, MOST_BALANCED_BACK_PCT) if (r.valve_type == BELLOWS) | (r.valve_type == PILOT) else given


@inline
def _left_of_coefficient(r: Row) -> float:
    """A letter's area and API 520's coefficient go together, whatever the maker's are. A bare area may be actual."""
    if r.standard != API or known(r.kdr) or known(r.orifice):
        return 1.0
    if blank(r.kd_unstated):
        return c.DERATING
    two_phase = r.phase == TWO_PHASE or r.kd == c.KD_TWO_PHASE
    return (LEAST_TWO_PHASE_KDR if two_phase else LEAST_LIQUID_KDR if r.phase == LIQUID else LEAST_GAS_KDR) / r.kd


@inline
def _left_in_nozzle(r: Row, inlet: float, outlet: float) -> float:
    """At other pressures. Subcritical flow is taken to fall along a quarter ellipse."""
    own_inlet, own_outlet = r.state_pressure, r.back_pressure + r.atmosphere
    subcooled = r.phase == LIQUID and below(r.vapor_pressure, own_inlet)
    if subcooled and r.vapor_pressure < outlet:
        drop = max(own_inlet - max(r.vapor_pressure, own_outlet), (r.flux / _LIQUID_FLUX) ** 2 / r.density)
        return 1.0 if (inlet, outlet) == (own_inlet, own_outlet) else sqrt(max(inlet - outlet, 0.0) / drop)
    if subcooled:
        left = sqrt(max(inlet - r.vapor_pressure, 0.0) / (own_inlet - r.vapor_pressure))
    else:
        # The flux of a dense gas, and of steam by its factors, falls faster than the pressure.
        power = 1.1 + 0.01 * own_inlet if r.phase == STEAM else (1.0 / r.z if r.z < 1.0 else 1.0)
        left = max(1.0 - power * (1.0 - inlet / own_inlet), 0.0)
    critical = either(r.critical_ratio, _LOW_CRITICAL_RATIO)
    if outlet <= critical * inlet:
        return left
    own, other = max(own_outlet / own_inlet - critical, 0.0), min(outlet / inlet, 1.0) - critical
    ellipse = sqrt(max((1.0 - critical) ** 2 - other * other, 0.0) / ((1.0 - critical) ** 2 - own * own))
    return left * max(1.0 - _ELLIPSE_ALLOWANCE * (1.0 - ellipse), 0.0)


@inline
def _left_at_pressures(r: Row, overpressure: float, back_pct: float) -> float:
    """About what share of the capacity is left."""
    per_pct, liquid, backed_up = 0.01 * r.set_pressure, r.phase == LIQUID, back_pct > r.back_pressure_pct
    inlet = r.state_pressure - per_pct * (r.overpressure - overpressure)
    left = _left_in_nozzle(r, inlet, r.back_pressure + r.atmosphere + per_pct * (back_pct - r.back_pressure_pct))
    if r.valve_type == BELLOWS:
        own = (r.kw if liquid else r.kb) if backed_up else bellows_factor(liquid, back_pct, r.overpressure)
        other = max(bellows_factor(liquid, back_pct, overpressure), 0.0)
        left *= other / own if other < own else 1.0
    return left


@inline
def _left_when_viscous(r: Row, viscosity: float, left: float) -> float:
    """Re is that of the load, which decides whether the valve passes it, or of the flow if that is less.

    A given viscosity is in the capacity already, but takes more of a smaller flow.
    """
    per_flow, api = reynolds_per_flow(r, viscosity) / sqrt(r.area), r.standard == API
    counted = viscous_factor(per_flow * r.capacity_kg_h, api) if known(r.viscosity) else 1.0
    flow, share = r.mass_flow, 1.0
    for _ in range(_MOST_ROUNDS):
        share = min(viscous_factor(per_flow * flow, api) / counted, 1.0)
        flow, earlier = r.capacity_kg_h * left * share, flow
        if not (below(flow, earlier) and flow > 1e-6 * r.mass_flow):
            break
    return share


@inline
def _quoted(capacity: float, left: float, left_by_all: float) -> float:
    return capacity * left if 1.0 - left > _WORTH_NAMING * (1.0 - left_by_all) else nan


@kernel()
def doubt_blanks(r: Row) -> None:
    """A valve that is too small alone gets its least capacity too, for the sum over its protected item."""
    if not r.capacity_over_load > 0.0:
        return
    capacity, load, own_rise, own_back = r.capacity_kg_h, r.mass_flow, r.overpressure, r.back_pressure_pct
    rise = min(_least_overpressure(r), own_rise) if known(r.overpressure_unstated) else own_rise
    back = _most_back_pct(r) if known(r.back_unstated) else own_back
    steam = LEAST_KSH if (r.phase == STEAM) & known(r.state_unstated) else 1.0
    disc = LEAST_KC if blank(r.rupture_disc) & blank(r.kc) else 1.0
    coefficient, cst, viscous = _left_of_coefficient(r), nan, 1.0
    left = steam * disc * coefficient
    if rise < own_rise or back > own_back:
        left *= _left_at_pressures(r, rise, back)
    if ((r.phase == LIQUID) | (r.phase == TWO_PHASE)) & blank(r.viscosity_factor):
        if blank(r.viscosity):
            cst = thick_liquids.most_cst(r)
            density = r.density if r.phase == LIQUID else either(r.liquid_density, WATER_DENSITY)
            viscous = _left_when_viscous(r, 1e-3 * cst * density, left) if cst > 0.0 else 1.0
        elif left < 1.0:
            left *= _left_when_viscous(r, r.viscosity, left)
    left *= viscous
    r.least_capacity_kg_h = capacity * left
    # Where the load's own blanks are enough to fail the valve, they have their finding.
    worst_load = r.worst_load if r.worst_load <= capacity else load
    if below(r.capacity_over_load, 1.0) or not below(capacity * left, worst_load):
        return
    flag(r, "blank_may_matter", True)
    r.possible_back_pct, r.possible_overpressure_pct, r.possible_cst = back, rise, cst
    r.possible_kdr, r.possible_load_kg_h = r.kd * coefficient, worst_load if worst_load > load else nan
    r.superheated_kg_h, r.viscous_kg_h = _quoted(capacity, steam, left), _quoted(capacity, viscous, left)
    r.with_disc_kg_h, r.derated_kg_h = _quoted(capacity, disc, left), _quoted(capacity, coefficient, left)
    r.backed_up_kg_h = _quoted(capacity, _left_at_pressures(r, own_rise, back), left)
    r.less_risen_kg_h = _quoted(capacity, _left_at_pressures(r, rise, own_back), left)


BLANKS = Part(work=("back_unstated", "overpressure_unstated", "kd_unstated"), stages=(note_blanks,))
DOUBTFUL_BLANKS = Part(
    work=(
        *thick_liquids.WORK,
        *("possible_back_pct", "possible_overpressure_pct", "possible_kdr", "possible_load_kg_h"),
        *("superheated_kg_h", "backed_up_kg_h", "viscous_kg_h", "with_disc_kg_h", "derated_kg_h", "less_risen_kg_h"),
        "least_capacity_kg_h",
    ),
    rules=(
        Rule(
            "blank_may_matter",
            "warning",
            "The valve passes, but would not at plausible values of a blank back pressure, overpressure, steam "
            "temperature, viscosity, coefficient or rupture disc.",
            "The valve passes its load of {mass_flow} kg/h only if what was assumed for a blank is right: it may pass "
            "as little as {least_capacity_kg_h} kg/h.",
            "least_capacity_kg_h",
            "mass_flow",
            hints=(
                "Steam at 550 °C would pass about {superheated_kg_h} kg/h: enter t1_c, or call it saturated steam.",
                "At a back pressure of {possible_back_pct} % of the set pressure it would pass {backed_up_kg_h} kg/h: "
                "enter back_pressure_barg or both of its parts, even if 0.",
                "At {possible_cst} cSt, which such a liquid may have, it would pass {viscous_kg_h} kg/h: enter "
                "viscosity_cp.",
                "If the area is an actual one, with a certified coefficient of {possible_kdr}, it would pass "
                "{derated_kg_h} kg/h: enter kdr, or the orifice letter.",
                "At {possible_overpressure_pct} % overpressure it would pass about {less_risen_kg_h} kg/h: enter "
                "overpressure_pct.",
                "Behind a rupture disc it would pass {with_disc_kg_h} kg/h: enter rupture_disc, even if it is no.",
                "By what was assumed for it, the load may also be up to {possible_load_kg_h} kg/h.",
            ),
        ),
    ),
    stages=(thick_liquids.read_names, thick_liquids.read_thin_names, doubt_blanks),
)
