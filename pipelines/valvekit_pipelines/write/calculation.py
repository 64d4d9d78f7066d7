"""Print a calculation sheet that an engineer can check line by line, and sign."""

import textwrap
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby

from valvekit import Settings, __version__
from valvekit.bridge import LOOK_UP_TOLERANCE, TOLERANCE, Line, iec_constants
from valvekit_pipelines.write.present import figure, is_looked_up, settings_in_words
from valvekit_pipelines.write.summary import place_of
from valvekit_pipelines.write.terminal import Styled, say, say_table
from valvekit_pipelines.write.worked import WorkedCase

_WIDTH = 110
_Row = Sequence[object]


def print_calculation(cases: Sequence[WorkedCase], settings: Settings) -> None:
    say(Styled(f"Calculation sheet: {cases[0].sheet.tag}", "heading"))
    say(f"valvekit {__version__}, {date.today()}. Worked by the scalar reference, and shown to six figures.")
    say_table(settings_in_words(settings))
    for case in cases:
        _print_case(case)
    say()
    say("=" * _WIDTH)
    if differing := sorted({name for case in cases for name in case.disagreements}):
        say(
            Styled("DO NOT SIGN", "fail"),
            f": the kernels of `valvekit size` differ from this in {', '.join(differing)}.",
        )
        return
    if not all(case.sheet.in_error for case in cases):
        say(f"The kernels of `valvekit size` give the same results, to {TOLERANCE:g}.")
    if any(case.sheet.checks for case in cases):
        say(f"Looked-up values are within {LOOK_UP_TOLERANCE:.2%} of CoolProp's, wherever that has them.")
    for role in ("Prepared", "Checked", "Approved"):
        say()
        say(f"{role} by".ljust(13), "_" * 36, "   Date ", "_" * 16)


def _print_case(case: WorkedCase) -> None:
    sheet, kind = case.sheet, case.sheet.kind
    say()
    say("=" * _WIDTH)
    name = f"{sheet.tag}, case {sheet.case}" if sheet.case else sheet.tag
    say(Styled(name, "heading"), ": ", Styled(case.row["status"]))
    say(f"{kind.title}, from {place_of(case.row)}")
    _section("Inputs", [("column", "as typed", "as understood", ""), *_inputs(case)])
    if carried := [(_line(each.header), _line(each.typed)) for each in case.inputs if each.field is None]:
        _section("Not used in the calculation", carried)
    for title, role in (("Assumed", "assumed"), ("Looked up", "looked up")):
        lines = [line for line in sheet.lines if line.role == role]
        _section(title, [(*_named(line), line.equation or line.clause) for line in lines])
    _print_steps(case)
    outputs = [(name, output) for name, output in kind.outputs.items() if case.row.get(name) is not None]
    outputs = [(name, output) for name, output in outputs if not is_looked_up(name)]
    _section("Results", [(name, _quantity(sheet.values.get(name), output.dimension.label)) for name, output in outputs])
    _heading("Findings")
    for severity, rule, message in case.findings.select("severity", "rule", "message").iter_rows():
        first, *rest = textwrap.wrap(f"{message} [{rule}]", _WIDTH - 11, break_on_hyphens=False)
        say("  ", Styled(severity.ljust(9), severity), first)
        for line in rest:
            say(" " * 11, line)
    if case.findings.is_empty():
        say("  None.")


def _inputs(case: WorkedCase) -> Iterator[_Row]:
    sheet, fields = case.sheet, case.sheet.kind.fields
    for each in case.inputs:
        if each.field:
            field, value = fields[each.field], sheet.inputs[each.field]
            understood = _quantity(value, field.dimension.label)
            if each.blank or value is None:
                understood = "blank" if each.blank else Styled("not understood", "error")
            name = field.family if field.hidden and field.family else field.name
            yield _line(each.header), _line(each.typed), name, understood
    typed = {"tag", "case", *(each.field for each in case.inputs if not each.blank)}
    for name, value in sheet.inputs.items():
        if name not in typed and value is not None and not name.startswith("_"):
            origin = "(settings)" if fields[name].column in sheet.settings.defaults else "(another table)"
            yield origin, "", name, _quantity(value, fields[name].dimension.label)


def _print_steps(case: WorkedCase) -> None:
    """In the order worked, under the clause that each run of steps comes from."""
    sheet = case.sheet
    _heading("Calculation")
    steps = [line for line in sheet.lines if line.role == "step"]
    rows = [(*_named(line), line.equation) for line in steps]
    widths = [max((len(row[index]) for row in rows), default=0) for index in (0, 1)]
    number = 0
    for clause, lines in groupby(steps, lambda line: line.clause):
        if clause:
            say(f"  {clause}")
        elif number:
            say("  General")
        for _ in lines:
            name, value, equation = rows[number]
            number += 1
            say(f"  {number:>4}  {name.ljust(widths[0])}  {value.ljust(min(widths[1], 24))}  {equation}")
    if constants := iec_constants(steps):
        values = ", ".join(f"{name} = {figure(value)}" for name, value in constants.items())
        say(f"  where C is Kv, and for mm, bar, kg/h and m³/h: {values}")
    if sheet.in_error:
        say("  None: this case cannot be sized. The findings say why.")
    elif sheet.failure:
        say("  ", Styled("The reference stopped here", "fail"), f": {sheet.failure}")


def _named(line: Line) -> tuple[str, str]:
    return line.name, _quantity(line.value, line.unit)


def _quantity(value: object, unit: str) -> str:
    return "none" if value is None else f"{figure(value)} {unit}".strip()


def _line(text: str) -> str:
    return " ".join(text.split())


def _heading(title: str) -> None:
    say()
    say(Styled(title, "heading"))


def _section(title: str, rows: Sequence[_Row]) -> None:
    if rows:
        _heading(title)
        say_table(rows)
