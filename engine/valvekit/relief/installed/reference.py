"""The scalar reference for a valve between its pipes."""

from math import pi

from valvekit.control.sizing.reference import bisect
from valvekit.core.reporting.sheet import Sheet
from valvekit.piping import reference as piping
from valvekit.piping.constants import STEEL_ROUGHNESS_MM, THREADED_ELBOW, TYPICAL_GAS_VISCOSITY_CP
from valvekit.properties import pipes
from valvekit.relief.constants import CURVES_END_PCT, ISO_TURNING_REYNOLDS, LETTER_AREAS
from valvekit.relief.installed import constants as c
from valvekit.relief.installed.fields import SIDES
from valvekit.relief.installed.flow_reference import Gas, Liquid
from valvekit.relief.installed.pipes import dn_in, listed_in
from valvekit.relief.printed import exceeds
from valvekit.relief.sizing import liquid_reference
from valvekit.relief.sizing.reference import bellows_factor

_CLAUSE = "API 520 Part II"


def resolve_pipes(s: Sheet) -> None:
    for side in SIDES:
        if (bore := _bore(s, side)) is not None:
            s.values[f"{side}_bore"], s.values["as_installed"] = bore, True
            s.assume(f"{side}_pipe_length", 0.0)
            s.assume("pipe_roughness", STEEL_ROUGHNESS_MM)
            _sum_fittings(s, side, bore)
    if s.outlet_bore is not None and s.back_pressure is None and s.built_up_back_pressure is None:
        s.values["built_up_back_pressure"] = 0.0


def _bore(s: Sheet, side: str) -> float | None:
    nps, dn, bore = (s.values[f"{side}_pipe_{name}"] for name in ("nps", "dn", "bore"))
    if bore is None and (nps or dn):
        nominal = pipes.dn_of(nps, in_inches=True) if nps else dn_in(dn.strip())
        schedule = s.assume(f"{side}_pipe_schedule", pipes.ASSUMED_SCHEDULE)
        bore = next(size.bore for size in pipes.sizes_of(schedule) if size.dn == nominal)
        s.step(f"{side}_bore", bore, f"bore of DN{nominal:g}, schedule {schedule}", pipes.SOURCE, "mm")
    described = any(s.values[f"{side}_pipe_{name}"] is not None for name in ("length", "schedule", "fittings", "k"))
    return s.outlet_diameter if bore is None and side == "outlet" and described else bore


def _sum_fittings(s: Sheet, side: str, bore: float) -> None:
    typed, listed = s.values[f"{side}_pipe_k"], listed_in((s.values[f"{side}_pipe_fittings"] or "none").strip())
    diameters = listed.diameters + listed.elbows * (piping.elbow_diameters(bore) - THREADED_ELBOW)
    entrance = side == "inlet" and typed is None and not listed.entrance
    k = (typed or 0.0) + listed.k + diameters * piping.steel_friction(bore) + c.ENTRANCE_K * entrance
    s.step(f"{side}_k", k, "ΣK + fT ΣL/D" + ", with a sharp entrance" * entrance, piping.CRANE)


def ask_for_density(s: Sheet) -> None:
    if s.as_installed:
        s.values["saturation_only"] = False


class _Installation:
    def __init__(self, s: Sheet) -> None:
        self.s, self.fluid, self.gas = s, _fluid(s), s.phase in ("gas", "steam")
        self.viscosity = s.viscosity or (TYPICAL_GAS_VISCOSITY_CP if self.gas else c.LIQUID_VISCOSITY_CP)
        self.typed_loss = max(s.inlet_loss or 0.0, (s.inlet_loss_share or 0.0) * s.set_pressure / 100)
        self.typed_back, self.end = (max(p, c.LEAST_BACK_PA / 1e5) for p in (s.p2, _end(s) + s.atmosphere))
        own, other = ("kw", "kb") if s.phase == "liquid" else ("kb", "kw")
        other_serves = (s.density_90 is not None and not self.gas) or self.past_curve(s.p2)
        typed = s.inputs[own] is not None or (s.inputs[other] is not None and other_serves)
        self.follows_curve, self.factor = s.valve_type == "bellows" and not typed, s.values[own] or 1.0
        self.bare_flux = self.flux(s.state_pressure, self.typed_back)
        self.narrowest = min(pi / 4 * bore**2 for bore in (s.inlet_bore, s.outlet_bore) if bore)

    def back_share(self, back: float) -> float:
        return 100 * (back - self.s.atmosphere) / self.s.set_pressure

    def past_curve(self, back: float) -> bool:
        return exceeds(self.back_share(back), CURVES_END_PCT)

    def pipe(self, side: str, flow: float) -> tuple[float, float]:
        """G, and N = f L/D + ΣK."""
        bore, length, k = (self.s.values[f"{side}_{name}"] for name in ("bore", "pipe_length", "k"))
        f = piping.friction(piping.reynolds(flow, bore, self.viscosity), self.s.pipe_roughness / bore)
        return flow / 3600 / piping.area(bore), f * length / (bore / 1000) + k

    def losses(self, flow: float) -> tuple[float | None, float]:
        loss = self.fluid.inlet_loss(*self.pipe("inlet", flow)) if self.s.inlet_bore else 0.0
        return loss, self.fluid.built_up(*self.pipe("outlet", flow), self.end) if self.s.outlet_bore else 0.0

    def pressures(self, flow: float) -> tuple[float, float]:
        loss, built_up = self.losses(flow)
        inlet = 0.0 if loss is None else self.s.state_pressure - max(loss, self.typed_loss)
        return inlet, max(self.end + built_up, self.typed_back)

    def flux(self, inlet: float, back: float) -> float:
        if inlet <= back:
            return 0.0
        factor = self.factor
        if self.follows_curve:
            factor = min(factor, _curve(self.s, self.back_share(back)))
        flux, _ = self.fluid.nozzle(inlet, back)
        return min(flux, factor * self.fluid.nozzle(inlet, 0.0)[0]) if self.gas else factor * flux

    def share(self, flow: float) -> float:
        return min(1.0, self.flux(*self.pressures(flow)) / self.bare_flux)

    def kv(self, flow: float, area: float) -> float:
        s = self.s
        if self.gas or s.viscosity is None or s.viscosity_factor is not None:
            return 1.0 if self.gas else s.viscosity_factor or 1.0
        return liquid_reference.viscous_factor(s, flow, area)


def _curve(s: Sheet, share: float) -> float:
    """Past the curve's end the row is an error, so any factor that does not rise will do."""
    return bellows_factor(s, min(share, CURVES_END_PCT))


def _fluid(s: Sheet) -> Gas | Liquid:
    if s.phase in ("gas", "steam"):
        return Gas(s.state_pressure, s.density, s.exponent, min(s.z or 1.0, 1.0) if s.phase == "gas" else 1.0)
    known = (s.standard == "api520" or s.flashes_by_model) and s.density_90 is not None and s.density_90 < s.density
    subcooled = s.phase == "liquid" and exceeds(s.state_pressure, s.vapor_pressure)
    saturation = s.vapor_pressure if subcooled else s.state_pressure
    return Liquid(s.state_pressure, s.density, saturation, 9 * (s.density / s.density_90 - 1) if known else None)


def _end(s: Sheet) -> float:
    if s.outlet_bore is None or (s.superimposed_back_pressure is None and s.back_pressure_type is not None):
        return s.back_pressure
    return min(s.back_pressure, (s.superimposed_back_pressure or 0.0) + (s.variable_back_pressure or 0.0))


def size_as_installed(s: Sheet) -> None:
    if not s.as_installed or s.coefficient is None or s.flux is None or (s.area is None and not s.mass_flow):
        return
    site, bare, area = _Installation(s), s.flux * s.back_factor * s.coefficient, s.area or s.tag_area
    if s.mass_flow:
        required = _write_load(s, site, bare)
        if area is None and s.effective and required is not None:
            area = next((each for each in LETTER_AREAS if not exceeds(required, each)), None)
    if area is None:
        _write_losses(s, site, s.step("rated_flow", s.mass_flow, "W: the load, for want of an orifice", "", "kg/h"))
        return
    jet = min(area, site.narrowest / s.coefficient)
    turns = s.standard == "iso4126" and not site.gas and s.viscosity is not None and s.viscosity_factor is None
    least = ISO_TURNING_REYNOLDS / liquid_reference.reynolds(s, 1.0, area) if turns else 0.0
    flow = bisect(lambda w: w >= jet * bare * site.kv(w, area) * site.share(w), least, jet * bare)
    s.step("rated_flow", flow, f"W: what {area:.5g} mm² passes with the losses of that same flow", _CLAUSE, "kg/h")
    _write_losses(s, site, flow)
    if s.area is not None:
        factor = flow / (area * bare * site.kv(flow, area))
        s.step("piping_factor", factor, "Kp: the valve's flux between those pressures, over its flux without pipes")


def _write_load(s: Sheet, site: _Installation, bare: float) -> float | None:
    """The area that passes the load, or None if none does."""
    share, required = site.share(s.mass_flow), None
    if share and not (site.follows_curve and site.past_curve(site.pressures(s.mass_flow)[1])):
        written = len(s.lines)
        required = s.mass_flow / (bare * share * (1.0 if site.gas else liquid_reference.kv_at_load(s, bare * share)))
        # The sheet shows these steps where the area is sized.
        del s.lines[written:]
    if required is None or required * s.coefficient > site.narrowest:
        s.step("piping_factor_at_load", 0.0, "Kp: no valve passes the load through these pipes")
        return None
    s.step("piping_factor_at_load", share, "Kp: the flux with the pipes' losses at the load, over that without them")
    return required


def _write_losses(s: Sheet, site: _Installation, flow: float) -> None:
    (loss, built_up), (inlet, back) = site.losses(flow), site.pressures(flow)
    if inlet <= back:
        return
    method = "Fanno flow" if site.gas else "Darcy-Weisbach, and the omega method where it flashes"
    if s.viscosity is None:
        s.step("pipe_viscosity", site.viscosity, "μ: assumed, for the friction factor", unit="cP")
    if s.inlet_bore:
        s.step("inlet_resistance", site.pipe("inlet", flow)[1], "N = f L/D + ΣK", "Colebrook")
        s.step("solved_inlet_loss_bar", loss, "the drop that N takes from the relieving pressure", method)
        s.step("inlet_loss", s.state_pressure - inlet, "that, or a larger given one")
    if s.outlet_bore:
        s.step("outlet_resistance", site.pipe("outlet", flow)[1], "N = f L/D + ΣK", "Colebrook")
        equation = f"the rise that N takes from an exit at {site.end:.5g} bara, or at its sonic pressure"
        s.step("solved_built_up_bar", built_up, equation, method)
        s.step("back_pressure", back - s.atmosphere, "superimposed + built-up, or a larger given total", _CLAUSE)
        s.values.update(built_up_back_pressure=back - site.end, back_pressure_pct=None)
    s.step("choked", site.fluid.nozzle(inlet, back)[1], f"the nozzle, from {inlet:.5g} to {back:.5g} bara")
