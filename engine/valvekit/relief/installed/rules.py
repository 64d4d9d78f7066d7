"""What can be wrong with a safety valve's pipes, or with their data."""

from valvekit.core.declaring.fields import Rule
from valvekit.piping.named import FITTINGS
from valvekit.piping.rules import ELBOW_TYPE
from valvekit.relief.installed.constants import CORRODED_ROUGHNESS_MM, ENTRANCE_K
from valvekit.relief.installed.pipes import WHICH

DATA = (
    Rule(
        "unknown_pipe_size",
        "error",
        "The pipe tables lack the inlet or outlet pipe's size, or lack it in that schedule.",
        "The size of the {faulty_pipe} is not a standard one of its schedule. Enter an NPS such as 1-1/2 or a DN such "
        "as 40, each in its own column, or give the bore in their place.",
        phrases={"faulty_pipe": WHICH},
    ),
    Rule(
        "conflicting_pipe_sizes",
        "error",
        "A pipe's NPS, DN and bore do not agree.",
        "The size of the {faulty_pipe} is given in more than one of NPS, DN and bore, and they are different pipes. "
        "Keep the right one.",
        phrases={"faulty_pipe": WHICH},
    ),
    Rule(
        "unknown_fitting",
        "error",
        "A pipe's list of fittings has an item that is not understood.",
        "The fittings of the {faulty_pipe} are not understood. Write them as '2 elbow_90, gate_valve, reducer k=0.2'. "
        f"An item without its own k must be one of {', '.join(FITTINGS)}.",
        phrases={"faulty_pipe": WHICH},
    ),
    Rule(
        "pipe_not_checked",
        "warning",
        "A pipe has a length, a schedule or fittings, but no size.",
        "Not checked as installed: no size is given for the {unsized_pipes}, so no loss there is counted. Enter the "
        "NPS, the DN or the bore.",
        phrases={"unsized_pipes": WHICH},
    ),
    Rule(
        "fittings_not_given",
        "warning",
        "A pipe has neither a list of fittings nor a sum of loss coefficients.",
        "No fittings are given for the {bare_pipes}, so none are counted. In a short pipe they are most of the loss: "
        "list them, or write 'none'.",
        phrases={"bare_pipes": WHICH},
    ),
    Rule(
        "entrance_assumed",
        "info",
        "The inlet pipe's fittings name no entrance.",
        f"The inlet pipe's fittings name no entrance: assumed a sharp one, with K = {ENTRANCE_K}. To choose, list "
        "entrance, entrance_rounded, or 'entrance k=0' where a listed tee is the way in.",
    ),
    ELBOW_TYPE,
)

_VISCOSITY = "viscosity_cp is not given: assumed {pipe_viscosity} cP for the friction in the pipes."
_NONE_WOULD_DO = (
    "No valve of any size passes {mass_flow} kg/h through these pipes, within the range of its equations. Use wider "
    "or shorter pipes."
)
SIZING = (
    Rule(
        "inlet_loss_blocks_flow",
        "error",
        "The typed inlet loss leaves nothing to drive the flow.",
        "The inlet loss is given as {typed_inlet_loss} bar, which leaves no drop across the valve from "
        "{state_pressure} bara. Check the value and its unit.",
        "typed_inlet_loss",
    ),
    Rule("pipes_too_small", "fail", "No valve passes the load through these pipes.", _NONE_WOULD_DO, "mass_flow"),
    Rule(
        "no_orifice_would_do",
        "info",
        "The installed valve does not pass the load, and in these pipes no larger one would.",
        _NONE_WOULD_DO,
        "mass_flow",
    ),
    Rule(
        "pipe_narrower_than_orifice",
        "fail",
        "A pipe has less area than the orifice.",
        "A pipe has {narrowest_area} mm², less than the orifice's {rated_area} mm². Neither pipe may be narrower than "
        "the valve's own connection. Check the sizes: a bare 6, 8 or 10 is inches only in an NPS column.",
        "narrowest_area",
        "rated_area",
    ),
    Rule(
        "outlet_end_assumed",
        "warning",
        "Beside an outlet pipe, a total back pressure does not say how much of it is superimposed.",
        "The back pressure of {typed_back_barg} barg is taken as the total at the valve, and the outlet pipe as ending "
        "at {outlet_end_barg} barg. If it ends in a header, its loss comes on top: enter the header's pressure as "
        "superimposed_back_pressure_barg, or 0 for the open air.",
        "typed_back_barg",
    ),
    Rule(
        "typed_inlet_loss_low",
        "warning",
        "The inlet pipe loses more than the typed inlet loss.",
        "The inlet loss is given as {typed_inlet_loss} bar, but the pipe loses {solved_inlet_loss_bar} bar at the "
        "rated flow, which is used. Check the pipe, and whether the given loss is for the load alone.",
        "typed_inlet_loss",
        "solved_inlet_loss_bar",
    ),
    Rule(
        "typed_inlet_loss_used",
        "info",
        "The typed inlet loss is more than the pipe's, and is used.",
        "The given inlet loss of {typed_inlet_loss} bar is used: the pipe loses only {solved_inlet_loss_bar} bar.",
        "typed_inlet_loss",
        "solved_inlet_loss_bar",
    ),
    Rule(
        "typed_built_up_low",
        "warning",
        "The outlet pipe builds up more back pressure than is typed.",
        "The back pressure is given as {typed_back_barg} barg in all, but the pipe builds up {solved_built_up_bar} bar "
        "at the rated flow, so {back_pressure} barg is used. Check the pipe, and the given figure.",
        "typed_back_barg",
        "back_pressure",
    ),
    Rule(
        "typed_built_up_used",
        "info",
        "The typed back pressure is more than the outlet pipe gives, and is used.",
        "The given back pressure of {typed_back_barg} barg in all is used: the pipe builds up only "
        "{solved_built_up_bar} bar.",
        "typed_back_barg",
    ),
    Rule(
        "factor_for_lower_back_pressure",
        "warning",
        "The outlet pipe raises a bellows valve's back pressure, and its typed factor is above API 520's curve there.",
        "The given back pressure factor is used, but the outlet pipe takes the back pressure to {back_pressure} barg, "
        "where API 520's curve gives {curve_factor}. Enter the maker's factor for that pressure, and the built-up "
        "back pressure with it.",
        "back_pressure",
    ),
    Rule(
        "outlet_pipe_flashes",
        "warning",
        "The liquid flashes in the outlet pipe, and the omega method cannot be used.",
        "The liquid flashes in the outlet pipe, so the built-up back pressure is not known. The most that it can be is "
        "used: {solved_built_up_bar} bar, with the exit at the vapour pressure. To work it out, use api520 and enter "
        "density_90_kg_m3.",
        "solved_built_up_bar",
    ),
    Rule(
        "roughness_decides",
        "warning",
        "The roughness is assumed, and with corroded pipes the valve would not pass the load.",
        f"The valve passes the load with new steel pipes, but not with corroded ones of {CORRODED_ROUGHNESS_MM} mm "
        "roughness. Enter pipe_roughness_mm.",
    ),
    Rule(
        "liquid_viscosity_assumed",
        "warning",
        "A liquid in the pipes has no viscosity.",
        f"{_VISCOSITY} An oil loses far more: enter it, or name the fluid.",
        "pipe_viscosity",
    ),
    Rule(
        "pipe_viscosity_assumed",
        "info",
        "A gas or a two-phase fluid in the pipes has no viscosity.",
        _VISCOSITY,
        "pipe_viscosity",
    ),
    Rule(
        "real_gas_pipes",
        "warning",
        "A dense gas's nozzle is integrated, but its pipes are worked out as for an ideal gas.",
        "The gas has a Z of {z}, but the pipes' losses, and what they take from the capacity, are worked out as for an "
        "ideal gas of its density. Allow more margin, or check the pipes with a real-gas method.",
        "z",
    ),
    Rule(
        "two_phase_pipes",
        "info",
        "Two phases flow in a pipe.",
        "The pipes' losses are those of two phases that flow as one, by the omega method. It is fitted to a flash to "
        "90 %, so it is rough at the far lower pressure of an outlet pipe.",
    ),
    Rule(
        "outlet_pipe_choked",
        "info",
        "The gas is sonic at the outlet pipe's end.",
        "The outlet pipe is choked at its end, which is part of the {solved_built_up_bar} bar that it builds up. Only "
        "a wider pipe lowers that part.",
        "solved_built_up_bar",
    ),
    Rule(
        "pipes_at_selected_orifice",
        "info",
        "With no installed orifice, the pipes are checked for the selected one.",
        "No orifice is given, so the pipes are checked at the rated flow of the selected one, {selected_orifice}. "
        "A larger one has higher losses: enter the orifice once it is chosen.",
    ),
    Rule(
        "pipes_at_governing_orifice",
        "info",
        "With no installed orifice, a lesser case's pipes are checked for the valve that its tag needs.",
        "No orifice is given, so the pipes are checked at the rated flow of the {rated_area} mm² that this tag's "
        "governing case needs. A larger valve has higher losses: enter the orifice once it is chosen.",
        "rated_area",
    ),
    Rule(
        "pipes_at_load",
        "info",
        "With neither an installed orifice nor a selected one, the pipes are checked at the load.",
        "No orifice is given, so the pipes are checked at the load. A valve with more than the required area has "
        "higher losses: enter its area once it is chosen.",
    ),
)
