"""The flow through a given Kv, by whichever method sizes the row, with the coefficients now on the row."""

from math import nan, sqrt

from valvekit.control.dacheng.equations import bare_kv, dacheng_choke_drop, dacheng_flow, dacheng_reynolds
from valvekit.control.sizing.constants import TURBULENT_REYNOLDS
from valvekit.control.sizing.dense import dense_choke_drop, lower_flow
from valvekit.control.sizing.fields import DACHENG
from valvekit.control.sizing.viscous import factor_at, valve_reynolds
from valvekit.control.two_phase.equations import (
    mixture_choke_drop,
    mixture_flow,
    phase_choke_drop,
    phase_flow,
    row_choke_terms,
)
from valvekit.core.compiling.fastmath import blank, known
from valvekit.core.compiling.jit import subroutine
from valvekit.core.compiling.roots import first_crossing
from valvekit.core.compiling.rows import Row
from valvekit.properties.fields import LIQUID, TWO_PHASE


@subroutine
def _turbulent(r: Row, kv: float, dp: float) -> float:
    if r.method == DACHENG:
        return dacheng_flow(r, kv, dp)
    if r.phase == TWO_PHASE:
        return mixture_flow(r, kv, dp)
    return lower_flow(r, phase_flow(r, r.phase != LIQUID, r.density, kv, dp), kv, dp)


@subroutine
def _reynolds(r: Row, kv: float, dp: float, flow: float) -> float:
    """NaN where no correction for viscosity is made, or can be."""
    if r.phase == TWO_PHASE or blank(r.valve_size):
        return nan
    if r.method != DACHENG:
        return valve_reynolds(r, kv, flow)
    return dacheng_reynolds(r, flow, bare_kv(r, flow, dp)) if r.phase == LIQUID else nan


@subroutine
def _factor(r: Row, kv: float, dp: float, flow: float) -> float:
    """FR."""
    reynolds = _reynolds(r, kv, dp, flow)
    if not 0.0 < reynolds < TURBULENT_REYNOLDS:
        return 1.0
    return factor_at(r, bare_kv(r, flow, dp) if r.method == DACHENG else kv, reynolds)


@subroutine
def _spare(flow: float, args: tuple[Row, float, float]) -> float:
    r, kv, dp = args
    factor = _factor(r, kv, dp, flow)
    return (_turbulent(r, kv, dp) * factor if r.method == DACHENG else _turbulent(r, kv * factor, dp)) - flow


@subroutine
def spare_flow(r: Row, kv: float, dp: float) -> float:
    """How much more than the row's flow a Kv passes at a drop, with FR taken at the row's flow."""
    return _spare(r.mass_flow, (r, kv, dp)) if kv > 0.0 else -r.mass_flow


@subroutine
def flow_through(r: Row, kv: float, dp: float) -> float:
    """The flow that a Kv passes at a drop."""
    start = _turbulent(r, kv, dp)
    return first_crossing(_spare, (r, kv, dp), start, 1e-30) if _factor(r, kv, dp, start) < 1.0 else start


@subroutine
def choke_point(r: Row, kv: float) -> tuple[float, float]:
    """The most that a Kv passes from this inlet, and the least drop that gives it. The drop is at most P1."""
    if r.method == DACHENG:
        dp = dacheng_choke_drop(r, 1.0 / sqrt(1.0 + r.dacheng_loss * kv * kv))
        flow = flow_through(r, kv, dp if r.phase == TWO_PHASE else r.p1)
    else:
        flow = flow_through(r, kv, r.p1)
        kv *= _factor(r, kv, r.p1, flow)
        dp = mixture_choke_drop(r, kv) if r.phase == TWO_PHASE else phase_choke_drop(r, r.phase != LIQUID, kv)
        if known(r.other_limit):
            limit, m = row_choke_terms(r, r.phase != LIQUID)
            dp = dense_choke_drop(r, (r.phase != LIQUID, limit, m), kv)
    return flow, r.p1 if dp > r.p1 else dp
