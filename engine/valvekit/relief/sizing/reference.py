"""The scalar reference for sizing a safety valve: the pressures, the coefficients and the result."""

from math import ceil, pi

from valvekit.core.reporting.sheet import Sheet
from valvekit.properties.water_reference import saturation_temperature
from valvekit.relief import constants as c
from valvekit.relief.printed import API, NAMES, NBT, exceeds, read_curve
from valvekit.relief.sizing import gas_reference, integration, liquid_reference
from valvekit.relief.sizing.fields import FLOWS
from valvekit.relief.sizing.fire_names import names_a_fire

_AREAS = dict(zip(c.LETTERS, c.LETTER_AREAS, strict=True))


def find_relieving_pressure(s: Sheet) -> None:
    if s.standard == "nbt47063":
        usual, least, reason = c.NBT_OVERPRESSURE_PCT, c.NBT_LEAST_OVERPRESSURE, "3 % or 0.014 MPa"
    elif s.standard == "iso4126":
        usual, least, reason = c.OVERPRESSURE_PCT, c.ISO_LEAST_OVERPRESSURE, "10 % or 0.1 bar"
    elif s.wetted_area is not None and _is_fire(s):
        usual, least, reason = c.FIRE_OVERPRESSURE_PCT, c.API_LEAST_OVERPRESSURE, "21 % in a fire or 3 psi"
    else:
        usual, least, reason = c.OVERPRESSURE_PCT, c.API_LEAST_OVERPRESSURE, "10 % or 3 psi"
    overpressure = s.assume("overpressure", max(usual, 100 * least / s.set_pressure), f"{reason}, whichever is more")
    s.assume("back_pressure", s.superimposed_back_pressure or 0.0)
    relieving = s.set_pressure + s.set_pressure * overpressure / 100 + s.atmosphere
    s.step("relieving_pressure_bara", relieving, "P1 = set pressure + overpressure + atmosphere", NAMES[s.standard])
    s.step("p2", s.back_pressure + s.atmosphere, "P2 = back pressure + atmosphere", unit="bara")
    s.values["state_pressure"] = relieving
    _prepare_look_up(s)


def _is_fire(s: Sheet) -> bool:
    other_loads = (*FLOWS, "expansion_coefficient", "tube_bore")
    sole_load = s.upstream_state is None and not any(s.inputs[name] for name in other_loads)
    return sole_load or names_a_fire(s.case or "")


def _prepare_look_up(s: Sheet) -> None:
    uses_density = (s.volume_flow, s.unqualified_flow, s.outlet_diameter) != (None, None, None)
    s.values["saturation_only"] = s.standard != "iso4126" and not uses_density
    at_relief, at_set = map(saturation_temperature, (s.state_pressure, s.set_pressure + s.atmosphere))
    if exceeds(s.overpressure, c.OVERPRESSURE_PCT) and at_relief is not None and at_set is not None:
        s.values["saturation_tolerance_k"] = max(s.saturation_tolerance_k, at_relief - at_set + c.SAME_TEMPERATURE)


def choose_coefficients(s: Sheet) -> None:
    if s.orifice_area is None and s.orifice_diameter is not None:
        s.step("orifice_area", pi * s.orifice_diameter**2 / 4, "A = π d²/4")
    certified = s.kdr is not None and (s.orifice is None or s.orifice_area is not None)
    s.values["effective"] = s.standard == "api520" and not certified
    s.values["area"] = s.orifice_area
    if s.effective:
        if s.orifice is not None:
            area = min(_AREAS[s.orifice], s.orifice_area or _AREAS[s.orifice])
            s.step(
                "area", area, f"A: the effective area of orifice {s.orifice}, or a smaller given one", "API 526", "mm²"
            )
        coefficient, equation, clause = s.assume("kd", _effective_kd(s)), "Kd Kc", API
    elif s.kdr is not None:
        coefficient, equation, clause = s.kdr, "Kdr Kc", NAMES[s.standard]
    elif s.kd is not None:
        coefficient, equation = c.DERATING * s.kd, "0.9 Kd Kc"
        clause = f"{NBT}, 3.16" if s.standard == "nbt47063" else "ISO 4126-1"
    else:
        return
    kc = s.assume("kc", c.KC_DISC) if s.rupture_disc == "yes" else s.kc or 1.0
    s.step("coefficient", coefficient * kc, f"K = {equation}", clause)


def _effective_kd(s: Sheet) -> float:
    if s.phase == "liquid":
        saturated = s.density_90 is not None and not exceeds(s.state_pressure, s.vapor_pressure)
        return c.KD_TWO_PHASE if saturated else c.KD_LIQUID
    return c.KD_TWO_PHASE if s.phase == "two_phase" else c.KD_GAS


def _back_pressure_factor(s: Sheet) -> float:
    name, other = ("kw", s.kb) if s.phase == "liquid" else ("kb", s.kw)
    if s.values[name] is not None:
        return s.values[name]
    omega = s.phase in ("liquid", "two_phase") and s.density_90 is not None
    if s.valve_type == "bellows" and (other is None or not omega):
        share = 100 * s.back_pressure / s.set_pressure
        s.step("back_pressure_pct", share, "gauge, over set pressure", API, "%")
        from_curve = bellows_factor(s, share)
        if other is None or (other > from_curve and not exceeds(share, c.CURVES_END_PCT)):
            return s.assume(name, from_curve)
    return 1.0 if other is None else s.step(name, other, "the factor that is given under the other name")


def bellows_factor(s: Sheet, share: float) -> float:
    if s.phase == "liquid":
        return read_curve(c.KW, share)
    if exceeds(c.SHARED_OVERPRESSURE_PCT, s.overpressure):
        return read_curve(c.KB_AT_10_PCT, share)
    if exceeds(c.FIRE_OVERPRESSURE_PCT, s.overpressure):
        return read_curve(c.KB_AT_16_PCT, share)
    return 1.0


def find_flux(s: Sheet) -> None:
    """Leave `flux` in kg/h for each mm², and the `back_factor` that multiplies it."""
    s.values["back_factor"] = s.values["maker_factor"] = _back_pressure_factor(s)
    if s.phase in ("gas", "steam"):
        gas_reference.find_flux(s)
    else:
        liquid_reference.find_flux(s)
    integration.reference(s)


def size_orifice(s: Sheet) -> None:
    if s.coefficient is None or s.flux is None:
        return
    clause, rated = NAMES[s.standard], s.flux * s.back_factor * s.coefficient
    viscous = s.phase in ("liquid", "two_phase")
    factors = f"G K {'Kw' if s.phase == 'liquid' else 'Kb'}{' Kv' * viscous}{' Kp' * bool(s.as_installed)}"
    if s.area is not None:
        installed = rated * (s.piping_factor or 1.0)
        kv = liquid_reference.kv_at_capacity(s, installed) if viscous else 1.0
        s.step("capacity_kg_h", s.area * installed * kv, f"W = A {factors}", clause)
    if s.mass_flow is None:
        return
    s.values["relief_load_kg_h"], s.values["governing"] = s.mass_flow, True
    if s.area is not None and s.mass_flow > 0:
        s.step("margin_pct", 100 * (s.capacity_kg_h - s.mass_flow) / s.mass_flow, "100 (capacity - load)/load")
    if s.piping_factor_at_load == 0:
        return
    rated *= s.piping_factor_at_load or 1.0
    kv = liquid_reference.kv_at_load(s, rated) if viscous and s.mass_flow > 0 else 1.0
    required = s.step("required_area_mm2", s.mass_flow / (rated * kv), f"A = W/({factors})", clause)
    if s.effective and required > 0:
        letter = next((letter for letter, area in _AREAS.items() if not exceeds(required, area)), None)
        if letter:
            s.step("selected_orifice", letter, f"the smallest that is enough: {_AREAS[letter]:.5g} mm²", "API 526")
        else:
            s.step("valves_needed", ceil(required / _AREAS["T"] - 1e-9), "A over the area of orifice T", "API 526")
