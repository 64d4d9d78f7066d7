"""What a row's `fluid` or `composition` stands for, and the model that answers for it.

The solvers and the tabulated fluids are slow to import, and most tables need none of them.
"""

import re
from functools import lru_cache
from typing import NamedTuple, Protocol

from valvekit.core.basics.settings import Settings
from valvekit.properties.compositions import Fractions, parse
from valvekit.properties.names import NAMES, identify

MIXTURE, SITE_FLUID = "mixture", "site fluid"
SOLUTIONS = (
    *("seawater", "ethylene glycol solution", "propylene glycol solution"),
    *("sodium chloride brine", "calcium chloride brine"),
)
SORTS = (*NAMES, MIXTURE, *SOLUTIONS, SITE_FLUID)
"""Every pure fluid, and then the sorts of other fluid. Those after the mixture are tabulated."""

_MAY_BE_SOLUTION = r"(?i)sea|glycol|[ep]g|brine|salt|antifreeze|acl|chloride|[^\x00-\x7f]"


class Table(Protocol):
    def model(self) -> int: ...

    def misfit(self, name: str, ours: float, kelvin: float) -> float | None:
        """How far a looked-up value is from the library's, as a share."""


class Substance(NamedTuple):
    sort: str
    phase: str | None = None
    """`liquid` or `gas`, where its name says so."""
    fractions: Fractions = ()
    name: str = ""
    """Of a tabulated fluid: the site's name for it, or a solution's with its strength."""
    table: Table | None = None

    @property
    def label(self) -> str:
        return self.name or ", ".join(f"{name} {100 * share:.4g}" for name, share in self.fractions) or self.sort

    @property
    def source(self) -> str:
        return "site" if self.sort == SITE_FLUID else "CoolProp"

    def model(self) -> int:
        """The address of its record."""
        if self.table:
            return self.table.model()
        from valvekit.properties.real import models

        return models.mixture_model(self.fractions) if self.fractions else models.pure_model(self.sort)


def composed(text: str) -> Substance | None:
    """None for a composition that is at fault."""
    fractions, fault = parse(text)
    if fault:
        return None
    return Substance(MIXTURE, fractions=fractions) if len(fractions) > 1 else Substance(fractions[0][0])


def named(text: str, settings: Settings) -> Substance | None:
    if settings.fluids is not None:
        from valvekit.properties.tabulated.site_fluids import defined
        from valvekit.properties.tabulated.site_lines import fluid_key

        if own := defined(settings).get(fluid_key(text)):
            return own
    return built_in(text)


def substance_of(fluid: str | None, composition: str | None, settings: Settings) -> Substance | None:
    """Of a row. Its composition wins, unless that is only a remark."""
    return (composed(composition) if composition else None) or (named(fluid, settings) if fluid else None)


@lru_cache(maxsize=4096)
def built_in(text: str) -> Substance | None:
    if pure := identify(text):
        return Substance(*pure)
    if not re.search(_MAY_BE_SOLUTION, text):
        return None
    from valvekit.properties.tabulated.solution_names import solution_named

    if not (strength := solution_named(text)):
        return None
    from valvekit.properties.tabulated.solutions import Solution

    name = f"{strength.sort}, {100 * strength.share:g} % by {'volume' if strength.by_volume else 'mass'}"
    return Substance(strength.sort, "liquid", name=name, table=Solution(strength))


def advice_on_name(text: str) -> str | None:
    if not re.search(_MAY_BE_SOLUTION, text):
        return None
    from valvekit.properties.tabulated.solution_names import advice_on

    return advice_on(text)
