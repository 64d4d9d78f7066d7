"""Headers whose meaning depends on which others stand beside them."""

import re
from collections.abc import Sequence
from dataclasses import replace

from valvekit.bridge import is_by_mass
from valvekit_pipelines.read.headers import words
from valvekit_pipelines.read.headers.phrases import plain
from valvekit_pipelines.read.headers.vocabulary import Meaning, Rank, Vocabulary

_TOTAL, _CONSTANT = r"tot|sum\b|overall|总|合计", r"c(?:o)?ns|fixed|static|恒定|固定|不变|静"
_MAWP = r"m\.?a\.?w\.?p|allowable|允许"
_COMPONENT = r"(?:[in]-?)?c[3-7]\b|(?:co2|n2|h2s)\b"
_PARTS = ("superimposed_back_pressure", "variable_back_pressure", "built_up_back_pressure")


def settle_neighbours(
    meanings: dict[int, Meaning], parts: Sequence[Sequence[str]], vocabulary: Vocabulary
) -> dict[int, Meaning]:
    meanings = _by_mole(meanings, parts)
    if vocabulary.kind.name == "control_valves":
        return _coefficients(_without_methane(meanings, parts))
    if vocabulary.kind.name == "lines":
        meanings = _beside_criteria(meanings)
    texts = {index: plain(" ".join(parts[index])).casefold() for index in meanings}
    if ("status",) in parts:
        # In a result, this is the letter that the case needs, and not one that is installed.
        meanings = {index: each for index, each in meanings.items() if texts[index] != "selected_orifice"}
    meanings = _back_pressures(_range_of_superimposed(meanings), texts)
    return _highest_in_operation(_design_pressures(meanings, texts), texts)


def _holding(meanings: dict[int, Meaning], *stems: str) -> list[int]:
    return [index for index, each in meanings.items() if each.stem in stems and each.holds == "values"]


def _beside_criteria(meanings: dict[int, Meaning]) -> dict[int, Meaning]:
    """A bare `Margin` or `Size` is sure only in a table of criteria, and the size only where no other gives it."""
    vague = {index for index, each in meanings.items() if each.loose and each.rank == Rank.WEAK}
    if _holding(meanings, *words.EXCUSED_BY["lines"]):
        sizes = {*_holding(meanings, "nps", "dn", "diameter")}
        vague = vague & sizes if sizes - vague else set()
    return {index: each for index, each in meanings.items() if index not in vague}


def _range_of_superimposed(meanings: dict[int, Meaning]) -> dict[int, Meaning]:
    """`Min` and `Max` are how far it varies, unless other columns have such cases too."""
    found = {meanings[index].case: index for index in _holding(meanings, _PARTS[0])}
    flows = _holding(meanings, "flow", "mass_flow", "volume_flow", "normal_flow")
    lowest = next((found[case] for case in ("min", None, "normal") if case in found), None)
    if "max" not in found or lowest is None or len({meanings[index].case for index in flows}) > 1:
        return meanings
    return {index: each for index, each in meanings.items() if not (each.case and index in found.values())} | {
        lowest: replace(meanings[lowest], case=None),
        found["max"]: replace(meanings[found["max"]], stem=f"max_{_PARTS[0]}", case=None),
    }


def _back_pressures(meanings: dict[int, Meaning], texts: dict[int, str]) -> dict[int, Meaning]:
    if all(meanings[index].rank == Rank.WEAK for index in _holding(meanings, "back_pressure", *_PARTS)):
        # `Constant` and `Variable` mean nothing by themselves.
        return {index: each for index, each in meanings.items() if not (each.stem in _PARTS and each.loose)}
    settled = dict(meanings)
    superimposed, variable, built_up = (_holding(meanings, stem) for stem in _PARTS)
    constant = [index for index in superimposed if re.search(_CONSTANT, texts[index])]
    for index in superimposed if constant and variable else ():
        # Beside both of its parts, `Superimposed` is their sum.
        if index in constant:
            settled[index] = replace(meanings[index], rank=max(meanings[index].rank, Rank.ALIAS))
        elif meanings[index].rank < Rank.CANONICAL:
            del settled[index]
    for index in superimposed if constant and not variable else ():
        if index not in constant and re.search(_TOTAL, texts[index]) and meanings[index].rank < Rank.CANONICAL:
            settled[index] = replace(meanings[index], stem=f"max_{_PARTS[0]}")
    for index in _holding(meanings, "back_pressure") if (variable or built_up) and not superimposed else ():
        is_share = "%" in (meanings[index].unit or "")
        if meanings[index].rank < Rank.CANONICAL and not (is_share or re.search(_TOTAL, texts[index])):
            settled[index] = replace(meanings[index], stem="unqualified_back_pressure")
    return settled


def _design_pressures(meanings: dict[int, Meaning], texts: dict[int, str]) -> dict[int, Meaning]:
    """The codes count from the MAWP. The design pressure stands in for it where it is blank."""
    found = _holding(meanings, "design_pressure")
    others = [index for index in found if not re.search(_MAWP, texts[index]) and meanings[index].rank == Rank.ALIAS]
    if len(others) == len(found):
        return meanings
    return meanings | {index: replace(meanings[index], stands_in=True) for index in others}


def _highest_in_operation(meanings: dict[int, Meaning], texts: dict[int, str]) -> dict[int, Meaning]:
    """A valve must stay shut at the highest operating pressure. The usual one stands in where that is blank."""
    found = [index for index in _holding(meanings, "operating_pressure") if not meanings[index].case]
    usual = [i for i in found if not re.search(words.CASES["max"], texts[i]) and meanings[i].rank == Rank.ALIAS]
    if len(usual) == len(found):
        return meanings
    return meanings | {index: replace(meanings[index], stands_in=True) for index in usual}


def _without_methane(meanings: dict[int, Meaning], parts: Sequence[Sequence[str]]) -> dict[int, Meaning]:
    """Beside `C3` or `CO2`, `C1` is part of a composition. A valve may have a C2 as well."""
    if not any(re.match(_COMPONENT, plain(each[-1]).casefold()) for each in parts if each):
        return meanings
    return {index: each for index, each in meanings.items() if each.stem != "rated_c1" or each.rank > Rank.ALIAS}


def _by_mole(meanings: dict[int, Meaning], parts: Sequence[Sequence[str]]) -> dict[int, Meaning]:
    """A composition by mass is not used."""
    by_mass = [index for index in _holding(meanings, "composition") if is_by_mass(plain(" ".join(parts[index])))]
    return {index: each for index, each in meanings.items() if index not in by_mass}


def _coefficients(meanings: dict[int, Meaning]) -> dict[int, Meaning]:
    """A bare `Cv` beside a rated one, or for each of several cases, is calculated. Any other waits for its cells."""
    bare = [index for index in _holding(meanings, "stated_cv", "stated_kv") if meanings[index].loose]
    cased = [index for index in bare if meanings[index].case]
    settled = dict(meanings)
    for index in bare:
        if index in cased and len({meanings[each].case for each in cased}) == 1:
            # A lone `Max Cv` may be either.
            del settled[index]
        elif index in cased or _holding(meanings, "rated_cv", "rated_kv"):
            settled[index] = replace(meanings[index], loose=False)
    return settled
