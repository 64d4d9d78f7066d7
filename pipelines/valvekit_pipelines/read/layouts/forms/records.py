"""Give each tag and case of a form its values: its own, and those that are given once for all."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from valvekit_pipelines.read.files.grid import Notice
from valvekit_pipelines.read.headers.phrases import case_named, key_of
from valvekit_pipelines.read.headers.words import OF_THE_CASE, OF_THE_FLUID, OVERPRESSURES, PER_CASE
from valvekit_pipelines.read.layouts.forms import words
from valvekit_pipelines.read.layouts.forms.cells import Cell
from valvekit_pipelines.read.layouts.forms.heads import Heads, Record
from valvekit_pipelines.read.layouts.forms.labels import Column
from valvekit_pipelines.read.layouts.forms.line import Line

ONLY: Record = (None, None, 0)
_NEVER_SHARED = {*words.FLOWS, *PER_CASE, "wetted_area", "upstream_valve", "exposed_area", "heat_input", "tube_bore"}
_NAMING = ("phase", "fluid", "composition")
_ONE_A_VALVE = ("rated_cv", "rated_kv", "rated_cg", "valve_size", "orifice", "orifice_area")

Values = dict[Record, Cell]


def without_asides(line: Line, heads: Heads) -> Iterator[Line]:
    """What stands under `Shut-off` or `Remarks` is a line of its own, as is a value again in another unit."""
    head = heads.over(line.cell)
    asides = {cell: head.aside_over(cell) if head and cell.row > head.row else None for cell in line.values}
    values = [cell for cell in line.values if not asides[cell]]
    units = [re.sub(r"^[\d.,\s+-]+", "", cell.text) for cell in values if cell.holds == "number"]
    in_cases = head is not None and any(slot.holds(cell) for slot in head.slots for cell in values)
    if not in_cases and len(line.own_units) > 1 and len({*units} - {""}) == len(values) == 2 and "/" not in line.label:
        yield replace(line, values=values[:1])
        yield replace(line, headings=(), label=f"{line.text} again", values=values[1:])
    else:
        yield replace(line, values=values)
    for cell, aside in asides.items():
        if aside:
            yield replace(line, headings=(), label=f"{aside.name} {line.text}", values=[cell])


class Records:
    def __init__(self, columns: Sequence[Column], heads: Heads) -> None:
        self._heads = heads
        self.notices: list[Notice] = []
        self.values = [self._placed(column) for column in columns]
        self._merges = any(len({*values.values()}) < len(values) for values in self.values)
        """The form merges what its cases share, so an empty cell is a gap."""
        self.all = self._in_use(columns)
        by_tag = defaultdict(list)
        for record in self.all:
            by_tag[record[0]].append(record)
        fluids = [values for each, values in zip(columns, self.values, strict=True) if each.stem in _NAMING]
        for tag, records in by_tag.items():
            one_fluid = all(len({key_of(v[r].text) for r in records if r in v}) < 2 for v in fluids)
            for column, values in zip(columns, self.values, strict=True):
                if ONLY in values and not (heads.many_tags and ONLY in self._slotted()):
                    values |= dict.fromkeys(records, values[ONLY])
                elif one_fluid or column.stem not in OF_THE_FLUID:
                    self._share(column, values, tag, records)

    def _slotted(self) -> list[Record]:
        return list(dict.fromkeys(slot.record for head in self._heads.all for slot in head.slots))

    def _placed(self, column: Column) -> Values:
        """Each value by the record over it. One that stands under none is given for them all."""
        cells, head = column.line.values, self._heads.over(column.line.cell)
        filled = [cell for cell in cells if cell.holds != "blank"]
        slots = head.slots if head else []
        if not filled:
            return {}
        if head and not self._heads.many_tags and len(filled) == 1:
            of_the_valve = column.stem not in OF_THE_CASE | _NEVER_SHARED | {"phase", "fluid"} and len(cells) == 1
            if of_the_valve or (filled[0].row < head.row and len(cells) == 1):
                return {ONLY: filled[0]}
        placed = [(slot.record, cell) for cell in cells for slot in slots if slot.holds(cell)]
        strays = [cell for cell in filled if not any(slot.holds(cell) for slot in slots)]
        doubled = len(dict(placed)) < len(placed)
        if column.stem in _ONE_A_VALVE and not self._heads.many_tags:
            # Two of these are what was specified and what was offered, whichever cases they stand under.
            strays, placed = filled, []
        if not strays and not doubled:
            return dict(placed)
        if len({cell.text for cell in filled}) == 1 and len(strays) == len(filled):
            return {ONLY: filled[0]}
        if not doubled and placed and all(cell.holds == "words" for cell in strays):
            return dict(placed)
        # Nothing says which of them holds, so the next stages get them all, and will not take them for a number.
        return {ONLY: replace(filled[0], text=" | ".join(cell.text for cell in filled), holds="words", stored=False)}

    def _in_use(self, columns: Sequence[Column]) -> list[Record]:
        """A case that was left blank makes no row, but a tag always keeps one."""
        records, own, any_value = self._slotted(), set[Record](), set[Record]()
        for column, values in zip(columns, self.values, strict=True):
            filled = {record: cell for record, cell in values.items() if cell.holds != "blank"}
            if column.stem not in OF_THE_CASE | _NEVER_SHARED:
                continue
            any_value |= {*filled}
            for record, cell in filled.items():
                others = {each for other, each in filled.items() if other[0] == record[0]} - {cell}
                spans_cases = sum(each is cell for each in filled.values()) > 1
                if column.stem in _NEVER_SHARED or (others and not spans_cases):
                    own.add(record)
        kept = []
        for tag in dict.fromkeys(record[0] for record in records):
            its = [record for record in records if record[0] == tag]
            unnamed = [record for record in its if record[1] is None]
            used = [record for record in its if record in own or record in unnamed]
            kept += used or [record for record in its if record in any_value][:1] or its[:1]
        return kept or [ONLY]

    def _share(self, column: Column, values: Values, tag: str | None, records: list[Record]) -> None:
        """A value under one of a tag's cases serves them all if the others are empty. One gap is a missing value."""
        slots = [record for record in self._slotted() if record[0] == tag]
        given = [record for record in slots if record in values]
        if len(given) != 1 or given == records or column.stem in _NEVER_SHARED or values[given[0]].holds == "blank":
            return
        if any(record[1] is None for record in records):
            return
        if column.stem in OF_THE_CASE:
            # Cells that were merged leave their value in the first. Among usual cases it is often typed in the middle.
            usual = len(slots) > 2 and all(case_named(record[1] or "") for record in slots)
            if column.stem in OVERPRESSURES or not (usual or (given[0] == slots[0] and not self._merges)):
                return
            text = f"'{column.header}' is given under '{given[0][1]}' alone, and was taken for all the cases."
            self.notices.append(Notice(text, values[given[0]].row, tag))
        values |= dict.fromkeys(records, values[given[0]])
