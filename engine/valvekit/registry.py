"""Private: the kinds of equipment. A new kind is a new folder and one line here."""

from valvekit.control.kind import CONTROL_VALVES
from valvekit.core.basics.errors import unknown
from valvekit.core.basics.settings import Settings, from_json
from valvekit.core.declaring.headers import stems_of
from valvekit.core.declaring.kind import Kind
from valvekit.desuperheating.kind import DESUPERHEATERS
from valvekit.piping.blowdowns.kind import BLOWDOWNS
from valvekit.piping.fittings.kind import FITTINGS
from valvekit.piping.lines.kind import LINES
from valvekit.piping.systems.kind import SYSTEMS
from valvekit.relief.kind import RELIEF_VALVES

KINDS: dict[str, Kind] = {
    kind.name: kind
    for kind in [
        CONTROL_VALVES,
        RELIEF_VALVES,
        LINES,
        FITTINGS,
        SYSTEMS,
        BLOWDOWNS,
        DESUPERHEATERS,
    ]
}


def kind_named(name: str) -> Kind:
    if name not in KINDS:
        raise unknown("kind", name, KINDS)
    return KINDS[name]


def check_settings(settings: Settings) -> None:
    """Refuse a misspelt key, and faulty fluids. The settings serve all kinds, so any kind's key is good."""
    kinds = KINDS.values()
    for what, given, known in [
        ("limit", settings.limits, lambda: {name for kind in kinds for name in kind.limits}),
        ("default", settings.defaults, lambda: {f.column for kind in kinds for f in kind.fields.values()}),
        ("field in units", settings.units, lambda: {stem for kind in kinds for stem in stems_of(kind)}),
    ]:
        for name in given:
            if name not in known():
                raise unknown(what, name, known())
    if settings.fluids is not None:
        from valvekit.properties.tabulated.site_fluids import defined

        defined(settings)


def origin_of(token: str) -> tuple[Kind, Settings, bool]:
    """The kind and settings that a result's private run column records, and whether its bits are this version's."""
    start, _, settings = token.partition(" ")
    name, _, edition = start.partition("@")
    kind = kind_named(name)
    return kind, from_json(settings), edition == kind.edition
