"""The calculation sheet on which a scalar reference works out one case."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

from valvekit.core.basics.settings import Settings
from valvekit.core.declaring.kind import Kind

Value = TypeVar("Value")


@dataclass(frozen=True)
class Line:
    role: Literal["step", "assumed", "looked up"]
    name: str
    value: Any
    unit: str
    equation: str
    """The equation, or the reason for an assumption."""
    clause: str
    """Where the equation or the value comes from."""


class Sheet:
    """`s.p1` is an input in its canonical unit, a limit, or the value of an earlier step.

    A blank is None, and a choice is its name. A step that has an output's name is that output.
    """

    def __init__(self, kind: Kind, settings: Settings, inputs: Mapping[str, Any], in_error: bool) -> None:
        self.kind, self.settings, self.inputs, self.in_error = kind, settings, inputs, in_error
        self.lines: list[Line] = []
        self.checks: dict[str, Callable[[], float | None]] = {}
        """For each value from a compiled model: how far it is from the library's, as a share. None if that has none."""
        self.failure: str | None = None
        """Why the reference could not finish."""
        self.values: dict[str, Any] = {
            **{name: settings.limits.get(name, limit.default) for name, limit in kind.limits.items()},
            "atmosphere": settings.atmospheric_pressure_bar,
            **inputs,
        }

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name in self.values or name in self.kind.row_type.slots:
            return self.values.get(name)
        raise AttributeError(f"{name} is neither declared nor an earlier step")

    def step(self, name: str, value: Value, equation: str, clause: str = "", unit: str = "") -> Value:
        """Write down a value with its equation. `unit` is only needed for a name that is not declared."""
        return self._write("step", name, value, equation, clause, unit)

    def assume(self, name: str, value: Any, reason: str = "") -> Any:
        """A field's value. If it is blank, fill it and say so."""
        if self.values.get(name) is not None:
            return self.values[name]
        return self._write("assumed", name, value, reason or self.kind.fields[name].assumption, "", "")

    def look_up(self, name: str, value: Value, source: str, unit: str = "") -> Value:
        return self._write("looked up", name, value, "", source, unit)

    @contextmanager
    def trying(self, **values: Any) -> Iterator[None]:
        """Other values for a while, as in one round of an iteration. Nothing is written down."""
        before = {name: self.values.get(name) for name in values}
        self.values.update(values)
        try:
            yield
        finally:
            self.values.update(before)

    def _write(self, role: Any, name: str, value: Value, equation: str, clause: str, unit: str) -> Value:
        declared = self.kind.fields.get(name) or self.kind.outputs.get(name)
        self.lines.append(
            Line(role, name, value, unit or (declared.dimension.label if declared else ""), equation, clause)
        )
        self.values[name] = value
        return value


def grouped(sheets: Iterable[Sheet], field: str = "tag") -> list[list[Sheet]]:
    """The sheets that share a value of a text field. One with a blank stands alone."""
    groups: dict[object, list[Sheet]] = {}
    for index, sheet in enumerate(sheets):
        groups.setdefault(sheet.values.get(field) or index, []).append(sheet)
    return list(groups.values())
