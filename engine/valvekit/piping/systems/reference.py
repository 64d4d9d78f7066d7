"""The scalar reference for series systems."""

from collections.abc import Callable
from itertools import pairwise
from math import expm1, inf, log, log1p, sqrt
from typing import NamedTuple

from valvekit.control.sizing.constants import N2, N4, N5, N6, TYPICAL_FD, TYPICAL_FL, XT_PER_FL2
from valvekit.control.sizing.reference import IEC, bisect
from valvekit.core.basics.constants import CV_PER_KV, WATER_DENSITY
from valvekit.core.reporting.sheet import Sheet, grouped
from valvekit.piping import reference as pipe
from valvekit.piping import restriction_reference as loss
from valvekit.piping.constants import AT_LIMIT, KV_AREA_MM2, NO_DROP, WIDE_OPEN_KV
from valvekit.piping.named import parse_list
from valvekit.properties.phases.fields import UNJOINED_FLOWS

_STREAM = (
    "fluid",
    "composition",
    "sg",
    "kinematic_viscosity",
    "mass_flow",
    "volume_flow",
    "normal_flow",
    "unqualified_flow",
)


def mark_inlet(s: Sheet) -> None:
    if s.p1 is not None and (s.phase or s.fluid or s.composition):
        s.values.update(state_pressure=s.p1, needs_gas_viscosity=True)
    else:
        s.values.update(dict.fromkeys((*_STREAM, *UNJOINED_FLOWS)), phase="liquid")


def complete_component(s: Sheet) -> None:
    if s.state_pressure is not None:
        pipe.complete_fluid(s)
        pipe.complete_viscosity(s)
        loss.complete_liquid(s)
    pipe.complete_pipe(s)
    if s.component is None:
        s.values["component"] = "pipe" if s.length or s.k_fittings or s.listed_diameters else "other"
    loss.resolve_loss(s, s.component)
    listed, counted = parse_list(s.fittings or ""), "less the exit's velocity head, charged where the flow gained it"
    s.values.update(enters=listed.entrance or s.component == "entrance", own_widening=listed.widening)
    if listed.exit:
        s.step("k_fittings", max(0.0, s.k_fittings - 1), f"ΣK, {counted}")
        s.values["exits"] = True
    elif s.component == "exit" and s.fixed_k is not None and s.nozzle_area is None:
        s.step("fixed_k", max(0.0, s.fixed_k - 1), f"K, {counted}")
        s.values["exits"] = True


class Station(NamedTuple):
    """One component. `narrowing` is the part of its drop before its own inlet state: negative at a widening."""

    inlet: float
    narrowing: float
    density: float
    drop: float
    regained: float
    """What the next component gets back of it."""


class System:
    def __init__(self, parts: list[Sheet]) -> None:
        self.parts, self.stream = parts, parts[0]
        self.gas = self.stream.phase != "liquid"
        self.k = 1.0 if self.stream.gas_flow_model == "isothermal" else self.stream.gamma
        self.end = max((part.p2 for part in parts if part.p2 is not None), default=None)
        self.from_rest = any(part.enters or part.exits for part in parts)
        self.forced: dict[int, float] = {}
        """The drops of the components that choke or throttle, less what a widening then gives back."""
        for before, part in pairwise(parts):
            if part.diameter is None and before.diameter is not None:
                part.step("diameter", before.diameter, "D: that of the component before")
        for part in parts:
            if part.component == "control_valve" and self.gas:
                part.assume("xt", XT_PER_FL2 * (part.fl or TYPICAL_FL) ** 2)
            elif part.component == "control_valve":
                part.assume("fl", TYPICAL_FL)

    def flux(self, part: Sheet, flow: float) -> float:
        return flow / 3600 / pipe.area(part.diameter) if part.diameter else 0.0

    def energy(self, flow: float) -> float:
        stream, flux = self.stream, 0.0 if self.from_rest else self.flux(self.stream, flow)
        return pipe.total_energy(stream.p1, stream.density, flux, self.k) if self.gas else 0.0

    def density(self, pressure: float, flow: float, flux: float) -> float:
        return pipe.density_at(pressure, self.energy(flow), flux, self.k) if self.gas else self.stream.density

    def holds(self, pressure: float, flow: float, flux: float) -> bool:
        if pressure <= 0:
            return False
        if self.gas:
            return bool(flux**2 <= self.k * pressure * 1e5 * self.density(pressure, flow, flux))
        return bool(pressure >= self.stream.vapor_pressure * (1 - NO_DROP))

    def lossless_drop(self, pressure: float, flow: float, before: float, after: float) -> float:
        """From one flux to another: Bernoulli's drop, or for a gas the isentropic one. Infinite where it chokes."""
        density, k = self.density(pressure, flow, before), self.k
        if not self.gas:
            return (after**2 - before**2) / (2 * density) / 1e5
        mach2 = before**2 / (k * pressure * 1e5 * density)

        def thinning(gain: float) -> float:
            """ln(ρ1/ρ2), where M2² = M1² + gain."""
            share = gain / (2 + (k - 1) * mach2)
            return share if k == 1 else log1p((k - 1) * share) / (k - 1)

        def squeeze(gain: float) -> float:
            """ln(G2²/(γ P1 ρ1)), as G² = γ M² P ρ."""
            return log(mach2 + gain) - (k + 1) * thinning(gain)

        wanted = log(after**2 / (k * pressure * 1e5 * density))
        if mach2 >= 1 or wanted >= squeeze(1 - mach2) + log1p(-AT_LIMIT):
            return inf
        return -pressure * expm1(-k * thinning(bisect(lambda gain: squeeze(gain) >= wanted, -mach2, 1 - mach2)))

    def regain(self, part: Sheet, after: Sheet, flow: float, pressure: float, given: float) -> float:
        """What comes back where the bore widens: all of it if the widening's loss is listed, else by Borda-Carnot."""
        narrow, wide = self.flux(part, flow), self.flux(after, flow)
        if max(wide, given) >= narrow or part.exits or part.component == "control_valve":
            return 0.0
        speed = narrow / self.density(pressure, flow, narrow)

        def balanced(rise: float) -> bool:
            """P2 - P1 = G2 (u1 - u2)."""
            return rise * 1e5 >= wide * (speed - wide / self.density(pressure + rise, flow, wide))

        most = -self.lossless_drop(pressure, flow, narrow, max(wide, given))
        return most if part.own_widening or after.own_widening else min(most, bisect(balanced, 0.0, wide * speed / 1e5))

    def valve(self, part: Sheet, kv: float, pressure: float, density: float) -> loss.Restriction:
        """A control valve with its reducers, by IEC 60534-2-1."""
        beta = min(1.0, part.valve_size / part.diameter) if part.valve_size and part.diameter else 1.0
        ratio = (kv / part.valve_size**2) ** 2 if beta < 1 else 0.0
        k_inlet, stream = 0.5 * (1 - beta**2) ** 2 + 1 - beta**4, self.stream
        fp = (1 + 1.5 * (1 - beta**2) ** 2 / N2 * ratio) ** -0.5
        if self.gas:
            xtp = part.xt / fp**2 / (1 + part.xt * k_inlet / N5 * ratio)
            area = kv * fp * KV_AREA_MM2 * N6 / sqrt(WATER_DENSITY)
            return loss.Restriction(True, density, area, stream.gamma / 1.4 * xtp * pressure)
        flp = part.fl * (1 + part.fl**2 * k_inlet / N2 * ratio) ** -0.5
        choking = (flp / fp) ** 2 * (pressure - stream.ff * stream.vapor_pressure)
        return loss.Restriction(False, density, kv * fp * KV_AREA_MM2, choking)

    def own_drop(self, part: Sheet, flow: float, pressure: float, density: float) -> float:
        """Infinite where it chokes."""
        if part.component == "pipe":
            n = pipe.resistance(part, flow, part.diameter, self.stream.viscosity) if flow else 0.0
            if not self.gas:
                return pipe.liquid_pipe(density, self.flux(part, flow), n, part.rise).drop
            outlet = pipe.gas_pipe(pressure, density, self.k, self.flux(part, flow), n, part.rise, AT_LIMIT)
            return inf if outlet.choked else outlet.drop
        if part.exits and part.fixed_k == 0:
            return 0.0
        if part.component == "control_valve":
            kv = part.friction_area / KV_AREA_MM2 if part.friction_area else WIDE_OPEN_KV
            restriction = self.valve(part, kv, pressure, density)
        else:
            friction = part.friction_area or loss.friction_area(part, part.diameter)
            nozzle = loss.nozzle_area(part.nozzle_area, friction, part.diameter)
            restriction = loss.restriction(self.stream, pressure, density, friction, nozzle)
        drop = restriction.drop(flow)
        return inf if drop is None else drop

    def march(self, flow: float) -> list[Station]:
        """The components in order, as far as the flow passes."""
        stations: list[Station] = []
        before, given = 0.0 if self.from_rest else None, 0.0
        for index, (part, after) in enumerate(pairwise([*self.parts, self.parts[-1]])):
            inlet, flux = self.stream.p1 - sum(each.drop for each in stations), self.flux(part, flow)
            narrowing = -stations[-1].regained if stations else 0.0
            if before is not None and flux > before and inlet > 0:
                narrowing = self.lossless_drop(inlet, flow, before, flux)
            if not self.holds(inlet - narrowing, flow, flux):
                break
            density = self.density(inlet - narrowing, flow, flux)
            given = flux if before is None else given
            drop = narrowing + self.own_drop(part, flow, inlet - narrowing, density)
            if not self.holds(inlet - drop, flow, flux):
                break
            regained = self.regain(part, after, flow, inlet - drop, given)
            if index in self.forced:
                drop = max(drop, self.forced[index])
                regained = drop - self.forced[index]
            stations.append(Station(inlet, narrowing, density, drop, regained))
            before = 0.0 if part.exits else flux or before
        return stations

    def passes(self, flow: float) -> bool:
        stations = self.march(flow)
        whole = len(stations) == len(self.parts)
        return whole and (self.end is None or sum(each.drop for each in stations) <= self.stream.p1 - self.end)

    def take_up(self, index: int, flow: float) -> int:
        """Give a component the largest drop that the rest allow. Return the component that then limits."""

        def passes(drop: float) -> bool:
            self.forced[index] = drop
            return self.passes(flow)

        station = self.march(flow)[index]
        most, self.forced[index] = _edge(passes, station.drop - station.regained, station.inlet)
        limit, self.forced[index] = len(self.march(flow)), most
        return limit


def _edge(passes: Callable[[float], bool], low: float, high: float) -> tuple[float, float]:
    """The last value that passes, and the first that does not."""
    while (middle := (low + high) / 2) not in (low, high):
        low, high = (middle, high) if passes(middle) else (low, middle)
    return low, high


def solve_systems(sheets: list[Sheet]) -> None:
    for rows in grouped([sheet for sheet in sheets if not sheet.in_error], "system"):
        for case in dict.fromkeys(sheet.case for sheet in rows):
            parts = sorted((sheet for sheet in rows if sheet.case == case), key=lambda sheet: sheet.position or 0.0)
            _solve(System(parts))


def _throttle(system: System) -> int | None:
    valves = [index for index, part in enumerate(system.parts) if part.component == "control_valve"]
    chosen = [index for index in valves if system.parts[index].friction_area is None] or valves
    return chosen[0] if len(chosen) == 1 and None not in (system.stream.mass_flow, system.end) else None


def _solve(system: System) -> None:
    flow, count, throttle = system.stream.mass_flow, len(system.parts), _throttle(system)
    limit, choked = count, []
    if flow is not None and system.passes(flow):
        limit = count if throttle is None else throttle
    else:
        still = system.march(0.0)
        spare = system.stream.p1 - sum(each.drop for each in still) - (system.end or -inf)
        if len(still) < count or spare < -NO_DROP * system.stream.p1:
            for part in system.parts:
                part.step("solved_flow_kg_h", 0.0, "none: the rises and the end pressure take the inlet pressure")
            return
        if spare <= NO_DROP * system.stream.p1:
            flow = 0.0
        else:
            beyond = flow or 1.0
            while system.passes(beyond):
                beyond *= 4
            flow, beyond = _edge(system.passes, 0.0, beyond)
            choked.append(limit := len(system.march(beyond)))
    while limit < count and system.end is not None:
        choked.append(limit := system.take_up(limit, flow))
    if throttle is not None and system.stream.mass_flow > flow * (1 + 1e-9):
        throttle = None
    _write(system, flow, choked, throttle)


def _write(system: System, flow: float, choked: list[int], throttle: int | None) -> None:
    stations, stream = system.march(flow), system.stream
    still = [
        system.own_drop(part, 0.0, each.inlet - each.narrowing, each.density)
        for part, each in zip(system.parts, stations, strict=True)
    ]
    caused = sum(each.drop - static for each, static in zip(stations, still, strict=True))
    for index, (part, station) in enumerate(zip(system.parts, stations, strict=True)):
        part.step("solved_flow_kg_h", flow, "W: as given, or the most that every component and the end pressure allow")
        part.step("inlet_pressure_bara", station.inlet, "P1 of the system, less the drops before")
        if station.narrowing > 0:
            part.step("narrowing_dp", station.narrowing, "the flow speeds up into this bore", "Bernoulli", "bar")
        elif station.narrowing < 0:
            part.step("regained_dp", -station.narrowing, "the flow slows into this bore", "Borda-Carnot", "bar")
        part.step("inlet_density", station.density, "ρ1", unit="kg/m³")
        if part.component == "pipe":
            pipe.write_friction(part, flow, part.diameter, stream.viscosity)
        elif part.diameter:
            part.step("reynolds", pipe.reynolds(flow, part.diameter, stream.viscosity), "Re = 4 W/(π D μ)")
        equation, source = pipe.method(stream) if part.component == "pipe" else ("W = Af Y √(2 ρ1 ΔP)", loss.POOL)
        if index in system.forced:
            equation, source = "ΔP: all that the other components and the end pressure leave", ""
        part.step("solved_dp_bar", station.drop, equation, source)
        outlet = part.step("outlet_pressure_bara", station.inlet - station.drop, "P2 = P1 - ΔP")
        part.step("choked", index in choked, "whether a larger flow would stop here")
        if part.diameter:
            pipe.write_speed(part, stream, outlet, system.energy(flow), system.flux(part, flow), system.k)
        if part.component == "control_valve" and flow:
            part.step("valve_share_pct", 100 * station.drop / caused, "S = ΔP/(the system's drop, less its rises)")
        if index == throttle:
            _size_valve(system, part, station, flow)
        if part.component == "control_valve" and flow and (index == throttle or part.friction_area):
            kv = part.required_kv if index == throttle else part.friction_area / KV_AREA_MM2
            _write_valve_reynolds(part, kv, flow / station.density, stream.viscosity / 1000 / station.density)
        if system.end is None and choked and choked[0] < len(stations):
            _forget_past_choke(part, index - choked[0])


def _write_valve_reynolds(part: Sheet, kv: float, volume_flow: float, nu: float) -> None:
    fl, fd = part.fl or TYPICAL_FL, part.assume("fd", TYPICAL_FD)
    approach = (fl**2 * kv**2 / (N2 * part.valve_size**4) + 1) ** 0.25 if part.valve_size else 1.0
    equation = "Rev = N4 Fd Q/(ν √(C FL)) (FL² C²/(N2 d⁴) + 1)^¼"
    part.step("valve_reynolds", N4 * fd * volume_flow / (nu * sqrt(kv * fl)) * approach, equation, IEC)


def _forget_past_choke(part: Sheet, distance: int) -> None:
    names = ["valve_share_pct"]
    names += ["outlet_pressure_bara", "solved_dp_bar", "velocity_m_s", "mach"] * (distance >= 0)
    for name in names + ["inlet_pressure_bara"] * (distance > 0):
        if part.values.get(name) is not None:
            part.step(name, None, "not known: past a choke it follows from the end pressure, which is not given")


def _size_valve(system: System, part: Sheet, station: Station, flow: float) -> None:
    dp, kv = station.drop - station.narrowing, 0.0

    def at(kv: float) -> loss.Restriction:
        return system.valve(part, kv, station.inlet - station.narrowing, station.density)

    if flow:
        kv = pipe.threshold(lambda each: at(each).flow(dp) >= flow)
        part.step("choked", part.choked or dp >= at(kv).choking_dp, "ΔP ≥ ΔPchoked", IEC)
    part.step("required_kv", kv, "the Kv that passes W with this drop, with Fp and FLP or xTP at that Kv", IEC)
    part.step("required_cv", kv * CV_PER_KV, "Cv = 1.1561 Kv")
