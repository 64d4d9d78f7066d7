"""Which pure fluid a typed name means.

A name is matched whole, never by likeness: sea water is not water. Nor is one suggested, as fuel gas is not HCl gas.
"""

import csv
import re
import unicodedata
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from valvekit.core.declaring.fields import word_key

with (Path(__file__).parent / "fluids.csv").open(encoding="utf-8", newline="") as _file:
    _ROWS = list(csv.DictReader(_file))

NAMES = tuple(row["name"] for row in _ROWS)
"""Water is the first."""
COOLPROP_NAMES = {row["name"]: row["coolprop"] for row in _ROWS}


class Named(NamedTuple):
    fluid: str
    phase: str | None = None
    """`liquid` or `gas`, where the name says so, as "cooling water" and 氮气 do."""


_LIQUID_WATER = (
    *("condensate", "steam condensate", "BFW", "feedwater", "boiler feedwater", "boiler water", "boiler blowdown"),
    *("给水", "锅炉给水", "锅炉水", "炉水", "凝结水", "冷凝水", "蒸汽冷凝水", "蒸汽凝液", "蒸汽冷凝液", "疏水"),
    *(
        f"{use} water"
        for use in (
            *("cooling", "chilled", "circulating", "hot", "cold", "fresh", "raw", "clean", "tap", "potable"),
            *("drinking", "service", "utility", "fire", "spray", "seal", "make-up", "softened", "treated"),
            *("demin", "demineralised", "demineralized", "DM", "DI", "deionised", "deionized", "distilled"),
            *("deaerated", "purified", "saturated", "superheated", "subcooled"),
        )
    ),
    *(
        f"{use}水"
        for use in (
            *("冷却", "循环", "循环冷却", "冷冻", "热", "冷", "清", "纯", "软", "软化", "除盐", "脱盐", "去离子"),
            *("除氧", "减温", "消防", "自来", "新鲜", "工业", "生活", "饮用", "蒸馏", "补给", "饱和", "过热"),
        )
    ),
)
_STEAM = (
    *("steam", "water vapour", "water vapor", "main steam", "live steam", "flash steam", "reheat steam"),
    *("蒸汽", "蒸气", "水蒸汽", "水蒸气", "主蒸汽", "再热蒸汽", "闪蒸汽"),
)
_CRYOGENS = {"LN2": "nitrogen", "LIN": "nitrogen", "LOX": "oxygen", "LAr": "argon", "LH2": "hydrogen"}

_SPELLINGS: dict[str, Named] = {
    **{
        spelling: Named(row["name"])
        for row in _ROWS
        for spelling in (row["coolprop"], row["name"], *row["other_names"].split(";"))
        if spelling
    },
    **dict.fromkeys(_LIQUID_WATER, Named("water", "liquid")),
    **dict.fromkeys(_STEAM, Named("water", "gas")),
    **{spelling: Named(fluid, "liquid") for spelling, fluid in _CRYOGENS.items()},
}
_BY_KEY = {word_key(spelling): named for spelling, named in _SPELLINGS.items()}

# Words that leave the substance as it is, in the form that `word_key` gives them.
_GRADE = re.compile(
    r"(?:hh|vh|ll|[hmli])p|(?:high|medium|low)pressure|hot|cold|dry|pure|compressed|anhydrous|saturated|sat|superheated"
    r"|(?:超高|次高|低低|[高中低])[压温]|纯|干燥|压缩|无水|饱和|过热|\d+(?:mpa|kpa|bar|psi|kg|公斤|#)[ga]?"
)
_PHASE_WORDS = {
    "liquid": re.compile(r"(?:liquid|liquefied|液态|液体|液)(.+)|(.+)liquid"),
    "gas": re.compile(r"(?:gaseous|气态|气)(.+)|(.+?)(?:gas|vapou?r|气体|蒸气|蒸汽|气)"),
}
_LONGEST = 80


@lru_cache(maxsize=4096)
def identify(text: str) -> Named | None:
    """The fluid that `text` names, or None. Its parts may repeat the name, as in `Nitrogen (N2)`."""
    if len(text) > _LONGEST:
        return None
    if whole := _identify_key(word_key(text)):
        return whole
    text = unicodedata.normalize("NFKC", text)
    for separators in (r"[(),/]", r"[(),/\s]"):
        keys = [key for part in re.split(separators, text) if (key := word_key(part)) and not _GRADE.fullmatch(key)]
        phases: set[str | None] = {key for key in keys if key in _PHASE_WORDS}
        parts = [_identify_key(key) for key in keys if key not in _PHASE_WORDS]
        if "/" in text and len(set(parts)) > 1:  # "water/steam" is both.
            return None
        fluids = {part and part.fluid for part in parts}
        phases |= {part.phase for part in parts if part and part.phase}
        if len(fluids) == 1 and (fluid := fluids.pop()) and len(phases) < 2 and (fluid != "water" or "gas" not in keys):
            return Named(fluid, phases.pop() if phases else None)
    return None


def _identify_key(key: str) -> Named | None:
    if key in _BY_KEY:
        return _BY_KEY[key]
    if (grade := _GRADE.match(key)) and (named := _identify_key(key[grade.end() :])):
        return named
    for phase, words in _PHASE_WORDS.items():
        named = _BY_KEY.get(match[1] or match[2]) if (match := words.fullmatch(key)) else None
        # Water gas is carbon monoxide and hydrogen, and gas condensate is a hydrocarbon.
        if named and not (named.fluid == "water" and phase == "gas") and named.phase in (None, phase):
            return Named(named.fluid, phase)
    return None
