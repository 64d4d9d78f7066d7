import re

import polars as pl
import pytest

import valvekit
from tests.relief.duties import AIR, BOILER, NO_DISC, WATER, raised, size
from tests.support import assert_agrees_with_reference, message, rules
from valvekit.properties.parts import FLUID
from valvekit.relief.kind import RELIEF_VALVES

J = AIR | {"orifice": "J"}  # It passes about 8,260 kg/h.
PAIR = J | {"protected_item": "V-1", "spare": "no", "case": "blocked outlet", "mass_flow_kg_h": 12000.0}
ISO = {"standard": "iso4126", "orifice": None, "kdr": 0.8, "case": "blocked outlet"}
FIRE = {"wetted_area_m2": 10.0, "latent_heat_kj_kg": 300.0}


def test_largest_area_governs_and_only_it_can_be_oversized():
    cases = (
        {"case": "thermal", "mass_flow_kg_h": 50.0},
        {"case": "cold"},
        {"case": "hot", "mass_flow_kg_h": 4500.0, "t1_c": 300.0},
    )
    result = size(J | {"tag": "PSV-1"}, *cases, {"tag": "PSV-2", "mass_flow_kg_h": 50.0})
    assert result["governing"].to_list() == [False, False, True, True]
    assert raised(result, "oversized") == [False, False, False, True]
    assert_agrees_with_reference(result)


def test_tie_for_the_governing_case_does_not_depend_on_the_order_of_the_rows():
    cases = [{"case": "b"}, {"case": "a"}, {"case": "c", "z": 1.0}]
    for order in (cases, cases[::-1], cases[1:] + cases[:1]):
        result = size(J | {"tag": "PSV-1", "mass_flow_kg_h": 50.0}, *order)
        assert result.filter("governing")["case"].to_list() == ["a"]
        assert valvekit.findings(result).filter(rule="oversized")["case"].to_list() == ["a"]
        assert_agrees_with_reference(result)


def test_case_in_error_leaves_the_governing_one_in_doubt():
    result = size(J | {"tag": "PSV-1"}, {"case": "a", "mass_flow_kg_h": 50.0}, {"case": "b", "molar_mass": None})
    assert {"governing_in_doubt", "oversized"} & rules(result) == {"governing_in_doubt"}


def test_valves_on_one_item_add_up():
    result = size(PAIR, {}, {}, {"protected_item": "V-2"})
    assert result["status"].to_list() == ["ok", "ok", "fail"]
    assert result["item_capacity_kg_h"].to_list() == [2 * result["capacity_kg_h"][0]] * 2 + [None]
    assert raised(result, "load_is_shared") == [True, True, False]
    assert_agrees_with_reference(result)


def test_item_fails_just_above_its_summed_capacity():
    both = 2 * size(J)["capacity_kg_h"][0]
    assert size(PAIR | NO_DISC | {"mass_flow_kg_h": both}, {}, {})["status"].to_list() == ["ok", "ok"]
    result = size(PAIR | {"mass_flow_kg_h": both * 1.0001}, {}, {"mass_flow_kg_h": None})
    assert raised(result, "item_undersized") == [True, True]
    assert_agrees_with_reference(result)


@pytest.mark.parametrize(
    "partner",
    [{"tag": "T-0"}, {"tag": "T-0 "}, {"case": "fire"}, {"z": -1.0}, {"orifice": None}, {"protected_item": None}],
)
def test_what_is_no_partner_adds_nothing(partner):
    result = size(PAIR, {}, partner)
    assert result["status"][0] == "fail"
    assert_agrees_with_reference(result)


def test_placeholder_is_no_item():
    assert size(PAIR | {"protected_item": "-"}, {}, {})["status"].to_list() == ["fail", "fail"]


@pytest.mark.parametrize("liquid_load", [9000.0, 8431.0])
def test_liquid_capacity_does_not_pay_for_a_gas_valve(liquid_load):
    gas, liquid = AIR | {"orifice": "D", "mass_flow_kg_h": 8431.0}, WATER | {"orifice": "H"}
    result = size({"protected_item": "V-1", "case": "upset"}, gas, liquid | {"mass_flow_kg_h": liquid_load})
    assert raised(result, "undersized") == [True, False]
    assert result["item_capacity_kg_h"].is_null().all()
    assert_agrees_with_reference(result)


def test_with_loads_that_differ_each_valve_must_pass_its_own():
    result = size(PAIR, {"orifice": "D", "mass_flow_kg_h": 8000.0}, {"orifice": "M"})
    assert result["item_margin_pct"][0] > 0
    assert result["status"].to_list() == ["fail", "warning"]
    assert_agrees_with_reference(result)


@pytest.mark.parametrize(("other", "whole"), [({"wetted_area_m2": 25.0}, sum), ({"latent_heat_kj_kg": 320.0}, max)])
def test_worked_out_loads_that_differ_are_added_unless_they_have_one_source(other, whole):
    result = size(PAIR | FIRE | {"case": "fire", "mass_flow_kg_h": None, "wetted_area_m2": 30.0}, {}, other)
    assert raised(result, "item_loads_differ") == [True, True]
    assert result["item_load_kg_h"][0] == pytest.approx(whole(result["relief_load_kg_h"]))
    assert raised(result, "undersized") == [whole is sum] * 2
    assert_agrees_with_reference(result)


def test_wetted_area_gives_another_load_no_fire_allowance():
    duty = J | FIRE | {"case": "blocked outlet", "mass_flow_kg_h": 8700.0, "design_pressure_barg": 10.0}
    result = size(duty, {}, {"overpressure_pct": 21.0}, {"case": "fire"}, {"mass_flow_kg_h": None})
    assert result["relieving_pressure_bara"].to_list() == pytest.approx([12.01325, *[13.11325] * 3])
    assert result["status"].to_list() == ["fail", "fail", "warning", "ok"]
    assert raised(result, "blank_may_matter")[2:] == [True, False]
    assert raised(result, "accumulation_high") == [False, True, False, False]
    assert_agrees_with_reference(result)


@pytest.mark.parametrize(
    ("duty", "name", "other"), [(J, "kb", "kw"), (BOILER, "kb", "kw"), (WATER | {"orifice": "J"}, "kw", "kb")]
)
def test_back_pressure_factor_serves_under_either_name(duty, name, other):
    bellows = {"valve_type": "bellows"}
    result = size(duty, {}, {other: 0.7}, {other: 0.7} | bellows, {name: 0.8, other: 0.7})
    assert (result["capacity_kg_h"] / result["capacity_kg_h"][0]).to_list() == pytest.approx([1, 0.7, 0.7, 0.8])
    assert_agrees_with_reference(result)


def test_gas_factor_does_not_raise_the_bellows_curve_for_a_liquid():
    result = size(WATER | {"orifice": "J", "valve_type": "bellows", "back_pressure_barg": 3.0}, {}, {"kb": 1.0})
    assert result["capacity_kg_h"][1] == result["capacity_kg_h"][0]
    assert_agrees_with_reference(result)


def test_every_quantity_in_a_message_is_followed_by_its_unit():
    declared = {**RELIEF_VALVES.fields, **RELIEF_VALVES.outputs}
    of_fluids = {rule.name for part in FLUID for rule in part.rules}
    bare = [
        (rule.name, name)
        for rule in RELIEF_VALVES.rules.values()
        if rule.name not in of_fluids
        for sentence in (rule.message, *rule.hints)
        for name, after in re.findall(r"{(\w+)}(?=(.?.?))", sentence)
        if name in declared and declared[name].dimension.label and after != f" {declared[name].dimension.label[0]}"
    ]
    assert not bare


def test_loads_that_differ_are_shares():
    result = size(PAIR, {}, {"mass_flow_kg_h": 9000.0})
    assert result["item_load_kg_h"].to_list() == [21000, 21000]
    assert {"item_loads_differ", "item_undersized"} <= rules(result)
    assert_agrees_with_reference(result)


@pytest.mark.parametrize(
    ("rule", "on_limit", "past"),
    [
        ("set_above_design", {"design_pressure_barg": 10.0}, {"design_pressure_barg": 9.99}),
        ("accumulation_high", {"design_pressure_barg": 10.0}, {"design_pressure_barg": 10.0, "overpressure_pct": 10.1}),
        (
            "accumulation_high",
            {"design_pressure_barg": 10.0, "overpressure_pct": 21.0, "case": "External fire"},
            {"design_pressure_barg": 10.0, "overpressure_pct": 21.0, "case": "non-fire"},
        ),
        ("operating_margin_low", {"operating_pressure_barg": 9.0}, {"operating_pressure_barg": 9.01}),
        (
            "operating_margin_low",
            {"operating_pressure_barg": 9.5, "valve_type": "pilot"},
            {"operating_pressure_barg": 9.5},
        ),
        ("overpressure_low", {"overpressure_pct": 10.0}, {"overpressure_pct": 9.9}),
        ("overpressure_high", {"overpressure_pct": 21.0}, {"overpressure_pct": 21.0, "case": "blocked outlet"}),
        ("overpressure_high", {"overpressure_pct": 21.0, "case": "fire"}, {"overpressure_pct": 21.1, "case": "fire"}),
        ("overpressure_high", {"overpressure_pct": 16.0, "case": "a"}, {"overpressure_pct": 16.1, "case": "a"}),
        ("overpressure_high", ISO | {"overpressure_pct": 10.0}, ISO | {"overpressure_pct": 10.1}),
        (
            "superimposed_back_pressure_high",
            {"superimposed_back_pressure_barg": 1.0},
            {"superimposed_back_pressure_barg": 1.01},
        ),
        (
            "superimposed_back_pressure_high",
            {"superimposed_back_pressure_barg": 2.0, "valve_type": "bellows"},
            {"superimposed_back_pressure_barg": 2.0, "valve_type": "conventional"},
        ),
        ("lifts_in_operation", {"operating_pressure_barg": 9.99}, {"operating_pressure_barg": 10.0}),
        ("inlet_loss_high", {"inlet_loss_bar": 0.3}, {"inlet_loss_bar": 0.301}),
        ("inlet_loss_high", {"inlet_loss_pct": 3.0}, {"inlet_loss_pct": 3.01}),
        ("back_pressure_high", {"back_pressure_barg": 1.0}, {"back_pressure_barg": 1.01}),
        ("back_pressure_high", {"back_pressure_barg": 2.1, "overpressure_pct": 21.0}, {"back_pressure_barg": 2.1}),
        (
            "back_pressure_high",
            {"back_pressure_barg": 3.0, "superimposed_back_pressure_barg": 2.0},
            {"back_pressure_barg": 3.0},
        ),
    ],
)
def test_register_limits_are_inclusive(rule, on_limit, past):
    assert raised(size(J, on_limit, past), rule) == [False, True]


@pytest.mark.parametrize(
    ("first", "second", "statuses"),
    [
        ((10.0, 16.0), (10.5, 10.0), ["ok", "ok"]),
        ((10.0, 16.1), (10.51, 5.0), ["fail", "fail"]),
        ((10.2, 5.0), (10.5, 4.0), ["fail", "fail"]),
    ],
)
def test_additional_valve_may_be_set_higher(first, second, statuses):
    valves = ({"set_pressure_barg": each[0], "overpressure_pct": each[1]} for each in (first, second))
    assert size(PAIR | {"design_pressure_barg": 10.0}, *valves)["status"].to_list() == statuses


def test_fire_load_agrees_with_the_us_form_of_api_521():
    duty = AIR | {"mass_flow_kg_h": None, "wetted_area [ft2]": 500.0, "latent_heat [Btu/lb]": 130.0}
    result = size(
        duty, {"drainage": "yes"}, {}, {"drainage": "yes", "environment_factor": 0.3}, {"mass_flow_kg_h": 9e4}
    )
    loads = [heat * 500**0.82 / 130 * 0.45359237 for heat in (21000, 34500, 0.3 * 21000)]
    assert result["relief_load_kg_h"].to_list() == pytest.approx([*loads, 9e4], rel=2e-3)
    assert result["relieving_pressure_bara"][0] == pytest.approx(13.11325)
    assert "assumed_drainage" in rules(result, 1)
    assert_agrees_with_reference(result)


def test_fire_needs_a_latent_heat_and_a_vapour():
    assert rules(size(AIR, {"wetted_area_m2": 50.0})) == {"missing_latent_heat"}
    assert rules(size(WATER, {"wetted_area_m2": 50.0, "latent_heat_kj_kg": 300.0})) == {"fire_load_is_vapor"}


def test_result_can_be_edited_and_sized_again():
    again = valvekit.size_relief_valves(size(PAIR, {}, {}).with_columns(orifice=pl.lit("G")))
    assert "V-1" in message(again, "item_undersized")
