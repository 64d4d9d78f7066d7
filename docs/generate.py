"""Write the pages that come from the declarations and the published cases: `python docs/generate.py`."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import polars as pl

from valvekit import Settings
from valvekit.core.declaring.fields import Field, Output
from valvekit.core.declaring.kind import Kind, Part
from valvekit.core.running.sized import size
from valvekit.registry import KINDS

DOCS = Path(__file__).parent
CASES = {
    "control_valves_metric": "control_valves",
    "control_valves_us": "control_valves",
    "control_valves_dacheng": "control_valves",
    "viscous_full_trim": "control_valves",
    "relief_valves_nbt": "relief_valves",
    "relief_valves_api": "relief_valves",
    "relief_valves_loads": "relief_valves",
    "relief_valves_piping": "relief_valves",
    "lines": "lines",
    "elbow": "lines",
    "system_exit": "systems",
    "blowdown_measured": "blowdowns",
}
UNPUBLISHED = [
    ("Wetted area from a vessel's shape", "`fluids.geometry`: to 1e-6, and torispherical heads to 0.5 % of the wall"),
    ("Fire on a gas-filled vessel", "API 521's other form, A = F' A'/√P1, written without its text at hand"),
    ("A burst tube with gas or liquid", "`fluids`' API 520 nozzle, and Bernoulli's equation"),
    ("Gas blow-by", "`fluids`' IEC 60534 gas equation"),
    (
        "A valve solved together with its pipes",
        "A bare valve between the same pressures. The cases below test each pipe",
    ),
    ("Two phases in a valve's pipes", "`fluids`' isothermal gas, which ω = 1 must equal"),
    ["A known fluid's nozzle and outlet", "CoolProp, as [its page](real-fluids.md#models) says"],
    ["A known fluid's line", "A march on CoolProp, to 0.03 %, on 24 seeded rows of six fluids and a natural gas"],
    ["A known fluid's blowdown", "A stepwise emptying on CoolProp, to 0.2 %, for five fluids and a natural gas"],
    (
        "Multi-stage and low-noise trims",
        "Our own arithmetic, stage by stage. The noise credits are within the Fisher handbook's figures",
    ),
]
GENERATED = "<!-- Written by docs/generate.py. Edit the declarations, then run it. -->"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    body = ["| " + " | ".join(str(cell).replace("|", "\\|") for cell in row) + " |" for row in rows]
    return "\n".join(["| " + " | ".join(header) + " |", "|" + "---|" * len(header), *body]) if body else ""


def sections() -> list[tuple[str, Kind, list[Part]]]:
    """The parts that most kinds share, then each kind's own."""
    first = next(iter(KINDS.values()))
    shared = [part for part in first.parts if sum(part in kind.parts for kind in KINDS.values()) >= len(KINDS) - 1]
    own = [(f"`{name}`", kind, [part for part in kind.parts if part not in shared]) for name, kind in KINDS.items()]
    return [("All tables", first, shared), *own]


def input_row(field: Field) -> list[str]:
    allowed = "text" if field.text else field.allowed.removeprefix("one of ")
    taken = f"it is taken as {field.assumed}" if field.assumed else "a value is assumed"
    assumed = f" If it matters and is blank, {taken}, {field.assumption.split('. ')[0]}." if field.assumption else ""
    return [f"`{field.column}`", field.help + assumed, allowed]


def output_row(kind: Kind, output: Output) -> list[str]:
    values = f" One of {', '.join(output.choices)}." if output.choices else ""
    given = [kind.fields[name].column for name in output.given if name in kind.fields]
    when = ", ".join(f"`{name}`" for name in given[:4]) + (", …" if len(given) > 4 else "")
    return [f"`{output.name}`", output.help + values, when or "always"]


def columns() -> list[str]:
    page = [
        "# Columns",
        "One row is one tag in one operating case. A column's name ends in its unit. Any other unit goes in the "
        "header, as in `p1 [psig]`, or in a column beside it, as in `flow` and `flow_unit`. For a bare `flow` the unit "
        "tells mass, actual volume and standard volume apart. Nm³ is at 0 °C, Sm³ at 15 °C and scf at 60 °F, all at "
        "1.01325 bar. Vapour and critical pressures are absolute by definition, and set pressures gauge.",
        "Every result has `status`: `ok`, `warning`, `fail` (sized, and the equipment does not do the job) or `error` "
        "(not sized: its outputs are null). Your own columns are kept; one with an output's name gains `_input`.",
    ]
    for title, kind, parts in sections():
        inputs = [input_row(field) for part in parts for field in part.fields if not field.hidden]
        outputs = [output_row(kind, output) for part in parts for output in part.outputs]
        page += [f"## {title}", table(["Input", "Meaning", "Allowed"], inputs)]
        page.append(table(["Output", "Meaning", "Added to a table with"], outputs))
    return page


def rules() -> list[str]:
    page = [
        "# Rules",
        "A row's status is the severity of its worst finding; `info` leaves it `ok`. A row in error lists only its "
        "errors. A value exactly on a limit passes. Set limits in the [settings](settings.md).",
        "Three rules exist for every input, and end in its name:",
        table(
            ["Rule", "Severity", "Meaning"],
            [
                ["`invalid_…`", "error", "The cell cannot be read, or is outside the allowed range."],
                ["`missing_…`", "error", "The row cannot be sized without it."],
                ["`assumed_…`", "warning or info", "It was blank, a value was assumed, and a result depends on it."],
            ],
        ),
        "`no_result` is the error of a row for which the equations give no finite answer.",
    ]
    for title, _, parts in sections():
        found = [[f"`{rule.name}`", rule.severity, rule.help] for part in parts for rule in part.rules]
        limits = [[f"`{limit.name}`", f"{limit.default:g}", limit.help] for part in parts for limit in part.limits]
        page += [
            f"## {title}",
            table(["Rule", "Severity", "Meaning"], found),
            table(["Limit", "Default", "Meaning"], limits),
        ]
    return page


def validation() -> list[str]:
    page = [
        "# Validation",
        "Worked cases, with valvekit's value beside each. Their inputs are in `tests/cases/`, and each is a test. "
        "Where a source's printed figure stops short of convergence or is a misprint, the expected value is the "
        "corrected one, and its origin says so.",
        "The tests also check noise, steam properties, relief and piping against `fluids`, CoolProp and published "
        "tables, as each method's page describes. `valvekit verify FILE` checks your own rows against the independent "
        "scalar reference.",
        "No published case was found for these, so they are checked otherwise:",
        table(["Method", "Checked against"], UNPUBLISHED),
        "The reference shares the engine's assumptions, so each `test_physics.py` tests seeded, invented rows without "
        "it: more flow never needs a smaller size, more opening never passes less, no answer jumps where equations "
        "switch, and no row is both too small and too large. For control valves, piping and desuperheaters two steps "
        "remain: the [Da Cheng guide's own](control-valves.md#the-da-cheng-method), and that of an [assumed body]"
        "(control-valves.md#non-turbulent-flow). A blank turns a `fail` into `ok` only where it is then solved for, "
        "is itself the limit, picks the default method, or means none, as for a line's rise and fittings. "
        "A blank viscosity, and a safety valve's other blanks, are drawn from their plausible ranges, which the pages "
        "on [control valves](control-valves.md#a-blank-viscosity) and [safety valves]"
        "(relief-valves.md#what-a-blank-can-hide) give with what they leave out. Within those, none does so.",
    ]
    for name, kind in CASES.items():
        result = size(KINDS[kind], pl.read_csv(DOCS.parent / "tests" / "cases" / f"{name}.csv"), Settings())
        rows = [
            [row["tag"], f"`{output}`", *compared(expected, row[output]), row["origin"]]
            for row in result.iter_rows(named=True)
            for column, expected in row.items()
            if expected is not None and (output := column.removeprefix("expect_")) != column
        ]
        page += [f"## `{name}.csv`", table(["Case", "Output", "Expected", "valvekit", "Off by", "Origin"], rows)]
    return page


def compared(expected: object, ours: object) -> list[object]:
    if isinstance(ours, float) and isinstance(expected, int | float):
        return [f"{expected:g}", f"{float(f'{ours:.5g}'):g}", f"{abs(ours / expected - 1):.2%}"]
    return [expected, ours, ""]


def pages() -> dict[Path, str]:
    made = {"columns.md": columns(), "rules.md": rules(), "validation.md": validation()}
    return {DOCS / name: "\n\n".join(filter(None, [GENERATED, *blocks])) + "\n" for name, blocks in made.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, "utf-8")
