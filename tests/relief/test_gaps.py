"""A case that leaves blank what its valve's other cases give, and cases that contradict themselves. All invented."""

import polars as pl
import pytest

import valvekit
from tests.relief.duties import AIR, STEAM, WATER, raised, size
from tests.support import assert_agrees_with_reference

VALVE = {"tag": "PSV-1", "orifice": "J"}
GAS = AIR | VALVE | {"valve_type": "bellows"}
LIQUID = WATER | VALVE | {"valve_type": "pilot", "t1_c": 30.0}
VAPOUR = STEAM | VALVE | {"mass_flow_kg_h": 1e4}
FIRE = AIR | {"mass_flow_kg_h": None, "case": "Fire"}


@pytest.mark.parametrize(
    ("name", "duty", "given"),
    [
        ("back_pressure", GAS, {"superimposed_back_pressure_barg": 4.8}),
        ("back_pressure", GAS, {"back_pressure_barg": 7.0, "kb": 0.7}),
        ("back_pressure", LIQUID, {"built_up_back_pressure_bar": 3.0}),
        ("back_pressure", LIQUID | {"orifice": None}, {"back_pressure_barg": 6.0}),
        ("back_pressure", LIQUID | {"mass_flow_kg_h": None}, {"back_pressure_barg": 6.0}),
        ("back_factor", GAS | {"back_pressure_barg": 2.5}, {"kb": 0.7}),
        ("superheat", VAPOUR, {"t1_c": 480.0}),
        ("viscosity", LIQUID, {"viscosity_cp": 1000.0}),
        ("vapor_pressure", LIQUID, {"vapor_pressure_bara": 6.0}),
    ],
)
def test_a_blank_that_flatters_is_a_warning(name, duty, given):
    result = size(duty, given, {}, given, {"tag": "PSV-2"})
    assert raised(result, f"{name}_left_blank") == [False, True, False, False]
    assert result["status"][1] == "warning"
    assert_agrees_with_reference(result)


@pytest.mark.parametrize(
    ("duty", "given", "own"),
    [
        (GAS, {"back_pressure_barg": 1.0}, {}),
        (GAS, {"back_pressure_barg": 4.8}, {"back_pressure_barg": 0.0}),
        (GAS, {"back_pressure_barg": 4.0, "kb": 0.7}, {"back_pressure_barg": 1.0}),
        (GAS | {"tag": "TBD"}, {"back_pressure_barg": 4.8}, {}),
        (VAPOUR, {"t1_c": 480.0}, {"ksh": 1.0}),
        (VAPOUR, {"t1_c": 480.0}, {"phase": "Saturated steam"}),
        (VAPOUR, {"t1_c": 480.0}, {"fluid": "饱和蒸汽"}),
        (VAPOUR, {"t1_c": 480.0}, {"dryness": 0.98}),
        (VAPOUR, AIR | {"t1_c": 480.0}, {}),
        (LIQUID, {"viscosity_cp": 1.0}, {}),
        (LIQUID, {"viscosity_cp": 1000.0, "density_kg_m3": 900.0}, {}),
        (LIQUID, {"vapor_pressure_bara": 6.0, "t1_c": 159.0}, {}),
    ],
)
def test_a_blank_that_changes_little_or_is_of_another_duty_is_not(duty, given, own):
    assert not valvekit.findings(size(duty, given, own))["rule"].str.ends_with("_left_blank").any()


def test_valves_that_are_set_far_apart_do_not_add_up_in_silence():
    def pair(higher, **more):
        duty = AIR | {"protected_item": "E-1", "orifice": "J", "mass_flow_kg_h": 12000.0, "case": "Blocked"} | more
        return raised(size(duty, {}, {"set_pressure_barg": higher}), "partners_set_apart")

    assert pair(12.0) == pair(11.0) == pair(12.0, case="Fire", spare="no") == [True, True]
    assert pair(10.5) == pair(11.0, case="Fire") == [False, False]
    assert pair(12.0, design_pressure_barg=12.0) == pair(12.0, mass_flow_kg_h=5000.0) == [False, False]


def test_a_dry_walls_load_is_questioned_where_the_row_has_liquid():
    latent, dry = {"latent_heat_kj_kg": 300.0}, {"gas_filled": "yes"}
    wet = [latent, {"gas_filled": "no"}, dry | {"liquid_level_m": 1.0}]
    result = size(FIRE | {"exposed_area_m2": 50.0}, *wet, {}, dry | latent, latent | {"wetted_area_m2": 20.0})
    assert raised(result, "exposed_wall_beside_liquid") == [True] * 3 + [False] * 3


def test_expansion_is_not_a_fires_whole_load():
    heated = {"heat_input_kw": 500.0, "expansion_coefficient_per_k": 9e-4, "specific_heat_kj_kg_k": 2.0}
    result = size(WATER | heated | {"mass_flow_kg_h": None}, {"case": "Pool fire"}, {"case": "Fire water line in sun"})
    assert result["status"].to_list() == ["warning", "ok"]
    assert raised(result, "fire_load_is_expansion") == [True, False]


def test_a_vapours_load_is_compared_with_what_its_heat_input_boils_off():
    """500 kW boil 6,000 kg/h at 300 kJ/kg, and even of water 720 kg/h."""
    latent = {"latent_heat_kj_kg": 300.0}
    changes = (latent, latent | {"mass_flow_kg_h": 6000.0}, {}, {"mass_flow_kg_h": 600.0})
    result = size(AIR | {"heat_input_kw": 500.0}, *changes)
    assert raised(result, "load_below_heat_input") == [True, False, False, True]
    assert raised(result, "heat_input_not_compared") == [False, False, True, False]
    assert valvekit.findings(result).filter(rule="load_below_heat_input")["limit"].to_list() == [6000, 720]
    assert result["relief_load_kg_h"][0] == 5000
    assert_agrees_with_reference(result)


def test_a_case_with_no_load_does_not_pass_on_the_fires():
    vessel, blocked = {"tag": "PSV-1", "wetted_area_m2": 20.0, "latent_heat_kj_kg": 300.0}, {"case": "Blocked outlet"}
    result = size(FIRE | vessel, {}, blocked, blocked | {"mass_flow_kg_h": 2e4}, {"tag": "PSV-2", "case": "Case 1"})
    assert raised(result, "load_is_the_fires") == [False, True, False, False]


def test_results_with_and_without_notes_go_together():
    taken, alone = size(GAS, {}, {"orifice": None}), size(GAS, {}, {"tag": "PSV-2"})
    both = pl.concat([taken, alone, valvekit.size_relief_valves(taken)])
    assert raised(both, "taken_from_other_rows") == [False, True, False, False, False, True]


def test_a_partners_back_pressure_questions_a_blank_one():
    duty = GAS | {"protected_item": "V-1", "spare": "no", "mass_flow_kg_h": 13000.0}
    result = size(duty, {"back_pressure_barg": 4.8}, {"tag": "PSV-2"}, {"tag": "PSV-3", "protected_item": "V-2"})
    assert raised(result, "back_pressure_left_blank") == [False, True, False]


def test_a_liquids_density_on_a_vapours_row_is_questioned():
    gas, iso = AIR | {"molar_mass": None, "z": None}, STEAM | {"standard": "iso4126", "kdr": 0.8}
    densities = [(gas, 500.0), (gas | {"t1_c": None}, 500.0), (iso, 788.0), (gas, 40.0), (iso, 22.8), (STEAM, 788.0)]
    result = size({}, *(duty | {"density_kg_m3": density} for duty, density in densities))
    assert raised(result, "liquid_density_on_vapor") == [True] * 3 + [False] * 3
