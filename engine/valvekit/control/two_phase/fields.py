"""What describes a two-phase inlet."""

from valvekit.core.basics import units
from valvekit.core.declaring.fields import Field

MIXTURE = Field(
    "mixture",
    "What the gas of a two-phase inlet is: another substance, or the liquid's own vapour.",
    choices={
        "liquid_gas": ("gas", "liquid+gas", "liquid/gas", "non-condensable", "气液", "液体与气体", "不凝气"),
        "liquid_vapor": (
            *("vapor", "vapour", "liquid vapour", "liquid+vapor", "liquid+vapour", "liquid/vapor", "liquid/vapour"),
            *("wet steam", "汽液", "液体与蒸汽", "湿蒸汽"),
        ),
    },
    aliases=("two-phase type", "mixture type", "两相类型"),
    assumption="by whether the liquid seems to boil at the inlet. Enter liquid_gas or liquid_vapor",
)
LIQUID_GAS, LIQUID_VAPOR = map(MIXTURE.code, MIXTURE.choices)

SATURATED = 0.05
"""A vapour pressure within this share of the inlet pressure means that the liquid is boiling."""

GAS_FRACTION = Field(
    "gas_fraction",
    "The share of a two-phase flow's mass that is gas or vapour at the inlet, from 0 to 1.",
    units.FRACTION,
    0.0,
    1.0,
    aliases=(
        *("gas mass fraction", "vapor fraction", "vapour fraction", "vapor mass fraction", "vapour mass fraction"),
        *("steam quality", "dryness fraction", "干度", "气相质量分率", "气相分率", "汽化率"),
    ),
)
FIELDS = (GAS_FRACTION, MIXTURE)
