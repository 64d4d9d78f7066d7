"""Kernels that take coefficients from a model or a style, and solve a model's opening."""

from math import nan, sqrt

import numpy as np

from valvekit.control.inverse.flow import flow_through, spare_flow
from valvekit.control.sizing.constants import NEXT_SIZE, SMALLEST_SIZES, TYPICAL_RANGEABILITY, XT_PER_FL2
from valvekit.control.sizing.dense import other_terms
from valvekit.control.sizing.fields import DACHENG
from valvekit.control.trims import catalogue as listed
from valvekit.control.trims.catalogue import FIRST_LISTED, SIZE, STYLE_CODE, catalogue_of, curve_table, numbers_rows
from valvekit.control.trims.curves import KV, TRAVEL, Table, at_point, interpolate, point_count, set_travel
from valvekit.control.trims.styles import GLOBE, OTHER, STYLES, TO_CLOSE, TO_OPEN
from valvekit.control.two_phase.equations import row_choke_terms
from valvekit.core.basics.constants import CV_PER_KV
from valvekit.core.compiling.fastmath import above, below, blank, either, known
from valvekit.core.compiling.jit import inline, subroutine
from valvekit.core.compiling.roots import root_between
from valvekit.core.compiling.rows import Row, assume, flag, report_assumed
from valvekit.core.declaring.stages import given, kernel, step
from valvekit.core.running.run import Run
from valvekit.properties.fields import LIQUID
from valvekit.properties.kernels import compressible

_SAME_KV, _SAME_COEFFICIENT = 0.05, 0.02
_SAME_SIZE = 1.19  # DN15 is 1.18 times half an inch.

# Each table has two entries for a style: for flow to open, and to close.
_SIDES = [(style, side) for style in STYLES.values() for side in (style.to_open, style.to_close or style.to_open)]
_FL, _KC, _FLR, _XT, _FD = np.array([side for _, side in _SIDES], float).T.copy()
_FLR_SHARE = _FLR / _FL
_TWO_WAY, _RANGEABILITY, _FLOW_PATHS = np.array(
    [(bool(style.to_close), style.rangeability, style.flow_paths) for style, _ in _SIDES], float
).T.copy()
_HAS_STYLE = given("style", "flow_direction", "curve")


@step(when=lambda run: run.settings.catalogue is not None or run.has("model"))
def find_models(run: Run) -> None:
    """A catalogue is checked even if no row names a model."""
    catalogue = catalogue_of(run.settings)
    if run.has("model"):
        # Most indexes name models that are in no catalogue. That is only worth a word where one was given.
        unknown = -2.0 if catalogue.own else -1.0
        run.provide_parsed("curve", "model", lambda name: catalogue.start_of(name) if catalogue.find(name) else unknown)
        if any(model.fault for model in catalogue.own):
            run.provide("rows_of_file", np.full(run.height, float(numbers_rows(run.settings))))


@subroutine
def _pick_valve(r: Row, table: Table, own_kv: float) -> float:
    """Of a name's valves, the one of the row's size and rated Kv, and then of its characteristic. NaN if no one is."""
    start, best, found = int(r.curve), -1, nan
    while start >= 0:
        size, miss = table[start + SIZE], abs(own_kv / table[start + listed.RATED] - 1.0)
        apart = _SAME_SIZE if size < SMALLEST_SIZES else NEXT_SIZE
        if not (r.valve_size > apart * size or size > apart * r.valve_size or miss > _SAME_KV):
            score = (4 if miss < 1e-9 else 2 if known(miss) else 0) + (table[start + listed.SHAPE] == r.characteristic)
            found = float(start) if score > best else (nan if score == best else found)
            best = max(best, score)
        start = int(table[start + listed.NEXT])
    return found


@inline
def _differs(own: float, listed: float) -> bool:
    return abs(own - listed) > _SAME_COEFFICIENT * listed


@kernel(when=given("curve"), data=curve_table)
def take_model(r: Row, table: Table) -> None:
    """Start from the model at full travel. Its curve takes the place of a characteristic."""
    own_kv = either(r.rated_kv, r.rated_cv * (1 / CV_PER_KV))
    if not r.curve >= 0.0:
        flag(r, "unknown_model", (r.curve == -2.0) | (known(r.curve) & blank(own_kv)))
        r.curve = nan
        return
    if table[int(r.curve) + listed.NEXT] >= 0.0:
        r.curve = _pick_valve(r, table, own_kv)
        flag(r, "model_not_identified", blank(r.curve))
        if blank(r.curve):
            return
    start = int(r.curve)
    r.model_fault, r.fault_row = table[start + listed.FAULT], table[start + listed.FAULT_ROW]
    r.fault_travel = table[start + listed.FAULT_TRAVEL]
    flag(r, "unusable_model", known(r.model_fault))
    if known(r.model_fault):
        r.curve = nan
        return
    fl, xt, fd, size = r.fl, r.xt, r.fd, table[int(r.curve) + SIZE]
    r.rated_kv, r.own_kv, r.model_size = set_travel(r, table, 100.0), own_kv, size
    flag(r, "model_rating_differs", abs(own_kv - r.rated_kv) > _SAME_KV * r.rated_kv)
    flag(r, "model_size_differs", (r.valve_size > _SAME_SIZE * size) | (size > _SAME_SIZE * r.valve_size))
    flag(r, "model_coefficients_used", _differs(fl, r.fl) | _differs(xt, r.xt) | _differs(fd, r.fd))
    r.valve_size, r.style = either(r.valve_size, size), either(table[int(r.curve) + STYLE_CODE], r.style)
    r.rated_cv = r.characteristic = nan
    # Only a curve that lists a Kv at no travel tells where its range ends.
    least = at_point(r, table, 0, KV)
    if blank(r.rangeability) and at_point(r, table, 0, TRAVEL) == 0.0 and least > 0.0:
        r.rangeability = r.rated_kv / least


@inline
def _place_of_style(r: Row) -> tuple[bool, np.uint32]:
    """Whether the row has a style's values, and their place in the tables. Flow to close alone means a globe's."""
    listed, to_close = (r.style >= 0.0) & (r.style < OTHER), r.flow_direction == TO_CLOSE
    return listed | to_close, np.uint32(np.int32(2.0 * (r.style if listed else GLOBE) + (1.0 if to_close else 0.0)))


@inline
def stage_of_style(r: Row) -> tuple[float, float]:
    """The FL and Kc of one stage: the style's, or a globe valve's."""
    _, at = _place_of_style(r)
    return _FL[at], _KC[at]


@inline
def _typical(own: float, value: float, wanted: bool) -> tuple[float, float]:
    """The value to use, and the typical one if that is it."""
    typical = value if wanted & blank(own) else nan
    return either(own, typical), typical


@kernel(when=_HAS_STYLE, vector=True)
def take_style(r: Row) -> None:
    """Fill the blanks. `report_typical` says so, once it is known which of them mattered."""
    by_xt = (r.phase != LIQUID) & (r.method != DACHENG)
    by_fl = not (by_xt & compressible(r))
    flag(r, "unknown_style", (r.style == OTHER) & ((by_fl & blank(r.fl)) | (by_xt & blank(r.xt))))
    styled, at = _place_of_style(r)
    assume(r, "flow_direction", TO_OPEN, styled & (_TWO_WAY[at] == 1.0) & blank(r.fl) & (by_fl | blank(r.xt)))
    # xT and Kc go as FL², so they follow a row's own FL.
    fl, implied = _FL[at], sqrt(r.xt * (1 / XT_PER_FL2))
    own = either(r.fl, implied if implied < fl else fl)
    scale = (own / fl) ** 2
    r.fl, r.typical_fl = _typical(r.fl, own, styled)
    r.xt, r.typical_xt = _typical(r.xt, scale * _XT[at], styled & by_xt)
    r.fd, r.typical_fd = _typical(r.fd, _FD[at], styled)
    r.kc, r.typical_kc = _typical(r.kc, scale * _KC[at], styled & (r.phase == LIQUID))
    r.rangeability, r.typical_rangeability = _typical(r.rangeability, _RANGEABILITY[at], styled)


@kernel(when=lambda run: _HAS_STYLE(run) and run.includes("method", "dacheng"), vector=True)
def take_style_for_dacheng(r: Row) -> None:
    styled, at = _place_of_style(r)
    r.typical_flr_share = _FLR_SHARE[at] + (0.0 if styled else nan)
    r.flow_paths, r.typical_flow_paths = _typical(r.flow_paths, _FLOW_PATHS[at], styled)


@kernel(when=_HAS_STYLE, vector=True)
def report_typical(r: Row) -> None:
    iec, noise = r.method != DACHENG, known(r.pipe_wall)
    fd_matters = noise | (r.viscous == 1.0)
    report_assumed(r, "fl", known(r.typical_fl) & ((not (iec & compressible(r))) | fd_matters))
    report_assumed(r, "xt", known(r.typical_xt))
    report_assumed(r, "fd", known(r.typical_fd) & fd_matters)
    report_assumed(r, "kc", known(r.typical_kc) & (r.mass_flow > 0.0))
    range_matters = (known(r.characteristic) & known(r.rated_kv)) | (known(r.curve) & known(r.valve_authority))
    report_assumed(r, "rangeability", known(r.typical_rangeability) & range_matters)
    report_assumed(r, "flow_paths", known(r.typical_flow_paths) & (not iec) & (r.phase == LIQUID) & known(r.viscosity))


@subroutine
def _spare_at_travel(travel: float, args: tuple[Row, Table]) -> float:
    r, table = args
    return spare_flow(r, set_travel(r, table, travel), r.dp)


@kernel(when=given("curve"), data=curve_table)
def solve_travel(r: Row, table: Table) -> None:
    """Leave on the row the coefficients at the least travel that passes the flow, or else at full travel."""
    if blank(r.curve):
        return
    set_travel(r, table, 100.0)
    r.model_bare_limit, r.model_choke_loss = row_choke_terms(r, compressible(r))
    _, r.other_choke, r.other_loss = other_terms(r)
    r.model_capacity = flow_through(r, r.rated_kv, r.dp) if known(r.dp) else nan
    if r.solving == 1.0:
        set_travel(r, table, r.opening)
        return
    low, short = 0.0, 0.0
    for point in range(point_count(r, table)):
        travel = at_point(r, table, point, TRAVEL)
        spare = _spare_at_travel(travel, (r, table))
        if spare >= 0.0:
            if point:
                set_travel(r, table, root_between(_spare_at_travel, (r, table), low, short, travel, spare))
            return
        low, short = travel, spare


@kernel(when=given("curve"), data=curve_table)
def open_on_curve(r: Row, table: Table) -> None:
    if blank(r.curve):
        return
    if blank(r.rangeability):
        r.rangeability = r.typical_rangeability = TYPICAL_RANGEABILITY
    # The sizing equations worked these out at the opening. The capacity and a fail-open flow are at full travel.
    r.bare_limit, r.choke_loss = r.model_bare_limit, r.model_choke_loss
    r.capacity_kg_h = r.model_capacity if known(r.capacity_kg_h) else nan
    short = above(r.required_kv, r.rated_kv) or below(r.capacity_kg_h * 1.000001, r.mass_flow)
    if known(r.required_kv) and not short:
        r.opening_pct = interpolate(r, table, int(KV), r.required_kv, int(TRAVEL))
        r.first_listed = table[int(r.curve) + FIRST_LISTED]
        flag(r, "below_model_curve", (r.required_kv > 0.0) & below(r.opening_pct, r.first_listed))
    r.peak_travel = table[int(r.curve) + listed.PEAK]
    r.whole_travel = 0.01 * r.peak_travel * (r.opening if r.solving == 1.0 else r.opening_pct)
    from_opening = r.solving == 1.0 and r.opening > 0.0
    flag(r, "model_peaks", known(r.peak_travel) and not from_opening)
    flag(r, "opening_counts_to_peak", known(r.peak_travel) and from_opening)
