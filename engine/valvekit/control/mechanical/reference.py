"""The scalar reference for the mechanical checks, worked in the handbook's own units."""

from itertools import pairwise
from math import inf, isnan, pi, sqrt

from valvekit.control.mechanical import tables, words
from valvekit.control.mechanical.fields import THRUST_INPUTS, TORQUE_INPUTS
from valvekit.control.mechanical.rotary import family_of
from valvekit.control.mechanical.tables import INCH, LBF, PSI, SIZE_SLACK
from valvekit.core.basics.constants import ATMOSPHERE_BAR
from valvekit.core.reporting.sheet import Sheet

_FISHER = "Fisher handbook"
_SLACK = 1 + 1e-9
_LBF_IN = LBF * INCH / 1000


def check(s: Sheet) -> None:
    if any(s.values[name] is not None for name in TORQUE_INPUTS):
        _torque(s)
    elif any(s.values[name] is not None for name in THRUST_INPUTS) and family_of(s.style) is None:
        _thrust(s)
    if s.leakage_class:
        _leakage(s, int(words.leakage_class(s.leakage_class)))
    if s.pressure_class:
        _body(s, int(words.body_material(s.body_material or "")), int(words.pressure_class(s.pressure_class)))


def _given(*values: float | None) -> list[float]:
    return [value for value in values if value is not None]


def _shutoff(s: Sheet) -> float:
    return max(_given(s.assume("shutoff_dp", max(_given(s.p1 - s.atmosphere, s.design_pressure, s.dp))), s.dp))


def _typical(s: Sheet, name: str, value: float | None, unit: float) -> float | None:
    """A field, filled with a typical value in the handbook's unit where there is one."""
    return s.values[name] if value is None or isnan(value) else s.assume(name, value * unit)


def _thrust(s: Sheet) -> None:
    port = _typical(s, "port_diameter", s.valve_size, 1.0)
    if port is None:
        return
    inches, leakage = port / INCH, int(words.leakage_class(s.leakage_class or str(tables.USUAL_LEAKAGE_CLASS)))
    balanced = next((area for size, area in tables.BALANCED_PLUGS.tolist() if inches <= size * SIZE_SLACK), None)
    area = _typical(s, "unbalance_area", balanced if s.plug_balance == "balanced" else pi / 4 * inches**2, INCH**2)
    usual = tables.SEAT_LOADS[leakage - 1] if leakage > 0 else None
    large = leakage == 4 and inches > tables.LARGE_PORT_IN * SIZE_SLACK
    load = _typical(s, "seat_load", tables.LARGE_PORT_SEAT_LOAD if large else usual, LBF / INCH)
    friction = _typical(s, "packing_friction", _packing_friction(s), LBF)
    if area is None or load is None or friction is None:
        return
    a = s.step(
        "unbalance_force", _shutoff(s) / 10 * area, "A = ΔPshutoff × unbalance area", f"{_FISHER}, 5.11.1.1", "N"
    )
    b = s.step("seating_force", load * pi * port, "B = seat load × π × port", f"{_FISHER}, 5.11.1.2", "N")
    total = a + b + friction + (s.extra_force or 0.0)
    s.step("required_thrust_n", total, "A + B + packing friction + extra force", f"{_FISHER}, 5.11.1")
    if s.actuator_thrust is None and s.actuator_area and s.actuator_net_pressure:
        s.step(
            "actuator_thrust",
            s.actuator_area * s.actuator_net_pressure / 10,
            "area × net pressure",
            f"{_FISHER}, 5.11.2",
        )


def _packing_friction(s: Sheet) -> float | None:
    """The next listed stem up, and for graphite the next listed class up."""
    packing, rating = int(words.packing(s.packing or "")), int(words.pressure_class(s.pressure_class or ""))
    if s.stem_diameter is None or packing < 0:
        return None
    for stem, ptfe, double, *graphite in tables.PACKING.tolist():
        if s.stem_diameter / INCH <= stem * SIZE_SLACK:
            listed = [each for each in graphite[rating:] if not isnan(each) and rating >= 0]
            return (ptfe, double, listed[0] if listed else None)[packing]
    return None


def _torque(s: Sheet) -> None:
    for family, nps, a, b, c_60, middle, c_middle, c_90, *_ in tables.TORQUE.tolist():
        if family != family_of(s.style) or abs((s.valve_size or 0) / INCH - nps) > tables.NOMINAL_SLACK * nps:
            continue
        if s.dynamic_torque is None and s.dp is not None:
            angle = (
                s.assume("max_rotation", tables.FULL_ROTATION) * (100 if s.opening_pct is None else s.opening_pct) / 100
            )
            c = max(each for start, each in [(-1, c_60), (60, c_middle), (middle, c_90)] if angle > start * _SLACK)
            drop = min(_given(s.dp, s.dp_choked_bar)) if s.mass_flow != 0 else 0.0
            reason = f"TD = C min(ΔP, ΔPchoked), with a typical C of {c:g} in³ at {angle:.0f}° ({_FISHER}, 5.12.3)"
            s.assume("dynamic_torque", c * drop / PSI * _LBF_IN, reason)
        if s.breakout_torque is None:
            reason = f"TB = A ΔPshutoff + B, with a typical A of {a:g} in³ and B of {b:g} lbf·in ({_FISHER}, 5.12.2)"
            s.assume("breakout_torque", (a * _shutoff(s) / PSI + b) * _LBF_IN, reason)
    if s.breakout_torque is not None and s.dynamic_torque is not None:
        s.step("required_torque_n_m", max(s.breakout_torque, s.dynamic_torque), "max(TB, TD)", f"{_FISHER}, 5.12")


def _leakage(s: Sheet, leakage: int) -> None:
    clause, shutoff = f"ANSI/FCI 70-2; {_FISHER}, 5.2", s.inputs["shutoff_dp"]
    if leakage in (2, 3, 4) and s.rated_kv is not None:
        drop = s.step("test_dp", min(_given(tables.TEST_DP, shutoff)), "3.5 bar, or the shut-off drop", clause, "bar")
        if s.fl is not None:
            drop = min(drop, s.fl**2 * (drop + ATMOSPHERE_BAR - tables.TEST_WATER_FF_PV))
        equation = "Q = Kv √min(ΔP, FL² (P1 - FF Pv)), of cold water to the atmosphere"
        capacity = s.step("test_capacity", s.rated_kv * sqrt(drop), equation, clause, "m³/h")
        share = tables.CAPACITY_SHARES[leakage - 1]
        s.step("allowed_leakage_ml_min", share * capacity * 1e6 / 60, f"{100 * share:g} % of that capacity", clause)
    elif leakage == 5 and shutoff and (port := _typical(s, "port_diameter", s.valve_size, 1.0)):
        rate = tables.CLASS_V_RATE * port / INCH * shutoff / PSI
        s.step("allowed_leakage_ml_min", rate, "0.0005 mL/min of water for each inch of port and each psi", clause)
    elif leakage == 6 and (port := _typical(s, "port_diameter", s.valve_size, 1.0)):
        s.step("allowed_leakage_ml_min", _class_vi(port), "air, by the port's diameter", f"{_FISHER}, 5.3")


def _class_vi(port: float) -> float | None:
    rows = tables.CLASS_VI.tolist()
    for size, rate in rows:
        if abs(max(port, rows[0][0]) - size) <= tables.CLASS_VI_SLACK + 1e-9 * size:
            return rate
    return _between([(size**2, rate) for size, rate in rows], port**2)


def _between(points: list[tuple[float, float]], x: float) -> float | None:
    for (x0, y0), (x1, y1) in pairwise(points):
        if x <= x1 * _SLACK:
            y = y0 + (y1 - y0) * (x - x0) / (x1 - x0)
            return None if isnan(y) else y
    return None


def _bound(s: Sheet, limit: float, which: str) -> None:
    s.step("body_limit", limit, f"the rating is not known, but is at most {which}", "ASME B16.34", "barg")


def _body(s: Sheet, material: int, rating: int) -> None:
    temperatures = _given(s.t1, s.design_temperature)
    if rating < 0:
        return
    if material < 0:
        _bound(s, float(tables.CLASS_CEILINGS[rating]), "the class's highest in any material")
        return
    first, stop = tables.RATING_ROWS[material]
    points = [(row[0], row[1 + rating]) for row in tables.RATINGS[first:stop].tolist()]
    if not temperatures:
        _bound(s, points[0][1], "the cold rating")
        return
    lowest, highest = tables.MATERIAL_LIMITS[material].tolist()
    if min(*temperatures, *_given(s.coldest_outlet), inf) < lowest * _SLACK or max(temperatures) > highest * _SLACK:
        s.step("body_rating_barg", None, "none: the material is not for this temperature", f"{_FISHER}, 5.19")
        return
    t = s.step("body_t", max(temperatures), "the higher of the inlet and design temperatures", unit="°C")
    equation = f"{tables.MATERIALS[material]}, class {tables.CLASSES[rating]}, interpolated in temperature"
    s.step("body_rating_barg", _between(points, max(t, points[0][0])), equation, f"ASME B16.34; {_FISHER}, 5.20")
    if s.body_rating_barg is None:
        _bound(s, min(value for _, value in points if not isnan(value)), "the last in its table")
