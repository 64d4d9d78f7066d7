import numpy as np
import pytest
from fluids import safety_valve as peer

import valvekit
from tests.relief.duties import AIR, NO_DISC, WATER, raised, size
from tests.support import assert_agrees_with_reference, message, rules

J_AREA = 1.287 * 645.16


def capacity_of(**valve):
    return size(AIR | {"mass_flow_kg_h": None} | valve)["capacity_kg_h"][0]


def test_each_letter_is_selected_up_to_its_own_capacity():
    rated = size(AIR | {"mass_flow_kg_h": None}, *({"orifice": letter} for letter in peer.API526_letters))
    assert rated["required_area_mm2"].null_count() == 14
    exact = size(AIR, *({"mass_flow_kg_h": flow} for flow in rated["capacity_kg_h"]))
    assert exact["required_area_mm2"].to_list() == pytest.approx([area * 1e6 for area in peer.API526_A])
    assert exact["selected_orifice"].to_list() == peer.API526_letters
    over = size(AIR, *({"mass_flow_kg_h": flow * 1.000001} for flow in rated["capacity_kg_h"]))
    assert over["selected_orifice"].to_list() == [*peer.API526_letters[1:], None]


def test_load_beyond_the_largest_letter_says_how_many_valves():
    result = size(AIR, {"mass_flow_kg_h": 3 * capacity_of(orifice="T")})
    assert "3 valves of orifice T" in message(result, "several_valves_needed")


def test_verdicts_are_inclusive():
    capacity = capacity_of(orifice="J")
    loads = [capacity, capacity * 1.0001, capacity / 4, capacity / 4.001, 0.0]
    result = size(AIR | NO_DISC | {"orifice": "J"}, *({"mass_flow_kg_h": load} for load in loads))
    assert result["status"].to_list() == ["ok", "fail", "ok", "warning", "ok"]
    assert result["margin_pct"].to_list() == pytest.approx([0, -0.009999, 300, 300.1, None], abs=1e-6)
    assert result["required_area_mm2"][4] == 0


def test_smallest_orifice_is_never_oversized():
    result = size(AIR | {"mass_flow_kg_h": 1.0}, {"orifice": "D"}, {"orifice": "E"})
    assert raised(result, "oversized") == [False, True]


def test_least_margin_can_be_set():
    loads = ({"mass_flow_kg_h": capacity_of(orifice="J") / ratio} for ratio in (1.1, 1.09))
    result = size(AIR | {"orifice": "J"}, *loads, settings=valvekit.Settings(limits={"relief_margin_min_pct": 10}))
    assert raised(result, "low_margin") == [False, True]


@pytest.mark.parametrize(
    ("valve", "area_by_coefficient", "rule"),
    [
        ({"orifice_area_mm2": 830.0}, 830 * 0.975, None),
        ({"orifice": "J", "kd": 0.9}, J_AREA * 0.9, None),
        ({"orifice": "J", "orifice_area_mm2": 937.0, "kdr": 0.878}, 937 * 0.878, None),
        ({"orifice": "J", "kdr": 0.878}, J_AREA * 0.975, "kdr_not_used"),
        ({"orifice": "J", "orifice_area_mm2": 937.0}, J_AREA * 0.975, "area_differs_from_letter"),
        ({"orifice_area_mm2": 937.0}, 937 * 0.975, "area_taken_as_effective"),
        ({"standard": "iso4126", "orifice_diameter_mm": 30.0, "kd": 0.9}, np.pi * 225 * 0.81, None),
        ({"standard": "iso4126", "orifice_area_mm2": 937.0, "kdr": 0.95}, 937 * 0.95, "kdr_not_derated"),
        ({"orifice": "J", "rupture_disc": "yes"}, J_AREA * 0.975 * 0.9, None),
        ({"orifice": "J", "rupture_disc": "yes", "kc": 0.98, "kb": 0.8}, J_AREA * 0.975 * 0.98 * 0.8, None),
    ],
)
def test_each_area_goes_with_its_own_coefficient(valve, area_by_coefficient, rule):
    result = size(AIR | valve)
    ideal_flux = 5000 / (1e6 * peer.API520_A_g(5000 / 3600, 293.15, 1, 28.96, 1.4, 12.01325e5, Kd=1))
    assert result["capacity_kg_h"][0] == pytest.approx(ideal_flux * area_by_coefficient)
    assert {name for name in rules(result) if not name.startswith("assumed")} == {rule} - {None}
    assert_agrees_with_reference(result)


def test_certified_area_gets_no_letter():
    assert size(AIR, {"kdr": 0.878}, {})["selected_orifice"].to_list() == [None, "H"]


@pytest.mark.parametrize(("duty", "overpressure"), [(AIR, 10.0), (AIR, 16.0), (AIR, 21.0), (WATER, 10.0)])
def test_bellows_curves_agree_with_fluids(duty, overpressure):
    backs = np.linspace(0, 4.95, 34)
    duty = duty | {"overpressure_pct": overpressure}
    bellows, pilot = (
        size(duty | {"valve_type": each}, *({"back_pressure_barg": b} for b in backs)) for each in ("bellows", "pilot")
    )
    pressures = [(11.01325e5, (back + 1.01325) * 1e5) for back in backs]
    factors = [
        peer.API520_B(*p, overpressure / 100) if duty["phase"] == "gas" else peer.API520_W(*p) for p in pressures
    ]
    assert (pilot["required_area_mm2"] / bellows["required_area_mm2"]).to_list() == pytest.approx(factors, abs=0.006)
    assert {*bellows["status"], *pilot["status"]} == {"ok"}


def test_bellows_curves_end_at_half_the_set_pressure():
    changes = {"back_pressure_barg": 5.0}, {"back_pressure_barg": 5.01}, {"back_pressure_barg": 5.01, "kb": 0.6}
    result = size(AIR | {"valve_type": "bellows"}, *changes)
    assert result["status"].to_list() == ["ok", "error", "warning"]
    assert "kb" in message(result, "back_pressure_beyond_curve")


def test_kb_of_one_does_not_hide_subcritical_flow():
    areas = size(AIR | {"back_pressure_barg": 10.0}, {}, {"kb": 1.0}, {"kb": 0.95}, {"kb": 0.3})["required_area_mm2"]
    assert areas[0] == areas[1] == areas[2]
    assert areas[3] == pytest.approx(size(AIR)["required_area_mm2"][0] / 0.3)
