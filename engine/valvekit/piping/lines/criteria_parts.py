"""A line's criteria: their inputs and findings, in the four parts that go between the line's own."""

from valvekit.core.basics import units
from valvekit.core.declaring.fields import POSITIVE, Field, Output, Rule
from valvekit.core.declaring.kind import Part
from valvekit.piping.lines import criteria, criteria_reference, real_kernels

_HEAD_GRADIENT = units.Dimension(
    "m/100 m", "m_100m", "ft/100 ft", {"m/100m ft/100ft": 1.0, "m/km m/1000m ft/1000ft mm/m": 0.1, "m/m ft/ft": 100.0}
)

BEFORE_PRESSURES = Part(
    fields=(
        Field(
            "allowable_gradient",
            "The most friction drop for a length of straight pipe. It sizes a blank bore, and checks a given one.",
            units.GRADIENT,
            POSITIVE,
            1e6,
            family="allowable_gradient",
            aliases=("allowable pressure gradient", "允许压力梯度", "允许比摩阻"),
        ),
        Field(
            "allowable_head_loss",
            "The same allowance as a head of the flowing fluid.",
            _HEAD_GRADIENT,
            POSITIVE,
            1e4,
            family="allowable_gradient",
            aliases=("allowable hydraulic gradient", "允许水力坡降"),
        ),
        Field(
            "allowable_velocity",
            "This line's own limit on velocity, in place of the general one. It also sizes a blank bore.",
            units.VELOCITY,
            0.01,
            1000.0,
            aliases=("velocity limit", "max velocity", "允许流速"),
        ),
    ),
    work=("lacks_p1",),
    stages=(criteria.excuse_blanks,),
    reference=criteria_reference.excuse_blanks,
)
AFTER_FLUID = Part(
    fields=(
        Field(
            "flow_margin",
            "A factor on the flow, such as 1.1. A number from 5 up is a percentage.",
            low=0.0,
            high=200.0,
            family="flow_margin",
            aliases=("flow design margin", "flow design factor", "流量裕量", "流量裕度", "裕量系数"),
        ),
        Field(
            "flow_margin_share",
            "The margin in % of the flow. From 100 up it is the whole: 110 % adds a tenth.",
            units.PERCENT,
            0.0,
            200.0,
            family="flow_margin",
        ),
    ),
    work=("flow_factor",),
    rules=(
        Rule(
            "flow_margin_unclear",
            "error",
            "The flow margin could be a factor, a fraction or a percentage.",
            "flow_margin could be a factor, a fraction or a percentage. Write a tenth more as 1.1 or as 10 %.",
            "flow_margin",
        ),
        Rule(
            "flow_margin_added",
            "info",
            "The line is sized for more than the given flow.",
            "With its margin, the flow is {flow_factor} times that given: {mass_flow} kg/h.",
            "flow_factor",
        ),
    ),
    stages=(criteria.lift_inlet_pressure, criteria.add_margin),
    reference=criteria_reference.prepare,
)
BEFORE_SOLVING = Part(
    work=("sized_by_criteria",),
    stages=(criteria.from_head_loss, real_kernels.size_real_by_criteria, criteria.size_by_criteria),
    reference=criteria_reference.size_by_criteria,
)
AFTER_SOLVING = Part(
    outputs=(
        Output(
            "gradient_kpa_100m",
            "The friction drop in 100 m of straight pipe of the solved bore, at the inlet's density.",
            units.GRADIENT,
            given=("allowable_gradient", "allowable_head_loss"),
        ),
    ),
    rules=(
        Rule(
            "gradient_high",
            "fail",
            "The friction drop for a length of pipe is above the allowance.",
            "The pipe loses {gradient_kpa_100m} kPa in 100 m, and {allowable_gradient} kPa are allowed. Use a larger "
            "bore.",
            "gradient_kpa_100m",
            "allowable_gradient",
        ),
        Rule(
            "gradient_not_checked",
            "warning",
            "A slurry has an allowable gradient.",
            "The allowable gradient is not checked, since the fluid is a slurry. Give the allowance as dp_bar.",
        ),
        Rule(
            "inlet_pressure_not_given",
            "info",
            "A liquid line is sized by its criteria, with no inlet pressure.",
            "p1_bara is not given, so it is not checked that there is pressure enough for the drop, that the liquid "
            "does not flash, or that the line stays within a design pressure.",
        ),
        Rule(
            "volatile_without_pressure",
            "warning",
            "A liquid that boils at atmospheric pressure has no inlet pressure.",
            "The vapour pressure is {vapor_pressure} bara, so the liquid may flash in the line. Enter p1_bara to "
            "have that checked.",
            "vapor_pressure",
        ),
    ),
    stages=(criteria.judge_criteria,),
    reference=criteria_reference.judge_criteria,
)
