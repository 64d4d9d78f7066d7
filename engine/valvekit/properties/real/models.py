"""Lay out a fluid's record for the compiled code. Records last as long as the process, since slots hold addresses."""

import threading
from collections.abc import Callable, Mapping
from functools import cache
from itertools import combinations
from math import sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

from valvekit.core.compiling import jit
from valvekit.core.compiling.loops import SIGNATURE
from valvekit.properties.compositions import MOST_COMPONENTS, Fractions
from valvekit.properties.real import cells, memo, mixture_answers, pure_answers
from valvekit.properties.real.blend import MIXTURE, PAIR
from valvekit.properties.real.extraction import curves_of, equation_of, packed
from valvekit.properties.real.helmholtz import TERMS
from valvekit.properties.real.pairs import Pair, departure_terms, pair_of
from valvekit.properties.real.pure import PURE

_lasting: list[object] = []
_lock = threading.Lock()


def keep(array: NDArray[Any]) -> int:
    """The address of an array, which is never freed. It is 0 for an empty one."""
    _lasting.append(array)
    return array.ctypes.data if array.size else 0


@cache
def _memo() -> int:
    return keep(np.zeros(memo.WORDS, np.int64))


@cache
def links(answer: Callable[[int, int, int], int]) -> dict[str, int]:
    """The first fields of a model whose questions this function answers."""
    address, owner = jit.entry_point(answer, SIGNATURE)
    _lasting.append(owner)
    return {"solver": address, "memo": _memo()}


def _terms(arrays: Mapping[str, NDArray[np.float64]]) -> int:
    counts = {f"{form}_count": len(array) for form, array in arrays.items()}
    return keep(TERMS.new(**{form: keep(array) for form, array in arrays.items()}, **counts))


@cache
def _equation(fluid: str) -> dict[str, Any]:
    equation = equation_of(fluid)
    return equation["constants"] | {"terms": _terms(equation["terms"]), "ideal": keep(equation["ideal"])}


@cache
def pure_model(fluid: str) -> int:
    with _lock:
        tables = {name: keep(curve) for name, curve in curves_of(fluid).items()}
        room = keep(np.zeros(cells.FLOATS + 8))
        return keep(PURE.new(**links(pure_answers.answer), cells=-(-room // 64) * 64, **_equation(fluid), **tables))


@cache
def _component(fluid: str) -> int:
    return keep(PURE.new(**_equation(fluid)))


@cache
def _departure(function: str) -> int:
    return _terms(packed(departure_terms(function)))


@cache
def _pairs(names: tuple[str, ...]) -> tuple[NDArray[Any], dict[str, int]]:
    """The pairs, and the fields that all mixtures of these components share."""
    pairs = {(i, j): pair_of(names[i], names[j]) or Pair() for i, j in combinations(range(len(names)), 2)}
    functions = sorted({pair.function for pair in pairs.values() if pair.function})
    rows = []
    for (i, j), pair in pairs.items():
        one, other = _equation(names[i]), _equation(names[j])
        t = 2 * pair.beta_t * pair.gamma_t * sqrt(one["t_reducing"] * other["t_reducing"])
        v = (
            pair.beta_v
            * pair.gamma_v
            * (one["moles_reducing"] ** (-1 / 3) + other["moles_reducing"] ** (-1 / 3)) ** 3
            / 4
        )
        function = functions.index(pair.function) if pair.function else len(functions)
        rows.append((i, j, function, pair.weight, pair.beta_t**2, t, pair.beta_v**2, v))
    table = np.array(rows, PAIR.dtype)
    return table, {
        "count": len(names),
        "components": keep(np.array([_component(name) for name in names], np.int64)),
        "pair_count": len(rows),
        "pairs": keep(table),
        "function_count": len(functions),
        "functions": keep(np.array([_departure(name) for name in functions], np.int64)),
        "water": names.index("water") if "water" in names else -1,
    }


@cache
def mixture_model(fractions: Fractions) -> int:
    with _lock:
        names, z = tuple(name for name, _ in fractions), np.array([share for _, share in fractions])
        pairs, shared = _pairs(names)

        def of_each(name: str) -> NDArray[np.float64]:
            return np.array([_equation(each)[name] for each in names])

        def reducing(own: NDArray[np.float64], which: str) -> float:
            xi, xj = z[pairs["i"]], z[pairs["j"]]
            return z * z @ own + pairs[f"{which}_scale"] @ (
                xi * xj * (xi + xj) / (pairs[f"{which}_beta_squared"] * xi + xj)
            )

        mass = z @ of_each("molar_mass")
        record = MIXTURE.new(
            **links(mixture_answers.answer),
            molar_mass=mass,
            t_critical=reducing(of_each("t_reducing"), "t"),
            p_critical=z @ of_each("p_critical"),
            rho_critical=mass / reducing(1 / of_each("moles_reducing"), "v"),
            t_always_gas=of_each("t_critical").max(),
            unfitted=max((a[1] * b[1] for a, b in combinations(fractions, 2) if not pair_of(a[0], b[0])), default=0.0),
            z=np.pad(z, (0, MOST_COMPONENTS - len(z))),
            **shared,
        )
        return keep(record)
