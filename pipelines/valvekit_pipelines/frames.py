"""Spare deep calls the cost of CPython's small stack chunks.

It keeps frames in chunks of 16 KiB, maps one when a call does not fit, and unmaps it when that call returns. A loop
that happens to stand at the end of a chunk pays two system calls and a page fault for each call that it makes. Where
the ends fall moves with any change to the imports, and one within Numba's import can cost a fifth of a second.
"""

from collections.abc import Callable

_WORDS = 1 << 16


def with_room_for_frames(work: Callable[[], None]) -> None:
    """Do the work under one huge frame. Its chunk is twice that size, and the other half holds all further frames."""

    def call() -> None:
        work()

    call.__code__ = call.__code__.replace(co_stacksize=_WORDS)
    call()
