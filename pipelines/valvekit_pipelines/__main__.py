"""Start the `valvekit` command."""

import ctypes
import gc
import os
import sys

from valvekit_pipelines.frames import with_room_for_frames

_KEPT_MS = 10_000
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def start() -> None:
    with_room_for_frames(_start)


def _start() -> None:
    """Searching the libraries' objects for garbage, at import and at exit, takes longer than sizing a plant."""
    gc.disable()
    # Nothing here uses BLAS, whose threads would spin on the other cores as NumPy is imported.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if sys.argv[1:2] == ["size"]:
        _reuse_pages()
    from valvekit_pipelines.cli import main

    gc.freeze()
    gc.set_threshold(50_000)
    gc.enable()
    try:
        main()
    finally:
        gc.freeze()


def _reuse_pages() -> None:
    """Have the allocators keep what one partition frees for the next: a fresh page costs more than filling it.

    Polars, Arrow and NumPy each have their own. The first two read their options on import, and the user's stand.
    """
    os.environ.setdefault("MIMALLOC_PURGE_DELAY", str(_KEPT_MS))
    if sys.platform == "linux":
        os.environ.setdefault("_RJEM_MALLOC_CONF", f"narenas:1,dirty_decay_ms:{_KEPT_MS}")
        os.environ.setdefault("POLARS_THP", "1")
        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            mallopt(_M_MMAP_THRESHOLD, 32 << 20)
            mallopt(_M_TRIM_THRESHOLD, 256 << 20)


if __name__ == "__main__":
    start()
