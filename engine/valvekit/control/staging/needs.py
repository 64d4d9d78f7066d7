"""Work out the trim that each case takes, from its slots."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
import polars as pl
from numpy.typing import NDArray

from valvekit.control.sizing.fields import CAVITATING, CHOKED, FLASHING
from valvekit.control.staging import method, reference
from valvekit.control.staging.method import STAGE, Needs
from valvekit.core.basics.settings import Settings
from valvekit.core.declaring.kind import Advice, Kind
from valvekit.core.running.run import Run
from valvekit.core.running.sized import inputs_of
from valvekit.properties.fields import LIQUID

Floats = NDArray[np.float64]

SLOTS = (
    *("phase", "regime", "mass_flow", "p1", "p2", "dp", "vapor_pressure", "gamma", "ideal_gamma", "trim_stages"),
    *("noise_dba", "noise_max_dba", "noise_mach", "noise_onset", "trim_attenuation"),
)
_ROUNDING = 1e-9


def needs_of(slots: Mapping[str, Floats]) -> NDArray[np.int64]:
    """A row for each figure of `Needs`, and a column for each case."""
    liquid, regime, flows = slots["phase"] == LIQUID, slots["regime"], slots["mass_flow"] > 0
    cavitates = flows & liquid & ((regime == CAVITATING) | (regime == CHOKED))
    needs = np.zeros((len(Needs._fields), len(flows)), np.int64)
    with np.errstate(all="ignore"):
        left = np.log(np.maximum(1 - slots["dp"] / (slots["p1"] - slots["vapor_pressure"]), _ROUNDING))
        needs[0], needs[1] = np.where(cavitates, _whole(left / np.log(1 - STAGE.kc)), 0), flows & (regime == FLASHING)
        if (noisy := slots["noise_dba"] > slots["noise_max_dba"] * (1 + _ROUNDING)).any():
            needs[2:] = np.where(noisy, np.where(liquid, _for_liquid(slots, left), _for_gas(slots)), 0)
    return needs


def _whole(stages: Floats) -> Floats:
    return np.maximum(np.ceil(stages - _ROUNDING), 1)


def _for_liquid(slots: Mapping[str, Floats], left: Floats) -> list[Floats]:
    fitted = np.nan_to_num(slots["trim_stages"], nan=1)
    stages = _whole(fitted * left / np.log(1 - slots["noise_onset"]))
    reasons = [~(stages > fitted), stages > method.MOST_STAGES]
    remedy = np.select(reasons, [method.LIQUID_TURBULENT, method.LIQUID_BEYOND], method.LIQUID_CAVITATES)
    return [remedy, np.where(remedy == method.LIQUID_CAVITATES, stages, 0), np.zeros(len(left))]


def _for_gas(slots: Mapping[str, Floats]) -> list[Floats]:
    excess, gamma = (
        slots["noise_dba"] - slots["noise_max_dba"] + np.nan_to_num(slots["trim_attenuation"]),
        np.where(np.isnan(slots["ideal_gamma"]), slots["gamma"], slots["ideal_gamma"]),
    )
    remedy = np.select(
        [excess <= method.CAGE_DB, excess <= method.MULTI_STAGE_DB], [method.CAGE, method.STAGED], method.BEYOND
    )
    sonic = STAGE.fl**2 * (1 - (2 / (gamma + 1)) ** (gamma / (gamma - 1)))
    stages = np.maximum(
        _whole(np.log(slots["p2"] / slots["p1"]) / np.log(1 - sonic)), 2 + (excess > method.TWO_STAGE_DB)
    )
    return [remedy, np.where(remedy == method.CAGE, 1, stages), slots["noise_mach"] > 0.3 * (1 + _ROUNDING)]


def _advise(
    words: Callable[[Needs], str | None], kind: Kind, result: pl.DataFrame, settings: Settings, rows: NDArray[np.int64]
) -> pl.Series:
    run = Run(kind, inputs_of(kind, result)[rows], settings)
    needs = needs_of(run.peek(*SLOTS))
    _, first, places = np.unique(np.ravel_multi_index(tuple(needs), needs.max(axis=1) + 1), True, True)
    return pl.Series([words(Needs(*each)) for each in needs.T[first].tolist()], dtype=pl.String).gather(places)


ADVICE = tuple(
    Advice(name, partial(_advise, words), partial(reference.advise, name, words))
    for name, words in (("cavitation_trim", method.against_cavitation), ("noise_trim", method.against_noise))
)
