"""A line and a blowdown worked out on CoolProp alone, in SI units."""

from itertools import pairwise
from math import pi, sqrt

import CoolProp
import numpy as np
from fluids.friction import Colebrook

NATURAL_GAS = {"Methane": 0.9, "Ethane": 0.06, "Propane": 0.02, "CO2": 0.02}
NATURAL_GAS_CELL = "methane 90, ethane 6, propane 2, CO2 2"


def state_of(row):
    """At the row's inlet. The mixture is held to one phase."""
    fractions = {row["fluid"]: 1.0} if row.get("fluid") else NATURAL_GAS
    state = CoolProp.AbstractState("HEOS", "&".join(fractions))
    if len(fractions) > 1:
        state.set_mole_fractions(list(fractions.values()))
        state.specify_phase(CoolProp.iphase_gas)
    state.update(CoolProp.PT_INPUTS, 1e5 * row["p1_bara"], row["t1_c"] + 273.15)
    return state


def _settle(state, pascals, heat):
    """Move the temperature until `heat()`, the J/kg that are in excess, is nothing."""
    kelvin = state.T()
    for _ in range(50):
        state.update(CoolProp.PT_INPUTS, pascals, kelvin)
        kelvin -= (step := heat() / state.cpmass())
        if abs(step) < 1e-7:
            return
    raise ArithmeticError


def _pipe(row, flow, bore):
    """G and N."""
    flux, diameter = flow / 3600 / (pi / 4 * (bore / 1000) ** 2), bore / 1000
    f = Colebrook(flux * diameter / (row["viscosity_cp"] / 1000), row["roughness_mm"] / bore)
    return flux, f * row["length_m"] / diameter + (row.get("k_fittings") or 0.0)


def outlet(row, flow, bore, steps=60):
    """The drop in bar, the velocity and the speed of sound, by equal steps in length."""
    state, (flux, resistance), lift = state_of(row), _pipe(row, flow, bore), 9.80665 * (row.get("rise_m") or 0.0)
    total, pascals = state.hmass() + (flux / state.rhomass()) ** 2 / 2, state.p()
    for step in range(1, steps + 1):
        start, before = pascals, state.rhomass()

        def heat(step=step):
            excess = state.hmass() + (flux / state.rhomass()) ** 2 / 2 + lift * step / steps - total
            return 0.0 if row.get("gas_flow_model") == "isothermal" else excess

        for _ in range(5):
            mean = (before + state.rhomass()) / 2
            loss = (resistance * flux**2 / (2 * mean) + mean * lift) / steps
            pascals = start - loss - flux**2 * (1 / state.rhomass() - 1 / before)
            _settle(state, pascals, heat)
    return row["p1_bara"] - pascals / 1e5, flux / state.rhomass(), state.speed_sound()


def fanno_line(row, flow, bore, drop):
    """Of a level, adiabatic line, by steps in pressure: the share of its length that takes a drop, and the end."""
    state, (flux, resistance) = state_of(row), _pipe(row, flow, bore)
    total, taken = state.hmass() + (flux / state.rhomass()) ** 2 / 2, 0.0
    for high, low in pairwise(1e5 * np.geomspace(row["p1_bara"], row["p1_bara"] - drop, 150)):
        before = state.rhomass()
        if row.get("fluid") and before > state.rhomass_critical() and low < state.p_critical():
            state.specify_phase(CoolProp.iphase_liquid)
        _settle(state, low, lambda: state.hmass() + (flux / state.rhomass()) ** 2 / 2 - total)
        taken += (high - low) * (before + state.rhomass()) / flux**2 - 2 * np.log(before / state.rhomass())
    return taken / resistance, state, flux / state.rhomass()


def _expand(state, pascals, entropy, pure):
    if pure:
        state.update(CoolProp.PSmass_INPUTS, pascals, entropy)
    else:
        _settle(state, pascals, lambda: (state.smass() - entropy) * state.T())


def _flux(row, vessel):
    """The greatest on the isentrope, by a scan that closes in."""
    state = state_of(row | {"p1_bara": vessel.p() / 1e5, "t1_c": vessel.T() - 273.15} if not row.get("fluid") else row)

    def at(pascals):
        _expand(state, pascals, vessel.smass(), bool(row.get("fluid")))
        return state.rhomass() * sqrt(2 * (vessel.hmass() - state.hmass()))

    high, low = 0.999 * vessel.p(), max(0.35 * vessel.p(), 1e5 * row["back_pressure_bara"])
    for _ in range(4):
        pressures = np.linspace(high, low, 7)
        best = int(np.argmax(fluxes := [at(each) for each in pressures]))
        high, low = pressures[max(best - 1, 0)], pressures[min(best + 1, 6)]
    return fluxes[best]


def blowdown(row, isothermal, steps=25):
    """The time, the peak flow in kg/h and the last temperature in °C."""
    vessel, area = state_of(row), row["kd"] * pi / 4 * (row["orifice_diameter_mm"] / 1000) ** 2
    entropy, peak, time = vessel.smass(), 3600 * area * _flux(row, vessel), 0.0

    def go_to(pascals):
        if isothermal:
            vessel.update(CoolProp.PT_INPUTS, pascals, row["t1_c"] + 273.15)
        else:
            _expand(vessel, pascals, entropy, bool(row.get("fluid")))

    for high, low in pairwise(1e5 * np.geomspace(row["p1_bara"], row["target_pressure_bara"], steps + 1)):
        before = vessel.rhomass()
        go_to(sqrt(high * low))
        flux = _flux(row, vessel)
        go_to(low)
        time += row["vessel_volume_m3"] * (before - vessel.rhomass()) / (area * flux)
    return time, peak, vessel.T() - 273.15
