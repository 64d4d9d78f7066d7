"""The valves that a selection chooses from."""

from collections import Counter
from math import inf
from typing import NamedTuple

from valvekit.control.sizing.constants import N2
from valvekit.control.trims.catalogue import catalogue_of, generic_models
from valvekit.control.trims.catalogue_format import model_key
from valvekit.control.trims.generic import USUAL_SERIES
from valvekit.control.trims.styles import STYLES
from valvekit.core.basics.settings import Settings

LINE_SLACK = 1.12
"""A bore and a nominal size within this ratio are the same size: the next size is 1.14 times larger or more."""
HALF_SLACK = 1.03
"""DN50 is half of a 4 in line, and of one with a bore of 102.3 mm."""
STAGED_TRIM = ("trim_stages", "low_noise_trim", "trim_attenuation")
"""These describe the present valve's trim. A catalogue model is not known to have such a one."""
OF_STAGES = ("kc", "xfz")
"""Beside several stages these are the whole trim's, and no more a model's than the stages are."""


class Candidate(NamedTuple):
    size: float
    kv: float
    model: str | None = None
    characteristic: str | None = None
    """With neither this nor a model, it has the tag's own characteristic."""

    @property
    def reach(self) -> float:
        """No piping makes it pass more than a line-sized valve of this Kv: an expander's ΣK is -½ at least."""
        under_root = 1 - 0.5 / N2 * (self.kv / self.size**2) ** 2
        return self.kv * under_root**-0.5 if under_root > 0 else inf


def body_of(style: str | None) -> str | None:
    return STYLES[style].body if style in STYLES else None


def candidates_for(body: str | None, settings: Settings) -> list[Candidate]:
    """In the order in which they are tried: the user's models, or else generic ones, or else the usual series."""
    own = [] if settings.catalogue is None else catalogue_of(settings).own
    sound = [each for each in own if each.size and not each.fault]
    # A selection names a valve by its model, size and Kv, so it cannot offer one of two that share them.
    alike = Counter((model_key(each.name), each.size, each.rated_kv) for each in sound)
    sound = [each for each in sound if alike[model_key(each.name), each.size, each.rated_kv] == 1]
    models = [each for each in sound if not (body and each.style) or body_of(each.style) == body]
    if not models and body in ("ball", "butterfly"):
        catalogue = catalogue_of(settings)
        models = [each for each in generic_models() if each.style == body and catalogue.find(each.name)[0] is each]
    if models:
        return sorted(Candidate(each.size or 0.0, each.rated_kv, each.name) for each in models)
    # Equal percentage spans the widest range of flows inside the band, so it is the second try.
    return [Candidate(dn, kv, None, trim) for trim in (None, "equal_percentage") for dn, kv in USUAL_SERIES]
