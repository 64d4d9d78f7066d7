"""The rows below a header, with the values that they share written out: merged cells, dittos and blank tags."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
import polars as pl

from valvekit.bridge import as_text
from valvekit_pipelines.read.files.grid import Grid
from valvekit_pipelines.read.files.numbers import DITTOS, HYPHENATED, is_blank
from valvekit_pipelines.read.headers import words
from valvekit_pipelines.read.headers.columns import Columns
from valvekit_pipelines.read.headers.layout import Block

_INVISIBLE = " \t\n\r\u00a0\u3000\u200b\u200e\u200f\u202f\ufeff"
_IDENTIFYING = ("rated_kv", "rated_cv", "valve_size", "set_pressure")


class Body:
    """Columns are keyed by their position in the sheet."""

    def __init__(self, grid: Grid, block: Block, columns: Columns) -> None:
        height = block.end - block.start
        self.grid = grid
        self.rows = pl.int_range(block.start, block.end, eager=True)
        """Each row's number in the sheet, counting from 0."""
        self.typed = dict(enumerate(grid.cells.slice(block.start, height)))
        self.may_have_commas = _may_have_commas(self.typed, grid, columns)
        """Something other than its numbers says that the decimal mark may be a comma."""
        self.cells = self.typed | ({} if grid.named or self.may_have_commas else _plain_numbers(self.typed, columns))
        self.cells |= _trimmed(self.cells, columns)
        self.stored = (
            {} if grid.stored_numbers is None else dict(enumerate(grid.stored_numbers.slice(block.start, height)))
        )
        self.spanned: dict[int, pl.Series] = {}
        """The cells that are merged across several cases, and so belong to none of them."""
        self.has_own = pl.repeat(True, height, eager=True)
        """Whether a row had a value of its own before any was shared with it."""
        if not grid.named:
            self._share(block, columns)

    def keep(self, mask: pl.Series) -> None:
        if mask.all():
            return
        self.rows, self.has_own = self.rows.filter(mask), self.has_own.filter(mask)
        for table in (self.typed, self.cells, self.stored, self.spanned):
            table.update({index: each.filter(mask) for index, each in table.items()})

    def frame(self) -> pl.DataFrame:
        return pl.DataFrame([each.alias(str(index)) for index, each in self.cells.items()])

    def _share(self, block: Block, columns: Columns) -> None:
        self.has_own = self.frame().select(pl.any_horizontal(pl.nth(list(columns.values)).is_not_null())).to_series()
        self._unmerge(block, columns)
        if not columns.canonical:
            texts = [index for index in columns.meanings if self.cells[index].dtype == pl.String]
            dittos = self.frame().select(pl.nth(texts).is_in(DITTOS).fill_null(False))
            for ditto in (each for each in dittos if each.any()):
                self._follow_dittos(int(ditto.name), ditto)
        if columns.of("tag") and columns.of("case") and len(self.rows) and columns.kind.together == ("tag",):
            self._fill_down(columns)

    def _copy(self, column: int, rows: pl.Series, from_column: int, from_rows: pl.Series) -> None:
        for table in (self.cells, self.stored):
            if table and len(rows):
                table[column] = table[column].clone().scatter(rows, table[from_column].gather(from_rows))

    def _unmerge(self, block: Block, columns: Columns) -> None:
        """Merged cells hold for all their rows, but across columns only for the cases of one field."""
        origins: dict[tuple[int, int], np.ndarray] = defaultdict(lambda: np.full(len(self.rows), -1))
        for merge in self.grid.merges:
            if not block.start <= merge.top < block.end or merge.left not in self.cells:
                continue
            top, stop = merge.top - block.start, merge.bottom + 1 - block.start
            origins[merge.left, merge.left][top + 1 : stop] = top
            first = columns.values.get(merge.left)
            for index in range(merge.left + 1, min(merge.right + 1, len(self.cells))):
                other = columns.values.get(index)
                if first and other and other.case and (other.stem, other.unit) == (first.stem, first.unit):
                    origins[index, merge.left][top:stop] = top
        for (index, left), origin in origins.items():
            covered = pl.Series(origin >= 0)
            rows = (covered & self.cells[index].is_null()).arg_true()
            self._copy(index, rows, left, pl.Series(origin).gather(rows))
            for each in (index, left) if index != left else ():
                self.spanned[each] = covered | self.spanned.get(each, False)

    def _follow_dittos(self, index: int, ditto: pl.Series) -> None:
        above = pl.int_range(len(ditto), eager=True).set(ditto, None).forward_fill()
        rows = (ditto & self.cells[index].gather(above).is_not_null()).arg_true()
        self._copy(index, rows, index, above.gather(rows))

    def _fill_down(self, columns: Columns) -> None:
        """Merged cells, once saved as CSV, leave a tag's shared values on its first row alone.

        A value goes down only where all the tag's further cases leave it empty: one gap is a missing value.
        """
        tag, case = self.cells[columns.of("tag")[0]], self.cells[columns.of("case")[0]]
        if columns.canonical and not tag.null_count():
            return
        by_case = columns.of("flow", "case", *words.PER_CASE)
        shared = [index for index in self.cells if index not in by_case]
        head = _heads(tag, case, {index: self.cells[index] for index in columns.of(*_IDENTIFYING)})
        further = head.is_not_null()
        if not further.any():
            return
        shared = [index for index in shared if self.cells[index].filter(further).null_count()]
        once = {index: _given_once(self.cells[index], head) for index in shared}
        # A repeated tag is a habit only if the whole table gives several things on first rows alone.
        habitual = [i for i in shared if once[i].any() and self.cells[i].filter(further).is_null().all()]
        if columns.canonical or len([index for index in habitual if index in columns.values]) < 2:
            habitual = []
        same_name = ~_any([_differs(self.cells[i], head) for i in columns.of("fluid")], len(tag))
        others = [_differs(self.cells[i], head) for i in columns.of("phase", "composition")]
        same_fluid = same_name & ~_any(others, len(tag))
        has_outlet = _any([self.cells[index].is_not_null() for index in columns.of("p2", "dp")], len(tag))
        for index in shared:
            fill = once[index] if index in habitual else once[index] & tag.is_null()
            if index in columns.of("p2", "dp"):
                fill &= ~has_outlet
            elif index in columns.numbers and columns.meanings[index].stem in words.FLUID_PROPERTIES:
                fill &= same_fluid
            elif index in columns.of("composition"):
                fill &= same_name
            rows = fill.arg_true()
            self._copy(index, rows, index, head.gather(rows))


def _may_have_commas(cells: Mapping[int, pl.Series], grid: Grid, columns: Columns) -> bool:
    if grid.separator == ";" or columns.site.decimal_mark == ",":
        return True
    others = (each for index, each in cells.items() if index not in columns.meanings)
    return grid.separator in ("\t", "|") and any(each.str.contains(r"^-?\d+,\d+$").any() for each in others)


def _plain_numbers(cells: Mapping[int, pl.Series], columns: Columns) -> dict[int, pl.Series]:
    """The columns of numbers as floats, if no cell of any needs a closer look. That spares a clean CSV most work."""
    text = pl.DataFrame([cells[index] for index in columns.numbers])
    for sample in (text.head(100), text):
        floats = sample.cast(pl.Float64, strict=False)
        if not floats.null_count().equals(sample.null_count()):
            return {}
    return dict(zip(columns.numbers, floats, strict=True))


def _trimmed(cells: Mapping[int, pl.Series], columns: Columns) -> dict[int, pl.Series]:
    """The columns that feed the engine, as text without the spaces round it. Stored numbers stay as they are."""
    wanted = [each for each in columns.meanings if not (each in columns.numbers and cells[each].dtype.is_numeric())]
    text = pl.DataFrame([as_text(cells[index]).alias(str(index)) for index in wanted])
    trimmed = pl.all().str.strip_chars(_INVISIBLE)
    text = text.select(trimmed).select(pl.when(pl.all() != "").then(pl.all()))
    found = dict(zip(wanted, text, strict=True))
    for index in {*wanted} - {*columns.numbers, *columns.of("tag")} if not columns.canonical else ():
        if found[index].str.contains("\n", literal=True).any():
            found[index] = found[index].str.replace_all(HYPHENATED, "${1}${2}${3}${4}")
    return found


def _any(masks: list[pl.Series], height: int) -> pl.Series:
    found = pl.repeat(False, height, eager=True)
    for mask in masks:
        found |= mask
    return found


def _heads(tag: pl.Series, case: pl.Series, identifying: Mapping[int, pl.Series]) -> pl.Series:
    """For each further case of a tag, the position of the tag's first row. Else null."""
    frame = pl.DataFrame({"tag": tag, "case": case}).with_row_index("row")
    untagged = pl.col("tag").is_null()
    starts = ~untagged & pl.col("tag").ne_missing(pl.col("tag").forward_fill().shift())
    frame = frame.with_columns(head=pl.when(starts | is_blank(pl.col("tag")) & ~untagged).then("row").forward_fill())
    if frame.select((pl.col("head").is_null() & pl.col("case").is_not_null()).any()).item():
        # The first cases come before any tag, so tags may stand beside the middle of their rows.
        return pl.repeat(None, len(tag), dtype=pl.UInt32, eager=True)
    named = pl.col("case").is_not_null()
    another = named & ~pl.struct("head", "case").is_first_distinct()
    another |= pl.lit(_any([_differs(each, frame["head"]) for each in identifying.values()], len(tag)))
    frame = frame.with_columns(another=another & untagged).with_columns(pl.col("another").cum_max().over("head"))
    further = named & (pl.col("row") != pl.col("head")) & ~(untagged & pl.col("another"))
    return frame.select(pl.when(further).then("head")).to_series()


def _differs(column: pl.Series, head: pl.Series) -> pl.Series:
    return (column != column.gather(head)).fill_null(False)


def _given_once(column: pl.Series, head: pl.Series) -> pl.Series:
    """The further cases of the tags that give this column on their first row alone."""
    filled = head.filter(column.is_not_null()).drop_nulls().unique()
    return (~head.is_in(filled.implode()) & column.gather(head).is_not_null()).fill_null(False)
