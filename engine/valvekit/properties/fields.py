"""The inputs that describe a fluid and its flow, for every kind of equipment."""

from valvekit.core.basics import units
from valvekit.core.basics.constants import NORMAL_MOLAR_VOLUME
from valvekit.core.declaring.fields import POSITIVE, Field

MOLAR_FLOW = units.Dimension(
    "kmol/h",
    "kmol_h",
    "lbmol/h",
    {
        key: unit.scale / NORMAL_MOLAR_VOLUME
        for key, unit in units.NORMAL_FLOW.spellings.items()
        if "mol" in key and isinstance(unit, units.Unit)
    },
)
"""Apart from a normal volume, because a liquid has moles too, and its standard volume is another thing."""

PHASE = Field(
    "phase",
    "The fluid's state at the inlet.",
    choices={
        "liquid": ("liq", "l", "water", "液体", "液", "液态", "液相"),
        "gas": (
            "g",
            "v",
            "vap",
            "g/v",
            "v/g",
            "vapor",
            "vapour",
            "gas/vapor",
            "gas/vapour",
            "气体",
            "气",
            "气态",
            "气相",
        ),
        "steam": (
            *("saturated steam", "superheated steam", "sat steam", "s", "stm"),
            *("蒸汽", "水蒸汽", "水蒸气", "饱和蒸汽", "过热蒸汽"),
        ),
        "two_phase": (
            *("2-phase", "2ph", "2p", "tp", "mixed", "mix", "mixed phase", "two-phase flow", "multiphase"),
            *("lv", "vl", "liquid-vapor", "liquid-vapour", "vapor-liquid", "vapour-liquid", "gas-liquid"),
            *(
                joint.join(pair)
                for liquid in ("l", "liq", "liquid", "液", "液体", "液相")
                for gas in ("v", "g", "vap", "vapor", "vapour", "gas", "气", "汽", "气体", "气相")
                for pair in ((liquid, gas), (gas, liquid))
                for joint in "/+&"
            ),
            *("两相", "两相流", "气液", "汽液", "气液两相", "汽液两相", "气液混合", "混相"),
        ),
    },
    aliases=("state", "fluid state", "fluid phase", "流体状态", "介质状态", "状态", "相态"),
    assumed="steam",
    assumption="since water boils below this temperature at this pressure. If it is meant to be liquid, check both",
    mend="Enter liquid, gas, steam or two_phase, or name the fluid and give its temperature.",
)
LIQUID, GAS, STEAM, TWO_PHASE = (PHASE.code(name) for name in ("liquid", "gas", "steam", "two_phase"))

NAMING = ("fluid", "composition")
"""The fields from which properties are looked up."""

FIELDS = (
    PHASE,
    Field(
        "fluid",
        "The fluid's name or formula, from which blank properties are looked up.",
        text=True,
        aliases=("fluid name", "medium", "process fluid", "介质", "介质名称", "流体", "流体名称"),
    ),
    Field(
        "composition",
        "A mixture's mole fractions or percent, as in `methane 90, ethane 6, CO2 4`. `fluid` is then only its label.",
        text=True,
        aliases=(
            *("fluid composition", "gas composition", "molar composition", "mole fractions", "gas analysis"),
            *("组成", "组分", "介质组成", "介质组分", "气体组分", "摩尔组成"),
        ),
    ),
    Field(
        "t1",
        "Inlet temperature. Steam with none is saturated.",
        units.TEMPERATURE,
        -273.0,
        2000.0,
        aliases=(
            *("temperature", "temp", "inlet temperature", "inlet temp", "operating temperature"),
            *("温度", "操作温度", "入口温度", "进口温度", "介质温度", "工作温度"),
        ),
        assumption="as for saturated steam. Enter it if the steam is superheated",
        assumption_severity="info",
        mend="Enter the inlet temperature: the fluid's density depends on it.",
    ),
    Field(
        "mass_flow",
        "Flow by mass.",
        units.MASS_FLOW,
        0.0,
        1e10,
        family="flow",
        aliases=("mass flow rate", "质量流量", "重量流量"),
        mend="Enter the flow as mass_flow_kg_h, volume_flow_m3_h or normal_flow_nm3_h.",
    ),
    Field(
        "unqualified_flow",
        "A volume flow whose header and unit say neither actual nor standard.",
        units.UNQUALIFIED_VOLUME_FLOW,
        0.0,
        1e10,
        family="flow",
        hidden=True,
    ),
    Field(
        "volume_flow",
        "Flow by actual volume, at the inlet's pressure and temperature.",
        units.VOLUME_FLOW,
        0.0,
        1e10,
        family="flow",
        aliases=("actual flow", "actual volume flow", "工况流量", "实际流量"),
    ),
    Field(
        "molar_flow",
        "Flow in moles, of a gas or a liquid.",
        MOLAR_FLOW,
        0.0,
        1e10,
        family="flow",
        aliases=("molar flow rate", "molar rate", "mole flow", "mole flow rate", "mol flow", "摩尔流量", "摩尔流率"),
    ),
    Field(
        "normal_flow",
        "Gas flow by volume at 0 °C and 1.01325 bar.",
        units.NORMAL_FLOW,
        0.0,
        1e10,
        family="flow",
        own_units_only=True,
        aliases=("standard flow", "标况流量", "标准流量"),
    ),
    Field(
        "density",
        "Density at the inlet's pressure and temperature.",
        units.DENSITY,
        1e-5,
        25000.0,
        aliases=("inlet density", "operating density", "密度", "操作密度", "介质密度", "工况密度"),
        mend="Enter the density or sg, or name the fluid and give its temperature.",
    ),
    Field(
        "sg",
        "Specific gravity: of a liquid, against water at 15 °C; of a gas, against air.",
        low=0.01,
        high=25.0,
        aliases=("specific gravity", "relative density", "sp gr", "比重", "相对密度"),
    ),
    Field(
        "viscosity",
        "Dynamic viscosity.",
        units.VISCOSITY,
        1e-6,
        1e9,
        family="viscosity",
        aliases=("dynamic viscosity", "粘度", "黏度", "动力粘度", "动力黏度"),
        assumption="low enough for turbulent flow. Enter it for a viscous liquid",
        assumption_severity="info",
    ),
    Field(
        "kinematic_viscosity",
        "Kinematic viscosity.",
        units.KINEMATIC_VISCOSITY,
        1e-6,
        1e9,
        family="viscosity",
        aliases=("运动粘度", "运动黏度"),
    ),
    Field(
        "molar_mass",
        "Molar mass of a gas, or of a liquid whose flow is in moles.",
        units.MOLAR_MASS,
        1.0,
        1000.0,
        aliases=("molecular weight", "mol weight", "mol wt", "mw", "分子量", "摩尔质量"),
        mend="Enter the gas's molar mass, or name the fluid.",
    ),
    Field(
        "gamma",
        "Ratio of specific heats of a gas, or its isentropic exponent.",
        low=0.1,
        high=10.0,
        aliases=(
            *("γ", "cp/cv", "specific heat ratio", "ratio of specific heats", "isentropic exponent"),
            *("比热比", "绝热指数", "等熵指数"),
        ),
        assumed="1.4",
        assumption="as for air. Enter the gas's own",
    ),
    Field(
        "z",
        "Compressibility factor of a gas at the inlet.",
        low=0.01,
        high=5.0,
        aliases=("compressibility", "compressibility factor", "z factor", "压缩系数", "压缩因子"),
        assumed="1",
        assumption="as for an ideal gas. Enter it at high pressure or near condensation",
    ),
    Field(
        "vapor_pressure",
        "A liquid's vapour pressure at the inlet temperature.",
        units.FLUID_PRESSURE,
        0.0,
        1000.0,
        aliases=("vapour pressure", "pv", "饱和蒸汽压", "饱和蒸气压", "蒸汽压", "蒸气压", "汽化压力"),
        assumed="0",
        assumption="which hides flashing and understates cavitation. Enter it, or name the fluid",
    ),
    Field(
        "critical_pressure",
        "A liquid's thermodynamic critical pressure.",
        units.FLUID_PRESSURE,
        POSITIVE,
        5000.0,
        aliases=("pc", "临界压力"),
        assumed="220.64 bara",
        assumption="as for water. Enter the liquid's own",
    ),
    Field(
        "speed_of_sound",
        "Speed of sound in the fluid at the inlet.",
        units.VELOCITY,
        10.0,
        10000.0,
        aliases=("sonic velocity", "sound speed", "声速"),
    ),
)
