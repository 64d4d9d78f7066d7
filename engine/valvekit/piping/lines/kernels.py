"""Drop, flow or bore of a line. A liquid's drop is one vector kernel; all else is solved row by row."""

from math import nan, pi, sqrt

from valvekit.core.basics.constants import GRAVITY
from valvekit.core.compiling.fastmath import above, blank, either, known
from valvekit.core.compiling.jit import inline, subroutine
from valvekit.core.compiling.rows import Row, assume, flag, in_error
from valvekit.core.declaring.stages import kernel
from valvekit.piping.constants import AT_LIMIT, NO_DROP, STEEL_ROUGHNESS_MM
from valvekit.piping.friction import darcy, diameters_at, flux_of, friction_at, reynolds_of, steel_friction
from valvekit.piping.gas import choking_drop, density_at, fanno_drop, fanno_resistance, gas_column, total_energy
from valvekit.piping.kernels import complete_fluid, complete_pipe, complete_viscosity, exponent, need_two_of_three
from valvekit.piping.search import root_of_rising
from valvekit.properties.fields import LIQUID, NAMING


@kernel(when=lambda run: run.has(*NAMING) or run.includes("phase", "steam"), vector=True)
def ask_for_properties(r: Row) -> None:
    r.needs_gas_viscosity = 1.0
    r.needs_speed_of_sound = 1.0 if known(r.closure_time) & blank(r.bulk_modulus) else 0.0


@kernel(vector=True)
def liquid_drop(r: Row) -> None:
    """ΔP = (f L/D + ΣK) G²/2ρ + ρ g h. Rows that need more than that are left `pending`.

    So is a row with a blank or a fault, which spares the sound ones the checks of their inputs.
    """
    flow, bore, density, length, pv = r.mass_flow, r.diameter, r.density, r.length, either(r.vapor_pressure, 0.0)
    assume(r, "roughness", STEEL_ROUGHNESS_MM, length > 0.0)
    r.rise, r.k_fittings = either(r.rise, 0.0), either(r.k_fittings, 0.0)
    # Divisions are the slow part, so one serves for three.
    shared = 1.0 / (flow * bore * density)
    per_bore, per_flow, per_density = shared * flow * density, shared * bore * density, shared * flow * bore
    flux = flow * (4e6 / 3600 / pi) * per_bore * per_bore
    f = darcy(per_flow * bore * r.viscosity * (3600 * pi / 4e6), r.roughness * per_bore)
    resistance = f * length * 1e3 * per_bore + r.k_fittings + either(r.k_by_size, 0.0)
    dp = (0.5 * resistance * flux * flux * per_density + density * GRAVITY * r.rise) * 1e-5
    passes = (dp <= r.p1 - pv) & (pv <= r.p1) & (abs(r.rise) < length)
    done = (r.phase == LIQUID) & passes & blank(r.dp) & (not r.solids_volume > 0.0)
    r.solved_flow_kg_h, r.solved_diameter_mm, r.solved_dp_bar = flow, bore, dp if done else nan
    r.reynolds, r.friction_factor = flux * bore / r.viscosity if done else nan, f if done else nan
    r.velocity_m_s, r.choked = flux * per_density if done else nan, 0.0 if done else nan
    r.pending = 0.0 if done else 1.0


@subroutine
def fittings_loss(r: Row, bore: float) -> float:
    diameters = diameters_at(bore, r.listed_diameters, r.listed_elbows)
    return r.k_fittings + (diameters * steel_friction(bore) if diameters > 0.0 else 0.0)


@subroutine
def resistance_of(r: Row, flow: float, bore: float) -> float:
    f = friction_at(flow, bore, r.viscosity, r.roughness)
    return (f * r.length * 1e3 / bore + fittings_loss(r, bore)) * r.stretch


@inline
def _loading(r: Row, flow: float, bore: float) -> float:
    """The m of `gas.py`, in the level pipe that stands for the line."""
    return flux_of(flow, bore) ** 2 / (r.level_pressure * 1e5 * r.level_density)


@subroutine
def friction_drop(r: Row, flow: float, bore: float) -> float:
    """As a share of the level pipe's inlet pressure. NaN where a gas chokes."""
    if flow == 0.0:
        return 0.0
    m, resistance = _loading(r, flow, bore), resistance_of(r, flow, bore)
    return 0.5 * m * resistance if r.phase == LIQUID else fanno_drop(m, exponent(r), resistance)


@subroutine
def _excess(unknown: float, args: tuple[Row, float]) -> float:
    """Positive where the line cannot pass the flow. It rises with `unknown`: the flow, or else 1/bore."""
    r, share = args
    flow, bore = (unknown, r.diameter) if known(r.diameter) else (r.mass_flow, 1.0 / unknown)
    m = _loading(r, flow, bore)
    allowed = 2.0 * share if r.phase == LIQUID else m * fanno_resistance(m, exponent(r), share)
    return m * resistance_of(r, flow, bore) - allowed


@subroutine
def _solve(r: Row, share: float) -> float:
    """The flow, or else the bore, that takes this share of the pressure."""
    flux = sqrt(0.2 * share * r.level_pressure * 1e5 * r.level_density)
    start = flux / flux_of(1.0, r.diameter) if known(r.diameter) else sqrt(flux / flux_of(r.mass_flow, 1.0))
    root = root_of_rising(_excess, (r, share), start)
    return root if known(r.diameter) else 1.0 / root


@subroutine
def record(r: Row, flow: float, bore: float, dp: float, density: float) -> None:
    """Set the outputs of a steady flow. `density` is the outlet's."""
    r.solved_flow_kg_h, r.solved_diameter_mm, r.solved_dp_bar, r.outlet_density = flow, bore, dp, density
    r.reynolds, r.velocity_m_s = 0.0, 0.0
    if flow > 0.0:
        r.reynolds, r.velocity_m_s = reynolds_of(flow, bore, r.viscosity), flux_of(flow, bore) / density
        r.friction_factor = friction_at(flow, bore, r.viscosity, r.roughness)


@subroutine
def density_after(r: Row, flow: float, bore: float, dp: float) -> float:
    """A flowing gas's density at the outlet."""
    flux, k = flux_of(flow, bore), exponent(r)
    return density_at((r.p1 - dp) * 1e5, total_energy(r.level_pressure * 1e5, r.level_density, flux, k), flux, k)


@inline
def level(r: Row) -> float:
    """Stand a level pipe for the line, and return the drop that the rise takes."""
    if r.phase == LIQUID:
        r.level_pressure, r.level_density, r.stretch = r.p1, r.density, 1.0
        return r.density * GRAVITY * r.rise * 1e-5
    share, r.stretch = gas_column(r.p1 * 1e5, r.density, r.rise)
    r.level_pressure, r.level_density = r.p1 * (1.0 - share), r.density * (1.0 - share)
    return r.p1 * share


@inline
def complete_inputs(r: Row) -> None:
    complete_fluid(r, True)
    complete_viscosity(r, True)
    complete_pipe(r, True)
    need_two_of_three(r, known(r.diameter))
    flag(r, "outlet_not_below_inlet", (r.dp < -NO_DROP * r.p1) & (r.rise >= 0.0))


@kernel()
def solve_line(r: Row) -> None:
    if r.pending == 0.0:
        return
    complete_inputs(r)
    if in_error(r) or r.solids_volume > 0.0:
        return
    liquid, flow, bore = r.phase == LIQUID, r.mass_flow, r.diameter
    r.static_dp = static = level(r)
    most = r.p1 - either(r.vapor_pressure, 0.0) if liquid else r.p1
    r.available_dp = available = r.dp if r.dp < most else most
    dp = static + r.level_pressure * friction_drop(r, flow, bore) if known(flow) and known(bore) else nan
    passes, choked = known(dp) and not above(dp, most), False

    if not passes or above(dp, available):
        spare = available - static
        share = spare / r.level_pressure if spare > NO_DROP * r.p1 else 0.0
        stalled = spare < -NO_DROP * r.p1 or (share == 0.0 and flow > 0.0)
        solved = _solve(r, share) if share > 0.0 and (flow != 0.0 or known(bore)) else 0.0
        r.most_flow = solved if known(bore) else nan
        flag(r, "drop_above_available", passes)
        if not passes:
            flag(r, "no_drop_for_flow", stalled)
            flag(r, "line_cannot_pass", not stalled and above(flow, r.most_flow))
            if known(bore):
                flow = flow if flow < solved else solved
            else:
                flow, bore = (0.0, nan) if stalled else (flow, solved)
            dp, choked = available, liquid and not r.dp <= most * (1.0 + AT_LIMIT)
            if not liquid and flow > 0.0:
                limit = choking_drop(_loading(r, flow, bore), exponent(r))
                choked = share >= limit * (1.0 - AT_LIMIT)
                dp = static + r.level_pressure * limit if choked else dp

    density = r.density if liquid else r.density * (1.0 - dp / r.p1)
    if not liquid and flow > 0.0:
        density = density_after(r, flow, bore, dp)
    record(r, flow, bore, dp, density)
    r.choked = 1.0 if choked and flow > 0.0 else 0.0
    flag(r, "choked", choked and flow > 0.0 and not above(r.mass_flow, flow))
    flag(r, "drop_to_spare", passes and r.dp - dp > 0.02 * abs(r.dp))
