"""Before any look-up: the phase that a row's flows give, and that phase's flow and properties as the fluid's."""

from math import nan

from valvekit.core.basics.constants import AIR_MOLAR_MASS, WATER_MOLAR_MASS
from valvekit.core.compiling.fastmath import blank, either, known
from valvekit.core.compiling.jit import inline
from valvekit.core.compiling.rows import Row, flag
from valvekit.core.declaring.stages import given, kernel, step
from valvekit.core.running.run import Run
from valvekit.properties.fields import GAS, LIQUID, STEAM, TWO_PHASE
from valvekit.properties.phases.fields import FLOWS, OF_A_PHASE

SAME_TOTAL = 0.01
"""Tighter than for a flow that is given twice: 2 % of gas can double a liquid's Kv."""
NAMES = tuple(field.name for field in FLOWS)
_BECOMES = {"mass": "mass", "volume": "unqualified", "actual": "volume", "standard": "normal", "molar": "molar"}


@step(when=given(*NAMES, *OF_A_PHASE))
def expect_phases(run: Run) -> None:
    """Tell the later stages what the table may turn out to hold."""
    flows = [name.split("_") for name in NAMES if run.has(name)]
    for _, way, _ in flows:
        run.expect(f"{_BECOMES[way]}_flow")
    if phases := {phase for phase, _, _ in flows}:
        run.expect("phase", *phases)
    if "liquid" in phases and len(phases) > 1:
        run.expect("phase", "two_phase")
        run.expect("both_flows")
    for name in (name for own, name in OF_A_PHASE.items() if run.has(own)):
        run.expect(name)


@inline
def _largest(one: float, two: float, three: float, four: float) -> float:
    """Of flows in different units, so it tells only whether there is one, and whether it is zero."""
    most = max(either(one, -1.0), either(two, -1.0), either(three, -1.0), either(four, -1.0))
    return most if most >= 0.0 else nan


@inline
def _liquid(r: Row) -> float:
    return _largest(r.liquid_mass_flow, r.liquid_volume_flow, r.liquid_molar_flow, r.liquid_standard_flow)


@inline
def _gas(r: Row) -> float:
    return _largest(r.gas_mass_flow, r.gas_volume_flow, r.gas_actual_flow, r.gas_standard_flow)


@inline
def _steam(r: Row) -> float:
    return _largest(r.steam_mass_flow, r.steam_volume_flow, r.steam_actual_flow, r.steam_standard_flow)


@inline
def has_unjoined_flow(r: Row) -> bool:
    """For a stage before the fluid's: whether the row has a flow above zero in moles, or as a phase's."""
    return (r.molar_flow > 0.0) | (_liquid(r) > 0.0) | (_gas(r) > 0.0) | (_steam(r) > 0.0)


@inline
def has_typed_flow(r: Row) -> bool:
    """The same, for a flow in any form."""
    whole = (r.mass_flow > 0.0) | (r.volume_flow > 0.0) | (r.normal_flow > 0.0) | (r.unqualified_flow > 0.0)
    return whole | has_unjoined_flow(r)


@inline
def clear_unjoined_flows(r: Row) -> None:
    r.molar_flow = r.liquid_mass_flow = r.liquid_volume_flow = r.liquid_molar_flow = r.liquid_standard_flow = nan
    r.gas_mass_flow = r.gas_volume_flow = r.gas_actual_flow = r.gas_standard_flow = nan
    r.steam_mass_flow = r.steam_volume_flow = r.steam_actual_flow = r.steam_standard_flow = nan


@inline
def _checked(r: Row, own: float, total: float) -> float:
    flag(r, "flows_do_not_add_up", abs(own - total) > SAME_TOTAL * total)
    return either(own, total)


@inline
def _take_flow(r: Row, of_liquid: bool) -> None:
    r.mass_flow = _checked(r, r.liquid_mass_flow if of_liquid else r.gas_mass_flow, r.mass_flow)
    r.unqualified_flow = _checked(r, r.liquid_volume_flow if of_liquid else r.gas_volume_flow, r.unqualified_flow)
    r.normal_flow = _checked(r, r.liquid_standard_flow if of_liquid else r.gas_standard_flow, r.normal_flow)
    if of_liquid:
        r.molar_flow = _checked(r, r.liquid_molar_flow, r.molar_flow)
    else:
        r.volume_flow = _checked(r, r.gas_actual_flow, r.volume_flow)
    if known(r.volume_flow) or known(r.unqualified_flow):
        r.saturation_only = 0.0


@kernel(when=given(*NAMES))
def split_flows(r: Row) -> None:
    liquid, gas, steam, stated = _liquid(r), _gas(r), _steam(r), r.phase
    if blank(liquid) and blank(gas) and blank(steam):
        return
    flag(r, "gas_and_steam_flows", gas > 0.0 and steam > 0.0)
    vapor_phase = GAS
    if steam > 0.0 or (known(steam) and blank(gas)):
        r.gas_mass_flow, r.gas_volume_flow = r.steam_mass_flow, r.steam_volume_flow
        r.gas_actual_flow, r.gas_standard_flow = r.steam_actual_flow, r.steam_standard_flow
        gas, vapor_phase = steam, STEAM
    r.flows_given = 1.0
    if stated == TWO_PHASE or (liquid > 0.0 and gas > 0.0):
        flag(r, "one_flow_of_two_phases", blank(liquid) or blank(gas))
        flag(r, "two_flows_of_one_phase", known(stated) and stated != TWO_PHASE)
        found, r.both_flows, r.gas_is_steam = TWO_PHASE, 1.0, 1.0 if vapor_phase == STEAM else nan
    else:
        of_liquid = liquid > 0.0 or blank(gas) or (known(liquid) and gas == 0.0 and not stated > LIQUID)
        found = LIQUID if of_liquid else vapor_phase
        flag(
            r,
            "flow_of_another_phase",
            known(stated) and (stated == LIQUID) != of_liquid and (liquid > 0.0 or gas > 0.0),
        )
        _take_flow(r, of_liquid)
    if blank(stated):
        r.phase = r.looked_up_phase = found


@inline
def _pick(r: Row, own: float, shared: float) -> float:
    """Beside flows by phase, a column for the whole fluid may be meant for the other phase."""
    return either(own, shared) if known(r.flows_given) else either(shared, own)


@kernel(when=given(*OF_A_PHASE, "both_flows"))
def take_properties(r: Row) -> None:
    """On a two-phase row, the fluid's sg and viscosity are the liquid's, and its molar mass is the gas's."""
    mixed, liquid = r.phase == TWO_PHASE, r.phase == LIQUID
    if blank(r.phase):
        return
    if not (mixed or (known(r.sg) and blank(r.flows_given))):
        r.density = _pick(r, r.liquid_density if liquid else r.gas_density, r.density)
    r.sg = _pick(r, r.liquid_sg if liquid or mixed else r.gas_sg, r.sg)
    r.molar_mass = _pick(r, r.liquid_molar_mass if liquid else r.gas_molar_mass, r.molar_mass)
    if mixed:
        r.molar_mass = either(r.molar_mass, either(r.gas_sg * AIR_MOLAR_MASS, r.gas_is_steam * WATER_MOLAR_MASS))
    r.viscosity = _pick(r, r.liquid_viscosity if liquid or mixed else r.gas_viscosity, r.viscosity)
    kinematic = r.liquid_kinematic_viscosity if liquid or mixed else r.gas_kinematic_viscosity
    r.kinematic_viscosity = _pick(r, kinematic, r.kinematic_viscosity)
