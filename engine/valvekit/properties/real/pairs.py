"""The parameters of each pair of a mixture's components."""

import csv
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

from valvekit.properties.compositions import COMPONENTS, LIKE
from valvekit.properties.coolprop import library
from valvekit.properties.names import COOLPROP_NAMES
from valvekit.properties.real.extraction import Term, bell, kept


class Pair(NamedTuple):
    """The defaults are the rule of Lorentz and Berthelot."""

    beta_t: float = 1.0
    gamma_t: float = 1.0
    beta_v: float = 1.0
    gamma_v: float = 1.0
    weight: float = 0.0
    function: str | None = None

    def swapped(self) -> "Pair":
        return self._replace(beta_t=1 / self.beta_t, beta_v=1 / self.beta_v)


@kept
def _fitted() -> dict[tuple[str, str], Pair]:
    numbers = {name: library().get_fluid_param_string(COOLPROP_NAMES[name], "CAS") for name in COMPONENTS}
    pairs = {}
    for both in combinations(COMPONENTS, 2):
        for one, other in (both, both[::-1]):
            with suppress(ValueError):
                ask, names = library().get_mixture_binary_pair_data, (numbers[one], numbers[other])
                pair = Pair(*(float(ask(*names, key)) for key in ("betaT", "gammaT", "betaV", "gammaV", "F")))  # type: ignore[arg-type]
                pair = pair._replace(function=ask(*names, "function")) if pair.weight else pair
                if pair.function is None or pair.function in _functions():
                    pairs[one, other], pairs[other, one] = pair, pair.swapped()
    return pairs


def pair_of(one: str, other: str) -> Pair | None:
    """None where nothing is known of the pair, or of one like it."""
    if fitted := _fitted().get((one, other)):
        return fitted
    one, other = LIKE.get(one, one), LIKE.get(other, other)
    alike = Pair() if one == other else _fitted().get((one, other))
    return alike and alike._replace(weight=0.0, function=None)


@cache
def _functions() -> dict[str, list[Term]]:
    functions: dict[str, list[Term]] = {}
    with (Path(__file__).parent / "departures.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(line for line in file if not line.startswith("#")):
            functions.setdefault(row.pop("function"), []).append({name: float(cell) for name, cell in row.items()})
    return functions


def departure_terms(function: str) -> Iterator[tuple[str, Term]]:
    for c in _functions()[function]:
        term = c | bell(c["eta"], c["epsilon"], c["beta"], c["gamma"]) | {"c": float(c["l"] > 0)}
        yield "usual", term | {"a0": term["a0"] + 0.5 * c["slope"], "a1": term["a1"] - c["slope"]}
