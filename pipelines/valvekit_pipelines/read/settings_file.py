"""Read and check a site's settings file."""

import codecs
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from valvekit import InputError, Settings
from valvekit.bridge import KINDS, check_settings, default_value, stems_of, unknown
from valvekit_pipelines.read.catalogue import read_catalogue
from valvekit_pipelines.read.headers.phrases import key_of
from valvekit_pipelines.read.headers.vocabulary import IGNORE, TYPE, vocabulary_of
from valvekit_pipelines.site import Site

VERSION = 1
_ENGINE_KEYS = ("pressure_basis", "gas_volume", "atmospheric_pressure_bar", "units", "limits", "defaults")
_TEXTS = ("pressure_basis", "gas_volume", "decimal_mark", "encoding", "catalogue", "fluids")
_TABLES = ("headers", "units", "limits", "defaults")
_KEYS = {"version", *_ENGINE_KEYS, *_TEXTS, *_TABLES}
_MAX_BYTES = 1_000_000


def load_site(path: Path) -> Site:
    """Read a TOML settings file. Anything in it that is misspelt or of the wrong type is refused."""
    try:
        with path.open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"The settings file {path} cannot be opened: {error.strerror}.") from None
    try:
        if len(data) > _MAX_BYTES:
            raise InputError("it is too large for a settings file.")
        text = data.decode("utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig")
        return _site(tomllib.loads(text), path)
    except UnicodeDecodeError:
        raise InputError(f"{path}: it is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: it is not valid TOML: {error}. Put text, and headers too, in quotes.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _site(given: dict[str, Any], path: Path) -> Site:

    _check_form(given)
    headers, mark, encoding = given.get("headers", {}), given.get("decimal_mark"), given.get("encoding")
    if mark not in (None, ".", ","):
        raise InputError(f'decimal_mark is {mark!r}: give "." or ",".')
    try:
        b"a".decode(encoding or "ascii", "ignore")
    except (LookupError, ValueError):
        raise InputError(f"Unknown encoding '{encoding}'. Use a name such as gb18030, cp1252 or big5.") from None
    values: dict[str, Any] = {"gas_volume": "refuse"} | {key: given[key] for key in _ENGINE_KEYS if key in given}
    files: tuple[Path, ...] = (path,)
    if "catalogue" in given:
        files = (path, path.parent / Path(given["catalogue"]).expanduser())
        values["catalogue"] = read_catalogue(files[1], mark, encoding)
    ignored = [header for header, target in headers.items() if target in (IGNORE, TYPE)]
    settings = Settings(**values, ignored_columns=ignored)
    check_settings(settings)
    _check_units(settings.units)
    _check_defaults(settings.defaults)
    _check_headers(headers)
    site = Site(settings, None, headers, mark, encoding, files)
    if "fluids" in given:
        from valvekit_pipelines.read.fluids import with_fluids

        site = with_fluids(site, path.parent / Path(given["fluids"]).expanduser())
    return site


def _check_form(given: dict[str, Any]) -> None:
    version = given.get("version", VERSION)
    if type(version) is not int or version < 1:
        raise InputError(f"version is {version!r}: write version = {VERSION}.")
    if version > VERSION:
        raise InputError(f"it is of version {version}, and this valvekit reads {VERSION}. Upgrade valvekit.")
    for key, value in given.items():
        if key not in _KEYS:
            if any(key in kind.limits for kind in KINDS.values()):
                raise InputError(f"Unknown setting '{key}'. It belongs under [limits].")
            raise unknown("setting", key, _KEYS)
        if key in _TEXTS and not isinstance(value, str):
            raise InputError(f"{key} is {value!r}: give text, in quotes.")
        if key in _TABLES and not isinstance(value, dict):
            raise InputError(f"{key} is {value!r}: write it as a table, under a line [{key}].")
    for table in _TABLES:
        for key, value in given.get(table, {}).items():
            if key in _KEYS - {"version"} and table != "headers":
                raise InputError(f"{key} stands under [{table}]. Move it to the top of the file.")
            if isinstance(value, dict | list) or (table in ("headers", "units") and not isinstance(value, str)):
                raise InputError(f'{key} in [{table}] is {value!r}: write one value, as in "name" = "text".')


def _check_units(units: Mapping[str, str]) -> None:
    for stem, unit in units.items():
        fields = [each for kind in KINDS.values() for each in stems_of(kind).get(stem, ())]
        if not any(each.dimension.knows(unit) for each in fields):
            mend = f"Use one such as {fields[0].dimension.label}." if fields[0].dimension.label else "It takes none."
            raise InputError(f"'{unit}' in [units] is not a unit of {stem}. {mend}")


def _check_defaults(defaults: Mapping[str, float | str]) -> None:
    """A value must suit its column in at least one kind."""
    for column, value in defaults.items():
        faults = []
        fields = [each for kind in KINDS.values() for each in kind.fields.values() if each.column == column]
        for each in (each for each in fields if not each.text):
            try:
                default_value(each, str(value) if isinstance(value, bool) else value)
            except InputError as error:
                faults.append(error)
        if len(faults) == len(fields):
            raise faults[0]


def _check_headers(headers: Mapping[str, str]) -> None:

    seen: dict[str, str] = {}
    for header, target in headers.items():
        if not key_of(header):
            raise InputError(f"The header '{header}' in [headers] has no letter or digit.")
        if headers[seen.setdefault(key_of(header), header)] != target:
            raise InputError(f"'{seen[key_of(header)]}' and '{header}' in [headers] are the same header. Keep one.")
        if target not in (IGNORE, TYPE) and not any(vocabulary_of(kind, ()).target(target) for kind in KINDS.values()):
            names = {name for kind in KINDS.values() for name in stems_of(kind)}
            columns = {each.column for kind in KINDS.values() for each in kind.fields.values() if not each.hidden}
            raise InputError(
                f"'{header}' in [headers]: {unknown('column or unit', target, names | columns | {IGNORE})}"
            )
