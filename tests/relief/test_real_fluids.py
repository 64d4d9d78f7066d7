"""Safety valves on known fluids, against a nozzle that is integrated on CoolProp."""

import numpy as np
import polars as pl
import pytest
from CoolProp import CoolProp
from CoolProp.CoolProp import PropsSI

import valvekit
from tests.support import CASES, assert_agrees_with_reference, assert_matches_published, rules, table

VALVE = {"standard": "api520", "overpressure_pct": 10, "back_pressure_barg": 0, "mass_flow_kg_h": 3600.0, "kd": 0.9}
FLUIDS = (
    *("Methane", "Ethane", "Ethylene", "Propane", "Propylene", "n-Butane", "IsoButane", "n-Pentane", "n-Hexane"),
    *("n-Octane", "Benzene", "Toluene", "Methanol", "Ammonia", "CO2", "HydrogenSulfide", "Nitrogen", "Oxygen"),
    *("Hydrogen", "R134a"),
)


def at(p, **changes):
    return {"set_pressure_barg": (p - 1.01325) / 1.1, **changes}


def size(*changes):
    result = valvekit.size_relief_valves(table(VALVE, *changes))
    assert_agrees_with_reference(result)
    return result


def nozzle_area(state, back=1.01325e5):
    """In mm², for 1 kg/s and a Kd of 0.9. It steps down the isentrope from that state, and again around the peak."""
    high, entropy, enthalpy, best = state.p(), state.smass(), state.hmass(), 0.0
    low = back
    for count in (20, *[6] * 6):
        pressures, fluxes = np.linspace(high, low, count + 1), [0.0]
        for pascals in pressures[1:]:
            try:
                state.update(CoolProp.PSmass_INPUTS, pascals, entropy)
                fluxes.append(state.rhomass() * np.sqrt(2 * max(enthalpy - state.hmass(), 0)))
            except ValueError:
                fluxes.append(0.0)
            if 0 < fluxes[-1] < fluxes[-2]:
                break
        peak = int(np.argmax(fluxes))
        best, high, low = max(best, fluxes[peak]), pressures[max(peak - 1, 0)], pressures[min(peak + 1, count)]
    return 1e6 / (0.9 * best)


def state_of(fluid, inputs, p, other):
    state = CoolProp.AbstractState("HEOS", fluid)
    state.update(inputs, p * 1e5, other)
    return state


@pytest.mark.parametrize("name", ["real_gas_named", "hot_liquid_claim"])
def test_wrong_answer_cases(name):
    result = valvekit.size_relief_valves(pl.read_csv(CASES / "wrong_answers" / f"relief_{name}.csv"))
    assert_matches_published(result)
    assert_agrees_with_reference(result)
    assert set(result["flux_method"]) == {"direct_integration"}


@pytest.mark.parametrize("fluid", FLUIDS)
def test_no_area_is_over_two_percent_below_the_nozzles(fluid):
    """A hundred states of each: gas, liquid, near the critical point and two-phase, some against a back pressure."""
    random, rows, expected = np.random.default_rng(FLUIDS.index(fluid)), [], []
    tc, pc, hottest = (PropsSI(key, fluid) for key in ("Tcrit", "pcrit", "Tmax"))
    while len(rows) < 100:
        near, mixed = len(rows) % 3 == 0, len(rows) % 10 == 1
        p = pc / 1e5 * (random.uniform(0.8, 1.6) if near else np.exp(random.uniform(-1.6, -0.05 if mixed else 1.2)))
        kelvin = min(hottest, tc * (random.uniform(0.96, 1.08) if near else random.uniform(0.78, 1.4)))
        if mixed and not near:
            state = state_of(fluid, CoolProp.PQ_INPUTS, p, random.random() ** 2)
            row = {"phase": "two_phase", "gas_fraction": state.Q()}
        else:
            state = state_of(fluid, CoolProp.PT_INPUTS, p, kelvin)
            row = {"t1_c": kelvin - 273.15}
            if p < pc / 1e5 and abs(kelvin - PropsSI("T", "P", p * 1e5, "Q", 0, fluid)) < 0.6:
                continue
        back = random.uniform(0.5, 0.9) * p if random.random() < 0.2 else 1.01325
        rows.append(at(p, fluid=fluid, back_pressure_barg=back - 1.01325, viscosity_factor=1, **row))
        expected.append(nozzle_area(state, back * 1e5))
    result = valvekit.size_relief_valves(table(VALVE, *rows))
    ratio = result["required_area_mm2"].to_numpy() / expected
    integrated = (result["flux_method"] == "direct_integration").to_numpy()
    assert ratio.min() > 0.98
    assert ratio.max() < 1.08
    assert ratio[integrated] == pytest.approx(1, abs=0.005)
    assert_agrees_with_reference(result[::10])


def test_a_nearly_ideal_gas_keeps_the_standards_equation():
    duty = at(12, phase="gas", t1_c=20)
    result = size(duty | {"fluid": "nitrogen"}, duty | {"molar_mass": 28.0135, "gamma": 1.4, "z": 0.9973})
    assert result["flux_method"].to_list() == ["standard"] * 2
    assert result["required_area_mm2"][0] == pytest.approx(result["required_area_mm2"][1], rel=3e-4)


def test_typed_values_win_and_are_warned_of():
    hexane, propane = at(18, fluid="hexane", t1_c=275), at(20, fluid="propane", t1_c=50)
    result = size(
        hexane | {"gamma": 1.045},
        propane | {"vapor_pressure_bara": 0.5},
        propane | {"vapor_pressure_bara": 17.1},
        propane | {"density_90_kg_m3": 440},
    )
    assert result["flux_method"].to_list() == ["standard", "standard", "direct_integration", "standard"]
    assert ["real_fluid_passes_less" in rules(result, row) for row in range(4)] == [True, True, False, True]


@pytest.mark.parametrize("standard", ["api520", "iso4126"])
def test_hot_water_and_boiling_water(standard):
    duty = at(20, fluid="water", phase="liquid", standard=standard, kdr=0.9, kd=None, viscosity_factor=1)
    result = size(duty | {"t1_c": 200}, duty | {"t1_c": 212.4}, duty | {"t1_c": 60})
    states = state_of("Water", CoolProp.PT_INPUTS, 20, 473.15), state_of("Water", CoolProp.PQ_INPUTS, 20, 0)
    assert result["required_area_mm2"][:2].to_list() == pytest.approx([nozzle_area(each) for each in states], rel=5e-3)
    assert result["flux_method"].to_list() == ["direct_integration"] * 2 + ["standard"]


def test_the_omega_density_is_that_of_an_isentropic_flash():
    result = size(at(12, fluid="propane", phase="two_phase", gas_fraction=0.2))
    entropy = PropsSI("S", "P", 12e5, "Q", 0.2, "Propane")
    expected = PropsSI("D", "P", 10.8e5, "S", entropy, "Propane")
    assert result["looked_up_density_90_kg_m3"][0] == pytest.approx(expected, rel=2e-4)


@pytest.mark.parametrize("fluid", ["Propane", "Water"])
def test_a_fire_needs_only_the_fluids_name(fluid):
    fire = at(20, case="fire", fluid=fluid, mass_flow_kg_h=None, drainage="yes")
    vessel = {"vessel_shape": "sphere", "vessel_diameter_m": 4, "liquid_level_m": 4, "vessel_elevation_m": 0}
    result = size(fire | {"wetted_area_m2": 16 * np.pi}, fire | vessel)
    latent = PropsSI("H", "P", 20e5, "Q", 1, fluid) - PropsSI("H", "P", 20e5, "Q", 0, fluid)
    load = 43200 * (16 * np.pi) ** 0.82 / latent
    assert result["looked_up_t1_c"][0] == pytest.approx(PropsSI("T", "P", 20e5, "Q", 1, fluid) - 273.15, abs=0.02)
    assert result["looked_up_latent_heat_kj_kg"][0] == pytest.approx(latent / 1e3, rel=2e-4)
    assert result["relief_load_kg_h"].to_list() == pytest.approx([3600 * load] * 2, rel=1e-3)
    expected = load * nozzle_area(state_of(fluid, CoolProp.PQ_INPUTS, 20, 1))
    # Steam keeps Napier's equation, which allows for vapour that condenses late.
    assert result["required_area_mm2"][0] == pytest.approx(expected, rel=0.03 if fluid == "Water" else 0.02)


def test_a_fire_above_the_critical_pressure_has_no_latent_heat_and_a_wide_boiling_mixture_is_warned_of():
    fire = {"case": "fire", "mass_flow_kg_h": None, "wetted_area_m2": 50}
    result = size(at(50, fluid="propane", t1_c=110, **fire), at(15, composition="C3 50, nC4 50", **fire))
    assert "missing_latent_heat" in rules(result, 0)
    assert "boils_over_range" in rules(result, 1)


def test_dry_ice_in_the_nozzle_is_warned_of():
    assert "nozzle_not_integrated" in rules(size(at(7, fluid="CO2", t1_c=-48)))


def test_a_mixtures_nozzle():
    """A dry gas needs no flash, so CoolProp can follow it with its phase imposed."""
    state = CoolProp.AbstractState("HEOS", "Methane&Ethane")
    state.set_mole_fractions([0.9, 0.1])
    state.specify_phase(CoolProp.iphase_supercritical)
    state.update(CoolProp.PT_INPUTS, 150e5, 290.0)
    entropy, enthalpy, kelvin, fluxes = state.smass(), state.hmass(), 290.0, []
    for density in state.rhomass() * np.arange(0.98, 0.55, -0.01):
        for _ in range(5):
            state.update(CoolProp.DmassT_INPUTS, density, kelvin)
            kelvin *= 1 + (entropy - state.smass()) / state.cvmass()
        fluxes.append(density * np.sqrt(2 * (enthalpy - state.hmass())))
    result = size(at(150, composition="methane 90, ethane 10", t1_c=16.85))
    assert result["required_area_mm2"][0] == pytest.approx(1e6 / (0.9 * max(fluxes)), rel=1e-3)


def test_no_latent_heat_is_looked_up_where_something_else_may_boil():
    fire = at(12, case="fire", mass_flow_kg_h=None, wetted_area_m2=50)
    rows = [{"fluid": "condensate"}, {"fluid": "methane", "t1_c": 150}, {"fluid": "propane", "molar_mass": 72}]
    result = size(*(fire | row for row in [*rows, {"fluid": "steam condensate"}]))
    assert ["missing_latent_heat" in rules(result, row) for row in range(4)] == [True, True, True, False]


@pytest.mark.parametrize(
    ("fluid", "t", "high", "p"),
    [("CO2", 40, 200, 67), ("Ethylene", 20, 100, 61), ("Methane", 20, 200, 23), ("Propane", 40, 60, 12)],
)
def test_a_burst_tube_passes_no_less_than_the_real_fluid(fluid, t, high, p):
    tube = at(
        p, fluid=fluid, t1_c=t, mass_flow_kg_h=None, tube_bore_mm=15, high_side_pressure_bara=high, tube_coefficient=0.7
    )
    result = size(tube, tube | {"gamma": 1.3})
    flux = 1 / (0.9 * nozzle_area(state_of(fluid, CoolProp.PT_INPUTS, high, t + 273.15), p * 1e5))
    assert 0.99 < result["relief_load_kg_h"][0] / (3600 * 0.7 * 2 * np.pi / 4 * 15**2 * flux) < 1.15
    assert "high_side_gamma_low" in rules(result, 1)


def test_the_reaction_of_a_dense_gas_is_that_of_the_gas_once_let_down():
    """API 520 Part II has F = 129 W √(k T/((k + 1) M)) + A P, with no Z."""
    result = size(at(56, fluid="propane", t1_c=100, orifice="G", outlet_diameter_mm=300))
    flow, k = result["capacity_kg_h"][0] / 0.9 / 3600, result["looked_up_gamma"][0]
    assert result["reaction_force_n"][0] == pytest.approx(
        129 * flow * np.sqrt(k * 373.15 / ((k + 1) * 44.096)), rel=2e-3
    )
