"""What the words for a row's steam say of its state, where it has no temperature."""

import re
from math import nan

from valvekit.core.compiling.fastmath import blank, either
from valvekit.core.compiling.rows import Row, flag
from valvekit.core.declaring.fields import Rule
from valvekit.core.declaring.kind import Part
from valvekit.core.declaring.stages import given, kernel, step
from valvekit.core.running.run import Run
from valvekit.properties.fields import GAS, NAMING, STEAM

_SATURATED, _SUPERHEATED = 0.0, 1.0
_WORDS = {_SUPERHEATED: r"(?<!de)(?<!de-)super-? ?heat|\bsh steam|过热", _SATURATED: r"\bsat|\bwet\b|饱和|湿"}


def _may_lack_temperature(run: Run) -> bool:
    """Whether any steam may."""
    if not run.includes("phase", "steam", None) and not run.has(*NAMING):
        return False
    columns = [run.frame[each.column] for each in run.bindings_of("t1")]
    return not any(each.dtype.is_numeric() and not each.has_nulls() and each.is_finite().all() for each in columns)


def _state(cell: str) -> float:
    said = (state for state, words in _WORDS.items() if re.search(words, cell, re.IGNORECASE))
    return next(said, nan) if re.search("steam|蒸[汽气]", cell, re.IGNORECASE) else nan


@step(when=_may_lack_temperature)
def read_states(run: Run) -> None:
    run.expect("state_unstated")
    for name in filter(run.has, ("phase", "fluid")):
        run.provide_parsed(f"{name}_state", name, _state)


@kernel(when=given("state_unstated"), vector=True)
def question_state(r: Row) -> None:
    """Before the temperature is taken as that of saturation."""
    vapor, superheated = (r.phase == STEAM) | (r.phase == GAS) | blank(r.phase), r.fluid_state == _SUPERHEATED
    matters = blank(r.t1) & (blank(r.density) | (r.saturation_only == 1.0)) & blank(r.superheat_allowed_for)
    flag(r, "superheat_not_given", vapor & matters & (superheated | (r.phase_state == _SUPERHEATED)))
    r.state_unstated = 1.0 if matters & blank(either(r.phase_state, r.fluid_state)) else nan


STEAM_NAMES = Part(
    work=("phase_state", "fluid_state", "superheat_allowed_for", "state_unstated"),
    rules=(
        Rule(
            "superheat_not_given",
            "warning",
            "Steam is called superheated, and has no temperature.",
            "The steam is called superheated, but has no temperature and is sized as saturated. At 550 °C it would "
            "need up to 40 % more area. Enter t1_c.",
        ),
    ),
    stages=(read_states, question_state),
)
