"""A known liquid with its own vapour: its properties, and a second opinion on its Kv from an equilibrium nozzle.

The nozzle ends at the vena contracta, P1 - ΔP/R², and has the area of R C in the liquid equation. R runs with the gas's
share from FL to the value that gives a gas's choked flow.
"""

from functools import partial
from math import sqrt

from valvekit.control.sizing.constants import TYPICAL_FL, XT_PER_FL2
from valvekit.control.two_phase.fields import LIQUID_GAS, LIQUID_VAPOR
from valvekit.control.two_phase.kernels import has_two_phase
from valvekit.core.basics.constants import WATER_DENSITY
from valvekit.core.compiling.fastmath import blank, either, known
from valvekit.core.compiling.rows import Row, assume, flag
from valvekit.core.declaring.fields import Output, Rule
from valvekit.core.declaring.kind import Part
from valvekit.core.declaring.stages import kernel
from valvekit.core.reporting.sheet import Sheet
from valvekit.core.running.run import Run
from valvekit.properties.fields import NAMING, TWO_PHASE
from valvekit.properties.lookup_rules import LOOKED_UP
from valvekit.properties.named import whole_inlet
from valvekit.properties.naming import OF_MIXTURE
from valvekit.properties.real.nozzle import find_throat
from valvekit.properties.real.state import local_state

_XT_OF_NOZZLE = 0.527
"""At this xT, the choked flow of air by IEC 60534-2-1 is that of an ideal nozzle with the area of its C."""
_PER_KV = sqrt(WATER_DENSITY / 2e5)
"""W in kg/h, over R C G."""
_METHODS_AGREE = 1.25


def _has_own_vapor(run: Run) -> bool:
    return has_two_phase(run) and run.has("named_rows", "water_model")


@kernel(when=lambda run: has_two_phase(run) and run.has("named_rows", "is_water"), vector=True)
def note_other_gas(r: Row) -> None:
    """Water has by now been judged to be wet steam, or not to be."""
    other, earlier = (r.mixture == LIQUID_GAS) | (known(r.is_water) & (r.mixture != LIQUID_VAPOR)), r.other_gas
    r.other_gas = 1.0 if other & (r.phase == TWO_PHASE) else earlier


@kernel(when=_has_own_vapor)
def take_own_vapor(r: Row) -> None:
    if blank(r.own_vapor):
        return
    assume(r, "mixture", LIQUID_VAPOR, r.substance < OF_MIXTURE)
    r.mixture = LIQUID_VAPOR
    if blank(r.vapor_pressure):
        r.vapor_pressure = r.looked_up_vapor_pressure_bara = r.p1
    if blank(r.critical_pressure):
        r.critical_pressure = r.looked_up_critical_pressure_bara = max(r.real_critical_pressure, r.p1)
    if blank(r.gamma):
        r.gamma = r.looked_up_gamma = r.real_gamma


@kernel(when=_has_own_vapor)
def compare_with_nozzle(r: Row) -> None:
    if blank(r.own_vapor) or blank(r.real_enthalpy) or not r.required_kv > 0.0:
        return
    inlet, throat, fl = local_state(), local_state(), either(r.fl, TYPICAL_FL)
    recovery = fl + (sqrt(either(r.xt, XT_PER_FL2 * fl * fl) / _XT_OF_NOZZLE) - fl) * r.real_quality
    whole_inlet(r, inlet)
    find_throat(r.fluid_model, inlet, throat, 1e5 * (r.p1 - r.dp / recovery**2))
    if throat.frozen:
        return
    flux = throat.flux * sqrt(r.density / inlet.rho)
    r.equilibrium_kv = r.mass_flow / (_PER_KV * recovery * flux * either(r.fp, 1.0))
    ratio = r.equilibrium_kv / r.required_kv
    flag(r, "two_phase_methods_differ", ratio > _METHODS_AGREE or ratio * _METHODS_AGREE < 1.0)


def _note_other_gas(s: Sheet) -> None:
    s.values["other_gas"] = s.mixture == "liquid_gas" or (s.is_water and s.mixture is None)


def _take_own_vapor(s: Sheet) -> None:
    if not s.own_vapor:
        return
    substance = s.real_fluid.substance
    s.values["mixture"] = "liquid_vapor" if substance.fractions else s.assume("mixture", "liquid_vapor")
    critical = max(s.real_fluid.constants.p_critical / 1e5, s.p1)
    for name, value in {"vapor_pressure": s.p1, "critical_pressure": critical, "gamma": s.real_gamma}.items():
        if s.values[name] is None:
            s.values[LOOKED_UP[name].name] = s.look_up(name, value, f"{substance.source}, {substance.label}")


def _compare_with_nozzle(s: Sheet) -> None:
    if not (s.own_vapor and s.real_inlet and s.required_kv):
        return
    fluid, inlet, fl, x = s.real_fluid, s.real_inlet, s.fl or TYPICAL_FL, s.real_quality
    recovery = (1 - x) * fl + x * sqrt((s.xt or XT_PER_FL2 * fl**2) / _XT_OF_NOZZLE)
    s.step("nozzle_recovery", recovery, "R = (1 - x) FL + x √(xT/0.527)")
    throat = fluid.throat(inlet, back := s.p1 - s.dp / recovery**2)
    if throat.flux is None or throat.frozen:
        return
    flux = s.look_up("nozzle_flux", throat.flux, "An isentropic nozzle in equilibrium, to P1 - ΔP/R²", "kg/(s m²)")
    s.checks["equilibrium_kv"] = partial(fluid.throat_misfit, inlet, back, throat)
    drop = flux**2 / (2e5 * inlet.rho)
    kv = s.mass_flow / (recovery * (s.fp or 1.0) * sqrt(drop * s.density * WATER_DENSITY))
    s.step("equilibrium_kv", kv, "the liquid equation with R for FL, at the drop G²/(2 ρ1)")


OTHER_GAS = Part(stages=(note_other_gas,), reference=_note_other_gas)
"""Before `TWO_PHASES`, and `OWN_VAPOR` after it."""
OWN_VAPOR = Part(stages=(take_own_vapor,), reference=_take_own_vapor)
SECOND_OPINION = Part(
    outputs=(
        Output(
            "equilibrium_kv", "For a known liquid with its own vapour: the Kv by an equilibrium nozzle.", given=NAMING
        ),
    ),
    rules=(
        Rule(
            "two_phase_methods_differ",
            "warning",
            "The Kv of a liquid with its own vapour is over 25 % from that of an equilibrium nozzle.",
            "The two-phase method gives a Kv of {required_kv}, but an equilibrium nozzle gives {equilibrium_kv}. The "
            "first takes the liquid to boil late, as in a short trim, and the second at once. Choose a valve that "
            "covers both, or ask its maker.",
            "required_kv",
            "equilibrium_kv",
        ),
    ),
    stages=(compare_with_nozzle,),
    reference=_compare_with_nozzle,
)
