"""Every command works with a site's fluids, from the option or from the index's own sheet. The data are invented."""

import json

import openpyxl
import polars as pl
import pytest

from tests.read.files import save
from tests.support import run_command
from valvekit_pipelines import read_files, what_if

INDEX = [
    ["Tag", "Fluid", "Composition", "Flow (m3/h)", "P1 (bara)", "P2 (bara)", "Temp (°C)", "Rated Kv"],
    ["FV-1", "Condensate", "", 100, 10, 9, 50, 95],
]


def fluids(density=640):
    return [["Fluid", "Temperature (°C)", "Density (kg/m3)"], ["Condensate", 50, density]]


@pytest.fixture(params=["option", "sheet"])
def inputs(request, tmp_path):
    def saved(density=640):
        if request.param == "option":
            return [save(tmp_path / "index.csv", INDEX), "--fluids", save(tmp_path / "own.csv", fluids(density))]
        return [save(tmp_path / "index.xlsx", None, sheets={"Index": (INDEX, ()), "Fluids": (fluids(density), ())})]

    return saved


def run(*arguments):
    done = run_command(*arguments)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_size(inputs, tmp_path):
    run("size", *inputs(), "-o", tmp_path / "out", "--format", "csv")
    result = pl.read_csv(tmp_path / "out" / "control_valves.csv")
    assert result["required_kv"][0] == pytest.approx(100 * (640 / 999.1) ** 0.5, 1e-3)
    assert "the site's own" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_explain_verify_and_map(inputs, tmp_path):
    assert "site, Condensate" in run("explain", *inputs(), "FV-1")
    run("verify", *inputs())
    assert "0 not used" in run("map", *inputs(), "-o", tmp_path / "site.toml")


def test_what_if(inputs, tmp_path):
    """As water, the valve would be too small at its own flow."""
    run("whatif", *inputs(), "--vary", "flow=1,1.3", "-o", tmp_path / "out", "--format", "csv", "--no-report")
    assert pl.read_csv(tmp_path / "out" / "scenarios.csv")["fail"].to_list()[-2:] == [0, 1]


def test_the_audit_notices_a_change(inputs, tmp_path):
    store = ["--store", tmp_path / "store"]
    for density in (640, 950):
        record = json.loads(run("audit", *inputs(density), *store, "--json", "--no-report"))
    assert [*record["settings"]] == ["gas_volume", "fluids_sha256"]
    assert "the fluids changed" in run("query", "SELECT cause FROM changes WHERE change = 'new'", *store)


def test_on_a_cluster(tmp_path):
    from distributed import Client

    plant = read_files(save(tmp_path / "a.xlsx", None, sheets={"Index": (INDEX, ()), "Fluids": (fluids(), ())}))
    with Client(n_workers=1, threads_per_worker=1, dashboard_address=None) as client:
        assert what_if(plant, "flow=1,1.3", client=client).scenarios["fail"].to_list()[-2:] == [0, 1]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (fluids("heavy"), "own.csv, row 2 ('Condensate'), column 'Density (kg/m3)': 'heavy' is not a number"),
        ([["a", "b"], [1, 2]], "own.csv: no fluid was found"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, rows, words):
    index, own = save(tmp_path / "index.csv", INDEX), save(tmp_path / "own.csv", rows)
    done = run_command("size", index, "--fluids", own, "-o", tmp_path / "out")
    assert done.returncode == 2 and words in " ".join(done.stderr.split())


def test_the_template_has_the_column_and_the_sheet(tmp_path):
    run("template", "-o", path := tmp_path / "plant.xlsx")
    book = openpyxl.load_workbook(path)
    duty = {"tag": "FV-1", "flow": 500, "flow_unit": "kg/h", "p1_bara": 10, "p2_bara": 9, "t1_c": 50}
    for name, rows in {
        "control_valves": [duty | {"fluid": "Fuel"}, duty | {"tag": "FV-2", "composition": "methane 90, ethane 10"}],
        "Fluids": [{"fluid": "Fuel", "composition": "methane 90, ethane 10"}],
    }.items():
        headers = [cell.value for cell in book[name][1]]
        for row in rows:
            book[name].append([row.get(header) for header in headers])
    book.save(path)
    run("size", path, "-o", tmp_path / "out")
    header, *rows = openpyxl.load_workbook(tmp_path / "out" / "results.xlsx")["control_valves"].values
    masses = [row[next(i for i, each in enumerate(header) if "looked_up_molar_mass" in each)] for row in rows]
    assert masses == pytest.approx([17.446] * 2, 1e-4)
    assert "methane 90, ethane 10" in rows[1]
    assert "methane 90, ethane 10" in (tmp_path / "out" / "report.html").read_text("utf-8")
