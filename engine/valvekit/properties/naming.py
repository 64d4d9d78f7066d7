"""Turn each row's `fluid` and `composition` into a code for its substance, and the address of its model."""

from functools import cache
from math import nan

import numpy as np

from valvekit.core.basics.errors import InputError
from valvekit.core.compiling.fastmath import known
from valvekit.core.compiling.rows import Row, flag
from valvekit.core.declaring.stages import given, kernel, step
from valvekit.core.running.run import Run
from valvekit.properties.compositions import has_shares, is_by_mass, parse
from valvekit.properties.fields import GAS, NAMING, STEAM, TWO_PHASE
from valvekit.properties.lookup_rules import LOOKED_UP
from valvekit.properties.substances import MIXTURE, SITE_FLUID, SORTS, Substance, composed, named

# The slot `substance` is 4 × the position in `SORTS`, plus one of these for what the name says.
ANY_PHASE, SAYS_LIQUID, SAYS_GAS = 0.0, 1.0, 2.0
PER_SORT, UNKNOWN, FREE_TEXT = 4.0, -1.0, -2.0
OF_MIXTURE = PER_SORT * SORTS.index(MIXTURE)
"""The least code of a mixture. Those below it are of pure fluids."""
OF_TABLE, OF_SITE = OF_MIXTURE + PER_SORT, PER_SORT * SORTS.index(SITE_FLUID)
"""The least codes of a tabulated fluid, and of those that a site has tabulated."""
_SAID = {None: ANY_PHASE, "liquid": SAYS_LIQUID, "gas": SAYS_GAS}

WORK = ("fluid_model", "composed_substance", "composed_model", "main_component")
_AIR = SORTS.index("air")


@cache
def _code(sort: str, phase: str | None) -> float:
    return PER_SORT * SORTS.index(sort) + _SAID[phase]


@step(when=lambda run: run.has(*NAMING) or run.includes("phase", "steam"))
def read_names(run: Run) -> None:
    """And tell the later stages what the table may turn out to hold."""
    codes: set[float] = set()

    def code_of(substance: Substance | None) -> float:
        codes.add(code := _code(substance.sort, substance.phase) if substance else UNKNOWN)
        return code

    def model_of(substance: Substance | None) -> float:
        return float(substance.model()) if substance and substance.sort != "water" else nan

    def code_of_composition(text: str) -> float:
        return code_of(substance) if (substance := composed(text)) or has_shares(text) else FREE_TEXT

    if run.has("fluid"):
        run.provide_parsed("substance", "fluid", lambda text: code_of(named(text, run.settings)))
    if any(code >= PER_SORT for code in codes):
        run.provide_parsed("fluid_model", "fluid", lambda text: model_of(named(text, run.settings)))
    if run.has("composition"):
        _refuse_by_mass(run)
        run.provide_parsed("composed_substance", "composition", code_of_composition)
        run.provide_parsed("composed_model", "composition", lambda text: model_of(composed(text)))
        if run.has("fluid"):
            run.provide_parsed("main_component", "composition", _main_component)
    open_phase, named_water = run.includes("phase", None), any(0 <= code < PER_SORT for code in codes)
    rows_of = {
        "steam_rows": run.includes("phase", "steam") or (named_water and run.includes("phase", "gas", None)),
        "liquid_water_rows": named_water and run.includes("phase", "liquid", None),
        "named_rows": any(code >= PER_SORT for code in codes),
        "mixture_rows": any(OF_MIXTURE <= code < OF_TABLE for code in codes),
        "tabulated_rows": any(code >= OF_TABLE for code in codes),
        "unknown_rows": UNKNOWN in codes,
    }
    rows_of["is_water"] = named_water or rows_of["steam_rows"]
    for name in (name for name, present in rows_of.items() if present):
        run.expect(name)
    if rows_of["is_water"] or rows_of["named_rows"]:
        for name in ("t1", *LOOKED_UP):
            run.expect(name)
    if rows_of["mixture_rows"]:
        run.expect_dear_rows()
    found = ["liquid", "gas", *["two_phase"] * rows_of["mixture_rows"]] * (open_phase and bool(codes))
    run.expect("phase", *["steam"] * rows_of["steam_rows"], *found)


def _main_component(text: str) -> float:
    fractions, _ = parse(text)
    return SORTS.index(max(fractions, key=lambda each: each[1])[0]) if fractions else nan


def _refuse_by_mass(run: Run) -> None:
    for column in (each.column for each in run.bindings_of("composition") if is_by_mass(each.column)):
        if any(map(composed, run.frame[column].cast(str).drop_nulls().unique())):
            raise InputError(f"Column '{column}' is by mass. Give mole fractions or mole percent, or rename it.")


@kernel(when=given("composition"), vector=True)
def take_composition(r: Row) -> None:
    """A remark such as "see PFD" is passed over on a row that can do without a composition."""
    own, name, model, phase = r.composed_substance, r.substance, r.fluid_model, r.phase
    by_phase = ((phase == GAS) & known(r.molar_mass)) | (phase == STEAM) | (phase == TWO_PHASE)
    remark = (own == FREE_TEXT) & (known(r.density) | known(r.sg) | by_phase)
    flag(r, "composition_not_read", remark)
    flag(r, "bad_composition", (own < 0.0) & (not remark))
    # Air is itself a mixture, and a name for water may be that of a hydrocarbon condensate.
    position = np.floor(name * (1 / PER_SORT))
    pure = (name >= PER_SORT) & (name < OF_MIXTURE) & (position != _AIR)
    flag(r, "composition_contradicts_name", pure & (abs(position - r.main_component) > 0.0))
    counts = known(own) & (not remark)
    r.substance = (own if own >= 0.0 else nan) if counts else name
    r.fluid_model = r.composed_model if counts else model
