"""The isentropic nozzle in equilibrium: the greatest G = ρ √(2 (h0 - h)) between the inlet and the back pressure."""

from math import exp, log, nan, sqrt

from valvekit.core.compiling.fastmath import blank
from valvekit.core.compiling.jit import compact
from valvekit.core.compiling.records import Record
from valvekit.properties.real.memo import recall, remember, rounded
from valvekit.properties.real.state import (
    AT_ENTROPY,
    UNSPLIT_AT_ENTROPY,
    ask,
    copy_state,
    is_split,
    model_at,
)

_STRIDE, _GOLDEN, _SECTIONS = 0.85, 0.3819660112501051, 27
_LOWEST_RATIO = 1e-4
_NO_STATE, _FALSE_STATE = -1.0, -2.0
"""In the place of a flux. Near its critical point, a mixture's flash may settle on a false state."""


@compact
def _flux_at(model: float, inlet: Record, state: Record, pascals: float, question: int) -> float:
    """`state` holds one nearby. As dh = dP/ρ, the fall in enthalpy is bound by the densities at the two ends."""
    if blank(state.rho):
        copy_state(inlet, state)
    state.pascals, state.s = pascals, inlet.s
    ask(model, state, question)
    if blank(state.rho):
        return _NO_STATE
    fall, drop = inlet.h - state.h, inlet.pascals - pascals
    if not 0.97 * drop / inlet.rho - 1e-3 < fall < 1.03 * drop / state.rho + 1e-3:
        state.rho = nan
        return _FALSE_STATE
    return state.rho * sqrt(2.0 * max(fall, 0.0))


@compact
def _in_one_phase(model: float, inlet: Record, throat: Record, back: float) -> bool:
    """Secant steps in ln P to where the speed is that of sound. False if the fluid parts on the way."""
    k = inlet.w * inlet.w * inlet.rho / inlet.pascals
    x, before, at_before, lowest = -k * log(0.5 * (k + 1.0)) / (k - 1.0 + 1e-9), 0.0, -1.0, log(back / inlet.pascals)
    x = x if -3.0 < x < -0.1 else -0.5
    for _ in range(12):
        x = max(x, lowest)
        flux = _flux_at(model, inlet, throat, inlet.pascals * exp(x), UNSPLIT_AT_ENTROPY)
        if not flux > 0.0 or is_split(throat):
            break
        excess = (flux / (throat.rho * throat.w)) ** 2 - 1.0
        at_back = x == lowest and excess < 0.0
        if at_back or abs(excess) < 1e-6:
            throat.flux = _flux_at(model, inlet, throat, back if at_back else throat.pascals, AT_ENTROPY)
            return abs(throat.flux - flux) < 1e-7 * flux and not is_split(throat)
        x, before, at_before = x - excess * (x - before) / (excess - at_before), x, excess
        if not x < 0.0:
            break
    return False


@compact
def _by_search(model: float, inlet: Record, throat: Record, back: float) -> None:
    """Walk down until the flux falls, and close in by golden sections. That finds a kink at saturation too."""
    high = middle = low = inlet.pascals
    best = at_low = worst = 0.0
    while middle > back:
        low = max(_STRIDE * middle, back)
        at_low = _flux_at(model, inlet, throat, low, AT_ENTROPY)
        if at_low < best:
            break
        high, middle, best = middle, low, at_low
    for _ in range(_SECTIONS):
        upper = high - middle > middle - low
        trial = middle + _GOLDEN * ((high if upper else low) - middle)
        flux = _flux_at(model, inlet, throat, trial, AT_ENTROPY)
        worst = min(worst, _FALSE_STATE if flux < 0.0 and upper else flux)
        if flux > best and upper:
            low, at_low, middle, best = middle, best, trial, flux
        elif flux > best:
            high, middle, best = middle, trial, flux
        elif upper:
            high = trial
        else:
            low, at_low = trial, flux
    _flux_at(model, inlet, throat, middle, AT_ENTROPY)
    throat.flux, throat.frozen = best if best > 0.0 else nan, 1.0 if at_low < 0.0 or worst == _FALSE_STATE else 0.0


@compact
def find_throat(model: float, inlet: Record, throat: Record, back: float) -> None:
    """From a whole state at rest, to `back` in Pa. It is choked where the throat's pressure is above that.

    `frozen` is 1 where the model's states end before the flux has stopped rising, so that `flux` is a lower bound.
    """
    back, memo = rounded(max(back, _LOWEST_RATIO * inlet.pascals)), model_at(int(model)).memo
    key = (model, -back, inlet.pascals, inlet.kelvin, inlet.quality)
    if recall(memo, key, throat):
        return
    copy_state(inlet, throat)
    if inlet.quality != 1.0 or not _in_one_phase(model, inlet, throat, back):
        copy_state(inlet, throat)
        _by_search(model, inlet, throat, back)
    remember(memo, key, throat)
