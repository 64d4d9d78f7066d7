"""Which solution in water a typed name means, and how strong it is."""

import re
import unicodedata
from typing import NamedTuple

from valvekit.core.declaring.fields import word_key
from valvekit.properties.substances import SOLUTIONS

USUAL_SALINITY = 0.035


class Solute(NamedTuple):
    words: str
    """In the form that `word_key` gives them."""
    by_mass: str
    """CoolProp's name for the solution. That of `by_volume` starts at 10 %."""
    most: float
    by_volume: str | None = None
    molar_mass: float = 0.0


_SOLUTES = (
    Solute("seawater|海水", "MITSW", 0.12),
    Solute("(?:mono)?ethyleneglycol|m?eg|乙二醇", "MEG", 0.6, "AEG", 62.068),
    Solute("(?:mono|1,2)?propyleneglycol|m?pg|(?:1,2)?丙二醇", "MPG", 0.6, "APG", 76.094),
    Solute("nacl|sodiumchloride|氯化钠|食盐", "MNA", 0.23, molar_mass=58.443),
    Solute("cacl2|calciumchloride|氯化钙", "MCA", 0.3, molar_mass=110.98),
)
SOLUTES = dict(zip(SOLUTIONS, _SOLUTES, strict=True))
SEAWATER = SOLUTIONS[0]
_LEAST_BY_VOLUME = 0.1

_STRENGTH = re.compile(r"(?<![\d.])(?<!\d,)(\d+(?:[.,]\d+)?)\s*(wt|vol|mass|w/w|v/v)?\.?\s*-?(%|‰|g/kg|ppt|psu)")
_BASIS = re.compile(
    r"(?:by\s*)?(?<![a-z])(?:(wt|weight|mass|w/w|m/m)|(vol|volume|v/v))(?![a-z])|(?:(质量|重量)|(体积))(?:分数|浓度|比)?"
)
_BEFORE = "(?:aqueous|chilled|cold|hot|warm|cooling|raw|filtered|冷冻|冷却|低温|过滤)*"
_SOLUTION = "(?:aqueous|aq|solution|soln|brine|inwater|watersolution|水?溶液|冷冻盐水|盐水|冷冻液)*"
# "MEG 20 % water" may be a fifth water, so the bare word never follows the number.
_FORMS = ("#{name}(?:/?water|/?水)?{solution}", "{name}{solution}(?:#{solution})?")
_VAGUE = "(?:glycol|brine|salt|antifreeze|盐水|防冻液)"
_LONGEST = 80


class Strength(NamedTuple):
    sort: str
    share: float
    by_volume: bool = False


def solution_named(text: str) -> Strength | None:
    return _read(text)[0]


def advice_on(text: str) -> str | None:
    """How to mend a name that is all but a solution's."""
    return _read(text)[1]


def _read(text: str) -> tuple[Strength | None, str | None]:
    if len(text) > _LONGEST:
        return None, None
    text = unicodedata.normalize("NFKC", text).casefold()
    bases = {bool(match[2] or match[4]) for match in _BASIS.finditer(text)}
    stated = _STRENGTH.search(text)
    key = re.sub(r"[()\[\]:]|,(?!\d)|浓度", "", word_key(_BASIS.sub("", _STRENGTH.sub("#", text.replace("#", "?")))))
    sort = next((sort for sort, solute in SOLUTES.items() if _is(solute.words, key)), None)
    if sort is None or len(bases) > 1:
        known = "|".join(solute.words for solute in _SOLUTES[1:])
        vague = _is(_VAGUE, key) or re.fullmatch(f"#?(?:water/?)?(?:{known}|{_VAGUE})#?/?water#?", key)
        mend = "For a glycol or a brine, say which and give its strength, as in '40 % MEG' or '20 % NaCl brine'."
        return None, mend if vague else None
    solute, by_volume = SOLUTES[sort], True in bases
    example = "as in '30 % MEG'" if solute.by_volume else "by mass, as in '20 % NaCl brine'"
    if not stated:
        if sort == SEAWATER:
            return Strength(sort, USUAL_SALINITY), None
        return None, f"For a solution in water, give its strength, {example}."
    share = float(stated[1].replace(",", ".")) / (100 if stated[3] == "%" else 1000)
    if by_volume and not solute.by_volume:
        return None, "Give a salt's strength by mass, not by volume."
    least = _LEAST_BY_VOLUME * by_volume
    if not least <= share <= solute.most:
        basis = "volume" if by_volume else "mass"
        return None, f"Data for {sort} run from a strength of {100 * least:g} to {100 * solute.most:g} % by {basis}."
    return Strength(sort, share, by_volume), None


def _is(words: str, key: str) -> bool:
    forms = "|".join(form.format(name=f"{_BEFORE}(?:{words})", solution=_SOLUTION) for form in _FORMS)
    return bool(re.fullmatch(f"{_BEFORE}(?:{forms})", key))
