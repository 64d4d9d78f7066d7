"""The scalar reference for a vessel's heated wall. It adds a head up ring by ring, along its axis."""

from collections.abc import Callable
from math import acos, asin, cos, cosh, hypot, pi, sin, sinh, sqrt, tanh

from valvekit.core.reporting.sheet import Sheet
from valvekit.properties.substances import substance_of
from valvekit.relief.loads import constants as c
from valvekit.relief.sizing.fields import FLOWS
from valvekit.relief.sizing.fire_names import names_a_fire

_CLAUSE = "API 521, wetted area"


def _integral(f: Callable[[float], float], low: float, high: float) -> float:
    """By the tanh-sinh rule, which a square root at either end does not upset."""
    steps = [(pi / 2 * sinh(i / 32), pi / 2 * cosh(i / 32) / 32) for i in range(-100, 101)]
    return (high - low) / 2 * sum(w / cosh(u) ** 2 * f(low + (high - low) * (1 + tanh(u)) / 2) for u, w in steps)


def _rings(depth: float, start: float, stop: float, arc: Callable[[float], float] = lambda _: 2 * pi) -> float:
    """On a head of radius 1, the ring at an angle from the pole has the radius sin(angle), and is wet over `arc`."""
    return _integral(lambda angle: arc(sin(angle)) * sin(angle) * hypot(cos(angle), depth * sin(angle)), start, stop)


def _horizontal(radius: float, length: float, depth: float, height: float) -> float:
    below_axis = 1 - height / radius
    if depth == 0:
        head = acos(below_axis) - below_axis * sqrt(1 - below_axis**2)
    else:
        first_cut = asin(abs(below_axis))
        head = _rings(depth, first_cut, pi / 2, lambda ring: 2 * acos(max(-1, min(1, below_axis / (ring or 1)))))
        head += _rings(depth, 0, first_cut) if below_axis < 0 else 0
    return 2 * acos(below_axis) * radius * length + 2 * head * radius**2


def _vertical(radius: float, length: float, depth: float, height: float) -> float:
    dish = depth * radius
    if depth == 0:
        heads = pi * (1 + (height >= length))
    else:
        heads = _rings(depth, 0, acos(max(0, 1 - height / dish)))
        heads += _rings(depth, acos(max(0, min(1, (height - dish - length) / dish))), pi / 2)
    return 2 * pi * radius * max(0, min(length, height - dish)) + heads * radius**2


def _wetted_height(s: Sheet, whole: float, dish: float) -> float:
    from_tangent = s.vessel_shape == "vertical" and dish and s.assume("vessel_datum", "tangent") == "tangent"
    below = dish if from_tangent else 0.0
    share = s.assume("liquid_level_share", 100.0) if s.liquid_level is None else s.liquid_level_share or 0.0
    level = max(whole * share / 100, 0.0 if s.liquid_level is None else s.liquid_level + below)
    flames = c.FLAME_HEIGHT_M - (s.assume("vessel_elevation", 0.0) - below)
    equation = "h, above the lowest point: the level, but no higher than 7.6 m above the pool"
    if s.vessel_shape == "sphere":
        flames, equation = max(flames, whole / 2), f"{equation} or than the equator, whichever is higher"
    return s.step("wetted_height", max(0.0, min(level, flames, whole)), equation, _CLAUSE, "m")


def find_heated_wall(s: Sheet) -> None:
    dry = s.gas_filled == "yes" or (s.gas_filled is None and s.exposed_area is not None and s.latent_heat is None)
    if s.wetted_area is None and (dry or s.exposed_area is not None):
        s.values["wetted_area"] = 0.0
    complete = s.vessel_shape and s.vessel_diameter and (s.vessel_shape == "sphere" or s.vessel_length is not None)
    substance = substance_of(s.fluid, s.composition, s.settings)
    is_known = s.phase == "steam" or (substance and not substance.table)
    loaded = any(s.values.get(name) for name in FLOWS)
    if not complete or not (dry or s.latent_heat or (is_known and names_a_fire(s.case or "") and not loaded)):
        return
    radius = s.vessel_diameter / 2
    depth = 1.0 if s.vessel_shape == "sphere" else c.HEAD_DEPTHS[s.assume("vessel_heads", "ellipsoidal")]
    whole = s.vessel_length + 2 * depth * radius if s.vessel_shape == "vertical" else 2 * radius
    height = whole if dry else _wetted_height(s, whole, depth * radius)
    if s.vessel_shape == "sphere" or not height:
        area, equation = pi * s.vessel_diameter * height, "A = π D h"
    else:
        wall = _vertical if s.vessel_shape == "vertical" else _horizontal
        area = wall(radius, s.vessel_length, depth, height)
        equation = f"A: the shell and the {s.vessel_heads} heads{'' if dry else ', up to h'}"
    s.step("solved_fire_area_m2", area, equation, _CLAUSE)
    name = "exposed_area" if dry else "wetted_area"
    s.step(name, max(area, s.values[name] or 0.0), "that, or a larger given area")
