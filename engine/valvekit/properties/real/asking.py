"""Ask a fluid's model from Python, as the scalar references do, and hold its answers against CoolProp's."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import nan
from types import SimpleNamespace
from typing import Any

import numpy as np

from valvekit.core.basics.constants import ZERO_CELSIUS_K
from valvekit.core.compiling.jit import compiled
from valvekit.properties import coolprop
from valvekit.properties.real import state as asked
from valvekit.properties.real.nozzle import find_throat
from valvekit.properties.real.state import MODEL, STATE, ask, state_at
from valvekit.properties.substances import Substance

State = Any
"""With the fields of `STATE`, in SI. A blank is None."""

_NAMES = STATE.dtype.names[: asked.PLAIN_FIELDS]  # type: ignore[index]


@compiled
def _ask(model: float, address: int, question: int) -> None:
    ask(model, state_at(address), question)


@compiled
def _find_throat(model: float, inlet: int, throat: int, back: float) -> None:
    find_throat(model, state_at(inlet), state_at(throat), back)


def packed(values: Mapping[str, float | None]) -> Any:
    """A record for compiled code."""
    record = np.full(STATE.size // 8, nan)
    record[: len(_NAMES)] = [nan if (each := values.get(name)) is None else each for name in _NAMES]
    return record


def unpacked(record: Any) -> State:
    values = (None if each != each else each for each in record[: len(_NAMES)].tolist())
    return SimpleNamespace(**dict(zip(_NAMES, values, strict=True)))


@dataclass(frozen=True)
class Fluid:
    substance: Substance

    @property
    def constants(self) -> Any:
        """The fields of `MODEL`."""
        return MODEL.read(self.substance.model())

    def ask(self, question: int, near: State = None, **given: float | None) -> State:
        record = packed({**(vars(near) if near else {}), **given})
        _ask(float(self.substance.model()), record.ctypes.data, question)
        return unpacked(record)

    def at(self, question: int, bar: float, t: float | None, quality: float | None) -> State:
        return self.ask(question, pascals=1e5 * bar, kelvin=None if t is None else t + ZERO_CELSIUS_K, quality=quality)

    def throat(self, inlet: State, back_bar: float) -> State:
        start, throat = packed(vars(inlet)), packed({})
        _find_throat(float(self.substance.model()), start.ctypes.data, throat.ctypes.data, 1e5 * back_bar)
        return unpacked(throat)

    def misfit(self, state: State) -> float | None:
        """How far a state is from CoolProp's, as a share. None where that has no answer."""
        fractions = self.substance.fractions or ((self.substance.sort, 1.0),)
        if 0 < state.quality < 1:
            return coolprop.saturated_misfit(fractions, state.pascals, state.quality, state.kelvin, state.rho, state.h)
        return coolprop.misfit(fractions, state.pascals, state.kelvin, state.rho, state.h, state.w)

    def outlet_misfit(self, inlet: State, outlet: State) -> float | None:
        """Of both ends of a path at constant enthalpy."""
        misfits = [each for each in (self.misfit(inlet), self.misfit(outlet)) if each is not None]
        return max(misfits, default=None)

    def throat_misfit(self, inlet: State, back_bar: float, throat: State) -> float | None:
        """Against a plain scan for the first peak of the flux, and against CoolProp at both ends."""
        # A mixture with much water may have three phases, of which a search finds any two.
        if throat.frozen or dict(self.substance.fractions).get("water", 0.0) > asked.TRACE_OF_WATER:
            return self.misfit(inlet)
        low, high, state = max(1e5 * back_bar, 1e-4 * inlet.pascals), inlet.pascals, inlet
        best = 0.0
        for count in (40, *[8] * 8):
            pressures, fluxes = np.linspace(high, low, count + 1).tolist(), [0.0]
            for pascals in pressures[1:]:
                state = self.ask(asked.AT_ENTROPY, state if state.rho else inlet, pascals=pascals, s=inlet.s)
                fluxes.append(state.rho * (2 * max(inlet.h - state.h, 0)) ** 0.5 if state.rho else -1.0)
                if fluxes[-1] < fluxes[-2]:
                    break
            peak = fluxes.index(max(fluxes))
            best, high, low = max(best, fluxes[peak]), pressures[max(peak - 1, 0)], pressures[min(peak + 1, count)]
        return max(abs(best / throat.flux - 1), self.misfit(inlet) or 0.0, (throat.rho and self.misfit(throat)) or 0.0)
