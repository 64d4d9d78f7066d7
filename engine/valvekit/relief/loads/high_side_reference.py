"""What the references for a gas's loads share."""

from functools import partial
from math import exp

from valvekit.core.reporting.sheet import Sheet
from valvekit.properties.real.state import INLET
from valvekit.relief.constants import UNKNOWN_GAS_EXPONENT
from valvekit.relief.loads.constants import STEAM_EXPONENT


def ask_for_density(s: Sheet) -> None:
    if s.tube_bore is not None or s.blow_by == "yes":
        s.values["saturation_only"] = False


def high_side_gas(s: Sheet, pressure: float) -> tuple[float, float]:
    density = s.density * (pressure / s.state_pressure)
    gamma = s.gamma or (UNKNOWN_GAS_EXPONENT if s.phase == "gas" else STEAM_EXPONENT)
    state = s.real_fluid.at(INLET, pressure, s.t1, None) if s.phase == "gas" and s.real_inlet else None
    if state and state.rho and state.quality in (0, 1):
        density, s.checks["relief_load_kg_h"] = state.rho, partial(s.real_fluid.misfit, state)
        if s.looked_up_gamma:
            real = state.w**2 * state.rho / state.pascals
            gamma = s.step("high_side_gamma", max(gamma, real), "the higher of cp/cv and the real exponent there")
    return s.assume("high_side_density", density), gamma


def critical_function(k: float) -> float:
    """k (2/(k + 1))^((k + 1)/(k - 1)), with its limit at k = 1."""
    return k * (2 / (k + 1)) ** ((k + 1) / (k - 1)) if abs(k - 1) > 1e-7 else exp(-1)
