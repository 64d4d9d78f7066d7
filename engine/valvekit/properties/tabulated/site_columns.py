"""The columns of a table of a site's fluids, and what a header stands for."""

import re
import unicodedata
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from valvekit.core.basics import units
from valvekit.core.basics.constants import ZERO_CELSIUS_K
from valvekit.core.declaring.fields import POSITIVE, Field, word_key
from valvekit.properties import fields

VERSION = 1
SOURCES = ("source_file", "source_sheet", "source_row")
"""Where a reader of files says that a row came from."""
PROPERTIES = (
    *("density", "sg", "api", "viscosity", "kinematic_viscosity", "vapor_pressure", "critical_pressure"),
    *("molar_mass", "gamma", "z"),
)

_OWN = (
    Field("p1", "The pressure at which a gas's Z or density holds.", units.PRESSURE, POSITIVE, 1e4),
    Field("api", "An oil's API gravity.", replace(units.NUMBER, spellings={"API": 1.0}), 0.0, 100.0),
    Field("version", "The format's version.", low=1.0),
)
FIELDS = {
    field.name: field
    for field in (*fields.FIELDS, *_OWN)
    if field in _OWN or field.name in ("fluid", "phase", "composition", "t1", *PROPERTIES)
}
_MORE_NAMES = {
    "fluid": ("name", "fluids", "stream", "stream name", "名称", "物流", "物流号", "物流名称"),
    "t1": ("t",),
    "p1": ("pressure", "p", "压力"),
    "api": ("API gravity", "°API", "API度"),
    "density": ("mass density", "liquid density", "质量密度"),
    "sg": ("gravity",),
    "molar_mass": ("average MW", "平均分子量"),
    "gamma": ("k",),
}
_NAMES = {
    word_key(spelling): name
    for name, field in FIELDS.items()
    for spelling in (name, *field.aliases, *_MORE_NAMES.get(name, ()))
}
_AT = re.compile(
    r"(?:(?<![a-z])at|@|,)?[\s_]*\(?\s*(?:at|@)?\s*(?<![a-z\d.])(-?\d+(?:\.\d+)?)[\s_]*(?:°|deg)?\s*([cfk])(?![a-z])\s*\)?",
    re.IGNORECASE,
)
_BRACKETED = re.compile(r"(.*?)\s*(?:\[(.*)\]|\((.*)\))")


class Column(NamedTuple):
    name: str
    unit: str | None = None
    kelvin: float | None = None
    """The temperature that its header names, as in `viscosity at 40 °C [cSt]`."""

    @property
    def fields(self) -> tuple[Field, ...]:
        """Those that it may hold: the unit tells the two viscosities apart."""
        own = FIELDS[self.name]
        return own, *(each for each in FIELDS.values() if each is not own and own.family and each.family == own.family)


@lru_cache(maxsize=1024)
def column_named(header: str) -> Column | None:
    header = " ".join(unicodedata.normalize("NFKC", header.replace("º", "°")).split())
    if (column := _with_unit(header)) or not (at := _AT.search(header)):
        return column
    column = _with_unit(f"{header[: at.start()]} {header[at.end() :]}".strip())
    if not (column and column.name in PROPERTIES and (scale := units.TEMPERATURE.unit(at[2]))):
        return None
    return column._replace(kelvin=scale.to_canonical(float(at[1])) + ZERO_CELSIUS_K)


def _with_unit(header: str) -> Column | None:
    """From `density`, `density [kg/m3]`, `density kg/m3` or `density_kg_m3`."""
    if name := _NAMES.get(word_key(header)):
        return Column(name)
    if (bracketed := _BRACKETED.fullmatch(header)) and (name := _NAMES.get(word_key(bracketed[1]))):
        unit = (bracketed[2] or bracketed[3] or "").strip()
        return None if _AT.search(unit) else Column(name, unit or None)
    for cut in reversed([*re.finditer(r"[_\s,]+", header)]):
        if name := _NAMES.get(word_key(header[: cut.start()])):
            suffix = header[cut.end() :]
            for unit in (suffix.replace("_", "/"), suffix):
                if any(field.dimension.knows(unit) for field in Column(name).fields):
                    return Column(name, unit)
    return None
