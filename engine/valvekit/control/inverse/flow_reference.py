"""The scalar reference for the flow through a given Kv."""

from valvekit.control.dacheng import reference as dacheng
from valvekit.control.sizing.reference import at_kv, bisect, choked_drop
from valvekit.control.sizing.viscous_reference import passed, reynolds, reynolds_factor
from valvekit.control.two_phase.reference import mixture_at_kv
from valvekit.core.reporting.sheet import Sheet


def _slow(s: Sheet, kv: float, flow: float) -> bool:
    """Whether the annex on non-turbulent flow applies."""
    if s.phase == "two_phase" or s.viscosity is None or s.valve_size is None:
        return False
    return reynolds(s, kv, flow) < 1e4


def _turbulent(s: Sheet, kv: float) -> float:
    return (mixture_at_kv if s.phase == "two_phase" else at_kv)(s, kv).flow


def passes(s: Sheet, kv: float) -> bool:
    """Whether a Kv passes the sheet's flow at the sheet's drop."""
    if kv == 0 or s.mass_flow == 0:
        return s.mass_flow == 0
    if s.method == "dacheng":
        return dacheng.needed(s, s.mass_flow).kv <= kv
    return (passed(s, kv, s.mass_flow) if _slow(s, kv, s.mass_flow) else _turbulent(s, kv)) >= s.mass_flow


def flow_through(s: Sheet, kv: float) -> float | None:
    if s.method == "dacheng":
        return dacheng.dacheng_flow(s, kv)
    turbulent = _turbulent(s, kv)
    return bisect(lambda flow: passed(s, kv, flow) < flow, 0.0, turbulent) if _slow(s, kv, turbulent) else turbulent


def choke_point(s: Sheet, kv: float) -> tuple[float | None, float | None]:
    """The most that a Kv passes from this inlet, and the least drop that gives it."""
    if s.method == "dacheng":
        calculated = bisect(lambda each: each >= kv * dacheng.reducer_factor(s, each), 0.0, kv)
        drop = dacheng.choke_drop(s, calculated / kv if s.reducer_k else 1.0)
        with s.trying(dp=drop if s.phase == "two_phase" else s.p1):
            return flow_through(s, kv), min(drop, s.p1)
    with s.trying(dp=s.p1):
        flow = flow_through(s, kv)
        if flow and _slow(s, kv, flow):
            kv *= reynolds_factor(s, kv, reynolds(s, kv, flow))
        dp = mixture_at_kv(s, kv).dp_choked if s.phase == "two_phase" else choked_drop(s, kv)
    return flow, dp and min(dp, s.p1)
