"""Warn where a liquid with no vapour pressure may well flash. The signs and their limits are our own judgement."""

import re
import unicodedata
from math import nan

from valvekit.core.basics.settings import Settings
from valvekit.core.compiling.fastmath import blank, known
from valvekit.core.compiling.rows import Row, flag
from valvekit.core.declaring.fields import Rule
from valvekit.core.declaring.kind import Part
from valvekit.core.declaring.stages import kernel, step
from valvekit.core.running.run import Run
from valvekit.properties.fields import LIQUID
from valvekit.properties.names import identify
from valvekit.properties.substances import SITE_FLUID, named

_VOLATILE, _IF_WARM, _WATERY, _HEAVY = map(float, range(4))
_NAMED, _LIGHT, _HOT, _COLD, _NO_TEMPERATURE = map(float, range(5))
_SIGNS = (
    "its name is that of a volatile liquid",
    "it is as light as a liquefied gas",
    "it is hot enough to boil at the outlet",
    "it is as cold as a liquefied gas",
    "it may be volatile or hot, and has no temperature",
)

# In kg/m³ and °C. Pentane, at 630, boils at 36 °C; petrol, at 740, starts to boil at about 40 °C.
_LIQUEFIED_GAS, _NAPHTHA, _OIL, _BOILING_WATER = 650.0, 760.0, 820.0, 958.0
_CRYOGENIC, _NAPHTHA_BOILS, _WATER_BOILS, _OIL_BOILS = -45.0, 40.0, 100.0, 200.0

# The first that fits holds, so that ethylene glycol is not ethylene, nor ammonia water ammonia.
_NAMES = {
    _IF_WARM: r"\b(?:hot|boiler|saturated|superheated|feed) ?water|\bbfw\b|steam cond|热水|给水|炉水|饱和水|凝结水",
    _HEAVY: r"glycol|diesel|gas ?oil|(?:lube|lubricating|seal|hydraulic|fuel|thermal|hot|heavy) oil|\b[hl]?[av]go\b"
    r"|resid|bitumen|asphalt|柴油|蜡油|渣油|重油|润滑油|导热油|液压油|燃料油|沥青|二醇|甘醇",
    _WATERY: r"water|aqueous|solution|brine|caustic|水$|溶液",
    _VOLATILE: r"\b(?:lpg|lng|ngl|lco2|co2|nh3|cl2|vcm|dme|r-?\d{2,4}[a-z]?|[in]?c[2-5]s?)\b|liquefied|refrigerant"
    r"|freon|(?:meth|eth|prop|but|pent)(?:ane|ene|ylene|adiene)|ammonia\b|chlorine\b|carbon dioxide|vinyl chloride"
    r"|light (?:ends|naphtha|hydrocarbon)|unstabili[sz]ed|live (?:crude|oil)|(?:gas|hc|hydrocarbon) condensate"
    r"|液化|液氨|液氯|液态烃|轻烃|[甲乙丙丁戊]二?[烷烯]|碳[二三四五]|制冷剂|冷剂|凝析油|轻石脑油|二氧化碳",
}
_LIGHT_OILS = r"naphtha|gasoline|petrol\b|condensate|solvent|reflux|石脑油|汽油|凝液|溶剂"


def _volatility(name: str, settings: Settings) -> float:
    text = unicodedata.normalize("NFKC", name).lower()
    for kind, words in _NAMES.items():
        if re.search(words, text, re.ASCII):
            return kind
    if pure := identify(name):
        if pure.fluid == "water":
            return _IF_WARM if "condensate" in text else _WATERY
        # Its vapour pressure is looked up as soon as it has a temperature, unless the site has defined it anew.
        return _VOLATILE if (fluid := named(name, settings)) and fluid.sort == SITE_FLUID else _IF_WARM
    return _IF_WARM if re.search(_LIGHT_OILS, text) else nan


def _has_liquid(run: Run) -> bool:
    return run.includes("phase", "liquid", None)


@step(when=lambda run: _has_liquid(run) and run.has("fluid"))
def read_volatility(run: Run) -> None:
    run.provide_parsed("volatility", "fluid", lambda name: _volatility(name, run.settings))


@kernel(when=_has_liquid, vector=True)
def suspect_flashing(r: Row) -> None:
    name, density, t = r.volatility, r.density, r.t1
    share = (density - _NAPHTHA) * (1 / (_OIL - _NAPHTHA))
    boils = _NAPHTHA_BOILS + (_WATER_BOILS - _NAPHTHA_BOILS) * ((share if share < 1.0 else 1.0) if share > 0.0 else 0.0)
    boils = _OIL_BOILS if name == _HEAVY else boils
    may_be_warm = (density < _NAPHTHA) | (name == _IF_WARM) | ((name == _WATERY) & (density < _BOILING_WATER))
    sign = _NO_TEMPERATURE if blank(t) & may_be_warm else nan
    sign = _COLD if (t < _CRYOGENIC) & (name != _WATERY) & (name != _HEAVY) else sign
    sign = _HOT if t > boils else sign
    sign = _LIGHT if density < _LIQUEFIED_GAS else sign
    r.flashing_sign = sign = _NAMED if name == _VOLATILE else sign
    flag(r, "liquid_may_flash", (r.phase == LIQUID) & blank(r.vapor_pressure) & known(sign))


VOLATILITY = Part(
    work=("volatility", "flashing_sign"),
    rules=(
        Rule(
            "liquid_may_flash",
            "warning",
            "A liquid has no vapour pressure, and its name, density or temperature suggests that it flashes.",
            "The liquid is sized as if it did not flash, but {flashing_sign}. If it flashes, it may need several "
            "times the area. Enter vapor_pressure_bara, even if it is near 0.",
            phrases={"flashing_sign": _SIGNS},
        ),
    ),
    stages=(read_volatility, suspect_flashing),
)
