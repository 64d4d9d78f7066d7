"""A valve that passes only on the kindest reading of a blank."""

import pytest

import valvekit
from tests.relief import duties
from tests.relief.duties import raised, size
from tests.support import message, table

RULE = "blank_may_matter"
STATED = {"rupture_disc": "no", "overpressure_pct": 10.0}
AIR, STEAM, WATER = (each | STATED for each in (duties.AIR, duties.STEAM, duties.WATER | {"fluid": "Sour water"}))


def loaded(base, share, *changes):
    """The valve with that share of its capacity as its load."""
    return size(base | {"mass_flow_kg_h": share * size(base)["capacity_kg_h"][0]}, *changes)


def test_steam_is_doubted_until_its_state_is_said():
    changes = ({}, {"phase": "Saturated steam"}, {"fluid": "饱和蒸汽"}, {"t1_c": 270.0}, {"t1_c": 500.0})
    result = loaded(STEAM | {"orifice": "L"}, 0.9, *changes)
    assert result["status"].to_list() == ["warning", "ok", "ok", "ok", "fail"]
    assert raised(result, RULE) == [True, False, False, False, False]


@pytest.mark.parametrize("base", [AIR, WATER], ids=["air", "water"])
def test_a_bellows_valve_is_doubted_just_where_half_the_set_pressure_behind_it_would_fail_it(base):
    valve = base | {"orifice": "J", "valve_type": "bellows"}
    at_half = size(valve, {"back_pressure_barg": 5.0})["capacity_kg_h"][0]
    loads = ({"mass_flow_kg_h": share * at_half} for share in (0.99, 1.01))
    result = size(valve, *loads, {"mass_flow_kg_h": 1.01 * at_half, "back_pressure_barg": 0.0})
    assert result["status"].to_list() == ["ok", "warning", "ok"]
    assert valvekit.findings(result).filter(rule=RULE)["value"].to_list() == [pytest.approx(at_half)]


def test_a_thick_name_is_doubted_until_it_has_a_viscosity():
    changes = ({"fluid": "Vacuum residue"}, {"fluid": "Vacuum residue", "viscosity_cp": 20.0}, {"fluid": "Sour water"})
    result = loaded(WATER | {"orifice": "H", "t1_c": 60.0, "back_pressure_barg": 0.0}, 0.8, *changes)
    assert raised(result, RULE) == [True, False, False]


def test_ample_valves_and_gas_in_a_conventional_one_are_not_doubted():
    assert loaded(STEAM | {"orifice": "L"}, 0.6)["status"].to_list() == ["ok"]
    assert loaded(AIR | {"orifice": "J"}, 0.999)["status"].to_list() == ["ok"]


def test_steam_called_superheated_needs_a_temperature_on_any_valve():
    names = ({"phase": "Superheated steam"}, {"fluid": "过热蒸汽"}, {"fluid": "Desuperheated steam"})
    changes = (*names, {"phase": "Superheated steam", "t1_c": 400.0})
    control = table({"phase": "steam", "mass_flow_kg_h": 9e3, "p1_bara": 40.0, "p2_bara": 30.0}, *changes)
    for result in (size(STEAM, *changes), valvekit.size_control_valves(control)):
        assert raised(result, "superheat_not_given") == [True, True, False, False]


def test_the_doubt_does_not_depend_on_the_other_rows():
    valve = AIR | {"orifice": "J", "set_pressure_barg": 0.5}
    valve["mass_flow_kg_h"] = 0.999 * size(valve)["capacity_kg_h"][0]
    assert raised(size({}, valve), RULE) == raised(size({}, valve, WATER), RULE)[:1] == [True]


LIQUID = WATER | {"fluid": None, "back_pressure_barg": 0.0, "t1_c": 40.0, "vapor_pressure_bara": 0.0, "orifice": "D"}


@pytest.mark.parametrize(
    ("valve", "worst", "mend"),
    [
        (AIR | {"orifice": "J", "rupture_disc": None}, {"rupture_disc": "yes"}, "rupture_disc"),
        (AIR | {"orifice_area_mm2": 830.0}, {"kdr": 0.7}, "kdr"),
        (AIR | {"orifice_area_mm2": 900.0, "kd": 0.88}, {"kdr": 0.792}, "kdr"),
        (LIQUID | {"orifice": None, "orifice_area_mm2": 830.0, "fluid": "Sour water"}, {"kdr": 0.45}, "kdr"),
        (
            AIR | {"standard": "iso4126", "orifice_area_mm2": 900.0, "kdr": 0.7, "overpressure_pct": None},
            {"overpressure_pct": 5.0},
            "overpressure_pct",
        ),
        (LIQUID, {"kinematic_viscosity_cst": 100.0}, "viscosity_cp"),
        (
            LIQUID | {"viscosity_factor": 1.0, "back_pressure_barg": None, "superimposed_back_pressure_barg": 0.5},
            {"built_up_back_pressure_bar": 1.0},
            "back_pressure_barg",
        ),
    ],
)
def test_a_blank_is_named_just_where_its_worst_plausible_value_would_fail_the_valve(valve, worst, mend):
    least = size(valve, worst)["capacity_kg_h"][0]
    result = size(valve, {"mass_flow_kg_h": 0.998 * least}, {"mass_flow_kg_h": 1.002 * least})
    assert raised(result, RULE) == [False, True]
    assert message(result, RULE).count(": enter ") == 1
    assert f": enter {mend}" in message(result, RULE)


def test_blanks_that_are_harmless_alone_are_doubted_together():
    valve = AIR | {"orifice_area_mm2": 830.0, "rupture_disc": None}
    result = loaded(valve, 0.68, {}, {"rupture_disc": "no"}, {"orifice": "J"})
    assert result["status"].to_list() == ["warning", "ok", "ok"]
    assert all(f"enter {name}" in message(result, RULE) for name in ("kdr", "rupture_disc"))


def test_water_pure_fluids_and_light_liquids_are_not_doubted_for_viscosity():
    names = ("Water", "Cooling water return", "Seawater", "循环水", "Toluene", "Diesel", "Product B", "Water glass")
    result = loaded(LIQUID | {"t1_c": None}, 0.98, *({"fluid": name} for name in names))
    assert raised(result, RULE) == [False] * 6 + [True] * 2
    assert raised(loaded(LIQUID | {"density_kg_m3": 700.0}, 0.98), RULE) == [False]


def test_valves_that_pass_together_are_doubted_together():
    pair = AIR | {"orifice": "J", "protected_item": "V-1", "spare": "no", "rupture_disc": None}
    for share, changes, doubted in ((1.9, {}, True), (1.7, {}, False), (1.9, {"rupture_disc": "no"}, False)):
        assert raised(loaded(pair | changes, share, {}, {}), "item_blank_may_matter") == [doubted] * 2
    third = {"spare": "yes", "rupture_disc": None}
    result = loaded(pair | {"rupture_disc": "no"}, 1.95, {}, {}, third)
    assert raised(result, "item_blank_may_matter") == [False, False, True]
