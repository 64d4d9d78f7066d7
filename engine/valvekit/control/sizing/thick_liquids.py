"""How viscous a liquid may be, by its name or its density, where its viscosity is blank.

The figures are our own judgement. They only decide whether to warn, and never enter a result.
"""

import math
import re
import unicodedata
from math import inf, nan

from valvekit.core.basics.constants import ZERO_CELSIUS_K
from valvekit.core.compiling.fastmath import blank, either, exp, known, log, power
from valvekit.core.compiling.jit import inline, subroutine
from valvekit.core.compiling.rows import Row
from valvekit.core.declaring.fields import Rule
from valvekit.core.declaring.stages import step
from valvekit.core.running.run import Run
from valvekit.properties.fields import LIQUID
from valvekit.properties.naming import OF_TABLE

# Each is the most that such a liquid plausibly has, in cSt at 40 °C.
MOST_RESIDUE_CST = 1e7
"""Bitumen and melts are all but solid when cool."""
MOST_FUEL_OIL_CST = 1e3
"""The heaviest bunker grades."""
MOST_OIL_CST = 100.0
"""A machine oil or a medium crude. It holds for a dense liquid with no telling name too: a thicker one has a name."""
MOST_GLYCOL_CST = 20.0
"""Triethylene glycol, or strong caustic."""
MOST_DISTILLATE_CST = 5.0
"""Diesel is sold at up to 4.5."""
MOST_LIGHT_CST = 1.0
"""For a liquid as light as naphtha, whose molecules are too small to be viscous."""
LIGHT_DENSITY, OIL_DENSITY = 720.0, 870.0
"""In kg/m³ at 15 °C: naphtha's and a machine oil's. Between them the viscosity's logarithm runs straight."""

_EXPANSION = 0.65
"""The kg/m³ that an oil loses for each kelvin."""
_AMBIENT_C, _COLDEST_C = 20.0, -20.0
_WALTHER_SLOPE = 3.5
"""Usual for mineral oils."""
_LOG_OIL_OVER_LIGHT = math.log(MOST_OIL_CST / MOST_LIGHT_CST)
_AMBIENT_OIL_CST, _COLDEST_OIL_CST = (
    (MOST_OIL_CST + 0.7) ** ((40.0 + ZERO_CELSIUS_K) / (t + ZERO_CELSIUS_K)) ** _WALTHER_SLOPE
    for t in (_AMBIENT_C, _COLDEST_C)
)

_DISTILLATE = (
    r"(naphtha|gasoline|kerosene|kerosine|diesel|diesel oil|lpg|methanol|benzene)$|(柴油|汽油|煤油|石脑油|凝析油)$"
)
_WATER = r"water(?! ?glass)|condensate$|水(?!玻璃|合|溶)"
_NAMES = (
    # The last noun names the fluid, as in "crude unit sour water".
    (nan, rf"(water|condensate|水)$|{_DISTILLATE}"),
    (
        MOST_RESIDUE_CST,
        r"\b(resid|residue|residuum|bitumen|asphalt|tar|pitch|polymer|resin|melt|molasses|syrup|honey|grease|paste"
        r"|adhesive|glue|vr|(vacuum|vac|vdu) (tower |column )?(bottoms|btms))\b"
        r"|渣油|减渣|常渣|沥青|焦油|聚合物|树脂|熔体|糖蜜|糖浆|胶液",
    ),
    (
        MOST_FUEL_OIL_CST,
        r"\b(hfo|[hl]sfo|vlsfo|fuel ?oil|heavy (oil|crude|fuel)|bunker|mazut|glycerol|glycerine?|polyol|sludge|latex"
        r"|black liquor)\b|重油|稠油|燃料油|油浆|甘油|聚醚|污泥|黑液",
    ),
    (
        MOST_OIL_CST,
        r"\b(oils?|crude|lube|lubeoil|lubricant|hydraulic|[hl]?vgo|hcgo|gasoil|wax|slurry|emulsion)\b|油|浆|乳液",
    ),
    (
        MOST_GLYCOL_CST,
        r"glycol|\b([mdt]eg|caustic|naoh|sodium hydroxide|(sulfuric|sulphuric|phosphoric) acid|h2so4|oleum)\b"
        r"|[乙丙]二醇|甘醇|烧碱|液碱|碱液|硫酸$|磷酸$",
    ),
)
"""The cSt at 40 °C that a liquid of such a name may well have. The first that matches counts."""
_PATTERNS = [(at_40_c, re.compile(words, re.ASCII)) for at_40_c, words in _NAMES]

WORK = ("named_cst", "thin_cst", "possible_cst")

VISCOSITY_MAY_MATTER = Rule(
    "viscosity_may_matter",
    "warning",
    "A liquid has no viscosity, and its name suggests one at which the flow would not be turbulent.",
    "No viscosity is given, but a liquid such as '{fluid}' may be too viscous for turbulent flow here. It would then "
    "need a larger size or more drop than shown. Enter viscosity_cp.",
)


def _words(name: str) -> str:
    return " ".join(re.split(r"[\W_]+", unicodedata.normalize("NFKC", name).casefold())).strip()


def viscosity_of_name(name: str) -> float:
    """In cSt at 40 °C, or NaN unless the name is a thick liquid's."""
    words = _words(name)
    mixed = re.search(r"glycol|\b[mdt]eg\b|二醇", words) or re.search(r"[/+&]|\b(and|in|with)\b", name.casefold())
    return next((at_40_c for at_40_c, pattern in _PATTERNS[bool(mixed) :] if pattern.search(words)), nan)


def _limit_of_name(name: str) -> float:
    """For a name that is no thick liquid's. Water, at 0, is never doubted."""
    words = _words(name)
    return MOST_DISTILLATE_CST if re.search(_DISTILLATE, words) else 0.0 if re.search(_WATER, words) else nan


def _has_other_names(run: Run) -> bool:
    """Than those of pure fluids, none of which is thick. A tabulated fluid may lack its viscosity."""
    return run.has("unknown_rows", "tabulated_rows") and run.includes("phase", "liquid", "two_phase", None)


@step(when=_has_other_names)
def read_names(run: Run) -> None:
    run.provide_parsed("named_cst", "fluid", viscosity_of_name)


@step(when=_has_other_names)
def read_thin_names(run: Run) -> None:
    run.provide_parsed("thin_cst", "fluid", _limit_of_name)


@subroutine
def _at_temperature(at_40_c: float, t: float) -> float:
    """By Walther's equation."""
    warmer = (max(either(t, _AMBIENT_C), _COLDEST_C) + ZERO_CELSIUS_K) / (40.0 + ZERO_CELSIUS_K)
    return exp(log(at_40_c + 0.7) * power(warmer, -_WALTHER_SLOPE)) - 0.7


@inline
def possible_cst(r: Row) -> float:
    """At the row's temperature. Blank unless a liquid with a thick name lacks its viscosity."""
    return (
        _at_temperature(r.named_cst, r.t1) if known(r.named_cst) and r.phase == LIQUID and blank(r.viscosity) else nan
    )


@inline
def most_cst(r: Row) -> float:
    """At the row's temperature: by a thick name, or else by the density. It is 0 for water and any pure fluid."""
    at_40_c = r.named_cst
    if blank(at_40_c):
        if r.thin_cst == 0.0 or 0.0 <= r.substance < OF_TABLE:
            return 0.0
        density = r.density if r.phase == LIQUID else either(r.liquid_density, OIL_DENSITY)
        density += _EXPANSION * max(either(r.t1, _AMBIENT_C) - 15.0, 0.0)
        share = min(max((density - LIGHT_DENSITY) / (OIL_DENSITY - LIGHT_DENSITY), 0.0), 1.0)
        at_40_c = min(MOST_LIGHT_CST * exp(share * _LOG_OIL_OVER_LIGHT), either(r.thin_cst, inf))
    return _at_temperature(at_40_c, r.t1)


@inline
def ceiling_cst(r: Row) -> float:
    """No less than `most_cst` for a liquid with no thick name, and far cheaper."""
    return MOST_OIL_CST if r.t1 >= 40.0 else (_COLDEST_OIL_CST if r.t1 < _AMBIENT_C else _AMBIENT_OIL_CST)
