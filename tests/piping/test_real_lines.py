"""Lines and surge of known fluids, against CoolProp."""

from math import pi

import numpy as np
import polars as pl
import pytest
from CoolProp.CoolProp import PropsSI

from tests.physics import Draw, assert_never_falls, assert_no_jump, grid, sweep
from tests.piping.real_fluids import NATURAL_GAS_CELL, fanno_line, outlet, state_of
from tests.support import CASES, assert_agrees_with_reference, assert_matches_published, message, rules, table
from valvekit import size_fittings, size_lines, size_systems

FLOW, BORE = "mass_flow_kg_h", "diameter_mm"
PIPE = {BORE: 100.0, "length_m": 2000.0, "roughness_mm": 0.0457, "viscosity_cp": 0.03}
CO2 = PIPE | {"fluid": "CO2", "t1_c": 35.0, "p1_bara": 150.0, FLOW: 60_000.0}
CHANGES = "phase_changes_on_path"


def sized(*changes):
    result = size_lines(table(CO2, *changes))
    assert_agrees_with_reference(result)
    return result


def test_dense_lines_get_their_real_surge_and_column():
    result = size_lines(pl.read_csv(CASES / "wrong_answers" / "dense_lines.csv"))
    assert_matches_published(result)
    assert_agrees_with_reference(result)


def plant(rows):
    """Gases, dense fluids and soft liquids that stay in one phase."""
    draw = Draw(rows, 5)
    fluids = [("Methane", 10, 120), ("CO2", 40, 200), ("CO2", 15, 150), ("Ethylene", 20, 150), ("Hydrogen", 20, 300)]
    fluids += [("Nitrogen", -60, 60), ("Propane", 70, 110), (None, 30, 110)]
    fluid, t1, p1 = zip(*(fluids[row % len(fluids)] for row in range(rows)), strict=True)
    columns = {
        "fluid": fluid,
        "t1_c": t1 + draw.even(0, 10),
        "p1_bara": p1 * draw.even(1, 1.3),
        BORE: draw.even(80, 200),
    }
    return pl.DataFrame(columns).with_columns(
        composition=pl.when(pl.col("fluid").is_null()).then(pl.lit(NATURAL_GAS_CELL)),
        mass_flow_kg_h=pl.col(BORE) ** 2 * draw.even(1, 3.5),
        length_m=draw.even(500, 2500),
        rise_m=draw.even(-500, 300),
        k_fittings=draw.even(0, 20),
        gas_flow_model=draw.among("adiabatic", "adiabatic", "isothermal"),
        roughness_mm=0.0457,
        viscosity_cp=0.03,
    )


def test_the_outlet_is_that_of_an_independent_march():
    result = size_lines(plant(24).with_columns(closure_time_s=0.0))
    assert_agrees_with_reference(result)
    for row in result.iter_rows(named=True):
        drop, velocity, sound = outlet(row, row[FLOW], row[BORE], steps=20)
        assert row["solved_dp_bar"] == pytest.approx(drop, rel=3e-4, abs=1e-3), row
        assert (row["velocity_m_s"], row["wave_speed_m_s"]) == pytest.approx((velocity, sound), rel=3e-4), row
        assert row["mach"] is None or row["mach"] == pytest.approx(velocity / sound, rel=3e-4)


@pytest.mark.parametrize(("unknown", "output"), [(FLOW, "solved_flow_kg_h"), (BORE, "solved_diameter_mm")])
def test_a_drop_gives_back_its_flow_and_bore(unknown, output):
    lines = plant(48)
    result = size_lines(lines.with_columns(dp_bar=size_lines(lines)["solved_dp_bar"]).drop(unknown))
    assert result[output].to_list() == pytest.approx(lines[unknown].to_list(), rel=1e-8)
    assert_agrees_with_reference(result)


@pytest.mark.parametrize("fluid", [{"fluid": "Methane"}, {"fluid": None, "composition": NATURAL_GAS_CELL}])
def test_a_line_chokes_at_the_real_speed_of_sound(fluid):
    row = sized(fluid | {"t1_c": 80.0, FLOW: 1e6, "length_m": 200.0}).row(0, named=True)
    length, end, velocity = fanno_line(row, row["solved_flow_kg_h"], row[BORE], row["solved_dp_bar"])
    assert (length, velocity / end.speed_sound(), row["mach"]) == pytest.approx((1, 1, 1), rel=3e-4)
    assert (row["status"], row["choked"]) == ("fail", True)


def test_a_bore_meets_its_velocity_at_the_real_outlet():
    row = sized({BORE: None, "allowable_velocity_m_s": 4.0, "rise_m": 300.0}).row(0, named=True)
    assert outlet(row, row[FLOW], row["solved_diameter_mm"])[1] == pytest.approx(4.0, rel=1e-4)


@pytest.mark.parametrize("t1", [20.0, 35.0])
def test_a_dense_fluid_is_limited_where_it_boils(t1):
    result = sized({"t1_c": t1, FLOW: 1e6})
    row = result.row(0, named=True)
    length, end, _ = fanno_line(row, row["solved_flow_kg_h"], row[BORE], 0.9999 * row["solved_dp_bar"])
    assert (length, PropsSI("P", "T", end.T(), "Q", 0, "CO2") / end.p()) == pytest.approx((1, 1), rel=5e-4)
    assert "line_cannot_pass" in rules(result)
    assert t1 < 31 or "starts to boil" in message(result, CHANGES)


def test_a_saturated_liquid_flows_downhill_only():
    drum = {"phase": "liquid", "t1_c": 10.0, "p1_bara": PropsSI("P", "T", 283.15, "Q", 0, "CO2") / 1e5, FLOW: 5000.0}
    result = sized(*(drum | {"length_m": 30.0, "rise_m": rise} for rise in (-10.0, 0.0, 10.0)))
    assert result["solved_dp_bar"][0] == pytest.approx(-PropsSI("D", "T", 283.15, "Q", 0, "CO2") * 9.807e-4, rel=0.01)
    assert ["no_drop_for_flow" in rules(result, row) for row in range(3)] == [False, True, True]


RICH_GAS = {"fluid": None, "composition": "methane 75, ethane 10, propane 8, n-butane 5, n-pentane 2", "t1_c": 45.0}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (RICH_GAS | {FLOW: None, "p2_bara": 60.0}, "parts into two phases"),
        ({"t1_c": 35.0, "p1_bara": 70.0, FLOW: None, "p2_bara": 30.0}, "parts into two phases"),
        ({"fluid": "R1234yf", "t1_c": 100.0, "p1_bara": 950.0, "rise_m": -1500.0}, "leaves the range"),
    ],
)
def test_a_change_of_phase_on_the_way_is_reported(change, words):
    assert words in message(sized(change), CHANGES)


def test_a_path_far_into_two_phases_has_no_answer():
    result = size_lines(table(CO2 | {"t1_c": 38.0, "p1_bara": 82.0, FLOW: None, "p2_bara": 10.0}))
    assert (rules(result), result["solved_flow_kg_h"][0]) == ({"path_not_followed"}, None)


def test_typed_values_win():
    typed = {"density_kg_m3": 700.0, "gamma": 1.3, "closure_time_s": 0.0}
    result = sized(typed, typed | {"fluid": None, "phase": "gas"})
    assert result["solved_dp_bar", "surge_bar"].row(0) == result["solved_dp_bar", "surge_bar"].row(1)
    assert "gas_not_ideal" in rules(result)
    speeds = [{"speed_of_sound_m_s": 300.0}, {"speed_of_sound_m_s": 300.0, "z": 0.3}, {"bulk_modulus_gpa": 0.2}]
    result = sized(*(each | {"closure_time_s": 0.0, FLOW: 100.0} for each in [*speeds, {"density_kg_m3": 815.0}]))
    state = state_of(CO2)
    expected = [300, 300, (2e8 / state.rhomass()) ** 0.5, state.speed_sound()]
    assert result["wave_speed_m_s"].to_list() == pytest.approx(expected, rel=1e-3)


def test_a_typed_molar_mass_keeps_the_real_path():
    well = {"rise_m": -2000.0, "p1_bara": 110.0}
    assert sized(well | {"molar_mass": 44.0})["solved_dp_bar"][0] == pytest.approx(
        outlet(CO2 | well, CO2[FLOW], CO2[BORE])[0], rel=1e-3
    )


def test_the_surge_is_the_shock_that_stops_the_real_gas():
    row = sized({"fluid": "Methane", "length_m": 1e-3, FLOW: 200_000.0, "closure_time_s": 0.0}).row(0, named=True)
    ahead = state_of(row)
    rho, rise = ahead.rhomass(), 1e5 * row["surge_bar"]
    velocity = row[FLOW] / 3600 / (pi / 4 * 0.01) / rho
    # Across a shock u² = ΔP Δv, and Δh is ΔP times the mean v.
    behind = 1 / (1 / rho - velocity**2 / rise)
    enthalpy = ahead.hmass() + rise * (1 / rho + 1 / behind) / 2
    squeezed = PropsSI("D", "P", ahead.p() + rise, "H", enthalpy, "Methane")
    assert squeezed - rho == pytest.approx(behind - rho, rel=5e-3)


@pytest.mark.parametrize("output", ["solved_flow_kg_h", "surge_bar"])
@pytest.mark.parametrize(
    ("line", "column", "low", "high"),
    [
        ({"t1_c": 31.0}, "t1_c", 0.8, 1.2),
        ({"fluid": "Propane", "t1_c": 20.0, "p1_bara": 20.0}, "p1_bara", 0.5, 3),
        ({"fluid": "Methane", "length_m": 20.0}, "p2_bara", 1, 100),
    ],
    ids=["critical temperature", "stiff liquid", "choking"],
)
def test_no_answer_jumps(line, column, low, high, output):
    lines = table(CO2 | line | {FLOW: None, "p2_bara": 1.0, "closure_time_s": 0.0, "wall_mm": 5.0})
    assert_no_jump(size_lines, lines, column, low, high, output)


def test_more_flow_never_takes_less_drop():
    lines = plant(16).filter(pl.col("fluid").is_in(["Methane", "Hydrogen", "Nitrogen"]) | pl.col("fluid").is_null())
    assert_never_falls(grid(sweep(size_lines, lines, FLOW, np.geomspace(0.1, 30, 25)), lines, "solved_dp_bar"), lines)


SYSTEM = CO2 | {"system": "S", "component": "pipe"}


@pytest.mark.parametrize(
    ("size", "row", "rule"),
    [
        (size_systems, SYSTEM | {"rise_m": -2000.0}, "gas_not_ideal"),
        (size_systems, SYSTEM | {"rise_m": -2000.0, "t1_c": 20.0}, "liquid_compressible"),
        (size_lines, CO2 | {"rise_m": -2000.0, "t1_c": 20.0, "density_kg_m3": 900.0}, "liquid_compressible"),
        (size_fittings, CO2 | {"fitting": "globe_valve", FLOW: None, "dp_bar": 15.0}, "gas_not_ideal"),
        # Here Z is 1, and the isentropic exponent is over 2.
        (size_systems, SYSTEM | {"fluid": "Methane", "p1_bara": 350.0, FLOW: 1e5}, "gas_not_ideal"),
    ],
)
def test_a_closed_form_says_where_the_fluid_is_far_from_it(size, row, rule):
    result = size(table(row))
    assert rule in rules(result)
    assert_agrees_with_reference(result)
