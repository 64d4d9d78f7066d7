"""What can be wrong with a system. A message can quote only the row's own inputs and its outputs."""

from dataclasses import replace

from valvekit.control.sizing.constants import TURBULENT_REYNOLDS, TYPICAL_FL, XT_PER_FL2
from valvekit.core.declaring.fields import Limit, Rule
from valvekit.piping import loss
from valvekit.piping import rules as shared

LIMITS = (Limit("valve_share_min_pct", 15, "The least share of a system's drop that a control valve should take."),)

NO_SYSTEM = Rule(
    "no_system",
    "error",
    "A row names no system.",
    "system is missing. Enter it on every row: the system that this component belongs to was solved without it.",
)
OF_A_ROW = (
    *shared.FLUID_ERRORS,
    shared.ABOVE_CRITICAL,
    loss.CONFLICT,
    Rule(
        "no_loss_given",
        "error",
        "A component has no loss.",
        "The loss is missing. Enter a pipe's length, name the component, or enter loss_coefficient, kv, cv or "
        "friction_area_mm2.",
    ),
    Rule(
        "mixed_component",
        "error",
        "A row has inputs of two sorts of component.",
        "This {component} row has inputs of another sort of component. A pipe takes length, rise and fittings; a "
        "control valve kv, fl, xt, fd and valve_size; a fitting its loss and nozzle area. Give each a row of its own.",
    ),
)


def _fault(name: str, help: str, message: str) -> Rule:
    return Rule(name, "error", help, message, whole_tag=True)


OF_A_SYSTEM = (
    _fault(
        "system_incomplete",
        "Another row of the system is an error.",
        "System '{system}' is not solved in this case, because another of its rows is an error. Mend that row.",
    ),
    _fault(
        "cases_unclear",
        "Some of a system's rows name a case, and some do not.",
        "Some rows of system '{system}' name a case and some do not. Each case needs a row for every component.",
    ),
    _fault(
        "order_unclear",
        "A system's positions are repeated, or only some are given.",
        "The positions in system '{system}' are repeated or partly blank. Give each component its own, or none.",
    ),
    _fault(
        "no_inlet",
        "A system's first component lacks the inlet pressure or the fluid.",
        "The first component of system '{system}' must give p1_bara, and the phase or the fluid's name.",
    ),
    _fault(
        "stream_differs",
        "A later component gives another inlet pressure, fluid or flow than the first, or a second end pressure.",
        "This row's p1, fluid or flow is not that of the first component of system '{system}', or its p2 differs from "
        "another row's. They belong to the whole system: give them once, or repeat them exactly.",
    ),
    _fault(
        "nothing_to_solve",
        "A system has neither a flow nor an end pressure.",
        "System '{system}' needs a flow on its first component, or the pressure at its end as p2_bara.",
    ),
    _fault(
        "no_bore_upstream",
        "A loss in velocity heads, or a valve with a size, has no bore, on its row or before it.",
        "diameter_mm is missing, and no component before this one has a bore. Enter the pipe's bore on this row, or "
        "nps and schedule: a fitting's loss and a valve's reducers depend on it.",
    ),
    _fault(
        "valve_kv_needed",
        "A control valve has no Kv, and its drop does not follow from the rest.",
        "kv is missing. A system may have one control valve without it, and must then give both its flow and p2_bara.",
    ),
    Rule(
        "system_cannot_pass",
        "fail",
        "The flow is more than the system passes with its valves fully open.",
        "System '{system}' cannot pass its flow. The most that it passes is {solved_flow_kg_h} kg/h, and the outputs "
        "are for that flow. Enlarge the component that chokes or takes the most drop.",
        "mass_flow",
        "solved_flow_kg_h",
    ),
    Rule(
        "no_drop_for_flow",
        "fail",
        "The rises and the end pressure take all of the inlet pressure.",
        "System '{system}' passes nothing: its inlet pressure does not overcome its rises and its end pressure.",
    ),
    Rule(
        "pressure_to_spare",
        "warning",
        "Flow and end pressure are both given, and no single control valve takes up the difference.",
        "The flow arrives at {outlet_pressure_bara} bara, above the end pressure given, and no single control valve "
        "takes up the difference. To solve for the flow, leave it blank.",
        "outlet_pressure_bara",
    ),
    Rule(
        "cases_differ",
        "warning",
        "A system's cases have different numbers of components.",
        "The cases of system '{system}' do not all have the same number of components. Check for a missing row.",
    ),
    Rule(
        "position_gap",
        "warning",
        "A system's positions skip a number.",
        "The positions in system '{system}' skip a number, so it may have been solved without a component. Check for "
        "a row whose system or case is blank or misspelt, or number the positions evenly.",
    ),
    Rule(
        "viscous_valve",
        "warning",
        "A control valve's Reynolds number is under 10,000.",
        "The flow in the valve is not turbulent (Rev {valve_reynolds}), and this result leaves out the viscous "
        "correction: the valve needs more Kv or more drop than shown. Size it as a control valve with these pressures.",
        "valve_reynolds",
        TURBULENT_REYNOLDS,
    ),
    Rule(
        "choked",
        "warning",
        "The flow is choked in this component.",
        "The flow is choked here, or a liquid has fallen to its vapour pressure: a lower pressure downstream gives "
        "no more than {solved_flow_kg_h} kg/h. The pressures after it are known only if p2_bara is given.",
        "solved_flow_kg_h",
    ),
    replace(shared.FLASHING, limit=None),
    Rule(
        "low_valve_share",
        "warning",
        "A control valve takes too little of the system's drop.",
        "The valve takes {valve_share_pct} % of the drop that the flow causes, under {valve_share_min_pct} %: it has "
        "little authority over the flow.",
        "valve_share_pct",
        "valve_share_min_pct",
    ),
    Rule(
        "typical_valve_assumed",
        "warning",
        "A control valve lacks the FL or xT that sets its choking.",
        f"fl, or for a gas xt, is not given: assumed FL {TYPICAL_FL} and xT = {XT_PER_FL2} FL², typical of a globe "
        "valve. Enter the maker's.",
    ),
    Rule(
        "disc_flutter",
        "warning",
        "A check valve's flow is too small to hold it fully open.",
        "The disc will flutter and wear: {solved_flow_kg_h} kg/h does not hold a {component} of this bore fully open.",
        "solved_flow_kg_h",
    ),
    shared.NO_RECOVERY,
    *shared.FRICTION_RANGE,
    shared.LAMINAR_FITTINGS,
    shared.NOT_IDEAL,
    shared.COMPRESSIBLE,
    replace(shared.HIGH_VELOCITY, limit=None),
    shared.HIGH_MACH,
)
