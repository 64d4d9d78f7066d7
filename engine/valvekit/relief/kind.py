"""Safety valves: the parts, in the order in which they run."""

from valvekit.common.ambient import AMBIENT
from valvekit.common.identity import IDENTITY
from valvekit.core.declaring.kind import Kind, Link
from valvekit.core.running.run import Run
from valvekit.properties.parts import fluid_parts
from valvekit.properties.phases.parts import JOIN, MIXTURE
from valvekit.properties.two_phases import SETTLED, TWO_PHASES
from valvekit.relief.bench import parts as bench
from valvekit.relief.installed import parts as installed
from valvekit.relief.installed.pipes import has_pipes
from valvekit.relief.loads import doubts, fire, gas_fire, high_side, thermal, tube, upstream, vessel
from valvekit.relief.register import cases, checks, items, reaction, sharing
from valvekit.relief.register.gaps import GAPS
from valvekit.relief.register.stated import STATED_AREA
from valvekit.relief.register.unloaded import UNLOADED
from valvekit.relief.sizing import parts as sizing
from valvekit.relief.sizing import real_inputs
from valvekit.relief.sizing.accumulation import ACCUMULATION
from valvekit.relief.sizing.actual_area import ACTUAL_AREA
from valvekit.relief.sizing.back_pressure import BACK_PRESSURE
from valvekit.relief.sizing.blanks import BLANKS, DOUBTFUL_BLANKS
from valvekit.relief.sizing.fields import for_relief
from valvekit.relief.sizing.steam import needs_steam_density
from valvekit.relief.sizing.volatility import VOLATILITY


def _needs_steam_density(run: Run) -> bool:
    return needs_steam_density(run) or has_pipes(run) or high_side.has_high_side(run)


RELIEF_VALVES = Kind(
    name="relief_valves",
    title="Safety valves",
    parts=(
        sharing.SHARING,
        IDENTITY,
        bench.MEASUREMENTS,
        AMBIENT,
        ACCUMULATION,
        installed.PIPES,
        BLANKS,
        BACK_PRESSURE,
        vessel.VESSEL,
        sizing.PRESSURES,
        vessel.IDLE_VESSEL,
        gas_fire.HEATED_GAS,
        high_side.HIGH_SIDE,
        installed.DENSITY,
        real_inputs.BOILING,
        *map(for_relief, fluid_parts(_needs_steam_density, joins_phases=False)),
        real_inputs.BOILING_WATER,
        TWO_PHASES,
        JOIN,
        MIXTURE,
        real_inputs.FRACTION,
        SETTLED,
        real_inputs.REAL_INPUTS,
        fire.FIRE,
        gas_fire.GAS_FIRE,
        upstream.UPSTREAM,
        tube.TUBE,
        thermal.THERMAL,
        ACTUAL_AREA,
        installed.TYPED_FACTOR,
        sizing.VALVE,
        VOLATILITY,
        sizing.FLUX,
        installed.AS_INSTALLED,
        sizing.CAPACITY,
        doubts.DOUBTS,
        DOUBTFUL_BLANKS,
        checks.CHECKS,
        reaction.REACTION,
        cases.CASES,
        GAPS,
        items.ITEMS,
        STATED_AREA,
        bench.LIMITS,
        bench.FLOW_TESTS,
        UNLOADED,
    ),
    answers=("required_area_mm2", "capacity_kg_h", "set_tolerance_bar"),
    signature=(
        *("set_pressure", "overpressure", "back_pressure", "standard"),
        *("orifice", "orifice_area", "kd", "kdr", "wetted_area"),
    ),
    required=("set_pressure",),
    together=("tag", "protected_item"),
    links=(Link("upstream_valve", "control_valves", sharing.afresh(upstream.attach)),),
)
