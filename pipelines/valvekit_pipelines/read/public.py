"""The reader, from Python."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from valvekit import Settings
from valvekit.bridge import check_settings, kind_named
from valvekit_pipelines.plant import Plant
from valvekit_pipelines.read import read_plant
from valvekit_pipelines.read.settings_file import load_site
from valvekit_pipelines.site import Site

File = str | os.PathLike[str]


def read_files(files: File | Iterable[File], settings: Settings | File | None = None, kind: str | None = None) -> Plant:
    """Read instrument indexes, registers, line lists and data sheets, as `valvekit size` does.

    `files` may name folders, and hold patterns such as `*.xlsx`.
    `settings` is a `valvekit.Settings`, or the path of a TOML settings file. `kind` names the kind of every
    table, such as `control_valves`, where the columns should not decide.

    The result's `tables` holds a Polars frame for each kind, to be sized with its `settings`. Its `headers`
    says how each header was understood, and `skipped` lists the rows and sheets that hold nothing to size.
    A file that cannot be read for certain raises `valvekit.InputError`.
    """
    if isinstance(settings, Settings):
        site = Site(settings)
    else:
        site = Site() if settings is None else load_site(Path(settings))
    check_settings(site.settings)
    paths = [Path(files)] if isinstance(files, str | os.PathLike) else [Path(each) for each in files]
    return read_plant(paths, replace(site, kind=kind and kind_named(kind).name))
