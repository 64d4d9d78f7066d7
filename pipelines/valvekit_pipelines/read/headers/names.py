"""The names that a kind's headers can have, and what each means."""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Literal

from valvekit.bridge import Basis, Kind, stems_of
from valvekit_pipelines.read.headers import words
from valvekit_pipelines.read.headers.phrases import key_of


class Rank(IntEnum):
    """How sure a header's meaning is. Of two columns for one field, the surer wins."""

    WEAK = 1
    ALIAS = 2
    PREFERRED = 3
    CANONICAL = 4
    SITE = 5


@dataclass(frozen=True)
class Meaning:
    stem: str
    """The field or family."""
    rank: Rank = Rank.ALIAS
    holds: Literal["values", "units"] = "values"
    unit: str | None = None
    basis: Basis | None = None
    case: str | None = None
    label: str | None = None
    """Words that are left over. They may name a case, as `Rich gas` does above a flow."""
    label_is: Literal["heading", "aside", "subheading"] = "heading"
    loose: bool = False
    """Its words could mean something else, so with another quantity's unit it is left unused, and not refused."""
    instead: tuple[str, ...] = ()
    """The fields that it holds if its unit is theirs."""
    stands_in: bool = False
    """It serves only the rows that the field's other column leaves blank."""


def names_of(kind: Kind) -> dict[str, Meaning]:
    stems = stems_of(kind)
    shown = [field for field in kind.fields.values() if not field.hidden]
    names: dict[str, Meaning] = {}
    for stem, listed in words.NAMES.items():
        if stem in stems:
            names |= dict.fromkeys(map(key_of, listed), Meaning(stem))
    for field in shown:
        names |= dict.fromkeys(map(key_of, field.aliases), Meaning(field.name))
    for (stem, unit), listed in words.NAMES_WITH_UNITS.items():
        names |= {key: Meaning(stem, unit=unit) for key in map(key_of, listed) if _is_free(names, key, stem, kind)}
    for stem, listed in words.KIND_NAMES.get(kind.name, {}).items():
        names |= {key_of(name): Meaning(stem) for name in listed}
    for stem, listed in words.BARE_COEFFICIENTS.items():
        names |= {key_of(name): Meaning(stem, Rank.WEAK, loose=True) for name in listed if stem in stems}
    for stem, listed in words.DOUBTFUL_NAMES.get(kind.name, {}).items():
        names |= {key: Meaning(stem, Rank.WEAK, loose=True) for key in map(key_of, listed) if key not in names}
    for stem, listed in words.PREFERRED_NAMES.get(kind.name, {}).items():
        names |= {key_of(name): Meaning(stem, Rank.PREFERRED) for name in listed}
    names |= {key_of(name): Meaning(name) for field in shown for name in (field.name, field.family) if name}
    names |= {key: replace(names[key], rank=Rank.WEAK) for key in map(key_of, words.WEAK_NAMES) if key in names}
    if "orifice" in stems:
        # By itself this is the superimposed back pressure. Its neighbours say whether it is the top of a range.
        del names["maxsuperimposedbackpressure"]
        names["orifice"] = Meaning("orifice", instead=("orifice_area", "orifice_diameter"))
    if "normal_flow" in stems:
        # Said of a gas, `Volume flow` need not be actual, and `Normal flow` is most often the normal case's.
        volumes = {"normalflow", "volumeflow", *map(key_of, words.NAMES["flow"])} - {"q"}
        names |= {
            key: Meaning("flow") for key in volumes & names.keys() if names[key].stem in ("normal_flow", "volume_flow")
        }
        del names["normalflow"]
    return names


def _is_free(names: dict[str, Meaning], key: str, stem: str, kind: Kind) -> bool:
    return stem in kind.fields and (key not in names or names[key].stem == stem)
