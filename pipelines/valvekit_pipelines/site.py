"""A site's conventions: the engine's settings, and what the reader must know of its files."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from valvekit import Settings


@dataclass(frozen=True)
class Site:
    settings: Settings = field(default_factory=lambda: Settings(gas_volume="refuse"))
    kind: str | None = None
    """The kind of every table, where their columns should not decide."""
    headers: Mapping[str, str] = field(default_factory=dict)
    """The site's own headers, and the column that each stands for."""
    decimal_mark: Literal[".", ","] | None = None
    """What settles a number such as `1,250`, where the table does not."""
    encoding: str | None = None
    """That of a text file which is neither UTF-8 nor UTF-16."""
    files: tuple[Path, ...] = ()
    """The settings file, the catalogue and the fluids. They are inputs too, and must not be overwritten."""
    notices: tuple[tuple[object, ...], ...] = ()
    """About the file of fluids, as rows of `Plant.notices`."""
