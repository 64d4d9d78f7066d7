import pytest
from CoolProp.CoolProp import PropsSI

import valvekit
from tests.properties.support import rules
from tests.support import assert_agrees_with_reference, message, table
from valvekit.properties import coolprop
from valvekit.properties.names import NAMES, identify

VALVE = {"mass_flow_kg_h": 5000, "p1_bara": 20, "dp_bar": 1, "fl": 0.9, "xt": 0.7, "t1_c": 25}


def size(*changes):
    result = valvekit.size_control_valves(table(VALVE, *changes))
    if (result["status"] != "error").any():
        assert_agrees_with_reference(result)
    return result


@pytest.mark.parametrize(
    ("fluid", "phase", "spellings"),
    [
        ("nitrogen", None, ["Nitrogen", "N2", "N₂", "LP nitrogen", "Nitrogen (N2)"]),
        ("nitrogen", "gas", ["氮气", "低压氮气", "氮气 N2", "nitrogen gas"]),
        ("ammonia", "liquid", ["液氨", "Liquid Ammonia", "ammonia (liquid)"]),
        ("air", None, ["压缩空气", "Instrument Air", "dry air"]),
        ("water", "liquid", ["Boiler Feed Water", "HP BFW", "循环水", "demin. water"]),
        ("water", "gas", ["Sat. steam", "1.0MPa蒸汽", "Steam (HP)", "中压过热蒸汽", "150# steam"]),
    ],
)
def test_names_in_english_chinese_and_formula(fluid, phase, spellings):
    assert {identify(spelling) for spelling in spellings} == {(fluid, phase)}


def test_a_mixture_never_becomes_a_pure_fluid():
    mixtures = [
        *("sea water", "ammonia water", "natural gas", "water gas", "gas condensate", "sour water", "HCl", "LPG"),
        *("water/steam", "methanol (30%)", "N2/H2", "wet steam", "海水", "氨水", "盐水", "天然气", "液化气", "水煤气"),
    ]
    assert [name for name in mixtures if identify(name)] == []


def test_coolprop_knows_every_listed_fluid():
    assert all(coolprop.fluid_at(name, "gas", 1.0, None).molar_mass > 2 for name in NAMES)


def test_a_gas_and_a_liquid_get_their_phase_and_properties():
    gas, liquid = size({"fluid": "二氧化碳"}, {"fluid": "C3H8"}).iter_rows(named=True)
    state = ("P", 20e5, "T", 298.15)
    assert (gas["looked_up_phase"], gas["looked_up_fluid"], gas["status"]) == ("gas", "carbon dioxide", "ok")
    assert gas["looked_up_density_kg_m3"] == pytest.approx(PropsSI("D", *state, "CO2"), rel=2e-4)
    assert gas["looked_up_z"] == pytest.approx(PropsSI("Z", *state, "CO2"), rel=1e-4)
    assert gas["looked_up_gamma"] == pytest.approx(PropsSI("isentropic_expansion_coefficient", *state, "CO2"), rel=2e-4)
    assert (liquid["looked_up_phase"], liquid["property_source"], liquid["status"]) == ("liquid", "CoolProp", "ok")
    assert liquid["looked_up_density_kg_m3"] == pytest.approx(PropsSI("D", *state, "Propane"), rel=2e-4)
    assert liquid["looked_up_viscosity_cp"] == pytest.approx(PropsSI("V", *state, "Propane") * 1e3, rel=2e-4)
    assert liquid["looked_up_vapor_pressure_bara"] == pytest.approx(9.52, abs=0.01)
    assert liquid["looked_up_critical_pressure_bara"] == pytest.approx(42.51, abs=0.01)


def test_given_values_win_and_the_rest_agree_with_them():
    own = {"phase": "gas", "gamma": 1.3}
    result = size(
        own | {"fluid": "CO2", "z": 0.95},
        own | {"molar_mass": 44.0098, "z": 0.95},
        own | {"fluid": "CO2", "density_kg_m3": 41},
        own | {"density_kg_m3": 41},
        {"fluid": "propane", "sg": 0.5},
        {"phase": "liquid", "sg": 0.5},
        own | {"fluid": "CO2", "density_kg_m3": 1.98},
    )
    kv = result["required_kv"].to_list()
    assert kv[0:6:2] == pytest.approx(kv[1:6:2], rel=1e-9)
    assert result["looked_up_z"].count() == result["looked_up_density_kg_m3"].count() == 0
    assert "fluid_disagrees" in rules(result, 6) - rules(result, 2)


def test_a_phase_that_contradicts_the_state_never_gets_the_other_phases_density():
    result = size(
        {"fluid": "propane", "phase": "gas"},
        {"fluid": "propane", "phase": "liquid", "p1_bara": 3},
        {"fluid": "nitrogen", "phase": "liquid", "p1_bara": 100},
        {"fluid": "propane", "phase": "gas", "molar_mass": 44.1, "z": 0.8},
        {"fluid": "propane", "phase": "steam"},
    )
    assert rules(result, 0) == {"vapor_below_saturation"}
    assert rules(result, 1) == rules(result, 2) == {"liquid_above_saturation"}
    assert "phase_contradicts_state" in rules(result, 3)
    assert rules(result, 4) == {"steam_is_not_water"}
    assert result["looked_up_density_kg_m3"].count() == 0


def test_at_saturation_the_stated_phase_decides():
    near = {"fluid": "propane", "p1_bara": 9.52}
    result = size(near | {"phase": "liquid", "t1_c": 26}, near | {"phase": "gas", "t1_c": 24}, near)
    expected = [PropsSI("D", "P", 9.52e5, "Q", quality, "Propane") for quality in (0, 1)]
    assert result["looked_up_density_kg_m3"][:2].to_list() == pytest.approx(expected)
    assert "taken_as_saturated" in rules(result, 0) & rules(result, 1)
    assert rules(result, 2) == {"phase_in_doubt"}


def test_nothing_is_extrapolated():
    result = size({"fluid": "benzene", "t1_c": -20}, {"fluid": "ethylene", "t1_c": 400}, {"fluid": "N2", "t1_c": None})
    assert rules(result, 0) == {"state_out_of_range"}
    assert rules(result, 1) == {"assumed_z", "assumed_gamma"}
    assert "missing_t1" in rules(result, 2)


def test_an_unknown_name_matters_only_where_a_property_is_missing():
    result = size(
        {"fluid": "nitrogn", "phase": "gas"},
        {"fluid": "nitrogn", "phase": "gas", "molar_mass": 28},
        {"fluid": "crude oil", "phase": "liquid", "sg": 0.85, "vapor_pressure_bara": 0, "viscosity_cp": 2},
        {"fluid": "zzz"},
    )
    assert result["status"].to_list() == ["error", "warning", "ok", "error"]
    for rule in ("unknown_fluid", "fluid_not_looked_up"):
        assert "--fluids" in message(result, rule)
        assert "nitrogen" not in message(result, rule)
    assert rules(result, 2) == set()
    assert rules(result, 3) == {"unknown_fluid"}
