"""A site's own fluids, in the engine. All the fluids here are invented."""

from math import exp, log, sqrt

import polars as pl
import pytest
from CoolProp.CoolProp import PropsSI

import valvekit
from tests.properties.support import rules
from tests.support import assert_agrees_with_reference, message, table

VALVE = {"mass_flow_kg_h": 50_000, "p1_bara": 10, "dp_bar": 1, "fl": 0.9, "xt": 0.7, "t1_c": 50}
COLD = {"fluid": "Solvent", "t1_c": 20, "density_kg_m3": 870, "viscosity_cp": 0.6, "vapor_pressure_bara": 0.03}
HOT = {"t1_c": 80, "density_kg_m3": 810, "viscosity_cp": 0.32, "vapor_pressure_bara": 0.39}
SOLVENT = [COLD | {"critical_pressure_bara": 41}, HOT]
GAS = {"fluid": "Off gas", "molar_mass": 30, "gamma": 1.2, "z": 0.95, "t1_c": 50, "p1_bara": 10, "viscosity_cp": 0.011}


def site(*rows):
    return valvekit.Settings(fluids=pl.DataFrame(rows, infer_schema_length=None, strict=False))


def size(fluids, *changes):
    result = valvekit.size_control_valves(table(VALVE | {"fluid": fluids[0]["fluid"]}, *changes), site(*fluids))
    if (result["status"] != "error").any():
        assert_agrees_with_reference(result)
    return result


def found(result, name):
    return result[f"looked_up_{name}"].to_list()


def warned(result):
    return ["beyond_fluid_model" in rules(result, row) for row in range(result.height)]


def test_a_liquid_between_its_temperatures():
    result = size(SOLVENT, {"t1_c": 20}, {}, {"t1_c": 80})
    share = (1 / 293.15 - 1 / 323.15) / (1 / 293.15 - 1 / 353.15)
    viscosity = 840 * (0.6 / 870) * (0.32 / 810 / (0.6 / 870)) ** share
    assert found(result, "density_kg_m3") == pytest.approx([870, 840, 810])
    assert found(result, "vapor_pressure_bara") == pytest.approx([0.03, 0.03 * 13**share, 0.39], 1e-4)
    assert found(result, "viscosity_cp") == pytest.approx([0.6, viscosity, 0.32], 1e-4)
    assert (found(result, "critical_pressure_bara")[0], result["property_source"][0]) == (pytest.approx(41), "site")
    assert [rules(result, row) for row in range(3)] == [set()] * 3


def test_three_points_of_toluene_give_the_rest():
    def toluene(t):
        density, viscosity, pascals = (PropsSI(each, "T", t + 273.15, "Q", 0, "Toluene") for each in "DVP")
        return {"t1_c": t, "density_kg_m3": density, "viscosity [Pa.s]": viscosity, "vapor_pressure [Pa]": pascals}

    result = size([{"fluid": "T"} | toluene(t) for t in (20, 70, 120)], {"t1_c": 45}, {"t1_c": 95})
    for name, column, scale, tolerance in [
        ("density_kg_m3", "density_kg_m3", 1, 0.001),
        ("viscosity_cp", "viscosity [Pa.s]", 1e3, 0.01),
        ("vapor_pressure_bara", "vapor_pressure [Pa]", 1e-5, 0.025),
    ]:
        assert found(result, name) == pytest.approx([scale * toluene(t)[column] for t in (45, 95)], tolerance)


def test_outside_its_temperatures_a_row_is_warned_if_it_takes_anything():
    own = {"density_kg_m3": 800, "viscosity_cp": 0.3, "vapor_pressure_bara": 0.7}
    result = size(SOLVENT, {"t1_c": 100}, {"t1_c": 0}, {"t1_c": 100} | own, {"t1_c": 500})
    assert warned(result) == [True, True, False, False]
    assert found(result, "density_kg_m3") == [pytest.approx(790), pytest.approx(890), None, None]
    assert rules(result, 3) == {"no_fluid_data"}


def test_a_liquid_that_would_boil():
    result = size(SOLVENT, {"t1_c": 80, "p1_bara": 0.2, "dp_bar": 0.05})
    assert rules(result) == {"liquid_above_saturation"}


def test_a_lone_vapour_pressure_still_rises_with_temperature():
    result = size([COLD], {"t1_c": 20}, {"t1_c": 80})
    assert warned(result) == [False, True]
    assert found(result, "vapor_pressure_bara")[1] > 0.3


def test_a_liquid_with_no_temperature_is_always_warned_of():
    result = size([{"fluid": "Caustic", "density_kg_m3": 1220}], {})
    assert found(result, "density_kg_m3") == [1220]
    assert "name no temperature" in message(result, "beyond_fluid_model")


@pytest.mark.parametrize(
    "oil",
    [
        [{"api": 30, "viscosity at 40 °C [cSt]": 46, "Viscosity @ 212°F (cSt)": 6.8}],
        [{"sg": 0.8761, "t1_c": 40, "kinematic_viscosity_cst": 46}, {"t1_c": 100, "kinematic_viscosity_cst": 6.8}],
        [{"density_15c_kg_m3": 875.3, "viscosity_40c_cst": 46, "viscosity_100c_cst": 6.8}],
    ],
)
def test_an_oil(oil):
    result = size([{"fluid": "Lube"} | row for row in oil], {"t1_c": 70}, {"t1_c": 25}, {"t1_c": 0})
    at_15_c = 999.016 * 141.5 / 161.5
    swell = 613.9723 / at_15_c**2 * 55
    density = at_15_c * exp(-swell * (1 + 0.8 * swell))
    share = log(343.15 / 313.15) / log(373.15 / 313.15)
    cst = exp(log(46.7) * (log(7.5) / log(46.7)) ** share) - 0.7
    assert found(result, "density_kg_m3")[0] == pytest.approx(density, 1e-4)
    assert found(result, "viscosity_cp")[0] == pytest.approx(cst * density / 1e3, 2e-4)
    assert warned(result) == [False, False, True]
    assert "assumed_vapor_pressure" in rules(result)


def test_a_gas():
    result = size([GAS], {}, {"p1_bara": 5}, {"p1_bara": 40}, {"p1_bara": 40, "z": 0.8}, {"t1_c": 150})
    assert found(result, "z") == pytest.approx([0.95, 0.975, 0.945, None, 0.95])
    assert found(result, "density_kg_m3")[0] == pytest.approx(1e6 * 30 / (0.95 * 8314.46 * 323.15))
    assert (found(result, "gamma")[0], found(result, "viscosity_cp")[0]) == pytest.approx((1.2, 0.011))
    assert warned(result) == [False, True, True, False, True]


def test_a_gas_gets_its_z_from_a_density_and_is_ideal_with_neither():
    by_density = {"fluid": "G", "phase": "gas", "molar_mass": 30, "density_kg_m3": 12, "t1_c": 50, "p1_bara": 10}
    assert found(size([by_density], {}), "density_kg_m3") == pytest.approx([12])
    result = size([{"fluid": "G", "molar_mass": 30, "gamma": 1.2}], {})
    assert (rules(result), found(result, "gamma")) == ({"assumed_z"}, [1.2])


def test_a_composition_is_as_if_the_row_gave_it():
    text = "methane 90, ethane 6, CO2 4"
    result = size([{"fluid": "Fuel gas", "composition": text}], {"fluid": "FUEL-GAS"}, {"composition": text})
    assert result["required_kv"][0] == result["required_kv"][1]
    mixture = "Methane[0.9]&Ethane[0.06]&CarbonDioxide[0.04]"
    assert found(result, "density_kg_m3")[0] == pytest.approx(PropsSI("D", "T|gas", 323.15, "P", 1e6, mixture), 2e-4)


def test_the_site_wins_over_the_built_in_and_the_row_over_both():
    result = size([COLD | {"fluid": "Condensate"}, HOT], {}, {"density_kg_m3": 800}, {"fluid": "water"})
    assert found(result, "density_kg_m3") == [pytest.approx(840), None, pytest.approx(988.4, 1e-4)]
    assert result["required_kv"][1] / result["required_kv"][0] == pytest.approx(sqrt(840 / 800), 1e-4)


def test_streams_with_like_numbers_are_told_apart():
    fluids = [GAS | {"fluid": name, "molar_mass": mass} for name, mass in [("11", 20), ("1-1", 30), ("S-1", 40)]]
    result = size(fluids, {"fluid": "Stream 11"}, {"fluid": "1-1"}, {"fluid": "s1"}, {"fluid": "1.1"})
    assert found(result, "molar_mass") == [20, 30, 40, None]


def test_another_phase_takes_nothing():
    vapour = {"phase": "gas", "molar_mass": 92, "gamma": 1.1, "z": 0.9}
    result = size(SOLVENT, vapour, {"phase": "gas"})
    assert (rules(result), result["property_source"][0], rules(result, 1)) == (set(), None, {"no_fluid_data"})


def test_what_the_site_leaves_out_is_still_doubted():
    fluids = [{"fluid": name, "t1_c": 50, "density_kg_m3": rho} for name, rho in [("HFO", 960), ("Light ends", 560)]]
    assert "viscosity_may_matter" in rules(size(fluids, {"mass_flow_kg_h": 2000}))
    duty = {"standard": "api520", "set_pressure_barg": 20, "mass_flow_kg_h": 9000, "t1_c": 50, "fluid": "Light ends"}
    result = valvekit.size_relief_valves(table(duty), site(*fluids))
    assert "liquid_may_flash" in rules(result)
    assert_agrees_with_reference(result)


@pytest.mark.parametrize(
    ("size_them", "duty"),
    [
        (valvekit.size_relief_valves, {"standard": "api520", "set_pressure_barg": 8, "mass_flow_kg_h": 9000}),
        (valvekit.size_lines, {"p1_bara": 10, "mass_flow_kg_h": 3000, "diameter_mm": 80, "length_m": 50}),
    ],
)
def test_other_kinds(size_them, duty):
    rows = table(duty | {"t1_c": 50}, *({"fluid": each} for each in ("Solvent", "Off gas", "seawater")))
    result = size_them(rows, site(*SOLVENT, GAS))
    assert "error" not in result["status"].cast(pl.String)
    assert_agrees_with_reference(result)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([COLD, HOT | {"density_kg_m3": "8l0"}], ["data row 2", "column 'density_kg_m3'"]),
        ([COLD | {"density_kg_m3": -5}], ["data row 1 ('Solvent')", "must be at least"]),
        ([{"fluid": "A", "density": 900}], ["column 'density' gives no unit"]),
        ([GAS | {"p1_bara": None, "p1 [bar]": 10}], ["neither gauge nor absolute"]),
        ([COLD, COLD | {"density_kg_m3": 700}], ["data row 2", "another value at this temperature"]),
        ([COLD, HOT | {"t1_c": None}], ["data row 2", "no temperature"]),
        ([COLD, HOT | {"vapor_pressure_bara": 0.01}], ["falls as the liquid warms"]),
        ([HOT | {"fluid": None}], ["the name is blank"]),
        ([HOT], ["no column fluid"]),
        ([COLD | {"version": 2}], ["version 2", "Upgrade"]),
        ([{"fluid": "A", "sg": 0.65}], ["column 'phase'", "liquid or gas"]),
        ([{"fluid": "A", "phase": "slurry", "sg": 1.3}], ["no phase"]),
        ([{"fluid": "A", "phase": "liquid", "viscosity_cp": 3}], ["a liquid needs it"]),
        ([{"fluid": "A", "gamma": 1.3}], ["column 'molar_mass'"]),
        ([{"fluid": "A", "composition": "methane 80, ethane 10"}], ["column 'composition'", "add up to 90"]),
        ([{"fluid": "A", "composition [wt%]": "methane 90, ethane 10"}], ["by mass"]),
        ([{"fluid": "A", "composition": "methane 90, ethane 10", "z": 0.9}], ["column 'z'", "Keep that"]),
        ([GAS | {"z": None, "density_kg_m3": 1.34}], ["a Z of 8.3"]),
    ],
)
def test_a_fault_names_its_place_and_mend(rows, words):
    with pytest.raises(valvekit.InputError) as caught:
        valvekit.size_control_valves(table(VALVE), site(*rows))
    assert [each for each in words if each not in str(caught.value)] == [], caught.value


def test_a_remark_for_a_composition_is_a_warning_only_where_the_row_can_do_without():
    own = {"phase": "liquid", "sg": 0.8}
    remarks = ["see PFD", "See note 1", "HC + H2S", "Stream 100", "见物料平衡表"]
    faults = ["methane 80, ethane 10", "methan 90, ethan 10", "unobtainium 100", "methane 90 ethane 10", "30% NaOH"]
    rows = [own | {"composition": each} for each in (*remarks, *faults)]
    result = valvekit.size_control_valves(table(VALVE, *rows, {"composition": "see PFD", "fluid": "water"}))
    ours = [rules(result, row) & {"composition_not_read", "bad_composition"} for row in range(result.height)]
    assert ours == [{"composition_not_read"}] * 5 + [{"bad_composition"}] * 6
    assert_agrees_with_reference(result)


def test_a_column_of_mass_fractions_is_refused():
    with pytest.raises(valvekit.InputError, match="by mass"):
        valvekit.size_control_valves(table(VALVE, {"composition [wt%]": "methane 90, ethane 10"}))
