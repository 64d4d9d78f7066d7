"""Control valves on known fluids: the real exponent, dense fluids, and the state at the outlet."""

import numpy as np
import polars as pl
import pytest
from CoolProp.CoolProp import PropsSI

import valvekit
from tests.support import CASES, assert_agrees_with_reference, assert_matches_published, message, rules, table

VALVE = {"tag": "FV-1", "mass_flow_kg_h": 2e4, "fl": 0.9, "xt": 0.7, "rated_kv": 25, "valve_size_mm": 50}


def size(*changes):
    result = valvekit.size_control_valves(table(VALVE, *changes).with_columns(tag=pl.format("FV-{}", pl.row_index())))
    assert_agrees_with_reference(result)
    return result


@pytest.mark.parametrize("name", ["dense_phase", "outlet_state"])
def test_wrong_answer_cases(name):
    result = valvekit.size_control_valves(pl.read_csv(CASES / "wrong_answers" / f"{name}.csv"))
    assert_matches_published(result)
    assert_agrees_with_reference(result)
    if name == "outlet_state":
        assert "outlet_mach_high" in rules(result, 0)
        assert result["status"][1:].to_list() == ["fail"] * 3
        assert "cools the fluid to -66.4" in message(result, "body_temperature")


@pytest.mark.parametrize("fluid", ["CO2", "ethylene", "propane"])
@pytest.mark.parametrize("drop", [0.1, 0.5, 0.85])
def test_nothing_jumps_from_a_liquid_to_a_dense_gas(fluid, drop):
    """In steps of a ten-thousandth of the critical temperature. The fail-open load is the valve's capacity."""
    p1, kelvin = 1.8e-5 * PropsSI("pcrit", fluid), PropsSI("Tcrit", fluid) * np.arange(0.96005, 1.21, 1e-4)
    tags, p2 = [f"FV-{index}" for index in range(len(kelvin))], p1 * (1 - drop)
    valves = pl.DataFrame({**VALVE, "tag": tags, "t1_c": kelvin - 273.15, "fluid": fluid, "p1_bara": p1, "p2_bara": p2})
    result = valvekit.size_control_valves(valves.with_columns(pipe_in_mm=80))
    assert set(result["looked_up_phase"]) == {"liquid", "gas"}
    for column in ("required_kv", "capacity_kg_h"):
        assert np.abs(np.diff(np.log(result[column].to_numpy()))).max() < 4e-3
    assert_agrees_with_reference(result[::50])
    relief = {"standard": "api520", "phase": "gas", "molar_mass": 44, "t1_c": 20, "overpressure_pct": 10}
    relief = pl.DataFrame({"upstream_valve": tags, "set_pressure_barg": (p2 - 1.01325) / 1.1, **relief})
    loads = valvekit.size_relief_valves(relief, control_valves=valves.with_columns(pipe_in_mm=80))
    assert loads["relief_load_kg_h"].to_numpy() == pytest.approx(result["capacity_kg_h"].to_numpy(), rel=1e-9)
    assert_agrees_with_reference(loads[::50])


def test_a_dense_gas_chokes_about_where_an_isentropic_nozzle_does():
    """The gas equation alone, with an exponent of 10, would pass a quarter more."""
    inlet = ("P", 150e5, "T", 306.0, "CO2")
    throats = np.linspace(40e5, 72e5, 60)
    density, enthalpy = (PropsSI(key, "P", throats, "S", PropsSI("S", *inlet), "CO2") for key in "DH")
    flux = (density * np.sqrt(2 * (PropsSI("H", *inlet) - enthalpy))).max()
    result = size({"fluid": "CO2", "t1_c": 32.85, "p1_bara": 150, "p2_bara": 10})
    assert result["capacity_kg_h"][0] == pytest.approx(25 * 0.9 * flux * np.sqrt(999.1 / 2e5), rel=0.12)
    assert {"choked", "dense_fluid"} <= rules(result)


def test_a_dense_fluids_flow_and_outlet_pressure_can_be_solved_for():
    duty = {"fluid": "CO2", "t1_c": 33, "p1_bara": 150, "characteristic": "linear", "opening_pct": 100}
    flows = size(*(duty | {"p2_bara": p2, "mass_flow_kg_h": None} for p2 in (120, 75, 10)))["solved_flow_kg_h"]
    result = size(*(duty | {"mass_flow_kg_h": flow, "p2_bara": None} for flow in flows))
    assert result["solved_p2_bara"].to_list() == [pytest.approx(120), pytest.approx(75), None]


def test_a_typed_gamma_wins():
    duty = {"t1_c": 40, "p1_bara": 200, "p2_bara": 110, "gamma": 1.28, "phase": "gas"}
    result = size(duty | {"fluid": "CO2"}, duty | {"density_kg_m3": PropsSI("D", "P", 200e5, "T", 313.15, "CO2")})
    assert result["required_kv"][0] == pytest.approx(result["required_kv"][1], rel=2e-4)
    assert "gamma_not_real" in rules(result)
    relief = {"standard": "api520", "fluid": "CO2", "t1_c": 40, "set_pressure_barg": 60, "upstream_valve": "FV-0"}
    loads = valvekit.size_relief_valves(table(relief), control_valves=result)
    assert "ideal-gas gamma" in message(loads, "upstream_value_assumed")


@pytest.mark.parametrize(
    ("p1", "t1", "p2"), [(100, 500, 10), (60, 277, 40), (250, 450, 200), (200, 150, 20), (20, 200, 5), (300, 340, 200)]
)
def test_the_outlet_temperature_of_water_and_steam(p1, t1, p2):
    enthalpy = PropsSI("H", "P", p1 * 1e5, "T", t1 + 273.15, "Water")
    result = size({"fluid": "water", "t1_c": t1, "p1_bara": p1, "p2_bara": p2})
    assert result["outlet_temperature_c"][0] == pytest.approx(
        PropsSI("T", "P", p2 * 1e5, "H", enthalpy, "Water") - 273.15, abs=0.15
    )


def test_condensation_and_freezing_are_warned_of():
    result = size(
        {"fluid": "CO2", "t1_c": 35, "p1_bara": 90, "p2_bara": 30},
        {"fluid": "CO2", "t1_c": 0, "p1_bara": 50, "p2_bara": 1.5, "body_material": "WCB"},
        {"composition": "C1 80, C2 8, C3 7, nC4 3, nC5 2", "t1_c": 40, "p1_bara": 150, "p2_bara": 40},
        {"fluid": "nitrogen", "t1_c": 20, "p1_bara": 10, "p2_bara": 5},
    )
    watched = {"condenses_at_outlet", "outlet_below_freezing", "solid_at_outlet", "body_temperature"}
    assert rules(result, 0) & watched == {"condenses_at_outlet", "outlet_below_freezing"}
    assert rules(result, 1) & watched == {"solid_at_outlet", "body_temperature"}
    assert result["outlet_temperature_c"][1] is None
    assert "condenses_at_outlet" in rules(result, 2)
    assert not rules(result, 3) & watched


def test_the_two_phase_method_is_compared_with_an_equilibrium_nozzle():
    wet = {"phase": "two_phase", "p1_bara": 10, "p2_bara": 2}
    result = size(*(wet | {"fluid": fluid, "gas_fraction": x} for fluid in ("steam", "propane") for x in (0.01, 0.9)))
    assert ["two_phase_methods_differ" in rules(result, row) for row in (0, 1, 3)] == [True, False, False]
    throats, inlet = np.linspace(7e5, 9.9e5, 200), ("P", 10e5, "Q", 0.01, "Water")
    density, enthalpy = (PropsSI(key, "P", throats, "S", PropsSI("S", *inlet), "Water") for key in "DH")
    flux = (density * np.sqrt(2 * (PropsSI("H", *inlet) - enthalpy))).max()
    assert result["equilibrium_kv"][0] == pytest.approx(2e4 / (0.9 * flux * np.sqrt(999.1 / 2e5)), rel=0.005)
