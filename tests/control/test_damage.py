import math

import numpy as np
import polars as pl
import pytest

import valvekit
from tests.support import assert_agrees_with_reference, message, rules, table

WATER = {
    **{"phase": "liquid", "fluid": "water", "mass_flow_kg_h": 1e4, "p1_bara": 10.0, "p2_bara": 6.0, "t1_c": 20.0},
    **{"valve_size_mm": 50.0, "fl": 0.9},
}
OIL = {**WATER, "fluid": None, "density_kg_m3": 800.0, "vapor_pressure_bara": 2.0}
AIR = {**WATER, "phase": "gas", "fluid": None, "molar_mass": 28.96, "gamma": 1.4, "z": 1.0, "pipe_wall_mm": 4.0}
AREA = math.pi * 0.025**2


def size(base, *changes, **settings):
    result = valvekit.size_control_valves(table(base, *changes), valvekit.Settings(**settings))
    assert_agrees_with_reference(result)
    return result


def test_the_cavitation_index_passes_kc_where_cavitation_is_found():
    result = size(OIL, {"kc": 0.5}, {"kc": 0.49})
    assert result["cavitation_index"].to_list() == [0.5, 0.5]
    assert ["cavitation" in rules(result, row) for row in range(2)] == [False, True]


def test_the_velocity_is_checked_whatever_else_the_row_gives():
    fast = {**OIL, "mass_flow_kg_h": 1e5}
    assert "outlet_velocity_high" in rules(size({name: fast[name] for name in fast if name != "fluid"}))
    result = size(fast, {}, {"kc": 0.6}, {"pipe_wall_mm": 4.0}, {"fluid": " - "}, {"valve_size_mm": None})
    assert result["outlet_velocity_m_s"].to_list() == [pytest.approx(1e5 / (AREA * 800 * 3600))] * 4 + [None]


def test_a_liquids_velocity_is_held_to_an_inclusive_limit_that_can_be_set():
    rows = [{"kc": 0.6, "mass_flow_kg_h": speed * AREA * 800 * 3600} for speed in (10, 10.1)]
    result = size(OIL, *rows)
    assert result["outlet_velocity_m_s"].to_list() == pytest.approx([10, 10.1])
    assert result["outlet_mach"].null_count() == 2
    assert ["outlet_velocity_high" in rules(result, row) for row in range(2)] == [False, True]
    assert "outlet_velocity_high" not in rules(size(OIL, *rows, limits={"liquid_velocity_max_m_s": 11}), 1)


def test_the_mach_number_of_air():
    """Air at 20 °C has 1.204 kg/m³ at one atmosphere, and sound travels in it at 343.2 m/s."""
    rows = [{"p2_bara": 1.01325, "mass_flow_kg_h": mach * 343.2 * 1.204 * AREA * 3600} for mach in (0.4, 0.6)]
    result = size(AIR, *rows)
    assert result["outlet_mach"].to_list() == pytest.approx([0.4, 0.6], rel=1e-3)
    assert ["outlet_mach_high" in rules(result, row) for row in range(2)] == [False, True]
    assert "outlet_mach_high" in rules(size(AIR, *rows, limits={"outlet_mach_max": 0.3}))


def test_flashing_water_matches_the_steam_tables():
    """From 180 °C to 1 bar: h = 763.2, h′ = 417.4 and h″ = 2674.9 kJ/kg, and v″ = 1.694 m³/kg."""
    result = size(WATER, {"p1_bara": 10.1, "t1_c": 180.0, "p2_bara": 1.0}, {})
    share = (763.2 - 417.4) / (2674.9 - 417.4)
    assert result["flashed_pct"].to_list() == [pytest.approx(100 * share, rel=1e-3), None]
    assert result["outlet_velocity_m_s"][0] == pytest.approx(1e4 / 3600 * share * 1.694 / AREA, rel=5e-3)
    assert "15.32 % of the liquid" in message(result, "outlet_velocity_high")


def test_another_flashing_liquid_has_no_fraction_and_no_velocity():
    result = size(OIL, {"kc": 0.6, "p2_bara": 1.0}, {"kc": 0.6, "vapor_pressure_bara": 10.0})
    assert result.select("cavitation_index", "flashed_pct", "outlet_velocity_m_s").rows() == [
        (9 / 8, None, None),
        (None, None, None),
    ]


def test_water_and_steam_agree_with_the_reference():
    random, rows = np.random.default_rng(7), 200
    p1 = 10 ** random.uniform(0, 2.4, rows)
    frame = pl.DataFrame(
        {"p1_bara": p1, "p2_bara": p1 * 10 ** random.uniform(-3, 0, rows), "t1_c": random.uniform(5, 340, rows)}
    ).with_columns(fluid=pl.lit("water"), mass_flow_kg_h=1000.0, valve_size_mm=80.0)
    result = valvekit.size_control_valves(frame)
    assert result["flashed_pct"].count() > 30
    assert result["outlet_mach"].count() > 30
    assert_agrees_with_reference(result)
