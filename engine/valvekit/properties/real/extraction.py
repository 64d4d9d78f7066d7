"""Take a fluid's equation of state and curves from CoolProp, once. They are kept in the cache of compiled code."""

import json
import pickle
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache, wraps
from importlib.metadata import version
from math import exp, isfinite, log, nan, sqrt
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from valvekit.core.compiling import cache as disk
from valvekit.properties.coolprop import library
from valvekit.properties.names import COOLPROP_NAMES
from valvekit.properties.real import curves, viscosity
from valvekit.properties.real.helmholtz import CRITICAL, LANES, ODD, USUAL

Kept = TypeVar("Kept")
Term = dict[str, float]

_COLDEST_K, _HOTTEST_K = 2.0, 2400.0
_LOWEST_PA = 1e-2
_NEAREST_CRITICAL = 0.03
"""In (ln Pc/P)^¼: a millionth of the critical pressure."""
_HIGHEST_TABULATED_PA = 1e8


@cache
def _version() -> str:
    return version("CoolProp")


def kept(work: Callable[..., Kept]) -> Callable[..., Kept]:
    @cache
    @wraps(work)
    def load_or_work(*names: Any) -> Kept:
        name, key = f"{work.__module__}.{work.__name__}", (_version(), names)
        if stored := disk.load(name, key):
            return pickle.loads(stored)
        disk.save(name, key, pickle.dumps(result := work(*names)))
        return result

    return load_or_work


def _state(fluid: str) -> Any:
    return library().AbstractState("HEOS", COOLPROP_NAMES[fluid])


def bell(eta: float, epsilon: float, beta: float = 0.0, gamma: float = 0.0) -> Term:
    """-η (δ - ε)² - β (τ - γ)², multiplied out."""
    a0 = -eta * epsilon**2 - beta * gamma**2
    return {"a0": a0, "a1": 2 * eta * epsilon, "a2": -eta, "b1": 2 * beta * gamma, "b2": -beta}


def _terms(group: Mapping[str, Any]) -> Iterator[tuple[str, Term]]:
    """A group of CoolProp's terms in the forms of `helmholtz`."""
    form = group["type"].removeprefix("ResidualHelmholtz")
    columns = {name: values for name, values in group.items() if isinstance(values, list)}
    for values in zip(*columns.values(), strict=True):
        c = dict(zip(columns, values, strict=True))
        if form == "NonAnalytic":
            yield "critical", {name if name.islower() else f"big_{name.lower()}": each for name, each in c.items()}
            continue
        term = {"n": c["n"], "d": c["d"], "t": c["t"], "l": c.get("l", 0), "c": c.get("g", float(c.get("l", 0) > 0))}
        if form == "Gaussian":
            yield "usual", term | bell(c["eta"], c["epsilon"], c["beta"], c["gamma"])
        elif form == "DoubleExponential" and c["lt"] == 1:
            yield "usual", term | {"c": c["gd"], "l": c["ld"], "b1": -c["gt"]}
        elif form == "GaoB":
            yield "odd", term | bell(-c["eta"], c["epsilon"]) | {"k": 1} | {x: c[x] for x in ("beta", "gamma", "b")}
        elif form == "Lemmon2005" and c["m"]:
            yield "odd", term | {"omega": 1, "m": c["m"], "b": 1}
        elif form in ("Power", "Exponential", "Lemmon2005"):
            yield "usual", term
        else:
            raise NotImplementedError(f"This version of CoolProp has a new form of term, {form}. Install 8.1.")


def packed(terms: Iterable[tuple[str, Term]]) -> dict[str, NDArray[np.float64]]:
    columns = {"usual": USUAL, "odd": ODD.dtype.names or (), "critical": CRITICAL.dtype.names or ()}
    rows: dict[str, list[list[float]]] = {form: [] for form in columns}
    for form, term in terms:
        rows[form].append([term.get(name, 0.0) for name in columns[form]])
    rows["usual"] += [[0.0] * len(USUAL)] * (-len(rows["usual"]) % LANES)
    arrays = {form: np.array(rows[form], np.float64) for form in columns}
    return arrays | {"usual": arrays["usual"].reshape(-1, LANES, len(USUAL)).transpose(0, 2, 1).copy()}


def _chung(state: Any, kelvin: float) -> float:
    """The dilute gas's viscosity by Chung, Ajlan, Lee and Starling (1988), with no term for polarity."""
    star = 1.2593 * kelvin / state.T_critical()
    collision = 1.16145 * star**-0.14874 + 0.52487 * exp(-0.7732 * star) + 2.16178 * exp(-2.43787 * star)
    size = (1e6 / state.rhomolar_critical()) ** (2 / 3)
    return (
        4.0785e-6 * (1 - 0.2756 * state.acentric_factor()) * sqrt(1e3 * state.molar_mass() * kelvin) / size / collision
    )


def _viscosity(state: Any, kelvin: float, density: float) -> float:
    try:
        state.update(library().DmassT_INPUTS, density, kelvin)
        return found if 0 < (found := state.viscosity()) < 1e6 else nan
    except ValueError:
        return nan


@kept
def equation_of(fluid: str) -> dict[str, Any]:
    """What a mixture needs of a component: its constants, its `terms`, and the curves of its `ideal` gas."""
    state = _state(fluid)
    state.specify_phase(library().iphase_gas)
    # The dilute viscosity is CoolProp's near these two temperatures, and has the shape of Chung's.
    anchors = [max(state.Tmin(), min(kelvin, state.Tmax())) for kelvin in (300.0, 500.0)]
    ratios = [_viscosity(state, kelvin, 1e-6) / _chung(state, kelvin) for kelvin in anchors]
    ratios = ratios if isfinite(sum(ratios)) else [1.0, 1.0]

    def ideal(ln_t: float) -> list[float]:
        # Far below any state in which the fluid can be, CoolProp's terms overflow.
        state.update(library().DmolarT_INPUTS, 1e-9, kelvin := max(exp(ln_t), 0.15 * state.T_critical()))
        tau = state.tau()
        energy = tau * state.dalpha0_dTau()
        dilute = _chung(state, kelvin) * np.interp(kelvin, anchors, ratios)
        return [1 + energy, energy - state.alpha0() + log(1e-9), -tau * tau * state.d2alpha0_dTau2(), log(dilute)]

    groups = json.loads(library().get_fluid_param_string(COOLPROP_NAMES[fluid], "JSON"))[0]["EOS"][0]["alphar"]
    constants = {
        "molar_mass": state.molar_mass(),
        "t_critical": state.T_critical(),
        "p_critical": state.p_critical(),
        "rho_critical": state.rhomass_critical(),
        "gas_constant": state.gas_constant(),
        "t_reducing": state.T_reducing(),
        "moles_reducing": state.rhomolar_reducing(),
        "acentric": state.acentric_factor(),
        "t_lowest": state.Tmin(),
        "t_highest": state.Tmax(),
        "p_triple": max(state.trivial_keyed_output(library().iP_triple), _LOWEST_PA),
        "p_highest": state.pmax(),
        "ln_p_critical": log(state.p_critical()),
        "ln_t_lowest": log(state.Tmin()),
    }
    return {
        "constants": constants,
        "terms": packed(term for group in groups for term in _terms(group)),
        "ideal": curves.fit(ideal, log(_COLDEST_K), log(_HOTTEST_K), 64),
    }


def _saturation(state: Any, root: float) -> list[float]:
    """CoolProp has no answer for a blend just below its critical pressure, so the nearest one stands in."""
    pascals, sides = state.p_critical() * exp(-(root**4)), []
    try:
        for quality in (0.0, 1.0):
            state.update(library().PQ_INPUTS, pascals, quality)
            volume = pascals / state.rhomass() if quality else state.rhomass()
            sides.append((state.T(), volume, state.hmass(), state.smass()))
        return [*(each for pair in zip(*sides, strict=True) for each in pair), state.speed_sound()]
    except ValueError:
        return _saturation(state, root + (0.005 if root < 1 else -0.005))


def _melting_point(state: Any, pascals: float) -> float:
    with suppress(ValueError):
        if state.has_melting_line():
            return max(state.Tmin(), state.melting_line(library().iT, library().iP, pascals))
    return state.Tmin()


def _viscosity_table(fluid: str) -> NDArray[np.float64]:
    state, imposed = _state(fluid), _state(fluid)
    imposed.specify_phase(library().iphase_gas)
    critical, parting = state.T_critical(), state.rhomass_critical()
    if all(np.isnan(_viscosity(imposed, share * critical, 0.1 * parting)) for share in (1.0, 1.1)):
        return np.empty(0)

    def density(inputs: int, first: float, kelvin: float, otherwise: float) -> float:
        try:
            state.update(inputs, first, kelvin)
            return state.rhomass()
        except ValueError:
            return otherwise

    def ranges(cold: float, hot: float) -> tuple[float, float, float]:
        vapor, light = (density(library().QT_INPUTS, x, hot, parting) if hot < critical else parting for x in (1, 0))
        pascals = min(state.pmax(), _HIGHEST_TABULATED_PA)
        dense = density(library().PT_INPUTS, pascals, max(cold, _melting_point(state, pascals)) + 1e-3, 1.1 * light)
        return min(vapor, dense), light, max(dense, 1.05 * light)

    return viscosity.tabulate(lambda t, rho: _viscosity(imposed, t, rho), ranges, state.Tmin(), state.Tmax(), parting)


@kept
def curves_of(fluid: str) -> dict[str, NDArray[np.float64]]:
    """What a pure fluid needs beside its equation. `viscosity` is empty where CoolProp has none."""
    state, constants = _state(fluid), equation_of(fluid)["constants"]

    def ln_vapor_pressure(root: float) -> list[float]:
        try:
            state.update(library().QT_INPUTS, 0.0, state.T_critical() * (1 - root * root))
        except ValueError:
            # As in `_saturation`.
            return ln_vapor_pressure(root + 0.005)
        return [log(state.p())]

    farthest = log(state.p_critical() / constants["p_triple"]) ** 0.25
    return {
        "saturation": curves.fit(lambda root: _saturation(state, root), _NEAREST_CRITICAL, farthest, 128),
        "vapor_pressure": curves.fit(ln_vapor_pressure, 0.0, sqrt(1 - state.Tmin() / state.T_critical()), 32),
        "melting": curves.fit(lambda pascals: [_melting_point(state, pascals)], 0.0, state.pmax(), 64),
        "viscosity": _viscosity_table(fluid),
    }
