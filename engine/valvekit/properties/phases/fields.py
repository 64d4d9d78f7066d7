"""The flow and the properties of each phase."""

from collections.abc import Iterator
from dataclasses import replace

from valvekit.core.basics import units
from valvekit.core.declaring.fields import Field
from valvekit.properties import fields as fluid

_WORDS = {
    "liquid": (("liquid", "liq", "liquid phase"), ("液体", "液相")),
    "gas": (
        (
            "gas",
            "vapor",
            "vapour",
            "vap",
            "gas phase",
            "vapor phase",
            "vapour phase",
            "gas/vapor",
            "gas/vapour",
            "vapor/gas",
            "vapour/gas",
        ),
        ("气体", "气相", "汽相", "蒸气"),
    ),
    "steam": (("steam",), ("蒸汽", "水蒸汽", "水蒸气")),
}
_NAMES = {
    "mass_flow": (
        (
            *("flow", "flow rate", "rate", "mass flow rate", "mass rate", "inlet flow", "inlet flow rate", "load"),
            *("relief load", "relief rate", "relieving rate", "relieving flow", "mass flow"),
            *("required capacity", "capacity required", "required flow", "flow required", "required flow rate"),
            *("required relief rate", "required relieving rate", "required relieving capacity", "required load"),
        ),
        ("流量", "质量流量", "泄放量", "所需泄放量", "排放量"),
    ),
    "volume_flow": (
        ("volume flow", "volume flow rate", "volumetric flow", "volumetric flow rate", "vol flow"),
        ("体积流量",),
    ),
    "actual_flow": (("actual flow", "actual flow rate", "actual volume flow"), ("工况流量", "实际流量")),
    "standard_flow": (
        ("standard flow", "std flow", "standard flow rate", "standard volume flow"),
        ("标况流量", "标准流量"),
    ),
    "molar_flow": (("molar flow", "molar flow rate", "mole flow"), ("摩尔流量",)),
    "density": (("density",), ("密度",)),
    "sg": (("sg", "specific gravity", "relative density", "sp gr"), ("比重", "相对密度")),
    "viscosity": (("viscosity", "dynamic viscosity"), ("粘度", "黏度", "动力粘度", "动力黏度")),
    "kinematic_viscosity": (("kinematic viscosity",), ("运动粘度", "运动黏度")),
    "molar_mass": (("molar mass", "molecular weight", "mol weight", "mol wt", "mw"), ("分子量", "摩尔质量")),
}
_FLUID = {field.name: field for field in fluid.FIELDS}


def _aliases(phase: str, *quantities: str) -> tuple[str, ...]:
    return tuple(
        f"{word}{space}{name}"
        for quantity in quantities
        for words, names, space in zip(_WORDS[phase], _NAMES[quantity], (" ", ""), strict=True)
        for word in words
        for name in names
    )


def _flow(phase: str, quantity: str, how: str, dimension: units.Dimension, *also: str) -> Field:
    whose = "gas or vapour" if phase == "gas" else phase
    aliases = _aliases(phase, quantity, *also)
    return Field(
        f"{phase}_{quantity}", f"The {whose}'s flow {how}.", dimension, 0.0, 1e10, aliases, family=f"{phase}_flow"
    )


def _flows(phase: str) -> Iterator[Field]:
    """Under any of their headers, the unit picks the first of these that it fits."""
    yield _flow(
        phase,
        "mass_flow",
        "by mass. Alone it gives the phase, and with the other phase's, two-phase flow",
        units.MASS_FLOW,
    )
    if phase == "liquid":
        yield _flow(phase, "volume_flow", "by actual volume", units.VOLUME_FLOW, "actual_flow")
        yield _flow(phase, "molar_flow", "in moles", fluid.MOLAR_FLOW)
        yield replace(
            _flow(phase, "standard_flow", "in a gas's unit, which is an error", units.NORMAL_FLOW), aliases=()
        )
    else:
        yield _flow(
            phase, "volume_flow", "by a volume that the setting gas_volume qualifies", units.UNQUALIFIED_VOLUME_FLOW
        )
        yield _flow(phase, "actual_flow", "by actual volume", units.VOLUME_FLOW)
        yield _flow(
            phase, "standard_flow", "by volume at 0 °C and 1.01325 bar, or in moles", units.NORMAL_FLOW, "molar_flow"
        )


def _property(phase: str, name: str) -> Field:
    like, whose = _FLUID[name], "gas or vapour" if phase == "gas" else phase
    return Field(
        f"{phase}_{name}",
        f"The {whose}'s {name}, in a table that has both phases.",
        like.dimension,
        like.low,
        like.high,
        _aliases(phase, name) + (_aliases("steam", name) if phase == "gas" else ()),
        family=like.family and f"{phase}_{like.family}",
    )


FLOWS = tuple(field for phase in _WORDS for field in _flows(phase))
UNJOINED_FLOWS = ("molar_flow", *(field.name for field in FLOWS))
"""The flows that are a mass or volume flow of the whole fluid only once the fluid's stages have run."""
FLOW_FAMILIES = tuple(f"{phase}_flow" for phase in _WORDS)
OF_A_PHASE = {
    f"{phase}_{name}": name
    for phase in ("liquid", "gas")
    for name in ("density", "sg", "viscosity", "kinematic_viscosity", "molar_mass")
}
"""Each phase's properties, and the fluid's that they stand for."""

_REWORDED = {
    "liquid_density": {
        "help": "Density of the liquid, in a two-phase inlet or a table that has both phases.",
        "low": 10.0,
        "assumption": "from sg, taken as the liquid's, or else that of the named fluid",
        "assumption_severity": "info",
        "mend": "Enter it, or the liquid's sg. On a two-phase row, density_kg_m3 is the mixture's.",
    },
    "gas_density": {
        "help": "Density of the gas or vapour at the inlet, in a two-phase inlet or a table that has both phases.",
        "high": 2000.0,
        "assumption": "that of the named fluid's own vapour",
        "assumption_severity": "info",
        "mend": "Enter it, or the gas's molar_mass and t1_c.",
    },
    "liquid_molar_mass": {"mend": "A liquid's molar flow needs it. Enter it, or give the flow by mass or volume."},
}
PROPERTIES = tuple(
    replace(_property(own.partition("_")[0], name), **_REWORDED.get(own, {}))  # type: ignore[arg-type]
    for own, name in OF_A_PHASE.items()
)
