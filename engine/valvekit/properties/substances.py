"""What a row's `fluid` or `composition` stands for, and the model that answers for it."""

from typing import NamedTuple

from valvekit.core.basics.settings import Settings
from valvekit.properties.compositions import Fractions, parse
from valvekit.properties.names import NAMES, identify

MIXTURE = "mixture"
SORTS = (*NAMES, MIXTURE)
"""Every pure fluid, and then the sorts of other fluid."""


class Substance(NamedTuple):
    sort: str
    phase: str | None = None
    """`liquid` or `gas`, where its name says so."""
    fractions: Fractions = ()

    @property
    def label(self) -> str:
        return ", ".join(f"{name} {100 * share:.4g}" for name, share in self.fractions) or self.sort

    @property
    def source(self) -> str:
        return "CoolProp"

    def model(self) -> int:
        """The address of its record. The solvers are slow to import, and most tables need none."""
        from valvekit.properties.real import models

        return models.mixture_model(self.fractions) if self.fractions else models.pure_model(self.sort)


def composed(text: str) -> Substance | None:
    """None for a composition that is at fault."""
    fractions, fault = parse(text)
    if fault:
        return None
    return Substance(MIXTURE, fractions=fractions) if len(fractions) > 1 else Substance(fractions[0][0])


def named(text: str, settings: Settings) -> Substance | None:
    return Substance(*pure) if (pure := identify(text)) else None
