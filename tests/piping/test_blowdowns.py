"""Blowdown of a vessel of gas."""

from math import log, pi, sqrt

import numpy as np
import polars as pl
import pytest

import valvekit
from tests.support import CASES, ROOT, assert_agrees_with_reference, assert_matches_published, rules, table

RECEIVER = {
    "phase": "gas",
    "molar_mass": 28.96,
    "gamma": 1.4,
    "z": 1.0,
    "t1_c": 26.85,
    "p1_bara": 50.0,
    "target_pressure_bara": 5.0,
    "back_pressure_bara": 1.0,
    "vessel_volume_m3": 10.0,
    "orifice_diameter_mm": 20.0,
    "kd": 0.8,
}
RT = 8314.462618 / 28.96 * 300
AREA = pi / 4 * 0.02**2
TAU = 10 / (0.8 * AREA * sqrt(1.4 * RT) * (2 / 2.4) ** 3)


def size(*changes):
    return valvekit.size_blowdowns(table(RECEIVER, *changes))


def test_choked_blowdown_follows_its_closed_form():
    row = size().row(0, named=True)
    assert row["time_isothermal_s"] == pytest.approx(TAU * log(10), rel=1e-12)
    assert row["time_adiabatic_s"] == pytest.approx(5 * TAU * (10 ** (1 / 7) - 1), rel=1e-12)
    assert row["choked_time_adiabatic_s"] == row["time_adiabatic_s"]
    assert row["peak_flow_kg_h"] == pytest.approx(3600 * 10 * 50e5 / RT / TAU, rel=1e-12)
    assert row["final_temperature_c"] == pytest.approx(300 * 0.1 ** (2 / 7) - 273.15)
    assert (row["status"], row["choked"]) == ("ok", True)


def test_a_low_pressure_never_chokes():
    result = size({"p1_bara": 1.8, "target_pressure_bara": 1.0})
    assert result["choked", "choked_time_adiabatic_s", "choked_time_isothermal_s"].row(0) == (False, 0.0, 0.0)


def _stepwise(start, end, n):
    """Mass leaves in small steps, each at the nozzle's flow."""
    edges = end + (start - end) * np.linspace(0, 1, 20_001) ** 2
    pressure, mass = (edges[1:] + edges[:-1]) / 2, np.diff(10 * start * 1e5 / RT * (edges / start) ** (1 / n))
    density, ratio = start * 1e5 / RT * (pressure / start) ** (1 / n), np.maximum(1 / pressure, (2 / 2.4) ** 3.5)
    flow = 0.8 * AREA * np.sqrt(7 * pressure * 1e5 * density * (ratio ** (2 / 1.4) - ratio ** (2.4 / 1.4)))
    return (mass / flow).sum()


@pytest.mark.parametrize(("start", "end"), [(50.0, 1.0), (3.0, 1.2), (1.8, 1.0)])
def test_both_stages_match_stepwise_emptying(start, end):
    result = size({"p1_bara": start, "target_pressure_bara": end})
    assert result["time_adiabatic_s"][0] == pytest.approx(_stepwise(start, end, 1.4), rel=1e-4)
    assert result["time_isothermal_s"][0] == pytest.approx(_stepwise(start, end, 1.0), rel=1e-4)


def test_the_reaction_is_the_thrust_of_a_sonic_nozzle():
    # The impulse of a sonic jet is (1 + γ) P* A = 1.2679 P0 A.
    assert size({"kd": 1.0})["reaction_force_n"][0] == pytest.approx((1.2679 * 50e5 - 1e5) * AREA, rel=1e-4)


def test_kernels_agree_with_the_reference():
    random, rows = np.random.default_rng(8), 50
    back = random.uniform(0.5, 5, rows)
    start = back * np.exp(random.choice([0.01, 0.3, 1, 5], rows))
    changes = {
        "back_pressure_bara": back,
        "p1_bara": start,
        "target_pressure_bara": back + (start - back) * random.choice([0, 0.001, 0.3, 0.99], rows),
        "gamma": random.choice([0.95, 1.0, 1.05, 1.3, 1.67], rows),
    }
    result = size(
        *(dict(zip(changes, map(float, values), strict=True)) for values in zip(*changes.values(), strict=True))
    )
    assert "error" not in result["status"]
    assert_agrees_with_reference(result)


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        ({"allowed_time_s": 300.0}, "blowdown_too_slow"),
        ({"allowed_time_s": 420.0}, "blowdown_may_be_slow"),
        ({"target_pressure_bara": 0.5}, "target_out_of_reach"),
        ({"target_pressure_bara": 50.0}, "target_out_of_reach"),
        ({"phase": "liquid"}, "not_a_gas"),
        ({"nozzle_area_mm2": 100.0}, "conflicting_outlets"),
        ({"orifice_diameter_mm": None}, "missing_orifice_diameter"),
        ({"kd": None}, "assumed_kd"),
        ({"back_pressure_bara": None}, "assumed_back_pressure"),
        ({"z": 0.7}, "gas_not_ideal"),
        ({"phase": "steam", "t1_c": 400.0, "molar_mass": None, "z": None, "gamma": None}, "steam_condenses"),
    ],
)
def test_findings(change, rule):
    assert rules(size(change)) == {rule}


def test_a_time_that_was_measured_to_be_missed_is_never_ok():
    result = valvekit.size_blowdowns(pl.read_csv(CASES / "blowdown_measured.csv"))
    assert_matches_published(result)
    assert ["blowdown_may_be_slow" in rules(result, row) for row in range(4)] == [True, True, True, False]
    assert_agrees_with_reference(result)
    assert (result["measured_time_s"] / result["time_isothermal_s"]).is_between(1.12, 1.25).all()


def test_the_warning_ends_a_quarter_above_the_isothermal_time():
    result = size(*({"allowed_time_s": factor * TAU * log(10)} for factor in (1.249, 1.251)))
    assert result["status"].to_list() == ["warning", "ok"]


def test_the_example_shows_its_planted_fault():
    result = valvekit.size_blowdowns(pl.read_csv(ROOT / "examples" / "blowdowns.csv"))
    assert result["status"].to_list() == ["ok", "fail", "ok"]
    assert_agrees_with_reference(result)
