"""The wall of a vessel that a pool fire heats, from its shape, its level and its height above the pool."""

from math import acos, nan, pi, sin, sqrt

import numpy as np
from numpy.typing import NDArray

from valvekit.core.compiling.fastmath import above, blank, either, known
from valvekit.core.compiling.jit import inline, subroutine
from valvekit.core.compiling.rows import Row, assume, flag, in_error, need
from valvekit.core.declaring.fields import YES, Rule
from valvekit.core.declaring.kind import Part
from valvekit.core.declaring.stages import given, kernel, step
from valvekit.core.running.run import Run
from valvekit.properties.fields import STEAM
from valvekit.properties.naming import OF_TABLE
from valvekit.properties.phases.split import has_typed_flow
from valvekit.relief.constants import FIRE_EXPONENT
from valvekit.relief.loads import constants as c
from valvekit.relief.loads import vessel_reference
from valvekit.relief.loads.doubts import doubt_load
from valvekit.relief.loads.vessel_fields import ELLIPSOIDAL, FIELDS, HORIZONTAL, OUTPUTS, SPHERE, TANGENT, VERTICAL

_NODES = 32
_DEPTHS = tuple(c.HEAD_DEPTHS.values())
_has_vessel = given("vessel_diameter", "vessel_length", "gas_filled", "exposed_area")


def _quadrature(run: Run) -> NDArray[np.float64]:
    """Gauss-Legendre nodes on 0 to 1, their weights, and cos² of each node's share of a right angle."""
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    return np.concatenate([(nodes + 1) / 2, weights / 2, np.cos((nodes + 1) * (pi / 4)) ** 2])


@subroutine
def _heads(table: NDArray[np.float64], depth: float, share: float, upright: bool) -> float:
    """Both heads make one spheroid of radius 1. This is its area up to a share of its height.

    It is a sphere's, stretched by √(depth² + (1 - depth²) x²), where x is the place along the axis.
    """
    area = 0.0
    for i in range(_NODES):
        height, ring = 2.0 * share * table[i] - 1.0, 0.0
        for j in range(_NODES):
            squared = height * height if upright else (1.0 - height * height) * table[2 * _NODES + j]
            ring += table[_NODES + j] * sqrt(depth * depth + (1.0 - depth * depth) * squared)
        area += table[_NODES + i] * ring
    return 4.0 * pi * share * area


@subroutine
def _wall_below(
    table: NDArray[np.float64], shape: float, radius: float, length: float, depth: float, h: float
) -> float:
    if h <= 0.0:
        return 0.0
    if shape == SPHERE:
        return 2.0 * pi * radius * h
    if shape == HORIZONTAL:
        angle = 2.0 * acos(1.0 - h / radius)
        flat = angle - sin(angle)
        return radius * (angle * length + radius * (_heads(table, depth, 0.5 * h / radius, False) if depth else flat))
    head = depth * radius
    shell = min(max(h - head, 0.0), length)
    if not depth:
        return pi * radius * (2.0 * shell + radius * (2.0 if h >= length else 1.0))
    bottom, top = min(h, head) / (2.0 * head), max(head + length + head - h, 0.0) / (2.0 * head)
    ends = _heads(table, depth, bottom, True)
    if top < 0.5:
        ends += ends - _heads(table, depth, top, True)
    return radius * (2.0 * pi * shell + radius * ends)


@inline
def _height(r: Row, depth: float) -> float:
    return r.vessel_length + depth * r.vessel_diameter if r.vessel_shape == VERTICAL else r.vessel_diameter


@inline
def _wetted_height(r: Row, depth: float) -> float:
    """Above the lowest point: the liquid's surface, or the top of the flames if that is lower."""
    datum = 0.5 * depth * r.vessel_diameter if r.vessel_shape == VERTICAL and r.vessel_datum == TANGENT else 0.0
    typed, from_share = r.liquid_level + datum, 0.01 * r.liquid_level_share * _height(r, depth)
    flames = c.FLAME_HEIGHT_M - r.vessel_elevation + datum
    level = from_share if from_share > typed else either(typed, from_share)
    return min(level, max(flames, 0.5 * r.vessel_diameter) if r.vessel_shape == SPHERE else flames)


@inline
def _heated(r: Row, table: NDArray[np.float64], depth: float, whole: bool) -> float:
    height = _height(r, depth) if whole else min(_height(r, depth), _wetted_height(r, depth))
    return _wall_below(table, r.vessel_shape, 0.5 * r.vessel_diameter, r.vessel_length, depth, height)


@step(when=_has_vessel)
def expect_fire(run: Run) -> None:
    run.expect("wetted_area")
    run.expect("exposed_area")


@inline
def _complete_levels(r: Row, depth: float) -> None:
    assume(r, "vessel_datum", TANGENT, r.vessel_shape == VERTICAL and depth > 0.0)
    assume(r, "vessel_elevation", 0.0, True)
    assume(r, "liquid_level_share", 100.0, blank(r.liquid_level))
    r.vessel_height = _height(r, depth)
    flag(r, "level_above_vessel", r.liquid_level > c.MOST_LEVEL * r.vessel_height)
    flag(r, "level_may_be_fraction", 0.0 < r.liquid_level_share <= 1.0)


@kernel(when=_has_vessel, data=_quadrature)
def find_heated_wall(r: Row, table: NDArray[np.float64]) -> None:
    """A vessel's size alone makes no row a fire: a register repeats it on the rows of other cases."""
    dry = r.gas_filled == YES or (blank(r.gas_filled) and known(r.exposed_area) and blank(r.latent_heat))
    sized = known(r.vessel_diameter) or known(r.vessel_length)
    need(r, "exposed_area", dry and not sized)
    if known(r.exposed_area) or dry:
        # What marks a fire for the relieving pressure is that it has a wetted area.
        r.wetted_area = either(r.wetted_area, 0.0)
    # A known fluid's latent heat is looked up for a case that is called a fire, and has no other load.
    is_known = 0.0 <= r.substance < OF_TABLE or r.composed_substance >= 0.0 or r.phase == STEAM
    boils = known(r.latent_heat) or (r.named_fire == 1.0 and is_known and not has_typed_flow(r))
    r.vessel_is_idle = 1.0 * (sized and blank(r.wetted_area) and not boils)
    if not (sized and (dry or boils)):
        return
    sphere, heads_blank = r.vessel_shape == SPHERE, blank(r.vessel_heads)
    complete = known(r.vessel_shape * r.vessel_diameter) and (sphere or known(r.vessel_length))
    typed = r.exposed_area if dry else (r.wetted_area if r.wetted_area > 0.0 else nan)
    if known(typed) and not complete:
        flag(r, "wall_area_not_checked", True)
        return
    need(r, "vessel_shape", True)
    need(r, "vessel_diameter", True)
    need(r, "vessel_length", known(r.vessel_shape) and not sphere)
    if in_error(r):
        return
    assume(r, "vessel_heads", ELLIPSOIDAL, not sphere)
    depth = 1.0 if sphere else _DEPTHS[int(r.vessel_heads)]
    if not dry:
        _complete_levels(r, depth)
    r.solved_fire_area_m2 = area = _heated(r, table, depth, dry)
    r.typed_wall, used = typed, max(area, either(typed, 0.0))
    flag(r, "typed_wall_area_low", above(area, (1.0 + c.SAME_WALL) * typed))
    flag(r, "vessel_not_wetted", used == 0.0)
    if heads_blank and used > 0.0:
        doubt_load(r, max(1.0, _heated(r, table, 1.0, dry) / used) ** (1.0 if dry else FIRE_EXPONENT))
    r.exposed_area, r.wetted_area = (used, r.wetted_area) if dry else (r.exposed_area, used)


@kernel(when=_has_vessel)
def report_idle_vessel(r: Row) -> None:
    flag(r, "vessel_not_used", r.vessel_is_idle == 1.0 and r.named_fire != 0.0)


VESSEL = Part(
    fields=FIELDS,
    outputs=OUTPUTS,
    work=("vessel_height", "typed_wall", "vessel_is_idle"),
    rules=(
        Rule(
            "level_above_vessel",
            "error",
            "The liquid level is above the top of the vessel.",
            "liquid_level_m is {liquid_level} m, but the vessel is {vessel_height} m high. Check its unit and the "
            "vessel's shape. A level in % of the height needs % as its unit.",
            "liquid_level",
            "vessel_height",
        ),
        Rule(
            "level_may_be_fraction",
            "warning",
            "A level in percent is at most 1.",
            "The liquid level is {liquid_level_share} % of the vessel's height, which wets almost nothing. If it is a "
            "fraction, write it in percent.",
            "liquid_level_share",
        ),
        Rule(
            "typed_wall_area_low",
            "warning",
            "The vessel's shape gives over 5 % more heated wall than is typed.",
            "The heated wall is given as {typed_wall} m², but the vessel's shape gives {solved_fire_area_m2} m², which "
            "is used. Check the level and the elevation. To take credit for a skirt, leave the vessel's size blank.",
            "typed_wall",
            "solved_fire_area_m2",
        ),
        Rule(
            "wall_area_not_checked",
            "info",
            "Beside a typed area, the vessel's shape is incomplete.",
            "The given area is used as it stands: to check it takes vessel_shape, vessel_diameter_m and "
            "vessel_length_m.",
        ),
        Rule(
            "vessel_not_wetted",
            "warning",
            "No wetted wall is within reach of the flames.",
            "The fire gives no load: the vessel is empty, or more than 7.6 m above the pool. If a pool can form on a "
            "deck, count vessel_elevation_m from there. If the vessel holds only gas, set gas_filled to yes.",
        ),
        Rule(
            "vessel_not_used",
            "warning",
            "A case that may be a fire gives a vessel's size, but not what the vessel holds.",
            "No fire load is worked out from the vessel's size. For that, enter latent_heat_kj_kg, or set gas_filled "
            "to yes. If this case is no fire, give it its name.",
        ),
    ),
    stages=(expect_fire, find_heated_wall),
    reference=vessel_reference.find_heated_wall,
)
"""Before the pressures, as a fire has its own overpressure."""
IDLE_VESSEL = Part(stages=(report_idle_vessel,))
"""Once the cases' names are read."""
