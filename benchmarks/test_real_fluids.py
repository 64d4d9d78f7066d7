"""Fluids by name and by composition, against loops over the libraries that would otherwise give their properties."""

from itertools import count

import numpy as np
import pytest
from CoolProp import CoolProp
from fluids.control_valve import size_control_valve_g, size_control_valve_l
from thermo import PRMIX, CEOSGas, CEOSLiquid, ChemicalConstantsPackage, FlashVL

import valvekit
from benchmarks.plants import COMPONENTS, mixture_index, named_index

ROWS, LOOP_ROWS = 2_000_000, 12_000
MIXTURE_ROWS, COMPOSITIONS, FLASHES = 15_000, 200, 600


def coolprop_loop(plant, outlet=False):
    """It finds the inlet's properties and the Kv, and if asked the outlet's state. It has no checks or rules."""
    states = {name: CoolProp.AbstractState("HEOS", name) for name in ("toluene", "ethanol", "methane", "N2", "CO2")}
    states |= dict.fromkeys(("water", "steam"), CoolProp.AbstractState("IF97", "water"))
    rows = plant.select("fluid", "phase", "mass_flow_kg_h", "p1_bara", "p2_bara", "t1_c", "pipe_in_mm", "valve_size_mm")

    def kv(fluid, phase, flow, p1, p2, t, pipe, size):
        state, kelvin = states[fluid], t + 273.15
        state.update(CoolProp.PT_INPUTS, p1 * 1e5, kelvin)
        density, mass = state.rhomass(), state.molar_mass() * 1e3
        valve = {"P1": p1 * 1e5, "P2": p2 * 1e5, "mu": state.viscosity(), "D1": pipe / 1e3, "D2": pipe / 1e3}
        valve |= {"d": size / 1e3, "FL": 0.9, "Fd": 0.46}
        speed = state.speed_sound()
        if outlet:
            state.update(CoolProp.HmassP_INPUTS, state.hmass(), p2 * 1e5)
        if phase == "liquid":
            state.update(CoolProp.QT_INPUTS, 0.0, kelvin)
            return size_control_valve_l(density, state.p(), state.p_critical(), Q=flow / density / 3600, **valve)
        gamma, z = speed**2 * density / (p1 * 1e5), p1 * 1e5 * mass / (density * 8314.46 * kelvin)
        return size_control_valve_g(kelvin, mass, gamma=gamma, Z=z, Q=flow / mass * 22.414 / 3600, xT=0.7, **valve)

    rows = rows.rows()
    return lambda: [kv(*row) for row in rows]


def test_named_fluids_against_a_loop_over_coolprop_and_fluids(compare):
    plant = named_index(ROWS)
    loop, result = coolprop_loop(plant[:LOOP_ROWS]), valvekit.size_control_valves(plant[:LOOP_ROWS])
    assert (result["status"] == "error").mean() < 0.01
    assert np.nanmedian(np.abs(result["required_kv"].to_numpy() / np.array(loop()) - 1)) < 0.01
    name = "Six fluids by name against CoolProp and fluids"
    compare(name, lambda: valvekit.size_control_valves(plant), loop, ROWS, LOOP_ROWS, at_least=100, rounds=15)


def test_named_fluids_against_that_loop_with_the_outlet_state(compare):
    plant, name = named_index(ROWS), "The same, with the loop finding the outlet's state too"
    compare(name, lambda: valvekit.size_control_valves(plant), coolprop_loop(plant[:LOOP_ROWS], True), ROWS, LOOP_ROWS)


def test_mixtures_against_a_loop_over_thermo(compare):
    """Each round has new compositions and states. Only the compiled code and the components' equations are kept."""
    constants, correlations = ChemicalConstantsPackage.from_IDs(COMPONENTS)
    equation = {"Tcs": constants.Tcs, "Pcs": constants.Pcs, "omegas": constants.omegas}
    gas, liquid = (
        each(PRMIX, equation, HeatCapacityGases=correlations.HeatCapacityGases) for each in (CEOSGas, CEOSLiquid)
    )
    flasher = FlashVL(constants, correlations, gas=gas, liquid=liquid)
    plants, rounds = [mixture_index(MIXTURE_ROWS, COMPOSITIONS, seed) for seed in range(0, 16, 2)], count()
    sample = plants.pop()[:FLASHES]
    states = [
        (t + 273.15, p * 1e5, [float(part.split()[-1]) / 100 for part in text.split(",")])
        for t, p, text in sample.select("t1_c", "p1_bara", "composition").rows()
    ]

    def loop():
        return [flasher.flash(T=kelvin, P=pascals, zs=zs).rho_mass() for kelvin, pascals, zs in states]

    ours = valvekit.size_control_valves(sample)
    assert (ours["status"] == "error").sum() == 0
    assert np.nanmedian(ours["looked_up_density_kg_m3"].to_numpy() / np.array(loop())) == pytest.approx(1, abs=0.03)
    name = "200 compositions, none cached, against thermo's flash"
    compare(name, lambda: valvekit.size_control_valves(plants[next(rounds)]), loop, MIXTURE_ROWS, FLASHES, at_least=20)
