"""Typed values and blanks that would give too small a Kv without a word."""

import math

import pytest
from CoolProp.CoolProp import PropsSI
from fluids.control_valve import size_control_valve_l

from tests.control.duties import AIR, WATER
from tests.support import assert_agrees_with_reference, message, rules, table
from valvekit import size_control_valves, size_fittings
from valvekit.control.sizing.thick_liquids import viscosity_of_name
from valvekit.properties.names import _SPELLINGS

THICK = WATER | {"volume_flow_m3_h": 20.0, "p2_bara": 8.0, "t1_c": 40.0, "fl": 0.9, "fd": 0.46}
THICK |= {"valve_size_mm": 50.0, "rated_kv": 20.0}


def gas_of(fluid, p1, t1, cp_cv):
    state = ("P", p1 * 1e5, "T", t1 + 273.15, fluid)
    molar_mass, cp0 = PropsSI("M", *state), PropsSI("Cp0molar", *state)
    gamma = PropsSI("Cpmass", *state) / PropsSI("Cvmass", *state) if cp_cv == "real" else cp0 / (cp0 - 8.3145)
    gas = {"p1_bara": p1, "p2_bara": 0.6 * p1, "t1_c": t1, "molar_mass": 1e3 * molar_mass, "gamma": gamma, "xt": 0.7}
    return AIR | gas | {"z": PropsSI("Z", *state)}


@pytest.mark.parametrize("state", [("CO2", 40.0, 60.0), ("Propane", 22.0, 70.0), ("Methane", 70.0, 20.0)])
def test_a_real_cp_cv_is_questioned_and_the_ideal_one_is_not(state):
    result = size_control_valves(table({}, gas_of(*state, "real"), gas_of(*state, "ideal")))
    assert result["required_kv"][0] < 0.97 * result["required_kv"][1]
    assert "gamma_too_high" in rules(result, 0) - rules(result, 1)


def test_a_gamma_that_is_right_looked_up_or_unused_is_not_questioned():
    sound = [gas_of(fluid, 10.0, 20.0, "ideal") for fluid in ("Argon", "Krypton", "Xenon", "Helium", "Air")]
    steam = {"phase": "steam", "mass_flow_kg_h": 5e3, "p1_bara": 300.0, "p2_bara": 200.0, "t1_c": 400.0}
    others = [steam, gas_of("CO2", 40.0, 60.0, "real") | {"method": "dacheng"}, AIR | {"gamma": None, "molar_mass": 58}]
    result = size_control_valves(table({}, *sound, *others))
    assert not any("gamma_too_high" in rules(result, row) for row in range(result.height))


@pytest.mark.parametrize("method", ["iec60534", "dacheng"])
def test_a_blank_viscosity_does_not_pass_a_valve_on_residue(method):
    duty = THICK | {"fluid": "Vacuum residue", "method": method}
    assert size_control_valve_l(999.1, 3e3, 2.2e7, 5.0, 1e6, 8e5, 20 / 3600, 0.05, 0.05, 0.05, 0.9, 0.46) > 20
    result = size_control_valves(table(duty, {"viscosity_cp": 5000.0}, {}, {"fluid": "Sour water"}))
    assert result["status"].to_list() == ["fail", "warning", "ok"]
    assert "Vacuum residue" in message(result, "viscosity_may_matter")
    assert_agrees_with_reference(result)


@pytest.mark.parametrize(
    ("change", "warned"),
    [
        ({}, True),
        ({"t1_c": None}, True),
        ({"volume_flow_m3_h": None, "opening_pct": 50.0, "characteristic": "linear"}, True),
        ({"t1_c": 250.0}, False),
        ({"volume_flow_m3_h": 2000.0}, False),
        ({"volume_flow_m3_h": 0.0}, False),
        ({"viscosity_cp": 2.0}, False),
    ],
)
def test_an_oil_is_questioned_only_where_its_flow_may_not_be_turbulent(change, warned):
    result = size_control_valves(table(THICK | {"fluid": "Lube oil"} | change))
    assert ("viscosity_may_matter" in rules(result)) == warned


def test_a_liquid_with_no_telling_name_is_questioned_only_where_the_valve_has_little_to_spare():
    """At 100 cSt, Rev is about 300 in this valve, which then passes some 70 % of its turbulent 1 m³/h."""
    duty = {"phase": "liquid", "sg": 1.0, "p1_bara": 5.0, "p2_bara": 4.0, "t1_c": 40.0, "vapor_pressure_bara": 0.0}
    duty |= {"rated_kv": 1.0, "valve_size_mm": 15.0, "volume_flow_m3_h": 0.8}
    solved = {"p2_bara": None, "opening_pct": 100.0, "volume_flow_m3_h": 1.9}
    spared = ({"volume_flow_m3_h": 0.4}, {"sg": 0.7}, {"t1_c": 250.0}, solved | {"volume_flow_m3_h": 0.8})
    spared += tuple({"fluid": name, "t1_c": None} for name in ("Water", "Sour water", "Toluene", "Naphtha"))
    result = size_control_valves(table(duty, {}, {"fluid": "Product B"}, solved, *spared))
    assert [row for row in range(result.height) if "viscosity_may_matter" in rules(result, row)] == [0, 1, 2]
    assert "At 100 cSt" in message(result, "viscosity_may_matter")
    typed = size_control_valves(table(duty | {"kinematic_viscosity_cst": 100.0}, {}, solved))
    assert typed["status"].to_list() == ["fail"] * 2


def test_names_that_suggest_a_viscous_liquid():
    thick = ["HFO", "Crude", "lube_oil", "Bitumen 60/70", "Lean TEG", "Glycol water", "Oil/water", "50% caustic"]
    thick += ["Glucose syrup", "减压渣油", "润滑油", "乙二醇水溶液", "VGO蜡油"]
    thin = ["Boiler feed", "Oily water", "Crude unit sour water", "Diesel oil", "Naphtha", "Lean amine", "Start-up"]
    thin += ["Residual chlorine", "Crude methanol", "汽油", "含油污水", *_SPELLINGS]
    assert [name for name in thick + thin if not math.isnan(viscosity_of_name(name))] == thick


def test_a_fitting_on_a_viscous_liquid_is_questioned_too():
    duty = {"fitting": "globe_valve", "phase": "liquid", "sg": 1.0, "p1_bara": 10.0, "diameter_mm": 50.0}
    duty |= {"volume_flow_m3_h": 10.0, "t1_c": 40.0}
    result = size_fittings(table(duty, {"fluid": "Heavy fuel oil"}, {"fluid": "Naphtha"}))
    assert "viscosity_may_matter" in rules(result, 0) - rules(result, 1)
