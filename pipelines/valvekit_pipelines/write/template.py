"""A blank workbook to fill in, built from the kinds' declarations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_range_abs

from valvekit.bridge import Field, Kind, site_format

_ROWS = 20_000
"""How far down the drop-down lists reach."""
_FLOW_UNITS = ("kg/h", "t/h", "lb/h", "m3/h", "l/min", "gpm", "Am3/h", "acfm", "Nm3/h", "Sm3/h", "scfh", "MMscfd")
_FLUIDS = "Fluids"
_ADVICE = (
    "Fill in the sheets that you need: one row for each tag in each operating case. Then run: valvekit size FILE",
    "Leave blank what you do not know. valvekit looks it up, or assumes it and says so, or asks for it.",
    "A column's name ends in its unit. For another unit, rename it: p1_bara becomes p1 [psig].",
    "Dark headers are the main columns. You may delete columns and sheets, and add your own.",
)


@dataclass(frozen=True)
class _Column:
    name: str
    help: str
    unit: str = ""
    allowed: str = ""
    choices: tuple[str, ...] = ()
    text: bool = False
    main: bool = False


def write_template(kinds: Sequence[Kind], path: Path) -> None:
    with xlsxwriter.Workbook(str(path), {"in_memory": True, "strings_to_formulas": False}) as book:
        columns = {kind.name: _columns(kind) for kind in kinds}
        if len(kinds) > 1:
            columns[_FLUIDS] = _fluid_columns()
        sheets = {name: book.add_worksheet(name) for name in columns}
        _write_help(book, columns)
        lists = _Lists(book.add_worksheet("lists"))
        for name, sheet in sheets.items():
            _write_table(book, sheet, columns[name], lists)


def _columns(kind: Kind) -> list[_Column]:
    """The tag and case, the main columns, then the rest. All flows share a column, with its unit beside it."""
    fields = [field for field in kind.fields.values() if not field.hidden]
    main = {"tag", "case", "phase", "fluid", "t1", *kind.required, *kind.signature}
    columns = [_column(field, field.name in main) for field in fields if field.family != "flow"]
    if any(field.family == "flow" for field in fields):
        meaning = "The flow's unit tells mass and volume apart. For a gas, Am3/h is actual, and Nm3/h is at 0 °C."
        after = next((index + 1 for index, each in enumerate(columns) if each.name == "fluid"), len(columns))
        columns[after:after] = [
            _Column("flow", "The flow, in the unit beside it.", "see flow_unit", "at least 0", main=True),
            _Column("flow_unit", meaning, allowed="any unit of flow", choices=_FLOW_UNITS, main=True),
        ]
    first = ("tag", "case", "phase", "fluid", "flow", "flow_unit", "composition")
    return sorted(columns, key=lambda column: (column.name not in first, not column.main))


def _fluid_columns() -> list[_Column]:
    """Of the sheet that defines the site's own fluids."""
    helps = {
        "fluid": "A name of your own, for the other sheets' column fluid. Give it a row for each temperature.",
        "phase": "The phase that the properties are for.",
        "composition": "Mole fractions or percent, as in `methane 90, ethane 6, CO2 4`. Leave the properties blank.",
        "t1": "The temperature at which this row's properties hold.",
        "density": "Density at this row's temperature.",
        "sg": "Specific gravity. A single one beside two viscosities is an oil's, at 15 °C.",
        "vapor_pressure": "A liquid's vapour pressure at this row's temperature.",
        "z": "A gas's compressibility factor at this row's temperature and pressure.",
    }
    fields = (
        site_format.FIELDS[name] for name in ("fluid", "phase", "composition", "t1", "p1", *site_format.PROPERTIES)
    )
    return [_column(replace(each, help=helps.get(each.name, each.help)), each.name == "fluid") for each in fields]


def _column(field: Field, main: bool) -> _Column:
    choices = ("min", "normal", "max") if field.name == "case" else tuple(field.choices)
    allowed = "text" if field.text else field.allowed
    return _Column(field.column, field.help, field.dimension.label, allowed, choices, field.text, main)


class _Lists:
    """A list typed into a drop-down may have only 255 characters, so a longer one stands on a hidden sheet."""

    def __init__(self, sheet: Any) -> None:
        self._sheet, self._columns = sheet, dict[tuple[str, ...], int]()
        sheet.hide()

    def source(self, choices: tuple[str, ...]) -> list[str] | str:
        if len(",".join(choices)) <= 255:
            return list(choices)
        column = self._columns.setdefault(choices, len(self._columns))
        self._sheet.write_column(0, column, choices)
        return f"={self._sheet.name}!{xl_range_abs(0, column, len(choices) - 1, column)}"


def _write_table(book: Any, sheet: Any, columns: list[_Column], lists: _Lists) -> None:
    styles = {
        True: book.add_format({"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F4E79"}),
        False: book.add_format({"bold": True, "bg_color": "#DDE5EE"}),
    }
    as_text = book.add_format({"num_format": "@"})
    for index, column in enumerate(columns):
        width = max(12, len(column.name) + 3, *(min(len(each) + 3, 22) for each in column.choices))
        sheet.set_column(index, index, width, as_text if column.text else None)
        sheet.write_string(0, index, column.name, styles[column.main])
        hint = {"input_title": column.name[:32], "input_message": _shortened(column.help)}
        sheet.data_validation(0, index, 0, index, {"validate": "any", **hint})
        # The reader knows more spellings and units than a list shows, so other text is not turned away.
        rule = {"validate": "list", "source": lists.source(column.choices), "show_error": False}
        sheet.data_validation(1, index, _ROWS, index, {**(rule if column.choices else {"validate": "any"}), **hint})
    sheet.freeze_panes(1, 1)


def _shortened(text: str) -> str:
    return text if len(text) <= 255 else f"{text[:240]}… See help."


def _write_help(book: Any, columns: dict[str, list[_Column]]) -> None:
    sheet, wrapped = book.add_worksheet("help"), book.add_format({"text_wrap": True, "valign": "top"})
    for index, width in enumerate((18, 30, 14, 45, 90)):
        sheet.set_column(index, index, width)
    sheet.write_column(0, 0, _ADVICE)
    top = len(_ADVICE) + 1
    sheet.write_row(top, 0, ("Sheet", "Column", "Its unit", "Allowed", "Meaning"), book.add_format({"bold": True}))
    rows = [(name, each.name, each.unit, each.allowed, each.help) for name in columns for each in columns[name]]
    for number, row in enumerate(rows, top + 1):
        sheet.write_row(number, 0, row, wrapped)
    sheet.autofilter(top, 0, top + len(rows), 4)
    sheet.freeze_panes(top + 1, 0)
