"""The scalar reference for selection: size a tag's cases with each candidate in turn."""

from collections.abc import Callable
from itertools import takewhile
from math import inf, pi, sqrt

import numpy as np
from numpy.typing import NDArray

from valvekit.control.dacheng import reference as dacheng
from valvekit.control.damage import reference as damage
from valvekit.control.noise.reference import predict_noise
from valvekit.control.selection.candidates import (
    HALF_SLACK,
    LINE_SLACK,
    OF_STAGES,
    STAGED_TRIM,
    Candidate,
    body_of,
    candidates_for,
)
from valvekit.control.selection.words import BY_LINE, BY_MACH, BY_VELOCITY, OUTCOMES, Choice, in_words
from valvekit.control.sizing import reference as sizing
from valvekit.control.sizing.fields import CHARACTERISTIC
from valvekit.control.sizing.viscous_reference import size_viscous
from valvekit.control.staging import reference as staging
from valvekit.control.staging.method import Needs
from valvekit.control.trims import ratings
from valvekit.control.trims import reference as trims
from valvekit.control.trims.styles import STYLE
from valvekit.control.two_phase import reference as two_phase
from valvekit.core.basics.constants import WATER_DENSITY
from valvekit.core.reporting.sheet import Sheet, grouped

_STEPS = (
    ratings.reference,
    *(trims.take_model, staging.take_stages, trims.take_style, sizing.complete_inputs, two_phase.complete_mixture),
    *(dacheng.complete_dacheng, trims.solve_travel, sizing.size_turbulent, size_viscous, two_phase.size_mixture),
    *(dacheng.size_dacheng, sizing.find_opening, trims.open_on_curve),
)
_AS_TYPED = ("fl", "xt", "fd", "kc", "rangeability", "flow_paths", "style", "flow_direction", "xfz")
_FORGOTTEN = (
    "rated_cv",
    "rated_cg",
    "rated_cs",
    "flr",
    "required_kv",
    "opening_pct",
    "capacity_kg_h",
    "typical_flr_share",
    "body_assumed",
    "regime",
    "noise_dba",
)


def _pipes(s: Sheet) -> tuple[float | None, float | None]:
    """With no bores, the present valve is line-sized."""
    inlet = s.pipe_in or s.pipe_out or (None if s.body_assumed else s.valve_size)
    return inlet, s.pipe_out or inlet


def _is_staged(s: Sheet) -> bool:
    return (s.trim_stages or 1) > 1


def _with_valve(s: Sheet, valve: Candidate, own: str) -> Sheet:
    characteristic = valve.characteristic or own
    values = {**s.values, **{name: s.inputs[name] for name in _AS_TYPED}, **dict.fromkeys(_FORGOTTEN)}
    values["pipe_in"], values["pipe_out"] = _pipes(s)
    values |= {"valve_size": valve.size, "rated_kv": valve.kv, "model": valve.model, "characteristic": characteristic}
    if valve.model:
        values |= dict.fromkeys((*STAGED_TRIM, *(OF_STAGES if _is_staged(s) else ())))
    trial = Sheet(s.kind, s.settings, values, False)
    for step in _STEPS:
        step(trial)
    return trial


def _hopeless(s: Sheet, valve: Candidate) -> bool:
    """Too small even for a liquid of this density that never chokes. The guide's steam equation uses no density."""
    most = 1.05 * valve.reach * sqrt(WATER_DENSITY * s.density * s.dp)
    return s.mass_flow * s.kv_margin > most and (s.method, s.phase) != ("dacheng", "steam")


def _large_enough(s: Sheet) -> bool:
    if s.opening_pct is None or (s.capacity_kg_h is not None and s.capacity_kg_h * 1.000001 < s.mass_flow):
        return False
    return s.opening_pct <= s.opening_max_pct * (1 + 1e-9) and s.rated_kv >= s.required_kv * s.kv_margin * (1 - 1e-9)


def _outlet(s: Sheet) -> damage.Outlet:
    return damage.outlet_of(Sheet(s.kind, s.settings, s.values, False))


def _flux(s: Sheet, size: float) -> float:
    return s.mass_flow / 3600 / (pi / 4 * (size / 1000) ** 2) / (1 + 1e-9)


def _within_mach(s: Sheet, size: float) -> bool:
    return _flux(s, size) <= _outlet(s).sonic_flux * s.outlet_mach_max


def _within_velocity(s: Sheet, size: float) -> bool:
    outlet = _outlet(s)
    return s.phase in ("gas", "steam") or _flux(s, size) <= outlet.density * outlet.velocity_limit


def _lines(s: Sheet) -> list[float]:
    """The sizes of the pipes that are given: nominal ones where they are known."""
    ends = [(s.inlet_line_size, s.pipe_in), (s.outlet_line_size, s.pipe_out)]
    return [size for nominal, bore in ends if (size := nominal or s.line_size or s.standard_dn or bore)]


def _suits_line(s: Sheet, size: float, otherwise: float | None = None) -> bool:
    return size * HALF_SLACK >= s.valve_line_ratio_min * min(_lines(s), default=otherwise or 0)


def _search(cases: list[Sheet], own: str, valves: list[Candidate]) -> tuple[Candidate | None, bool]:
    """The first valve that fits, or else the first that is large enough.

    Of the usual series only the first that is large enough counts, for each characteristic.
    """
    large_enough: list[Candidate] = []
    for valve in valves:
        tried = {each.characteristic or own for each in large_enough if not each.model}
        if any(_hopeless(s, valve) for s in cases) or (valve.characteristic or own) in tried:
            continue
        trials = list(takewhile(_large_enough, (_with_valve(s, valve, own) for s in cases)))
        if len(trials) == len(cases):
            if all(trial.opening_pct >= trial.opening_min_pct * (1 - 1e-9) for trial in trials):
                return valve, True
            large_enough.append(valve)
    return next(iter(large_enough), None), False


def _needs(cases: list[Sheet], valve: Candidate, own: str) -> Needs:
    trials = [_with_valve(s, valve, own) for s in cases]
    for trial in trials:
        damage.assess_damage(trial)
        predict_noise(trial)
    return Needs(*map(max, zip(*map(staging.needs_of, trials), strict=True)))


def _choose(cases: list[Sheet]) -> tuple[Choice, Needs]:
    shapes = list(CHARACTERISTIC.choices)
    own = next((name for name in shapes if any(s.characteristic == name for s in cases)), "equal_percentage")
    style = next((name for name in STYLE.choices if any(s.style == name for s in cases)), None)
    listed = candidates_for(body_of(style), cases[0].settings)
    sizes = sorted({valve.size for valve in listed})
    tests: dict[int, Callable[[Sheet, float], bool]] = {
        BY_MACH: _within_mach,
        BY_VELOCITY: _within_velocity,
        BY_LINE: _suits_line,
    }
    least = {why: next((d for d in sizes if all(test(s, d) for s in cases)), inf) for why, test in tests.items()}
    reason, body = max(least.items(), key=lambda each: each[1])
    # A model keeps its own body.
    valves = [each._replace(size=max(each.size, body)) for each in listed if each.size >= body or not each.model]
    valve, fits = _search(cases, own, valves if body < inf else listed)
    if valve is None or body == inf:
        outcome = OUTCOMES.index("outlet_chokes" if valve and reason != BY_LINE else "none_large_enough")
        return Choice(outcome, 0, 0, None, 0, reason if valve else 0, False, False, False, len(cases)), Needs()
    too_large = any(
        valve.size > max(LINE_SLACK * max(min(_lines(s)), min(filter(None, _pipes(s)))), s.valve_size)
        for s in cases
        if _lines(s)
    )
    decided = valve.size == body > sizes[0] if valve.model else valve not in listed
    return Choice(
        OUTCOMES.index("range_too_wide" if not fits else "larger_than_line" if too_large else "selected"),
        *(valve.size, valve.kv, valve.model, shapes.index(valve.characteristic or own), reason * decided),
        any(size and size > LINE_SLACK * valve.size for s in cases for size in _lines(s) or _pipes(s)),
        not all(_suits_line(s, valve.size, _pipes(s)[0]) for s in cases),
        any(not _outlet(s).known for s in cases),
        len(cases),
        fits and all(_with_valve(s, valve, own).opening_pct < s.oversized_opening_pct * (1 - 1e-9) for s in cases),
        not valve.model and any(map(_is_staged, cases)),
    ), _needs(cases, valve, own)


def _recommendation(sheets: list[Sheet]) -> str | None:
    cases = [s for s in sheets if not (s.in_error or s.failure or s.solving) and s.mass_flow > 0]
    if not cases or any(s.in_error or s.failure for s in sheets):
        return None
    return in_words(*_choose(cases), cases[0].values.__getitem__)


def recommend(sheets: list[Sheet], rows: NDArray[np.int64]) -> None:
    wanted = {id(sheets[row]) for row in rows}
    for tag in grouped(sheets):
        if asking := [s for s in tag if id(s) in wanted]:
            sentence = _recommendation(tag)
            for s in asking:
                s.step(
                    "recommendation", sentence, "each valve on offer is tried on all of the tag's cases, smallest first"
                )
