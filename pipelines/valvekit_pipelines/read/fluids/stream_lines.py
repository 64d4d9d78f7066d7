"""What each line of a simulator's stream table holds: a property, a component's share, or neither."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from valvekit.bridge import site_format
from valvekit_pipelines.read.fluids.cells import header_for
from valvekit_pipelines.read.headers.phrases import key_of, plain

MOLE, MASS, OTHER, UNSAID = "mole", "mass", "other", "unsaid"
VAPOR_FRACTION, IDEAL_GAMMA = "vapor fraction", "ideal gamma"

_OWN_NAMES = {
    VAPOR_FRACTION: r"(?:mol(?:ar|e)|mass)?(?:vapou?r|vap)(?:phase|mole|molar|mass)?frac(?:tion)?%?"
    r"|(?:摩尔|质量)?[气汽](?:相|化)(?:摩尔|质量)?分?[率数]%?",
    IDEAL_GAMMA: r"cpcpr|ideal(?:gas)?(?:cpcv|gamma|k)|cpcvideal",
}
_SAME_AS = {"cpcvgamma": "gamma", "molwt": "molar_mass", "truevp": "vapor_pressure"}
_BASES = (
    (OTHER, r"flow|rate|/[hsd]|liq\w*\.? ?vol|std\.? ?vol|volume|流量|流率|体积|k.?value"),
    (MASS, r"\b(?:mass|weight|wt|w/w)\b|质量|重量"),
    (MOLE, r"\bmol(?:e|ar)?\b|摩尔"),
)
_OF_SHARES = r"frac|%|percent|composition|component|\bcomp\b|flows|分[率数]|组[成分]|百分"
_CAPTION = (
    r"(?:master|overall|stream|comp(?:onents?|ositions?)?|mol(?:e|ar)?|mass|weight|wt|std|liq(?:uid)?|vol(?:ume)?|by"
    r"|frac(?:tion)?s?|percent|%|flows?|rates?|basis|摩尔|质量|重量|体积|分[率数]|组[成分]|百分[比数]|含量|流[量率])+"
)
_OF_A_PHASE = {
    "gas": r"(?:vapou?r|gas)(?:phase)?(?:properties)?|[气汽]相",
    "liquid": r"(?:\w*liquid|aqueous)\d?(?:phase)?(?:properties)?|[液水]相",
    "": r"(?:overall|total|mixed|bulk)(?:phase|stream|substream)?(?:properties)?|总体",
}
_TOTAL = r"(?:sub)?total|sum|[合总]计"


class Property(NamedTuple):
    row: int
    name: str
    header: str
    phase: str
    """That of the section in which it stands, if it is not of the whole stream."""


class Share(NamedTuple):
    row: int
    component: str | None
    """None for a pseudo-component."""
    basis: str
    section: int


def property_named(label: str, unit: str = "") -> tuple[str, str] | None:
    """The property's name, and a header for it that has its unit."""
    bare, own_unit = _apart(label)
    for name, words in _OWN_NAMES.items():
        if re.fullmatch(words, key_of(label)) or re.fullmatch(words, key_of(bare)):
            return name, f"{label} {unit}"
    header = _SAME_AS.get(key_of(label)) or header_for(label) or _SAME_AS.get(key_of(bare))
    if not (header and (column := site_format.column_named(header))) or column.name == "fluid":
        return None
    unit = unit.strip("[]") or (own_unit if key_of(bare) in _SAME_AS else "")
    return column.name, f"{header} [{unit}]" if unit and not column.unit else header


def _apart(label: str) -> tuple[str, str]:
    match = re.fullmatch(r"(.+?)\s*(?:\((.+)\)|\[(.+)\]|-\s(.+))", plain(label))
    return (match[1], (match[2] or match[3] or match[4]).strip()) if match else (label, "")


def _basis(text: str) -> str | None:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", plain(text)).lower()
    found = [basis for basis, words in _BASES if re.search(words, spaced)]
    return OTHER if OTHER in found else found[0] if len(found) == 1 else None


def understood(lines: Iterable[tuple[int, str, str, bool]]) -> Iterator[Property | Share]:
    """Each line comes as its row, label and unit, and whether it has values.

    Under a caption such as `Mole Fractions`, all lines are components until another caption, a total or a property.
    """
    caption, section, phase = None, 0, ""
    for row, label, unit, has_values in lines:
        (outer, inner), component = _apart(label), component_in(label)
        if not component and (found := property_named(label, unit)) and (has_values or found[0] != "composition"):
            yield Property(row, *found, phase)
            caption, section = None, row
        elif _is_caption(label) or (not has_values and re.search(_OF_SHARES, label, re.I) and _basis(label)):
            caption, section = _basis(f"{label} {unit}") or UNSAID, row
        elif not has_values and (of := _phase_named(label)) is not None:
            caption, section, phase = None, row, of
        elif re.fullmatch(_TOTAL, key_of(label)):
            caption, section = None, row
        elif phase or not has_values:
            continue
        elif inner and _is_caption(outer):
            yield Share(row, component, _basis(outer) or _basis(unit) or UNSAID, -1)
        elif basis := _basis(unit) or ("%" in inner and _basis(inner)) or caption or (component and UNSAID):
            yield Share(row, component, basis, section)


def component_in(label: str) -> str | None:
    """From `Methane`, `Methane (mol %)` or `Comp Mole Frac (Methane)`."""
    outer, inner = _apart(label)
    name = inner if _is_caption(outer) else outer if _is_caption(inner) else label
    return site_format.component_named(name)


def _is_caption(text: str) -> bool:
    return bool(re.fullmatch(_CAPTION, key_of(text)) and re.search(_OF_SHARES, text, re.IGNORECASE))


def _phase_named(label: str) -> str | None:
    return next((phase for phase, words in _OF_A_PHASE.items() if re.fullmatch(words, key_of(label))), None)
