"""A form whose cases stand one below another, under captions such as `Fire case`, as a form for each case."""

import re
from dataclasses import replace

from valvekit_pipelines.read.headers.phrases import case_named, unit_in
from valvekit_pipelines.read.headers.words import CASES, OF_THE_CASE, OF_THE_FLUID, OVERPRESSURES
from valvekit_pipelines.read.layouts.forms import words
from valvekit_pipelines.read.layouts.forms.cells import Cell, Row
from valvekit_pipelines.read.layouts.forms.names import Names, section_of

_CAPTION = (
    r"(?i).+(?:\b(?:case|scenario|contingency)|工况)|(?:case|scenario|工况) ?(?:\d|[a-h]\b|[一二三四五六:：-]).*|"
    r"(?:external |pool )?fire|blocked (?:outlet|discharge)|thermal (?:expansion|relief)|tube rupture|gas blow-?by|"
    r"[a-z ]+ failure|(?:外部)?火灾|出口(?:堵塞|关闭)"
)
_FLUID = {"fluid", "phase", "composition"}
_LOADS = words.FLOWS | {"wetted_area", "upstream_valve"}
_OF_A_BLOCK = OF_THE_CASE | _LOADS | _FLUID | {"environment_factor", "drainage"}


def one_form_a_case(rows: list[Row], names: Names) -> list[list[Row]]:
    """Each has its block's lines, and those that stand outside all blocks. A form with no such blocks stays whole."""
    shared, blocks, current = list[Row](), dict[Cell, list[Row]](), None
    for row in rows:
        if caption := _caption(row, names):
            current = blocks[caption] = []
            continue
        if _ends_blocks(row, names):
            current = None
        (shared if current is None else current).append(row)
    # One line `Case` names the whole form's case.
    captioned = len(blocks) > 1 or any(_content(row) == [*blocks] for row in rows)
    if not (blocks and captioned) or all(case_named(each.name) in CASES for each in blocks):
        return [rows]
    stems = {caption: [_stems(row, names) for row in block] for caption, block in blocks.items()}
    of_blocks = [set().union(*each) for each in stems.values()]
    has_own_load = any(_stems(row, names) & _LOADS for row in shared)
    # A lone `Fire case` may be a line that was left blank.
    lone = len(blocks) == 1 and not has_own_load and not _stands_out(*next(iter(blocks.items())))
    if lone or not all(each & _LOADS for each in of_blocks) or any(_is_wide(row, names) for row in rows):
        return [rows]
    for caption, block in blocks.items():
        # The valve's own lines may follow the last block with no caption between.
        for row, own in zip([*block], stems[caption], strict=True):
            if own and not own & _OF_A_BLOCK and sum(own <= each for each in of_blocks) == 1:
                block.remove(row)
                shared.append(row)
    return [*[shared] * has_own_load, *(_with_shared(shared, *each, names) for each in blocks.items())]


def _content(row: Row) -> Row:
    return [cell for cell in row if cell.holds != "line number"]


def _caption(row: Row, names: Names) -> Cell | None:
    """A caption, or the value of a line `Case`."""
    cells = _content(row)
    if len(cells) == 2 and cells[0].holds == "words" and names.stem(cells[0].name) == "case":
        return cells[1] if cells[1].holds != "blank" else None
    if len(cells) != 1 or len(name := cells[0].name) > 60 or not re.fullmatch(_CAPTION, name):
        return None
    return cells[0] if case_named(name) or (section_of(name) is None and not names.meaning(name)) else None


def _ends_blocks(row: Row, names: Names) -> bool:
    cells = _content(row)
    section = section_of(cells[0].name) if len(cells) == 1 and not names.meaning(cells[0].name) else None
    return section not in (None, words.PROCESS)


def _stands_out(caption: Cell, block: list[Row]) -> bool:
    labels = [cell for row in block for cell in _content(row)[:1]]
    widest = max((cell.right for cell in labels), default=0)
    return caption.right > widest or (caption.text.isupper() and not any(cell.text.isupper() for cell in labels[:1]))


def _stems(row: Row, names: Names) -> set[str]:
    """Of the label that a row begins with, and of any that follow a value."""
    cells = _content(row)
    labels = [*cells[:1], *(cell for cell in cells[2:-1] if not unit_in(cell.name))]
    return {stem for cell in labels if cell.holds == "words" and (stem := names.stem(cell.name))}


def _is_wide(row: Row, names: Names) -> bool:
    """Cases or tags across, or a case's line beside the valve's: no one block can have such a row."""
    stems = _stems(row, names)
    several = sum(cell.holds == "number" for cell in row) > 1 and len(stems) == 1 and stems <= _LOADS
    return several or bool(stems & _OF_A_BLOCK and stems - _OF_A_BLOCK - {"tag"})


def _with_shared(shared: list[Row], caption: Cell, block: list[Row], names: Names) -> list[Row]:
    """A block's own line wins. It never takes another's load, or the properties of another fluid."""
    barred = set().union(*(_stems(row, names) for row in block)) | _LOADS | {"case"}
    has_own_load = any(_stems(row, names) & _LOADS for row in shared)
    if barred & _FLUID and any(_stems(row, names) & _FLUID for row in shared):
        barred |= OF_THE_FLUID | _FLUID
    if has_own_load:
        barred |= OVERPRESSURES
    label = _content(block[0])[0]
    first = replace(caption, column=label.column, right=label.column, text="Case", holds="words", marked=True)
    # Whole, `Case 1` would be taken for another label.
    text = re.sub(r"(?i)^(?:case|scenario|工况)[\s._#:：-]*", "", caption.name) or caption.name
    name = replace(caption, text=text, column=label.right + 1, right=label.right + 1, holds="words", marked=False)
    kept = [row for row in shared if not _stems(row, names) & barred]
    return sorted([*kept, [first, name], *block], key=lambda row: row[0].row)
