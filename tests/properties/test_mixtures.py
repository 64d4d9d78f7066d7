"""Compositions: how they are read, and their properties against CoolProp's mixtures."""

import numpy as np
import polars as pl
import pytest
from CoolProp import CoolProp

import valvekit
from tests.support import assert_agrees_with_reference, message, rules, table

VALVE = {"mass_flow_kg_h": 5000, "p1_bara": 60, "dp_bar": 2, "fl": 0.9, "xt": 0.7, "t1_c": 20}
GAS = "methane 90, ethane 6, CO2 4"


def size(*changes):
    result = valvekit.size_control_valves(table(VALVE, *changes))
    if (result["status"] != "error").any():
        assert_agrees_with_reference(result)
    return result


def drawn(typical, count, seed):
    """Compositions as text, each with a state of CoolProp's."""
    random = np.random.default_rng(seed)
    for _ in range(count):
        shares = np.array(list(typical.values())) * random.uniform(0.5, 1.5, len(typical))
        shares = (shares / shares.sum()).round(6)
        state = CoolProp.AbstractState("HEOS", "&".join(typical))
        state.set_mole_fractions((shares / shares.sum()).tolist())
        yield ", ".join(f"{name} {share}" for name, share in zip(typical, shares, strict=True)), state, random


def test_natural_gas_against_coolprop():
    typical = {"Methane": 88, "Ethane": 5, "Propane": 1.5, "n-Butane": 0.4, "Nitrogen": 2, "CO2": 2, "Hydrogen": 1}
    rows, expected = [], []
    for text, state, random in drawn(typical, 40, 1):
        rows.append({"composition": text, "p1_bara": random.uniform(3, 300), "t1_c": random.uniform(-5, 150)})
        state.specify_phase(CoolProp.iphase_supercritical)
        state.update(CoolProp.PT_INPUTS, rows[-1]["p1_bara"] * 1e5, rows[-1]["t1_c"] + 273.15)
        exponent = state.speed_sound() ** 2 * state.rhomass() / state.p()
        expected.append((state.rhomass(), state.compressibility_factor(), state.speed_sound(), exponent))
    result = size(*rows)
    found = result.select("looked_up_density_kg_m3", "looked_up_z", "looked_up_speed_of_sound_m_s", "looked_up_gamma")
    assert found.to_numpy() == pytest.approx(np.array(expected), rel=2e-4)
    assert set(result["looked_up_phase", "looked_up_fluid"].rows()) == {("gas", "mixture")}


def test_lpg_against_coolprop():
    rows, expected = [], []
    for text, state, random in drawn({"Ethane": 2, "Propane": 50, "IsoButane": 15, "n-Butane": 33}, 20, 2):
        p, kelvin = random.uniform(18, 25), random.uniform(240, 315)
        rows.append({"composition": text, "p1_bara": p, "t1_c": kelvin - 273.15})
        state.update(CoolProp.QT_INPUTS, 0, kelvin)
        vapor_pressure = state.p() / 1e5
        state.update(CoolProp.PQ_INPUTS, p * 1e5, 0)
        bubble = state.T()
        state.specify_phase(CoolProp.iphase_liquid)
        state.update(CoolProp.PT_INPUTS, p * 1e5, kelvin)
        expected.append((state.rhomass(), vapor_pressure, bubble))
    found = size(*rows).select(
        "looked_up_density_kg_m3", "looked_up_vapor_pressure_bara", pl.col("looked_up_bubble_point_c") + 273.15
    )
    assert found.to_numpy() == pytest.approx(np.array(expected), rel=5e-4)


def test_a_nearly_pure_mixture_has_the_viscosity_of_its_component():
    gas = size({"composition": "methane 99.9, ethane 0.1"}, {"fluid": "methane"})["looked_up_viscosity_cp"]
    liquid = size({"composition": "nC4 99.9, C3 0.1"}, {"fluid": "butane"})["looked_up_viscosity_cp"]
    assert gas[0] == pytest.approx(gas[1], rel=0.04)
    assert liquid[0] == pytest.approx(liquid[1], rel=0.1)


def test_the_state_gives_two_phases_and_a_stated_phase_must_fit_it():
    state = CoolProp.AbstractState("HEOS", "Propane&n-Butane")
    state.set_mole_fractions([0.5, 0.5])
    state.update(CoolProp.PQ_INPUTS, 8e5, 1)
    dew = state.T() - 273.15
    state.update(CoolProp.PQ_INPUTS, 8e5, 0.4)
    by_mass = 0.4 * np.dot(state.mole_fractions_vapor(), [44.0956, 58.1222]) / (1e3 * state.molar_mass())
    lpg = {"composition": "propane 50, butane 50", "p1_bara": 8, "t1_c": state.T() - 273.15}
    result = size(
        lpg,
        lpg | {"t1_c": dew + 5},
        lpg | {"phase": "gas"},
        lpg | {"phase": "gas", "t1_c": dew - 1},
        {"composition": GAS, "phase": "liquid", "p1_bara": 200},
    )
    assert result["looked_up_phase"][:2].to_list() == ["two_phase", "gas"]
    assert result["looked_up_gas_fraction"][0] == pytest.approx(by_mass, rel=1e-3)
    assert result["looked_up_dew_point_c"][1] == pytest.approx(dew, abs=0.02)
    assert rules(result, 2) == {"vapor_below_saturation"}
    assert "taken_as_saturated" in rules(result, 3)
    assert result["status"][4] == "error"


def test_dense_carbon_dioxide_with_nitrogen_is_one_liquid_at_every_pressure():
    rows = ({"composition": "CO2 96, N2 4", "p1_bara": p, "t1_c": t} for p in range(66, 100) for t in (-3.7, 1.3))
    assert set(size(*rows)["looked_up_phase"]) == {"liquid"}


def test_ways_to_write_one_composition():
    texts = [GAS, "CH4 0.9; C2H6 0,06; CO2 0,04", "90% C1, 6% C2, 4% carbon dioxide", "甲烷90，乙烷6，二氧化碳4"]
    texts += ["methane: 90.9, ethane=6.06, CO2 (4.04), propane 0"]
    kv = size(*({"composition": text, "fluid": "Fuel gas"} for text in texts))["required_kv"]
    assert kv.to_list() == pytest.approx([kv[0]] * len(texts), rel=1e-9)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("methane 80, ethane 6", "add up to 86"),
        ("methane 0.9, ethane 0.3", "add up to 1.2"),
        ("methane 90, C6+ 10", "'C6+' is not a known component"),
        ("methane 90, R22 10", "no model for R22"),
        ("methane 50, CH4 50", "methane twice"),
        ("methane 90 wt%, ethane 10 wt%", "by mass"),
    ],
)
def test_a_faulty_composition_is_an_error_even_beside_a_known_name(text, words):
    result = size({"composition": text, "fluid": "methane"})
    assert result["status"][0] == "error"
    assert words in message(result, "bad_composition")


def test_outside_the_models_range_it_says_so():
    result = size({"composition": GAS, "t1_c": 500}, {"composition": GAS, "p1_bara": 900}, {"composition": GAS})
    assert ["beyond_fluid_model" in rules(result, row) for row in range(3)] == [True, True, False]


def test_a_rows_result_does_not_depend_on_what_was_asked_before():
    rows = [{"composition": "C1 70, C2 10, C3 10, nC5 10", "t1_c": 7.25 * k, "dp_bar": 40} for k in range(24)]
    together = size(*rows).drop("tag")
    assert together.equals(pl.concat(size(row).drop("tag") for row in rows[::-1]).reverse())


@pytest.mark.parametrize(("wet", "dry"), [("propane 99.95, water 0.05", "propane"), ("CO2 99.7, water 0.3", "CO2")])
def test_a_trace_of_water_leaves_a_liquid_a_liquid(wet, dry):
    states = [
        (t, share * CoolProp.PropsSI("P", "T", t + 273.15, "Q", 0, dry) / 1e5)
        for t in (5, 20, 27)
        for share in (1.1, 1.5, 3)
    ]
    with_water, without = (
        size(*({**fluid, "t1_c": t, "p1_bara": p} for t, p in states))
        for fluid in ({"composition": wet}, {"fluid": dry})
    )
    assert set(with_water["looked_up_phase"]) == {"liquid"}
    assert with_water["required_kv"].to_list() == pytest.approx(without["required_kv"].to_list(), rel=0.02)


def test_water_does_not_hide_a_hydrocarbon_liquid():
    rich = "C1 70, C2 10, C3 10, nC5 9.9"
    result = size({"composition": f"{rich}, water 0.1"}, {"composition": rich})
    assert result["looked_up_gas_fraction"][0] == pytest.approx(result["looked_up_gas_fraction"][1], abs=0.01)


def test_an_equals_sign_may_mark_an_olefin():
    texts = ["C3= 95, C2 5", "propylene 95, ethane 5", "C1=90, C3=10", "methane 90, propane 10"]
    result = size(*({"composition": text} for text in [*texts, "C2= 100", "C1 95, C2=5", "C1 98; H2S 15,000 ppm"]))
    kv = result["required_kv"]
    assert (kv[0], kv[2]) == (kv[1], kv[3])
    assert result["status"][4:].to_list() == ["error"] * 3


def test_a_name_that_contradicts_the_composition_is_warned_of():
    result = size(*({"composition": GAS, "fluid": name} for name in ("hydrogen", "methane", "Fuel gas")))
    assert ["composition_contradicts_name" in rules(result, row) for row in range(3)] == [True, False, False]
