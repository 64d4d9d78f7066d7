"""Read a composition such as `methane 90, ethane 6, CO2 4`."""

import re
import unicodedata
from functools import lru_cache

from valvekit.core.declaring.fields import word_key
from valvekit.properties.names import identify

Fractions = tuple[tuple[str, float], ...]
"""Each component with its mole fraction, in the order of `COMPONENTS`. They add up to 1."""

OF_GERG = (
    *("methane", "nitrogen", "carbon dioxide", "ethane", "propane", "n-butane", "isobutane", "n-pentane"),
    *("isopentane", "n-hexane", "n-heptane", "n-octane", "n-nonane", "n-decane", "hydrogen", "oxygen"),
    *("carbon monoxide", "water", "hydrogen sulfide", "helium", "argon"),
)
LIKE = {
    "ethylene": "ethane",
    "propylene": "propane",
    "propyne": "propane",
    **dict.fromkeys(("1-butene", "cis-2-butene", "trans-2-butene"), "n-butane"),
    "isobutene": "isobutane",
    "neopentane": "isopentane",
    "cyclopentane": "n-pentane",
    **dict.fromkeys(("isohexane", "cyclohexane", "benzene"), "n-hexane"),
    "toluene": "n-heptane",
    **dict.fromkeys(("ethylbenzene", "m-xylene", "o-xylene", "p-xylene"), "n-octane"),
    **dict.fromkeys(("n-undecane", "n-dodecane"), "n-decane"),
}
"""Where CoolProp has nothing for a pair, a hydrocarbon takes the reducing parameters of this alkane."""
COMPONENTS = (*OF_GERG, *LIKE, "ammonia", "carbonyl sulfide", "sulfur dioxide")
MOST_COMPONENTS = 32

_SAME_SUM = 0.02
_AIR = {"nitrogen": 0.7812, "oxygen": 0.2096, "argon": 0.0092}
"""That of CoolProp's air, by Lemmon and others (2000)."""
_ALKANES = {4: "butane", 5: "pentane", 6: "hexane", 7: "heptane", 8: "octane", 9: "nonane", 10: "decane"}
_SHORTHAND = {
    **{"c1": "methane", "c2": "ethane", "c3": "propane", "c2=": "ethylene", "c3=": "propylene"},
    **{f"nc{count}": f"n-{name}" for count, name in _ALKANES.items()},
    **{f"c{count}": f"n-{name}" for count, name in _ALKANES.items() if count > 5},
    **{"ic4": "isobutane", "ic5": "isopentane", "neoc5": "neopentane", "nc4h10": "n-butane", "ic4h10": "isobutane"},
    **{"nc5h12": "n-pentane", "ic5h12": "isopentane"},
}
"""As a gas analysis has them. C4 and C5 do not say which isomer, and C6+ is a cut, not a substance."""

_NUMBER = (
    r"(?P<amount>(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(?P<unit>(?:(?:mole?|vol)\s*)?%(?:\s*(?:mole?|vol))?|ppmv?)?"
)
_FORMS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"(?P<name>.+?)\s*[\s:=]\s*{_NUMBER}",
        rf"(?P<name>.+?)\s*[(\[]\s*{_NUMBER}\s*[)\]]",
        rf"(?P<name>.*[^\x00-\x7f]){_NUMBER}",
        rf"{_NUMBER}(?:(?<=%)|\s)\s*(?P<name>.+)",
    )
]
_BY_MASS = re.compile(r"\b(?:wt|w/w|mass|weight)\b|\dwt|质量|重量", re.IGNORECASE)
_REFERENCE = r"(?i)\b(?:see|notes?|refer|ref|per|sheet|page|table|dwg|pfd|stream|case)\b|见|注"
_SEPARATORS = r"[,;/|\n、]|\s\+\s"
_OLEFIN = re.compile(r"c[2-5]=\s*[\d.]", re.IGNORECASE)
_EXAMPLE = "as in 'methane 90, ethane 6, CO2 4'"


def component_named(text: str) -> str | None:
    """The pure fluid that a name stands for in a list of components."""
    return _SHORTHAND.get(word_key(text)) or ((pure := identify(text)) and pure.fluid) or None


@lru_cache(maxsize=4096)
def parse(text: str) -> tuple[Fractions, str | None]:
    """The fractions, or else what is wrong, as a clause with its mend."""
    try:
        return _fractions(_amounts(unicodedata.normalize("NFKC", text))), None
    except ValueError as fault:
        return (), str(fault)


def fault_in(text: str) -> str | None:
    return parse(text)[1]


def is_by_mass(text: str) -> bool:
    return bool(_BY_MASS.search(text))


def has_shares(text: str) -> bool:
    """Whether a text tries to give a component its share, as "see PFD 12" and "HC + H2S" do not."""
    text = unicodedata.normalize("NFKC", text)
    entries = [match for entry in re.split(_SEPARATORS, text) if (match := _entry(entry.strip()))]
    if re.search(r"\d\s*(?:[a-z]{2,4}\s*)?%|ppm", text, re.IGNORECASE):
        return True
    words = (word for match in entries for word in (match["name"], *match["name"].split()))
    if any(map(component_named, words)):
        return True
    return not re.search(_REFERENCE, text) and (
        len(entries) > 1 or any(float(e["amount"]) in (1, 100) for e in entries)
    )


def _entry(text: str) -> re.Match[str] | None:
    return next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)


def _with_olefins(entries: list[str]) -> list[str]:
    """`C3=` is propylene, unless an equals sign stands between every name and its share."""
    others = ["=" in entry for entry in entries if not _OLEFIN.match(entry)]
    if others and all(others):
        return entries
    for entry in filter(_OLEFIN.match, entries):
        if any(others) or not others or not entry[3].isspace():
            raise ValueError(f"'{entry}' may be the alkane or the olefin. Write its name, such as propane or propylene")
    return [f"{entry[:3]}: {entry[3:].lstrip()}" if _OLEFIN.match(entry) else entry for entry in entries]


def _amounts(text: str) -> dict[str, tuple[float, str]]:
    if is_by_mass(text):
        raise ValueError("it is by mass. Give mole fractions or mole percent")
    if grouped := re.search(r"\d+,\d{3}\s*ppm", text, re.IGNORECASE):
        raise ValueError(f"the comma in '{grouped[0]}' may be a decimal mark or not. Leave it out, or use a point")
    # Where semicolons part the components, a comma may be a decimal mark.
    text = re.sub(r"(?<=\d),(?=\d)", ".", text) if ";" in text else text
    amounts: dict[str, tuple[float, str]] = {}
    for entry in _with_olefins(list(filter(None, map(str.strip, re.split(_SEPARATORS, text))))):
        if not (match := _entry(entry)):
            raise ValueError(f"'{entry}' is not a component with its share. Write each, {_EXAMPLE}")
        name, amount = component_named(match["name"]), float(match["amount"])
        if amount and not name:
            raise ValueError(f"'{match['name']}' is not a known component. Name each substance, {_EXAMPLE}")
        if name in amounts:
            raise ValueError(f"it lists {name} twice. Give each component once")
        if name and amount:
            amounts[name] = amount, (match["unit"] or "").lower()
    return amounts


def _fractions(amounts: dict[str, tuple[float, str]]) -> Fractions:
    total = sum(amount for amount, unit in amounts.values() if "ppm" not in unit)
    whole = 100.0 if total > 10 or any("%" in unit for _, unit in amounts.values()) else 1.0
    shares = {name: amount / (1e6 if "ppm" in unit else whole) for name, (amount, unit) in amounts.items()}
    total = sum(shares.values())
    if not abs(total - 1) <= _SAME_SUM + 1e-12:
        raise ValueError(f"its shares add up to {total * whole:.4g}. List every component, so that they give 1 or 100")
    if len(shares) == 1:
        return ((*shares, 1.0),)  # type: ignore[return-value]
    if air := shares.pop("air", 0.0):
        shares |= {name: shares.get(name, 0.0) + air * share for name, share in _AIR.items()}
    if others := [name for name in shares if name not in COMPONENTS]:
        raise ValueError(f"there is no model for {others[0]} in a mixture. Leave it blank, and enter the properties")
    if len(shares) > MOST_COMPONENTS:
        raise ValueError(f"it has over {MOST_COMPONENTS} components. Add the smallest to others like them")
    return tuple((name, shares[name] / total) for name in COMPONENTS if name in shares)
