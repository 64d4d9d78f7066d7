"""Seawater, glycols and brines by name and strength."""

from math import exp

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import valvekit
from tests.properties.support import rules
from tests.support import assert_agrees_with_reference, message, table
from valvekit.properties.substances import built_in

VALVE = {"mass_flow_kg_h": 500_000, "p1_bara": 10, "dp_bar": 1, "fl": 0.9, "t1_c": 20}
SOLUTIONS = {
    "seawater": "MITSW[0.035]",
    "seawater 12 %": "MITSW[0.12]",
    "40 % ethylene glycol": "MEG[0.4]",
    "MEG 60%": "MEG[0.6]",
    "60 vol% MEG": "AEG[0.6]",
    "30% propylene glycol": "MPG[0.3]",
    "MPG 60 wt%": "MPG[0.6]",
    "MPG 45 % v/v": "APG[0.45]",
    "20 % NaCl brine": "MNA[0.2]",
    "calcium chloride 25 %": "MCA[0.25]",
}


def size(*changes):
    result = valvekit.size_control_valves(table(VALVE, *changes))
    if (result["status"] != "error").any():
        assert_agrees_with_reference(result)
    return result


def span(fluid):
    return max(PropsSI("T_freeze", "T", 300, "P", 1e6, fluid), PropsSI("Tmin", fluid)), PropsSI("Tmax", fluid)


@pytest.mark.parametrize(
    ("label", "spellings"),
    [
        ("seawater, 3.5 % by mass", ["seawater", "Sea Water", "海水", "Seawater (35 g/kg)"]),
        ("seawater, 4.2 % by mass", ["seawater 4.2 %", "4,2% sea water"]),
        (
            "ethylene glycol solution, 40 % by mass",
            ["MEG 40%", "40wt% MEG", "MEG,40%", "40% MEG/water", "40%乙二醇水溶液", "乙二醇溶液（40%）"],
        ),
        ("ethylene glycol solution, 40 % by volume", ["MEG 40 vol%", "40% MEG by volume", "体积分数40%乙二醇"]),
        ("propylene glycol solution, 30 % by mass", ["30% propylene glycol", "30%丙二醇"]),
        ("sodium chloride brine, 20 % by mass", ["20 % NaCl brine", "20%氯化钠溶液", "20%食盐水"]),
        ("calcium chloride brine, 25 % by mass", ["CaCl₂ brine, 25 wt%", "25%氯化钙盐水"]),
    ],
)
def test_names(label, spellings):
    assert {built_in(spelling).label for spelling in spellings} == {label}


def test_a_name_in_doubt_stays_unknown():
    names = ["MEG", "brine", "40% glycol", "TEG 40%", "MEG 20% water", "MEG 30-40%", "40 mol% MEG", "NaCl 20 vol%"]
    assert [name for name in [*names, "MEG 80%", "LPG 40%", "seawater 42 %", "oily seawater"] if built_in(name)] == []


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("ethylene glycol", "give its strength"),
        ("盐水", "give its strength"),
        ("MEG 80%", "from a strength of 0 to 60"),
    ],
)
def test_the_finding_says_what_the_name_lacks(name, words):
    assert words in message(size({"fluid": name}), "unknown_fluid")
    assert words in message(size({"fluid": name, "phase": "liquid", "sg": 1.1}), "fluid_not_looked_up")
    assert "strength" not in message(size({"fluid": "slops"}), "unknown_fluid")


@pytest.mark.parametrize("name", SOLUTIONS)
def test_within_the_tolerance_of_coolprop_over_the_whole_range(name):
    fluid = f"INCOMP::{SOLUTIONS[name]}"
    low, high = span(fluid)
    kelvins = np.linspace(low + 1e-3, high - 1e-3, 37)
    result = size(*({"fluid": name, "t1_c": each - 273.15} for each in kelvins))
    assert result["looked_up_density_kg_m3"].to_numpy() == pytest.approx(
        PropsSI("D", "T", kelvins, "P", 1e6, fluid), 2e-4
    )
    viscosity = 1e3 * PropsSI("V", "T", kelvins, "P", 1e6, fluid)
    assert result["looked_up_viscosity_cp"].to_numpy() == pytest.approx(viscosity, 2e-4)
    assert {*result["property_source"], *result["looked_up_phase"]} == {"CoolProp", "liquid"}
    checked = valvekit.verify(result).drop_nulls("look_up_difference")["output"]
    assert {*checked} == {"looked_up_density_kg_m3", "looked_up_viscosity_cp", "looked_up_vapor_pressure_bara"}


def test_vapour_pressure():
    result = size({"fluid": "seawater", "t1_c": 60}, {"fluid": "20 % NaCl brine", "t1_c": 30})
    water = 80 / 18.015 / (80 / 18.015 + 20 / 58.443)
    expected = (
        PropsSI("P", "T", 333.15, "Q", 0, "INCOMP::MITSW[0.035]"),
        water * PropsSI("P", "T", 303.15, "Q", 0, "Water"),
    )
    assert 1e5 * result["looked_up_vapor_pressure_bara"].to_numpy() == pytest.approx(expected, 3e-4)


@pytest.mark.parametrize("name", [name for name in SOLUTIONS if "sea" not in name and "vol%" not in name])
def test_raoults_law_errs_high(name):
    """At its freezing point a solution has the vapour pressure of ice, which is by Murphy and Koop (2005)."""
    t = span(f"INCOMP::{SOLUTIONS[name]}")[0] + 1e-3
    ice = 1e-5 * exp(9.550426 - 5723.265 / t + 3.53068 * np.log(t) - 0.00728332 * t)
    assert ice < size({"fluid": name, "t1_c": t - 273.15})["looked_up_vapor_pressure_bara"][0] < 1.5 * ice


def test_frozen_boiling_and_out_of_range_are_said():
    result = size(
        {"fluid": "30% MEG", "t1_c": -20},
        {"fluid": "20% NaCl", "t1_c": 60},
        {"fluid": "seawater", "t1_c": 110, "p1_bara": 1.1, "dp_bar": 0.05},
        {"fluid": "seawater", "phase": "gas"},
        {"fluid": "seawater", "t1_c": None},
    )
    expected = ["no_fluid_data", "no_fluid_data", "liquid_above_saturation", "no_fluid_data", "missing_t1"]
    assert [rules(result, row) - {"missing_density"} for row in range(5)] == [{each} for each in expected]
    assert "frozen" in message(result, "no_fluid_data")


def test_a_row_with_its_own_density_is_sized_with_a_warning():
    result = size({"fluid": "30% MEG", "t1_c": -20, "sg": 1.05}, {"fluid": "20% NaCl", "t1_c": 60, "sg": 1.13})
    assert all({"beyond_fluid_model", "assumed_vapor_pressure"} <= rules(result, row) for row in (0, 1))
    assert result["looked_up_viscosity_cp"].null_count() == 2


def test_just_past_boiling_is_saturated():
    boiling = 100.8
    result = size({"fluid": "seawater", "t1_c": boiling + 1, "p1_bara": 1.01325, "dp_bar": 0.1})
    assert "taken_as_saturated" in rules(result)
    assert result["looked_up_vapor_pressure_bara"][0] == pytest.approx(1.01325)
