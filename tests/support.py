"""Helpers that the tests share."""

import contextlib
import io
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import polars as pl
import pytest

import valvekit

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"


def table(base, *changes):
    """A row for each set of changes to `base`, each with its own tag unless it names one."""
    rows = [{"tag": f"T-{index}", **base, **change} for index, change in enumerate(changes or [{}])]
    return pl.DataFrame(rows, infer_schema_length=None, strict=False)


def rules(result, row=0):
    """The names of the rules that a row raised."""
    return set(valvekit.findings(result).filter(pl.col("row") == row)["rule"])


def message(result, rule):
    return valvekit.findings(result).filter(pl.col("rule") == rule)["message"][0]


def assert_agrees_with_reference(result):
    comparison = valvekit.verify(result)
    worst = comparison.row(0, named=True)
    assert worst["difference"] <= 1e-9, (worst, result.row(worst["row"], named=True))
    for worst in comparison.filter(~(comparison["look_up_difference"].fill_null(0.0) <= 2e-4)).iter_rows(named=True):
        pytest.fail(str((worst, result.row(worst["look_up_row"], named=True))))


def assert_matches_published(result):
    """Each `expect_X` column holds the published value of output X, within `tolerance_pct`."""
    checked = 0
    for row in result.iter_rows(named=True):
        for column, expected in row.items():
            if column.startswith("expect_") and expected is not None:
                if isinstance(expected, int | float) and not isinstance(expected, bool):
                    expected = pytest.approx(expected, rel=row["tolerance_pct"] / 100)
                assert row[column.removeprefix("expect_")] == expected, (row["tag"], column)
                checked += 1
    assert checked >= result.height


def run_command(*arguments):
    """Run `valvekit` in this process, which spares each test the imports."""
    from valvekit_pipelines.cli import main

    out, err, code = io.StringIO(), io.StringIO(), 0
    argv = mock.patch.object(sys, "argv", ["valvekit", *map(str, arguments)])
    with argv, contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main()
        except SystemExit as stop:
            code = stop.code or 0
    return SimpleNamespace(returncode=code, stdout=out.getvalue(), stderr=err.getvalue())
