"""Warn where a control valve's liquid has no viscosity, and a plausible one would matter."""

from dataclasses import replace
from math import sqrt

from valvekit.control.dacheng.constants import ONE_PATH, TWO_PATHS
from valvekit.control.dacheng.equations import bare_kv
from valvekit.control.sizing import thick_liquids
from valvekit.control.sizing.constants import LARGEST_KV_PER_D2, N2, N4, TURBULENT_REYNOLDS, TYPICAL_FD
from valvekit.control.sizing.fields import DACHENG
from valvekit.control.sizing.viscous import usual_body
from valvekit.control.sizing.viscous_factor import reynolds_factor
from valvekit.core.compiling.fastmath import blank, either, known
from valvekit.core.compiling.jit import inline, subroutine
from valvekit.core.compiling.rows import Row, flag
from valvekit.core.declaring.kind import Part
from valvekit.core.declaring.stages import kernel
from valvekit.properties.fields import LIQUID


@inline
def _share_needed(r: Row, widest: float) -> float:
    """The FR below which the valve is too small. With reducers, the guide's FR acts on the flow and IEC's on the Kv."""
    if r.solving == 1.0:
        return r.mass_flow / r.choked_flow_kg_h
    by_kv, by_flow = r.required_kv / widest, r.mass_flow / r.capacity_kg_h
    if r.method == DACHENG:
        return either(by_flow, by_kv)
    # A model's required Kv is for the coefficients at its opening, and its capacity for those at full travel.
    return by_flow if known(r.curve) and by_flow > by_kv else by_kv


@subroutine
def _factor(r: Row, widest: float, per_cst: float, cst: float) -> float:
    """FR in the widest valve, where Rev is `per_cst`/(ν √(FL Kv)) before the body's own term."""
    size = r.valve_size if known(r.valve_size) else usual_body(widest)
    kv = bare_kv(r, r.mass_flow, r.dp) if r.method == DACHENG else widest
    body = 1.0 if r.method == DACHENG else sqrt(sqrt(1.0 + (r.fl * kv / (size * size)) ** 2 / N2))
    return reynolds_factor(kv / (size * size), r.fl, per_cst * body / (cst * sqrt(r.fl * kv)))


@inline
def _doubt_margin(r: Row) -> None:
    """With no rating, the valve is the widest that its body can hold. A flow that was solved for cannot fail."""
    widest = r.required_kv if r.solving == 1.0 else either(r.rated_kv, LARGEST_KV_PER_D2 * r.valve_size**2)
    share = _share_needed(r, widest)
    if not share <= 1.0 or known(r.solved_flow_kg_h):
        return
    by_guide = TWO_PATHS if r.flow_paths == 2.0 else ONE_PATH
    per_cst = (by_guide if r.method == DACHENG else N4 * 1e6 * either(r.fd, TYPICAL_FD)) * r.mass_flow / r.density
    # Most rows need no logarithm: with x = Rev/10⁴, FR⁴ is at least the lesser of 1, x and 16 x².
    x = per_cst / (TURBULENT_REYNOLDS * thick_liquids.ceiling_cst(r) * sqrt(r.fl * widest))
    if (share * share) ** 2 < min(x, 16.0 * x * x):
        return
    cst = thick_liquids.most_cst(r)
    if cst > 0.0 and _factor(r, widest, per_cst, cst) < share:
        flag(r, "viscosity_may_matter", True)
        r.failing_cst = cst


@kernel(when=lambda run: run.includes("phase", "liquid", None))
def doubt_viscosity(r: Row) -> None:
    """A thick name is reason enough to doubt the required Kv. Any other liquid must put the valve itself in doubt."""
    if not (blank(r.viscosity) & (r.phase == LIQUID)) or not r.required_kv > 0.0:
        return
    if blank(r.named_cst):
        _doubt_margin(r)
        return
    r.possible_cst = cst = thick_liquids.most_cst(r)
    fd = TWO_PATHS / ONE_PATH if r.method == DACHENG and r.fd > TWO_PATHS / ONE_PATH else either(r.fd, TYPICAL_FD)
    reynolds = N4 * 1e6 * fd * r.mass_flow / (r.density * cst * sqrt(r.required_kv * r.fl))
    flag(r, "viscosity_may_matter", reynolds < TURBULENT_REYNOLDS)


BLANK_VISCOSITY = Part(
    work=(*thick_liquids.WORK, "failing_cst"),
    rules=(
        replace(
            thick_liquids.VISCOSITY_MAY_MATTER,
            help="A liquid has no viscosity. Its name suggests one at which the flow would not be turbulent, or its "
            "density allows one at which the valve would be too small.",
            message="No viscosity is given, but the liquid may be too viscous for turbulent flow here. It would then "
            "need a larger size or more drop than shown. Enter viscosity_cp.",
            hints=(
                "A liquid such as '{fluid}' may have {possible_cst} cSt.",
                "At {failing_cst} cSt, which a liquid of its density may have, the valve would be too small.",
            ),
        ),
    ),
    stages=(thick_liquids.read_names, thick_liquids.read_thin_names, doubt_viscosity),
)
