"""Blowdown of known fluids, against CoolProp."""

import numpy as np
import pytest

from tests.physics import assert_no_jump
from tests.piping.real_fluids import NATURAL_GAS_CELL, blowdown
from tests.support import assert_agrees_with_reference, message, rules, table
from valvekit import size_blowdowns

OUTLET = {"vessel_volume_m3": 10.0, "orifice_diameter_mm": 20.0, "kd": 0.84, "back_pressure_bara": 1.0}
VESSEL = OUTLET | {"fluid": "Methane", "t1_c": 50.0, "p1_bara": 200.0, "target_pressure_bara": 20.0}
CHANGES = "phase_changes_on_path"


def sized(*changes):
    result = size_blowdowns(table(VESSEL, *changes))
    assert_agrees_with_reference(result)
    return result


@pytest.mark.parametrize(
    ("seed", "fluid", "t1", "p1", "target", "back"),
    [
        (1, {"fluid": "Hydrogen"}, 20, 600, 100, 1),
        (2, {"fluid": "Nitrogen"}, 20, 100, 35, 30),
        (3, {"fluid": "Ethylene"}, 40, 90, 20, 1),
        (4, {"fluid": "CO2"}, 60, 90, 25, 1),
        (5, {"fluid": "Propane"}, 60, 12, 3, 2),
        (6, {"fluid": None, "composition": NATURAL_GAS_CELL}, 70, 150, 70, 1),
    ],
)
def test_times_are_those_of_an_independent_blowdown(seed, fluid, t1, p1, target, back):
    hotter, higher = np.random.default_rng(seed).uniform(1, 1.1, 2).tolist()
    pressures = {"p1_bara": p1 * higher, "target_pressure_bara": target, "back_pressure_bara": back}
    row = sized(fluid | pressures | {"t1_c": t1 * hotter}).row(0, named=True)
    time, peak, coldest = blowdown(row, isothermal=False)
    assert (row["time_adiabatic_s"], row["peak_flow_kg_h"]) == pytest.approx((time, peak), rel=2e-3)
    assert row["final_temperature_c"] == pytest.approx(coldest, abs=0.02)
    assert row["time_isothermal_s"] == pytest.approx(blowdown(row, isothermal=True)[0], rel=2e-3)


@pytest.mark.parametrize("p1", [1.001, 1.5, 3.0])
def test_a_thin_gas_empties_to_the_back_pressure_as_an_ideal_one(p1):
    argon = {"fluid": "Argon", "t1_c": 150.0, "p1_bara": p1, "target_pressure_bara": 1.0}
    result = sized(argon, argon | {"z": 1.0})
    names = ["peak_flow_kg_h", "reaction_force_n", "time_adiabatic_s", "time_isothermal_s", "choked_time_adiabatic_s"]
    assert result[names].row(0) == pytest.approx(result[names].row(1), rel=5e-3)
    assert result["choked"].to_list() == [p1 > 2.1] * 2


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"t1_c": 0.0}, "in the vessel"),
        ({"fluid": None, "composition": NATURAL_GAS_CELL, "t1_c": 20.0, "target_pressure_bara": 50.0}, "in the vessel"),
        ({"fluid": "CO2", "t1_c": 35.0, "p1_bara": 150.0, "target_pressure_bara": 120.0}, "in the orifice"),
        ({"fluid": "CO2", "t1_c": 20.0, "p1_bara": 40.0, "target_pressure_bara": 7.0}, "freezes"),
    ],
)
def test_a_change_of_phase_is_reported(change, words):
    assert words in message(sized(change), CHANGES)


def test_past_freezing_there_is_a_time_but_no_temperature():
    vessels = table(VESSEL | {"fluid": "CO2", "t1_c": 20.0, "p1_bara": 40.0, "target_pressure_bara": 1.5})
    result = size_blowdowns(vessels)
    assert (rules(result), result["final_temperature_c"][0]) == ({CHANGES}, None)
    assert_agrees_with_reference(result)
    assert_no_jump(size_blowdowns, vessels, "target_pressure_bara", 1, 10, "time_adiabatic_s")


def test_a_typed_z_or_gamma_wins_and_is_doubted():
    typed = {"z": 1.0, "gamma": 1.3, "p1_bara": 350.0}
    result = sized(typed, typed | {"fluid": None, "phase": "gas", "molar_mass": 16.0428})
    assert result["time_adiabatic_s"][0] == pytest.approx(result["time_adiabatic_s"][1], rel=1e-5)
    assert "real isentropic exponent" in message(result, "gas_not_ideal")
