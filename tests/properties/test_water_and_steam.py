import subprocess
import sys

import numpy as np
import polars as pl
import pytest
from CoolProp.CoolProp import PropsSI

import valvekit
from tests.properties.support import rules
from tests.support import assert_agrees_with_reference, message, table

VALVE = {"mass_flow_kg_h": 5000, "p1_bara": 10, "dp_bar": 1, "fl": 0.9, "xt": 0.7, "fluid": None}
STEAM = VALVE | {"phase": "steam"}
WATER = VALVE | {"phase": "liquid", "fluid": "water"}
BOILING = 179.8856  # °C at 10 bar


def size(base, *changes, **settings):
    result = valvekit.size_control_valves(table(base, *changes), valvekit.Settings(**settings))
    if (result["status"] != "error").any():
        assert_agrees_with_reference(result)
    return result


def if97(output, p, t=None, quality=None):
    second = ("Q", quality) if t is None else ("T", t + 273.15)
    return PropsSI(output, "P", p * 1e5, *second, "IF97::Water")


@pytest.mark.parametrize(
    ("base", "p", "t"),
    [(STEAM, 10, 300), (STEAM, 250, 600), (STEAM, 250, 390), (STEAM, 30, 900), (WATER, 10, 80), (WATER, 250, 365)],
)
def test_blank_properties_come_from_if97_in_every_region(base, p, t):
    row = size(base, {"p1_bara": p, "t1_c": t}).row(0, named=True)
    assert row["looked_up_density_kg_m3"] == pytest.approx(if97("D", p, t), rel=1e-9)
    assert row["looked_up_viscosity_cp"] == pytest.approx(if97("V", p, t) * 1e3, rel=1e-9)
    assert row["looked_up_speed_of_sound_m_s"] == pytest.approx(if97("A", p, t), rel=1e-9)
    assert (row["property_source"], row["looked_up_fluid"]) == ("IAPWS-IF97", "water")


@pytest.mark.parametrize("p", [1.5, 10, 165, 166, 200])
def test_steam_with_no_temperature_is_saturated(p):
    result = size(STEAM, {"p1_bara": p, "dp_bar": 0.1})
    assert result["looked_up_density_kg_m3"][0] == pytest.approx(if97("D", p, quality=1), rel=1e-9)
    assert 1.15 < result["looked_up_gamma"][0] < 1.33
    assert (result["status"][0], rules(result)) == ("ok", {"assumed_t1"})


def test_steam_a_little_below_saturation_is_saturated_and_far_below_is_an_error():
    result = size(STEAM, {}, {"t1_c": 179.85}, {"t1_c": 178}, {"t1_c": BOILING - 9.99}, {"t1_c": BOILING - 10.01})
    assert result["status"].to_list() == ["ok", "ok", "warning", "warning", "error"]
    assert result["required_kv"][:4].n_unique() == 1
    assert rules(result, 2) == {"taken_as_saturated"}
    assert "179.9" in message(result, "vapor_below_saturation")
    assert size(STEAM, {"t1_c": 178}, limits={"saturation_tolerance_k": 1})["status"][0] == "error"


def test_steam_with_its_own_properties_is_still_checked():
    result = size(STEAM | {"density_kg_m3": 5.1, "gamma": 1.3}, {"t1_c": 100}, {"t1_c": 360, "p1_bara": 250})
    assert rules(result, 0) == rules(result, 1) == {"vapor_below_saturation"}


def test_water_a_hair_above_saturation_is_saturated_liquid_and_far_above_is_an_error():
    own = {"t1_c": 200, "sg": 0.87, "vapor_pressure_bara": 5, "critical_pressure_bara": 200}
    result = size(WATER, {"t1_c": 179.9}, {"t1_c": 181}, {"t1_c": 183}, own)
    assert result["looked_up_density_kg_m3"][:2].to_list() == pytest.approx([if97("D", 10, quality=0)] * 2)
    assert result["looked_up_vapor_pressure_bara"][:2].to_list() == [10, 10]
    assert result["regime"][0] == "flashing"
    assert "taken_as_saturated" in rules(result, 1) - rules(result, 0)
    assert rules(result, 2) == {"liquid_above_saturation"}
    assert "phase_contradicts_state" in rules(result, 3)


def test_a_temperature_is_not_guessed():
    result = size(WATER, {}, {"sg": 1}, {"phase": "steam", "p1_bara": 250})
    assert "missing_t1" in rules(result, 0) & rules(result, 2)
    assert "assumed_vapor_pressure" in rules(result, 1)


def test_states_beyond_if97_are_errors():
    result = size(WATER, {"t1_c": -5}, {"t1_c": 20, "p1_bara": 1200}, {"phase": "steam", "t1_c": 900, "p1_bara": 600})
    assert [rules(result, row) for row in range(3)] == [{"state_out_of_range"}] * 3


def test_a_given_value_wins():
    own = {"sg": 1, "vapor_pressure_bara": 0.1, "critical_pressure_bara": 200, "viscosity [cSt]": 1}
    named, unnamed = size(WATER | own | {"t1_c": 90}, {}, {"fluid": None}).iter_rows(named=True)
    assert named["required_kv"] == unnamed["required_kv"]
    assert named["dp_choked_bar"] == unnamed["dp_choked_bar"]
    assert named["looked_up_density_kg_m3"] is named["looked_up_viscosity_cp"] is None
    steam = size(STEAM | {"t1_c": 200, "gamma": 1.3}, {"z": 1}, {"phase": "gas", "z": 1, "molar_mass": 18.01528})
    assert steam["required_kv"][0] == pytest.approx(steam["required_kv"][1], rel=1e-12)


def test_a_density_that_is_not_waters_is_reported():
    assert "fluid_disagrees" in rules(size(WATER, {"fluid": "condensate", "sg": 0.7, "t1_c": 30}))


def test_the_phase_follows_from_the_name_or_the_state():
    result = size(
        VALVE,
        {"fluid": "锅炉给水", "t1_c": 105},
        {"fluid": "HP steam"},
        {"fluid": "steam", "phase": "vapour"},
        {"fluid": "water", "t1_c": 20, "sg": 1},
        {"fluid": "water", "t1_c": 250},
        {"fluid": "cooling water", "t1_c": 250},
    )
    assert result["looked_up_phase"].to_list() == ["liquid", "steam", "steam", "liquid", "steam", None]
    assert result["status"].to_list() == ["ok", "ok", "ok", "ok", "warning", "error"]


def test_kernels_agree_with_the_reference_whatever_the_neighbours():
    random, rows = np.random.default_rng(2), 600

    def some(values, share):
        return pl.Series(np.where(random.random(rows) < share, values, np.nan), nan_to_null=True)

    p = 10 ** random.uniform(-1, 2.7, rows)
    frame = pl.DataFrame(
        {
            "phase": random.choice(["liquid", "gas", "steam", ""], rows),
            "fluid": random.choice(
                ["water", "water", "steam", "condensate", "", "CO2", "propane", "液氨", "oil"], rows
            ),
            "p1_bara": p,
            "dp_bar": p * random.uniform(0.01, 0.9, rows),
            "t1_c": some(random.uniform(-10, 30, rows) ** 2 - 5, 0.85),
            "mass_flow_kg_h": random.uniform(1e3, 1e5, rows),
            "density_kg_m3": some(random.uniform(1, 1000, rows), 0.15),
            "sg": some(random.uniform(0.5, 1.5, rows), 0.15),
            "z": some(random.uniform(0.7, 1, rows), 0.3),
            "molar_mass": some(random.uniform(16, 50, rows), 0.3),
            "gamma": some(random.uniform(1.1, 1.4, rows), 0.5),
            "vapor_pressure_bara": some(p * 0.01, 0.3),
        }
    )
    result = valvekit.size_control_valves(frame)
    assert result["property_source"].count() > rows / 4
    assert_agrees_with_reference(result)
    assert "no_result" not in valvekit.findings(result)["rule"]
    for (_, _), part in frame.with_row_index().group_by("phase", "fluid"):
        assert valvekit.size_control_valves(part.drop("index")).equals(result[part["index"]])


def test_coolprop_is_imported_only_for_a_row_that_needs_it():
    rows = [
        STEAM,
        WATER | {"t1_c": 20},
        WATER | {"fluid": "crude oil", "sg": 0.85},
    ]
    script = (
        f"import sys, polars, valvekit; result = valvekit.size_control_valves(polars.DataFrame({rows}));"
        "valvekit.findings(result); valvekit.verify(result);"
        "print(result['required_kv'].count(), 'CoolProp' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "3 False\n"
