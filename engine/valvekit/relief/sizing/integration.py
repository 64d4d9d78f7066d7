"""Direct integration of the isentropic nozzle, as in API 520 annex B, wherever the fluid is known.

It follows the standard's equations, and takes their place where they do not hold or pass too much.
"""

from functools import partial
from math import nan, sqrt

from valvekit.core.compiling.fastmath import above, below, blank, either, known
from valvekit.core.compiling.jit import inline
from valvekit.core.compiling.rows import Row, flag, withdraw
from valvekit.core.declaring.fields import Output, Rule
from valvekit.core.declaring.stages import kernel
from valvekit.core.reporting.sheet import Sheet
from valvekit.properties.fields import GAS, LIQUID, NAMING
from valvekit.properties.named import whole_inlet
from valvekit.properties.real.nozzle import find_throat
from valvekit.properties.real.state import WHOLE_INLET, local_state
from valvekit.relief import constants as c
from valvekit.relief.printed import API, exceeds
from valvekit.relief.sizing.gas_reference import FLUX
from valvekit.relief.sizing.real_inputs import has_model

METHOD = Output(
    "flux_method",
    "What gave the flow through the nozzle: the standard's equation, or the integration of the real fluid.",
    choices=("standard", "direct_integration"),
    given=NAMING,
)
_STANDARD, _INTEGRATED = map(METHOD.code, METHOD.choices)
_OUT_OF_RANGE, _PASSES_MORE, _FLASHES = map(float, range(3))
_PER_MM2 = 3600 / 1e6
_MOST_EXCESS = 1.02
_STIFF = 0.01
"""A liquid that the drop expands by less than this passes what its equation says, within 1 %."""
_CHOKED = 1.0 + 1e-6

WORK = ("integrated", "standard_excess_pct")
RULES = (
    Rule(
        "nozzle_integrated",
        "info",
        "The flow through the nozzle is that of the real fluid, not of the standard's equation.",
        "The nozzle is sized by direct integration of the real fluid (API 520 annex B), as {integrated}.",
        phrases={
            "integrated": (
                "Z is outside the range of the gas equation",
                "the standard's equation would pass over 2 % more",
                "the fluid flashes",
            )
        },
    ),
    Rule(
        "real_fluid_passes_less",
        "warning",
        "The row's own gamma, vapour pressure or omega density passes over 2 % more than the named fluid would.",
        "The row's own values are used, and pass {standard_excess_pct} % more than direct integration of this fluid "
        "gives, so the valve may be too small. To size it on that, leave gamma, vapor_pressure_bara and "
        "density_90_kg_m3 blank.",
        "standard_excess_pct",
    ),
    Rule(
        "nozzle_not_integrated",
        "warning",
        "The fluid freezes in the nozzle, or leaves the range of its model there.",
        "The fluid freezes or leaves its model's range before the nozzle chokes, so the flow is uncertain. Solid may "
        "block the valve or its outlet.",
    ),
)


@inline
def _is_stiff(r: Row, back: float) -> bool:
    if r.phase != LIQUID or above(r.real_vapor_pressure, back):
        return False
    return r.state_pressure - back < _STIFF * r.real_gamma * r.state_pressure


@inline
def _is_own(r: Row, back: float) -> bool:
    """Whether the standard's equation rests on a value that the integration would set aside."""
    if r.phase == GAS:
        return blank(r.looked_up_gamma)
    flashes = r.phase != LIQUID or above(r.real_vapor_pressure, back) or above(r.vapor_pressure, back)
    return flashes and blank(r.flashes_by_model)


@kernel(when=has_model)
def integrate_nozzle(r: Row) -> None:
    back, gas = r.back_pressure + r.atmosphere, r.phase == GAS
    if blank(r.real_enthalpy) or blank(r.flux) or _is_stiff(r, back):
        return
    inlet, throat = local_state(), local_state()
    whole_inlet(r, inlet)
    find_throat(r.fluid_model, inlet, throat, 1e5 * back)
    flag(r, "nozzle_not_integrated", blank(throat.flux) or throat.frozen == 1.0)
    if blank(throat.flux):
        return
    scale = _PER_MM2 * sqrt(r.density / inlet.rho)
    flux, choked = scale * throat.flux, throat.pascals > _CHOKED * 1e5 * back
    excess = r.flux * either(r.nozzle_factor, 1.0) / flux
    if _is_own(r, back):
        r.standard_excess_pct = 100.0 * (excess - 1.0)
        flag(r, "real_fluid_passes_less", above(excess, _MOST_EXCESS))
        return
    out_of_range = gas and (below(r.z, c.LEAST_Z) or above(r.z, c.MOST_Z))
    if not (out_of_range or known(r.flashes_by_model) or above(excess, _MOST_EXCESS)):
        return
    r.integrated = _OUT_OF_RANGE if out_of_range else (_FLASHES if known(r.flashes_by_model) else _PASSES_MORE)
    flag(r, "nozzle_integrated", True)
    withdraw(r, "far_from_ideal_gas", True)
    r.flux, r.choked, r.nozzle_factor = flux, 1.0 if choked else 0.0, nan
    if gas and not choked:
        # A gas's Kb is on its critical flow.
        find_throat(r.fluid_model, inlet, throat, 0.0)
        r.flux = max(flux, scale * throat.flux)
        r.nozzle_factor = flux / r.flux
    if gas:
        r.back_factor = either(r.kb, 1.0) if choked else min(r.nozzle_factor, either(r.kb, 1.0))
    r.critical_ratio = throat.pascals / inlet.pascals if gas or choked else r.critical_ratio


@kernel(when=lambda run: METHOD.name in run.output_names, vector=True)
def name_method(r: Row) -> None:
    r.flux_method = (_INTEGRATED if known(r.integrated) else _STANDARD) if known(r.flux) else nan


def reference(s: Sheet) -> None:
    if s.flux is None:
        return
    s.values["flux_method"], gas, liquid = "standard", s.phase == "gas", s.phase == "liquid"
    if not s.real_inlet:
        return
    flashes = s.phase == "two_phase" or (liquid and exceeds((s.real_inlet.p_vapor or 0) / 1e5, s.p2))
    if liquid and not flashes and 1e5 * (s.state_pressure - s.p2) < _STIFF * s.real_inlet.rho * s.real_inlet.w**2:
        return
    if s.looked_up_gamma is None if gas else (flashes or exceeds(s.vapor_pressure, s.p2)) and not s.flashes_by_model:
        return
    fluid, clause = s.real_fluid, f"{API}, annex B"
    inlet = fluid.at(WHOLE_INLET, s.state_pressure, s.t1, s.real_quality)
    if (throat := fluid.throat(inlet, s.p2)).flux is None:
        return
    s.look_up("real_flux", throat.flux, "The greatest ρ √(2 (h1 - h)) along the fluid's isentrope", "kg/(s m²)")
    s.checks["flux_method"] = partial(fluid.throat_misfit, inlet, s.p2, throat)
    scale = _PER_MM2 * sqrt(s.density / inlet.rho)
    excess = s.step(
        "standard_excess", s.flux * (s.nozzle_factor or 1.0) / (scale * throat.flux), "the standard's G over that"
    )
    if not (
        s.flashes_by_model or exceeds(excess, 1.02) or (gas and (exceeds(c.LEAST_Z, s.z) or exceeds(s.z, c.MOST_Z)))
    ):
        return
    s.step("flux_method", "direct_integration", "the standard's equation does not hold, or passes over 2 % more")
    s.look_up("throat_pressure", throat.pascals / 1e5, "Where that flux is", "bara")
    choked = s.step("choked", throat.pascals > _CHOKED * 1e5 * s.p2, "the throat is above the back pressure", clause)
    most = max(throat.flux, fluid.throat(inlet, 0.0).flux or 0.0) if gas and not choked else throat.flux
    s.step("flux", scale * most, "G, of the real fluid at the row's density", clause, FLUX)
    s.values.update(integrated=True, nozzle_factor=None)
    if gas:
        s.values["back_factor"] = s.maker_factor
    if gas and not choked:
        s.step("nozzle_factor", throat.flux / most, "the subcritical over the critical flux", clause)
        s.step("back_factor", min(s.nozzle_factor, s.maker_factor), "Kb: that, or a smaller kb")
