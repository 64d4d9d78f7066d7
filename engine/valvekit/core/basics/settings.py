"""What a user can set for a whole run."""

import json
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, Literal

from valvekit.core.basics.constants import ATMOSPHERE_BAR
from valvekit.core.basics.errors import InputError, unknown
from valvekit.core.basics.tables import as_frame
from valvekit.core.basics.units import Basis

GasVolume = Literal["warn", "refuse", "actual", "normal", "standard"]
GAS_VOLUMES: tuple[GasVolume, ...] = ("warn", "refuse", "actual", "normal", "standard")
_TABLES = ("catalogue", "fluids")


@dataclass(frozen=True, kw_only=True, eq=False)
class Settings:
    """Settings for a run. All are optional."""

    pressure_basis: Basis | None = None
    """What a pressure is when its unit says neither gauge nor absolute. Unset, such a one is refused."""
    gas_volume: GasVolume = "warn"
    """What a gas `flow` in a unit such as m³/h is: `actual`, `normal` (0 °C) or `standard` (15 °C).
    `warn` takes it as actual and reports that; `refuse` makes the row an error."""
    atmospheric_pressure_bar: float = ATMOSPHERE_BAR
    limits: Mapping[str, float] = field(default_factory=dict)
    """Thresholds of the rules, such as `{"opening_max_pct": 85}`."""
    defaults: Mapping[str, float | str] = field(default_factory=dict)
    """Values for blank cells by canonical column name, such as `{"standard": "api520"}`."""
    units: Mapping[str, str] = field(default_factory=dict)
    """Units for columns that state none, such as `{"p1": "barg"}`."""
    catalogue: Any = None
    """A table of control valve models and their coefficients against travel."""
    threads: int | None = None
    """Threads for the kernels. Unset, as many as Polars uses. Results do not depend on it."""
    ignored_columns: Sequence[str] = ()
    """Unused columns that hold no input, and so raise no `unused_column` warning."""
    fluids: Any = None
    """A table of the site's own fluids, which a row's `fluid` can name."""

    def __post_init__(self) -> None:
        if self.pressure_basis not in (None, "gauge", "absolute"):
            raise unknown("pressure basis", str(self.pressure_basis), ["gauge", "absolute"])
        if self.gas_volume not in GAS_VOLUMES:
            raise unknown("gas volume", str(self.gas_volume), GAS_VOLUMES)
        if not (_is_number(self.atmospheric_pressure_bar) and 0.3 <= self.atmospheric_pressure_bar <= 2):
            raise InputError(
                f"atmospheric_pressure_bar is {self.atmospheric_pressure_bar!r}: give it in bar, from 0.3 to 2."
            )
        for name, value in self.limits.items():
            if not _is_number(value):
                raise InputError(f"The limit {name} is {value!r}: give a number.")
        if self.threads is not None and not (isinstance(self.threads, int) and self.threads >= 1):
            raise InputError(f"threads is {self.threads!r}: give a whole number, 1 or more.")
        names = self.ignored_columns
        if isinstance(names, str) or not (
            isinstance(names, Collection) and all(isinstance(each, str) for each in names)
        ):
            raise InputError(f"ignored_columns is {names!r}: give a list of column names.")
        object.__setattr__(self, "ignored_columns", tuple(sorted(set(names))))
        for name in _TABLES:
            if (table := getattr(self, name)) is not None:
                object.__setattr__(self, name, as_frame(table))

    @cached_property
    def _json(self) -> str:
        """All that differs from the default and can change a result."""
        changed = {
            name: dict(value) if isinstance(value, Mapping) else value
            for name in (each.name for each in fields(self))
            if name not in (*_TABLES, "threads") and (value := getattr(self, name)) != getattr(DEFAULT, name)
        }
        tables = {name: table for name in _TABLES if (table := getattr(self, name)) is not None}
        changed |= {name: table.to_dict(as_series=False) for name, table in tables.items()}
        return json.dumps(changed, sort_keys=True, ensure_ascii=False, default=str)


def to_json(settings: Settings) -> str:
    return settings._json


def from_json(text: str) -> Settings:
    return Settings(**json.loads(text))


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


DEFAULT = Settings()
