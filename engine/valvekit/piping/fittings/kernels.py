"""Drop, flow or size of one valve or fitting, and the lift of a check valve."""

from math import nan, pi, sqrt

import numpy as np
from numpy.typing import NDArray

from valvekit.control.sizing.equations import liquid_limit
from valvekit.control.sizing.thick_liquids import possible_cst
from valvekit.core.basics.constants import CV_PER_KV, WATER_CRITICAL_BAR
from valvekit.core.compiling.fastmath import above, below, blank, either, known
from valvekit.core.compiling.jit import inline, subroutine
from valvekit.core.compiling.rows import Row, assume, flag, need, report_assumed
from valvekit.core.declaring.stages import kernel
from valvekit.piping.constants import AT_LIMIT, KV_AREA_MM2, LAMINAR_REYNOLDS
from valvekit.piping.friction import diameters_at, flux_of, reynolds_of
from valvekit.piping.gas import outlet_speed, total_energy
from valvekit.piping.kernels import (
    complete_fluid,
    complete_liquid,
    far_from_ideal,
    has_drop,
    has_flow,
    inlet_z,
    judge_speed,
    need_two_of_three,
)
from valvekit.piping.loss import named_table, resolve_loss
from valvekit.piping.restriction import choking_share, drop_through, flow_through, friction_area, nozzle_area
from valvekit.piping.search import root_of_rising
from valvekit.properties.fields import LIQUID

_BOUNDLESS = 1e12


@kernel(data=named_table)
def complete_inputs(r: Row, table: NDArray[np.float64]) -> None:
    complete_fluid(r, True)
    complete_liquid(r, True)
    resolve_loss(r, r.fitting, table)
    sized = known(r.friction_area) or (known(r.fixed_k) and known(r.diameter))
    stated = known(r.friction_area) or known(r.fixed_k)
    flag(r, "no_loss_given", not stated and not (has_flow(r) and has_drop(r)))
    need_two_of_three(r, sized)
    need(r, "diameter", known(r.lift) and blank(r.full_lift_dp) and blank(r.fixed_k))
    flag(r, "outlet_not_below_inlet", r.dp < 0.0 or (r.dp == 0.0 and r.mass_flow > 0.0))
    report_assumed(r, "viscosity", r.phase == LIQUID and blank(r.viscosity))


@subroutine
def _shape(r: Row, size: float) -> tuple[float, float, float]:
    """The bore, Af and ΔPc. `size` is the bore where the loss is a K, and otherwise Af."""
    gas, diameters = r.phase != LIQUID, diameters_at(size, r.diameters, r.elbows)
    bore, area = (size, friction_area(size, r.fixed_k, diameters)) if known(r.fixed_k) else (r.diameter, size)
    limit = r.p1 if gas else liquid_limit(r.p1, r.vapor_pressure, either(r.critical_pressure, WATER_CRITICAL_BAR))
    return bore, area, limit * choking_share(gas, nozzle_area(r.nozzle_area, area, bore) / area, r.gamma)


@subroutine
def _spare_flow(size: float, r: Row) -> float:
    _, area, choking = _shape(r, size)
    return flow_through(r.phase != LIQUID, area, r.density, r.dp, choking) - r.mass_flow


@inline
def _solve_size(r: Row) -> float:
    """NaN where the nozzle area or the bore chokes the flow whatever the loss."""
    most = _spare_flow(_BOUNDLESS, r) + r.mass_flow
    if r.mass_flow < most:
        return root_of_rising(_spare_flow, r, 100.0)
    flag(r, "no_size_passes", True)
    r.solved_flow_kg_h, r.choked = most, 1.0
    return nan


@kernel()
def solve_fitting(r: Row) -> None:
    gas, flow, dp = r.phase != LIQUID, r.mass_flow, r.dp
    size = r.diameter if known(r.fixed_k) else r.friction_area
    checked = known(size) and known(flow)
    if blank(size) and flow == 0.0:
        r.solved_flow_kg_h, r.solved_dp_bar, r.solved_friction_area_mm2, r.solved_kv, r.solved_cv = (
            0.0,
            dp,
            0.0,
            0.0,
            0.0,
        )
        return
    size = size if known(size) else _solve_size(r)
    if blank(size):
        return
    bore, area, choking = _shape(r, size)
    r.most_flow = most = flow_through(gas, area, r.density, either(dp, choking), choking)
    needed = drop_through(gas, area, r.density, flow, choking) if checked else nan
    if known(needed):
        flag(r, "drop_above_available", above(needed, dp))
        flag(r, "drop_to_spare", needed < 0.98 * dp)
        dp, choked = needed, False
    else:
        flag(r, "fitting_cannot_pass", checked and above(flow, most))
        flow, dp = flow if flow < most else most, either(dp, choking)
        choked = dp >= choking * (1.0 - AT_LIMIT)
    r.solved_flow_kg_h, r.solved_dp_bar, r.solved_diameter_mm, r.dp_choked_bar = flow, dp, bore, choking
    r.solved_friction_area_mm2, r.solved_kv, r.solved_cv = area, area / KV_AREA_MM2, area * (CV_PER_KV / KV_AREA_MM2)
    r.solved_loss_coefficient, r.choked = (pi / 4 * bore * bore / area) ** 2, 1.0 if choked else 0.0

    flux = flux_of(flow, bore)
    r.velocity_m_s = flux / r.density
    if gas and known(bore):
        energy = total_energy(r.p1 * 1e5, r.density, flux, r.gamma)
        r.velocity_m_s, r.mach = outlet_speed((r.p1 - dp) * 1e5, energy, flux, r.gamma, r.gamma)
    across = either(bore, sqrt(area * 4 / pi))
    r.reynolds = reynolds_of(flow, across, r.viscosity)
    possible = reynolds_of(flow, across, possible_cst(r) * r.density * 1e-3)
    flag(r, "viscosity_may_matter", flow > 0.0 and below(possible, LAMINAR_REYNOLDS) and blank(r.loss_coefficient))
    r.full_lift_flow_kg_h = r.lift * sqrt(r.density) / flux_of(1.0, bore)
    if known(r.full_lift_dp):
        r.full_lift_flow_kg_h = flow_through(gas, area, r.density, r.full_lift_dp, choking)
    _judge(r, flow, dp)


@inline
def _judge(r: Row, flow: float, dp: float) -> None:
    judge_speed(r, nan)
    flag(r, "high_mach", above(r.mach, r.line_mach_max))
    flag(r, "choked", r.choked == 1.0 and not above(r.mass_flow, flow))
    flag(r, "flashing", r.phase == LIQUID and below(r.p1 - dp, r.vapor_pressure))
    flag(r, "laminar_fittings", flow > 0.0 and below(r.reynolds, LAMINAR_REYNOLDS) and blank(r.loss_coefficient))
    flag(r, "disc_flutter", flow > 0.0 and below(flow, r.full_lift_flow_kg_h))
    r.inlet_z = inlet_z(r)
    flag(r, "gas_not_ideal", r.phase != LIQUID and far_from_ideal(r, 0.15) and above(dp, 0.05 * r.p1))
    unknown = blank(r.nozzle_area)
    flag(r, "no_recovery_assumed", unknown and blank(r.solved_diameter_mm))
    assumed = nozzle_area(nan, r.solved_friction_area_mm2, r.solved_diameter_mm)
    assume(r, "nozzle_area", assumed, known(r.solved_diameter_mm))
