from math import pi, sqrt

import pytest

from tests.relief.duties import AIR, BOILER, NO_DISC, WATER, raised, size
from tests.support import assert_agrees_with_reference


def test_force_of_a_gas_and_a_liquid_is_for_the_capacity_without_derating():
    result = size(
        AIR | {"orifice": "H"}, {"outlet_diameter_mm": 200.0}, {"outlet_diameter_mm": 40.0, "allowable_force_n": 500.0}
    )
    flow, area = result["capacity_kg_h"][0] / 0.9 / 3600, pi * 0.02**2
    momentum = 129 * flow * sqrt(1.4 * 293.15 / (2.4 * 28.96))
    exit_pressure = flow / area * sqrt(8314.46 * 293.15 / 1.2 / (1.4 * 28.96))
    forces = [momentum, momentum + area * (exit_pressure - 101325)]
    assert result["reaction_force_n"].to_list() == pytest.approx(forces, rel=1e-3)
    assert raised(result, "reaction_force_high") == [False, True]
    jet = size(WATER, {"orifice": "H", "outlet_diameter_mm": 40.0})
    assert jet["reaction_force_n"][0] == pytest.approx((jet["capacity_kg_h"][0] / 0.9 / 3600) ** 2 / (998 * area))


def test_selected_orifice_stands_in_for_the_installed_one():
    result = size(AIR | NO_DISC | {"outlet_diameter_mm": 80.0}, {}, {"orifice": "H"})
    assert result["selected_orifice"][0] == "H"
    assert result["reaction_force_n"][0] == pytest.approx(result["reaction_force_n"][1])
    assert raised(result, "reaction_at_selected_orifice") == [True, False]
    assert result["status"].to_list() == ["ok", "ok"]


def test_lesser_case_opens_the_governing_cases_orifice():
    duty = AIR | {"tag": "PSV-1", "outlet_diameter_mm": 80.0, "allowable_force_n": 520.0}
    cases = {"case": "blocked"}, {"case": "fire", "mass_flow_kg_h": 500.0, "overpressure_pct": 21.0}
    result, installed = size(duty, *cases), size(duty | {"orifice": "H"}, *cases)
    assert result["reaction_force_n"].to_list() == pytest.approx(installed["reaction_force_n"].to_list())
    assert raised(result, "reaction_force_high") == [False, True]
    assert_agrees_with_reference(result)


def test_with_no_orifice_to_select_the_force_is_a_lower_bound_and_says_so():
    rated = size(BOILER | {"outlet_diameter_mm": 150.0})
    loose = size(
        BOILER | {"outlet_diameter_mm": 150.0, "orifice_area_mm2": None, "mass_flow_kg_h": rated["capacity_kg_h"][0]}
    )
    assert rated["reaction_force_n"][0] == pytest.approx(loose["reaction_force_n"][0])
    assert raised(loose, "reaction_at_load") == [True]
    assert_agrees_with_reference(loose)
