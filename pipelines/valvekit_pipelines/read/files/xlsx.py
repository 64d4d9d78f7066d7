"""xlsx workbooks. Calamine reads the values; what it leaves out is picked from the sheet's XML.

It gives an error cell or a formula with no result as empty, and 10 % as 0.1. Each would be a silent misreading.
"""

import html
import posixpath
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

import polars as pl
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from valvekit_pipelines.read.files import grid as limits
from valvekit_pipelines.read.files.grid import CellBudget, Grid, Merge
from valvekit_pipelines.read.files.shown import Display, display_of, sheet_grid
from valvekit_pipelines.read.files.xlsx_parts import VALUE, Fonts, cells_with, column_number, with_sheet, without_gaps

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_FAR_CELL = re.compile(rb"r=[\"'](?![A-Z][0-9]{1,5}+\")(?<=\sr=.)(?:[A-Za-z]{3}|[G-Zg-z][A-Za-z]|[A-Za-z]*\d{6})")
"""A cell past column FZ or row 99,999. Without one, a sheet is within the limit on cells.

The lookahead only saves time: it dismisses the usual cell at once.
"""
_FORMULA = re.compile(rb"<(?:\w+:)?f(?: [^>]*)?>([^<]*)")


def read_xlsx(path: Path, archive: ZipFile, name: str) -> list[Grid]:
    strings = _unpack_strings(archive)
    styles = ElementTree.fromstring(archive.read("xl/styles.xml")) if "xl/styles.xml" in archive.namelist() else None
    parts, displays, fonts = _sheet_parts(archive), _displays(styles), Fonts(styles, strings)
    sizes, budget, grids = [*map(len, strings)], CellBudget(name), []
    never_calculated = bool(re.search(rb"fullCalcOnLoad=.(1|true)", archive.read("xl/workbook.xml")))
    with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as workbook:
        for each in workbook.sheets_metadata:
            if each.typ != SheetTypeEnum.WorkSheet:
                continue
            if each.visible != SheetVisibleEnum.Visible:
                grids.append(Grid(name, each.name, pl.DataFrame(), hidden=True))
                continue
            xml, kept = without_gaps(archive.read(parts[each.name]))
            if _FAR_CELL.search(xml):
                height, width = _extent(xml)
                budget.check(each.name, height, width, kept.numbers[height - 1] + 1 if kept.is_cut else None)
            _check_text_size(name, xml, sizes)
            if kept.is_cut:
                with CalamineWorkbook.from_filelike(with_sheet(archive, parts[each.name], xml)) as shortened:
                    sheet = shortened.get_sheet_by_name(each.name)
            else:
                sheet = workbook.get_sheet_by_name(each.name)
            bottom, right = sheet.end or (-1, -1)
            budget.spend(each.name, bottom + 1, right + 1)
            rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
            _restore(name, rows, xml, displays, never_calculated)
            merges = [Merge(*start, *end) for start, end in sheet.merged_cell_ranges or ()]
            grids.append(kept.placed(sheet_grid(name, each.name, rows, merges, False, fonts.of_cells(name, xml))))
    return grids


def _unpack_strings(archive: ZipFile) -> list[bytes]:
    """The XML of each shared string. Unpacking here also proves the declared sizes, which Calamine trusts."""
    for member in archive.namelist():
        if member.lower().endswith((".xml", ".rels")) and not re.search(r"worksheets/[^/]+$", member):
            with archive.open(member) as part:
                while part.read(1 << 20):
                    pass
    found = [member for member in archive.namelist() if member.lower() == "xl/sharedstrings.xml"]
    return re.split(rb"</(?:\w+:)?si>|<(?:\w+:)?si ?/>", archive.read(found[0])) if found else [b""]


def _check_text_size(name: str, xml: bytes, strings: list[int]) -> None:
    """One long shared string, used by many cells, is copied for each of them."""
    if max(strings) * (len(xml) // 20) > limits.MAX_WORKBOOK_BYTES:
        used = re.findall(rb"t=.s.[^>]*>\s*<(?:\w+:)?v>(\d+)", xml)
        if (size := sum(strings[int(index)] for index in used)) > limits.MAX_WORKBOOK_BYTES:
            raise limits.too_large(name, size)


def _sheet_parts(archive: ZipFile) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    members = {member.lower(): member for member in archive.namelist()}
    targets = {
        link.attrib["Id"]: posixpath.normpath(posixpath.join("/xl", link.attrib["Target"])).lstrip("/").lower()
        for link in links
    }
    return {
        sheet.attrib["name"]: members.get(targets.get(value, ""), "")
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet")
        for key, value in sheet.attrib.items()
        if key.endswith("}id")
    }


def _displays(styles: ElementTree.Element | None) -> dict[bytes, Display]:
    """The styles whose number format adds to a number's meaning."""
    if styles is None:
        return {}
    formats = _BUILT_IN_FORMATS | {
        each.attrib["numFmtId"]: each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    return {
        b"%d" % index: display
        for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if (display := display_of(formats.get(style.get("numFmtId", ""), "")))
    }


def _extent(xml: bytes) -> tuple[int, int]:
    """The last row and column that hold a value. Cells that are only formatted do not count."""
    cells = pl.Series([xml]).cast(pl.String).str.extract_all(r"""\sr=["'][A-Za-z]+\d+["'](?:[^>]*[^/>])?>\s*<[^/]""")
    found = cells.explode().drop_nulls().str.extract_groups(r"([A-Za-z]+)(\d+)").struct.unnest()
    columns = (column_number(each) for each in found["1"].unique())
    return max(found["2"].cast(pl.Int64).top_k(1), default=0), max(columns, default=0) + 1


def _restore(name: str, rows: list[list[Any]], xml: bytes, displays: Mapping[bytes, Display], stale: bool) -> None:
    def cells(marker: bytes) -> Iterator[tuple[int, int, re.Match[bytes], bytes]]:
        return cells_with(name, marker, xml)

    def put(row: int, column: int, text: str) -> None:
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = text

    if displays:
        for row, column, match, _ in cells(rb" s=[\"'](%b)[\"']" % b"|".join(displays)):
            if row < len(rows) and column < len(rows[row]) and type(rows[row][column]) in (float, int):
                put(row, column, displays[match[1]].show(rows[row][column]))
    for row, column, _, cell in cells(rb" t=[\"']e[\"']"):
        put(row, column, value[1].decode() if (value := VALUE.search(cell)) else "#ERROR")
    prefix = re.search(rb"<(\w+:)?sheetData", xml)
    for row, column, _, cell in cells(b"<%bf[ >/]" % ((prefix and prefix[1]) or b"")):
        value, formula = VALUE.search(cell), _FORMULA.search(cell)
        # A program that writes formulas without working them out leaves no result, or a placeholder of 0.
        if (value is None and not re.search(rb" t=.str.", cell)) or (stale and value and value[1] == b"0"):
            put(row, column, "=" + html.unescape(formula[1].decode() if formula else "formula"))
