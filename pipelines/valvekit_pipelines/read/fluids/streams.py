"""A simulator's stream table: streams across, and properties and components down."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import polars as pl

from valvekit.bridge import site_format
from valvekit_pipelines.read.files.grid import Grid, Notice
from valvekit_pipelines.read.fluids.cells import Rows, check_widths, numbers_in, rows_of, with_source
from valvekit_pipelines.read.fluids.one_stream import Stream
from valvekit_pipelines.read.fluids.stream_lines import Property, component_in, property_named, understood
from valvekit_pipelines.read.headers.phrases import key_of, unit_in
from valvekit_pipelines.read.tables.other_sheets import valve_tags
from valvekit_pipelines.site import Site

_NAME = r"(?:material)?streams?(?:name|no|number|id)?|name|fluid(?:name)?|(?:物流|流股|介质)(?:编?号|名称?)?|名称"
_CORNER = r"|propert(?:y|ies)|parameters?|variables?|items?|components?|项目|参数"
_UNIT = r"units?|uom|单位"
_LABEL_COLUMNS, _SHOWN = 4, 5


@dataclass
class StreamSheet:
    grid: Grid
    site: Site
    rows: Rows
    labels: int
    tops: list[int]
    """The rows that name the streams. A long table stands in several blocks."""
    notices: list[Notice] = field(default_factory=list)

    @classmethod
    def found_in(cls, grid: Grid, site: Site) -> "StreamSheet | None":
        rows = rows_of(grid)
        for labels in range(min(grid.cells.width - 1, _LABEL_COLUMNS)):
            found = [index for index, row in enumerate(rows) if row[labels] and property_named(row[labels])]
            parts = sum(bool(component_in(row[labels])) for row in rows)
            headed = [index for index, row in enumerate(rows) if any(row[labels + 1 :])]
            tops = [index for index in headed if re.fullmatch(_NAME, key_of(rows[index][labels]))]
            tops = [index for index in tops if rows[index][labels] == rows[tops[0]][labels]]
            above = [index for index in headed if found and index < found[0]]
            tops = tops or [index for index in above if re.fullmatch(_CORNER, key_of(rows[index][labels]))][-1:]
            # In a plain table the names go down, and the properties across.
            if tops and len(found) + parts > 1 and len(found) > sum(bool(property_named(c)) for c in rows[tops[0]]):
                return cls(grid, site, rows, labels, tops)
        return None

    def holds_equipment(self) -> bool:
        return bool({*valve_tags(self.grid)} & {*self.names()})

    def names(self) -> list[str]:
        return [self.rows[top][column] for top, body in self._blocks() for column in self._columns(top, body)[1]]

    def _blocks(self) -> Iterator[tuple[int, range]]:
        for top, end in zip(self.tops, [*self.tops[1:], len(self.rows)], strict=True):
            yield top, range(top + 1, end)

    def _columns(self, top: int, body: range) -> tuple[int | None, list[int]]:
        """That of the units, and those of the streams."""
        header, others = self.rows[top], range(self.labels + 1, self.grid.cells.width)
        named = (column for column in others if re.fullmatch(_UNIT, key_of(header[column])))
        bare = (c for c in others if not header[c] and any(unit_in(self.rows[row][c]) for row in body))
        units = next(named, next(bare, None))
        return units, [column for column in others if header[column] and column != units]

    def _streams(self) -> list[Stream]:
        rows, streams = self.rows, dict[str, Stream]()
        for top, body in self._blocks():
            check_widths(self.grid, rows, top, body)
            units, columns = self._columns(top, body)
            listed = (
                (row, label, "" if units is None else rows[row][units], any(rows[row][each] for each in columns))
                for row in body
                if (label := rows[row][self.labels])
            )
            lines = list(understood(listed))
            wordy = {each.row for each in lines if isinstance(each, Property) and each.name in ("phase", "composition")}
            places = {(e.row, c): e.row for e in lines for c in columns if rows[e.row][c] and e.row not in wordy}
            numbers = numbers_in(self.grid, rows, places, self.site.decimal_mark)
            keys = [site_format.fluid_key(rows[top][column]) for column in columns]
            for column, key in zip(columns, keys, strict=True):
                if keys.count(key) > 1:
                    raise self.grid.refusal(f"two streams are named '{rows[top][column]}'. Rename one.", top)
                stream = streams.setdefault(key, Stream(self.grid, rows[top][column], top))
                for line in (each for each in lines if rows[each.row][column]):
                    stream.add(line, column, numbers.get((line.row, column), rows[line.row][column]))
        return list(streams.values())

    def table(self) -> pl.DataFrame:
        streams = self._streams()
        defined = [(stream, cells) for stream in streams if (cells := stream.definition())]
        remarks: dict[str, list[str]] = {}
        for stream in streams:
            for remark in stream.remarks:
                remarks.setdefault(remark, []).append(stream.name)
        for remark, names in remarks.items():
            more = f" and {len(names) - _SHOWN:,} more" * (len(names) > _SHOWN)
            self.notices.append(Notice(f"{remark}: {', '.join(names[:_SHOWN])}{more}."))
        headers = dict.fromkeys(header for _, cells in defined for header in cells)
        columns = {header: [cells.get(header) for _, cells in defined] for header in headers}
        table = pl.DataFrame(columns, dict.fromkeys(columns, pl.String))
        return with_source(table, self.grid, [stream.row for stream, _ in defined])
