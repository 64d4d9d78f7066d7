"""One table on its way through a kind's stages."""

import math
from collections.abc import Callable, Collection, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property, partial
from itertools import chain

import numpy as np
import polars as pl
from numpy.typing import NDArray

from valvekit.core.basics.errors import InputError
from valvekit.core.basics.flags import Flags
from valvekit.core.basics.settings import Settings
from valvekit.core.compiling.rows import BLOCK
from valvekit.core.declaring.fields import BLANKS
from valvekit.core.declaring.headers import Binding, bind
from valvekit.core.declaring.kind import Kind
from valvekit.core.declaring.stages import Kernel, OverTag, Step
from valvekit.core.running.blocks import Call
from valvekit.core.running.groups import Runs, find_runs
from valvekit.core.running.inputs import constants_of, read_inputs, text_of
from valvekit.core.running.plan import Plan, TagCalls
from valvekit.core.running.program import BOOLEAN
from valvekit.core.running.sources import Categories, Source, as_text
from valvekit.core.running.strings import is_categorical
from valvekit.core.running.threads import TASK_ROWS, run_all, threads_for

Floats = NDArray[np.float64]
Key = NDArray[np.integer]

KEY_COLUMN = "_group_key"
"""The group key, a number from 0: rows that differ in it are never judged together. As a column it goes with the rows:
to a linked table's join, into a result, and to its findings."""


class Run:
    """Steps and tag steps use this to look at the table, and to hand new columns to the kernels."""

    def __init__(self, kind: Kind, frame: pl.DataFrame, settings: Settings, judged: bool = False) -> None:
        """If its tags are to be `judged`, they are found while the columns are read."""
        self.kind, self.frame, self.settings = kind, frame, settings
        self.height = frame.height
        self.threads = threads_for(settings) if self.height > TASK_ROWS else 1
        self._task_rows = TASK_ROWS
        self.bindings = bind(kind, tuple(frame.columns))
        self._bound: dict[str, list[Binding]] = {}
        for binding in self.bindings:
            for field in binding.fields:
                self._bound.setdefault(field.name, []).append(binding)
        self._constants = constants_of(kind, settings)
        self.refusal: InputError | None = None
        """A column that has no usable unit. That refuses a whole table. Some rows of one that was sized may lack the
        cells that gave the unit, and are errors as they were then."""
        self._inputs: dict[str, Source] = {}
        self._forget_text()
        self._start_afresh()
        tasks: list[Callable[[], object]] = [self.runs] if judged else []
        tasks.append(partial(self._read, judged))
        run_all(tasks, self.threads)

    @property
    def key(self) -> Key | None:
        """A step that groups rows by anything but `runs` must group them by this too."""
        return self.frame[KEY_COLUMN].to_numpy() if KEY_COLUMN in self.frame.columns else None

    def _forget_text(self) -> None:
        self._with_text = {name for name, field in self.kind.fields.items() if field.text and self._has_text(name)}
        self._categories: dict[str, Categories] = {}
        self._runs: dict[str, Runs] = {}

    def _start_afresh(self) -> None:
        self._provided: dict[str, Source] = {}
        self._expected: dict[str, set[str]] = {}
        self._kernels: list[Call] = []
        self._started = self._hoping = False
        self.hoped: list[str] = []
        """The slots that were taken to be 1 nowhere, without a look. The pass must then see that they are."""

    def with_columns(self, changed: pl.DataFrame) -> "Run":
        """The same rows with new values in some columns. The others are not read or grouped again."""
        part, run = Run(self.kind, changed, self.settings), copy(self)
        names = {field.name for each in part.bindings for field in each.fields}
        columns = {column for each in self.bindings for column in (each.column, each.unit_column)}
        sharing = {each.column for each in self.bindings if names & {field.name for field in each.fields}}
        frame = self.frame.with_columns(changed.get_columns())
        if sharing != {*changed.columns} & columns or not {*part.bindings} <= {*self.bindings}:
            return Run(self.kind, frame, self.settings)
        run.frame, run._inputs = frame, {n: each for n, each in self._inputs.items() if n not in names} | part._inputs
        # What was found out about the other columns is shared, so that later runs know it too.
        if names & {name for name, field in self.kind.fields.items() if field.text}:
            run._forget_text()
        run._start_afresh()
        return run

    def bindings_of(self, name: str) -> list[Binding]:
        """The columns that may hold a field."""
        return self._bound.get(name, [])

    def has(self, *names: str) -> bool:
        """Whether any row may have a value for one of these fields, or for a slot that a step provided."""
        known = (self._inputs, self._provided, self._expected, self._constants, self._with_text)
        return any(name in each for name in names for each in known)

    def includes(self, name: str, *choices: str | None) -> bool:
        """Whether any row is given one of these choices. None stands for a blank."""
        if name in self._provided or self._expected.get(name, set()).intersection(choices):
            return True
        source, field = self._inputs.get(name), self.kind.fields[name]
        present = set(source.values or ()) if source else {-math.inf}
        if name in self._constants and -math.inf in present:
            present = present - {-math.inf} | {self._constants[name]}
        return any((-math.inf if choice is None else field.code(choice)) in present for choice in choices)

    def expect(self, name: str, *choices: str) -> None:
        """Say that a kernel may fill a slot, with these choices, so that `has` and `includes` allow for it."""
        self._expected.setdefault(name, set()).update(choices)

    def expect_dear_rows(self) -> None:
        """Say that a row may take a thousand times the usual, so that even a short table is shared among threads."""
        self.threads, self._task_rows = threads_for(self.settings), BLOCK

    def text(self, name: str) -> pl.Series:
        """A text field as typed, or nulls."""
        return text_of(self.kind, self.frame, name, self.settings)

    def provide(self, name: str, values: Floats | pl.Series) -> None:
        """Give the later kernels a column for a work slot. A row's value must depend on that row alone."""
        self._provided[name] = Source.of(values)

    def provide_parsed(self, name: str, text_field: str, parse: Callable[[str], float]) -> None:
        """Provide `parse(cell)` for each cell of a text field that is not blank."""

        def meaning(cell: str) -> float:
            return math.nan if cell.strip().lower() in BLANKS else parse(cell.strip())

        self._provided[name] = self._categories_of(text_field).meaning(meaning)

    def provide_numbered(self, name: str, text_field: str) -> None:
        """Provide a number for each cell of a text field that is not null: the same for the same text."""
        self._provided[name] = self._categories_of(text_field).numbered()

    def runs(self, field: str = "tag") -> Runs:
        """Which rows share their value of a text field."""
        if field not in self._runs:
            found = find_runs(self._cells(field), self.threads, self.key) if self.has(field) else None
            self._runs[field] = found or Runs.apart(self.height)
        return self._runs[field]

    def _categories_of(self, field: str) -> Categories:
        if field not in self._categories:
            self._categories[field] = Categories(self._cells(field), self.threads)
        return self._categories[field]

    def _cells(self, field: str) -> pl.Series:
        """As `text`, but categories keep their codes."""
        columns = [self.frame[each.column] for each in self.bindings_of(field)]
        coded = len(columns) == 1 and is_categorical(columns[0]) and field not in self.settings.defaults
        return columns[0] if coded else self.text(field)

    def plan(self) -> Plan:
        """The whole pass. Inside a step: the pass as far as that step."""
        if not self._started:
            self._started = True
            self._schedule(self.kind.stages, self._kernels)
        sources = self._inputs | self._provided
        return Plan(self.kind, self.height, sources, self._constants, self._kernels, task_rows=self._task_rows)

    def plan_with_tags(self, hoping: bool = False) -> Plan:
        """The whole pass, and then the tag stages. With `hoping`, see `hoped`."""
        if self.hoped and not hoping:
            self._start_afresh()
        self._hoping = hoping
        self.plan()
        self._hoping = False
        own_row, whole_tag = list[Call](), list[Call]()
        for part in self.kind.parts:
            self._schedule(part.case_stages, own_row)
            self._schedule(part.tag_stages, whole_tag)
        return replace(self.plan(), tags=TagCalls(self.runs(), own_row, whole_tag) if own_row or whole_tag else None)

    def _schedule(self, stages: Sequence[Kernel | Step | OverTag], calls: list[Call]) -> None:
        for stage in (each for each in stages if self.height and each.when(self)):
            if isinstance(stage, Kernel):
                calls.append((stage, stage.data and np.ascontiguousarray(stage.data(self), np.float64)))
            elif isinstance(stage, OverTag):
                calls.append((stage, stage.data(self)))
            else:
                stage.function(self)

    def peek(self, *names: str) -> dict[str, Floats]:
        """Slots as the kernels leave them, with NaN for a blank. Rows in error are not masked."""
        return self.plan_for(names).peek(names, self.threads)

    def anywhere(self, name: str) -> bool:
        """Whether the kernels leave 1 in a slot on any row, which must be rare."""
        if self._hoping:
            self.hoped.append(name)
            return False
        return self.plan_for([name]).execute({name: BOOLEAN}, self.threads)[name].any(self.height)

    def plan_for(self, names: Sequence[str]) -> Plan:
        """No more of the pass than these slots need."""
        plan = self.plan()
        writers = [count for count, (each, _) in enumerate(plan.kernels, 1) if not each.writes.isdisjoint(names)]
        plan = replace(plan, kernels=plan.kernels[: max(writers, default=0)])
        # Vector kernels pay no heed to errors, so the inputs that none of them reads need not be loaded.
        if all(each.vector for each, _ in plan.kernels):
            used = plan.layout.needed_by(plan.kernels).union(names)
            plan = replace(plan, sources={name: each for name, each in plan.sources.items() if name in used})
        return plan

    def peek_with_flags(self, purposes: Sequence[str], *names: str) -> tuple[dict[str, Flags], dict[str, Floats]]:
        """As `peek`, with the rows' `flags` or `errors`, or the bits of the fields `missing` or `assumed`."""
        words = {purpose: self.kind.row_type.words[purpose] for purpose in purposes}
        slots = self.plan().peek([*chain(*words.values()), *names], self.threads)
        return {
            purpose: Flags([slots.pop(word).view(np.uint64) for word in words[purpose]]) for purpose in words
        }, slots

    def limit(self, name: str) -> float:
        return self._constants[name]

    def typed(self, *names: str, defaults: bool = True) -> dict[str, Floats]:
        """Fields in canonical units, before any check or kernel. A cell not understood is infinite."""
        sources = {name: self._inputs[name] for name in names if name in self._inputs}
        plan = Plan(self.kind, self.height, sources, self._constants if defaults else {}, (), checked=False)
        return plan.peek(names, self.threads) if names else {}

    def untyped(self, *names: str) -> NDArray[np.bool_]:
        """The rows whose own cells give none of these fields. A default is not a row's own."""
        blank = np.ones(self.height, bool)
        for values in self.typed(*self._inputs.keys() & names, defaults=False).values():
            blank &= np.isnan(values)
        for each in (each for name in names for each in self.bindings_of(name) if each.fields[0].text):
            cells = as_text(self.frame[each.column]).str.strip_chars().str.to_lowercase()
            blank &= cells.is_in(BLANKS).fill_null(True).to_numpy()
        return blank

    def take(self, rows: NDArray[np.integer], without: Collection[str] = ()) -> "Run":
        """A run of some rows alone, so that rare work costs the others nothing. It lacks the fields `without`."""
        used = {
            column for each in self.bindings if each.stem not in without for column in (each.column, each.unit_column)
        }
        columns = pl.DataFrame([column for column in self.frame if column.name in used or column.name == KEY_COLUMN])
        return Run(self.kind, columns[rows.astype(np.uint32)], self.settings)

    @cached_property
    def output_names(self) -> list[str]:
        """The outputs that this table gets. They depend on its columns, never on its values."""
        present = {field.name for each in self.bindings for field in each.fields}
        present |= {name for name, field in self.kind.fields.items() if field.column in self.settings.defaults}
        return [name for name, output in self.kind.outputs.items() if not output.given or present & {*output.given}]

    def _has_text(self, name: str) -> bool:
        typed = any(self.frame[each.column].null_count() < self.height for each in self.bindings_of(name))
        return typed or name in self.settings.defaults

    def _read(self, judged: bool) -> None:
        self._inputs, self.refusal = read_inputs(self.frame, self.bindings, self.settings, self.threads)
        if judged and self.threads > 1 and self.has("case"):
            self._categories_of("case")
