"""The scalar reference for the blowdown of a real fluid.

It takes ∫ dρ/G from the compiled routine, and checks that by letting the mass out in small steps.
"""

from functools import partial
from math import exp, log, nan, sqrt
from typing import Any

from valvekit.core.basics.constants import ZERO_CELSIUS_K
from valvekit.core.reporting.sheet import Sheet
from valvekit.piping.blowdowns.emptying import VESSEL, empty_at
from valvekit.piping.real import ENDS_IN_BLOWDOWN
from valvekit.properties.real.state import AT_ENTROPY, AT_TEMPERATURE, WHOLE_INLET

Vessel = Any
"""With the fields of `VESSEL`."""

_STEPS = 300


def _emptied(s: Sheet, isothermal: bool) -> Vessel:
    target = s.target_pressure if s.target_pressure > s.back_pressure * (1 + 1e-9) else s.back_pressure
    record = VESSEL.new(
        model=s.real_fluid.substance.model(),
        pascals=1e5 * s.p1,
        kelvin=s.t1 + ZERO_CELSIUS_K,
        target=1e5 * target,
        back=1e5 * s.back_pressure,
        isothermal=isothermal,
        met=nan,
    )
    empty_at(record.ctypes.data)
    return VESSEL.read(record.ctypes.data)


def blow_down(s: Sheet, opening: float) -> None:
    """A typed molar mass scales the density, and so G and the time by the root of that."""
    fluid, area, scale = s.real_fluid, s.nozzle_area / 1e6, sqrt(s.density / s.real_inlet.rho)
    adiabatic, isothermal = _emptied(s, False), _emptied(s, True)
    nozzle = f"isentropic nozzle of {fluid.substance.label}, in equilibrium"
    flux = s.look_up("mass_flux", adiabatic.flux * scale, f"{nozzle}: the greatest ρ √(2 (h0 - h))", "kg/(m² s)")
    throat = s.look_up("throat_pressure", adiabatic.throat / 1e5, "that nozzle", "bara")
    jet = s.look_up("jet_velocity", adiabatic.jet / scale, "that nozzle", "m/s")
    s.step("choked", throat > s.back_pressure * (1 + 1e-9), "P* > Pb")
    s.step("peak_flow_kg_h", 3600 * area * flux, "W = As G")
    s.checks["peak_flow_kg_h"] = partial(_flux_misfit, fluid, adiabatic)
    thrust = (throat - s.back_pressure) * 1e5 * opening / 1e6
    s.step("reaction_force_n", area * flux * jet + thrust, "F = W u + (P* - Pb) A")
    for model, vessel, path in [("adiabatic", adiabatic, "isentrope"), ("isothermal", isothermal, "isotherm")]:
        per_integral = s.vessel_volume / area * scale
        s.look_up(f"time_{model}_s", per_integral * vessel.whole, f"V/As ∫ dρ/G along the real {path}")
        s.look_up(f"choked_time_{model}_s", per_integral * vessel.while_choked, "the same, while P* > Pb")
        s.checks[f"time_{model}_s"] = partial(_time_misfit, fluid, vessel)
    if not adiabatic.floor:
        s.look_up("final_temperature_c", adiabatic.end_kelvin - ZERO_CELSIUS_K, "the real isentrope, at the target")
        s.checks["final_temperature_c"] = partial(_end_misfit, fluid, adiabatic)


def _first(fluid: Any, vessel: Vessel) -> Any:
    return fluid.ask(WHOLE_INLET, pascals=vessel.pascals, kelvin=vessel.kelvin, quality=1.0)


def _flux_misfit(fluid: Any, vessel: Vessel) -> float | None:
    first = _first(fluid, vessel)
    throat = fluid.throat(first, vessel.back / 1e5)
    if throat.frozen:
        return None
    throat.flux = vessel.flux
    return float(fluid.throat_misfit(first, vessel.back / 1e5, throat))


def _end_misfit(fluid: Any, vessel: Vessel) -> float | None:
    last = fluid.ask(AT_ENTROPY, _first(fluid, vessel), pascals=vessel.target)
    return last.rho and max(abs(vessel.end_kelvin / last.kelvin - 1), fluid.misfit(last) or 0.0)


def _time_misfit(fluid: Any, vessel: Vessel) -> float | None:
    """Each step's mass leaves at the flux of its middle. None past the model's end."""
    if vessel.met == ENDS_IN_BLOWDOWN:
        return None
    first = _first(fluid, vessel)
    top, bottom = (sqrt(log(pascals / vessel.back)) for pascals in (vessel.pascals, vessel.target))

    def at(z: float, near: Any) -> Any:
        question = AT_TEMPERATURE if vessel.isothermal else AT_ENTROPY
        return fluid.ask(question, near, pascals=vessel.back * exp(z * z), s=first.s)

    def between(z_high: float, high: Any, z_low: float, low: Any) -> float:
        middle = at(z := (z_high + z_low) / 2, high)
        steep = high.rho > 1.01 * low.rho or (0 < high.quality < 1) != (0 < low.quality < 1)
        if steep and z_high - z_low > 1e-5:
            return between(z_high, high, z, middle) + between(z, middle, z_low, low)
        return float((high.rho - low.rho) / fluid.throat(middle, vessel.back / 1e5).flux)

    # The steps are even in √ln(P/Pb).
    total, before, width = 0.0, first, (top - bottom) / _STEPS
    for step in range(_STEPS):
        z = top - step * width
        total += between(z, before, z - width, after := at(z - width, before))
        before = after
    return abs(vessel.whole / total - 1)
