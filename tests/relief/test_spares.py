import pytest

from tests.relief.duties import AIR, NO_DISC, raised, size
from tests.support import assert_agrees_with_reference

# A J passes about 8,130 kg/h, an H 4,960 and a K 11,600.
ITEM = AIR | NO_DISC | {"orifice": "J", "protected_item": "V-1", "case": "blocked outlet", "mass_flow_kg_h": 12000.0}
DUTY, SPARE = {"spare": "duty"}, {"spare": "备用"}


@pytest.mark.parametrize(
    ("valves", "statuses"),
    [
        ([{}, {}], ["warning", "warning"]),
        ([DUTY, {}], ["warning", "warning"]),
        ([DUTY, {"spare": "2 in store"}], ["warning", "warning"]),
        ([DUTY, DUTY], ["ok", "ok"]),
        ([{}, {"set_pressure_barg": 10.5}], ["ok", "ok"]),
        ([{}, {"set_pressure_barg": 10.5}, {}], ["warning"] * 3),
        ([{"orifice": "L"}, {"orifice": "L"}], ["ok", "ok"]),
        ([{}, SPARE], ["fail", "fail"]),
        ([{"orifice": "L"}, SPARE], ["ok", "fail"]),
        ([{"orifice": "L"}, SPARE | {"mass_flow_kg_h": None}], ["ok", "fail"]),
        ([{}, SPARE | {"orifice": "L"}], ["fail", "ok"]),
        ([DUTY, DUTY, SPARE], ["ok", "ok", "ok"]),
        ([DUTY, DUTY, SPARE | {"orifice": "G"}], ["ok", "ok", "fail"]),
        ([DUTY | {"orifice": "K"}, DUTY | {"orifice": "E"}, SPARE | {"orifice": "E"}], ["ok", "ok", "warning"]),
        ([SPARE, SPARE], ["fail", "fail"]),
    ],
)
def test_only_valves_in_service_add_up_and_a_spare_must_stand_in(valves, statuses):
    result = size(ITEM, *valves)
    assert result["status"].to_list() == statuses
    assert_agrees_with_reference(result)


def test_spare_needs_a_row_for_the_governing_case():
    duty, lesser = {"tag": "A", "orifice": "L"}, {"case": "fire", "mass_flow_kg_h": 6000.0}
    result = size(ITEM, duty, duty | lesser, SPARE | lesser, SPARE | {"orifice": "L"})
    assert raised(result, "spare_not_checked") == [False, False, True, False]


def test_spare_earns_no_allowance_for_several_valves():
    item = ITEM | {"orifice": "L", "design_pressure_barg": 10.0}
    assert raised(size(item, {"set_pressure_barg": 10.5}, SPARE), "set_above_design") == [True, False]
    assert raised(size(item, {}, SPARE | {"set_pressure_barg": 10.5}), "set_above_design") == [False, True]
    item |= {"overpressure_pct": 16.0}
    statuses = [size(item, DUTY, other)["status"][0] for other in (SPARE, {}, DUTY)]
    assert statuses == ["fail", "warning", "ok"]
