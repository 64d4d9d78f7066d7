"""The words of engineers' headers, beyond the names and aliases that the kinds declare."""

from valvekit.bridge import phase_fields


def _listed(text: str) -> tuple[str, ...]:
    return tuple(each.strip() for each in text.split(","))


NAMES = {
    "tag": _listed("tag id, instrument no, instrument number, inst tag, valve no, valve number, 设备位号, 阀位号"),
    "case": _listed("case name, case no, process case, sizing case, design case, operating point, load case"),
    "phase": _listed("physical state, 相, 介质相态, 流体相态, 物态"),
    "flow": _listed(
        "flow, flow rate, volume flow, volume flow rate, volumetric flow, volumetric flow rate, vol flow, q, "
        "total flow, total flow rate, total mass flow, 总流量, "
        "standard flow, std flow, 流量, 体积流量, 标况流量, 标准流量, 流率"
    ),
    "p1": _listed("inlet p, upstream p, pressure in, p in, press in, u/s pressure, 阀前压, 进口压, 入口压"),
    "p2": _listed("outlet p, downstream p, pressure out, p out, press out, d/s pressure, 阀后压, 出口压"),
    "dp": _listed("pressure difference, pressure differential, 差压, 压力降, 阀前后压差, 阀压降"),
    "t1": _listed(
        "t, t in, inlet t, temperature in, 阀前温度, 溫度, 操作溫度, "
        "температура, рабочая температура, температура на входе, температура среды, темп, "
        "temperatur, betriebstemperatur, eintrittstemperatur, mediumstemperatur, medientemperatur, "
        "température, température de service, température d'entrée, température amont, température du fluide, "
        "temperatura, temperatura de operación, temperatura de entrada, temperatura de trabajo"
    ),
    "z": _listed("gas z, vapor z, vapour z, compressibility z, comp factor, compr factor"),
    "gamma": _listed("k=cp/cv, gas k, sp heat ratio, ratio of sp heats, sp ht ratio, heat capacity ratio, cp/cv ratio"),
    "sg": _listed("sp gravity, sp grav, spec grav, spec gr"),
    "operating_pressure": _listed("oper pressure, op pressure"),
    "ambient_temperature": _listed("amb temperature"),
    "valve_size": _listed("body x trim, body x trim size, body x port, body x port size, size body x trim"),
    "density": _listed("ρ, rho"),
    "molar_mass": _listed("molecular mass, mol mass, mole weight, molecular wt, 相对分子质量"),
    "characteristic": _listed("char, characteristics, flow characteristics"),
    "rated_kv": _listed("kvs value, kv value rated, 额定流量系数kv, 阀门kv"),
    "rated_cv": _listed("额定流量系数cv, 阀门cv"),
}
"""A bare volume flow goes to the `flow` family, where its unit or --gas-volume says which volume it is."""

KIND_NAMES = {
    "relief_valves": {
        "tag": _listed("psv, psv no, psv number, psv tag, psv tag no, prv no, prv tag, 安全阀位号, 安全阀编号"),
        "valve_type": _listed(
            "type, prv type, relief valve type, type of valve, valve style, 类型, 型式, 安全阀类型, 安全阀型式, "
            "阀门型式, 阀门形式, 安全阀形式, 阀型"
        ),
        "set_pressure": _listed("psv set pressure, set p, setting pressure, 设定压, 整定压"),
        "protected_item": _listed("protected system, protected vessel, 受保护设备"),
        "back_pressure_type": _listed("bp type, back press type, type of bp, superimposed back pressure type"),
    },
    "lines": {
        "allowable_velocity": _listed("vmax, v allow, v limit"),
    },
}
"""Names that mean this in one kind of table alone."""
DOUBTFUL_NAMES = {
    "relief_valves": {"gamma": _listed("k, k value, k值")},
    "lines": {
        "p1": _listed(
            "operating pressure, oper pressure, op pressure, working pressure, line pressure, pressure, "
            "操作压力, 工作压力, 压力"
        ),
        "diameter": _listed("id, inside dia, int dia"),
    },
}
"""These are used only where their unit or their cells bear them out."""
BARE_COEFFICIENTS = {
    f"stated_{name}": _listed(
        f"{name}, {name} value, {name}值, flow coefficient {name}, 流量系数{name}, 流通能力{name}"
    )
    for name in ("cv", "kv")
}
"""These may be the calculated or the rated one."""
EXCUSED_BY = {"lines": ("allowable_gradient", "allowable_velocity")}
"""With a column for one of these, a table can do without those that its kind requires."""

_NOT_INSTALLED = (
    r"\breq(?:uired|'?d)?\b|\bcalc(?:ulated|'?d)?\b|\bmin(?:imum)?\b|needed|所需|需要|最小|计算(?!书|结果|数据)",
    r"select|install|provid|actual|选|实际|安装",
)
RULED_OUT = {
    **dict.fromkeys(_listed("orifice, orifice_area, orifice_diameter, actual_area, nps, dn"), _NOT_INSTALLED),
    **dict.fromkeys(
        _listed("allowable_gradient, allowable_velocity"), (r"calculated|actual|计算值|实际", r"allow|limit|允许")
    ),
    **dict.fromkeys(
        _listed("variable_back_pressure, built_up_back_pressure"), (r"allowable|limit|允许", r"actual|calc")
    ),
}
"""For a field: the words that make a header something else, and those that overrule them from a lower row."""

PREFERRED_NAMES = {
    "relief_valves": {
        "flow": _listed(
            "relieving flow, relieving flow rate, relieving rate, relief flow, relief flow rate, relief rate, "
            "relief load, relieving load, required flow, required capacity, required relieving capacity, "
            "required relief rate, 泄放量, 安全泄放量, 所需泄放量, 需要泄放量, 排放量, 所需排量, 泄放流量"
        ),
        "t1": _listed(
            "relieving temperature, relief temperature, temperature at relieving cond, "
            "泄放温度, 排放温度, 泄放工况温度, 泄放状态温度, 泄放条件温度, 泄放时温度"
        ),
    }
}
"""A safety valve is sized as it relieves, so these win over the operating flow and temperature."""

NAMES_WITH_UNITS = {
    ("valve_size", "DN"): _listed("valve dn, body dn, 公称通径, 公称直径, 阀门公称通径, 阀门dn"),
    ("valve_size", "in"): _listed("valve nps, body nps"),
}

WEAK_NAMES = _listed(
    "state, size, condition, scenario, type, valve type, equipment type, control valve, char, set, pv, pc, mw, t, q, "
    "rd, 状态, 口径, 特性, 类型, 型式, 阀门类型, 标准, 相"
)
"""These can mean something else, so they yield to any other header, and need values that fit."""

ABBREVIATIONS = {
    "press": "pressure",
    "pres": "pressure",
    "temp": "temperature",
    "visc": "viscosity",
    "dens": "density",
    "char": "characteristic",
    "diff": "differential",
    "vap": "vapor",
    "crit": "critical",
    "inl": "inlet",
    "outl": "outlet",
    "upstr": "upstream",
    "downstr": "downstream",
    "dia": "diameter",
    "coeff": "coefficient",
    "spec": "specific",
    "dyn": "dynamic",
    "kin": "kinematic",
    "vlv": "valve",
}

FLUID_PROPERTIES = frozenset(
    _listed("density, sg, viscosity, kinematic_viscosity, molar_mass, gamma, z, vapor_pressure, critical_pressure")
)
OF_THE_FLUID = FLUID_PROPERTIES | {
    "composition",
    "t1",
    "gas_fraction",
    "dryness",
    "latent_heat",
    *phase_fields.OF_A_PHASE,
}
OVERPRESSURES = frozenset(("overpressure", "accumulation", "accumulation_rise"))
BACK_PRESSURES = frozenset(f"{each}back_pressure" for each in ("", "superimposed_", "variable_", "unqualified_"))
"""Those that the engine takes only as pressures."""
OF_THE_CASE = {
    *OF_THE_FLUID,
    *OVERPRESSURES,
    *BACK_PRESSURES,
    *("p1", "p2", "dp", "inlet_loss", "built_up_back_pressure"),
}
"""What may differ from case to case, unlike the valve's own data."""
_PROPERTIES = FLUID_PROPERTIES | {"flow", "mass_flow", "volume_flow", "t1", "phase"}
_OF_A_PHASE = frozenset(
    (*phase_fields.OF_A_PHASE, *phase_fields.FLOW_FAMILIES, *(field.name for field in phase_fields.FLOWS))
)
_PRESSURES = frozenset(("p1", "p2", "dp"))
_VALVE = frozenset(_listed("tag, valve_size, rated_kv, rated_cv, fl, xt, fd, characteristic, rangeability"))
IDLE_WORDS = {
    **dict.fromkeys(
        _listed("operating, oper, op, process, working, flowing, 操作, 工作, 工艺"),
        _PROPERTIES | _OF_A_PHASE | _PRESSURES | {"fluid"},
    ),
    **dict.fromkeys(_listed("inlet, upstream, fluid, medium, 入口, 进口, 阀前, 介质, 流体"), _PROPERTIES | _OF_A_PHASE),
    **dict.fromkeys(_listed("liquid, gas, steam, 液体, 气体"), _PROPERTIES - {"phase"}),
    **dict.fromkeys(_listed("vapor, vapour"), frozenset(("molar_mass", "gamma", "z"))),
    **dict.fromkeys(
        _listed("relief, relieving, at relief, at relieving conditions, 泄放"),
        FLUID_PROPERTIES | _OF_A_PHASE | {"phase"},
    ),
    **dict.fromkeys(_listed("control valve, valve, 调节阀, 控制阀, 阀门, 固有"), _VALVE | _PRESSURES),
    **dict.fromkeys(_listed("value, factor, 值, 系数"), _VALVE | {"z", "gamma"}),
}
"""Words before or after a name that do not change what it means, for those fields."""

SYMBOLS = frozenset(_listed("t, t1, q, w, ρ, ρ1, μ, ν, η, m, k, d, r, l, g, ps, pb"))
"""What may follow a name, as in `Flow Q`."""

CASES = {
    "min": r"min(?:imum|imal)?|最小值?|最低",
    "normal": r"nor(?:mal|m)?|nom(?:inal)?|正常值?|常用",
    "max": r"max(?:imum|imal)?|最大值?|最高",
    "start-up": r"start[\s-]?up|开车",
    "turndown": r"turn[\s-]?down",
    "summer": r"summer|夏季",
    "winter": r"winter|冬季",
}
PER_CASE = ("stated_cv", "stated_kv", "opening")
"""What differs from case to case by its nature, and so is never shared."""
USUAL_CASES = ("min", "normal", "max")
CASE_NOUN = r"case|condition|cond|scenario|工况"

BASES = {"gauge": _listed("g, gauge, gage, 表压, 表"), "absolute": _listed("a, abs, absolute, 绝压, 绝对压力, 绝")}
UNIT_WORDS = _listed("unit of measure, units of, unit of, eng units, eng unit, units, unit, uom, 单位")
ANY_PRESSURE = _listed("pressure, press, pres, p, 压力")
REMARKS = (
    r"notes?\s*\d*|注\s*\d*|\*+|[-–—/\s]*|:\s*1|n/?a|none|ratio|text|dimensionless|无量纲|无|optional|required|"
    r"(?:water|air|水|空气)\s*=\s*1(?:\.0*)?"
)
"""What a bracket or a units row may hold that says nothing."""

OTHER_THINGS = (
    r"\b(?:design|ambient|amb|outlet|downstream|actuator|positioner|solenoid|accessor\w+|pipe|piping|line|trim|"
    r"port|seat|flange|test|shut\s?-?off|standard|std|stp|ntp|ref|reference|base|at|old|previous|alarm|trip|"
    r"supply|rating|critical|saturation|sat|surface|skin|storage|range|limit|allowable|calibrat\w+|transmitter)\b|"
    r"@|\d\s*°|/\s*60|/[ns]m3|/scf|设计|环境|出口|阀后|执行机构|定位器|电磁阀|附件|管道|管线|阀座|阀芯|法兰|试验|"
    r"关闭|标况|标准|气源|临界|饱和|报警|量程|允许"
)
"""Words that make a header mean something other than the valve's operating inlet."""
GENERIC_FIELDS = (_PROPERTIES - {"vapor_pressure", "critical_pressure"}) | {
    *_OF_A_PHASE,
    *_listed("tag, fluid, dp, valve_size, model, style, standard, method"),
}
"""The fields whose names such a word above them can turn, as `Actuator` does to `Size`."""

ATMOSPHERIC = (
    r"(?i)^(?:(?:to )?(?:atm|atmo|atmos|atmosph|atmospheric|atmosphere|amb|ambient)\.?|常压|[通排至]?大气压?)$"
)
FULL_VACUUM = r"(?i)^(?:f\.? ?v\.?|full vac(?:uum|\.)?|全真空)$"
AMBIENT = r"(?i)^(?:(?:amb|ambt|ambient|atm|atmos|room)\.?(?: temp(?:erature|\.)?)?|常温|室温|环境温度|环境|环温)$"
"""What cells hold in place of a number."""
TEMPERATURE = r"\btemp(?!l|o)|temperatur|[温溫]度|\bтемп|온도"

TYPE_NAMES = _listed(
    "type, instrument type, inst type, instr type, device type, equipment type, item type, tag type, valve type, "
    "category, instrument, device, kind, 类型, 仪表类型, 仪表名称, 设备类型, 类别, 仪表类别, 阀门类型, 仪表种类"
)
DESCRIPTION_NAMES = _listed(
    "description, instrument description, name, instrument name, item, function, service, 名称, 设备名称, 描述, 用途"
)
