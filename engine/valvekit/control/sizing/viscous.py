"""Non-turbulent flow by the annex of IEC 60534-2-1: a second pass over the few rows that need it."""

from math import nan, sqrt

import numpy as np

from valvekit.control.sizing.constants import LARGEST_KV_PER_D2, N2, N4, TURBULENT_REYNOLDS, TYPICAL_FD, TYPICAL_FL
from valvekit.control.sizing.dense import lower_flow
from valvekit.control.sizing.equations import turbulent_flow
from valvekit.control.sizing.fields import FLASHING, NON_TURBULENT
from valvekit.control.sizing.kernels import screen_viscous
from valvekit.control.sizing.viscous_factor import highest_factor, reynolds_factor
from valvekit.control.trims.generic import USUAL_SERIES
from valvekit.core.compiling.fastmath import above, blank, either, known
from valvekit.core.compiling.jit import inline, subroutine
from valvekit.core.compiling.roots import first_crossing, root_between
from valvekit.core.compiling.rows import Row, assume, flag, need
from valvekit.core.declaring.fields import Rule
from valvekit.core.declaring.stages import kernel
from valvekit.properties.kernels import compressible

_SURELY_REDUCED = 0.01  # A rated Kv/d² well under the 0.0138 from which the standard takes a trim as full-size.
_CURVES_AGREE = 1.2
_SERIES = np.array(USUAL_SERIES, float)

CURVES_DISAGREE = Rule(
    "viscous_curves_disagree",
    "warning",
    "In non-turbulent flow, the standard's curve for a full-size or a reduced trim gives over 1.2 times our FR.",
    "The standard's curves for full-size and reduced trims disagree here: FR is taken as {fr}, on the safe side, and "
    "may be as high as {highest_fr}. The valve may then pass more, and run less open, than shown. Ask the maker for "
    "its capacity at Rev {valve_reynolds}.",
    "fr",
    "highest_fr",
)


@subroutine
def usual_body(kv: float) -> float:
    for i in range(len(_SERIES)):
        if not above(kv, _SERIES[i, 1]):
            return _SERIES[i, 0]
    return _SERIES[-1, 0] * sqrt(kv / _SERIES[-1, 1])


@inline
def assume_body(r: Row, turbulent_kv: float) -> None:
    """Non-turbulent flow depends on the size, so a blank one is the smallest usual body that has the Kv.

    A model's travel and an inverse problem have by now been solved without a size, so those rows must give it.
    """
    if known(r.valve_size):
        return
    if blank(r.curve) and r.solving != 1.0:
        assume(r, "valve_size", usual_body(r.rated_kv if r.rated_kv > turbulent_kv else turbulent_kv), True)
        r.body_assumed = 1.0
    need(r, "valve_size", True)


@subroutine
def valve_reynolds(r: Row, kv: float, flow: float) -> float:
    per_flow, fl = N4 * 1e3 * either(r.fd, TYPICAL_FD) / r.viscosity, either(r.fl, TYPICAL_FL)
    return per_flow * flow * sqrt(sqrt(1.0 / (fl * kv) ** 2 + 1.0 / (N2 * r.valve_size**4)))


@subroutine
def factor_at(r: Row, kv: float, reynolds: float) -> float:
    return reynolds_factor(kv / r.valve_size**2, either(r.fl, TYPICAL_FL), reynolds)


@inline
def compare_curves(r: Row, kv: float) -> None:
    """Warn where it matters which curve holds, unless the trim is plainly a reduced one."""
    r.fr = factor_at(r, kv, r.valve_reynolds)
    r.highest_fr = highest_factor(kv / r.valve_size**2, r.fl, r.valve_reynolds)
    reduced = r.rated_kv < _SURELY_REDUCED * r.valve_size**2
    flag(r, "viscous_curves_disagree", r.highest_fr > _CURVES_AGREE * r.fr and not reduced)


@subroutine
def _spare_kv(kv: float, r: Row) -> float:
    return kv * factor_at(r, kv, valve_reynolds(r, kv, r.mass_flow)) - r.required_kv


@subroutine
def _spare_flow(flow: float, r: Row) -> float:
    kv = r.rated_kv * factor_at(r, r.rated_kv, valve_reynolds(r, r.rated_kv, flow))
    passed = turbulent_flow(compressible(r), kv, r.density, r.dp, r.bare_limit, r.piping_loss, r.choke_loss)
    return lower_flow(r, passed, kv, r.dp) - flow


@subroutine
def _viscous_kv(r: Row) -> float:
    """The C at which C FR(C) is the turbulent C. NaN if no valve of this size has it."""
    start = r.required_kv
    stop = max(LARGEST_KV_PER_D2 * r.valve_size**2, 2.0 * start, either(r.rated_kv, 0.0))
    short, spare = _spare_kv(start, r), _spare_kv(stop, r)
    if short >= 0.0:
        return start
    return root_between(_spare_kv, r, stop, spare, start, short) if spare >= 0.0 else nan


@inline
def _grow_body(r: Row) -> None:
    """With no rating to go by, the assumed body must have the Kv as raised for viscosity."""
    for i in range(len(_SERIES)):
        if _SERIES[i, 0] >= r.valve_size and _SERIES[i, 1] >= r.required_kv:
            r.valve_size = _SERIES[i, 0]
            if _spare_kv(_SERIES[i, 1], r) >= 0.0:
                return


@kernel(when=screen_viscous.when)
def size_viscous(r: Row) -> None:
    if r.viscous != 1.0:
        return
    if r.valve_reynolds < TURBULENT_REYNOLDS and blank(r.valve_size):
        assume_body(r, r.required_kv)
        if r.body_assumed == 1.0 and blank(r.rated_kv):
            _grow_body(r)
        r.valve_reynolds = valve_reynolds(r, r.required_kv, r.mass_flow)
    non_turbulent = r.valve_reynolds < TURBULENT_REYNOLDS
    if blank(r.valve_size):
        r.capacity_kg_h = nan
        return
    assume(r, "fl", TYPICAL_FL, True)
    assume(r, "fd", TYPICAL_FD, True)
    if valve_reynolds(r, r.rated_kv, r.capacity_kg_h) < TURBULENT_REYNOLDS:
        r.capacity_kg_h = first_crossing(_spare_flow, r, r.capacity_kg_h, 1e-30)
    if non_turbulent:
        r.required_kv = _viscous_kv(r)
        r.valve_reynolds = valve_reynolds(r, r.required_kv, r.mass_flow)
        r.regime = FLASHING if r.regime == FLASHING else NON_TURBULENT
        flag(r, "too_viscous", blank(r.required_kv))
        if known(r.required_kv):
            compare_curves(r, r.required_kv)
