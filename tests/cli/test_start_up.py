"""A plain call on a plain table does without what is slow to import, and means what it would with it."""

import subprocess
import sys

import pytest
import typer

from tests.read.files import HEADER, ROW, save
from valvekit_pipelines.cli import size
from valvekit_pipelines.cli.direct import plain_arguments
from valvekit_pipelines.frames import with_room_for_frames
from valvekit_pipelines.read.files.formats import open_grids
from valvekit_pipelines.read.layouts.plain import is_plain
from valvekit_pipelines.site import Site

ROWS = [HEADER, ROW, ["FV-2", *ROW[1:]]]


@pytest.mark.parametrize(
    "call",
    [
        "a.csv",
        "-o x a.csv --format csv b.xlsx --no-report --output y",
        "a.csv --units us --fail-on fail --show-headers --scheduler there --settings s.toml --kind lines",
        "a.csv --pressure-basis gauge --gas-volume normal --standard api520 --method iec --catalogue c.csv",
        "a.csv --fluids f.csv",
    ],
)
def test_a_plain_call_is_understood_as_typer_does(call):
    given = {}

    def command(**arguments):
        given.update(arguments)

    command.__signature__, command.__annotations__ = size.command.__signature__, size.command.__annotations__
    app = typer.Typer(add_completion=False)
    app.command()(command)
    app(call.split(), standalone_mode=False)
    assert plain_arguments(size.command, call.split()) == given


@pytest.mark.parametrize(
    "call", ["", "--help", "a -o", "a --format pdf", "a --format=csv", "a --workers 2", "a --what x", "*.csv", "-- a"]
)
def test_any_other_call_is_left_to_typer(call):
    assert plain_arguments(size.command, call.split()) is None


@pytest.mark.parametrize(
    ("rows", "plain"),
    [
        (ROWS, True),
        ([*ROWS, ["D-1", "", "kg/h"]], False),
        ([*ROWS, HEADER, ROW], False),
        ([[*HEADER[:-1], "M.W. / Sp.Gr."], *ROWS[1:]], False),
        ([[*HEADER, "Design pressure (barg)"], [*ROW, "16"], [*ROW, "16 / FV"]], False),
    ],
)
def test_only_a_plain_table_is_taken_for_one(tmp_path, rows, plain):
    (grid,) = open_grids(save(tmp_path / "index.csv", rows), "index.csv")
    assert is_plain(grid, Site()) == plain


def test_a_plain_table_needs_neither_pydantic_nor_the_layouts(tmp_path):
    path = save(tmp_path / "index.csv", ROWS)
    call = ["-X", "importtime", "-m", "valvekit_pipelines", "size", path, "--format", "csv", "-o", tmp_path / "out"]
    imported = subprocess.run([sys.executable, *call], capture_output=True, text=True, check=True).stderr
    assert "layouts.plain" in imported
    slow = ("pydantic", "layouts.forms", "layouts.records", "read.catalogue", "read.fluids", "properties.tabulated")
    assert not [each for each in slow if each in imported]


def test_deep_calls_take_no_fresh_pages():
    resource, faults = pytest.importorskip("resource"), []

    def descend(depth):
        return depth and descend(depth - 1)

    def work():
        before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
        for _ in range(1000):
            descend(500)
        faults.append(resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before)

    with_room_for_frames(work)
    assert faults[0] < 1000
