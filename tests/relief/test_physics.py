"""What must hold of any safety valve, whatever the equations. Nothing here uses the scalar reference."""

from itertools import combinations

import numpy as np
import polars as pl
import pytest

import valvekit
from tests.physics import Draw, most_viscosity_cp
from tests.relief.duties import AIR, raised, size
from valvekit.relief.constants import LETTER_AREAS, LETTERS

ROWS = 3000
LOAD, AREA, BACK, SET = map(pl.col, ("mass_flow_kg_h", "orifice_area_mm2", "back_pressure_barg", "set_pressure_barg"))
# API 520 rounds the constants of its critical and subcritical equations separately.
ROUNDING = 7e-4


def sound_valves(seed):
    """Invented rows of every phase and standard, each with all that its method needs."""
    random = np.random.default_rng(seed)

    def between(low, high):
        return np.exp(random.uniform(np.log(low), np.log(high), ROWS))

    def only(rows, values):
        return pl.Series(np.broadcast_to(values, ROWS)).scatter(np.flatnonzero(~rows), None)

    def some(share):
        return random.random(ROWS) < share

    phase = random.choice(["gas", "steam", "liquid", "two_phase"], ROWS, p=[0.25, 0.3, 0.35, 0.1])
    gas, steam, liquid, mixed = (phase == each for each in ("gas", "steam", "liquid", "two_phase"))
    standard = np.array(["api520", "iso4126", "nbt47063"])[random.integers(0, 3 - liquid - 2 * mixed)]
    api, set_pressure, density = standard == "api520", between(1.5, 170), between(450, 1200)
    lettered, flashes = api & some(0.6), liquid & some(0.5)
    return pl.DataFrame(
        {
            "standard": standard,
            "phase": phase,
            "set_pressure_barg": set_pressure,
            "mass_flow_kg_h": between(100, 3e5),
            "back_pressure_barg": 0.45 * set_pressure * random.random(ROWS) ** 2,
            "t1_c": np.where(steam, 102 * (1.1 * set_pressure + 1) ** 0.25 + between(3, 230), between(5, 150)),
            "molar_mass": only(gas, between(2, 120)),
            "gamma": only(gas, between(1.02, 1.35)),
            "z": only(gas, between(0.82, 1.08)),
            "density_kg_m3": only(liquid | mixed, np.where(mixed, 0.2, 1) * density),
            "density_90_kg_m3": only(
                mixed | (flashes & api), np.where(mixed, 0.2, 1) * density / (1 + between(0.3, 30) / 9)
            ),
            "vapor_pressure_bara": only(liquid, np.where(flashes, set_pressure * random.random(ROWS), 0.02)),
            "viscosity_cp": only(liquid, between(0.2, 3000)),
            "orifice": only(lettered, random.choice(LETTERS, ROWS)),
            "orifice_area_mm2": only(~lettered, between(70, 1.6e4)),
            "kdr": only(~lettered, np.where(liquid, 0.7, 1) * between(0.6, 0.88)),
            "valve_type": random.choice(["conventional", "bellows", "pilot"], ROWS),
        }
    )


VALVES = sound_valves(seed=13)


def sweep(valves, output, steps, **changes):
    """An output with a row for each valve and a column for each step. `changes` may use the column `x`."""
    rows = valves.join(pl.DataFrame({"x": steps}), how="cross", maintain_order="left_right").with_columns(**changes)
    values = valvekit.size_relief_valves(rows.drop("x"))[output].to_physical().cast(pl.Float64).to_numpy()
    assert np.isfinite(values).mean() > 0.5
    return values.reshape(valves.height, len(steps))


def assert_never_falls(values, slack=1e-9):
    assert np.nanmin(values[:, 1:] / values[:, :-1]) >= 1 - slack


def largest_jumps(valves, low, high, output="capacity_kg_h", **changes):
    """For each valve: the step that is left where `x` changes the output most, once that interval is narrowed down."""
    low, high, shares = np.full(valves.height, low), np.full(valves.height, high), np.linspace(0, 1, 65)
    each = np.arange(valves.height)
    for _ in range(4):
        x = low[:, None] + (high - low)[:, None] * shares
        rows = valves[np.repeat(each, len(shares))].with_columns(x=x.ravel()).with_columns(**changes)
        values = np.log(valvekit.size_relief_valves(rows.drop("x"))[output].to_numpy()).reshape(x.shape)
        # Against its neighbours' slope, so that a small step shows on a steep curve.
        rises = np.diff(values)
        beside = np.pad(rises, ((0, 0), (1, 1)), "edge")
        at = np.nan_to_num(np.abs(rises - (beside[:, :-2] + beside[:, 2:]) / 2)).argmax(axis=1)
        low, high = x[each, np.maximum(at - 1, 0)], x[each, np.minimum(at + 2, len(shares) - 1)]
    assert np.isfinite(rises).mean() > 0.5
    return np.nan_to_num(np.abs(rises)).max(axis=1)


X = pl.col("x")


@pytest.mark.parametrize("output", ["required_area_mm2", "selected_orifice"])
def test_more_flow_never_needs_a_smaller_valve(output):
    valves = VALVES.filter(pl.col("orifice").is_not_null()) if output == "selected_orifice" else VALVES
    assert_never_falls(1 + sweep(valves, output, np.geomspace(0.3, 3, 30), mass_flow_kg_h=LOAD * X))


def test_larger_orifice_never_passes_less():
    lettered, measured = (VALVES.filter(AREA.is_null() == each) for each in (True, False))
    assert_never_falls(sweep(lettered, "capacity_kg_h", LETTERS, orifice=X))
    assert_never_falls(sweep(measured, "capacity_kg_h", np.geomspace(0.3, 3, 20), orifice_area_mm2=AREA * X))


def test_lower_back_pressure_never_passes_less():
    values = sweep(VALVES, "capacity_kg_h", np.linspace(1, 0, 41), back_pressure_barg=SET * X)
    assert_never_falls(values, ROUNDING)


def test_selected_orifice_passes_the_load_and_the_next_smaller_does_not():
    selected = valvekit.size_relief_valves(VALVES).filter(pl.col("selected_orifice") > "D")
    for down in (0, 1):
        letters = pl.Series(LETTERS).gather(selected["selected_orifice"].to_physical() - down)
        assert set(raised(valvekit.size_relief_valves(selected.with_columns(orifice=letters)), "undersized")) == {down}


def test_no_jump_from_critical_to_subcritical_flow():
    assert largest_jumps(VALVES[:300], 0.0, 0.98, back_pressure_barg=SET * X).max() < ROUNDING


def test_no_jump_from_subcooled_to_flashing():
    liquids = VALVES.filter(phase="liquid")[:200]
    assert largest_jumps(liquids, 0.0, 1.0, vapor_pressure_bara=SET * X).max() < ROUNDING


def test_no_jump_with_viscosity():
    liquids = VALVES.filter(phase="liquid")[:200]
    assert largest_jumps(liquids, -2.0, 2.5, viscosity_cp=10**X).max() < 1e-4
    certified = liquids.filter(AREA.is_not_null())
    assert largest_jumps(certified, -2.0, 2.5, "required_area_mm2", viscosity_cp=10**X).max() < 1e-4


@pytest.mark.parametrize("back_pressure", [0.0, 0.8])
def test_no_jump_from_saturation_through_the_steam_tables(back_pressure):
    steam = VALVES.filter(phase="steam")[:150].with_columns(valve_type=pl.lit("pilot"))
    boils = 100 * (SET + 1) ** 0.25
    changes = {"t1_c": boils + X, "back_pressure_barg": SET * back_pressure}
    assert largest_jumps(steam, -8.0, 60.0, **changes).max() < ROUNDING
    assert largest_jumps(steam, 60.0, 300.0, **changes).max() < ROUNDING


@pytest.mark.parametrize(
    ("standard", "low", "high", "step"),
    [
        *(("api520", 1.5, 92.0, 0.0), ("api520", 92.0, 94.0, 0.0044), ("api520", 94.0, 199.0, 0.0)),
        *(("nbt47063", 1.5, 99.0, 0.0), ("nbt47063", 99.0, 101.0, 0.0046), ("nbt47063", 101.0, 214.0, 0.0)),
        *(("nbt47063", 214.0, 215.0, 0.003), ("nbt47063", 215.0, 280.0, 0.0), ("iso4126", 1.5, 300.0, 0.0)),
    ],
)
def test_steam_jumps_with_pressure_only_where_its_standard_does(standard, low, high, step):
    steam = pl.DataFrame({"t1_c": np.linspace(400, 625, 19)}).with_columns(
        standard=pl.lit(standard), phase=pl.lit("steam"), orifice_area_mm2=1000.0, kdr=0.8
    )
    assert largest_jumps(steam, low, high, set_pressure_barg=X).max() == pytest.approx(step, abs=2e-4)


def test_steps_that_api_520_has_in_its_coefficients():
    bellows = AIR | {"orifice": "J", "valve_type": "bellows", "back_pressure_barg": 5.0}
    capacity = size(bellows, *({"overpressure_pct": each} for each in (15.9999, 16, 20.9999, 21)))["capacity_kg_h"]
    assert (capacity[1] / capacity[0], capacity[3] / capacity[2]) == pytest.approx((1.315, 1.104), abs=1e-3)
    liquid = AIR | {"phase": "liquid", "orifice": "J", "density_kg_m3": 500.0, "density_90_kg_m3": 300.0}
    capacity = size(liquid, {"vapor_pressure_bara": 12.01324}, {"vapor_pressure_bara": 12.01325})["capacity_kg_h"]
    assert capacity[1] / capacity[0] == pytest.approx(0.85 / 0.65, rel=1e-3)


def test_no_row_is_both_too_small_and_too_large():
    index = pl.int_range(pl.len())
    shared = VALVES.sort("phase").with_columns(tag=index.cast(pl.String), protected_item=(index // 3).cast(pl.String))
    shared = shared.with_columns(spare=pl.when(index % 7 == 0).then(pl.lit("yes")))
    found = valvekit.findings(valvekit.size_relief_valves(pl.concat([VALVES, shared], how="diagonal")))
    small = set(found.filter(pl.col("rule").str.contains("undersized|low_margin|several_valves|some_only"))["row"])
    large = set(found.filter(rule="oversized")["row"])
    assert len(small) > 500 < len(large)
    assert not small & large


def just_too_small(valves):
    """With a load up to a fifth above the capacity, and mostly within a hair of it."""
    excess = 0.2 * Draw(valves.height, 4).even(0, 1) ** 6 + 1e-6
    valves = valves.with_columns(mass_flow_kg_h=valvekit.size_relief_valves(valves)["capacity_kg_h"] * (1 + excess))
    valves = valves.drop_nulls("mass_flow_kg_h")
    assert (valvekit.size_relief_valves(valves)["status"] == "fail").all()
    return valves


@pytest.fixture(scope="module")
def failing():
    """Whatever may be left blank is typed in, from the range that the manual calls plausible."""
    draw = Draw(ROWS, 3)
    phase, standard, design = (VALVES[name].to_numpy() for name in ("phase", "standard", "valve_type"))
    liquid, steam, mixed = (phase == each for each in ("liquid", "steam", "two_phase"))
    letter, api = pl.col("orifice").is_not_null(), standard == "api520"
    flashes = (VALVES["vapor_pressure_bara"] > 1).fill_null(False).to_numpy()
    t = np.where(flashes, 150, np.where(liquid, draw.even(-30, 95), np.minimum(VALVES["t1_c"], 550)))
    density = VALVES["density_kg_m3"].to_numpy()
    viscosity = np.where(mixed, most_viscosity_cp(999.1, t, 100), most_viscosity_cp(density, t))
    least_overpressure = np.select([steam | (standard == "nbt47063"), api], [3, 10], 5)
    kdr = pl.Series(draw.up_to(np.select([liquid, mixed], [0.45, 0.6], 0.7), np.where(liquid, 0.7, 0.88)))
    superimposed = np.where(design == "conventional", draw.among(0, 0, 0, 0.05, 0.6), 0.4 * draw.even(0, 1))
    total = draw.up_to(superimposed, np.where(design == "conventional", superimposed + 0.1, 0.5))
    at_a_letter = pl.Series(api & (draw.even(0, 1) < 0.7)) & ~letter
    valves = VALVES.with_columns(
        t1_c=t,
        viscosity_cp=pl.Series(viscosity * draw.up_to(0.01, 1), nan_to_null=True),
        rupture_disc=pl.lit("yes"),
        kc=draw.up_to(0.9, 1),
        orifice_area_mm2=pl.when(at_a_letter).then(draw.among(*LETTER_AREAS) * draw.even(0.99, 1.01)).otherwise(AREA),
        kdr=pl.when(~letter).then(kdr),
        # API 526 sizes its letters so that no valve falls short of the effective coefficient.
        kd=pl.when(letter).then(np.select([liquid, mixed], [0.65, 0.85], 0.975)).otherwise(kdr / 0.9),
        overpressure_pct=draw.up_to(least_overpressure, 12),
        superimposed_back_pressure_barg=SET * superimposed,
        built_up_back_pressure_bar=SET * (total - superimposed),
        back_pressure_barg=SET * total,
    )
    return just_too_small(valves)


def assert_never_ok(valves, *blanks):
    result = valvekit.size_relief_valves(valves.drop(blanks))
    passed = result.filter(status="ok")
    assert passed.is_empty(), (blanks, passed.height, passed.row(0, named=True))
    return result


def test_blank_never_turns_a_fail_into_ok(failing):
    # With no orifice or no load the row asks for one, and claims nothing.
    for name in sorted({*failing.columns} - {"orifice", "orifice_area_mm2", "mass_flow_kg_h", "set_pressure_barg"}):
        assert_never_ok(failing.with_columns(pl.lit(None, failing.schema[name]).alias(name)))
    result = valvekit.size_relief_valves(failing.with_columns(mass_flow_kg_h=pl.lit(None, float)))
    assert all(raised(result.filter(pl.col("status") != "error"), "load_not_given"))


BACK_PRESSURES = ("back_pressure_barg", "built_up_back_pressure_bar", "superimposed_back_pressure_barg")
BLANKS = (("kd", "kdr"), ("overpressure_pct",), ("rupture_disc", "kc"), ("viscosity_cp",), BACK_PRESSURES[:2])


@pytest.mark.parametrize("count", range(1, len(BLANKS) + 1))
def test_blanks_together_never_turn_a_fail_into_ok(failing, count):
    ordinary = failing.filter((pl.col("valve_type") != "conventional") | (BACK <= 0.1 * SET))
    for groups in combinations(BLANKS, count):
        blanks = {name for group in groups for name in group}
        assert sum(raised(assert_never_ok(failing, *blanks), "blank_may_matter")) > 50
        assert_never_ok(ordinary, *blanks | {*BACK_PRESSURES})
        assert_never_ok(ordinary, *blanks - {*BACK_PRESSURES} | {*BACK_PRESSURES[::2]})
        assert_never_ok(failing.filter(phase="steam"), *blanks, "t1_c")


def test_blank_overpressure_never_turns_a_fires_fail_into_ok(failing):
    gases = failing.filter(phase="gas", standard="api520").drop("mass_flow_kg_h")
    gases = just_too_small(gases.with_columns(overpressure_pct=Draw(gases.height, 5).up_to(10, 21)))
    # API 521: 70.9 kW reach 1 m² without drainage, and the heat goes as the area to the power of 0.82.
    fires = gases.with_columns(wetted_area_m2=(LOAD * 300 / 3600 / 70.9) ** (1 / 0.82), latent_heat_kj_kg=300.0)
    assert sum(raised(assert_never_ok(fires, "mass_flow_kg_h", "overpressure_pct"), "blank_may_matter")) > 50


def test_blanks_never_turn_the_fail_of_two_valves_together_into_ok(failing):
    item = pl.int_range(pl.len()).cast(pl.String)
    valves = failing.with_columns(protected_item=item, spare=pl.lit("no"), mass_flow_kg_h=2 * LOAD)
    pairs = pl.concat(valves.with_columns(tag=item + each) for each in "AB")
    assert (valvekit.size_relief_valves(pairs)["status"] == "fail").all()
    for blanks in BLANKS:
        assert sum(raised(assert_never_ok(pairs, *blanks), "item_blank_may_matter")) > 50


def test_blank_that_another_row_of_the_valve_fills_changes_nothing(failing):
    owned = ["set_pressure_barg", "orifice", "orifice_area_mm2", "valve_type", "rupture_disc", "kc"]
    first = failing.with_columns(tag=pl.int_range(pl.len()), case=pl.lit("a"))
    second = first.drop(owned).with_columns(case=pl.lit("b"))
    result = valvekit.size_relief_valves(pl.concat([second, first], how="diagonal"))
    assert (result["status"] == "fail").all()
    assert result["capacity_kg_h"][: first.height].equals(result["capacity_kg_h"][first.height :])
