"""Understand and check a site's fluids: each is a composition, or properties at a few temperatures."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import Any

from valvekit.core.basics.constants import AIR_MOLAR_MASS, GAS_CONSTANT, WATER_DENSITY, ZERO_CELSIUS_K
from valvekit.core.basics.settings import Settings, from_json, to_json
from valvekit.properties.compositions import fault_in, has_shares
from valvekit.properties.names import identify
from valvekit.properties.substances import SITE_FLUID, Substance, built_in, composed
from valvekit.properties.tabulated.laws import OIL_DENSITIES, STANDARD_K
from valvekit.properties.tabulated.site_columns import FIELDS, PROPERTIES
from valvekit.properties.tabulated.site_curves import Gas, Given, Liquid, TwoPhases
from valvekit.properties.tabulated.site_lines import Cell, Line, fluid_key, read_lines

_WATER_AT_60_F = 999.016
_SURELY_LIQUID = {"vapor_pressure": -1.0, "api": -1.0, "viscosity": 0.1, "density": 500.0}
"""A value above this is a sign of a liquid."""
_SAME = 0.005


def defined(settings: Settings) -> Mapping[str, Substance]:
    """By the `fluid_key` of each name. A table that is at fault raises `InputError`."""
    return _defined(to_json(settings))


@lru_cache(maxsize=16)
def _defined(settings: str) -> Mapping[str, Substance]:
    groups: dict[tuple[str, str], list[Line]] = {}
    for line in read_lines(from_json(settings)):
        groups.setdefault((fluid_key(line.fluid), line.source), []).append(line)
    fluids: dict[str, Substance] = {}
    for (key, _), lines in groups.items():
        fluid = _Definition(lines).substance()
        if fluids.setdefault(key, fluid)._replace(name="") != fluid._replace(name=""):
            other = next(source for each, source in groups if each == key)
            raise lines[0].refusal(None, f"{other} defines it otherwise. Keep one, or give each its own name.")
    return fluids


class _Definition:
    def __init__(self, lines: list[Line]) -> None:
        self.first = lines[0]
        self.cells = [(line, cell) for line in lines for cell in line.cells]

    def substance(self) -> Substance:
        name, phase, composition = self.first.fluid, self._one("phase"), self._one("composition")
        properties = self._of(*PROPERTIES)
        if composition and (has_shares(composition) or not properties):
            return self._composed(composition, phase)
        if phase == "steam" or (phase is None and identify(name) == ("water", "gas")):
            return Substance("water", "gas")
        if phase == "two_phase":
            return Substance(SITE_FLUID, name=name, table=TwoPhases())
        if not properties:
            raise self.first.refusal(None, "it has no composition and no properties. Enter one or the other.")
        phase = phase or self._implied_phase()
        return Substance(SITE_FLUID, phase, name=name, table=self._gas() if phase == "gas" else self._liquid())

    def _of(self, *names: str) -> list[tuple[Line, Cell]]:
        return [(line, cell) for line, cell in self.cells if cell.name in names]

    def _one(self, name: str) -> Any:
        found = self._of(name)
        for line, cell in (each for each in found if each[1].value != found[0][1].value):
            raise line.refusal(cell.header, f"the fluid has a second {name}. Give each its own name.")
        return found[0][1].value if found else None

    def _composed(self, text: str, phase: str | None) -> Substance:
        line, cell = self._of("composition")[0]
        if not (substance := composed(text) or built_in(text)):
            raise line.refusal(cell.header, f"it is '{text}', but {fault_in(text)}.")
        for line, cell in self._of(*PROPERTIES):
            raise line.refusal(cell.header, "the fluid has a composition too. Keep that, or its properties.")
        said = {"liquid": "liquid", "gas": "gas", "steam": "gas"}.get(phase or "")
        return substance if substance.table else substance._replace(phase=said or substance.phase)

    def _implied_phase(self) -> str:
        liquid = any(cell.value > _SURELY_LIQUID[cell.name] for _, cell in self._of(*_SURELY_LIQUID))
        gas = bool(self._of("gamma", "z") or (self._of("molar_mass") and not self._of("density", "sg")))
        liquid |= bool(self._of("kinematic_viscosity")) and not gas and not self._of("molar_mass")
        if liquid == gas:
            raise self.first.refusal("phase", "it is blank, and the properties do not tell it. Enter liquid or gas.")
        return "liquid" if liquid else "gas"

    def _points(self, **scales: Callable[[float], float]) -> Given:
        """One property, from the columns that can give it."""
        points: dict[float | None, float] = {}
        for line, cell in self._of(*scales):
            value, kelvin = scales[cell.name](cell.value), _kelvin(line, cell)
            if abs(points.setdefault(kelvin, value) - value) > _SAME * value:
                raise line.refusal(cell.header, "the fluid has another value at this temperature. Keep one.")
            if None in points and len(points) > 1:
                raise line.refusal(cell.header, "one of its values has no temperature. Enter t1_c on each row.")
        return tuple(sorted(points.items(), key=lambda point: point[0] or 0.0))

    def _plain(self, name: str) -> Given:
        return self._points(**{name: lambda value: value})

    def _constant(self, **scales: float) -> float | None:
        values = [(line, cell, scales[cell.name] * cell.value) for line, cell in self._of(*scales)]
        for line, cell, _ in (each for each in values if abs(each[2] / values[0][2] - 1) > 4 * _SAME):
            raise line.refusal(cell.header, "the fluid has another value for this, which is a constant. Keep one.")
        return min(values, key=lambda each: each[1].name)[2] if values else None

    def _liquid(self) -> Liquid:
        dynamic, kinematic, vapor = map(self._plain, ("viscosity", "kinematic_viscosity", "vapor_pressure"))
        if any(hot[1] < cold[1] for cold, hot in pairwise(vapor)):
            line, cell = self._of("vapor_pressure")[-1]
            raise line.refusal(cell.header, "the vapour pressure falls as the liquid warms. Correct it.")
        density, oil = self._density(len({kelvin for kelvin, _ in (*dynamic, *kinematic)}) > 1)
        return Liquid(density, dynamic, kinematic, vapor, self._constant(critical_pressure=1.0), oil)

    def _density(self, two_viscosities: bool) -> tuple[Given, bool]:
        """And whether it is an oil's: one with an API gravity, or with a single density beside two viscosities."""
        if not self._of("density", "sg", "api"):
            raise self.first.refusal("density", "a liquid needs it. Enter density_kg_m3, sg or api.")
        gravities, api = self._of("sg"), self._one("api")
        if api is not None and not self._of("density"):
            standard = _WATER_AT_60_F * 141.5 / (131.5 + api)
            for line, cell in (each for each in gravities if abs(WATER_DENSITY * each[1].value / standard - 1) > 0.02):
                raise line.refusal(cell.header, "it contradicts the API gravity. Keep the right one.")
            return ((STANDARD_K, standard),), True
        points = self._points(density=lambda value: value)
        if two_viscosities and len({cell.value for _, cell in gravities}) == 1 and not points:
            points = ((gravities[0][1].kelvin or STANDARD_K, WATER_DENSITY * gravities[0][1].value),)
            if _is_oil(points):
                return points, True
        points = self._points(density=lambda value: value, sg=lambda value: WATER_DENSITY * value)
        return points, (two_viscosities or api is not None) and _is_oil(points)

    def _gas(self) -> Gas:
        if not (mass := self._constant(molar_mass=1.0, sg=AIR_MOLAR_MASS)):
            raise self.first.refusal("molar_mass", "a gas needs it. Enter it, or its sg against air.")
        if self._of("kinematic_viscosity") and not self._of("viscosity"):
            line, cell = self._of("kinematic_viscosity")[0]
            raise line.refusal(cell.header, "a gas's viscosity must be the dynamic one. Give it in cP.")
        if not self._of("z"):
            self._find_z(mass)
        at = [(line, Cell("z_at", line.value("p1"), cell.header, cell.kelvin)) for line, cell in self._of("z")]
        self.cells += at * all(cell.value for _, cell in at)
        return Gas(mass, *map(self._plain, ("z", "z_at", "gamma", "viscosity")))

    def _find_z(self, molar_mass: float) -> None:
        """From a density, where its state is given. Any other may be a normal one."""
        for line, cell in self._of("density"):
            if (bar := line.value("p1")) and (kelvin := _kelvin(line, cell)):
                z = 1e5 * bar * molar_mass / (cell.value * GAS_CONSTANT * kelvin)
                if not FIELDS["z"].low <= z <= 1.1 + bar / 500:
                    cause = f"it would take a Z of {z:.3g}. Give the density at this pressure and temperature."
                    raise line.refusal(cell.header, cause)
                self.cells.append((line, cell._replace(name="z", value=z)))


def _is_oil(density: Given) -> bool:
    return len(density) == 1 and density[0][0] is not None and OIL_DENSITIES[0] <= density[0][1] <= OIL_DENSITIES[1]


def _kelvin(line: Line, cell: Cell) -> float | None:
    t = line.value("t1")
    kelvin = cell.kelvin or (None if t is None else t + ZERO_CELSIUS_K)
    return kelvin and round(kelvin, 9)
