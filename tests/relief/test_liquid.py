from math import log, pi, sqrt

import numpy as np
import pytest
from fluids import safety_valve as peer

from tests.relief.duties import NO_DISC, WATER, raised, size
from tests.support import assert_agrees_with_reference, rules

ISO = WATER | {"standard": "iso4126", "kdr": 0.5}
MIXTURE = WATER | {"phase": "two_phase", "density_kg_m3": 50.0, "density_90_kg_m3": 40.0}


def test_api_liquid_agrees_with_fluids():
    random = np.random.default_rng(3)
    changes = [
        {
            "set_pressure_barg": (set_pressure := random.uniform(3, 200)),
            "back_pressure_barg": set_pressure * random.uniform(0, 0.9),
            "density_kg_m3": random.uniform(500, 1800),
            "viscosity_cp": 10 ** random.uniform(-1, 2.5),
        }
        for _ in range(200)
    ]
    for row in size(WATER, *changes).iter_rows(named=True):
        p1, p2 = row["relieving_pressure_bara"] * 1e5, (row["back_pressure_barg"] + 1.01325) * 1e5
        # fluids takes Re at the inviscid area. The standard takes it at the selected orifice.
        letter = peer.API526_A[peer.API526_letters.index(row["selected_orifice"])]
        kv = peer.API520_Kv(50000 / 3600 * sqrt(4 / (pi * letter)) / (row["viscosity_cp"] / 1000))
        area = peer.API520_A_l(50000 / 3600, row["density_kg_m3"], p1, p2, 0.1, Kw=1, Kv=kv)
        assert row["required_area_mm2"] == pytest.approx(area * 1e6, rel=1e-4)


def test_api_520_example_5_of_a_viscous_liquid():
    duty = {"set_pressure_barg": 17.24, "back_pressure_barg": 3.448, "valve_type": "bellows", "kw": 0.97}
    duty |= {"mass_flow_kg_h": None, "volume_flow_m3_h": 6814 * 0.06, "density_kg_m3": 899.2}
    result = size(WATER | duty, {}, {"viscosity_cp": 388.0})
    assert result["required_area_mm2"].to_list() == pytest.approx([3066, 3122], rel=1e-3)
    assert result["selected_orifice"].to_list() == ["P", "P"]


def test_iso_liquid_solves_its_printed_equations():
    area = size(ISO, {"viscosity_cp": 2000.0})["required_area_mm2"][0]
    kv = peer.API520_Kv(50000 / (3.6 * 2.0) * sqrt(4 / (pi * area)), "7E")  # ISO 4126-7 has the same curve.
    assert kv < 0.85
    assert 1.61 * 0.5 * kv * area * sqrt(11 * 998) == pytest.approx(50000)


@pytest.mark.parametrize("duty", [ISO, WATER | {"kdr": 0.5}])
def test_viscous_capacity_at_the_required_area_is_the_load(duty):
    duty = duty | NO_DISC | {"overpressure_pct": 10.0}
    area = size(duty, {"viscosity_cp": 2000.0})["required_area_mm2"][0]
    result = size(duty, {"viscosity_cp": 2000.0, "orifice_area_mm2": area, "back_pressure_barg": 0.0})
    assert result["capacity_kg_h"][0] == pytest.approx(50000, rel=1e-10)
    assert result["status"][0] == "ok"


def test_viscosity_curve_ends_at_reynolds_80():
    area = size(WATER | {"kdr": 0.5})["required_area_mm2"][0] * sqrt(1 + 170 / 80)
    viscosity = 18800 * 50000 / (0.06 * 999.1) / (80 * sqrt(area))
    result = size(WATER | {"kdr": 0.5}, {"viscosity_cp": viscosity}, {"viscosity_cp": viscosity * 1.001})
    assert raised(result, "viscosity_beyond_curve") == [False, True]
    assert rules(size(ISO, {"viscosity_cp": 1e5, "orifice_area_mm2": 500.0})) == {"too_viscous"}


def test_api_520_annex_c_two_phase_example():
    duty = {"mass_flow_kg_h": 216560.0, "set_pressure_barg": 4.137, "back_pressure_barg": 1.032}
    result = size(MIXTURE | duty | {"density_kg_m3": 1 / 0.01945, "density_90_kg_m3": 1 / 0.02265})
    assert result["required_area_mm2"][0] == pytest.approx(24500, rel=5e-3)
    assert result["choked"][0]


@pytest.mark.parametrize("omega", [0.05, 0.5, 1.0, 8.0, 40.0])
@pytest.mark.parametrize(("saturation", "back"), [(None, 0.1), (None, 0.95), (1.0, 0.1), (0.97, 0.1), (0.6, 0.1)])
def test_omega_flux_is_the_most_that_the_nozzle_passes(omega, saturation, back):
    fluid = {"density_kg_m3": 500.0, "density_90_kg_m3": 500 / (1 + omega / 9), "kd": 1.0}
    fluid |= {"phase": "liquid", "vapor_pressure_bara": saturation * 12.01325} if saturation else {}
    result = size(MIXTURE | fluid | {"back_pressure_barg": back * 12.01325 - 1.01325})
    ratios = np.linspace(1, back, 9001)
    volume = 1 + omega * np.maximum((saturation or 1) / ratios - 1, 0)
    work = np.cumsum((volume[1:] + volume[:-1]) / 2) * (1 - back) / 9000
    most = np.max(np.sqrt(2 * work) / volume[1:]) * sqrt(12.01325e5 * 500)
    flux = 50000 / 3600 / (result["required_area_mm2"][0] * 1e-6)
    # For a liquid, the annex's critical ratio is an approximation, which can only understate the flux.
    assert (0.97 if saturation else 0.999) * most < flux < 1.001 * most
    assert_agrees_with_reference(result)


def test_isothermal_gas_is_omega_one():
    result = size(MIXTURE, {"density_90_kg_m3": 45.0, "kd": 1.0})
    flux = 50000 / 3600 / (result["required_area_mm2"][0] * 1e-6)
    assert log(flux / sqrt(12.01325e5 * 50)) == pytest.approx(-0.5, abs=1e-4)


def test_flashing_liquid_without_the_omega_method_errs_on_the_safe_side():
    result = size(
        WATER | {"vapor_pressure_bara": 11.5}, {}, {"density_90_kg_m3": 800.0}, {"vapor_pressure_bara": 1.01325}
    )
    assert raised(result, "flashing_liquid") == [True, False, False]
    assert result["required_area_mm2"].is_sorted(descending=True)


@pytest.mark.parametrize(
    ("duty", "rule"),
    [
        (WATER | {"standard": "nbt47063", "kd": 0.9}, "phase_not_covered"),
        (MIXTURE | {"standard": "iso4126", "kdr": 0.7}, "phase_not_covered"),
        (MIXTURE | {"density_90_kg_m3": None}, "missing_density_90"),
        (MIXTURE | {"density_90_kg_m3": 50.0}, "flash_does_not_expand"),
        (WATER | {"density_90_kg_m3": 500.0}, "missing_vapor_pressure"),
        (WATER | {"vapor_pressure_bara": 12.01325}, "missing_density_90"),
        (WATER | {"vapor_pressure_bara": 13.0}, "boiling_at_inlet"),
        (WATER | {"density_kg_m3": None}, "missing_density"),
    ],
)
def test_what_no_equation_covers_is_refused(duty, rule):
    assert rules(size(duty)) == {rule}
