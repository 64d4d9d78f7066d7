"""What must hold for any control valve, whatever the equations: each phase and method, with reducers and viscosity."""

import numpy as np
import polars as pl
import pytest

import valvekit
from tests.control.duties import random_duties
from tests.physics import Draw, assert_never_falls, assert_no_jump, grid, most_viscosity_cp, silent_blanks, steps, sweep
from valvekit import size_control_valves as size

RISING = np.geomspace(0.05, 5, 40)
col = pl.col


def duties(rows, seed):
    """Half of the liquids are viscous, as far as creeping flow. Some gases are steam."""
    draw, plant = Draw(rows, seed + 1), random_duties(rows, seed, phases=("liquid", "liquid", "gas", "two_phase"))
    steam = (col("phase") == "gas") & pl.Series(draw.even(0, 1) < 0.3)
    return plant.with_columns(
        phase=pl.when(steam).then(pl.lit("steam")).otherwise("phase"),
        viscosity_cp=col("viscosity_cp") * draw.among(1.0, 30.0, 1000.0),
        fd=draw.spread(0.1, 1),
        dp_bar=col("p1_bara") - col("p2_bara"),
    ).drop("p2_bara")


PLANT = duties(400, seed=21)
FEW = PLANT.head(150)
VISCOUS = PLANT.drop_nulls("viscosity_cp")
MODELS = FEW.drop("rated_kv", "fl", "xt", "fd", "characteristic", "rangeability").with_columns(
    model=pl.format("generic-{}-{}", pl.Series(Draw(150, 3).among("globe", "ball")), col("valve_size_mm").cast(int))
)


def at_opening(plant):
    return plant.with_columns(mass_flow_kg_h=pl.lit(None, float), opening_pct=1.0)


def needed(plant, column, factors):
    """No valve has a Kv over 0.1 d², so that counts the same as no Kv at all."""
    result = sweep(size, plant, column, factors)
    assert (result["status"] != "error").all()
    return np.fmin(grid(result, plant, "required_kv"), 0.1 * plant["valve_size_mm"].to_numpy() ** 2)


@pytest.mark.parametrize("plant", [PLANT, MODELS], ids=["rated", "models"])
def test_more_flow_never_needs_a_smaller_valve(plant):
    assert_never_falls(needed(plant, "mass_flow_kg_h", RISING), plant)


def test_less_drop_never_needs_a_smaller_valve():
    """The Da Cheng two-phase equation does turn back, at drops for which it is warned against."""
    plant = PLANT.filter((col("method") != "dacheng") | (col("phase") != "two_phase"))
    assert_never_falls(needed(plant, "dp_bar", np.geomspace(1, 0.05, 30)), plant)


def test_more_viscosity_never_needs_a_smaller_valve():
    assert_never_falls(needed(VISCOUS, "viscosity_cp", np.geomspace(1e-4, 100, 60)), VISCOUS)


@pytest.mark.parametrize("plant", [PLANT, MODELS], ids=["rated", "models"])
def test_more_opening_never_passes_less(plant):
    result = sweep(size, at_opening(plant), "opening_pct", np.linspace(0, 100, 26))
    assert_never_falls(grid(result, plant, "solved_flow_kg_h"), plant)


def test_a_higher_rating_never_passes_less():
    assert_never_falls(grid(sweep(size, PLANT, "rated_kv", RISING), PLANT, "capacity_kg_h"), PLANT)


@pytest.mark.parametrize(
    ("plant", "column", "low", "high", "output"),
    [
        (FEW, "mass_flow_kg_h", 0.01, 2, "required_kv"),
        (FEW, "dp_bar", 0.02, 1, "required_kv"),
        (FEW, "dp_bar", 0.02, 1, "capacity_kg_h"),
        (FEW, "valve_size_mm", 0.7, 2, "required_kv"),
        (VISCOUS, "viscosity_cp", 1e-3, 100, "required_kv"),
        (VISCOUS, "viscosity_cp", 1e-3, 100, "capacity_kg_h"),
        (VISCOUS, "rated_kv", 0.2, 5, "required_kv"),
        (VISCOUS, "rated_kv", 0.2, 5, "capacity_kg_h"),
        (at_opening(FEW), "opening_pct", 1, 99.9, "solved_flow_kg_h"),
        (FEW.filter(method="iec60534"), "vapor_pressure_bara", 0.1, 1, "required_kv"),
    ],
)
def test_no_answer_jumps(plant, column, low, high, output):
    assert_no_jump(size, plant, column, low, high, output)


def test_the_da_cheng_guides_own_step_where_the_vapour_pressure_is_half_the_inlet_pressure():
    """P1 - Pv gives way to P1 - FF Pv, so a choked Kv falls by the factor √(2 - FF)."""
    plant = PLANT.filter(method="dacheng", phase="liquid").drop("viscosity_cp", "pipe_in_mm", "pipe_out_mm")
    plant = plant.with_columns(vapor_pressure_bara=col("p1_bara"), dp_bar=0.9 * col("p1_bara"))
    factor = (1.04 + 0.28 * (0.5 * plant["p1_bara"] / plant["critical_pressure_bara"]).sqrt()).sqrt().to_numpy()
    found = steps(size, plant, "vapor_pressure_bara", 0.3, 0.7, "required_kv")
    assert found == pytest.approx(2 * (factor - 1) / (factor + 1), rel=1e-4)


@pytest.mark.parametrize("plant", [PLANT, MODELS], ids=["rated", "models"])
def test_no_valve_is_both_too_small_and_too_large(plant):
    result = sweep(size, plant, "mass_flow_kg_h", [0.3, 3])
    found = valvekit.findings(result)
    small = set(found.filter(col("rule").is_in(["undersized", "too_viscous", "reducers_take_whole_drop"]))["row"])
    large = set(found.filter(col("rule").is_in(["oversized", "opening_low"]))["row"])
    assert min(len(small), len(large)) > 10
    assert not small & large
    assert result["opening_pct"].gather(list(small)).is_null().all()
    assert small == set((result["capacity_kg_h"] < result["mass_flow_kg_h"]).arg_true())


def plausibly_viscous(plant, seed, at_40_c=None):
    """Each liquid has a viscosity from the range that the manual gives a blank one."""
    draw = Draw(plant.height, seed)
    t = draw.among(20.0, 20.0, -30.0, 5.0, 45.0, 120.0)
    viscosity = most_viscosity_cp(plant["density_kg_m3"].to_numpy(), t, at_40_c) * draw.up_to(0.01, 1)
    liquid = col("phase") == "liquid"
    return plant.with_columns(
        t1_c=pl.when(liquid & pl.Series(t != 20)).then(t), viscosity_cp=pl.when(liquid).then(viscosity)
    )


def test_a_blank_never_hides_a_failure():
    """With no rating the row asks for its size, and with no method it takes the default."""
    plant = sweep(lambda each: each, plausibly_viscous(PLANT, 6), "mass_flow_kg_h", [1, 2, 4])
    assert silent_blanks(size, plant) - {"method"} == {"rated_kv"}


LIQUIDS = duties(3000, seed=22).filter(phase="liquid")
SMALL = LIQUIDS.with_columns(col("rated_kv", "mass_flow_kg_h") / 100, col("^.*_mm$") / 4)
ROTARY = LIQUIDS.drop("rated_kv", "fl", "xt", "fd", "characteristic", "rangeability").with_columns(
    model=pl.format("generic-ball-{}", col("valve_size_mm").cast(int))
)


@pytest.mark.parametrize(("fluid", "at_40_c"), [(None, None), ("Product B", None), ("Lube oil", 100), ("TEG", 20)])
@pytest.mark.parametrize(
    "plant", [LIQUIDS, SMALL, SMALL.drop("^.*_mm$"), ROTARY], ids=["rated", "small", "no size", "models"]
)
def test_a_blank_viscosity_is_named_wherever_it_hides_a_failure(plant, fluid, at_40_c):
    """The flows are just above what each valve passes, where another warning would often stand in for this one."""
    plant = plausibly_viscous(plant, 7, at_40_c).with_columns(fluid=pl.lit(fluid, pl.String))
    plant = plant.with_columns(mass_flow_kg_h=1.001 * size(plant)["capacity_kg_h"]).drop_nulls("mass_flow_kg_h")
    blank = size(plant.filter(size(plant)["status"] == "fail").drop("viscosity_cp"))
    passed = set((blank["status"] != "fail").arg_true())
    assert len(passed) > 100
    assert passed <= set(valvekit.findings(blank).filter(rule="viscosity_may_matter")["row"])


@pytest.mark.parametrize("plant", [LIQUIDS, SMALL], ids=["rated", "small"])
def test_an_unnamed_liquid_is_doubted_only_where_the_top_of_its_range_fails_the_valve(plant):
    blank = plant.drop("viscosity_cp")
    doubted = valvekit.findings(size(blank)).filter(rule="viscosity_may_matter")["row"]
    thickest = blank.with_columns(viscosity_cp=1.001 * most_viscosity_cp(plant["density_kg_m3"].to_numpy(), 20))
    assert len(doubted) > 10
    assert (size(thickest)["status"].gather(doubted) == "fail").all()
