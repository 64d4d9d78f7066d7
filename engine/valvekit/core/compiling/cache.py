"""The disk cache of compiled code.

Numba's own misses an edit to a callee in another file, and shares an index file between processes.
This one has a file for each function and signature, keyed on every source and table that it can reach.
"""

import contextlib
import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

import llvmlite
import numba
import platformdirs

_ENGINE = Path(__file__).parents[2]

on_compile: list[Callable[[], None]] = []
"""Called before each compilation, so that a front end can explain the wait."""


def folder() -> Path:
    if chosen := os.environ.get("VALVEKIT_CACHE_DIR"):
        return Path(chosen)
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen) / "valvekit"
    return _users_folder()


@cache
def _users_folder() -> Path:
    return platformdirs.user_cache_path("valvekit")


@cache
def _scan(package: str) -> tuple[bytes, set[str]]:
    """A hash of a package's sources and tables, and the engine's packages that it imports."""
    files = (
        Path(parent, name)
        for parent, _, names in sorted(os.walk(_ENGINE / package))
        for name in sorted(names)
        if name.endswith((".py", ".csv"))
    )
    sources = b"".join(path.name.encode() + path.read_bytes() for path in files)
    # A pattern that starts with fixed text is found many times faster than one that starts with a choice.
    imported = re.findall(rb"from valvekit\.(\w+)", sources) + re.findall(rb"import valvekit\.(\w+)", sources)
    return hashlib.sha256(sources).digest(), {each.decode() for each in imported}


@cache
def _source_hash(package: str) -> str:
    """A hash of one of the engine's packages and of all that it imports, directly or not."""
    reached, waiting = set(), {package, "core"}
    while waiting:
        reached.add(name := waiting.pop())
        waiting |= _scan(name)[1] - reached
    return hashlib.sha256(b"".join(_scan(name)[0] for name in sorted(reached))).hexdigest()


def hash_sources() -> None:
    """Ahead of the first load, for a caller that has time to spare."""
    for package in (each.name for each in _ENGINE.iterdir() if (each / "__init__.py").exists()):
        _source_hash(package)


def _path(name: str, key: object) -> Path:
    versions = (sys.version, numba.__version__, llvmlite.__version__, os.environ.get("NUMBA_BOUNDSCHECK"))
    whole = (_source_hash(name.split(".")[1]), versions, key)
    return folder() / f"{name}-{hashlib.sha256(repr(whole).encode()).hexdigest()[:24]}"


def load(name: str, key: object) -> bytes | None:
    """What was saved for a function of the engine, by its full name. None if there is none, or it is damaged."""
    with contextlib.suppress(OSError):
        stored = _path(name, key).read_bytes()
        if hashlib.sha256(stored[32:]).digest() == stored[:32]:
            return stored[32:]
    return None


def save(name: str, key: object, payload: bytes) -> None:
    """Where the folder cannot be written, the code is simply compiled again."""
    path = _path(name, key)
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as file:
            file.write(hashlib.sha256(payload).digest() + payload)
        Path(file.name).replace(path)


def announce() -> None:
    for listener in on_compile:
        listener()
