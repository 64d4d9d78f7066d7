"""Turn each row's `fluid` and `composition` into a code for its substance, and the address of its model."""

from functools import cache
from math import nan

from valvekit.core.compiling.fastmath import known
from valvekit.core.compiling.rows import Row, flag
from valvekit.core.declaring.stages import given, kernel, step
from valvekit.core.running.run import Run
from valvekit.properties.fields import NAMING
from valvekit.properties.lookup_rules import LOOKED_UP
from valvekit.properties.substances import MIXTURE, SORTS, Substance, composed, named

# The slot `substance` is 4 × the position in `SORTS`, plus one of these for what the name says.
ANY_PHASE, SAYS_LIQUID, SAYS_GAS = 0.0, 1.0, 2.0
PER_SORT, UNKNOWN = 4.0, -1.0
OF_MIXTURE = PER_SORT * SORTS.index(MIXTURE)
"""The least code of a mixture. Those below it are of pure fluids."""
_SAID = {None: ANY_PHASE, "liquid": SAYS_LIQUID, "gas": SAYS_GAS}

WORK = ("fluid_model", "composed_substance", "composed_model")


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

    if run.has("fluid"):
        run.provide_parsed("substance", "fluid", lambda text: code_of(named(text, run.settings)))
    if any(code >= PER_SORT for code in codes):
        run.provide_parsed("fluid_model", "fluid", lambda text: model_of(named(text, run.settings)))
    if run.has("composition"):
        run.provide_parsed("composed_substance", "composition", lambda text: code_of(composed(text)))
        run.provide_parsed("composed_model", "composition", lambda text: model_of(composed(text)))
    open_phase, named_water = run.includes("phase", None), any(0 <= code < PER_SORT for code in codes)
    rows_of = {
        "steam_rows": run.includes("phase", "steam") or (named_water and run.includes("phase", "gas", None)),
        "liquid_water_rows": named_water and run.includes("phase", "liquid", None),
        "named_rows": any(code >= PER_SORT for code in codes),
        "mixture_rows": any(OF_MIXTURE <= code < OF_MIXTURE + PER_SORT for code in codes),
        "unknown_rows": UNKNOWN in codes,
    }
    rows_of["is_water"] = named_water or rows_of["steam_rows"]
    for name in (name for name, present in rows_of.items() if present):
        run.expect(name)
    if rows_of["is_water"] or rows_of["named_rows"]:
        for name in ("t1", *LOOKED_UP):
            run.expect(name)
    found = ["liquid", "gas", *["two_phase"] * rows_of["mixture_rows"]] * (open_phase and bool(codes))
    run.expect("phase", *["steam"] * rows_of["steam_rows"], *found)


@kernel(when=given("composition"), vector=True)
def take_composition(r: Row) -> None:
    own, name, model = r.composed_substance, r.substance, r.fluid_model
    flag(r, "bad_composition", own == UNKNOWN)
    r.substance = (own if own >= 0.0 else nan) if known(own) else name
    r.fluid_model = r.composed_model if known(own) else model
