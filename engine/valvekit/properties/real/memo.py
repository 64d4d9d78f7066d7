"""Dear answers, kept for the next pass over the same row: findings, selection and what-if studies all ask again.

Threads share the table without a lock. An entry carries a hash of all its words, so one that is half written is a miss.
"""

from valvekit.core.compiling.jit import compact, inline
from valvekit.core.compiling.memory import bits_float, float_bits, ints_at
from valvekit.core.compiling.records import Record, address_of
from valvekit.properties.real.state import PLAIN_FIELDS, local_state

Key = tuple[float, float, float, float, float]
"""The model, and the values on which its answer depends. Two questions must never have the same."""

_KEY, _ENTRIES = 5, 1 << 18
_ENTRY = _KEY + PLAIN_FIELDS + 1
WORDS = _ENTRY * _ENTRIES


@inline
def rounded(value: float) -> float:
    """To 36 bits. Two ways to the same pressure then ask the same question, whose answer may turn on its last bit."""
    return bits_float((float_bits(value) + 0x8000) & ~0xFFFF)


@inline
def _stirred(total: int, word: int) -> int:
    total = (total ^ word) * 0x2545F4914F6CDD1D
    return total ^ ((total >> 29) & 0x7FFFFFFFF)


@compact
def _hash_of(key: Key) -> int:
    total = 1
    for each in key:
        total = _stirred(total, float_bits(each))
    return total


@inline
def _entry(table: int, total: int) -> int:
    return table + 8 * _ENTRY * (total & (_ENTRIES - 1))


@compact
def recall(table: int, key: Key, state: Record) -> bool:
    """Set the state, but for its `ln_k`, if the answer is there."""
    total, room = _hash_of(key), local_state()
    entry, copy = ints_at(_entry(table, total)), ints_at(address_of(room))
    for k in range(_KEY):
        if entry[k] != float_bits(key[k]):
            return False
    for k in range(PLAIN_FIELDS):
        copy[k] = entry[_KEY + k]
        total = _stirred(total, copy[k])
    if total != entry[_ENTRY - 1]:
        return False
    for k in range(PLAIN_FIELDS):
        ints_at(address_of(state))[k] = copy[k]
    return True


@compact
def remember(table: int, key: Key, state: Record) -> None:
    total = _hash_of(key)
    entry, words = ints_at(_entry(table, total)), ints_at(address_of(state))
    for k in range(_KEY):
        entry[k] = float_bits(key[k])
    for k in range(PLAIN_FIELDS):
        entry[_KEY + k] = words[k]
        total = _stirred(total, words[k])
    entry[_ENTRY - 1] = total
