"""Vessel blowdown: its columns, rules and parts."""

from dataclasses import replace

from valvekit.common.ambient import AMBIENT
from valvekit.common.identity import IDENTITY
from valvekit.core.basics import units
from valvekit.core.declaring.fields import POSITIVE, Field, Output, Rule
from valvekit.core.declaring.kind import Kind, Part
from valvekit.piping import fields, real, rules
from valvekit.piping.blowdowns import kernels, reference
from valvekit.piping.constants import BLOWDOWN_TIME_ERROR
from valvekit.properties.parts import FLUID

_PRESSURES = Part(
    fields=(
        replace(
            fields.P1,
            help="The vessel's pressure at the start.",
            aliases=("initial pressure", "vessel pressure", "start pressure", "初始压力", "容器压力"),
        ),
        Field(
            "target_pressure",
            "The pressure to which the vessel is blown down.",
            units.PRESSURE,
            POSITIVE,
            1e4,
            aliases=("final pressure", "end pressure", "目标压力", "终了压力", "最终压力"),
        ),
        Field(
            "back_pressure",
            "The constant pressure into which it discharges.",
            units.PRESSURE,
            1e-6,
            1e4,
            aliases=("discharge pressure", "背压"),
            assumption="the atmosphere's",
            assumption_severity="info",
        ),
    ),
    rules=(
        Rule(
            "target_out_of_reach",
            "error",
            "The target pressure is not between the back pressure and the starting pressure.",
            "target_pressure_bara is {target_pressure} bara, but must be below p1_bara, {p1} bara, and at least the "
            "back pressure, {back_pressure} bara. Check them, and which are gauge.",
            "target_pressure",
        ),
    ),
    stages=(kernels.resolve_pressures,),
    reference=reference.resolve_pressures,
)

_FIELDS = (
    Field(
        "vessel_volume",
        "Volume of the gas.",
        units.VOLUME,
        POSITIVE,
        1e7,
        aliases=("inventory volume", "容积", "容器容积"),
    ),
    Field(
        "orifice_diameter",
        "Bore of the orifice that limits the flow.",
        units.SIZE,
        0.01,
        5000.0,
        aliases=("orifice bore", "restriction orifice", "孔径", "孔板孔径"),
        mend="Enter the orifice's bore, or the outlet's nozzle_area_mm2.",
    ),
    Field(
        "kd",
        "The orifice's discharge coefficient.",
        low=0.05,
        high=1.0,
        aliases=("cd", "discharge coefficient", "流量系数", "流出系数"),
        assumption="typical of a thick orifice in choked flow. A lower one takes longer, and a higher one flows more",
    ),
    Field(
        "nozzle_area",
        "As: the area of an ideal nozzle with the outlet's choked flow, in place of the orifice and its kd.",
        units.SMALL_AREA,
        1e-6,
        1e9,
        aliases=("equivalent nozzle area", "当量喷嘴截面", "喷嘴截面"),
    ),
    Field(
        "allowed_time",
        "The time within which the target must be reached.",
        units.TIME,
        POSITIVE,
        1e8,
        aliases=("required time", "允许时间", "泄压时间"),
    ),
)
_OUTPUTS = (
    Output("peak_flow_kg_h", "The flow at the start.", units.MASS_FLOW),
    Output("choked", "Whether the flow is choked at the start.", boolean=True),
    Output("reaction_force_n", "The jet's steady thrust at the start, with no dynamic load factor.", units.FORCE),
    Output("time_adiabatic_s", "Time to the target if the gas gains no heat.", units.TIME),
    Output(
        "time_isothermal_s",
        "Time to the target if the gas keeps its temperature. A real one can take longer.",
        units.TIME,
    ),
    Output("choked_time_adiabatic_s", "The part of the adiabatic time in which the flow is choked.", units.TIME),
    Output("choked_time_isothermal_s", "The part of the isothermal time in which the flow is choked.", units.TIME),
    Output("final_temperature_c", "The gas in the vessel at the target, if it gains no heat.", units.TEMPERATURE),
)
_ERROR = f"{100 * BLOWDOWN_TIME_ERROR:g} %"
_RULES = (
    Rule(
        "not_a_gas",
        "error",
        "The vessel does not hold a gas or steam.",
        "The phase is {phase}, and this method blows down a gas or steam alone.",
    ),
    Rule(
        "conflicting_outlets",
        "error",
        "A row gives a nozzle area and also an orifice or its kd.",
        "nozzle_area_mm2 already includes the discharge coefficient. Keep it, or keep orifice_diameter_mm and kd.",
        "nozzle_area",
    ),
    Rule(
        "blowdown_too_slow",
        "fail",
        "Both the adiabatic and the isothermal time exceed the allowed time.",
        "Reaching {target_pressure} bara takes {time_adiabatic_s} s to {time_isothermal_s} s, and {allowed_time} s "
        "are allowed. Use a larger orifice.",
        "time_adiabatic_s",
        "allowed_time",
    ),
    Rule(
        "blowdown_may_be_slow",
        "warning",
        f"The allowed time is under the isothermal time plus {_ERROR}, which is within the method's error.",
        "Reaching {target_pressure} bara takes {time_adiabatic_s} s with no heat gain and {time_isothermal_s} s at "
        f"constant temperature, and a real blowdown can take some {_ERROR} longer than that. The allowed "
        "{allowed_time} s may be missed: use a larger orifice, or check with a model of the wall's heat.",
        "cautious_time",
        "allowed_time",
    ),
    rules.NOT_IDEAL,
    Rule(
        "steam_condenses",
        "warning",
        "Steam is blown down as an ideal gas.",
        "Steam is taken as an ideal gas. As it expands it may condense, and any water in the vessel will boil: "
        "the true time is then longer, and the final temperature higher.",
    ),
    *real.RULES,
)

BLOWDOWNS = Kind(
    name="blowdowns",
    title="Blowdowns",
    parts=(
        IDENTITY,
        AMBIENT,
        _PRESSURES,
        *FLUID,
        Part(
            fields=_FIELDS,
            outputs=_OUTPUTS,
            work=("opening", "inlet_z", "cautious_time", *real.WORK),
            rules=_RULES,
            stages=(kernels.complete_inputs, kernels.blow_down, kernels.blow_down_real, kernels.judge_time),
            reference=reference.blow_down,
        ),
    ),
    answers=("time_isothermal_s",),
    signature=("p1", "target_pressure", "back_pressure", *(field.name for field in _FIELDS)),
    required=("p1", "vessel_volume", "target_pressure"),
)
