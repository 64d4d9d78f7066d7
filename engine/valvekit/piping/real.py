"""Which rows follow their fluid's equation of state, and what a path through its states can meet."""

from valvekit.core.compiling.fastmath import known
from valvekit.core.compiling.jit import inline
from valvekit.core.compiling.records import Record
from valvekit.core.compiling.rows import Row
from valvekit.core.declaring.fields import Rule
from valvekit.core.reporting.sheet import Sheet
from valvekit.properties.fields import GAS

WORK = ("change", "change_pressure")
CONDENSES, BOILS, LEAVES_MODEL, SPLITS_IN_VESSEL, SPLITS_IN_ORIFICE, ENDS_IN_BLOWDOWN = map(float, range(6))
_CHANGES = (
    "it parts into two phases. It is followed as one, so the true drop may be higher, and slugs may form",
    "it starts to boil. That is taken as the line's limit: two-phase flow may pass more, and is not covered",
    "it freezes, or leaves the range of its model. The result is an extrapolation",
    "it parts into two phases in the vessel. They are taken to leave well mixed: liquid that stays behind and boils "
    "makes the time longer",
    "it parts into two phases in the orifice. They are taken in equilibrium: where that lags, the peak flow is higher",
    "it freezes, or leaves the range of its model. From there P/ρ is held constant, so times and flow are estimates. "
    "Solid may block the outlet",
)
_TRACE = 1e-4
"""A second phase that is under this share of the mass is not reported."""

RULES = (
    Rule(
        "phase_changes_on_path",
        "warning",
        "A known fluid condenses, boils, freezes or leaves its model's range on the way.",
        "By the time the fluid is at {change_pressure} bara, {change}.",
        "change_pressure",
        phrases={"change": _CHANGES},
    ),
    Rule(
        "path_not_followed",
        "error",
        "A known fluid comes to states that its model cannot follow.",
        "The fluid cannot be followed to the end: it goes far into two phases, or beyond its model. Use a two-phase "
        "method, or enter z and gamma, or a liquid's density, to have them held constant.",
    ),
)


@inline
def is_wet(state: Record) -> bool:
    return _TRACE < state.quality < 1.0 - _TRACE


@inline
def follows_model(r: Row) -> bool:
    """A typed density, Z or γ is held constant instead. A typed molar mass scales the model's density."""
    as_gas = known(r.looked_up_z) and known(r.looked_up_gamma)
    return known(r.real_enthalpy) and (as_gas if r.phase == GAS else known(r.looked_up_density_kg_m3))


def sheet_follows_model(s: Sheet) -> bool:
    looked_up = (s.looked_up_z, s.looked_up_gamma) if s.phase == "gas" else (s.looked_up_density_kg_m3,)
    return s.real_inlet is not None and None not in looked_up
