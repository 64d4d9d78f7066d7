"""Lay out the driver's tables for one pass over a table, and run it on the threads."""

import math
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from queue import Empty, SimpleQueue
from typing import Any

import numpy as np
from numpy.typing import NDArray

from valvekit.core.compiling.rows import BLOCK, TURN
from valvekit.core.declaring.kind import Kind
from valvekit.core.running import driver, program
from valvekit.core.running.blocks import Call, Layout, address_of
from valvekit.core.running.columns import BLANKS
from valvekit.core.running.groups import Runs
from valvekit.core.running.program import BOOLEAN, FLOAT, WORD, Ints, Program, Records, TagProgram
from valvekit.core.running.scattered import Scattered
from valvekit.core.running.sources import Source
from valvekit.core.running.threads import TASK_ROWS, allocate, run_all, spans

_LINES_A_CALL = 40
"""About as many as the processor fetches at once."""


@dataclass(frozen=True)
class Stored:
    """One slot for all rows. `validity` is an Arrow bitmap."""

    values: NDArray[Any]
    validity: NDArray[np.uint8] | None

    def any(self, rows: int) -> bool:
        """Of a slot stored as bits. Those past the last row mean nothing."""
        return bool(self.values[: rows // 8].any() or (rows % 8 and self.values[rows // 8] & (1 << rows % 8) - 1))


@dataclass(frozen=True)
class TagCalls:
    """What follows once each row of a block is sized."""

    runs: Runs
    own_row: Sequence[Call]
    whole_tag: Sequence[Call]


@dataclass(frozen=True)
class Plan:
    kind: Kind
    height: int
    sources: Mapping[str, Source]
    constants: Mapping[str, float]
    kernels: Sequence[Call]
    checked: bool = True
    """Whether values outside their field's range are flagged and blanked."""
    tags: TagCalls | None = None
    task_rows: int = TASK_ROWS

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.kind, self.constants)

    @cached_property
    def calls(self) -> list[Call]:
        return [*self.kernels, *((*self.tags.own_row, *self.tags.whole_tag) if self.tags else ())]

    @cached_property
    def filled(self) -> set[str]:
        """The slots that differ from row to row."""
        return self.layout.written_by(self.calls) | self.sources.keys()

    def execute(self, wanted: Mapping[str, int], threads: int, answers: Sequence[str] = ()) -> dict[str, Stored]:
        """Run the kernels and keep the `wanted` slots, each in the way named."""
        layout, stored = self.layout, {name: self._allocate(how) for name, how in wanted.items()}
        late = self._changed_by_tags(wanted)
        stores = {
            name: (layout.offset(name), wanted[name], address_of(each.values), address_of(each.validity), name in late)
            for name, each in stored.items()
        }
        (loads, pieces), words = self._loads(), self._words(wanted)
        sections, moves, own = self._sections({*wanted, *answers}, words)
        each_block = Program(
            self._resets(words, own),
            pieces,
            layout.calls(self.kernels),
            sections,
            moves,
            self._offsets(answers),
            layout.masks,
            np.array(list(stores.values()), program.STORE),
            address_of(BLANKS),
        )
        each_tag, scattered = self._tag_program(len(late))
        self._share_out_fetching(each_block, each_tag)
        waiting: SimpleQueue[tuple[int, int]] = SimpleQueue()
        for span in spans(self.height, self.task_rows):
            waiting.put(span)

        def work() -> None:
            block, cursors = layout.block(), loads.copy()
            second = layout.block() if len(each_block.moves) else None
            places = (address_of(block), address_of(second), address_of(block) + layout.offset("status"))
            while True:
                try:
                    start, stop = waiting.get_nowait()
                except Empty:
                    return
                driver.drive(*places, start, stop, cursors, each_block, each_tag)

        run_all([work] * min(threads, waiting.qsize()), threads)
        if scattered:
            scattered.judge(late, np.array([stores[name] for name in late], program.STORE), threads)
        return stored

    def peek(self, names: Sequence[str], threads: int) -> dict[str, NDArray[np.float64]]:
        """Slots as the kernels leave them, with NaN for a blank. Those that are the same on all rows take no memory."""
        words = {word for each in self.kind.row_type.words.values() for word in each}
        stored = self.execute({name: WORD for name in names if name in self.filled or name in words}, threads)
        fixed = {name: np.broadcast_to(self.constants.get(name, math.nan), self.height) for name in names}
        return fixed | {name: each.values.view(np.float64) for name, each in stored.items()}

    def _allocate(self, how: int) -> Stored:
        padded = -(-self.height // BLOCK) * BLOCK
        validity = allocate(padded // 8, np.uint8) if how < WORD else None
        if how == BOOLEAN:
            return Stored(allocate(padded // 8, np.uint8), validity)
        dtype = {FLOAT: np.float64, WORD: np.uint64, program.CHOICE: np.uint32}.get(how, np.uint8)
        return Stored(allocate(padded, dtype)[: self.height], validity)

    def _offsets(self, names: Sequence[str]) -> Ints:
        return np.array([self.layout.offset(name) for name in names], np.int64)

    def _resets(self, words: Sequence[str], others: Set[str]) -> Records:
        """The slots in which the previous block may have left a value that this one must not see, but for `others`."""
        resets = dict.fromkeys(words, 0.0)
        for name in sorted(self.layout.needed_by(self.calls) & self.filled - self.sources.keys() - others):
            resets[name] = self.constants.get(name, math.nan)
        return np.array([(self.layout.offset(name), value) for name, value in resets.items()], program.RESET)

    def _words(self, wanted: Mapping[str, int]) -> list[str]:
        """The words of bits that matter to this pass."""
        words = self.kind.row_type.words
        return [word for purpose in words for word in words[purpose] if purpose == "flags" or word in wanted]

    def _share_out_fetching(self, each_block: Program, each_tag: TagProgram) -> None:
        """Among the last calls that every block makes. What is asked for sooner leaves the cache before it is used."""
        calls = [call for call, (stage, _) in zip(each_block.calls, self.kernels, strict=True) if not stage.among]
        if self.tags and 2 * len(self.tags.runs.scattered) < self.height:
            calls += [*each_tag.own_row, *each_tag.whole_tag]
        lines = program.LINES * sum(not source.coded for source in self.sources.values())
        calls = calls[-(lines // _LINES_A_CALL + 1) :]
        for index, call in enumerate(calls):
            call["first_line"], call["last_line"] = lines * index // len(calls), lines * (index + 1) // len(calls)

    def _loads(self) -> tuple[Records, Records]:
        """Numbers come before codes, which are too small to be worth fetching ahead."""
        loads, pieces = [], list[Any]()
        for name, source in sorted(self.sources.items(), key=lambda item: item[1].coded):
            field, unit = self.kind.fields.get(name), source.unit
            low, high = (field.low, field.high) if field and self.checked else (-math.inf, math.inf)
            if unit.scale != 1 or unit.offset != 0:
                # An inclusive limit must not be missed through the rounding of a change of unit.
                low, high = low - 1e-12 * abs(low), high + 1e-12 * abs(high)
            default = self.constants.get(name, math.nan)
            loads.append((self.layout.offset(name), len(pieces), 0, unit.scale, unit.offset, low, high, default))
            pieces += source.pieces
        return np.array(loads, program.LOAD), np.array(pieces, program.PIECE)

    def _sections(self, used_at_end: Set[str], words: Sequence[str]) -> tuple[Records, Ints, set[str]]:
        """The sections, their moves, and the slots that a section keeps to itself, and so blanks for itself."""
        layout, sections, moves, own, first = self.layout, [], list[str](), set[str](), 0
        for among, group in groupby(self.kernels, key=lambda call: call[0].among):
            calls, bounds = list(group), [len(moves)] * 4
            last = first + len(calls)
            if among:
                needed, written = layout.needed_by(calls, whole_blocks=True) & self.filled, layout.written_by(calls)
                earlier = layout.written_by(self.kernels[:first]).union(self.sources, self.constants)
                used_later = layout.needed_by(self.calls[last:]) | used_at_end
                own |= written - earlier - used_later - layout.needed_by(self.kernels[:first])
                lists = (needed - earlier, (needed & earlier).union(words), (written & used_later).union(words))
                for index, names in enumerate(lists, 1):
                    moves += sorted(names)
                    bounds[index] = len(moves)
            sections.append((first, last, layout.offset(among) if among else 0, *bounds))
            first = last
        return np.array(sections, program.SECTION), self._offsets(moves), own

    def _changed_by_tags(self, wanted: Mapping[str, int]) -> list[str]:
        if not self.tags:
            return []
        outputs = sorted(self.layout.written_by(self.tags.whole_tag) & wanted.keys())
        return [*self.kind.row_type.words["flags"], *outputs, "status"]

    def _tag_program(self, changed: int) -> tuple[TagProgram, Scattered | None]:
        layout, tags = self.layout, self.tags
        if tags is None:
            return TagProgram(layout.calls(()), layout.calls(()), 0, 0, 0, 0, self._offsets(()), 0, 0), None
        kept = [*self.kind.row_type.words["flags"], *sorted(layout.needed_by(tags.whole_tag) & self.filled)]
        calls = (layout.calls(tags.own_row), layout.calls(tags.whole_tag), layout.offset(TURN))
        common = TagProgram(*calls, address_of(tags.runs.turns), 0, 0, self._offsets(kept), 0, 0)
        if not len(tags.runs.scattered):
            return common, None
        aside = Scattered(layout, tags.runs, tags.whole_tag, kept, max(len(kept), changed))
        return common._replace(
            scattered=address_of(aside.bitmap),
            before=address_of(aside.before),
            records=address_of(aside.records),
            record_bytes=aside.records.strides[0],
        ), aside
