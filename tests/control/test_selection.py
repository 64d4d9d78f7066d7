import re

import numpy as np
import polars as pl
import pytest
from pytest import approx

import valvekit
from tests.control.duties import WATER, random_duties
from tests.support import CASES, assert_agrees_with_reference, message, run_command, table
from valvekit import Settings, select_control_valves, size_control_valves
from valvekit.control.trims.generic import USUAL_SERIES

EXAMPLE_1 = WATER | {"tag": "FV-1", "p1_bara": 18.0, "p2_bara": 10.0, "fl": 0.92, "rangeability": 50.0}
EXAMPLE_1 |= {"characteristic": "equal_percentage"}
# At 1 bar of drop, water needs a Kv equal to its flow in m³/h.
UNIT = WATER | {"tag": "FV-1", "p2_bara": 9.0, "fl": 0.9}


def cases(base, *flows):
    return table(base, *({"case": f"case {n}", "volume_flow_m3_h": float(flow)} for n, flow in enumerate(flows)))


def selected(rows, settings=None):
    assert_agrees_with_reference(size_control_valves(rows, settings))
    return select_control_valves(rows, settings).row(0, named=True)


@pytest.mark.parametrize("method", ["iec60534", "dacheng"])
def test_da_cheng_example_1_selects_dn100(method):
    choice = selected(cases(EXAMPLE_1 | {"method": method}, 220, 40))
    assert (choice["outcome"], choice["selected_size_mm"], choice["selected_kv"]) == ("selected", 100, 160)
    assert (choice["max_opening_pct"], choice["min_opening_pct"]) == approx((81.5, 37.9), abs=0.1)
    assert not choice["reducers"]


@pytest.mark.parametrize(
    ("size", "rated", "rule"),
    [(50, 40, "undersized"), (80, 100, "opening_high"), (300, 1600, "oversized"), (None, None, "no_valve")],
)
def test_a_finding_for_a_wrong_size_names_the_better_one(size, rated, rule):
    result = size_control_valves(cases(EXAMPLE_1 | {"valve_size_mm": size, "rated_kv": rated}, 40, 220))
    assert "both cases between 10 and 90 % open is DN100 with Kv 160" in message(result, rule)
    assert valvekit.findings(result).filter(rule=rule)["row"].to_list() == [1]
    assert "recommendation" in valvekit.verify(result)["output"]
    assert_agrees_with_reference(result)


def test_the_reducers_that_a_size_needs_can_rule_it_out():
    # Line-sized, DN80 would be 89.8 % open.
    assert selected(cases(UNIT, 67))["selected_size_mm"] == 80
    for line in ({"pipe_in_mm": 200.0, "pipe_out_mm": 200.0}, {"valve_size_mm": 200.0}):
        choice = selected(cases(UNIT | line, 67))
        assert (choice["selected_size_mm"], choice["reducers"]) == (100, True)
        assert choice["max_required_kv"] == approx(67 / (1 - 1.5 * 0.75**2 / 0.0016 * (67 / 100**2) ** 2) ** 0.5)


def test_the_band_and_the_margin_can_be_set():
    assert selected(cases(UNIT, 67), Settings(limits={"opening_max_pct": 70}))["selected_kv"] == 250
    assert selected(cases(UNIT, 67), Settings(limits={"kv_margin": 2}))["selected_kv"] == 160


def test_equal_percentage_is_offered_where_the_tags_own_trim_lacks_the_range():
    linear = UNIT | {"characteristic": "linear"}
    assert selected(cases(linear, 60, 20))["selected_characteristic"] == "linear"
    assert selected(cases(linear, 60, 5))["selected_characteristic"] == "equal_percentage"


@pytest.mark.parametrize(
    ("rows", "outcome", "words"),
    [
        (cases(UNIT, 60, 1), "range_too_wide", "DN80 with Kv 100 and equal-percentage trim, closes too far"),
        (cases(UNIT, 1e-5), "range_too_wide", "a smaller trim"),
        (cases(UNIT, 5000), "none_large_enough", "in parallel"),
        (cases(UNIT | {"pipe_in_mm": 52.5}, 60), "larger_than_line", "It takes DN80"),
        (cases(UNIT, 0), "no_duty", "nothing to select"),
        (cases(UNIT, 60, -1), "error", "has an error"),
    ],
)
def test_it_says_why_no_valve_does(rows, outcome, words):
    choice = selected(rows)
    assert (choice["outcome"], choice["selected_kv"]) == (outcome, None)
    assert words in choice["message"]


STEAM = {"tag": "PV-1", "phase": "steam", "mass_flow_kg_h": 1e4, "p1_bara": 40.0, "p2_bara": 3.0, "t1_c": 350.0}


def test_gas_gets_a_reduced_trim_in_the_smallest_body_whose_outlet_is_within_the_limit():
    choice = selected(table(STEAM))
    assert (choice["selected_size_mm"], choice["selected_kv"]) == (125, 40)
    assert "reduced trim" in choice["message"]
    mach = size_control_valves(table(STEAM | {"fluid": "steam"}, {"valve_size_mm": 100}, {"valve_size_mm": 125}))[
        "outlet_mach"
    ]
    assert mach[0] > 0.5 > mach[1]
    assert selected(table(STEAM), Settings(limits={"outlet_mach_max": 1}))["selected_size_mm"] == 80
    assert "reduced trim" not in selected(table(STEAM | {"p2_bara": 30.0}))["message"]


@pytest.mark.parametrize(
    ("change", "outcome"),
    [
        ({"pipe_in_mm": 52.5}, "larger_than_line"),
        ({"p2_bara": 0.05}, "outlet_chokes"),
        ({"p2_bara": 0.3, "style": "butterfly"}, "range_too_wide"),
    ],
)
def test_it_says_when_the_outlet_rules_a_valve_out(change, outcome):
    choice = selected(table(STEAM | change))
    assert choice["outcome"] == outcome
    assert "Mach 0.5" in choice["message"]


def test_a_size_assumed_for_viscosity_is_not_taken_for_the_line():
    oil = UNIT | {"viscosity_cp": 60.0, "rated_kv": 1000.0}
    assert not selected(cases(oil, 20, 10))["reducers"]


def test_a_shut_case_passes_and_an_error_case_stops_the_advice():
    assert selected(cases(UNIT, 60, 0))["selected_kv"] == 100
    assert "DN" not in message(size_control_valves(cases(UNIT | {"rated_kv": 10.0}, 60, -1)), "undersized")


def test_a_rotary_valve_is_chosen_among_its_own_kind():
    assert selected(cases(UNIT | {"style": "butterfly"}, 600, 200))["selected_model"] == "generic-butterfly-150"


def test_a_users_catalogue_replaces_the_series():
    models = [("big", 80, 200, "globe"), ("small", 50, 50, "cage"), ("right", 80, 90, None), ("ball", 25, 90, "ball")]
    points = [(name, dn, style, travel, kv * travel / 100) for name, dn, kv, style in models for travel in (0, 100)]
    catalogue = pl.DataFrame(points, ["model", "valve_size_mm", "style", "travel_pct", "kv"], orient="row")
    choice = selected(cases(UNIT | {"style": "globe"}, 60, 20), Settings(catalogue=catalogue))
    assert (choice["selected_model"], choice["max_opening_pct"]) == ("right", approx(100 * 60 / 90))
    assert selected(cases(UNIT, 60, 20), Settings(catalogue=catalogue))["selected_model"] == "right"
    fast = Settings(catalogue=catalogue, limits={"liquid_velocity_max_m_s": 40})
    assert selected(cases(UNIT, 60, 20), fast)["selected_model"] == "ball"


def test_tags_keep_their_order_and_rows_without_one_stand_alone():
    rows = table(UNIT, *({"tag": tag, "volume_flow_m3_h": q} for tag, q in [("B", 9), (None, 2), ("B", 60), (None, 9)]))
    choices = select_control_valves(rows)
    assert choices.select("tag", "selected_kv").rows() == [("B", 100), (None, 4), (None, 16)]
    assert select_control_valves(rows.clear()).schema == choices.schema
    assert select_control_valves(size_control_valves(rows)).equals(choices)


def test_the_choice_is_the_first_of_the_series_that_sizing_finds_no_fault_with():
    duties = random_duties(300, seed=8, phases=("liquid", "two_phase")).drop("valve_size_mm", "rated_kv")
    duties = duties.with_columns(pipe_in_mm=400, pipe_out_mm=500, characteristic=pl.lit("equal_percentage"))
    series = pl.DataFrame(USUAL_SERIES, ["valve_size_mm", "rated_kv"], orient="row")
    every = size_control_valves(duties.join(series, how="cross", maintain_order="left_right"))
    good = every.filter(pl.col("opening_pct").is_between(10, 90), pl.col("status") != "fail")
    expected = good.group_by("tag", maintain_order=True).agg(pl.col("rated_kv").min())
    any_body = {"valve_line_ratio_min": 0, "outlet_mach_max": 1e6}
    any_body |= {"liquid_velocity_max_m_s": 1e9, "flashing_velocity_max_m_s": 1e9}
    choices = select_control_valves(duties, Settings(limits=any_body)).filter(outcome="selected")
    assert choices.height > 250
    assert choices.select("tag", "selected_kv").rows() == expected.rows()


WRONG = pl.read_csv(CASES / "wrong_answers" / "selection.csv")


@pytest.mark.parametrize("row", WRONG.to_dicts(), ids=WRONG["tag"].to_list())
def test_the_advice_keeps_to_our_own_limits(row):
    choice = selected(WRONG.filter(tag=row["tag"]).drop("^expect_.*$", "tolerance_pct", "source"))
    advised = float(re.search(r"DN(\d+)", choice["message"])[1])
    assert advised >= row["expect_selected_size_mm_at_least"]
    assert choice["outcome"] == ("selected" if advised <= row["dn"] else "larger_than_line")


@pytest.mark.parametrize("style", ["globe", "ball", "butterfly"])
def test_a_selected_valve_sized_again_has_no_finding_on_its_size(style):
    duties = random_duties(600, seed=13, phases=("liquid", "gas", "two_phase")).drop("valve_size_mm", "rated_kv")
    duties = duties.with_columns(style=pl.lit(style)).drop_nulls(["pipe_in_mm", "pipe_out_mm"])
    choices = select_control_valves(duties).filter(outcome="selected")
    names = {"selected_size_mm": "valve_size_mm", "selected_kv": "rated_kv", "selected_model": "model"}
    names |= {"selected_characteristic": "characteristic"}
    again = duties.drop("characteristic").join(choices.select("tag", *names).rename(names), "tag")
    assert again.height > 100
    wrong = {"undersized", "low_margin", "opening_high", "opening_low", "outlet_velocity_high", "outlet_mach_high"}
    found = valvekit.findings(size_control_valves(again))
    assert not wrong & {*found["rule"]}
    assert {*found.filter(rule="oversized")["tag"]} == {
        *choices.filter(pl.col("message").str.contains("oversized"))["tag"]
    }
    assert (again["valve_size_mm"] >= 0.48 * again.select(pl.min_horizontal("^pipe_.*$")).to_series()).all()


@pytest.mark.parametrize(
    ("line", "size"),
    [({"dn": 200}, 100), ({"nps": 6, "schedule": "160"}, 80), ({"pipe_in_mm": 102.3}, 50), ({"line_size_in": 4}, 50)],
)
def test_the_body_is_at_least_half_the_line_unless_the_site_allows_less(line, size):
    choice = selected(cases(UNIT | line, 2))
    assert (choice["selected_size_mm"], choice["selected_kv"]) == (size, 4)
    assert "under half the line's size" in choice["message"]
    assert selected(cases(UNIT | line, 2), Settings(limits={"valve_line_ratio_min": 0}))["selected_size_mm"] == 15


def test_it_says_when_half_the_line_leaves_a_butterfly_oversized():
    duty = UNIT | {"style": "butterfly", "dn": 200}
    choice = selected(cases(duty, 25))
    assert choice["selected_model"] == "generic-butterfly-100"
    assert "still oversized, as no case opens it to 30 %" in choice["message"]
    assert "oversized" not in selected(cases(duty, 150))["message"]


@pytest.mark.parametrize("trim", [{"trim_stages": 4}, {"trim_stages": 4, "kc": 0.97}])
def test_a_model_is_not_credited_with_the_stages_of_the_present_valve(trim):
    duty = UNIT | {"p2_bara": 5.0, "style": "ball", "fl": None}
    plain = selected(cases(duty, 60))["message"]
    assert "To stop the cavitation" in plain
    assert selected(cases(duty | trim, 60))["message"] == plain
    assert "as many trim stages" in selected(cases(duty | trim | {"style": "globe"}, 60))["message"]


def test_it_says_what_it_cannot_know_of_the_body():
    assert "enter the line's" in selected(cases(UNIT | {"valve_size_mm": 200.0}, 2))["message"]
    flashing = UNIT | {"fluid": None, "sg": 0.5, "vapor_pressure_bara": 9.5, "critical_pressure_bara": 42.0}
    assert "How much vapour leaves the outlet is not known" in selected(cases(flashing, 20))["message"]


def test_a_large_table_gets_the_choices_of_a_small_one():
    duties = random_duties(50, seed=9).drop("tag")
    assert select_control_valves(pl.concat([duties] * 500)).tail(50).equals(select_control_valves(duties))


@pytest.mark.parametrize("seed", [10, 11, 12])
def test_the_search_agrees_with_the_reference(seed):
    duties, random = random_duties(10, seed).drop("rated_kv"), np.random.default_rng(seed)
    duties = duties.with_columns(style=pl.Series(random.choice(["globe", "ball", "butterfly", ""], 10)))
    least = duties.with_columns(pl.col("mass_flow_kg_h") * pl.Series(random.uniform(0.03, 0.5, 10)))
    assert_agrees_with_reference(size_control_valves(pl.concat([duties, least])))


def test_the_command_line_recommends_by_default(tmp_path):
    cases(EXAMPLE_1 | {"valve_size_mm": 50, "rated_kv": 40}, 220, 40).write_csv(tmp_path / "plant.csv")
    assert run_command("size", tmp_path / "plant.csv", "-o", tmp_path / "out", "--format", "csv").returncode == 0
    assert "DN100 with Kv 160" in (tmp_path / "out" / "findings.csv").read_text(encoding="utf-8")
