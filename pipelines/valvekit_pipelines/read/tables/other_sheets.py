"""Tell look-up and cost sheets, which never end a run, from valve tables that cannot be read, which always do."""

import re
from collections.abc import Collection, Sequence

import polars as pl

from valvekit import InputError
from valvekit.bridge import as_text, units
from valvekit_pipelines.read.files.grid import Grid, Notice
from valvekit_pipelines.read.files.numbers import holds_number
from valvekit_pipelines.read.headers.layout import SEARCHED_ROWS
from valvekit_pipelines.read.headers.phrases import phrases_of
from valvekit_pipelines.read.rows.instruments import CONTROL, RELIEF, by_tag
from valvekit_pipelines.read.tables.sheets import SheetRead
from valvekit_pipelines.read.tables.tags import has_load, tag_keys

_MONEY = re.compile(
    r"(?i)(?<![a-z])(?:costs?|costing|prices?|pricing|quot(?:e|ation)s?|budget|amount|usd|eur|gbp|cny|rmb|inr)(?![a-z])"
    r"|[$€£¥￥]|价|金额|费用|成本|预算"
)
_LOOK_UP = re.compile(
    r"(?i)look[-_ ]?ups?|(?<![a-z])(?:ref(?:erence)?s?|library|constants?|propert(?:y|ies)|conversions?|legend|helper|"
    r"drop[-_ ]?downs?|pick[-_ ]?lists?|catalog(?:ue)?s?|fluids)(?![a-z])|^(?:lists?|tables?)$|"
    r"(?:fluid|steam|gas|pipe|cv|kv|orifice|capacity)[-_ ](?:table|list|data)|物性|参考|查询|对照|常数|字典|介质表"
)
_MACHINES = re.compile(
    r"(?i)(?:pumps?|compressors?|fans?|blowers?|(?:heat )?exchangers?|equipment)(?:[-_ ](?:list|data|schedule))?|"
    r"(?:机?泵|压缩机|风机|换热器|设备)(?:一览|数据)?(?:表|清单)?"
)
_FLUIDS = re.compile(
    r"(?i)(?:site[-_ ]?)?fluids?|(?:material[-_ ]?)?streams|stream[-_ ]?table|(?:流体|介质|物流|流股)(?:物性)?表?"
)
_ANY_TAG = r"^\S*\p{L}\S*-\p{L}?\d\d\S*$"
_HEADER_ROWS = 12


def valve_tags(grid: Grid) -> list[str]:
    """The cells that look like the tags of control or safety valves, whatever stands over them."""
    cells = _texts(grid).to_frame("cell").filter(pl.col("cell").str.len_chars() < 25)
    return cells.filter(by_tag(pl.col("cell")).is_in([CONTROL, RELIEF]))["cell"].to_list()


def is_named_fluids(grid: Grid) -> bool:
    return not grid.hidden and bool(_FLUIDS.fullmatch((grid.sheet or "").strip()))


def is_about_money(read: SheetRead) -> bool:
    columns = read.block.columns if read.block else None
    headers = [*map(columns.header, range(len(columns.parts)))] if columns else _texts(read.grid, _HEADER_ROWS)
    return any(_MONEY.search(each) for each in (_title(read.grid), *headers))


def set_aside(sheets: Sequence[SheetRead], named: Collection[str]) -> None:
    """Settle which sheets are refused and which are listed as skipped. `named` files were asked for by name."""
    for sheet in (each for each in sheets if not (each.tables or each.understood)):
        sheet.notices = []
    if len(sheets) < 2:
        return
    good = [each for each in sheets if each.tables and (_is_tagged(each) or not _only_looks_usable(each))]
    if not good:
        for sheet in (each for each in sheets if each.refusal and each.block):
            if is_about_money(sheet) or not (_is_tagged(sheet) or valve_tags(sheet.grid)):
                # It competes with the others to be the sheet that the refusal names.
                sheet.lack, sheet.refusal = sheet.refusal, None
        return
    tagged = any(map(_is_tagged, good))
    with_loads = [each for each in good if each.block and has_load(each.block.columns)]
    for sheet in sheets:
        if sheet.tables and tagged and not _is_tagged(sheet) and _only_looks_usable(sheet):
            _skip(sheet, "a look-up table: it names no tag")
        elif sheet.tables and with_loads and _is_priced_copy(sheet, with_loads):
            _skip(sheet, "a cost sheet")
    files = {each.grid.file for each in sheets if each.tables or each.understood}
    unread = [each for each in sheets if not each.tables and (each.refusal or (each.lack and not each.understood))]
    known = _keys(sheets) if unread else set()
    for sheet in unread:
        _judge(sheet, known, whole_file=sheet.grid.file in named and sheet.grid.file not in files)


def nearest_lack(sheets: Sequence[SheetRead]) -> InputError | None:
    """What keeps the sheet that came nearest to being a table from being one."""

    def nearness(sheet: SheetRead) -> tuple[bool, int, int]:
        explained = sheet.block.columns.fit[0] if sheet.block else 0
        return bool(valve_tags(sheet.grid)) and not is_about_money(sheet), explained, sheet.grid.cells.width

    lacking = [each for each in sheets if each.lack]
    if not lacking:
        return None
    nearest = max(lacking, key=nearness)
    if any(each.understood for each in sheets) and not (nearest.block or valve_tags(nearest.grid)):
        return None
    count = len({each.grid.place() for each in sheets})
    return nearest.lack if count == 1 else InputError(f"{nearest.lack} Of {count:,} sheets, this one came nearest.")


def _judge(sheet: SheetRead, known: set[str], whole_file: bool) -> None:
    grid, block, cause = sheet.grid, sheet.block, sheet.refusal or sheet.lack
    if not grid.cells.width:
        return
    if block and not grid.cells[block.start : block.end].select(pl.any_horizontal(pl.all().is_not_null()).any()).item():
        # An export that has lost its rows is no look-up table.
        sheet.refusal = cause if whole_file and block.columns.usable else None
        return
    valves = valve_tags(grid)
    news = {*tag_keys(pl.Series(valves, dtype=pl.String))} - known
    loaded, usable = bool(block and has_load(block.columns)), bool(block and block.columns.usable)
    tagged = bool(valves) or _is_tagged(sheet) or _has_tags(grid)
    if is_about_money(sheet) and (_MONEY.search(_title(grid)) or not (loaded or usable) or (valves and not news)):
        _skip(sheet, "a cost sheet")
    elif not valves and not (tagged and loaded) and _LOOK_UP.search(_title(grid)):
        _skip(sheet, "a look-up table")
    elif not valves and not usable and not whole_file and _MACHINES.fullmatch(_title(grid).strip()):
        _skip(sheet, "a list of other equipment", cause if loaded else None)
    elif sheet.refusal:
        if not tagged and block and not (loaded and usable):
            _skip(sheet, "a look-up table: it names no tag", cause if loaded else None)
    elif tagged and (whole_file or (news and _has_duties(grid))) and not (block and not loaded and not news):
        sheet.refusal = cause
    elif news or (valves and loaded) or whole_file:
        what = f"It names {len(news):,} valve tag(s) that no table has, such as {_first(valves, news)}. " * bool(news)
        sheet.notices.append(Notice(f"{what}It was not read: {_without_place(cause, grid)}"))


def _first(tags: list[str], keys: Collection[str]) -> str:
    return next(
        (tag for tag, key in zip(tags, tag_keys(pl.Series(tags, dtype=pl.String)), strict=True) if key in keys), ""
    )


def _without_place(cause: InputError | None, grid: Grid) -> str:
    return str(cause).removeprefix(grid.place()).lstrip(":, ")


def _skip(sheet: SheetRead, reason: str, cause: InputError | None = None) -> None:
    sheet.tables, sheet.skipped, sheet.refusal, sheet.lack = [], [], None, None
    sheet.notices = [Notice(f"It has flows, and was not read: {_without_place(cause, sheet.grid)}")] if cause else []
    sheet.skip_sheet(reason)


def _title(grid: Grid) -> str:
    return grid.file.rpartition(".")[0] if grid.sheet is None or re.fullmatch(r"\w+1", grid.sheet) else grid.sheet


def _texts(grid: Grid, rows: int = SEARCHED_ROWS) -> pl.Series:
    columns = [as_text(column) for column in grid.cells.head(rows) if column.dtype in (pl.String, pl.Categorical)]
    names = pl.Series(grid.cells.columns if grid.named else [], dtype=pl.String)
    return pl.concat([names, *columns]).drop_nulls().str.strip_chars().unique(maintain_order=True)


def _is_tagged(sheet: SheetRead) -> bool:
    return bool(sheet.block and sheet.block.columns.of("tag")) or any("tag" in t.frame.columns for t in sheet.tables)


def _has_tags(grid: Grid) -> bool:
    return _texts(grid).str.contains(_ANY_TAG).any()


def _has_duties(grid: Grid) -> bool:
    """Whatever its language, a table with flows and pressures shows them by its units."""
    stated = {each.unit for text in _texts(grid, _HEADER_ROWS) for each in phrases_of(text) if each.unit}
    flows = (units.MASS_FLOW, units.VOLUME_FLOW, units.NORMAL_FLOW)
    numbers = sum(holds_number(column).any() for column in grid.cells.head(SEARCHED_ROWS))
    has_flow = any(dimension.knows(unit) for unit in stated for dimension in flows)
    return numbers > 1 and has_flow and any(map(units.PRESSURE.knows, stated))


def _only_looks_usable(sheet: SheetRead) -> bool:
    """A table of fluids or of capacities has a pressure column too. Ask this only of one with no tags."""
    if sheet.block is None or valve_tags(sheet.grid):
        return False
    columns = sheet.block.columns
    asks_nothing = not has_load(columns) and not columns.of("rated_kv", "rated_cv", "model", "orifice_area", "orifice")
    named = _LOOK_UP.search(_title(sheet.grid)) or _MONEY.search(_title(sheet.grid))
    return (columns.kind.name in (CONTROL, RELIEF) and asks_nothing) or bool(named and not _has_tags(sheet.grid))


def _is_priced_copy(sheet: SheetRead, with_loads: Sequence[SheetRead]) -> bool:
    if sheet.block is None or has_load(sheet.block.columns) or not is_about_money(sheet):
        return False
    return bool(_MONEY.search(_title(sheet.grid))) or _keys([sheet]) <= _keys(with_loads)


def _keys(sheets: Sequence[SheetRead]) -> set[str]:
    """The tags that were read, or that are listed among the skipped rows."""
    frames = [frame for each in sheets for frame in (*(table.frame for table in each.tables), *each.skipped)]
    tags = [as_text(frame["tag"]).unique() for frame in frames if "tag" in frame.columns]
    return {*tag_keys(pl.concat(tags)).drop_nulls()} if tags else set()
