"""A valve between its pipes, against `fluids` and the piping tables. All data is invented."""

from math import pi

import numpy as np
import polars as pl
import pytest
from fluids.compressible import P_isothermal_critical_flow, isothermal_gas
from fluids.friction import friction_factor

import valvekit
from tests.relief.duties import AIR, NO_DISC, STEAM, WATER, raised, size
from tests.support import assert_agrees_with_reference, message, rules, table
from valvekit.core.running.sized import start_run
from valvekit.registry import KINDS

INLET = {"inlet_pipe_nps": "3", "inlet_pipe_schedule": "40", "inlet_pipe_length_m": 1.0}
INLET |= {"inlet_pipe_fittings": "entrance, elbow_90_long"}
OUTLET = {"outlet_pipe_dn": "100", "outlet_pipe_schedule": "40", "outlet_pipe_length_m": 8.0}
OUTLET |= {"outlet_pipe_fittings": "2 elbow_90_long"}
PIPED = AIR | INLET | OUTLET | {"orifice": "J"}
LONG = {"outlet_pipe_dn": "80", "outlet_pipe_length_m": 60.0}
COLD = WATER | {"viscosity_cp": 1.0, "vapor_pressure_bara": 0.03, "orifice": "J"}
FROTH = COLD | {"phase": "two_phase", "mass_flow_kg_h": 1e4, "density_kg_m3": 100.0, "density_90_kg_m3": 80.0}


def without(side):
    return dict.fromkeys(side)


def test_sound_pipes_raise_no_warning():
    result = size(
        {},
        PIPED,
        STEAM | INLET | OUTLET | {"phase": "saturated steam", "mass_flow_kg_h": 6000.0, "orifice": "G"},
        COLD | INLET | OUTLET,
    )
    assert result["status"].to_list() == ["ok"] * 3
    assert_agrees_with_reference(result)


def test_a_table_without_pipes_runs_none_of_their_stages():
    kernels = start_run(KINDS["relief_valves"], table(AIR), valvekit.Settings()).plan().kernels
    assert not [
        each for each, _ in kernels if "installed" in each.function.__module__ or "loads" in each.function.__module__
    ]


def test_inlet_loss_is_that_of_the_same_line_at_the_capacity():
    row = size(PIPED | without(OUTLET) | {"viscosity_cp": 0.018}).row(0, named=True)
    line = {name.removeprefix("inlet_pipe_"): value for name, value in INLET.items()}
    line |= {name: row[name] for name in ("phase", "t1_c", "molar_mass", "gamma", "z", "viscosity_cp")}
    line |= {"mass_flow_kg_h": row["capacity_kg_h"], "p1_bara": row["relieving_pressure_bara"]}
    assert row["solved_inlet_loss_bar"] == pytest.approx(valvekit.size_lines(table(line))["solved_dp_bar"][0], rel=1e-9)


def test_liquid_losses_agree_with_fluids():
    pipes = {f"{side}_pipe_{name}": x for side in ("inlet", "outlet") for name, x in [("bore_mm", 50), ("k", 2.0)]}
    row = size(COLD | pipes | {"inlet_pipe_length_m": 3.0, "outlet_pipe_length_m": 30.0}).row(0, named=True)
    speed = row["capacity_kg_h"] / 3600 / 998 / (pi / 4 * 0.05**2)
    f = friction_factor(998 * speed * 0.05 / 1e-3, 0.0457 / 50)
    expected = [(f * length / 0.05 + 2) * 998 * speed**2 / 2e5 for length in (3, 30)]
    assert [row["solved_inlet_loss_bar"], row["solved_built_up_bar"]] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(("bore", "chokes"), [(120.0, False), (70.0, True)])
def test_isothermal_tailpipe_agrees_with_fluids_and_so_does_an_omega_of_one(bore, chokes):
    pipe = {"outlet_pipe_bore_mm": bore, "outlet_pipe_length_m": 0.0, "outlet_pipe_k": 3.0, "orifice": "J"}
    gas = {"gamma": 1.0, "density_kg_m3": 14.0}
    result = size(AIR | pipe | gas, {}, {"phase": "two_phase", "density_90_kg_m3": 12.6, "kd": 0.975})
    row = result.row(0, named=True)
    behind = 1e5 * (row["solved_built_up_bar"] + 1.01325)
    end = max(101325.0, (1 + 1e-9) * P_isothermal_critical_flow(behind, 3.0, bore / 1e3, bore / 1e3))
    flow = isothermal_gas(14.0 * behind / 12.01325e5, 3.0, behind, end, bore / 1e3, bore / 1e3)
    assert 3600 * flow == pytest.approx(row["capacity_kg_h"], rel=1e-6)
    assert raised(result, "outlet_pipe_choked")[0] == chokes
    assert result["solved_built_up_bar"][1] == pytest.approx(row["solved_built_up_bar"], rel=1e-3)


@pytest.mark.parametrize("duty", [PIPED | LONG, COLD | INLET | OUTLET | LONG | {"viscosity_cp": 500.0}])
@pytest.mark.parametrize("kind", ["pilot", "bellows"])
def test_capacity_is_that_of_a_bare_valve_between_the_same_pressures(duty, kind):
    row = size(duty | {"valve_type": kind}).row(0, named=True)
    left = {
        "overpressure_pct": 10 - 10 * row["solved_inlet_loss_bar"],
        "back_pressure_barg": row["solved_built_up_bar"],
    }
    bare = size(duty | without(INLET) | without(OUTLET) | {"valve_type": kind} | left)
    assert row["capacity_kg_h"] == pytest.approx(bare["capacity_kg_h"][0], rel=1e-9)


def test_pipes_undersize_a_valve_and_feed_the_checks():
    narrow = {"inlet_pipe_nps": "1-1/2", "inlet_pipe_length_m": 5.0}
    result = size(PIPED | NO_DISC | {"mass_flow_kg_h": 8000.0}, {}, narrow, LONG, LONG | {"valve_type": "bellows"})
    assert result["status"].to_list() == ["ok", "fail", "warning", "fail"]
    assert raised(result, "inlet_loss_high") == [False, True, False, False]
    assert raised(result, "back_pressure_high") == [False, False, True, False]
    assert_agrees_with_reference(result)


def test_outlet_pipe_starts_from_the_superimposed_back_pressure():
    header = {"superimposed_back_pressure_barg": 5.0, "variable_back_pressure_bar": 1.0}
    result = size(PIPED | LONG | {"valve_type": "pilot"}, {}, header, {"back_pressure_barg": 6.0})
    assert result["choked"].to_list() == [True, False, False]
    assert result["capacity_kg_h"][1] < result["capacity_kg_h"][2] < result["capacity_kg_h"][0]
    assert raised(result, "outlet_end_assumed") == [False, False, True]
    assert_agrees_with_reference(result)


def test_of_a_typed_and_a_worked_out_loss_the_larger_acts():
    typed = [{"inlet_loss_bar": 0.01}, {"inlet_loss_pct": 8.0}]
    typed += [{"built_up_back_pressure_bar": 0.1}, {"built_up_back_pressure_bar": 8.0}, {"inlet_loss_bar": 11.5}]
    result = size(PIPED, {}, *typed)
    plain, *capacities = result["capacity_kg_h"]
    assert [capacities[0], capacities[2]] == pytest.approx([plain, plain], rel=1e-12)
    assert capacities[1] < 0.95 * plain and capacities[3] < 0.95 * plain
    told = ("inlet_loss_low", "inlet_loss_used", "built_up_low", "built_up_used")
    assert [raised(result, f"typed_{rule}").index(True) for rule in told] == [1, 2, 3, 4]
    assert rules(result, 5) == {"inlet_loss_blocks_flow"}
    assert_agrees_with_reference(result)


def test_bellows_factor_follows_the_pipe_or_is_questioned():
    past = {"outlet_pipe_dn": "50", "outlet_pipe_length_m": 20.0}
    result = size(PIPED | LONG | {"valve_type": "bellows"}, {}, {"kb": 1.0}, past, past | {"kw": 0.9})
    assert float(message(result, "assumed_kb").split("assumed ")[1].split(",")[0]) < 0.95
    assert raised(result, "factor_for_lower_back_pressure") == [False, True, False, False]
    assert raised(result, "back_pressure_beyond_curve") == [False, False, True, True]
    assert "outlet pipe builds up" in message(result, "back_pressure_beyond_curve")


def test_with_no_orifice_the_selected_one_is_checked():
    iso = {"standard": "iso4126", "kdr": 0.8}
    result = size(PIPED | {"orifice": None}, {}, {"orifice": "H"}, iso, {"mass_flow_kg_h": 2e5})
    assert result["selected_orifice"][0] == "H"
    assert result["solved_built_up_bar"][0] == result["solved_built_up_bar"][1] > result["solved_built_up_bar"][2]
    assert raised(result, "pipes_at_load") == [False, False, True, False]
    assert (result["status"][3], result["required_area_mm2"][3]) == ("fail", None)
    assert_agrees_with_reference(result)


def test_load_that_no_valve_passes_leaves_the_installed_one_undersized():
    result = size(PIPED | {"mass_flow_kg_h": 2e5})
    assert {"undersized", "no_orifice_would_do"} <= rules(result) and "load_not_given" not in rules(result)
    assert "unknown" not in message(result, "undersized")


def test_flashing_outlet_is_bounded_where_omega_is_not_known():
    hot = COLD | OUTLET | {"vapor_pressure_bara": 4.0}
    result = size(hot, {}, {"density_90_kg_m3": 400.0}, FROTH | INLET)
    assert raised(result, "outlet_pipe_flashes") == [True, False, False]
    assert raised(result, "two_phase_pipes") == [False, True, True]
    assert result["solved_built_up_bar"][0] > max(4 - 1.01325, result["solved_built_up_bar"][1])
    assert_agrees_with_reference(result)


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        ({"inlet_pipe_nps": None}, "pipe_not_checked"),
        (without(OUTLET) | {"outlet_pipe_k": 2.0}, "pipe_not_checked"),
        ({"outlet_pipe_length_m": None}, "assumed_outlet_pipe_length"),
        ({"inlet_pipe_schedule": None}, "assumed_inlet_pipe_schedule"),
        ({"outlet_pipe_fittings": None}, "fittings_not_given"),
        ({"inlet_pipe_nps": "80"}, "unknown_pipe_size"),
        ({"outlet_pipe_schedule": "20"}, "unknown_pipe_size"),
        ({"inlet_pipe_dn": "50"}, "conflicting_pipe_sizes"),
        ({"inlet_pipe_bore_mm": 50.0}, "conflicting_pipe_sizes"),
        ({"outlet_pipe_fittings": "a silencer"}, "unknown_fitting"),
        ({"inlet_pipe_nps": "1"}, "pipe_narrower_than_orifice"),
    ],
)
def test_partial_or_faulty_pipe_data_is_reported(change, rule):
    result = size(PIPED | change)
    assert rule in rules(result) and result["status"][0] != "ok"


def test_assumed_roughness_is_a_warning_only_where_it_decides():
    new, old = size(PIPED, {}, {"pipe_roughness_mm": 0.5})["capacity_kg_h"]
    result = size(PIPED, {"mass_flow_kg_h": (new + old) / 2}, {"mass_flow_kg_h": 0.999 * old})
    assert raised(result, "roughness_decides") == [True, False]


def test_pipes_on_one_row_serve_all_of_a_valves_cases():
    bare, by_size = without(INLET) | without(OUTLET), {"inlet_pipe_nps": "3"}
    cases = [{"tag": "A"}, bare | {"tag": "A"}, bare | {"tag": "A", "mass_flow_kg_h": 2e5}]
    result = size(PIPED, *cases, bare | by_size | {"tag": "B"}, bare | {"tag": "B"})
    assert result["capacity_kg_h"].n_unique() == 2
    assert result["governing"].to_list()[:3] == [False, False, True]
    assert "inlet pipe" in message(result.tail(1), "fittings_not_given")
    assert_agrees_with_reference(result)


def test_fittings_are_read_as_for_a_line():
    lists = ["entrance, elbow_90_long", "elbow", "entrance_rounded, elbow", "none", "entrance"]
    result = size(PIPED, *({"inlet_pipe_fittings": each} for each in lists))
    loss = result["solved_inlet_loss_bar"]
    assert loss[1] == pytest.approx(loss[0]) and loss[2] < loss[3] == loss[4] < loss[0]
    assert raised(result, "entrance_assumed") == [False, True, False, True, False]


def test_the_reactions_bore_serves_an_outlet_pipe_with_no_other():
    by_bore = {"outlet_pipe_dn": None, "outlet_pipe_schedule": None, "outlet_diameter_mm": 102.26}
    result = size(PIPED, {}, by_bore, by_bore | without(OUTLET))
    assert result["solved_built_up_bar"].to_list() == [pytest.approx(result["solved_built_up_bar"][0])] * 2 + [None]
    assert result["status"].to_list() == ["ok"] * 3


def plant(rows, seed):
    """Valves of every phase, type and standard, between pipes from ample to far too small."""
    rng = np.random.default_rng(seed)
    duties = [AIR, AIR | {"standard": "iso4126", "kdr": 0.8}, STEAM, COLD, COLD | {"viscosity_cp": 400.0}, FROTH]
    duties += [COLD | {"vapor_pressure_bara": 3.0, "density_90_kg_m3": 500.0}, COLD | {"vapor_pressure_bara": 2.0}]
    duties += [STEAM | {"standard": "nbt47063", "kdr": 0.8}, AIR | {"gamma": 1.1, "z": 0.85}]
    return table({}, *(duties[each % len(duties)] for each in range(rows))).with_columns(
        orifice=None,
        orifice_area_mm2=rng.choice([198.06, 506.45, 830.32], rows),
        mass_flow_kg_h=pl.col("mass_flow_kg_h") * rng.uniform(0.1, 1.5, rows),
        valve_type=rng.choice(["conventional", "bellows", "pilot"], rows),
        superimposed_back_pressure_barg=rng.choice([0.0, 0.5, 3.0], rows),
        pipe_roughness_mm=rng.uniform(0.0, 0.5, rows),
        **{f"{side}_pipe_bore_mm": rng.uniform(25, 120, rows) for side in ("inlet", "outlet")},
        **{f"{side}_pipe_length_m": rng.uniform(0, 20, rows) for side in ("inlet", "outlet")},
        **{f"{side}_pipe_k": rng.uniform(0, 4, rows) for side in ("inlet", "outlet")},
    )


def numbers(frame, name, **factors):
    changed = frame.with_columns(pl.col(column) * factor for column, factor in factors.items())
    return valvekit.size_relief_valves(changed)[name].to_numpy()


def test_random_plant_agrees_with_the_reference():
    frame = plant(60, 1).with_columns(orifice_area_mm2=pl.when(pl.int_range(60) < 40).then("orifice_area_mm2"))
    result = valvekit.size_relief_valves(frame)
    assert set(valvekit.findings(result).filter(severity="error")["rule"]) <= {"back_pressure_beyond_curve"}
    assert_agrees_with_reference(result)


@pytest.mark.parametrize("side", ["inlet", "outlet"])
@pytest.mark.parametrize(("name", "factor"), [("length_m", 1.5), ("bore_mm", 0.9), ("k", 2.0)])
def test_a_longer_or_narrower_pipe_never_raises_the_capacity(side, name, factor):
    frame, worse = plant(1000, 2), {f"{side}_pipe_{name}": factor}
    assert not (numbers(frame, "capacity_kg_h", **worse) > (1 + 1e-9) * numbers(frame, "capacity_kg_h")).any()
    assert not (numbers(frame, "required_area_mm2", **worse) < (1 - 1e-9) * numbers(frame, "required_area_mm2")).any()


def test_a_valve_passes_its_load_just_where_it_has_the_required_area():
    result = valvekit.size_relief_valves(plant(1000, 3).filter(pl.col("viscosity_cp").fill_null(0) < 2))
    result = result.filter(pl.col("status") != "error", pl.col("margin_pct").abs() > 0.1)
    enough = (result["required_area_mm2"] <= result["orifice_area_mm2"]).fill_null(False)
    assert 100 < enough.sum() < result.height - 100
    assert enough.equals(result["margin_pct"] > 0)


def test_capacity_never_jumps_and_ends_at_the_bare_valves():
    frame = plant(20, 4).with_columns(valve_type=pl.lit("pilot"))
    bores = pl.DataFrame({"bore": np.geomspace(15, 3000, 600)})
    swept = frame.join(bores, how="cross").with_columns(inlet_pipe_bore_mm="bore", outlet_pipe_bore_mm="bore", tag=None)
    capacity = numbers(swept, "capacity_kg_h").reshape(20, -1)
    # Laminar flow goes as the fourth power of the bore, and nothing goes faster.
    assert np.diff(np.log(capacity)).max() < 4.1 * np.log(200) / 599
    assert capacity[:, -1] == pytest.approx(numbers(frame.drop("^.*pipe.*$"), "capacity_kg_h"), rel=1e-4)


def test_a_blank_never_turns_a_fail_into_ok():
    frame = plant(1000, 5)
    fails = valvekit.size_relief_valves(frame)["status"] == "fail"
    for column in (each for each in frame.columns if "pipe" in each):
        assert not (fails & (valvekit.size_relief_valves(frame.drop(column))["status"] == "ok")).any(), column


@pytest.mark.parametrize(
    ("standard", "installed"),
    [
        ({}, "orifice"),
        ({"valve_type": "bellows"}, "orifice"),
        ({"standard": "iso4126", "kdr": 0.7}, "orifice_area_mm2"),
    ],
)
def test_a_lesser_case_is_checked_for_the_valve_that_its_tag_needs(standard, installed):
    valve = INLET | OUTLET | standard | {"tag": "PSV-1", "orifice": None, "inlet_pipe_length_m": 3.0}
    cases = [AIR | valve | {"mass_flow_kg_h": 8500.0}, COLD | valve | {"viscosity_cp": 900.0, "mass_flow_kg_h": 2e4}]
    result = size({}, *cases)
    needed = result["selected_orifice" if installed == "orifice" else "required_area_mm2"][0]
    bought, alone = size({}, *(case | {installed: needed} for case in cases)), size({}, cases[1])
    for name in ("solved_inlet_loss_bar", "solved_built_up_bar", "required_area_mm2"):
        assert result[name].to_list() == pytest.approx(bought[name].to_list(), rel=1e-6)
    assert "inlet_loss_high" not in rules(alone)
    assert raised(result, "inlet_loss_high") == raised(bought, "inlet_loss_high") == [False, True]
    assert message(result.tail(1), "inlet_loss_high") == message(bought, "inlet_loss_high")
    assert raised(result, "pipes_at_governing_orifice") == [False, True]
    assert not {"pipes_at_selected_orifice", "pipes_at_load", "taken_from_other_rows"} & rules(result, 1)
    assert valvekit.size_relief_valves(result).equals(result)
    assert_agrees_with_reference(result)
