"""The kernel for the body's pressure-temperature rating: ASME B16.34, as the Fisher handbook gives it in 5.20."""

from math import nan

from valvekit.control.mechanical import rules as why
from valvekit.control.mechanical.actuator import larger
from valvekit.control.mechanical.fields import BODY_INPUTS
from valvekit.control.mechanical.tables import CLASS_CEILINGS, COLDEST_RATED_C, MATERIAL_LIMITS, RATING_ROWS, RATINGS
from valvekit.core.compiling.fastmath import above, below, blank, known
from valvekit.core.compiling.jit import inline
from valvekit.core.compiling.rows import Row, flag
from valvekit.core.declaring.stages import given, kernel


@inline
def _rating(material: int, column: int, t: float) -> float:
    first, stop = RATING_ROWS[material, 0], RATING_ROWS[material, 1]
    for i in range(first, stop):
        if not above(t, RATINGS[i, 0]):
            if i == first:
                return RATINGS[i, column]
            share = (RATINGS[i, 0] - t) / (RATINGS[i, 0] - RATINGS[i - 1, 0])
            return RATINGS[i, column] + share * (RATINGS[i - 1, column] - RATINGS[i, column])
    return nan


@inline
def _last_rating(material: int, column: int) -> float:
    i = RATING_ROWS[material, 1] - 1
    while blank(RATINGS[i, column]):
        i -= 1
    return RATINGS[i, column]


@inline
def _hold_against(r: Row, limit: float, basis: float) -> None:
    """Where the rating is not known, a pressure above its upper bound still fails."""
    r.body_pressure, r.body_limit, r.rating_basis = larger(r.p1 - r.atmosphere, r.design_pressure), limit, basis
    flag(r, "body_rating_exceeded", above(r.body_pressure, limit))


@inline
def _check(r: Row) -> float:
    """Make the check, or return why it cannot be made in full."""
    if not r.material_code >= 0.0:
        if r.class_code >= 0.0:
            _hold_against(r, CLASS_CEILINGS[int(r.class_code)], why.ANY_MATERIAL)
        return why.NO_MATERIAL
    material, hot, cold = (
        int(r.material_code),
        larger(r.t1, r.design_temperature),
        -larger(larger(-r.t1, -r.coldest_outlet), -r.design_temperature),
    )
    lowest, highest = MATERIAL_LIMITS[material, 0], MATERIAL_LIMITS[material, 1]
    if below(cold, lowest) or above(hot, highest):
        r.body_t = hot if above(hot, highest) else cold
        r.body_t_limit = highest if above(hot, highest) else lowest
        r.cold_outlet = r.coldest_outlet if r.body_t == r.coldest_outlet else nan
        flag(r, "body_temperature", True)
        return nan
    if not r.class_code >= 0.0:
        return why.NO_CLASS
    column = 1 + int(r.class_code)
    if blank(hot):
        _hold_against(r, RATINGS[RATING_ROWS[material, 0], column], why.WHEN_COLD)
        return why.NO_TEMPERATURE
    r.body_t, r.body_rating_barg = hot, _rating(material, column, hot)
    if blank(r.body_rating_barg):
        _hold_against(r, _last_rating(material, column), why.END_OF_TABLE)
        return why.OFF_TABLE
    _hold_against(r, r.body_rating_barg, why.AT_TEMPERATURE)
    if blank(lowest) and below(cold, COLDEST_RATED_C):
        return why.OFF_TABLE
    lost = known(r.design_pressure_typed) & blank(r.design_pressure)
    return why.ODD_DESIGN if lost | (known(r.design_t_typed) & blank(r.design_temperature)) else nan


@kernel(when=given(*BODY_INPUTS))
def check_body(r: Row) -> None:
    if known(r.material_code) or known(r.class_code):
        r.why_no_rating = _check(r)
        flag(r, "body_not_checked", known(r.why_no_rating))
